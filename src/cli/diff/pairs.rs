//! Pairs the images of two folders by their paths.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use pixwring::Input;

use crate::cli::status::Status;
use crate::cli::terminal::Terminal;
use crate::cli::walk::{files_in, is_image, note_passed_over};

/// Our choice: a file of up to this size is read at once, since opening it again would cost as much as decoding it.
const SMALL: u64 = 64 << 10;

pub(super) struct Pair {
    /// Its path within either folder.
    pub(super) path: PathBuf,
    /// Its whole path in each folder that has it.
    pub(super) files: [Option<PathBuf>; 2],
}

/// In order of path. The status says whether both folders could be listed in full.
pub(super) fn list(
    folders: [&Path; 2],
    page: Option<&Path>,
    takes_raw: bool,
    terminal: Terminal,
) -> (Vec<Pair>, Status) {
    let (mut found, mut status) = (BTreeMap::<_, [Option<PathBuf>; 2]>::new(), Status::Done);
    for (side, folder) in folders.into_iter().enumerate() {
        for file in files_in(folder, page, false) {
            match file {
                Ok(file) => {
                    let path = file.strip_prefix(folder).unwrap_or(&file).as_os_str().to_owned();
                    found.entry(path).or_default()[side] = Some(file);
                }
                Err(error) => status = terminal.report(&error.into()),
            }
        }
    }
    let pairs = found.into_iter().map(|(path, files)| Pair { path: path.into(), files });
    let (pairs, others): (Vec<_>, Vec<_>) =
        pairs.partition(|pair| takes_raw || pair.files.iter().flatten().any(|file| is_image(file)));
    let others: Vec<_> = others.into_iter().flat_map(|pair| pair.files).flatten().collect();
    note_passed_over(&others, terminal);
    (pairs, status)
}

pub(super) fn input(path: &Path) -> Input {
    let read_if_small = || {
        let file = File::open(path).ok()?;
        let len = file.metadata().ok().map(|file| file.len()).filter(|&len| len <= SMALL)?;
        let mut bytes = Vec::with_capacity(len as usize);
        file.take(len).read_to_end(&mut bytes).ok()?;
        Some(Input::from_bytes(&path.display().to_string(), bytes))
    };
    // If it cannot be read, the job will say why.
    read_if_small().unwrap_or_else(|| Input::from_path(path))
}
