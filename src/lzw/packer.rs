//! From codes to bits. Each code is just wide enough for the highest that the decoder could expect.
//!
//! Every code adds one entry to the table, so the widths follow from counting the codes since the last
//! clear, whatever they stand for.

use super::MAX_WIDTH;
use crate::base::bits::BitSink;

pub(super) struct Packer<'a> {
    sink: BitSink<'a>,
    clear_code: u16,
    /// The highest code that may come next.
    newest: usize,
}

impl<'a> Packer<'a> {
    pub(super) fn new(out: &'a mut Vec<u8>, min_code_size: u8) -> Self {
        Self {
            sink: BitSink::new(out),
            clear_code: 1 << min_code_size,
            newest: (1 << min_code_size) + 1,
        }
    }

    pub(super) fn clear(&mut self) {
        self.pack(&[self.clear_code]);
        self.newest = usize::from(self.clear_code) + 1;
    }

    /// Writes the end code, and pads the last byte.
    pub(super) fn finish(mut self) {
        self.pack(&[self.clear_code + 1]);
        self.sink.align();
    }

    pub(super) fn pack(&mut self, mut codes: &[u16]) {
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
