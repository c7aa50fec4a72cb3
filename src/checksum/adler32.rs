//! Adler-32 (RFC 1950, section 8): a sum of the bytes, and a sum of that sum after each byte.
//!
//! Over `n` bytes, the second sum gains `n` times the first plus the bytes weighted `n` down to 1.
//! Cut into blocks of 32, a byte's weight is 32 for every later block plus its place from the end
//! of its own. So the vector loop only adds: a total for each column of the blocks, and a running
//! total of those totals. The multiplications wait until the end of a group of blocks.

use fearless_simd::{prelude::*, u8x32, u16x16, u32x8};

use crate::base::cpu::{Cpu, with_simd};

/// The largest prime below 2^16 (RFC 1950, section 9).
const MODULUS: u64 = 65521;
const BLOCK: usize = 32;
/// A running total covers two columns, so it reaches 510 * n * (n - 1) / 2 after n blocks. That must fit
/// in 16 bits.
const BLOCKS_PER_GROUP: usize = 16;
/// Our choice, low enough that nothing overflows 32 bits before it is reduced.
const GROUPS_PER_REDUCTION: usize = 32;
#[cfg(target_arch = "x86_64")]
const WIDE_BLOCKS_PER_REDUCTION: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Adler32 {
    sum: u64,
    sum_of_sums: u64,
}

impl Adler32 {
    pub(crate) fn new() -> Self {
        Self { sum: 1, sum_of_sums: 0 }
    }

    pub(crate) fn of(data: &[u8]) -> Self {
        let mut adler = Self::new();
        adler.update(data);
        adler
    }

    pub(crate) fn value(self) -> u32 {
        (self.sum_of_sums << 16 | self.sum) as u32
    }

    pub(crate) fn update(&mut self, data: &[u8]) {
        self.update_on(Cpu::best(), data);
    }

    fn update_on(&mut self, cpu: Cpu, data: &[u8]) {
        #[cfg(target_arch = "x86_64")]
        let data = match cpu.avx512() {
            Some(avx512) => {
                let (wide, rest) = data.as_chunks();
                for stretch in wide.chunks(WIDE_BLOCKS_PER_REDUCTION) {
                    self.add(sum_wide_blocks(avx512, stretch), stretch.as_flattened().len());
                }
                rest
            }
            None => data,
        };
        with_simd!(cpu, simd => self.update_vector(simd, data));
    }

    /// Continues over `len` bytes that have this sum, plain and weighted from `len` down to 1.
    #[inline(always)]
    fn add(&mut self, (sum, weighted): (u64, u64), len: usize) {
        self.sum_of_sums = (self.sum_of_sums + len as u64 * self.sum + weighted) % MODULUS;
        self.sum = (self.sum + sum) % MODULUS;
    }

    /// Continues as if over `len` more bytes whose own checksum is `next`.
    pub(crate) fn append(&mut self, next: Self, len: usize) {
        let carried = (self.sum + MODULUS - 1) % MODULUS;
        let weight = len as u64 % MODULUS;
        self.sum_of_sums = (self.sum_of_sums + next.sum_of_sums + weight * carried) % MODULUS;
        self.sum = (carried + next.sum) % MODULUS;
    }

    /// The definition, with one reduction at the end: good for any slice under a few megabytes.
    fn update_plain(&mut self, data: &[u8]) {
        for &byte in data {
            self.sum += u64::from(byte);
            self.sum_of_sums += self.sum;
        }
        self.sum %= MODULUS;
        self.sum_of_sums %= MODULUS;
    }

    #[inline(always)]
    fn update_vector<S: Simd>(&mut self, simd: S, data: &[u8]) {
        let (blocks, tail) = data.as_chunks::<BLOCK>();
        for stretch in blocks.chunks(BLOCKS_PER_GROUP * GROUPS_PER_REDUCTION) {
            self.add(sum_blocks(simd, stretch), stretch.len() * BLOCK);
        }
        self.update_plain(tail);
    }
}

/// The sum of the bytes, and their sum weighted from their count down to 1.
#[inline(always)]
fn sum_blocks<S: Simd>(simd: S, blocks: &[[u8; BLOCK]]) -> (u64, u64) {
    // The bytes so far; their total before each block, summed; and the bytes weighted within their blocks.
    let [mut sums, mut earlier, mut by_place] = [u32x8::splat(simd, 0); 3];
    let even_weights = u16x16::from_fn(simd, |lane| (BLOCK - 2 * lane) as u16);
    for group in blocks.chunks(BLOCKS_PER_GROUP) {
        // Each 16-bit lane covers two columns: `pairs` totals both, and `odd` the second.
        let [mut pairs, mut odd, mut running] = [u16x16::splat(simd, 0); 3];
        for block in group {
            let bytes = u8x32::load_array_ref(simd, block);
            running += pairs;
            pairs += bytes.pairwise_widening_add();
            let both = bytes.bitcast::<u16x16<S>>();
            odd += if cfg!(target_endian = "little") { both >> 8 } else { both & 255 };
        }
        earlier += sums * group.len() as u32 + running.pairwise_widening_add();
        sums += pairs.pairwise_widening_add();
        let weighted = pairs.cast_signed().pairwise_dot_product(even_weights.cast_signed());
        by_place += weighted.cast_unsigned() - odd.pairwise_widening_add();
    }
    let total = |lanes: u32x8<S>| lanes.to_array().into_iter().map(u64::from).sum::<u64>();
    (total(sums), BLOCK as u64 * total(earlier) + total(by_place))
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// As [`sum_blocks`]. AVX-512 has one instruction that adds bytes up, and one that weights them too.
    fn sum_wide_blocks(avx512: Avx512, blocks: &[[u8; 256]]) -> (u64, u64) {
        use std::arch::x86_64::*;

        use fearless_simd::u8x64;

        let zero = _mm512_setzero_si512();
        let weights = u8x64::from_fn(avx512, |lane| 64 - lane as u8).into();
        // With four weighted sums, none waits for the last.
        let (mut sums, mut earlier, mut by_place) = (zero, zero, [zero; 4]);
        for block in blocks {
            for (bytes, by_place) in block.as_chunks().0.iter().zip(&mut by_place) {
                let bytes = u8x64::load_array_ref(avx512, bytes).into();
                earlier = _mm512_add_epi64(earlier, sums);
                sums = _mm512_add_epi64(sums, _mm512_sad_epu8(bytes, zero));
                *by_place = _mm512_dpbusd_epi32(*by_place, bytes, weights);
            }
        }
        let mut weighted = 64 * _mm512_reduce_add_epi64(earlier) as u64;
        for lanes in by_place {
            weighted += _mm512_reduce_add_epi32(lanes) as u64;
        }
        (_mm512_reduce_add_epi64(sums) as u64, weighted)
    }
);

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::{compressible, seeded};

    fn assert_every_back_end_agrees_with_the_definition(data: &[u8]) {
        let mut plain = Adler32::new();
        plain.update_plain(data);
        for cpu in Cpu::all() {
            let mut vector = Adler32::new();
            vector.update_on(cpu, data);
            assert_eq!(vector, plain, "{}", cpu.name());
        }
    }

    #[test]
    fn three_letters_give_the_sums_worked_by_hand() {
        let (sum, sum_of_sums) = (1 + 97 + 98 + 99, 98 + 196 + 295);
        assert_eq!(Adler32::of(b"abc").value(), sum_of_sums << 16 | sum);
    }

    #[test]
    fn the_largest_bytes_overflow_nothing() {
        assert_every_back_end_agrees_with_the_definition(&[255; 600_003]);
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn the_vector_loop_agrees_with_its_plain_twin(data in compressible(150)) {
            assert_every_back_end_agrees_with_the_definition(&data);
        }

        #[test]
        fn checksums_of_parts_combine(head in compressible(20), tail in compressible(300)) {
            let mut combined = Adler32::of(&head);
            combined.append(Adler32::of(&tail), tail.len());
            prop_assert_eq!(combined, Adler32::of(&[head, tail].concat()));
        }
    }
}
