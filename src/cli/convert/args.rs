//! The arguments of `convert` that name files.

use std::path::{Path, PathBuf};

use clap::ArgGroup;
use pixwring::convert::OutputType;

use crate::cli::status::{Result, usage};
use crate::options::converting::ConvertArgs;

pub(crate) const EXAMPLES: &str = "Examples:
  pixwring convert dump.bin --raw 640x480:bgr0 --stride 2560 -o screen.png
  pixwring convert frames.rgb --raw 320x240:rgb24 --fps 25 -o clip.gif
  pixwring convert frame-*.png --fps 25 --width 480 --max-bytes 2MB -o clip.gif
  pixwring convert photo.jpg --colors 128 --effort 7 -o photo.png
  pixwring convert clip.gif --start 1.5 --end 4 --width 50% --hold 1000 -o short.gif
  pixwring convert clip.gif -o frame-%03d.png
  pixwring convert photo.png --pixels rgb24 --to raw -o -
  pixwring convert scans --out-dir converted --to png";

#[derive(clap::Args)]
#[command(group(ArgGroup::new("destination").required(true)))]
pub(crate) struct Args {
    /// PNG, GIF, Netpbm, Y4M, JPEG, WebP, BMP, TIFF, NumPy's .npy or raw pixels; - is standard input. With -o,
    /// several make one animation
    #[arg(required = true, value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
    /// The file to write, or - for standard output. With %d or %03d in its name, one for each frame
    #[arg(short, long, group = "destination")]
    pub(super) output: Option<PathBuf>,
    /// Convert each input, or each image in a folder, to a file of its own in DIR
    #[arg(long, value_name = "DIR", group = "destination")]
    pub(super) out_dir: Option<PathBuf>,
    /// Where to write the palette of raw indices: .gpl, .pal, .png, .gif, or else RGB triples
    #[arg(long, value_name = "FILE", conflicts_with = "out_dir")]
    pub(super) palette_out: Option<PathBuf>,
    /// Take the inputs in the order given, even where 10 comes before 2
    #[arg(long)]
    pub(super) no_sort: bool,
    /// Print one JSON object for each output, a line each
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(crate) options: ConvertArgs,
}

pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().into()
}

impl Args {
    pub(super) fn output_type(&self) -> Result<OutputType> {
        match (self.options.to, &self.output) {
            (Some(chosen), _) => Ok(chosen),
            (None, None) => Ok(OutputType::Png),
            (None, Some(path)) => extension(path).parse().or_else(|_| {
                usage(format!(
                    "the name {} does not say what to write; add --to png, apng, gif, pbm, pgm, \
                     ppm, pam, raw or npy",
                    path.display()
                ))
            }),
        }
    }

    pub(super) fn check_files(&self, output_type: OutputType) -> Result<()> {
        if self.palette_out.is_some()
            && (output_type != OutputType::Raw || self.options.pixels.is_none())
        {
            return usage(
                "--palette-out is for raw indices; write raw output with --pixels index8",
            );
        }
        if self.json && self.output.iter().chain(&self.palette_out).any(|path| path == "-") {
            return usage(
                "standard output cannot take both the image and --json; name a file with -o",
            );
        }
        Ok(())
    }
}
