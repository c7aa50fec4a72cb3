//! The numbers that each method takes, with their ranges and defaults, and the coder that they make.

use std::ops::RangeInclusive;

use super::coders::*;
use super::method::Method;
use super::parts::phrases::Numbering;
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
/// A static dictionary can hold every pair of bytes.
pub(super) const MAX_PAIRS: usize = 1 << 16;

impl Setting {
    pub(super) fn name(self) -> &'static str {
        ["search", "lookahead", "max-bits", "when-full", "order"][self as usize]
    }

    /// The settings of `method`, in the order in which the container has them, each with its range
    /// and its default.
    pub(super) fn of(method: Method) -> &'static [(Self, RangeInclusive<u32>, u32)] {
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
        Self::of(method)
            .iter()
            .find(|(setting, ..)| *setting == self)
            .expect("the method has this setting")
    }

    pub(crate) fn range(self, method: Method) -> RangeInclusive<u32> {
        let (_, range, _) = self.entry(method);
        range.clone()
    }

    /// The value that was `given` if it is in range, and if none was, the default.
    pub(crate) fn value(self, method: Method, given: Option<u32>) -> Result<u32> {
        let (_, range, default) = self.entry(method);
        self.check(given.unwrap_or(*default), range.clone(), method.name())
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

/// The coder that the container's `parameters` describe, if they are ones that `method` can have.
pub(super) fn coder(method: Method, parameters: &[u32], effort: Effort) -> Option<Box<dyn Coder>> {
    let own = Setting::of(method);
    let is_in_range =
        own.iter().zip(parameters).all(|((_, range, _), value)| range.contains(value));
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
