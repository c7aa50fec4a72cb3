//! Frames of true colour to a GIF, one at a time: `cargo run --example frames_to_gif -- out.gif`

use std::fs::File;
use std::io::BufWriter;

use pixwring::quantize::QuantizeOptions;
use pixwring::{Delay, Header, ImageView, PixelFormat, gif};

fn main() -> pixwring::Result<()> {
    let path = std::env::args().nth(1).unwrap_or("tide.gif".into());
    let header = Header::new(256, 64, PixelFormat::Rgb8).with_plays(0);
    let options =
        gif::EncodeOptions::default().with_quantizing(QuantizeOptions::default().with_quality(80)?);

    let mut encoder = gif::Encoder::new(BufWriter::new(File::create(&path)?), &header, &options)?;
    for time in 0..25 {
        let pixels: Vec<u8> =
            (0..64).flat_map(|y| (0..=255).flat_map(move |x| [x, 4 * y, 10 * time])).collect();
        encoder.write_frame(
            ImageView::new(256, 64, PixelFormat::Rgb8, &pixels)?,
            Delay::from_millis(40),
        )?;
    }
    encoder.finish()?;
    println!("wrote {path}");
    Ok(())
}
