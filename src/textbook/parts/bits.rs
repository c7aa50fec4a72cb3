//! Bits in and out, one at a time and highest first, in the order that books print them.

use std::ops::Range;

use super::{Decoded, Fault};
use crate::base::stop::Stop;

pub(crate) const ENDS_EARLY: Fault = Fault("the bits end in the middle of a code");

/// The bits that it takes to pick one of so many things, and at least one.
pub(crate) fn bits_for(choices: usize) -> u32 {
    choices.max(2).next_power_of_two().ilog2()
}

#[inline]
fn bit_at(bytes: &[u8], place: usize) -> bool {
    bytes[place / 8] >> (7 - place % 8) & 1 == 1
}

/// A growing string of bits. The last byte is padded with zeros.
#[derive(Clone, Default)]
pub(crate) struct Writer {
    bytes: Vec<u8>,
    len: usize,
    /// A slow coder leaves its block unfinished once its job is abandoned.
    pub(crate) stop: Stop,
}

impl Writer {
    pub(crate) fn heeding(stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..Self::default() }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn reader(&self) -> Reader<'_> {
        Reader::new(&self.bytes, self.len)
    }

    /// The bits at these places.
    pub(crate) fn bits(&self, places: Range<usize>) -> impl Iterator<Item = bool> {
        places.map(|place| bit_at(&self.bytes, place))
    }

    #[inline(always)]
    pub(crate) fn bit(&mut self, bit: bool) {
        if self.len.is_multiple_of(8) {
            self.bytes.push(0);
        }
        self.bytes[self.len / 8] |= u8::from(bit) << (7 - self.len % 8);
        self.len += 1;
    }

    /// The lowest `width` bits of `number`.
    pub(crate) fn number(&mut self, number: usize, width: u32) {
        (0..width).rev().for_each(|place| self.bit(number >> place & 1 == 1));
    }

    pub(crate) fn symbol(&mut self, symbol: u8, width: u32) {
        self.number(symbol.into(), width);
    }

    /// So many zeros, and a one.
    pub(crate) fn unary(&mut self, number: usize) {
        (0..=number).for_each(|place| self.bit(place == number));
    }

    /// Elias's gamma code, for a number of any size from 1 on: how many digits follow its leading
    /// one, in unary, and then those digits.
    pub(crate) fn gamma(&mut self, number: usize) {
        self.unary(number.ilog2() as usize);
        self.number(number, number.ilog2());
    }
}

/// Reads what a [`Writer`] wrote, and knows to the bit where that ends.
pub(crate) struct Reader<'a> {
    bytes: &'a [u8],
    len: usize,
    position: usize,
    /// As a writer's.
    pub(crate) stop: Stop,
}

impl<'a> Reader<'a> {
    /// Reads the first `len` bits of `bytes`.
    pub(crate) fn new(bytes: &'a [u8], len: usize) -> Self {
        Self { bytes, len, position: 0, stop: Stop::default() }
    }

    pub(crate) fn position(&self) -> usize {
        self.position
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.position == self.len
    }

    #[inline]
    pub(crate) fn bit(&mut self) -> Decoded<bool> {
        if self.is_empty() {
            return Err(ENDS_EARLY);
        }
        self.position += 1;
        Ok(bit_at(self.bytes, self.position - 1))
    }

    pub(crate) fn number(&mut self, width: u32) -> Decoded<usize> {
        (0..width).try_fold(0, |number, _| Ok(2 * number + usize::from(self.bit()?)))
    }

    /// `width` is at most 8.
    pub(crate) fn symbol(&mut self, width: u32) -> Decoded<u8> {
        Ok(self.number(width)? as u8)
    }

    /// A symbol, unless the bits have ended, as they do where the text ends before a token is full.
    pub(crate) fn symbol_or_end(&mut self, width: u32) -> Decoded<Option<u8>> {
        (!self.is_empty()).then(|| self.symbol(width)).transpose()
    }

    pub(crate) fn unary(&mut self, most: usize) -> Decoded<usize> {
        for number in 0..=most {
            if self.bit()? {
                return Ok(number);
            }
        }
        Err(Fault("a number is too large"))
    }

    pub(crate) fn gamma(&mut self) -> Decoded<usize> {
        let digits = self.unary(30)? as u32;
        Ok(1 << digits | self.number(digits)?)
    }
}
