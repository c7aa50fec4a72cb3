//! The zlib framing (RFC 1950): a header before the Deflate blocks and an Adler-32 after them.

use super::Framing;
use super::inflate::{Fault, Inflater, Status};
use crate::base::effort::Effort;
use crate::checksum::Adler32;

const DEFLATE_METHOD: u8 = 8;
/// The header gives the window as its base-two logarithm less eight.
const LARGEST_WINDOW: u8 = 7;
const PRESET_DICTIONARY: u8 = 0x20;

/// A header that declares the full window, and hints at the effort.
pub(super) fn header(effort: Effort) -> [u8; 2] {
    let hint = [0, 0, 1, 1, 2, 2, 2, 3, 3, 3][usize::from(effort.level())];
    let unchecked = u16::from_be_bytes([LARGEST_WINDOW << 4 | DEFLATE_METHOD, hint << 6]);
    // The low five bits are a check: they make the whole a multiple of 31.
    unchecked.next_multiple_of(31).to_be_bytes()
}

/// The window that a header declares.
pub(crate) fn parse_header([method, flags]: [u8; 2]) -> Result<usize, Fault> {
    let is_checked = u16::from_be_bytes([method, flags]).is_multiple_of(31);
    if !is_checked || method & 15 != DEFLATE_METHOD || method >> 4 > LARGEST_WINDOW {
        return Err(Fault::ZlibHeader);
    }
    if flags & PRESET_DICTIONARY != 0 {
        return Err(Fault::PresetDictionary);
    }
    Ok(256 << (method >> 4))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Header,
    Blocks,
    Trailer,
    Stopped(Status),
}

/// An [`Inflater`] that also reads zlib's framing. gzip's is left to its caller.
pub(crate) struct FramedInflater {
    pub(crate) inflater: Inflater,
    framing: Framing,
    part: Part,
    /// The bytes of the header or trailer so far, and how many they are.
    field: (u32, usize),
    /// `None` if it is not to be verified.
    adler: Option<Adler32>,
}

impl FramedInflater {
    pub(crate) fn new(framing: Framing, verify: bool) -> Self {
        Self::around(Inflater::new(), framing, verify)
    }

    /// With the tables of an inflater that is done with.
    pub(crate) fn around(inflater: Inflater, framing: Framing, verify: bool) -> Self {
        let mut new = Self {
            inflater,
            framing,
            part: Part::Header,
            field: (0, 0),
            adler: (verify && framing == Framing::Zlib).then(Adler32::new),
        };
        new.reset();
        new
    }

    /// Gets ready for another stream.
    pub(crate) fn reset(&mut self) {
        self.inflater.reset();
        self.part = if self.framing == Framing::Zlib { Part::Header } else { Part::Blocks };
        self.field = (0, 0);
        self.adler = self.adler.map(|_| Adler32::new());
    }

    /// Whether a match has reached back further than the header said any would.
    pub(crate) fn has_left_its_window(&self) -> bool {
        self.inflater.has_left_its_window()
    }

    /// As [`Inflater::inflate`].
    pub(crate) fn inflate(&mut self, input: &mut &[u8], out: &mut [u8], pos: &mut usize) -> Status {
        loop {
            self.part = match self.part {
                Part::Header => {
                    let Some(field) = self.read_field(input, 2) else { return Status::NeedInput };
                    match parse_header((field as u16).to_be_bytes()) {
                        Ok(window) => {
                            self.inflater.window = window;
                            Part::Blocks
                        }
                        Err(fault) => Part::Stopped(Status::Failed(fault)),
                    }
                }
                Part::Blocks => {
                    let start = *pos;
                    let status = self.inflater.inflate(input, out, pos);
                    if let Some(adler) = &mut self.adler {
                        adler.update(&out[start..*pos]);
                    }
                    if status != Status::Done || self.framing != Framing::Zlib {
                        return status;
                    }
                    Part::Trailer
                }
                Part::Trailer => {
                    let Some(stored) = self.read_field(input, 4) else { return Status::NeedInput };
                    let is_right = self.adler.is_none_or(|adler| adler.value() == stored);
                    Part::Stopped(if is_right {
                        Status::Done
                    } else {
                        Status::Failed(Fault::Checksum)
                    })
                }
                Part::Stopped(status) => return status,
            };
        }
    }

    /// Gathers a big-endian number of `len` bytes.
    fn read_field(&mut self, input: &mut &[u8], len: usize) -> Option<u32> {
        while self.field.1 < len {
            let &byte = input.split_off_first()?;
            self.field = (self.field.0 << 8 | u32::from(byte), self.field.1 + 1);
        }
        Some(std::mem::take(&mut self.field).0)
    }
}
