//! The little that we read of TIFF's structure, which is also Exif's: a chain of directories, each a
//! count, that many fields of twelve bytes, and the offset of the next.

const ORIENTATION_TAG: u32 = 0x0112;

fn number(tiff: &[u8], at: usize, len: usize) -> Option<u32> {
    let bytes = tiff.get(at..at.checked_add(len)?)?.iter();
    let append = |number, &byte| number << 8 | u32::from(byte);
    Some(if tiff.starts_with(b"MM") { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
}

/// Where the first directory's fields are.
fn fields(tiff: &[u8]) -> Option<std::ops::Range<usize>> {
    let directory = number(tiff, 4, 4).filter(|_| number(tiff, 2, 2) == Some(42))? as usize;
    let count = number(tiff, directory, 2)? as usize;
    Some(directory + 2..directory + 2 + 12 * count)
}

/// The orientation from 2 to 8, if `exif` says that the image is to be turned or mirrored.
pub(crate) fn orientation(exif: &[u8]) -> Option<u8> {
    let field =
        fields(exif)?.step_by(12).find(|&field| number(exif, field, 2) == Some(ORIENTATION_TAG))?;
    number(exif, field + 8, 2).filter(|value| (2..=8).contains(value)).map(|value| value as u8)
}

#[cfg(feature = "imports")]
pub(crate) fn has_second_page(tiff: &[u8]) -> bool {
    fields(tiff).and_then(|fields| number(tiff, fields.end, 4)).is_some_and(|next| next != 0)
}

/// Exif data that holds an orientation and nothing else.
pub(crate) fn with_only(orientation: u8) -> Vec<u8> {
    let (header, one_field, no_next_directory) = (b"MM\0*\0\0\0\x08", [0, 1], [0; 4]);
    // The tag, the type of a 16-bit number, a count of one, and the value.
    let field = [0x01, 0x12, 0, 3, 0, 0, 0, 1, 0, orientation, 0, 0];
    [&header[..], &one_field, &field, &no_next_directory].concat()
}
