//! The few changes that a clip needs, and the order in which they are made.

use std::ops::{Bound, RangeBounds};
use std::time::Duration;

use super::geometry::{Fit, Geometry, Resampling, Side};
use super::timing::Timing;
use crate::animation::delay::Delay;
use crate::base::error::{Error, Result};
use crate::pixel::rect::Rect;

/// Changes to the frames. They are made in this order: tiles, range, start and end, speed, rate, crop, rotation,
/// size, reversal, bounce, hold, sheet.
///
/// ```
/// use pixwring::convert::{Edits, OutputOptions, OutputType, convert};
/// use pixwring::{Delay, Input};
///
/// let edits = Edits::default().with_width_scale(0.5)?.with_bounce(true).with_hold(Delay::from_millis(900));
/// let writing = OutputOptions::new(OutputType::Gif).with_edits(edits);
/// let report = convert([Input::from_path("fixtures/bounce.gif")], &Default::default(), &writing, Vec::new())?;
/// assert_eq!((report.width, report.frames), (32, 14));
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edits {
    /// The size of one.
    pub(crate) tile: Option<Rect>,
    pub(crate) timing: Timing,
    pub(crate) geometry: Geometry,
    /// Its columns.
    pub(crate) sheet: Option<u32>,
}

fn check_scale(scale: f64) -> Result<Side> {
    if !(scale.is_finite() && scale > 0.0) {
        return Err(Error::argument(format!("a side cannot be {scale} times as long"))
            .remedy("give a share above 0"));
    }
    Ok(Side::Scaled(scale))
}

fn check_side(pixels: u32) -> Result<u32> {
    if pixels == 0 {
        return Err(Error::argument("a side cannot be 0 pixels long").remedy("make it at least 1"));
    }
    Ok(pixels)
}

impl Edits {
    /// Keeps only these frames, counting from 0. The range may run past the last.
    pub fn with_frames(mut self, frames: impl RangeBounds<u64>) -> Result<Self> {
        let first = match frames.start_bound() {
            Bound::Included(&first) => Some(first),
            Bound::Excluded(before) => before.checked_add(1),
            Bound::Unbounded => Some(0),
        };
        let last = match frames.end_bound() {
            Bound::Included(&last) => Some(last),
            Bound::Excluded(end) => end.checked_sub(1),
            Bound::Unbounded => Some(u64::MAX),
        };
        match first.zip(last) {
            Some((first, last)) if first <= last => {
                self.timing.frames = Some([first, last]);
                Ok(self)
            }
            _ => {
                Err(Error::argument("the range has no frames")
                    .remedy("give the earlier frame first"))
            }
        }
    }

    /// Plays an animation so many times as fast, from 0.001 to 1000.
    pub fn with_speed(mut self, speed: f64) -> Result<Self> {
        if !(0.001..=1000.0).contains(&speed) {
            return Err(Error::argument(format!("{speed} is not a speed"))
                .remedy("choose from 0.001 to 1000, where 2 is twice as fast"));
        }
        self.timing.speed = Some(speed);
        Ok(self)
    }

    /// Drops frames until none is shown for less than `delay`. The animation takes as long as before, to
    /// within that.
    #[must_use]
    pub fn with_shortest_delay(mut self, delay: Delay) -> Self {
        self.timing.shortest_delay = Some(delay);
        self
    }

    /// Keeps only the time from `start` on. A frame that is up then is shown for the rest of its delay.
    #[must_use]
    pub fn with_start(mut self, start: Duration) -> Self {
        self.timing.start = Some(start);
        self
    }

    /// Keeps only the time up to `end`, which may be past that of the animation.
    #[must_use]
    pub fn with_end(mut self, end: Duration) -> Self {
        self.timing.end = Some(end);
        self
    }

    /// Sets whether the frames come last first, each with its own delay. They are spooled, as
    /// [`Control::with_temporary_files`](crate::Control::with_temporary_files) says.
    #[must_use]
    pub fn with_reverse(mut self, reverses: bool) -> Self {
        self.timing.reverses = reverses;
        self
    }

    /// Sets whether the frames are played there and back, with neither end repeated. They are spooled likewise.
    #[must_use]
    pub fn with_bounce(mut self, bounces: bool) -> Self {
        self.timing.bounces = bounces;
        self
    }

    /// Sets the delay of the last frame.
    #[must_use]
    pub fn with_hold(mut self, delay: Delay) -> Self {
        self.timing.hold = Some(delay);
        self
    }

    /// Keeps only the rectangle whose top left pixel is at `x` and `y`. It must lie inside the image.
    pub fn with_crop(mut self, x: u32, y: u32, width: u32, height: u32) -> Result<Self> {
        self.geometry.crop =
            Some(Rect { x, y, width: check_side(width)?, height: check_side(height)? });
        Ok(self)
    }

    /// Turns the frames clockwise, by 0, 90, 180 or 270 degrees.
    pub fn with_rotation(mut self, degrees: u32) -> Result<Self> {
        self.geometry.orientation = match degrees {
            0 => None,
            90 => Some(6),
            180 => Some(3),
            270 => Some(8),
            _ => {
                return Err(Error::argument(format!(
                    "a frame cannot be turned by {degrees} degrees"
                ))
                .remedy("choose 90, 180 or 270, which go clockwise"));
            }
        };
        Ok(self)
    }

    /// Resizes to this width. Unless a height is set too, the shape stays the same.
    pub fn with_width(mut self, width: u32) -> Result<Self> {
        self.geometry.width = Some(Side::Pixels(check_side(width)?));
        Ok(self)
    }

    /// Resizes to this height. Unless a width is set too, the shape stays the same.
    pub fn with_height(mut self, height: u32) -> Result<Self> {
        self.geometry.height = Some(Side::Pixels(check_side(height)?));
        Ok(self)
    }

    /// As [`with_width`](Self::with_width), for so many times the width after any crop and rotation.
    pub fn with_width_scale(mut self, scale: f64) -> Result<Self> {
        self.geometry.width = Some(check_scale(scale)?);
        Ok(self)
    }

    /// As [`with_height`](Self::with_height), for so many times the height after any crop and rotation.
    pub fn with_height_scale(mut self, scale: f64) -> Result<Self> {
        self.geometry.height = Some(check_scale(scale)?);
        Ok(self)
    }

    /// Sets how pixels are made for another size. Without it that is [`Resampling::Smooth`], except from a palette
    /// image to a GIF, where areas are averaged and only the new colours are kept that pay for their bytes.
    #[must_use]
    pub fn with_resampling(mut self, resampling: Resampling) -> Self {
        self.geometry.resampling = Some(resampling);
        self
    }

    /// Sets how a frame meets a width and a height of another shape. Several inputs may then differ in size, and
    /// all get the size that the first does. Margins are transparent unless the output has a
    /// [background](crate::convert::OutputOptions::with_background).
    #[must_use]
    pub fn with_fit(mut self, fit: Fit) -> Self {
        self.geometry.fit = Some(fit);
        self
    }

    /// Takes the input for a sprite sheet, and cuts it into frames of this size, row by row. Transparent tiles that
    /// only fill up the last of several rows are left out.
    pub fn with_tiles(mut self, width: u32, height: u32) -> Result<Self> {
        self.tile = Some(Rect::sized(check_side(width)?, check_side(height)?));
        Ok(self)
    }

    /// Makes one still image of the frames, with so many in a row. Cells that are left over are transparent.
    pub fn with_sheet(mut self, columns: u32) -> Result<Self> {
        if columns == 0 {
            return Err(
                Error::argument("a sheet cannot have 0 columns").remedy("give it at least 1")
            );
        }
        self.sheet = Some(columns);
        Ok(self)
    }

    /// No edit, and this way to resample.
    pub(crate) fn only_resampling(&self) -> Self {
        Self::default().with_resampling(self.geometry.resampling.unwrap_or_default())
    }
}
