//! The numbers that RFC 1951 fixes, shared by both directions.

/// How far back a match may reach.
pub(crate) const WINDOW: usize = 32768;
pub(crate) const MIN_MATCH: usize = 3;
pub(crate) const MAX_MATCH: usize = 258;

/// Literals and lengths share one alphabet, "litlen" here (section 3.2.5). Symbols below this are literal
/// bytes, and those above it are match lengths.
pub(crate) const END_OF_BLOCK: usize = 256;
pub(crate) const FIRST_LENGTH: usize = 257;
pub(crate) const LITLEN_SYMBOLS: usize = 286;
pub(crate) const DISTANCE_SYMBOLS: usize = 30;

/// The two bits that follow a block's "final" flag.
pub(crate) const STORED_BLOCK: u32 = 0;
pub(crate) const FIXED_BLOCK: u32 = 1;
pub(crate) const DYNAMIC_BLOCK: u32 = 2;

/// A dynamic block sends its code lengths through a third Huffman code, here called the precode.
/// The precode's own lengths come in this order, likeliest first (section 3.2.7).
pub(crate) const PRECODE_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
pub(crate) const MAX_PRECODE_LEN: usize = 7;
/// Precode symbol 16 repeats the last length; 17 and 18 give zeros.
pub(crate) const REPEAT_LAST: usize = 16;
pub(crate) const FEW_ZEROS: usize = 17;
pub(crate) const MANY_ZEROS: usize = 18;

/// The values that one symbol stands for: `base`, plus a number sent in `extra_bits`.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) base: u32,
    pub(crate) extra_bits: u32,
}

impl Span {
    /// The highest of them.
    pub(crate) const fn last(self) -> u32 {
        self.base + (1 << self.extra_bits) - 1
    }
}

/// How many code lengths a precode symbol gives.
pub(crate) const fn repeat_span(symbol: usize) -> Span {
    match symbol {
        REPEAT_LAST => Span { base: 3, extra_bits: 2 },
        FEW_ZEROS => Span { base: 3, extra_bits: 3 },
        MANY_ZEROS => Span { base: 11, extra_bits: 7 },
        _ => Span { base: 1, extra_bits: 0 },
    }
}

/// The lengths of symbol `FIRST_LENGTH + slot`. After the first eight, each extra bit serves four
/// slots, like a tiny floating-point number; the longest match has a slot to itself.
pub(crate) const fn length_span(slot: usize) -> Span {
    match slot as u32 {
        28 => Span { base: MAX_MATCH as u32, extra_bits: 0 },
        slot @ 0..8 => Span { base: slot + 3, extra_bits: 0 },
        slot => Span { base: ((4 + slot % 4) << (slot / 4 - 1)) + 3, extra_bits: slot / 4 - 1 },
    }
}

/// The distances of a distance symbol. After the first four, each extra bit serves two symbols.
pub(crate) const fn distance_span(symbol: usize) -> Span {
    match symbol as u32 {
        slot @ 0..4 => Span { base: slot + 1, extra_bits: 0 },
        slot => Span { base: ((2 + slot % 2) << (slot / 2 - 1)) + 1, extra_bits: slot / 2 - 1 },
    }
}

/// The symbol whose span holds match length `len`.
#[inline(always)]
pub(crate) fn length_symbol(len: usize) -> usize {
    static SLOTS: [u8; 256] = {
        let mut slots = [0; 256];
        let (mut index, mut slot) = (0, 0);
        while index < 256 {
            if length_span(slot + 1).base as usize == index + MIN_MATCH {
                slot += 1;
            }
            slots[index] = slot as u8;
            index += 1;
        }
        slots
    };
    FIRST_LENGTH + usize::from(SLOTS[(len - MIN_MATCH) & 255])
}

/// The symbol whose span holds `distance`.
#[inline(always)]
pub(crate) fn distance_symbol(distance: usize) -> usize {
    let offset = distance as u32 - 1;
    let extra_bits = (offset | 2).ilog2() - 1;
    (2 * extra_bits + (offset >> extra_bits)) as usize
}

/// The fixed codes (section 3.2.6). Each has two symbols more than may be used, to be complete.
pub(crate) const FIXED_LITLEN_LENGTHS: [u8; 288] = {
    let mut lengths = [0; 288];
    let mut symbol = 0;
    while symbol < 288 {
        lengths[symbol] = match symbol {
            144..=255 => 9,
            256..=279 => 7,
            _ => 8,
        };
        symbol += 1;
    }
    lengths
};
pub(crate) const FIXED_DISTANCE_LENGTHS: [u8; 32] = [5; 32];

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(span: Span, value: usize) -> bool {
        (span.base..=span.last()).contains(&(value as u32))
    }

    #[test]
    fn every_length_and_distance_lies_in_the_span_of_its_symbol() {
        for len in MIN_MATCH..=MAX_MATCH {
            assert!(holds(length_span(length_symbol(len) - FIRST_LENGTH), len), "{len}");
        }
        for distance in 1..=WINDOW {
            assert!(holds(distance_span(distance_symbol(distance)), distance), "{distance}");
        }
        assert_eq!(
            (length_symbol(257), length_symbol(258), distance_symbol(WINDOW)),
            (284, 285, 29)
        );
    }
}
