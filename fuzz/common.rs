//! What the fuzz targets share.

use pixwring::{DecodeOptions, Limits, Strictness};

/// Small enough that every run is quick.
pub fn limits() -> Limits {
    Limits::default()
        .with_max_pixels(1 << 14)
        .with_max_total_pixels(1 << 17)
        .with_max_memory(1 << 20)
}

pub fn options(strictness: Strictness) -> DecodeOptions {
    DecodeOptions::default().with_limits(limits()).with_strictness(strictness)
}

/// Gives each whole chunk of a PNG its right CRC, which a fuzzer would never find.
pub fn mend_crcs(data: &[u8]) -> Vec<u8> {
    let (mut file, mut at) = (data.to_vec(), 8);
    while let Some(&len) =
        file.get(at..).and_then(|rest| rest.first_chunk()).filter(|_| data.starts_with(b"\x89PNG"))
    {
        let end = at + 8 + u32::from_be_bytes(len) as usize;
        if end + 4 > file.len() {
            break;
        }
        let crc = crc32fast::hash(&file[at + 4..end]);
        file[end..end + 4].copy_from_slice(&crc.to_be_bytes());
        at = end + 4;
    }
    file
}
