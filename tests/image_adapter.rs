//! The adapter for the `image` crate. Its hooks last for the whole process, so these tests have their own.

use std::io::Cursor;

use image::{AnimationDecoder, DynamicImage, ImageDecoder, ImageError, ImageFormat};
use pixwring::Image;
use pixwring::image_0_25::{Decoder, Encoder, frames, register};

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[test]
fn once_registered_our_decoders_serve_image_by_name_and_by_content() {
    register();
    register();
    let folder = tempfile::tempdir().unwrap();
    for (name, format) in [
        ("deep.png", ImageFormat::Png),
        ("art.png", ImageFormat::Png),
        ("bounce.gif", ImageFormat::Gif),
    ] {
        let (file, path) = (fixture(name), folder.path().join(name.to_uppercase()));
        // Naming the format passes the hooks by.
        assert!(
            image::load_from_memory(&file).unwrap()
                == image::load_from_memory_with_format(&file, format).unwrap()
        );
        std::fs::write(&path, &file[..60]).unwrap();
        for error in
            [image::open(&path).unwrap_err(), image::load_from_memory(&file[..60]).unwrap_err()]
        {
            assert!(error.to_string().contains("at byte"), "{error}");
        }
    }
}

#[test]
fn frames_and_their_delays_are_those_that_image_gives() {
    let file = fixture("bounce.gif");
    let theirs = image::codecs::gif::GifDecoder::new(Cursor::new(&file))
        .unwrap()
        .into_frames()
        .collect_frames()
        .unwrap();
    let ours = frames(&file[..]).unwrap().collect_frames().unwrap();
    assert!(
        ours.iter()
            .map(|frame| (frame.delay(), frame.buffer()))
            .eq(theirs.iter().map(|frame| (frame.delay(), frame.buffer())))
    );
    let cut: Vec<_> = frames(&file[..file.len() / 2]).unwrap().map(|frame| frame.is_ok()).collect();
    assert!(cut.len() < 8 && cut.ends_with(&[true, false]));
}

#[test]
fn every_colour_type_is_written_and_converted_without_a_swapped_byte() {
    let deep = image::load_from_memory_with_format(&fixture("deep.png"), ImageFormat::Png).unwrap();
    let all: [DynamicImage; 8] = [
        deep.to_luma8().into(),
        deep.to_luma_alpha8().into(),
        deep.to_rgb8().into(),
        deep.to_rgba8().into(),
        deep.to_luma16().into(),
        deep.to_luma_alpha16().into(),
        deep.to_rgb16().into(),
        deep.to_rgba16().into(),
    ];
    for image in all {
        let mut file = Vec::new();
        image.write_with_encoder(Encoder::png(&mut file, &Default::default())).unwrap();
        assert!(image::load_from_memory_with_format(&file, ImageFormat::Png).unwrap() == image);
        let ours = Image::try_from(&image).unwrap();
        assert!(
            ours == pixwring::decode(&file).unwrap()
                && DynamicImage::try_from(ours).unwrap() == image
        );
    }
    let floats = DynamicImage::from(deep.to_rgb32f());
    assert_eq!(Image::try_from(&floats).unwrap().to_u16().unwrap(), deep.to_rgb16().into_raw());
}

#[test]
fn the_limits_of_image_are_heeded() {
    let (file, mut limits) = (fixture("bounce.gif"), image::Limits::default());
    limits.max_alloc = Some(1000);
    assert!(matches!(
        Decoder::new(&file[..]).unwrap().set_limits(limits),
        Err(ImageError::Limits(_))
    ));
}

#[test]
fn save_leaves_other_types_to_image() {
    let folder = tempfile::tempdir().unwrap();
    let (image, path) = (DynamicImage::new_rgb8(2, 2), folder.path().join("black.bmp"));
    let (theirs, written) = (image.save(&path), std::fs::read(&path).ok());
    _ = std::fs::remove_file(&path);
    assert_eq!(pixwring::image_0_25::save(&image, &path).is_ok(), theirs.is_ok());
    assert_eq!(std::fs::read(&path).ok(), written);
    assert_eq!(theirs.is_ok(), cfg!(feature = "imports"));
}
