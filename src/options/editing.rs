//! The options that edit a clip.

use std::ops::RangeInclusive;

use pixwring::Delay;
use pixwring::convert::{Edits, Resampling};

use super::values;
use crate::base::error::Result;

#[derive(clap::Args)]
#[command(next_help_heading = "Edits")]
pub(crate) struct EditArgs {
    /// Keep only these frames, counting from 0, such as 10-59, 10- or -59
    #[arg(long, value_name = "FIRST-LAST", allow_hyphen_values = true, conflicts_with = "frame", value_parser = values::frames)]
    frames: Option<RangeInclusive<u64>>,
    /// Play so many times as fast, such as 2 or 0.5
    #[arg(long, value_name = "FACTOR", value_parser = values::speed)]
    speed: Option<f64>,
    /// Drop frames down to so many a second
    #[arg(long, value_name = "N", value_parser = values::frame_rate)]
    max_fps: Option<Delay>,
    /// Keep only this rectangle, such as 640x480+100+50, before any resizing
    #[arg(long, value_name = "WxH+X+Y", value_parser = values::crop)]
    crop: Option<[u32; 4]>,
    /// Resize to this width; alone, it keeps the shape
    #[arg(long, value_name = "PIXELS")]
    width: Option<u32>,
    /// Resize to this height; alone, it keeps the shape
    #[arg(long, value_name = "PIXELS")]
    height: Option<u32>,
    /// How to resize: smooth, or nearest to keep pixel art sharp [default: smooth]
    #[arg(long, value_name = "MODE", value_parser = values::named::<Resampling>)]
    resample: Option<Resampling>,
}

impl EditArgs {
    pub(crate) fn edits(&self) -> Result<Edits> {
        let mut edits = Edits::default().with_resampling(self.resample.unwrap_or_default());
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
        if let Some(width) = self.width {
            edits = edits.with_width(width)?;
        }
        if let Some(height) = self.height {
            edits = edits.with_height(height)?;
        }
        Ok(edits)
    }
}
