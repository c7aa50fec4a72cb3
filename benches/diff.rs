//! Times `diff` on two folders of 10,000 small files, against only reading and decoding them all.
//!
//! ```text
//! cargo bench --bench diff -- [--corpus DIR]
//! ```
//!
//! `docs/performance.md` describes the method.

#[path = "common/process.rs"]
mod process;
#[allow(dead_code, reason = "the fixtures use the rest")]
#[path = "../fixtures/generator/scenes.rs"]
mod scenes;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use pixwring::{Effort, Image, PixelFormat, png};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const FILES: usize = 10_000;
const ROUNDS: usize = 5;
const LONGEST_SIDE: u32 = 128;

fn drawn(side: u32) -> Vec<Image> {
    let image = |seed| {
        Image::new(side, side, PixelFormat::Rgba8, scenes::photo(side, side, seed).into_flattened())
    };
    (0..50).map(|seed| image(seed).expect("the pixels fill it")).collect()
}

fn small_pngs(folder: &Path) -> Vec<Image> {
    let image = |path| png::decode(&std::fs::read(path).ok()?).ok();
    let images = process::files_under(folder).into_iter().filter_map(image);
    images.filter(|image| image.width().max(image.height()) <= LONGEST_SIDE).collect()
}

/// The two files of a pair are written at different efforts, and one pair in a hundred shows different pictures.
fn write_folders(root: &Path, images: &[Image]) -> Result<()> {
    for (side, effort) in [("a", 1), ("b", 4)] {
        let options = png::EncodeOptions::default().with_effort(Effort::new(effort)?);
        let encode = |image: &Image| png::encode(image.view(), &options);
        let files = images.iter().map(encode).collect::<pixwring::Result<Vec<_>>>()?;
        for number in 0..FILES {
            let folder = root.join(side).join((number / 500).to_string());
            let shift = usize::from(side == "b" && number % 100 == 0);
            std::fs::create_dir_all(&folder)?;
            std::fs::write(
                folder.join(format!("{number}.png")),
                &files[(number + shift) % files.len()],
            )?;
        }
    }
    Ok(())
}

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}

fn decode_all(root: &Path) -> Result<()> {
    for path in process::files_under(root) {
        std::hint::black_box(pixwring::decode(&std::fs::read(path)?)?);
    }
    Ok(())
}

fn diff(root: &Path, threads: &str) -> Result<()> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pixwring"));
    let output = command
        .args(["diff", "a", "b", "--threads", threads])
        .current_dir(root)
        .stderr(Stdio::null())
        .output()?;
    let summary =
        format!("{FILES} files: {} the same, {} different\n", FILES - FILES / 100, FILES / 100);
    if output.stdout.ends_with(summary.as_bytes()) { Ok(()) } else { Err("diff is wrong".into()) }
}

fn main() -> Result<()> {
    let mut sets = vec![("drawn, 16 x 16", drawn(16)), ("drawn, 64 x 64", drawn(64))];
    if let Some(corpus) = std::env::args().skip_while(|argument| argument != "--corpus").nth(1) {
        sets.push(("the corpus's", small_pngs(corpus.as_ref())));
    }
    println!(
        "Seconds to decode all the files on one thread, and the time of diff over that. Best of {ROUNDS}."
    );
    println!("{:18}{:>10}{:>12}{:>12}", "files", "decoding", "one thread", "all cores");
    for (name, images) in sets {
        let folder = tempfile::tempdir()?;
        let root = folder.path();
        write_folders(root, &images)?;
        let mut best = [f64::INFINITY; 3];
        for _ in 0..ROUNDS {
            let times = [
                seconds(|| decode_all(root))?,
                seconds(|| diff(root, "1"))?,
                seconds(|| diff(root, "0"))?,
            ];
            best = std::array::from_fn(|column| best[column].min(times[column]));
        }
        let [decoding, one, all] = best;
        println!("{name:18}{decoding:10.2}{:12.2}{:12.2}", one / decoding, all / decoding);
    }
    Ok(())
}
