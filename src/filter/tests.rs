//! Binds every vector kernel, on every back end, to the plain definition.

use fearless_simd::{prelude::*, u8x32};
use proptest::prelude::*;

use super::*;
use crate::base::cpu::{Cpu, with_simd};
use crate::base::testing::{noise, seeded};

#[test]
fn vector_predictions_equal_the_definition_on_every_input() {
    for cpu in Cpu::all() {
        for [left, above] in (0..=u16::MAX).map(u16::to_le_bytes) {
            for first in (0..=255).step_by(32) {
                let corners: [u8; 32] = std::array::from_fn(|lane| first + lane as u8);
                let (paeth, average) = with_simd!(cpu, simd => {
                    let (left, above) = (u8x32::splat(simd, left), u8x32::splat(simd, above));
                    let paeth = predict::paeth(left, above, u8x32::load_array(simd, corners));
                    (paeth.to_array(), predict::average(left, above)[0])
                });
                assert_eq!(
                    paeth,
                    corners.map(|corner| plain::predict(Filter::Paeth, left, above, corner))
                );
                assert_eq!(u16::from(average), (u16::from(left) + u16::from(above)) / 2);
            }
        }
    }
}

fn pixel_sizes() -> impl proptest::strategy::Strategy<Value = usize> {
    proptest::sample::select(&[1, 2, 3, 4, 6, 8][..])
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn unfiltering_agrees_with_its_plain_twin(
        bpp in pixel_sizes(),
        width in 1..150usize,
        filters in proptest::collection::vec(0..7u8, 1..80),
        seed: u64,
    ) {
        let (len, count) = (bpp * width, filters.len());
        let mut bytes = noise(seed).map(|random| random as u8);
        let mut expected: Vec<u8> = bytes.by_ref().take(len * (count + 1)).collect();
        let mut filtered: Vec<u8> = bytes.take((len + 1) * count + PADDING).collect();
        for (y, filter) in filters.into_iter().enumerate() {
            let row = &mut filtered[y * (len + 1)..];
            row[0] = filter.min(4);
            let (above, out) = expected[y * len..][..2 * len].split_at_mut(len);
            plain::unfilter(Filter::ALL[usize::from(row[0])], bpp, above, &row[1..], out);
        }
        for cpu in Cpu::all() {
            let mut out = vec![0x55; len * count + PADDING];
            unfilter_rows(cpu, bpp, &expected[..len], &filtered, &mut out, count);
            prop_assert_eq!(&out[..len * count], &expected[len..], "{}", cpu.name());
        }
    }

    #[test]
    fn a_flat_picture_with_a_few_specks_and_bands_comes_back(
        bpp in pixel_sizes(),
        width in 1..300usize,
        filters in proptest::collection::vec(0..12u8, 1..80),
        color in prop_oneof![Just([0; 8]), any::<[u8; 8]>()],
        marks in proptest::collection::vec(any::<(usize, bool)>(), 0..12),
    ) {
        let (len, count) = (bpp * width, filters.len());
        let mut rows = color[..bpp].repeat(width * (count + 1));
        for (at, is_band) in marks {
            let at = at % rows.len();
            let marked = rows[at..].iter_mut().take(if is_band { len } else { 1 });
            marked.for_each(|byte| *byte = if is_band { 0 } else { !*byte });
        }
        let mut filtered = vec![0; (len + 1) * count + PADDING];
        for (y, row) in filtered.chunks_exact_mut(len + 1).take(count).enumerate() {
            row[0] = filters[y].min(4);
            let (above, own) = rows[y * len..][..2 * len].split_at(len);
            plain::filter(Filter::ALL[usize::from(row[0])], bpp, above, own, &mut row[1..]);
        }
        for cpu in Cpu::all() {
            let mut out = vec![0x55; len * count + PADDING];
            unfilter_rows(cpu, bpp, &rows[..len], &filtered, &mut out, count);
            prop_assert_eq!(&out[..len * count], &rows[len..], "{}", cpu.name());
        }
    }

    #[test]
    fn filtering_agrees_with_its_plain_twin(bpp in pixel_sizes(), width in 1..700usize, seed: u64) {
        let len = bpp * width;
        let rows: Vec<u8> =
            noise(seed).take(2 * len).map(|random| random as u8 >> (seed % 8)).collect();
        let (above, row) = rows.split_at(len);
        for strategy in Filter::ALL
            .map(choose::Strategy::Fixed)
            .into_iter()
            .chain([choose::Strategy::Cheapest { step: 1 }])
        {
            let mut chosen = None;
            for cpu in Cpu::all() {
                let (mut out, mut expected) = (vec![0; len + 1], vec![0; len]);
                RowFilterer { cpu, strategy, bpp }.filter(above, row, &mut out);
                let filter = *chosen.get_or_insert(Filter::ALL[usize::from(out[0])]);
                plain::filter(filter, bpp, above, row, &mut expected);
                prop_assert_eq!((out[0], &out[1..]), (filter as u8, &expected[..]));
            }
        }
    }
}
