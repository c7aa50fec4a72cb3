//! What the tests of the library and of the command share.

#![allow(dead_code, reason = "each of the two test programs uses a part")]

pub mod build;
pub mod clips;
pub mod dumps;
pub mod examples;
pub mod oracle;
pub mod push;
pub mod readers;
#[path = "../../fixtures/generator/scenes.rs"]
pub mod scenes;

use std::io::Write;
use std::path::{Path, PathBuf};

use pixwring::{Alpha, DecodeOptions, Decoder, Defect, PixelFormat, Strictness};
use proptest::test_runner::{Config, RngSeed};

/// When this is set, a test that lacks something it needs fails instead of skipping.
const REQUIRE_ALL: &str = "PIXWRING_REQUIRE_ALL";

fn found_or_skip(found: Option<PathBuf>, what: &str) -> Option<PathBuf> {
    if found.is_none() {
        assert!(
            std::env::var_os(REQUIRE_ALL).is_none(),
            "{what} is missing, and {REQUIRE_ALL} is set"
        );
        // Unlike `eprintln!`, this is not captured, and so shows when the test passes.
        let test = std::thread::current();
        let line = format!("SKIPPED {}: {what} is missing\n", test.name().unwrap_or("a test"));
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
    found
}

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A path in the folder of public corpora and suites beside the project.
pub fn shared(path: &str) -> Option<PathBuf> {
    let full = project().join("../shared").join(path);
    found_or_skip(full.exists().then_some(full), &format!("../shared/{path}"))
}

/// Every program of this name on the search path, in order.
fn on_path(name: &str) -> Vec<PathBuf> {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let paths = std::env::split_paths(&folders).map(|folder| folder.join(name));
    paths.filter(|path| path.is_file()).collect()
}

pub fn program(name: &str) -> Option<PathBuf> {
    found_or_skip(on_path(name).into_iter().next(), name)
}

pub fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(project().join("fixtures").join(name)).unwrap()
}

/// The name and bytes of each file under `folder` that has this extension.
pub fn files(folder: &Path, extension: &str) -> Vec<(String, Vec<u8>)> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push((
                path.file_stem().unwrap().to_string_lossy().into(),
                std::fs::read(&path).unwrap(),
            ));
        }
    }
    found.sort();
    found
}

/// Runs `cases` cases, the same ones every time.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1987), failure_persistence: None, ..Config::default() }
}

/// Pseudo-random numbers, for inputs too bulky to shrink.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    pub fn noise(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.below(256) as u8).collect()
    }

    /// Bytes with runs, slopes, repeats and noise, so that every filter and kind of match has a use.
    pub fn texture(&mut self, len: usize) -> Vec<u8> {
        let mut bytes: Vec<u8> = self.noise(1);
        while bytes.len() < len {
            let (kind, distance) = (self.below(4), 1 + self.below(bytes.len().min(40_000)));
            for _ in 0..=self.below(300) {
                let last = bytes[bytes.len() - 1];
                bytes.push(
                    [
                        last,
                        last.wrapping_add(self.below(3) as u8),
                        bytes[bytes.len() - distance],
                        self.below(256) as u8,
                    ][kind],
                );
            }
        }
        bytes.truncate(len);
        bytes
    }
}

/// What a viewer shows: RGBA frames with zeros for transparent pixels, each with its milliseconds.
pub type Frames = Vec<(Vec<u8>, u32)>;

pub fn blank_invisible(mut rgba: Vec<u8>) -> Vec<u8> {
    rgba.chunks_exact_mut(4).filter(|pixel| pixel[3] == 0).for_each(|pixel| pixel.fill(0));
    rgba
}

#[derive(Debug)]
pub struct Shown {
    pub size: (u32, u32),
    pub frames: Frames,
    pub plays: u32,
    pub defects: Vec<Defect>,
}

impl Shown {
    pub fn pictures(&self) -> Vec<Vec<u8>> {
        self.frames.iter().map(|frame| frame.0.clone()).collect()
    }
}

pub fn options(strictness: Strictness) -> DecodeOptions {
    DecodeOptions::default().with_strictness(strictness)
}

pub fn show(file: &[u8], strictness: Strictness) -> pixwring::Result<Shown> {
    let mut decoder = Decoder::from_slice(file, &options(strictness))?;
    let size = (decoder.header().width(), decoder.header().height());
    let (mut frames, mut buffer) = (Vec::new(), vec![0; 4 * size.0 as usize * size.1 as usize]);
    while let Some(delay) =
        decoder.read_frame_into(&mut buffer, PixelFormat::Rgba8, Alpha::Straight)?
    {
        frames.push((blank_invisible(buffer.clone()), delay.as_duration().as_millis() as u32));
    }
    Ok(Shown { size, frames, plays: decoder.header().plays(), defects: decoder.defects().to_vec() })
}

/// What a file that must be flawless shows.
pub fn show_valid(file: &[u8]) -> Shown {
    show(file, Strictness::Strict).unwrap()
}

/// Checks `actual` against a file in `tests/listings`, or with `PIXWRING_BLESS` set makes it that file.
pub fn assert_listing(name: &str, actual: &str) {
    let path = project().join("tests/listings").join(name);
    if std::env::var_os("PIXWRING_BLESS").is_some() {
        return std::fs::write(path, actual).unwrap();
    }
    let listed = std::fs::read_to_string(&path).unwrap();
    let change = listed.lines().zip(actual.lines()).find(|(old, new)| old != new);
    assert!(
        listed.lines().eq(actual.lines()),
        "{name} differs at {change:?}; if that is meant, run again with PIXWRING_BLESS=1"
    );
}
