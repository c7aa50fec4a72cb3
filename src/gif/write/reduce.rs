//! Reduces any pixels to what GIF can show: eight bits a channel, and alpha that is all or nothing.

use super::paint::{Palettes, TRANSPARENT};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::zeroed;
use crate::base::loss::{LossKind, LossLog};
use crate::pixel::convert::map_pixels;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::image::Image;
use crate::pixel::palette::{Palette, has_alpha};
use crate::pixel::view::ImageView;
use crate::quantize::QuantizeOptions;

/// Where the frames that `header` describes get their colours. `has_transparency` says if any pixel
/// may be transparent.
pub(super) fn palettes(
    header: &Header,
    options: &QuantizeOptions,
    has_transparency: bool,
) -> Palettes {
    let most = options.colors.unwrap_or(256);
    if let Some(given) = &options.palette {
        let transparent = given.transparent_index().map(usize::from);
        let entry = |(index, &[red, green, blue, _]): (usize, &[u8; 4])| {
            [red, green, blue, if Some(index) == transparent { 0 } else { 255 }]
        };
        let added = (has_transparency && transparent.is_none() && given.len() < most)
            .then_some(TRANSPARENT);
        return Palettes::Given(Palette::of(
            given.colors().iter().enumerate().map(entry).chain(added),
        ));
    }
    match header.palette() {
        Some(palette) if options.quality.is_none() && palette.len() <= most => {
            let entry = |&color: &[u8; 4]| match options.cut_alpha(color) {
                TRANSPARENT => [color[0], color[1], color[2], 0],
                opaque => opaque,
            };
            Palettes::Indexed(Palette::of(palette.colors().iter().map(entry)))
        }
        _ => Palettes::Own,
    }
}

/// The picture that GIF can show of `frame`, as `paint` describes pictures. It takes the memory of `spare`, if that
/// has the right length.
pub(super) fn reduce(
    frame: ImageView<'_>,
    palettes: &Palettes,
    options: &QuantizeOptions,
    spare: Vec<u8>,
    losses: &mut LossLog,
) -> Result<Image> {
    let (len, may_be_transparent) =
        (4 * frame.bounds().area(), has_alpha(frame.format(), frame.palette()));
    let mut bytes = if spare.len() == len { spare } else { zeroed(len)? };
    let (mut has_partial_alpha, mut has_fine_samples) = (false, false);
    for (y, out) in (0..).zip(bytes.chunks_exact_mut(4 * frame.width() as usize)) {
        let row = frame.row(y);
        frame.convert_row(y, out, PixelFormat::Rgba8);
        has_fine_samples |=
            frame.format().is_16_bit() && row.as_chunks().0.iter().any(|[high, low]| high != low);
        let pixels = out.as_chunks_mut::<4>().0;
        if may_be_transparent
            && !pixels
                .iter()
                .fold(true, |all, &pixel| all & (u32::from_le_bytes(pixel) >> 24 == 255))
        {
            has_partial_alpha |= pixels.iter().any(|pixel| (1..255).contains(&pixel[3]));
            pixels.iter_mut().for_each(|pixel| *pixel = options.cut_alpha(*pixel));
        }
        if let Palettes::Indexed(palette) = palettes {
            map_pixels(row, out, |[index]| {
                if palette.table()[usize::from(index)][3] > 0 {
                    [index, 0, 0, 255]
                } else {
                    TRANSPARENT
                }
            });
        }
    }
    match palettes {
        Palettes::Indexed(palette) if uses_second_transparent_index(frame, palette) => {
            losses.add(
                LossKind::Palette,
                "GIF has one transparent index, and the pixels use others",
                "they now use that one",
            )?;
        }
        Palettes::Given(palette)
            if palette.transparent_index().is_none()
                && bytes.as_chunks().0.contains(&TRANSPARENT) =>
        {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "some pixels are transparent, and the palette has no entry to spare for them",
            )
            .remedy("shorten it by one, or make every pixel opaque with an alpha threshold of 0"));
        }
        Palettes::Given(palette)
            if palette.len() == 1
                && palette.transparent_index().is_some()
                && bytes.as_chunks().0.iter().any(|&pixel| pixel != TRANSPARENT) =>
        {
            return Err(Error::argument("the palette has no colour to draw with")
                .remedy("give it an opaque one"));
        }
        _ => {}
    }
    if has_fine_samples {
        losses.add(
            LossKind::Depth,
            "GIF has 8 bits a channel, and the pixels use 16",
            "they were rounded",
        )?;
    }
    const PARTIAL: &str = "GIF cannot hold partly transparent pixels";
    if has_partial_alpha && options.cuts_alpha() {
        losses.refuse_if_exact(PARTIAL)?;
    } else if has_partial_alpha {
        losses.add(
            LossKind::Alpha,
            PARTIAL,
            "those under half became transparent, and the others opaque",
        )?;
    }
    Ok(Image::from_parts(frame.width(), frame.height(), PixelFormat::Rgba8, bytes, None))
}

/// Whether any pixel has a transparent index other than the palette's first.
fn uses_second_transparent_index(frame: ImageView<'_>, palette: &Palette) -> bool {
    let mut others =
        (0..=u8::MAX).filter(|&index| palette.table()[usize::from(index)][3] == 0).skip(1);
    others.any(|index| frame.rows().any(|row| row.contains(&index)))
}
