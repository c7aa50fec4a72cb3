//! NumPy output, which is raw frames after a header that counts them.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use super::options::{OutputOptions, OutputPixels};
use super::report::Tally;
use super::sinks::Sink;
use crate::animation::rows::Rows;
use crate::base::error::{Error, Result};
use crate::base::limits::Limits;
use crate::base::stream::Spool;
use crate::pixel::format::PixelFormat;
use crate::pixel::header::Header;
use crate::pixel::metadata::Entry;
use crate::pixel::palette::has_alpha;
use crate::raw::RawFormat;
use crate::raw::npy::header_bytes;

/// The raw formats whose bytes are an array with its channels last, each with NumPy's code for its samples.
const FORMATS: [(&str, &str); 16] = [
    ("gray", "|u1"),
    ("ya8", "|u1"),
    ("rgb24", "|u1"),
    ("rgba", "|u1"),
    ("gray16le", "<u2"),
    ("ya16le", "<u2"),
    ("rgb48le", "<u2"),
    ("rgba64le", "<u2"),
    ("gray16be", ">u2"),
    ("ya16be", ">u2"),
    ("rgb48be", ">u2"),
    ("rgba64be", ">u2"),
    ("bgr24", "|u1"),
    ("bgra", "|u1"),
    ("index8", "|u1"),
    ("grayf32le", "<f4"),
];

pub(crate) fn code_of(format: RawFormat) -> Result<&'static str> {
    let found = FORMATS.iter().find(|(name, _)| *name == format.name());
    found.map(|&(_, code)| code).ok_or_else(|| {
        Error::argument(format!("an array cannot have {format} pixels"))
            .remedy(format!("choose from {}", FORMATS.map(|(name, _)| name).join(", ")))
    })
}

/// The format that was asked for, or else the one with the channels and depth of `input`.
pub(super) fn array_format(input: &Header, options: &OutputOptions) -> Result<RawFormat> {
    if let OutputPixels::Format(format) = options.pixels {
        return code_of(format).map(|_| format);
    }
    let (format, palette) = (input.format, input.palette());
    let own = PixelFormat::with(format.has_color(), has_alpha(format, palette), format.is_16_bit());
    FORMATS[own.channels() - 1 + if own.is_16_bit() { 4 } else { 0 }].0.parse()
}

/// Starts an array, whose samples the sink from `raw` writes.
pub(super) fn start<'w>(
    mut out: Box<dyn Write + 'w>,
    header: &Header,
    format: RawFormat,
    limits: &Limits,
    raw: impl FnOnce(Box<dyn Write + 'w>) -> Result<Box<dyn Sink + 'w>>,
) -> Result<Box<dyn Sink + 'w>> {
    let code = code_of(format)?;
    let header = Header { format: format.pixels, ..header.clone() };
    if let Some(frames) = header.frame_count {
        out.write_all(&header_bytes(&header, frames.into(), code))?;
        return raw(out);
    }
    let samples = SharedSpool(Rc::new(RefCell::new(Spool::within(limits))));
    let inner = raw(Box::new(samples.clone()))?;
    Ok(Box::new(Uncounted { inner, samples, header, code, out }))
}

#[derive(Clone)]
struct SharedSpool(Rc<RefCell<Spool>>);

impl Write for SharedSpool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// An array whose frames are counted as they are written, to a spool.
struct Uncounted<'w> {
    inner: Box<dyn Sink + 'w>,
    samples: SharedSpool,
    header: Header,
    code: &'static str,
    out: Box<dyn Write + 'w>,
}

impl Sink for Uncounted<'_> {
    fn write(&mut self, rows: Rows<'_>, tally: &mut Tally) -> Result<()> {
        self.inner.write(rows, tally)
    }

    fn finish(self: Box<Self>, late: &[Entry], tally: &mut Tally) -> Result<()> {
        let Self { inner, samples, header, code, mut out } = *self;
        inner.finish(late, tally)?;
        out.write_all(&header_bytes(&header, tally.frames, code))?;
        let samples = samples.0.replace(Spool::within(&Limits::default()));
        io::copy(&mut samples.into_store()?.stream_from(0), &mut out)?;
        Ok(out.flush()?)
    }
}
