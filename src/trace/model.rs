//! Exact probabilities for Huffman and arithmetic coding, as given or as counted in the text.

use num_bigint::BigUint;

use super::alphabet::Alphabet;
use super::options::TraceOptions;
use crate::base::error::{Error, Result};
use crate::textbook::parts::{entropy, histogram};

/// A number that is not negative, with nothing rounded.
#[derive(Clone)]
pub(super) struct Fraction {
    pub(super) over: BigUint,
    /// It is never zero.
    pub(super) under: BigUint,
}

impl Fraction {
    pub(super) fn new(over: impl Into<BigUint>, under: impl Into<BigUint>) -> Self {
        Self { over: over.into(), under: under.into() }
    }

    /// Reads `0.25`, `.25`, `1/4` or `25%`.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let decimal = |text: &str| {
            let (whole, places) = text.trim().split_once('.').unwrap_or((text.trim(), ""));
            let digits = format!("{whole}{places}");
            let over: BigUint =
                digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().ok())??;
            Some(Self::new(over, BigUint::from(10u8).pow(places.len() as u32)))
        };
        let percent = text.trim_end().strip_suffix('%').map(|number| (number, "100"));
        let (over, under) = percent.or(text.split_once('/')).unwrap_or((text, "1"));
        let (over, under) =
            (decimal(over)?, decimal(under).filter(|under| under.over != BigUint::ZERO)?);
        Some(Self::new(over.over * under.under, over.under * under.over))
    }

    /// At most so many decimal places, and `…` if there are more.
    pub(super) fn decimal(&self, places: usize) -> String {
        let scaled = &self.over * BigUint::from(10u8).pow(places as u32);
        let digits = format!("{:0>1$}", (&scaled / &self.under).to_string(), places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        match (&scaled % &self.under == BigUint::ZERO, fraction.trim_end_matches('0')) {
            (true, "") => whole.into(),
            (true, fraction) => format!("{whole}.{fraction}"),
            (false, _) => format!("{whole}.{fraction}…"),
        }
    }

    pub(super) fn to_f64(&self) -> f64 {
        // Enough places for twenty digits after any leading zeros. No `f64` has more than 323 of those.
        let zeros = self.under.bits().saturating_sub(self.over.bits()) / 3;
        let places = 20 + zeros.min(323) as usize;
        self.decimal(places).trim_end_matches('…').parse().unwrap_or_default()
    }
}

/// Each symbol's probability is its weight, which is not zero, over the total.
pub(super) struct Model {
    pub(super) alphabet: Alphabet,
    pub(super) weights: Vec<u64>,
    pub(super) total: u64,
}

impl Model {
    /// The model, and the text in its symbols.
    pub(super) fn new(options: &TraceOptions) -> Result<(Self, Vec<u8>)> {
        if let Some(list) = &options.probabilities {
            let model = Self::parse(list)?;
            return model.alphabet.symbols(options.text(), "the text").map(|text| (model, text));
        }
        let alphabet = Alphabet::of(options.text().chars())?;
        let text = alphabet.symbols(options.text(), "the text")?;
        if text.is_empty() {
            return Err(Error::argument("there is no text to count the symbols in")
                .remedy("give one, or their probabilities")
                .flag_remedy("give one, or --probabilities"));
        }
        let weights = histogram(&text)[..alphabet.len()].into();
        Ok((Self { alphabet, weights, total: text.len() as u64 }, text))
    }

    /// An entry is one symbol, whatever it is, then `=` and a number. So nothing needs escaping.
    fn parse(mut list: &str) -> Result<Self> {
        let (mut letters, mut fractions) = (Vec::new(), Vec::new());
        while !list.trim().is_empty() {
            let entry = split_entry(list).or_else(|| split_entry(list.trim_start()));
            let (letter, fraction, rest) = entry.ok_or_else(|| {
                let start: String = list.chars().take(12).collect();
                Error::argument(format!("probability {} starts {start:?}", letters.len() + 1))
                    .remedy("write one symbol, = and a number above 0 for each, such as a=0.7,b=1/10,c=20%")
            })?;
            letters.push(letter);
            fractions.push(fraction);
            list = rest;
        }
        let alphabet = Alphabet::listed(letters.into_iter())?;
        let too_fine = || {
            Error::argument("the probabilities have too many digits")
                .remedy("round them to 15 places")
        };
        let multiple = |total: u64, fraction: &Fraction| {
            let under = u64::try_from(&fraction.under).ok()?;
            total.checked_mul(under / gcd(total, under))
        };
        let total = fractions.iter().try_fold(1, multiple).ok_or_else(too_fine)?;
        let weights: Vec<BigUint> =
            fractions.iter().map(|part| &part.over * total / &part.under).collect();
        let sum = Fraction::new(weights.iter().sum::<BigUint>(), total);
        if sum.over != sum.under {
            return Err(Error::argument(format!(
                "the probabilities add up to {}",
                sum.decimal(18)
            ))
            .remedy("make them add up to exactly 1; a third is 1/3"));
        }
        let weights = weights.iter().map(|weight| weight.try_into().map_err(|_| too_fine()));
        Ok(Self { alphabet, weights: weights.collect::<Result<_>>()?, total })
    }

    /// In bits a symbol.
    pub(super) fn entropy(&self) -> f64 {
        entropy(self.weights.iter().map(|&weight| weight as f64))
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The first entry's symbol and probability, and the rest of the list.
fn split_entry(list: &str) -> Option<(char, Fraction, &str)> {
    let mut letters = list.chars();
    let (letter, rest) = (letters.next()?, letters.as_str().trim_start().strip_prefix('=')?);
    let (number, rest) = rest.split_once([',', ';']).unwrap_or((rest, ""));
    Fraction::parse(number)
        .filter(|number| number.over != BigUint::ZERO)
        .map(|number| (letter, number, rest))
}
