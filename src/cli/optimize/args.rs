//! The arguments of `optimize` that name files, and say what becomes of them.

use crate::cli::status::{Result, usage};
use crate::options::optimizing::OptimizeArgs;
use crate::options::values::{self, Saving};
use std::path::PathBuf;

pub(crate) const EXAMPLES: &str = "Examples:
  pixwring optimize images --strip safe
  pixwring optimize logo.png -o small.png --effort 9
  pixwring optimize photos --quality 70 --out-dir web
  pixwring optimize . --check --min-saving 2% --exclude vendor
  git ls-files -z '*.png' | pixwring optimize --files-from -";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Files, or folders to search for .png, .apng and .gif; - goes from standard input to standard output
    #[arg(value_name = "PATH", required_unless_present = "files_from")]
    pub(super) paths: Vec<PathBuf>,
    /// Take more paths from a list, one a line or with NULs between; - is standard input
    #[arg(long, value_name = "FILE")]
    pub(super) files_from: Option<PathBuf>,
    /// Pass over what matches this .gitignore pattern; may be repeated
    #[arg(long, value_name = "PATTERN")]
    pub(super) exclude: Vec<String>,
    /// Search folders in full, even where .gitignore says otherwise
    #[arg(long)]
    pub(super) no_ignore: bool,
    /// Write one file's result here, and leave the file itself; - is standard output
    #[arg(short, long, conflicts_with_all = ["out_dir", "check"])]
    pub(super) output: Option<PathBuf>,
    /// Write the results under DIR, and leave the files themselves
    #[arg(long, value_name = "DIR", conflicts_with = "check")]
    pub(super) out_dir: Option<PathBuf>,
    /// Say what would be saved, and write nothing
    #[arg(long)]
    pub(super) dry_run: bool,
    /// As --dry-run, and end with status 1 if any file could be smaller
    #[arg(long)]
    pub(super) check: bool,
    /// Leave a file unless this much is saved, such as 100, 2kB or 5%
    #[arg(long, value_name = "SIZE|N%", value_parser = values::saving)]
    pub(super) min_saving: Option<Saving>,
    /// Keep each file's timestamps
    #[arg(long)]
    pub(super) preserve: bool,
    /// Print one JSON object for each file, a line each
    #[arg(long)]
    pub(super) json: bool,
    /// Let a lossy result replace its original
    #[arg(long)]
    pub(super) overwrite: bool,
    #[command(flatten)]
    pub(crate) options: OptimizeArgs,
}

impl Args {
    /// Refuses a loss that would replace an original unasked.
    pub(super) fn check_loss(&self, any_is_in_place: bool) -> Result<()> {
        let replaces = self.writes() && !self.overwrite && any_is_in_place;
        match self.options.loss() {
            Some(flag) if replaces => usage(format!(
                "{flag} loses detail for good; write elsewhere with -o or --out-dir, or replace the originals with --overwrite"
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn writes(&self) -> bool {
        !self.dry_run && !self.check
    }
}
