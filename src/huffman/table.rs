//! Decoding tables: the next few bits of input index an entry that says what they start with.
//!
//! A codeword of `len` bits belongs at every index that ends in it. So the table grows a bit at a
//! time: write each codeword of this length once, then double the table by copying it onto its own
//! end. Codewords too long for the root go in subtables behind it, one for each root prefix.

use super::{CanonicalCode, MAX_CODE_LEN};

/// What a table's entries look like, which is the decoder's business.
pub(crate) trait Entries {
    /// The entry for bits that start no codeword.
    const INVALID: u32;

    /// The entry for `symbol`, whose codeword has `len` bits in all.
    fn symbol(&self, symbol: u16, len: u32) -> u32;

    /// The entry that sends the decoder to a subtable of `bits` bits at `start`.
    fn link(&self, start: usize, bits: u32) -> u32;

    /// A chance to add entries of exactly `len` bits, once the codewords of that length are in.
    #[inline(always)]
    fn extend<const N: usize>(&self, _table: &mut [u32], _code: &CanonicalCode<N>, _len: usize) {}
}

/// Builds the table of `code`, which must not be overfull, with a root of `root_bits`.
#[inline(always)]
pub(crate) fn fill_table<E: Entries, const N: usize>(
    table: &mut [u32],
    root_bits: usize,
    code: &CanonicalCode<N>,
    entries: &E,
) {
    table[0] = E::INVALID;
    for len in 1..=root_bits {
        let half = 1 << (len - 1);
        // Copying whole vectors spares a call. Any entries too many will be overwritten.
        for at in (0..half).step_by(16) {
            table.copy_within(at..at + 16, half + at);
        }
        for &(symbol, word) in code.of_length(len) {
            table[usize::from(word)] = entries.symbol(symbol, len as u32);
        }
        entries.extend(table, code, len);
    }

    // Going from the longest codeword down, the first under each prefix sizes its subtable.
    let (mut prefix, mut start, mut end) = (usize::MAX, 0, 1 << root_bits);
    for len in (root_bits + 1..=MAX_CODE_LEN).rev() {
        let rest_len = len - root_bits;
        for &(symbol, word) in code.of_length(len).iter().rev() {
            let word = usize::from(word);
            if word % (1 << root_bits) != prefix {
                prefix = word % (1 << root_bits);
                (start, end) = (end, end + (1 << rest_len));
                table[prefix] = entries.link(start, rest_len as u32);
            }
            let entry = entries.symbol(symbol, len as u32);
            for index in (start + (word >> root_bits)..end).step_by(1 << rest_len) {
                table[index] = entry;
            }
        }
    }
}
