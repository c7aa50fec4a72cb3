//! Luma and chroma, as raw video and Y4M have them: what the samples mean, and where in a frame they are.
//!
//! `decode` turns them into RGB, and `encode` turns RGB into them.

pub(super) mod decode;
pub(super) mod encode;

use crate::pixel::format::PixelFormat;

/// How a video's luma and chroma relate to red, green and blue. Neither Y4M nor raw YUV says.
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

/// What has been said about the samples. BT.601 and the limited range stand in for what has not.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Colorimetry {
    pub(crate) matrix: Option<Matrix>,
    pub(crate) range: Option<YuvRange>,
}

impl Colorimetry {
    /// The shares of red, green and blue in luma.
    fn luma_weights(self) -> [f32; 3] {
        let (red, blue) = match self.matrix.unwrap_or_default() {
            Matrix::Bt601 => (0.299, 0.114),
            Matrix::Bt709 => (0.2126, 0.0722),
        };
        [red, 1.0 - red - blue, blue]
    }

    fn levels(self, bits: u8) -> Levels {
        let (unit, most) = ((1 << (bits - 8)) as f32, ((1 << bits) - 1) as f32);
        let (black, luma_span, chroma_span) = match self.range {
            Some(YuvRange::Full) => (0.0, most, most),
            _ => (16.0 * unit, 219.0 * unit, 224.0 * unit),
        };
        Levels { black, neutral: 128.0 * unit, luma_span, chroma_span }
    }

    /// Such as "limited-range BT.601".
    pub(super) fn name(self) -> String {
        let range = if self.range == Some(YuvRange::Full) { "full" } else { "limited" };
        let matrix = if self.matrix == Some(Matrix::Bt709) { 709 } else { 601 };
        format!("{range}-range BT.{matrix}")
    }
}

/// The stored values of black and of no colour, and how far luma and chroma reach from end to end.
#[derive(Clone, Copy)]
struct Levels {
    black: f32,
    neutral: f32,
    luma_span: f32,
    chroma_span: f32,
}

/// How chroma is sampled along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Sampling {
    /// Pixels for each sample.
    pub(super) step: u8,
    /// Whether a sample lies in the middle of its pixels, and not on the first.
    is_centred: bool,
}

impl Sampling {
    pub(super) const EVERY: Self = Self::cosited(1);
    pub(super) const CENTRED: Self = Self { step: 2, is_centred: true };

    pub(super) const fn cosited(step: u8) -> Self {
        Self { step, is_centred: false }
    }

    /// How many samples so many pixels have.
    fn count(self, pixels: usize) -> usize {
        pixels.div_ceil(self.step.into())
    }

    /// The samples on either side of pixel `at`, and the weight of the second.
    fn around(self, at: usize, pixels: usize) -> (usize, usize, f32) {
        let step = usize::from(self.step);
        let halves = (2 * at).saturating_sub(if self.is_centred { step - 1 } else { 0 });
        let (before, last) = (halves / (2 * step), self.count(pixels) - 1);
        (before, last.min(before + 1), (halves % (2 * step)) as f32 / (2 * step) as f32)
    }
}

/// Across and down. Raw frames do not say where their chroma lies, so they follow Y4M's plain `420` and `422`.
pub(super) const CHROMA_420: [Sampling; 2] = [Sampling::CENTRED; 2];
pub(super) const CHROMA_422: [Sampling; 2] = [Sampling::cosited(2), Sampling::EVERY];
pub(super) const CHROMA_444: [Sampling; 2] = [Sampling::EVERY; 2];

/// Where the samples of one component are in each row of a plane, counted in samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Component {
    plane: u8,
    first: u8,
    step: u8,
}

pub(super) const fn component(plane: u8, first: u8, step: u8) -> Component {
    Component { plane, first, step }
}

/// Luma, Cb and Cr, each in a plane of its own.
pub(super) const PLANAR: [Component; 3] =
    [component(0, 0, 1), component(1, 0, 1), component(2, 0, 1)];
const ALPHA: Component = component(3, 0, 1);

/// How a frame holds its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Yuv {
    /// Across and down, unless there is no colour.
    pub(super) chroma: Option<[Sampling; 2]>,
    /// Luma, Cb and Cr.
    pub(super) components: [Component; 3],
    /// Whether a fourth plane holds alpha.
    pub(super) has_alpha: bool,
    /// A sample of more than 8 bits is a little-endian 16, with `shift` spare bits below it.
    pub(super) bits: u8,
    pub(super) shift: u8,
}

impl Yuv {
    pub(super) const fn format(self) -> PixelFormat {
        PixelFormat::with(self.chroma.is_some(), self.has_alpha, self.bits > 8)
    }

    pub(super) const fn sample_bytes(self) -> usize {
        self.bits.div_ceil(8) as usize
    }

    /// For each plane, the bytes in a row, and how many rows of pixels share that row.
    pub(super) fn planes(self, width: u32) -> Vec<(u64, u32)> {
        let bytes = |samples: u32, component: Component| {
            u64::from(samples) * u64::from(component.step) * self.sample_bytes() as u64
        };
        let [luma, blue, red] = self.components;
        let mut planes = vec![(bytes(width, luma), 1)];
        if let Some([across, down]) = self.chroma {
            // Where chroma lies among the luma, this rounds the row up to whole pairs of pixels.
            let chroma = (bytes(width.div_ceil(across.step.into()), blue), down.step.into());
            planes.truncate(blue.plane.min(red.plane).into());
            planes.resize(usize::from(blue.plane.max(red.plane)) + 1, chroma);
        }
        planes.extend(self.has_alpha.then_some((bytes(width, ALPHA), 1)));
        planes
    }
}
