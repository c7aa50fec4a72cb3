//! Adaptive Huffman coding (Faller, Gallager and Knuth): one pass, and no code to send.
//!
//! Both sides keep a Huffman tree for the symbols so far, and mend it after each. One leaf of no weight
//! stands for all that are new: its codeword is followed by the plain symbol, and it sprouts a leaf.
//!
//! A tree is a Huffman tree if its nodes can be listed from heaviest to lightest with siblings side
//! by side. So the tree is kept as that list. Before a node gains weight, it changes places with the
//! first that weighs the same, and the list stays in order.

use super::Coder;
use crate::textbook::parts::bits::{Reader, Writer};
use crate::textbook::parts::{Decoded, Fault};

pub(crate) struct AdaptiveHuffman;

const ROOT: usize = 0;

#[derive(Clone, Copy)]
enum Kind {
    Leaf(u8),
    /// Its children are at this place and the next. So odd places mean 0, and even ones 1.
    Join(usize),
    /// It is always last in the list.
    New,
}

struct Node {
    weight: u32,
    parent: usize,
    kind: Kind,
}

struct Tree {
    nodes: Vec<Node>,
    leaves: [Option<usize>; 256],
}

impl Tree {
    fn new() -> Self {
        Self { nodes: vec![Node { weight: 0, parent: ROOT, kind: Kind::New }], leaves: [None; 256] }
    }

    fn write_way_to(&self, place: usize, out: &mut Writer) {
        if place != ROOT {
            self.write_way_to(self.nodes[place].parent, out);
            out.bit(place.is_multiple_of(2));
        }
    }

    fn write(&self, symbol: u8, out: &mut Writer) {
        match self.leaves[usize::from(symbol)] {
            Some(leaf) => self.write_way_to(leaf, out),
            None => {
                self.write_way_to(self.nodes.len() - 1, out);
                out.symbol(symbol, 8);
            }
        }
    }

    fn read(&self, input: &mut Reader<'_>) -> Decoded<u8> {
        let mut place = ROOT;
        loop {
            match self.nodes[place].kind {
                Kind::Join(children) => place = children + usize::from(input.bit()?),
                Kind::Leaf(symbol) => return Ok(symbol),
                Kind::New => break,
            }
        }
        let symbol = input.symbol(8)?;
        let is_new = self.leaves[usize::from(symbol)].is_none();
        is_new.then_some(symbol).ok_or(Fault("a symbol is sent as new for the second time"))
    }

    /// Adds one to the weight of the symbol's leaf, and of every node above it.
    fn count(&mut self, symbol: u8) {
        let mut place = self.leaves[usize::from(symbol)].unwrap_or_else(|| self.sprout(symbol));
        while place != ROOT {
            let Node { weight, parent, .. } = self.nodes[place];
            // The sibling of the weightless leaf weighs as much as its parent, and must stay below it.
            let equals = (0..place).rev().take_while(|&other| self.nodes[other].weight == weight);
            if let Some(first) = equals.filter(|&other| other != parent).last() {
                let (ours, theirs) = (self.nodes[place].kind, self.nodes[first].kind);
                self.put(first, ours);
                self.put(place, theirs);
                place = first;
            }
            self.nodes[place].weight += 1;
            place = self.nodes[place].parent;
        }
        self.nodes[ROOT].weight += 1;
    }

    /// Makes the leaf for new symbols the parent of one for `symbol`, and of its own successor.
    fn sprout(&mut self, symbol: u8) -> usize {
        let (parent, leaf) = (self.nodes.len() - 1, self.nodes.len());
        self.nodes.extend([(); 2].map(|()| Node { weight: 0, parent, kind: Kind::New }));
        self.put(parent, Kind::Join(leaf));
        self.put(leaf, Kind::Leaf(symbol));
        leaf
    }

    /// Hangs a leaf or a whole subtree at `place`.
    fn put(&mut self, place: usize, kind: Kind) {
        self.nodes[place].kind = kind;
        match kind {
            Kind::Leaf(symbol) => self.leaves[usize::from(symbol)] = Some(place),
            Kind::Join(first) => {
                self.nodes[first..][..2].iter_mut().for_each(|node| node.parent = place)
            }
            Kind::New => {}
        }
    }
}

impl Coder for AdaptiveHuffman {
    fn encode(&self, text: &[u8], out: &mut Writer) {
        let mut tree = Tree::new();
        for &symbol in text {
            tree.write(symbol, out);
            tree.count(symbol);
        }
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let mut tree = Tree::new();
        (0..len).map(|_| tree.read(input).inspect(|&symbol| tree.count(symbol))).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_tree_is_a_huffman_tree_after_every_symbol(
            text in proptest::collection::vec((0..12u8, 0..12u8), 1..200),
        ) {
            let mut tree = Tree::new();
            for (a, b) in text {
                tree.count(a.min(b));
                prop_assert!(tree.nodes.is_sorted_by(|a, b| a.weight >= b.weight));
                for node in &tree.nodes {
                    if let Kind::Join(first) = node.kind {
                        let children = &tree.nodes[first..][..2];
                        prop_assert_eq!(node.weight, children[0].weight + children[1].weight);
                    }
                }
            }
        }
    }
}
