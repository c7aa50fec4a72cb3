//! Which names mean the same file, and so which outputs would replace something that must stay.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::cli::status::{Result, usage};
use crate::options::reading;

/// The file that `path` leads to, whether or not it exists, so that a link is kept and not replaced.
pub(crate) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..40 {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("it is a loop of symbolic links"))
}

/// A name that is the same for all the ways to write one path, whether or not the file exists yet.
pub(crate) fn identity(path: &Path) -> PathBuf {
    let path = follow_links(path).unwrap_or_else(|_| path.into());
    let in_real_folder = || Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    let path = fs::canonicalize(&path).ok().or_else(in_real_folder).unwrap_or(path);
    if cfg!(any(windows, target_os = "macos")) {
        path.to_string_lossy().to_lowercase().into()
    } else {
        path
    }
}

/// Whether `output` is one of `others`, under whatever name.
pub(crate) fn is_among(output: &Path, others: &[PathBuf]) -> bool {
    let output = identity(output);
    others.iter().any(|other| identity(other) == output)
}

/// What tells one file from another, under whatever name or link.
#[derive(PartialEq, Eq, Hash)]
enum FileId {
    #[cfg(unix)]
    Inode(u64, u64),
    Path(PathBuf),
}

impl FileId {
    fn of(path: &Path) -> Self {
        #[cfg(unix)]
        if let Ok(file) = fs::metadata(if path == "-" { Path::new("/dev/stdin") } else { path })
            && file.is_file()
        {
            use std::os::unix::fs::MetadataExt;
            return Self::Inode(file.dev(), file.ino());
        }
        Self::Path(identity(path))
    }
}

/// Files that no output may replace, for outputs whose names are not known beforehand.
pub(crate) struct Protected<'a>(HashMap<FileId, &'a Path>);

impl<'a> Protected<'a> {
    pub(crate) fn new(paths: impl IntoIterator<Item = &'a Path>) -> Self {
        Self(paths.into_iter().map(|path| (FileId::of(path), path)).collect())
    }

    /// The one that `output` would replace.
    pub(crate) fn find(&self, output: &Path) -> Option<&'a Path> {
        self.0.get(&FileId::of(output)).copied()
    }
}

/// Checks where a PNG that is drawn of `inputs` is to go.
pub(crate) fn check_picture(path: &Path, inputs: &[PathBuf], flag: &str) -> Result<()> {
    if path == "-" || is_among(path, inputs) {
        return usage(format!("the picture needs a file of its own; give {flag} another name"));
    }
    if path.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("png")) {
        return usage(format!("the picture is a PNG; give {flag} a name that ends in .png"));
    }
    Ok(())
}

/// Refuses a whole batch of inputs and their outputs if one output would replace another, or an input.
pub(crate) fn check_collisions(jobs: &[(&Path, &Path)]) -> Result<()> {
    let inputs: HashMap<_, _> = jobs.iter().map(|&(input, _)| (identity(input), input)).collect();
    let mut outputs = HashMap::new();
    for &(input, output) in jobs {
        let (key, name) = (identity(output), output.display());
        if let Some(original) = inputs.get(&key) {
            return usage(format!(
                "the output {name} would replace the input {}; choose another --out-dir",
                original.display()
            ));
        }
        if let Some(other) = outputs.insert(key, input) {
            let (other, input) = (other.display(), input.display());
            return usage(format!(
                "{other} and {input} collide, as both would become {name}; rename one, or take \
                 them apart"
            ));
        }
    }
    Ok(())
}

pub(crate) fn inputs(paths: &[PathBuf]) -> Result<Vec<pixwring::Input>> {
    if paths.iter().filter(|path| *path == "-").count() > 1 {
        return usage(
            "standard input can be read only once; give - once, and name the other files",
        );
    }
    Ok(paths.iter().map(|path| reading::input(path)).collect())
}
