//! Python's file objects as Rust's readers and writers.

use std::io::{self, Read, Write};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::call::Callbacks;
use crate::memory::Lent;

/// The bound `read` or `write` method of a binary file.
pub(crate) struct FileMethod {
    pub(crate) method: Py<PyAny>,
    pub(crate) callbacks: Callbacks,
}

impl Read for FileMethod {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.callbacks.call(|py| {
            let lent = Lent::contiguous(&self.method.bind(py).call1((buffer.len(),))?)?;
            let bytes = lent.as_ref();
            let too_long = || PyValueError::new_err("read() gave more bytes than it was asked for");
            buffer.get_mut(..bytes.len()).ok_or_else(too_long)?.copy_from_slice(bytes);
            Ok(bytes.len())
        })
    }
}

impl Write for FileMethod {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.callbacks.call(|py| {
            // An unbuffered file may take only some. Many objects that are like files take all, and give no count.
            let count = self.method.bind(py).call1((PyBytes::new(py, bytes),))?;
            Ok(count.extract().unwrap_or(usize::MAX).min(bytes.len()))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
