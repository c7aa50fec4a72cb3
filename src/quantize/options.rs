//! The quantiser's options: the palette or its size, the quality, the dithering, and the alpha threshold and matte.

use std::str::FromStr;

use super::color::Rgba;
use super::rate::RatePlan;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::base::stop::Stop;
use crate::pixel::palette::Palette;

/// How the colours between a palette's entries are shown. Parse one from its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dither {
    /// As the nearest entry, which turns a gradient into bands.
    None,
    /// As a regular pattern of two entries.
    Ordered,
    /// By handing each pixel's error on to its neighbours.
    #[default]
    Diffusion,
}

impl FromStr for Dither {
    type Err = Error;

    /// Reads `none`, `ordered` or `diffusion`, in any letter case.
    ///
    /// # Errors
    ///
    /// [`Argument`](crate::ErrorKind::Argument) for any other name.
    fn from_str(text: &str) -> Result<Self> {
        match &text.trim().to_ascii_lowercase()[..] {
            "none" => Ok(Self::None),
            "ordered" => Ok(Self::Ordered),
            "diffusion" => Ok(Self::Diffusion),
            _ => Err(Error::argument(format!("{text:?} is not a way to dither"))
                .remedy("choose from none, ordered, diffusion")),
        }
    }
}

/// How colours are reduced. By default up to 256 are chosen, and any that fit are kept exactly.
///
/// ```
/// use pixwring::quantize::{Dither, QuantizeOptions, quantize};
/// use pixwring::{ImageView, Palette, PixelFormat};
///
/// let ink_on_paper = Palette::new(&[[0, 0, 0, 255], [255, 255, 255, 255]])?;
/// let options = QuantizeOptions::default().with_palette(ink_on_paper).with_dither(Dither::None);
/// let scan = ImageView::new(4, 1, PixelFormat::Gray8, &[240, 30, 10, 220])?;
/// assert_eq!(quantize(scan, &options)?.as_bytes(), [1, 0, 0, 1]);
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct QuantizeOptions {
    pub(crate) colors: Option<usize>,
    pub(crate) palette: Option<Palette>,
    /// Whether that palette was chosen for these pixels by a survey, and not given.
    pub(crate) is_palette_chosen: bool,
    /// The search for a size sets it between whole numbers.
    pub(crate) quality: Option<f32>,
    pub(crate) dither: Dither,
    pub(crate) strength: f32,
    alpha_threshold: Option<u8>,
    matte: Option<[u8; 3]>,
    /// A job's, which a GIF encoder also heeds.
    pub(crate) stop: Stop,
    /// A job's, where its encoder has been given less.
    pub(crate) effort: Option<Effort>,
    /// How a GIF encoder is to steer the quality, for a search.
    pub(crate) rate_plan: Option<RatePlan>,
}

impl Default for QuantizeOptions {
    fn default() -> Self {
        Self {
            colors: None,
            palette: None,
            is_palette_chosen: false,
            quality: None,
            dither: Dither::default(),
            strength: 1.0,
            alpha_threshold: None,
            matte: None,
            stop: Stop::default(),
            effort: None,
            rate_plan: None,
        }
    }
}

impl QuantizeOptions {
    /// Sets the most entries that a palette has, from 2 to 256. A transparent one counts.
    ///
    /// # Errors
    ///
    /// [`Argument`](crate::ErrorKind::Argument) outside that range.
    pub fn with_colors(self, colors: u16) -> Result<Self> {
        if !(2..=256).contains(&colors) {
            return Err(Error::argument(format!("a palette cannot be made of {colors} colours"))
                .remedy("choose from 2 to 256"));
        }
        Ok(Self { colors: Some(colors.into()), ..self })
    }

    /// Uses this palette, in its order, and chooses none, whatever [`with_colors`](Self::with_colors) says.
    /// If it has room and no transparent entry, one may be added at its end.
    #[must_use]
    pub fn with_palette(self, palette: Palette) -> Self {
        Self { palette: Some(palette), ..self }
    }

    /// Gives up looks for bytes, from 1 (smallest) to 100 (best). Colours that would fit are then no longer
    /// sure to be kept, except at 100. Without it a still image gets 100, and an animation whose colours do
    /// not fit gets a little less.
    ///
    /// # Errors
    ///
    /// [`Argument`](crate::ErrorKind::Argument) outside that range.
    pub fn with_quality(self, quality: u8) -> Result<Self> {
        if !(1..=100).contains(&quality) {
            return Err(Error::argument(format!("there is no quality {quality}"))
                .remedy("choose from 1 (smallest) to 100 (best)"));
        }
        Ok(Self { quality: Some(quality.into()), ..self })
    }

    /// Sets the way to dither. The default is [`Dither::Diffusion`].
    #[must_use]
    pub fn with_dither(self, dither: Dither) -> Self {
        Self { dither, ..self }
    }

    /// Sets how strongly to dither, from 0 to the default of 1.
    ///
    /// # Errors
    ///
    /// [`Argument`](crate::ErrorKind::Argument) outside that range.
    pub fn with_dither_strength(self, strength: f32) -> Result<Self> {
        if !(0.0..=1.0).contains(&strength) {
            return Err(Error::argument(format!("{strength} is not a strength of dithering"))
                .remedy("choose from 0 to 1"));
        }
        Ok(Self { strength, ..self })
    }

    /// Makes every pixel transparent whose alpha is under `threshold`, and all others opaque. GIF always
    /// does so, by default at 128, or with a matte at 1.
    #[must_use]
    pub fn with_alpha_threshold(self, threshold: u8) -> Self {
        Self { alpha_threshold: Some(threshold), ..self }
    }

    /// Blends the pixels that become opaque over this red, green and blue, which should be the page's.
    #[must_use]
    pub fn with_matte(self, matte: [u8; 3]) -> Self {
        Self { matte: Some(matte), ..self }
    }

    /// Whether any loss of colour was asked for.
    pub(crate) fn is_lossy(&self) -> bool {
        self.colors.is_some() || self.palette.is_some() || self.quality.is_some()
    }

    /// Whether a palette or a number of colours was given.
    #[cfg(feature = "optimize")]
    pub(crate) fn limits_colors(&self) -> bool {
        self.colors.is_some() || self.palette.is_some()
    }

    /// Whether alpha was asked to be all or nothing.
    pub(crate) fn cuts_alpha(&self) -> bool {
        self.alpha_threshold.is_some() || self.matte.is_some()
    }

    /// The same, but if `is_wanted` with alpha all or nothing, whether or not that was asked for.
    pub(crate) fn with_alpha_cut_if(&self, is_wanted: bool) -> Self {
        Self {
            alpha_threshold: if is_wanted { Some(self.threshold()) } else { self.alpha_threshold },
            ..self.clone()
        }
    }

    fn threshold(&self) -> u8 {
        self.alpha_threshold.unwrap_or(if self.matte.is_some() { 1 } else { 128 })
    }

    /// `pixel` as opaque, or else as all zeros.
    #[inline(always)]
    pub(crate) fn cut_alpha(&self, pixel @ [.., alpha]: Rgba) -> Rgba {
        if alpha < self.threshold() {
            return [0; 4];
        }
        let blend = |channel: usize, matte: [u8; 3]| {
            ((u32::from(pixel[channel]) * u32::from(alpha)
                + u32::from(matte[channel]) * u32::from(255 - alpha)
                + 127)
                / 255) as u8
        };
        let [red, green, blue] = [0, 1, 2]
            .map(|channel| self.matte.map_or(pixel[channel], |matte| blend(channel, matte)));
        [red, green, blue, 255]
    }
}
