//! Mends an APNG that was written before its number of frames was known.

use std::io::{self, Read, Write};

use crate::png::chunk::{SIGNATURE, write_chunk};
use crate::png::ihdr::Ihdr;

/// Copies a file of our own, in which `acTL` directly follows `IHDR`, declaring `frames`.
pub(crate) fn copy_with_frame_count(
    draft: &mut impl Read,
    out: &mut impl Write,
    frames: u32,
) -> io::Result<()> {
    let (mut start, mut actl) = ([0; SIGNATURE.len() + 12 + Ihdr::LEN], [0; 12 + 8]);
    draft.read_exact(&mut start)?;
    draft.read_exact(&mut actl)?;
    out.write_all(&start)?;
    write_chunk(out, b"acTL", &[&frames.to_be_bytes(), &actl[12..16]])?;
    io::copy(draft, out).map(drop)
}
