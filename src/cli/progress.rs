//! The progress bar. It shows only on a terminal, and only once the work has turned out to be slow.

use std::io::{self, Read};
use std::sync::PoisonError;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::cli::terminal::{SHOWN, Terminal, show};
use crate::report::words::escape;

/// Our choice: a bar that shows for less time than this is only a flicker.
const PATIENCE: Duration = Duration::from_millis(300);

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are valid")
}

/// Dropping it clears the bar away.
pub(crate) struct Progress(ProgressBar);

impl Progress {
    /// A bar for `len` steps.
    pub(crate) fn of_steps(len: u64, terminal: Terminal) -> Self {
        Self::new(Some(len), "{bar:30} {percent:>3}% {wide_msg}", terminal)
    }

    /// A bar for reading so many bytes, or a count of them if their number is not known.
    pub(crate) fn of_bytes(len: Option<u64>, terminal: Terminal) -> Self {
        let template =
            if len.is_some() { "{bar:30} {bytes} of {total_bytes}" } else { "{spinner} {bytes}" };
        Self::new(len, template, terminal)
    }

    /// A count of frames, and a bar once their number is known.
    pub(crate) fn of_frames(terminal: Terminal) -> Self {
        Self::new(None, "{spinner} {pos} frames", terminal)
    }

    /// What moves a bar of frames, given how many are done and their total.
    pub(crate) fn mover(&self) -> impl Fn(u64, Option<u64>) + use<> {
        let bar = self.0.clone();
        move |done, total| {
            if let Some(total) = total.filter(|&total| total > 1 && bar.length() != Some(total)) {
                bar.set_length(total);
                bar.set_style(style("{bar:30} {pos} of {len} frames"));
            }
            bar.set_position(done);
        }
    }

    fn new(len: Option<u64>, template: &str, terminal: Terminal) -> Self {
        let bar = ProgressBar::with_draw_target(len, ProgressDrawTarget::hidden())
            .with_style(style(template));
        if !terminal.quiet && !ProgressDrawTarget::stderr().is_hidden() {
            let waiting = bar.clone();
            std::thread::spawn(move || {
                std::thread::sleep(PATIENCE);
                let shown = SHOWN.lock().unwrap_or_else(PoisonError::into_inner);
                if shown.is_some() && !waiting.is_finished() {
                    waiting.set_draw_target(ProgressDrawTarget::stderr());
                    waiting.tick();
                }
            });
            show(Some(bar.clone()));
        }
        Self(bar)
    }

    pub(crate) fn set(&self, done: u64, doing: &str) {
        self.0.set_message(escape(doing));
        self.0.set_position(done);
    }

    /// Counts one more step as done.
    pub(crate) fn advance(&self, doing: &str) {
        self.0.set_message(escape(doing));
        self.0.inc(1);
    }

    /// Moves the bar as `reader` is read.
    pub(crate) fn watch(&self, reader: impl Read) -> impl io::Read {
        self.0.wrap_read(reader)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        show(None);
        self.0.finish_and_clear();
    }
}
