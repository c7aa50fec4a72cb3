//! LZW encoding: send the code of the longest known string, then learn that string plus one symbol.
//!
//! Following a string costs one dependent load a symbol, from a hash table so sparse that the first
//! slot nearly always settles it. Flat images are mostly runs, so when a string starts with one, the
//! run is measured a word at a time and the walk starts from the longest run that has a code.

use super::packer::Packer;
use super::{TABLE_LEN, WhenFull, codes_to_fill};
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
    /// The first code that is a string, and the first that is free.
    first: usize,
    next: usize,
    /// For each symbol, the codes of two of it, three of it and so on, as far as they were looked up.
    runs: Vec<Vec<u16>>,
}

/// An array that is never on the stack.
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

    /// A string that `symbols` start with, from which to look for longer ones, and its length.
    #[inline(always)]
    fn start_of(&mut self, symbols: &[u8]) -> (u16, usize) {
        let starts_run = symbols.first_chunk().is_some_and(|&head: &[u8; 8]| head == [head[0]; 8]);
        if starts_run { self.longest_run(symbols) } else { (symbols[0].into(), 1) }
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
pub(crate) fn run_len(symbols: &[u8], limit: usize) -> usize {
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
        let (mut packer, mut must_clear) = (Packer::new(out, min_code_size), true);
        loop {
            if must_clear {
                packer.clear();
                self.restart(min_code_size);
            }
            packer.pack(self.advance(&mut symbols, usize::MAX, codes_to_fill(min_code_size)));
            if symbols.is_empty() {
                break;
            }
            must_clear = when_full == WhenFull::Clear;
        }
        packer.finish();
    }

    /// Empties the table.
    pub(super) fn restart(&mut self, min_code_size: u8) {
        self.table.clear((1 << min_code_size) + 2);
    }

    /// Turns strings from the front of `rest` into codes, until `enough` symbols or `most` codes are done.
    pub(super) fn advance(&mut self, rest: &mut &[u8], enough: usize, most: usize) -> &[u16] {
        let codes = &mut self.codes[..most];
        let count = with_simd!(Cpu::best(), _ => parse(&mut self.table, rest, enough, codes));
        &self.codes[..count]
    }

    /// A whole stream, with a clear before each of `stretches`.
    pub(crate) fn pack_stretches<'a>(
        stretches: impl Iterator<Item = &'a Vec<u16>>,
        min_code_size: u8,
    ) -> Vec<u8> {
        let mut stream = Vec::new();
        let mut packer = Packer::new(&mut stream, min_code_size);
        for codes in stretches {
            packer.clear();
            packer.pack(codes);
        }
        packer.finish();
        stream
    }
}

/// The table a string at a time, for the searches that do not simply take the longest.
impl Encoder {
    #[inline(always)]
    pub(super) fn child(&self, prefix: u16, symbol: u8) -> Option<u16> {
        self.table.find(prefix, symbol).ok()
    }

    /// The code and length of the longest string that starts `symbols`.
    #[inline(always)]
    pub(super) fn longest(&mut self, symbols: &[u8]) -> (u16, usize) {
        let (mut code, mut len) = self.table.start_of(symbols);
        while let Some(longer) = symbols.get(len).and_then(|&symbol| self.child(code, symbol)) {
            (code, len) = (longer, len + 1);
        }
        (code, len)
    }

    /// Takes the first `len` of `rest`, which are a string in the table, and returns its code.
    pub(super) fn take(&mut self, rest: &mut &[u8], len: usize) -> u16 {
        let code = self.longest(&rest[..len]).0;
        *rest = &rest[len..];
        if let Some(&next) = rest.first() {
            self.learn(code, next);
        }
        code
    }

    /// Gives the next code to `prefix` followed by `symbol`. A string that is there already uses up a code
    /// all the same, since a decoder does not check.
    pub(super) fn learn(&mut self, prefix: u16, symbol: u8) {
        let table = &mut self.table;
        match table.find(prefix, symbol) {
            Err(slot) => table.add(slot, prefix, symbol),
            Ok(known) if table.next < TABLE_LEN => {
                table.homes[table.next] = table.homes[usize::from(known)];
                table.next += 1;
            }
            Ok(_) => {}
        }
    }

    /// Fills `symbols` with the string of `code`, which is as long.
    pub(super) fn spell(&self, mut code: u16, symbols: &mut [u8]) {
        for symbol in symbols[1..].iter_mut().rev() {
            let key = self.table.keys[usize::from(code)];
            (*symbol, code) = (key as u8, (key >> 8) as u16);
        }
        symbols[0] = code as u8;
    }
}

/// As [`Encoder::advance`], into `codes`, which it counts.
#[inline(always)]
fn parse(table: &mut Table, rest: &mut &[u8], enough: usize, codes: &mut [u16]) -> usize {
    let symbols = *rest;
    let (mut pos, mut count) = (0, 0);
    while pos < symbols.len().min(enough) && count < codes.len() {
        let (mut code, len) = table.start_of(&symbols[pos..]);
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
