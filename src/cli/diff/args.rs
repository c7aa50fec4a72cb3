//! The arguments of `pixwring diff`.

use std::path::PathBuf;

use crate::options::examining::DiffArgs;

pub(crate) const EXAMPLES: &str = "Examples:
  pixwring diff clip.gif clip.apng
  pixwring diff golden.png render.png --tolerance 2 -o where.png
  pixwring diff golden.png dump.bin --raw 640x480:bgr0
  pixwring diff golden renders --ignore-antialiasing --allow 0.01% --html failures.html";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Anything that convert reads, or a folder; --raw applies to whichever is not an image file
    #[arg(value_name = "A")]
    pub(super) first: PathBuf,
    /// The other file, or the other folder, whose images are paired with A's by their paths
    #[arg(value_name = "B")]
    pub(super) second: PathBuf,
    /// Write a PNG of the first frame that differs, with the differing pixels in red; for folders, a folder of them
    #[arg(short, long, value_name = "PICTURE")]
    pub(super) output: Option<PathBuf>,
    /// Write one self-contained page of the failures, each with A, B and their difference
    #[arg(long, value_name = "PAGE")]
    pub(super) html: Option<PathBuf>,
    /// Print one line of JSON; for folders, one for each path and then a summary
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(crate) options: DiffArgs,
}
