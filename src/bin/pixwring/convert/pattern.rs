//! Output names with a place for the frame's number, as in `frame-%03d.png`.

use std::path::{Path, PathBuf};

use crate::status::{Result, usage};

pub struct Pattern {
    folder: PathBuf,
    before: String,
    digits: usize,
    after: String,
}

/// The width of the `%d` or `%03d` that `text` starts with, and what follows it. A width without its
/// zero is not one, so that names such as `my%20dog.png` stay as they are.
fn placeholder(text: &str) -> Option<(usize, &str)> {
    match text.strip_prefix('%')?.as_bytes() {
        [b'd', ..] => Some((0, &text[2..])),
        [b'0', width @ b'1'..=b'9', b'd', ..] => Some(((width - b'0').into(), &text[4..])),
        [b'0', b'1', width @ b'0'..=b'9', b'd', ..] => {
            Some((usize::from(width - b'0') + 10, &text[5..]))
        }
        _ => None,
    }
}

impl Pattern {
    /// `None` if the file's name has no such place.
    pub fn parse(path: &Path) -> Result<Option<Self>> {
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        let mut places =
            name.match_indices('%').filter_map(|(at, _)| Some((at, placeholder(&name[at..])?)));
        match (places.next(), places.next()) {
            (None, _) => Ok(None),
            (Some((at, (digits, after))), None) => Ok(Some(Self {
                folder: path.with_file_name(""),
                before: name[..at].into(),
                digits,
                after: after.into(),
            })),
            _ => usage(format!("{name} has two places for the frame's number; leave one")),
        }
    }

    pub fn path(&self, frame: u64) -> PathBuf {
        let Self { folder, before, digits, after } = self;
        folder.join(format!("{before}{frame:0digits$}{after}"))
    }
}
