//! Prediction by partial match (Cleary and Witten, 1984), with Moffat's escape method C.
//!
//! The last few symbols are a context, and each context counts the symbols that have followed it. A
//! symbol is arithmetic-coded by the counts of the longest context that has seen it. Each longer one
//! sends an escape first, whose count is the number of different symbols there: a context that has
//! often been surprised expects to be again. Below the empty context is one that knows every symbol.
//!
//! An escape rules out all that its context had, so the shorter ones leave those symbols out. That is
//! exclusion. And only the contexts that were consulted count the symbol, so a short context learns
//! what comes when the long ones fail, which is all that it is ever asked.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::Coder;
use crate::base::effort::Effort;
use crate::base::stop::Stop;
use crate::textbook::parts::Decoded;
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::interval::{Decoder, Encoder, Share};

/// A context and its length must fit in a 64-bit key.
pub(crate) const MAX_ORDER: usize = 7;
/// With this many contexts the model starts afresh, which bounds its memory.
const MAX_CONTEXTS: usize = 1 << 20;
/// When a count reaches this, those of its context are halved, and so the recent past weighs more.
const MAX_COUNT: u16 = 1 << 10;

/// Our choice of how much more text each step of effort tries the orders on.
const SAMPLE_PER_EFFORT: usize = 10_000;

pub(crate) struct Ppm {
    /// The longest context. If there is none, the encoder tries some on the start of the text.
    pub(crate) order: Option<usize>,
    pub(crate) effort: Effort,
}

#[derive(Clone, Copy)]
struct Seen {
    symbol: u8,
    count: u16,
}

/// A context as the coder sees it: the shares of the symbols that are not excluded, then the escape's.
struct Shares<'a> {
    seen: &'a [Seen],
    /// `None` until there has been an escape.
    is_excluded: Option<&'a [bool; 256]>,
}

impl Shares<'_> {
    fn count(&self, seen: Seen) -> u32 {
        let is_excluded =
            self.is_excluded.is_some_and(|is_excluded| is_excluded[usize::from(seen.symbol)]);
        u32::from(seen.count) * u32::from(!is_excluded)
    }

    fn sum(&self, seen: &[Seen]) -> u32 {
        match self.is_excluded {
            Some(_) => seen.iter().map(|&seen| self.count(seen)).sum(),
            None => seen.iter().map(|seen| u32::from(seen.count)).sum(),
        }
    }

    /// A context that has seen every symbol cannot be surprised.
    fn escape(&self) -> u32 {
        self.seen.len() as u32 % 256
    }

    fn encode(&self, symbol: u8, coder: &mut Encoder<'_>) -> Option<u8> {
        let place = self.seen.binary_search_by_key(&symbol, |seen| seen.symbol).ok();
        let (before, rest) = self.seen.split_at(place.unwrap_or(self.seen.len()));
        let (below, count) =
            (self.sum(before), rest.first().map_or(self.escape(), |&seen| self.count(seen)));
        coder.put(Share { below, count, total: below + self.sum(rest) + self.escape() });
        place.map(|_| symbol)
    }

    fn decode(&self, coder: &mut Decoder<'_, '_>) -> Decoded<Option<u8>> {
        let total = self.sum(self.seen) + self.escape();
        let (point, mut below) = (coder.peek(total), 0);
        for &seen in self.seen {
            let count = self.count(seen);
            if point < below + count {
                return coder.take(Share { below, count, total }).map(|()| Some(seen.symbol));
            }
            below += count;
        }
        coder.take(Share { below, count: self.escape(), total }).map(|()| None)
    }
}

pub(super) struct Model {
    order: usize,
    /// What each has seen, in the order of the symbols. Most have seen very few.
    contexts: HashMap<u64, SmallVec<[Seen; 4]>>,
    every_symbol: SmallVec<[Seen; 4]>,
}

impl Model {
    pub(super) fn new(order: usize) -> Self {
        let every_symbol = (0..=u8::MAX).map(|symbol| Seen { symbol, count: 1 }).collect();
        Self { order, contexts: HashMap::default(), every_symbol }
    }

    /// Codes the symbol that follows `before`.
    pub(super) fn encode(&mut self, before: &[u8], symbol: u8, coder: &mut Encoder<'_>) {
        _ = self.next(before, |shares| Ok(shares.encode(symbol, coder)));
    }

    pub(super) fn decode(&mut self, before: &[u8], coder: &mut Decoder<'_, '_>) -> Decoded<u8> {
        self.next(before, |shares| shares.decode(coder))
    }

    /// Offers `code` one context after another until it gives a symbol and not an escape, then counts
    /// that. Both directions go through here, and so cannot fall out of step.
    fn next(
        &mut self,
        before: &[u8],
        mut code: impl FnMut(Shares<'_>) -> Decoded<Option<u8>>,
    ) -> Decoded<u8> {
        // A context's key is its symbols, under a 1 that marks how many they are.
        let key = |order: usize| {
            before[before.len() - order..]
                .iter()
                .fold(1, |key, &symbol| key << 8 | u64::from(symbol))
        };
        let longest = self.order.min(before.len());
        let (mut is_excluded, mut order) = ([false; 256], Some(longest));
        let mut has_escaped = false;
        let symbol = loop {
            let context =
                order.map_or(Some(&self.every_symbol), |order| self.contexts.get(&key(order)));
            // A context that has never occurred would escape for certain, which needs no bits.
            if let Some(seen) = context {
                if let Some(symbol) =
                    code(Shares { seen, is_excluded: has_escaped.then_some(&is_excluded) })?
                {
                    break symbol;
                }
                has_escaped = true;
                seen.iter().for_each(|seen| is_excluded[usize::from(seen.symbol)] = true);
            }
            order = order.and_then(|order| order.checked_sub(1));
        };
        (order.unwrap_or(0)..=longest).for_each(|order| self.count(key(order), symbol));
        if self.contexts.len() >= MAX_CONTEXTS {
            self.contexts.clear();
        }
        Ok(symbol)
    }

    fn count(&mut self, key: u64, symbol: u8) {
        let context = self.contexts.entry(key).or_default();
        match context.binary_search_by_key(&symbol, |seen| seen.symbol) {
            Err(place) => context.insert(place, Seen { symbol, count: 1 }),
            Ok(place) if context[place].count < MAX_COUNT => context[place].count += 1,
            Ok(_) => context.iter_mut().for_each(|seen| seen.count = seen.count.div_ceil(2)),
        }
    }
}

fn encode_at(order: usize, text: &[u8], out: &mut Writer) {
    out.number(order, 3);
    let (stop, mut model, mut coder) = (out.stop.clone(), Model::new(order), Encoder::new(out));
    stop.watch(0..text.len()).for_each(|at| model.encode(&text[..at], text[at], &mut coder));
    coder.finish();
}

impl Ppm {
    /// Long contexts predict well but take long to learn, so the size falls with the order and then
    /// rises. More effort looks for the turn on a longer sample.
    fn best_order(&self, text: &[u8], stop: &Stop) -> usize {
        let sample =
            &text[..text.len().min(SAMPLE_PER_EFFORT * (1 + usize::from(self.effort.level())))];
        let mut least = usize::MAX;
        let is_better = |&order: &usize| {
            let mut out = Writer::heeding(stop);
            encode_at(order, sample, &mut out);
            out.len() < std::mem::replace(&mut least, out.len())
        };
        (1..=MAX_ORDER).take_while(is_better).count()
    }
}

impl Coder for Ppm {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        encode_at(self.order.unwrap_or_else(|| self.best_order(text, &out.stop)), text, out);
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let mut model = Model::new(input.number(3)?);
        let (stop, mut coder, mut text) = (input.stop.clone(), Decoder::new(input)?, Vec::new());
        for _ in stop.watch(0..len) {
            text.push(model.decode(&text, &mut coder)?);
        }
        Ok(text)
    }
}
