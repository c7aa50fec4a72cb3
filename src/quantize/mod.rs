//! Colour quantisation, from true colour to a palette: exactly if the colours fit, and otherwise by
//! choosing a palette and remapping the pixels to it, with dithering.
//!
//! ```
//! use pixwring::quantize::{QuantizeOptions, quantize};
//! use pixwring::{ImageView, PixelFormat, png};
//!
//! let sunset: Vec<u8> = (0..=255).flat_map(|x| [255, x, 255 - x]).collect();
//! let image = ImageView::new(256, 1, PixelFormat::Rgb8, &sunset)?;
//! let indexed = quantize(image, &QuantizeOptions::default().with_colors(16)?)?;
//! assert_eq!(indexed.palette().map(|palette| palette.colors().len()), Some(16));
//! let file = png::encode(indexed.view(), &Default::default())?;
//! # assert_eq!(png::decode(&file)?.width(), 256);
//! # Ok::<(), pixwring::Error>(())
//! ```
//!
//! For GIF, give the options to [`gif::EncodeOptions::with_quantizing`](crate::gif::EncodeOptions::with_quantizing)
//! instead, which adds lossy LZW and, for an animation, temporal denoising.

// The steps, in order:
// 1. `denoise` does temporal denoising, with lookahead, and so decides which pixels of a frame are skipped.
// 2. `band` gives each pixel of a `target` a colour in a space of `color`, and an importance.
// 3. `histogram` groups those colours, and `palette` makes a palette of the groups with `cluster`.
//    `global_palette` does so once for a whole animation.
// 4. `remap` gives each pixel an index, with `dither` or `ordered`. `lossy_lzw` and `lossy_lz77` steer it
//    to the least rate-distortion cost, by the lambda of `tuning`. `rate` varies that to meet a budget.
mod band;
mod cluster;
mod color;
pub(crate) mod denoise;
mod dither;
pub(crate) mod exact;
mod flats;
#[cfg(feature = "optimize")]
pub(crate) mod global_palette;
mod histogram;
mod lossy_lz77;
mod lossy_lzw;
mod nearest;
mod options;
mod ordered;
mod palette;
pub(crate) mod rate;
pub(crate) mod remap;
mod remap_palette;
pub(crate) mod target;
pub(crate) mod tuning;

pub use options::{Dither, QuantizeOptions};

use crate::base::effort::Effort;
use crate::base::error::Result;
use crate::pixel::format::PixelFormat;
use crate::pixel::image::Image;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;
use color::Rgba;
use exact::Colors;
use remap::Coder;
use target::Target;
use tuning::Tuning;

/// Makes an indexed image, for a PNG. Alpha is kept, to within the palette's reach, and the colour under
/// fully transparent pixels is not. The colours and indices that are chosen may change between releases.
///
/// # Errors
///
/// [`Limit`](crate::ErrorKind::Limit) if the system has no memory for a copy of the image as RGBA.
///
/// ```
/// use pixwring::quantize::{QuantizeOptions, quantize};
/// use pixwring::{ImageView, PixelFormat};
///
/// let flag = [0, 85, 164, 255, 255, 255, 239, 65, 53];
/// let indexed = quantize(ImageView::new(3, 1, PixelFormat::Rgb8, &flag)?, &QuantizeOptions::default())?;
/// assert_eq!(indexed.format(), PixelFormat::Indexed8);
/// // Colours that fit are kept exactly.
/// assert_eq!(indexed.view().convert(PixelFormat::Rgb8)?.as_bytes(), flag);
/// # Ok::<(), pixwring::Error>(())
/// ```
pub fn quantize(image: ImageView<'_>, options: &QuantizeOptions) -> Result<Image> {
    quantize_with(image, options, &Tuning::new(options, false, Effort::default(), 1))
}

/// As [`quantize`], for a caller that has an effort and threads to put in `tuning`.
pub(crate) fn quantize_with(
    image: ImageView<'_>,
    options: &QuantizeOptions,
    tuning: &Tuning,
) -> Result<Image> {
    let picture = picture_of(image, options)?;
    if let Some(exact) =
        tuning.tries_exact().then(|| index_exactly(&picture, options, tuning)).flatten()
    {
        return Ok(exact);
    }
    let target = Target::new(picture.view(), None, tuning);
    let colors = fitting_palette(&picture, options, tuning)
        .unwrap_or_else(|| target.palette(tuning.colors, tuning));
    let indices = target.remap(&colors, None, Coder::Deflate, tuning).indices;
    Ok(indexed(&picture, colors, indices, options))
}

/// As [`quantize_with`] at a quality of 100, if that loses nothing.
#[cfg(feature = "optimize")]
pub(crate) fn quantize_exactly(
    image: ImageView<'_>,
    options: &QuantizeOptions,
    tuning: &Tuning,
) -> Result<Option<Image>> {
    Ok(index_exactly(&picture_of(image, options)?, options, tuning))
}

fn index_exactly(picture: &Image, options: &QuantizeOptions, tuning: &Tuning) -> Option<Image> {
    let colors = fitting_palette(picture, options, tuning)?;
    let indices = exact::indices_in(&colors, picture.as_bytes().as_chunks().0)?;
    Some(indexed(picture, colors, indices, options))
}

/// The palette that was given, or else the picture's own colours if they are few enough.
fn fitting_palette(
    picture: &Image,
    options: &QuantizeOptions,
    tuning: &Tuning,
) -> Option<Vec<Rgba>> {
    let pixels = picture.as_bytes().as_chunks().0;
    match &options.palette {
        Some(palette) => Some(with_transparent_entry(palette, pixels.contains(&[0; 4]))),
        None => Colors::of_all(pixels, tuning.colors)
            .map(|colors| palette::sorted(colors.list().to_vec())),
    }
}

fn indexed(
    picture: &Image,
    mut colors: Vec<Rgba>,
    mut indices: Vec<u8>,
    options: &QuantizeOptions,
) -> Image {
    if options.palette.is_none() {
        drop_unused(&mut colors, &mut indices);
    }
    let palette = Some(Palette::of(colors));
    Image::from_parts(picture.width(), picture.height(), PixelFormat::Indexed8, indices, palette)
}

/// `image` as 8-bit RGBA, with its alpha as `options` want it and every transparent pixel all zeros.
pub(crate) fn picture_of(image: ImageView<'_>, options: &QuantizeOptions) -> Result<Image> {
    let mut picture = image.convert(PixelFormat::Rgba8)?;
    for pixel in picture.bytes_mut().as_chunks_mut::<4>().0 {
        *pixel = match *pixel {
            pixel if options.cuts_alpha() => options.cut_alpha(pixel),
            [.., 0] => [0; 4],
            pixel => pixel,
        };
    }
    Ok(picture)
}

/// A given palette's colours, and a transparent one if that is needed, missing and has room.
fn with_transparent_entry(palette: &Palette, is_needed: bool) -> Vec<Rgba> {
    let is_added = is_needed && palette.transparent_index().is_none() && palette.len() < 256;
    palette.colors().iter().copied().chain(is_added.then_some([0; 4])).collect()
}

fn drop_unused(colors: &mut Vec<Rgba>, indices: &mut [u8]) {
    let mut is_used = [false; 256];
    indices.iter().for_each(|&index| is_used[usize::from(index)] = true);
    let (mut places, mut used) = ([0; 256], 0);
    for old in (0..colors.len()).filter(|&old| is_used[old]) {
        (places[old], colors[used]) = (used as u8, colors[old]);
        used += 1;
    }
    colors.truncate(used);
    indices.iter_mut().for_each(|index| *index = places[usize::from(*index)]);
}
