//! A global palette: one for a whole animation, which is all that an APNG can have.
//!
//! It takes two passes. A [`Survey`] gathers one histogram of all the frames and chooses the palette, and a
//! [`Remapper`] then remaps each frame to it, with temporal denoising.

use super::denoise::{Lookahead, Moved};
use super::exact::{Colors, indices_in};
use super::histogram::Histogram;
use super::remap::Coder;
use super::target::Target;
use super::tuning::Tuning;
use super::{QuantizeOptions, palette, with_transparent_entry};
use crate::base::error::Result;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;

/// Our choice: from this many entries, one is better spent on leaving pixels as they are.
const SPARES_ONE_FROM: usize = 16;

/// Pictures here are as [`picture_of`](super::picture_of) makes them.
pub(crate) struct Survey {
    /// `None` once there are too many.
    exact: Option<Colors>,
    histogram: Histogram,
    tuning: Tuning,
}

impl Survey {
    pub(crate) fn new(tuning: Tuning) -> Self {
        Self { exact: Some(Colors::new()), histogram: Histogram::new(&tuning), tuning }
    }

    pub(crate) fn add(&mut self, picture: ImageView<'_>) {
        let mut pixels = picture.rows().flat_map(|row| row.as_chunks().0);
        self.exact.take_if(|colors| !pixels.all(|&pixel| colors.index_or_add(pixel).is_some()));
        let target = Target::new(picture, None, &self.tuning);
        self.histogram.add(&target, &self.tuning);
    }

    /// The palette of `options`, or else one for the pictures. Where it can, it has a transparent entry.
    pub(crate) fn finish(self, options: &QuantizeOptions) -> Palette {
        let (has_transparent, most) =
            (self.histogram.flats.contains_key(&[0; 4]), self.tuning.colors);
        if let Some(palette) = &options.palette {
            return Palette::of(with_transparent_entry(palette, has_transparent));
        }
        let mut colors = match self.exact.filter(|colors| colors.list().len() <= most) {
            Some(colors) => colors.list().to_vec(),
            // A remapper needs one index beyond the palette.
            None => palette::choose(
                &self.histogram,
                most.min(255) - usize::from(!has_transparent && most >= SPARES_ONE_FROM),
                &self.tuning,
            ),
        };
        colors.extend((!has_transparent && colors.len() < most).then_some([0; 4]));
        Palette::of(palette::sorted(colors))
    }
}

pub(crate) struct Remapper {
    palette: Palette,
    tuning: Tuning,
    last: Option<LastFrame>,
}

struct LastFrame {
    indexed: Image,
    /// The source of each pixel when it was last considered.
    basis: Image,
}

impl Remapper {
    pub(crate) fn new(palette: Palette, tuning: Tuning) -> Self {
        Self { palette, tuning, last: None }
    }

    /// The next frame, whole.
    pub(crate) fn remap(&mut self, lookahead: &Lookahead<'_>) -> Result<ImageView<'_>> {
        let (picture, colors) = (lookahead.picture.to_image(), self.palette.colors());
        let exact = self
            .tuning
            .tries_exact()
            .then(|| indices_in(colors, picture.as_bytes().as_chunks().0))
            .flatten();
        let (indices, basis) = match (exact, self.last.take()) {
            (Some(indices), _) => (indices, picture),
            (None, None) => {
                let target = Target::new(lookahead.picture, None, &self.tuning);
                (target.remap(colors, None, Coder::Deflate, &self.tuning).indices, picture)
            }
            (None, Some(LastFrame { indexed: last, mut basis })) => {
                let (shown, transparent) =
                    (last.view().convert(PixelFormat::Rgba8)?, u8::try_from(colors.len()).ok());
                let whole = shown.view().bounds();
                let moved = Moved::find(lookahead.picture, &mut basis, whole, &self.tuning);
                let over = moved.over(shown.view(), lookahead, whole);
                let target = Target::new(lookahead.picture, Some(over), &self.tuning);
                let mut indices =
                    target.remap(colors, transparent, Coder::Deflate, &self.tuning).indices;
                for (index, &old) in indices.iter_mut().zip(last.as_bytes()) {
                    *index = if Some(*index) == transparent { old } else { *index };
                }
                (indices, basis)
            }
        };
        let (width, height) = (lookahead.picture.width(), lookahead.picture.height());
        let frame = Image::from_parts(
            width,
            height,
            PixelFormat::Indexed8,
            indices,
            Some(self.palette.clone()),
        );
        Ok(self.last.insert(LastFrame { indexed: frame, basis }).indexed.view())
    }
}
