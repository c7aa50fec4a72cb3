//! Finds the pixels at which a match is likely to pay.
//!
//! A parser that searches as it goes waits for each lookup, and then guesses wrongly what it will say. The scout
//! goes ahead of the parser instead. It hashes and prices a stretch of pixels in vectors, a pixel to a lane, with no
//! branch on what it finds. That is affordable because it looks only where pixels start, and not inside runs: a
//! repeat begins at a change of colour, and so did what it repeats.
//!
//! In place of chains it has a hash table for each of three keys. The short key is one pixel, the middle one is two,
//! and the long one is 16 bytes.

use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*, u8x16, u8x64, u32x16};

use super::costs::Rates;
use crate::base::cpu::bytes_at;
use crate::base::hash;
use crate::deflate::alphabet::WINDOW;

/// The pixels in a vector, and the most in a stretch.
const LANES: usize = 16;
pub(super) const STRETCH: usize = 64;
/// The bytes that a vector of pixels reads, from one pixel before the first.
const AROUND: usize = 4 + 4 * LANES + 12;

/// A number for each pixel of a stretch.
type Lanes = [u32; STRETCH];

/// What the scout found in a stretch. Each mask has a bit for each pixel, and each distance is only a guess.
pub(super) struct Leads {
    /// Where a match of the short key looks cheaper than its literals, and how far back that is.
    pub(super) short: u64,
    pub(super) near: Lanes,
    /// Where the middle key was seen before, and how far back that or the long key was.
    pub(super) long: u64,
    pub(super) far: Lanes,
    /// Where a pixel repeats the one before it.
    pub(super) runs: u64,
    /// What one pixel would cost as literals, and what eight bytes would.
    pixel_prices: Lanes,
    pub(super) word_prices: Lanes,
    /// For each table: a key's slot, its entry, and the entry that was there.
    slots: [Lanes; 3],
    entries: [Lanes; 3],
    displaced: [Lanes; 3],
}

impl Leads {
    pub(super) fn new() -> Self {
        let none = [0; STRETCH];
        Self {
            short: 0,
            near: none,
            long: 0,
            far: none,
            runs: 0,
            pixel_prices: none,
            word_prices: none,
            slots: [none; 3],
            entries: [none; 3],
            displaced: [none; 3],
        }
    }
}

pub(super) struct Scout {
    /// A hasty scout has no long key, and a middle key of eight bytes.
    pub(super) is_hasty: bool,
    /// The tables, one after another. An entry is a position plus a mark that is made from its key. So two entries of
    /// one key differ by a distance, and those of different keys hardly ever differ by so little.
    slots: Vec<u32>,
    /// The first position that has not been looked at.
    pub(super) pos: usize,
    /// How many bytes it has looked at since the last that led to a match.
    pub(super) fruitless: usize,
}

impl Scout {
    pub(super) fn new(is_hasty: bool) -> Self {
        Self { is_hasty, slots: Vec::new(), pos: 0, fruitless: 0 }
    }

    /// Starts on `data_len` new bytes, with tables no larger than those can fill.
    pub(super) fn reset(&mut self, data_len: usize) {
        let most = if self.is_hasty { WINDOW } else { 2 * WINDOW };
        self.slots.clear();
        self.slots.resize(data_len.next_power_of_two().clamp(256, most), 0);
        (self.pos, self.fruitless) = (0, 0);
    }

    /// Enters at `most` so many pixels in the tables, stopping sooner if they settle into a run. Returns a mask of
    /// those that it entered, and how many it looked at.
    #[inline(always)]
    pub(super) fn enter<S: Simd>(
        &mut self,
        simd: S,
        (data, bpp): (&[u8], usize),
        most: usize,
        rates: &Rates,
        leads: &mut Leads,
    ) -> (u64, usize) {
        let (bpp, most) = (bpp.clamp(3, 4), most.min(STRETCH));
        let (mut changes, mut count, mut padded) = (0, 0, [0; AROUND]);
        for group in 0..STRETCH / LANES {
            let pos = self.pos + count * bpp;
            let rest = &data[pos - bpp..];
            let around = rest.first_chunk().unwrap_or_else(|| {
                padded[..rest.len()].copy_from_slice(rest);
                &padded
            });
            let changed = self.hash(Pixels { simd, around, bpp }, pos, rates, leads, group);
            (changes, count) = (changes | changed << count, count + LANES);
            if count >= most || changed >> (LANES / 2) == 0 {
                break;
            }
        }
        let count = count.min(most);
        let inside = u64::MAX >> (STRETCH - count);
        (self.pos, leads.runs) = (self.pos + count * bpp, !changes & inside);
        // The first pixel of a run is entered too, so that a run can be matched together with what follows it.
        let entered = (changes | changes << 1 | 1) & inside;
        match self.is_hasty {
            true => self.exchange::<2>(entered, leads),
            false => self.exchange::<3>(entered, leads),
        }
        (entered, count)
    }

    /// Fills in the slots, entries and prices of one `group` of pixels, and returns a mask of those that change.
    #[inline(always)]
    fn hash<S: Simd>(
        &self,
        pixels: Pixels<'_, S>,
        pos: usize,
        rates: &Rates,
        leads: &mut Leads,
        group: usize,
    ) -> u64 {
        let (simd, bpp, bits) = (pixels.simd, pixels.bpp, self.slots.len().ilog2());
        let spare_bits = 8 * (4 - bpp as u32);
        let (first, second) = (pixels.words(bpp), pixels.words(bpp + 4));
        let positions = u32x16::from_fn(simd, |lane| lane as u32) * bpp as u32 + pos as u32;

        // Half of the slots are for the short key, and the others share the rest.
        let short = (first & 0xFF_FFFF) * hash::FACTOR_32;
        leads.set_key(0, group, short >> (33 - bits), short, positions);
        if self.is_hasty {
            let middle = mix(first * hash::FACTOR_32, second);
            leads.set_key(1, group, (middle >> (33 - bits)) + (1 << (bits - 1)), middle, positions);
        } else {
            let middle = mix(first * hash::FACTOR_32, second << (2 * spare_bits));
            let long = mix(mix(middle ^ second, pixels.words(bpp + 8)), pixels.words(bpp + 12));
            leads.set_key(1, group, (middle >> (34 - bits)) + (2 << (bits - 2)), middle, positions);
            leads.set_key(2, group, (long >> (34 - bits)) + (3 << (bits - 2)), long, positions);
        }

        let prices = look_up(&rates.literal, sizes(first));
        store(sum(prices << spare_bits), &mut leads.pixel_prices, group);
        store(sum(prices + look_up(&rates.literal, sizes(second))), &mut leads.word_prices, group);
        ((first ^ pixels.words(0)) << spare_bits).simd_ne(0).to_bitmask()
    }

    /// The only step that goes a pixel at a time.
    #[inline(always)]
    fn exchange<const TABLES: usize>(&mut self, mut pixels: u64, leads: &mut Leads) {
        let slots = &mut self.slots[..];
        let last = slots.len().checked_sub(1).expect("the scout has been reset");
        while pixels != 0 {
            let pixel = pixels.trailing_zeros() as usize % STRETCH;
            for table in 0..TABLES {
                let slot = &mut slots[leads.slots[table][pixel] as usize & last];
                leads.displaced[table][pixel] =
                    std::mem::replace(slot, leads.entries[table][pixel]);
            }
            pixels &= pixels - 1;
        }
    }

    /// Works out the leads of the stretch that it has just entered.
    #[inline(always)]
    pub(super) fn judge<S: Simd>(
        &self,
        simd: S,
        (entered, count): (u64, usize),
        rates: &Rates,
        leads: &mut Leads,
    ) {
        let (mut short, mut long) = (0, 0);
        for group in 0..count.min(STRETCH).div_ceil(LANES) {
            let (near, mut far) =
                (leads.distances(simd, 0, group), leads.distances(simd, 1, group));
            // A float's exponent is the logarithm, plus 127.
            let exponent =
                f32x16::float_from(near.bitcast::<i32x16<S>>()).bitcast::<u32x16<S>>() >> 23;
            let cost = look_up(&rates.distance, (exponent + 1) & 15) & 255;
            let pays = is_in_reach(near) & load(simd, &leads.pixel_prices, group).simd_gt(cost);
            short |= pays.to_bitmask() << (LANES * group);
            long |= is_in_reach(far).to_bitmask() << (LANES * group);
            if !self.is_hasty {
                let farther = leads.distances(simd, 2, group);
                far = is_in_reach(farther).select(farther, far);
            }
            store(near, &mut leads.near, group);
            store(far, &mut leads.far, group);
        }
        (leads.short, leads.long) = (short & entered, long & entered);
    }
}

impl Leads {
    #[inline(always)]
    fn set_key<S: Simd>(
        &mut self,
        table: usize,
        group: usize,
        slots: u32x16<S>,
        hashes: u32x16<S>,
        positions: u32x16<S>,
    ) {
        store(slots, &mut self.slots[table], group);
        store((hashes << 12) + positions, &mut self.entries[table], group);
    }

    #[inline(always)]
    fn distances<S: Simd>(&self, simd: S, table: usize, group: usize) -> u32x16<S> {
        load(simd, &self.entries[table], group) - load(simd, &self.displaced[table], group)
    }
}

/// A vector's worth of pixels.
#[derive(Clone, Copy)]
struct Pixels<'a, S> {
    simd: S,
    around: &'a [u8; AROUND],
    bpp: usize,
}

impl<S: Simd> Pixels<'_, S> {
    /// Four bytes for each pixel. The first pixel's are `at` this place in `around`.
    #[inline(always)]
    fn words(self, at: usize) -> u32x16<S> {
        static SPREADS: [[u8; 16]; 2] = [
            [0, 1, 2, 3, 3, 4, 5, 6, 6, 7, 8, 9, 9, 10, 11, 12],
            [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
        ];
        let mut fours = [u8x16::splat(self.simd, 0); 4];
        for (nth, four) in fours.iter_mut().enumerate() {
            *four =
                u8x16::load_array_ref(self.simd, bytes_at(self.around, at + 4 * self.bpp * nth));
        }
        let spread = u8x64::block_splat(u8x16::load_array_ref(self.simd, &SPREADS[self.bpp - 3]));
        let bytes = fours[0].combine(fours[1]).combine(fours[2].combine(fours[3]));
        bytes.swizzle_dyn_within_blocks(spread).bitcast()
    }
}

#[inline(always)]
fn mix<S: Simd>(hashes: u32x16<S>, words: u32x16<S>) -> u32x16<S> {
    (hashes ^ hashes >> 15 ^ words) * hash::FACTOR_32
}

/// Replaces each byte by its size as a residual, or by 15 if that is less.
#[inline(always)]
fn sizes<S: Simd>(words: u32x16<S>) -> u32x16<S> {
    words.to_bytes().cast_signed().unsigned_abs().min(15).bitcast()
}

/// Replaces each byte by its entry in `table`.
#[inline(always)]
fn look_up<S: Simd>(table: &[u8; 16], words: u32x16<S>) -> u32x16<S> {
    let table = u8x64::block_splat(u8x16::load_array_ref(words.simd, table));
    table.swizzle_dyn_within_blocks(words.to_bytes()).bitcast()
}

/// Adds up the bytes of each word.
#[inline(always)]
fn sum<S: Simd>(words: u32x16<S>) -> u32x16<S> {
    words.to_bytes().pairwise_widening_add().pairwise_widening_add()
}

#[inline(always)]
fn is_in_reach<S: Simd>(distances: u32x16<S>) -> mask32x16<S> {
    distances.simd_le(WINDOW as u32)
}

#[inline(always)]
fn load<S: Simd>(simd: S, lanes: &Lanes, group: usize) -> u32x16<S> {
    u32x16::load_array_ref(simd, &lanes.as_chunks().0[group])
}

#[inline(always)]
fn store<S: Simd>(vector: u32x16<S>, lanes: &mut Lanes, group: usize) {
    vector.store_array(&mut lanes.as_chunks_mut().0[group]);
}
