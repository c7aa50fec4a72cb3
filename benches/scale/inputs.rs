//! Writes the inputs, a piece at a time: a child's peak memory starts from its parent's.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/support/build.rs"]
mod build;

use build::{Gif, Png};

fn write(path: &Path, pieces: impl IntoIterator<Item = Vec<u8>>) {
    let mut file = BufWriter::new(File::create(path).expect("the file can be made"));
    pieces
        .into_iter()
        .try_for_each(|piece| file.write_all(&piece))
        .and_then(|()| file.flush())
        .expect("there is room");
}

fn noise(place: usize) -> u8 {
    let mixed = (place as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 56) as u8
}

/// Slopes with a little noise.
pub fn texture(path: &Path, len: usize) {
    let piece = |start: usize| {
        (start..len.min(start + 65536))
            .map(|place| ((place / 64) as u8).wrapping_add(noise(place) % 4))
            .collect()
    };
    write(path, (0..len).step_by(65536).map(piece));
}

/// RGB frames in which a band of grey noise moves down.
pub fn moving_patch(path: &Path, width: usize, height: usize, frames: u32) {
    let frame = |time: usize| {
        let gray = |place: usize| {
            if (place / width + height - time % height) % height < 10 {
                noise(place + time * width * height)
            } else {
                0
            }
        };
        (0..width * height).flat_map(|place| [gray(place); 3]).collect()
    };
    write(path, (0..frames as usize).map(frame));
}

/// RGB frames of grainy slopes that move up a row at a time.
pub fn panning(path: &Path, width: usize, height: usize, frames: usize) {
    let pixel = |place: usize| {
        let (x, y) = (place % width, place / width);
        [x / 3, y / 2, (x + y) / 5]
            .map(|slope| ((slope % 400).abs_diff(200) as u8) + noise(place) % 8)
    };
    let tall: Vec<u8> = (0..width * (height + frames)).flat_map(pixel).collect();
    write(path, (0..frames).map(|time| tall[3 * width * time..][..3 * width * height].to_vec()));
}

fn chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    Png(Vec::new()).chunk(kind, data).0
}

/// About `count` chunks.
pub fn one_byte_idats(path: &Path, count: u32) {
    let rows: Vec<u8> =
        (0..count as usize).map(|place| if place % 1000 == 0 { 1 } else { noise(place) }).collect();
    let chunks = build::zlib(&rows).into_iter().map(|byte| chunk(b"IDAT", &[byte]));
    write(
        path,
        [Png::new(999, count / 1000, 8, 0).0]
            .into_iter()
            .chain(chunks)
            .chain([chunk(b"IEND", &[])]),
    );
}

fn with_chunks(path: &Path, chunk: Vec<u8>, count: u32) {
    let (start, end) = (Png::new(1, 1, 8, 0).0, Png(Vec::new()).idat(&[0, 0]).end());
    write(path, [start].into_iter().chain(std::iter::repeat_n(chunk, count as usize)).chain([end]));
}

pub fn tiny_texts(path: &Path, count: u32) {
    with_chunks(path, chunk(b"tEXt", b"a\0b"), count);
}

/// `count` chunks that each inflate to `megabytes`.
pub fn compressed_text(path: &Path, count: u32, megabytes: u32) {
    let mut encoder =
        flate2::write::ZlibEncoder::new(b"Comment\0\0".to_vec(), flate2::Compression::default());
    (0..100 * megabytes)
        .try_for_each(|_| encoder.write_all(&[b'a'; 10_000]))
        .expect("a vector takes any bytes");
    with_chunks(path, chunk(b"zTXt", &encoder.finish().expect("a vector takes any bytes")), count);
}

pub fn tiny_frames(path: &Path, side: u16, count: u32) {
    let frames = (0..count)
        .map(|frame| Gif(Vec::new()).control(1, 2, None).image([0, 0, 1, 1], &[frame % 4]).0);
    write(path, [Gif::new(side, side).0].into_iter().chain(frames).chain([Gif(Vec::new()).end()]));
}

/// An animated WebP of three frames, each one pixel of a large canvas.
pub fn webp_canvas(path: &Path, side: u32) {
    let chunk = |kind: &[u8; 4], data: &[u8]| {
        [kind, &(data.len() as u32).to_le_bytes(), data, &[0][..data.len() % 2]].concat()
    };
    let frame = |number: u8| {
        let mut still = Vec::new();
        image::codecs::webp::WebPEncoder::new_lossless(&mut still)
            .encode(&[80 * number, 0, 0, 255], 1, 1, image::ExtendedColorType::Rgba8)
            .expect("a vector takes any bytes");
        let placement = [number, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 100, 0, 0, 0];
        chunk(b"ANMF", &[&placement, &still[12..]].concat())
    };
    let last = &(side - 1).to_le_bytes()[..3];
    let extended = chunk(b"VP8X", &[&[0x12, 0, 0, 0], last, last].concat());
    let chunks =
        [b"WEBP".to_vec(), extended, chunk(b"ANIM", &[0; 6]), frame(0), frame(1), frame(2)];
    write(path, [chunk(b"RIFF", &chunks.concat())]);
}

pub fn bare_png_header(path: &Path, side: u32) {
    write(path, [Png::new(side, side, 8, 6).idat(&[0; 50]).end()]);
}

pub fn bare_gif_frame(path: &Path, side: u16) {
    write(
        path,
        [Gif::new(side, side).control(1, 0, Some(3)).image([0, 0, side, side], &[0, 1]).end()],
    );
}

fn random_numbers() -> impl Iterator<Item = u32> {
    let next = |state: &u64| {
        Some(state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407))
    };
    std::iter::successors(Some(1), next).map(|state| (state >> 32) as u32)
}

pub fn random_bytes(path: &Path, len: usize) {
    std::fs::write(path, random_numbers().map(|number| number as u8).take(len).collect::<Vec<_>>())
        .expect("there is room");
}

/// Made-up words, of which a few are common and most are rare.
pub fn words(path: &Path, len: usize) {
    let word = |random: u32| {
        let rank = (random >> 16) >> (random % 13);
        let spelling = (rank + 1).wrapping_mul(0x9E37_79B1);
        (0..2 + (rank + 1).ilog2() / 2)
            .map(move |place| b"etaoinshrdlucmfw"[(spelling >> (3 * place)) as usize % 16])
            .chain(*b" ")
    };
    std::fs::write(path, random_numbers().flat_map(word).take(len).collect::<Vec<_>>())
        .expect("there is room");
}
