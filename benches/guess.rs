//! Measures how often `guess` finds the layout of a dump, and how long it takes.
//!
//! ```text
//! cargo bench --bench guess -- [--corpus DIR]... [--cuts N]
//! ```
//!
//! Pictures are cut to random sizes and dumped in eight formats: plain, with padded rows, and after a header.
//! `docs/performance.md` describes the method.

#[path = "../tests/support/dumps.rs"]
mod dumps;
#[path = "common/process.rs"]
mod process;
#[allow(dead_code, reason = "the fixtures use the rest")]
#[path = "../fixtures/generator/scenes.rs"]
mod scenes;

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use dumps::{FORMATS, Picture};
use pixwring::guess::{Guess, GuessOptions, guess};
use pixwring::{Input, PixelFormat};

const SMALLEST_SIDE: usize = 64;
const LARGEST_SIDE: usize = 900;
const KINDS: [&str; 3] = ["plain", "padded rows", "header"];

struct Random(u64);

impl Random {
    fn between(&mut self, lowest: usize, highest: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        lowest + (self.0 >> 33) as usize % (highest - lowest + 1)
    }

    fn byte(&mut self) -> u8 {
        self.between(0, 255) as u8
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    dumps: u32,
    first: u32,
    among_three: u32,
}

impl Tally {
    fn add(&mut self, rank: Option<usize>) {
        self.dumps += 1;
        self.first += u32::from(rank == Some(0));
        self.among_three += u32::from(rank.is_some_and(|rank| rank < 3));
    }

    fn cell(self) -> String {
        let percent = |count: u32| 100.0 * f64::from(count) / f64::from(self.dumps);
        format!("{:8.1} {:6.1}", percent(self.first), percent(self.among_three))
    }
}

/// The picture over white, if it is large enough to cut.
fn load(path: &Path) -> Option<Picture> {
    let image = pixwring::png::decode(&std::fs::read(path).ok()?).ok()?;
    let image = image.into_format(PixelFormat::Rgba8).ok()?;
    let picture = flatten(image.width(), image.as_bytes().as_chunks().0);
    (picture.width.min(picture.height()) >= 2 * SMALLEST_SIDE).then_some(picture)
}

fn flatten(width: u32, pixels: &[[u8; 4]]) -> Picture {
    let over_white = |&[red, green, blue, alpha]: &[u8; 4]| {
        [red, green, blue]
            .map(|sample| 255 - (u32::from(255 - sample) * u32::from(alpha) / 255) as u8)
    };
    Picture { width: width as usize, pixels: pixels.iter().map(over_white).collect() }
}

/// A part of `picture` that is not blank. Three in four have even sides, as most real frames do.
fn cut(picture: &Picture, random: &mut Random) -> Option<Picture> {
    let whole = [picture.width, picture.height()];
    (0..20).find_map(|_| {
        let mask = if random.between(0, 3) == 0 { !0 } else { !1 };
        let size = whole.map(|side| random.between(SMALLEST_SIDE, side.min(LARGEST_SIDE)) & mask);
        let corner = [0, 1].map(|axis| random.between(0, whole[axis] - size[axis]));
        Some(picture.crop(corner, size)).filter(|part| !part.is_blank())
    })
}

/// Random bytes, a few numbers among zeros, or text. None says the picture's size.
fn header(random: &mut Random) -> Vec<u8> {
    let len = match random.between(0, 2) {
        0 => random.between(1, 3000),
        _ => 16 << random.between(0, 8),
    };
    match random.between(0, 2) {
        0 => (0..len).map(|_| random.byte()).collect(),
        1 => (0..len).map(|at| if at < 24 && at % 4 < 2 { random.byte() } else { 0 }).collect(),
        _ => b"sensor=0 gain=2 exposure=12\n".iter().copied().cycle().take(len).collect(),
    }
}

/// Where the true layout comes among the guesses.
fn rank(picture: &Picture, format: &str, kind: &str, random: &mut Random) -> Option<usize> {
    let planes = picture.planes(format);
    let row_len = planes[0][0].len();
    let stride = match kind {
        "padded rows" => (row_len + 1).next_multiple_of(16 << random.between(0, 4)),
        _ => row_len,
    };
    let mut dump = if kind == "header" { header(random) } else { Vec::new() };
    let (offset, fill) = (dump.len(), [None, Some(0xCD), Some(0), Some(0)][random.between(0, 3)]);
    dump.extend(dumps::frame(planes, stride, || fill.unwrap_or_else(|| random.byte())));

    // The bytes of YUYV have room for an even number of pixels, whether or not the last is wanted.
    let width = if format == "yuyv422" { picture.width.next_multiple_of(2) } else { picture.width };
    let is_right = |guess: &Guess| {
        (guess.width as usize, guess.height as usize) == (width, picture.height())
            && (guess.format.name(), guess.stride, guess.offset)
                == (format, stride as u64, offset as u64)
    };
    let found = guess(Input::from_bytes("dump", dump), &GuessOptions::default());
    found.expect("bytes in memory can be read").guesses.iter().position(is_right)
}

/// Times a video of two gigabytes.
fn time_a_large_dump(picture: &Picture) -> Result<(), Box<dyn std::error::Error>> {
    let mut file = tempfile::NamedTempFile::new()?;
    let frame =
        |shift| dumps::frame(picture.crop([shift, 0], [1920, 1080]).planes("nv12"), 1920, || 0);
    let frames = [0, 1, 2, 3, 2, 1].map(frame);
    frames.iter().cycle().take(700).try_for_each(|frame| file.write_all(frame))?;
    let start = Instant::now();
    let found = guess(Input::from_path(file.path()), &GuessOptions::default())?;
    let Guess { frames, width, height, format, .. } = found.guesses.first().ok_or("no guess")?;
    println!(
        "700 frames of 1920x1080:nv12 were taken for {frames} of {width}x{height}:{format} in {:.2} s.",
        start.elapsed().as_secs_f64()
    );
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let values = |flag: &'static str| {
        arguments.windows(2).filter(move |pair| pair[0] == flag).map(|pair| &pair[1])
    };
    let cuts: usize = values("--cuts").next().map_or(Ok(4), |cuts| cuts.parse())?;
    let files: Vec<PathBuf> =
        values("--corpus").flat_map(|folder| process::files_under(folder.as_ref())).collect();
    let photo = flatten(2000, &scenes::photo(2000, 1080, 1));
    let mut pictures: Vec<_> =
        files.iter().filter_map(|path| Some((process::class_of(path), load(path)?))).collect();
    if files.is_empty() {
        let screen = flatten(2000, &scenes::screen(2000, 1080, 1, u32::MAX));
        pictures = vec![("photo".into(), photo.clone()), ("screen".into(), screen)];
    }

    let (mut random, start) = (Random(1987), Instant::now());
    let mut rows = BTreeMap::<String, [Tally; KINDS.len()]>::new();
    for (class, picture) in pictures.iter().flat_map(|picture| vec![picture; cuts]) {
        let Some(part) = cut(picture, &mut random) else { continue };
        for format in FORMATS {
            for (column, kind) in KINDS.into_iter().enumerate() {
                let rank = rank(&part, format, kind, &mut random);
                for label in ["all".into(), format!("class {class}"), format!("format {format}")] {
                    rows.entry(label).or_default()[column].add(rank);
                }
            }
        }
    }
    println!("How often the true layout is first, and among the first three, in percent.");
    println!("{:28} dumps{}", "", KINDS.map(|kind| format!("{kind:>15}")).concat());
    for (label, tallies) in &rows {
        println!("{label:28}{:6}{}", tallies[0].dumps, tallies.map(Tally::cell).concat());
    }
    let dumps: u32 =
        rows.get("all").ok_or("no picture is large enough")?.iter().map(|tally| tally.dumps).sum();
    println!(
        "Making and guessing one took {:.0} ms.",
        1e3 * start.elapsed().as_secs_f64() / f64::from(dumps)
    );
    time_a_large_dump(&photo)
}
