//! Run-length coding: a run of one symbol is sent as the symbol and its length.
//!
//! Where there are only two levels, runs must alternate, so lengths are all that need be sent. That
//! is how a fax codes white and black. The levels may be two values of a byte, or the bits of packed
//! pixels. The encoder tries each view, and two bits say which was shortest.

use super::Coder;
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::{Decoded, Fault};

const ANY_BYTES: usize = 0;
const TWO_BYTES: usize = 1;
const BITS: usize = 2;

pub(crate) struct Rle;

fn runs(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.chunk_by(|a, b| a == b)
}

fn write_runs(text: &[u8], out: &mut Writer) {
    for run in runs(text) {
        out.symbol(run[0], 8);
        out.gamma(run.len());
    }
}

/// Sends the first level and the other, and then only lengths.
fn write_alternating(text: &[u8], out: &mut Writer) {
    out.symbol(text[0], 8);
    out.symbol(runs(text).nth(1).map_or(0, |run| run[0]), 8);
    runs(text).for_each(|run| out.gamma(run.len()));
}

fn has_two_levels(text: &[u8]) -> bool {
    runs(text).zip(runs(text).skip(2)).all(|(run, next_but_one)| run[0] == next_but_one[0])
}

/// Reads runs until there are `len` symbols. `symbol_of` gives that of each run, by its number.
fn read_runs(
    input: &mut Reader<'_>,
    len: usize,
    symbol_of: impl Fn(&mut Reader<'_>, usize) -> Decoded<u8>,
) -> Decoded<Vec<u8>> {
    let (mut text, mut run) = (Vec::new(), 0);
    while text.len() < len {
        let (symbol, end) = (symbol_of(input, run)?, text.len() + input.gamma()?);
        if end > len {
            return Err(Fault("a run goes past the end"));
        }
        text.resize(end, symbol);
        run += 1;
    }
    Ok(text)
}

fn read_alternating(input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
    let levels = [input.symbol(8)?, input.symbol(8)?];
    read_runs(input, len, |_, run| Ok(levels[run % 2]))
}

fn unpack(text: &[u8]) -> Vec<u8> {
    text.iter().flat_map(|byte| [7, 6, 5, 4, 3, 2, 1, 0].map(|place| byte >> place & 1)).collect()
}

fn pack(bits: &[u8]) -> Vec<u8> {
    bits.chunks(8).map(|eight| eight.iter().fold(0, |byte, bit| byte << 1 | bit)).collect()
}

impl Coder for Rle {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        let attempt = |view: usize| {
            let mut out = out.clone();
            out.number(view, 2);
            match view {
                ANY_BYTES => write_runs(text, &mut out),
                TWO_BYTES => write_alternating(text, &mut out),
                _ => write_alternating(&unpack(text), &mut out),
            }
            out
        };
        let of_bytes = attempt(if has_two_levels(text) { TWO_BYTES } else { ANY_BYTES });
        *out = std::cmp::min_by_key(of_bytes, attempt(BITS), Writer::len);
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        match input.number(2)? {
            ANY_BYTES => read_runs(input, len, |input, _| input.symbol(8)),
            TWO_BYTES => read_alternating(input, len),
            BITS => Ok(pack(&read_alternating(input, 8 * len)?)),
            _ => Err(Fault("the runs are of no known kind")),
        }
    }
}
