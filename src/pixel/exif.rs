//! The one field of Exif that changes how an image looks: its orientation.

const ORIENTATION_TAG: u32 = 0x0112;

/// The orientation from 2 to 8, if `exif` says that the image is to be turned or mirrored.
pub(crate) fn orientation(exif: &[u8]) -> Option<u8> {
    let number = |at: usize, len: usize| {
        let bytes = exif.get(at..at.checked_add(len)?)?.iter();
        let append = |number, &byte| number << 8 | u32::from(byte);
        Some(if exif.starts_with(b"MM") {
            bytes.fold(0, append)
        } else {
            bytes.rev().fold(0, append)
        })
    };
    let directory = number(4, 4)? as usize;
    let mut fields = (0..number(directory, 2)? as usize).map(|index| directory + 2 + 12 * index);
    let value = number(fields.find(|&field| number(field, 2) == Some(ORIENTATION_TAG))? + 8, 2)?;
    (2..=8).contains(&value).then_some(value as u8)
}

/// Exif data that holds an orientation and nothing else.
pub(crate) fn with_only(orientation: u8) -> Vec<u8> {
    let (header, one_field, no_next_directory) = (b"MM\0*\0\0\0\x08", [0, 1], [0; 4]);
    // The tag, the type of a 16-bit number, a count of one, and the value.
    let field = [0x01, 0x12, 0, 3, 0, 0, 0, 1, 0, orientation, 0, 0];
    [&header[..], &one_field, &field, &no_next_directory].concat()
}
