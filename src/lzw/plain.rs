//! LZW read one code at a time, as the specification tells it: the twin of `decoder`, and what
//! reports use to see the codes themselves.

use super::{MAX_WIDTH, TABLE_LEN};
use crate::base::bits::{BitBuffer, BitReader};

/// What a code stands for.
pub(crate) enum Meaning<'a> {
    Clear,
    End,
    String(&'a [u8]),
}

/// The decoder's table, with every string spelt out.
pub(crate) struct Strings {
    min_code_size: u8,
    width: u32,
    /// The strings of the codes that follow the end code.
    table: Vec<Vec<u8>>,
    previous: Option<Vec<u8>>,
}

impl Strings {
    /// `min_code_size` may be anything up to 11.
    pub(crate) fn new(min_code_size: u8) -> Self {
        Self {
            min_code_size,
            width: u32::from(min_code_size) + 1,
            table: Vec::new(),
            previous: None,
        }
    }

    /// The bits in the next code.
    pub(crate) fn width(&self) -> u32 {
        self.width
    }

    fn clear_code(&self) -> usize {
        1 << self.min_code_size
    }

    /// The code that the next entry will get.
    pub(crate) fn next_code(&self) -> usize {
        self.clear_code() + 2 + self.table.len()
    }

    pub(crate) fn entry(&self, code: usize) -> Option<&[u8]> {
        self.table.get(code.checked_sub(self.clear_code() + 2)?).map(Vec::as_slice)
    }

    /// `None` if the code has no meaning yet.
    pub(crate) fn take(&mut self, code: usize) -> Option<Meaning<'_>> {
        let string = match (code.checked_sub(self.clear_code()), &self.previous) {
            (None, _) => vec![code.try_into().ok()?],
            (Some(0), _) => {
                *self = Self::new(self.min_code_size);
                return Some(Meaning::Clear);
            }
            (Some(1), _) => return Some(Meaning::End),
            (_, Some(last)) if code == self.next_code() => [last, &last[..1]].concat(),
            _ => self.entry(code)?.into(),
        };
        if let Some(mut entry) = self.previous.take().filter(|_| self.next_code() < TABLE_LEN) {
            entry.push(string[0]);
            self.table.push(entry);
        }
        if self.next_code() >= 1 << self.width && self.width < MAX_WIDTH {
            self.width += 1;
        }
        Some(Meaning::String(self.previous.insert(string)))
    }
}

/// Shows `visit` each code's width and meaning, until it returns `false`, the data ends or a code is
/// invalid.
pub(crate) fn read_codes(
    data: &[u8],
    min_code_size: u8,
    mut visit: impl FnMut(u32, Meaning<'_>) -> bool,
) {
    let (mut reader, mut strings) =
        (BitReader::new(data, BitBuffer::default()), Strings::new(min_code_size));
    while let width = strings.width()
        && let Some(meaning) = reader.read(width).and_then(|code| strings.take(code as usize))
    {
        let is_end = matches!(meaning, Meaning::End);
        if !visit(width, meaning) || is_end {
            return;
        }
    }
}
