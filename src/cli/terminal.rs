//! Everything that is printed. File names and text from files pass through here, and stay text.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use comfy_table::{CellAlignment, Table, presets};
use indicatif::ProgressBar;
use pixwring::{Diagnostic, Severity};

use crate::cli::status::write_error;
use crate::cli::status::{Failure, Result, Status};
use crate::report::words::escape;

/// The bar that is up, which has to make way for anything else that is printed.
pub(super) static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

pub(super) fn show(bar: Option<ProgressBar>) {
    *SHOWN.lock().unwrap_or_else(PoisonError::into_inner) = bar;
}

/// Takes the bar down while `print` runs.
fn without_bar<T>(print: impl FnOnce() -> T) -> T {
    let bar = SHOWN.lock().unwrap_or_else(PoisonError::into_inner).clone();
    match bar {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Terminal {
    pub(crate) quiet: bool,
}

impl Terminal {
    /// If standard error cannot be written to, there is nobody to tell.
    fn say(self, label: &str, message: &str) {
        let line = format!("{label}: {}\n", escape(message));
        _ = without_bar(|| io::stderr().write_all(line.as_bytes()));
    }

    pub(crate) fn note(self, message: &str) {
        if !self.quiet {
            self.say("note", message);
        }
    }

    pub(crate) fn warn(self, message: &str) {
        self.say("warning", message);
    }

    pub(crate) fn error(self, message: &str) {
        self.say("error", message);
    }

    /// Prints what a job had to say. What names no file of its own is about `subject`.
    pub(crate) fn tell(self, subject: Option<&str>, diagnostics: &[Diagnostic]) {
        for said in diagnostics {
            let message = match said.file().or(subject) {
                Some(file) => format!("{file}: {said}"),
                None => said.to_string(),
            };
            if said.severity() == Severity::Note {
                self.note(&message)
            } else {
                self.warn(&message)
            }
        }
    }

    /// Prints an error, and returns the status that it calls for.
    pub(crate) fn report(self, failure: &Failure) -> Status {
        if !failure.is_closed_pipe() {
            self.error(&failure.message());
        }
        failure.status()
    }

    /// Runs `job` for each file, going on past those that fail. With `json`, each of those still gets
    /// its line.
    pub(crate) fn for_each_file(
        self,
        inputs: Vec<pixwring::Input>,
        json: bool,
        mut job: impl FnMut(pixwring::Input) -> Result<Status>,
    ) -> Result<Status> {
        let mut status = Status::Done;
        for input in inputs {
            let name = input.name().to_owned();
            status = match job(input) {
                Ok(outcome) => status.max(outcome),
                Err(failure) if failure.is_closed_pipe() => break,
                Err(failure) => {
                    if json {
                        _ = print_lines(&[failure.to_json(&name)]);
                    }
                    status.max(self.report(&failure))
                }
            };
        }
        Ok(status)
    }
}

pub(crate) fn print_lines(lines: &[String]) -> Result<()> {
    let text: String = lines.iter().map(|line| escape(line.trim_end()) + "\n").collect();
    let print = || io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush());
    Ok(without_bar(print).map_err(|error| write_error(error, "standard output"))?)
}

/// The lines of a table. Each heading that ends in `>` stands over numbers, which are set flush right.
pub(crate) fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Vec<String> {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(headings.iter().map(|heading| heading.trim_end_matches('>')));
    table.add_rows(
        rows.into_iter().map(|row| row.iter().map(|cell| escape(cell)).collect::<Vec<_>>()),
    );
    for (column, heading) in table.column_iter_mut().zip(headings) {
        column.set_padding((2, 0));
        column.set_cell_alignment(if heading.ends_with('>') {
            CellAlignment::Right
        } else {
            CellAlignment::Left
        });
    }
    table.lines().collect()
}
