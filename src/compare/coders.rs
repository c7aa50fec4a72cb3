//! The rows of the byte coders.

use std::borrow::Cow;

use super::codec::Coding;
use super::options::CompareOptions;
use super::table::{Row, Timing};
use crate::base::clock::timed;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limits;
use crate::base::parallel::thread_count;
use crate::deflate::bands::Banding;
use crate::raw::RawLayout;
use crate::textbook::{self, CompressOptions, DecompressOptions, Method, Prediction, Predictor};

/// What the coders are given.
pub(super) struct Bytes {
    data: Vec<u8>,
    /// The bytes in a pixel and in a row, if they are an image's.
    shape: Option<(u32, u32)>,
}

/// About the most that a coder holds for `len` bytes. The bytes for each one in a block are measured.
fn memory_per_thread(coding: Coding, len: u64, options: &CompareOptions) -> u64 {
    match coding.method {
        Method::Deflate | Method::Zlib | Method::Gzip => {
            Banding::usual(options.effort, len).memory_per_thread()
        }
        Method::Compress => 6 * len.min(textbook::Z_PIECE as u64),
        Method::Ppm | Method::Sequitur => 80 * len.min(textbook::BLOCK as u64),
        _ => 14 * len.min(textbook::BLOCK as u64),
    }
}

impl Bytes {
    pub(super) fn plain(data: Vec<u8>) -> Self {
        Self { data, shape: None }
    }

    pub(super) fn of_image(data: Vec<u8>, layout: &RawLayout) -> Self {
        let row_bytes = layout.stride().try_into().unwrap_or(u32::MAX);
        Self { data, shape: Some((layout.format.bits_per_pixel().div_ceil(8), row_bytes)) }
    }

    pub(super) fn raw_row(&self) -> Row {
        Row::raw(self.data.len() as u64, None)
    }

    /// In plain bytes, the left neighbour is the byte before, and there are no others.
    fn prediction(&self, predictor: Predictor) -> Option<Prediction> {
        let (pixel_bytes, row_bytes) =
            self.shape.or((predictor == Predictor::Left).then_some((1, 1)))?;
        Prediction::new(predictor, pixel_bytes, row_bytes).ok()
    }

    fn predicted(&self, prediction: Option<Prediction>) -> Cow<'_, [u8]> {
        let mut data = Cow::from(&self.data);
        if let Some(prediction) = prediction {
            prediction.apply(data.to_mut(), 0);
        }
        data
    }

    /// `None` if the predictor cannot work on these bytes.
    pub(super) fn row(
        &self,
        coding: Coding,
        raw: &Row,
        limits: &Limits,
        options: &CompareOptions,
    ) -> Result<Option<Row>> {
        let prediction = match coding.predictor.map(|predictor| self.prediction(predictor)) {
            Some(None) => return Ok(None),
            prediction => prediction.flatten(),
        };
        // The bytes, their file, which can be larger, and either their prediction or what is decoded.
        let len = self.data.len() as u64;
        let (limits, each) = (limits.beside(len * 7 / 2), memory_per_thread(coding, len, options));
        limits.check_memory(each, "coding the bytes")?;
        let threads = limits.threads_within(thread_count(options.threads), each);
        // A standard format cannot record a prediction, so its row is a file of the differences.
        let (outside, inside) =
            if coding.method.is_standard() { (prediction, None) } else { (None, prediction) };
        let mut writing = CompressOptions::new(coding.method)
            .with_effort(options.effort)
            .with_threads(threads)
            .with_control(options.control.inner());
        if let Some(prediction) = inside {
            writing = writing.with_prediction(prediction);
        }
        let reading = DecompressOptions::default()
            .with_method(coding.method)
            .with_control(options.control.inner())
            .with_limits(Limits::default().with_max_memory(self.data.len() as u64))
            .with_threads(threads);

        let (file, encode) = timed(|| textbook::compress(&self.predicted(outside), &writing));
        let file = file?;
        let (back, decode) = timed(|| -> Result<_> {
            let mut back = textbook::decompress(&file, &reading)?;
            if let Some(prediction) = outside {
                prediction.undo(&mut back, 0);
            }
            Ok(back)
        });
        let (back, timing) = (back?, Timing { encode, decode });
        if back != self.data {
            return Err(Error::new(
                ErrorKind::Corrupt,
                format!("{coding} did not give back what it was given"),
            )
            .remedy("this is a fault in pixwring, so please report it"));
        }
        Ok(Some(raw.beside(coding.to_string(), file.len() as u64, Some(timing))))
    }

    pub(super) fn entropies(&self, raw: &Row) -> Vec<Row> {
        let left = self.shape.map(|_| ("entropy+left", self.prediction(Predictor::Left)));
        let row = |(name, prediction): (&str, _)| {
            let bits = textbook::entropy(&self.predicted(prediction)) * self.data.len() as f64;
            raw.beside(name.into(), (bits / 8.0).ceil() as u64, None)
        };
        [("entropy", None)].into_iter().chain(left).map(row).collect()
    }
}
