//! Rules that give each row a filter. None is best on every image, so several are tried.

use super::plane::Plane;
use crate::base::cpu::{Cpu, bytes_at, with_simd};
use crate::base::hash;
use crate::base::stop::Stop;
use crate::deflate::alphabet::{MAX_MATCH, WINDOW};
use crate::deflate::compress::log2;
use crate::filter::{self, Filter, RowFilterer};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Strategy {
    Fixed(Filter),
    /// The encoder's own rule, which looks at the sizes of the residuals.
    Smallest,
    /// The least entropy of a row's bytes.
    Entropy,
    /// The fewest different pairs of bytes, which foretells matches as well.
    Pairs,
    /// The fewest bits after the rows so far, by a rough parse against them.
    Context,
}

impl Strategy {
    /// Once `stop` is due, the rest of the rows get any filter.
    pub(super) fn choose(self, plane: &Plane, stop: &Stop) -> Vec<Filter> {
        match self {
            Self::Fixed(filter) => vec![filter; plane.height()],
            Self::Smallest => {
                let filterer = RowFilterer {
                    cpu: Cpu::best(),
                    strategy: filter::Strategy::Cheapest { step: 1 },
                    bpp: plane.bpp,
                };
                let mut out = vec![0; plane.row_len + 1];
                plane.map_rows(|above, row| {
                    filterer.filter(above, row, &mut out);
                    Filter::ALL[usize::from(out[0])]
                })
            }
            Self::Entropy => by_least(plane, stop, &mut Entropy),
            Self::Pairs => by_least(plane, stop, &mut Pairs { marks: vec![0; 1 << 16], mark: 0 }),
            Self::Context => by_least(plane, stop, &mut Context::new()),
        }
    }
}

trait Judge {
    /// A row comes with its filter's byte. It need not be priced beyond `enough`.
    fn cost(&mut self, row: &[u8], enough: f32) -> f32;

    /// Hears that the row which it has just priced is the best so far.
    fn prefer(&mut self) {}

    fn accept(&mut self, _row: &[u8]) {}
}

fn by_least(plane: &Plane, stop: &Stop, judge: &mut impl Judge) -> Vec<Filter> {
    let (mut trial, mut best, mut last) =
        (vec![0; plane.row_len + 1], vec![0; plane.row_len + 1], Filter::None);
    plane.map_rows(|above, row| {
        if stop.is_due() {
            return last;
        }
        // The last row's filter goes first: it wins ties, and it most often sets a bar that ends the others early.
        let (first, mut least) = (last, f32::MAX);
        for filter in
            [first].into_iter().chain(Filter::ALL.into_iter().filter(|&filter| filter != first))
        {
            plane.filter_row(filter, above, row, &mut trial);
            let cost = judge.cost(&trial, least);
            if cost < least {
                (least, last) = (cost, filter);
                judge.prefer();
                std::mem::swap(&mut trial, &mut best);
            }
        }
        judge.accept(&best);
        last
    })
}

/// The bits that bytes with these counts take under their own best code.
#[inline(always)]
fn information(count_of: impl Fn(usize) -> f32) -> f32 {
    with_simd!(Cpu::best(), _ => {
        // Sums that are kept apart can share a vector, and come out the same on every processor.
        let [mut totals, mut sums] = [[0.0; 16]; 2];
        for first in (0..256).step_by(16) {
            for lane in 0..16 {
                let count = count_of(first + lane);
                totals[lane] += count;
                sums[lane] += count * log2(count);
            }
        }
        let total: f32 = totals.iter().sum();
        total * log2(total) - sums.iter().sum::<f32>()
    })
}

struct Entropy;

impl Judge for Entropy {
    fn cost(&mut self, row: &[u8], _: f32) -> f32 {
        // With several tallies, a run does not wait on one counter.
        let (mut counts, (fours, rest)) = ([[0u32; 256]; 4], row.as_chunks::<4>());
        fours
            .iter()
            .for_each(|four| (0..4).for_each(|lane| counts[lane][usize::from(four[lane])] += 1));
        rest.iter().for_each(|&byte| counts[0][usize::from(byte)] += 1);
        information(|byte| counts.iter().map(|lane| lane[byte]).sum::<u32>() as i32 as f32)
    }
}

struct Pairs {
    /// For each pair, the mark of the last row that had it.
    marks: Vec<u8>,
    mark: u8,
}

impl Judge for Pairs {
    fn cost(&mut self, row: &[u8], enough: f32) -> f32 {
        if self.mark == u8::MAX {
            (self.marks, self.mark) = (vec![0; 1 << 16], 0);
        }
        self.mark += 1;
        let (marks, mut pairs) = (&mut self.marks[..1 << 16], 0u32);
        for start in (0..row.len()).step_by(64) {
            let piece = &row[start..row.len().min(start + 65)];
            // A stretch that repeats the pixels just before it has no new pairs.
            if start >= 72 && *piece == row[start - 24..][..piece.len()] {
                continue;
            }
            for pair in piece.windows(2) {
                let mark = &mut marks[usize::from(u16::from_le_bytes([pair[0], pair[1]]))];
                pairs += u32::from(std::mem::replace(mark, self.mark) != self.mark);
            }
            if pairs as f32 >= enough {
                break;
            }
        }
        pairs as f32
    }
}

/// Our choices for the rough parse: a match's bits besides its distance, and about how many bytes back
/// literals are remembered.
const HASH_BITS: u32 = 14;
const SHORTEST_MATCH: usize = 5;
const MATCH_BITS: u32 = 8;
const MEMORY: f32 = 4000.0;

struct Context {
    /// The last window of the rows so far, and then the row on trial.
    data: Vec<u8>,
    history: usize,
    /// How much has been dropped from the front of that.
    dropped: usize,
    /// By the hash of four bytes: where they last were in the rows so far, and in the row on trial.
    earlier: Vec<u32>,
    own: Vec<u32>,
    /// The literals of recent rows, fading; of the row on trial; and of the best so far.
    recent: [f32; 256],
    trial: [i32; 256],
    best: [i32; 256],
    recent_bits: f32,
}

impl Context {
    fn new() -> Self {
        let table = || vec![0; 1 << HASH_BITS];
        Self {
            data: Vec::new(),
            history: 0,
            dropped: 0,
            earlier: table(),
            own: table(),
            recent: [0.0; 256],
            trial: [0; 256],
            best: [0; 256],
            recent_bits: 0.0,
        }
    }

    fn hash(&self, pos: usize) -> usize {
        (u32::from_le_bytes(*bytes_at(&self.data, pos)).wrapping_mul(hash::FACTOR_32)
            >> (32 - HASH_BITS)) as usize
    }

    /// The length of the match between `pos` and the place that a table gives, and its distance.
    fn measure(&self, pos: usize, entry: u32) -> (usize, usize) {
        let distance = ((self.dropped + pos) as u32).wrapping_sub(entry) as usize;
        if distance.wrapping_sub(1) >= WINDOW.min(pos) {
            return (0, 1);
        }
        let mut len = 0;
        while len < MAX_MATCH && pos + len + 8 <= self.data.len() {
            let word = |at: usize| u64::from_le_bytes(*bytes_at(&self.data, at));
            let same = (word(pos + len) ^ word(pos + len - distance)).trailing_zeros() as usize / 8;
            len += same;
            if same < 8 {
                break;
            }
        }
        (len, distance)
    }

    fn load(&mut self, row: &[u8]) {
        self.data.truncate(self.history);
        self.data.extend(row);
    }
}

impl Judge for Context {
    fn cost(&mut self, row: &[u8], enough: f32) -> f32 {
        self.load(row);
        // Eight more bytes let a word be read anywhere in the row.
        self.data.extend([0xA5; 8]);
        let (mut pos, end, mut bits, mut counts) =
            (self.history, self.history + row.len(), 0, [0; 256]);
        while pos < end && (bits as f32) < enough {
            let slot = self.hash(pos);
            let own = std::mem::replace(&mut self.own[slot], (self.dropped + pos) as u32);
            let (len, distance) = std::cmp::max_by_key(
                self.measure(pos, self.earlier[slot]),
                self.measure(pos, own),
                |found| found.0,
            );
            if len >= SHORTEST_MATCH {
                bits += MATCH_BITS + distance.ilog2();
                pos += len;
            } else {
                counts[usize::from(self.data[pos])] += 1;
                pos += 1;
            }
        }
        self.trial = counts;
        bits as f32 + information(|byte| self.recent[byte] + counts[byte] as f32) - self.recent_bits
    }

    fn prefer(&mut self) {
        self.best = self.trial;
    }

    fn accept(&mut self, row: &[u8]) {
        self.load(row);
        let mut pos = self.history.saturating_sub(3);
        while pos + 4 <= self.data.len() {
            let slot = self.hash(pos);
            self.earlier[slot] = (self.dropped + pos) as u32;
            // Of a run, the start is the place to match.
            pos += self.data[pos..]
                .iter()
                .take_while(|&&byte| byte == self.data[pos])
                .count()
                .saturating_sub(3)
                .max(1);
        }
        let spare = if self.data.len() > 4 * WINDOW { self.data.len() - WINDOW } else { 0 };
        self.data.drain(..spare);
        (self.history, self.dropped) = (self.data.len(), self.dropped + spare);
        let fading = 1.0 / (1.0 + row.len() as f32 / MEMORY);
        self.recent =
            std::array::from_fn(|byte| fading * (self.recent[byte] + self.best[byte] as f32));
        self.recent_bits = information(|byte| self.recent[byte]);
    }
}
