//! Clips to GIF, against gifski.

use std::path::{Path, PathBuf};

use pixwring::{Decoder, PixelFormat, Result, png};

use crate::judges::{Verdicts, judge};
use crate::points::{Point, Tally};
use crate::process::{files_under, run};

const OUR_EFFORTS: [u8; 3] = [1, 4, 9];
const OUR_QUALITIES: [u8; 6] = [1, 35, 65, 85, 95, 100];
const GIFSKI_QUALITIES: [u8; 4] = [50, 70, 90, 100];
const FRAME_MILLIS: u128 = 40;
const JUDGED_EVERY: usize = 7;

/// Each clip's name, the folder whose first file it comes from, and FFmpeg's options for making its frames.
const CLIPS: [(&str, &str, &str); 4] = [
    ("the first 50 frames", "clip", "-i IN -vf scale=480:-1 -frames:v 50"),
    (
        "a later stretch, cropped",
        "clip",
        "-ss 3.2 -i IN -vf crop=iw/2:ih/2,scale=480:-1 -frames:v 36",
    ),
    ("a screen recording, scaled", "gif/screencast", "-i IN -vf fps=25,scale=480:-2 -frames:v 72"),
    (
        "a photo, panned",
        "png/photo",
        "-loop 1 -i IN -vf scale=2880:-1,crop=2400:1350:2*n:n,scale=480:270 -frames:v 36",
    ),
];

/// The mean verdicts on what is on screen at every few source frames.
fn verdicts_on(gif: &[u8], frames: &[PathBuf]) -> Result<Verdicts> {
    let (mut decoder, mut all, mut millis) =
        (Decoder::new(gif, &Default::default())?, Vec::new(), 0);
    let mut due = frames.iter().enumerate().step_by(JUDGED_EVERY).peekable();
    while let Some(shown) = decoder.next_frame()? {
        millis += shown.delay().as_duration().as_millis();
        while let Some((_, path)) =
            due.next_if(|&(number, _)| number as u128 * FRAME_MILLIS < millis)
        {
            let (source, shown) =
                (png::decode(&std::fs::read(path)?)?, shown.pixels().convert(PixelFormat::Rgb8)?);
            all.push(judge(source.as_bytes(), shown.as_bytes(), source.width() as usize));
        }
    }
    Ok(std::array::from_fn(|judge| {
        all.iter().map(|verdicts| verdicts[judge]).sum::<f64>() / all.len() as f64
    }))
}

pub fn run_all(corpus: &Path, folder: &Path) -> Result<()> {
    println!(
        "Clips: our bytes over gifski's at its qualities {GIFSKI_QUALITIES:?}, at an equal verdict of each judge"
    );
    let mut tallies = OUR_EFFORTS.map(|_| Tally::default());
    for (name, class, options) in CLIPS {
        let (frames_folder, sources) =
            (tempfile::tempdir_in(folder)?, files_under(&corpus.join(class)));
        let line = format!("ffmpeg {options} -pix_fmt rgb24 %03d.png");
        run(frames_folder.path(), &line, &[&sources[0]], "001.png");
        let frames = files_under(frames_folder.path());
        let point = |line: String| -> Result<Point> {
            let ran = run(
                folder,
                &line,
                &frames.iter().map(PathBuf::as_path).collect::<Vec<_>>(),
                "out.gif",
            );
            let verdicts = verdicts_on(&std::fs::read(folder.join("out.gif"))?, &frames)?;
            Ok(Point { verdicts, bytes: ran.bytes, cpu_seconds: ran.cpu_seconds })
        };
        let gifski = |quality| {
            point(format!("gifski --fps 25 --width 1000 --quality {quality} -o out.gif IN"))
        };
        let theirs = GIFSKI_QUALITIES.into_iter().map(gifski).collect::<Result<Vec<_>>>()?;
        for (effort, tally) in OUR_EFFORTS.into_iter().zip(&mut tallies) {
            let ours = |quality| {
                point(format!(
                    "pixwring convert IN --fps 25 --effort {effort} --quality {quality} -o out.gif"
                ))
            };
            let ours = OUR_QUALITIES.into_iter().map(ours).collect::<Result<Vec<_>>>()?;
            tally.add(&format!("{effort}: {name}"), &ours, &theirs);
            let cells = OUR_QUALITIES.iter().zip(&ours).map(|(quality, point)| {
                let time = point.cpu_seconds / theirs[2].cpu_seconds;
                format!(
                    "  {quality}: {:.1}, {:.0} kB, {time:.2}x",
                    point.verdicts[0],
                    point.bytes / 1e3
                )
            });
            println!(
                "      by quality, with the time over gifski's at 90{}",
                cells.collect::<String>()
            );
        }
    }
    for (effort, tally) in OUR_EFFORTS.iter().zip(tallies) {
        println!("  Effort {effort}");
        tally.print();
    }
    Ok(())
}
