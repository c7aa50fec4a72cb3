//! Dithering to small, fixed palettes, against Pillow's Floyd-Steinberg.

use std::path::Path;

use pixwring::{Result, png};

use crate::judges::blur;
use crate::process::{files_under, run};
use crate::stills::rgb_of;

const PALETTES: [(&str, &str); 5] = [
    ("black and white", "000000 ffffff"),
    ("black, white and red", "000000 ffffff ff0000"),
    ("four greens", "0f380f 306230 8bac0f 9bbc0f"),
    ("six inks", "000000 ffffff ff0000 00ff00 0000ff ffff00"),
    ("the cube's corners", "000000 ffffff ff0000 00ff00 0000ff ffff00 00ffff ff00ff"),
];
const PILLOW: &str = "import sys
from PIL import Image
colors = bytes.fromhex(open('palette.hex').read())
palette = Image.new('P', (1, 1))
palette.putpalette((colors * 256)[:768])
Image.open(sys.argv[1]).convert('RGB').quantize(palette=palette).save('out.png', compress_level=1)
";
const MOST_PIXELS: u32 = 1_000_000;

pub fn run_all(corpus: &Path, folder: &Path) -> Result<()> {
    println!(
        "Fixed palettes: RMS error in levels after a blur of sigma 3, beyond Pillow's, as the mean and the worst photo"
    );
    std::fs::write(folder.join("pillow.py"), PILLOW)?;
    for (name, colors) in PALETTES {
        std::fs::write(folder.join("palette.hex"), colors.replace(' ', "\n"))?;
        let mut excesses = [Vec::new(), Vec::new()];
        for file in files_under(&corpus.join("png/photo")) {
            let image = png::decode(&std::fs::read(&file)?)?;
            if image.width() * image.height() > MOST_PIXELS {
                continue;
            }
            let blurred = |file: &Path| -> Result<_> {
                let samples: Vec<_> = rgb_of(file)?.into_iter().map(f32::from).collect();
                Ok(blur(&samples, 3 * image.width() as usize, 3, 3.0))
            };
            let source = blurred(&file)?;
            let error = |line: &str| -> Result<f64> {
                run(folder, line, &[&file], "out.png");
                let shown = blurred(&folder.join("out.png"))?;
                let squares = source.iter().zip(shown).map(|(a, b)| f64::from((a - b) * (a - b)));
                Ok((squares.sum::<f64>() / source.len() as f64).sqrt())
            };
            let theirs = error("/usr/bin/python3 pillow.py IN")?;
            for (mode, excesses) in ["diffusion", "ordered"].iter().zip(&mut excesses) {
                excesses.push(
                    error(&format!(
                        "pixwring convert IN --palette palette.hex --dither {mode} -o out.png"
                    ))? - theirs,
                );
            }
        }
        let [diffusion, ordered] = excesses.map(|all| {
            let (mean, worst) = (
                all.iter().sum::<f64>() / all.len() as f64,
                all.iter().copied().fold(f64::MIN, f64::max),
            );
            format!("{mean:+.1}, {worst:+.1}")
        });
        println!("  {name:24}diffusion {diffusion:16}ordered {ordered}");
    }
    Ok(())
}
