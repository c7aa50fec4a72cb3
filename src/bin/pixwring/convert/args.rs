//! The flags of `convert`, and the options that they stand for.

use std::path::{Path, PathBuf};

use clap::ArgGroup;
use pixwring::convert::{OutputOptions, OutputPixels, OutputType};
use pixwring::{Effort, Metadata};

use super::editing::EditArgs;
use crate::lossy::LossyArgs;
use crate::reading::ReadArgs;
use crate::status::{Result, usage};
use crate::stripping::StripArgs;
use crate::terminal::Terminal;
use crate::values::{self, FilterChoice};

pub const EXAMPLES: &str = "Examples:
  pixwring convert dump.bin --raw 640x480:bgr0 --stride 2560 -o screen.png
  pixwring convert frames.rgb --raw 320x240:rgb24 --fps 25 -o clip.gif
  pixwring convert frame-*.png --fps 25 --width 480 --max-bytes 2MB -o clip.gif
  pixwring convert photo.jpg --colors 128 --effort 7 -o photo.png
  pixwring convert clip.gif -o frame-%03d.png
  pixwring convert photo.png --pixels rgb24 --to raw -o -
  pixwring convert scans --out-dir converted --to png";

#[derive(clap::Args)]
#[command(group(ArgGroup::new("destination").required(true)))]
pub struct Args {
    /// PNG, GIF, Netpbm, Y4M, JPEG, WebP, BMP, TIFF or raw pixels; - is standard input. With -o,
    /// several make one animation
    #[arg(required = true, value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
    /// The file to write, or - for standard output. With %d or %03d in its name, one for each frame
    #[arg(short, long, group = "destination")]
    pub(super) output: Option<PathBuf>,
    /// Convert each input, or each image in a folder, to a file of its own in DIR
    #[arg(long, value_name = "DIR", group = "destination")]
    pub(super) out_dir: Option<PathBuf>,
    /// png, apng, gif, pbm, pgm, ppm, pam or raw [default: the output's extension; with --out-dir, png]
    #[arg(long, value_name = "TYPE", value_parser = values::named::<OutputType>)]
    to: Option<OutputType>,
    /// The output's pixel format, or same [default for raw: rgba, or rgba64be for 16 bits]
    #[arg(long, value_name = "FORMAT", value_parser = values::output_pixels)]
    pub(super) pixels: Option<OutputPixels>,
    /// Where to write the palette of raw indices: .gpl, .pal, .png, .gif, or else RGB triples
    #[arg(long, value_name = "FILE", conflicts_with = "out_dir")]
    pub(super) palette_out: Option<PathBuf>,
    /// Write only this frame, counting from 0
    #[arg(long, value_name = "N")]
    pub(super) frame: Option<u64>,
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
    #[command(flatten)]
    stripping: StripArgs,
    /// Add text, such as Title=Sunrise; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = values::key_value)]
    text: Vec<(String, String)>,
    /// Record the pixels per inch in a PNG
    #[arg(long, value_name = "N", value_parser = values::dpi)]
    dpi: Option<(f64, f64)>,
    /// Take the inputs in the order given, even where 10 comes before 2
    #[arg(long)]
    pub(super) no_sort: bool,
    #[command(flatten)]
    lossy: LossyArgs,
    #[command(flatten)]
    editing: EditArgs,
    #[command(flatten)]
    pub(super) reading: ReadArgs,
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().into()
}

impl Args {
    pub(super) fn output_type(&self) -> Result<OutputType> {
        match (self.to, &self.output) {
            (Some(chosen), _) => Ok(chosen),
            (None, None) => Ok(OutputType::Png),
            (None, Some(path)) => extension(path).parse().or_else(|_| {
                usage(format!(
                    "the name {} does not say what to write; add --to png, apng, gif, pbm, pgm, \
                     ppm, pam or raw",
                    path.display()
                ))
            }),
        }
    }

    pub(super) fn output_options(
        &self,
        output_type: OutputType,
        terminal: Terminal,
    ) -> Result<OutputOptions> {
        let is_png = matches!(output_type, OutputType::Png | OutputType::Apng);
        if self.filter.is_some() && !is_png {
            return usage("--filter is for PNG output; leave it out");
        }
        let (loss, manner) = (self.lossy.loss(self.reading.output_palette()), self.lossy.manner());
        let ours_only = self
            .interlace
            .then_some("--interlace")
            .or(self.optimize.then_some("--optimize"))
            .or(loss)
            .or(manner);
        if let Some(flag) = ours_only.filter(|_| !is_png && output_type != OutputType::Gif) {
            return usage(format!("{flag} is for PNG and GIF output; leave it out"));
        }
        match (loss, manner) {
            (Some(flag), _) if self.exact => {
                return usage(format!("{flag} gives up what --exact keeps; leave one out"));
            }
            (None, Some(flag)) if is_png => terminal.warn(&format!(
                "{flag} does nothing to a PNG without --colors, --palette, --quality or --max-bytes"
            )),
            _ => {}
        }
        if self.palette_out.is_some() && (output_type != OutputType::Raw || self.pixels.is_none()) {
            return usage(
                "--palette-out is for raw indices; write raw output with --pixels index8",
            );
        }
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
            .with_edits(self.editing.edits()?);
        if let Some(bytes) = self.lossy.max_bytes {
            options = options.with_max_bytes(bytes);
        }
        if let Some(FilterChoice(Some(filter))) = self.filter {
            options = options.with_filter(filter);
        }
        if let Some(plays) = self.plays {
            options = options.with_plays(plays);
        }
        if let Some(frame) = self.frame {
            options = options.with_frame(frame);
        }
        Ok(options)
    }
}
