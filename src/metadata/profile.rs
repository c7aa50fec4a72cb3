//! The colour space that metadata names, as a profile that pixels can be converted from.

use moxcms::{
    Chromaticity, CicpProfile, ColorPrimaries, ColorProfile, MatrixCoefficients, ProfileText,
    ToneReprCurve, TransferCharacteristics,
};

use super::appearance::ColorSpace;
use crate::pixel::metadata::{Content, Metadata, UNNAMED_PROFILE};

/// Our choice: a real profile's name is a few words.
const MOST_NAME_LETTERS: usize = 200;

impl Metadata {
    /// What the ICC profile calls itself, such as `Display P3`, in English if it has several names, or else what
    /// its chunk calls it. It comes from the file, so escape it before showing it.
    pub fn icc_profile_name(&self) -> Option<String> {
        let (label, bytes) = self.contents().find_map(|content| match content {
            Content::IccProfile { name, profile } => Some((name, profile)),
            _ => None,
        })?;
        let own = ColorProfile::new_from_slice(bytes).ok().and_then(|profile| name_of(&profile));
        own.or_else(|| (label != UNNAMED_PROFILE).then(|| label.clone()))
    }
}

fn name_of(profile: &ColorProfile) -> Option<String> {
    let text = match profile.description.as_ref()? {
        ProfileText::PlainString(text) => text,
        ProfileText::Description(text) if text.ascii_string.trim_matches('\0').is_empty() => {
            &text.unicode_string
        }
        ProfileText::Description(text) => &text.ascii_string,
        ProfileText::Localizable(all) => {
            &all.iter().find(|text| text.language == "en").or(all.first())?.value
        }
    };
    let name: String = text.split('\0').next()?.trim().chars().take(MOST_NAME_LETTERS).collect();
    (!name.is_empty()).then_some(name)
}

/// What stored samples stand for.
pub(crate) struct StoredSpace {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) profile: ColorProfile,
    /// Whether black and white are video's 16 and 235.
    pub(crate) is_narrow: bool,
}

impl StoredSpace {
    /// The first of `cICP`, an ICC profile, an sRGB mark, and gamma and primaries that is understood. `None` if
    /// that is sRGB or there is none. The error says why its colours cannot be converted.
    pub(crate) fn of(metadata: &Metadata) -> Result<Option<Self>, String> {
        let space = match (metadata.cicp(), metadata.icc_profile(), ColorSpace::of(metadata)) {
            (Some(_), _, ColorSpace::Srgb) => return Ok(None),
            (Some(cicp), None, _) => Self::of_cicp(cicp)?,
            (Some(cicp), Some(icc), _) => Self::of_cicp(cicp).or_else(|_| Self::of_icc(icc))?,
            (None, Some(icc), _) => Self::of_icc(icc)?,
            (None, None, ColorSpace::Curves(_, primaries)) => {
                Self::of_curves(metadata.gamma(), primaries)?
            }
            (None, None, _) => return Ok(None),
        };
        match space.profile.cicp.map(|cicp| cicp.transfer_characteristics) {
            Some(TransferCharacteristics::Smpte2084 | TransferCharacteristics::Hlg) => {
                Err("the image is HDR (PQ or HLG), which needs tone mapping to become sRGB".into())
            }
            _ => Ok(Some(space)),
        }
    }

    fn of_cicp([primaries, transfer, matrix, is_full]: [u8; 4]) -> Result<Self, String> {
        let name = format!("cICP's primaries {primaries} and transfer function {transfer}");
        let known = || {
            let profile = ColorProfile::new_from_cicp(CicpProfile {
                color_primaries: primaries.try_into().ok()?,
                transfer_characteristics: transfer.try_into().ok()?,
                matrix_coefficients: MatrixCoefficients::Identity,
                full_range: true,
            });
            (matrix == 0 && profile.is_matrix_shaper()).then_some(profile)
        };
        match known() {
            Some(profile) => Ok(Self { name, profile, is_narrow: is_full == 0 }),
            None => Err(format!("{name} name no colour space that is known")),
        }
    }

    fn of_icc(bytes: &[u8]) -> Result<Self, String> {
        let profile = ColorProfile::new_from_slice(bytes)
            .map_err(|error| format!("the ICC profile cannot be read ({error})"))?;
        let name = match name_of(&profile) {
            Some(name) => format!("the profile {name:?}"),
            None => "the ICC profile".into(),
        };
        Ok(Self { name, profile, is_narrow: false })
    }

    /// What PNG's `gAMA` and the data of its `cHRM` leave unsaid is as in sRGB.
    fn of_curves(gamma: Option<f64>, primaries: Option<&[u8]>) -> Result<Self, String> {
        let mut profile = ColorProfile::new_srgb();
        profile.cicp = None;
        if let Some(gamma) = gamma.filter(|&gamma| gamma > 0.0) {
            let curve = Some(ToneReprCurve::Parametric(vec![(1.0 / gamma) as f32]));
            (profile.red_trc, profile.green_trc) = (curve.clone(), curve.clone());
            profile.blue_trc = curve;
        }
        if let Some(data) = primaries {
            let number = |bytes| u32::from_be_bytes(bytes) as f32 / 100_000.0;
            let points = data.as_chunks().0.as_chunks().0.iter();
            let points: Vec<_> =
                points.map(|&[x, y]| Chromaticity::new(number(x), number(y))).collect();
            if let [white, red, green, blue] = points[..] {
                profile
                    .update_rgb_colorimetry(white.to_xyyb(), ColorPrimaries { red, green, blue });
            }
            if !profile.colorant_matrix().determinant().is_some_and(f64::is_normal) {
                return Err("the primaries in cHRM span no colour space".into());
            }
        }
        Ok(Self { name: "the gamma and primaries".into(), profile, is_narrow: false })
    }
}
