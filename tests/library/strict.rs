//! What a PNG's metadata chunks may hold: each breach is refused by a strict read, reported by a standard
//! one, and absent from what we then write.

use pixwring::DefectKind::{self, BadMetadata, Duplicate};
use pixwring::Strictness::{Standard, Strict};
use pixwring::png::{self, Document};

use crate::support::build::{Png, profile, zlib};
use crate::support::{options, show, show_valid};

type Chunk = (&'static [u8; 4], Vec<u8>);

/// The narrowest that a stereo pair can be.
const WIDTH: usize = 9;

fn chunk(kind: &'static [u8; 4], data: &[u8]) -> Chunk {
    (kind, data.into())
}

fn numbers(kind: &'static [u8; 4], numbers: &[u32]) -> Chunk {
    (kind, numbers.iter().flat_map(|number| number.to_be_bytes()).collect())
}

fn iccp(profile: &[u8]) -> Chunk {
    (b"iCCP", [b"name\0\0", &zlib(profile)[..]].concat())
}

/// A calibration of the samples from 0 to `highest`.
fn pcal(highest: u8, equation: u8, count: u8, texts: &[u8]) -> Chunk {
    (b"pCAL", [b"name\0\0\0\0\0\0\0\0", &[highest, equation, count][..], texts].concat())
}

fn image_with(width: usize, chunks: &[Chunk]) -> Vec<u8> {
    let head = Png::new(width as u32, 1, 8, 2);
    let head = chunks.iter().fold(head, |png, (kind, data)| png.chunk(kind, data));
    head.idat(&[vec![0], vec![200; 3 * width]].concat()).end()
}

fn read(chunks: &[Chunk]) -> Document {
    Document::decode(&image_with(WIDTH, chunks)).unwrap()
}

/// Each file's last chunk is the one at fault.
fn breaches() -> Vec<(Vec<Chunk>, DefectKind)> {
    let rgb = profile(b"RGB ");
    let changed = |at: usize, byte| iccp(&[&rgb[..at], &[byte], &rgb[at + 1..]].concat());
    let alone = [
        chunk(b"iTXt", b"k\0\0\0not a tag!\0\0text"),
        chunk(b"iTXt", b"k\0\0\0en_US\0\0text"),
        chunk(b"iTXt", b"k\0\0\x07\0\0text"),
        chunk(b"iTXt", &[b"k\0\x01\0\0\0", &zlib(b"text")[..], b"more"].concat()),
        chunk(b"zTXt", &[b"k\0\0", &zlib(b"text")[..], b"\0"].concat()),
        iccp(b"hello"),
        iccp(&rgb[..rgb.len() - 1]),
        iccp(&[&rgb[..], &[0; 4]].concat()),
        // The signature, the number of tags, and the length of a tag.
        changed(36, b'x'),
        changed(128, 0xFF),
        changed(141, 1),
        iccp(&profile(b"GRAY")),
        iccp(&profile(b"CMYK")),
        iccp(&profile(b"Lab ")),
        chunk(b"mDCV", &[0; 24]),
        numbers(b"cLLI", &[1 << 31, 0]),
        chunk(b"sPLT", b"a\0\x08rgba\0\x01RGBA\0\x02"),
        chunk(b"eXIf", b"MM\0*"),
        chunk(b"eXIf", b"II*\0\xff\0\0\0\0\0"),
        chunk(b"oFFs", &[0; 8]),
        chunk(b"oFFs", &[0, 0, 0, 0, 0, 0, 0, 0, 2]),
        chunk(b"oFFs", &[0x80, 0, 0, 0, 0, 0, 0, 0, 0]),
        chunk(b"sCAL", b"\x031\x001"),
        chunk(b"sCAL", b"\x011"),
        chunk(b"sCAL", b"\x01-1\x001"),
        chunk(b"sCAL", b"\x011\x000.0e5"),
        chunk(b"sCAL", b"\x011,5\x001"),
        chunk(b"sCAL", b"\x011\x001\0"),
        pcal(0, 0, 2, b"K\x000\x001"),
        pcal(255, 4, 2, b"K\x000\x001"),
        pcal(255, 1, 2, b"K\x000\x001"),
        pcal(255, 0, 2, b"K\x000"),
        pcal(255, 0, 2, b"K\x000\0inf"),
        chunk(b"sTER", &[2]),
        chunk(b"gIFg", &[0; 3]),
        chunk(b"gIFx", b"NETSCAPE"),
        chunk(b"gIFx", &[0; 11]),
    ];
    let (srgb, palette) = (chunk(b"sRGB", &[0]), chunk(b"sPLT", b"a\0\x08rgba\0\x01"));
    let mut breaches = Vec::from(alone.map(|chunk| (vec![chunk], BadMetadata)));
    breaches.extend([
        (vec![srgb.clone(), numbers(b"gAMA", &[100_000])], BadMetadata),
        (vec![srgb, numbers(b"cHRM", &[31270; 8])], BadMetadata),
        (vec![chunk(b"cICP", &[9, 16, 0, 1]), chunk(b"mDCV", &[0xFF; 24])], BadMetadata),
        (vec![palette.clone(), palette], Duplicate),
    ]);
    breaches
}

#[test]
fn a_strict_read_refuses_each_breach_and_a_standard_one_reports_it_and_shows_the_same() {
    let plain = show_valid(&image_with(WIDTH, &[]));
    for (chunks, kind) in breaches() {
        let file = image_with(WIDTH, &chunks);
        let before: usize = chunks[..chunks.len() - 1].iter().map(|chunk| 12 + chunk.1.len()).sum();
        let offset = 33 + before as u64;
        let shown = show(&file, Standard).unwrap();
        let defects: Vec<_> = shown.defects.iter().map(|one| (one.kind(), one.offset())).collect();
        assert_eq!(defects, [(kind, offset)], "{chunks:?}");
        assert_eq!(shown.frames, plain.frames);
        assert_eq!(show(&file, Strict).unwrap_err().offset(), Some(offset));
        assert_eq!(png::decode_with(&file, &options(Strict)).unwrap_err().offset(), Some(offset));
    }
    let narrow = image_with(WIDTH - 1, &[chunk(b"sTER", &[0])]);
    assert!(show(&narrow, Strict).unwrap_err().cause().contains("stereo"));
}

#[test]
fn a_document_with_a_breach_is_written_with_all_that_could_be_read() {
    for (chunks, _) in breaches() {
        let document = read(&chunks);
        let again = Document::decode(&document.encode(&Default::default()).unwrap()).unwrap();
        let [old, new] = [&document, &again].map(Document::metadata);
        assert!(old.chunks().eq(new.chunks()) && old.texts().eq(new.texts()), "{chunks:?}");
        assert!(again.defects().len() <= 1, "{chunks:?}");
    }
}

#[test]
fn a_registered_extension_comes_once_and_before_the_pixels() {
    let calibration = pcal(255, 0, 2, b"K\x000\x001");
    for own in
        [chunk(b"oFFs", &[0; 9]), chunk(b"sCAL", b"\x011\x001"), calibration, chunk(b"sTER", &[0])]
    {
        let late = Png::new(WIDTH as u32, 1, 8, 0).idat(&[0; WIDTH + 1]).chunk(own.0, &own.1).end();
        let twice = image_with(WIDTH, &[own.clone(), own]);
        for (file, kind) in [(late, DefectKind::MisplacedChunk), (twice, Duplicate)] {
            assert_eq!(show(&file, Standard).unwrap().defects[0].kind(), kind);
            assert!(show(&file, Strict).is_err());
        }
    }
}

#[test]
fn what_a_viewer_can_use_of_a_chunk_at_fault_is_kept() {
    let document = read(&[
        chunk(b"iTXt", b"k\0\0\x07en_US\0\0one"),
        chunk(b"iTXt", b"k\0\0\0not a tag!\0\0two"),
        chunk(b"zTXt", &[b"k\0\0", &zlib(b"three")[..], b"\0"].concat()),
        chunk(b"sPLT", b"a\0\x08rgba\0\x01RGBA\0\x02"),
        iccp(&profile(b"GRAY")),
    ]);
    let metadata = document.metadata();
    let texts: Vec<_> = metadata.texts().map(|text| (text.text(), text.language())).collect();
    assert_eq!(texts, [("one", Some("en-US")), ("two", None), ("three", None)]);
    assert_eq!(metadata.chunk(b"sPLT").unwrap(), b"a\0\x08RGBA\0\x02rgba\0\x01");
    assert_eq!(metadata.icc_profile().unwrap(), profile(b"GRAY"));
}

#[test]
fn the_same_chunks_pass_where_they_follow_the_rules() {
    let chunks = [
        iccp(&profile(b"RGB ")),
        chunk(b"mDCV", &[0; 24]),
        chunk(b"cICP", &[9, 16, 0, 1]),
        numbers(b"gAMA", &[45000]),
        numbers(b"cHRM", &[31269, 32899, 63999, 33001, 30000, 60000, 15000, 5999]),
        chunk(b"sRGB", &[0]),
        chunk(b"iTXt", b"k\0\0\0zh-Hans-CN\0\0text"),
        chunk(b"sPLT", b"a\0\x08rgba\0\x02RGBA\0\x02"),
        chunk(b"sPLT", b"A\0\x10"),
        chunk(b"eXIf", b"II*\0\x08\0\0\0\0\0\0\0\0\0"),
        chunk(b"oFFs", &[0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 9, 1]),
        chunk(b"sCAL", b"\x02+.5\x001.E-400"),
        pcal(255, 3, 4, b"\xb0 C\x000\x001e-30\x00-280.\x0032767"),
        chunk(b"sTER", &[1]),
        chunk(b"gIFg", &[2, 1, 0, 10]),
        chunk(b"gIFx", b"NETSCAPE2.0\x01\0\0"),
    ];
    let document = read(&chunks);
    assert_eq!(document.defects(), []);
    assert_eq!(document.metadata().chunks().count(), chunks.len() - 2);
}

#[cfg(feature = "jobs")]
#[test]
fn converting_a_file_with_a_breach_passes_on_none_but_those_of_metadata_that_it_keeps() {
    use pixwring::convert::{OutputOptions, OutputType, convert};

    let pngs = breaches().into_iter().map(|(chunks, _)| image_with(WIDTH, &chunks));
    let gifs = crate::tolerance::gif_cases().into_iter().map(|(_, file, _)| file);
    for file in pngs.chain(gifs.filter(|file| show(file, Standard).is_ok())) {
        for output_type in [OutputType::Png, OutputType::Gif] {
            let (input, mut written) =
                (pixwring::Input::from_bytes("in", file.clone()), Vec::new());
            convert([input], &Default::default(), &OutputOptions::new(output_type), &mut written)
                .unwrap();
            let mut defects = show(&written, Standard).unwrap().defects;
            if output_type == OutputType::Png && file.starts_with(b"\x89PNG") {
                let own = show(&file, Standard).unwrap().defects;
                defects.retain(|defect| {
                    defect.message().contains("ignored")
                        || !own.iter().any(|own| own.message() == defect.message())
                });
            }
            assert_eq!(defects, [], "{output_type:?} of {}", file.escape_ascii());
        }
    }
}

#[cfg(feature = "jobs")]
#[test]
fn a_breach_does_not_stop_the_optimiser() {
    for (chunks, _) in breaches() {
        let file = image_with(16 * WIDTH, &chunks);
        let result = pixwring::optimize::optimize(&file, &Default::default()).unwrap();
        let is_held_back = |warning: &String| warning.contains("defect");
        assert!(!result.warnings.iter().any(is_held_back), "{chunks:?}: {:?}", result.warnings);
        assert_eq!(result.defects.len(), 1, "{chunks:?}");
    }
}
