//! The few changes that a clip needs, and the order in which they are made.

use std::ops::{Bound, RangeBounds};
use std::str::FromStr;

use super::pace::Pace;
use super::pick::Pick;
use super::reshape::Reshape;
use super::resize::Resize;
use crate::animation::delay::Delay;
use crate::animation::source::Source;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, area};
use crate::pixel::rect::Rect;

/// How pixels are made for another size. Parse one from its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resampling {
    /// From those around, by a Catmull-Rom curve.
    #[default]
    Smooth,
    /// From the nearest one alone, which keeps pixel art sharp and its palette as it is.
    Nearest,
}

impl FromStr for Resampling {
    type Err = Error;

    /// Ignores letter case.
    fn from_str(text: &str) -> Result<Self> {
        match &text.trim().to_ascii_lowercase()[..] {
            "smooth" => Ok(Self::Smooth),
            "nearest" => Ok(Self::Nearest),
            _ => Err(Error::argument(format!("{text:?} is not a way to resample"))
                .remedy("choose from smooth, nearest")),
        }
    }
}

/// Changes to the frames. They are made in this order: range, speed, rate, crop, size.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edits {
    /// The first and the last.
    frames: Option<[u64; 2]>,
    speed: Option<f64>,
    shortest_delay: Option<Delay>,
    crop: Option<Rect>,
    width: Option<u32>,
    height: Option<u32>,
    resampling: Resampling,
}

fn check_side(pixels: u32) -> Result<u32> {
    if pixels == 0 {
        return Err(Error::argument("a side cannot be 0 pixels long").remedy("make it at least 1"));
    }
    Ok(pixels)
}

impl Edits {
    /// Keeps only these frames, counting from 0. The range may run past the last.
    pub fn with_frames(self, frames: impl RangeBounds<u64>) -> Result<Self> {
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
                Ok(Self { frames: Some([first, last]), ..self })
            }
            _ => {
                Err(Error::argument("the range has no frames")
                    .remedy("give the earlier frame first"))
            }
        }
    }

    /// Plays an animation so many times as fast, from 0.001 to 1000.
    pub fn with_speed(self, speed: f64) -> Result<Self> {
        if !(0.001..=1000.0).contains(&speed) {
            return Err(Error::argument(format!("{speed} is not a speed"))
                .remedy("choose from 0.001 to 1000, where 2 is twice as fast"));
        }
        Ok(Self { speed: Some(speed), ..self })
    }

    /// Drops frames until none is shown for less than `delay`. The animation takes as long as before, to
    /// within that.
    #[must_use]
    pub fn with_shortest_delay(self, delay: Delay) -> Self {
        Self { shortest_delay: Some(delay), ..self }
    }

    /// Keeps only the rectangle whose top left pixel is at `x` and `y`. It must lie inside the image.
    pub fn with_crop(self, x: u32, y: u32, width: u32, height: u32) -> Result<Self> {
        Ok(Self {
            crop: Some(Rect { x, y, width: check_side(width)?, height: check_side(height)? }),
            ..self
        })
    }

    /// Resizes to this width. Unless a height is set too, the shape stays the same.
    pub fn with_width(self, width: u32) -> Result<Self> {
        Ok(Self { width: Some(check_side(width)?), ..self })
    }

    /// Resizes to this height. Unless a width is set too, the shape stays the same.
    pub fn with_height(self, height: u32) -> Result<Self> {
        Ok(Self { height: Some(check_side(height)?), ..self })
    }

    /// Sets how pixels are made for another size.
    #[must_use]
    pub fn with_resampling(self, resampling: Resampling) -> Self {
        Self { resampling, ..self }
    }

    /// No edit, and this way to resample.
    pub(crate) fn only_resampling(&self) -> Self {
        Self::default().with_resampling(self.resampling)
    }

    pub(crate) fn change_timing(&self) -> bool {
        self.speed.is_some() || self.shortest_delay.is_some()
    }

    pub(crate) fn change_geometry(&self) -> bool {
        self.crop.is_some() || self.width.is_some() || self.height.is_some()
    }

    /// The new pixels for each old one, across and down, of a picture of the size `old` that became `new`.
    /// `None` if it was neither cropped nor resized.
    pub(crate) fn scale(&self, old: Rect, new: Rect) -> Option<(f64, f64)> {
        let crop = self.crop.unwrap_or(old);
        let [across, down] = [(new.width, crop.width), (new.height, crop.height)]
            .map(|(new, old)| f64::from(new) / f64::from(old));
        // A shape that is kept to within the rounding of a side counts as kept, and the longer side says how.
        let is_alike = (across - down).abs() * f64::from(crop.width.min(crop.height)) < 1.0;
        let both = if crop.width >= crop.height { across } else { down };
        (crop != old || new != old).then_some(if is_alike { (both, both) } else { (across, down) })
    }

    /// `is_real_time` says whether short delays are meant as they stand, and not as browsers take them.
    pub(crate) fn apply<'a>(
        &self,
        mut source: Box<dyn Source + 'a>,
        is_real_time: bool,
        limits: &Limits,
    ) -> Result<Box<dyn Source + 'a>> {
        if let Some([first, last]) = self.frames {
            source = Box::new(Pick::range(source, first, last));
        }
        if self.change_timing() && source.header().is_timed {
            source = Box::new(Pace::new(
                source,
                self.speed.unwrap_or(1.0),
                self.shortest_delay.unwrap_or(Delay::ZERO),
                is_real_time,
            ));
        }
        let whole = Rect::sized(source.header().width, source.header().height);
        let crop = self.crop.unwrap_or(whole);
        if u64::from(crop.x) + u64::from(crop.width) > whole.width.into()
            || u64::from(crop.y) + u64::from(crop.height) > whole.height.into()
        {
            let Rect { x, y, width, height } = crop;
            let cause = format!(
                "{width} x {height} pixels at {x}, {y} reach outside the image of {} x {}",
                whole.width, whole.height
            );
            return Err(Error::argument(cause).remedy("crop to a rectangle inside it"));
        }
        let scaled = |side: u32, from: u32, to: u32| {
            ((u64::from(side) * u64::from(to) + u64::from(from / 2)) / u64::from(from))
                .clamp(1, u32::MAX.into()) as u32
        };
        let size = Rect::sized(
            self.width.unwrap_or_else(|| {
                scaled(crop.width, crop.height, self.height.unwrap_or(crop.height))
            }),
            self.height.unwrap_or_else(|| {
                scaled(crop.height, crop.width, self.width.unwrap_or(crop.width))
            }),
        );
        let cropped = Rect::sized(crop.width, crop.height);
        if size != cropped {
            limits.check_canvas(size.width, size.height)?;
            let pixel_bytes = source.header().format.to_rgba().bytes_per_pixel();
            let row = area(size.width, 1, pixel_bytes);
            limits.beside(source.memory()).check_memory(row, "resizing")?;
        }
        let is_smooth = size != cropped && self.resampling == Resampling::Smooth;
        let sampled = if is_smooth { cropped } else { size };
        if crop != whole || sampled != whole {
            source = Box::new(Reshape::new(source, crop, sampled));
        }
        Ok(if is_smooth { Box::new(Resize::new(source, size, limits)?) } else { source })
    }
}
