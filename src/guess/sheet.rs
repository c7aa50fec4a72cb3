//! Draws the guesses as a contact sheet: a row for each, with its alternative beside it.

use std::slice;

use super::report::Guess;
use super::sample::Sample;
use crate::base::error::Result;
use crate::base::limits::area;
use crate::base::options::DecodeOptions;
use crate::edit::edits::Edits;
use crate::edit::geometry::Resampling;
use crate::input::file::{Input, InputOptions};
use crate::input::open::{Needs, open};
use crate::input::range::Span;
use crate::pixel::font::{self, GLYPH_HEIGHT};
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::raw::FloatRange;

/// The most room that one picture gets.
const TILE_WIDTH: u32 = 480;
const TILE_HEIGHT: u32 = 320;
const GAP: u32 = 12;
/// The side of one dot of a caption, in pixels.
const DOT: u32 = 2;
const CAPTION_HEIGHT: u32 = (GLYPH_HEIGHT + 3) * DOT;
const PAPER: u8 = 48;
const INK: [u8; 3] = [240; 3];

pub(super) fn draw(sample: &Sample, guesses: &[Guess], options: &DecodeOptions) -> Result<Image> {
    let shown: Vec<_> = guesses.iter().map(|guess| first_frame(sample, guess)).collect();
    let columns = if guesses.iter().any(|guess| guess.alternative.is_some()) { 2 } else { 1 };
    let row_height = |frame: &Guess| CAPTION_HEIGHT + tile_size(frame).1 + GAP;
    let width = GAP + columns * (TILE_WIDTH + GAP);
    let height = GAP + shown.iter().map(row_height).sum::<u32>();
    // A frame is copied out of the sample to be read.
    let held = 2 * sample.bytes.len() as u64 + area(width, height, 3);
    options.limits.check_memory(held, "the contact sheet")?;
    let options = options.clone().with_limits(options.limits.beside(held));
    let mut sheet = Image::zeroed(width, height, PixelFormat::Rgb8, None)?;
    sheet.bytes_mut().fill(PAPER);

    let mut top = GAP;
    for (rank, (guess, frame)) in (1..).zip(guesses.iter().zip(&shown)) {
        write(&mut sheet, GAP, top, &caption(rank, guess));
        paint(&mut sheet, GAP, top + CAPTION_HEIGHT, sample, frame, &options)?;
        if let Some(format) = frame.alternative {
            let (left, other) = (2 * GAP + TILE_WIDTH, Guess { format, ..frame.clone() });
            write(&mut sheet, left, top, &format!("or {format}"));
            paint(&mut sheet, left, top + CAPTION_HEIGHT, sample, &other, &options)?;
        }
        top += row_height(frame);
    }
    Ok(sheet)
}

fn caption(rank: u32, guess: &Guess) -> String {
    let mut caption = format!("{rank}  {}", guess.raw());
    if guess.is_padded() {
        caption += &format!("  stride {}", guess.stride);
    }
    if guess.offset > 0 {
        caption += &format!("  offset {}", guess.offset);
    }
    caption
}

fn write(sheet: &mut Image, left: u32, top: u32, text: &str) {
    for (x, y) in font::dots(text).filter(|&(x, _)| (x + 1) * DOT <= TILE_WIDTH) {
        for row in top + y * DOT..top + (y + 1) * DOT {
            let pixels = sheet.row_mut(row).as_chunks_mut().0;
            pixels[(left + x * DOT) as usize..][..DOT as usize].fill(INK);
        }
    }
}

/// The first frame that the sample has all of. If a frame is larger than the sample, this is as many rows as
/// there are, and of several planes only the luma.
fn first_frame(sample: &Sample, guess: &Guess) -> Guess {
    let first_start =
        |step: u64| guess.offset + sample.start.saturating_sub(guess.offset).next_multiple_of(step);
    let frame_len = guess.format.frame_len(guess.width, guess.height, guess.stride);
    // The last row may lack its padding.
    if first_start(frame_len) + frame_len < sample.end() + guess.stride {
        return Guess { offset: first_start(frame_len), ..guess.clone() };
    }
    let offset = first_start(2 * guess.stride);
    let rows = (sample.end().saturating_sub(offset) / guess.stride).clamp(1, guess.height.into());
    let part = Guess { offset, height: rows as u32, ..guess.clone() };
    if frame_len == guess.stride * u64::from(guess.height) {
        return part;
    }
    let luma = if guess.format.pixels.is_16_bit() { "gray16le" } else { "gray" };
    Guess { format: luma.parse().unwrap_or(guess.format), alternative: None, ..part }
}

/// A small picture is enlarged by a whole number, and a large one shrunk to fit.
fn tile_size(frame: &Guess) -> (u32, u32) {
    let (width, height) = (f64::from(frame.width), f64::from(frame.height));
    let fit = (f64::from(TILE_WIDTH) / width).min(f64::from(TILE_HEIGHT) / height);
    let scale = if fit > 1.0 { fit.floor() } else { fit };
    ((width * scale).round().max(1.0) as u32, (height * scale).round().max(1.0) as u32)
}

fn paint(
    sheet: &mut Image,
    left: u32,
    top: u32,
    sample: &Sample,
    frame: &Guess,
    options: &DecodeOptions,
) -> Result<()> {
    let len = frame.format.frame_len(frame.width, frame.height, frame.stride) as usize;
    let rest = sample.bytes.get((frame.offset - sample.start) as usize..).unwrap_or_default();
    let mut bytes = vec![0; len];
    bytes[..len.min(rest.len())].copy_from_slice(&rest[..len.min(rest.len())]);
    let mut input = Input::nameless(bytes);
    let mut reading = InputOptions::default().with_decoding(options.clone());
    reading = reading.with_raw(frame.layout()?.with_offset(0));
    if frame.needs_range {
        reading = reading.with_range(FloatRange::Auto)?;
    }
    let span = Span::of(slice::from_mut(&mut input), &reading, false)?;
    let source = open(&mut input, &reading, Needs { span, ..Needs::PICTURES })?;

    let (width, height) = tile_size(frame);
    let resampling = if width > frame.width { Resampling::Nearest } else { Resampling::Smooth };
    let edits =
        Edits::default().with_width(width)?.with_height(height)?.with_resampling(resampling);
    let mut source = edits.geometry.apply(source, &options.limits)?;
    while source.advance()? {
        let rows = source.rows();
        for y in 0..rows.pixels.height() {
            let place =
                &mut sheet.row_mut(top + rows.y + y)[3 * left as usize..][..3 * width as usize];
            rows.pixels.convert_row(y, place, PixelFormat::Rgb8);
        }
    }
    Ok(())
}
