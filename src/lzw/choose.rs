//! LZW for symbols of which some may be either of two things, as a GIF's unchanged pixels may be their
//! colour or transparent. Each string is the longest in the table that any way of choosing gives.

use super::codes_to_fill;
use super::encoder::Encoder;

/// Our choice of how many turns that were passed over the search for one string may go back to.
const MAX_RETURNS: usize = 48;

impl Encoder {
    /// Chooses for each place its symbol in `first` or that in `second`, preferring the first, for a table
    /// that is cleared whenever it is full.
    pub(crate) fn choose(&mut self, first: &[u8], second: &[u8], min_code_size: u8) -> Vec<u8> {
        let (mut chosen, mut pos, mut previous) = (first.to_vec(), 0, None);
        let (mut codes, mut turns) = (0, Vec::new());
        self.restart(min_code_size);
        while pos < first.len() {
            // Each turn is the code of a string so far, and where that ends.
            turns.clear();
            turns.extend((second[pos] != first[pos]).then_some((u16::from(second[pos]), pos + 1)));
            turns.push((first[pos].into(), pos + 1));
            let mut best = (0, pos);
            for _ in 0..MAX_RETURNS {
                let Some((mut code, mut end)) = turns.pop() else { break };
                while end < first.len() {
                    let other = if second[end] == first[end] {
                        None
                    } else {
                        self.child(code, second[end])
                    };
                    let child = self.child(code, first[end]);
                    let Some(next) = child.or(other) else { break };
                    turns.extend(child.and(other).map(|other| (other, end + 1)));
                    (code, end) = (next, end + 1);
                }
                best = if end > best.1 { (code, end) } else { best };
            }
            self.spell(best.0, &mut chosen[pos..best.1]);
            // Only now is the symbol known that ends the entry for the string before.
            if let Some(previous) = previous.replace(best.0) {
                self.learn(previous, chosen[pos]);
            }
            (pos, codes) = (best.1, codes + 1);
            if codes == codes_to_fill(min_code_size) {
                self.restart(min_code_size);
                (codes, previous) = (0, None);
            }
        }
        chosen
    }
}
