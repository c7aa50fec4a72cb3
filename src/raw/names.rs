//! Finds a raw format by its own name, or by the one that DRM, V4L2 or a data sheet gives it.

use std::str::FromStr;

use super::format::RawFormat;
use crate::base::error::{Error, Result};

/// Our choice of how many names are worth suggesting.
const SUGGESTIONS: usize = 4;

/// Each format's other names that can mean only one thing. V4L2's `sbggr8` and its kin follow a rule instead.
const ALIASES: &[(&str, &[&str])] = &[
    ("gray", &["gray8", "grey", "grey8", "y8", "y800", "l8", "mono8", "gs8"]),
    ("gray10le", &["y10"]),
    ("gray12le", &["y12"]),
    ("gray14le", &["y14"]),
    ("gray16le", &["y16", "z16"]),
    ("gray16be", &["y16_be"]),
    ("gray4", &["grey4", "gs4_hmsb"]),
    ("gray2", &["grey2"]),
    ("monob", &["monoblack", "gray1", "grey1", "mono_hlsb"]),
    ("monow", &["monowhite"]),
    ("mono_vlsb", &["ssd1306", "sh1106"]),
    ("rgb24", &["rgb", "rgb3"]),
    ("bgr24", &["bgr", "bgr3"]),
    ("bgr0", &["bgrx", "xr24"]),
    ("rgb0", &["rgbx", "xb24"]),
    ("0rgb", &["xrgb", "bx24"]),
    ("0bgr", &["xbgr", "rx24"]),
    ("bgra", &["ar24"]),
    ("rgba", &["ab24"]),
    ("rgb8", &["rgb332"]),
    ("rgb565le", &["rg16"]),
    ("rgb565be", &["rgb565x"]),
    ("rgb555le", &["xrgb1555", "xr15"]),
    ("bgr555le", &["xbgr1555", "xb15"]),
    ("rgb444le", &["xrgb4444", "xr12"]),
    ("x2rgb10le", &["xrgb2101010", "xr30"]),
    ("x2bgr10le", &["xbgr2101010", "xb30"]),
    ("rgbf32le", &["rgb32f"]),
    ("rgbaf32le", &["rgba32f"]),
    ("rgbaf16le", &["rgba16f", "abgr16161616f"]),
    ("yuv420p", &["i420", "iyuv", "yu12", "yuv420"]),
    ("yv12", &["yvu420"]),
    ("yuv422p", &["i422", "yu16", "422p"]),
    ("yuv444p", &["i444", "yu24"]),
    ("yuyv422", &["yuyv", "yuy2"]),
    ("uyvy422", &["uyvy", "2vuy"]),
    ("yvyu422", &["yvyu"]),
    ("p010le", &["p010"]),
    ("yuv420p10le", &["i010"]),
    ("bayer_bggr8", &["ba81"]),
];

/// A name on whose byte order the sources disagree.
#[derive(Debug)]
struct Disputed {
    name: &'static str,
    taken: &'static str,
    other: &'static str,
    sides: [&'static str; 2],
}

/// Linux's displays name the bits of a little-endian word, highest first. Others name the bytes in order.
const AS_WORD: &str = "a little-endian word, as in DRM and Wayland";
const AS_BYTES: &str = "bytes in the order of the name";
const LOW_FIRST: &str = "the low byte first, as in DRM and V4L2";
const HIGH_FIRST: &str = "the high byte first, as most SPI displays want";

const fn disputed(
    name: &'static str,
    taken: &'static str,
    other: &'static str,
    sides: [&'static str; 2],
) -> Disputed {
    Disputed { name, taken, other, sides }
}

/// Each is taken as most of those who use that name mean it.
const DISPUTED: &[Disputed] = &[
    disputed("xrgb8888", "bgr0", "0rgb", [AS_WORD, AS_BYTES]),
    disputed("argb8888", "bgra", "argb", [AS_WORD, AS_BYTES]),
    disputed("xbgr8888", "rgb0", "0bgr", [AS_WORD, AS_BYTES]),
    disputed("abgr8888", "rgba", "abgr", [AS_WORD, AS_BYTES]),
    disputed("rgba8888", "rgba", "abgr", [AS_BYTES, AS_WORD]),
    disputed("bgra8888", "bgra", "argb", [AS_BYTES, AS_WORD]),
    disputed("rgbx8888", "rgb0", "0bgr", [AS_BYTES, AS_WORD]),
    disputed("bgrx8888", "bgr0", "0rgb", [AS_BYTES, AS_WORD]),
    disputed("rgb888", "rgb24", "bgr24", [AS_BYTES, AS_WORD]),
    disputed("bgr888", "bgr24", "rgb24", [AS_BYTES, AS_WORD]),
    disputed("rgb565", "rgb565le", "rgb565be", [LOW_FIRST, HIGH_FIRST]),
    disputed("bgr565", "bgr565le", "bgr565be", [LOW_FIRST, HIGH_FIRST]),
];

/// The disputed name that a format was asked for by, if any. It makes no difference to which format that is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spelling(Option<&'static Disputed>);

impl Spelling {
    pub(super) const PLAIN: Self = Self(None);
}

impl PartialEq for Spelling {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Spelling {}

impl RawFormat {
    /// Says which byte order was taken, if the name that it was parsed from could have meant another.
    pub(crate) fn note_on_name(self) -> Option<String> {
        let Disputed { name, taken, other, sides: [ours, theirs] } = self.spelling.0?;
        Some(format!(
            "{name} was taken as {taken}, which is {ours}; for the other byte order, {theirs}, \
             choose {other}"
        ))
    }
}

fn own_name(name: &str) -> Option<RawFormat> {
    RawFormat::all().iter().copied().find(|format| format.name() == name)
}

/// V4L2's `srggb8`, `srggb10` and `srggb10p`, and libcamera's `srggb10_csi2p`.
fn sensor_name(name: &str) -> Option<RawFormat> {
    let name = name.strip_prefix('s')?.replace("_csi2p", "p");
    own_name(&format!("bayer_{name}")).or_else(|| own_name(&format!("bayer_{name}le")))
}

fn find(name: &str) -> Option<RawFormat> {
    if let Some(disputed) = DISPUTED.iter().find(|disputed| disputed.name == name) {
        let mut format = own_name(disputed.taken)?;
        format.spelling = Spelling(Some(disputed));
        return Some(format);
    }
    let alias = ALIASES.iter().find(|(_, aliases)| aliases.contains(&name));
    own_name(alias.map_or(name, |(own, _)| own)).or_else(|| sensor_name(name))
}

/// The few formats that `name` is the start of, or else those whose names are most like it.
fn nearest(name: &str) -> Vec<&'static str> {
    let own = || RawFormat::all().iter().map(|format| format.name());
    let mut nearest: Vec<_> =
        own().filter(|known| !name.is_empty() && known.starts_with(name)).collect();
    if nearest.is_empty() {
        let aliases = ALIASES
            .iter()
            .flat_map(|&(own, aliases)| aliases.iter().map(move |&alias| (alias, own)));
        let mut known: Vec<_> = (own().map(|own| (own, own)).chain(aliases))
            .chain(DISPUTED.iter().map(|disputed| (disputed.name, disputed.taken)))
            .map(|(known, own)| (unlikeness(name, known), own))
            .collect();
        known.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Our choice of how unlike a name may be, by itself and beside the best.
        for (_, own) in known.iter().take_while(|like| like.0 <= (known[0].0 + 0.15).min(0.6)) {
            if !nearest.contains(own) {
                nearest.push(own);
            }
        }
    }
    nearest.truncate(SUGGESTIONS);
    nearest
}

/// From 0 to 1. A prefix such as `v4l2_pix_fmt_` or `bayer_` counts for little.
fn unlikeness(name: &str, known: &str) -> f64 {
    let distance = |a, b| 1.0 - strsim::normalized_damerau_levenshtein(a, b);
    let [name_end, known_end] = [name, known].map(|name| name.rsplit('_').next().unwrap_or(name));
    distance(name, known).min(0.1 + distance(name_end, known_end))
}

impl FromStr for RawFormat {
    type Err = Error;

    /// Ignores letter case. It also knows the names of DRM, V4L2 and data sheets, such as `xrgb8888` and `i420`.
    /// Where those could mean either byte order, a job's report says which was taken.
    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_ascii_lowercase();
        find(&name).ok_or_else(|| {
            let error = Error::argument(format!("{text:?} is not a raw pixel format"));
            if let Some(format) = own_name(&name.replace("yuvj", "yuv")) {
                return error
                    .remedy(format!("choose {format}, with the full range"))
                    .flag_remedy(format!("choose {format}, with --yuv-range full"));
            }
            match &nearest(&name)[..] {
                [] => error
                    .remedy("choose one such as rgb24, bgra, gray or nv12")
                    .flag_remedy("choose one such as rgb24, bgra, gray or nv12; --help lists them"),
                nearest => error.remedy(format!("choose {}", nearest.join(" or "))),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_other_name_leads_to_its_format_and_hides_none() {
        let aliases =
            ALIASES.iter().flat_map(|&(own, aliases)| aliases.iter().map(move |&name| (name, own)));
        for (name, own) in aliases.chain(DISPUTED.iter().map(|name| (name.name, name.taken))) {
            assert_eq!(
                (own_name(name), find(name)),
                (None, Some(own_name(own).unwrap())),
                "{name}"
            );
        }
        assert!(DISPUTED.iter().all(|name| own_name(name.other).is_some()));
    }
}
