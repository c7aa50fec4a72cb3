//! Writes and reads a huge PNG in a few megabytes: `cargo run --release --example stream -- out.png`

use std::fs::File;
use std::io::BufWriter;

use pixwring::{Decoder, Header, ImageView, PixelFormat, png};

const SIDE: u32 = 10_000;

fn main() -> pixwring::Result<()> {
    let path = std::env::args().nth(1).unwrap_or("huge.png".into());
    let header = Header::new(SIDE, SIDE, PixelFormat::Gray8);

    let mut encoder =
        png::Encoder::new(BufWriter::new(File::create(&path)?), &header, &Default::default())?;
    for y in 0..SIDE {
        let row: Vec<u8> = (0..SIDE).map(|x| ((x ^ y) >> 6) as u8).collect();
        encoder.write_rows(ImageView::new(SIDE, 1, PixelFormat::Gray8, &row)?)?;
    }
    encoder.finish()?;

    let (mut decoder, mut black) = (Decoder::new(File::open(&path)?, &Default::default())?, 0);
    while let Some(rows) = decoder.next_rows()? {
        black += rows.pixels().rows().flatten().filter(|&&gray| gray == 0).count();
    }
    println!("{path} has {black} black pixels");
    Ok(())
}
