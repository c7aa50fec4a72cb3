//! NumPy's `.npy` files: a header that is a Python dictionary of three entries, and then an array's samples.
//!
//! ```text
//! \x93NUMPY, a version, a length, {'descr': '<u2', 'fortran_order': False, 'shape': (480, 640), }
//! ```
//!
//! The dictionary is read here and not by `npyz`, whose parser of Python needs a C compiler to build.

use super::array::{Array, ArraySource, MOST_CHANNELS, Samples, tuple};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::options::DecodeOptions;
use crate::base::stream::Stream;
use crate::pixel::header::Header;

const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit, which no array of plain numbers comes near.
const MAX_HEADER_LEN: usize = 10_000;
/// The samples start at a multiple of this.
const ALIGNMENT: usize = 64;

/// A file whose header has been read.
pub(crate) struct NpyFile {
    pub(crate) array: Array,
    is_fortran: bool,
    stream: Stream,
}

impl NpyFile {
    pub(crate) fn new(mut stream: Stream) -> Result<Self> {
        let mut read = |len: usize| -> Result<Vec<u8>> {
            let mut bytes = Vec::new();
            stream.read_up_to(len, &mut bytes)?;
            if bytes.len() < len {
                return Err(Error::truncated(stream.offset(), "the input ends in its header")
                    .remedy("get an undamaged copy"));
            }
            Ok(bytes)
        };
        let len_bytes = match read(MAGIC.len() + 2)?[MAGIC.len()] {
            1 => 2,
            2 | 3 => 4,
            version => {
                let cause = format!("version {version} of the .npy format is not supported");
                return Err(Error::new(ErrorKind::Unsupported, cause)
                    .at(MAGIC.len() as u64)
                    .remedy("save it with `np.lib.format.write_array(file, array, (1, 0))`"));
            }
        };
        let len = read(len_bytes)?.iter().rev().fold(0, |len, &byte| len << 8 | usize::from(byte));
        let text_start = (MAGIC.len() + 2 + len_bytes) as u64;
        let malformed = |fault: &str| {
            Error::corrupt(text_start, format!("the array's header {fault}"))
                .remedy("save it again with `np.save`")
        };
        if len > MAX_HEADER_LEN {
            return Err(malformed(&format!("has {len} bytes, too many for plain numbers")));
        }
        let text: String = String::from_utf8_lossy(&read(len)?).split_whitespace().collect();
        let text = text.replace('"', "'");
        let value = |key: &str| text.split_once(&format!("'{key}':")).map(|(_, value)| value);

        if value("descr").is_some_and(|descr| descr.starts_with('[')) {
            return Err(Error::new(ErrorKind::Unsupported, "the array holds records of fields")
                .remedy("save one field, as `array['name']`"));
        }
        let code = value("descr").and_then(|descr| enclosed(descr, '\'', '\''));
        let dtype = code.ok_or_else(|| malformed("names no dtype"))?.parse()?;
        let is_fortran = match value("fortran_order") {
            Some(order) if order.starts_with("True") => true,
            Some(order) if order.starts_with("False") => false,
            _ => return Err(malformed("names no order")),
        };
        let shape =
            value("shape").and_then(parse_shape).ok_or_else(|| malformed("has no shape"))?;
        Ok(Self { array: Array::contiguous(dtype, shape, is_fortran), is_fortran, stream })
    }

    /// See [`ArraySource::new`].
    pub(crate) fn into_source(
        self,
        range: Option<[f64; 2]>,
        options: &DecodeOptions,
    ) -> Result<ArraySource> {
        let Self { array, is_fortran, stream } = self;
        ArraySource::new(&array, range, options, |log| match is_fortran {
            true => Samples::read_whole(stream, array.byte_len(), options, log),
            false => Ok(Samples::Stream(stream)),
        })
    }
}

/// What stands between the `open` that `text` starts with and the next `close`.
fn enclosed(text: &str, open: char, close: char) -> Option<&str> {
    Some(text.strip_prefix(open)?.split_once(close)?.0)
}

fn parse_shape(text: &str) -> Option<Vec<u64>> {
    // Python 2 wrote an L after a long integer.
    let counts = enclosed(text, '(', ')')?.split_terminator(',');
    counts.map(|count| count.trim_end_matches('L').parse().ok()).collect()
}

/// The header for so many `frames` with the size and channels of `header`, whose samples NumPy calls `code`.
/// One frame has no axis for frames, and grey has none for channels unless it would then be read back wrongly.
pub(crate) fn header_bytes(header: &Header, frames: u64, code: &str) -> Vec<u8> {
    let (width, channels) = (u64::from(header.width), header.format.channels() as u64);
    let mut shape = vec![header.height.into(), width];
    if frames > 1 {
        shape.insert(0, frames);
    }
    if channels > 1 || (frames > 1 && width <= MOST_CHANNELS) {
        shape.push(channels);
    }
    let text =
        format!("{{'descr': '{code}', 'fortran_order': False, 'shape': {}, }}", tuple(&shape));
    let before_text = MAGIC.len() + 4;
    let len = (before_text + text.len() + 1).next_multiple_of(ALIGNMENT) - before_text;
    let padded = format!("{text:<0$}\n", len - 1);
    [MAGIC, &[1, 0], &(len as u16).to_le_bytes(), padded.as_bytes()].concat()
}
