//! PNG, APNG and GIF: how the input is cut changes nothing, and inspecting it never panics.

#![no_main]

use pixwring::inspect::{InspectOptions, inspect};
use pixwring::{Defect, Input, PushDecoder, Strictness};
use pixwring_fuzz::{limits, mend_crcs, options};

fn push(
    file: &[u8],
    piece: usize,
    strictness: Strictness,
) -> Result<(Vec<u8>, Vec<Defect>), String> {
    let (mut decoder, mut pixels, mut pieces) =
        (PushDecoder::new(&options(strictness)), Vec::new(), file.chunks(piece));
    while !decoder.is_done() {
        match pieces.next() {
            Some(piece) => decoder.push(piece),
            None => decoder.close(),
        }
        while let Some(rows) = decoder.next_rows().map_err(|error| error.to_string())? {
            rows.pixels().rows().for_each(|row| pixels.extend(row));
        }
    }
    Ok((pixels, decoder.defects().to_vec()))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let file = if data.len().is_multiple_of(8) { data.to_vec() } else { mend_crcs(data) };
    let strictness =
        [Strictness::Lenient, Strictness::Lenient, Strictness::Standard][data.len() % 3];
    assert!(push(&file, usize::MAX, strictness) == push(&file, 1 + data.len() % 7, strictness));
    let closely = InspectOptions::default()
        .with_limits(limits())
        .with_details(true)
        .with_heat_map(data.len().is_multiple_of(5));
    _ = inspect(Input::from_bytes("fuzz", file), &closely);
});
