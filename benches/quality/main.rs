//! Compares lossy output with that of gifski, pngquant, Pillow and FFmpeg: bytes at an equal verdict, and CPU time.
//!
//! ```text
//! cargo bench --bench quality -- --corpus DIR [clips] [stills] [palettes] [speed [--against PIXWRING]]
//! ```
//!
//! `DIR` has a video in `clip`, screen recordings in `gif/screencast`, and `png/photo` and `png/screen`. It
//! needs `ffmpeg`, `gifski`, `pngquant`, `oxipng` and Pillow. `docs/performance.md` describes the method.

mod clips;
mod judges;
mod palettes;
mod points;
#[path = "../common/process.rs"]
mod process;
mod speed;
mod stills;

const PARTS: [&str; 4] = ["clips", "stills", "palettes", "speed"];

fn main() -> pixwring::Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    let value_of = |flag: &str| arguments.iter().skip_while(|&argument| argument != flag).nth(1);
    let Some(corpus) = value_of("--corpus") else {
        println!("SKIPPED: give --corpus");
        return Ok(());
    };
    let (corpus, folder) = (std::path::absolute(corpus)?, tempfile::tempdir()?);
    let is_named = |name: &str| arguments.iter().any(|argument| argument == name);
    for part in PARTS.into_iter().filter(|part| is_named(part) || !PARTS.into_iter().any(is_named))
    {
        match part {
            "clips" => clips::run_all(&corpus, folder.path())?,
            "stills" => stills::run_all(&corpus, folder.path())?,
            "palettes" => palettes::run_all(&corpus, folder.path())?,
            _ => speed::run_all(&corpus, folder.path(), value_of("--against").map(String::as_str)),
        }
    }
    Ok(())
}
