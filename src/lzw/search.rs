//! The choices that the format leaves to an LZW encoder: where to clear the table, and where to take a
//! string that is not the longest.
//!
//! A fresh table has narrow codes and knows nothing; a full one has wide codes and may know the wrong
//! things. What follows a clear does not depend on what came before it, so the best places for clears
//! are a shortest path. Its nodes are a grid of places, and its edges come from encoding from each
//! node, counting codes, for as long as that table looks worth keeping.

use super::encoder::Encoder;
use super::{MAX_WIDTH, TABLE_LEN, codes_to_fill};
use crate::base::effort::Effort;
use crate::base::stop::Stop;

/// Our choice of how much shorter than the longest a string may be.
const FORESIGHT: usize = 4;

/// The bits of so many codes after a clear, and of the clear or end code that follows them.
fn bits_of(codes: usize, min_code_size: u8) -> u64 {
    let (mut newest, mut left, mut bits) = ((1usize << min_code_size) + 1, codes + 1, 0);
    for width in u32::from(min_code_size) + 1..=MAX_WIDTH {
        let count = if width < MAX_WIDTH { left.min((1 << width) - newest) } else { left };
        (newest, left, bits) =
            (newest + count, left - count, bits + count as u64 * u64::from(width));
    }
    bits
}

/// About the bits of a stream of so many codes that clears whenever its table is full.
pub(crate) fn bits_of_stream(codes: usize, min_code_size: u8) -> u64 {
    let fill = codes_to_fill(min_code_size);
    (codes / fill) as u64 * bits_of(fill, min_code_size) + bits_of(codes % fill, min_code_size)
}

/// How hard to search. Every number is our choice.
struct Patience {
    /// The nodes for each filling of the table, and for at least how many in all to try.
    per_fill: usize,
    least_nodes: usize,
    /// How many fillings' worth a table may be kept.
    horizon: usize,
    /// After how many starts to give up if none has gained anything.
    starts: usize,
    /// Each margin with which to try foresight, as `parse_stretch` tells.
    margins: &'static [usize],
}

impl Patience {
    fn of(effort: Effort) -> Option<Self> {
        let (per_fill, least_nodes, horizon, margins): (_, _, _, &[_]) = match effort.level() {
            ..=3 => return None,
            4..=7 => (1, 1, 8, &[]),
            8 => (10, 24, 24, &[2, 5]),
            _ => (32, 96, 48, &[1, 2, 3, 5, 8, 14, 30, usize::MAX / 2]),
        };
        let starts = if per_fill == 1 { 2 } else { usize::MAX };
        Some(Self { per_fill, least_nodes, horizon, starts, margins })
    }
}

/// A place where the table may be cleared.
#[derive(Clone, Copy, Default)]
struct Node {
    pos: usize,
    /// If the table is cleared whenever it is full: the bits and codes up to here, and the last clear's node.
    plain_bits: u64,
    plain_codes: usize,
    plain_from: usize,
    /// The fewest bits up to here, and the node of the clear before on that way.
    bits: u64,
    from: usize,
}

impl Encoder {
    /// How many codes `symbols` take if the table is cleared whenever it is full.
    pub(crate) fn count_codes(&mut self, mut symbols: &[u8], min_code_size: u8) -> usize {
        let mut codes = 0;
        while !symbols.is_empty() {
            self.restart(min_code_size);
            codes += self.advance(&mut symbols, usize::MAX, codes_to_fill(min_code_size)).len();
        }
        codes
    }

    /// A whole stream that is no larger than the plain one. There must be a symbol.
    pub(crate) fn encode_smallest(
        &mut self,
        symbols: &[u8],
        min_code_size: u8,
        effort: Effort,
        stop: &Stop,
    ) -> Vec<u8> {
        if stop.is_abandoned() {
            return Vec::new();
        }
        let patience = Patience::of(effort).filter(|_| !stop.is_due());
        let (mut nodes, plain) = self.grid(symbols, min_code_size, patience.as_ref());
        if let Some(patience) = &patience {
            for start in (0..nodes.len() - 2).take_while(|_| !stop.is_due()) {
                self.relax_from(start, &mut nodes, symbols, min_code_size, patience);
                let has_gained = |node: &Node| node.bits < node.plain_bits;
                if start + 1 == patience.starts && !nodes.iter().any(has_gained) {
                    break;
                }
            }
        }
        let (mut stretches, mut end) = (Vec::new(), nodes.len() - 1);
        while end > 0 {
            let (start, last) = (nodes[nodes[end].from], nodes[end]);
            let stretch = &symbols[start.pos..last.pos];
            let greedy = match last.plain_from == last.from {
                true => plain[start.plain_codes..last.plain_codes].into(),
                false => self.parse_stretch(stretch, min_code_size, None),
            };
            let margins = patience
                .iter()
                .flat_map(|patience| patience.margins)
                .take_while(|_| !stop.is_due());
            let others =
                margins.map(|&margin| self.parse_stretch(stretch, min_code_size, Some(margin)));
            stretches.extend([greedy].into_iter().chain(others).min_by_key(Vec::len));
            end = nodes[end].from;
        }
        Self::pack_stretches(stretches.iter().rev(), min_code_size)
    }

    /// Nodes at even steps of the plain encoding, its own clears among them, with that as the way so far.
    /// Also returns its codes.
    fn grid(
        &mut self,
        symbols: &[u8],
        min_code_size: u8,
        patience: Option<&Patience>,
    ) -> (Vec<Node>, Vec<u16>) {
        let fill = codes_to_fill(min_code_size);
        let step = patience.map_or(fill, |patience| {
            let is_short = patience.least_nodes > 1 && symbols.len() < patience.least_nodes * fill;
            let codes =
                if is_short { self.count_codes(symbols, min_code_size) } else { usize::MAX };
            fill.div_ceil(patience.per_fill).min(codes / patience.least_nodes).max(16)
        });
        let (mut nodes, mut plain, mut rest) = (vec![Node::default()], Vec::new(), symbols);
        while !rest.is_empty() {
            let (from, mut codes) = (nodes.len() - 1, 0);
            self.restart(min_code_size);
            while codes < fill && !rest.is_empty() {
                plain.extend_from_slice(self.advance(
                    &mut rest,
                    usize::MAX,
                    step.min(fill - codes),
                ));
                codes = plain.len() - nodes[from].plain_codes;
                let bits = nodes[from].bits + bits_of(codes, min_code_size);
                nodes.push(Node {
                    pos: symbols.len() - rest.len(),
                    plain_bits: bits,
                    plain_codes: plain.len(),
                    plain_from: from,
                    bits,
                    from,
                });
            }
        }
        (nodes, plain)
    }

    /// Encodes from a clear at node `start`, and gives each later node that way if it is the shorter.
    fn relax_from(
        &mut self,
        start: usize,
        nodes: &mut [Node],
        symbols: &[u8],
        min_code_size: u8,
        patience: &Patience,
    ) {
        let (Node { pos, bits: before, .. }, fill) = (nodes[start], codes_to_fill(min_code_size));
        let (mut rest, mut codes, mut best_lead) = (&symbols[pos..], 0, i64::MIN);
        // Our choice of how far a way may fall behind and yet recover.
        let slack = bits_of(fill, min_code_size) as i64 / 25;
        self.restart(min_code_size);
        for node in &mut nodes[start + 1..] {
            // A string that passes the node would be cut short there, and still take one code.
            while let ahead @ 1.. = node.pos.saturating_sub(symbols.len() - rest.len()) {
                codes += self.advance(&mut rest, ahead, TABLE_LEN).len();
            }
            let bits = before + bits_of(codes, min_code_size);
            let behind = bits as i64 - node.bits as i64;
            if behind < 0 {
                (node.bits, node.from) = (bits, start);
            }
            // A full table is given up once it loses ground to the plain encoding, or is far behind another.
            if codes > fill {
                let lead = node.plain_bits as i64 - bits as i64;
                best_lead = best_lead.max(lead);
                let is_hopeless = codes > 2 * fill && behind > slack;
                if lead < best_lead - 3 * slack || is_hopeless || codes > patience.horizon * fill {
                    break;
                }
            }
        }
    }

    /// The codes of `symbols` from a fresh table that is never cleared.
    ///
    /// With a `margin` it has foresight: a shorter string is taken if the next can then reach further. That
    /// wastes an entry, so while the table still grows, it must reach further by more than the margin.
    fn parse_stretch(
        &mut self,
        mut symbols: &[u8],
        min_code_size: u8,
        margin: Option<usize>,
    ) -> Vec<u16> {
        let mut codes = Vec::new();
        self.restart(min_code_size);
        let Some(margin) = margin else {
            while !symbols.is_empty() {
                codes.extend_from_slice(self.advance(&mut symbols, usize::MAX, TABLE_LEN));
            }
            return codes;
        };
        while !symbols.is_empty() {
            let longest = self.longest(symbols).1;
            let mut reach = |len: usize| {
                len + if len < symbols.len() { self.longest(&symbols[len..]).1 } else { len }
            };
            let margin = if codes.len() < codes_to_fill(min_code_size) { margin } else { 0 };
            let mut best = (reach(longest) + margin, longest);
            for len in longest.saturating_sub(FORESIGHT).max(1)..longest {
                best = best.max((reach(len), len));
            }
            codes.push(self.take(&mut symbols, best.1));
        }
        codes
    }
}
