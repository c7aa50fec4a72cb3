//! A histogram of a clip's colours, by their time on screen and by how often they are drawn.

use foldhash::HashMap;

use crate::animation::source::Source;
use crate::base::control::{Control, Stage};
use crate::base::error::Result;
use crate::base::limits::{Limits, area};
use crate::edit::screen::{Change, Color, Screen, TRANSPARENT};

/// Our choice of how many colours are told apart. Beyond it, their lowest bits are ignored.
const MOST_BINS: usize = 4096;

/// The colours that are alike in all the bits that count.
#[derive(Clone, Copy, Default)]
pub(super) struct Bin {
    /// The commonest, if one has a majority, by Boyer and Moore's vote.
    pub(super) color: Color,
    votes: u64,
    /// The milliseconds that its pixels were shown, less the times at which those still on screen appeared.
    pub(super) time: i128,
    on_screen: i64,
    /// How many runs of it are drawn. LZW pays by the run more than by the pixel.
    pub(super) runs: u64,
}

impl Bin {
    fn vote(&mut self, color: Color, votes: u64) {
        if color == self.color {
            self.votes += votes;
        } else {
            self.color = if votes > self.votes { color } else { self.color };
            self.votes = self.votes.abs_diff(votes);
        }
    }
}

/// Which bits of a colour count.
#[derive(Clone, Copy)]
pub(super) struct Binning {
    ignored_bits: u8,
}

impl Binning {
    pub(super) fn key(self, color: Color) -> u32 {
        u32::from_le_bytes(color) & u32::from_le_bytes([u8::MAX << self.ignored_bits; 4])
    }

    /// Whether a bin has colours that can be told apart, as it does in a photograph.
    pub(super) fn is_coarse(self) -> bool {
        self.ignored_bits > 2
    }

    /// An opaque colour within the same bin. Where colours are very many, this spares working on each.
    pub(super) fn rounded(self, [red, green, blue, alpha]: Color) -> Color {
        let step = if self.is_coarse() { 4 } else { 1 };
        let [red, green, blue] = [red, green, blue].map(|level| level / step * step + step / 2);
        [red, green, blue, alpha]
    }
}

pub(crate) struct Usage {
    bins: HashMap<u32, Bin>,
    pub(super) binning: Binning,
    /// The milliseconds so far.
    now: i128,
    /// The last pixel that was drawn, as its colour and the place that would carry on its run.
    run: (Color, u32, u32),
    pub(super) has_transparency: bool,
    pub(super) frames: u64,
}

impl Usage {
    /// Reads all of `source`, whose pixels must be opaque or fully transparent.
    pub(crate) fn of(source: &mut dyn Source, limits: &Limits, control: &Control) -> Result<Self> {
        let header = source.header();
        let canvas = area(header.width, header.height, 1);
        limits
            .beside(source.memory())
            .check_memory(canvas.saturating_mul(4), "counting colours")?;
        let mut screen = Screen::new(header)?;
        let mut usage = Self {
            bins: HashMap::default(),
            binning: Binning { ignored_bits: 0 },
            now: 0,
            run: (TRANSPARENT, 0, 0),
            has_transparency: false,
            frames: 0,
        };
        while screen.advance(source, |change| usage.add(change))? {
            control.tell(source.progress(Stage::Reading));
            let transparent = usage.bins.get(&0).map_or(0, |bin| bin.on_screen);
            usage.has_transparency |= canvas as i64 + transparent > 0;
            usage.now += screen.delay.as_shown().as_duration().as_millis() as i128;
            usage.frames += 1;
        }
        usage.bins.remove(&0);
        Ok(usage)
    }

    fn add(&mut self, Change { x, y, old, new }: Change) {
        let gone = self.bins.entry(self.binning.key(old)).or_default();
        (gone.time, gone.on_screen) = (gone.time + self.now, gone.on_screen - 1);
        let come = self.bins.entry(self.binning.key(new)).or_default();
        (come.time, come.on_screen) = (come.time - self.now, come.on_screen + 1);
        come.vote(new, 1);
        come.runs += u64::from(self.run != (new, x, y));
        self.run = (new, x + 1, y);
        if self.bins.len() > MOST_BINS {
            self.coarsen();
        }
    }

    fn coarsen(&mut self) {
        self.binning.ignored_bits += 1;
        let mut fine: Vec<_> = self.bins.drain().collect();
        fine.sort_unstable_by_key(|&(key, _)| key);
        for (key, bin) in fine {
            let coarse = self.bins.entry(self.binning.key(key.to_le_bytes())).or_default();
            coarse.vote(bin.color, bin.votes + 1);
            coarse.time += bin.time;
            coarse.on_screen += bin.on_screen;
            coarse.runs += bin.runs;
        }
    }

    /// The bins of the opaque colours, in a fixed order, each with all of its time.
    pub(super) fn bins(&self) -> Vec<Bin> {
        let closed =
            |bin: &Bin| Bin { time: bin.time + i128::from(bin.on_screen) * self.now, ..*bin };
        let mut bins: Vec<_> = self.bins.values().map(closed).collect();
        bins.sort_unstable_by_key(|bin| bin.color);
        bins
    }

    /// Whether a palette of so many `entries` holds every colour, and transparency if that is ever shown.
    pub(crate) fn fits(&self, entries: usize) -> bool {
        self.binning.ignored_bits == 0
            && self.bins.len() + usize::from(self.has_transparency) <= entries
    }
}
