//! Random animations: sprites that move, shrink and blink over a ground that may be transparent.

use pixwring::{Header, Image, ImageView, Palette, PixelFormat};

use super::Random;

pub struct Clip {
    pub frames: Vec<Image>,
    /// The pixels' name for `--raw`, unless they are indices.
    pub raw_name: Option<&'static str>,
}

struct Sprite {
    place: [usize; 2],
    step: [usize; 2],
    side: usize,
    shrinks: bool,
    /// It is missing from every so-manyth frame.
    blinks: usize,
    /// Its pixels are so many colours, from the first.
    colors: [usize; 2],
    /// From this frame on it is a hole in the picture, if the picture can have one.
    cuts_from: usize,
}

/// Number 0 is transparent if there is alpha, and then number 1 may be partly so.
fn colors(
    random: &mut Random,
    count: usize,
    format: PixelFormat,
    has_alpha: bool,
) -> Vec<[u16; 4]> {
    let is_ramp = random.below(4) == 0;
    let is_fine = format.is_16_bit() && random.below(4) > 0;
    let sample = |random: &mut Random| match is_fine {
        true => random.below(1 << 16) as u16,
        false => 257 * random.below(256) as u16,
    };
    let mut all: Vec<_> = (0..count)
        .map(|number| match (is_ramp, count) {
            // Levels that fit 1, 2 or 4 bits, and levels that equal their index.
            (true, 2 | 4 | 16) => [(number * 65535 / (count - 1)) as u16; 3],
            (true, _) => [257 * (number % 256) as u16; 3],
            _ if format.has_color() => [(); 3].map(|()| sample(random)),
            _ => [sample(random); 3],
        })
        .map(|[red, green, blue]| [red, green, blue, u16::MAX])
        .collect();
    if has_alpha {
        all[0] = [0; 4];
        all[1][3] = [u16::MAX, u16::MAX, 257 * 140][random.below(3)];
    }
    all
}

impl Clip {
    pub fn random(seed: u64) -> Self {
        use PixelFormat::*;
        let mut random = Random(seed);
        let (format, raw_name) = [
            (Rgba8, Some("rgba")),
            (Rgb8, Some("rgb24")),
            (Indexed8, None),
            (Rgba8, Some("rgba")),
            (Gray8, Some("gray")),
            (GrayAlpha8, Some("ya8")),
            (Rgba8, Some("rgba")),
            (Rgba16Be, Some("rgba64be")),
            (Rgb16Be, Some("rgb48be")),
            (Indexed8, None),
            (Gray16Be, Some("gray16be")),
        ][seed as usize % 11];
        let (width, height) = (17 + random.below(30), 17 + random.below(14));
        let most = if format == Indexed8 { 256 } else { usize::MAX };
        let count = [2, 3, 4, 5, 16, 60, 256, 257, 900][random.below(9)].min(most);
        let has_alpha = (format.has_alpha() || format == Indexed8) && random.below(5) > 0;
        let colors = colors(&mut random, count, format, has_alpha);

        let first_opaque = usize::from(has_alpha);
        let mut ground: Vec<usize> = match random.below(4) {
            0 | 1 => vec![0; width * height],
            2 => vec![count - 1; width * height],
            _ => (first_opaque..count).cycle().take(width * height).collect(),
        };
        let length = 2 + random.below(11);
        let sprites: Vec<_> = (0..1 + random.below(3))
            .map(|_| Sprite {
                place: [random.below(width), random.below(height)],
                step: [random.below(9), random.below(4)],
                side: 2 + random.below(20),
                shrinks: random.below(2) == 0,
                blinks: 2 + random.below(8),
                colors: [random.below(count), [1, count][random.below(2)]],
                cuts_from: if has_alpha { random.below(4 * length) } else { length },
            })
            .collect();
        let leaves_trails = random.below(4) == 0;
        let frames = (0..length).map(|time| {
            let mut numbers = ground.clone();
            for sprite in sprites.iter().filter(|sprite| (time + 1) % sprite.blinks > 0) {
                let side = sprite.side.saturating_sub(if sprite.shrinks { 2 * time } else { 0 });
                for (across, down) in (0..side * side).map(|at| (at % side, at / side)) {
                    let x = (sprite.place[0] + time * sprite.step[0]) % width + across;
                    let y = (sprite.place[1] + time * sprite.step[1]) % height + down;
                    let own = sprite.colors[0] + (across + down * sprite.side) % sprite.colors[1];
                    let opaque = first_opaque + own % (count - first_opaque);
                    if x < width && y < height {
                        numbers[y * width + x] = if time < sprite.cuts_from { opaque } else { 0 };
                    }
                }
            }
            if leaves_trails {
                ground.clone_from(&numbers);
            }
            picture([width as u32, height as u32], &numbers, &colors, format)
        });
        Self { frames: frames.collect(), raw_name }
    }

    pub fn header(&self) -> Header {
        Header::of(self.frames[0].view()).with_frame_count(self.frames.len() as u32)
    }
}

fn picture(size: [u32; 2], numbers: &[usize], colors: &[[u16; 4]], format: PixelFormat) -> Image {
    let [width, height] = size;
    if format == PixelFormat::Indexed8 {
        let entries: Vec<_> = colors.iter().map(|color| color.map(|sample| sample as u8)).collect();
        let indices: Vec<u8> = numbers.iter().map(|&number| number as u8).collect();
        let palette = Palette::new(&entries).unwrap();
        return ImageView::indexed(width, height, &indices, &palette).unwrap().to_image();
    }
    let samples: Vec<u16> = numbers.iter().flat_map(|&number| colors[number]).collect();
    let deep = Image::from_u16(width, height, PixelFormat::Rgba16Be, &samples).unwrap();
    deep.view().convert(format).unwrap()
}
