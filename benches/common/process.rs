//! What the benchmarks of whole commands share.
#![allow(dead_code, reason = "each uses a part")]

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

/// What a command took, and made.
#[derive(Clone, Copy)]
pub struct Run {
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
    pub bytes: f64,
}

/// Runs `line`, which is split at spaces, in `folder`, where it must make `output`. The word `IN` stands for
/// `inputs`, and `pixwring` for the command under test.
pub fn run(folder: &Path, line: &str, inputs: &[&Path], output: &str) -> Run {
    let mut words = line.split(' ').flat_map(|word| match word {
        "pixwring" => vec![Path::new(env!("CARGO_BIN_EXE_pixwring"))],
        "IN" => inputs.to_vec(),
        word => vec![Path::new(word)],
    });
    _ = std::fs::remove_file(folder.join(output));
    let mut command = Command::new(words.next().expect("there is a program"));
    command
        .args(words)
        .current_dir(folder)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let start = Instant::now();
    let used = command
        .spawn()
        .and_then(|mut child| child.wait4())
        .unwrap_or_else(|error| panic!("{line}: {error}"));
    let wall_seconds = start.elapsed().as_secs_f64();
    assert!(used.status.success(), "{line} failed on {:?}", inputs.first());
    Run {
        wall_seconds,
        cpu_seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        bytes: len(&folder.join(output)),
    }
}

pub fn len(path: &Path) -> f64 {
    path.metadata().expect("the file is there").len() as f64
}

/// In order of name.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
        .into_iter()
        .flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] })
        .collect()
}

/// The name of the folder that `file` is in.
pub fn class_of(file: &Path) -> String {
    file.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy().into()
}

/// The geometric mean of each column.
pub fn means<const N: usize>(rows: &[[f64; N]]) -> [f64; N] {
    std::array::from_fn(|column| {
        (rows.iter().map(|row| row[column].ln()).sum::<f64>() / rows.len() as f64).exp()
    })
}
