//! Compares lossy output with gifski's and pngquant's: bytes at equal score, and CPU time.
//!
//! ```text
//! cargo bench --bench quality -- --corpus DIR [clips | stills]
//! ```
//!
//! `DIR` has a video in `clip`, screen recordings in `gif/screencast`, and `png/photo` and `png/screen`. It
//! needs `ffmpeg`, `gifski`, `pngquant` and `oxipng`. `docs/performance.md` describes the method.

mod clips;
#[path = "../common/process.rs"]
mod process;
mod score;
mod stills;

fn main() -> pixwring::Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    let Some(corpus) = arguments.iter().skip_while(|&argument| argument != "--corpus").nth(1)
    else {
        println!("SKIPPED: give --corpus");
        return Ok(());
    };
    let (corpus, folder) = (std::path::absolute(corpus)?, tempfile::tempdir()?);
    let is_named = |name: &str| arguments.iter().any(|argument| argument == name);
    if !is_named("stills") {
        clips::run_all(&corpus, folder.path())?;
    }
    if !is_named("clips") {
        stills::run_all(&corpus, folder.path())?;
    }
    Ok(())
}
