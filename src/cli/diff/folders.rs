//! `pixwring diff` of two folders, as a golden test.
//!
//! Most pairs are the same, so all are first compared side by side with nothing drawn. Only those that fail are
//! read again for their pictures.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use pixwring::InputOptions;
use pixwring::diff::{DiffOptions, Difference, diff};
use pixwring::report::html::DifferencePage;
use pixwring::report::json;

use super::args::Args;
use super::outputs::{verdict_despite_closed_pipe, write_picture};
use super::pairs::{self, Pair};
use crate::cli::access::Access;
use crate::cli::batch::{SharedMemory, run_in_order, share_threads};
use crate::cli::output_file;
use crate::cli::paths::{identity, is_among};
use crate::cli::progress::Progress;
use crate::cli::status::{Failure, Result, Status, usage, write_error};
use crate::cli::terminal::{Terminal, print_lines};
use crate::report::findings::{Tally, in_brief};

/// Our choice of how many pairs a thread takes at a time. One icon is less work than waking another thread.
const PAIRS_AT_A_TIME: usize = 32;

pub(super) fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let (reading, options) = (args.options.reading.options()?, args.options.options()?);
    let options = options.with_control(crate::cli::defaults::control());
    let folders = [args.first.as_path(), args.second.as_path()];
    let takes_raw = args.options.reading.raw.is_some();
    let (pairs, listed) =
        pairs::list(folders, args.html.as_deref().filter(|_| takes_raw), takes_raw, terminal);
    let [a, b] = folders.map(|folder| folder.display().to_string());
    if pairs.is_empty() {
        return Err(Failure::BadFile(format!(
            "neither {a} nor {b} has an image to compare; check the paths"
        )));
    }
    check_outputs(args, &pairs)?;

    let (workers, _) = share_threads(threads, pairs.len());
    let memory = SharedMemory::among(workers);
    let compare = |pair: &Pair| {
        let [Some(a), Some(b)] = &pair.files else { return None };
        let job = |reading: &InputOptions| {
            Ok(diff([pairs::input(a), pairs::input(b)], reading, &options)?)
        };
        Some(memory.run(&reading, job, |_| true))
    };
    let mut report = Report {
        args,
        reading: &reading,
        options: &options,
        memory: &memory,
        terminal,
        tally: Tally::default(),
        page: args.html.as_ref().map(|_| DifferencePage::new([&a, &b])),
        shown: Vec::new(),
        lines: Vec::new(),
        status: listed,
    };
    let batches: Vec<_> =
        pairs.chunks((pairs.len() / (8 * workers)).clamp(1, PAIRS_AT_A_TIME)).collect();
    let progress = Progress::of_steps(batches.len() as u64, terminal);
    // The work goes on even if nobody is reading, so the first failure to print waits here.
    let mut printed = Ok(());
    let take = |batch: &&[Pair], results: Vec<_>| {
        batch.iter().zip(results).for_each(|(pair, result)| report.add(pair, result));
        let lines = std::mem::take(&mut report.lines);
        if printed.is_ok() && !lines.is_empty() {
            printed = print_lines(&lines);
        }
        progress.advance(&batch[0].path.to_string_lossy());
    };
    run_in_order(&batches, workers, |batch| batch.iter().map(compare).collect(), take);
    drop(progress);

    let Report { tally, page, shown, status, .. } = report;
    let summary = if args.json { json::summary(&tally) } else { tally.to_string() };
    let printed = printed.and_then(|()| print_lines(&[summary]));
    if let Some((path, page)) = args.html.as_ref().zip(page) {
        output_file::stage(path, page.finish().as_bytes(), &Access::of_inputs(&shown))?.commit()?;
    }
    verdict_despite_closed_pipe(printed, status)
}

/// Where the picture of a pair goes in the folder of `-o`.
fn picture_path(folder: &Path, pair: &Pair) -> PathBuf {
    let path = folder.join(&pair.path);
    if path.extension().is_some_and(|own| own == "png") {
        path
    } else {
        path.with_added_extension("png")
    }
}

fn check_outputs(args: &Args, pairs: &[Pair]) -> Result<()> {
    if let Some(page) = args.html.as_ref().filter(|page| page.exists()) {
        let files: Vec<_> = pairs.iter().flat_map(|pair| pair.files.clone()).flatten().collect();
        if is_among(page, &files) {
            return usage("the page would replace an input; give --html another name");
        }
    }
    let Some(output) = &args.output else { return Ok(()) };
    if output == "-" || output.is_file() {
        return usage("two folders have a picture for each pair that differs; give -o a folder");
    }
    let (real_output, inputs) =
        (identity(output), [&args.first, &args.second].map(|folder| identity(folder)));
    let mut taken = HashSet::new();
    for picture in pairs.iter().map(|pair| picture_path(&real_output, pair)) {
        if inputs.iter().any(|folder| picture.starts_with(folder)) {
            return usage("the pictures would be written among the inputs; give -o another folder");
        }
        if let Some(twice) = taken.replace(picture) {
            return usage(format!(
                "two pictures would both be {}; rename one of the files",
                twice.display()
            ));
        }
    }
    Ok(())
}

/// Takes each pair's result, in order.
struct Report<'a> {
    args: &'a Args,
    reading: &'a InputOptions,
    options: &'a DiffOptions,
    memory: &'a SharedMemory,
    terminal: Terminal,
    tally: Tally,
    page: Option<DifferencePage>,
    /// The files that can be seen on the page.
    shown: Vec<PathBuf>,
    /// What is still to be printed.
    lines: Vec<String>,
    status: Status,
}

impl Report<'_> {
    /// A file that only one folder has gives no `result`.
    fn add(&mut self, pair: &Pair, result: Option<Result<Difference>>) {
        let name = pair.path.to_string_lossy();
        let written = match result {
            Some(Ok(found)) => self.add_difference(&name, pair, found),
            None => self.add_unpaired(&name, pair),
            Some(Err(failure)) => {
                self.tally.unreadable += 1;
                self.lines.extend(self.args.json.then(|| failure.to_json(&name)));
                if let (Some(page), Failure::Library(error)) = (&mut self.page, &failure) {
                    page.add_failure(&name, error);
                }
                Err(failure)
            }
        };
        if let Err(failure) = written {
            self.status = self.status.max(self.terminal.report(&failure));
        }
    }

    fn add_difference(&mut self, name: &str, pair: &Pair, mut found: Difference) -> Result<()> {
        self.terminal.tell(None, &found.diagnostics);
        self.tally.add(&found);
        let files: Vec<_> = pair.files.iter().flatten().collect();
        if self.args.json {
            let names = [0, 1].map(|side| files[side].to_string_lossy());
            self.lines.push(json::pair(name, [&names[0], &names[1]], &found));
        }
        if !found.is_same() {
            self.status = self.status.max(Status::No);
            self.lines.extend(
                (!self.args.json).then(|| format!("differs  {name}: {}", in_brief(&found))),
            );
            let options =
                self.options.clone().with_picture(true).with_originals(self.page_has_room());
            if self.page_has_room() || self.args.output.is_some() {
                found = self.drawn([files[0], files[1]], &options).unwrap_or(found);
            }
        }
        if let Some(page) = &mut self.page {
            page.add(name, &found)?;
        }
        let Some(folder) = self.args.output.as_ref().filter(|_| found.picture.is_some()) else {
            return Ok(());
        };
        let path = picture_path(folder, pair);
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent)
            .map_err(|error| write_error(error, &parent.display().to_string()))?;
        write_picture(&path, &found, &[files[0].clone(), files[1].clone()], 1)
    }

    fn add_unpaired(&mut self, name: &str, pair: &Pair) -> Result<()> {
        self.status = self.status.max(Status::No);
        let is_missing = pair.files[1].is_none();
        let (word, folder) = if is_missing {
            self.tally.missing += 1;
            ("missing", &self.args.first)
        } else {
            self.tally.extra += 1;
            ("extra", &self.args.second)
        };
        self.lines.push(if self.args.json {
            let names = pair.files.each_ref().map(|file| Some(file.as_ref()?.to_string_lossy()));
            json::unpaired(name, [names[0].as_deref(), names[1].as_deref()], word)
        } else {
            format!("{word:9}{name}: only in {}", folder.display())
        });
        // Beside itself, a file is read exactly as it would be in a pair.
        let (file, options) = (folder.join(&pair.path), self.options.clone().with_originals(true));
        let drawn = self.page_has_room().then(|| self.drawn([&file, &file], &options)).flatten();
        let picture =
            drawn.as_ref().and_then(|found| found.originals.as_ref()).map(|both| &both[0]);
        match &mut self.page {
            Some(page) if is_missing => Ok(page.add_missing(name, picture)?),
            Some(page) => Ok(page.add_extra(name, picture)?),
            None => Ok(()),
        }
    }

    fn page_has_room(&self) -> bool {
        self.page.as_ref().is_some_and(DifferencePage::has_room)
    }

    /// Compares two files again for their pictures. If those cannot be had, the verdict still stands.
    fn drawn(&mut self, files: [&PathBuf; 2], options: &DiffOptions) -> Option<Difference> {
        let _alone = self.memory.alone();
        self.shown.extend(files.map(PathBuf::clone));
        let found = diff(files.map(|file| pairs::input(file)), self.reading, options);
        let warn = |error: &pixwring::Error| {
            let file = files[1].display();
            self.terminal.warn(&format!("there is no picture of {file}: {}", error.cause()));
        };
        found.inspect_err(warn).ok()
    }
}
