//! The types that an array's samples can have, and how they become the samples of pixels.

use std::fmt;
use std::str::FromStr;

use half::f16;

use crate::base::error::{Error, ErrorKind, Result};
use crate::pixel::convert::map_pixels;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bool,
    Unsigned,
    Signed,
    Float,
}

/// The type of a sample. Parse one from NumPy's code for it, such as `<u2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dtype {
    pub(crate) kind: Kind,
    /// In bytes.
    pub(crate) size: usize,
    is_big_endian: bool,
}

impl Dtype {
    /// Whether pixels have such samples too, so that the lowest is black and the highest white.
    pub(crate) fn is_native(self) -> bool {
        matches!((self.kind, self.size), (Kind::Bool, _) | (Kind::Unsigned, 1 | 2))
    }

    /// Whether its bytes are those of a pixel's sample.
    pub(super) fn is_as_in_pixels(self) -> bool {
        self.kind == Kind::Unsigned && (self.size == 1 || (self.size == 2 && self.is_big_endian))
    }

    /// Copies samples that are [native](Self::is_native) to those of pixels.
    pub(super) fn copy(self, stored: &[u8], out: &mut [u8]) {
        match (self.kind, self.size, self.is_big_endian) {
            (Kind::Bool, ..) => map_pixels(stored, out, |[truth]| [255 * u8::from(truth != 0)]),
            (_, 2, false) => map_pixels(stored, out, |[low, high]| [high, low]),
            _ => out.copy_from_slice(stored),
        }
    }

    /// Replaces the content of `values` with the numbers in `stored`.
    pub(super) fn read(self, stored: &[u8], values: &mut Vec<f64>) {
        values.clear();
        macro_rules! read_as {
            ($number:ty, $to_double:expr) => {{
                let samples = stored.as_chunks().0.iter().copied();
                match self.is_big_endian {
                    true => values.extend(samples.map(<$number>::from_be_bytes).map($to_double)),
                    false => values.extend(samples.map(<$number>::from_le_bytes).map($to_double)),
                }
            }};
        }
        match (self.kind, self.size) {
            (Kind::Float, 2) => read_as!(f16, f64::from),
            (Kind::Float, 4) => read_as!(f32, f64::from),
            (Kind::Float, _) => read_as!(f64, f64::from),
            (Kind::Signed, 1) => read_as!(i8, f64::from),
            (Kind::Signed, 2) => read_as!(i16, f64::from),
            (Kind::Signed, 4) => read_as!(i32, f64::from),
            (Kind::Signed, _) => read_as!(i64, |value| value as f64),
            (_, 1) => read_as!(u8, f64::from),
            (_, 2) => read_as!(u16, f64::from),
            (_, 4) => read_as!(u32, f64::from),
            (_, _) => read_as!(u64, |value| value as f64),
        }
    }
}

impl FromStr for Dtype {
    type Err = Error;

    fn from_str(code: &str) -> Result<Self> {
        let refuse = |what: &str, remedy: &str| {
            let cause = format!("the array holds {what} ({code:?})");
            Err(Error::new(ErrorKind::Unsupported, cause).remedy(remedy))
        };
        let (kind, size) = match *code.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
            [b'b', b'1'] => (Kind::Bool, b'1'),
            [b'u', size @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Unsigned, size),
            [b'i', size @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Signed, size),
            [b'f', size @ (b'2' | b'4' | b'8')] => (Kind::Float, size),
            [b'O', ..] => {
                return refuse(
                    "pickled Python objects, which are never loaded since they can run code",
                    "save an array of numbers, with `np.save(file, array, allow_pickle=False)`",
                );
            }
            [b'c', ..] => {
                return refuse("complex numbers", "save `np.abs(array)` or `array.real`");
            }
            [b'f', ..] => {
                return refuse("floats of an unusual size", "save `array.astype(np.float64)`");
            }
            _ => return refuse("no plain numbers", "save booleans, integers or floats"),
        };
        let size = usize::from(size - b'0');
        if size > 1 && !code.starts_with(['<', '>']) {
            return refuse("numbers of no stated byte order", "save it again with `np.save`");
        }
        Ok(Self { kind, size, is_big_endian: code.starts_with('>') })
    }
}

/// NumPy's name for it, such as `uint16`.
impl fmt::Display for Dtype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = 8 * self.size;
        match self.kind {
            Kind::Bool => f.write_str("bool"),
            Kind::Unsigned => write!(f, "uint{bits}"),
            Kind::Signed => write!(f, "int{bits}"),
            Kind::Float => write!(f, "float{bits}"),
        }
    }
}
