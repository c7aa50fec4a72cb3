//! The result of a comparison, and the sum of several.

use std::time::Duration;

use crate::base::defect::Defect;
use crate::base::diagnostic::{Diagnostic, DiagnosticKind};
use crate::pixel::image::Image;
use crate::raw::RawFormat;

/// The sizes of one input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// `None` if the input was compared as plain bytes.
    pub shape: Option<Shape>,
    /// One for each way to store the input, with `raw` first.
    pub rows: Vec<Row>,
    /// For reference, the order-0 entropy of the raw bytes as `entropy`, and for an image that of their
    /// differences from the left as `entropy+left`. These are not files, and have no timing.
    pub entropies: Vec<Row>,
    /// The first frame, if pictures were asked for and it is within the limits.
    pub picture: Option<Image>,
    /// Likewise, where the bits of the `png` row go.
    pub heat_map: Option<Image>,
    /// All that there is to say. The two lists below hold the same, each a part of it.
    pub diagnostics: Vec<Diagnostic>,
    /// The input's defects.
    pub defects: Vec<Defect>,
    /// Which rows are left out, and why.
    pub notes: Vec<String>,
}

impl Comparison {
    pub(super) fn empty() -> Self {
        Self {
            shape: None,
            rows: Vec::new(),
            entropies: Vec::new(),
            picture: None,
            heat_map: None,
            diagnostics: Vec::new(),
            defects: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(super) fn note(&mut self, kind: DiagnosticKind, note: impl Into<String>) {
        self.say(Diagnostic::note(kind, note));
    }

    pub(super) fn say(&mut self, said: Diagnostic) {
        self.notes.push(said.to_string());
        self.diagnostics.push(said);
    }

    /// The bytes that its pictures hold.
    pub(super) fn memory(&self) -> u64 {
        self.picture.iter().chain(&self.heat_map).map(|image| image.as_bytes().len() as u64).sum()
    }
}

/// What an image's `raw` row holds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Shape {
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// The number of frames.
    pub frames: u64,
    /// How the pixels are stored.
    pub raw_format: RawFormat,
}

/// One way to store an input, or several inputs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// Such as `raw`, `gif`, `png`, `png-optimized`, `qoi` and `rice+left`: the name of a
    /// [`Codec`](super::Codec). Later releases may have more rows.
    pub name: String,
    /// How many inputs it covers. That is 1 except in [`Totals`].
    pub files: u64,
    /// The size of the whole file.
    pub bytes: u64,
    /// The size of the raw pixels, or of an input that is no image.
    pub raw_bytes: u64,
    /// The pixels of all the frames, if it covers only images.
    pub pixels: Option<u64>,
    /// `None` for an entropy, for the `raw` row of plain bytes, and for a file that was too large to keep and
    /// so was not decoded.
    pub timing: Option<Timing>,
    /// `None` if every pixel came back as it was, but for the colour of invisible ones.
    pub error: Option<PixelError>,
    pub(crate) family: Family,
}

/// Which rows a report sets against each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Png,
    /// Another's lossless image format, which could be used in place of PNG.
    Rival,
    Other,
}

/// One measurement each, on a machine that may have been busy.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// The time to encode.
    pub encode: Duration,
    /// The time to decode.
    pub decode: Duration,
}

/// How far a lossy row's pixels are from the input's. In a total, it is that of the worst input.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PixelError {
    /// The largest difference in any sample.
    pub max_error: u32,
    /// What that is out of: 255 or 65535.
    pub max_value: u32,
    /// The peak signal-to-noise ratio in decibels.
    pub psnr: f64,
    /// How good it looks, by SSIMULACRA2: 100 is the same picture, and 70 is good. An animation's is the mean over every
    /// seventh frame. `None` if there was no memory to find it, or if frames were dropped.
    pub score: Option<f64>,
}

impl Row {
    /// The input as it is, which has so many `pixels` if it is an image.
    pub(super) fn raw(bytes: u64, pixels: Option<u64>) -> Self {
        let (name, family) = ("raw".into(), Family::Other);
        Self { name, files: 1, bytes, raw_bytes: bytes, pixels, timing: None, error: None, family }
    }

    /// Another way to store the same input.
    pub(super) fn beside(&self, name: String, bytes: u64, timing: Option<Timing>) -> Self {
        Self { name, bytes, timing, error: None, ..self.clone() }
    }

    /// The raw bytes over these, unless these are none.
    pub fn ratio(&self) -> Option<f64> {
        (self.bytes > 0).then(|| self.raw_bytes as f64 / self.bytes as f64)
    }

    /// The bits for each raw byte, unless there are none.
    pub fn bits_per_byte(&self) -> Option<f64> {
        (self.raw_bytes > 0).then(|| 8.0 * self.bytes as f64 / self.raw_bytes as f64)
    }

    /// The bits for each pixel, if there are any.
    pub fn bits_per_pixel(&self) -> Option<f64> {
        self.pixels.map(|pixels| 8.0 * self.bytes as f64 / pixels as f64)
    }

    fn add(&mut self, other: &Self) {
        self.files += other.files;
        self.bytes += other.bytes;
        self.raw_bytes += other.raw_bytes;
        self.pixels = self.pixels.zip(other.pixels).map(|(own, more)| own + more);
        let sum = |a: Timing, b: Timing| Timing {
            encode: a.encode + b.encode,
            decode: a.decode + b.decode,
        };
        self.timing = self.timing.into_iter().chain(other.timing).reduce(sum);
        let errors = || self.error.into_iter().chain(other.error);
        let score = errors().filter_map(|error| error.score).reduce(f64::min);
        self.error = errors()
            .min_by(|a, b| a.psnr.total_cmp(&b.psnr))
            .map(|worst| PixelError { score, ..worst });
    }
}

/// Rows added up by name. Each covers only the inputs that have it, and its ratio is against those.
///
/// ```
/// use pixwring::Input;
/// use pixwring::compare::{CompareOptions, Totals, compare};
///
/// let options = CompareOptions::default().with_codings(vec!["rle".parse()?]);
/// let mut totals = Totals::default();
/// for len in [1000, 3000] {
///     totals.add(&compare(Input::from_bytes("zeros", vec![0; len]), &Default::default(), &options)?);
/// }
/// let rle = &totals.rows[1];
/// assert_eq!((rle.name.as_str(), rle.files, rle.raw_bytes), ("rle", 2, 4000));
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Totals {
    /// The sums of [`Comparison::rows`].
    pub rows: Vec<Row>,
    /// The sums of [`Comparison::entropies`].
    pub entropies: Vec<Row>,
}

impl Totals {
    /// Adds one input.
    pub fn add(&mut self, table: &Comparison) {
        for (totals, rows) in
            [(&mut self.rows, &table.rows), (&mut self.entropies, &table.entropies)]
        {
            for row in rows {
                match totals.iter_mut().find(|total| total.name == row.name) {
                    Some(total) => total.add(row),
                    None => totals.push(row.clone()),
                }
            }
        }
    }
}
