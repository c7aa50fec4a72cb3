//! Whether two files show the same thing for the same time: the job behind `pixwring diff`.
//!
//! Both are played side by side as a browser would play them, so a frame that one file repeats and the
//! other holds is no difference, and nor is the colour of a fully transparent pixel.
//!
//! ```
//! use pixwring::diff::{DiffOptions, diff};
//! use pixwring::{ImageView, Input, InputOptions, PixelFormat, gif, png};
//!
//! let image = ImageView::new(2, 1, PixelFormat::Gray8, &[0, 200])?;
//! let a = Input::from_bytes("a.png", png::encode(image, &Default::default())?);
//! let b = Input::from_bytes("b.gif", gif::encode(image, &Default::default())?);
//! assert!(diff([a, b], &InputOptions::default(), &DiffOptions::default())?.is_same());
//! # Ok::<(), pixwring::Error>(())
//! ```

mod pixels;
mod playback;

use std::time::Duration;

use crate::animation::source::{Remarks, Source};
use crate::base::defect::Defect;
use crate::base::error::Result;
use crate::base::limits::Limits;
use crate::format::input::{Input, InputOptions};
use crate::format::open::{Needs, open, open_all};
use crate::format::sniff::FileType;
use crate::pixel::image::Image;
use pixels::Errors;
use playback::Playback;

/// Times closer than this are the same: no file can say a time exactly in nanoseconds.
const INSTANT: Duration = Duration::from_micros(100);

/// What counts as a difference.
#[derive(Clone, Debug)]
pub struct DiffOptions {
    tolerance: u32,
    timing: bool,
    picture: bool,
}

impl Default for DiffOptions {
    fn default() -> Self {
        Self { tolerance: 0, timing: true, picture: false }
    }
}

impl DiffOptions {
    /// Lets each sample differ by this much: out of 255, or of 65535 if either file has 16 bits.
    #[must_use]
    pub fn with_tolerance(self, tolerance: u32) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets whether time counts. If not, frames are compared one for one, whatever their delays.
    #[must_use]
    pub fn with_timing(self, timing: bool) -> Self {
        Self { timing, ..self }
    }

    /// Sets whether to draw [`Difference::picture`].
    #[must_use]
    pub fn with_picture(self, picture: bool) -> Self {
        Self { picture, ..self }
    }
}

/// How two files differ. Each pair holds the first file's value, then the second's.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Difference {
    /// Each way in which they differ. If the sizes do, nothing else is compared.
    pub reasons: Vec<Reason>,
    /// Width and height.
    pub sizes: [(u32, u32); 2],
    /// The numbers of frames.
    pub frames: [u64; 2],
    /// How long one play takes in a browser.
    pub durations: [Duration; 2],
    /// The numbers of plays, with 0 for endless.
    pub plays: [u32; 2],
    /// The first pixel that is outside the tolerance.
    pub first: Option<Mismatch>,
    /// How many pixels are, over all the pairs of frames that were compared.
    pub differing_pixels: u64,
    /// How many pixels those pairs have.
    pub compared_pixels: u64,
    /// The largest difference in any sample, tolerated or not.
    pub max_error: u32,
    /// What that and the tolerance are out of: 255 or 65535.
    pub max_value: u32,
    /// The peak signal-to-noise ratio in decibels, over red, green and blue, and alpha if any pixel is
    /// not opaque. `None` if no sample differs.
    pub psnr: Option<f64>,
    /// The first frame that differs, or else the last, in pale grey with the differing pixels red.
    pub picture: Option<Image>,
    /// The files' defects, each with the name of its file.
    pub defects: Vec<(String, Defect)>,
}

impl Difference {
    /// Whether there is no difference.
    pub fn is_same(&self) -> bool {
        self.reasons.is_empty()
    }
}

/// A way in which two files differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// In width or height.
    Size,
    /// In what they show at some moment.
    Pixels,
    /// In how long they take, or without timing in how many frames they have.
    Length,
    /// In how many times they play.
    Plays,
}

/// A pixel that differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The frame that each file shows, counting from 0.
    pub frames: [u64; 2],
    /// How far into the animation that is.
    pub time: Duration,
    /// The column.
    pub x: u32,
    /// The row.
    pub y: u32,
    /// Red, green, blue and alpha in each file.
    pub colors: [[u16; 4]; 2],
}

/// Compares two inputs.
///
/// A raw layout applies to whichever input is not an image file, and delays to whichever has no timing
/// of its own. Plays are compared only if both files have a number.
pub fn diff(
    mut inputs: [Input; 2],
    reading: &InputOptions,
    options: &DiffOptions,
) -> Result<Difference> {
    let [a, b] = &mut inputs;
    let (own_a, own_b) = (own_options(a, reading)?, own_options(b, reading)?);
    let has_plays = own_a.1 && own_b.1;
    let sources = [
        open_all(std::slice::from_mut(a), &own_a.0, Needs::PICTURES)?,
        open_all(std::slice::from_mut(b), &own_b.0, Needs::PICTURES)?,
    ];
    diff_sources(sources, &reading.decode.limits, options, has_plays)
}

/// Those of the options that apply to `input`, and whether it has a number of plays.
fn own_options(input: &mut Input, reading: &InputOptions) -> Result<(InputOptions, bool)> {
    let file_type = input.file_type()?;
    let is_image = match file_type {
        None => false,
        Some(FileType::Png | FileType::Gif | FileType::Y4m) => true,
        // A short signature can be the first pixels of a dump by chance, but a whole header cannot.
        Some(_) if reading.raw.is_some() && input.store()?.is_some() => {
            open(input, &InputOptions { raw: None, ..reading.clone() }, Needs::PICTURES).is_ok()
        }
        Some(_) => true,
    };
    let raw = reading.raw.clone().filter(|_| !is_image);
    let is_untimed = raw.is_some() || file_type == Some(FileType::Netpbm);
    let delays = if is_untimed { reading.delays.clone() } else { Vec::new() };
    Ok((
        InputOptions { raw, delays, ..reading.clone() },
        !is_untimed && file_type != Some(FileType::Y4m),
    ))
}

pub(crate) fn diff_sources(
    sources: [Box<dyn Source + '_>; 2],
    limits: &Limits,
    options: &DiffOptions,
    has_plays: bool,
) -> Result<Difference> {
    let sizes = [0, 1].map(|side| (sources[side].header().width, sources[side].header().height));
    let is_deep = sources.iter().any(|source| source.header().format.is_16_bit());
    let mut found =
        Difference { sizes, max_value: if is_deep { 65535 } else { 255 }, ..Difference::default() };
    if sizes[0] != sizes[1] {
        found.reasons.push(Reason::Size);
        return Ok(found);
    }
    let [a, b] = sources.map(|source| Playback::start(source, is_deep, limits));
    let mut sides = [a?, b?];
    let (mut errors, mut time) = (Errors::new(options.tolerance), Duration::ZERO);
    loop {
        let pictures = [sides[0].picture(), sides[1].picture()];
        let first = errors.add(pictures);
        if options.picture && found.first.is_none() {
            found.picture = Some(errors.draw(pictures));
        }
        let frames = [0, 1].map(|side| sides[side].frames - 1);
        found.first =
            found.first.or(first.map(|(x, y, colors)| Mismatch { frames, time, x, y, colors }));

        // Whichever frame ends first gives way. One that has none to give way to stays on show.
        let mut has_changed = false;
        while !has_changed && sides.iter().any(|side| !side.has_ended) {
            time = sides
                .iter()
                .filter(|side| !side.has_ended)
                .map(|side| side.elapsed)
                .min()
                .unwrap_or(time);
            for side in
                sides.iter_mut().filter(|side| !options.timing || side.elapsed <= time + INSTANT)
            {
                has_changed |= side.next_frame()?;
            }
        }
        if !has_changed {
            break;
        }
    }
    conclude(&mut found, &sides, &errors, options, has_plays);
    Ok(found)
}

fn conclude(
    found: &mut Difference,
    sides: &[Playback<'_>; 2],
    errors: &Errors,
    options: &DiffOptions,
    has_plays: bool,
) {
    found.frames = [0, 1].map(|side| sides[side].frames);
    found.durations = [0, 1]
        .map(|side| if sides[side].frames > 1 { sides[side].elapsed } else { Duration::ZERO });
    found.plays = [0, 1].map(|side| sides[side].source.header().plays);
    (found.differing_pixels, found.compared_pixels, found.max_error) =
        (errors.differing, errors.compared, errors.largest);
    found.psnr = errors.psnr(found.max_value);
    // How long and how often a picture that never changes is shown makes no difference.
    let time_counts = options.timing && sides.iter().any(|side| side.has_moved);
    let lengths_differ = match options.timing {
        true => time_counts && found.durations[0].abs_diff(found.durations[1]) > INSTANT,
        false => found.frames[0] != found.frames[1],
    };
    let plays_differ = time_counts && has_plays && found.plays[0] != found.plays[1];
    let reasons = [
        (Reason::Pixels, found.first.is_some()),
        (Reason::Length, lengths_differ),
        (Reason::Plays, plays_differ),
    ];
    found.reasons = reasons.into_iter().filter(|reason| reason.1).map(|reason| reason.0).collect();
    let mut remarks = Remarks::default();
    sides.iter().for_each(|side| side.source.remark(&mut remarks));
    found.defects = remarks.defects;
}
