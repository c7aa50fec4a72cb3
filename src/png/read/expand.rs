//! Turns stored rows into pixels: unpacks small samples, and applies the palette or the colour key.

use fearless_simd::{prelude::*, u8x16, u32x4};

#[cfg(target_arch = "x86_64")]
use super::planes::{PIXELS, Planes};
use crate::base::cpu::{Cpu, bytes_at, bytes_at_mut, with_simd};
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

    /// Fills `out`, whose rows have `out_len` bytes.
    pub(super) fn expand<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a [u8]>,
        out: &mut [u8],
        out_len: usize,
    ) {
        out.chunks_exact_mut(out_len).zip(rows).for_each(|(out, row)| self.expand_row(row, out));
    }

    fn expand_row(&mut self, stored: &[u8], out: &mut [u8]) {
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
            return with_simd!(Cpu::best(), simd => match self.format {
                Indexed8 => out.copy_from_slice(row),
                Rgba8 => look_up::<_, 4>(simd, row, palette.table(), out),
                _ => look_up::<_, 3>(simd, row, palette.table(), out),
            });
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

/// Writes the first `CHANNELS` of each index's colour.
#[inline(always)]
fn look_up<S: Simd, const CHANNELS: usize>(
    simd: S,
    indices: &[u8],
    table: &[[u8; 4]; 256],
    out: &mut [u8],
) {
    // Four pixels go in one vector. If they do not fill it, the next two overwrite the rest.
    let groups = indices.len().saturating_sub(2 * (4 - CHANNELS)) / 16;
    let packed = u8x16::from_fn(simd, |lane| ((lane / CHANNELS * 4 + lane % CHANNELS) % 16) as u8);
    for (group, indices) in indices.as_chunks::<16>().0[..groups].iter().enumerate() {
        let out = &mut out[16 * CHANNELS * group..][..12 * CHANNELS + 16];
        let words = [0, 8].map(|at| u64::from_le_bytes(*bytes_at(indices, at)));
        let color = |place: usize| {
            u32::from_ne_bytes(table[(words[place / 8] >> (place % 8 * 8)) as usize % 256])
        };
        let is_flat = (words[0] ^ words[1]) | (words[0] ^ words[0].rotate_left(8)) == 0;
        if is_flat {
            let colors = u32x4::splat(simd, color(0)).to_bytes();
            for at in (0..16 * CHANNELS).step_by(16) {
                let channels = u8x16::from_fn(simd, |lane| ((at + lane) % CHANNELS) as u8);
                colors.swizzle_dyn(channels).store_array(bytes_at_mut(out, at));
            }
            continue;
        }
        for place in [0, 4, 8, 12] {
            let colors = [color(place), color(place + 1), color(place + 2), color(place + 3)];
            let colors = u32x4::load_array(simd, colors).to_bytes();
            colors.swizzle_dyn(packed).store_array(bytes_at_mut(out, CHANNELS * place));
        }
    }
    map_pixels(&indices[16 * groups..], &mut out[16 * CHANNELS * groups..], |[index]| {
        *bytes_at::<CHANNELS>(&table[usize::from(index)], 0)
    });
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::testing::noise;

    #[test]
    fn every_index_gets_its_colour_in_runs_and_out_of_them() {
        let mut bytes = noise(3).map(|random| random as u8);
        let table = [[0; 4]; 256].map(|color| color.map(|_| bytes.next().unwrap()));
        for (width, run) in (1..100).flat_map(|width| [(width, 1), (width, 8), (width, 23)]) {
            let runs = bytes.by_ref().flat_map(|index| std::iter::repeat_n(index, run));
            let indices: Vec<u8> = runs.take(width).collect();
            let colors = || indices.iter().map(|&index| &table[usize::from(index)]);
            for cpu in Cpu::all() {
                let (mut rgb, mut rgba) = (vec![0; 3 * width], vec![0; 4 * width]);
                with_simd!(cpu, simd => look_up::<_, 3>(simd, &indices, &table, &mut rgb));
                with_simd!(cpu, simd => look_up::<_, 4>(simd, &indices, &table, &mut rgba));
                assert!(rgb.iter().eq(colors().flat_map(|color| &color[..3])), "{width}");
                assert!(rgba.iter().eq(colors().flatten()), "{width}");
            }
        }
    }
}
