//! What an image format must bring to have a row: an encoder, and a decoder.

use std::time::Duration;

use super::kept::Kept;
use super::options::CompareOptions;
use super::table::Family;
use crate::base::clock::timed;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::input::file::{Input, InputOptions};
use crate::input::open::{Needs, open};

/// The input, which can be read any number of times, and how to work on it.
pub(super) struct Original<'a> {
    pub(super) input: &'a mut Input,
    pub(super) reading: &'a InputOptions,
    pub(super) options: &'a CompareOptions,
}

pub(super) struct Encoded {
    pub(super) file: Kept,
    pub(super) time: Duration,
    pub(super) notes: Vec<Diagnostic>,
}

pub(super) struct Decoded {
    /// What the file shows, as something that we can read.
    pub(super) shown: Input,
    pub(super) time: Duration,
}

pub(super) trait Format {
    fn family(&self) -> Family;

    /// An error of the kind `Unsupported` or `Limit` only leaves the row out.
    fn encode(&self, original: &mut Original<'_>) -> Result<Encoded>;

    /// By default, the file is one that we can read as it is.
    fn decode(&self, file: Input, reading: &InputOptions) -> Result<Decoded> {
        decode_ourselves(file, reading)
    }

    /// Whether an animation gets no row for it.
    fn is_for_stills(&self) -> bool {
        false
    }

    /// Whether it turns a picture as its orientation says, having no way to record one.
    fn is_upright(&self) -> bool {
        false
    }
}

pub(super) fn decode_ourselves(mut file: Input, reading: &InputOptions) -> Result<Decoded> {
    let (result, time) = timed(|| -> Result<()> {
        let mut source = open(&mut file, reading, Needs::PICTURES)?;
        while source.advance()? {}
        Ok(())
    });
    result.map(|()| Decoded { shown: file, time })
}
