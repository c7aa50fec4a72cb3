//! The options that edit a clip.

use std::ops::RangeInclusive;
use std::time::Duration;

use pixwring::Delay;
use pixwring::convert::{Edits, Fit, Resampling};

use super::values::{self, Length};
use crate::base::error::Result;

#[derive(clap::Args)]
#[command(next_help_heading = "Edits")]
pub(crate) struct EditArgs {
    /// Keep only these frames, counting from 0, such as 10-59, 10- or -59
    #[arg(long, value_name = "FIRST-LAST", allow_hyphen_values = true, conflicts_with = "frame", value_parser = values::frames)]
    frames: Option<RangeInclusive<u64>>,
    /// Keep only the time from here on, such as 1.5 or 0:07
    #[arg(long, value_name = "SECONDS", conflicts_with_all = ["frame", "frames"], value_parser = values::moment)]
    start: Option<Duration>,
    /// Keep only the time up to here
    #[arg(long, value_name = "SECONDS", conflicts_with_all = ["frame", "frames"], value_parser = values::moment)]
    end: Option<Duration>,
    /// Play so many times as fast, such as 2 or 0.5
    #[arg(long, value_name = "FACTOR", value_parser = values::speed)]
    speed: Option<f64>,
    /// Drop frames down to so many a second
    #[arg(long, value_name = "N", value_parser = values::frame_rate)]
    max_fps: Option<Delay>,
    /// Play backwards
    #[arg(long, conflicts_with = "frame")]
    reverse: bool,
    /// Play there and back, with neither end repeated
    #[arg(long, conflicts_with = "frame")]
    bounce: bool,
    /// Show the last frame for so many milliseconds
    #[arg(long, value_name = "MS", value_parser = values::delay)]
    hold: Option<Delay>,
    /// Keep only this rectangle, such as 640x480+100+50, before any rotating or resizing
    #[arg(long, value_name = "WxH+X+Y", value_parser = values::crop)]
    crop: Option<[u32; 4]>,
    /// Turn clockwise, before any resizing
    #[arg(long, value_name = "90|180|270", allow_negative_numbers = true, value_parser = values::degrees)]
    rotate: Option<u32>,
    /// Resize to this width, such as 480 or 50%; alone, it keeps the shape
    #[arg(long, value_name = "PIXELS", value_parser = values::length)]
    width: Option<Length>,
    /// Resize to this height, such as 270 or 50%; alone, it keeps the shape
    #[arg(long, value_name = "PIXELS", value_parser = values::length)]
    height: Option<Length>,
    /// How each frame meets --width and --height, or the size of the first: contain, cover or stretch
    #[arg(long, value_name = "MODE", value_parser = values::named::<Fit>)]
    pub(super) fit: Option<Fit>,
    /// How to resize: smooth, linear-light, or nearest to keep pixel art sharp [default: smooth; from a palette to GIF, with few new colours]
    #[arg(long, value_name = "MODE", value_parser = values::named::<Resampling>)]
    resample: Option<Resampling>,
    /// Cut a sprite sheet into frames of this size, before any other edit
    #[arg(long, value_name = "WxH", value_parser = values::tile)]
    tile: Option<[u32; 2]>,
    /// Lay the frames out as a sprite sheet, after every other edit
    #[arg(long, value_name = "COLUMNS")]
    sheet: Option<u32>,
}

impl EditArgs {
    pub(crate) fn edits(&self) -> Result<Edits> {
        let mut edits = Edits::default().with_reverse(self.reverse).with_bounce(self.bounce);
        if let Some(frames) = &self.frames {
            edits = edits.with_frames(frames.clone())?;
        }
        if let Some(speed) = self.speed {
            edits = edits.with_speed(speed)?;
        }
        if let Some(delay) = self.max_fps {
            edits = edits.with_shortest_delay(delay);
        }
        if let Some([width, height, x, y]) = self.crop {
            edits = edits.with_crop(x, y, width, height)?;
        }
        if let Some(start) = self.start {
            edits = edits.with_start(start);
        }
        if let Some(end) = self.end {
            edits = edits.with_end(end);
        }
        if let Some(delay) = self.hold {
            edits = edits.with_hold(delay);
        }
        if let Some(degrees) = self.rotate {
            edits = edits.with_rotation(degrees)?;
        }
        edits = match self.width {
            Some(Length::Pixels(width)) => edits.with_width(width)?,
            Some(Length::Scale(scale)) => edits.with_width_scale(scale)?,
            None => edits,
        };
        edits = match self.height {
            Some(Length::Pixels(height)) => edits.with_height(height)?,
            Some(Length::Scale(scale)) => edits.with_height_scale(scale)?,
            None => edits,
        };
        if let Some(fit) = self.fit {
            edits = edits.with_fit(fit);
        }
        if let Some(resampling) = self.resample {
            edits = edits.with_resampling(resampling);
        }
        if let Some([width, height]) = self.tile {
            edits = edits.with_tiles(width, height)?;
        }
        if let Some(columns) = self.sheet {
            edits = edits.with_sheet(columns)?;
        }
        Ok(edits)
    }
}
