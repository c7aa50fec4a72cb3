//! Still images to palette PNG, against pngquant and then oxipng.

use std::path::Path;

use pixwring::{Result, png};

use crate::process::{files_under, means, run};
use crate::score::{Point, print_line, score};

const OUR_COLORS: [u16; 6] = [16, 32, 48, 80, 144, 256];
const PNGQUANT_COLORS: [u16; 2] = [64, 256];
/// Larger images only take longer to say the same.
const MOST_PIXELS: u32 = 2_000_000;

pub fn run_all(corpus: &Path, folder: &Path) -> Result<()> {
    println!(
        "Stills: at pngquant's scores for 64 and 256 colours, our bytes and CPU time over those of it and oxipng"
    );
    for class in ["photo", "screen"] {
        let (mut ratios, mut gains, mut times) = (Vec::new(), Vec::new(), Vec::new());
        for file in files_under(&corpus.join("png").join(class)) {
            let source = png::decode(&std::fs::read(&file)?)?;
            if source.width() * source.height() > MOST_PIXELS {
                continue;
            }
            let point = |lines: &[&str]| -> Result<Point> {
                let runs: Vec<_> = lines
                    .iter()
                    .map(|line| {
                        run(
                            folder,
                            line,
                            &[&file],
                            if line.contains("out.png") { "out.png" } else { "draft.png" },
                        )
                    })
                    .collect();
                let score = score(
                    source.view(),
                    png::decode(&std::fs::read(folder.join("out.png"))?)?.view(),
                )?;
                Ok(Point {
                    score,
                    bytes: runs[runs.len() - 1].bytes,
                    cpu_seconds: runs.iter().map(|ran| ran.cpu_seconds).sum(),
                })
            };
            let ours = |colors: u16, effort: u8| {
                format!(
                    "pixwring convert IN --colors {colors} --effort {effort} --strip all -o out.png"
                )
            };
            let pngquant = |colors: u16| format!("pngquant {colors} --strip -o draft.png IN");
            let our_points = OUR_COLORS
                .iter()
                .map(|&colors| point(&[&ours(colors, 7)]))
                .collect::<Result<Vec<_>>>()?;
            let theirs = |&colors: &u16| {
                point(&[&pngquant(colors), "oxipng -o2 --strip all --out out.png draft.png"])
            };
            let their_points = PNGQUANT_COLORS.iter().map(theirs).collect::<Result<Vec<_>>>()?;
            ratios.extend(print_line(
                &file.file_name().unwrap_or_default().to_string_lossy(),
                &our_points,
                &their_points,
            ));

            let quick = point(&[&ours(256, 4)])?;
            gains.push(
                quick.score.min(our_points[OUR_COLORS.len() - 1].score) - their_points[1].score,
            );
            times
                .push([quick.cpu_seconds
                    / run(folder, &pngquant(256), &[&file], "draft.png").cpu_seconds]);
        }
        let ([bytes, _], [time]) = (means(&ratios), means(&times));
        let (mean, least) = (
            gains.iter().sum::<f64>() / gains.len() as f64,
            gains.iter().copied().fold(f64::MAX, f64::min),
        );
        println!(
            "    {class}: {bytes:.3} of the bytes. At 256 colours, {mean:+.1} in score, at least {least:+.1}, in {time:.2}x pngquant's time"
        );
    }
    Ok(())
}
