//! SSIMULACRA2, and bytes at equal score.

use pixwring::{ImageView, PixelFormat, Result};
use ssimulacra2::{ColorPrimaries, Rgb, TransferCharacteristic, compute_frame_ssimulacra2};

/// One output of one setting.
#[derive(Clone, Copy)]
pub struct Point {
    pub score: f64,
    pub bytes: f64,
    pub cpu_seconds: f64,
}

/// Alpha is taken as over black.
pub fn score(source: ImageView<'_>, shown: ImageView<'_>) -> Result<f64> {
    let floats = |image: ImageView<'_>| -> Result<Rgb> {
        let (width, height) = (image.width() as usize, image.height() as usize);
        let mut bytes = vec![0; 3 * width * height];
        image.convert_into(&mut bytes, PixelFormat::Rgb8, pixwring::Alpha::Premultiplied)?;
        let pixels = bytes
            .as_chunks::<3>()
            .0
            .iter()
            .map(|pixel| pixel.map(|level| f32::from(level) / 255.0))
            .collect();
        Ok(Rgb::new(pixels, width, height, TransferCharacteristic::SRGB, ColorPrimaries::BT709)
            .expect("the pixels fill it"))
    };
    Ok(compute_frame_ssimulacra2(floats(source)?, floats(shown)?).expect("the two have one size"))
}

/// Our bytes and time at the score of `peer`, over its own, or `None` if we do not reach that. They are
/// interpolated by their logarithms. Below our lowest score, they are those of that score.
pub fn at_equal_score(ours: &[Point], peer: Point) -> Option<[f64; 2]> {
    let by_score = |a: &&Point, b: &&Point| a.score.total_cmp(&b.score);
    let above = ours.iter().filter(|point| point.score >= peer.score).min_by(by_score)?;
    let below =
        ours.iter().filter(|point| point.score < peer.score).max_by(by_score).unwrap_or(above);
    let share = if above.score > below.score {
        (peer.score - below.score) / (above.score - below.score)
    } else {
        0.0
    };
    let between = |low: f64, high: f64| low * (high / low).powf(share);
    Some([
        between(below.bytes, above.bytes) / peer.bytes,
        between(below.cpu_seconds, above.cpu_seconds) / peer.cpu_seconds,
    ])
}

/// Prints a line of those, and returns the ones that were reached.
pub fn print_line(name: &str, ours: &[Point], peers: &[Point]) -> Vec<[f64; 2]> {
    let cell = |&peer: &Point| match at_equal_score(ours, peer) {
        Some([bytes, time]) => format!("  {:5.1}: {bytes:.3} {time:.2}x", peer.score),
        None => format!("  {:5.1}: not reached", peer.score),
    };
    println!("  {name:28.28}{}", peers.iter().map(cell).collect::<String>());
    peers.iter().filter_map(|&peer| at_equal_score(ours, peer)).collect()
}
