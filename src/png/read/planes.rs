//! Looks up 64 palette indices at once, with AVX-512. `look_up` in `expand` does the same without.
//!
//! The palette is kept as one plane for each channel. Each is looked up by itself, and the results are interleaved.

use std::arch::x86_64::*;

use fearless_simd::{Avx512, prelude::*, u8x64};

use crate::base::byte_table::ByteTable;
use crate::base::cpu::{bytes_at, bytes_at_mut};

/// The pixels in a vector, which are the fewest that a row may have.
pub(super) const PIXELS: usize = 64;

pub(super) struct Planes([[u8; 256]; 4]);

impl Planes {
    pub(super) fn of(table: &[[u8; 4]; 256]) -> Box<Self> {
        Box::new(Self(std::array::from_fn(|channel| table.map(|color| color[channel]))))
    }

    /// Writes the first `CHANNELS` of each index's colour.
    pub(super) fn look_up<const CHANNELS: usize>(
        &self,
        avx512: Avx512,
        indices: &[u8],
        out: &mut [u8],
    ) {
        look_up::<CHANNELS>(avx512, &self.0, indices, out);
    }
}

/// For each vector of the output, and each of its bytes: where that is among the 128 of its pair of planes.
const fn sources<const CHANNELS: usize>() -> [[u8; PIXELS]; CHANNELS] {
    let (mut sources, mut at) = ([[0; PIXELS]; CHANNELS], 0);
    while at < PIXELS * CHANNELS {
        // The top bit says which pair.
        sources[at / PIXELS][at % PIXELS] = (at / CHANNELS + at % CHANNELS * PIXELS) as u8;
        at += 1;
    }
    sources
}

fearless_simd::kernel!(
    fn look_up<const CHANNELS: usize>(
        avx512: Avx512,
        planes: &[[u8; 256]; 4],
        indices: &[u8],
        out: &mut [u8],
    ) {
        let tables = planes.each_ref().map(|plane| ByteTable::new(avx512, plane));
        let sources = const { sources::<CHANNELS>() }
            .map(|sources| u8x64::load_array(avx512, sources).into());
        for at in (0..indices.len()).step_by(PIXELS) {
            // The last vector overlaps the one before.
            let at = at.min(indices.len() - PIXELS);
            let own = u8x64::load_array_ref(avx512, bytes_at(indices, at)).into();
            let channel = |channel: usize| tables[channel].look_up(avx512, own);
            let (red, green, blue, alpha) =
                (channel(0), channel(1), channel(2), channel(CHANNELS - 1));
            for (vector, &sources) in sources.iter().enumerate() {
                let (first, is_later) =
                    (_mm512_permutex2var_epi8(red, sources, green), _mm512_movepi8_mask(sources));
                let pixels = match CHANNELS {
                    3 => _mm512_mask_permutexvar_epi8(first, is_later, sources, blue),
                    _ => _mm512_mask_blend_epi8(
                        is_later,
                        first,
                        _mm512_permutex2var_epi8(blue, sources, alpha),
                    ),
                };
                u8x64::simd_from(avx512, pixels)
                    .store_array(bytes_at_mut(out, at * CHANNELS + vector * PIXELS));
            }
        }
    }
);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::cpu::Cpu;
    use crate::base::testing::noise;

    #[test]
    fn every_index_gets_its_colour_at_any_width() {
        let Some(avx512) = Cpu::all().into_iter().find_map(Cpu::avx512) else {
            return eprintln!("SKIPPED: this processor lacks AVX-512");
        };
        let mut bytes = noise(3).map(|random| random as u8);
        let table = [[0; 4]; 256].map(|color| color.map(|_| bytes.next().unwrap()));
        for width in [64, 65, 127, 128, 1000] {
            let indices: Vec<u8> = bytes.by_ref().take(width).collect();
            let colors = || indices.iter().map(|&index| &table[usize::from(index)]);
            let (mut rgb, mut rgba) = (vec![0; 3 * width], vec![0; 4 * width]);
            Planes::of(&table).look_up::<3>(avx512, &indices, &mut rgb);
            Planes::of(&table).look_up::<4>(avx512, &indices, &mut rgba);
            assert!(rgb.iter().eq(colors().flat_map(|color| &color[..3])), "{width}");
            assert!(rgba.iter().eq(colors().flatten()), "{width}");
        }
    }
}
