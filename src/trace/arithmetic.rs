//! Arithmetic coding as the books first tell it: in exact fractions, with fixed probabilities.
//!
//! The real coder rescales its interval at every bit, which hides the idea, so this is the one trace
//! that does its own arithmetic.

use num_bigint::BigUint;

use super::alphabet::check_length;
use super::model::{Fraction, Model};
use super::options::TraceOptions;
use super::report::{Table, Trace, digits, row};
use super::typed;
use crate::base::error::{Error, Result};

/// Our choice: the numbers grow with every symbol, so the trace grows with the square of this.
const MAX_LEN: usize = 1000;

/// From `low` to `low + width`, all out of `whole`.
struct Interval {
    low: BigUint,
    width: BigUint,
    whole: BigUint,
}

impl Interval {
    fn new() -> Self {
        Self { low: 0u8.into(), width: 1u8.into(), whole: 1u8.into() }
    }

    fn narrow(&mut self, model: &Model, symbol: usize) {
        let below: u64 = model.weights[..symbol].iter().sum();
        self.low = &self.low * model.total + &self.width * below;
        self.width *= model.weights[symbol];
        self.whole *= model.total;
    }

    /// Its ends, to a few more places than it takes to tell them apart.
    fn ends(&self) -> [String; 2] {
        let ends = [self.low.clone(), &self.low + &self.width];
        ends.map(|end| Fraction::new(end, self.whole.clone()).decimal(self.places()))
    }

    fn places(&self) -> usize {
        6 + (self.whole.bits() - self.width.bits()) as usize * 31 / 100
    }

    fn middle(&self) -> Fraction {
        Fraction::new(&self.low * 2u8 + &self.width, &self.whole * 2u8)
    }

    /// The middle, cut to one more binary place than the width needs. That cannot leave the interval.
    fn bits(&self) -> String {
        let nearly = self.whole.bits() - self.width.bits();
        let places = nearly + u64::from(&self.width << nearly < self.whole) + 1;
        let Fraction { over, under } = self.middle();
        let cut = (over << places) / under;
        digits((0..places).rev().map(|place| cut.bit(place)))
    }

    /// Where `tag` lies within it, from 0 to 1.
    fn position_of(&self, tag: &Fraction) -> Fraction {
        Fraction::new(&tag.over * &self.whole - &self.low * &tag.under, &self.width * &tag.under)
    }
}

pub(super) fn trace(options: &TraceOptions) -> Result<Trace> {
    let (model, text) = Model::new(options)?;
    let trace = match given_tag(options)? {
        Some(tag) => {
            let len = options.length.ok_or_else(|| {
                Error::argument("a tag does not say where the text ends")
                    .remedy("give its length")
                    .flag_remedy("give its length with --length")
            })?;
            decode(&model, &tag, len)?
        }
        None => match encode(&model, &text)? {
            (_, tag) if options.is_decoding() => decode(&model, &tag, text.len())?,
            (trace, _) => trace,
        },
    };
    let (mut table, mut below) = (Table::new("model", &["symbol", "probability", "from", "to"]), 0);
    for (symbol, &weight) in (0..=u8::MAX).zip(&model.weights) {
        let [share, from, to] =
            [weight, below, below + weight].map(|part| part as f64 / model.total as f64);
        table.push(row![model.alphabet.one(Some(symbol)), share, from, to]);
        below += weight;
    }
    Ok(trace.with_table(table).with("entropy", model.entropy()))
}

fn given_tag(options: &TraceOptions) -> Result<Option<Fraction>> {
    if let Some(bits) = &options.bits {
        let bits = typed::bits(bits)?;
        let under = BigUint::from(1u8) << (8 * bits.bytes().len());
        return Ok(Some(Fraction::new(BigUint::from_bytes_be(bits.bytes()), under)));
    }
    let parse = |text: &String| {
        Fraction::parse(&text.replace(',', ".")).filter(|tag| tag.over < tag.under).ok_or_else(
            || {
                Error::argument(format!("{text:?} is not a tag"))
                    .remedy("write a number from 0 to just under 1, such as 0.5586")
            },
        )
    };
    options.tag.as_ref().map(parse).transpose()
}

fn encode(model: &Model, text: &[u8]) -> Result<(Trace, Fraction)> {
    check_length(text.len(), MAX_LEN)?;
    let (mut steps, mut interval) = (Table::steps(&["read", "low", "high"]), Interval::new());
    for &symbol in text {
        interval.narrow(model, symbol.into());
        let [low, high] = interval.ends();
        steps.push(row![model.alphabet.one(Some(symbol)), low, high]);
    }
    let (tag, bits) = (interval.middle(), interval.bits());
    let tag_digits = tag.decimal(interval.places()).replace('…', "");
    let trace = Trace::new(steps).with("tag", tag.to_f64()).with("tag_digits", tag_digits);
    Ok((trace.with("bits", &bits[..]).with("coded_bits", bits.len()), tag))
}

fn decode(model: &Model, tag: &Fraction, len: usize) -> Result<Trace> {
    check_length(len, MAX_LEN)?;
    let mut steps = Table::steps(&["position", "output", "low", "high"]);
    let (mut interval, mut text) = (Interval::new(), Vec::new());
    for _ in 0..len {
        let position = interval.position_of(tag);
        let (point, mut end) = (&position.over * model.total / &position.under, BigUint::ZERO);
        let is_passed = |&&weight: &&u64| {
            end += weight;
            end <= point
        };
        let symbol = model.weights.iter().take_while(is_passed).count();
        interval.narrow(model, symbol);
        let [low, high] = interval.ends();
        steps.push(row![position.decimal(6), model.alphabet.one(Some(symbol as u8)), low, high]);
        text.push(symbol as u8);
    }
    Ok(Trace::new(steps).with("tag", tag.to_f64()).with("text", model.alphabet.all_of(&text)))
}
