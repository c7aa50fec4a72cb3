//! Writes files through every encoder, reads them back, and sums their bytes.

#[allow(dead_code, reason = "the fixtures use the rest")]
#[path = "../../../fixtures/generator/scenes.rs"]
mod scenes;

use pixwring::quantize::{QuantizeOptions, quantize};
use pixwring::{Delay, Effort, Header, ImageView, PixelFormat, Result, gif, png};

const WIDTH: u32 = 320;
const HEIGHT: u32 = 200;

fn view(pixels: &scenes::Pixels) -> Result<ImageView<'_>> {
    ImageView::new(WIDTH, HEIGHT, PixelFormat::Rgba8, pixels.as_flattened())
}

fn files() -> Result<Vec<Vec<u8>>> {
    let pictures = [
        scenes::photo(WIDTH, HEIGHT, 1),
        scenes::screen(WIDTH, HEIGHT, 2, u32::MAX),
        scenes::art(WIDTH, HEIGHT, 3),
    ];
    let (mut files, lossy) = (Vec::new(), QuantizeOptions::default().with_quality(70)?);
    let header = Header::new(WIDTH, HEIGHT, PixelFormat::Rgba8).with_plays(0);
    let mut film = gif::Encoder::new(Vec::new(), &header, &Default::default())?;
    for picture in &pictures {
        for (level, format) in (0..=8).zip(
            [PixelFormat::Rgba8, PixelFormat::Rgb8, PixelFormat::Gray8, PixelFormat::Rgb16Be]
                .iter()
                .cycle(),
        ) {
            let image = view(picture)?.convert(*format)?;
            let file = png::encode(
                image.view(),
                &png::EncodeOptions::default().with_effort(Effort::new(level)?),
            )?;
            assert!(png::decode(&file)? == image);
            files.push(file);
        }
        files.push(png::encode(quantize(view(picture)?, &lossy)?.view(), &Default::default())?);
        let file = gif::encode(view(picture)?, &Default::default())?;
        files.extend([gif::decode(&file)?.into_bytes(), file]);
        film.write_frame(view(picture)?, Delay::from_millis(40))?;
    }
    files.push(film.finish()?);
    Ok(files)
}

/// The name is what Node calls it by.
#[unsafe(no_mangle)]
pub extern "C" fn checksum() -> u32 {
    crc32fast::hash(&files().expect("every file can be written and read").concat())
}
