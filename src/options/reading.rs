//! The options that say how to read inputs, which several jobs share.

use std::path::{Path, PathBuf};

use pixwring::convert::read_palette;
use pixwring::raw::{FloatRange, Matrix, RawFormat, RawLayout, YuvRange};
use pixwring::{Alpha, DecodeOptions, Delay, Input, InputOptions, Limits, Palette, Strictness};

use super::values;
use super::values::usage;
use crate::base::error::Result;

#[derive(clap::Args)]
#[command(next_help_heading = "Strictness and limits")]
pub(crate) struct GuardArgs {
    /// Refuse any file that departs from its specification
    #[arg(long, conflicts_with = "lenient")]
    pub(crate) strict: bool,
    /// Recover what exists of a truncated or corrupt file
    #[arg(long)]
    pub(crate) lenient: bool,
    /// Memory that one file may claim [default: 2GiB]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub(crate) max_memory: Option<u64>,
    /// Pixels in a canvas [default: 2^30]
    #[arg(long, value_name = "N", value_parser = values::size)]
    max_pixels: Option<u64>,
    /// Pixels over all frames [default: 2^36]
    #[arg(long, value_name = "N", value_parser = values::size)]
    max_total_pixels: Option<u64>,
}

impl GuardArgs {
    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        if let Some(bytes) = self.max_memory {
            limits = limits.with_max_memory(bytes);
        }
        if let Some(pixels) = self.max_pixels {
            limits = limits.with_max_pixels(pixels);
        }
        if let Some(pixels) = self.max_total_pixels {
            limits = limits.with_max_total_pixels(pixels);
        }
        limits
    }

    fn decoding(&self) -> DecodeOptions {
        let strictness = match (self.strict, self.lenient) {
            (true, _) => Strictness::Strict,
            (_, true) => Strictness::Lenient,
            _ => Strictness::Standard,
        };
        DecodeOptions::default().with_limits(self.limits()).with_strictness(strictness)
    }
}

fn raw_help() -> String {
    let names = RawFormat::all().iter().map(|format| format.name());
    let names: Vec<_> =
        names.filter(|name| !name.starts_with("bayer") || name.contains("rggb")).collect();
    format!(
        "Read raw pixels. Without H, the height follows from the length. The formats have FFmpeg's names: \
         {}, and likewise bggr, grbg and gbrg. The names of DRM and V4L2, such as xrgb8888 and i420, work too",
        names.join(", ")
    )
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(crate) struct ReadArgs {
    /// Read raw pixels, such as 640x480:rgb24; --help lists the formats
    #[arg(long, value_name = "WxH:FORMAT", value_parser = values::raw_layout, long_help = raw_help())]
    pub(crate) raw: Option<(RawLayout, RawFormat)>,
    /// Bytes from the start of one raw row to the next: in the input with --raw, and otherwise in the output
    #[arg(long, value_name = "BYTES", value_parser = values::size)]
    pub(super) stride: Option<u64>,
    /// Bytes to pass over before the first raw frame
    #[arg(long, value_name = "BYTES", requires = "raw", value_parser = values::size)]
    offset: Option<u64>,
    /// Each raw frame starts with its bottom row
    #[arg(long, requires = "raw")]
    flip: bool,
    /// Raw colours are multiplied by their alpha: in the input with --raw, and otherwise in the output
    #[arg(long)]
    pub(super) premultiplied: bool,
    /// The colours of raw indices, or else those that the output must use: such as '#000000,#ff8000', or a file of colours, .gpl, .pal, RGB triples, PNG or GIF
    #[arg(long, value_name = "FILE|LIST")]
    pub(crate) palette: Option<PathBuf>,
    /// The raw index that is transparent
    #[arg(long, value_name = "N", requires_all = ["palette", "raw"])]
    transparent: Option<u8>,
    /// The grey or floating-point samples that are black and white, or auto for the lowest and highest [default for floats: 0:1]
    #[arg(long, value_name = "LO:HI", allow_hyphen_values = true, value_parser = values::float_range)]
    pub(crate) range: Option<FloatRange>,
    /// Frames a second in the input: 25, 59.94, 60000/1001 [default for image files: 10]
    #[arg(long, value_name = "N", conflicts_with = "delay", value_parser = values::frame_rate)]
    fps: Option<Delay>,
    /// Milliseconds for every frame, or a list with one for each that is kept
    #[arg(long, value_name = "MS", value_delimiter = ',', value_parser = values::delay)]
    delay: Vec<Delay>,
    /// The colour matrix of Y4M, and of raw YUV in or out [default: 601]
    #[arg(long, value_name = "601|709", value_parser = values::matrix)]
    pub(super) matrix: Option<Matrix>,
    /// Whether YUV samples run from 16 to 235 or from 0 to 255 [default: as a Y4M header says, or limited]
    #[arg(long, value_name = "limited|full", value_parser = values::yuv_range)]
    pub(super) yuv_range: Option<YuvRange>,
    #[command(flatten)]
    pub(crate) guards: GuardArgs,
}

impl ReadArgs {
    /// The file of `--palette`, unless the input needs it.
    pub(crate) fn output_palette(&self) -> Option<&Path> {
        self.palette
            .as_deref()
            .filter(|_| !self.raw.as_ref().is_some_and(|(_, format)| format.needs_palette()))
    }

    /// The first flag that is about raw pixels, if the input has none.
    pub(super) fn for_raw_output(&self) -> Option<&'static str> {
        let flag =
            self.stride.map(|_| "--stride").or(self.premultiplied.then_some("--premultiplied"));
        flag.filter(|_| self.raw.is_none())
    }

    /// For a command that writes no image.
    pub(crate) fn options(&self) -> Result<InputOptions> {
        if self.output_palette().is_some() {
            return usage(
                "--palette is for bare indices, and the input has its own colours; leave it out, or use --raw with index8",
            );
        }
        if let Some(flag) = self.for_raw_output() {
            return usage(format!("{flag} is for raw pixels; add --raw, or leave it out"));
        }
        self.options_for_writing()
    }

    /// For a command whose output may take `--palette`.
    pub(crate) fn options_for_writing(&self) -> Result<InputOptions> {
        let mut options = InputOptions::default()
            .with_decoding(self.guards.decoding())
            .with_delays(self.fps.into_iter().chain(self.delay.iter().copied()).collect());
        if let Some(range) = self.range {
            options = options.with_range(range)?;
        }
        if let Some(matrix) = self.matrix {
            options = options.with_matrix(matrix);
        }
        if let Some(range) = self.yuv_range {
            options = options.with_yuv_range(range);
        }
        match &self.raw {
            Some((layout, format)) => Ok(options.with_raw(self.complete(layout.clone(), *format)?)),
            None => Ok(options),
        }
    }

    fn complete(&self, layout: RawLayout, format: RawFormat) -> Result<RawLayout> {
        let mut layout = layout
            .with_offset(self.offset.unwrap_or(0))
            .with_flip(self.flip)
            .with_range(self.range.unwrap_or_default())?;
        if let Some(stride) = self.stride {
            layout = layout.with_stride(stride)?;
        }
        if self.premultiplied {
            layout = layout.with_alpha(premultiplied(format)?);
        }
        layout = match (&self.palette, format.needs_palette()) {
            (Some(path), true) => layout.with_palette(&palette(path)?),
            (_, false) => layout,
            (None, true) => {
                return usage(format!(
                    "{format} pixels have no colours of their own; give them some with --palette \
                     FILE"
                ));
            }
        };
        if let Some(index) = self.transparent {
            layout = layout.with_transparent_index(index)?;
        }
        Ok(layout)
    }
}

/// What `--premultiplied` says of pixels in this `format`.
pub(super) fn premultiplied(format: RawFormat) -> Result<Alpha> {
    if !format.pixels.has_alpha() {
        return usage(format!(
            "--premultiplied is for pixels with alpha, and {format} has none; leave it out"
        ));
    }
    Ok(Alpha::Premultiplied)
}

/// The colours that `--palette` lists, as in `#000000,#ff8000`, or else those of the file that it names.
pub(super) fn palette(value: &Path) -> Result<Palette> {
    let color = |text: &str| {
        let color = csscolorparser::parse(text).ok().filter(|_| text.trim().starts_with('#'));
        color.map(|color| color.to_rgba8())
    };
    let listed: Option<Vec<_>> =
        value.to_str().and_then(|list| list.split(',').map(color).collect());
    match listed {
        Some(colors) if !value.exists() => Palette::new(&colors),
        _ => read_palette(input(value)),
    }
}

/// The file at `path`, or standard input for `-`.
pub(crate) fn input(path: &Path) -> Input {
    if path == "-" {
        Input::from_reader("standard input", std::io::stdin())
    } else {
        Input::from_path(path)
    }
}
