//! `pixwring diff` of two files.

use pixwring::diff::diff;
use pixwring::report::html::DifferencePage;
use pixwring::report::json;

use super::args::Args;
use super::outputs::{verdict_despite_closed_pipe, write_picture};
use crate::cli::access::Access;
use crate::cli::output_file;
use crate::cli::paths::{check_picture, is_among};
use crate::cli::status::{Result, Status, usage};
use crate::cli::terminal::{Terminal, print_lines};
use crate::options::reading;
use crate::report::findings::{findings, verdict};

pub(super) fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    let paths = [args.first.clone(), args.second.clone()];
    if let Some(path) = &args.output {
        check_picture(path, &paths, "-o")?;
    }
    if args.html.as_ref().is_some_and(|page| is_among(page, &paths)) {
        return usage("the page would replace an input; give --html another name");
    }
    crate::cli::paths::inputs(&paths)?;
    let inputs = [reading::input(&args.first), reading::input(&args.second)];
    let [a, b] = [0, 1].map(|side| inputs[side].name().to_owned());
    let options = args
        .options
        .options()?
        .with_picture(args.output.is_some() || args.html.is_some())
        .with_originals(args.html.is_some())
        .with_control(crate::cli::defaults::control());
    let found = diff(inputs, &args.options.reading.options()?, &options)?;
    terminal.tell(None, &found.diagnostics);
    if let Some(path) = &args.output {
        write_picture(path, &found, &paths, threads)?;
    }
    if let Some(path) = &args.html {
        let mut page = DifferencePage::new([&a, &b]);
        page.add(&b, &found)?;
        output_file::stage(path, page.finish().as_bytes(), &Access::of_inputs(&paths))?.commit()?;
    }
    let lines = if args.json {
        vec![json::difference([&a, &b], &found)]
    } else {
        let details =
            findings(&found).into_iter().map(|(label, text)| format!("  {label:<17}{text}"));
        [format!("{a} and {b} {}", verdict(&found))].into_iter().chain(details).collect()
    };
    verdict_despite_closed_pipe(
        print_lines(&lines),
        if found.is_same() { Status::Done } else { Status::No },
    )
}
