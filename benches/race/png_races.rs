//! PNG against the `png` and `zune-png` crates, each at its fastest defaults.

use std::io::Cursor;
use std::ops::RangeInclusive;
use std::rc::Rc;

use pixwring::png::{Document, EncodeOptions};
use pixwring::{Effort, FileType, Image};
use png::{BitDepth, ColorType, Compression};
use zune_png::zune_core::bytestream::ZCursor;
use zune_png::zune_core::options::DecoderOptions;

use crate::race::{Job, Judged, Race};

const DECODING: Race = Race {
    name: "png-decode",
    ours: &["pixwring"],
    peers: &["png", "zune-png"],
    judged: Judged::BySpeed,
    prepare: |file| pixels_of(file).map_or(Vec::new(), |_| decode(file.into())),
};

const ENCODING: Race = Race {
    name: "png-encode",
    ours: &["effort 1", "effort 2", "effort 3", "effort 4", "effort 5", "effort 6"],
    peers: &["png Fast", "png Balanced", "png High"],
    judged: Judged::AtNoMoreBytes,
    prepare: |file| encode(pixels_of(file), 1..=6),
};

pub const ALL: [Race; 4] = [
    DECODING,
    Race { name: "png-interlaced", prepare: decode_interlaced, ..DECODING },
    ENCODING,
    Race { name: "png-indices", prepare: |file| encode(indices_of(file), 1..=6), ..ENCODING },
];

fn pixels_of(file: &[u8]) -> Option<Image> {
    (FileType::detect(file) == Some(FileType::Png))
        .then(|| pixwring::png::decode(file).expect("pixwring decodes the file"))
}

/// The pixels as stored, if they are palette indices.
fn indices_of(file: &[u8]) -> Option<Image> {
    let document = Document::decode(file).ok()?;
    let pixels = document.frames().first()?.pixels();
    pixels.palette().map(|_| pixels.to_image())
}

fn peer_decode(file: &[u8]) -> Vec<u8> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().expect("png reads the header");
    let mut pixels = vec![0; reader.output_buffer_size().expect("the image fits in memory")];
    reader.next_frame(&mut pixels).expect("png decodes the file");
    pixels
}

fn decode(file: Rc<[u8]>) -> Vec<Job<'static>> {
    let [a, b, c] = std::array::repeat(file);
    let ours = move || pixwring::png::decode(&a).expect("pixwring decodes the file");
    assert!(ours().as_bytes() == peer_decode(&b), "the decoders disagree");
    let zune = move || {
        zune_png::PngDecoder::new_with_options(ZCursor::new(&c[..]), DecoderOptions::new_fast())
            .decode_raw()
    };
    vec![
        Box::new(move || ours().as_bytes().len()),
        Box::new(move || peer_decode(&b).len()),
        Box::new(move || zune().expect("zune-png decodes the file").len()),
    ]
}

/// Neither peer writes interlaced files, so these are ours.
fn decode_interlaced(file: &[u8]) -> Vec<Job<'_>> {
    let Some(image) = indices_of(file).or_else(|| pixels_of(file)) else { return Vec::new() };
    let file = pixwring::png::encode(image.view(), &EncodeOptions::default().with_interlace(true));
    decode(file.expect("pixwring encodes the pixels").into())
}

pub fn peer_encode(image: &Image, setting: Compression) -> Vec<u8> {
    let (mut file, format) = (Vec::new(), image.format());
    let mut encoder = png::Encoder::new(&mut file, image.width(), image.height());
    let colors = [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba];
    encoder.set_color(colors[format.channels() - 1]);
    encoder.set_depth(if format.is_16_bit() { BitDepth::Sixteen } else { BitDepth::Eight });
    encoder.set_compression(setting);
    if let Some(palette) = image.palette() {
        encoder.set_color(ColorType::Indexed);
        encoder.set_palette(
            palette.colors().iter().flat_map(|color| &color[..3]).copied().collect::<Vec<_>>(),
        );
    }
    let mut writer = encoder.write_header().expect("png takes the header");
    writer
        .write_image_data(image.as_bytes())
        .and_then(|()| writer.finish())
        .expect("png encodes the pixels");
    file
}

fn encode(image: Option<Image>, levels: RangeInclusive<u8>) -> Vec<Job<'static>> {
    let Some(image) = image.map(Rc::new) else { return Vec::new() };
    let ours = |level: u8| -> Job<'static> {
        let options =
            EncodeOptions::default().with_effort(Effort::new(level).expect("the effort exists"));
        let encode = move |image: &Image| {
            pixwring::png::encode(image.view(), &options).expect("pixwring encodes the pixels")
        };
        let (image, file) = (image.clone(), encode(&image));
        let expanded = pixwring::png::decode(&file).expect("pixwring reads its own file");
        assert!(peer_decode(&file) == expanded.as_bytes(), "the decoders disagree");
        assert!(
            indices_of(&file).unwrap_or(expanded).as_bytes() == image.as_bytes(),
            "effort {level} changed the pixels"
        );
        Box::new(move || encode(&image).len())
    };
    let theirs = |setting: Compression| -> Job<'static> {
        let image = image.clone();
        Box::new(move || peer_encode(&image, setting).len())
    };
    levels
        .map(ours)
        .chain([Compression::Fast, Compression::Balanced, Compression::High].map(theirs))
        .collect()
}
