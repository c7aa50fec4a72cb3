//! Memory that Python and Rust share, through the buffer protocol. This is the package's only unsafe code.
//!
//! An exporter keeps its memory alive and in place until the buffer is released, so holding a [`PyUntypedBuffer`]
//! rules out a dangling slice. Nothing stops another Python thread from writing to that memory meanwhile. As with
//! NumPy's own functions, not doing so is the caller's part, and the documentation says so.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io::{self, Write};
use std::mem::MaybeUninit;
use std::slice;

use pyo3::buffer::PyUntypedBuffer;
use pyo3::exceptions::PyBufferError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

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

/// A `bytes` object that is written without the GIL. Filling a vector and copying that would hold the file twice, and slow
/// the quickest encoder by 2%.
pub(crate) struct Draft {
    /// Nobody else has seen it, and only its first `len` bytes are initialised.
    object: Option<Py<PyAny>>,
    address: usize,
    capacity: usize,
    len: usize,
    /// What follows those bytes, once the object is full.
    rest: Vec<u8>,
}

impl Draft {
    /// `capacity` should be enough. What is not written to costs no memory.
    pub(crate) fn new(py: Python<'_>, capacity: usize) -> Self {
        /// Our choices: a small file is quicker to copy, and a huge array is seldom a huge file.
        const CAPACITIES: [usize; 2] = [128 << 10, 256 << 20];
        let mut draft = Self { object: None, address: 0, capacity: 0, len: 0, rest: Vec::new() };
        if capacity < CAPACITIES[0] {
            draft.rest.reserve(1024);
            return draft;
        }
        let capacity = capacity.min(CAPACITIES[1]);
        // SAFETY: the GIL is held. With no source, Python returns a new object for its caller to fill, or else null.
        let made = unsafe {
            let object = ffi::PyBytes_FromStringAndSize(std::ptr::null(), capacity as isize);
            Bound::from_owned_ptr_or_err(py, object)
                .map(|made| (made, ffi::PyBytes_AsString(object)))
        };
        if let Ok((object, start)) = made {
            (draft.object, draft.capacity) = (Some(object.unbind()), capacity);
            draft.address = start.expose_provenance();
        }
        draft
    }

    pub(crate) fn finish(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        let Some(object) = self.object else { return Ok(PyBytes::new(py, &self.rest).into_any()) };
        // The stable ABI has no call that shortens `bytes`. A `BytesIO` that holds the only reference does so in place.
        let file = py.import("io")?.call_method1("BytesIO", (object,))?;
        file.call_method1("truncate", (self.len,))?;
        file.call_method1("seek", (self.len,))?;
        file.call_method1("write", (self.rest,))?;
        file.call_method0("getvalue")
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.len == self.capacity {
            return self.rest.write(bytes);
        }
        let start = std::ptr::with_exposed_provenance_mut::<MaybeUninit<u8>>(self.address);
        // SAFETY: `object` keeps so many bytes alive at that address, and nothing else can reach them.
        let room = unsafe { &mut slice::from_raw_parts_mut(start, self.capacity)[self.len..] };
        let count = bytes.len().min(room.len());
        room[..count].write_copy_of_slice(&bytes[..count]);
        self.len += count;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
