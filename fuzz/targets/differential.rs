//! Against the `png` and `gif` crates: a file that both sides accept has the same pixels, and they read
//! back what we write of it.

#![no_main]

use std::io::Cursor;

use pixwring::{Decoder, Strictness};
use pixwring_fuzz::{mend_crcs, options};

fn their_png(file: &[u8]) -> Option<Vec<u8>> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let mut reader = decoder.read_info().ok()?;
    let mut pixels = vec![0; reader.output_buffer_size()?];
    reader.next_frame(&mut pixels).ok().map(|_| pixels)
}

fn their_gif(file: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut options = gif::DecodeOptions::new();
    options.allow_unknown_blocks(true);
    options.read_info(file).ok()?.into_iter().map(|frame| Some(frame.ok()?.buffer.into())).collect()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (file, strict) = (mend_crcs(data), options(Strictness::Strict));
    if Decoder::new(&file[..], &strict).is_err() {
        return;
    }
    if let Ok(mut document) = pixwring::png::Document::decode_with(&file, &strict) {
        let ours = pixwring::png::decode(&file).unwrap().into_bytes();
        // `png` does not mask the unused bits of a colour key, as the third edition says to.
        let has_shallow_key =
            file[24] < 16 && file[25] != 3 && file.windows(4).any(|kind| kind == b"tRNS");
        assert!(has_shallow_key || their_png(&file).is_none_or(|theirs| theirs == ours));
        *document.metadata_mut() = Default::default();
        let again = document.encode(&Default::default());
        let expected =
            again.as_ref().ok().map(|again| pixwring::png::decode(again).unwrap().into_bytes());
        assert!(again.is_ok_and(|again| their_png(&again) == expected));
    }
    if let Ok(mut document) = pixwring::gif::Document::decode_with(&file, &strict) {
        let ours: Vec<_> = document.frames().iter().map(|frame| frame.indices().to_vec()).collect();
        // `gif` loses data in some interlaced frames.
        let is_interlaced = document.frames().iter().any(|frame| frame.is_interlaced());
        assert!(is_interlaced || their_gif(&file).is_none_or(|theirs| theirs == ours));
        *document.metadata_mut() = Default::default();
        assert!(their_gif(&document.encode(&Default::default()).unwrap()) == Some(ours));
    }
});
