//! An adaptive model for the arithmetic coder: a symbol's share is how often it has come so far.
//!
//! A share needs the sum of all the counts below it. Fenwick's tree finds and updates such sums in
//! logarithmic time: counting from 1, slot `i` holds the sum of as many counts, ending with the
//! `i`th, as the lowest set bit of `i` is worth.

use super::interval::{Decoder, Encoder, Share};
use super::{Decoded, Fault};

#[derive(Clone)]
pub(crate) struct Counts {
    counts: Vec<u32>,
    /// Slot 0 is not used.
    sums: Vec<u32>,
    total: u32,
    /// What each occurrence adds. The larger it is, the sooner the starting counts stop mattering.
    step: u32,
}

fn lowest_bit(slot: usize) -> usize {
    1 << slot.trailing_zeros()
}

impl Counts {
    /// Every symbol starts at 1, since one with no share could not be coded.
    pub(crate) fn new(symbols: usize, step: u32) -> Self {
        let sums = std::iter::once(0).chain((1..=symbols).map(|slot| lowest_bit(slot) as u32));
        Self { counts: vec![1; symbols], sums: sums.collect(), total: symbols as u32, step }
    }

    /// Adds a symbol after the last, as if it had occurred once.
    pub(crate) fn add_symbol(&mut self) {
        let slot = self.sums.len();
        self.total += self.step;
        self.sums.push(self.total - self.below(slot - lowest_bit(slot)));
        self.counts.push(self.step);
    }

    pub(crate) fn encode(&mut self, symbol: usize, coder: &mut Encoder<'_>) {
        coder.put(self.share(symbol));
        self.count(symbol);
    }

    pub(crate) fn decode(&mut self, coder: &mut Decoder<'_, '_>) -> Decoded<usize> {
        let symbol = self.symbol_at(coder.peek(self.total));
        coder.take(self.share(symbol))?;
        self.count(symbol);
        Ok(symbol)
    }

    fn share(&self, symbol: usize) -> Share {
        Share { below: self.below(symbol), count: self.counts[symbol], total: self.total }
    }

    fn below(&self, symbol: usize) -> u32 {
        let (mut sum, mut slot) = (0, symbol);
        while slot > 0 {
            sum += self.sums[slot];
            slot -= lowest_bit(slot);
        }
        sum
    }

    /// The last symbol with at most `point` below it, found a binary digit at a time.
    fn symbol_at(&self, mut point: u32) -> usize {
        let mut symbol = 0;
        for digit in (0..=self.counts.len().ilog2()).rev() {
            if let Some(&sum) = self.sums.get(symbol + (1 << digit)).filter(|&&sum| sum <= point) {
                point -= sum;
                symbol += 1 << digit;
            }
        }
        symbol
    }

    fn count(&mut self, symbol: usize) {
        self.counts[symbol] += self.step;
        self.total += self.step;
        let mut slot = symbol + 1;
        while slot < self.sums.len() {
            self.sums[slot] += self.step;
            slot += lowest_bit(slot);
        }
    }
}

/// An adaptive model for numbers of any size, from 1 on. It learns how many binary digits they tend to
/// have, and takes all that have as many to be equally likely.
#[derive(Clone)]
pub(crate) struct Magnitudes(Counts);

impl Magnitudes {
    pub(crate) const DIGITS: usize = 24;

    pub(crate) fn new() -> Self {
        Self(Counts::new(Self::DIGITS, 8))
    }

    /// Both sides know that the number is at most `most`.
    pub(crate) fn encode(&mut self, number: usize, most: usize, coder: &mut Encoder<'_>) {
        self.0.encode(number.ilog2() as usize, coder);
        let least = 1 << number.ilog2();
        coder.put(Share {
            below: (number - least) as u32,
            count: 1,
            total: least.min(most + 1 - least) as u32,
        });
    }

    pub(crate) fn decode(&mut self, most: usize, coder: &mut Decoder<'_, '_>) -> Decoded<usize> {
        let least = 1 << self.0.decode(coder)?;
        let total =
            least.min(most.checked_sub(least).ok_or(Fault("a number is too large"))? + 1) as u32;
        let below = coder.peek(total);
        coder.take(Share { below, count: 1, total }).map(|()| least + below as usize)
    }
}
