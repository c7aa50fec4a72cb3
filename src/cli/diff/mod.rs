//! `pixwring diff`.

mod args;
mod files;
mod folders;
mod outputs;
mod pairs;

pub(crate) use args::{Args, EXAMPLES};

use crate::cli::status::{Result, Status, usage};
use crate::cli::terminal::Terminal;

pub(crate) fn run(args: &Args, threads: usize, terminal: Terminal) -> Result<Status> {
    if args.html.as_ref().is_some_and(|page| page == "-" || Some(page) == args.output.as_ref()) {
        return usage("the page needs a file of its own; give --html another name");
    }
    match [&args.first, &args.second].map(|path| (path, path != "-" && path.is_dir())) {
        [(_, true), (_, true)] => folders::run(args, threads, terminal),
        [(folder, true), (file, false)] | [(file, false), (folder, true)] if file.exists() => {
            let (folder, file) = (folder.display(), file.display());
            usage(format!("{folder} is a folder and {file} is not; give two files or two folders"))
        }
        [(_, true), (absent, false)] | [(absent, false), (_, true)] => {
            let error = pixwring::Input::from_path(absent).size().err();
            error.map_or_else(|| usage("give two files or two folders"), |error| Err(error.into()))
        }
        _ => files::run(args, threads, terminal),
    }
}
