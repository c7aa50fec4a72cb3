//! Huffman coding, of single symbols or of blocks of them.
//!
//! A block's probability is the product of its symbols'. A codeword wastes less than a bit, so the
//! longer the block that shares that waste, the nearer the average length comes to the entropy.

use num_bigint::BigUint;

use super::alphabet::{MAX_SYMBOLS, check_length};
use super::model::{Fraction, Model};
use super::options::TraceOptions;
use super::report::{Table, Trace, Value, digits, row};
use super::typed::{self, bad_token};
use crate::base::error::{Error, Result};
use crate::textbook::coders::huffman::{Node, Tree};
use crate::textbook::parts::bits::Writer;

/// Our choice of the most different blocks, each of which has a line in the table.
const MAX_BLOCKS: usize = 1 << 16;
const MAX_BLOCK_LEN: u32 = 16;

/// The code for blocks of one length. A block's number has its symbols for digits.
struct Code<'a> {
    model: &'a Model,
    block_len: u32,
    /// By node of the tree. The leaves come first, in the order of their blocks.
    weights: Vec<BigUint>,
    tree: Tree,
    codewords: Vec<Vec<bool>>,
}

impl<'a> Code<'a> {
    fn new(model: &'a Model, block_len: u32) -> Self {
        let mut weights = vec![BigUint::from(1u8)];
        for _ in 0..block_len {
            weights = weights
                .iter()
                .flat_map(|start| model.weights.iter().map(move |&last| start * last))
                .collect();
        }
        let tree = Tree::of(weights.iter().cloned().enumerate());
        let codewords = tree.codewords(weights.len());
        for node in &tree.0 {
            if let &Node::Join([zero, one]) = node {
                weights.push(&weights[zero] + &weights[one]);
            }
        }
        Self { model, block_len, weights, tree, codewords }
    }

    fn share(&self, weight: BigUint) -> f64 {
        Fraction::new(weight, self.weights[self.weights.len() - 1].clone()).to_f64()
    }

    fn probability(&self, node: usize) -> f64 {
        self.share(self.weights[node].clone())
    }

    /// Each join adds a bit to all that is under it.
    fn bits_per_symbol(&self) -> f64 {
        self.share(self.weights[self.codewords.len()..].iter().sum()) / f64::from(self.block_len)
    }

    fn symbols(&self, block: usize) -> Vec<u8> {
        let base = self.model.weights.len();
        (0..self.block_len).rev().map(|place| (block / base.pow(place) % base) as u8).collect()
    }

    fn name(&self, node: usize) -> Value {
        match node.checked_sub(self.codewords.len()) {
            Some(join) => Value::Text(format!("join {}", join + 1)),
            None => self.model.alphabet.all_of(&self.symbols(node)),
        }
    }

    fn joins(&self) -> Table {
        let mut table =
            Table::new("joins", &["join", "zero", "zero_weight", "one", "one_weight", "weight"]);
        for (node, kind) in self.tree.0.iter().enumerate() {
            if let &Node::Join([zero, one]) = kind {
                let [zero, one] =
                    [zero, one].map(|child| row![self.name(child), self.probability(child)]);
                table.push(
                    [row![table.rows.len() + 1], zero, one, row![self.probability(node)]].concat(),
                );
            }
        }
        table
    }

    fn table(&self) -> Table {
        let mut table = Table::new("code", &["symbols", "probability", "codeword"]);
        for (block, codeword) in self.codewords.iter().enumerate() {
            table.push(row![
                self.name(block),
                self.probability(block),
                digits(codeword.iter().copied())
            ]);
        }
        table
    }

    /// A last block that is short is filled up with the first symbol.
    fn encode(&self, text: &[u8]) -> (Table, Writer) {
        let (mut steps, mut bits) = (Table::steps(&["read", "bits"]), Writer::default());
        for symbols in text.chunks(self.block_len as usize) {
            let filled = symbols.iter().chain(std::iter::repeat(&0)).take(self.block_len as usize);
            let block = filled
                .fold(0, |block, &symbol| block * self.model.weights.len() + usize::from(symbol));
            self.codewords[block].iter().for_each(|&bit| bits.bit(bit));
            steps.push(row![
                self.model.alphabet.all_of(symbols),
                digits(self.codewords[block].iter().copied())
            ]);
        }
        (steps, bits)
    }

    /// Decodes `len` symbols, or without that, all the bits.
    fn decode(&self, bits: &Writer, len: Option<usize>) -> Result<Trace> {
        let (mut steps, mut text, mut input) =
            (Table::steps(&["bits", "output"]), Vec::new(), bits.reader());
        if len.is_none() && self.codewords.len() == 1 {
            return Err(Error::argument(
                "a lone symbol takes no bits, so they do not say how many there are",
            )
            .remedy("give the length"));
        }
        while len.map_or(!input.is_empty(), |len| text.len() < len) {
            let block = self
                .tree
                .read_symbol(&mut input)
                .map_err(|fault| bad_token(steps.rows.len() + 1, fault))?;
            steps.push(row![digits(self.codewords[block].iter().copied()), self.name(block)]);
            text.extend(self.symbols(block));
            text.truncate(len.unwrap_or(usize::MAX));
            check_length(text.len(), MAX_SYMBOLS)?;
        }
        if !input.is_empty() {
            let cause = format!(
                "{} bits are left over after {} symbols",
                bits.len() - input.position(),
                text.len()
            );
            return Err(Error::argument(cause).remedy("check the length"));
        }
        Ok(Trace::new(steps).with("text", self.model.alphabet.all_of(&text)))
    }
}

pub(super) fn trace(options: &TraceOptions) -> Result<Trace> {
    let ((model, text), block_len) = (Model::new(options)?, options.block.unwrap_or(1));
    let fits = |&len: &u32| {
        model.weights.len().checked_pow(len).is_some_and(|blocks| blocks <= MAX_BLOCKS)
    };
    let longest = (1..=MAX_BLOCK_LEN).take_while(fits).count();
    if !(1..=longest).contains(&(block_len as usize)) {
        let cause = format!(
            "blocks of {block_len} cannot be shown for {} different symbols",
            model.weights.len()
        );
        return Err(Error::argument(cause).remedy(format!("choose from 1 to {longest}")));
    }
    let code = Code::new(&model, block_len);
    let (steps, bits) = code.encode(&text);
    let (trace, bits) = match &options.bits {
        Some(given) => {
            typed::bits(given).and_then(|bits| Ok((code.decode(&bits, options.length)?, bits)))?
        }
        None if options.is_decoding() => (code.decode(&bits, Some(text.len()))?, bits),
        None => (Trace::new(steps), bits),
    };
    let mut lengths = Table::new("lengths", &["block", "bits_per_symbol", "over_entropy"]);
    for len in 1..=block_len {
        let average = Code::new(&model, len).bits_per_symbol();
        lengths.push(row![len as usize, average, (average - model.entropy()).max(0.0)]);
    }
    Ok(trace
        .with_table(code.joins())
        .with_table(code.table())
        .with_table(lengths)
        .with("bits", digits(bits.bits(0..bits.len())))
        .with("coded_bits", bits.len())
        .with("bits_per_symbol", code.bits_per_symbol())
        .with("entropy", model.entropy()))
}
