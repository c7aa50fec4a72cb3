//! PNG, APNG and GIF: how the input is cut changes nothing, and inspecting it never panics.

#![no_main]

use pixwring::inspect::{InspectOptions, inspect};
use pixwring::{Input, Strictness};
use pixwring_fuzz::{limits, mend_crcs, options};

#[path = "../../tests/support/push.rs"]
mod push;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let file = if data.len().is_multiple_of(8) { data.to_vec() } else { mend_crcs(data) };
    let strictness =
        [Strictness::Lenient, Strictness::Lenient, Strictness::Standard][data.len() % 3];
    let in_pieces = |len| push::push(file.chunks(len), &options(strictness));
    assert!(in_pieces(usize::MAX) == in_pieces(1 + data.len() % 7));
    let closely = InspectOptions::default()
        .with_limits(limits())
        .with_details(true)
        .with_heat_map(data.len().is_multiple_of(5));
    _ = inspect(Input::from_bytes("fuzz", file), &closely);
});
