//! One way to store some pixels, and packing them into it.

use super::plane::Plane;
use crate::animation::readers::Samples;
use crate::filter::{Filter, plain};
use crate::pixel::convert::{Alpha, convert_row};
use crate::pixel::format::PixelFormat;
use crate::pixel::packed::pack;
use crate::pixel::palette::Palette;
use crate::pixel::view::ImageView;
use crate::png::ihdr::{ColorType, Ihdr};
use crate::quantize::exact::Colors;

#[derive(Clone)]
pub(super) struct Layout {
    pub(super) color_type: ColorType,
    pub(super) depth: u8,
    pub(super) palette: Option<Palette>,
    /// The colour that stands for every transparent pixel, in 16 bits.
    pub(super) key: Option<[u16; 3]>,
    /// The filter that is to leave nothing of the colour under transparent pixels, if that may change.
    pub(super) smoothing: Option<Filter>,
}

impl Layout {
    pub(super) fn new(color_type: ColorType, depth: u8) -> Self {
        Self { color_type, depth, palette: None, key: None, smoothing: None }
    }

    pub(super) fn ihdr(&self) -> Ihdr {
        Ihdr { color_type: self.color_type, depth: self.depth, ..Ihdr::default() }
    }

    pub(super) fn samples(&self) -> Samples<'_> {
        self.ihdr().samples(self.palette.as_ref(), self.key)
    }

    /// A 16-bit colour as `bKGD` or `tRNS` would give it, if this layout has it.
    pub(super) fn express(&self, color: [u16; 3]) -> Option<Vec<u8>> {
        if let Some(palette) = &self.palette {
            let is_it =
                |entry: &[u8; 4]| [0, 1, 2].map(|channel| 257 * u16::from(entry[channel])) == color;
            return Some(vec![palette.colors().iter().position(is_it)? as u8]);
        }
        let (step, channels) = (
            u16::MAX / (u16::MAX >> (16 - self.depth)),
            if self.ihdr().format().has_color() { 3 } else { 1 },
        );
        let fits =
            color.iter().all(|&sample| sample % step == 0 && (channels == 3 || sample == color[0]));
        fits.then(|| {
            color[..channels].iter().flat_map(|sample| (sample / step).to_be_bytes()).collect()
        })
    }

    /// The data of the `tRNS` chunk, if there is to be one.
    pub(super) fn transparency(&self) -> Option<Vec<u8>> {
        self.palette.as_ref().map_or_else(|| self.express(self.key?), Palette::alphas)
    }

    /// `image` must be one that this layout can hold. If it is indexed, its indices are kept.
    pub(super) fn pack(&self, image: ImageView<'_>) -> Plane {
        let (stored, width) = (self.ihdr().format(), image.width() as usize);
        let (row_len, bpp) = (self.ihdr().row_len(image.width()), stored.bytes_per_pixel());
        let (mut bytes, mut samples, mut rgba) =
            (vec![0; row_len * image.height() as usize], vec![0; width * bpp], Vec::new());
        let mut colors = Colors::of(self.palette.iter().flat_map(Palette::colors));
        let key =
            self.key.filter(|_| image.format().has_alpha()).map(|key| key.map(u16::to_be_bytes));
        let key: Vec<u8> = key
            .iter()
            .flatten()
            .flat_map(|sample| &sample[..bpp / stored.channels()])
            .take(bpp)
            .copied()
            .collect();
        for (row, out) in image.rows().zip(bytes.chunks_exact_mut(row_len)) {
            if stored == PixelFormat::Indexed8 && image.format() != stored {
                rgba.resize(4 * width, 0);
                convert_row(
                    row,
                    image.format(),
                    None,
                    &mut rgba,
                    PixelFormat::Rgba8,
                    Alpha::Straight,
                );
                samples
                    .iter_mut()
                    .zip(rgba.as_chunks().0)
                    .for_each(|(index, &color)| *index = colors.index_or_add(color).unwrap_or(0));
            } else {
                convert_row(row, image.format(), None, &mut samples, stored, Alpha::Straight);
            }
            if !key.is_empty() {
                let size = image.format().bytes_per_pixel();
                for (_, out) in row
                    .chunks_exact(size)
                    .zip(samples.chunks_exact_mut(bpp))
                    .filter(|(pixel, _)| pixel[size - 1] == 0)
                {
                    out.copy_from_slice(&key);
                }
            }
            if self.depth < 8 {
                pack(&samples, self.depth, out)
            } else {
                out.copy_from_slice(&samples)
            }
        }
        let mut plane = Plane { bytes, row_len, bpp };
        self.smoothing.inspect(|&filter| smooth(&mut plane, filter, bpp / stored.channels()));
        plane
    }
}

/// Gives each fully transparent pixel the colour that `filter` predicts for it.
fn smooth(plane: &mut Plane, filter: Filter, alpha_len: usize) {
    let (mut above, bpp) = (&vec![0; plane.row_len][..], plane.bpp);
    for row in plane.bytes.chunks_exact_mut(plane.row_len) {
        for start in (0..row.len()).step_by(bpp) {
            let alpha = start + bpp - alpha_len;
            if row[alpha..start + bpp].iter().all(|&byte| byte == 0) {
                for at in start..alpha {
                    let [left, above, corner] = plain::neighbours(bpp, above, row, at);
                    row[at] = plain::predict(filter, left, above, corner);
                }
            }
        }
        above = row;
    }
}
