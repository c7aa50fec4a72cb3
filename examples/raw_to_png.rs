//! Raw pixels to a PNG: `cargo run --example raw_to_png -- out.png`

use pixwring::{ImageView, PixelFormat, png};

fn main() -> pixwring::Result<()> {
    let path = std::env::args().nth(1).unwrap_or("gradient.png".into());
    let pixels: Vec<u8> =
        (0..=255).flat_map(|y| (0..=255).flat_map(move |x| [x, y, 128])).collect();

    let image = ImageView::new(256, 256, PixelFormat::Rgb8, &pixels)?;
    std::fs::write(&path, png::encode(image, &Default::default())?)?;
    println!("wrote {path}");
    Ok(())
}
