//! The options that this module takes. For any that it does not know, or that may be wrong, it gives `None`.

use pixwring::quantize::{Dither, QuantizeOptions};
use pixwring::{
    DecodeOptions, Delay, Effort, Header, ImageView, Limits, PixelFormat, Strictness, gif, png,
};
use pixwring_js_shared::{format_of, pairs};

pub(crate) struct Reading {
    pub(crate) decoding: DecodeOptions,
    /// `None` stands for the file's own.
    pub(crate) format: Option<PixelFormat>,
}

impl Reading {
    pub(crate) fn parse(options: &[String]) -> Option<Self> {
        let (mut limits, mut strictness, mut format) = (Limits::default(), None, None);
        for (name, value) in pairs(options) {
            match (name, value) {
                ("strict" | "lenient", "false") => {}
                ("threads", _) => _ = value.parse::<usize>().ok()?,
                ("strict", "true") if strictness.is_none() => strictness = Some(Strictness::Strict),
                ("lenient", "true") if strictness.is_none() => {
                    strictness = Some(Strictness::Lenient);
                }
                ("maxMemory", _) => limits = limits.with_max_memory(size(value)?),
                ("maxPixels", _) => limits = limits.with_max_pixels(size(value)?),
                ("maxTotalPixels", _) => limits = limits.with_max_total_pixels(size(value)?),
                // The package writes this one itself, as channels and depth.
                ("pixels", _) => {
                    let (channels, depth) = value.split_once('x')?;
                    format = Some(format_of(channels.parse().ok()?, depth.parse().ok()?));
                }
                _ => return None,
            }
        }
        let decoding = DecodeOptions::default().with_limits(limits);
        Some(Self { decoding: decoding.with_strictness(strictness.unwrap_or_default()), format })
    }
}

#[derive(Default)]
pub(crate) struct Writing {
    pub(crate) is_gif: bool,
    /// For every frame, in place of its own.
    pub(crate) delay: Option<Delay>,
    effort: Effort,
    interlace: bool,
    filter: Option<png::Filter>,
    plays: u32,
    quantizing: QuantizeOptions,
}

impl Writing {
    pub(crate) fn parse(options: &[String], is_animation: bool) -> Option<Self> {
        let is_gif = pairs(options).any(|pair| pair == ("to", "gif"));
        let mut this = Self { is_gif, ..Self::default() };
        for (name, value) in pairs(options) {
            match (name, value) {
                ("to", "gif" | "png") => {}
                ("threads", _) => _ = value.parse::<usize>().ok()?,
                ("to", "apng") if is_animation => {}
                // The optimised build of this module has no optimal parser.
                ("effort", _) => {
                    let effort = Effort::new(value.parse().ok()?).ok()?;
                    this.effort = (effort < Effort::OPTIMIZING).then_some(effort)?;
                }
                // An interlaced APNG calls for a warning.
                ("interlace", _) if is_gif || !is_animation => {
                    this.interlace = value.parse().ok()?;
                }
                ("filter", _) if !is_gif => {
                    this.filter = Some(png::Filter::ALL.into_iter().find(|f| f.name() == value)?);
                }
                ("plays", _) if is_animation => this.plays = value.parse::<u16>().ok()?.into(),
                ("fps", _) if is_animation && this.delay.is_none() => {
                    this.delay = Some(Delay::new(1000, thousandths(value)?).ok()?);
                }
                ("delay", _) if is_animation && this.delay.is_none() => {
                    this.delay = Some(Delay::new(thousandths(value)?, 1_000_000).ok()?);
                }
                // An animation with fewer colours is surveyed for one palette, which takes two passes.
                ("colors", _) if is_gif && (!is_animation || value == "256") => {
                    this.quantizing = this.quantizing.with_colors(value.parse().ok()?).ok()?;
                }
                ("quality", _) if is_gif => {
                    this.quantizing = this.quantizing.with_quality(value.parse().ok()?).ok()?;
                }
                ("dither", _) if is_gif => {
                    // The error of `parse` would bring Unicode's tables with it.
                    this.quantizing = this.quantizing.with_dither(match value {
                        "none" => Dither::None,
                        "ordered" => Dither::Ordered,
                        "diffusion" => Dither::Diffusion,
                        _ => return None,
                    });
                }
                ("alphaThreshold", _) if is_gif => {
                    this.quantizing = this.quantizing.with_alpha_threshold(value.parse().ok()?);
                }
                _ => return None,
            }
        }
        Some(this)
    }

    /// The header of an animation that starts with this frame.
    pub(crate) fn animation(&self, first: ImageView<'_>) -> Header {
        Header::of(first).with_plays(self.plays)
    }

    pub(crate) fn gif(&self) -> gif::EncodeOptions {
        gif::EncodeOptions::default()
            .with_effort(self.effort)
            .with_interlace(self.interlace)
            .with_quantizing(self.quantizing.clone())
    }

    pub(crate) fn png(&self) -> png::EncodeOptions {
        let options =
            png::EncodeOptions::default().with_effort(self.effort).with_interlace(self.interlace);
        match self.filter {
            Some(filter) => options.with_filter(filter),
            None => options,
        }
    }
}

/// A whole number, or a number with a unit, such as `1.5GB`, `2MiB` or `100M`.
fn size(text: &str) -> Option<u64> {
    let Some(at) = text.find(|letter: char| letter.is_ascii_alphabetic()) else {
        return text.parse().ok();
    };
    let prefix = text[at..].strip_suffix(['B', 'b']).unwrap_or(&text[at..]);
    let units = ["k", "Ki", "M", "Mi", "G", "Gi", "T", "Ti"];
    let place = units.iter().position(|unit| unit.eq_ignore_ascii_case(prefix))?;
    let unit = [1000u64, 1024][place % 2].pow(1 + place as u32 / 2);
    Some(u64::from(thousandths(text[..at].trim())?).checked_mul(unit)? / 1000)
}

/// A thousand times a number that has at most three decimals.
fn thousandths(text: &str) -> Option<u32> {
    let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
    let is_plain = !whole.is_empty() && decimals.len() <= 3;
    is_plain.then(|| [whole, decimals, &"000"[decimals.len()..]].concat().parse().ok())?
}
