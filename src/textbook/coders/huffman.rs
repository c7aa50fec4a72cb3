//! Huffman coding (1952): the best code that gives each symbol a whole number of bits.
//!
//! Start with a leaf for each symbol, weighing as much as the symbol is common. Join the two lightest
//! trees, and repeat until one is left. A symbol's codeword is the way to it from the root, so the
//! rarest, which were joined first, have the longest, and no codeword is the start of another.
//!
//! The tree is sent ahead of the text. Deflate sends only codeword lengths, and limits them; the
//! crate's `huffman` module does that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Add;

use super::Coder;
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::{Decoded, Fault, histogram};

pub(crate) struct Huffman;

#[derive(Clone, Copy)]
pub(crate) enum Node {
    Leaf(usize),
    /// The nodes that a 0 and a 1 lead to.
    Join([usize; 2]),
}

/// The nodes in the order in which they were made, so the root is last.
pub(crate) struct Tree(pub(crate) Vec<Node>);

impl Tree {
    /// The tree for one or more symbols, each with its weight. Of equal weights the older tree is taken
    /// first, which keeps the longest codeword as short as it can be.
    pub(crate) fn of<W: Ord + Add<Output = W>>(weights: impl Iterator<Item = (usize, W)>) -> Self {
        let (mut nodes, mut trees) = (Vec::new(), BinaryHeap::new());
        for (symbol, weight) in weights {
            trees.push(Reverse((weight, nodes.len())));
            nodes.push(Node::Leaf(symbol));
        }
        while let Some(Reverse((weight, lightest))) = trees.pop()
            && let Some(Reverse((next_weight, next))) = trees.pop()
        {
            trees.push(Reverse((weight + next_weight, nodes.len())));
            nodes.push(Node::Join([lightest, next]));
        }
        Self(nodes)
    }

    /// The codeword of each of so many `symbols`. That of a lone symbol is empty.
    pub(crate) fn codewords(&self, symbols: usize) -> Vec<Vec<bool>> {
        let mut codewords = vec![Vec::new(); symbols];
        let mut to_visit = vec![(self.0.len() - 1, Vec::new())];
        while let Some((node, way)) = to_visit.pop() {
            match self.0[node] {
                Node::Leaf(symbol) => codewords[symbol] = way,
                Node::Join([zero, one]) => {
                    to_visit.push((zero, [&way[..], &[false]].concat()));
                    to_visit.push((one, [&way[..], &[true]].concat()));
                }
            }
        }
        codewords
    }

    pub(crate) fn read_symbol(&self, input: &mut Reader<'_>) -> Decoded<usize> {
        let mut node = self.0.len() - 1;
        loop {
            match self.0[node] {
                Node::Leaf(symbol) => return Ok(symbol),
                Node::Join(children) => node = children[usize::from(input.bit()?)],
            }
        }
    }

    /// A leaf is a 1 and its symbol. A join is a 0 and its two subtrees.
    fn write(&self, node: usize, out: &mut Writer) {
        out.bit(matches!(self.0[node], Node::Leaf(_)));
        match self.0[node] {
            Node::Leaf(symbol) => out.number(symbol, 8),
            Node::Join(children) => children.into_iter().for_each(|child| self.write(child, out)),
        }
    }

    /// Adds a subtree, and returns its root. A tree of bytes has at most 255 joins.
    fn read(&mut self, input: &mut Reader<'_>, joins_left: &mut u8) -> Decoded<usize> {
        let node = if input.bit()? {
            Node::Leaf(input.number(8)?)
        } else {
            *joins_left = joins_left.checked_sub(1).ok_or(Fault("the code tree is too large"))?;
            Node::Join([self.read(input, joins_left)?, self.read(input, joins_left)?])
        };
        self.0.push(node);
        Ok(self.0.len() - 1)
    }
}

impl Coder for Huffman {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        let tree =
            Tree::of(histogram(text).into_iter().enumerate().filter(|&(_, count)| count > 0));
        tree.write(tree.0.len() - 1, out);
        let codewords = tree.codewords(256);
        text.iter()
            .flat_map(|&symbol| &codewords[usize::from(symbol)])
            .for_each(|&bit| out.bit(bit));
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let mut tree = Tree(Vec::new());
        tree.read(input, &mut 255)?;
        (0..len).map(|_| Ok(tree.read_symbol(input)? as u8)).collect()
    }
}
