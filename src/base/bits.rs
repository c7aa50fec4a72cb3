//! Bits in and out, lowest first, as Deflate and GIF's LZW both pack them.
//!
//! Both directions keep up to 64 bits in a register and move eight bytes at a time whether or not
//! all eight are wanted, which needs no branch.

use super::cpu::{bytes_at, bytes_at_mut};

/// A mask of the lowest `count` bits.
#[inline(always)]
pub(crate) fn low_bits(count: u32) -> u64 {
    (1 << count) - 1
}

/// Bits that were taken from the input and not yet used. It outlives any one input slice, which is
/// what lets a decoder stop in the middle of a code.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BitBuffer {
    pub(crate) bits: u64,
    pub(crate) count: u32,
}

/// Reads bits from one slice, after those left over from the last.
pub(crate) struct BitReader<'a> {
    pub(crate) input: &'a [u8],
    /// The next byte to load.
    pub(crate) pos: usize,
    /// Above the lowest `count` come either zeros or the true bits that follow.
    pub(crate) bits: u64,
    pub(crate) count: u32,
}

impl<'a> BitReader<'a> {
    #[inline(always)]
    pub(crate) fn new(input: &'a [u8], held: BitBuffer) -> Self {
        Self { input, pos: 0, bits: held.bits, count: held.count }
    }

    /// Tops up to at least 56 bits. Eight bytes of input must be left.
    #[inline(always)]
    pub(crate) fn refill_fast(&mut self) {
        self.bits |= u64::from_le_bytes(*bytes_at(self.input, self.pos)) << self.count;
        self.pos += (63 - self.count as usize) / 8;
        self.count |= 56;
    }

    /// Tops up as far as the input allows, and says whether `wanted` bits, at most 56, are there.
    #[inline(always)]
    pub(crate) fn has(&mut self, wanted: u32) -> bool {
        if self.pos + 8 <= self.input.len() {
            self.refill_fast();
            return true;
        }
        while self.count < 56 && self.pos < self.input.len() {
            self.bits |= u64::from(self.input[self.pos]) << self.count;
            self.pos += 1;
            self.count += 8;
        }
        self.count >= wanted
    }

    #[inline(always)]
    pub(crate) fn skip(&mut self, count: u32) {
        self.bits >>= count;
        self.count -= count;
    }

    /// Takes `count` bits, which must be in the register.
    #[inline(always)]
    pub(crate) fn take(&mut self, count: u32) -> u32 {
        let value = self.bits & low_bits(count);
        self.skip(count);
        value as u32
    }

    /// Takes `count` bits, or none if the input has too few.
    #[inline(always)]
    pub(crate) fn read(&mut self, count: u32) -> Option<u32> {
        self.has(count).then(|| self.take(count))
    }

    /// How many bits of this slice are used.
    pub(crate) fn bit_position(&self) -> u64 {
        self.pos as u64 * 8 - u64::from(self.count)
    }

    /// Puts back the whole bytes that were loaded from this slice ahead of need.
    #[inline(always)]
    pub(crate) fn unread(&mut self) {
        let bytes = self.pos.min(self.count as usize / 8);
        self.pos -= bytes;
        self.count -= 8 * bytes as u32;
        self.bits &= low_bits(self.count);
    }

    /// The bits to carry over to the next slice.
    #[inline(always)]
    pub(crate) fn held(&self) -> BitBuffer {
        BitBuffer { bits: self.bits & low_bits(self.count), count: self.count }
    }
}

/// Writes bits into room that [`BitSink::write`] has set aside.
pub(crate) struct BitWriter<'a> {
    out: &'a mut [u8],
    pos: usize,
    bits: u64,
    count: u32,
}

impl BitWriter<'_> {
    /// Whether at least so many `bytes` of the room are left.
    #[inline(always)]
    pub(crate) fn has_room(&self, bytes: usize) -> bool {
        self.pos <= self.out.len().saturating_sub(bytes)
    }

    /// Adds bits to the register. At most 56 may be added between flushes.
    #[inline(always)]
    pub(crate) fn add(&mut self, bits: u64, count: u32) {
        self.bits |= bits << self.count;
        self.count += count;
    }

    /// Moves the register's whole bytes to the output.
    #[inline(always)]
    pub(crate) fn flush(&mut self) {
        *bytes_at_mut(self.out, self.pos) = self.bits.to_le_bytes();
        self.pos += self.count as usize / 8;
        self.bits >>= self.count & 56;
        self.count &= 7;
    }

    #[inline(always)]
    pub(crate) fn put(&mut self, bits: u64, count: u32) {
        self.add(bits, count);
        self.flush();
    }

    /// Lends the next `N` bytes to `body`, with the few bits that wait to go in the first. It writes those and more,
    /// and returns how many bytes it has finished, and the bits that then wait.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(crate) fn put_in_place<const N: usize>(
        &mut self,
        body: impl FnOnce(&mut [u8; N], BitBuffer) -> (usize, BitBuffer),
    ) {
        let waiting = BitBuffer { bits: self.bits, count: self.count };
        let (len, BitBuffer { bits, count }) = body(bytes_at_mut(self.out, self.pos), waiting);
        (self.pos, self.bits, self.count) = (self.pos + len, bits, count);
    }
}

/// The end of a growing bit stream: whole bytes in a vector, and up to seven bits more.
pub(crate) struct BitSink<'a> {
    bytes: &'a mut Vec<u8>,
    tail: BitBuffer,
}

impl<'a> BitSink<'a> {
    pub(crate) fn new(bytes: &'a mut Vec<u8>) -> Self {
        Self { bytes, tail: BitBuffer::default() }
    }

    /// Lets `body` write at most `max_bits`.
    #[inline(always)]
    pub(crate) fn write(&mut self, max_bits: usize, body: impl FnOnce(&mut BitWriter<'_>)) {
        let start = self.bytes.len();
        let room = max_bits / 8 + 16;
        self.bytes.resize(start + room, 0);
        let BitBuffer { bits, count } = self.tail;
        let mut writer =
            BitWriter { out: &mut self.bytes[start..][..room], pos: 0, bits, count: count % 8 };
        body(&mut writer);
        writer.flush();
        self.tail = BitBuffer { bits: writer.bits, count: writer.count };
        let end = start + writer.pos;
        self.bytes.truncate(end);
    }

    /// Pads the last byte with zeros, and lends the bytes.
    pub(crate) fn align(&mut self) -> &mut Vec<u8> {
        let tail = std::mem::take(&mut self.tail);
        if tail.count > 0 {
            self.bytes.push(tail.bits as u8);
        }
        self.bytes
    }
}
