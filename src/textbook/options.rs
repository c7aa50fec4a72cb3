//! How to compress: the settings that each method has, and the coder that they make.

use std::ops::RangeInclusive;

use super::coders::*;
use super::method::Method;
use super::parts::phrases::Numbering;
use super::predict::Prediction;
use crate::base::effort::Effort;
use crate::base::error::{Error, Result};
use crate::lzw::WhenFull;

/// A number that some methods take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Search,
    Lookahead,
    MaxBits,
    /// 1 to reset a full dictionary, and 0 to freeze it.
    Resets,
    Order,
}

/// The order that leaves the choice to the encoder.
const ANY_ORDER: u32 = ppm::MAX_ORDER as u32 + 1;
const MAX_PAIRS: usize = 1 << 16;

impl Setting {
    fn name(self) -> &'static str {
        ["search", "lookahead", "max-bits", "when-full", "order"][self as usize]
    }

    /// The settings of `method`, in the order in which the container has them, each with its range
    /// and its default.
    fn of(method: Method) -> &'static [(Self, RangeInclusive<u32>, u32)] {
        match method {
            Method::Lz77 | Method::Lzss => {
                &[(Self::Search, 1..=65536, 4096), (Self::Lookahead, 1..=65536, 16)]
            }
            Method::Lz78 => &[(Self::MaxBits, 1..=24, 16), (Self::Resets, 0..=1, 1)],
            Method::Lzw => &[(Self::MaxBits, 8..=24, 16), (Self::Resets, 0..=1, 1)],
            Method::Digram => &[(Self::MaxBits, 8..=16, 9)],
            Method::Tunstall => &[(Self::MaxBits, 8..=20, 16)],
            Method::Compress => &[(Self::MaxBits, 9..=16, 16)],
            Method::Ppm => &[(Self::Order, 0..=ANY_ORDER, ANY_ORDER)],
            _ => &[],
        }
    }

    fn entry(self, method: Method) -> &'static (Self, RangeInclusive<u32>, u32) {
        Self::of(method).iter().find(|entry| entry.0 == self).expect("the method has this setting")
    }

    pub(crate) fn range(self, method: Method) -> RangeInclusive<u32> {
        self.entry(method).1.clone()
    }

    /// The value that was `given` if it is in range, and if none was, the default.
    pub(crate) fn value(self, method: Method, given: Option<u32>) -> Result<u32> {
        self.check(given.unwrap_or(self.entry(method).2), self.range(method), method.name())
    }

    pub(crate) fn check(self, value: u32, range: RangeInclusive<u32>, coder: &str) -> Result<u32> {
        if !range.contains(&value) {
            return Err(Error::argument(format!(
                "{coder} cannot have a {} of {value}",
                self.name()
            ))
            .remedy(format!("choose from {} to {}", range.start(), range.end())));
        }
        Ok(value)
    }
}

/// The refusal of a setting that `coder` would ignore.
pub(crate) fn has_no_setting(coder: &str, setting: &str) -> Error {
    Error::argument(format!("{coder} has no {setting} setting"))
        .remedy("leave it out")
        .flag_remedy(format!("leave out --{setting}"))
}

/// How to compress. A setting that the method does not have, or one out of range, is an error then.
#[derive(Clone, Debug)]
pub struct CompressOptions {
    pub(super) method: Method,
    pub(super) effort: Effort,
    pub(super) prediction: Option<Prediction>,
    pub(super) threads: usize,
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

    /// Sets the pairs of [`Method::Static`], which are then stored in the file. Its own suit English.
    #[must_use]
    pub fn with_dictionary(self, pairs: Vec<[u8; 2]>) -> Self {
        Self { pairs: Some(pairs), ..self }
    }

    /// Codes each byte's difference from a prediction. A standard format cannot record that.
    #[must_use]
    pub fn with_prediction(self, prediction: Prediction) -> Self {
        Self { prediction: Some(prediction), ..self }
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
        let mut parameters: Vec<u32> = own.iter().map(|entry| entry.2).collect();
        for (setting, value) in self.settings.into_iter().flatten() {
            let place = own.iter().position(|entry| entry.0 == setting);
            let place = place.ok_or_else(|| has_no_setting(name, setting.name()))?;
            let range =
                if setting == Setting::Order { 0..=ANY_ORDER - 1 } else { own[place].1.clone() };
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

/// The coder that the container's `parameters` describe, if they are ones that `method` can have.
pub(super) fn coder(method: Method, parameters: &[u32], effort: Effort) -> Option<Box<dyn Coder>> {
    let own = Setting::of(method);
    let is_in_range = own.iter().zip(parameters).all(|(entry, value)| entry.1.contains(value));
    let when_full = |resets| if resets == 1 { WhenFull::Clear } else { WhenFull::Keep };
    let symbol_bits = 8;
    Some(match (method, parameters) {
        _ if !is_in_range => return None,
        (Method::Rle, []) => Box::new(rle::Rle),
        (Method::Static, []) => {
            Box::new(static_pairs::StaticPairs { pairs: static_pairs::english(), symbol_bits })
        }
        (Method::Static, pairs) if pairs.len() <= MAX_PAIRS => {
            let pairs = pairs.iter().map(|&pair| u16::try_from(pair).ok().map(u16::to_be_bytes));
            Box::new(static_pairs::StaticPairs {
                pairs: pairs.collect::<Option<_>>()?,
                symbol_bits,
            })
        }
        (Method::Digram, &[max_bits]) => Box::new(digram::Digram { max_bits }),
        (Method::Lz77, &[search, lookahead]) => Box::new(lz77::Lz77 {
            search: search as usize,
            lookahead: lookahead as usize,
            symbol_bits,
        }),
        (Method::Lzss, &[search, lookahead]) => Box::new(lzss::Lzss {
            search: search as usize,
            lookahead: lookahead as usize,
            symbol_bits,
        }),
        (Method::Lz78, &[max_bits, resets]) => {
            Box::new(lz78::Lz78 { max_bits, when_full: when_full(resets), symbol_bits })
        }
        (Method::Lzw, &[max_bits, resets]) => {
            Box::new(lzw::Lzw(Numbering::new(256, max_bits, when_full(resets))))
        }
        (Method::Huffman, []) => Box::new(huffman::Huffman),
        (Method::AdaptiveHuffman, []) => Box::new(adaptive_huffman::AdaptiveHuffman),
        (Method::Tunstall, &[max_bits]) => Box::new(tunstall::Tunstall { max_bits }),
        (Method::Rice, []) => Box::new(rice::Rice),
        (Method::Arithmetic, []) => Box::new(arithmetic::Arithmetic),
        (Method::Ppm, &[order]) => {
            Box::new(ppm::Ppm { order: (order != ANY_ORDER).then_some(order as usize), effort })
        }
        (Method::Sequitur, []) => Box::new(sequitur::Sequitur),
        _ => return None,
    })
}
