//! The arithmetic coder, in integers (Witten, Neal and Cleary, 1987).
//!
//! A message is an interval within 0 to 1. Each symbol narrows it to that symbol's share, and the
//! code is the binary digits of a point inside the last one. A likely symbol narrows it little, and
//! so costs a fraction of a bit.
//!
//! The interval would soon be too narrow for any integer, so whenever it fits in a half of the
//! scale, that half is blown up to be the whole. The lower half settles a 0, and the upper a 1. The
//! middle half settles nothing yet, except that the bit after the next will be the next's opposite.

use super::Decoded;
use super::bits::{ENDS_EARLY, Reader, Writer};

const PRECISION: u32 = 32;
const WHOLE: u64 = 1 << PRECISION;
const HALF: u64 = WHOLE / 2;
const QUARTER: u64 = WHOLE / 4;

/// A symbol's part of the interval: `count` out of `total`, after the `below` of other symbols.
/// The interval stays wider than a quarter, so every share has room if `total` is at most 2^30.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub(crate) below: u32,
    pub(crate) count: u32,
    pub(crate) total: u32,
}

/// From `low` up to but not including `high`.
struct Interval {
    low: u64,
    high: u64,
}

impl Interval {
    fn narrow(&mut self, Share { below, count, total }: Share) {
        let scaled =
            |part: u32| self.low + (self.high - self.low) * u64::from(part) / u64::from(total);
        *self = Self { low: scaled(below), high: scaled(below + count) };
    }

    /// Blows up a half that holds the interval, if any does, and says where that half started.
    #[inline]
    fn zoom(&mut self) -> Option<u64> {
        let start = if self.low / HALF == (self.high - 1) / HALF {
            self.low / HALF * HALF
        } else if self.low >= QUARTER && self.high <= HALF + QUARTER {
            QUARTER
        } else {
            return None;
        };
        *self = Self { low: 2 * (self.low - start), high: 2 * (self.high - start) };
        Some(start)
    }
}

pub(crate) struct Encoder<'a> {
    interval: Interval,
    /// How many zooms on the middle half wait for a bit to be the opposite of.
    waiting: usize,
    out: &'a mut Writer,
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(out: &'a mut Writer) -> Self {
        Self { interval: Interval { low: 0, high: WHOLE }, waiting: 0, out }
    }

    pub(crate) fn put(&mut self, share: Share) {
        self.interval.narrow(share);
        while let Some(start) = self.interval.zoom() {
            if start == QUARTER { self.waiting += 1 } else { self.settle(start == HALF) }
        }
    }

    /// The interval holds the second quarter or the third, and two more bits name it.
    pub(crate) fn finish(mut self) {
        self.waiting += 1;
        self.settle(self.interval.low >= QUARTER);
    }

    fn settle(&mut self, bit: bool) {
        self.out.bit(bit);
        (0..std::mem::take(&mut self.waiting)).for_each(|_| self.out.bit(!bit));
    }
}

/// Narrows and zooms as the encoder did, and keeps the coded point on the same scale.
pub(crate) struct Decoder<'a, 'b> {
    interval: Interval,
    point: u64,
    /// The decoder reads ahead of what the encoder wrote, and may make up this many more zeros.
    spare_bits: u32,
    input: &'a mut Reader<'b>,
}

impl<'a, 'b> Decoder<'a, 'b> {
    pub(crate) fn new(input: &'a mut Reader<'b>) -> Decoded<Self> {
        let interval = Interval { low: 0, high: WHOLE };
        let mut decoder = Self { interval, point: 0, spare_bits: PRECISION - 2, input };
        (0..PRECISION).try_for_each(|_| decoder.shift_in())?;
        Ok(decoder)
    }

    /// Which of `total` equal parts the point is in. The next symbol is the one whose share has it.
    pub(crate) fn peek(&self, total: u32) -> u32 {
        let Interval { low, high } = self.interval;
        (((self.point - low + 1) * u64::from(total) - 1) / (high - low)) as u32
    }

    pub(crate) fn take(&mut self, share: Share) -> Decoded<()> {
        self.interval.narrow(share);
        while let Some(start) = self.interval.zoom() {
            self.point -= start;
            self.shift_in()?;
        }
        Ok(())
    }

    #[inline]
    fn shift_in(&mut self) -> Decoded<()> {
        if self.input.is_empty() {
            self.spare_bits = self.spare_bits.checked_sub(1).ok_or(ENDS_EARLY)?;
        }
        self.point = 2 * self.point + u64::from(self.input.bit().unwrap_or(false));
        Ok(())
    }
}
