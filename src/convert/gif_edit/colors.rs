//! Decides whether an edit gets its colours from `edit::thrift`, and gathers what that needs to know.

use std::collections::BTreeSet;

use crate::animation::stored::{Pixels, Reader as _, Step};
use crate::base::error::Result;
use crate::base::feed::FeedBuffer;
use crate::convert::frames::{Frames, Inputs};
use crate::convert::stages::Stages;
use crate::edit::geometry::Resampling;
use crate::edit::thrift::{Aim, Codebook, Usage};
use crate::encode::options::OutputOptions;
use crate::gif::read::Reader;
use crate::input::file::{Input, InputOptions};
use crate::pixel::palette::Palette;
use crate::quantize::Dither;

/// Our choice of how many of the input's colours serve as a yardstick.
const MOST_OLD_COLORS: usize = 1024;
/// Our choice of the mean distance in CIELAB beyond which a clip of many palettes cannot do with one.
const MOST_ERROR: f32 = 1.5;

/// Whether `options` leave it open how colours are reduced.
pub(in crate::convert) fn is_left_to_us(options: &OutputOptions) -> bool {
    let quantizing = &options.quantizing;
    let dithers = match quantizing.dither {
        Dither::None => false,
        dither => dither != Dither::default() || options.forces_dither,
    };
    let is_given = quantizing.quality.is_some() || quantizing.palette.is_some();
    !(dithers || is_given || quantizing.cuts_alpha() || options.exact)
}

pub(super) enum Choice {
    /// The frames can keep their colours.
    AllFit,
    /// One palette would show, so each frame needs its own from the quantiser.
    TooMany,
    These(Box<Codebook>),
}

/// What can be done about a result that is larger than its input.
#[derive(Clone, Copy)]
pub(super) enum Fallback {
    /// The edit has a reason to need more bytes.
    None,
    /// Keep the input's codes, and change only the colours in its tables.
    OnlyTables,
    FewerBlends,
}

pub(super) struct Reduction {
    usage: Usage,
    /// As many as were asked for, if any were.
    entries: Option<usize>,
    /// Empty unless resizing makes new ones.
    old_colors: Vec<[u8; 4]>,
    fallback: Fallback,
}

impl Reduction {
    /// `None` if no colour need change, or if that is for the quantiser. Otherwise `frames` are read once, and
    /// from then on are resized by area unless they were told how.
    pub(super) fn survey(frames: &mut Inputs<'_>, stages: Stages<'_>) -> Result<Option<Self>> {
        let Stages { reading, options, .. } = stages;
        let entries = options.quantizing.colors.filter(|&colors| colors < 256);
        if !is_left_to_us(options) {
            return Ok(None);
        }
        let (header, steps) = frames.unedited()?;
        let blends = steps.resizes() && options.edits.geometry.resampling.is_none();
        let keeps_pixels =
            !steps.resizes() || options.edits.geometry.resampling == Some(Resampling::Nearest);
        if !(blends || (keeps_pixels && entries.is_some())) {
            return Ok(None);
        }
        let mut old_colors = Vec::new();
        if blends {
            frames.average_areas();
            old_colors = header.palette().map_or(Vec::new(), |palette| palette.colors().to_vec());
            if let Some(gif) = frames.only_gif() {
                old_colors = colors_in_tables(gif, reading)?;
            }
        }
        let usage =
            Usage::of(&mut *frames.open()?.source, &reading.decode.limits, &options.control)?;
        let fallback = match blends {
            _ if steps.enlarges() || options.edits.timing.bounces => Fallback::None,
            true => Fallback::FewerBlends,
            false => Fallback::OnlyTables,
        };
        Ok(Some(Self { usage, entries, old_colors, fallback }))
    }

    pub(super) fn codebook(&self, is_frugal: bool) -> Choice {
        let entries = self.entries.unwrap_or(256);
        if self.old_colors.is_empty() && self.usage.fits(entries) {
            return Choice::AllFit;
        }
        let codebook =
            Codebook::new(&self.usage, Aim { entries, old_colors: &self.old_colors, is_frugal });
        if self.entries.is_none()
            && self.old_colors.len() > 256
            && codebook.least_error() > MOST_ERROR
        {
            return Choice::TooMany;
        }
        Choice::These(Box::new(codebook))
    }

    pub(super) fn fallback(&self) -> Fallback {
        self.fallback
    }
}

/// The first of the colours that the frames' tables offer.
fn colors_in_tables(gif: &mut Input, reading: &InputOptions) -> Result<Vec<[u8; 4]>> {
    let (mut reader, mut buffer) =
        (Reader::new(&reading.decode, Pixels::Skip), FeedBuffer::default());
    let (mut stream, mut colors) = (gif.stream()?, BTreeSet::new());
    while colors.len() < MOST_OLD_COLORS {
        match buffer.offer(|feed| reader.step(feed)) {
            Ok(Step::NeedInput) => buffer.fill_from(&mut stream)?,
            Ok(Step::FrameStart) => {
                let table = reader.rows().1.palette().map_or(&[][..], Palette::colors);
                colors.extend(table.iter().filter(|color| color[3] > 0));
            }
            // Reading the pixels will meet the same fault, and report it.
            Ok(Step::End) | Err(_) => break,
            Ok(_) => {}
        }
    }
    Ok(colors.into_iter().collect())
}
