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

/// Shows `visit` each code's width and meaning, until it returns `false`, the data ends or a code is
/// invalid. `min_code_size` may be anything up to 11.
pub(crate) fn read_codes(
    data: &[u8],
    min_code_size: u8,
    mut visit: impl FnMut(u32, Meaning<'_>) -> bool,
) {
    let clear = 1usize << min_code_size;
    let first_width = u32::from(min_code_size) + 1;
    let mut reader = BitReader::new(data, BitBuffer::default());
    // The strings of the codes from `clear + 2` on.
    let mut table: Vec<Vec<u8>> = Vec::new();
    let mut previous: Option<Vec<u8>> = None;
    let mut width = first_width;
    while let Some(code) = reader.read(width).map(|code| code as usize) {
        let string = match (code.checked_sub(clear), &previous) {
            (None, _) if code <= 255 => vec![code as u8],
            (Some(0), _) if visit(width, Meaning::Clear) => {
                (table, previous, width) = (Vec::new(), None, first_width);
                continue;
            }
            (Some(1), _) => {
                visit(width, Meaning::End);
                return;
            }
            (Some(index @ 2..), _) if index - 2 < table.len() => table[index - 2].clone(),
            (Some(index @ 2..), Some(last)) if index - 2 == table.len() => {
                [last, &last[..1]].concat()
            }
            _ => return,
        };
        if !visit(width, Meaning::String(&string)) {
            return;
        }
        if let Some(mut entry) = previous.filter(|_| clear + 2 + table.len() < TABLE_LEN) {
            entry.push(string[0]);
            table.push(entry);
        }
        if clear + 2 + table.len() >= 1 << width && width < MAX_WIDTH {
            width += 1;
        }
        previous = Some(string);
    }
}
