//! Binds the fast decoder to its plain twin, on any bytes at all.

use proptest::prelude::*;

use super::plain::{Meaning, read_codes};
use super::*;
use crate::base::testing::{compressible, seeded};

fn decode_plain(data: &[u8], min_code_size: u8) -> (Vec<u8>, bool) {
    let (mut symbols, mut ended) = (Vec::new(), false);
    read_codes(data, min_code_size, |_, meaning| {
        match meaning {
            Meaning::String(string) => symbols.extend(string),
            Meaning::End => ended = true,
            Meaning::Clear => {}
        }
        true
    });
    (symbols, ended)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_fast_decoder_agrees_with_its_plain_twin_however_its_input_is_cut(
        data in compressible(100),
        written_size in 2..=8u8,
        keep: bool,
        damage: Option<(usize, u8)>,
        other_size in proptest::option::weighted(0.2, 0..=11u8),
        piece in 1..400usize,
    ) {
        let symbols: Vec<u8> = data.iter().map(|byte| byte & (255 >> (8 - written_size))).collect();
        let mut codes =
            compress(&symbols, written_size, if keep { WhenFull::Keep } else { WhenFull::Clear })?;
        prop_assert_eq!(decode_plain(&codes, written_size), (symbols, true));
        if let Some((at, byte)) = damage {
            let at = at % codes.len();
            codes[at] = byte;
        }
        let size = other_size.unwrap_or(written_size);
        let mut decoder = Decoder::new();
        decoder.start(size, 1 << 26, 0)?;
        let mut status = Status::NeedInput;
        for piece in codes.chunks(piece) {
            decoder.push(piece);
            status = decoder.run()?;
        }
        prop_assert_eq!(
            (decoder.symbols().to_vec(), status == Status::Ended),
            decode_plain(&codes, size)
        );
    }
}
