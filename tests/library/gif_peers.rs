//! GIF against the `gif` and `image` crates, both ways, and what becomes of pixels that do not fit it.

use pixwring::gif::{Document, EncodeOptions, Encoder, decode, encode};
use pixwring::{Effort, ErrorKind, Header, ImageView, LossKind, Palette, PixelFormat};
use proptest::prelude::*;

use crate::support::build::{Gif, picture};
use crate::support::{Random, blank_invisible, fixture, oracle, seeded, show_valid};

fn interlaced(indices: &[u8], width: u16) -> Vec<u8> {
    let pass =
        |(first, step)| indices.chunks(width.into()).skip(first).step_by(step).flatten().copied();
    [(0, 8), (4, 8), (2, 4), (1, 2)].into_iter().flat_map(pass).collect()
}

/// An animation that the `gif` crate wrote, with every feature in play.
pub fn peer_animation(
    width: u16,
    height: u16,
    count: usize,
    interlace: bool,
    random: &mut Random,
) -> Vec<u8> {
    let global_bits = 1 + random.below(8);
    let mut encoder =
        gif::Encoder::new(Vec::new(), width, height, &random.noise(3 << global_bits)).unwrap();
    encoder.set_repeat(gif::Repeat::Finite(2)).unwrap();
    for _ in 0..count {
        let (left, top) =
            (random.below(width.into()) as u16 / 2, random.below(height.into()) as u16 / 2);
        let (width, height) = (
            1 + random.below((width - left).into()) as u16,
            1 + random.below((height - top).into()) as u16,
        );
        let local_bits = (random.below(2) == 0).then(|| 1 + random.below(8));
        let bits = local_bits.unwrap_or(global_bits);
        let indices: Vec<u8> = random
            .texture(usize::from(width) * usize::from(height))
            .iter()
            .map(|byte| byte >> (8 - bits))
            .collect();
        let frame = gif::Frame {
            left,
            top,
            width,
            height,
            delay: random.below(30) as u16,
            dispose: gif::DisposalMethod::from_u8(random.below(4) as u8).unwrap(),
            transparent: (random.below(2) == 0).then_some(indices[0]),
            interlaced: interlace,
            palette: local_bits.map(|bits| random.noise(3 << bits)),
            buffer: if interlace { interlaced(&indices, width) } else { indices }.into(),
            needs_user_input: false,
        };
        encoder.write_frame(&frame).unwrap();
    }
    encoder.into_inner().unwrap()
}

fn indices(document: &Document) -> Vec<&[u8]> {
    document.frames().iter().map(|frame| frame.indices()).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn what_the_gif_crate_writes_is_stored_and_composed_as_the_peers_have_it(
        (width, height, count) in (1..150u16, 1..100u16, 1..7usize),
        seed: u64,
        level in 0..=9u8,
    ) {
        let file = peer_animation(width, height, count, false, &mut Random(seed));
        let document = Document::decode(&file)?;
        prop_assert!(
            oracle::gif_frames(&file).iter().map(|frame| &frame.buffer[..]).eq(indices(&document))
        );
        let shown = show_valid(&file);
        prop_assert!(shown.frames == oracle::frames(&file) && shown.plays == 3);

        let options = EncodeOptions::default().with_effort(Effort::new(level)?);
        let again = document.encode(&options)?;
        prop_assert!(
            oracle::gif_frames(&again).iter().map(|frame| &frame.buffer[..]).eq(indices(&document))
        );
        prop_assert!(oracle::frames(&again) == shown.frames && show_valid(&again).plays == 3);
        prop_assert!(document.encode(&options.with_threads(3))? == again);
    }

    // The `gif` crate loses data in some interlaced files, its own included, so it only unwraps these.
    #[test]
    fn interlaced_rows_are_in_the_order_of_the_specification_both_ways(
        (width, height) in (1..60u16, 1..60u16),
        seed: u64,
    ) {
        let [plain, woven] = [false, true]
            .map(|interlace| peer_animation(width, height, 3, interlace, &mut Random(seed)));
        prop_assert!(show_valid(&woven).frames == oracle::frames(&plain));

        let ours =
            Document::decode(&plain)?.encode(&EncodeOptions::default().with_interlace(true))?;
        let mut options = gif::DecodeOptions::new();
        options.skip_frame_decoding(true);
        for (stored, wanted) in
            options.read_info(&ours[..])?.into_iter().flatten().zip(oracle::gif_frames(&plain))
        {
            let rows = weezl::decode::Decoder::new(weezl::BitOrder::Lsb, stored.buffer[0])
                .decode(&stored.buffer[1..])?;
            prop_assert!(stored.interlaced && rows == interlaced(&wanted.buffer, wanted.width));
        }
        prop_assert!(show_valid(&ours).frames == oracle::frames(&plain));
    }

    #[test]
    fn up_to_256_colours_are_written_exactly(
        (width, height) in (1..120u32, 1..90u32),
        colors in prop_oneof![1..=256usize, 255..=256usize],
        has_hole: bool,
        seed: u64,
    ) {
        let mut random = Random(seed);
        let mut palette: Vec<[u8; 4]> =
            (0..colors).map(|index| [index as u8, random.below(256) as u8, 9, 255]).collect();
        palette[0][3] = if has_hole { 0 } else { 255 };
        let indices: Vec<u8> = (0..width * height).map(|_| random.below(colors) as u8).collect();
        let rgba: Vec<u8> = indices.iter().flat_map(|&index| palette[usize::from(index)]).collect();
        let (palette, exact) = (Palette::new(&palette)?, EncodeOptions::default().with_exact(true));
        let from_indices = encode(ImageView::indexed(width, height, &indices, &palette)?, &exact)?;
        prop_assert!(*oracle::gif_frames(&from_indices)[0].buffer == indices);
        for file in [
            from_indices,
            encode(ImageView::new(width, height, PixelFormat::Rgba8, &rgba)?, &exact)?,
        ] {
            prop_assert!(
                decode(&file)?.into_bytes() == blank_invisible(rgba.clone())
                    && oracle::frames(&file) == show_valid(&file).frames
            );
        }
    }
}

#[test]
fn the_smallest_code_size_is_used_and_a_plain_87a_stays_one() {
    let mut file = Gif::new(4, 1).image([0, 0, 4, 1], &[0, 1, 2, 3]).end();
    file[4] = b'7';
    let again = Document::decode(&file).unwrap().encode(&Default::default()).unwrap();
    assert!(
        again.starts_with(b"GIF87a")
            && again.ends_with(&[0x02, 0x03, 0x44, 0x34, 0x05, 0x00, 0x3B])
    );
}

#[test]
fn a_full_table_stays_in_use_until_a_clear_comes() {
    // Single symbols fill the table, whose last entry is then the pair 1, 2.
    let symbols: Vec<u32> = (0..4091).map(|place| place % 4).collect();
    let file = Gif::new(4096, 1)
        .image_of_codes([0, 0, 4096, 1], 2, &[&[4], &symbols[..], &[3, 4095, 4095, 5]].concat())
        .end();
    assert!(show_valid(&file).frames[0].0.ends_with(&picture("01231212")));
}

fn mean_error(a: &[u8], b: &[u8]) -> f64 {
    a.iter().zip(b).map(|(&a, &b)| f64::from(a.abs_diff(b))).sum::<f64>() / a.len() as f64
}

#[test]
fn more_colours_are_quantised_closely_and_dithering_keeps_the_mean_of_each_area() {
    let gradient: Vec<u8> =
        (0..=255).flat_map(|y| (0..=255).flat_map(move |x| [x, y, 128])).collect();
    let file = encode(
        ImageView::new(256, 256, PixelFormat::Rgb8, &gradient).unwrap(),
        &Default::default(),
    )
    .unwrap();
    let back = decode(&file).unwrap().view().convert(PixelFormat::Rgb8).unwrap().into_bytes();
    // Sixteen levels each of red and green, without dithering, would leave every column off by 4 on average.
    let column_means = |rgb: &[u8]| {
        (0..256)
            .map(|x| {
                (rgb[3 * x..].iter().step_by(768).map(|&red| u32::from(red)).sum::<u32>() / 256)
                    as u8
            })
            .collect::<Vec<_>>()
    };
    assert!(
        mean_error(&gradient, &back) < 4.5
            && mean_error(&column_means(&gradient), &column_means(&back)) < 2.0
    );

    let photo = pixwring::decode(&fixture("photo.png")).unwrap();
    let back = decode(&encode(photo.view(), &Default::default()).unwrap())
        .unwrap()
        .view()
        .convert(PixelFormat::Rgb8)
        .unwrap();
    assert!(mean_error(photo.as_bytes(), back.as_bytes()) < 2.0);
}

#[test]
fn each_loss_is_reported_or_else_refused() {
    let many: Vec<u8> =
        (0..257u16).flat_map(|color| [color as u8, (color >> 8) as u8, 0]).collect();
    let two_holes = Palette::new(&[[1, 1, 1, 0], [2, 2, 2, 0]]).unwrap();
    for (image, kind) in [
        (ImageView::new(257, 1, PixelFormat::Rgb8, &many), LossKind::Colors),
        (ImageView::new(1, 1, PixelFormat::GrayAlpha8, &[9, 200]), LossKind::Alpha),
        (ImageView::new(1, 1, PixelFormat::Gray16Be, &[9, 10]), LossKind::Depth),
        (ImageView::indexed(2, 1, &[0, 1], &two_holes), LossKind::Palette),
    ] {
        let image = image.unwrap();
        let mut encoder =
            Encoder::new(Vec::new(), &Header::of(image), &Default::default()).unwrap();
        encoder.write_rows(image).unwrap();
        assert_eq!(
            encoder
                .finish_with_losses()
                .unwrap()
                .1
                .iter()
                .map(|loss| loss.kind())
                .collect::<Vec<_>>(),
            [kind]
        );
        assert_eq!(
            encode(image, &EncodeOptions::default().with_exact(true)).unwrap_err().kind(),
            ErrorKind::Inexact
        );
    }
    let halves = encode(
        ImageView::new(2, 1, PixelFormat::GrayAlpha8, &[9, 127, 9, 128]).unwrap(),
        &Default::default(),
    )
    .unwrap();
    assert_eq!(decode(&halves).unwrap().as_bytes(), [0, 0, 0, 0, 9, 9, 9, 255]);
}

#[test]
fn a_side_of_over_65535_pixels_is_refused() {
    let row = vec![0; 65536];
    let encode_row = |width| {
        encode(
            ImageView::new(width, 1, PixelFormat::Gray8, &row[..width as usize]).unwrap(),
            &Default::default(),
        )
    };
    assert_eq!(decode(&encode_row(65535).unwrap()).unwrap().width(), 65535);
    assert!(encode_row(65536).unwrap_err().to_string().contains("65535"));
}

#[test]
fn a_workspace_gives_the_same_results_and_allocates_no_tables() {
    let mut random = Random(8);
    let images: Vec<_> = (0..20)
        .map(|n| {
            pixwring::Image::new(
                24 - n,
                5 + n,
                PixelFormat::Gray8,
                random.noise(((24 - n) * (5 + n)) as usize),
            )
            .unwrap()
        })
        .collect();
    let (mut writing, mut reading) =
        (pixwring::gif::Workspace::new(), pixwring::gif::Workspace::new());
    for image in &images {
        let file = writing.encode(image.view(), &Default::default()).unwrap();
        assert!(file == encode(image.view(), &Default::default()).unwrap());
        assert!(reading.decode(&file[..file.len() - 9], &Default::default()).is_err());
        assert!(*reading.decode(file, &Default::default()).unwrap() == decode(file).unwrap());
    }
    let reused = allocation_counter::measure(|| {
        for image in &images {
            reading
                .decode(
                    writing.encode(image.view(), &Default::default()).unwrap(),
                    &Default::default(),
                )
                .unwrap();
        }
    });
    let fresh = allocation_counter::measure(|| {
        for image in &images {
            decode(&encode(image.view(), &Default::default()).unwrap()).unwrap();
        }
    });
    assert!(5 * reused.bytes_total < fresh.bytes_total, "{reused:?} and {fresh:?}");
}
