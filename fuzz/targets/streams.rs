//! Deflate and LZW alone: inflate agrees with zlib on any bytes, and any bytes survive both encoders.

#![no_main]

use pixwring::deflate::{self, Framing};
use pixwring::lzw::{self, WhenFull};
use pixwring::{Effort, ErrorKind};
use pixwring_fuzz::limits;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (mut zlib, mut theirs) = (flate2::Decompress::new(false), Vec::with_capacity(1 << 20));
    let status = zlib.decompress_vec(data, &mut theirs, flate2::FlushDecompress::Finish);
    let is_whole =
        matches!(status, Ok(flate2::Status::StreamEnd)) && zlib.total_in() == data.len() as u64;
    match deflate::decompress(data, Framing::Raw, &limits()) {
        Ok(ours) => assert!(is_whole && ours == theirs),
        Err(error) => assert!(!is_whole || error.kind() == ErrorKind::Limit),
    }
    _ = deflate::decompress(data, Framing::Zlib, &limits());
    let packed =
        deflate::compress(data, Framing::Zlib, Effort::new((data.len() % 8) as u8).unwrap());
    assert!(deflate::decompress(&packed, Framing::Zlib, &limits()).unwrap() == data);

    let size = 2 + (data.len() % 7) as u8;
    _ = lzw::decompress(data, size, &limits());
    let symbols: Vec<u8> = data.iter().map(|byte| byte >> (8 - size)).collect();
    let codes = lzw::compress(
        &symbols,
        size,
        if data.len().is_multiple_of(2) { WhenFull::Keep } else { WhenFull::Clear },
    )
    .unwrap();
    assert!(lzw::decompress(&codes, size, &limits()).unwrap() == symbols);
});
