//! LZW against `weezl`, both ways, at the places where encoders and decoders fall out of step.

use pixwring::lzw::{WhenFull, compress, decompress};
use pixwring::{ErrorKind, Limits};
use proptest::prelude::*;
use weezl::BitOrder;

use crate::support::{Random, seeded};

fn assert_both_ways(symbols: &[u8], size: u8, when_full: WhenFull) {
    let (ours, case) = (
        compress(symbols, size, when_full).unwrap(),
        format!("{} symbols of {size} bits", symbols.len()),
    );
    assert!(
        weezl::decode::Decoder::new(BitOrder::Lsb, size).decode(&ours).unwrap() == symbols,
        "{case}"
    );
    let theirs = weezl::encode::Encoder::new(BitOrder::Lsb, size).encode(symbols).unwrap();
    for codes in [ours, theirs] {
        assert!(decompress(&codes, size, &Limits::default()).unwrap() == symbols, "{case}");
    }
}

/// How many of `symbols` the first `count` codes stand for, if the table is never cleared.
fn covered_by(symbols: &[u8], count: usize) -> usize {
    let (mut known, mut start) = (std::collections::HashSet::new(), 0);
    for _ in 0..count {
        let len = (2..).find(|len| known.insert(&symbols[start..start + len])).unwrap();
        start += len - 1;
    }
    start
}

#[test]
fn data_may_end_on_either_side_of_every_change_of_width_and_of_a_full_table() {
    for size in 2..=8 {
        let symbols: Vec<u8> =
            Random(size.into()).noise(40_000).iter().map(|byte| byte >> (8 - size)).collect();
        for width in size + 1..=12 {
            let edge = covered_by(&symbols, (1 << width) - (1 << size) - 1);
            for len in edge.saturating_sub(16)..edge + 16 {
                assert_both_ways(&symbols[..len], size, WhenFull::Clear);
                assert_both_ways(&symbols[..len], size, WhenFull::Keep);
            }
        }
    }
}

#[test]
fn keeping_a_full_table_pays_when_the_data_repeats() {
    let symbols = Random(1).noise(6000).repeat(20);
    let size = |when_full| compress(&symbols, 8, when_full).unwrap().len();
    assert!(size(WhenFull::Keep) < size(WhenFull::Clear) * 3 / 4);
}

#[test]
fn a_run_can_grow_to_the_longest_string_that_the_table_holds() {
    assert_both_ways(&vec![3; 9_000_000], 2, WhenFull::Keep);
}

#[test]
fn bad_arguments_and_bad_data_are_errors() {
    let limits = Limits::default();
    assert_eq!(compress(&[0, 4], 2, WhenFull::Clear).unwrap_err().offset(), Some(1));
    assert!([1, 9].iter().all(|&size| compress(&[], size, WhenFull::Clear).is_err()
        && decompress(&[], size, &limits).is_err()));
    assert_eq!(decompress(&[0x44], 2, &limits).unwrap_err().kind(), ErrorKind::Truncated);
    assert_eq!(decompress(&[0b111_100], 2, &limits).unwrap_err().kind(), ErrorKind::Corrupt);
    let run = compress(&[0; 1000], 2, WhenFull::Clear).unwrap();
    assert_eq!(
        decompress(&run, 2, &limits.with_max_memory(999)).unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn decoding_claims_little_more_than_the_memory_limit_and_keeps_only_its_output() {
    let (len, mut symbols) = (600_000, Vec::new());
    let codes = compress(&Random(1).noise(len), 8, WhenFull::Clear).unwrap();
    let limits = Limits::default().with_max_memory(len as u64);
    let claimed = allocation_counter::measure(|| symbols = decompress(&codes, 8, &limits).unwrap());
    // The counter sees a buffer that is resized as two.
    assert!(claimed.bytes_max < 2 * len as u64 + 200_000, "{claimed:?}");
    assert_eq!((symbols.len(), symbols.capacity()), (len, len));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn any_symbols_survive(len in 0..400_000usize, seed: u64, size in 2..=8u8, keep: bool) {
        let symbols: Vec<u8> =
            Random(seed).texture(len).iter().map(|byte| byte >> (8 - size)).collect();
        assert_both_ways(&symbols, size, if keep { WhenFull::Keep } else { WhenFull::Clear });
    }
}
