//! Fetches an array's samples from a stream or from memory.

use std::ops::Range;

use super::shape::{Axes, Axis};
use crate::base::defect::{DefectKind, DefectLog};
use crate::base::error::Result;
use crate::base::options::DecodeOptions;
use crate::base::stream::{Shared, Stream};

/// Where an array's samples are.
pub(crate) enum Samples {
    /// In C order with no gaps, so that they can be read as they come.
    Stream(Stream),
    /// Wherever the strides say.
    Memory(Shared),
}

impl Samples {
    /// Reads the `len` bytes of an array that is not in C order, all of which any row needs.
    pub(crate) fn read_whole(
        mut stream: Stream,
        len: u64,
        options: &DecodeOptions,
        log: &mut DefectLog,
    ) -> Result<Self> {
        let len = options.limits.check_memory(len, "an array in Fortran order")?;
        let mut bytes = Vec::new();
        stream.read_up_to(len, &mut bytes)?;
        if bytes.len() < len {
            ends_early(log, stream.offset())?;
        }
        check_nothing_follows(&mut stream, log)?;
        bytes.resize(len, 0);
        Ok(Self::Memory(Shared::new(bytes)))
    }
}

pub(super) fn ends_early(log: &mut DefectLog, offset: u64) -> Result<()> {
    let fault = "the input ends before the array's last sample";
    log.damage(
        DefectKind::Truncated,
        offset,
        fault,
        "any frame that it cuts short is filled with zeros",
    )
}

pub(super) fn check_nothing_follows(stream: &mut Stream, log: &mut DefectLog) -> Result<()> {
    if stream.peek()?.is_none() {
        return Ok(());
    }
    let fault = "more bytes, perhaps of another array, follow the array";
    log.quirk(DefectKind::TrailingBytes, stream.offset(), fault, "they are ignored")
}

impl Axis {
    pub(super) fn place(self, index: u32) -> i64 {
        i64::from(index) * self.stride
    }
}

/// Copies some `rows` of the frame at byte `start` to `out`, in C order. Each sample has `size` bytes.
pub(super) fn gather(
    bytes: &[u8],
    start: i64,
    (axes, size): (&Axes, usize),
    rows: Range<u32>,
    out: &mut [u8],
) {
    let gather_row = match (size, axes.channels.len) {
        _ if axes.has_packed_rows(size) => copy_row,
        (1, 1) => gather_pixels::<1>,
        (1, 3) => gather_pixels::<3>,
        (1, 4) => gather_pixels::<4>,
        (1, _) => gather_samples::<1>,
        (2, _) => gather_samples::<2>,
        (4, _) => gather_samples::<4>,
        _ => gather_samples::<8>,
    };
    let row_len = axes.columns.len as usize * axes.channels.len as usize * size;
    for (y, out) in rows.zip(out.chunks_exact_mut(row_len)) {
        gather_row(bytes, start + axes.rows.place(y), axes, out);
    }
}

fn copy_row(bytes: &[u8], start: i64, _: &Axes, out: &mut [u8]) {
    out.copy_from_slice(&bytes[start as usize..][..out.len()]);
}

/// For samples of one byte.
fn gather_pixels<const CHANNELS: usize>(bytes: &[u8], start: i64, axes: &Axes, out: &mut [u8]) {
    let (columns, channels) = (axes.columns, axes.channels);
    for (x, out) in (0..).zip(out.as_chunks_mut::<CHANNELS>().0) {
        let pixel = start + columns.place(x);
        *out =
            std::array::from_fn(|channel| bytes[(pixel + channels.place(channel as u32)) as usize]);
    }
}

fn gather_samples<const SIZE: usize>(bytes: &[u8], start: i64, axes: &Axes, out: &mut [u8]) {
    let mut outs = out.as_chunks_mut::<SIZE>().0.iter_mut();
    for x in 0..axes.columns.len {
        let pixel = start + axes.columns.place(x);
        for (channel, out) in (0..axes.channels.len).zip(&mut outs) {
            let at = (pixel + axes.channels.place(channel)) as usize;
            out.copy_from_slice(&bytes[at..][..SIZE]);
        }
    }
}
