//! Input for the jobs: a file, a pipe or memory behind one reader that knows where it is, and a spool
//! for turning what can be read once into what can be read again.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use super::limits::{Limits, Spooling};

/// Our choice: where temporary files are wanted, a spool moves to one when it passes this.
const LITTLE: u64 = 1 << 20;
/// Bare WebAssembly has none.
const HAS_FILES: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// Bytes in memory, whoever owns them.
#[derive(Clone)]
pub(crate) struct Shared(Arc<dyn AsRef<[u8]> + Send + Sync>);

impl Shared {
    pub(crate) fn new(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self(Arc::new(bytes))
    }
}

impl Deref for Shared {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        (*self.0).as_ref()
    }
}

/// Bytes that can be read from any place, by any number of readers.
#[derive(Clone)]
pub(crate) enum Store {
    Memory(Shared),
    File { file: Arc<Mutex<File>>, len: u64 },
}

impl Store {
    pub(crate) fn of_file(file: File) -> io::Result<Self> {
        Ok(Self::File { len: file.metadata()?.len(), file: Arc::new(Mutex::new(file)) })
    }

    pub(crate) fn len(&self) -> u64 {
        match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::File { len, .. } => *len,
        }
    }

    /// The bytes that it holds in memory.
    pub(crate) fn memory(&self) -> u64 {
        if matches!(self, Self::Memory(_)) { self.len() } else { 0 }
    }

    pub(crate) fn stream_from(&self, offset: u64) -> Stream {
        let reader = Box::new(StoreReader { store: self.clone(), offset });
        Stream { store: Some(self.clone()), offset, ..Stream::of_pipe(reader) }
    }
}

struct StoreReader {
    store: Store,
    offset: u64,
}

impl Read for StoreReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = match &self.store {
            Store::Memory(bytes) => {
                (&bytes[self.offset.min(bytes.len() as u64) as usize..]).read(buffer)?
            }
            Store::File { file, .. } => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(self.offset))?;
                file.read(buffer)?
            }
        };
        self.offset += len as u64;
        Ok(len)
    }
}

/// A buffered reader that knows its offset, and its length unless it is a pipe.
pub(crate) struct Stream {
    reader: BufReader<Box<dyn Read + Send>>,
    store: Option<Store>,
    offset: u64,
}

impl Stream {
    pub(crate) fn of_pipe(reader: Box<dyn Read + Send>) -> Self {
        Self { reader: BufReader::new(reader), store: None, offset: 0 }
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    pub(crate) fn store(&self) -> Option<&Store> {
        self.store.as_ref()
    }

    pub(crate) fn bytes_left(&self) -> Option<u64> {
        self.store().map(|store| store.len().saturating_sub(self.offset))
    }

    pub(crate) fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.reader.fill_buf()?.first().copied())
    }

    pub(crate) fn next_byte(&mut self) -> io::Result<Option<u8>> {
        let byte = self.peek()?;
        let len = usize::from(byte.is_some());
        self.reader.consume(len);
        self.offset += len as u64;
        Ok(byte)
    }

    /// Takes the next byte if it passes `test`.
    pub(crate) fn next_if(&mut self, test: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        if self.peek()?.is_some_and(test) { self.next_byte() } else { Ok(None) }
    }

    /// Takes a line of at most `limit` bytes and its line feed. `None` if there is no line feed there.
    pub(crate) fn read_line(&mut self, limit: u64) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        self.offset += self.reader.by_ref().take(limit + 1).read_until(b'\n', &mut line)? as u64;
        Ok(line.pop_if(|last| *last == b'\n').map(|_| line))
    }

    /// Replaces the content of `buffer` with the next `len` bytes, or all that there are. It grows only
    /// as they arrive.
    pub(crate) fn read_up_to(&mut self, len: usize, buffer: &mut Vec<u8>) -> io::Result<()> {
        let mut filled = 0;
        while filled < len {
            if filled == buffer.len() {
                buffer.resize(len.min(2 * filled + (256 << 10)), 0);
            }
            let end = len.min(buffer.len());
            match self.read(&mut buffer[filled..end]) {
                Ok(0) => break,
                Ok(more) => filled += more,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        buffer.truncate(filled);
        Ok(())
    }

    /// Passes over `len` bytes, or all that there are, and says how many.
    pub(crate) fn skip(&mut self, len: u64) -> io::Result<u64> {
        let Some((store, left)) =
            self.store().zip(self.bytes_left()).filter(|_| len > self.reader.capacity() as u64)
        else {
            return io::copy(&mut self.take(len), &mut io::sink());
        };
        *self = store.stream_from(self.offset + len.min(left));
        Ok(len.min(left))
    }
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(buffer)?;
        self.offset += len as u64;
        Ok(len)
    }
}

/// Keeps what is written to it: in memory at first, and then, if its limits allow, in a file that has no name.
pub(crate) struct Spool {
    memory: Vec<u8>,
    file: Option<io::BufWriter<File>>,
    limits: Limits,
}

impl Spool {
    pub(crate) fn within(limits: &Limits) -> Self {
        Self { memory: Vec::new(), file: None, limits: *limits }
    }

    pub(crate) fn into_store(self) -> io::Result<Store> {
        match self.file {
            Some(file) => {
                Store::of_file(file.into_inner().map_err(|error| spool_error(error.into_error()))?)
            }
            None => Ok(Store::Memory(Shared::new(self.memory))),
        }
    }

    fn room(&self) -> u64 {
        match self.limits.spooling {
            Spooling::File if HAS_FILES => LITTLE,
            _ => LITTLE.max(self.limits.max_memory() / 2),
        }
    }

    fn append(&mut self, bytes: &[u8], outgrows_memory: bool) -> io::Result<()> {
        if outgrows_memory {
            self.file
                .insert(io::BufWriter::new(tempfile::tempfile()?))
                .write_all(&std::mem::take(&mut self.memory))?;
        }
        match &mut self.file {
            Some(file) => file.write_all(bytes),
            None => self.memory.write_all(bytes),
        }
    }
}

impl Write for Spool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let outgrows_memory =
            self.file.is_none() && (self.memory.len() + bytes.len()) as u64 > self.room();
        if outgrows_memory && (self.limits.spooling == Spooling::Memory || !HAS_FILES) {
            return Err(self.limits.out_of_memory("keeping what must be read again").into());
        }
        self.append(bytes, outgrows_memory).map(|()| bytes.len()).map_err(spool_error)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn spool_error(error: io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    let message = format!(
        "a temporary file in {} failed: {error}; set TMPDIR to a folder with room",
        folder.display()
    );
    io::Error::new(error.kind(), message)
}
