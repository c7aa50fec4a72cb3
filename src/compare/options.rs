//! Which rows to make, and how.

use super::codec::{Codec, Coding, Kind, Setting};
use crate::base::control::Control;
use crate::base::effort::Effort;
use crate::filter::Filter;
use crate::textbook::Method;

/// How to compare.
#[derive(Clone, Debug)]
pub struct CompareOptions {
    pub(super) named: Vec<Codec>,
    all: bool,
    is_grid: bool,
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
            is_grid: false,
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
        self.with_codecs(named.into_iter().map(Codec::from).collect())
    }

    /// As [`with_codings`](Self::with_codings), which it replaces, but image formats can be named too.
    #[must_use]
    pub fn with_codecs(self, named: Vec<Codec>) -> Self {
        Self { named, ..self }
    }

    /// Sets whether to make only `raw` and the rows of a grid, which is much quicker. Those are the rows that are
    /// named, or else `png`, `gif`, `arithmetic` and `arithmetic+left`.
    #[must_use]
    pub fn with_grid(self, is_grid: bool) -> Self {
        Self { is_grid, ..self }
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

    /// The rows that a grid has a column for.
    pub(crate) fn columns(&self) -> Vec<Codec> {
        let mut columns = Vec::new();
        if !self.is_grid || self.named.is_empty() {
            columns.extend([Kind::Png, Kind::Gif].map(|format| Codec(format(Setting::Default))));
            columns
                .extend(Coding::with_and_without_prediction(Method::Arithmetic).map(Codec::from));
        }
        if self.is_grid && self.all {
            columns.extend(
                Method::all().flat_map(Coding::with_and_without_prediction).map(Codec::from),
            );
        }
        distinct(columns.into_iter().chain(self.named.iter().copied()))
    }

    /// The image formats that an image gets a row for, after `raw`.
    pub(super) fn formats(&self) -> Vec<Codec> {
        let usual = if self.is_grid { self.columns() } else { usual_formats() };
        let is_format = |codec: &Codec| {
            !matches!(
                codec.0,
                Kind::Raw | Kind::Coder(_) | Kind::Entropy | Kind::EntropyOfDifferences
            )
        };
        distinct(usual.into_iter().chain(self.named.iter().copied()).filter(is_format))
    }

    pub(super) fn codings(&self, is_image: bool) -> Vec<Coding> {
        let named = codings_among(&self.named);
        let usual: Vec<_> = match (is_image, self.all) {
            _ if self.is_grid => codings_among(&self.columns()),
            (true, false) => Coding::with_and_without_prediction(Method::Arithmetic).into(),
            (true, true) => Method::all().flat_map(Coding::with_and_without_prediction).collect(),
            (false, false) if !named.is_empty() => Vec::new(),
            (false, _) => Method::all().map(|method| Coding::new(method, None)).collect(),
        };
        distinct(usual.into_iter().chain(named))
    }
}

fn usual_formats() -> Vec<Codec> {
    let efforts = [0, 1, 9].into_iter().filter_map(|level| Effort::new(level).ok());
    let mut kinds = vec![
        Kind::Gif(Setting::Default),
        Kind::Gif(Setting::Optimized),
        Kind::Png(Setting::Default),
        Kind::Png(Setting::Optimized),
    ];
    kinds.extend(Filter::ALL.map(Setting::Filter).map(Kind::Png));
    kinds.extend(efforts.map(Setting::Effort).map(Kind::Png));
    kinds.extend(cfg!(feature = "imports").then_some(Kind::Qoi));
    kinds.extend([90, 70].map(Setting::Quality).map(Kind::Png));
    kinds.push(Kind::Gif(Setting::Quality(70)));
    kinds.into_iter().map(Codec).collect()
}

fn codings_among(codecs: &[Codec]) -> Vec<Coding> {
    let coding = |codec: &Codec| match codec.0 {
        Kind::Coder(coding) => Some(coding),
        _ => None,
    };
    codecs.iter().filter_map(coding).collect()
}

/// The first of each.
fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut found = Vec::new();
    for item in items {
        if !found.contains(&item) {
            found.push(item);
        }
    }
    found
}
