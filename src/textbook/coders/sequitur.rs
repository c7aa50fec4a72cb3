//! Sequitur as a compressor: build a grammar for the text (`grammar.rs`), and send that.
//!
//! Listing the rules would be wasteful, so only the start rule is sent. The first time that a rule is
//! used, its body is sent in its place, and the decoder does not know that it is one. The second time,
//! a pointer to those tokens is sent, and both sides give the rule a number. After that the number does.
//!
//! Tokens are arithmetic-coded in two parts. First comes the letter that a token starts with, which PPM
//! predicts from the letter before it. Then comes which of the tokens that start so it is.

use std::ops::Range;

use foldhash::HashMap;

use super::grammar::{Grammar, Id, START, Symbol};
use super::{Coder, ppm};
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::counts::{Counts, Magnitudes};
use crate::textbook::parts::interval::{Decoder, Encoder};
use crate::textbook::parts::{Decoded, Fault};

pub(crate) struct Sequitur;

#[derive(Clone, Copy)]
pub(crate) enum Token {
    Letter(u8),
    /// So many earlier tokens, from the one with this number on, are the next rule.
    Pointer {
        first: usize,
        count: usize,
    },
    Rule(usize),
}

/// The tokens that send `grammar`.
pub(crate) fn tokens(grammar: &Grammar) -> Vec<Token> {
    let (mut tokens, mut rules) = (Vec::new(), 0);
    // The token that each rule which has been seen is to be sent as next.
    let mut next_use: HashMap<Id, Token> = HashMap::default();
    // The bodies that are being sent, each with the number of its first token.
    let mut open = vec![(START, grammar.body(START), 0)];
    while let Some((rule, body, first)) = open.last_mut() {
        match body.next() {
            Some(Symbol::Letter(letter)) => tokens.push(Token::Letter(letter)),
            Some(Symbol::Rule(used)) => match next_use.get_mut(&used) {
                None => open.push((used, grammar.body(used), tokens.len())),
                Some(pointer @ Token::Pointer { .. }) => {
                    tokens.push(std::mem::replace(pointer, Token::Rule(rules)));
                    rules += 1;
                }
                Some(number) => tokens.push(*number),
            },
            None => {
                let (first, count) = (*first, tokens.len() - *first);
                next_use.extend((count > 1).then_some((*rule, Token::Pointer { first, count })));
                open.pop();
            }
        }
    }
    tokens
}

/// Turns tokens back into text. It needs no grammar: a rule is a stretch of the text so far.
#[derive(Default)]
pub(crate) struct Receiver {
    pub(crate) text: Vec<u8>,
    /// Where each token starts in the text.
    starts: Vec<usize>,
    pub(crate) rules: Vec<Range<usize>>,
}

impl Receiver {
    pub(crate) fn expand(&mut self, token: Token) -> Decoded<()> {
        self.starts.push(self.text.len());
        match token {
            Token::Letter(letter) => self.text.push(letter),
            Token::Pointer { first, count } => {
                let end = self.starts.get(first.saturating_add(count)).filter(|_| count > 0);
                let end = *end.ok_or(Fault("a pointer is not to tokens that came before"))?;
                self.rules.push(self.starts[first]..end);
                self.text.extend_from_within(self.starts[first]..end);
            }
            Token::Rule(number) => {
                let rule = self.rules.get(number).ok_or(Fault("a rule has no meaning yet"))?;
                self.text.extend_from_within(rule.clone());
            }
        }
        Ok(())
    }
}

/// The choices in a group, after which come its rules.
const LETTER: usize = 0;
const POINTER: usize = 1;
const FIRST_RULE: usize = 2;

/// All that starts with one letter.
#[derive(Clone)]
struct Group {
    choices: Counts,
    /// The numbers of its rules, and of its tokens so far, rising.
    rules: Vec<usize>,
    tokens: Vec<usize>,
}

/// What both sides know, from the tokens so far.
struct Model {
    receiver: Receiver,
    first_letters: ppm::Model,
    groups: Vec<Group>,
    /// How many of a group's tokens a pointer goes back, for each magnitude of how many it has.
    distances: Vec<Magnitudes>,
    counts: Magnitudes,
}

impl Model {
    fn new() -> Self {
        let group =
            Group { choices: Counts::new(FIRST_RULE, 1), rules: Vec::new(), tokens: Vec::new() };
        Self {
            receiver: Receiver::default(),
            first_letters: ppm::Model::new(1),
            groups: vec![group; 256],
            distances: vec![Magnitudes::new(); Magnitudes::DIGITS + 1],
            counts: Magnitudes::new(),
        }
    }

    /// `letter` is the first that `token` stands for.
    fn encode(&mut self, token: Token, letter: u8, coder: &mut Encoder<'_>) {
        self.first_letters.encode(&self.receiver.text, letter, coder);
        let Group { choices, rules, tokens } = &mut self.groups[usize::from(letter)];
        let rank = |numbers: &[usize], number| numbers.partition_point(|&other| other < number);
        match token {
            Token::Letter(_) => choices.encode(LETTER, coder),
            Token::Rule(number) => choices.encode(FIRST_RULE + rank(rules, number), coder),
            Token::Pointer { first, count } => {
                choices.encode(POINTER, coder);
                let distances = &mut self.distances[tokens.len().ilog2() as usize];
                distances.encode(tokens.len() - rank(tokens, first), tokens.len(), coder);
                self.counts.encode(count - 1, self.receiver.starts.len() - first, coder);
            }
        }
    }

    fn decode(&mut self, coder: &mut Decoder<'_, '_>) -> Decoded<(Token, u8)> {
        let letter = self.first_letters.decode(&self.receiver.text, coder)?;
        let Group { choices, rules, tokens } = &mut self.groups[usize::from(letter)];
        let token = match choices.decode(coder)? {
            LETTER => Token::Letter(letter),
            POINTER => {
                let distances = &mut self.distances[tokens.len().max(1).ilog2() as usize];
                let first = tokens[tokens.len() - distances.decode(tokens.len(), coder)?];
                Token::Pointer {
                    first,
                    count: 1 + self.counts.decode(self.receiver.starts.len() - first, coder)?,
                }
            }
            choice => Token::Rule(rules[choice - FIRST_RULE]),
        };
        Ok((token, letter))
    }

    fn learn(&mut self, token: Token, letter: u8) -> Decoded<()> {
        let group = &mut self.groups[usize::from(letter)];
        group.tokens.push(self.receiver.starts.len());
        if let Token::Pointer { .. } = token {
            group.rules.push(self.receiver.rules.len());
            group.choices.add_symbol();
        }
        self.receiver.expand(token)
    }
}

impl Coder for Sequitur {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        let (mut grammar, stop) = (Grammar::new(), out.stop.clone());
        stop.watch(text).for_each(|&letter| grammar.push(letter, &mut |_, _| {}));
        let (mut model, mut coder) = (Model::new(), Encoder::new(out));
        for token in stop.watch(tokens(&grammar)) {
            let letter = text[model.receiver.text.len()];
            model.encode(token, letter, &mut coder);
            model.learn(token, letter).expect("our tokens refer only to earlier ones");
        }
        coder.finish();
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let (stop, mut model, mut coder) = (input.stop.clone(), Model::new(), Decoder::new(input)?);
        while model.receiver.text.len() < len && !stop.is_abandoned() {
            let (token, letter) = model.decode(&mut coder)?;
            model.learn(token, letter)?;
        }
        Ok(model.receiver.text)
    }
}
