//! Output names with a place for the frame's number, as in `frame-%03d.png`. In any output's
//! name `%%` is one percent sign. Its folder is taken as it is written.

use std::path::{Path, PathBuf};

use crate::cli::status::{Result, usage};
use crate::report::words::count;

/// What `-o` names.
pub(crate) enum Output {
    File(PathBuf),
    Frames(Pattern),
}

pub(crate) struct Pattern {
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

impl Output {
    pub(crate) fn parse(path: &Path) -> Result<Self> {
        let Some(name) = path.file_name().and_then(|name| name.to_str()) else {
            return Ok(Self::File(path.into()));
        };
        let (mut text, mut place, mut rest) = (String::new(), None, name);
        while let Some(at) = rest.find('%') {
            text += &rest[..at];
            if let Some((digits, after)) = placeholder(&rest[at..]) {
                if place.replace((std::mem::take(&mut text), digits)).is_some() {
                    return usage(format!(
                        "{name} has two places for the frame's number; leave one, and write %% for \
                         a percent sign"
                    ));
                }
                rest = after;
            } else {
                text.push('%');
                rest = rest[at..].strip_prefix("%%").unwrap_or(&rest[at + 1..]);
            }
        }
        text += rest;
        Ok(match place {
            Some((before, digits)) => Self::Frames(Pattern {
                folder: path.with_file_name(""),
                before,
                digits,
                after: text,
            }),
            None if text == name => Self::File(path.into()),
            None => Self::File(path.with_file_name(text)),
        })
    }
}

impl Pattern {
    /// A note of the files that were written, for someone who may not have meant a pattern.
    pub(crate) fn describe(&self, first: u64, frames: u64) -> String {
        let name = |frame| self.path(frame).display().to_string();
        let names = match frames {
            0 | 1 => format!("{}; for a percent sign in a name, write %%", name(first)),
            _ => format!("{} to {}", name(first), name(first + (frames - 1))),
        };
        format!("wrote {}: {names}", count(frames, "frame"))
    }

    pub(crate) fn path(&self, frame: u64) -> PathBuf {
        let Self { folder, before, digits, after } = self;
        folder.join(format!("{before}{frame:0digits$}{after}"))
    }
}
