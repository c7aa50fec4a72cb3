//! Clips to GIF, against gifski.

use std::path::{Path, PathBuf};

use pixwring::{Decoder, Result, png};

use crate::process::{files_under, means, run};
use crate::score::{Point, print_line, score};

const OUR_QUALITIES: [u8; 9] = [1, 20, 35, 50, 65, 80, 90, 95, 100];
const GIFSKI_QUALITIES: [u8; 4] = [50, 70, 90, 100];
const FRAME_MILLIS: u128 = 40;
const SCORED_EVERY: usize = 7;

/// Each clip's name, the folder whose first file it comes from, and FFmpeg's options for making its frames.
const CLIPS: [(&str, &str, &str); 4] = [
    ("the first 100 frames", "clip", "-i IN -vf scale=480:-1 -frames:v 100"),
    (
        "a later stretch, cropped",
        "clip",
        "-ss 3.2 -i IN -vf crop=iw/2:ih/2,scale=480:-1 -frames:v 50",
    ),
    ("a screen recording, scaled", "gif/screencast", "-i IN -vf fps=25,scale=640:-2 -frames:v 100"),
    (
        "a photo, panned",
        "png/photo",
        "-loop 1 -i IN -vf scale=2880:-1,crop=2400:1350:2*n:n,scale=480:270 -frames:v 50",
    ),
];

/// The mean score of what is on screen at every few source frames.
fn score_of(gif: &[u8], frames: &[PathBuf]) -> Result<f64> {
    let (mut decoder, mut scores, mut millis) =
        (Decoder::new(gif, &Default::default())?, Vec::new(), 0);
    let mut due = frames.iter().enumerate().step_by(SCORED_EVERY).peekable();
    while let Some(shown) = decoder.next_frame()? {
        millis += shown.delay().as_duration().as_millis();
        while let Some((_, path)) =
            due.next_if(|&(number, _)| number as u128 * FRAME_MILLIS < millis)
        {
            scores.push(score(png::decode(&std::fs::read(path)?)?.view(), shown.pixels())?);
        }
    }
    Ok(scores.iter().sum::<f64>() / scores.len() as f64)
}

fn run_clip(folder: &Path, name: &str, source: &Path, options: &str) -> Result<()> {
    let frames_folder = tempfile::tempdir_in(folder)?;
    run(
        frames_folder.path(),
        &format!("ffmpeg {options} -pix_fmt rgb24 %03d.png"),
        &[source],
        "001.png",
    );
    let frames = files_under(frames_folder.path());
    let point = |line: String| -> Result<Point> {
        let ran =
            run(folder, &line, &frames.iter().map(PathBuf::as_path).collect::<Vec<_>>(), "out.gif");
        Ok(Point {
            score: score_of(&std::fs::read(folder.join("out.gif"))?, &frames)?,
            bytes: ran.bytes,
            cpu_seconds: ran.cpu_seconds,
        })
    };
    let ours = OUR_QUALITIES.map(|quality| {
        point(format!("pixwring convert IN --fps 25 --quality {quality} -o out.gif"))
    });
    let theirs = GIFSKI_QUALITIES.map(|quality| {
        point(format!("gifski --fps 25 --width 1000 --quality {quality} -o out.gif IN"))
    });
    let (ours, theirs) = (
        ours.into_iter().collect::<Result<Vec<_>>>()?,
        theirs.into_iter().collect::<Result<Vec<_>>>()?,
    );
    let [bytes, time] = means(&print_line(name, &ours, &theirs));
    println!("    mean {bytes:.3} {time:.2}x");
    let cells = OUR_QUALITIES.iter().zip(ours).map(|(quality, point)| {
        format!("  {quality}: {:.1}, {:.0} kB", point.score, point.bytes / 1e3)
    });
    println!("    ours by quality{}", cells.collect::<String>());
    Ok(())
}

pub fn run_all(corpus: &Path, folder: &Path) -> Result<()> {
    println!("Clips: at each of gifski's scores, our bytes and CPU time over its own");
    CLIPS.iter().try_for_each(|(name, class, options)| {
        run_clip(folder, name, &files_under(&corpus.join(class))[0], options)
    })
}
