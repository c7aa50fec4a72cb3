//! What some metadata does to the look of a picture.

use moxcms::{ColorProfile, DataColorSpace, ToneReprCurve};

use super::table::{Appearance, Meaning, names};
use crate::pixel::exif;
use crate::pixel::metadata::{Content, Metadata};

impl Appearance {
    /// A name for reports that never changes, such as `color-profile`.
    #[cfg(feature = "jobs")]
    pub fn name(self) -> &'static str {
        match self {
            Self::ColorProfile => "color-profile",
            Self::Orientation => "orientation",
            Self::GainMap => "gain-map",
            Self::Other => "other",
        }
    }

    /// What a viewer may notice without it.
    pub(crate) fn effect(self) -> &'static str {
        match self {
            Self::ColorProfile => "colours may look different",
            Self::Orientation => "the image may look turned, having lost its orientation",
            Self::GainMap => "the image will look dimmer on an HDR screen",
            Self::Other => "the image may look different",
        }
    }
}

/// What the samples stand for. Of several claims, the first in this order holds (PNG, section 4.3).
#[derive(Debug, PartialEq)]
pub(crate) enum ColorSpace<'a> {
    Cicp([u8; 4]),
    Icc(&'a [u8]),
    /// Also whatever is as good as that, and no claim at all.
    Srgb,
    /// The data of `gAMA` and `cHRM`.
    Curves(Option<&'a [u8]>, Option<&'a [u8]>),
}

impl<'a> ColorSpace<'a> {
    pub(crate) fn of(metadata: &'a Metadata) -> Self {
        const SRGB_CICP: [u8; 4] = [1, 13, 0, 1];
        /// White, red, green and blue, in hundred-thousandths.
        const SRGB_PRIMARIES: [u32; 8] = [31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000];
        if let Some(cicp) = metadata.cicp() {
            return if cicp == SRGB_CICP { Self::Srgb } else { Self::Cicp(cicp) };
        }
        if let Some(profile) = metadata.icc_profile() {
            return if is_like_srgb(profile) { Self::Srgb } else { Self::Icc(profile) };
        }
        // Browsers take a gamma within 5% of 1 / 2.2 for sRGB's own curve.
        let has_own_gamma = metadata.gamma().is_some_and(|gamma| (2.2 * gamma - 1.0).abs() > 0.05);
        let own_primaries = metadata.chunk(b"cHRM").filter(|data| {
            let numbers = data.as_chunks().0.iter().map(|&bytes| u32::from_be_bytes(bytes));
            numbers.zip(SRGB_PRIMARIES).any(|(own, usual)| own.abs_diff(usual) > 500)
        });
        if metadata.srgb_intent().is_some() || (!has_own_gamma && own_primaries.is_none()) {
            return Self::Srgb;
        }
        Self::Curves(metadata.chunk(b"gAMA").filter(|_| has_own_gamma), own_primaries)
    }
}

/// Whether a profile has about the primaries and the curve of sRGB. The tolerances are our choice: they take
/// in the many profiles that call themselves sRGB, and a plain gamma of 2.2.
fn is_like_srgb(profile: &[u8]) -> bool {
    let Ok(own) = ColorProfile::new_from_slice(profile) else { return false };
    let srgb = ColorProfile::new_srgb();
    let levels = |curve: &Option<ToneReprCurve>| {
        let curve = curve.as_ref()?.make_linear_evaluator().ok()?;
        Some([0.25, 0.5, 0.75].map(|stored| curve.evaluate_value(stored)))
    };
    let is_usual = |curve| {
        levels(curve).zip(levels(&srgb.red_trc)).is_some_and(|(own, usual)| {
            own.into_iter().zip(usual).all(|(own, usual)| (own - usual).abs() < 0.012)
        })
    };
    if own.color_space == DataColorSpace::Gray {
        return is_usual(&own.gray_trc);
    }
    let primaries = |profile: &ColorProfile| {
        let colorants = [profile.red_colorant, profile.green_colorant, profile.blue_colorant];
        colorants.into_iter().flat_map(|color| [color.x, color.y, color.z])
    };
    [&own.red_trc, &own.green_trc, &own.blue_trc].into_iter().all(is_usual)
        && primaries(&own).zip(primaries(&srgb)).all(|(own, usual)| (own - usual).abs() < 0.01)
}

pub(crate) fn orientation(metadata: &Metadata) -> Option<u8> {
    metadata.exif().and_then(exif::orientation)
}

fn contents_that_change(metadata: &Metadata, way: Appearance) -> impl Iterator<Item = &Content> {
    metadata.contents().filter(move |content| Meaning::of(content).changes == Some(way))
}

/// The ways in which the same pixels look different under `a` and under `b`.
pub(crate) fn differences(a: &Metadata, b: &Metadata) -> Vec<Appearance> {
    use Appearance::*;
    let differs = |&way: &Appearance| match way {
        ColorProfile => ColorSpace::of(a) != ColorSpace::of(b),
        Orientation => orientation(a) != orientation(b),
        GainMap | Other => !contents_that_change(a, way).eq(contents_that_change(b, way)),
    };
    [ColorProfile, Orientation, GainMap, Other].into_iter().filter(differs).collect()
}

/// A warning for each way in which the look changes when only `kept` is left of `all`.
pub(crate) fn stripping_warnings(all: &Metadata, kept: &Metadata) -> Vec<(Appearance, String)> {
    let warning = |way: Appearance| {
        let is_stripped = |content: &&Content| !kept.contents().any(|own| own == *content);
        let stripped: Vec<_> = contents_that_change(all, way).filter(is_stripped).collect();
        let can_stay = stripped.iter().any(|content| !matches!(content, Content::Foreign { .. }));
        let remedy = if can_stay { "; --strip safe keeps what changes the look" } else { "" };
        let names = names(&stripped.into_iter().map(Meaning::of).collect::<Vec<_>>());
        (way, format!("stripping takes {names}, so {}{remedy}", way.effect()))
    };
    differences(all, kept).into_iter().map(warning).collect()
}
