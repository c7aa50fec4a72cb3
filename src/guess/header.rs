//! Whether a dump's header could end where a framing says that it does.
//!
//! The length of the dump and the stride leave one choice in each row: the header may be a row longer and
//! the picture a row shorter. So the rows on either side of the supposed end are judged. A header's are noise,
//! text, or a few numbers among zeros, and they have nothing in common with the picture's first.

use super::sample::{Sample, is_noise, mean};

/// The longest header that is looked for, unless two rows are longer.
pub(super) const MAX_HEADER: u64 = 1 << 13;

/// How far into a header the picture's size is looked for.
const FIELDS_LEN: u64 = 256;

/// The evidence, in bits, against a picture of `height` rows that begins at `offset`.
pub(super) fn cost(sample: &Sample, offset: u64, stride: u64, height: u64) -> f32 {
    let body = offset + (height / 2).min(MAX_HEADER / stride + 3) * stride;
    let strangeness = |at: u64| strangeness(sample, at, body, stride);
    let mut cost = strangeness(offset).unwrap_or(0.0);
    if offset == 0 {
        return cost;
    }
    if offset.checked_sub(stride).and_then(strangeness) == Some(0.0) {
        cost += 9.0;
    }
    if states(sample, offset % stride, &[height]) {
        cost -= 8.0;
    }
    // People like round numbers. One length in 2^n is such a multiple by chance.
    cost -= 0.5 * offset.trailing_zeros().min(8) as f32;
    let len = offset.min(stride);
    let jump = |at: u64| sample.distance_back(at + stride - len, len, stride);
    if let (Some(across), Some(within)) = (jump(offset), jump(offset + stride)) {
        cost += 2.0 - 6.0 * (across - within).clamp(0.0, 0.5);
    }
    cost
}

/// How unlike the row at `body` the row at `at` is, in the ways that headers are.
fn strangeness(sample: &Sample, at: u64, body: u64, stride: u64) -> Option<f32> {
    let (row, usual) = (sample.get(at, stride)?, sample.get(body, stride)?);
    let roughness = |at: u64| sample.distance_back(at + stride, stride, stride);
    let zeros = |row: &[u8]| mean(row.iter().map(|&byte| f32::from(byte == 0))).unwrap_or(0.0);
    let is_sparse = zeros(row) > 0.8 && zeros(usual) < 0.6;
    let is_rougher = roughness(at)? > roughness(body)? + 0.1;
    Some(if is_rougher && (is_noise(row) || is_wordy(row)) {
        14.0
    } else if is_sparse {
        // A row of nothing but zeros may be a black border.
        if zeros(row) == 1.0 { 4.0 } else { 14.0 }
    } else {
        0.0
    })
}

/// Whether the bytes are all printable, and have both letters and what goes between words.
fn is_wordy(bytes: &[u8]) -> bool {
    let count = |test: fn(&u8) -> bool| bytes.iter().filter(|&byte| test(byte)).count();
    let spaces = count(u8::is_ascii_whitespace);
    spaces > 0
        && spaces + count(u8::is_ascii_graphic) == bytes.len()
        && 4 * count(u8::is_ascii_alphabetic) > bytes.len()
}

/// Whether the first `len` bytes have all the `numbers`, as 16 bits in either byte order or in decimal. They must be
/// bytes that are header under any framing, since pixels could spell any number.
pub(super) fn states(sample: &Sample, len: u64, numbers: &[u64]) -> bool {
    let header = sample.get(0, len.min(FIELDS_LEN)).unwrap_or_default();
    let spellings: [fn(u64) -> Vec<u8>; 3] = [
        |number| (number as u16).to_le_bytes().into(),
        |number| (number as u16).to_be_bytes().into(),
        |number| number.to_string().into(),
    ];
    let has = |field: Vec<u8>| header.windows(field.len()).any(|bytes| bytes == field);
    spellings.iter().any(|spell| numbers.iter().all(|&number| has(spell(number))))
}
