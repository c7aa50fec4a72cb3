//! Decodes a test image to RGBA, and says what is odd about it: `cargo run --example decode -- FILE`

use pixwring::{DecodeOptions, Decoder, PixelFormat, Strictness};

fn main() -> pixwring::Result<()> {
    let file = std::fs::read(std::env::args().nth(1).unwrap_or("fixtures/bounce.gif".into()))?;

    // One call gives a still image, or an animation's first frame.
    let image = pixwring::decode(&file)?.into_format(PixelFormat::Rgba8)?;
    println!("{} x {}, starting with {:?}", image.width(), image.height(), &image.as_bytes()[..4]);

    // A decoder gives every frame, and takes options.
    let options = DecodeOptions::default().with_strictness(Strictness::Lenient);
    let mut decoder = Decoder::from_slice(&file, &options)?;
    while let Some(frame) = decoder.next_frame()? {
        println!("frame {} lasts {:?}", frame.index(), frame.delay().as_duration());
    }
    decoder.defects().iter().for_each(|defect| println!("defect: {defect}"));
    Ok(())
}
