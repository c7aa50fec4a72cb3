//! Sequitur: the grammar after each letter and each repair, and the tokens that send it.

use std::collections::{BTreeMap, HashMap};

use super::alphabet::{Alphabet, MAX_SYMBOLS, check_length};
use super::options::TraceOptions;
use super::report::{Table, Trace, Value, row};
use super::typed::{List, bad_token};
use crate::base::error::Result;
use crate::textbook::coders::grammar::{Grammar, Id, Repair, START, Symbol};
use crate::textbook::coders::sequitur::{Receiver, Token, tokens};
use crate::textbook::parts::bits::bits_for;

/// Our choice: every step walks the start rule, so the time grows with the square of this.
const MAX_LEN: usize = 10_000;
/// Our choice of how much a step shows: the end of each body, and the newest rules.
const SHOWN_SYMBOLS: usize = 24;
const SHOWN_RULES: usize = 6;

/// Rules get capital letters that the text does not use, in the order in which they are made.
struct Names<'a> {
    alphabet: &'a Alphabet,
    capitals: Vec<char>,
    made: usize,
    numbers: HashMap<Id, usize>,
    live: BTreeMap<usize, Id>,
}

impl<'a> Names<'a> {
    fn new(alphabet: &'a Alphabet, text: &str) -> Self {
        let capitals =
            ('A'..='Z').filter(|&letter| letter != 'S' && !text.contains(letter)).collect();
        Self { alphabet, capitals, made: 0, numbers: HashMap::new(), live: BTreeMap::new() }
    }

    fn of(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Letter(letter) => self.alphabet.spell(&[letter]),
            Symbol::Rule(START) => "S".into(),
            Symbol::Rule(rule) => match (self.numbers[&rule], &self.capitals) {
                (number, capitals) if number < capitals.len() => capitals[number].into(),
                (number, _) => format!("⟨{number}⟩"),
            },
        }
    }

    fn rule(&self, grammar: &Grammar, rule: Id) -> String {
        let body: Vec<_> = grammar.body(rule).collect();
        let (hidden, shown) = body.split_at(body.len().saturating_sub(SHOWN_SYMBOLS));
        let shown: String = shown.iter().map(|&symbol| self.of(symbol).replace(' ', "␣")).collect();
        format!(
            "{} → {}{shown}",
            self.of(Symbol::Rule(rule)),
            if hidden.is_empty() { "" } else { "…" }
        )
    }

    fn grammar(&self, grammar: &Grammar) -> String {
        let hidden = self.live.len().saturating_sub(SHOWN_RULES);
        let newest = self.live.values().skip(hidden).map(|&rule| self.rule(grammar, rule));
        let start = [self.rule(grammar, START)].into_iter().chain((hidden > 0).then(|| "…".into()));
        start.chain(newest).collect::<Vec<_>>().join("  ")
    }

    fn describe(&mut self, grammar: &Grammar, repair: Repair) -> String {
        match repair {
            Repair::Made(rule) => {
                self.numbers.insert(rule, self.made);
                self.live.insert(self.made, rule);
                self.made += 1;
                format!("a digram repeats: make {}", self.rule(grammar, rule))
            }
            Repair::Reused(rule) => format!("a digram repeats: use {}", self.rule(grammar, rule)),
            Repair::Dropped(rule) => {
                self.live.remove(&self.numbers[&rule]);
                format!("{} is used once: drop it", self.of(Symbol::Rule(rule)))
            }
        }
    }
}

pub(super) fn trace(options: &TraceOptions) -> Result<Trace> {
    let mut list = List::parse(options.tokens.as_deref().unwrap_or_default())?;
    let alphabet =
        Alphabet::given_or(&options.alphabet, options.text().chars().chain(list.letters()))?;
    if options.has_codes() {
        let read = || (!list.is_empty()).then(|| read_typed(&mut list, &alphabet));
        return decode(&std::iter::from_fn(read).collect::<Result<Vec<_>>>()?, &alphabet);
    }
    let (trace, tokens) = encode(options.text(), &alphabet)?;
    if options.is_decoding() { decode(&tokens, &alphabet) } else { Ok(trace) }
}

fn read_typed(list: &mut List, alphabet: &Alphabet) -> Result<Token> {
    Ok(if list.starts_with_pair() {
        Token::Pointer { first: list.number()?, count: list.number()? }
    } else if list.starts_with_number() {
        Token::Rule(list.number()?)
    } else {
        Token::Letter(list.symbol(alphabet)?)
    })
}

fn show(token: Token, alphabet: &Alphabet) -> Value {
    match token {
        Token::Letter(letter) => alphabet.one(Some(letter)),
        Token::Pointer { first, count } => Value::List(row![first, count]),
        Token::Rule(number) => Value::of(number),
    }
}

fn encode(text: &str, alphabet: &Alphabet) -> Result<(Trace, Vec<Token>)> {
    let (letters, mut names) = (alphabet.symbols(text, "the text")?, Names::new(alphabet, text));
    check_length(letters.len(), MAX_LEN)?;
    let (mut steps, mut grammar) = (Table::steps(&["read", "repair", "grammar"]), Grammar::new());
    for letter in letters {
        let mut read = Some(letter);
        grammar.push(letter, &mut |grammar, repair| {
            let repair = repair.map(|repair| names.describe(grammar, repair));
            steps.push(row![alphabet.one(read.take()), repair, names.grammar(grammar)]);
        });
    }
    let (mut table, mut symbols) = (Table::new("grammar", &["rule", "body"]), 0);
    for &rule in [START].iter().chain(names.live.values()) {
        let body: Vec<_> = grammar.body(rule).map(|symbol| names.of(symbol)).collect();
        table.push(row![names.of(Symbol::Rule(rule)), Value::Symbols(body.concat())]);
        symbols += body.len();
    }
    // The plain code lists the bodies with a mark between them, in symbols that are all as wide.
    let (rules, tokens) = (table.rows.len(), tokens(&grammar));
    let plain_bits = (symbols + rules - 1) * bits_for(rules + alphabet.len() + 1) as usize;
    let trace = Trace::new(steps)
        .with_table(table)
        .with("tokens", tokens.iter().map(|&token| show(token, alphabet)).collect::<Vec<_>>())
        .with("rules", rules)
        .with("symbols", symbols)
        .with("plain_bits", plain_bits);
    Ok((trace, tokens))
}

fn decode(tokens: &[Token], alphabet: &Alphabet) -> Result<Trace> {
    let (mut steps, mut receiver) =
        (Table::steps(&["number", "token", "output", "new_rule"]), Receiver::default());
    for (number, &token) in tokens.iter().enumerate() {
        let (start, rules) = (receiver.text.len(), receiver.rules.len());
        receiver.expand(token).map_err(|fault| bad_token(number + 1, fault))?;
        check_length(receiver.text.len(), MAX_SYMBOLS)?;
        let new_rule = (receiver.rules.len() > rules).then_some(rules);
        steps.push(row![
            number,
            show(token, alphabet),
            alphabet.start_of(&receiver.text[start..]),
            new_rule
        ]);
    }
    let tokens: Vec<_> = tokens.iter().map(|&token| show(token, alphabet)).collect();
    Ok(Trace::new(steps).with("tokens", tokens).with("text", alphabet.all_of(&receiver.text)))
}
