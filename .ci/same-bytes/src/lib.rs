//! Writes files through every encoder and through the jobs, reads them back, and sums their bytes.

#[allow(dead_code, reason = "the fixtures use the rest")]
#[path = "../../../fixtures/generator/scenes.rs"]
mod scenes;

use pixwring::compare::compare;
use pixwring::convert::{Edits, OutputOptions, OutputType, convert};
use pixwring::optimize::optimize;
use pixwring::quantize::{QuantizeOptions, quantize};
use pixwring::{
    Delay, Effort, Header, ImageView, Input, InputOptions, PixelFormat, Result, gif, png,
};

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
    let animation = film.finish()?;
    files.extend(jobs(&animation, &files[0])?);
    files.push(animation);
    Ok(files)
}

/// What `convert`, `optimize` and `compare` make of a GIF and a PNG.
fn jobs(animation: &[u8], still: &[u8]) -> Result<Vec<Vec<u8>>> {
    let (mut files, reading) = (Vec::new(), InputOptions::default());
    // The search for a size spools more than would stay in memory where there are files.
    let enlarged =
        OutputOptions::new(OutputType::Gif).with_edits(Edits::default().with_width(2 * WIDTH)?);
    for writing in [OutputOptions::new(OutputType::Apng), enlarged.with_max_bytes(60_000)] {
        let mut file = Vec::new();
        convert([Input::from_bytes("animation", animation.into())], &reading, &writing, &mut file)?;
        files.push(file);
    }
    for file in [animation, still] {
        files.push(optimize(file, &Default::default())?.bytes);
    }
    let table = compare(Input::from_bytes("still", still.into()), &reading, &Default::default())?;
    files.push(table.rows.iter().flat_map(|row| row.bytes.to_le_bytes()).collect());
    Ok(files)
}

/// The name is what Node calls it by.
#[unsafe(no_mangle)]
pub extern "C" fn checksum() -> u32 {
    crc32fast::hash(&files().expect("every file can be written and read").concat())
}
