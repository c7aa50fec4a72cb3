//! The `pixwring` command, run as a user runs it.

#[cfg(unix)]
mod access;
mod animation;
mod arrays;
mod browser;
mod compare;
mod compress;
mod diff;
mod edits;
mod files;
mod golden;
mod grid;
mod guess;
mod help;
mod imports;
mod inspect;
mod lossy;
mod memory;
mod metadata;
mod names;
mod netpbm;
mod optimize;
mod raw;
mod readers;
mod readme;
#[cfg(unix)]
mod recipes;
#[cfg(unix)]
mod report;
#[path = "../support/mod.rs"]
mod support;
mod trace;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// An empty folder to run the command in.
pub struct Folder(tempfile::TempDir);

/// What a run of the command left behind.
#[derive(Debug)]
pub struct Run {
    status: Option<i32>,
    stdout: Vec<u8>,
    stderr: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of each of these fixtures.
    fn with(fixtures: &[&str]) -> Self {
        let folder = Self::new();
        fixtures.iter().for_each(|name| folder.write(name, support::fixture(name)));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = std::fs::read_dir(self.0.path())
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The arguments are split at spaces.
    fn command(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command
            .args(arguments.split(' ').filter(|word| !word.is_empty()))
            .current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn pixwring(&self, arguments: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_pixwring"), arguments)
    }

    fn run(&self, arguments: &str) -> Run {
        self.pipe(&[], arguments)
    }

    /// Runs lines of shell, with the command on the search path, up to the first that fails.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Run {
        let ours = std::path::Path::new(env!("CARGO_BIN_EXE_pixwring")).parent().unwrap();
        let path = format!("{}:{}", ours.display(), std::env::var("PATH").unwrap());
        Run::of(self.command("sh", "-ec").arg(script).env("PATH", path), &[])
    }

    fn pipe(&self, input: &[u8], arguments: &str) -> Run {
        Run::of(&mut self.pixwring(arguments), input)
    }
}

impl Run {
    fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            // The command may stop reading early, which is its right.
            scope.spawn(move || _ = stdin.write_all(input));
            child.wait_with_output().unwrap()
        });
        Self {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Checks the status, and that standard error has each of `words`.
    #[track_caller]
    fn ends(self, status: i32, words: &[&str]) -> Self {
        assert!(
            self.status == Some(status) && words.iter().all(|word| self.stderr.contains(word)),
            "wanted {status} and {words:?}, got {:?}: {}",
            self.status,
            self.stderr
        );
        self
    }

    /// Checks that it succeeded without a warning, and returns standard output.
    #[track_caller]
    fn clean(self) -> Vec<u8> {
        assert!(!self.stderr.contains("warning"), "{}", self.stderr);
        self.ends(0, &[]).stdout
    }

    fn text(&self) -> String {
        String::from_utf8(self.stdout.clone()).unwrap()
    }

    fn json_lines(&self) -> Vec<serde_json::Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
