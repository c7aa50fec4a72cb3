//! What the `png`, `gif` and `image` crates make of a file.

use std::io::Cursor;

use image::{AnimationDecoder, ImageResult};

use super::{Frames, blank_invisible};

/// The default image, expanded, with all 16 bits.
pub fn png_pixels(file: &[u8]) -> Vec<u8> {
    let mut options = png::DecodeOptions::default();
    options.set_ignore_adler32(false);
    let mut decoder = png::Decoder::new_with_options(Cursor::new(file), options);
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    pixels
}

/// The same, by way of `image`, which has its 16-bit samples in the machine's order.
pub fn image_pixels(file: &[u8]) -> Vec<u8> {
    let image = image::load_from_memory(file).unwrap();
    match image.color().bytes_per_pixel() / image.color().channel_count() {
        1 => image.into_bytes(),
        _ => image
            .as_bytes()
            .as_chunks()
            .0
            .iter()
            .flat_map(|&bytes| u16::from_ne_bytes(bytes).to_be_bytes())
            .collect(),
    }
}

/// The composed frames of a GIF or an 8-bit APNG, one at a time, unless `image` refuses it.
pub fn try_each_frame(
    file: &[u8],
) -> ImageResult<impl Iterator<Item = ImageResult<(Vec<u8>, u32)>>> {
    let frames = match file.starts_with(b"GIF") {
        true => image::codecs::gif::GifDecoder::new(Cursor::new(file))?.into_frames(),
        false => image::codecs::png::PngDecoder::new(Cursor::new(file))?.apng()?.into_frames(),
    };
    Ok(frames.map(|frame| {
        frame.map(|frame| {
            let (millis, divisor) = frame.delay().numer_denom_ms();
            (blank_invisible(frame.into_buffer().into_raw()), millis / divisor)
        })
    }))
}

pub fn each_frame(file: &[u8]) -> impl Iterator<Item = (Vec<u8>, u32)> {
    try_each_frame(file).unwrap().map(Result::unwrap)
}

pub fn frames(file: &[u8]) -> Frames {
    each_frame(file).collect()
}

/// A GIF's frames as they are stored.
pub fn gif_frames(file: &[u8]) -> Vec<gif::Frame<'static>> {
    let mut options = gif::DecodeOptions::new();
    options.check_frame_consistency(true);
    options.read_info(file).unwrap().into_iter().map(Result::unwrap).collect()
}
