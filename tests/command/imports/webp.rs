//! WebP's animations and orientation.

use image::ExtendedColorType;
use image::codecs::webp::WebPEncoder;

use super::TURN_CLOCKWISE;
use crate::support::{fixture, program, show_valid};
use crate::{Folder, Run};

const RED: [u8; 4] = [255, 0, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const CLEAR: [u8; 4] = [0; 4];

/// The flags of a frame.
const DISPOSE: u8 = 1;
const NO_BLEND: u8 = 2;

fn chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    [kind, &(data.len() as u32).to_le_bytes(), data, &[0][..data.len() % 2]].concat()
}

/// The `VP8L` chunk of one row of pixels.
fn row(pixels: &[[u8; 4]]) -> Vec<u8> {
    let mut file = Vec::new();
    WebPEncoder::new_lossless(&mut file)
        .encode(pixels.as_flattened(), pixels.len() as u32, 1, ExtendedColorType::Rgba8)
        .unwrap();
    file.split_off(12)
}

fn frame(x: u8, flags: u8, pixels: &[[u8; 4]]) -> Vec<u8> {
    let header = [x / 2, 0, 0, 0, 0, 0, pixels.len() as u8 - 1, 0, 0, 0, 0, 0, 100, 0, 0, flags];
    chunk(b"ANMF", &[&header, &row(pixels)[..]].concat())
}

/// A file of four pixels by one, with alpha, and animated if `chunks` starts with a frame.
fn webp(chunks: &[Vec<u8>]) -> Vec<u8> {
    let is_animated = chunks[0].starts_with(b"ANMF");
    let flags = if is_animated { 0x12 } else { 0x10 };
    let extended = chunk(b"VP8X", &[flags, 0, 0, 0, 3, 0, 0, 0, 0, 0]);
    let white_background = chunk(b"ANIM", &[255, 255, 255, 255, 0, 0]);
    let animation = if is_animated { &white_background[..] } else { &[] };
    chunk(b"RIFF", &[b"WEBP", &extended[..], animation, &chunks.concat()].concat())
}

#[test]
fn disposal_clears_only_the_frames_own_rectangle() {
    let file = webp(&[
        frame(0, NO_BLEND, &[RED; 4]),
        frame(2, DISPOSE, &[BLUE]),
        frame(0, 0, &[CLEAR, [0, 0, 255, 51], CLEAR, CLEAR]),
        frame(0, NO_BLEND, &[CLEAR]),
    ]);
    let mixed = [204, 0, 51, 255];
    let expected = [
        [RED, RED, RED, RED],
        [RED, RED, BLUE, RED],
        [RED, mixed, CLEAR, RED],
        [CLEAR, mixed, CLEAR, RED],
    ];
    let shown = show_valid(&Folder::new().pipe(&file, "convert - --to apng -o -").clean());
    assert_eq!(shown.pictures(), expected.map(|pixels| pixels.concat()));
}

#[test]
fn stills_and_animations_are_turned_upright_with_or_without_a_prefix_on_their_exif() {
    let pixels = [RED, RED, RED, BLUE];
    let animation = [frame(0, 0, &pixels), frame(0, 0, &[BLUE])].concat();
    for (picture, frames) in [(row(&pixels), 1), (animation, 2)] {
        for prefix in [&b""[..], b"Exif\0\0"] {
            let file = webp(&[picture.clone(), chunk(b"EXIF", &[prefix, TURN_CLOCKWISE].concat())]);
            let shown = show_valid(&Folder::new().pipe(&file, "convert - --to png -o -").clean());
            let expected = [pixels.concat(), [BLUE, RED, RED, BLUE].concat()];
            assert_eq!((shown.size, &shown.pictures()[..]), ((1, 4), &expected[..frames]));
        }
    }
}

#[test]
fn an_animation_that_ends_early_or_leaves_its_canvas_is_refused() {
    let (folder, last) = (Folder::new(), frame(0, 0, &[BLUE]));
    let file = webp(&[frame(0, 0, &[RED; 4]), last.clone()]);
    for missing in [5, last.len()] {
        let cut = &file[..file.len() - missing];
        folder.pipe(cut, "convert - -o out.png").ends(3, &["WebP ends", "--lenient"]);
        let run = folder.pipe(cut, "convert - --lenient --to png -o -").ends(0, &["warning"]);
        assert_eq!(show_valid(&run.stdout).pictures(), [RED.repeat(4)]);
    }
    let outside = webp(&[frame(2, 0, &[RED; 4])]);
    folder.pipe(&outside, "convert - -o out.png").ends(3, &["outside the canvas"]);
}

#[test]
fn an_animated_webp_keeps_its_frames_delays_and_plays() {
    let Some(ffmpeg) = program("ffmpeg") else { return };
    let folder = Folder::with(&["bounce.apng"]);
    let arguments =
        "-v error -i bounce.apng -c:v libwebp_anim -lossless 1 -pix_fmt bgra -loop 3 in.webp";
    Run::of(&mut folder.command(ffmpeg, arguments), &[]).clean();
    let shown = show_valid(&folder.run("convert in.webp --to gif -o -").clean());
    assert!(shown.frames == show_valid(&fixture("bounce.apng")).frames && shown.plays == 3);
}

#[test]
fn a_lossless_image_keeps_its_alpha_when_the_extended_header_forgets_it() {
    let pixels = [[255, 0, 0, 128], [0, 255, 0, 255]];
    let chunks =
        [&b"WEBP"[..], &chunk(b"VP8X", &[0, 0, 0, 0, 1, 0, 0, 0, 0, 0]), &row(&pixels)].concat();
    let raw =
        Folder::new().pipe(&chunk(b"RIFF", &chunks), "convert - --exact --to raw -o -").clean();
    assert_eq!(raw, pixels.as_flattened());
}
