//! Input as a resumable decoder sees it: whatever bytes have arrived, and whether more may come.

use std::io::{self, Read};

/// The bytes on offer to one step of a decoder, which takes what it uses from the front.
pub(crate) struct Feed<'a> {
    pub(crate) bytes: &'a [u8],
    /// The file offset of `bytes[0]`.
    pub(crate) offset: u64,
    /// Whether the file ends with these bytes.
    pub(crate) is_last: bool,
}

impl<'a> Feed<'a> {
    pub(crate) fn whole(file: &'a [u8]) -> Self {
        Self { bytes: file, offset: 0, is_last: true }
    }

    /// Takes `wanted` bytes, or all that there are.
    pub(crate) fn take(&mut self, wanted: usize) -> &'a [u8] {
        let (taken, rest) = self.bytes.split_at(wanted.min(self.bytes.len()));
        self.bytes = rest;
        self.offset += taken.len() as u64;
        taken
    }

    /// Takes exactly `wanted` bytes, or none. What a decoder leaves is offered again with more
    /// behind it, so small structures need no state of their own.
    pub(crate) fn take_all(&mut self, wanted: usize) -> Option<&'a [u8]> {
        (self.bytes.len() >= wanted).then(|| self.take(wanted))
    }

    pub(crate) fn take_array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take_all(N)?.try_into().ok()
    }

    /// The offset just past the bytes on offer.
    pub(crate) fn end(&self) -> u64 {
        self.offset + self.bytes.len() as u64
    }
}

/// Our choice: reads start small, so that an icon costs little, and grow to spare system calls.
const READ_SIZES: std::ops::RangeInclusive<usize> = 4 << 10..=128 << 10;

/// Holds the bytes that were read or pushed and that the decoder has not taken yet.
#[derive(Default)]
pub(crate) struct FeedBuffer {
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
    offset: u64,
    closed: bool,
}

impl FeedBuffer {
    /// Offers the waiting bytes to `step`, and drops those that it takes.
    pub(crate) fn offer<T>(&mut self, step: impl FnOnce(&mut Feed<'_>) -> T) -> T {
        let bytes = &self.buffer[self.unread.clone()];
        let mut feed = Feed { bytes, offset: self.offset, is_last: self.closed };
        let result = step(&mut feed);
        self.unread.start = self.unread.end - feed.bytes.len();
        self.offset = feed.offset;
        result
    }

    pub(crate) fn push(&mut self, bytes: &[u8]) {
        self.make_room(bytes.len())[..bytes.len()].copy_from_slice(bytes);
        self.unread.end += bytes.len();
    }

    pub(crate) fn close(&mut self) {
        self.closed = true;
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed
    }

    /// Reads once, and closes at the reader's end.
    pub(crate) fn fill_from(&mut self, reader: &mut (impl Read + ?Sized)) -> io::Result<()> {
        let so_far = usize::try_from(self.offset).unwrap_or(usize::MAX);
        let room = self.make_room(so_far.clamp(*READ_SIZES.start(), *READ_SIZES.end()));
        let len = loop {
            match reader.read(room) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.unread.end += len;
        self.closed |= len == 0;
        Ok(())
    }

    fn make_room(&mut self, len: usize) -> &mut [u8] {
        // Moving only when more is dropped than kept makes the cost linear for any mix of calls.
        if self.unread.start >= self.unread.len() {
            self.buffer.copy_within(self.unread.clone(), 0);
            self.unread = 0..self.unread.len();
        }
        if self.buffer.len() < self.unread.end + len {
            self.buffer.resize(self.unread.end + len, 0);
        }
        &mut self.buffer[self.unread.end..]
    }
}
