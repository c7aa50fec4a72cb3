//! Reads and writes a palette as a file of any type that can hold one.

use super::file::{Input, InputOptions};
use super::open::{Needs, open};
use crate::animation::stored::Pixels;
use crate::base::error::{Error, ErrorKind, Result};
use crate::decode::sniff::FileType;
use crate::pixel::format::PixelFormat;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;
use crate::quantize::exact::Colors;
use crate::raw::palette_file;
use crate::{gif, png};

/// No palette in a file of its own is longer than this.
const MAX_FILE: usize = 1 << 20;

/// A type of file for a palette.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PaletteType {
    /// Three bytes a colour, and nothing else.
    Rgb,
    /// GIMP's text, `.gpl`.
    Gimp,
    /// JASC's text, `.pal`.
    Jasc,
    /// A PNG with one pixel for each entry.
    Png,
    /// A GIF with one pixel for each entry.
    Gif,
}

impl PaletteType {
    /// The type for a file's extension in any letter case, which is [`Rgb`](Self::Rgb) if it is not
    /// `gpl`, `pal`, `png` or `gif`.
    pub fn from_extension(extension: &str) -> Self {
        match &extension.to_ascii_lowercase()[..] {
            "gpl" => Self::Gimp,
            "pal" => Self::Jasc,
            "png" => Self::Png,
            "gif" => Self::Gif,
            _ => Self::Rgb,
        }
    }
}

/// Reads a palette, keeping its order and its duplicates. The type comes from the content.
///
/// Text may be GIMP's, JASC's or Paint.NET's, or a list of colours as CSS writes them, in hexadecimal or
/// as three numbers. A line that is neither colours nor a comment is an error. A short file that could be
/// either text or RGB triples goes by the extension of its name.
///
/// An indexed PNG or a GIF gives its own palette. Any other PNG gives its colours in the order in
/// which they first occur.
///
/// ```
/// use pixwring::{Input, convert::read_palette};
///
/// let palette = read_palette(Input::from_bytes("list", b"#000000\n#ff8000\n".to_vec()))?;
/// assert_eq!(palette.colors(), [[0, 0, 0, 255], [255, 128, 0, 255]]);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn read_palette(mut input: Input) -> Result<Palette> {
    let palette = match input.file_type()? {
        Some(FileType::Png | FileType::Gif) => of_image(&mut input),
        _ => {
            let mut file = Vec::new();
            input
                .stream()?
                .read_up_to(MAX_FILE, &mut file)
                .map_err(Error::from)
                .and_then(|()| palette_file::parse(&file, input.name()))
        }
    };
    palette.map_err(|error| error.in_file(input.name()))
}

fn of_image(input: &mut Input) -> Result<Palette> {
    let mut source =
        open(input, &InputOptions::default(), Needs { pixels: Pixels::Native, ..Needs::PICTURES })?;
    if let Some(palette) = source.header().palette() {
        return Ok(palette.clone());
    }
    let mut indexer = Colors::new();
    while source.advance()? {
        let rgba = source.rows().pixels.convert(PixelFormat::Rgba8)?;
        indexer.index(rgba.as_bytes().as_chunks().0, &mut Vec::new()).ok_or_else(|| {
            Error::new(
                ErrorKind::Unsupported,
                "the image has no palette, and more than 256 colours",
            )
            .remedy("give an indexed image")
        })?;
    }
    Ok(indexer.palette())
}

/// The bytes of a file that holds `palette`. Only a PNG can hold partial alpha.
///
/// ```
/// use pixwring::Palette;
/// use pixwring::convert::{PaletteType, write_palette};
///
/// let file = write_palette(&Palette::from_rgb(&[255, 128, 0])?, PaletteType::Jasc)?;
/// assert_eq!(file, b"JASC-PAL\r\n0100\r\n1\r\n255 128 0\r\n");
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn write_palette(palette: &Palette, palette_type: PaletteType) -> Result<Vec<u8>> {
    let indices: Vec<u8> = (0..=u8::MAX).take(palette.len()).collect();
    let swatches = ImageView::indexed(indices.len() as u32, 1, &indices, palette)?;
    match palette_type {
        PaletteType::Rgb => Ok(palette.to_rgb()),
        PaletteType::Gimp => Ok(palette_file::to_gimp(palette).into()),
        PaletteType::Jasc => Ok(palette_file::to_jasc(palette).into()),
        PaletteType::Png => png::encode(swatches, &Default::default()),
        PaletteType::Gif => gif::encode(swatches, &Default::default()),
    }
}
