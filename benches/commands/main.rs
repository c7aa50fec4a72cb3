//! Races the whole command against FFmpeg and ImageMagick, and against itself on one thread.
//!
//! ```text
//! cargo bench --bench commands -- [--camera] [--corpus DIR]
//! ```
//!
//! Every program runs at its defaults, on all cores. With `--camera`, the only race is that of raw YUV and Bayer
//! frames. `docs/performance.md` describes the method.

mod camera;
#[path = "../common/process.rs"]
mod process;
#[allow(dead_code, reason = "the fixtures use the rest")]
#[path = "../../fixtures/generator/scenes.rs"]
mod scenes;

use std::collections::BTreeMap;
use std::path::Path;

use pixwring::{Image, PixelFormat, png};
use process::{class_of, files_under, means};

const ROUNDS: usize = 2;
/// Starting a process is all that a smaller image would measure.
const SMALLEST_PIXELS: u32 = 100_000;
/// Only images of this many bands have much to share out.
const LARGE_BYTES: usize = 8 << 20;

/// A job's name and output, and then the lines of pixwring, FFmpeg and ImageMagick.
const JOBS: [(&str, &str, [&str; 3]); 3] = [
    (
        "raw to PNG",
        "out.png",
        [
            "pixwring convert in.raw --raw SIZE:rgb24 -o out.png",
            "ffmpeg -f rawvideo -pix_fmt rgb24 -s SIZE -i in.raw out.png",
            "convert -size SIZE -depth 8 rgb:in.raw out.png",
        ],
    ),
    (
        "raw to GIF",
        "out.gif",
        [
            "pixwring convert in.raw --raw SIZE:rgb24 -o out.gif",
            // Without the filter, FFmpeg does not choose a palette at all.
            "ffmpeg -f rawvideo -pix_fmt rgb24 -s SIZE -i in.raw -lavfi split[a][b];[a]palettegen[p];[b][p]paletteuse out.gif",
            "convert -size SIZE -depth 8 rgb:in.raw out.gif",
        ],
    ),
    (
        "PNG to raw",
        "out.raw",
        [
            "pixwring convert in.png --pixels rgb24 -o out.raw",
            "ffmpeg -i in.png -f rawvideo -pix_fmt rgb24 out.raw",
            "convert in.png -depth 8 rgb:out.raw",
        ],
    ),
];

/// The first line's speed over each other's, and its bytes over theirs.
fn race(folder: &Path, lines: &[String], output: &str, rounds: usize) -> Vec<[f64; 2]> {
    let mut best = vec![[f64::INFINITY; 2]; lines.len()];
    for _ in 0..rounds {
        for (line, best) in lines.iter().zip(&mut best) {
            let ran = process::run(folder, line, &[], output);
            *best = [best[0].min(ran.wall_seconds), ran.bytes];
        }
    }
    best[1..].iter().map(|peer| [peer[0] / best[0][0], best[0][1] / peer[1]]).collect()
}

/// Each PNG under `folder`, with the name of the folder that it is in.
fn load(folder: &Path) -> Vec<(String, Image)> {
    let image = |path: &std::path::PathBuf| {
        Some((class_of(path), png::decode(&std::fs::read(path).ok()?).ok()?))
    };
    files_under(folder).iter().filter_map(image).collect()
}

fn generate() -> Vec<(String, Image)> {
    let (width, height) = (2400, 1600);
    let drawn = [
        ("photo", scenes::photo(width, height, 1)),
        ("screen", scenes::screen(width, height, 1, u32::MAX)),
    ];
    let image = |pixels: scenes::Pixels| {
        Image::new(width, height, PixelFormat::Rgba8, pixels.into_flattened())
            .expect("the pixels fill it")
    };
    drawn.map(|(class, pixels)| (class.into(), image(pixels))).into()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let corpus = std::env::args().skip_while(|argument| argument != "--corpus").nth(1);
    let folder = tempfile::tempdir()?;
    if std::env::args().any(|argument| argument == "--camera") {
        let photos = match corpus {
            Some(corpus) => files_under(&std::path::absolute(corpus)?),
            None => {
                let path = folder.path().join("drawn.png");
                std::fs::write(&path, png::encode(generate()[0].1.view(), &Default::default())?)?;
                vec![path]
            }
        };
        camera::race(folder.path(), &photos);
        return Ok(());
    }
    let images = corpus.map_or_else(generate, |corpus| load(Path::new(&corpus)));
    let mut rows = BTreeMap::<String, BTreeMap<&str, Vec<[f64; 2]>>>::new();
    for (class, image) in
        images.iter().filter(|(_, image)| image.width() * image.height() >= SMALLEST_PIXELS)
    {
        let image = image.view().convert(PixelFormat::Rgb8)?;
        std::fs::write(folder.path().join("in.raw"), image.as_bytes())?;
        std::fs::write(
            folder.path().join("in.png"),
            png::encode(image.view(), &Default::default())?,
        )?;
        let sized =
            |line: &str| line.replace("SIZE", &format!("{}x{}", image.width(), image.height()));
        let mut add = |label: String, ratios| {
            rows.entry(label).or_default().entry(class).or_default().push(ratios)
        };
        for (name, output, lines) in JOBS {
            for (peer, ratios) in ["FFmpeg", "ImageMagick"].iter().zip(race(
                folder.path(),
                &lines.map(sized),
                output,
                ROUNDS,
            )) {
                add(format!("{name} / {peer}"), ratios);
            }
        }
        if image.as_bytes().len() >= LARGE_BYTES {
            let lines =
                [2, 1].map(|threads| format!("{} --threads {threads}", sized(JOBS[0].2[0])));
            add("two threads / one".into(), race(folder.path(), &lines, "out.png", ROUNDS)[0]);
        }
    }
    println!(
        "Our speed over the peer's, and our bytes over its bytes. Wall clock, best of {ROUNDS}."
    );
    for (label, classes) in rows {
        let mut by_class: Vec<_> =
            classes.iter().map(|(&class, files)| (class, means(files))).collect();
        by_class.push(("mean", means(&by_class.iter().map(|class| class.1).collect::<Vec<_>>())));
        let cells: String = by_class
            .iter()
            .map(|(class, [speed, bytes])| format!("  {class} {speed:.2}x {bytes:.2}"))
            .collect();
        println!("{label:26}{cells}");
    }
    Ok(())
}
