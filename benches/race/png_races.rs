//! PNG against the `png` and `zune-png` crates, each at its fastest defaults.

use std::io::Cursor;
use std::rc::Rc;

use pixwring::png::EncodeOptions;
use pixwring::{Effort, Image};
use png::{BitDepth, ColorType, Compression};
use zune_png::zune_core::bytestream::ZCursor;
use zune_png::zune_core::options::DecoderOptions;

use crate::race::{Job, Race};

const PEER_SETTINGS: [Compression; 3] =
    [Compression::Fast, Compression::Balanced, Compression::High];

pub fn all() -> [Race; 3] {
    let race = |name, contestants: &[&str], prepare| Race {
        name,
        signature: b"\x89PNG",
        contestants: contestants.iter().map(|&name| name.into()).collect(),
        ours: 1,
        compares_sizes: true,
        runs_by_default: true,
        prepare,
    };
    let efforts = (1..=9)
        .map(|level| format!("effort {level}"))
        .chain(PEER_SETTINGS.map(|setting| format!("png {setting:?}")));
    [
        Race {
            compares_sizes: false,
            ..race("png-decode", &["pixwring", "png", "zune-png"], decode)
        },
        race("png-encode", &["pixwring", "png Balanced"], |file| {
            encode(file, &[Effort::default().level()], &[Compression::Balanced])
        }),
        Race {
            contestants: efforts.collect(),
            ours: 9,
            runs_by_default: false,
            ..race("png-efforts", &[], |file| {
                encode(file, &[1, 2, 3, 4, 5, 6, 7, 8, 9], &PEER_SETTINGS)
            })
        },
    ]
}

fn peer_decode(file: &[u8]) -> Vec<u8> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().expect("png reads the header");
    let mut pixels = vec![0; reader.output_buffer_size().expect("the image fits in memory")];
    reader.next_frame(&mut pixels).expect("png decodes the file");
    pixels
}

fn decode(file: &[u8]) -> Vec<Job<'_>> {
    let ours = move || pixwring::png::decode(file).expect("pixwring decodes the file");
    assert!(ours().as_bytes() == peer_decode(file), "the decoders disagree");
    let zune = move || {
        zune_png::PngDecoder::new_with_options(ZCursor::new(file), DecoderOptions::new_fast())
            .decode_raw()
    };
    vec![
        Box::new(move || ours().as_bytes().len()),
        Box::new(move || peer_decode(file).len()),
        Box::new(move || zune().expect("zune-png decodes the file").len()),
    ]
}

pub fn peer_encode(
    (width, height): (u32, u32),
    (color, depth): (ColorType, BitDepth),
    pixels: &[u8],
    setting: Compression,
) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_compression(setting);
    let mut writer = encoder.write_header().expect("png takes the header");
    writer.write_image_data(pixels).and_then(|()| writer.finish()).expect("png encodes the pixels");
    file
}

fn encode(file: &[u8], levels: &[u8], settings: &[Compression]) -> Vec<Job<'static>> {
    let image = Rc::new(pixwring::png::decode(file).expect("pixwring decodes the file"));
    let ours = |&level: &u8| -> Job<'static> {
        let (image, options) = (
            image.clone(),
            EncodeOptions::default().with_effort(Effort::new(level).expect("the effort exists")),
        );
        let encode = move |image: &Image| {
            pixwring::png::encode(image.view(), &options).expect("pixwring encodes the pixels")
        };
        assert!(
            peer_decode(&encode(&image)) == image.as_bytes(),
            "effort {level} changed the pixels"
        );
        Box::new(move || encode(&image).len())
    };
    let theirs = |&setting: &Compression| -> Job<'static> {
        let (image, format) = (image.clone(), image.format());
        let color =
            [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba]
                [format.channels() - 1];
        let depth = if format.is_16_bit() { BitDepth::Sixteen } else { BitDepth::Eight };
        Box::new(move || {
            peer_encode((image.width(), image.height()), (color, depth), image.as_bytes(), setting)
                .len()
        })
    };
    levels.iter().map(ours).chain(settings.iter().map(theirs)).collect()
}
