//! The classic coders, `.Z` and gzip: any bytes decode or are refused, as a file and as a coder's bits,
//! and any bytes survive each encoder. Traces take any text and any codes.

#![no_main]

use pixwring::Limits;
use pixwring::textbook::{self, CompressOptions, DecompressOptions, Method};
use pixwring::trace::{Coder, TraceOptions, trace};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let reading =
        DecompressOptions::default().with_limits(Limits::default().with_max_memory(1 << 16));
    _ = textbook::decompress(data, &reading);
    let [choice, size, data @ ..] = data else { return };

    let method = Method::all().cycle().nth((*choice).into()).unwrap();
    let options =
        CompressOptions::new(method).with_effort(pixwring::Effort::new(size % 8).unwrap());
    let options = match method {
        Method::Lz77 | Method::Lzss => {
            options.with_search(1 + u32::from(size / 4)).with_lookahead(1 + u32::from(size % 16))
        }
        Method::Lz78 | Method::Lzw | Method::Digram | Method::Tunstall => {
            options.with_max_bits(8 + u32::from(size % 2))
        }
        Method::Compress => options.with_max_bits(9 + u32::from(size % 2)),
        _ => options,
    };
    let file = textbook::compress(data, &options).unwrap();
    assert!(textbook::decompress(&file, &reading.clone().with_method(method)).unwrap() == data);

    // An empty file is the header, and then a block of six zeros.
    if !method.is_standard() {
        let empty = textbook::compress(&[], &options).unwrap();
        let bits = &data[..data.len().min(2000)];
        let lengths =
            [0x80 | size, size % 32, 0x80 | (8 * bits.len()) as u8, (bits.len() / 16) as u8];
        _ = textbook::decompress(
            &[&empty[..empty.len() - 6], &lengths, bits, &[0; 4]].concat(),
            &reading,
        );
    }

    let (coder, text) = (
        Coder::all().cycle().nth((*size).into()).unwrap(),
        String::from_utf8_lossy(&data[..data.len().min(200)]),
    );
    let (plain, lettered) = (TraceOptions::default(), TraceOptions::default().with_alphabet("abc"));
    if let Ok(decoded) = trace(coder, &plain.clone().with_text(&text).with_decoding(true)) {
        assert!(decoded.field("text").unwrap().as_str() == Some(&text));
    }
    let bits: String = data.iter().take(40).map(|byte| format!("{byte:08b}")).collect();
    for options in [plain, lettered] {
        _ = trace(coder, &options.clone().with_tokens(&text));
        _ = trace(coder, &options.clone().with_bits(&bits));
        _ = trace(coder, &options.with_probabilities(&text).with_bits(&bits).with_length(9));
    }
});
