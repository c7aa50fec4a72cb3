//! Lists the files in a folder.

use std::io;
use std::path::{Path, PathBuf};

use pixwring::Input;

use crate::cli::paths::identity;
use crate::cli::status::{Failure, Status};
use crate::cli::terminal::Terminal;
use crate::report::words::count;

/// A file in a folder that is named like this is meant to be an image, so it is an error if it is not.
const IMAGE_EXTENSIONS: [&str; 16] = [
    "png", "apng", "gif", "pbm", "pgm", "ppm", "pnm", "pam", "y4m", "jpg", "jpeg", "webp", "bmp",
    "tif", "tiff", "npy",
];

/// The files under `folder` in order of name, but for hidden ones and any that is or is under `except`.
/// With `heeds_git`, what a `.gitignore` lists is left out too, in a repository or not.
pub(crate) fn files_in(
    folder: &Path,
    except: Option<&Path>,
    heeds_git: bool,
) -> impl Iterator<Item = pixwring::Result<PathBuf>> + use<> {
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.standard_filters(false)
        .hidden(true)
        .git_ignore(heeds_git)
        .git_exclude(heeds_git)
        .parents(heeds_git);
    // In a repository, only its own files count.
    let is_in_repository = identity(folder).ancestors().any(|above| above.join(".git").exists());
    walk.require_git(is_in_repository).sort_by_file_name(Ord::cmp);
    if let Some(except) = except.map(identity) {
        walk.filter_entry(move |entry| identity(entry.path()) != except);
    }
    // Only a link has to be looked up to tell whether it leads to a file.
    let is_file = |entry: &ignore::DirEntry| match entry.file_type() {
        Some(kind) if !kind.is_symlink() => kind.is_file(),
        _ => entry.path().is_file(),
    };
    walk.build().filter(move |entry| entry.as_ref().map_or(true, is_file)).map(|entry| {
        entry.map(ignore::DirEntry::into_path).map_err(|error| io::Error::other(error).into())
    })
}

/// `paths`, with each folder's files that are `wanted` in its place. A folder that has none is an error, which calls
/// them `what`. The status says whether there was any error.
pub(crate) fn expand(
    paths: &[PathBuf],
    except: Option<&Path>,
    what: &str,
    wanted: impl Fn(&Path) -> bool,
    terminal: Terminal,
) -> (Vec<PathBuf>, Status) {
    let (mut files, mut status) = (Vec::new(), Status::Done);
    for path in paths {
        if path == "-" || !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        for found in files_in(path, except, false) {
            match found {
                Ok(file) => files.extend(wanted(&file).then_some(file)),
                Err(error) => status = terminal.report(&error.into()),
            }
        }
        if files.len() == before {
            let message = format!("{}: the folder has no {what}; check the path", path.display());
            status = terminal.report(&Failure::BadFile(message));
        }
    }
    (files, status)
}

pub(crate) fn has_extension(path: &Path, among: &[&str]) -> bool {
    path.extension().is_some_and(|own| among.iter().any(|other| own.eq_ignore_ascii_case(other)))
}

/// Whether a file in a folder is an image by its name or its content, or cannot be read to find out.
pub(crate) fn is_image(path: &Path) -> bool {
    has_extension(path, &IMAGE_EXTENSIONS)
        || !matches!(Input::from_path(path).file_type(), Ok(None))
}

pub(crate) fn note_passed_over(files: &[PathBuf], terminal: Terminal) {
    if let Some(first) = files.first() {
        let (files, first) = (count(files.len() as u64, "file"), first.display());
        terminal.note(&format!("passed over {files} of no image type, starting with {first}"));
    }
}
