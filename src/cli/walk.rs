//! Lists the files in a folder.

use std::io;
use std::path::{Path, PathBuf};

use crate::cli::paths::identity;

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
    walk.require_git(is_in_repository).sort_by_file_path(Path::cmp);
    if let Some(except) = except.map(identity) {
        walk.filter_entry(move |entry| identity(entry.path()) != except);
    }
    walk.build()
        .map(|entry| {
            entry.map(ignore::DirEntry::into_path).map_err(|error| io::Error::other(error).into())
        })
        .filter(|path| path.as_ref().map_or(true, |path| path.is_file()))
}
