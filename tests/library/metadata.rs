//! Metadata is read, kept and written, and stays true.

use std::io::Cursor;

use pixwring::{Decoder, ErrorKind, ImageView, Metadata, PixelFormat, gif};

use crate::support::build::{Gif, Png, chunk_names, chunks, profile, zlib};
use crate::support::show_valid;

fn metadata_of(file: &[u8]) -> Metadata {
    let mut decoder =
        Decoder::new(file, &crate::support::options(pixwring::Strictness::Strict)).unwrap();
    while decoder.next_rows().unwrap().is_some() {}
    decoder.metadata().clone()
}

fn laden_png() -> Vec<u8> {
    Png::new(1, 1, 8, 2)
        .chunk(b"iCCP", &[&b"Display\0\0"[..], &zlib(&profile(b"RGB "))].concat())
        .chunk(b"gAMA", &45455u32.to_be_bytes())
        .chunk(b"cHRM", &[1; 32])
        .chunk(b"cICP", &[9, 16, 0, 1])
        .chunk(b"mDCV", &[2; 24])
        .chunk(b"cLLI", &[3; 8])
        .chunk(b"sBIT", &[5, 6, 5])
        .chunk(b"pHYs", &[0, 0, 0x2E, 0x23, 0, 0, 0x2E, 0x23, 1])
        .chunk(b"eXIf", b"MM\0*\0\0\0\x08\0\0")
        .chunk(b"tEXt", b"Title\0Caf\xe9")
        .chunk(b"iTXt", "Title\0\0\0ja\0題\0喫茶店".as_bytes())
        .chunk(b"prVt", b"early")
        .chunk(b"prVT", b"about the pixel data")
        .idat(&[0, 1, 2, 3])
        .chunk(b"zTXt", &[&b"Comment\0\0"[..], &zlib(b"late")].concat())
        .chunk(b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0<x/>")
        .chunk(b"tIME", &[7, 234, 12, 25, 1, 2, 3])
        .chunk(b"prVt", b"late")
        .end()
}

#[test]
fn png_metadata_has_typed_views() {
    let metadata = metadata_of(&laden_png());
    let texts: Vec<_> =
        metadata.texts().map(|text| (text.keyword(), text.text(), text.language())).collect();
    assert_eq!(
        texts,
        [("Title", "Café", None), ("Title", "喫茶店", Some("ja")), ("Comment", "late", None)]
    );
    assert_eq!(
        (metadata.icc_profile(), metadata.xmp()),
        (Some(&profile(b"RGB ")[..]), Some(&b"<x/>"[..]))
    );
    assert_eq!(
        (metadata.gamma(), metadata.cicp(), metadata.exif().map(<[u8]>::len)),
        (Some(0.45455), Some([9, 16, 0, 1]), Some(10))
    );
    assert_eq!(
        metadata.dpi().map(|(across, down)| (across.round(), down.round())),
        Some((300.0, 300.0))
    );
}

#[test]
fn every_chunk_that_is_safe_to_copy_keeps_its_bytes_and_its_side_of_the_pixels() {
    let original = laden_png();
    let again =
        pixwring::png::Document::decode(&original).unwrap().encode(&Default::default()).unwrap();
    let expected: Vec<_> =
        chunks(&original).into_iter().filter(|chunk| chunk.0 != "prVT").collect();
    for ((name, ours), (their_name, theirs)) in chunks(&again).iter().zip(&expected) {
        assert!(
            name == their_name && (ours == theirs || ["iCCP", "zTXt", "IDAT"].contains(&&name[..])),
            "{name} for {their_name}"
        );
    }
    let mut peer = png::Decoder::new(Cursor::new(&again)).read_info().unwrap();
    peer.finish().unwrap();
    assert_eq!(peer.info().icc_profile.as_deref(), Some(&profile(b"RGB ")[..]));
    assert_eq!(peer.info().compressed_latin1_text[0].get_text().unwrap(), "late");
}

#[test]
fn what_would_be_untrue_of_other_pixels_is_left_out() {
    let options = pixwring::png::EncodeOptions::default().with_metadata(metadata_of(&laden_png()));
    let gray =
        pixwring::png::encode(ImageView::new(1, 1, PixelFormat::Gray8, &[0]).unwrap(), &options)
            .unwrap();
    let names = chunk_names(&gray);
    assert!(
        !names.contains(&"iCCP".into())
            && !names.contains(&"sBIT".into())
            && names.contains(&"gAMA".into())
    );
    assert!(show_valid(&gray).defects.is_empty());
}

#[test]
fn text_goes_in_the_simplest_chunk_that_holds_it_and_nonsense_is_refused() {
    let encode = |metadata| {
        pixwring::png::encode(
            ImageView::new(1, 1, PixelFormat::Gray8, &[0])?,
            &pixwring::png::EncodeOptions::default().with_metadata(metadata),
        )
    };
    for (text, chunk) in
        [("Grüße".to_owned(), "tEXt"), ("long ".repeat(500), "zTXt"), ("Привет".into(), "iTXt")]
    {
        let file = encode(
            Metadata::default()
                .with_text("Title", "replaced")
                .unwrap()
                .with_text("Title", &text)
                .unwrap(),
        )
        .unwrap();
        assert_eq!(chunk_names(&file), ["IHDR", chunk, "IDAT", "IEND"]);
        assert_eq!(metadata_of(&file).texts().next().unwrap().text(), text);
    }
    for (keyword, text) in [("", "a"), ("two  spaces", "a"), ("題", "a"), ("Title", "a\0b")] {
        assert!(Metadata::default().with_text(keyword, text).is_err());
    }
    for (kind, data) in
        [(b"sRGB", vec![9]), (b"IDAT", vec![]), (b"tRNS", vec![0, 0]), (b"a\0bc", vec![])]
    {
        assert_eq!(
            encode(Metadata::default().with_chunk(*kind, data)).unwrap_err().kind(),
            ErrorKind::Argument
        );
    }
    assert!(
        [0.0, -1.0, f64::NAN, 1e12]
            .iter()
            .all(|&dpi| Metadata::default().with_dpi(dpi, 72.0).is_err())
    );
}

#[test]
fn gif_keeps_comments_xmp_profiles_and_extensions_that_it_does_not_know() {
    let (packet, ramp) = (
        "<x:xmpmeta>…</x:xmpmeta>".repeat(30),
        [&[1][..], &(0..=255).rev().collect::<Vec<u8>>(), &[0]].concat(),
    );
    let start =
        Gif::new(1, 1).bytes(b"\x21\xFF\x0bXMP DataXMP").bytes(packet.as_bytes()).bytes(&ramp);
    let original = start
        .application(b"ICCRGBG1012", &profile(b"RGB "))
        .application(b"SOMEBODY1.0", b"theirs")
        .image([0, 0, 1, 1], &[0])
        .extension(0xFE, b"any\0\xFFbytes")
        .end();
    let metadata = metadata_of(&original);
    assert_eq!(
        (metadata.xmp(), metadata.icc_profile()),
        (Some(packet.as_bytes()), Some(&profile(b"RGB ")[..]))
    );
    assert_eq!(metadata.comments().collect::<Vec<_>>(), [b"any\0\xFFbytes"]);
    let again = gif::Document::decode(&original).unwrap().encode(&Default::default()).unwrap();
    assert_eq!(metadata_of(&again), metadata);
    assert!(again.windows(18).any(|window| window == b"SOMEBODY1.0\x06theirs"));
}
