//! The options that give up looks for bytes, which `convert` and `optimize` share.

use std::path::Path;

use pixwring::quantize::{Dither, QuantizeOptions};

use super::reading;
use super::values;
use super::values::usage;
use crate::base::error::Result;

#[derive(clap::Args)]
#[command(next_help_heading = "Colours and quality")]
pub(crate) struct LossyArgs {
    /// Use at most so many colours, from 2 to 256
    #[arg(long, alias = "colours", value_name = "N", value_parser = clap::value_parser!(u16).range(2..=256))]
    colors: Option<u16>,
    /// Give up looks for bytes, from 1 (smallest) to 100 [default for an animated GIF that needs quantising: 90]
    #[arg(long, value_name = "1-100", value_parser = values::quality)]
    quality: Option<u8>,
    /// Find the best quality that fits, such as 8MB; lower the size and frame rate too, where that looks better
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub(crate) max_bytes: Option<u64>,
    /// Find the smallest file whose SSIMULACRA2 score is at least this (70 is good, 90 superb), or else lose nothing
    #[arg(long, value_name = "0-100", value_parser = values::score)]
    pub(crate) min_score: Option<f64>,
    /// Say how the result scores against the input, by SSIMULACRA2
    #[arg(long)]
    pub(crate) score: bool,
    /// none, ordered or diffusion, with a strength if you like, such as diffusion:0.5 [default: diffusion; none from GIF to GIF, and to the levels of raw output]
    #[arg(long, value_name = "MODE", value_parser = values::dither)]
    dither: Option<(Dither, Option<f32>)>,
    /// How strongly to dither, from 0 to 1 [default: 1]
    #[arg(long, value_name = "0-1", value_parser = values::strength)]
    dither_strength: Option<f32>,
    /// Pixels with less alpha become transparent, and the others opaque [default for GIF: 128, or 1 with --matte]
    #[arg(long, value_name = "0-255")]
    alpha_threshold: Option<u8>,
    /// Blend the pixels that become opaque over this colour, such as white or '#f0f0f0'; all of them, if the output has no alpha
    #[arg(long, value_name = "COLOR", value_parser = values::color)]
    pub(super) matte: Option<[u8; 3]>,
}

impl LossyArgs {
    /// The first flag that asks for a loss. `palette` is the file of a fixed one.
    pub(crate) fn loss(&self, palette: Option<&Path>) -> Option<&'static str> {
        let given = [
            ("--colors", self.colors.is_some()),
            ("--quality", self.quality.is_some()),
            ("--max-bytes", self.max_bytes.is_some()),
            ("--min-score", self.min_score.is_some()),
            ("--palette", palette.is_some()),
        ];
        given.into_iter().find_map(|(flag, is_given)| is_given.then_some(flag))
    }

    /// The first flag that only a compressed file can follow.
    pub(crate) fn for_compression(&self) -> Option<&'static str> {
        self.quality
            .map(|_| "--quality")
            .or(self.max_bytes.map(|_| "--max-bytes"))
            .or(self.min_score.map(|_| "--min-score"))
    }

    pub(crate) fn dithers(&self) -> bool {
        self.dither.is_some() || self.dither_strength.is_some()
    }

    /// The flags that only say how colours are reduced.
    pub(crate) fn manners(&self) -> impl Iterator<Item = &'static str> {
        let given = [
            ("--dither", self.dithers()),
            ("--alpha-threshold", self.alpha_threshold.is_some()),
            ("--matte", self.matte.is_some()),
        ];
        given.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag))
    }

    /// The first flag that only says how.
    pub(crate) fn manner(&self) -> Option<&'static str> {
        self.manners().next()
    }

    pub(crate) fn options(&self, palette: Option<&Path>) -> Result<QuantizeOptions> {
        if palette.is_some() && self.colors.is_some() {
            return usage(
                "--palette gives the colours, and --colors has them chosen; leave one out",
            );
        }
        let (dither, strength) = self.dither.unwrap_or_default();
        let mut options = QuantizeOptions::default().with_dither(dither);
        if let Some(strength) = self.dither_strength.or(strength) {
            options = options.with_dither_strength(strength)?;
        }
        if let Some(colors) = self.colors {
            options = options.with_colors(colors)?;
        }
        if let Some(quality) = self.quality {
            options = options.with_quality(quality)?;
        }
        if let Some(threshold) = self.alpha_threshold {
            options = options.with_alpha_threshold(threshold);
        }
        if let Some(matte) = self.matte {
            options = options.with_matte(matte);
        }
        if let Some(path) = palette {
            options = options.with_palette(reading::palette(path)?);
        }
        Ok(options)
    }
}
