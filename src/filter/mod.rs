//! PNG's five filters (PNG specification, section 9), both ways.
//!
//! A filter replaces each byte by its difference from a prediction. The prediction comes from the
//! same channel of up to three neighbours: `left`, `above` and `corner` (above and to the left),
//! each zero outside the image. `plain` is the definition, and the twin of everything else here.

mod apply;
mod choose;
pub(crate) mod plain;
mod predict;
mod repeats;
mod undo;
mod wavefront;

pub(crate) use choose::{RowFilterer, Strategy};
pub(crate) use undo::{PADDING, unfilter_rows};

/// One of PNG's ways to predict a byte from its neighbours. The format has these five and no others.
///
/// ```
/// use pixwring::png::{self, EncodeOptions, Filter};
/// use pixwring::{ImageView, PixelFormat};
///
/// let ramp: Vec<u8> = (0..=255).collect();
/// let image = ImageView::new(256, 1, PixelFormat::Gray8, &ramp)?;
/// let encode = |filter| png::encode(image, &EncodeOptions::default().with_filter(filter));
/// assert!(encode(Filter::Sub)?.len() < encode(Filter::None)?.len());
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    /// No prediction. Usually best for palette images.
    None,
    /// The pixel to the left.
    Sub,
    /// The pixel above.
    Up,
    /// The mean of those two.
    Average,
    /// Whichever of left, above and above-left is nearest to `left + above - above-left`.
    Paeth,
}

impl Filter {
    /// All five, each at the index of the byte that names it in a file.
    pub const ALL: [Self; 5] = [Self::None, Self::Sub, Self::Up, Self::Average, Self::Paeth];

    /// The name in lower case.
    pub fn name(self) -> &'static str {
        ["none", "sub", "up", "average", "paeth"][self as usize]
    }
}

#[cfg(test)]
mod tests;
