//! Arrays of numbers as pictures, wherever the arrays come from.
//!
//! An [`Array`] is a [`Dtype`], a shape and strides, as NumPy has them. `shape` decides which of its axes are
//! frames, rows, columns and channels, `samples` fetches its numbers, `dtype` decodes them, and `source` hands them
//! on as pixels, a strip at a time. Nothing here knows of a file: `npy` reads the header of one, and
//! `shared` describes an array in the caller's memory.

mod dtype;
mod samples;
mod shape;
pub(crate) mod shared;
mod source;

use crate::base::error::{Error, Result};
pub(crate) use dtype::{Dtype, Kind};
pub(crate) use samples::Samples;
pub(crate) use shape::{MOST_CHANNELS, tuple};
pub(crate) use source::ArraySource;

/// What some samples are, and where each one lies.
#[derive(Clone)]
pub(crate) struct Array {
    pub(crate) dtype: Dtype,
    pub(crate) shape: Vec<u64>,
    /// The bytes from one index to the next along each axis. They may be zero or negative.
    pub(crate) strides: Vec<i64>,
    /// The byte at which the sample with all indices 0 starts.
    pub(crate) origin: u64,
}

impl Array {
    /// An array without gaps, in which the last index changes fastest, or in Fortran order the first.
    pub(crate) fn contiguous(dtype: Dtype, shape: Vec<u64>, is_fortran: bool) -> Self {
        let stride = |axis: usize| {
            let faster = if is_fortran { &shape[..axis] } else { &shape[axis + 1..] };
            i64::try_from(bytes_of(dtype, faster)).unwrap_or(i64::MAX)
        };
        Self { dtype, strides: (0..shape.len()).map(stride).collect(), shape, origin: 0 }
    }

    /// The bytes of all its samples.
    pub(crate) fn byte_len(&self) -> u64 {
        bytes_of(self.dtype, &self.shape)
    }

    /// Checks that every sample lies within `len` bytes.
    fn check_fits_in(&self, len: usize) -> Result<()> {
        let (mut first, mut last) = (i128::from(self.origin), i128::from(self.origin));
        for (&count, &stride) in self.shape.iter().zip(&self.strides) {
            let reach = i128::from(count.saturating_sub(1)) * i128::from(stride);
            (first, last) = (first.saturating_add(reach.min(0)), last.saturating_add(reach.max(0)));
        }
        if first < 0 || last > len as i128 - self.dtype.size as i128 {
            return Err(Error::argument("the array reaches outside its samples")
                .remedy("check its shape and strides"));
        }
        Ok(())
    }
}

fn bytes_of(dtype: Dtype, shape: &[u64]) -> u64 {
    shape.iter().fold(dtype.size as u64, |bytes, &count| bytes.saturating_mul(count))
}
