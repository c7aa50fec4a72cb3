//! The options of `optimize`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use pixwring::optimize::{Keep, OptimizeOptions};
use pixwring::{Control, Effort, Strictness};

use super::lossy::LossyArgs;
use super::reading::GuardArgs;
use super::stripping::StripArgs;
use super::values::{self, usage};
use crate::base::clock::HAS_CLOCK;
use crate::base::diagnostic::{DiagnosticKind, Diagnostics};
use crate::base::error::Result;

#[derive(clap::Args)]
pub(crate) struct OptimizeArgs {
    /// From 0 (fastest) to 9 (smallest)
    #[arg(long, value_name = "0-9", default_value = "7", value_parser = values::effort)]
    effort: Effort,
    #[command(flatten)]
    stripping: StripArgs,
    /// Let the colour under a PNG's fully transparent pixels change
    #[arg(long)]
    alpha: bool,
    /// Turn reductions off: any of palette, depth, channels, frames; or all, for an image whose values are data
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = values::named::<Keep>)]
    keep: Vec<Keep>,
    /// End the whole run after this long with the best so far, such as 30, 500ms or 2m
    #[arg(long, value_name = "SECONDS", value_parser = values::duration)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    lossy: LossyArgs,
    /// Use only these colours: such as '#000000,#ff8000', or a file of colours, .gpl, .pal, RGB triples, PNG or GIF
    #[arg(long, value_name = "FILE|LIST")]
    palette: Option<PathBuf>,
    #[command(flatten)]
    pub(crate) guards: GuardArgs,
}

impl OptimizeArgs {
    /// The first option that asks for a loss.
    pub(crate) fn loss(&self) -> Option<&'static str> {
        self.lossy.loss(self.palette.as_deref())
    }

    pub(crate) fn options(
        &self,
        control: Control,
        said: &mut Diagnostics,
    ) -> Result<OptimizeOptions> {
        if self.guards.lenient {
            return usage(
                "optimize never rewrites a damaged file; mend it with `convert --lenient` first",
            );
        }
        if self.time_limit.is_some() && !HAS_CLOCK {
            return usage("--time-limit needs a clock, which WebAssembly lacks; lower the effort");
        }
        match (self.loss(), self.lossy.manner()) {
            (Some(flag), _) if !self.keep.is_empty() => {
                return usage(format!("{flag} gives up what --keep keeps; leave one out"));
            }
            (None, Some(flag)) => said.warn(
                DiagnosticKind::UnusedOption,
                format!(
                    "{flag} does nothing without --colors, --palette, --quality, --max-bytes or --min-score"
                ),
            ),
            _ => {}
        }
        if self.alpha && self.keep.contains(&Keep::All) {
            return usage("--alpha changes samples that --keep all keeps; leave one out");
        }
        let strictness = if self.guards.strict { Strictness::Strict } else { Strictness::Standard };
        let mut options = OptimizeOptions::default()
            .with_control(control)
            .with_effort(self.effort)
            .with_strip(self.stripping.strip)
            .with_keep_chunks(&self.stripping.keep_chunks)
            .with_hidden_color_changes(self.alpha)
            .with_keep(&self.keep)
            .with_strictness(strictness)
            .with_limits(self.guards.limits())
            .with_quantizing(self.lossy.options(self.palette.as_deref())?);
        options = options.with_scoring(self.lossy.score);
        if let Some(score) = self.lossy.min_score {
            options = options.with_min_score(score)?;
        }
        if let Some(bytes) = self.lossy.max_bytes {
            options = options.with_max_bytes(bytes);
        }
        if let Some(deadline) = self.time_limit.and_then(|limit| Instant::now().checked_add(limit))
        {
            options = options.with_deadline(deadline);
        }
        Ok(options)
    }
}
