//! From planes of luma and chroma to RGB pixels.

use crate::base::cpu::{Cpu, with_simd};
use crate::pixel::format::PixelFormat;

/// How a video's luma and chroma relate to red, green and blue. Y4M does not say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Matrix {
    /// BT.601: standard definition, and what FFmpeg assumes.
    #[default]
    Bt601,
    /// BT.709: high definition.
    Bt709,
}

/// Which of a video's sample values are black and white.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum YuvRange {
    /// In 8 bits, luma runs from 16 to 235 and chroma from 16 to 240, as in most video.
    Limited,
    /// Samples use every value, as in JPEG.
    Full,
}

/// How chroma is sampled along one axis.
#[derive(Clone, Copy)]
struct Sampling {
    /// Pixels for each sample.
    step: usize,
    /// Whether a sample lies in the middle of its pixels, and not on the first.
    is_centred: bool,
}

impl Sampling {
    /// The samples on either side of pixel `at`, and the weight of the second.
    fn around(self, at: usize, pixels: usize) -> (usize, usize, f32) {
        let halves = (2 * at).saturating_sub(if self.is_centred { self.step - 1 } else { 0 });
        let (before, last) = (halves / (2 * self.step), pixels.div_ceil(self.step) - 1);
        (before, last.min(before + 1), (halves % (2 * self.step)) as f32 / (2 * self.step) as f32)
    }
}

/// What a `C` tag says.
#[derive(Clone, Copy)]
pub(super) struct Planes {
    /// Across and down, unless there is no colour.
    chroma: Option<[Sampling; 2]>,
    has_alpha: bool,
    bits: u32,
}

impl Planes {
    pub(super) fn named(name: &str) -> Option<Self> {
        let sampling = |step, is_centred| Sampling { step, is_centred };
        let (family, rest) = name.split_at_checked(if name.starts_with("mono") { 4 } else { 3 })?;
        let chroma = match (family, rest) {
            ("mono", _) => None,
            ("420", "mpeg2") => Some([sampling(2, false), sampling(2, true)]),
            ("420", "paldv") => Some([sampling(2, false); 2]),
            ("420", _) => Some([sampling(2, true); 2]),
            ("411", _) => Some([sampling(4, false), sampling(1, false)]),
            ("422", _) => Some([sampling(2, false), sampling(1, false)]),
            ("444", _) => Some([sampling(1, false); 2]),
            _ => return None,
        };
        let bits = match (family, rest) {
            (_, "") | ("420", "jpeg" | "mpeg2" | "paldv") | ("444", "alpha") => 8,
            ("mono", digits) => digits.parse().ok()?,
            (_, rest) => rest.strip_prefix('p')?.parse().ok()?,
        };
        (8..=16).contains(&bits).then_some(Self { chroma, has_alpha: rest == "alpha", bits })
    }

    pub(super) fn format(self) -> PixelFormat {
        PixelFormat::with(self.chroma.is_some(), self.has_alpha, self.bits > 8)
    }

    fn sample_bytes(self) -> usize {
        self.bits.div_ceil(8) as usize
    }
}

pub(super) struct Converter {
    planes: Planes,
    width: usize,
    height: usize,
    /// The stored values of black and of no colour, and what takes luma and chroma to output levels.
    black: f32,
    neutral: f32,
    luma_scale: f32,
    /// For red, green and blue, the weights of the two chroma samples.
    weights: [[f32; 2]; 3],
}

impl Converter {
    pub(super) fn new(
        planes: Planes,
        width: usize,
        height: usize,
        matrix: Matrix,
        range: YuvRange,
    ) -> Self {
        let (unit, most) = ((1 << (planes.bits - 8)) as f32, ((1 << planes.bits) - 1) as f32);
        let (black, luma_span, chroma_span) = if range == YuvRange::Full {
            (0.0, most, most)
        } else {
            (16.0 * unit, 219.0 * unit, 224.0 * unit)
        };
        let (red, blue) = match matrix {
            Matrix::Bt601 => (0.299, 0.114),
            Matrix::Bt709 => (0.2126, 0.0722),
        };
        let (to_red, to_blue, green) = (2.0 * (1.0 - red), 2.0 * (1.0 - blue), 1.0 - red - blue);
        let white = if planes.bits > 8 { 65535.0 } else { 255.0 };
        let weights =
            [[0.0, to_red], [-to_blue * blue / green, -to_red * red / green], [to_blue, 0.0]];
        let weights = weights.map(|pair: [f32; 2]| pair.map(|weight| weight * white / chroma_span));
        Self {
            planes,
            width,
            height,
            black,
            neutral: 128.0 * unit,
            luma_scale: white / luma_span,
            weights,
        }
    }

    /// The width and height of a chroma plane.
    fn chroma_size(&self) -> (usize, usize) {
        self.planes.chroma.map_or((0, 0), |[across, down]| {
            (self.width.div_ceil(across.step), self.height.div_ceil(down.step))
        })
    }

    pub(super) fn frame_len(&self) -> usize {
        let (full_planes, (width, height)) =
            (1 + usize::from(self.planes.has_alpha), self.chroma_size());
        (full_planes * self.width * self.height + 2 * width * height) * self.planes.sample_bytes()
    }

    /// Whether any luma of `frame` is below black or above white in the limited range.
    pub(super) fn exceeds_limited_range(&self, frame: &[u8]) -> bool {
        let (len, shift) = (self.width * self.height, self.planes.bits - 8);
        let is_outside = |luma: u16| !(16 << shift..=235 << shift).contains(&luma);
        // A fold has no early exit, and so vectorises.
        if self.planes.sample_bytes() == 1 {
            frame[..len].iter().fold(false, |found, &luma| found | is_outside(luma.into()))
        } else {
            frame.as_chunks().0[..len].iter().any(|&luma| is_outside(u16::from_le_bytes(luma)))
        }
    }

    /// Loads as many samples as `out` holds, from sample `start` of the frame on.
    #[inline(always)]
    fn load(&self, frame: &[u8], start: usize, out: &mut [f32]) {
        if self.planes.sample_bytes() == 1 {
            for (out, &sample) in out.iter_mut().zip(&frame[start..]) {
                *out = sample.into();
            }
        } else {
            for (out, &bytes) in out.iter_mut().zip(&frame.as_chunks().0[start..]) {
                *out = u16::from_le_bytes(bytes).into();
            }
        }
    }

    pub(super) fn convert(&self, frame: &[u8], out: &mut Vec<u8>) {
        let (format, (chroma_width, chroma_height)) = (self.planes.format(), self.chroma_size());
        let (luma_len, chroma_len) = (self.width * self.height, chroma_width * chroma_height);
        let columns: Vec<_> = self
            .planes
            .chroma
            .iter()
            .flat_map(|[across, _]| (0..self.width).map(|x| across.around(x, self.width)))
            .collect();
        let [mut luma, mut blue, mut red] = [(); 3].map(|()| vec![0.0; self.width]);
        let [mut upper, mut lower] = [(); 2].map(|()| vec![0.0; chroma_width]);
        let mut levels = vec![vec![0.0; self.width]; format.channels()];
        out.resize(luma_len * format.bytes_per_pixel(), 0);
        let rows = out.chunks_exact_mut(self.width * format.bytes_per_pixel());
        with_simd!(Cpu::best(), _ => for (y, row) in rows.enumerate() {
            self.load(frame, y * self.width, &mut luma);
            for (plane, chroma) in [(luma_len, &mut blue), (luma_len + chroma_len, &mut red)] {
                let Some([across, down]) = self.planes.chroma else { break };
                let (above, below, weight) = down.around(y, self.height);
                self.load(frame, plane + above * chroma_width, &mut upper);
                self.load(frame, plane + below * chroma_width, &mut lower);
                for (upper, lower) in upper.iter_mut().zip(&lower) {
                    *upper += (lower - *upper) * weight - self.neutral;
                }
                if across.step == 1 {
                    std::mem::swap(chroma, &mut upper);
                    continue;
                }
                for (out, &(left, right, weight)) in chroma.iter_mut().zip(&columns) {
                    *out = upper[left] + (upper[right] - upper[left]) * weight;
                }
            }
            for (levels, [of_blue, of_red]) in levels.iter_mut().zip(self.weights) {
                for (((level, luma), blue), red) in levels.iter_mut().zip(&luma).zip(&blue).zip(&red) {
                    *level = (luma - self.black) * self.luma_scale + blue * of_blue + red * of_red;
                }
            }
            if let Some(alpha) = levels.get_mut(3) {
                self.load(frame, luma_len + 2 * chroma_len + y * self.width, alpha);
            }
            match levels.len() {
                1 => store::<1>(&levels, row, format),
                3 => store::<3>(&levels, row, format),
                _ => store::<4>(&levels, row, format),
            }
        });
    }
}

/// Interleaves `N` channels into pixels.
#[inline(always)]
fn store<const N: usize>(levels: &[Vec<f32>], row: &mut [u8], format: PixelFormat) {
    if format.is_16_bit() {
        for (x, pixel) in row.as_chunks_mut::<2>().0.chunks_exact_mut(N).enumerate() {
            for (sample, levels) in pixel.iter_mut().zip(levels) {
                *sample = nearest(levels[x], 65535.0).to_be_bytes();
            }
        }
    } else {
        let pixels = row.as_chunks_mut::<N>().0;
        let levels: [&[f32]; N] = std::array::from_fn(|channel| &levels[channel][..pixels.len()]);
        for x in 0..pixels.len() {
            for channel in 0..N {
                pixels[x][channel] = nearest(levels[channel][x], 255.0) as u8;
            }
        }
    }
}

/// The whole number from 0 to `white` that is nearest to `level`. Adding 2^23 leaves it in a float's lowest
/// bits, which vectorises where a cast does not.
#[inline(always)]
fn nearest(level: f32, white: f32) -> u16 {
    (level.clamp(0.0, white) + (1 << 23) as f32).to_bits() as u16
}
