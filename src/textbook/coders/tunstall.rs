//! Tunstall coding (1967): Huffman's mirror, with phrases of any length and codes of one.
//!
//! Start with a phrase for each symbol. Replace the likeliest phrase by all the ways to make it one
//! symbol longer, and repeat while there are codes to spare. The phrases end up about equally likely,
//! which is when a fixed-length code is best, and exactly one of them starts any text. A flipped bit
//! spoils one phrase, and not all that follows.
//!
//! The symbols' counts are sent first, and the decoder grows the same tree from them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Coder;
use crate::textbook::parts::bits::{Reader, Writer, bits_for};
use crate::textbook::parts::{Decoded, Fault, histogram};

pub(crate) struct Tunstall {
    /// There are at most two to this power of phrases. It is at least 8.
    pub(crate) max_bits: u32,
}

const ROOT: usize = 0;

struct Node {
    parent: usize,
    last: u8,
    /// Its children are side by side from here on, in the order of their symbols.
    children: Option<usize>,
}

struct Tree {
    nodes: Vec<Node>,
    /// The nodes with no children. A phrase's code is its place in this list.
    leaves: Vec<usize>,
}

impl Tree {
    /// `alphabet` is not empty, and has each symbol's count.
    fn grow(alphabet: &[(u8, u64)], codes: usize) -> Self {
        let total = u128::from(alphabet.iter().map(|&(_, count)| count).sum::<u64>());
        let mut nodes = vec![Node { parent: ROOT, last: 0, children: None }];
        // Chances are out of 2^64, so that no machine rounds them differently.
        let mut likeliest = BinaryHeap::from([(1u128 << 64, Reverse(ROOT))]);
        // With one symbol the phrases never grow in number, so the nodes need a limit too.
        while likeliest.len() - 1 + alphabet.len() <= codes
            && nodes.len() < 2 * codes
            && let Some((chance, Reverse(parent))) = likeliest.pop()
        {
            nodes[parent].children = Some(nodes.len());
            for &(last, count) in alphabet {
                likeliest.push((chance * u128::from(count) / total, Reverse(nodes.len())));
                nodes.push(Node { parent, last, children: None });
            }
        }
        let leaves = (0..nodes.len()).filter(|&node| nodes[node].children.is_none()).collect();
        Self { nodes, leaves }
    }

    fn spell(&self, mut node: usize, text: &mut Vec<u8>) {
        let start = text.len();
        while node != ROOT {
            text.push(self.nodes[node].last);
            node = self.nodes[node].parent;
        }
        text[start..].reverse();
    }
}

fn alphabet(counts: [u64; 256]) -> Vec<(u8, u64)> {
    (0..=u8::MAX).zip(counts).filter(|&(_, count)| count > 0).collect()
}

impl Coder for Tunstall {
    fn encode(&self, mut text: &[u8], out: &mut Writer) {
        let counts = histogram(text);
        counts.iter().for_each(|&count| out.gamma(count as usize + 1));
        let alphabet = alphabet(counts);
        let tree = Tree::grow(&alphabet, 1 << self.max_bits);
        while !text.is_empty() {
            let mut node = ROOT;
            while let Some(children) = tree.nodes[node].children {
                // If the text ends in mid-phrase, any ending will do: the decoder cuts it off.
                let next = text.split_off_first().copied().unwrap_or(0);
                node = children + alphabet.partition_point(|&(symbol, _)| symbol < next);
            }
            let code = tree.leaves.partition_point(|&leaf| leaf < node);
            out.number(code, bits_for(tree.leaves.len()));
        }
    }

    fn decode(&self, input: &mut Reader<'_>, len: usize) -> Decoded<Vec<u8>> {
        let mut counts = [0; 256];
        for count in &mut counts {
            *count = input.gamma()? as u64 - 1;
        }
        if counts.iter().sum::<u64>() != len as u64 {
            return Err(Fault("the symbols' counts do not add up to the length"));
        }
        let (tree, mut text) = (Tree::grow(&alphabet(counts), 1 << self.max_bits), Vec::new());
        while text.len() < len {
            let leaf = tree.leaves.get(input.number(bits_for(tree.leaves.len()))?);
            tree.spell(*leaf.ok_or(Fault("a code stands for no phrase"))?, &mut text);
        }
        text.truncate(len);
        Ok(text)
    }
}
