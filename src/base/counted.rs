//! Input as a decoder that pulls it sees it.

use std::io::{self, BufRead, Read};

use super::error::{Error, Result};

/// A buffered reader that knows its offset, for errors to name.
pub(crate) struct Counted<R> {
    reader: R,
    offset: u64,
}

impl<R: BufRead> Counted<R> {
    pub(crate) fn new(reader: R) -> Self {
        Self { reader, offset: 0 }
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    pub(crate) fn is_at_end(&mut self) -> io::Result<bool> {
        Ok(self.fill_buf()?.is_empty())
    }

    /// The next `len` bytes, or all that there are. Memory is taken only as they arrive.
    pub(crate) fn up_to(&mut self, len: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.take(len as u64).read_to_end(&mut bytes).map(|_| bytes)
    }

    /// The next `N` bytes. `if_short` is the cause of the error if the input ends first.
    pub(crate) fn array<const N: usize>(&mut self, if_short: &str) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        match self.read_exact(&mut bytes) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                Err(Error::truncated(self.offset, if_short))
            }
            result => Ok(result.map(|()| bytes)?),
        }
    }
}

impl<R: BufRead> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&len| self.offset += len as u64)
    }
}

impl<R: BufRead> BufRead for Counted<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        loop {
            match self.reader.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
                // Asking again at the end would make a terminal wait for a second end.
                Ok([]) => return Ok(&[]),
                Ok(_) => return self.reader.fill_buf(),
            }
        }
    }

    fn consume(&mut self, len: usize) {
        self.reader.consume(len);
        self.offset += len as u64;
    }
}
