//! Deflate's encoder: find matches, choose among them, cut the result into blocks, write them.
//!
//! Data is compressed in bands. A band may copy from the 32 KiB before it, but inherits nothing else
//! and ends on a byte boundary, so bands can be compressed in any order and joined.
//!
//! Within a band, the parser turns a chunk of a few thousand symbols at a time into [`Sequence`]s.
//! A chunk joins the block before it unless a code of its own would pay for its header, and the
//! block's statistics then price the next chunk's matches. That parser is `lazy`, or at the lowest efforts
//! on an image `greedy`. From effort 7 on, `optimal` takes over from there.

mod block;
mod costs;
mod finder;
mod greedy;
mod grid;
mod header;
pub(crate) mod histogram;
mod lazy;
#[cfg(target_arch = "x86_64")]
mod literals;
mod measure;
mod optimal;
mod runs;
mod scout;
mod search;
mod tune;

use crate::base::bits::BitSink;
use crate::base::cpu::{Cpu, with_simd};
use crate::base::effort::Effort;
use crate::base::stop::Stop;
use block::Plan;
#[cfg(feature = "jobs")]
pub(crate) use block::block_bits;
use costs::Costs;
use finder::Tables;
use greedy::GreedyParser;
pub(crate) use grid::Grid;
pub(crate) use histogram::Histogram;
#[cfg(feature = "optimize")]
pub(crate) use histogram::log2;
use lazy::Parser;
use optimal::{Optimizer, Patience};
use runs::RunCoder;
use scout::Scout;
use search::Search;

/// Some literals, which stay in the input, and then a match unless `len` is 0.
#[derive(Clone, Copy)]
struct Sequence {
    literals: u32,
    len: u16,
    distance: u16,
}

/// A stretch of the input, parsed.
struct Parsed<'a> {
    /// The input, from the stretch's start to the band's end.
    data: &'a [u8],
    len: usize,
    sequences: &'a [Sequence],
}

/// Holds the tables that one thread needs, so that they are allocated once.
pub(crate) struct Compressor {
    effort: Effort,
    tables: Tables,
    sequences: Vec<Sequence>,
    optimizer: Optimizer,
    /// If it is there, it does all the work.
    runs: Option<RunCoder>,
    /// If it is there, it and the greedy parser take any band whose grid suits them.
    scout: Option<Scout>,
    /// Once this is due, the quick parse has to do.
    pub(crate) stop: Stop,
}

impl Compressor {
    pub(crate) fn new(effort: Effort) -> Self {
        Self {
            effort,
            tables: Tables::default(),
            sequences: Vec::new(),
            optimizer: Optimizer::default(),
            runs: None,
            scout: None,
            stop: Stop::default(),
        }
    }

    /// For a PNG's rows, where the lowest efforts have quicker ways: effort 1 looks for nothing but runs, and efforts 2
    /// and 3 for nothing but repeated pixels.
    pub(crate) fn for_rows(effort: Effort) -> Self {
        let level = effort.level();
        Self {
            runs: (level == 1).then(RunCoder::default),
            scout: matches!(level, 2 | 3).then(|| Scout::new(level == 2)),
            ..Self::new(effort)
        }
    }

    /// One with the same settings, and tables of its own.
    pub(super) fn like_it(&self) -> Self {
        let is_for_rows = self.runs.is_some() || self.scout.is_some();
        let new = if is_for_rows { Self::for_rows } else { Self::new };
        Self { stop: self.stop.clone(), ..new(self.effort) }
    }

    pub(crate) fn effort(&self) -> Effort {
        self.effort
    }

    /// Appends to `out` the blocks of the band `data[start..]`. `is_last` ends the stream with them.
    pub(crate) fn compress(
        &mut self,
        (data, grid): (&[u8], Option<Grid>),
        start: usize,
        is_last: bool,
        out: &mut Vec<u8>,
    ) {
        if self.stop.is_abandoned() {
            return;
        }
        if let Some(runs) = &mut self.runs {
            return runs.compress(Cpu::best(), &data[start..], is_last, out);
        }
        let mut sink = BitSink::new(out);
        let Some(search) = Search::of(self.effort) else {
            return block::write_stored(&mut sink, &data[start..], is_last);
        };
        let patience =
            Patience::of(self.effort).filter(|_| start < data.len() && !self.stop.is_due());
        let optimized = patience.and_then(|patience| {
            let mut seeds = Vec::new();
            self.parse(search, (data, grid), start, &mut |parsed, counts| {
                seeds.push((parsed.len, counts.clone()))
            });
            self.optimizer.compress(
                (patience, &self.stop),
                (data, start),
                &seeds,
                is_last,
                &mut sink,
            )
        });
        if optimized.is_none() && !self.stop.is_abandoned() {
            self.parse(search, (data, grid), start, &mut |parsed, counts| {
                let is_final = is_last && parsed.len == parsed.data.len();
                block::write(&mut sink, &Plan::new(counts, parsed.len, false), parsed, is_final);
            });
        }
        if !is_last {
            // An empty stored block is the only way to reach a byte boundary in mid-stream.
            block::write_stored(&mut sink, &[], false);
        }
        sink.align();
    }

    /// Parses the band, and hands `take` each block and its counts.
    fn parse(
        &mut self,
        search: Search,
        (data, grid): (&[u8], Option<Grid>),
        start: usize,
        take: &mut dyn FnMut(&Parsed<'_>, &Histogram),
    ) {
        let mut scouting = self.scout.as_mut().zip(grid.filter(|grid| grid.suits_the_scout()));
        let stride = grid.map_or(usize::MAX, |grid| grid.stride);
        if let Some((scout, _)) = &mut scouting {
            scout.reset(data.len());
        } else {
            self.tables.reset(data.len());
            self.tables.finder(data, search.chained_bytes).insert_all(0..start);
        }
        self.sequences.clear();
        let mut costs = Costs::guess(&data[start..]);
        let mut block = Histogram::new();
        let (mut block_start, mut pos) = (start, start);
        while pos < data.len() {
            let (chunk_start, block_sequences) = (pos, self.sequences.len());
            let mut chunk = Histogram::new();
            pos = match &mut scouting {
                Some((scout, grid)) => with_simd!(Cpu::best(), simd => {
                    let (sequences, first) = (&mut self.sequences, block_sequences);
                    GreedyParser { simd, data, grid: *grid, costs: &costs, sequences, first, anchor: pos }
                        .parse(scout, search.chunk)
                }),
                None => with_simd!(Cpu::best(), simd => {
                    let finder = self.tables.finder(data, search.chained_bytes);
                    Parser { simd, data, finder, search, costs: &costs, stride }.parse(pos, &mut self.sequences)
                }),
            };
            let sequences = &self.sequences[block_sequences..];
            with_simd!(Cpu::best(), _ => chunk.count(&data[chunk_start..], sequences));
            if chunk_start > block_start && block.is_better_apart_from(&chunk) {
                let parsed = Parsed {
                    data: &data[block_start..],
                    len: chunk_start - block_start,
                    sequences: &self.sequences[..block_sequences],
                };
                take(&parsed, &block);
                self.sequences.drain(..block_sequences);
                (block, block_start) = (Histogram::new(), chunk_start);
            }
            block.add(&chunk);
            if pos < data.len() {
                costs = Costs::from_counts(&block);
            }
        }
        let (data, sequences) = (&data[block_start..], &self.sequences[..]);
        take(&Parsed { data, len: data.len(), sequences }, &block);
    }
}
