//! The options of `convert`.

use pixwring::convert::{Colormap, Fit, OutputOptions, OutputPixels, OutputType};
use pixwring::{Alpha, Effort, InputOptions, Metadata};

use super::editing::EditArgs;
use super::lossy::LossyArgs;
use super::reading::{ReadArgs, premultiplied};
use super::stripping::StripArgs;
use super::values::usage;
use super::values::{self, FilterChoice, FrameChoice};
use crate::base::diagnostic::{DiagnosticKind, Diagnostics};
use crate::base::error::Result;

#[derive(clap::Args)]
pub(crate) struct ConvertArgs {
    /// png, apng, gif, pbm, pgm, ppm, pam, raw or npy [default: the output's extension; with --out-dir, png]
    #[arg(long, value_name = "TYPE", value_parser = values::named::<OutputType>)]
    pub(crate) to: Option<OutputType>,
    /// The output's pixel format, or same [default for raw: rgba, or rgba64be for 16 bits]
    #[arg(long, value_name = "FORMAT", value_parser = values::output_pixels)]
    pub(crate) pixels: Option<OutputPixels>,
    /// Pad each row of raw output to so many bytes
    #[arg(long, value_name = "BYTES", value_parser = values::size)]
    out_stride: Option<u64>,
    /// Write only this frame, counting from 0, or the last
    #[arg(long, value_name = "N|last", value_parser = values::frame)]
    frame: Option<FrameChoice>,
    /// Times that an animation is shown; 0 is endless [default: the input's, or 0]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=i64::from(i32::MAX)))]
    plays: Option<u32>,
    /// From 0 (fastest) to 9 (smallest) [default: 4, or 7 with --optimize]
    #[arg(long, value_name = "0-9", value_parser = values::effort)]
    effort: Option<Effort>,
    /// Go on to the smallest PNG or GIF, as optimize does
    #[arg(long, alias = "optimise", conflicts_with_all = ["filter", "interlace"])]
    optimize: bool,
    /// PNG's filter: none, sub, up, average, paeth, or adaptive to choose for each row [default: adaptive]
    #[arg(long, value_name = "NAME", value_parser = values::filter)]
    filter: Option<FilterChoice>,
    /// Interlace a PNG or GIF
    #[arg(long)]
    interlace: bool,
    /// Fail rather than lose colours, depth, alpha or timing
    #[arg(long)]
    exact: bool,
    /// Convert the colours to sRGB from their ICC profile, cICP or gamma [default: only for GIF output]
    #[arg(long)]
    srgb: bool,
    /// Show grey in the colours of viridis, magma, inferno, plasma, cividis, turbo or another map; NAME_r reverses it
    #[arg(long, value_name = "NAME", alias = "colourmap", value_parser = values::named::<Colormap>)]
    colormap: Option<Colormap>,
    #[command(flatten)]
    stripping: StripArgs,
    /// Add text, such as Title=Sunrise; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = values::key_value)]
    text: Vec<(String, String)>,
    /// Record the pixels per inch in a PNG
    #[arg(long, value_name = "N", value_parser = values::dpi)]
    dpi: Option<(f64, f64)>,
    #[command(flatten)]
    lossy: LossyArgs,
    #[command(flatten)]
    editing: EditArgs,
    #[command(flatten)]
    pub(crate) reading: ReadArgs,
}

impl ConvertArgs {
    pub(crate) fn input_options(&self) -> Result<InputOptions> {
        self.reading.options_for_writing()
    }

    /// The number that a pattern of names gives to the first frame that is written.
    #[cfg(feature = "cli")]
    pub(crate) fn first_number(&self) -> u64 {
        if let Some(FrameChoice::Number(frame)) = self.frame { frame } else { 0 }
    }

    pub(crate) fn output_options(
        &self,
        output_type: OutputType,
        said: &mut Diagnostics,
    ) -> Result<OutputOptions> {
        self.check_flags_suit(output_type)?;
        let mut added = Metadata::default();
        for (key, value) in &self.text {
            added = added.with_text(key, value)?;
        }
        if let Some((across, down)) = self.dpi {
            added = added.with_dpi(across, down)?;
        }
        let mut options = OutputOptions::new(output_type)
            .with_pixels(self.pixels.unwrap_or(OutputPixels::Default))
            .with_range(self.reading.range.unwrap_or_default())?
            .with_effort(self.effort.unwrap_or(if self.optimize {
                Effort::OPTIMIZING
            } else {
                Effort::default()
            }))
            .with_optimizing(self.optimize)
            .with_interlace(self.interlace)
            .with_exact(self.exact)
            .with_strip(self.stripping.strip)
            .with_keep_chunks(&self.stripping.keep_chunks)
            .with_added_metadata(added)
            .with_quantizing(self.lossy.options(self.reading.output_palette())?)
            .with_forced_dither(self.lossy.dithers())
            .with_edits(self.editing.edits()?);
        options = options.with_scoring(self.lossy.score);
        if let Some(score) = self.lossy.min_score {
            options = options.with_min_score(score)?;
        }
        if let Some(bytes) = self.lossy.max_bytes {
            options = options.with_max_bytes(bytes);
        }
        if let Some(FilterChoice(Some(filter))) = self.filter {
            options = options.with_filter(filter);
        }
        if self.srgb {
            options = options.with_srgb(true);
        }
        if let Some(colormap) = self.colormap {
            options = options.with_colormap(colormap);
        }
        if let Some(plays) = self.plays {
            options = options.with_plays(plays);
        }
        options = match self.frame {
            Some(FrameChoice::Number(frame)) => options.with_frame(frame),
            Some(FrameChoice::Last) => options.with_last_frame(),
            None => options,
        };
        if let Some(matte) = self.lossy.matte {
            options = options.with_background(matte);
        }
        self.warn_of_idle_flags(&options, said);
        self.with_raw_layout(options)
    }

    fn check_flags_suit(&self, output_type: OutputType) -> Result<()> {
        if self.filter.is_some() && !output_type.is_png() {
            return usage("--filter is for PNG output; leave it out");
        }
        let loss = self.lossy.loss(self.reading.output_palette());
        let ours_only = (self.interlace.then_some("--interlace"))
            .or(self.optimize.then_some("--optimize"))
            .or(self.lossy.for_compression());
        if let Some(flag) = ours_only.filter(|_| !output_type.is_ours()) {
            return usage(format!("{flag} is for PNG and GIF output; leave it out"));
        }
        match loss {
            Some(flag) if output_type == OutputType::Npy => {
                usage(format!("{flag} is not for NumPy output; leave it out"))
            }
            Some(flag) if self.exact => {
                usage(format!("{flag} gives up what --exact keeps; leave one out"))
            }
            _ => Ok(()),
        }
    }

    /// Warns of a flag that says how colours are reduced, if none are.
    fn warn_of_idle_flags(&self, options: &OutputOptions, said: &mut Diagnostics) {
        let output_type = options.output_type;
        if output_type == OutputType::Gif
            || self.lossy.loss(self.reading.output_palette()).is_some()
        {
            return;
        }
        let has_few_levels = match options.pixels {
            _ if output_type == OutputType::Pbm => true,
            OutputPixels::Format(format) => format.shallow_channels().is_some(),
            OutputPixels::Same => output_type == OutputType::Raw,
            OutputPixels::Default => false,
        };
        let (output, reducers) = match output_type {
            OutputType::Png | OutputType::Apng => {
                ("a PNG", "--colors, --palette, --quality, --max-bytes or --min-score")
            }
            _ => ("these pixels", "--colors or --palette"),
        };
        for flag in self.lossy.manners() {
            let other_use = match flag {
                "--dither" if has_few_levels => continue,
                "--matte" if options.is_opaque() || self.editing.fit == Some(Fit::Contain) => {
                    continue;
                }
                "--dither" if !output_type.is_png() => ", or fewer bits, such as --pixels rgb565le",
                "--matte" => "; to flatten all of the picture, add --pixels rgb24",
                _ => "",
            };
            let warning = format!("{flag} does nothing to {output} without {reducers}{other_use}");
            said.warn(DiagnosticKind::UnusedOption, warning);
        }
    }

    /// Adds what is said about the rows and samples of raw output.
    fn with_raw_layout(&self, mut options: OutputOptions) -> Result<OutputOptions> {
        let reading = &self.reading;
        if options.output_type != OutputType::Raw {
            return match (self.out_stride, reading.for_raw_output()) {
                (Some(_), _) => usage("--out-stride is for raw output; leave it out"),
                (_, Some(flag)) => {
                    usage(format!("{flag} is for raw pixels; add --raw, or leave it out"))
                }
                _ => Ok(options),
            };
        }
        if let Some(stride) = self.out_stride.or(reading.stride.filter(|_| reading.raw.is_none())) {
            options = options.with_stride(stride);
        }
        if reading.premultiplied && reading.raw.is_none() {
            options = options.with_alpha(match self.pixels {
                Some(OutputPixels::Format(format)) => premultiplied(format)?,
                _ => Alpha::Premultiplied,
            });
        }
        if let Some(matrix) = reading.matrix {
            options = options.with_matrix(matrix);
        }
        if let Some(range) = reading.yuv_range {
            options = options.with_yuv_range(range);
        }
        Ok(options)
    }
}
