//! Where a row's file goes: it is always counted, and kept only while it is small enough to be worth that.

use std::io::{self, Write};

use crate::base::limits::Limits;
use crate::base::stream::{Spool, Store};
use crate::input::file::Input;

pub(super) struct Kept {
    pub(super) len: u64,
    most: u64,
    spool: Option<Spool>,
}

impl Kept {
    pub(super) fn up_to(most: u64, limits: &Limits) -> Self {
        Self { len: 0, most, spool: Some(Spool::within(limits)) }
    }

    #[cfg(feature = "imports")]
    pub(super) fn of(bytes: &[u8], limits: &Limits) -> io::Result<Self> {
        let mut kept = Self::up_to(u64::MAX, limits);
        kept.write_all(bytes).map(|()| kept)
    }

    /// A file that was too long to keep is empty.
    pub(super) fn into_input(self) -> io::Result<Input> {
        Ok(self
            .into_store()?
            .map_or(Input::nameless(Vec::new()), |store| Input::from_store("", store)))
    }

    /// `None` if the file was too long to keep.
    pub(super) fn into_store(self) -> io::Result<Option<Store>> {
        self.spool.map(Spool::into_store).transpose()
    }
}

impl Write for Kept {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.len += bytes.len() as u64;
        if self.len > self.most {
            self.spool = None;
        }
        if let Some(spool) = &mut self.spool {
            spool.write_all(bytes)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
