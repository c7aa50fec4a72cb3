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
        is_full_range: bool,
    ) -> Self {
        let (unit, most) = ((1 << (planes.bits - 8)) as f32, ((1 << planes.bits) - 1) as f32);
        let (black, luma_span, chroma_span) = if is_full_range {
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

    /// Loads as many samples as `out` holds, from sample `start` of the frame on.
    fn load(&self, frame: &[u8], start: usize, out: &mut [f32]) {
        match self.planes.sample_bytes() {
            1 => {
                out.iter_mut().zip(&frame[start..]).for_each(|(out, &sample)| *out = sample.into())
            }
            _ => out
                .iter_mut()
                .zip(&frame.as_chunks().0[start..])
                .for_each(|(out, &bytes)| *out = u16::from_le_bytes(bytes).into()),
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
        let [mut luma, mut levels] = [(); 2].map(|()| vec![0.0; self.width]);
        let mut chroma = [(); 2].map(|()| vec![0.0; self.width]);
        let [mut upper, mut lower] = [(); 2].map(|()| vec![0.0; chroma_width]);
        out.resize(luma_len * format.bytes_per_pixel(), 0);
        for (y, row) in out.chunks_exact_mut(self.width * format.bytes_per_pixel()).enumerate() {
            self.load(frame, y * self.width, &mut luma);
            for (plane, chroma) in chroma.iter_mut().enumerate() {
                let Some([_, down]) = self.planes.chroma else { break };
                let (above, below, weight) = down.around(y, self.height);
                self.load(frame, luma_len + plane * chroma_len + above * chroma_width, &mut upper);
                self.load(frame, luma_len + plane * chroma_len + below * chroma_width, &mut lower);
                upper
                    .iter_mut()
                    .zip(&lower)
                    .for_each(|(upper, lower)| *upper += (lower - *upper) * weight - self.neutral);
                for (out, &(left, right, weight)) in chroma.iter_mut().zip(&columns) {
                    *out = upper[left] + (upper[right] - upper[left]) * weight;
                }
            }
            for channel in 0..format.channels() {
                match self.weights.get(channel) {
                    Some([of_blue, of_red]) => with_simd!(Cpu::best(), _ => {
                        for (((level, luma), blue), red) in levels.iter_mut().zip(&luma).zip(&chroma[0]).zip(&chroma[1]) {
                            *level = (luma - self.black) * self.luma_scale + blue * of_blue + red * of_red;
                        }
                    }),
                    None => {
                        self.load(frame, luma_len + 2 * chroma_len + y * self.width, &mut levels)
                    }
                }
                store_channel(&levels, row, channel, format);
            }
        }
    }
}

/// The casts clip to the range of a sample.
fn store_channel(levels: &[f32], row: &mut [u8], channel: usize, format: PixelFormat) {
    for (pixel, level) in row.chunks_exact_mut(format.bytes_per_pixel()).zip(levels) {
        match format.is_16_bit() {
            true => {
                pixel[2 * channel..][..2].copy_from_slice(&((level + 0.5) as u16).to_be_bytes())
            }
            false => pixel[channel] = (level + 0.5) as u8,
        }
    }
}
