//! Writes the code lengths that open a dynamic block (RFC 1951, section 3.2.7).

use crate::base::bits::BitWriter;
use crate::deflate::alphabet::*;
use crate::huffman::{code_lengths, codewords};

/// A header that has been planned, so that its size is known before it is chosen.
pub(super) struct Header {
    litlen_count: usize,
    distance_count: usize,
    /// Precode symbols, each with the value of its extra bits.
    items: [(u8, u8); LITLEN_SYMBOLS + DISTANCE_SYMBOLS],
    item_count: usize,
    all_item_bits: usize,
    precode: [u8; PRECODE_ORDER.len()],
}

impl Header {
    /// Takes every repeat that there is.
    pub(super) fn new(litlen: &[u8], distance: &[u8]) -> Self {
        Self::with_runs(litlen, distance, Self::add_run)
    }

    /// Takes only the repeats that pay. That changes the precode and so what pays, so it is done twice.
    pub(super) fn tuned(litlen: &[u8], distance: &[u8]) -> Self {
        let mut header = Self::new(litlen, distance);
        for _ in 0..2 {
            let bits = header.item_bits();
            let next = Self::with_runs(litlen, distance, |header, len, run| {
                header.add_cheapest_run(len, run, &bits)
            });
            if next.bits() >= header.bits() {
                break;
            }
            header = next;
        }
        header
    }

    fn with_runs(litlen: &[u8], distance: &[u8], add_run: impl Fn(&mut Self, u8, u32)) -> Self {
        let used =
            |lengths: &[u8]| lengths.iter().rposition(|&len| len > 0).map_or(0, |last| last + 1);
        let mut header = Self {
            litlen_count: used(litlen),
            distance_count: used(distance),
            items: [(0, 0); LITLEN_SYMBOLS + DISTANCE_SYMBOLS],
            item_count: 0,
            all_item_bits: 0,
            precode: [0; PRECODE_ORDER.len()],
        };
        let mut lengths = [0; LITLEN_SYMBOLS + DISTANCE_SYMBOLS];
        let total = header.litlen_count + header.distance_count;
        lengths[..header.litlen_count].copy_from_slice(&litlen[..header.litlen_count]);
        lengths[header.litlen_count..total].copy_from_slice(&distance[..header.distance_count]);
        for run in lengths[..total].chunk_by(|a, b| a == b) {
            add_run(&mut header, run[0], run.len() as u32);
        }

        let mut counts = [0; PRECODE_ORDER.len()];
        for &(symbol, _) in header.items() {
            counts[usize::from(symbol)] += 1;
        }
        code_lengths(&counts, MAX_PRECODE_LEN, &mut header.precode);
        header.all_item_bits = counts
            .iter()
            .zip(header.item_bits())
            .map(|(&count, bits)| (count * bits) as usize)
            .sum();
        header
    }

    /// What each precode symbol takes with its extra bits, or would if it had a codeword.
    pub(super) fn item_bits(&self) -> [u32; PRECODE_ORDER.len()] {
        let own = |len: u8| if len == 0 { MAX_PRECODE_LEN as u32 + 1 } else { len.into() };
        std::array::from_fn(|symbol| own(self.precode[symbol]) + repeat_span(symbol).extra_bits)
    }

    fn items(&self) -> &[(u8, u8)] {
        &self.items[..self.item_count]
    }

    fn push(&mut self, symbol: usize, extra: u32) {
        self.items[self.item_count] = (symbol as u8, extra as u8);
        self.item_count += 1;
    }

    /// Adds `left` lengths that are all `len`, in the longest repeats that fit.
    #[inline(always)]
    fn add_run(&mut self, len: u8, mut left: u32) {
        if len > 0 {
            self.push(len.into(), 0);
            left -= 1;
        }
        while left >= 3 {
            let symbol = match (len, left) {
                (1.., _) => REPEAT_LAST,
                (0, ..=10) => FEW_ZEROS,
                (0, _) => MANY_ZEROS,
            };
            let span = repeat_span(symbol);
            let most = span.last();
            // Leave three, which can be one more repeat, rather than one or two.
            let taken = if left <= most { left } else { most.min(left - 3) };
            self.push(symbol, taken - span.base);
            left -= taken;
        }
        (0..left).for_each(|_| self.push(len.into(), 0));
    }

    /// As `add_run`, by trying every way to make up the run.
    fn add_cheapest_run(&mut self, len: u8, run: u32, bits: &[u32; PRECODE_ORDER.len()]) {
        let (single, run) = (usize::from(len), run as usize);
        if run < 3 {
            return self.add_run(len, run as u32);
        }
        // For the rest of the run from each place on: its bits, its first item, and how many that gives.
        let mut best = [(0, 0u8, 0u8); LITLEN_SYMBOLS + DISTANCE_SYMBOLS + 1];
        for at in (0..run).rev() {
            best[at] = (bits[single] + best[at + 1].0, len, 1);
            let repeats = [(REPEAT_LAST, at > 0), (FEW_ZEROS, len == 0), (MANY_ZEROS, len == 0)];
            for (symbol, _) in repeats.into_iter().filter(|&(_, is_possible)| is_possible) {
                let span = repeat_span(symbol);
                let most = (run - at).min(span.last() as usize);
                // Leaving more than a few can only cost more.
                for taken in (span.base as usize).max(most.saturating_sub(7))..=most {
                    best[at] = best[at].min((
                        bits[symbol] + best[at + taken].0,
                        symbol as u8,
                        taken as u8,
                    ));
                }
            }
        }
        let mut at = 0;
        while at < run {
            let (_, symbol, taken) = best[at];
            self.push(symbol.into(), u32::from(taken) - repeat_span(symbol.into()).base);
            at += usize::from(taken);
        }
    }

    /// The precode lengths that must be sent: at least four, and none of the zeros at the end.
    fn precode_count(&self) -> usize {
        PRECODE_ORDER
            .iter()
            .rposition(|&symbol| self.precode[symbol] > 0)
            .map_or(0, |last| last + 1)
            .max(4)
    }

    pub(super) fn bits(&self) -> usize {
        5 + 5 + 4 + 3 * self.precode_count() + self.all_item_bits
    }

    #[inline(always)]
    pub(super) fn write(&self, writer: &mut BitWriter<'_>) {
        writer.add((self.litlen_count - FIRST_LENGTH) as u64, 5);
        writer.add(self.distance_count as u64 - 1, 5);
        writer.put(self.precode_count() as u64 - 4, 4);
        for &symbol in &PRECODE_ORDER[..self.precode_count()] {
            writer.put(self.precode[symbol].into(), 3);
        }
        let words = codewords(&self.precode);
        let item_bits = self.item_bits();
        for four in self.items().chunks(4) {
            for &(symbol, extra) in four {
                let symbol = usize::from(symbol);
                writer.add(
                    u64::from(words[symbol]) | u64::from(extra) << self.precode[symbol],
                    item_bits[symbol],
                );
            }
            writer.flush();
        }
    }
}
