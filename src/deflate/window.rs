//! A buffer for inflating a stream of any length in a fixed amount of memory.

use super::alphabet::WINDOW;
use super::inflate::{OUTPUT_MARGIN, Status};
use super::zlib::FramedInflater;

/// Bytes past the end of [`Window::unread_padded`] that may be loaded, and mean nothing.
pub(crate) const PADDING: usize = 64;
/// Our choice: the buffer grows at most this far ahead of the data, or by its own length if more.
const GROWTH: usize = 256 << 10;

/// History that matches may copy from, then output that nobody has read yet, then free room.
#[derive(Default)]
pub(crate) struct Window {
    bytes: Vec<u8>,
    read: usize,
    written: usize,
}

impl Window {
    pub(crate) fn clear(&mut self) {
        (self.read, self.written) = (0, 0);
    }

    pub(crate) fn unread(&self) -> &[u8] {
        &self.bytes[self.read..self.written]
    }

    pub(crate) fn unread_padded(&self) -> &[u8] {
        &self.bytes[self.read..self.written + PADDING]
    }

    pub(crate) fn consume(&mut self, len: usize) {
        self.read += len;
    }

    /// Inflates until at least `wanted` bytes are unread, which gives [`Status::OutputFull`], or
    /// until the stream stops for another reason.
    pub(crate) fn fill(
        &mut self,
        from: &mut FramedInflater,
        input: &mut &[u8],
        wanted: usize,
    ) -> Status {
        if self.read >= 2 * WINDOW {
            let dropped = self.read - WINDOW;
            self.bytes.copy_within(dropped..self.written, 0);
            self.read -= dropped;
            self.written -= dropped;
        }
        // The margin lets the fast loop produce every byte that is wanted.
        let goal = (self.read + wanted + OUTPUT_MARGIN).max(self.written);
        loop {
            let end = goal.min(self.written + self.written.max(GROWTH));
            if self.bytes.len() < end + PADDING {
                self.bytes.resize(end + PADDING, 0);
            }
            let status = from.inflate(input, &mut self.bytes[..end], &mut self.written);
            if status != Status::OutputFull || end == goal {
                return status;
            }
        }
    }
}
