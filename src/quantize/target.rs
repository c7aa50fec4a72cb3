//! The target of quantising: a picture, what it is drawn over, and its flat colours.
//!
//! It holds nothing for each pixel. A [`Band`](super::band::Band) works that out for the rows that it is given,
//! which are few enough to stay in the cache.

use std::ops::Range;

use super::color::{Rgba, pixels};
use super::denoise::{Over, span_of};
use super::exact::Colors;
use super::flats::flat_colors;
use super::tuning::Tuning;
use crate::pixel::view::ImageView;

pub(crate) struct Target<'a> {
    pub(super) picture: ImageView<'a>,
    pub(super) over: Option<Over<'a>>,
    /// Where it lies on the canvas.
    pub(crate) origin: [usize; 2],
    pub(super) flats: Colors,
    /// Whether a transparent pixel is shown by skipping it, as in GIF, and not by an entry of the palette.
    pub(crate) skips_transparent: bool,
    /// For each row, how many pixels may have to be drawn.
    pub(super) to_draw: Vec<usize>,
}

impl<'a> Target<'a> {
    /// For an RGBA `picture` in which every transparent pixel is all zeros. `over` is for a frame that
    /// is drawn over others.
    pub(crate) fn new(picture: ImageView<'a>, over: Option<Over<'a>>, tuning: &Tuning) -> Self {
        let count =
            |moved: &[u8]| moved.iter().map(|&moved| u32::from(moved)).sum::<u32>() as usize;
        let to_draw = match &over {
            Some(over) => over.moved.rows().map(count).collect(),
            None => vec![picture.width() as usize; picture.height() as usize],
        };
        let flats = Colors::of(&flat_colors(picture, &to_draw, tuning));
        Self { picture, over, origin: [0; 2], flats, skips_transparent: false, to_draw }
    }

    pub(super) fn width(&self) -> usize {
        self.picture.width() as usize
    }

    pub(crate) fn has_transparent(&self) -> bool {
        self.flats.index_of([0; 4]).is_some()
    }

    /// The part of a row outside which every pixel must be skipped.
    pub(super) fn span(&self, y: u32) -> Range<usize> {
        self.over.as_ref().map_or(0..self.width(), |over| span_of(over.moved.row(y)))
    }

    /// The colours of the picture where it is to be drawn, if there are from one to `most`.
    pub(crate) fn few_colors(&self, most: usize) -> Option<Vec<Rgba>> {
        let drawn = (0..self.picture.height()).flat_map(|y| {
            let (row, moved) =
                (pixels(self.picture.row(y)), self.over.as_ref().map(|over| over.moved.row(y)));
            self.span(y).filter(move |&x| moved.is_none_or(|moved| moved[x] > 0)).map(|x| &row[x])
        });
        let colors = Colors::of_all(drawn.filter(|pixel| pixel[3] > 0), most)?;
        Some(colors.list().to_vec()).filter(|colors| !colors.is_empty())
    }
}
