//! The benchmark's judge. `score WIDTH HEIGHT` reads pairs of opaque RGBA pictures, each a source and what stands
//! in for it, and prints their mean SSIMULACRA2.

use std::error::Error;
use std::io::Read;

use fast_ssim2::{PixelDescriptor, PixelSlice, compute_ssimulacra2};

fn main() -> Result<(), Box<dyn Error>> {
    let size =
        std::env::args().skip(1).map(|word| word.parse()).collect::<Result<Vec<u32>, _>>()?;
    let [width, height] = size[..] else { return Err("usage: score WIDTH HEIGHT".into()) };
    let mut rgba = Vec::new();
    std::io::stdin().read_to_end(&mut rgba)?;
    let rgb: Vec<u8> = rgba.chunks(4).flat_map(|pixel| &pixel[..3]).copied().collect();
    let stride = 3 * width as usize;
    let len = stride * height as usize;
    let (mut sum, mut count) = (0.0, 0.0);
    for pair in rgb.chunks_exact(2 * len) {
        let [source, shown] = [&pair[..len], &pair[len..]].map(|bytes| {
            PixelSlice::new(bytes, width, height, stride, PixelDescriptor::RGB8_SRGB)
                .expect("the pixels fill it")
        });
        (sum, count) = (sum + compute_ssimulacra2(&source, &shown)?, count + 1.0);
    }
    println!("{}", sum / count);
    Ok(())
}
