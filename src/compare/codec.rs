//! The ways to store an input that can be named, and what each name stands for.

use std::fmt;
use std::str::FromStr;

use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::filter::Filter;
use crate::quantize::QuantizeOptions;
use crate::textbook::{Method, Predictor};

/// A byte coder, perhaps after a predictor. Parse one from a name such as `ppm` or `rice+left`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Coding {
    pub(super) method: Method,
    pub(super) predictor: Option<Predictor>,
}

impl Coding {
    /// The method, after the predictor if there is one.
    pub fn new(method: Method, predictor: Option<Predictor>) -> Self {
        Self { method, predictor }
    }

    pub(super) fn with_and_without_prediction(method: Method) -> [Self; 2] {
        [None, Some(Predictor::Left)].map(|predictor| Self { method, predictor })
    }
}

impl FromStr for Coding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (method, predictor) = text.split_once('+').unwrap_or((text, "none"));
        let is_predicted = !predictor.trim().eq_ignore_ascii_case("none");
        Ok(Self {
            method: method.parse()?,
            predictor: is_predicted.then(|| predictor.parse()).transpose()?,
        })
    }
}

impl fmt::Display for Coding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.predictor {
            Some(predictor) => f.pad(&format!("{}+{predictor}", self.method)),
            None => self.method.fmt(f),
        }
    }
}

/// Anything that a comparison can have a row for. Parse one from the row's name.
///
/// | Name | Row |
/// |---|---|
/// | `raw`, `png`, `gif` | As [`convert`](crate::convert) writes them |
/// | `png-optimized`, `png-effort-9`, `png-quality-80`, and likewise for `gif` | With that setting |
/// | `png-paeth`, and likewise for the other filters | With that filter on every row |
/// | `qoi` | QOI, by the `image` crate. It needs the `imports` feature |
/// | `webp`, `jxl` | Lossless WebP and JPEG XL. These run `cwebp`, or `cjxl` and `djxl`, from the search path, on temporary files |
/// | `ppm`, `rice+left` and so on | A [`Coding`] |
/// | `entropy`, `entropy+left` | One of [`Comparison::entropies`](super::Comparison::entropies) |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Codec(pub(super) Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Raw,
    Png(Setting),
    Gif(Setting),
    Qoi,
    WebP,
    JpegXl,
    Coder(Coding),
    Entropy,
    EntropyOfDifferences,
}

/// How one of our own formats is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Setting {
    Default,
    Optimized,
    Filter(Filter),
    Effort(Effort),
    Quality(u8),
}

const PLAIN_NAMES: [(&str, Kind); 8] = [
    ("raw", Kind::Raw),
    ("png", Kind::Png(Setting::Default)),
    ("gif", Kind::Gif(Setting::Default)),
    ("qoi", Kind::Qoi),
    ("webp", Kind::WebP),
    ("jxl", Kind::JpegXl),
    ("entropy", Kind::Entropy),
    ("entropy+left", Kind::EntropyOfDifferences),
];

impl From<Coding> for Codec {
    fn from(coding: Coding) -> Self {
        Self(Kind::Coder(coding))
    }
}

impl Setting {
    fn parse(text: &str, filters: &[Filter]) -> Result<Self> {
        let unknown = || {
            Error::argument(format!("there is no setting {text:?} for that format")).remedy(
                "give optimized, effort-N or quality-N, or for PNG none, sub, up, average or paeth",
            )
        };
        let number = |digits: &str| digits.parse::<u8>().map_err(|_| unknown());
        match text.split_once('-') {
            Some(("effort", level)) => Ok(Self::Effort(Effort::new(number(level)?)?)),
            Some(("quality", quality)) => {
                let quality = number(quality)?;
                QuantizeOptions::default().with_quality(quality).map(|_| Self::Quality(quality))
            }
            _ if text == "optimized" => Ok(Self::Optimized),
            _ => filters
                .iter()
                .copied()
                .find(|filter| filter.name() == text)
                .map(Self::Filter)
                .ok_or_else(unknown),
        }
    }
}

impl FromStr for Codec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_ascii_lowercase();
        if let Some(&(_, kind)) = PLAIN_NAMES.iter().find(|(own, _)| *own == name) {
            return Ok(Self(kind));
        }
        match name.split_once('-') {
            Some(("png", setting)) => Ok(Self(Kind::Png(Setting::parse(setting, &Filter::ALL)?))),
            Some(("gif", setting)) => Ok(Self(Kind::Gif(Setting::parse(setting, &[])?))),
            _ => text.parse::<Coding>().map(Self::from).map_err(|error| {
                let coders = error.library_remedy().unwrap_or_default();
                let remedy = format!("{coders}; or name a format: png, gif, qoi, webp or jxl");
                error.remedy(remedy)
            }),
        }
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |format: &str, setting| match setting {
            Setting::Default => format.to_owned(),
            Setting::Optimized => format!("{format}-optimized"),
            Setting::Filter(filter) => format!("{format}-{}", filter.name()),
            Setting::Effort(effort) => format!("{format}-effort-{}", effort.level()),
            Setting::Quality(quality) => format!("{format}-quality-{quality}"),
        };
        match self.0 {
            Kind::Png(setting) => f.pad(&name("png", setting)),
            Kind::Gif(setting) => f.pad(&name("gif", setting)),
            Kind::Coder(coding) => coding.fmt(f),
            kind => {
                f.pad(PLAIN_NAMES.iter().find(|(_, own)| *own == kind).map_or("", |(name, _)| name))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coding_is_padded_as_one_word() {
        let coding = Coding::new(Method::Rice, Some(Predictor::Left));
        assert_eq!(format!("{coding:12}|"), "rice+left   |");
    }

    #[test]
    fn a_name_is_parsed_to_what_has_that_name() {
        let names = PLAIN_NAMES.map(|(name, _)| name).into_iter();
        for name in names.chain([
            "png-up",
            "gif-optimized",
            "png-effort-0",
            "gif-quality-1",
            "adaptive-huffman+sub",
        ]) {
            assert_eq!(name.to_uppercase().parse::<Codec>().unwrap().to_string(), name);
        }
        for name in ["gif-paeth", "png-effort-10", "png-quality-0", "png-quality-", "png-", "avif"]
        {
            assert!(name.parse::<Codec>().is_err(), "{name}");
        }
    }
}
