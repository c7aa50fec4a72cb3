//! Turns and mirrors pixels as an Exif orientation asks (Exif 3.0, section 4.6.5.1.6).

use super::image::Image;
use crate::base::error::Result;

/// Our choice: a quarter turn reads columns, and a square of this side stays in the cache.
const TILE: usize = 64;

/// Whether `orientation` exchanges the width and the height.
pub(crate) fn swaps_axes(orientation: u8) -> bool {
    (5..=8).contains(&orientation)
}

/// A copy of `image` as it is meant to be seen. Fails if the system has too little memory.
pub(crate) fn upright(image: &Image, orientation: u8) -> Result<Image> {
    let (stored_width, stored_height) = (image.width(), image.height());
    let is_swapped = swaps_axes(orientation);
    let (width, height) =
        if is_swapped { (stored_height, stored_width) } else { (stored_width, stored_height) };
    let mut turned = Image::zeroed(width, height, image.format(), image.palette())?;

    let last_column_first = matches!(orientation, 2 | 3 | 7 | 8);
    let last_row_first = matches!(orientation, 3 | 4 | 6 | 7);
    let stored_index = |x: usize, y: usize| {
        let (column, row) = if is_swapped { (y, x) } else { (x, y) };
        let column = if last_column_first { stored_width as usize - 1 - column } else { column };
        let row = if last_row_first { stored_height as usize - 1 - row } else { row };
        row * stored_width as usize + column
    };
    let (width, height) = (width as usize, height as usize);
    let (stored, out) = (image.as_bytes(), turned.bytes_mut());
    let len = image.format().bytes_per_pixel();
    for top in (0..height).step_by(TILE) {
        for left in (0..width).step_by(TILE) {
            for y in top..height.min(top + TILE) {
                for x in left..width.min(left + TILE) {
                    out[(y * width + x) * len..][..len]
                        .copy_from_slice(&stored[stored_index(x, y) * len..][..len]);
                }
            }
        }
    }
    Ok(turned)
}

#[cfg(test)]
mod tests {
    use image::metadata::Orientation;
    use image::{DynamicImage, RgbImage};

    use super::*;
    use crate::pixel::format::PixelFormat;

    #[test]
    fn every_orientation_turns_as_the_image_crate_does() {
        let peer = RgbImage::from_fn(70, 131, |x, y| [x as u8, y as u8, 7].into());
        let stored = Image::new(70, 131, PixelFormat::Rgb8, peer.to_vec()).unwrap();
        for orientation in 1..=8 {
            let mut expected = DynamicImage::from(peer.clone());
            expected.apply_orientation(Orientation::from_exif(orientation).unwrap());
            let turned = upright(&stored, orientation).unwrap();
            assert_eq!(turned.width(), expected.width());
            assert!(turned.as_bytes() == expected.as_bytes(), "orientation {orientation}");
        }
    }
}
