//! Colours that must come out right at any size of palette: an area's mean, small marks, black and white.

use std::collections::BTreeSet;

use pixwring::quantize::{Dither, QuantizeOptions, quantize};
use pixwring::{Delay, Effort, Header, ImageView, Palette, PixelFormat, gif, png};

use crate::support::scenes::{self, Pixels};
use crate::support::{Random, show_valid};

const WIDTH: usize = 256;
const BLACK: [u8; 4] = [0, 0, 0, 255];
const WHITE: [u8; 4] = [255; 4];
const INKS: [[u8; 4]; 6] =
    [BLACK, WHITE, [255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 0, 255]];

fn view(pixels: &Pixels) -> ImageView<'_> {
    let height = (pixels.len() / WIDTH) as u32;
    ImageView::new(WIDTH as u32, height, PixelFormat::Rgba8, pixels.as_flattened()).unwrap()
}

fn drawn(rows: usize, color: impl Fn(usize) -> [u8; 4]) -> Pixels {
    (0..rows * WIDTH).map(|at| color(at % WIDTH)).collect()
}

fn gray(level: usize) -> [u8; 4] {
    [level as u8, level as u8, level as u8, 255]
}

fn given(colors: &[[u8; 4]]) -> QuantizeOptions {
    QuantizeOptions::default().with_palette(Palette::new(colors).unwrap())
}

fn chosen(count: u16) -> QuantizeOptions {
    QuantizeOptions::default().with_colors(count).unwrap()
}

fn as_gif(frames: &[Pixels], options: &QuantizeOptions, effort: u8) -> Vec<u8> {
    let options = gif::EncodeOptions::default()
        .with_quantizing(options.clone())
        .with_effort(Effort::new(effort).unwrap());
    let header = Header::of(view(&frames[0]));
    let header = if frames.len() > 1 { header.with_plays(0) } else { header };
    let mut encoder = gif::Encoder::new(Vec::new(), &header, &options).unwrap();
    frames
        .iter()
        .for_each(|frame| encoder.write_frame(view(frame), Delay::from_millis(40)).unwrap());
    encoder.finish().unwrap()
}

/// As a PNG, as a GIF, and as the last frame of an animation at a quick effort.
fn every_way(pixels: &Pixels, options: &QuantizeOptions) -> [Pixels; 3] {
    let png =
        png::encode(quantize(view(pixels), options).unwrap().view(), &Default::default()).unwrap();
    let (still, twice) = ([pixels.clone()], [pixels.clone(), pixels.clone()]);
    [png, as_gif(&still, options, 4), as_gif(&twice, options, 1)]
        .map(|file| show_valid(&file).frames.pop().unwrap().0.as_chunks().0.to_vec())
}

/// The worst difference between the means of two pictures, in any channel of any bar that is 32 pixels wide.
fn worst_mean(source: &Pixels, shown: &Pixels, bars: std::ops::Range<usize>) -> f64 {
    let mean = |pixels: &Pixels, bar: usize, channel: usize| {
        let inside = pixels.chunks(WIDTH).flat_map(|row| &row[32 * bar..][..32]);
        inside.map(|pixel| f64::from(pixel[channel])).sum::<f64>() / (pixels.len() / 8) as f64
    };
    let places = bars.flat_map(|bar| [0, 1, 2].map(|channel| (bar, channel)));
    places
        .map(|(bar, channel)| (mean(source, bar, channel) - mean(shown, bar, channel)).abs())
        .fold(0.0, f64::max)
}

#[test]
fn an_area_keeps_its_mean_with_any_given_palette_in_both_modes() {
    // Grey, sky, orange, foliage, skin, brown, purple and a dark green, all of which the inks can mix.
    let hues = [
        [128, 128, 128],
        [110, 150, 210],
        [240, 140, 30],
        [70, 130, 50],
        [225, 175, 150],
        [120, 80, 40],
        [140, 70, 150],
        [30, 70, 40],
    ];
    let bars = drawn(64, |x| [hues[x / 32][0], hues[x / 32][1], hues[x / 32][2], 255]);
    let (ramp, steps) = (drawn(64, gray), drawn(64, |x| gray(x / 32 * 32 + 16)));
    let four = [0, 85, 170, 255].map(gray);
    for (source, palette) in
        [(&ramp, &INKS[..2]), (&steps, &INKS[..2]), (&ramp, &four[..]), (&bars, &INKS[..])]
    {
        for dither in [Dither::Diffusion, Dither::Ordered] {
            for (way, shown) in
                every_way(source, &given(palette).with_dither(dither)).iter().enumerate()
            {
                let worst = worst_mean(source, shown, 0..8);
                assert!(
                    worst < 6.0,
                    "{worst} with {} colours, {dither:?}, way {way}",
                    palette.len()
                );
            }
        }
    }
}

#[test]
fn a_chosen_palette_reaches_far_enough_for_an_area_to_keep_its_mean() {
    let ramp = drawn(64, gray);
    for (count, dither) in [2, 4, 8, 16, 64]
        .into_iter()
        .flat_map(|count| [(count, Dither::Diffusion), (count, Dither::Ordered)])
    {
        for (way, shown) in
            every_way(&ramp, &chosen(count).with_dither(dither))[..2].iter().enumerate()
        {
            let worst = worst_mean(&ramp, shown, 0..8);
            assert!(worst < 5.0, "{worst} with {count} colours, {dither:?}, way {way}");
        }
    }
}

#[test]
fn a_colour_beyond_the_palette_comes_out_alike_whatever_the_palettes_order() {
    let source = drawn(64, |x| INKS[2 + x / 64]);
    for quality in [100, 90] {
        let [rising, falling] = [[BLACK, WHITE], [WHITE, BLACK]]
            .map(|palette| every_way(&source, &given(&palette).with_quality(quality).unwrap()));
        for (rising, falling) in rising.iter().zip(&falling) {
            assert!(worst_mean(rising, falling, 0..8) < 4.0);
            // Red, green, blue and yellow, weighted as the space for a given palette weights them.
            let expected = drawn(64, |x| gray([77, 118, 60, 195][x / 64]));
            assert!(
                worst_mean(rising, &expected, 0..8) < 20.0,
                "{}",
                worst_mean(rising, &expected, 0..8)
            );
        }
    }
}

#[test]
fn a_flat_area_stays_flat_only_where_an_entry_is_close() {
    let source = drawn(32, |x| gray(if x < WIDTH / 2 { 254 } else { 230 }));
    for shown in every_way(&source, &given(&INKS[..2])) {
        let colors = |half: usize| -> BTreeSet<_> {
            shown.chunks(WIDTH / 2).skip(half).step_by(2).flatten().copied().collect()
        };
        assert_eq!((colors(0), colors(1)), ([WHITE].into(), [BLACK, WHITE].into()));
    }
}

#[test]
fn a_small_mark_and_pure_black_and_white_survive() {
    let green = |[red, green, blue, _]: [u8; 4]| [30 + red / 4, 60 + green / 2, 30 + blue / 2, 255];
    let mut source: Pixels = scenes::photo(WIDTH as u32, 256, 3).into_iter().map(green).collect();
    let square = |corner: usize, side: usize| {
        (0..side * side).map(move |at| corner * (WIDTH + 1) + at / side * WIDTH + at % side)
    };
    let marks = [(40, 3, [255, 0, 0, 255]), (90, 12, WHITE), (160, 12, BLACK)];
    for (corner, side, color) in marks {
        square(corner, side).for_each(|at| source[at] = color);
    }
    for count in [32, 64, 256] {
        for shown in every_way(&source, &chosen(count)) {
            let is_red = |[red, green, blue, _]: [u8; 4]| red > 230 && green < 25 && blue < 25;
            assert!(
                square(40, 3).all(|at| is_red(shown[at])),
                "{count}: {:?}",
                shown[41 * (WIDTH + 1)]
            );
            for (corner, side, color) in &marks[1..] {
                assert!(square(*corner, *side).all(|at| shown[at] == *color), "{count}: {color:?}");
            }
        }
    }
}

#[test]
fn a_lower_quality_is_never_larger_for_a_drawing_or_a_clip_that_hardly_moves() {
    let (photo, mut random) = (scenes::photo(WIDTH as u32, 96, 5), Random(9));
    let twinkle = |_| {
        let mut frame = photo.clone();
        (0..40).for_each(|_| frame[random.below(photo.len())][1] ^= 3);
        frame
    };
    let typing = (0..6).map(|letters| scenes::screen(WIDTH as u32, 96, 2, 20 * letters)).collect();
    let clips: [Vec<_>; 4] = [
        vec![scenes::art(WIDTH as u32, 96, 1)],
        vec![photo.clone()],
        typing,
        (0..6).map(twinkle).collect(),
    ];
    for (number, frames) in clips.iter().enumerate() {
        for effort in [1, 4] {
            let at = |quality| {
                as_gif(frames, &QuantizeOptions::default().with_quality(quality).unwrap(), effort)
                    .len()
            };
            let sizes = [1, 30, 60, 80, 90, 99, 100].map(at);
            assert!(sizes.is_sorted(), "clip {number} at effort {effort}: {sizes:?}");
            assert!(as_gif(frames, &Default::default(), effort).len() <= sizes[6]);
        }
    }
}
