//! The options of the jobs that look at files and write none: `compare`, `diff`, `guess` and `inspect`.

use pixwring::compare::{Codec, CompareOptions};
use pixwring::diff::DiffOptions;
use pixwring::guess::GuessOptions;
use pixwring::inspect::InspectOptions;
use pixwring::{Effort, Limits};

use super::reading::{GuardArgs, ReadArgs};
use super::values;

#[derive(clap::Args)]
pub(crate) struct CompareArgs {
    /// Add every method of compress, alone and after the left neighbour
    #[arg(long)]
    all: bool,
    /// Add these rows: methods of compress, each perhaps with +left, +sub, +up, +average or +paeth; a setting such as
    /// png-quality-80 or gif-effort-9; or webp and jxl, which run cwebp and cjxl
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::named::<Codec>)]
    methods: Vec<Codec>,
    /// A line for each file, and a column for each of --methods, or else for png, gif, arithmetic and arithmetic+left
    #[arg(long)]
    pub(crate) grid: bool,
    /// How hard the byte coders search [default: 4]
    #[arg(long, value_name = "0-9", value_parser = values::effort)]
    effort: Option<Effort>,
    /// Take even an image file as plain bytes
    #[arg(long, conflicts_with = "raw")]
    bytes: bool,
    #[command(flatten)]
    pub(crate) reading: ReadArgs,
}

impl CompareArgs {
    pub(crate) fn options(&self) -> CompareOptions {
        CompareOptions::default()
            .with_codecs(self.methods.clone())
            .with_grid(self.grid)
            .with_all_methods(self.all)
            .with_effort(self.effort.unwrap_or_default())
            .with_plain_bytes(self.bytes)
    }
}

#[derive(clap::Args)]
pub(crate) struct DiffArgs {
    /// Let each sample differ by this much: out of 255, or of 65535 if either file has 16 bits
    #[arg(long, value_name = "N", default_value = "0")]
    tolerance: u32,
    /// Let so many pixels of a file differ, or such a share of them, as in 0.1%
    #[arg(long, value_name = "N|N%", value_parser = allowance)]
    allow: Option<Allowance>,
    /// Do not count pixels that differ because an anti-aliased edge has moved by under half a pixel
    #[arg(long)]
    ignore_antialiasing: bool,
    /// Compare frames one for one, whatever their delays and plays
    #[arg(long)]
    ignore_timing: bool,
    #[command(flatten)]
    pub(crate) reading: ReadArgs,
}

#[derive(Clone, Copy)]
enum Allowance {
    Pixels(u64),
    Percent(f64),
}

fn allowance(text: &str) -> Result<Allowance, String> {
    let parsed = match text.trim().strip_suffix('%') {
        Some(number) => {
            let percent =
                number.trim().parse().ok().filter(|percent| (0.0..=100.0).contains(percent));
            percent.map(Allowance::Percent)
        }
        None => text.trim().parse().ok().map(Allowance::Pixels),
    };
    parsed.ok_or("give a whole number of pixels, or a percentage up to 100 such as 0.1%".into())
}

impl DiffArgs {
    pub(crate) fn options(&self) -> pixwring::Result<DiffOptions> {
        let options = DiffOptions::default()
            .with_tolerance(self.tolerance)
            .with_antialiasing_ignored(self.ignore_antialiasing)
            .with_timing(!self.ignore_timing);
        match self.allow {
            Some(Allowance::Pixels(pixels)) => Ok(options.with_allowed_pixels(pixels)),
            Some(Allowance::Percent(percent)) => options.with_allowed_percent(percent),
            None => Ok(options),
        }
    }
}

#[derive(clap::Args)]
pub(crate) struct InspectArgs {
    /// Also list every chunk or block, frame, filter, Deflate block and LZW clear
    #[arg(short, long)]
    pub(crate) verbose: bool,
    #[command(flatten)]
    pub(crate) guards: GuardArgs,
}

impl InspectArgs {
    pub(crate) fn options(&self) -> InspectOptions {
        InspectOptions::default().with_limits(self.guards.limits()).with_details(self.verbose)
    }
}

#[derive(clap::Args)]
pub(crate) struct GuessArgs {
    /// Memory that it may claim. The sample is a quarter of this, and at most 64 MiB
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    max_memory: Option<u64>,
}

impl GuessArgs {
    pub(crate) fn options(&self) -> GuessOptions {
        let mut limits = Limits::default();
        if let Some(bytes) = self.max_memory {
            limits = limits.with_max_memory(bytes);
        }
        GuessOptions::default().with_limits(limits)
    }
}
