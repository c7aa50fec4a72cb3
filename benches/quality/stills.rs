//! Still images to palette PNG, against pngquant and then oxipng.

use std::path::Path;

use pixwring::{Alpha, PixelFormat, Result, png};

use crate::judges::judge;
use crate::points::{Point, Tally};
use crate::process::{files_under, run};

const OUR_COLORS: [u16; 8] = [10, 16, 24, 40, 64, 100, 160, 256];
const PNGQUANT_COLORS: [u16; 3] = [16, 64, 256];
/// Larger images only take longer to say the same.
const MOST_PIXELS: u32 = 2_000_000;

/// Alpha is taken as over black.
pub fn rgb_of(file: &Path) -> Result<Vec<u8>> {
    let image = png::decode(&std::fs::read(file)?)?;
    let mut bytes = vec![0; 3 * image.width() as usize * image.height() as usize];
    image.view().convert_into(&mut bytes, PixelFormat::Rgb8, Alpha::Premultiplied)?;
    Ok(bytes)
}

pub fn run_all(corpus: &Path, folder: &Path) -> Result<()> {
    println!(
        "Stills: our bytes over those of pngquant and oxipng at {PNGQUANT_COLORS:?} colours, at an equal verdict of each judge"
    );
    for class in ["photo", "screen"] {
        let mut tally = Tally::default();
        for file in files_under(&corpus.join("png").join(class)) {
            let image = png::decode(&std::fs::read(&file)?)?;
            if image.width() * image.height() > MOST_PIXELS {
                continue;
            }
            let source = rgb_of(&file)?;
            let point = |line: &str| -> Result<Point> {
                let ran = run(folder, line, &[&file], "out.png");
                let verdicts =
                    judge(&source, &rgb_of(&folder.join("out.png"))?, image.width() as usize);
                Ok(Point { verdicts, bytes: ran.bytes, cpu_seconds: ran.cpu_seconds })
            };
            let ours = |colors| {
                point(&format!(
                    "pixwring convert IN --colors {colors} --effort 7 --strip all -o out.png"
                ))
            };
            let theirs = |colors| {
                run(
                    folder,
                    &format!("pngquant {colors} --strip -o draft.png IN"),
                    &[&file],
                    "draft.png",
                );
                point("oxipng -o2 --strip all --out out.png draft.png")
            };
            let ours = OUR_COLORS.into_iter().map(ours).collect::<Result<Vec<_>>>()?;
            let theirs = PNGQUANT_COLORS.into_iter().map(theirs).collect::<Result<Vec<_>>>()?;
            tally.add(&file.file_name().unwrap_or_default().to_string_lossy(), &ours, &theirs);
        }
        println!("  {class}");
        tally.print();
    }
    Ok(())
}
