//! How to compress.

use super::coders::ppm;
use super::method::Method;
use super::predict::Prediction;
use super::settings::{MAX_PAIRS, Setting, has_no_setting};
use crate::base::control::Control;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::lzw::WhenFull;

/// How to compress. Compressing fails on a setting that is out of range, or that the method lacks.
///
/// ```
/// use pixwring::textbook::{self, CompressOptions, Method};
///
/// let text = b"a phrase that is longer than the usual look-ahead; ".repeat(50);
/// let usual = CompressOptions::new(Method::Lzss);
/// let further = usual.clone().with_lookahead(256);
/// assert!(textbook::compress(&text, &further)?.len() < textbook::compress(&text, &usual)?.len());
/// assert!(textbook::compress(&text, &usual.with_order(3)).is_err());
/// # Ok::<(), pixwring::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CompressOptions {
    pub(super) method: Method,
    pub(super) effort: Effort,
    pub(super) prediction: Option<Prediction>,
    pub(super) threads: usize,
    pub(super) control: Control,
    settings: [Option<(Setting, u32)>; 5],
    pairs: Option<Vec<[u8; 2]>>,
}

impl CompressOptions {
    /// The method with its usual sizes, at the default effort, on the caller's thread.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            effort: Effort::default(),
            prediction: None,
            threads: 1,
            control: Control::new(),
            settings: [None; 5],
            pairs: None,
        }
    }

    /// Sets how hard Deflate, `compress` and PPM search. The other methods have no choices to make.
    #[must_use]
    pub fn with_effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Sets how far back an LZ77 or LZSS match may start, up to 65536. The default is 4096.
    #[must_use]
    pub fn with_search(self, bytes: u32) -> Self {
        self.with(Setting::Search, bytes)
    }

    /// Sets how many bytes an LZ77 or LZSS token may cover, up to 65536. The default is 16.
    #[must_use]
    pub fn with_lookahead(self, bytes: u32) -> Self {
        self.with(Setting::Lookahead, bytes)
    }

    /// Sets the widest code of digram coding, LZ78, LZW, Tunstall or `compress`, and so the size of the
    /// dictionary. The default is 9 for digram coding and 16 for the others.
    #[must_use]
    pub fn with_max_bits(self, bits: u32) -> Self {
        self.with(Setting::MaxBits, bits)
    }

    /// Sets what LZ78 or LZW does with a full dictionary. By default it starts afresh.
    #[must_use]
    pub fn with_when_full(self, when_full: WhenFull) -> Self {
        self.with(Setting::Resets, (when_full == WhenFull::Clear).into())
    }

    /// Sets PPM's longest context, from 0 to 7. By default the encoder tries several on a sample.
    #[must_use]
    pub fn with_order(self, order: u32) -> Self {
        self.with(Setting::Order, order)
    }

    /// Sets the pairs of [`Method::Static`], which are then stored in the file. The default suits
    /// English, and is not stored.
    #[must_use]
    pub fn with_dictionary(self, pairs: Vec<[u8; 2]>) -> Self {
        Self { pairs: Some(pairs), ..self }
    }

    /// Codes each byte's difference from a prediction. A standard format cannot record that.
    #[must_use]
    pub fn with_prediction(self, prediction: Prediction) -> Self {
        Self { prediction: Some(prediction), ..self }
    }

    /// Sets what watches the job and can end it.
    #[must_use]
    pub fn with_control(self, control: Control) -> Self {
        Self { control, ..self }
    }

    /// Sets how many threads may work, with 0 for one a core. The bytes do not depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    fn with(mut self, setting: Setting, value: u32) -> Self {
        self.settings[setting as usize] = Some((setting, value));
        self
    }

    /// The method's parameters, as the container has them.
    pub(super) fn parameters(&self) -> Result<Vec<u32>> {
        let (own, name) = (Setting::of(self.method), self.method.name());
        let mut parameters: Vec<u32> = own.iter().map(|&(.., default)| default).collect();
        for (setting, value) in self.settings.into_iter().flatten() {
            let place = own.iter().position(|&(known, ..)| known == setting);
            let place = place.ok_or_else(|| has_no_setting(name, setting.name()))?;
            let range = match setting {
                // The container's range has one more, which means that no order was given.
                Setting::Order => 0..=ppm::MAX_ORDER as u32,
                _ => setting.range(self.method),
            };
            parameters[place] = setting.check(value, range, name)?;
        }
        match &self.pairs {
            Some(_) if self.method != Method::Static => Err(has_no_setting(name, "dictionary")),
            Some(pairs) if !(1..=MAX_PAIRS).contains(&pairs.len()) => {
                Err(Error::argument(format!("the dictionary has {} pairs", pairs.len()))
                    .remedy(format!("give it from 1 to {MAX_PAIRS}")))
            }
            Some(pairs) => Ok(pairs.iter().map(|&pair| u16::from_be_bytes(pair).into()).collect()),
            None => Ok(parameters),
        }
    }
}
