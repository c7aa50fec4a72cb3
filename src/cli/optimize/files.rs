//! Finds the files to optimise, and where each result goes.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::args::Args;
use super::job::Job;
use crate::cli::paths::{check_collisions, identity};
use crate::cli::status::{Result, Status, usage};
use crate::cli::terminal::Terminal;
use crate::cli::walk;
use crate::options::reading;

fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// If the list has a NUL, only NULs separate, so that a name may hold anything else.
fn read_list(path: &Path) -> Result<Vec<PathBuf>> {
    let (input, mut list) = (reading::input(path), Vec::new());
    let name = input.name().to_owned();
    input
        .into_reader()?
        .read_to_end(&mut list)
        .map_err(|error| pixwring::Error::from(error).in_file(&name))?;
    // Without a byte order mark it stays bytes, since a name on Unix need not be text.
    if encoding_rs::Encoding::for_bom(&list).is_some() {
        list = encoding_rs::UTF_8.decode(&list).0.into_owned().into();
    }
    let is_lines = !list.contains(&0);
    let separators: &[u8] = if is_lines { b"\r\n" } else { b"\0" };
    let path = |name: &[u8]| {
        // Spaces around a name are part of it only if there is such a file.
        let is_exact = !is_lines || path_of(name).exists();
        let name = if is_exact { name } else { name.trim_ascii() };
        // A listed name is a file's, even if it is a dash.
        path_of(if name == b"-" { b"./-" } else { name })
    };
    let names =
        list.split(|byte| separators.contains(byte)).filter(|name| !name.trim_ascii().is_empty());
    Ok(names.map(path).collect())
}

fn exclusions(patterns: &[String]) -> Result<Gitignore> {
    let mut builder = GitignoreBuilder::new("");
    let added = patterns.iter().try_for_each(|pattern| {
        builder.add_line(None, pattern.strip_prefix("./").unwrap_or(pattern)).map(drop)
    });
    added.and_then(|()| builder.build()).or_else(|error| {
        usage(format!("--exclude cannot be read: {error}; write it as in a .gitignore"))
    })
}

fn is_excluded(exclusions: &Gitignore, path: &Path) -> bool {
    let relative: PathBuf =
        path.components().filter(|part| matches!(part, std::path::Component::Normal(_))).collect();
    exclusions.matched_path_or_any_parents(relative, false).is_ignore()
}

fn is_named_as_image(path: &Path) -> bool {
    path.extension().is_some_and(|own| {
        ["png", "apng", "gif"].iter().any(|known| own.eq_ignore_ascii_case(known))
    })
}

/// In oxipng and OptiPNG, `-o` takes a level.
fn is_level(output: &Path) -> bool {
    matches!(output.as_os_str().as_encoded_bytes(), [b'0'..=b'9'] | b"max")
}

/// The status says whether every folder could be listed.
pub(crate) fn list(args: &Args, terminal: Terminal) -> Result<(Vec<Job>, Status)> {
    if let Some(level) = args.output.as_deref().filter(|output| is_level(output)) {
        let level = level.display();
        terminal.note(&format!(
            "-o names the output, here a file called {level}; how hard to search is --effort 0 to 9"
        ));
    }
    crate::cli::paths::inputs(
        &args.paths.iter().chain(&args.files_from).cloned().collect::<Vec<_>>(),
    )?;
    let listed = args.files_from.as_deref().map(read_list).transpose()?.unwrap_or_default();
    let (exclusions, mut status) = (exclusions(&args.exclude)?, Status::Done);
    // Each input, and its name under `--out-dir`.
    let mut found: Vec<(PathBuf, PathBuf)> = Vec::new();
    for path in args.paths.iter().chain(&listed) {
        if path == "-" || !path.is_dir() {
            found.extend(
                (!is_excluded(&exclusions, path))
                    .then(|| (path.clone(), path.file_name().unwrap_or_default().into())),
            );
            continue;
        }
        if args.output.is_some() {
            return usage(format!(
                "{} is a folder, and -o names one file; use --out-dir",
                path.display()
            ));
        }
        for file in walk::files_in(path, args.out_dir.as_deref(), !args.no_ignore) {
            match file {
                Ok(file) => {
                    let within = file.strip_prefix(path).unwrap_or(&file).to_owned();
                    let is_wanted = is_named_as_image(&file)
                        && ![&file, &within].iter().any(|name| is_excluded(&exclusions, name));
                    found.extend(is_wanted.then_some((file, within)));
                }
                Err(error) => status = terminal.report(&error.into()),
            }
        }
    }
    let has_pipe = found.iter().any(|(input, _)| input == "-");
    if args.output.is_some() && found.len() > 1 {
        return usage("-o names one file, and there are several inputs; use --out-dir");
    }
    if has_pipe && (args.out_dir.is_some() || (found.len() > 1 && args.writes())) {
        return usage(
            "standard input has no name to give its output; give it alone, with or without -o",
        );
    }

    let (mut jobs, mut seen) = (Vec::new(), HashSet::new());
    for (input, name) in found {
        let output = args
            .output
            .clone()
            .or(args.out_dir.as_ref().map(|folder| folder.join(name)))
            .unwrap_or(input.clone());
        let (from, to) = (identity(&input), identity(&output));
        let is_in_place = from == to && input != *"-" && output != *"-";
        // Two names for one file would have two threads replace it.
        if seen.insert((from, to)) {
            jobs.push(Job { input, output, is_in_place });
        }
    }
    if args.out_dir.is_some() {
        check_collisions(
            &jobs.iter().map(|job| (job.input.as_path(), job.output.as_path())).collect::<Vec<_>>(),
        )?;
    }
    Ok((jobs, status))
}
