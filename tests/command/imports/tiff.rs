//! The tags that change what a TIFF's samples mean.

use std::collections::BTreeMap;

use super::samples;
use crate::Folder;
use crate::support::Random;
use crate::support::build::{chunk_names, zlib};

const SUBFILE_TYPE: u16 = 254;
const BITS: u16 = 258;
const COMPRESSION: u16 = 259;
const PHOTOMETRIC: u16 = 262;
const FILL_ORDER: u16 = 266;
pub const ORIENTATION: u16 = 274;
const SAMPLES: u16 = 277;
const PLANAR: u16 = 284;
const PREDICTOR: u16 = 317;
const TILE_WIDTH: u16 = 322;
const TILE_LENGTH: u16 = 323;
const INK_SET: u16 = 332;
const EXTRA_SAMPLES: u16 = 338;
const SAMPLE_FORMAT: u16 = 339;

/// One image of a little-endian TIFF.
#[derive(Clone)]
pub struct Page {
    /// The type, the count and the bytes of each tag.
    tags: BTreeMap<u16, (u16, usize, Vec<u8>)>,
    chunks: Vec<Vec<u8>>,
}

impl Page {
    /// One strip of 8-bit RGB, until tags say otherwise.
    pub fn new(width: u16, height: u16, strip: &[u8]) -> Self {
        let page = Self { tags: BTreeMap::new(), chunks: vec![strip.into()] };
        page.with(256, width).with(257, height).with(BITS, 8).with(PHOTOMETRIC, 2).with(SAMPLES, 3)
    }

    pub fn with(self, tag: u16, value: u16) -> Self {
        self.with_bytes(tag, 3, 1, &value.to_le_bytes())
    }

    pub fn with_bytes(mut self, tag: u16, kind: u16, count: usize, bytes: &[u8]) -> Self {
        self.tags.insert(tag, (kind, count, bytes.into()));
        self
    }

    fn gray(self) -> Self {
        self.with(PHOTOMETRIC, 1).with(SAMPLES, 1)
    }

    pub fn file(self) -> Vec<u8> {
        file(&[self], false)
    }
}

fn file(pages: &[Page], is_big: bool) -> Vec<u8> {
    let (mut file, word) =
        if is_big { (b"II+\0\x08\0\0\0".to_vec(), 8) } else { (b"II*\0".to_vec(), 4) };
    let number = |value: usize, len: usize| (value as u64).to_le_bytes()[..len].to_vec();
    let mut link = file.len();
    file.extend(number(0, word));
    for page in pages {
        let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
        for chunk in &page.chunks {
            offsets.extend(number(file.len(), 4));
            lengths.extend(number(chunk.len(), 4));
            file.extend(chunk);
        }
        let tags = if page.tags.contains_key(&TILE_WIDTH) { [324, 325] } else { [273, 279] };
        let count = page.chunks.len();
        let page = page.clone().with_bytes(tags[0], 4, count, &offsets);
        let page = page.with_bytes(tags[1], 4, count, &lengths);
        let mut directory = number(page.tags.len(), if is_big { 8 } else { 2 });
        for (tag, (kind, count, mut value)) in page.tags {
            if value.len() > word {
                let offset = number(file.len(), word);
                file.extend(std::mem::replace(&mut value, offset));
            }
            value.resize(word, 0);
            directory.extend([tag, kind].map(u16::to_le_bytes).concat());
            directory.extend([number(count, word), value].concat());
        }
        let start = number(file.len(), word);
        file[link..link + word].copy_from_slice(&start);
        file.extend(directory);
        link = file.len();
        file.extend(number(0, word));
    }
    file
}

/// Checks that a loss is named in a warning and refused by `--exact`, and returns the samples.
#[track_caller]
fn samples_despite(file: &[u8], loss: &str) -> Vec<u8> {
    let folder = Folder::new();
    folder.pipe(file, "convert - --exact -o out.png").ends(3, &[loss]);
    folder.pipe(file, "convert - --pixels same --to raw -o -").ends(0, &["warning", loss]).stdout
}

#[test]
fn planes_in_tiles_that_overhang_the_picture_are_put_together() {
    let (width, height) = (20, 18);
    let rgb = Random(1).noise(width * height * 3);
    let mut page =
        Page::new(20, 18, &[]).with(PLANAR, 2).with(TILE_WIDTH, 16).with(TILE_LENGTH, 16);
    let tile = |index: usize| {
        let (plane, top, left) = (index / 4, index / 2 % 2 * 16, index % 2 * 16);
        let sample = |at: usize| rgb.get(((top + at / 16) * width + left + at % 16) * 3 + plane);
        (0..16 * 16).map(|at| sample(at).copied().unwrap_or(0)).collect()
    };
    page.chunks = (0..12).map(tile).collect();
    assert!(samples(&page.file()) == rgb);
}

#[test]
fn associated_alpha_is_divided_out() {
    let rgba =
        |pixel: &[u8], kind| Page::new(1, 1, pixel).with(SAMPLES, 4).with(EXTRA_SAMPLES, kind);
    assert_eq!(samples(&rgba(&[128, 32, 0, 128], 1).file()), [255, 64, 0, 128]);
    assert_eq!(samples(&rgba(&[128, 32, 0, 128], 2).file()), [128, 32, 0, 128]);
    assert_eq!(samples(&rgba(&[0; 4], 1).file()), [0; 4]);
    let deep_gray = rgba(&[0, 0x10, 0, 0x40], 1).gray().with(SAMPLES, 2).with(BITS, 16);
    assert_eq!(samples(&deep_gray.file()), [0x40, 0, 0x40, 0]);
    assert_eq!(samples_despite(&rgba(&[200, 0, 0, 100], 1).file(), "brighter"), [255, 0, 0, 100]);
    assert_eq!(samples_despite(&rgba(&[1, 2, 3, 4], 0).file(), "channels besides"), [1, 2, 3]);
}

#[test]
fn fill_order_white_is_zero_and_the_predictor_are_obeyed() {
    let bilevel = Page::new(3, 1, &[0b0000_0001]).gray().with(BITS, 1).with(FILL_ORDER, 2);
    let gray = |page: Page| {
        Folder::new().pipe(&page.file(), "convert - --pixels gray --to raw -o -").clean()
    };
    assert_eq!(gray(bilevel.clone()), [255, 0, 0]);
    assert_eq!(gray(bilevel.with(PHOTOMETRIC, 0)), [0, 255, 255]);
    assert_eq!(gray(Page::new(1, 2, &[0x10, 0xF0]).gray().with(BITS, 4)), [17, 255]);
    let reversed: Vec<u8> = zlib(&[10, 1, 2]).into_iter().map(u8::reverse_bits).collect();
    let deflated = Page::new(3, 1, &reversed).gray().with(COMPRESSION, 8).with(PREDICTOR, 2);
    assert_eq!(gray(deflated.with(FILL_ORDER, 2)), [10, 11, 13]);
}

#[test]
fn a_tiff_is_turned_upright() {
    let page = Page::new(2, 2, &[1, 2, 3, 4]).gray();
    assert_eq!(samples(&page.with(ORIENTATION, 8).file()), [2, 4, 1, 3]);
}

#[test]
fn floats_that_are_clipped_or_rounded_are_a_loss() {
    let floats = |rgb: [f32; 3]| {
        let strip = rgb.map(f32::to_le_bytes).concat();
        Page::new(1, 1, &strip).with(BITS, 32).with(SAMPLE_FORMAT, 3).file()
    };
    let clipped = samples_despite(&floats([2.0, -1.0, 0.2]), "2 outside 0 to 1");
    assert_eq!(clipped, [0xFF, 0xFF, 0, 0, 0x33, 0x33]);
    let exact = |rgb| Folder::new().pipe(&floats(rgb), "convert - --exact -o out.png");
    exact([1.0, 0.0, 0.2]).clean();
    exact([1.0, 0.0, 0.5]).ends(3, &["floating-point"]);
}

#[test]
fn cmyk_is_a_reported_loss_and_leaves_no_profile_of_inks() {
    let profile = [&[0; 16][..], b"CMYK", &[0; 112]].concat();
    let page =
        Page::new(2, 1, &[255, 0, 0, 0, 0, 0, 255, 51]).with(PHOTOMETRIC, 5).with(SAMPLES, 4);
    let file = page.with_bytes(34675, 7, profile.len(), &profile).file();
    assert_eq!(samples_despite(&file, "CMYK"), [0, 255, 255, 204, 204, 0]);
    let png = Folder::new().pipe(&file, "convert - --to png -o -").stdout;
    assert_eq!(chunk_names(&png), ["IHDR", "IDAT", "IEND"]);
}

#[test]
fn samples_that_would_be_misread_are_refused() {
    let page = || Page::new(2, 1, &[0; 8]);
    let extra = page().with(SAMPLES, 4).with(EXTRA_SAMPLES, 0);
    for (page, cause) in [
        (page().with(SAMPLE_FORMAT, 2), "signed"),
        (page().gray().with(PHOTOMETRIC, 3), "palette"),
        (page().with(PHOTOMETRIC, 6), "YCbCr"),
        (page().gray().with(BITS, 12), "12 bits"),
        (page().with(PHOTOMETRIC, 5).with(SAMPLES, 4).with(INK_SET, 2), "inks"),
        (extra.with(PREDICTOR, 2), "predictor"),
    ] {
        Folder::new().pipe(&page.file(), "convert - -o out.png").ends(3, &["not supported", cause]);
    }
}

#[test]
fn pages_and_masks_are_a_loss_in_either_kind_of_tiff_and_previews_are_not() {
    let page = Page::new(1, 1, &[1, 2, 3]);
    let of_kind = |kind| Page::new(1, 1, &[9; 3]).with(SUBFILE_TYPE, kind);
    for is_big in [false, true] {
        let loses = |pages: &[Page], loss| samples_despite(&file(pages, is_big), loss);
        assert_eq!(loses(&[page.clone(), of_kind(1), of_kind(2)], "more than one page"), [1, 2, 3]);
        assert_eq!(loses(&[page.clone(), of_kind(4)], "mask"), [1, 2, 3]);
        assert_eq!(loses(&[of_kind(1), page.clone()], "preview"), [9; 3]);
        let with_preview = file(&[page.clone(), of_kind(1)], is_big);
        Folder::new().pipe(&with_preview, "convert - --exact -o out.png").ends(0, &[]);
    }
}

#[test]
fn a_decoders_panic_is_status_3_for_that_file_and_a_batch_goes_on() {
    // Counting the strips of three such planes overflows, which panics where overflow is checked.
    let endless = Page::new(1, 1, &[0]).with_bytes(257, 4, 1, &[0xFF; 4]);
    let folder = Folder::with(&["photo.png"]);
    folder.write("bad.tif", endless.with(278, 1).with(PLANAR, 2).file());
    folder.write("good.tif", Page::new(1, 1, &[1, 2, 3]).file());
    let cause = if cfg!(debug_assertions) { "decoder failed" } else { "cannot be decoded" };
    for arguments in [
        "convert bad.tif -o out.png",
        "convert bad.tif good.tif --out-dir out --to png",
        "compare bad.tif",
        "diff photo.png bad.tif",
    ] {
        let run = folder.run(arguments).ends(3, &["bad.tif", cause]);
        assert!(!run.stderr.contains("panic"), "{}", run.stderr);
    }
    assert!(folder.path("out/good.png").exists());
}
