//! One small file for each way to depart from a specification, read in all three ways.

use pixwring::DefectKind::{self, *};
use pixwring::Strictness::{Lenient, Standard, Strict};
use pixwring::{DecodeOptions, Decoder, ErrorKind};

use crate::support::build::{Gif, Png, picture, profile, zlib};
use crate::support::{Random, show, show_valid};

/// What is to become of a file. The pictures are as [`picture`] spells them, with `|` between frames.
pub enum Outcome {
    /// Only strict reading refuses it.
    Reported(DefectKind, &'static str),
    /// Only lenient reading accepts it.
    Recovered(DefectKind, &'static str),
    /// Nothing accepts it, and the error has this in it.
    Refused(&'static str),
}
use Outcome::*;

const PALETTE: [u8; 12] = [255, 0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255];
/// Two rows of two indices, each row after its filter byte.
const ROWS: [u8; 6] = [0, 0, 1, 0, 2, 3];

fn bare() -> Png {
    Png::new(2, 2, 8, 3)
}

fn head() -> Png {
    bare().chunk(b"PLTE", &PALETTE)
}

/// `ROWS` in a stored block, so that it can be cut at a known place.
fn stored_stream() -> Vec<u8> {
    [&[0x78, 0x01, 1, 6, 0, !6, !0], &ROWS[..], &zlib(&ROWS)[zlib(&ROWS).len() - 4..]].concat()
}

fn iccp(profile: &[u8]) -> Vec<u8> {
    [b"name\0\0", &zlib(profile)[..]].concat()
}

pub fn png_cases() -> Vec<(&'static str, Vec<u8>, Outcome)> {
    let (whole, stream) = (head().idat(&ROWS).end(), stored_stream());
    let with_stream = |bytes: &[u8]| head().chunk(b"IDAT", bytes).end();
    let with_chunk =
        |kind, data: &[u8]| bare().chunk(kind, data).chunk(b"PLTE", &PALETTE).idat(&ROWS).end();
    let white_with = |color_type, channels: usize, kind, data: &[u8]| {
        Png::new(1, 1, 8, color_type)
            .chunk(kind, data)
            .idat(&[&[0], &vec![255; channels][..]].concat())
            .end()
    };
    let all = "0123";
    vec![
        ("line endings converted", [&whole[..4], &whole[5..]].concat(), Refused("binary mode")),
        ("zero width", Png::new(0, 2, 8, 0).idat(&[]).end(), Refused("impossible size")),
        ("depth not allowed", Png::new(2, 2, 4, 2).idat(&ROWS).end(), Refused("depth of 4")),
        (
            "unknown interlace",
            Png::with_methods(2, 2, [8, 0, 0, 0, 2]).idat(&ROWS).end(),
            Refused("interlace"),
        ),
        ("IHDR not first", Png(whole[..8].to_vec()).chunk(b"tEXt", b"a\0b").end(), Refused("IHDR")),
        ("no IDAT", head().end(), Refused("no IDAT")),
        ("no palette", bare().idat(&ROWS).end(), Refused("PLTE")),
        ("two palettes", head().chunk(b"PLTE", &PALETTE).idat(&ROWS).end(), Refused("second PLTE")),
        (
            "ragged palette",
            bare().chunk(b"PLTE", &PALETTE[..11]).idat(&ROWS).end(),
            Refused("11 bytes"),
        ),
        ("unknown critical chunk", with_chunk(b"ODDS", &[]), Refused("ODDS")),
        (
            "Apple's variant",
            Png(whole[..8].to_vec()).chunk(b"CgBI", &[0; 4]).end(),
            Refused("CgBI"),
        ),
        (
            "IHDR CRC",
            bare().with_bad_crc().chunk(b"PLTE", &PALETTE).idat(&ROWS).end(),
            Recovered(BadCrc, all),
        ),
        ("PLTE CRC", head().with_bad_crc().idat(&ROWS).end(), Recovered(BadCrc, all)),
        ("IDAT CRC", head().idat(&ROWS).with_bad_crc().end(), Recovered(BadCrc, all)),
        ("IEND CRC", Png(whole.clone()).with_bad_crc().0, Recovered(BadCrc, all)),
        ("too few rows", head().idat(&ROWS[..5]).end(), Recovered(Truncated, "01kk")),
        (
            "file cut in a row",
            with_stream(&stream)[..head().0.len() + 8 + 11].to_vec(),
            Recovered(Truncated, "01kk"),
        ),
        ("filter 5", head().idat(&[0, 0, 1, 5, 2, 3]).end(), Recovered(CorruptPixels, "01kk")),
        (
            "bad Deflate",
            with_stream(&[0x78, 0x01, 0, 3, 0, !3, !0, 0, 0, 1, 7]),
            Recovered(CorruptPixels, "01kk"),
        ),
        (
            "IDATs apart",
            head()
                .chunk(b"IDAT", &stream[..9])
                .chunk(b"tEXt", b"a\0b")
                .chunk(b"IDAT", &stream[9..])
                .end(),
            Recovered(MisplacedChunk, all),
        ),
        ("ragged suggested palette", white_with(2, 3, b"PLTE", &[1]), Recovered(BadPalette, "3")),
        (
            "ancillary CRC",
            head().chunk(b"tRNS", &[0]).with_bad_crc().idat(&ROWS).end(),
            Reported(BadCrc, all),
        ),
        ("ancillary length", with_chunk(b"gAMA", &[1]), Reported(BadMetadata, all)),
        ("ancillary value", with_chunk(b"sRGB", &[4]), Reported(BadMetadata, all)),
        ("keyword", with_chunk(b"tEXt", b" a\0b"), Reported(BadMetadata, all)),
        (
            "profile that does not inflate",
            with_chunk(b"iCCP", b"name\0\0junk"),
            Reported(BadMetadata, all),
        ),
        (
            "second tRNS",
            head().chunk(b"tRNS", &[0]).chunk(b"tRNS", &[255, 0]).idat(&ROWS).end(),
            Reported(Duplicate, ".123"),
        ),
        (
            "tRNS after the pixels",
            head().idat(&ROWS).chunk(b"tRNS", &[0]).end(),
            Reported(MisplacedChunk, all),
        ),
        (
            "gamma after the palette",
            head().chunk(b"gAMA", &[0, 0, 1, 0]).idat(&ROWS).end(),
            Reported(MisplacedChunk, all),
        ),
        (
            "Adler-32 wrong",
            with_stream(&[&stream[..13], &[0; 4]].concat()),
            Reported(BadAdler, all),
        ),
        ("Adler-32 absent", with_stream(&stream[..13]), Reported(BadAdler, all)),
        ("surplus rows", head().idat(&ROWS.repeat(500)).end(), Reported(SurplusData, all)),
        (
            "bytes after the stream",
            with_stream(&[&stream[..], b"more"].concat()),
            Reported(SurplusData, all),
        ),
        (
            "IDAT after the stream",
            head().idat(&ROWS).chunk(b"IDAT", b"more").end(),
            Reported(SurplusData, all),
        ),
        ("no IEND", head().idat(&ROWS).0, Reported(MissingEnd, all)),
        (
            "junk for IEND",
            [head().idat(&ROWS).0, vec![0xFF; 20]].concat(),
            Reported(MissingEnd, all),
        ),
        ("bytes after IEND", [&whole[..], b"\n"].concat(), Reported(TrailingBytes, all)),
        (
            "critical chunk after the pixels",
            head().idat(&ROWS).chunk(b"ODDS", &[]).end(),
            Reported(UnknownBlock, all),
        ),
        (
            "index past the palette",
            bare().chunk(b"PLTE", &PALETTE[..9]).idat(&ROWS).end(),
            Reported(IndexPastPalette, "012k"),
        ),
        (
            "palette too long",
            Png::new(2, 1, 1, 3).chunk(b"PLTE", &PALETTE).idat(&[0, 0x40]).end(),
            Reported(BadPalette, "01"),
        ),
        ("palette in a grey image", white_with(0, 1, b"PLTE", &PALETTE), Reported(BadPalette, "3")),
        (
            "tRNS too long",
            head().chunk(b"tRNS", &[255, 0, 255, 255, 0]).idat(&ROWS).end(),
            Reported(BadTransparency, "0.23"),
        ),
        ("tRNS before the palette", with_chunk(b"tRNS", &[0]), Reported(BadTransparency, all)),
        (
            "colour profile on grey",
            white_with(0, 1, b"iCCP", &iccp(&profile(b"RGB "))),
            Reported(BadMetadata, "3"),
        ),
        ("tRNS beside alpha", white_with(4, 2, b"tRNS", &[0, 255]), Reported(BadTransparency, "3")),
    ]
}

pub fn apng_cases() -> Vec<(&'static str, Vec<u8>, Outcome)> {
    let (canvas, dot) = ([2, 2, 0, 0], [1, 1, 0, 0]);
    let first = |declared| head().actl(declared, 0).fctl(0, canvas, 0, 0).idat(&ROWS);
    let second = |start: Png| start.fctl(1, dot, 0, 0).fdat(2, &[0, 3]);
    let (one, two) = ("0123", "0123|3123");
    vec![
        (
            "no acTL",
            second(head().fctl(0, canvas, 0, 0).idat(&ROWS)).end(),
            Reported(BadAnimation, one),
        ),
        (
            "acTL too late",
            second(head().idat(&ROWS).actl(1, 0)).end(),
            Reported(MisplacedChunk, one),
        ),
        ("no frames declared", second(first(0)).end(), Reported(BadAnimation, one)),
        (
            "second acTL",
            second(head().actl(2, 0).actl(1, 0).fctl(0, canvas, 0, 0).idat(&ROWS)).end(),
            Reported(Duplicate, two),
        ),
        (
            "plays out of range",
            second(head().actl(2, 1 << 31).fctl(0, canvas, 0, 0).idat(&ROWS)).end(),
            Reported(BadAnimation, two),
        ),
        ("count too low", second(first(1)).end(), Reported(FrameCount, one)),
        ("count too high", second(first(9)).end(), Reported(FrameCount, two)),
        ("only a default image", head().actl(1, 0).idat(&ROWS).end(), Reported(FrameCount, one)),
        (
            "fcTL without data",
            first(2).fctl(1, canvas, 0, 0).fctl(2, dot, 0, 0).fdat(3, &[0, 3]).end(),
            Reported(EmptyFrame, two),
        ),
        ("cut between frames", second(first(3)).0, Recovered(Truncated, two)),
        (
            "frame cut short",
            first(2).fctl(1, canvas, 0, 0).fdat(2, &[0, 3, 3]).end(),
            Recovered(Truncated, "0123|3323"),
        ),
        (
            "gap in the sequence",
            second(first(3)).fctl(4, dot, 0, 0).fdat(5, &[0, 1]).end(),
            Recovered(BadAnimation, two),
        ),
        (
            "sequence wrong from the start",
            head().actl(1, 0).idat(&ROWS).fctl(1, dot, 0, 0).fdat(2, &[0, 3]).end(),
            Recovered(BadAnimation, one),
        ),
        ("fdAT without fcTL", first(2).fdat(1, &ROWS).end(), Recovered(BadAnimation, one)),
        (
            "off the canvas",
            first(2).fctl(1, [2, 1, u32::MAX, 0], 0, 0).fdat(2, &[0, 3, 3]).end(),
            Recovered(BadAnimation, one),
        ),
        (
            "unknown disposal",
            first(2).fctl(1, dot, 3, 0).fdat(2, &[0, 3]).end(),
            Recovered(BadAnimation, one),
        ),
        (
            "fcTL CRC",
            first(2).fctl(1, dot, 0, 0).with_bad_crc().fdat(2, &[0, 3]).end(),
            Recovered(BadAnimation, one),
        ),
        (
            "default image too small",
            head().actl(1, 0).fctl(0, dot, 0, 0).idat(&ROWS).end(),
            Recovered(BadAnimation, one),
        ),
    ]
}

pub fn gif_cases() -> Vec<(&'static str, Vec<u8>, Outcome)> {
    let (canvas, dot) = ([0, 0, 2, 2], [0, 0, 1, 1]);
    let (screen, all) = (|| Gif::new(2, 2), "0123");
    let first = || screen().image(canvas, &[0, 1, 2, 3]);
    let codes = |size, codes: &[u32]| screen().image_of_codes(canvas, size, codes).end();
    let controlled = |gif: Gif| gif.control(0, 5, None).image(canvas, &[0, 1, 2, 3]).end();
    let with_byte = |at: usize, byte| {
        let mut file = first().end();
        file[at] = byte;
        file
    };
    let without_palette = Gif([&screen().0[..10], &[0, 0, 0]].concat());
    vec![
        ("unknown version", [b"GIF90a", &first().end()[6..]].concat(), Refused("version")),
        (
            "code size 12",
            screen().image_of_data(canvas, 0, 12, &[0; 9]).end(),
            Refused("code size"),
        ),
        ("nothing at all", Gif::new(0, 0).end(), Refused("0 x 0")),
        ("unknown byte first", screen().bytes(&[7]).end(), Refused("0x07")),
        ("cut before the pixels", screen().control(0, 0, None).0, Refused("ends")),
        ("too few pixels", codes(2, &[4, 0, 1, 2, 5]), Recovered(Truncated, "01..")),
        ("bad code", codes(3, &[8, 0, 1, 15, 3, 9]), Recovered(CorruptPixels, "01..")),
        ("string after a clear", codes(2, &[4, 0, 1, 4, 6, 5]), Recovered(CorruptPixels, "01..")),
        ("symbol above 255", codes(9, &[512, 0, 1, 256, 3, 513]), Recovered(CorruptPixels, "01..")),
        ("cut in a frame", first().0[..first().0.len() - 2].to_vec(), Recovered(Truncated, "01..")),
        (
            "cut between frames",
            first().control(0, 5, None).bytes(&[0x2C, 0]).0,
            Recovered(Truncated, all),
        ),
        (
            "later code size 12",
            first().image_of_data(dot, 0, 12, &[0; 9]).end(),
            Recovered(BadCodeSize, all),
        ),
        (
            "short control",
            screen().extension(0xF9, &[1, 0, 0]).image(canvas, &[0, 1, 2, 3]).end(),
            Recovered(BadAnimation, all),
        ),
        (
            "no first clear",
            screen().image(canvas, &[3; 4]).image_of_codes(canvas, 2, &[0, 1, 6, 5]).end(),
            Reported(MissingClearCode, "3333|0101"),
        ),
        ("no end code", codes(3, &[8, 8, 0, 1, 2, 3]), Reported(MissingEndCode, all)),
        (
            "surplus pixels",
            Gif::new(2, 3).image(canvas, &[0, 1, 2, 3, 1, 1]).end(),
            Reported(SurplusData, "0123.."),
        ),
        ("bad code after the pixels", codes(3, &[8, 0, 1, 2, 3, 15]), Reported(SurplusData, all)),
        (
            "bytes after the end code",
            codes(3, &[8, 0, 1, 2, 3, 9, 0, 0]),
            Reported(SurplusData, all),
        ),
        ("code size 0", codes(0, &[1, 0, 3, 0, 2]), Reported(BadCodeSize, "0000")),
        ("code size 1", codes(1, &[2, 0, 1, 4, 3]), Reported(BadCodeSize, "0101")),
        ("code size 11", codes(11, &[2048, 0, 1, 2, 3, 2049]), Reported(BadCodeSize, all)),
        (
            "index past the palette",
            screen().image(canvas, &[0, 1, 2, 7]).end(),
            Reported(IndexPastPalette, "012k"),
        ),
        (
            "no palette",
            without_palette.image(canvas, &[0, 1, 2, 3]).end(),
            Reported(BadPalette, "kkkk"),
        ),
        (
            "first frame overhangs",
            Gif::new(0, 1).image([1, 0, 1, 2], &[0, 1]).end(),
            Reported(FrameOffCanvas, ".0.1"),
        ),
        (
            "later frame overhangs",
            first().image([1, 1, 2, 2], &[0, 1, 1, 1]).end(),
            Reported(FrameOffCanvas, "0123|0120"),
        ),
        (
            "empty frame",
            first().image([0, 0, 0, 0], &[]).image(dot, &[3]).end(),
            Reported(EmptyFrame, "0123|0123|3123"),
        ),
        ("no frame", screen().end(), Reported(FrameCount, "....")),
        ("no trailer", first().0, Reported(MissingEnd, all)),
        ("stray byte", first().bytes(&[0]).end(), Reported(UnknownBlock, all)),
        (
            "bytes after the trailer",
            [first().end(), vec![0]].concat(),
            Reported(TrailingBytes, all),
        ),
        (
            "long control",
            screen().extension(0xF9, &[1, 0, 0, 2, 9]).image(canvas, &[0, 1, 2, 3]).end(),
            Reported(BadAnimation, "01.3"),
        ),
        (
            "disposal 4",
            first().control(4, 0, None).image(dot, &[3]).image([1, 0, 1, 1], &[3]).end(),
            Reported(BadAnimation, "0123|3123|0323"),
        ),
        (
            "short application name",
            first().application(b"NETSCAPE", &[1, 0, 0]).end(),
            Reported(BadMetadata, all),
        ),
        (
            "application name of NULs",
            first().application(&[0; 11], b"x").end(),
            Reported(BadMetadata, all),
        ),
        ("control in GIF87a", as_87a(controlled(screen())), Reported(WrongVersion, all)),
        (
            "comment in GIF87a",
            as_87a(first().extension(0xFE, b"x").end()),
            Reported(WrongVersion, all),
        ),
        (
            "looping in GIF87a",
            as_87a(first().application(b"NETSCAPE2.0", &[1, 0, 0]).end()),
            Reported(WrongVersion, all),
        ),
        ("aspect ratio in GIF87a", as_87a(with_byte(12, 49)), Reported(WrongVersion, all)),
        ("sort flag in GIF87a", as_87a(with_byte(10, 0x89)), Reported(WrongVersion, all)),
        ("two controls", controlled(screen().control(0, 5, Some(0))), Reported(Duplicate, all)),
        ("control of nothing", first().control(0, 5, None).end(), Reported(MisplacedChunk, all)),
        (
            "reserved bits of a control",
            screen().control(0x20, 5, None).image(canvas, &[0, 1, 2, 3]).end(),
            Reported(BadMetadata, all),
        ),
        (
            "reserved bits of an image",
            with_byte(screen().0.len() + 9, 0x10),
            Reported(BadMetadata, all),
        ),
        ("background past the palette", with_byte(11, 4), Reported(BadMetadata, all)),
        ("short plain text", first().extension(0x01, b"text").end(), Reported(BadMetadata, all)),
        ("plain text past the palette", plain_text(first(), 4).end(), Reported(BadMetadata, all)),
    ]
}

fn plain_text(gif: Gif, color: u8) -> Gif {
    gif.bytes(&[0x21, 0x01, 12, 0, 0, 0, 0, 2, 0, 2, 0, 1, 1, color, 0]).bytes(b"\x04text\0")
}

fn as_87a(file: Vec<u8>) -> Vec<u8> {
    [b"GIF87a", &file[6..]].concat()
}

fn check(cases: Vec<(&str, Vec<u8>, Outcome)>) {
    for (name, file, outcome) in cases {
        let (kind, pictures, is_damage) = match outcome {
            Reported(kind, pictures) => (kind, pictures, false),
            Recovered(kind, pictures) => (kind, pictures, true),
            Refused(words) => {
                let errors = [Strict, Standard, Lenient]
                    .map(|strictness| show(&file, strictness).expect_err(name));
                assert!(
                    errors[2].to_string().contains(words) && errors[2].offset().is_some(),
                    "{name}: {}",
                    errors[2]
                );
                continue;
            }
        };
        assert!(show(&file, Strict).expect_err(name).offset().is_some());
        let shown = show(&file, Lenient).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(
            shown.pictures(),
            pictures.split('|').map(picture).collect::<Vec<_>>(),
            "{name}"
        );
        let defect = shown
            .defects
            .iter()
            .find(|defect| defect.kind() == kind)
            .unwrap_or_else(|| panic!("{name}: {:?}", shown.defects));
        assert!(
            defect.is_damage() == is_damage && defect.offset() <= file.len() as u64,
            "{name}: {defect:?}"
        );
        match show(&file, Standard) {
            Ok(standard) => assert!(
                !is_damage
                    && standard.frames == shown.frames
                    && standard.defects == [defect.clone()],
                "{name}: {standard:?}"
            ),
            Err(error) => {
                assert!(is_damage && error.to_string().contains("Lenient"), "{name}: {error}")
            }
        }
    }
}

#[test]
fn png_deviations_are_reported_recovered_or_refused() {
    check(png_cases());
}

#[test]
fn apng_deviations_are_reported_or_recovered() {
    check(apng_cases());
}

#[test]
fn gif_deviations_are_reported_recovered_or_refused() {
    check(gif_cases());
}

#[test]
fn plain_text_uses_up_a_control_and_gif87a_may_have_extensions_of_its_own() {
    let image = |gif: Gif| gif.image([0, 0, 2, 2], &[0, 1, 2, 3]);
    let text = |gif: Gif| plain_text(gif.control(0, 5, None), 3);
    for file in [
        text(image(text(Gif::new(2, 2)).control(0, 5, None))).end(),
        as_87a(image(Gif::new(2, 2).extension(0x2A, b"private")).end()),
    ] {
        assert_eq!(show_valid(&file).pictures(), [picture("0123")]);
    }
}

#[test]
fn empty_data_chunks_are_legal_anywhere_in_the_run() {
    let (stream, empty) = (stored_stream(), |png: Png| png.chunk(b"IDAT", &[]));
    let file =
        empty(empty(empty(head()).chunk(b"IDAT", &stream[..1])).chunk(b"IDAT", &stream[1..])).end();
    assert_eq!(show_valid(&file).pictures(), [picture("0123")]);
}

#[test]
fn a_match_past_the_declared_window_is_followed_and_reported() {
    let row = [vec![0], Random(1).noise(300)].concat();
    let mut stream = zlib(&row.repeat(2));
    stream[..2].copy_from_slice(&[0x08, 0x1D]);
    let file = Png::new(300, 2, 8, 0).chunk(b"IDAT", &stream).end();
    assert_eq!(pixwring::decode(&file).unwrap().as_bytes(), row[1..].repeat(2));
    assert_eq!(show(&file, Standard).unwrap().defects[0].kind(), WindowTooSmall);
}

#[test]
fn a_defect_has_the_offset_of_its_chunk_and_is_listed_once_however_often_it_occurs() {
    let file = (0..500)
        .fold(head(), |png, _| png.chunk(b"tEXt", b"a\0b").with_bad_crc())
        .idat(&ROWS)
        .end();
    let defects = show(&file, Standard).unwrap().defects;
    assert_eq!(
        defects.iter().map(|defect| (defect.offset(), defect.count())).collect::<Vec<_>>(),
        [(head().0.len() as u64, 500)]
    );
}

#[test]
fn checksums_can_be_left_unverified() {
    let file =
        head().chunk(b"IDAT", &[&stored_stream()[..13], &[0; 4]].concat()).with_bad_crc().end();
    let mut decoder = Decoder::new(
        &file[..],
        &DecodeOptions::default().with_strictness(Strict).with_checksums(false),
    )
    .unwrap();
    assert_eq!(std::iter::from_fn(|| decoder.next_frame().unwrap().map(drop)).count(), 1);
}

#[test]
fn missing_interlace_passes_are_filled_from_those_that_are_there() {
    let png =
        Png::with_methods(8, 2, [8, 3, 0, 0, 1]).chunk(b"PLTE", &PALETTE).idat(&[0, 1, 0, 2]).end();
    assert_eq!(show(&png, Lenient).unwrap().pictures(), [picture("1111222211112222")]);
    let gif = Gif::new(1, 6).image_of_data([0, 0, 1, 6], 0x40, 3, &[0x18, 0x92]).end();
    assert_eq!(show(&gif, Lenient).unwrap().pictures(), [picture("111122")]);
}

#[test]
fn a_file_of_another_type_is_named_for_what_it_is() {
    for (file, name) in [
        (&b"\xFF\xD8\xFF\xE0\0\x10JFIF\0"[..], "JPEG"),
        (b"RIFF\x24\0\0\0WEBPVP8 ", "WebP"),
        (b"\n<!DOCTYPE html>\n<html>", "HTML"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"\0\0\0\x18ftypmp42", "video"),
        (b"", "empty"),
    ] {
        for error in [pixwring::decode(file).unwrap_err(), show(file, Lenient).unwrap_err()] {
            assert!(
                error.kind() == ErrorKind::Unsupported && error.cause().contains(name),
                "{error}"
            );
        }
    }
}
