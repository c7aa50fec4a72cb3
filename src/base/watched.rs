//! A reader through which a job on plain bytes is watched and can be ended.

use std::io::{self, Read};

use super::control::{Control, Progress, Stage};

pub(crate) struct Watched<'a, R> {
    pub(crate) reader: R,
    pub(crate) control: &'a Control,
    pub(crate) stage: Stage,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.control.tell(Progress::of(self.stage));
        self.control.stop.check()?;
        self.reader.read(buffer)
    }
}
