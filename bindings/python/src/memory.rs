//! Memory that Python and Rust share, through the buffer protocol. This is the package's only unsafe code.
//!
//! An exporter keeps its memory alive and in place until the buffer is released, so holding a [`PyUntypedBuffer`]
//! rules out a dangling slice. Nothing stops another Python thread from writing to that memory meanwhile. As with
//! NumPy's own functions, not doing so is the caller's part, and the documentation says so.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::slice;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::ffi;
use pyo3::prelude::*;

/// The bytes of a Python object, from its lowest item to its highest.
pub(crate) struct Lent {
    pub(crate) buffer: PyUntypedBuffer,
    /// Where among those bytes the item with all indices 0 starts.
    pub(crate) origin: usize,
    len: usize,
}

impl Lent {
    /// Of an array with any strides.
    pub(crate) fn strided(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let buffer = PyUntypedBuffer::get(object)?;
        if buffer.suboffsets().is_some() {
            return Err(PyBufferError::new_err("a buffer of pointers cannot be read"));
        }
        if buffer.len_bytes() == 0 {
            return Ok(Self { buffer, origin: 0, len: 0 });
        }
        let (mut before, mut after) = (0, buffer.item_size());
        for (&count, &stride) in buffer.shape().iter().zip(buffer.strides()) {
            *if stride < 0 { &mut before } else { &mut after } +=
                (count - 1) * stride.unsigned_abs();
        }
        Ok(Self { buffer, origin: before, len: before + after })
    }

    /// Of a buffer whose items follow one another.
    pub(crate) fn contiguous(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let lent = Self::strided(object)?;
        if !lent.buffer.is_c_contiguous() {
            return Err(PyBufferError::new_err("the buffer is not contiguous"));
        }
        Ok(lent)
    }
}

impl AsRef<[u8]> for Lent {
    fn as_ref(&self) -> &[u8] {
        if self.len == 0 {
            return &[];
        }
        // SAFETY: the lowest and the highest item lie in the one block of memory that the exporter holds for as long
        // as `buffer` lives, and so does everything between them.
        unsafe {
            slice::from_raw_parts(self.buffer.buf_ptr().cast::<u8>().sub(self.origin), self.len)
        }
    }
}

/// The bytes of a contiguous Python object that may be written to.
pub(crate) struct Writable(Lent);

impl Writable {
    pub(crate) fn new(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        let lent = Lent::contiguous(object)?;
        if lent.buffer.readonly() || lent.len == 0 {
            return Err(PyBufferError::new_err("the buffer is read-only or empty"));
        }
        Ok(Self(lent))
    }

    pub(crate) fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: as for `Lent`, and the exporter allows writing. The Python half has refused a buffer that overlaps
        // the job's input, so no other slice covers these bytes.
        unsafe { slice::from_raw_parts_mut(self.0.buffer.buf_ptr().cast(), self.0.len) }
    }
}

/// Owns the samples of an array that was read, so that NumPy need not copy them.
#[pyclass(frozen, module = "pixwring._native")]
pub(crate) struct Samples {
    /// Only Python touches its bytes from here on, through `address`.
    owner: Vec<u8>,
    address: usize,
}

impl Samples {
    pub(crate) fn new(mut owner: Vec<u8>) -> Self {
        Self { address: owner.as_mut_ptr().expose_provenance(), owner }
    }
}

#[pymethods]
impl Samples {
    unsafe fn __getbuffer__(
        this: Bound<'_, Self>,
        view: *mut ffi::Py_buffer,
        flags: c_int,
    ) -> PyResult<()> {
        let Self { owner, address } = this.get();
        let (start, len) = (std::ptr::with_exposed_provenance_mut(*address), owner.len() as isize);
        // SAFETY: Python gave us `view`. It takes a reference to `this`, whose vector is never resized or read.
        match unsafe { ffi::PyBuffer_FillInfo(view, this.as_ptr(), start, len, 0, flags) } {
            0 => Ok(()),
            _ => Err(PyErr::fetch(this.py())),
        }
    }
}
