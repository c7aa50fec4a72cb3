//! Still PNG against the `png` and `image` crates and `pngcheck`, both ways.

use std::process::Command;

use pixwring::png::{Document, EncodeOptions, Filter, decode, encode};
use pixwring::{Effort, ErrorKind, Image, ImageView, Palette, PixelFormat};
use png::{BitDepth, ColorType};
use proptest::prelude::*;

use crate::support::build::{Png, chunks};
use crate::support::{Random, oracle, program, seeded, show_valid};

pub const FORMATS: [PixelFormat; 10] = {
    use PixelFormat::*;
    [Gray8, GrayAlpha8, Rgb8, Rgba8, Bgra8, Gray16Be, GrayAlpha16Be, Rgb16Be, Rgba16Be, Indexed8]
};

const LAYOUTS: [(u8, u8); 15] = [
    (0, 1),
    (0, 2),
    (0, 4),
    (0, 8),
    (0, 16),
    (2, 8),
    (2, 16),
    (3, 1),
    (3, 2),
    (3, 4),
    (3, 8),
    (4, 8),
    (4, 16),
    (6, 8),
    (6, 16),
];

pub fn random_image(width: u32, height: u32, format: PixelFormat, random: &mut Random) -> Image {
    let pixels = random.texture(width as usize * height as usize * format.bytes_per_pixel());
    match format {
        PixelFormat::Indexed8 => Image::indexed(
            width,
            height,
            pixels,
            Palette::new(random.noise(1024).as_chunks().0).unwrap(),
        ),
        _ => Image::new(width, height, format, pixels),
    }
    .unwrap()
}

/// What any decoder should give for `image`, once it has been a PNG.
fn expanded(image: &Image) -> Vec<u8> {
    match (image.format(), image.palette()) {
        (_, Some(palette)) => image
            .as_bytes()
            .iter()
            .flat_map(|&index| palette.colors()[usize::from(index)])
            .collect(),
        (PixelFormat::Bgra8, _) => image
            .as_bytes()
            .chunks(4)
            .flat_map(|pixel| [pixel[2], pixel[1], pixel[0], pixel[3]])
            .collect(),
        _ => image.as_bytes().to_vec(),
    }
}

/// A file that the `png` crate wrote. With `has_trns`, the key is the first pixel's colour.
fn peer_file(
    width: u32,
    height: u32,
    (color_type, depth): (u8, u8),
    has_trns: bool,
    filter: png::Filter,
    random: &mut Random,
) -> Vec<u8> {
    let color = ColorType::from_u8(color_type).unwrap();
    let rows = random.texture(
        (width as usize * color.samples() * usize::from(depth)).div_ceil(8) * height as usize,
    );
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(color);
    encoder.set_depth(BitDepth::from_u8(depth).unwrap());
    encoder.set_filter(filter);
    if color == ColorType::Indexed {
        encoder.set_palette(random.noise(3 << depth));
    }
    match color {
        ColorType::Indexed if has_trns => {
            encoder.set_trns([&[0][..], &random.noise((1 << depth) / 2 - 1)].concat())
        }
        ColorType::Grayscale | ColorType::Rgb if has_trns && depth == 16 => {
            encoder.set_trns(rows[..2 * color.samples()].to_vec())
        }
        ColorType::Grayscale | ColorType::Rgb if has_trns => {
            encoder.set_trns(
                rows[..color.samples()]
                    .iter()
                    .flat_map(|sample| [0, sample >> (8 - depth)])
                    .collect::<Vec<_>>(),
            );
        }
        _ => {}
    }
    encoder.write_header().unwrap().write_image_data(&rows).unwrap();
    file
}

fn every_setting() -> impl Iterator<Item = EncodeOptions> {
    let efforts =
        (0..=9).map(|level| EncodeOptions::default().with_effort(Effort::new(level).unwrap()));
    let filters = |options: EncodeOptions| {
        Filter::ALL.map(|filter| options.clone().with_filter(filter)).into_iter().chain([options])
    };
    efforts.flat_map(filters).flat_map(|options| [options.clone().with_interlace(true), options])
}

/// A small file in every layout, with and without `tRNS`.
fn every_layout() -> impl Iterator<Item = Vec<u8>> {
    let cases = LAYOUTS
        .into_iter()
        .flat_map(|layout| [(layout, false), (layout, true)])
        .filter(|&((color_type, _), has_trns)| color_type < 4 || !has_trns);
    cases.map(|(layout, has_trns)| {
        peer_file(37, 19, layout, has_trns, png::Filter::Adaptive, &mut Random(layout.1.into()))
    })
}

#[test]
fn every_layout_is_read_back_by_the_peers_at_every_effort_and_filter() {
    for original in every_layout() {
        let (document, expected) =
            (Document::decode(&original).unwrap(), oracle::png_pixels(&original));
        assert_eq!(decode(&original).unwrap().as_bytes(), expected);
        for options in every_setting() {
            let file = document.encode(&options).unwrap();
            assert_eq!(file[24..26], original[24..26], "depth and colour type");
            assert!(
                oracle::png_pixels(&file) == expected && oracle::image_pixels(&file) == expected,
                "{:?} {options:?}",
                &file[24..26]
            );
            assert!(decode(&file).unwrap().as_bytes() == expected);
        }
    }
}

#[test]
fn every_layout_passes_pngcheck_at_every_effort_and_filter() {
    let Some(pngcheck) = program("pngcheck") else { return };
    let folder = tempfile::tempdir().unwrap();
    for original in every_layout() {
        let document = Document::decode(&original).unwrap();
        let write = |(index, options)| {
            let path = folder.path().join(format!("{index}.png"));
            std::fs::write(&path, document.encode(&options).unwrap()).map(|()| path).unwrap()
        };
        let output = Command::new(&pngcheck)
            .arg("-q")
            .args(every_setting().enumerate().map(write))
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn we_read_what_the_png_crate_writes(
        (width, height) in (1..200u32, 1..100u32),
        layout in proptest::sample::select(&LAYOUTS[..]),
        has_trns: bool,
        filter in 0..6usize,
        seed: u64,
    ) {
        use png::Filter::*;
        let file = peer_file(
            width,
            height,
            layout,
            has_trns,
            [NoFilter, Sub, Up, Avg, Paeth, Adaptive][filter],
            &mut Random(seed),
        );
        prop_assert!(decode(&file)?.as_bytes() == oracle::png_pixels(&file));
    }

    #[test]
    fn every_pixel_format_survives_at_odd_sizes(
        (width, height) in prop_oneof![(1..10u32, 1..10u32), (1..300u32, 1..120u32)],
        format in proptest::sample::select(&FORMATS[..]),
        setting in 0..120usize,
        seed: u64,
    ) {
        let image = random_image(width, height, format, &mut Random(seed));
        let file = encode(image.view(), &every_setting().nth(setting).unwrap())?;
        prop_assert!(
            decode(&file)?.as_bytes() == expanded(&image)
                && oracle::png_pixels(&file) == expanded(&image)
        );
        prop_assert_eq!(show_valid(&file).size, (width, height));
        if format == PixelFormat::Indexed8 {
            prop_assert_eq!(Document::decode(&file)?.frames()[0].pixels().to_image(), image);
        }
    }
}

fn filters_used(file: &[u8], row_len: usize) -> Vec<u8> {
    let stream: Vec<u8> = chunks(file)
        .into_iter()
        .filter(|chunk| chunk.0 == "IDAT")
        .flat_map(|chunk| chunk.1)
        .collect();
    let mut rows = Vec::new();
    std::io::copy(&mut flate2::read::ZlibDecoder::new(&stream[..]), &mut rows).unwrap();
    rows.into_iter().step_by(row_len + 1).collect()
}

#[test]
fn a_filter_that_is_asked_for_is_used_on_every_row_and_otherwise_each_row_gets_its_own() {
    let (slope, noise): (Vec<u8>, _) = ((100..200).collect(), Random(1).noise(100));
    let brighter: Vec<u8> = noise.iter().map(|gray| gray.wrapping_add(1)).collect();
    let rows = [slope, noise, brighter].concat();
    let image = ImageView::new(100, 3, PixelFormat::Gray8, &rows).unwrap();
    for (number, filter) in (0..).zip(Filter::ALL) {
        assert_eq!(
            filters_used(
                &encode(image, &EncodeOptions::default().with_filter(filter)).unwrap(),
                100
            ),
            [number; 3]
        );
    }
    let chosen = filters_used(&encode(image, &EncodeOptions::default()).unwrap(), 100);
    assert_eq!((chosen[0], chosen[2]), (Filter::Sub as u8, Filter::Up as u8));
}

#[test]
fn rows_that_jump_among_a_few_colours_are_left_unfiltered_and_smooth_ones_are_not() {
    let mut random = Random(1);
    let text: Vec<u8> = (0..200)
        .flat_map(|_| [[250, 250, 240], [130, 120, 120], [90, 20, 30]][random.below(3)])
        .collect();
    let slope: Vec<u8> = (0..200).flat_map(|x| [x, 255 - x, 100]).collect();
    let rows = [text, slope].concat();
    let file =
        encode(ImageView::new(200, 2, PixelFormat::Rgb8, &rows).unwrap(), &Default::default());
    assert_eq!(filters_used(&file.unwrap(), 600), [Filter::None as u8, Filter::Sub as u8]);
}

#[test]
fn a_large_image_is_the_same_file_for_any_number_of_threads_and_any_strips() {
    let image = random_image(1500, 2100, PixelFormat::Rgb8, &mut Random(5));
    for (level, interlace) in [(1, false), (2, false), (2, true), (6, false)] {
        let options = EncodeOptions::default()
            .with_effort(Effort::new(level).unwrap())
            .with_interlace(interlace);
        let file = encode(image.view(), &options).unwrap();
        assert!(oracle::png_pixels(&file) == image.as_bytes() && decode(&file).unwrap() == image);
        for (threads, strip_rows) in [(1, 1), (2, 333), (5, 2100)] {
            let mut encoder = pixwring::png::Encoder::new(
                Vec::new(),
                &pixwring::Header::of(image.view()),
                &options.clone().with_threads(threads),
            )
            .unwrap();
            for strip in image.as_bytes().chunks(4500 * strip_rows) {
                encoder
                    .write_rows(
                        ImageView::new(1500, strip.len() as u32 / 4500, PixelFormat::Rgb8, strip)
                            .unwrap(),
                    )
                    .unwrap();
            }
            assert!(
                encoder.finish().unwrap() == file,
                "effort {level}, {threads} threads, {strip_rows} rows at a time"
            );
        }
    }
}

#[test]
fn a_trial_finds_that_repeated_noise_is_best_left_unfiltered() {
    let noise = Random(7).noise(3000);
    let rows: Vec<u8> = (0..40).flat_map(|y| &noise[y * y..][..600]).copied().collect();
    let image = ImageView::new(600, 40, PixelFormat::Gray8, &rows).unwrap();
    let [plain, tried] = [5, 6].map(|level| {
        encode(image, &EncodeOptions::default().with_effort(Effort::new(level).unwrap())).unwrap()
    });
    assert!(3 * tried.len() < 2 * plain.len(), "{} and {}", tried.len(), plain.len());
}

#[test]
fn a_workspace_gives_the_same_results_and_hardly_allocates() {
    let mut random = Random(8);
    let formats = [PixelFormat::Rgba8, PixelFormat::Gray8, PixelFormat::Rgb16Be];
    let images: Vec<_> = (0..30)
        .map(|n| random_image(48 - n, 10 + n, formats[n as usize % 3], &mut random))
        .collect();
    let (mut writing, mut reading) =
        (pixwring::png::Workspace::new(), pixwring::png::Workspace::new());
    for level in [1, 4] {
        let options = EncodeOptions::default().with_effort(Effort::new(level).unwrap());
        for image in &images {
            let file = writing.encode(image.view(), &options).unwrap();
            assert!(file == encode(image.view(), &options).unwrap());
            assert!(reading.decode(&file[..file.len() / 2], &Default::default()).is_err());
            assert!(reading.decode(file, &Default::default()).unwrap() == image);
        }
        // Sixteen bits take another search, with tables of its own.
        let images: Vec<_> = images.iter().filter(|image| !image.format().is_16_bit()).collect();
        let mut run = || {
            for image in &images {
                reading
                    .decode(writing.encode(image.view(), &options).unwrap(), &Default::default())
                    .unwrap();
            }
        };
        run();
        let used = allocation_counter::measure(run);
        let each = [used.count_total, used.bytes_total].map(|total| total / images.len() as u64);
        assert!(each[0] <= 4 && each[1] <= 500, "effort {level}: {each:?}");
    }
}

#[test]
fn a_row_may_be_longer_than_a_band_and_a_column_one_pixel_wide() {
    for (width, height) in [(1_500_000, 3), (1, 300_000)] {
        let image = random_image(width, height, PixelFormat::GrayAlpha8, &mut Random(6));
        assert!(decode(&encode(image.view(), &Default::default()).unwrap()).unwrap() == image);
    }
}

#[test]
fn a_colour_key_is_compared_in_all_its_bits_and_only_those() {
    let deep = Png::new(3, 1, 16, 0)
        .chunk(b"tRNS", &[0x12, 0x34])
        .idat(&[0, 0x12, 0x34, 0x12, 0x35, 0x13, 0x34])
        .end();
    assert_eq!(decode(&deep).unwrap().to_u16().unwrap(), [0x1234, 0, 0x1235, 65535, 0x1334, 65535]);
    let shallow = Png::new(2, 1, 2, 0).chunk(b"tRNS", &[0xFF, 0xFD]).idat(&[0, 0b0110_1111]).end();
    assert_eq!(decode(&shallow).unwrap().as_bytes(), [85, 0, 170, 255]);
}

#[test]
fn empty_passes_have_no_filter_byte() {
    let passes = [
        0,
        0b0000_0000,
        0,
        0b1000_0000,
        0,
        0b0100_0000,
        0,
        0b0100_0000,
        0,
        0b1100_0000,
        0,
        0b1110_0100,
    ];
    let file = Png::with_methods(3, 3, [2, 0, 0, 0, 1]).idat(&passes).end();
    assert_eq!(
        decode(&file).unwrap().as_bytes(),
        [0, 1, 2, 3, 2, 1, 1, 3, 0].map(|level| 85 * level)
    );
}

#[test]
fn a_bit_depth_is_used_only_if_it_holds_the_pixels() {
    let two_bits = EncodeOptions::default().with_bit_depth(2);
    let gray =
        |levels| encode(ImageView::new(2, 1, PixelFormat::Gray8, levels).unwrap(), &two_bits);
    let file = gray(&[85, 255]).unwrap();
    assert_eq!((file[24], oracle::png_pixels(&file)), (2, vec![85, 255]));
    assert_eq!(gray(&[85, 254]).unwrap_err().kind(), ErrorKind::Argument);
    let five_colors = Palette::new(&[[0; 4]; 5]).unwrap();
    assert!(encode(ImageView::indexed(1, 1, &[0], &five_colors).unwrap(), &two_bits).is_err());
    assert!(encode(ImageView::new(1, 1, PixelFormat::Rgb8, &[0; 3]).unwrap(), &two_bits).is_err());
}
