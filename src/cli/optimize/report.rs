//! Says what came of each file, and of them all.

use super::args::Args;
use crate::cli::status::{Result, Status};
use crate::cli::terminal::{Terminal, print_lines};
use crate::report::json;
use crate::report::savings::Savings;
use crate::report::words::count;

pub(crate) struct Report<'a> {
    args: &'a Args,
    terminal: Terminal,
    /// Whether an image is going to standard output, so that text cannot.
    is_piped: bool,
    total: Savings,
    files: u64,
    smaller: u64,
    stopped: u64,
    status: Status,
    /// The work goes on even if nobody is reading, since the files are what it is for. So the first
    /// failure to print waits here.
    printed: Result<()>,
}

impl<'a> Report<'a> {
    pub(crate) fn new(args: &'a Args, terminal: Terminal, is_piped: bool) -> Self {
        Self {
            args,
            terminal,
            is_piped,
            total: Savings::default(),
            files: 0,
            smaller: 0,
            stopped: 0,
            status: Status::Done,
            printed: Ok(()),
        }
    }

    pub(crate) fn add(&mut self, name: &str, result: Result<Savings>) {
        self.files += 1;
        if self.args.json && self.printed.is_ok() {
            self.printed = print_lines(&[match &result {
                Ok(done) => json::savings(name, done),
                Err(failure) => failure.to_json(name),
            }]);
        }
        let (done, terminal) = match result {
            Ok(done) => (done, self.terminal),
            Err(failure) => {
                self.status = self.status.max(self.terminal.report(&failure));
                return;
            }
        };
        terminal.tell(Some(name), &done.diagnostics);
        // Which files could shrink is the answer to `--check`, so even `--quiet` lists those.
        if !terminal.quiet || (self.args.check && done.is_smaller()) {
            self.say(format!("{name}: {}", to_text(&done, self.args.writes())));
        }
        self.total.before += done.before;
        self.total.after += done.after;
        self.smaller += u64::from(done.is_smaller());
        self.stopped += u64::from(done.was_stopped);
    }

    pub(crate) fn finish(mut self) -> Status {
        if self.files != 1 && !self.terminal.quiet {
            let (files, sizes) =
                (count(self.files, "file"), to_text(&self.total, self.args.writes()));
            self.say(format!("total: {} of {files} smaller, {sizes}", self.smaller));
        }
        if self.stopped > 0 {
            let files = count(self.stopped, "file");
            self.terminal.warn(&format!("the time limit cut the search short for {files}"));
        }
        if let Err(failure) = &self.printed {
            self.status = self.status.max(self.terminal.report(failure));
        }
        if self.args.check && self.smaller > 0 { self.status.max(Status::No) } else { self.status }
    }

    fn say(&mut self, line: String) {
        if self.is_piped {
            self.terminal.note(&line);
        } else if !self.args.json && self.printed.is_ok() {
            self.printed = print_lines(&[line]);
        }
    }
}

fn to_text(done: &Savings, writes: bool) -> String {
    let Savings { before, after, .. } = *done;
    if !done.is_smaller() {
        return format!("{before} bytes, {}", done.status_name());
    }
    let percent = 100.0 * (before - after) as f64 / before as f64;
    let verb = if writes { "saved" } else { "would save" };
    let lossy = if done.is_lossy { ", lossy" } else { "" };
    format!("{before} -> {after} bytes, {verb} {percent:.1}%{lossy}")
}
