//! What the benchmark needs from Rust, as an extension module of its own: the crate's bare calls, timed in the same
//! process as the package's, and the three judges of a picture.

#[path = "../../../benches/quality/judges.rs"]
#[allow(dead_code, reason = "the crate's own benchmark uses the rest")]
mod judges;

#[pyo3::pymodule]
mod yardstick {
    use std::hint::black_box;
    use std::io;
    use std::time::Instant;

    use pixwring::{Effort, png};
    use pyo3::prelude::*;

    /// The first call only warms the cache.
    fn seconds_each<T>(times: u32, call: impl Fn() -> pixwring::Result<T>) -> io::Result<f64> {
        black_box(call()?);
        let start = Instant::now();
        for _ in 0..times {
            black_box(call()?);
        }
        Ok(start.elapsed().as_secs_f64() / f64::from(times))
    }

    /// The seconds that `png::decode` takes.
    #[pyfunction]
    fn decode(file: &[u8], times: u32) -> io::Result<f64> {
        seconds_each(times, || png::decode(file))
    }

    /// The seconds that `png::encode` takes for the pixels of `file`.
    #[pyfunction]
    fn encode(file: &[u8], effort: u8, times: u32) -> io::Result<f64> {
        let image = png::decode(file)?;
        let options = png::EncodeOptions::default().with_effort(Effort::new(effort)?);
        seconds_each(times, || png::encode(image.view(), &options))
    }

    /// SSIMULACRA2, Butteraugli and the colour error of two RGB pictures.
    #[pyfunction]
    fn judge(source: &[u8], shown: &[u8], width: usize) -> [f64; 3] {
        super::judges::judge(source, shown, width)
    }
}
