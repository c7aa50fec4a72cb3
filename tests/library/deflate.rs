//! Deflate against zlib, both ways, and against streams made wrong by hand.

use std::io::{self, Read, Write};

use flate2::Compression;
use pixwring::deflate::{Decoder, Encoder, Framing, compress, decompress};
use pixwring::{Effort, ErrorKind, Limits};
use proptest::prelude::*;

use crate::support::build::{bits, zlib};
use crate::support::{Random, seeded};

fn zlib_inflate(stream: &[u8], framing: Framing) -> Vec<u8> {
    let mut data = Vec::new();
    match framing {
        Framing::Zlib => flate2::read::ZlibDecoder::new(stream).read_to_end(&mut data),
        _ => flate2::read::DeflateDecoder::new(stream).read_to_end(&mut data),
    }
    .unwrap();
    data
}

fn inflate(stream: &[u8], framing: Framing) -> pixwring::Result<Vec<u8>> {
    decompress(stream, framing, &Limits::default())
}

fn lengths() -> impl Strategy<Value = usize> {
    prop_oneof![0..40usize, 0..2000usize, 60_000..140_000usize]
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn zlib_inflates_what_we_deflate(
        len in lengths(),
        seed: u64,
        level in 0..=9u8,
        is_framed: bool,
        alphabet in 0..8u8,
    ) {
        let data: Vec<u8> = Random(seed).texture(len).iter().map(|byte| byte >> alphabet).collect();
        let framing = if is_framed { Framing::Zlib } else { Framing::Raw };
        let stream = compress(&data, framing, Effort::new(level)?);
        prop_assert!(zlib_inflate(&stream, framing) == data);
        prop_assert!(inflate(&stream, framing)? == data);
    }

    #[test]
    fn we_inflate_what_zlib_deflates_however_it_is_read(
        len in lengths(),
        seed: u64,
        level in 0..=9u32,
        piece in 1..5000usize,
    ) {
        let data = Random(seed).texture(len);
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Compression::new(level));
        for part in data.chunks(30 * piece) {
            encoder.write_all(part)?;
            encoder.flush()?;
        }
        let stream = encoder.finish()?;
        prop_assert!(inflate(&stream, Framing::Zlib)? == data);
        let mut streamed = Vec::new();
        Decoder::new(crate::streaming::Dribble(&stream, piece), Framing::Zlib)
            .read_to_end(&mut streamed)?;
        prop_assert!(streamed == data);
    }
}

#[test]
fn each_kind_of_block_is_used_where_it_is_smallest() {
    let block_type = |data: &[u8]| compress(data, Framing::Raw, Effort::default())[0] >> 1 & 3;
    let skewed: Vec<u8> = Random(1).noise(2000).iter().map(|byte| byte % 5).collect();
    assert_eq!(
        [block_type(&Random(1).noise(2000)), block_type(b"a short line"), block_type(&skewed)],
        [0, 1, 2]
    );
    assert_eq!(compress(&[], Framing::Raw, Effort::default()), [3, 0]);
}

#[test]
fn writing_in_pieces_gives_the_bytes_of_one_call_even_at_the_edge_of_a_band() {
    for len in [1 << 20, (1 << 20) + 1, 2_500_000] {
        let (data, effort) = (Random(2).texture(len), Effort::new(2).unwrap());
        let mut encoder = Encoder::new(Vec::new(), Framing::Zlib, effort);
        data.chunks(77_777).for_each(|piece| encoder.write_all(piece).unwrap());
        let stream = encoder.finish().unwrap();
        assert!(
            stream == compress(&data, Framing::Zlib, effort)
                && zlib_inflate(&stream, Framing::Zlib) == data
        );
    }
}

#[test]
fn a_flush_makes_all_that_was_written_readable() {
    let mut stream = Vec::new();
    let mut encoder = Encoder::new(&mut stream, Framing::Zlib, Effort::default());
    encoder.write_all(b"so far so good").and_then(|()| encoder.flush()).unwrap();
    let (mut decoder, mut text) = (Decoder::new(&stream[..], Framing::Zlib), [0; 14]);
    decoder.read_exact(&mut text).unwrap();
    assert_eq!(&text, b"so far so good");
    assert_eq!(decoder.read(&mut text).unwrap_err().kind(), io::ErrorKind::UnexpectedEof);
}

/// Reads or writes a few bytes at a time, and would block before each.
struct Hesitant<T> {
    inner: T,
    piece: usize,
    is_ready: bool,
}

impl<T> Hesitant<T> {
    fn new(inner: T, piece: usize) -> Self {
        Self { inner, piece, is_ready: true }
    }

    fn allow(&mut self, len: usize) -> io::Result<usize> {
        self.is_ready = !self.is_ready;
        if self.is_ready { Ok(len.min(self.piece)) } else { Err(io::ErrorKind::WouldBlock.into()) }
    }
}

impl<T: Read> Read for Hesitant<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allow(buffer.len())?;
        self.inner.read(&mut buffer[..len])
    }
}

impl<T: Write> Write for Hesitant<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allow(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn retry<T>(mut call: impl FnMut() -> io::Result<T>) -> T {
    let would_block = |error: &io::Error| error.kind() == io::ErrorKind::WouldBlock;
    let mut results = (0..10_000).map(|_| call());
    results.find(|result| !result.as_ref().is_err_and(would_block)).expect("it goes on").unwrap()
}

#[test]
fn an_encoder_loses_nothing_when_its_writer_would_block() {
    let (data, mut stream) = (Random(3).texture(1_200_000), Vec::new());
    let mut encoder =
        Encoder::new(Hesitant::new(&mut stream, 5000), Framing::Zlib, Effort::new(1).unwrap());
    let mut rest = &data[..];
    while !rest.is_empty() {
        rest = &rest[retry(|| encoder.write(rest))..];
    }
    retry(|| encoder.flush());
    drop(encoder);
    let mut back = vec![0; data.len()];
    flate2::read::ZlibDecoder::new(&stream[..]).read_exact(&mut back).unwrap();
    assert!(back == data);
}

#[test]
fn a_decoder_goes_on_from_any_byte_at_which_its_reader_would_block() {
    let text = b"a line, and a line again";
    let [raw, zlib, gzip] = [Framing::Raw, Framing::Zlib, Framing::Gzip]
        .map(|framing| compress(text, framing, Effort::default()));
    let header = b"\x1F\x8B\x08\x1E\0\0\0\0\0\xFF\x03\0a\0bname\0comment\0";
    let header_crc = (crc32fast::hash(header) as u16).to_le_bytes();
    let members = [header, &header_crc[..], &gzip[10..], &gzip, &[0; 3]].concat();
    for (stream, framing, copies) in
        [(raw, Framing::Raw, 1), (zlib, Framing::Zlib, 1), (members, Framing::Gzip, 2)]
    {
        let mut decoder = Decoder::new(Hesitant::new(&stream[..], 1), framing);
        let mut back = Vec::new();
        retry(|| decoder.read_to_end(&mut back));
        assert_eq!(back, text.repeat(copies), "{framing:?}");
    }
}

/// Stands for a pipe that is open and has nothing more in it.
struct Stalled;

impl Read for Stalled {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("this read would never return")
    }
}

#[test]
fn a_decoder_asks_its_reader_for_nothing_that_it_does_not_need() {
    assert_eq!(Decoder::new(Stalled, Framing::Zlib).read(&mut []).unwrap(), 0);
    for (framing, len) in [(Framing::Raw, 10), (Framing::Zlib, 10), (Framing::Raw, 300_000)] {
        let (stream, mut back) = (compress(&vec![7; len], framing, Effort::default()), Vec::new());
        Decoder::new(stream.chain(Stalled), framing).read_to_end(&mut back).unwrap();
        assert!(back == vec![7; len]);
    }
}

#[test]
fn the_coders_are_send_and_debug_around_a_type_that_is_not_debug() {
    fn check<T: Send + std::fmt::Debug>() {}
    check::<(Decoder<Stalled>, Encoder<Stalled>)>();
}

/// A Huffman codeword, which goes top bit first.
fn word(code: u32, len: u32) -> (u32, u32) {
    (code.reverse_bits() >> (32 - len), len)
}

/// A final dynamic block whose precode gives lengths 0 to 15 four bits each, then `data`.
fn dynamic_block(litlen: &[(usize, u32)], distance: &[u32], data: &[(u32, u32)]) -> Vec<u8> {
    let mut lengths = vec![0; 258];
    litlen.iter().for_each(|&(symbol, len)| lengths[symbol] = len);
    let counts = [(1, 1), (2, 2), (1, 5), (distance.len() as u32 - 1, 5), (15, 4)];
    let precode = (0..19).map(|place| (if place < 3 { 0 } else { 4 }, 3));
    bits(
        counts
            .into_iter()
            .chain(precode)
            .chain(lengths.iter().chain(distance).map(|&len| word(len, 4)))
            .chain(data.iter().copied()),
    )
}

#[test]
fn the_odd_streams_that_zlib_accepts_are_accepted() {
    let (a, end, three) = (word(0, 1), word(2, 2), word(3, 2));
    let code = [(97, 1), (256, 2), (257, 2)];
    let long_way_to_258 =
        [(1, 1), (1, 2), word(0x30 + 97, 8), word(0xC4, 8), (31, 5), word(0, 5), word(0, 7)];
    for (stream, expected) in [
        (dynamic_block(&code, &[1], &[a, three, (0, 1), end]), b"aaaa".to_vec()),
        (dynamic_block(&code, &[0], &[a, end]), b"a".to_vec()),
        (dynamic_block(&[(256, 1)], &[0], &[(0, 1)]), Vec::new()),
        (bits(long_way_to_258), vec![b'a'; 259]),
    ] {
        assert_eq!(inflate(&stream, Framing::Raw).unwrap(), expected);
        assert_eq!(zlib_inflate(&stream, Framing::Raw), expected);
    }
}

#[test]
fn each_fault_is_named() {
    let (a, three) = (word(0, 1), word(3, 2));
    let code = [(97, 1), (256, 2), (257, 2)];
    let repeat_first =
        [(1, 1), (2, 2), (0, 5), (0, 5), (0, 4), (1, 3), (1, 3), (0, 3), (0, 3), (0, 1), (0, 2)];
    for (stream, cause) in [
        (vec![0b111], "reserved type"),
        (vec![1, 1, 0, 0, 0], "complement"),
        (bits([(1, 1), (2, 2), (30, 5), (0, 5), (0, 4)]), "more symbols"),
        (dynamic_block(&[(97, 1), (98, 1), (256, 1)], &[1], &[]), "more codewords"),
        (dynamic_block(&[(97, 2), (256, 2)], &[1], &[]), "incomplete"),
        (dynamic_block(&code, &[2], &[]), "incomplete"),
        (dynamic_block(&[(97, 1), (98, 1)], &[1], &[]), "own end"),
        (bits(repeat_first), "repeat"),
        (dynamic_block(&code, &[1], &[a, three, (1, 1)]), "invalid symbol"),
        (bits([(1, 1), (1, 2), word(0xC6, 8)]), "invalid symbol"),
        (dynamic_block(&code, &[1], &[three, (0, 1)]), "before the start"),
        (vec![3, 0, 0], "follow"),
    ] {
        let error = inflate(&stream, Framing::Raw).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Corrupt && error.cause().contains(cause),
            "{error} should say {cause}"
        );
    }
    let sound = zlib(b"text");
    let changed =
        |at: usize, bytes: &[u8]| [&sound[..at], bytes, &sound[at + bytes.len()..]].concat();
    for (stream, cause) in [
        (changed(0, &[0x79]), "zlib header"),
        (changed(1, &[0x20]), "dictionary"),
        (changed(sound.len() - 1, &[0]), "Adler"),
    ] {
        assert!(inflate(&stream, Framing::Zlib).unwrap_err().cause().contains(cause), "{cause}");
    }
    assert!((0..sound.len()).all(
        |len| inflate(&sound[..len], Framing::Zlib).unwrap_err().kind() == ErrorKind::Truncated
    ));
}

#[test]
fn output_may_reach_the_memory_limit_but_not_pass_it() {
    let stream = zlib(&[7; 100_000]);
    let with_limit =
        |bytes| decompress(&stream, Framing::Zlib, &Limits::default().with_max_memory(bytes));
    assert_eq!(with_limit(100_000).unwrap().len(), 100_000);
    assert_eq!(with_limit(99_999).unwrap_err().kind(), ErrorKind::Limit);
}
