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

mod antialiasing;
mod drawing;
mod options;
mod pixels;
mod playback;
mod range;
mod report;

pub use crate::metadata::table::Appearance;
pub use options::DiffOptions;
pub use report::{Difference, Mismatch, Reason};

use std::time::Duration;

use crate::animation::source::{Remarks, Source};
use crate::base::control::{Progress, Stage};
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::decode::sniff::FileType;
use crate::edit::retime::retimed;
use crate::input::file::{Input, InputOptions};
use crate::input::open::{Needs, open};
use crate::input::range::Span;
use crate::metadata::appearance::differences;
use crate::pixel::format::PixelFormat;
use crate::pixel::rect::Rect;
use drawing::Drawing;
use pixels::{Errors, Judge};
use playback::Playback;

/// Times closer than this are the same: no file can say a time exactly in nanoseconds.
const INSTANT: Duration = Duration::from_micros(100);

/// Compares two inputs.
///
/// A raw layout applies to whichever input is not an image file, and delays to whichever has no timing
/// of its own. Plays are compared only if both files have a number.
///
/// ```
/// use pixwring::diff::{DiffOptions, Reason, diff};
/// use pixwring::{ImageView, Input, InputOptions, PixelFormat, png};
///
/// let input = |pixels: &[u8]| -> pixwring::Result<Input> {
///     let image = ImageView::new(2, 1, PixelFormat::Gray8, pixels)?;
///     Ok(Input::from_bytes("render.png", png::encode(image, &Default::default())?))
/// };
/// let options = DiffOptions::default().with_tolerance(2);
/// let found = diff([input(&[10, 20])?, input(&[12, 25])?], &InputOptions::default(), &options)?;
/// assert_eq!(found.reasons, [Reason::Pixels]);
/// assert_eq!((found.first.map(|pixel| pixel.x), found.max_error), (Some(1), 5));
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn diff(
    inputs: [Input; 2],
    reading: &InputOptions,
    options: &DiffOptions,
) -> Result<Difference> {
    let (mut inputs, reading) = (inputs, &reading.under(&options.control));
    let [a_span, b_span] = range::spans(&mut inputs, reading)?;
    let [a, b] = inputs;
    let (a_name, b_name) = (a.name().to_owned(), b.name().to_owned());
    let (a, a_has_plays) = open_side(a, reading, a_span)?;
    // An import is decoded as it is opened, beside what the first input already holds.
    let beside_a = reading.beside(a.memory());
    let (b, b_has_plays) = open_side(b, &beside_a, b_span)?;
    let mut found = diff_sources(
        [a, b],
        [&a_name, &b_name],
        &reading.decode.limits,
        options,
        a_has_plays && b_has_plays,
    )?;
    for way in &found.appearance {
        let what = match way {
            Appearance::ColorProfile => "colour profile",
            Appearance::Orientation => "Exif orientation",
            Appearance::GainMap => "HDR gain map",
            Appearance::Other => "metadata",
        };
        let warning = format!(
            "{a_name} and {b_name} differ in their {what}, so they may look different; only the stored pixels are compared"
        );
        found.diagnostics.push(Diagnostic::warning(DiagnosticKind::Metadata, warning));
    }
    Ok(found)
}

/// Opens `input` with those of the options that apply to it, and says whether it has a number of plays.
fn open_side(
    mut input: Input,
    reading: &InputOptions,
    span: Option<Span>,
) -> Result<(Box<dyn Source + '_>, bool)> {
    let needs = Needs { span, ..Needs::PICTURES };
    let (file_type, as_image) = (input.file_type()?, InputOptions { raw: None, ..reading.clone() });
    let image = match file_type {
        None => None,
        // A short signature can be the first pixels of a dump by chance, but a whole header cannot.
        Some(known)
            if !matches!(known, FileType::Png | FileType::Gif | FileType::Y4m | FileType::Npy)
                && reading.raw.is_some()
                && input.store()?.is_some() =>
        {
            open(&mut input, &as_image, needs).ok()
        }
        Some(_) => Some(open(&mut input, &as_image, needs)?),
    };
    let untimed = match image {
        Some(image) if matches!(file_type, Some(FileType::Netpbm | FileType::Npy)) => image,
        Some(image) => return Ok((image, file_type != Some(FileType::Y4m))),
        None => open(&mut input, reading, needs)?,
    };
    Ok((retimed(untimed, &reading.delays), false))
}

/// Plays both to their ends. `has_plays` says whether their numbers of plays mean anything.
pub(crate) fn diff_sources(
    sources: [Box<dyn Source + '_>; 2],
    names: [&str; 2],
    limits: &Limits,
    options: &DiffOptions,
    has_plays: bool,
) -> Result<Difference> {
    let sizes = [0, 1].map(|side| (sources[side].header().width, sources[side].header().height));
    let is_deep = sources.iter().any(|source| source.header().format.is_16_bit());
    let mut found = Difference::new(sizes, if is_deep { 65535 } else { 255 });
    found.appearance = differences(sources[0].metadata(), sources[1].metadata());
    let format = PixelFormat::with(true, true, is_deep);
    if sizes[0] != sizes[1] {
        found.reasons.push(Reason::Size);
        if options.picture || options.originals {
            draw_first_frames(sources, format, limits, options)?.finish(&mut found);
        }
        return Ok(found);
    }
    let whole = Rect::sized(sizes[0].0, sizes[0].1);
    let is_still =
        |source: &dyn Source| !source.header().is_timed && source.header().frame_count == Some(1);
    let is_by_rows = sources.iter().all(|source| is_still(source.as_ref()))
        && !options.ignores_antialiasing
        && !options.originals;
    let shown = if is_by_rows { Rect::sized(whole.width, 1) } else { whole };
    check_memory(&sources, shown, Drawing::memory_for(whole, format, options), format, limits)?;

    let [a, b] = sources.map(|source| Playback::new(source, shown, format));
    let (mut sides, mut errors) = ([a?, b?], Errors::new(Judge::new(options), shown));
    let mut drawing = Drawing::new(whole, options)?;
    let play = if is_by_rows { play_rows } else { play_frames };
    found.first = play(&mut sides, &mut errors, &mut drawing, options)?;
    options.control.stop.check()?;
    drawing.finish(&mut found);
    conclude(&mut found, &sides, &errors, options, has_plays);
    hear(&mut found, &sides, names);
    Ok(found)
}

/// Checks that so much of each side can be `shown` beside the bytes that are `drawn`.
fn check_memory(
    sources: &[Box<dyn Source + '_>; 2],
    shown: Rect,
    drawn: u64,
    format: PixelFormat,
    limits: &Limits,
) -> Result<()> {
    let held = [
        sources[0].memory(),
        sources[1].memory(),
        area(shown.width, shown.height, 2 * format.bytes_per_pixel()),
        Errors::memory_for(shown),
        drawn,
    ];
    limits
        .check_memory(held.into_iter().fold(0, u64::saturating_add), "comparing the two")
        .map(drop)
}

/// Lays two pictures of different sizes over each other, with their top left corners together.
fn draw_first_frames(
    sources: [Box<dyn Source + '_>; 2],
    format: PixelFormat,
    limits: &Limits,
    options: &DiffOptions,
) -> Result<Drawing> {
    let size = |source: &dyn Source| Rect::sized(source.header().width, source.header().height);
    let both = size(sources[0].as_ref()).union(size(sources[1].as_ref()));
    check_memory(&sources, both, Drawing::memory_for(both, format, options), format, limits)?;
    let [a, b] = sources.map(|source| {
        let own = size(source.as_ref());
        Playback::new(source, own, format)
    });
    let (mut a, mut b, mut drawing) = (a?, b?, Drawing::new(both, options)?);
    a.next_frame()?;
    b.next_frame()?;
    drawing.add([a.picture(), b.picture()], &Judge::new(options))?;
    Ok(drawing)
}

/// Compares two still images without holding either.
fn play_rows(
    sides: &mut [Playback<'_>; 2],
    errors: &mut Errors,
    drawing: &mut Drawing,
    options: &DiffOptions,
) -> Result<Option<Mismatch>> {
    let (mut first, mut y) = (None, 0);
    while y < sides[0].source.header().height {
        sides.iter_mut().try_for_each(|side| side.reach_row(y))?;
        if !sides[0].has_ended && sides[0].source.rows().y == y {
            options.control.tell(sides[0].source.progress(Stage::Comparing));
        }
        options.control.stop.check()?;
        if let (false, Some(a), Some(b)) =
            (options.picture, sides[0].rows_from(y), sides[1].rows_from(y))
        {
            let skipped = errors.add_equal_rows(a, b);
            y += skipped;
            if skipped > 0 {
                continue;
            }
        }
        sides.iter_mut().for_each(|side| side.show_row(y));
        let rows = [sides[0].picture(), sides[1].picture()];
        if let Some((x, _, colors)) = errors.add(rows, &mut [rows[0].bounds()]) {
            first.get_or_insert(Mismatch { frames: [0; 2], time: Duration::ZERO, x, y, colors });
        }
        drawing.add(rows, &errors.judge)?;
        y += 1;
    }
    // Only its end shows that a file is sound.
    for side in sides {
        side.next_frame()?;
    }
    Ok(first)
}

/// Compares each pair of frames that are on show together.
fn play_frames(
    sides: &mut [Playback<'_>; 2],
    errors: &mut Errors,
    drawing: &mut Drawing,
    options: &DiffOptions,
) -> Result<Option<Mismatch>> {
    let (mut first, mut time) = (None, Duration::ZERO);
    for side in &mut *sides {
        side.next_frame()?;
    }
    loop {
        let place = (sides[0].frames.saturating_sub(1), sides[0].source.header().frame_count);
        options.control.tell(Progress::at(Stage::Comparing, place, (0, 1)));
        let mut changed: Vec<_> =
            sides.iter_mut().flat_map(|side| side.changed.drain(..)).collect();
        let pictures = [sides[0].picture(), sides[1].picture()];
        if let Some((x, y, colors)) = errors.add(pictures, &mut changed)
            && first.is_none()
        {
            let frames = [0, 1].map(|side| sides[side].frames - 1);
            first = Some(Mismatch { frames, time, x, y, colors });
            drawing.add(pictures, &errors.judge)?;
        }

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
    if first.is_none() {
        drawing.add([sides[0].picture(), sides[1].picture()], &errors.judge)?;
    }
    Ok(first)
}

fn conclude(
    found: &mut Difference,
    sides: &[Playback<'_>; 2],
    errors: &Errors,
    options: &DiffOptions,
    has_plays: bool,
) {
    // Some metadata comes after the pixels.
    found.appearance = differences(sides[0].source.metadata(), sides[1].source.metadata());
    found.frames = [0, 1].map(|side| sides[side].frames);
    found.durations = [0, 1]
        .map(|side| if sides[side].frames > 1 { sides[side].elapsed } else { Duration::ZERO });
    found.plays = [0, 1].map(|side| sides[side].source.header().plays);
    (found.differing_pixels, found.compared_pixels, found.max_error) =
        (errors.differing(), errors.compared, errors.largest);
    found.antialiased_pixels = errors.antialiased();
    found.psnr = errors.psnr(found.max_value);
    // How long and how often a picture that never changes is shown makes no difference.
    let time_counts = options.timing && sides.iter().any(|side| side.has_moved);
    let lengths_differ = match options.timing {
        true => time_counts && found.durations[0].abs_diff(found.durations[1]) > INSTANT,
        false => found.frames[0] != found.frames[1],
    };
    let plays_differ = time_counts && has_plays && found.plays[0] != found.plays[1];
    let reasons = [
        (Reason::Pixels, !options.allowance.covers(errors.differing(), errors.compared)),
        (Reason::Length, lengths_differ),
        (Reason::Plays, plays_differ),
    ];
    found.reasons = reasons.into_iter().filter(|reason| reason.1).map(|reason| reason.0).collect();
}

/// Takes what each side has to say, once it has been read.
fn hear(found: &mut Difference, sides: &[Playback<'_>; 2], names: [&str; 2]) {
    for (index, side) in sides.iter().enumerate() {
        let mut remarks = Remarks::default();
        side.source.remark(&mut remarks);
        found.defects[index] = remarks.defects.into_iter().map(|(_, defect)| defect).collect();
        for (kind, obstacle, handling) in remarks.losses {
            remarks.said.warn(DiagnosticKind::Loss(kind), format!("{obstacle}; {handling}"));
        }
        let said = found.defects[index].iter().map(Diagnostic::from).chain(remarks.said.into_vec());
        found.diagnostics.extend(said.map(|said| said.in_file(names[index])));
    }
}
