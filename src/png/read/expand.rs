//! Turns stored rows into pixels: unpacks small samples, and applies the palette or the colour key.

#[cfg(target_arch = "x86_64")]
use super::planes::{PIXELS, Planes};
use crate::base::cpu::{Cpu, bytes_at_mut, with_simd};
use crate::pixel::convert::map_pixels;
use crate::pixel::format::PixelFormat::{self, *};
use crate::pixel::packed::{gray_scale, unpack};
use crate::pixel::palette::{Palette, highest_index};
use crate::png::ihdr::Ihdr;

pub(super) struct Expander {
    depth: u8,
    stored: PixelFormat,
    pub(super) format: PixelFormat,
    pub(super) palette: Option<Palette>,
    /// The transparent colour, as the samples of an unpacked pixel.
    pub(super) key: Option<[u16; 3]>,
    /// The highest index that has been seen.
    pub(super) highest: u8,
    unpacked: Vec<u8>,
    /// Made from the palette for the first row that can use them.
    #[cfg(target_arch = "x86_64")]
    planes: Option<Box<Planes>>,
}

impl Expander {
    /// `has_trns` says whether a palette came with alphas, even if all are opaque.
    pub(super) fn new(
        ihdr: Ihdr,
        palette: Option<Palette>,
        has_trns: bool,
        key: Option<[u16; 3]>,
        keep_indices: bool,
    ) -> Self {
        let stored = ihdr.format();
        let format = match stored {
            Indexed8 if keep_indices => Indexed8,
            _ => PixelFormat::with(
                stored.has_color(),
                stored.has_alpha() || has_trns,
                stored.is_16_bit(),
            ),
        };
        let key =
            key.map(|key| key.map(|sample| sample * u16::from(gray_scale(ihdr.depth.min(8)))));
        Self {
            depth: ihdr.depth,
            stored,
            format,
            palette,
            key,
            highest: 0,
            unpacked: Vec::new(),
            #[cfg(target_arch = "x86_64")]
            planes: None,
        }
    }

    /// Whether stored rows are pixels already.
    pub(super) fn is_idle(&self) -> bool {
        self.depth >= 8 && self.format == self.stored && self.stored != Indexed8
    }

    pub(super) fn expand_row(&mut self, stored: &[u8], out: &mut [u8]) {
        let mut row = stored;
        if self.depth < 8 {
            let scale = if self.stored == Indexed8 { 1 } else { gray_scale(self.depth) };
            self.unpacked.resize(out.len() / self.format.bytes_per_pixel(), 0);
            unpack(row, self.depth, scale, &mut self.unpacked);
            row = &self.unpacked;
        }
        if let Some(palette) = &mut self.palette {
            if palette.len() < 1 << self.depth {
                self.highest = self.highest.max(highest_index(row));
                palette.cover(self.highest);
            }
            #[cfg(target_arch = "x86_64")]
            if let Some(avx512) =
                Cpu::best().avx512().filter(|_| row.len() >= PIXELS && self.format != Indexed8)
            {
                let planes = self.planes.get_or_insert_with(|| Planes::of(palette.table()));
                return match self.format {
                    Rgba8 => planes.look_up::<4>(avx512, row, out),
                    _ => planes.look_up::<3>(avx512, row, out),
                };
            }
            return with_simd!(Cpu::best(), _ => look_up(row, palette.table(), out, self.format));
        }
        let Some(key) = self.key else { return out.copy_from_slice(row) };
        let (narrow, wide) = (key.map(|sample| sample as u8), key.map(u16::to_be_bytes));
        match self.stored {
            Gray8 => apply_key::<1, 2>(row, &narrow, out),
            Rgb8 => apply_key::<3, 4>(row, &narrow, out),
            Gray16Be => apply_key::<2, 4>(row, wide.as_flattened(), out),
            _ => apply_key::<6, 8>(row, wide.as_flattened(), out),
        }
    }
}

#[inline(always)]
fn look_up(indices: &[u8], table: &[[u8; 4]; 256], out: &mut [u8], format: PixelFormat) {
    match format {
        Indexed8 => out.copy_from_slice(indices),
        Rgba8 => map_pixels(indices, out, |[index]| table[usize::from(index)]),
        _ => {
            // Four bytes are quicker to store than three. The next pixel overwrites the spare one.
            let eights = (indices.len() - 1) / 8;
            for (group, indices) in indices.as_chunks::<8>().0[..eights].iter().enumerate() {
                let out = bytes_at_mut::<25>(out, 24 * group);
                for (place, &index) in indices.iter().enumerate() {
                    *bytes_at_mut(out, 3 * place) = table[usize::from(index)];
                }
            }
            map_pixels(&indices[8 * eights..], &mut out[24 * eights..], |[index]| {
                let [red, green, blue, _] = table[usize::from(index)];
                [red, green, blue]
            });
        }
    }
}

/// Gives pixels of `A` bytes an alpha, making `B`: transparent if they equal `key`, else opaque.
fn apply_key<const A: usize, const B: usize>(row: &[u8], key: &[u8], out: &mut [u8]) {
    let key = &key[..A];
    map_pixels(row, out, |pixel: [u8; A]| {
        let mut with_alpha = [if pixel == key { 0 } else { 255 }; B];
        with_alpha[..A].copy_from_slice(&pixel);
        with_alpha
    });
}
