//! True colour to palettes, still and moving.

use std::collections::BTreeSet;

use pixwring::quantize::{Dither, QuantizeOptions, quantize};
use pixwring::{Delay, ErrorKind, Header, Image, ImageView, Palette, PixelFormat, gif, png};
use proptest::prelude::*;

use crate::support::scenes::{self, Pixels};
use crate::support::{Random, oracle, seeded, show_valid};

const WIDTH: u32 = 96;
const HEIGHT: u32 = 64;

fn view(pixels: &Pixels) -> ImageView<'_> {
    ImageView::new(WIDTH, pixels.len() as u32 / WIDTH, PixelFormat::Rgba8, pixels.as_flattened())
        .unwrap()
}

fn rgba(image: &Image) -> Pixels {
    image.view().convert(PixelFormat::Rgba8).unwrap().as_bytes().as_chunks().0.to_vec()
}

fn colors(count: u16) -> QuantizeOptions {
    QuantizeOptions::default().with_colors(count).unwrap()
}

fn quality(quality: u8) -> QuantizeOptions {
    QuantizeOptions::default().with_quality(quality).unwrap()
}

fn mean_error(a: &[[u8; 4]], b: &[[u8; 4]]) -> f64 {
    let errors =
        a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| f64::from(a.abs_diff(*b)));
    errors.sum::<f64>() / (3 * a.len()) as f64
}

fn film(frames: &[Pixels], options: &gif::EncodeOptions) -> Vec<u8> {
    let mut encoder =
        gif::Encoder::new(Vec::new(), &Header::of(view(&frames[0])).with_plays(0), options)
            .unwrap();
    frames
        .iter()
        .for_each(|frame| encoder.write_frame(view(frame), Delay::from_millis(40)).unwrap());
    encoder.finish().unwrap()
}

fn with(options: QuantizeOptions) -> gif::EncodeOptions {
    gif::EncodeOptions::default().with_quantizing(options)
}

/// As the `image` crate shows them, which must be as we do.
fn shown(file: &[u8]) -> Vec<Pixels> {
    let frames = oracle::frames(file);
    assert!(frames == show_valid(file).frames);
    frames.into_iter().map(|frame| frame.0.as_chunks().0.to_vec()).collect()
}

/// A photograph with a red square that moves along its top half, and so much grain.
fn moving_square(frames: usize, grain: usize) -> Vec<Pixels> {
    let (photo, mut random) = (scenes::photo(WIDTH, HEIGHT, 3), Random(1));
    let pixel = |time: usize, at: usize, grain: u8| {
        let is_square = (6 * time..6 * time + 12).contains(&(at % WIDTH as usize))
            && (8..20).contains(&(at / WIDTH as usize));
        let [red, green, blue, _] = if is_square { [250, 20, 20, 255] } else { photo[at] }
            .map(|level| level.saturating_add(grain));
        [red, green, blue, 255]
    };
    (0..frames)
        .map(|time| {
            (0..photo.len()).map(|at| pixel(time, at, random.below(grain + 1) as u8)).collect()
        })
        .collect()
}

#[test]
fn colours_that_fit_are_kept_exactly_and_more_colours_come_closer() {
    let few: Pixels = (0..WIDTH * HEIGHT)
        .map(|at| [(at % 13) as u8, 200, 7, [255, 90][at as usize % 2]])
        .collect();
    assert!(rgba(&quantize(view(&few), &colors(26)).unwrap()) == few);

    let photo = scenes::photo(WIDTH, HEIGHT, 1);
    let errors = [2, 8, 32, 256].map(|count| {
        let indexed = quantize(view(&photo), &colors(count)).unwrap();
        assert!(
            (usize::from(count) * 9 / 10..=count.into())
                .contains(&indexed.palette().unwrap().colors().len())
        );
        mean_error(&photo, &rgba(&indexed))
    });
    assert!(errors.is_sorted_by(|a, b| a > b) && errors[3] < 2.5, "{errors:?}");
}

#[test]
fn flat_areas_beside_a_photograph_keep_their_colours_and_stay_flat() {
    let mut screen = scenes::photo(WIDTH, HEIGHT, 2);
    let half = screen.len() / 2;
    for (at, pixel) in screen[..half].iter_mut().enumerate() {
        *pixel = [[243, 244, 246, 255], [30, 90, 200, 255], [255, 255, 255, 255]]
            [at % WIDTH as usize / 32];
    }
    for options in [colors(8), colors(64).with_dither(Dither::Ordered), quality(30)] {
        assert!(rgba(&quantize(view(&screen), &options).unwrap())[..half] == screen[..half]);
        assert!(
            shown(&gif::encode(view(&screen), &with(options)).unwrap())[0][..half]
                == screen[..half]
        );
    }
}

#[test]
fn dithering_breaks_up_the_bands_of_a_slow_gradient() {
    let gradient: Pixels = (0..WIDTH * HEIGHT)
        .map(|at| [(60 + at / WIDTH) as u8, (60 + at / WIDTH) as u8, 140, 255])
        .collect();
    let row_error = |options: QuantizeOptions| {
        let drawn = rgba(&quantize(view(&gradient), &options).unwrap());
        let means = drawn.chunks(4 * WIDTH as usize).map(|rows| {
            rows.iter().map(|pixel| f64::from(pixel[1])).sum::<f64>() / rows.len() as f64
        });
        means
            .enumerate()
            .skip(2)
            .take(12)
            .map(|(place, mean)| (mean - 61.5 - 4.0 * place as f64).abs())
            .sum::<f64>()
            / 12.0
    };
    let banded = row_error(colors(4).with_dither(Dither::None));
    assert_eq!(banded, row_error(colors(4).with_dither_strength(0.0).unwrap()));
    for dither in [Dither::Ordered, Dither::Diffusion] {
        assert!(row_error(colors(4).with_dither(dither)) < 0.5 * banded, "{dither:?}");
    }
}

#[test]
fn clear_pixels_stay_clear_and_opaque_ones_opaque() {
    let mut art = scenes::art(WIDTH, HEIGHT, 4);
    art.iter_mut()
        .zip(scenes::photo(WIDTH, HEIGHT, 4))
        .filter(|(pixel, _)| pixel[3] > 0)
        .for_each(|(pixel, photo)| pixel[..3].copy_from_slice(&photo[..3]));
    for options in [colors(16), colors(256), quality(5)] {
        let drawn = rgba(&quantize(view(&art), &options).unwrap());
        let kind = |pixel: &[u8; 4]| [pixel[3] == 0, pixel[3] == 255];
        assert!(art.iter().map(kind).eq(drawn.iter().map(kind)));
    }
}

#[test]
fn a_threshold_and_a_matte_decide_what_becomes_of_partial_alpha() {
    let pixels = [[200, 0, 0, 0], [200, 0, 0, 51], [200, 0, 0, 204], [200, 0, 0, 255]];
    let image = ImageView::new(4, 1, PixelFormat::Rgba8, pixels.as_flattened()).unwrap();
    let cut = |options| shown(&gif::encode(image, &with(options)).unwrap()).remove(0);
    let (plain, red) = (QuantizeOptions::default, [200, 0, 0, 255]);
    assert_eq!(cut(plain()), [[0; 4], [0; 4], red, red]);
    assert_eq!(cut(plain().with_alpha_threshold(205)), [[0; 4], [0; 4], [0; 4], red]);
    assert_eq!(
        cut(plain().with_matte([0, 0, 100])),
        [[0; 4], [40, 0, 80, 255], [160, 0, 20, 255], red]
    );
    assert_eq!(cut(plain().with_matte([0, 0, 100]).with_alpha_threshold(0))[0], [0, 0, 100, 255]);
}

#[test]
fn a_given_palette_is_used_in_its_order_and_a_full_one_has_no_room_for_holes() {
    let grays = |count: u32| {
        Palette::new(
            &(0..count)
                .rev()
                .map(|step| (step * 255 / (count - 1)) as u8)
                .map(|gray| [gray, gray, gray, 255])
                .collect::<Vec<_>>(),
        )
    };
    let (palette, frames) = (grays(4).unwrap(), moving_square(3, 0));
    let options = QuantizeOptions::default().with_palette(palette.clone());
    assert_eq!(quantize(view(&frames[0]), &options).unwrap().palette(), Some(&palette));
    let file = film(&frames, &with(options));
    assert_eq!(
        gif::Document::decode(&file).unwrap().global_palette().unwrap().colors()[..4],
        *palette.colors()
    );
    assert!(shown(&file).concat().iter().all(|pixel| palette.colors().contains(pixel)));

    let full = with(QuantizeOptions::default().with_palette(grays(256).unwrap()));
    assert_eq!(shown(&film(&frames, &full)).len(), 3);
    assert_eq!(
        gif::encode(view(&scenes::art(WIDTH, HEIGHT, 1)), &full).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
}

#[test]
fn a_palette_that_is_only_transparent_cannot_draw_a_still_or_a_frame() {
    let only_clear = Palette::new(&[[0; 4]]).unwrap();
    let options = with(QuantizeOptions::default().with_palette(only_clear));
    let header = Header::new(2, 1, PixelFormat::Rgba8).with_plays(0);
    let clear = ImageView::new(2, 1, PixelFormat::Rgba8, &[0; 8]).unwrap();
    let animate = |frames: &[ImageView<'_>]| {
        let mut encoder = gif::Encoder::new(Vec::new(), &header, &options)?;
        frames.iter().try_for_each(|&frame| encoder.write_frame(frame, Delay::from_millis(100)))?;
        encoder.finish()
    };
    // The palette serves for transparent frames, so a refusal below is that of the frame with colour.
    assert_eq!(show_valid(&animate(&[clear, clear]).unwrap()).pictures()[0], [0; 8]);
    for pixels in [[9, 9, 9, 255, 9, 9, 9, 255], [9, 9, 9, 255, 0, 0, 0, 0]] {
        let image = ImageView::new(2, 1, PixelFormat::Rgba8, &pixels).unwrap();
        for result in [
            gif::encode(image, &options),
            animate(&[image, clear]),
            animate(&[clear, clear, image]),
        ] {
            let error = result.unwrap_err();
            assert!(
                error.kind() == ErrorKind::Argument && error.cause().contains("palette"),
                "{error}"
            );
        }
    }
}

#[test]
fn a_lower_quality_is_smaller_and_looks_worse() {
    let photo = scenes::photo(WIDTH, 3 * HEIGHT, 5);
    let pan: Vec<Pixels> = (0..8)
        .map(|time| photo[time * 2 * WIDTH as usize..][..2 * (WIDTH * HEIGHT) as usize].to_vec())
        .collect();
    let results = [100, 80, 55, 30, 1].map(|level| {
        let (indexed, file) =
            (quantize(view(&photo), &quality(level)).unwrap(), film(&pan, &with(quality(level))));
        let sizes = [png::encode(indexed.view(), &Default::default()).unwrap().len(), file.len()];
        (
            sizes,
            [
                mean_error(&photo, &rgba(&indexed)),
                mean_error(&pan.concat(), &shown(&file).concat()),
            ],
        )
    });
    for format in 0..2 {
        assert!(
            results.is_sorted_by(|a, b| a.0[format] > b.0[format] && a.1[format] < b.1[format]),
            "{results:?}"
        );
        assert!(3 * results[4].0[format] < results[0].0[format], "{results:?}");
    }
}

#[test]
fn grain_does_not_flicker_and_a_moving_square_leaves_no_trail() {
    let (clean, grainy) = (moving_square(12, 0), moving_square(12, 1));
    let ordered = QuantizeOptions::default().with_dither(Dither::Ordered);
    for (frames, options) in [
        (&grainy, QuantizeOptions::default()),
        (&grainy, ordered),
        (&grainy, quality(40)),
        (&clean, quality(100)),
    ] {
        let (frames, half) = (shown(&film(frames, &with(options))), (WIDTH * HEIGHT / 2) as usize);
        assert!(frames.iter().all(|frame| frame[half..] == frames[0][half..]));
        let path = |frame: &Pixels| {
            frame
                .chunks(WIDTH as usize)
                .skip(8)
                .take(12)
                .flat_map(|row| row[..60].to_vec())
                .collect::<Vec<_>>()
        };
        let [behind, before] =
            [mean_error(&path(&frames[11]), &path(&clean[11])), mean_error(&frames[0], &clean[0])];
        assert!(behind < 1.5 * before, "{behind} and {before}");
    }
}

#[test]
fn the_bytes_are_the_same_for_any_number_of_threads() {
    let photo = scenes::photo(WIDTH, 1500, 6);
    let frames: Vec<Pixels> = (0..3)
        .map(|time| photo[time * WIDTH as usize..][..1400 * WIDTH as usize].to_vec())
        .collect();
    let [one, three] =
        [1, 3].map(|threads| film(&frames, &gif::EncodeOptions::default().with_threads(threads)));
    assert!(one == three && mean_error(&frames.concat(), &shown(&one).concat()) < 4.0);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_animation_keeps_its_holes_and_its_limit_of_colours(
        seed: u64,
        count in 2..=256u16,
        level in proptest::option::of(1..=100u8),
        dither in prop_oneof![Just(Dither::None), Just(Dither::Ordered), Just(Dither::Diffusion)],
        interlace: bool,
    ) {
        let (mut random, mut frame) = (Random(seed), vec![[0; 4]; 6 * WIDTH as usize]);
        let frames: Vec<Pixels> = (0..5).map(|_| {
            let (start, is_hole) = (random.below(frame.len()), random.below(4) == 0);
            for pixel in frame.iter_mut().skip(start).take(random.below(500)) {
                let noise = random.noise(3);
                *pixel = if is_hole { [0; 4] } else { [noise[0], noise[1], noise[2], 255] };
            }
            frame.clone()
        }).collect();
        let options = colors(count).with_dither(dither);
        let options = level.into_iter().try_fold(options, QuantizeOptions::with_quality).unwrap();
        let file = film(&frames, &with(options).with_interlace(interlace));
        let alphas = |bytes: Vec<u8>| bytes.into_iter().skip(3).step_by(4).collect::<Vec<_>>();
        let drawn = show_valid(&file).pictures().concat();
        prop_assert!(alphas(drawn) == alphas(frames.concat().into_flattened()));
        for frame in gif::Document::decode(&file).unwrap().frames() {
            prop_assert!(frame.indices().iter().collect::<BTreeSet<_>>().len() <= count.into());
        }
    }
}
