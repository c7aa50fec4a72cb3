//! How two files differ, or two folders, in the words that the terminal and the page share.

use std::fmt;

use pixwring::diff::{Difference, Mismatch, Reason};

use super::words::{count, millis, plays};

/// What follows the names of the two files.
pub(crate) fn verdict(found: &Difference) -> &'static str {
    match found.is_same() {
        false => "differ",
        true if found.differing_pixels > 0 => "are the same, within the allowance",
        true if found.antialiased_pixels > 0 => "are the same, but for anti-aliasing",
        true if found.max_error > 0 => "are the same, within the tolerance",
        true => "are the same",
    }
}

fn sizes(found: &Difference) -> String {
    found.sizes.map(|(width, height)| format!("{width}x{height}")).join(" against ")
}

fn lengths(found: &Difference) -> String {
    let length = |side: usize| {
        format!("{} in {} ms", count(found.frames[side], "frame"), millis(found.durations[side]))
    };
    [0, 1].map(length).join(" against ")
}

fn percent(found: &Difference) -> f64 {
    100.0 * found.differing_pixels as f64 / found.compared_pixels as f64
}

/// All that there is to say, each with its label.
pub(crate) fn findings(found: &Difference) -> Vec<(&'static str, String)> {
    let mut list = Vec::new();
    if found.reasons.contains(&Reason::Size) {
        list.push(("size", sizes(found)));
    }
    if let Some(Mismatch { frames, time, x, y, colors: [a, b], .. }) = found.first {
        let frame = match frames {
            [a, b] if a == b => format!("frame {a}"),
            [a, b] => format!("frame {a} against frame {b}, {} ms in", millis(time)),
        };
        list.push((
            "first difference",
            format!("{frame}, pixel ({x}, {y}): RGBA {a:?} against {b:?}"),
        ));
        let (differing, compared) = (found.differing_pixels, found.compared_pixels);
        list.push((
            "differing pixels",
            format!("{differing} of {compared} ({:.2}%)", percent(found)),
        ));
    }
    if found.antialiased_pixels > 0 {
        list.push((
            "anti-aliasing",
            format!("{}, not counted", count(found.antialiased_pixels, "pixel")),
        ));
    }
    if let Some(psnr) = found.psnr {
        list.push(("largest error", format!("{} of {}", found.max_error, found.max_value)));
        list.push(("PSNR", format!("{psnr:.2} dB")));
    }
    if found.reasons.contains(&Reason::Length) {
        list.push(("duration", lengths(found)));
    }
    if found.reasons.contains(&Reason::Plays) {
        list.push(("plays", found.plays.map(plays).join(" against ")));
    }
    list
}

/// The reasons why they differ, in one line.
pub(crate) fn in_brief(found: &Difference) -> String {
    let words = found.reasons.iter().map(|reason| match reason {
        Reason::Size => sizes(found),
        Reason::Pixels => format!(
            "{} ({:.2}%), by up to {}",
            count(found.differing_pixels, "pixel"),
            percent(found),
            found.max_error
        ),
        Reason::Length => lengths(found),
        Reason::Plays => found.plays.map(plays).join(" against "),
    });
    words.collect::<Vec<_>>().join("; ")
}

/// What came of the paths in two folders.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) same: u64,
    pub(crate) different: u64,
    /// Only in the first folder, and only in the second.
    pub(crate) missing: u64,
    pub(crate) extra: u64,
    pub(crate) unreadable: u64,
}

impl Tally {
    pub(crate) fn add(&mut self, found: &Difference) {
        self.same += u64::from(found.is_same());
        self.different += u64::from(!found.is_same());
    }

    pub(crate) fn files(&self) -> u64 {
        self.same + self.different + self.missing + self.extra + self.unreadable
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} the same", count(self.files(), "file"), self.same)?;
        let others = [
            (self.different, "different"),
            (self.missing, "missing"),
            (self.extra, "extra"),
            (self.unreadable, "unreadable"),
        ];
        for (number, word) in others {
            if number > 0 {
                write!(f, ", {number} {word}")?;
            }
        }
        Ok(())
    }
}
