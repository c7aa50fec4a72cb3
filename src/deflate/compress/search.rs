//! How hard each effort looks for matches. Every number is our choice, from measurements on images.

use crate::base::effort::Effort;

#[derive(Clone, Copy)]
pub(super) struct Search {
    /// The bytes that a chain is keyed on. Long keys suit images, whose residuals are so alike that a
    /// short key has thousands of poor candidates; only a deep search can afford those.
    pub(super) chained_bytes: u32,
    /// How many of a chain's candidates to try for a match of eight bytes. A longer match earns more in
    /// proportion, since it also moves the parser further.
    pub(super) depth: usize,
    /// Likewise at a run of one byte or pixel. Its chain holds every other run, and the match that
    /// starts at its end will grow back over it, so a search gains little there.
    pub(super) run_depth: usize,
    /// A match at least this long is taken without a look at the next position.
    pub(super) lazy_below: usize,
    /// For every 128 literals in a row, this many more positions are passed over between two that are tried.
    pub(super) haste: usize,
    /// Of a longer match only this many positions, at its end, are entered in the tables.
    pub(super) entered: usize,
    /// The symbols in a chunk, which is how finely blocks can be cut.
    pub(super) chunk: usize,
}

const fn search(
    chained_bytes: u32,
    [depth, run_depth]: [usize; 2],
    lazy_below: usize,
    haste: usize,
    entered: usize,
    chunk: usize,
) -> Search {
    Search { chained_bytes, depth, run_depth, lazy_below, haste, entered, chunk }
}

/// One for each effort from 1 to 6. The columns are the fields of [`Search`], in order.
static SEARCHES: [Search; 6] = [
    search(8, [0, 0], 0, 64, 1, 16384),
    search(8, [1, 0], 0, 8, 4, 6144),
    search(8, [4, 1], 16, 4, 8, 4096),
    search(8, [16, 2], 32, 3, 16, 4096),
    search(7, [32, 8], 64, 2, 32, 3072),
    search(6, [64, 32], 258, 1, 64, 3072),
];

impl Search {
    /// For measuring. Its key is short and its search deep, so that it sees the matches which the optimal parse
    /// will find.
    pub(super) fn trial() -> Self {
        search(4, [16, 8], 64, 2, 128, 4096)
    }

    /// For measuring what the lazy parser will make of some data.
    pub(super) fn lazy_trial() -> Self {
        search(6, [4, 0], 0, 2, 8, 4096)
    }

    /// With none, the data is stored. From effort 7 on, the search only gives the first prices.
    pub(super) fn of(effort: Effort) -> Option<Self> {
        match usize::from(effort.level()) {
            0 => None,
            level @ 1..=6 => Some(SEARCHES[level - 1]),
            _ => Some(SEARCHES[2]),
        }
    }
}
