//! LZW encoding: send the code of the longest known string, then learn that string plus one symbol.
//!
//! Following a string costs one dependent load a symbol, from a hash table so sparse that the first
//! slot nearly always settles it. Flat images are mostly runs, so when a string starts with one, the
//! run is measured a word at a time and the walk starts from the longest run that has a code.

use super::{MAX_WIDTH, TABLE_LEN, WhenFull};
use crate::base::bits::BitSink;
use crate::base::cpu::{Cpu, bytes_at, with_simd};

/// Our choice: sixteen slots for each code keep collisions to a few in a hundred.
const SLOTS: usize = 1 << 16;

/// The strings that have codes, each as a shorter string's code and one more symbol.
struct Table {
    /// A code, or 0 where there is none.
    slots: Box<[u16; SLOTS]>,
    /// For each code: its prefix and last symbol, and the slot that it is in.
    keys: Box<[u32; TABLE_LEN]>,
    homes: Box<[u16; TABLE_LEN]>,
    first: usize,
    next: usize,
    /// For each symbol, the codes of two of it, three of it and so on, as far as they were looked up.
    runs: Vec<Vec<u16>>,
}

fn boxed<T: Clone + Default, const N: usize>() -> Box<[T; N]> {
    vec![T::default(); N].try_into().unwrap_or_else(|_| unreachable!("the vector is N long"))
}

impl Table {
    fn clear(&mut self, first: usize) {
        for &home in &self.homes[self.first..self.next] {
            self.slots[usize::from(home)] = 0;
        }
        self.runs.iter_mut().for_each(Vec::clear);
        (self.first, self.next) = (first, first);
    }

    /// The code of `prefix` followed by `symbol`, or else the free slot where it would go.
    #[inline(always)]
    fn find(&self, prefix: u16, symbol: u8) -> Result<u16, u16> {
        // The symbol's half of the hash does not wait for the last load. Its low four bits become
        // the slot's top four, so that images of up to 16 colours never collide at all.
        let mut slot = prefix ^ ((u16::from(symbol) << 12) ^ (u16::from(symbol >> 4) * 0x111));
        loop {
            match self.slots[usize::from(slot)] {
                0 => return Err(slot),
                code if self.keys[usize::from(code) % TABLE_LEN] == key(prefix, symbol) => {
                    return Ok(code);
                }
                _ => slot = slot.wrapping_add(0x9E37),
            }
        }
    }

    #[inline(always)]
    fn add(&mut self, slot: u16, prefix: u16, symbol: u8) {
        if self.next < TABLE_LEN {
            self.slots[usize::from(slot)] = self.next as u16;
            self.keys[self.next] = key(prefix, symbol);
            self.homes[self.next] = slot;
            self.next += 1;
        }
    }

    /// The code and length of the longest known run at the start of `symbols`.
    #[inline(always)]
    fn longest_run(&mut self, symbols: &[u8]) -> (u16, usize) {
        let symbol = symbols[0];
        let last = |runs: &[u16]| runs.last().copied().unwrap_or(symbol.into());
        if self.runs.len() <= usize::from(symbol) {
            self.runs.resize(usize::from(symbol) + 1, Vec::new());
        }
        while let Ok(code) = self.find(last(&self.runs[usize::from(symbol)]), symbol) {
            self.runs[usize::from(symbol)].push(code);
        }
        let runs = &self.runs[usize::from(symbol)];
        let len = run_len(symbols, runs.len() + 1);
        (last(&runs[..len - 1]), len)
    }
}

#[inline(always)]
fn key(prefix: u16, symbol: u8) -> u32 {
    u32::from(prefix) << 8 | u32::from(symbol)
}

/// How often the first of `symbols` repeats, up to `limit`.
#[inline(always)]
fn run_len(symbols: &[u8], limit: usize) -> usize {
    let pattern = u128::from_ne_bytes([symbols[0]; 16]);
    let mut len = 0;
    while len < limit && len + 16 <= symbols.len() {
        let differences = u128::from_le_bytes(*bytes_at(symbols, len)) ^ pattern;
        if differences != 0 {
            return limit.min(len + differences.trailing_zeros() as usize / 8);
        }
        len += 16;
    }
    while len < limit && symbols.get(len) == Some(&symbols[0]) {
        len += 1;
    }
    len.min(limit)
}

/// Holds the tables that one thread needs, so that they are allocated once.
pub(crate) struct Encoder {
    table: Table,
    codes: Box<[u16; TABLE_LEN]>,
}

impl Encoder {
    pub(crate) fn new() -> Self {
        let table = Table {
            slots: boxed(),
            keys: boxed(),
            homes: boxed(),
            first: 0,
            next: 0,
            runs: Vec::new(),
        };
        Self { table, codes: boxed() }
    }

    /// Appends a whole stream to `out`. Every symbol must fit in `min_code_size` bits.
    pub(crate) fn encode(
        &mut self,
        mut symbols: &[u8],
        min_code_size: u8,
        when_full: WhenFull,
        out: &mut Vec<u8>,
    ) {
        let clear = 1u16 << min_code_size;
        let first = usize::from(clear) + 2;
        let mut packer = Packer { sink: BitSink::new(out), newest: first - 1 };
        let mut must_clear = true;
        loop {
            if must_clear {
                packer.pack(&[clear]);
                packer.newest = first - 1;
                self.table.clear(first);
            }
            // One code more than there are free entries: the decoder learns a step behind us.
            let codes = &mut self.codes[..TABLE_LEN - first + 1];
            let count = with_simd!(Cpu::best(), _ => parse(&mut self.table, &mut symbols, codes));
            packer.pack(&codes[..count]);
            if symbols.is_empty() {
                break;
            }
            must_clear = when_full == WhenFull::Clear;
        }
        packer.pack(&[clear + 1]);
        packer.sink.align();
    }
}

/// Turns strings from the front of `rest` into `codes` until either runs out, and counts them.
#[inline(always)]
fn parse(table: &mut Table, rest: &mut &[u8], codes: &mut [u16]) -> usize {
    let symbols = *rest;
    let (mut pos, mut count) = (0, 0);
    while pos < symbols.len() && count < codes.len() {
        let starts_run =
            symbols[pos..].first_chunk().is_some_and(|&head: &[u8; 8]| head == [head[0]; 8]);
        let (mut code, len) =
            if starts_run { table.longest_run(&symbols[pos..]) } else { (symbols[pos].into(), 1) };
        pos += len;
        while let Some(&symbol) = symbols.get(pos) {
            match table.find(code, symbol) {
                Ok(longer) => (code, pos) = (longer, pos + 1),
                Err(slot) => {
                    table.add(slot, code, symbol);
                    break;
                }
            }
        }
        codes[count] = code;
        count += 1;
    }
    *rest = &symbols[pos..];
    count
}

/// Writes each code just wide enough for the highest that the decoder could expect.
struct Packer<'a> {
    sink: BitSink<'a>,
    newest: usize,
}

impl Packer<'_> {
    fn pack(&mut self, mut codes: &[u16]) {
        while !codes.is_empty() {
            let width = (self.newest.ilog2() + 1).min(MAX_WIDTH);
            let until_wider =
                if width < MAX_WIDTH { (1 << width) - self.newest } else { usize::MAX };
            let (same_width, rest) = codes.split_at(codes.len().min(until_wider));
            self.sink.write(same_width.len() * width as usize, |writer| {
                let (fours, last) = same_width.as_chunks::<4>();
                for four in fours {
                    let joined =
                        four.iter().rev().fold(0, |bits, &code| bits << width | u64::from(code));
                    writer.put(joined, 4 * width);
                }
                last.iter().for_each(|&code| writer.add(code.into(), width));
            });
            self.newest += same_width.len();
            codes = rest;
        }
    }
}
