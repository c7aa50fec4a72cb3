//! Composing, and its inverse, in both formats.

use pixwring::{
    Decoder, Delay, ErrorKind, Header, Image, ImageView, LossKind, Palette, PixelFormat, gif, png,
};
use proptest::prelude::*;

use crate::png_peers::{FORMATS, random_image};
use crate::support::build::{COLORS, Gif, Png, picture};
use crate::support::{Random, blank_invisible, oracle, seeded, show_valid};

fn pictures(all: &[&str]) -> Vec<Vec<u8>> {
    all.iter().map(|pixels| picture(pixels)).collect()
}

#[test]
fn gif_disposals_work_as_in_a_browser() {
    let after = |disposal| {
        let first = Gif::new(3, 1).control(1, 5, None).image([0, 0, 3, 1], &[0, 0, 0]);
        let second = first.control(disposal, 5, Some(3)).image([0, 0, 2, 1], &[3, 1]);
        let file = second
            .control(disposal, 5, None)
            .image([2, 0, 1, 1], &[2])
            .image([0, 0, 1, 1], &[3])
            .end();
        crate::support::show(&file, Default::default()).unwrap().pictures()
    };
    for keep in [0, 1, 5, 6, 7] {
        assert_eq!(after(keep), pictures(&["000", "010", "012", "312"]));
    }
    assert_eq!(after(2), pictures(&["000", "010", "..2", "3.."]));
    for restore in [3, 4] {
        assert_eq!(after(restore), pictures(&["000", "010", "002", "300"]));
    }
}

#[test]
fn a_gif_starts_transparent_and_a_control_block_governs_one_frame() {
    let file = Gif::new(3, 1)
        .control(3, 7, Some(1))
        .image([0, 0, 2, 1], &[0, 1])
        .image([2, 0, 1, 1], &[1])
        .end();
    assert_eq!(show_valid(&file).frames, [(picture("0.."), 70), (picture("..1"), 0)]);
    let past_the_palette = Gif::new(2, 1).control(0, 0, Some(7)).image([0, 0, 2, 1], &[7, 2]).end();
    assert_eq!(show_valid(&past_the_palette).pictures(), pictures(&[".2"]));
}

#[test]
fn a_short_interlaced_gif_has_empty_passes() {
    let codes = crate::support::build::bits([8, 0, 2, 1, 9].map(|code| (code, 4)));
    assert_eq!(
        show_valid(&Gif::new(1, 3).image_of_data([0, 0, 1, 3], 0x40, 3, &codes).end()).pictures(),
        pictures(&["012"])
    );
}

#[test]
fn a_gif_loop_count_is_of_repeats_and_the_last_one_wins() {
    let frame = || Gif::new(1, 1).image([0, 0, 1, 1], &[0]);
    let plays = |file: Gif| show_valid(&file.end()).plays;
    assert_eq!(plays(frame()), 1);
    assert_eq!(plays(frame().application(b"NETSCAPE2.0", &[1, 0, 0])), 0);
    assert_eq!(
        plays(
            frame().application(b"NETSCAPE2.0", &[1, 9, 0]).application(b"ANIMEXTS1.0", &[1, 1, 0])
        ),
        2
    );
}

#[test]
fn apng_blends_disposes_and_hides_its_default_image() {
    let row = |pixels: [[u8; 4]; 3]| [&[0], pixels.as_flattened()].concat();
    let start =
        Png::new(3, 1, 8, 6).actl(4, 2).idat(&row([COLORS[3]; 3])).fctl(0, [3, 1, 0, 0], 0, 1);
    let file = start
        .fdat(1, &row([[200, 0, 0, 255], [200, 0, 0, 102], [9, 9, 9, 0]]))
        .fctl(2, [3, 1, 0, 0], 2, 1)
        .fdat(3, &row([[0, 100, 0, 51]; 3]))
        .fctl(4, [1, 1, 0, 0], 1, 0)
        .fdat(5, &[0, 1, 2, 3, 4])
        .fctl(6, [1, 1, 2, 0], 0, 0)
        .fdat(7, &[0, 5, 6, 7, 8])
        .end();
    let expected = [
        [[200, 0, 0, 255], [200, 0, 0, 102], [0, 0, 0, 0]],
        [[160, 20, 0, 255], [123, 38, 0, 133], [0, 100, 0, 51]],
        [[1, 2, 3, 4], [200, 0, 0, 102], [0, 0, 0, 0]],
        [[0, 0, 0, 0], [200, 0, 0, 102], [5, 6, 7, 8]],
    ];
    let shown = show_valid(&file);
    assert_eq!(
        (shown.frames, shown.plays),
        (expected.map(|pixels| (pixels.concat(), 50)).to_vec(), 2)
    );
    assert_eq!(png::decode(&file).unwrap().as_bytes(), picture("333"));

    let again = png::Document::decode(&file).unwrap().encode(&Default::default()).unwrap();
    assert_eq!(
        (show_valid(&again).pictures(), png::decode(&again).unwrap().into_bytes()),
        (expected.map(|pixels| pixels.concat()).to_vec(), picture("333"))
    );
}

#[test]
fn apng_blends_in_all_sixteen_bits() {
    let first =
        Png::new(1, 1, 16, 4).actl(2, 0).fctl(0, [1, 1, 0, 0], 0, 0).idat(&[0, 0, 1, 255, 255]);
    let file = first.fctl(1, [1, 1, 0, 0], 0, 1).fdat(2, &[0, 0, 11, 0x33, 0x33]).end();
    let mut decoder = Decoder::new(&file[..], &Default::default()).unwrap();
    decoder.next_frame().unwrap();
    assert_eq!(
        decoder.next_frame().unwrap().unwrap().pixels().to_image().to_u16().unwrap(),
        [3, 3, 3, 65535]
    );
}

/// Frames that each differ from an earlier one in a rectangle, or not at all. `fresh` makes new pixels.
fn evolve(
    count: usize,
    random: &mut Random,
    mut fresh: impl FnMut(&mut Random) -> Image,
) -> Vec<Image> {
    let mut frames = vec![fresh(random)];
    while frames.len() < count {
        let (old, new) =
            (&frames[frames.len() - 1 - random.below(frames.len().min(2))], fresh(random));
        let (width, height, size) =
            (old.width() as usize, old.height() as usize, old.format().bytes_per_pixel());
        let [columns, rows] = [width, height]
            .map(|side| [random.below(side), 1 + random.below(side)])
            .map(|[from, to]| from..to);
        let pick = |byte: usize| {
            if rows.contains(&(byte / size / width)) && columns.contains(&(byte / size % width)) {
                &new
            } else {
                old
            }
            .as_bytes()[byte]
        };
        let bytes = (0..old.as_bytes().len()).map(pick).collect();
        frames.push(match old.palette() {
            Some(palette) => {
                Image::indexed(old.width(), old.height(), bytes, palette.clone()).unwrap()
            }
            None => Image::new(old.width(), old.height(), old.format(), bytes).unwrap(),
        });
    }
    frames
}

fn delay(index: usize) -> Delay {
    Delay::from_millis(20 + 10 * index as u32)
}

fn as_gif(frames: &[Image], options: &gif::EncodeOptions) -> Vec<u8> {
    let mut encoder =
        gif::Encoder::new(Vec::new(), &Header::of(frames[0].view()).with_plays(7), options)
            .unwrap();
    frames
        .iter()
        .enumerate()
        .for_each(|(index, frame)| encoder.write_frame(frame.view(), delay(index)).unwrap());
    encoder.finish().unwrap()
}

fn as_apng(frames: &[Image], options: &png::EncodeOptions) -> Vec<u8> {
    let header = Header::of(frames[0].view()).with_frame_count(frames.len() as u32).with_plays(7);
    let mut encoder = png::Encoder::new(Vec::new(), &header, options).unwrap();
    frames
        .iter()
        .enumerate()
        .for_each(|(index, frame)| encoder.write_frame(frame.view(), delay(index)).unwrap());
    encoder.finish().unwrap()
}

fn as_shown(frames: &[Image]) -> crate::support::Frames {
    let rgba = |frame: &Image| {
        blank_invisible(frame.view().convert(PixelFormat::Rgba8).unwrap().into_bytes())
    };
    (0..).zip(frames).map(|(index, frame)| (rgba(frame), 20 + 10 * index)).collect()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn frames_of_few_colours_become_a_gif_exactly(
        (width, height, count) in (1..40u32, 1..30u32, 1..9usize),
        (colors, has_hole, is_indexed) in (prop_oneof![2..6usize, 255..=256usize], any::<bool>(), any::<bool>()),
        level in 0..=9u8,
        seed: u64,
    ) {
        let color = |index: usize| {
            [
                index as u8 / 2,
                3,
                index as u8 % 2 * u8::from(!is_indexed),
                if has_hole && index == 1 { 0 } else { 255 },
            ]
        };
        let palette = Palette::new(&(0..colors).map(color).collect::<Vec<_>>())?;
        let frames = evolve(count, &mut Random(seed), |random| {
            let indices = (0..width * height).map(|_| random.below(colors) as u8).collect();
            let image = Image::indexed(width, height, indices, palette.clone()).unwrap();
            if is_indexed { image } else { image.view().convert(PixelFormat::Rgba8).unwrap() }
        });
        let file = as_gif(
            &frames,
            &gif::EncodeOptions::default()
                .with_exact(true)
                .with_effort(pixwring::Effort::new(level)?),
        );
        let shown = show_valid(&file);
        prop_assert!(
            shown.frames == as_shown(&frames)
                && shown.frames == oracle::frames(&file)
                && shown.plays == 7
        );
    }

    #[test]
    fn frames_of_any_colours_become_a_gif_with_the_right_holes(
        (width, height, count) in (20..60u32, 20..40u32, 1..6usize),
        seed: u64,
    ) {
        let frames = evolve(count, &mut Random(seed), |random| {
            random_image(width, height, PixelFormat::Rgba8, random)
        });
        let file = as_gif(&frames, &Default::default());
        let shown = show_valid(&file).frames;
        prop_assert!(shown == oracle::frames(&file) && shown.len() == count);
        for ((picture, _), frame) in shown.iter().zip(&frames) {
            let mut errors = Vec::new();
for (ours, wanted) in picture.chunks(4).zip(frame.as_bytes().chunks(4)) {
                prop_assert_eq!(ours[3] == 255, wanted[3] >= 128);
                errors.extend(ours.iter().zip(&wanted[..3]).filter(|_| ours[3] > 0).map(|(a, b)| usize::from(a.abs_diff(*b))));
}
// Two unrelated colours would be 85 apart.
prop_assert!(errors.iter().sum::<usize>() <= 30 * errors.len());
        }
    }

    #[test]
    fn frames_become_an_apng_byte_for_byte(
        (width, height, count) in (1..40u32, 1..30u32, 1..7usize),
        format in proptest::sample::select(&FORMATS[..]),
        interlace: bool,
        seed: u64,
    ) {
        let frames =
            evolve(count, &mut Random(seed), |random| random_image(width, height, format, random));
        let file = as_apng(&frames, &png::EncodeOptions::default().with_interlace(interlace));
        let mut decoder =
            Decoder::new(&file[..], &crate::support::options(pixwring::Strictness::Strict))?;
        prop_assert_eq!(
            (decoder.header().frame_count(), decoder.header().plays()),
            (Some(count as u32), 7)
        );
        for (index, frame) in frames.iter().enumerate() {
            let ours = decoder.next_frame()?.unwrap();
            prop_assert!(
                ours.pixels().to_image() == frame.view().convert(ours.pixels().format())?
                    && ours.delay() == delay(index)
            );
        }
        prop_assert!(decoder.next_frame()?.is_none());
        // `image` has no 16-bit animation, and lays out interlaced rectangles wrongly.
        prop_assert!(format.is_16_bit() || interlace || oracle::frames(&file) == as_shown(&frames));
    }
}

#[test]
fn both_encoders_store_only_what_changed_and_keep_repeats() {
    let first = Image::new(50, 40, PixelFormat::Gray8, Random(1).noise(2000)).unwrap();
    let mut bytes = first.as_bytes().to_vec();
    (bytes[5 * 50 + 10], bytes[8 * 50 + 12]) = (!bytes[5 * 50 + 10], !bytes[8 * 50 + 12]);
    let second = Image::new(50, 40, PixelFormat::Gray8, bytes).unwrap();
    let frames = [first, second.clone(), second];
    let describe = |rect: pixwring::Rect| (rect.width(), rect.height());
    let in_gif: Vec<_> = gif::Document::decode(&as_gif(&frames, &Default::default()))
        .unwrap()
        .frames()
        .iter()
        .map(|frame| describe(frame.rect()))
        .collect();
    let in_apng: Vec<_> = png::Document::decode(&as_apng(&frames, &Default::default()))
        .unwrap()
        .frames()
        .iter()
        .map(|frame| describe(frame.rect()))
        .collect();
    assert_eq!([in_gif, in_apng], [[(50, 40), (3, 4), (1, 1)]; 2]);
}

#[test]
fn changes_in_opposite_corners_do_not_cost_all_that_lies_between() {
    let mut pixels: Vec<[u8; 4]> =
        Random(1).noise(10_000).iter().map(|&gray| [gray % 200, 0, 0, 255]).collect();
    let first = Image::new(100, 100, PixelFormat::Rgba8, pixels.concat()).unwrap();
    (pixels[0], pixels[9999]) = (COLORS[1], COLORS[2]);
    let frames = [first, Image::new(100, 100, PixelFormat::Rgba8, pixels.concat()).unwrap()];
    let encoders: [fn(&[Image]) -> _; 2] = [
        |frames| as_gif(frames, &Default::default()),
        |frames| as_apng(frames, &Default::default()),
    ];
    for encode in encoders {
        assert!(encode(&frames).len() < encode(&frames[..1]).len() + 400);
        assert!(oracle::frames(&encode(&frames)) == as_shown(&frames));
    }
}

#[test]
fn what_is_still_in_a_quantised_gif_holds_still_and_a_frame_that_fits_is_exact_after_it() {
    let noisy = Random(1).noise(3 * 40 * 40);
    let mut moved = noisy.clone();
    moved[..3 * 40 * 20].reverse();
    let flat = noisy.iter().map(|sample| sample & 0xC0).collect();
    let frames =
        [noisy, moved, flat].map(|bytes| Image::new(40, 40, PixelFormat::Rgb8, bytes).unwrap());
    let shown = show_valid(&as_gif(&frames, &Default::default())).frames;
    assert_eq!(shown[0].0[4 * 40 * 20..], shown[1].0[4 * 40 * 20..]);
    assert_eq!(shown[2], as_shown(&frames)[2]);
}

#[test]
fn gif_delays_are_rounded_without_drift_and_never_to_what_browsers_slow_down() {
    let stored = |delays: &[Delay]| {
        let mut encoder = gif::Encoder::new(
            Vec::new(),
            &Header::new(1, 1, PixelFormat::Gray8).with_plays(0),
            &Default::default(),
        )
        .unwrap();
        delays.iter().for_each(|&delay| {
            encoder
                .write_frame(ImageView::new(1, 1, PixelFormat::Gray8, &[0]).unwrap(), delay)
                .unwrap()
        });
        let (file, losses) = encoder.finish_with_losses().unwrap();
        let is_slowed = losses.iter().any(|loss| loss.kind() == LossKind::Timing);
        (oracle::gif_frames(&file).iter().map(|frame| frame.delay).collect::<Vec<_>>(), is_slowed)
    };
    assert_eq!(stored(&[Delay::new(1, 30).unwrap(); 6]), (vec![3, 4, 3, 3, 4, 3], false));
    assert_eq!(stored(&[0, 20].map(Delay::from_millis)), (vec![0, 2], false));
    assert_eq!(stored(&[Delay::from_millis(10); 6]), (vec![2; 3], true));
    assert_eq!(stored(&[Delay::from_millis(10).as_shown(); 2]), (vec![10; 2], false));
    assert_eq!(stored(&[Delay::new(1, 60).unwrap(); 6]), (vec![2; 5], true));
}

#[test]
fn an_apng_can_have_a_default_image_of_its_own() {
    let gray = |level| ImageView::new(1, 1, PixelFormat::Gray8, level).unwrap();
    let mut encoder = png::Encoder::new(
        Vec::new(),
        &Header::of(gray(&[0])).with_frame_count(1),
        &Default::default(),
    )
    .unwrap();
    encoder.write_default_image(gray(&[9])).unwrap();
    encoder.write_frame(gray(&[255]), Delay::from_millis(30)).unwrap();
    assert!(encoder.write_default_image(gray(&[9])).is_err());
    let file = encoder.finish().unwrap();
    assert_eq!(
        (oracle::png_pixels(&file), oracle::frames(&file)),
        (vec![9], vec![(picture("3"), 30)])
    );
    let mut decoder = Decoder::new(&file[..], &Default::default()).unwrap();
    assert_eq!(decoder.next_frame().unwrap().unwrap().pixels().to_image().as_bytes(), picture("3"));
    assert_eq!(decoder.default_image().unwrap().as_bytes(), [9]);
}

#[test]
fn an_encoder_holds_its_caller_to_the_header() {
    let header = Header::new(2, 2, PixelFormat::Gray8).with_frame_count(1);
    let start = || png::Encoder::new(Vec::new(), &header, &Default::default()).unwrap();
    let gray = |width: u32, height: u32| {
        ImageView::new(width, height, PixelFormat::Gray8, &[0; 6][..(width * height) as usize])
            .unwrap()
    };
    let twice = |mut encoder: png::Encoder<_>| {
        encoder.write_rows(gray(2, 2)).and_then(|()| encoder.write_rows(gray(2, 1)))
    };
    let half = |mut encoder: png::Encoder<_>| {
        encoder.write_rows(gray(2, 1)).and_then(|()| encoder.finish().map(drop))
    };
    for result in [
        start().write_rows(gray(3, 1)),
        start().write_rows(gray(2, 3)),
        start().write_frame(gray(2, 1), Delay::ZERO),
        start().write_rows(ImageView::new(2, 1, PixelFormat::GrayAlpha8, &[0; 4]).unwrap()),
        start().finish().map(drop),
        twice(start()),
        half(start()),
        png::Encoder::new(
            Vec::new(),
            &Header::new(2, 2, PixelFormat::Gray8).with_plays(0),
            &Default::default(),
        )
        .map(drop),
        gif::Encoder::new(
            Vec::new(),
            &Header::new(2, 2, PixelFormat::Indexed8),
            &Default::default(),
        )
        .map(drop),
        gif::Encoder::new(Vec::new(), &header, &Default::default()).unwrap().finish().map(drop),
    ] {
        assert_eq!(result.unwrap_err().kind(), ErrorKind::Argument);
    }
}
