//! LZW decoding by copying.
//!
//! A new entry is the last string and the symbol after it, and those already lie side by side in the
//! output. So an entry is only a place and a length, and expanding a code is one copy, usually of a
//! fixed 16 bytes. The single symbols sit just ahead of the output, so that they are copied like any
//! other string. `plain` does the same job slowly; read it first.

use super::{MAX_WIDTH, TABLE_LEN};
use crate::base::cpu::{Cpu, bytes_at, bytes_at_mut, with_simd};
use crate::base::error::Result;
use crate::base::limits::reserve;

/// The 256 single symbols, ahead of the output.
const PREFIX: usize = 256;
/// A copy may write this far past its string.
const OVERSHOOT: usize = 32;
/// Places are 32-bit, which is enough for the largest GIF frame.
pub(super) const MAX_SYMBOLS: usize = u32::MAX as usize - PREFIX - TABLE_LEN - OVERSHOOT;
/// Our choice: the output is zeroed only this far ahead of the data.
const GROWTH: usize = 128 << 10;
/// A code is read with a four-byte load.
const INPUT_PADDING: usize = 4;

/// Decoded symbols, still behind their prefix so that they need not be moved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    buffer: Vec<u8>,
    start: usize,
}

impl Symbols {
    pub(crate) fn as_slice(&self) -> &[u8] {
        &self.buffer[self.start..]
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.buffer.truncate(self.start + len);
    }

    pub(crate) fn into_vec(mut self) -> Vec<u8> {
        self.buffer.drain(..self.start);
        self.buffer
    }
}

impl From<Vec<u8>> for Symbols {
    fn from(buffer: Vec<u8>) -> Self {
        Self { buffer, start: 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    NeedInput,
    Ended,
    BadCode,
    /// There are more symbols than the limit allows.
    Surplus,
}

/// Where a code's string is in the output. A length of 0 marks a code that is not a string.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Entry {
    start: u32,
    len: u32,
}

pub(crate) struct Decoder {
    /// One entry longer than any code, to take the writes that a full table ignores.
    table: Box<[Entry; TABLE_LEN + 1]>,
    min_code_size: u32,
    /// The highest code that may come next. Its string lacks a last symbol until it does.
    newest: usize,
    width: u32,
    /// Whether the first code was a clear code, once there has been one.
    opened_with_clear: Option<bool>,
    /// What was pushed, less `bytes_dropped` from its front, and where the next code starts in it.
    input: Vec<u8>,
    bit: usize,
    bytes_dropped: u64,
    out: Vec<u8>,
    pos: usize,
    /// Where `pos` will be after the last symbol that the limit allows.
    end: usize,
    status: Status,
}

impl Decoder {
    pub(crate) fn new() -> Self {
        Self {
            table: Box::new([Entry::default(); TABLE_LEN + 1]),
            min_code_size: 0,
            newest: 0,
            width: 0,
            opened_with_clear: None,
            input: Vec::new(),
            bit: 0,
            bytes_dropped: 0,
            out: Vec::new(),
            pos: 0,
            end: 0,
            status: Status::Ended,
        }
    }

    /// Starts a stream of at most `limit` symbols, setting aside room for `expected` of them.
    /// `min_code_size` may be anything up to 11.
    pub(crate) fn start(&mut self, min_code_size: u8, limit: usize, expected: usize) -> Result<()> {
        self.min_code_size = min_code_size.into();
        for (code, entry) in self.table[..(1 << min_code_size) + 2].iter_mut().enumerate() {
            let is_symbol = code < PREFIX.min(1 << min_code_size);
            *entry = Entry { start: code as u32, len: is_symbol.into() };
        }
        self.clear();
        (self.opened_with_clear, self.status) = (None, Status::NeedInput);
        (self.bit, self.bytes_dropped, self.pos, self.end) = (0, 0, PREFIX, PREFIX + limit);
        self.input.clear();
        reserve(&mut self.out, PREFIX + expected + Self::slack(expected))?;
        if self.out.is_empty() {
            self.out.extend(0..=u8::MAX);
        }
        Ok(())
    }

    /// The room that must follow a position for any string to be copied there.
    fn slack(symbols: usize) -> usize {
        TABLE_LEN.min(symbols + 1) + OVERSHOOT
    }

    fn clear(&mut self) {
        (self.newest, self.width) = ((1 << self.min_code_size) + 1, self.min_code_size + 1);
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) {
        self.input.extend_from_slice(bytes);
    }

    /// The bytes that were pushed, and of which no bit has been used.
    pub(crate) fn bytes_waiting(&self) -> usize {
        self.input.len() - self.bit.div_ceil(8)
    }

    pub(crate) fn bytes_used(&self) -> u64 {
        self.bytes_dropped + self.bit as u64 / 8
    }

    pub(crate) fn opened_with_clear(&self) -> bool {
        self.opened_with_clear != Some(false)
    }

    pub(crate) fn symbols(&self) -> &[u8] {
        &self.out[PREFIX..self.pos.min(self.end)]
    }

    pub(crate) fn take_symbols(&mut self) -> Symbols {
        self.out.truncate(self.pos.min(self.end));
        Symbols { buffer: std::mem::take(&mut self.out), start: PREFIX }
    }

    /// Decodes all that was pushed, or up to the first reason to stop for good.
    pub(crate) fn run(&mut self) -> Result<Status> {
        let bits = 8 * self.input.len();
        self.input.extend([0; INPUT_PADDING]);
        while self.status == Status::NeedInput && self.bit + self.width as usize <= bits {
            let (code, clear) =
                (code_at(&self.input, self.bit, self.width), 1 << self.min_code_size);
            self.opened_with_clear.get_or_insert(code == clear);
            if code == clear {
                self.bit += self.width as usize;
                self.clear();
            } else if code == clear + 1 {
                self.bit += self.width as usize;
                self.status = Status::Ended;
            } else if code > self.newest || self.table[code].len == 0 {
                self.status = Status::BadCode;
            } else if self.pos == self.end {
                self.status = Status::Surplus;
            } else {
                let stop = self.make_room()?;
                with_simd!(Cpu::best(), _ => self.expand_strings(bits, stop));
                if self.pos > self.end {
                    self.status = Status::Surplus;
                }
            }
        }
        self.input.truncate(bits / 8);
        self.input.drain(..self.bit / 8);
        self.bytes_dropped += self.bit as u64 / 8;
        self.bit %= 8;
        Ok(self.status)
    }

    /// Returns a position up to which strings can start.
    fn make_room(&mut self) -> Result<usize> {
        let stop = self.end.min((self.pos + 1).next_multiple_of(GROWTH));
        let slack = Self::slack(self.end - PREFIX);
        let len = stop + slack;
        if len > self.out.capacity() {
            reserve(&mut self.out, len.saturating_mul(2).min(self.end + slack))?;
        }
        if len > self.out.len() {
            self.out.resize(len, 0);
        }
        Ok(stop)
    }

    /// The fast loop: expands codes of the current width until one is not a string, the input ends
    /// at `bits` or the output reaches `stop`.
    #[inline(always)]
    fn expand_strings(&mut self, bits: usize, stop: usize) {
        let (table, input, out) = (&mut *self.table, &self.input[..], &mut self.out[..]);
        let (mut bit, mut pos, mut newest, width) = (self.bit, self.pos, self.newest, self.width);
        let mut last_bit = bits - width as usize;
        // Stop where the codes get wider, so that the loop need not ask.
        if width < MAX_WIDTH {
            last_bit =
                last_bit.min(bit + ((1 << width) - 1usize).saturating_sub(newest) * width as usize);
        }
        while bit <= last_bit && pos < stop {
            let code = code_at(input, bit, width);
            let Entry { start, len } = table[code];
            if code > newest || len == 0 {
                break;
            }
            let (start, len) = (start as usize, len as usize);
            let head: [u8; 16] = *bytes_at(out, start);
            *bytes_at_mut(out, pos) = head;
            if len > 16 {
                for done in (16..len).step_by(OVERSHOOT) {
                    *bytes_at_mut(out, pos + done) = *bytes_at::<OVERSHOOT>(out, start + done);
                }
            } else if code == newest {
                // This string ends with its own first symbol, which was not there yet to be copied.
                out[pos + len - 1] = out[start];
            }
            newest = TABLE_LEN.min(newest + 1);
            table[newest] = Entry { start: pos as u32, len: len as u32 + 1 };
            pos += len;
            bit += width as usize;
        }
        if newest >> width != 0 && width < MAX_WIDTH {
            self.width += 1;
        }
        (self.bit, self.pos, self.newest) = (bit, pos, newest);
    }
}

#[inline(always)]
fn code_at(input: &[u8], bit: usize, width: u32) -> usize {
    let word = u32::from_le_bytes(*bytes_at(input, bit / 8)) >> (bit % 8);
    word as usize & (((1 << width) - 1) % TABLE_LEN)
}
