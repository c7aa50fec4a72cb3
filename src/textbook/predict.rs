//! Prediction, which turns an image's bytes into small differences before a coder sees them.

use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::filter::{Filter, plain};

/// What a byte is expected to be. Parse one from `left`, `sub`, `up`, `average` or `paeth`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Predictor {
    /// The same byte of the pixel before, even if that ends the row above.
    Left,
    /// The same byte of the pixel to the left. This and the rest are PNG's filters, for which all
    /// that is outside the image is zero.
    Sub,
    /// The byte above.
    Up,
    /// The mean of those two.
    Average,
    /// Whichever of left, above and above left is nearest to left + above - above left.
    Paeth,
}

impl Predictor {
    /// In the order of their numbers in the container, from 1.
    pub(super) const ALL: [Self; 5] = [Self::Sub, Self::Up, Self::Average, Self::Paeth, Self::Left];

    /// Its name, in lower case.
    pub fn name(self) -> &'static str {
        self.filter().map_or("left", Filter::name)
    }

    pub(super) fn number(self) -> u32 {
        Self::ALL.iter().take_while(|&&other| other != self).count() as u32 + 1
    }

    fn filter(self) -> Option<Filter> {
        match self {
            Self::Left => None,
            Self::Sub => Some(Filter::Sub),
            Self::Up => Some(Filter::Up),
            Self::Average => Some(Filter::Average),
            Self::Paeth => Some(Filter::Paeth),
        }
    }
}

impl FromStr for Predictor {
    type Err = Error;

    /// Ignores letter case.
    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_ascii_lowercase().replace("avg", "average");
        Self::ALL.into_iter().find(|known| known.name() == name).ok_or_else(|| {
            Error::argument(format!("{text:?} is not a predictor"))
                .remedy("choose from left, sub, up, average, paeth")
        })
    }
}

impl fmt::Display for Predictor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A predictor, and the shape of the image that it works on.
///
/// ```
/// use pixwring::textbook::{self, CompressOptions, Method, Prediction, Predictor};
///
/// // A grey ramp has every value equally often, but each row is like the last.
/// let ramp: Vec<u8> = (0..64).flat_map(|_| 0..=255).collect();
/// let prediction = Prediction::new(Predictor::Up, 1, 256)?;
/// let options = CompressOptions::new(Method::Huffman).with_prediction(prediction);
/// let file = textbook::compress(&ramp, &options)?;
/// assert!(file.len() < ramp.len() / 4);
/// assert_eq!(textbook::decompress(&file, &Default::default())?, ramp);
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prediction {
    pub(super) predictor: Predictor,
    pub(super) pixel_bytes: u32,
    pub(super) row_bytes: u32,
}

impl Prediction {
    /// For pixels of so many bytes, or 1 if they are smaller, in rows of so many. Fails if either is 0.
    pub fn new(predictor: Predictor, pixel_bytes: u32, row_bytes: u32) -> Result<Self> {
        if pixel_bytes == 0 || row_bytes == 0 {
            return Err(
                Error::argument("a pixel or a row has no bytes").remedy("give each at least 1")
            );
        }
        Ok(Self { predictor, pixel_bytes, row_bytes })
    }

    /// Replaces `data`, which starts `offset` bytes into the image, by its differences.
    pub(crate) fn apply(self, data: &mut [u8], offset: u64) {
        // Going backwards leaves each byte's neighbours as they were.
        for at in (0..data.len()).rev() {
            data[at] = data[at].wrapping_sub(self.predict(data, at, offset));
        }
    }

    pub(crate) fn undo(self, data: &mut [u8], offset: u64) {
        for at in 0..data.len() {
            data[at] = data[at].wrapping_add(self.predict(data, at, offset));
        }
    }

    /// Whatever lies before `data` counts as zero.
    fn predict(self, data: &[u8], at: usize, offset: u64) -> u8 {
        let back =
            |distance: u64| (at as u64).checked_sub(distance).map_or(0, |at| data[at as usize]);
        let (pixel, row) = (u64::from(self.pixel_bytes), u64::from(self.row_bytes));
        let starts_a_row = || (offset + at as u64) % row < pixel;
        match self.predictor.filter() {
            None => back(pixel),
            Some(filter) if starts_a_row() => plain::predict(filter, 0, back(row), 0),
            Some(filter) => plain::predict(filter, back(pixel), back(row), back(row + pixel)),
        }
    }
}
