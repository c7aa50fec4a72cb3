//! The edits of a frame's shape, in their order: crop, rotate, resize, and fit to a size.

use std::str::FromStr;

use super::area::AreaResize;
use super::pad::Pad;
use super::reshape::Reshape;
use super::resize::Resize;
use super::upright::turned;
use crate::animation::source::Source;
use crate::base::error::{Error, Result};
use crate::base::limits::{Limits, area};
use crate::pixel::orient::swaps_axes;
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
    /// As [`Smooth`](Self::Smooth), but on amounts of light and not on stored values, which are taken for sRGB.
    /// Fine bright detail then keeps its brightness.
    LinearLight,
}

impl FromStr for Resampling {
    type Err = Error;

    /// Ignores letter case.
    fn from_str(text: &str) -> Result<Self> {
        match &text.trim().to_ascii_lowercase()[..] {
            "smooth" => Ok(Self::Smooth),
            "nearest" => Ok(Self::Nearest),
            "linear-light" => Ok(Self::LinearLight),
            _ => Err(Error::argument(format!("{text:?} is not a way to resample"))
                .remedy("choose from smooth, nearest, linear-light")),
        }
    }
}

/// How a frame meets a size of another shape. Parse one from its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fit {
    /// All of it shows, between margins.
    Contain,
    /// It fills the size, and what does not fit is cut from both sides.
    Cover,
    /// It takes the new shape.
    Stretch,
}

impl FromStr for Fit {
    type Err = Error;

    /// Ignores letter case.
    fn from_str(text: &str) -> Result<Self> {
        match &text.trim().to_ascii_lowercase()[..] {
            "contain" => Ok(Self::Contain),
            "cover" => Ok(Self::Cover),
            "stretch" => Ok(Self::Stretch),
            _ => Err(Error::argument(format!("{text:?} is not a way to fit a frame"))
                .remedy("choose from contain, cover, stretch")),
        }
    }
}

/// The new length of a side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Pixels(u32),
    /// So many times the old one.
    Scaled(f64),
}

impl Side {
    fn of(self, old: u32) -> u32 {
        match self {
            Self::Pixels(pixels) => pixels,
            Self::Scaled(scale) => ((f64::from(old) * scale + 0.5) as u32).max(1),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Geometry {
    pub(super) crop: Option<Rect>,
    /// The Exif orientation that calls for the rotation.
    pub(super) orientation: Option<u8>,
    pub(super) width: Option<Side>,
    pub(super) height: Option<Side>,
    pub(crate) resampling: Option<Resampling>,
    pub(crate) fit: Option<Fit>,
    /// The colour of the margins that [`Fit::Contain`] leaves, unless they are transparent.
    pub(crate) margin: Option<[u8; 3]>,
    /// Whether resizing is by area, whatever `resampling` says.
    pub(crate) averages_areas: bool,
}

/// What a [`Geometry`] comes to for frames of one size.
#[derive(Clone, Copy)]
pub(crate) struct Steps {
    old: Rect,
    pub(crate) crop: Rect,
    pub(crate) orientation: Option<u8>,
    /// The part of the rotated crop that is resized, and what it is resized to.
    window: Rect,
    resized: Rect,
    /// The size with any margins.
    pub(crate) size: Rect,
}

/// `side` times `to` over `from`.
fn scaled(side: u32, from: u32, to: u32) -> u32 {
    ((u64::from(side) * u64::from(to) + u64::from(from / 2)) / u64::from(from))
        .clamp(1, u32::MAX.into()) as u32
}

/// The largest size that has the proportions of `shape` and lies within `bounds`.
fn largest_within(shape: Rect, bounds: Rect) -> Rect {
    Rect::sized(
        scaled(shape.width, shape.height, bounds.height).min(bounds.width),
        scaled(shape.height, shape.width, bounds.width).min(bounds.height),
    )
}

impl Geometry {
    pub(crate) fn changes_frames(&self) -> bool {
        self.crop.is_some() || self.orientation.is_some() || self.width.or(self.height).is_some()
    }

    /// The same, but making frames of any size as large as `size`.
    pub(crate) fn ending_at(self, size: Rect) -> Self {
        let (width, height) = (Some(Side::Pixels(size.width)), Some(Side::Pixels(size.height)));
        Self { width, height, ..self }
    }

    pub(crate) fn steps(&self, old: Rect) -> Result<Steps> {
        let crop = self.crop.unwrap_or(old);
        if u64::from(crop.x) + u64::from(crop.width) > old.width.into()
            || u64::from(crop.y) + u64::from(crop.height) > old.height.into()
        {
            let Rect { x, y, width, height } = crop;
            let cause = format!(
                "{width} x {height} pixels at {x}, {y} reach outside the image of {} x {}",
                old.width, old.height
            );
            return Err(Error::argument(cause).remedy("crop to a rectangle inside it"));
        }
        let turned = match self.orientation.is_some_and(swaps_axes) {
            true => Rect::sized(crop.height, crop.width),
            false => Rect::sized(crop.width, crop.height),
        };
        let width = self.width.map(|side| side.of(turned.width));
        let height = self.height.map(|side| side.of(turned.height));
        let size = match (width, height) {
            (Some(width), Some(height)) => Rect::sized(width, height),
            (Some(width), None) => Rect::sized(width, scaled(turned.height, turned.width, width)),
            (None, Some(height)) => {
                Rect::sized(scaled(turned.width, turned.height, height), height)
            }
            (None, None) => turned,
        };
        let (window, resized) = match self.fit.filter(|_| width.is_some() && height.is_some()) {
            Some(Fit::Contain) => (turned, largest_within(turned, size)),
            Some(Fit::Cover) => {
                let window = largest_within(size, turned);
                let (x, y) =
                    ((turned.width - window.width) / 2, (turned.height - window.height) / 2);
                (Rect { x, y, ..window }, size)
            }
            Some(Fit::Stretch) | None => (turned, size),
        };
        Ok(Steps { old, crop, orientation: self.orientation, window, resized, size })
    }

    pub(crate) fn apply<'a>(
        &self,
        mut source: Box<dyn Source + 'a>,
        limits: &Limits,
    ) -> Result<Box<dyn Source + 'a>> {
        let size_of =
            |source: &dyn Source| Rect::sized(source.header().width, source.header().height);
        let steps = self.steps(size_of(&*source))?;
        let Steps { crop, window, resized, size, .. } = steps;
        if !steps.only_moves_pixels() {
            limits.check_canvas(size.width, size.height)?;
            let row = area(size.width, 1, source.header().format.to_rgba().bytes_per_pixel());
            limits.beside(source.memory()).check_memory(row, "resizing")?;
        }
        if crop != steps.old {
            source = Box::new(Reshape::new(source, crop, crop));
        }
        if let Some(orientation) = self.orientation {
            let limits = limits.beside(source.memory());
            source = turned(source, orientation, &limits)?;
        }
        let resampling = self.resampling.unwrap_or_default();
        let is_filtered = steps.resizes() && resampling != Resampling::Nearest;
        if window != size_of(&*source) || (steps.resizes() && !is_filtered) {
            source =
                Box::new(Reshape::new(source, window, if is_filtered { window } else { resized }));
        }
        if is_filtered && self.averages_areas {
            source = Box::new(AreaResize::new(source, resized, limits)?);
        } else if is_filtered {
            let is_linear = resampling == Resampling::LinearLight;
            source = Box::new(Resize::new(source, resized, is_linear, limits)?);
        }
        Ok(if resized == size { source } else { Box::new(Pad::new(source, size, self.margin)) })
    }
}

impl Steps {
    pub(crate) fn resizes(&self) -> bool {
        (self.window.width, self.window.height) != (self.resized.width, self.resized.height)
    }

    /// Whether they come to no more than the crop and the rotation.
    pub(crate) fn only_moves_pixels(&self) -> bool {
        !self.resizes() && self.resized == self.size && self.size.area() == self.crop.area()
    }

    pub(crate) fn enlarges(&self) -> bool {
        self.resized.area() > self.window.area()
    }

    pub(crate) fn swaps_axes(&self) -> bool {
        self.orientation.is_some_and(swaps_axes)
    }

    /// The new pixels for each old one, across and down the new picture. `None` if nothing changes.
    pub(crate) fn scale(&self) -> Option<(f64, f64)> {
        let Self { old, crop, window, resized, .. } = *self;
        let [across, down] = [(resized.width, window.width), (resized.height, window.height)]
            .map(|(new, old)| f64::from(new) / f64::from(old));
        // A shape that is kept to within the rounding of a side counts as kept, and the longer side says how.
        let is_alike = (across - down).abs() * f64::from(window.width.min(window.height)) < 1.0;
        let both = if window.width >= window.height { across } else { down };
        let changes = crop != old || self.orientation.is_some() || !self.only_moves_pixels();
        changes.then_some(if is_alike { (both, both) } else { (across, down) })
    }
}
