//! Everything that is printed. File names and text from files pass through here, and stay text.

use std::io::{self, Write};
use std::time::Duration;

use comfy_table::{CellAlignment, Table, presets};
use pixwring::Defect;
use serde_json::{Value, json};

use crate::output_file::write_error;
use crate::progress::without_bar;
use crate::status::{Failure, Result, Status};

/// Control codes, and the marks that break a line or reorder the text around them.
fn is_unsafe(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape_with(text: &str, escape: impl Fn(char) -> String) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        if is_unsafe(letter) { safe += &escape(letter) } else { safe.push(letter) }
    }
    safe
}

/// `text` on one line, with anything that a terminal would act on spelled out.
pub fn escape(text: &str) -> String {
    escape_with(text, |letter| letter.escape_default().to_string())
}

#[derive(Clone, Copy)]
pub struct Terminal {
    pub quiet: bool,
}

impl Terminal {
    /// If standard error cannot be written to, there is nobody to tell.
    fn say(self, label: &str, message: &str) {
        let line = format!("{label}: {}\n", escape(message));
        _ = without_bar(|| io::stderr().write_all(line.as_bytes()));
    }

    pub fn note(self, message: &str) {
        if !self.quiet {
            self.say("note", message);
        }
    }

    pub fn warn(self, message: &str) {
        self.say("warning", message);
    }

    pub fn error(self, message: &str) {
        self.say("error", message);
    }

    pub fn warn_of_defect(self, file: &str, defect: &Defect) {
        self.warn(&format!("{file}: {defect}"));
    }

    /// Prints an error, and returns the status that it calls for.
    pub fn report(self, failure: &Failure) -> Status {
        if !failure.is_closed_pipe() {
            self.error(&failure.message());
        }
        failure.status()
    }

    /// Runs `job` for each file, going on past those that fail. With `json`, each of those still gets
    /// its line.
    pub fn for_each_file(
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
                        _ = print_json(&json!({ "file": name, "error": failure.message() }));
                    }
                    status.max(self.report(&failure))
                }
            };
        }
        Ok(status)
    }
}

pub fn print_lines(lines: &[String]) -> Result<()> {
    let text: String = lines.iter().map(|line| escape(line.trim_end()) + "\n").collect();
    let print = || io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush());
    Ok(without_bar(print).map_err(|error| write_error(error, "standard output"))?)
}

pub fn print_json(value: &Value) -> Result<()> {
    print_lines(&[escape_with(&value.to_string(), |letter| {
        format!("\\u{:04x}", u32::from(letter))
    })])
}

/// The lines of a table. Each heading that ends in `>` stands over numbers, which are set flush right.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> Vec<String> {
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

/// Milliseconds, to the nearest microsecond.
pub fn millis(time: Duration) -> f64 {
    (time.as_secs_f64() * 1e6).round() / 1e3
}

pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn plays(plays: u32) -> String {
    if plays == 0 { "endless".into() } else { count(plays.into(), "play") }
}

pub fn defect_json(defect: &Defect) -> Value {
    json!({
        "kind": defect.kind().name(),
        "offset": defect.offset(),
        "message": defect.message(),
        "count": defect.count(),
        "damage": defect.is_damage(),
    })
}
