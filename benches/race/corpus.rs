//! The files to race on: those in a folder, or ones drawn here and written by the peers.

use std::fs;
use std::path::Path;

use pixwring::{ImageView, PixelFormat};

use crate::scenes::{self, Pixels};

pub struct File {
    pub class: String,
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Every file under `folder`, classed by the name of the folder that it is in.
pub fn load(folder: &Path) -> Vec<File> {
    let entries =
        fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> =
        entries.map(|entry| entry.expect("the folder can be listed").path()).collect();
    paths.sort();
    let class = folder.file_name().unwrap_or(folder.as_os_str()).to_string_lossy();
    let read = |path: &Path| File {
        class: class.to_string(),
        name: path.file_name().unwrap_or_default().to_string_lossy().into(),
        bytes: fs::read(path).expect("the file can be read"),
    };
    paths
        .iter()
        .flat_map(|path| if path.is_dir() { load(path) } else { vec![read(path)] })
        .collect()
}

fn png_of(width: u32, height: u32, format: PixelFormat, pixels: &Pixels) -> Vec<u8> {
    let image = ImageView::new(width, height, PixelFormat::Rgba8, pixels.as_flattened())
        .and_then(|view| view.convert(format));
    crate::png_races::peer_encode(
        &image.expect("the pixels fill the image"),
        png::Compression::Balanced,
    )
}

fn indexed_png_of(width: u32, height: u32, pixels: &Pixels) -> Vec<u8> {
    let frame = gif::Frame::from_rgba_speed(
        width as u16,
        height as u16,
        pixels.clone().as_flattened_mut(),
        30,
    );
    let colors: Vec<_> = frame
        .palette
        .iter()
        .flat_map(|bytes| bytes.as_chunks().0)
        .map(|&[red, green, blue]| [red, green, blue, 255])
        .collect();
    let palette = pixwring::Palette::new(&colors).expect("gif made a palette");
    let view = ImageView::indexed(width, height, &frame.buffer, &palette)
        .expect("the indices fill the image");
    crate::png_races::peer_encode(&view.to_image(), png::Compression::Balanced)
}

fn gif_of(width: u32, height: u32, frames: impl Iterator<Item = Pixels>) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), width as u16, height as u16, &[])
        .expect("a vector takes any bytes");
    for mut pixels in frames {
        let frame =
            gif::Frame::from_rgba_speed(width as u16, height as u16, pixels.as_flattened_mut(), 30);
        encoder.write_frame(&frame).expect("a vector takes any bytes");
    }
    encoder.into_inner().expect("a vector takes any bytes")
}

pub fn generate() -> Vec<File> {
    use PixelFormat::{Gray8, Rgb8, Rgb16Be, Rgba8};
    let mut files = Vec::new();
    for seed in [10, 20, 30] {
        let (width, height) = (512 + 16 * seed, 384 + 8 * seed);
        let side = 12 + seed;
        let made = [
            ("photo", png_of(width, height, Rgb8, &scenes::photo(width, height, seed))),
            ("grey", png_of(width, height, Gray8, &scenes::photo(width, height, seed))),
            ("screen", png_of(width, height, Rgb8, &scenes::screen(width, height, seed, u32::MAX))),
            ("art", png_of(width, height, Rgba8, &scenes::art(width, height, seed))),
            ("deep", png_of(width, height, Rgb16Be, &scenes::photo(width, height, seed))),
            ("indexed", indexed_png_of(width, height, &scenes::photo(width, height, seed))),
            ("icon", png_of(side, side, Rgba8, &scenes::art(side, side, seed))),
            ("still", gif_of(width, height, [scenes::photo(width, height, seed)].into_iter())),
            (
                "screencast",
                gif_of(
                    width,
                    height,
                    (0..6).map(|time| scenes::screen(width, height, seed, 700 * time)),
                ),
            ),
            (
                "render",
                gif_of(
                    width / 2,
                    height / 2,
                    (0..24).map(|time| scenes::bounce(width / 2, height / 2, time)),
                ),
            ),
        ];
        files.extend(made.map(|(class, bytes)| File {
            class: class.into(),
            name: format!("{class} {seed}"),
            bytes,
        }));
    }
    files
}
