//! The bare Deflate module against libdeflate and `zlib-rs`, on the filtered rows inside each PNG and on
//! any file that is no image.

use std::io::{Read, Write};
use std::rc::Rc;

use pixwring::deflate::{self, Framing};
use pixwring::{Effort, FileType, Limits};

use crate::race::{Job, Judged, Race};

const OURS: &[&str] = &["pixwring"];
const PEERS: &[&str] = &["libdeflate", "zlib-rs"];

pub const ALL: [Race; 2] = [
    Race { name: "inflate", ours: OURS, peers: PEERS, judged: Judged::BySpeed, prepare: inflate },
    Race {
        name: "deflate",
        ours: OURS,
        peers: PEERS,
        judged: Judged::BySpeedAndSize,
        prepare: compress,
    },
];

fn zlib_rs(data: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(data).and_then(|()| encoder.finish()).expect("a vector takes any bytes")
}

/// A zlib stream, and what it inflates to.
fn stream_of(file: &[u8]) -> Option<(Vec<u8>, Vec<u8>)> {
    let stream = match FileType::detect(file) {
        None => zlib_rs(file),
        Some(FileType::Png) => {
            let (mut stream, mut rest) = (Vec::new(), &file[8..]);
            while let Some((&len, chunk)) = rest.split_first_chunk() {
                let (body, after) = chunk.split_at(4 + u32::from_be_bytes(len) as usize);
                stream.extend(body.strip_prefix(b"IDAT").unwrap_or_default());
                rest = &after[4..];
            }
            stream
        }
        _ => return None,
    };
    let mut data = Vec::new();
    flate2::read::ZlibDecoder::new(&stream[..])
        .read_to_end(&mut data)
        .expect("zlib-rs inflates it");
    // What is compressed already would only measure stored blocks.
    (stream.len() < data.len() / 20 * 19).then_some((stream, data))
}

/// The peers are told the output's length, and we are not.
fn inflate(file: &[u8]) -> Vec<Job<'_>> {
    let Some((stream, data)) = stream_of(file) else { return Vec::new() };
    let ([a, b, c], len) = (std::array::repeat(Rc::new(stream)), data.len());
    let ours = move || {
        deflate::decompress(&a, Framing::Zlib, &Limits::default()).expect("pixwring inflates it")
    };
    assert!(ours() == data, "the decoders disagree");
    vec![
        Box::new(move || ours().len()),
        Box::new(move || {
            libdeflater::Decompressor::new()
                .zlib_decompress(&b, &mut vec![0; len])
                .expect("libdeflate inflates it")
        }),
        Box::new(move || {
            let (mut out, finish) = (Vec::with_capacity(len), flate2::FlushDecompress::Finish);
            flate2::Decompress::new(true)
                .decompress_vec(&c, &mut out, finish)
                .expect("zlib-rs inflates it");
            out.len()
        }),
    ]
}

/// Each at its default level.
fn compress(file: &[u8]) -> Vec<Job<'_>> {
    let Some((_, data)) = stream_of(file) else { return Vec::new() };
    let [a, b, c] = std::array::repeat(Rc::new(data));
    vec![
        Box::new(move || deflate::compress(&a, Framing::Zlib, Effort::default()).len()),
        Box::new(move || {
            let mut compressor = libdeflater::Compressor::default();
            let mut out = vec![0; compressor.zlib_compress_bound(b.len())];
            compressor.zlib_compress(&b, &mut out).expect("there is room")
        }),
        Box::new(move || zlib_rs(&c).len()),
    ]
}
