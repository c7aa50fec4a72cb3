//! What a job writes, and how.

use std::str::FromStr;

use crate::base::clock::Stopwatch;
use crate::base::control::{Control, Stage};
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::edit::colormap::Colormap;
use crate::edit::edits::Edits;
use crate::filter::Filter;
use crate::metadata::selection::{Selection, Strip};
use crate::pixel::convert::Alpha;
use crate::pixel::format::PixelFormat;
use crate::pixel::metadata::Metadata;
use crate::pixel::palette::has_alpha;
use crate::quantize::QuantizeOptions;
use crate::quantize::tuning::Tuning;
use crate::raw::yuv::Colorimetry;
use crate::raw::{FloatRange, Matrix, RawFormat, YuvRange};

/// A type of file that can be written. Parse one from its extension, in any letter case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputType {
    /// PNG, or APNG if the input is an animation.
    Png,
    /// APNG, even of one frame.
    Apng,
    /// GIF.
    Gif,
    /// Black and white.
    Pbm,
    /// Grey.
    Pgm,
    /// RGB.
    Ppm,
    /// Grey or RGB, with or without alpha.
    Pam,
    /// Every composed frame, back to back, with no header.
    Raw,
    /// A NumPy array, with its channels last and, if there are several, its frames first.
    Npy,
}

impl OutputType {
    const ALL: [Self; 9] = [
        Self::Png,
        Self::Apng,
        Self::Gif,
        Self::Pbm,
        Self::Pgm,
        Self::Ppm,
        Self::Pam,
        Self::Raw,
        Self::Npy,
    ];

    /// Its extension, in lower case and without a dot.
    pub fn extension(self) -> &'static str {
        ["png", "apng", "gif", "pbm", "pgm", "ppm", "pam", "raw", "npy"][self as usize]
    }

    pub(crate) fn is_png(self) -> bool {
        matches!(self, Self::Png | Self::Apng)
    }

    /// Whether it has palettes, timing and metadata.
    pub(crate) fn is_ours(self) -> bool {
        self.is_png() || self == Self::Gif
    }
}

impl FromStr for OutputType {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL
            .into_iter()
            .find(|known| {
                known.extension().eq_ignore_ascii_case(text.trim().trim_start_matches('.'))
            })
            .ok_or_else(|| {
                Error::argument(format!("{text:?} is not a type that can be written"))
                    .remedy(format!("choose from {}", Self::ALL.map(Self::extension).join(", ")))
            })
    }
}

/// The pixel format of an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutputPixels {
    /// For raw output `rgba`, or `rgba64be` for a deeper input. Otherwise as [`Same`](Self::Same).
    Default,
    /// The input's, or the nearest that the output type has.
    Same,
    /// This one. Only raw output has all of them.
    Format(RawFormat),
}

/// How to write an output.
#[derive(Clone, Debug)]
pub struct OutputOptions {
    pub(crate) output_type: OutputType,
    /// Whether an array goes to memory, and so has no header.
    pub(crate) is_bare: bool,
    pub(crate) pixels: OutputPixels,
    pub(crate) range: FloatRange,
    pub(crate) stride: Option<u64>,
    pub(crate) alpha: Alpha,
    pub(crate) colorimetry: Colorimetry,
    pub(crate) background: Option<[u8; 3]>,
    pub(crate) forces_dither: bool,
    pub(crate) effort: Effort,
    pub(crate) optimizes: bool,
    pub(crate) filter: Option<Filter>,
    pub(crate) interlace: bool,
    pub(crate) exact: bool,
    pub(crate) plays: Option<u32>,
    pub(crate) frame: Option<u64>,
    /// Whether that frame is the last, whatever its number says.
    pub(crate) is_last_frame: bool,
    pub(crate) selection: Selection,
    pub(crate) added: Metadata,
    pub(crate) threads: usize,
    pub(crate) quantizing: QuantizeOptions,
    pub(crate) max_bytes: Option<u64>,
    pub(crate) min_score: Option<f64>,
    pub(crate) scoring: bool,
    pub(crate) edits: Edits,
    pub(crate) colormap: Option<Colormap>,
    pub(crate) srgb: Option<bool>,
    pub(crate) control: Control,
    /// What the time spent on encoding is measured with.
    pub(crate) stopwatch: Stopwatch,
}

impl OutputOptions {
    /// Keeps all that the type can hold, at the default effort, on the caller's thread.
    pub fn new(output_type: OutputType) -> Self {
        Self {
            output_type,
            is_bare: false,
            pixels: OutputPixels::Default,
            range: FloatRange::default(),
            stride: None,
            alpha: Alpha::Straight,
            colorimetry: Colorimetry::default(),
            background: None,
            forces_dither: false,
            effort: Effort::default(),
            optimizes: false,
            filter: None,
            interlace: false,
            exact: false,
            plays: None,
            frame: None,
            is_last_frame: false,
            selection: Selection::default(),
            added: Metadata::default(),
            threads: 1,
            quantizing: QuantizeOptions::default(),
            max_bytes: None,
            min_score: None,
            scoring: false,
            edits: Edits::default(),
            colormap: None,
            srgb: None,
            control: Control::new(),
            stopwatch: Stopwatch::default(),
        }
    }

    /// Sets the pixel format.
    #[must_use]
    pub fn with_pixels(self, pixels: OutputPixels) -> Self {
        Self { pixels, ..self }
    }

    /// Sets the floating-point samples that black and white become. Fails unless they are finite, and the
    /// lower comes first.
    pub fn with_range(self, range: FloatRange) -> Result<Self> {
        Ok(Self { range: range.checked()?, ..self })
    }

    /// Pads each row of raw output with zeros, to so many bytes. Planes follow the rule of
    /// [`RawLayout::with_stride`](crate::raw::RawLayout::with_stride).
    #[must_use]
    pub fn with_stride(self, stride: u64) -> Self {
        Self { stride: Some(stride), ..self }
    }

    /// Sets whether the colours of raw output that has an alpha channel are multiplied by it.
    #[must_use]
    pub fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
    }

    /// Sets how colours become raw YUV. The default is BT.601.
    #[must_use]
    pub fn with_matrix(self, matrix: Matrix) -> Self {
        Self { colorimetry: Colorimetry { matrix: Some(matrix), ..self.colorimetry }, ..self }
    }

    /// Sets the range of the samples of raw YUV. The default is limited.
    #[must_use]
    pub fn with_yuv_range(self, range: YuvRange) -> Self {
        Self { colorimetry: Colorimetry { range: Some(range), ..self.colorimetry }, ..self }
    }

    /// Blends the pixels over this red, green and blue if the output has no alpha, which is otherwise dropped.
    /// It is also the colour of the margins that [`Fit::Contain`](crate::convert::Fit::Contain) leaves.
    #[must_use]
    pub fn with_background(self, background: [u8; 3]) -> Self {
        Self { background: Some(background), ..self }
    }

    /// Sets whether to dither where colours are otherwise only rounded: to the levels of a PBM, or of raw output
    /// with fewer than 8 bits a channel, and in a GIF that is made of a GIF. The method and its strength are those of
    /// [`with_quantizing`](Self::with_quantizing).
    #[must_use]
    pub fn with_forced_dither(self, forces_dither: bool) -> Self {
        Self { forces_dither, ..self }
    }

    /// Sets how hard to search for a smaller file.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Sets whether a PNG or GIF goes through [`optimize`](crate::optimize::optimize) at the same effort,
    /// which holds all of it in memory. That may change its depth and channels unless a format was named.
    #[must_use]
    pub fn with_optimizing(self, optimizes: bool) -> Self {
        Self { optimizes, ..self }
    }

    /// Uses one filter for every row of a PNG.
    #[must_use]
    pub fn with_filter(self, filter: Filter) -> Self {
        Self { filter: Some(filter), ..self }
    }

    /// Sets whether a PNG or GIF is interlaced.
    #[must_use]
    pub fn with_interlace(self, interlace: bool) -> Self {
        Self { interlace, ..self }
    }

    /// Sets whether a [`Loss`](crate::Loss) is an error.
    #[must_use]
    pub fn with_exact(self, exact: bool) -> Self {
        Self { exact, ..self }
    }

    /// Sets how many times an animation is shown, with 0 for endlessly. By default an animation keeps
    /// its number, and a new one is endless.
    #[must_use]
    pub fn with_plays(self, plays: u32) -> Self {
        Self { plays: Some(plays), ..self }
    }

    /// Writes only one frame, counting from 0, as a still image.
    #[must_use]
    pub fn with_frame(self, frame: u64) -> Self {
        Self { frame: Some(frame), is_last_frame: false, ..self }
    }

    /// Writes only the last frame, as a still image. An input that does not say how many it has is read twice.
    #[must_use]
    pub fn with_last_frame(self) -> Self {
        Self { frame: Some(0), is_last_frame: true, ..self }
    }

    /// Sets which of the input's metadata is left out.
    #[must_use]
    pub fn with_strip(self, strip: Strip) -> Self {
        Self { selection: Selection { strip, ..self.selection }, ..self }
    }

    /// Keeps the PNG chunks of these types, whatever is stripped and even if their types say that they are unsafe
    /// to copy. Letter case is ignored.
    #[must_use]
    pub fn with_keep_chunks(self, chunks: &[[u8; 4]]) -> Self {
        Self { selection: Selection { chunks: chunks.into(), ..self.selection }, ..self }
    }

    /// Adds metadata, in place of any of the input's that it contradicts.
    #[must_use]
    pub fn with_added_metadata(self, added: Metadata) -> Self {
        Self { added, ..self }
    }

    /// Sets how colours are reduced. A PNG loses nothing unless colours, a palette or a quality are given.
    /// Raw and Netpbm output take colours or a palette, and no quality.
    ///
    /// An APNG gets one palette for all its frames, as does a GIF of fewer than 256 colours. The input is then
    /// read twice.
    #[must_use]
    pub fn with_quantizing(self, quantizing: QuantizeOptions) -> Self {
        Self { quantizing, ..self }
    }

    /// Finds the best quality at which a PNG or GIF takes at most `max_bytes`, up to any quality that was
    /// given. Where that would look poor, the size and the frame rate are lowered if that looks better. A note says what was chosen.
    #[must_use]
    pub fn with_max_bytes(self, max_bytes: u64) -> Self {
        Self { max_bytes: Some(max_bytes), ..self }
    }

    /// Finds the smallest PNG or GIF whose SSIMULACRA2 score is at least `score`, within any colours and quality that
    /// were given. If none reaches it, the result loses nothing, or as a GIF as little as it can. With a budget of bytes too, it must also fit that.
    ///
    /// # Errors
    ///
    /// [`Argument`](crate::ErrorKind::Argument) unless the score is from 0 to 100.
    pub fn with_min_score(self, score: f64) -> Result<Self> {
        Ok(Self { min_score: Some(crate::score::check_floor(score)?), ..self })
    }

    /// Sets whether the result is scored against its source, by SSIMULACRA2. That takes about as long as encoding it.
    #[must_use]
    pub fn with_scoring(self, scoring: bool) -> Self {
        Self { scoring, ..self }
    }

    /// Sets the changes to make to the frames.
    #[must_use]
    pub fn with_edits(self, edits: Edits) -> Self {
        Self { edits, ..self }
    }

    /// Shows grey pixels in these colours, after any edits. The result is indexed unless it has alpha.
    #[must_use]
    pub fn with_colormap(self, colormap: Colormap) -> Self {
        Self { colormap: Some(colormap), ..self }
    }

    /// Sets whether the pixels are converted to sRGB from the colour space that their metadata names. By default
    /// that is done only on the way from another type to GIF, where no browser would apply a profile.
    #[must_use]
    pub fn with_srgb(self, converts: bool) -> Self {
        Self { srgb: Some(converts), ..self }
    }

    /// Calls `progress` with the frames done so far, and their total if that is known. A search for a size
    /// starts from 0 several times.
    #[must_use]
    pub fn with_progress(
        self,
        progress: impl Fn(u64, Option<u64>) + Send + Sync + 'static,
    ) -> Self {
        let control = self.control.with_progress(move |now| {
            if now.stage == Stage::Encoding && now.y == 0 {
                progress(now.frame, now.frames);
            }
        });
        Self { control, ..self }
    }

    /// Sets what watches the job and can end it, in place of any earlier [`with_progress`](Self::with_progress).
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Sets how many threads may work, with 0 for one a core. The bytes do not depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Whether the output can have no transparency, whatever the input.
    pub(crate) fn is_opaque(&self) -> bool {
        match (self.output_type, self.pixels) {
            (OutputType::Pbm | OutputType::Pgm | OutputType::Ppm, _) => true,
            // A display has no entry to spare for transparent pixels.
            (_, OutputPixels::Format(format)) if format.pixels == PixelFormat::Indexed8 => {
                let palette = self.quantizing.palette.as_ref();
                palette.is_some() && !has_alpha(format.pixels, palette)
            }
            (_, OutputPixels::Format(format)) => !format.pixels.has_alpha(),
            _ => false,
        }
    }

    /// Whether it is a PNG with a palette that is chosen for it, and no rule on how it is stored.
    pub(crate) fn is_free_palette_png(&self) -> bool {
        let is_chosen = self.quantizing.is_lossy() && self.quantizing.palette.is_none();
        self.output_type == OutputType::Png && is_chosen && self.filter.is_none() && !self.interlace
    }

    /// Whether a search is to choose the quality.
    pub(crate) fn is_searched(&self) -> bool {
        self.max_bytes.is_some() || self.min_score.is_some()
    }

    pub(crate) fn is_scored(&self) -> bool {
        self.scoring || self.min_score.is_some()
    }

    pub(crate) fn tuning(&self, is_animated: bool) -> Tuning {
        Tuning::new(&self.quantizing, is_animated, self.effort, self.threads)
    }
}
