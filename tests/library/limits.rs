//! Small files that ask for a great deal.

use pixwring::{
    DecodeOptions, Decoder, DefectKind, Error, ErrorKind, Limits, Strictness, gif, png,
};

use crate::support::build::{Gif, Png, zlib};
use crate::support::fixture;

fn assert_names(error: Error, setter: &str, flag: &str) {
    assert!(
        error.kind() == ErrorKind::Limit
            && error.to_string().contains(setter)
            && error.to_command_message().contains(flag),
        "{error}"
    );
}

fn limited(limits: Limits) -> DecodeOptions {
    DecodeOptions::default().with_limits(limits)
}

#[test]
fn a_huge_canvas_is_refused_by_its_header() {
    let files = [
        Png::new(100_000, 100_000, 8, 0).idat(&[0]).end(),
        Gif::new(65535, 65535).end(),
        Gif::new(1, 1).image([0, 0, 65535, 65535], &[0]).end(),
    ];
    for file in files {
        assert_names(pixwring::decode(&file).unwrap_err(), "with_max_pixels", "--max-pixels");
    }
}

#[test]
fn whatever_must_be_held_whole_is_held_to_the_memory_limit() {
    let (png, gif) = (
        Png::new(20_000, 20_000, 8, 6).idat(&[0]).end(),
        Gif::new(20_000, 20_000).image([0, 0, 1, 1], &[0]).end(),
    );
    let many_frames = (0..2000).fold(Gif::new(1, 1), |gif, _| gif.image([0, 0, 1, 1], &[0])).end();
    let one_row = Png::new(1 << 30, 1, 16, 6).idat(&[0]).end();
    for error in [
        png::decode(&png).unwrap_err(),
        png::Document::decode(&png).unwrap_err(),
        gif::decode(&gif).unwrap_err(),
        gif::Document::decode_with(
            &many_frames,
            &limited(Limits::default().with_max_memory(1 << 20)),
        )
        .unwrap_err(),
        Decoder::new(&one_row[..], &Default::default()).map(drop).unwrap_err(),
    ] {
        assert_names(error, "with_max_memory", "--max-memory");
    }
}

#[test]
fn rows_stream_within_a_limit_that_the_whole_image_is_over() {
    let (file, options) = (fixture("deep.png"), limited(Limits::default().with_max_memory(4000)));
    let (mut decoder, mut rows) = (Decoder::new(&file[..], &options).unwrap(), 0);
    while let Some(strip) = decoder.next_rows().unwrap() {
        rows += strip.pixels().height();
    }
    assert_eq!(rows, 48);
    assert_names(
        Decoder::new(&file[..], &options).unwrap().next_frame().unwrap_err(),
        "with_max_memory",
        "--max-memory",
    );
}

#[test]
fn a_slice_has_its_frames_counted_first_and_a_reader_is_stopped_at_the_limit() {
    let options = limited(Limits::default().with_max_total_pixels(3 * 64 * 48));
    for file in ["bounce.gif", "bounce.apng"].map(fixture) {
        assert_names(
            Decoder::from_slice(&file, &options).map(drop).unwrap_err(),
            "with_max_total_pixels",
            "--max-total-pixels",
        );
        let mut decoder = Decoder::new(&file[..], &options).unwrap();
        assert!((0..3).all(|_| decoder.next_frame().is_ok()));
        assert_names(
            decoder.next_frame().unwrap_err(),
            "with_max_total_pixels",
            "--max-total-pixels",
        );
    }
}

#[test]
fn metadata_over_its_limit_is_skipped_and_the_picture_still_opens() {
    let bomb = [&b"Comment\0\0"[..], &zlib(&vec![b'a'; 1 << 20])].concat();
    let png = (0..50)
        .fold(Png::new(1, 1, 8, 0).chunk(b"tEXt", b"Title\0kept"), |png, _| {
            png.chunk(b"zTXt", &bomb)
        })
        .idat(&[0, 9])
        .end();
    let gif = Gif::new(1, 1)
        .extension(0xFE, b"kept")
        .extension(0xFE, &vec![b'a'; 1 << 20])
        .image([0, 0, 1, 1], &[0])
        .end();
    let options = limited(Limits::default().with_max_metadata(100_000));
    for file in [png, gif] {
        let mut decoder = Decoder::new(&file[..], &options).unwrap();
        assert!(decoder.next_frame().unwrap().is_some());
        assert_eq!(decoder.metadata().texts().count() + decoder.metadata().comments().count(), 1);
        assert_eq!(
            decoder.defects().iter().map(|defect| defect.kind()).collect::<Vec<_>>(),
            [DefectKind::MetadataTooLarge]
        );
        assert!(
            Decoder::new(&file[..], &options.clone().with_strictness(Strictness::Strict)).is_err()
        );
    }
}
