//! What both WebAssembly modules know of JavaScript: the inputs of a call, and the reply that takes its results.
//!
//! `src/protocol.ts` has the other side of each type.

#[cfg(target_arch = "wasm32")]
mod memcmp;

use pixwring::{Alpha, Delay, Error, Image, ImageView, PixelFormat, Result};
use wasm_bindgen::prelude::*;

/// Our choice of how many bytes of pixels are converted at a time, which stay in the cache until they are copied.
const STRIP_BYTES: usize = 32 << 10;

#[wasm_bindgen]
extern "C" {
    /// A file, a picture, or an animation whose frames are each held as a PNG.
    pub type Input;
    #[wasm_bindgen(method, getter)]
    pub fn kind(this: &Input) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn name(this: &Input) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn bytes(this: &Input) -> Vec<u8>;
    #[wasm_bindgen(method, getter)]
    fn width(this: &Input) -> u32;
    #[wasm_bindgen(method, getter)]
    fn height(this: &Input) -> u32;
    #[wasm_bindgen(method, getter)]
    fn channels(this: &Input) -> usize;
    #[wasm_bindgen(method, getter)]
    fn depth(this: &Input) -> u8;
    #[wasm_bindgen(method, getter, js_name = delayMs)]
    fn delay_ms(this: &Input) -> f64;
    #[wasm_bindgen(method, getter)]
    fn frames(this: &Input) -> Vec<Input>;

    /// Takes the results of a call as they come.
    #[derive(Clone)]
    pub type Reply;
    /// Says that the call is one for the other module.
    #[wasm_bindgen(method)]
    pub fn decline(this: &Reply);
    #[wasm_bindgen(method)]
    pub fn file(this: &Reply, bytes: &[u8]);
    #[wasm_bindgen(method)]
    pub fn report(this: &Reply, json: &str);
    #[wasm_bindgen(method)]
    pub fn scale(this: &Reply, zoom: u32, max_bits: u32);
    #[wasm_bindgen(method)]
    fn frame(this: &Reply, width: u32, height: u32, channels: usize, depth: u8, delay_ms: f64);
    /// Takes the next rows of the frame.
    #[wasm_bindgen(method)]
    fn rows(this: &Reply, bytes: &[u8]);
    #[wasm_bindgen(method)]
    pub fn diagnostic(
        this: &Reply,
        severity: &str,
        kind: &str,
        subkind: Option<&str>,
        offset: Option<f64>,
        message: &str,
    );
    /// Returns whether the job is to go on.
    #[wasm_bindgen(method)]
    pub fn progress(
        this: &Reply,
        stage: &str,
        fraction: Option<f64>,
        frame: f64,
        frames: Option<f64>,
        method: Option<&str>,
    ) -> bool;
    #[wasm_bindgen(method)]
    fn failure(
        this: &Reply,
        kind: &str,
        message: &str,
        file: Option<&str>,
        offset: Option<f64>,
        cause: &str,
        remedy: Option<&str>,
    );
}

impl Input {
    /// The pixels of a picture.
    pub fn image(&self) -> Result<Image> {
        let (format, mut bytes) = (format_of(self.channels(), self.depth()), self.bytes());
        if format.is_16_bit() {
            swap_pairs(&mut bytes);
        }
        Image::new(self.width(), self.height(), format, bytes)
    }

    /// How long a frame is shown, to the microsecond if that fits.
    pub fn delay(&self) -> Result<Delay> {
        match u32::try_from((self.delay_ms() * 1e3).round() as u64) {
            Ok(micros) => Delay::new(micros, 1_000_000),
            Err(_) => Ok(Delay::from_millis(self.delay_ms() as u32)),
        }
    }

    /// The frames of an animation, each unpacked only when its turn comes.
    pub fn unpack(&self) -> impl ExactSizeIterator<Item = Result<(Image, Delay)>> + Send + use<> {
        let unpack = |frame: Input| Ok((pixwring::png::decode(&frame.bytes())?, frame.delay()?));
        self.frames().into_iter().map(unpack)
    }
}

impl Reply {
    /// Hands over pixels in this `format`, with 16-bit samples in the order of a `Uint16Array`.
    pub fn pixels(&self, pixels: ImageView<'_>, format: PixelFormat, delay: Delay) -> Result<()> {
        let (numerator, denominator) = delay.as_fraction();
        let delay_ms = 1e3 * f64::from(numerator) / f64::from(denominator);
        let depth = if format.is_16_bit() { 16 } else { 8 };
        self.frame(pixels.width(), pixels.height(), format.channels(), depth, delay_ms);
        let row_len = pixels.width() as usize * format.bytes_per_pixel();
        let (mut rows, height) = (pixels.rows(), STRIP_BYTES.div_ceil(row_len));
        let mut strip = vec![0; row_len * height.min(rows.len())];
        while rows.len() > 0 {
            strip.truncate(row_len * rows.len().min(height));
            for (out, row) in strip.chunks_mut(row_len).zip(&mut rows) {
                let row = ImageView::new(pixels.width(), 1, pixels.format(), row)?;
                row.convert_into(out, format, Alpha::Straight)?;
            }
            if format.is_16_bit() {
                swap_pairs(&mut strip);
            }
            self.rows(&strip);
        }
        Ok(())
    }

    /// Does `work`, and passes on its error if it has one.
    pub fn attempt<T>(&self, work: impl FnOnce() -> Result<T>) -> Option<T> {
        work().inspect_err(|error| self.fail(error)).ok()
    }

    fn fail(&self, error: &Error) {
        self.failure(
            error.kind().name(),
            &error.to_command_message(),
            error.file(),
            error.offset().map(|offset| offset as f64),
            error.cause(),
            error.command_remedy(),
        );
    }
}

/// The format with 1 to 4 `channels` of 8 or 16 bits.
pub fn format_of(channels: usize, depth: u8) -> PixelFormat {
    use PixelFormat::*;
    let formats = match depth {
        16 => [Gray16Be, GrayAlpha16Be, Rgb16Be, Rgba16Be],
        _ => [Gray8, GrayAlpha8, Rgb8, Rgba8],
    };
    formats[channels - 1]
}

fn swap_pairs(bytes: &mut [u8]) {
    bytes.as_chunks_mut::<2>().0.iter_mut().for_each(|pair| pair.reverse());
}

/// Options cross over as one list, in which each name is followed by its value.
pub fn pairs(options: &[String]) -> impl Iterator<Item = (&str, &str)> {
    options.as_chunks().0.iter().map(|[name, value]| (&name[..], &value[..]))
}
