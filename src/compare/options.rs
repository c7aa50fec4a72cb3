//! Which rows to make, and how.

use std::fmt;
use std::str::FromStr;

use crate::base::control::Control;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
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

    fn with_and_without_prediction(method: Method) -> [Self; 2] {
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

/// How to compare.
#[derive(Clone, Debug)]
pub struct CompareOptions {
    named: Vec<Coding>,
    all: bool,
    pub(super) as_bytes: bool,
    pub(super) pictures: bool,
    pub(super) effort: Effort,
    pub(super) threads: usize,
    pub(super) control: Control,
}

impl Default for CompareOptions {
    fn default() -> Self {
        Self {
            named: Vec::new(),
            all: false,
            as_bytes: false,
            pictures: false,
            effort: Effort::default(),
            threads: 1,
            control: Control::new(),
        }
    }
}

impl CompareOptions {
    /// Adds these rows to an image's. A file that is no image gets them in place of every method.
    #[must_use]
    pub fn with_codings(self, named: Vec<Coding>) -> Self {
        Self { named, ..self }
    }

    /// Sets whether an image gets every method, both alone and after the left neighbour.
    #[must_use]
    pub fn with_all_methods(self, all: bool) -> Self {
        Self { all, ..self }
    }

    /// Sets whether even an image file is taken as plain bytes.
    #[must_use]
    pub fn with_plain_bytes(self, as_bytes: bool) -> Self {
        Self { as_bytes, ..self }
    }

    /// Sets whether to fill in [`Comparison::picture`](super::Comparison::picture) and the heat map.
    #[must_use]
    pub fn with_pictures(self, pictures: bool) -> Self {
        Self { pictures, ..self }
    }

    /// Sets the effort of the byte coders. PNG's rows have their own.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Sets what watches the job and can end it.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Sets how many threads each encoder may use, with 0 for one a core. Only the times depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    pub(super) fn codings(&self, is_image: bool) -> Vec<Coding> {
        let usual: Vec<_> = match (is_image, self.all) {
            (true, false) => Coding::with_and_without_prediction(Method::Arithmetic).into(),
            (true, true) => Method::all().flat_map(Coding::with_and_without_prediction).collect(),
            (false, false) if !self.named.is_empty() => Vec::new(),
            (false, _) => Method::all().map(|method| Coding::new(method, None)).collect(),
        };
        let mut codings = Vec::new();
        for coding in usual.into_iter().chain(self.named.iter().copied()) {
            if !codings.contains(&coding) {
                codings.push(coding);
            }
        }
        codings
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
}
