//! Indexes a frame's rectangle, and chooses which of its unchanged pixels to leave transparent.

use crate::animation::delay::Delay;
use crate::lzw::encoder::{Encoder, run_len};
use crate::lzw::search::bits_of_stream;
use crate::optimize::planner::Painter;
use crate::pixel::view::ImageView;
use crate::quantize::exact::Colors;

/// A frame's pixels as indices into colours of its own.
pub(super) struct Indexed {
    /// First come those of the changed pixels, which the frame must have. Transparency's index follows
    /// them, if there is room for it; and then the colours that only unchanged pixels have, if all fit.
    pub(super) colors: Vec<[u8; 4]>,
    pub(super) needed: usize,
    /// Each pixel's own colour if that is among them, and otherwise transparent.
    pub(super) own: Vec<u8>,
    /// Each pixel's own colour if it has changed, and otherwise transparent if that can be.
    pub(super) sparse: Vec<u8>,
}

impl Indexed {
    /// The index that means transparent. With 256 colours needed there is none, and this is never used.
    pub(super) fn blank(&self) -> u8 {
        self.needed as u8
    }

    /// As `own`, with only the colours that are needed.
    pub(super) fn solid(&self) -> Vec<u8> {
        self.own.iter().map(|&index| usize::from(index).min(self.needed) as u8).collect()
    }

    /// A stretch of unchanged pixels of one colour keeps it, as it may lengthen a run on either side.
    /// One of several colours is simpler as transparent.
    pub(super) fn mixed(&self) -> Vec<u8> {
        let (mut mixed, blank, mut at) = (self.sparse.clone(), self.blank(), 0);
        while let Some(changed) = self.sparse[at..].iter().position(|&index| index == blank) {
            at += changed;
            let len = run_len(&self.sparse[at..], usize::MAX);
            if self.own[at] < blank && run_len(&self.own[at..], len) == len {
                mixed[at..at + len].fill(self.own[at]);
            }
            at += len;
        }
        mixed
    }

    /// The share of the pixels that have changed.
    pub(super) fn density(&self) -> f32 {
        let blank = self.blank();
        let changed = self.sparse.chunks(255).map(|piece| {
            usize::from(piece.iter().map(|&index| u8::from(index != blank)).sum::<u8>())
        });
        changed.sum::<usize>() as f32 / self.sparse.len() as f32
    }

    pub(super) fn has_choices(&self) -> bool {
        self.own != self.sparse
    }
}

/// The minimum code size for so many different indices.
pub(super) fn code_size(indices: usize) -> u8 {
    indices.clamp(4, 256).next_power_of_two().ilog2() as u8
}

pub(super) struct Indexer<'a> {
    encoder: &'a mut Encoder,
}

impl<'a> Indexer<'a> {
    pub(super) fn new(encoder: &'a mut Encoder) -> Self {
        Self { encoder }
    }
}

fn pixels(row: &[u8]) -> &[[u8; 4]] {
    row.as_chunks().0
}

/// Our choice of how many pixels to pass over at once where nothing happens.
const SPAN: usize = 16;

/// With no early exit, this runs on vectors.
#[inline(always)]
fn differ(a: &[[u8; 4]], b: &[[u8; 4]]) -> bool {
    a.iter().zip(b).fold(0, |any, (&a, &b)| any | (u32::from_ne_bytes(a) ^ u32::from_ne_bytes(b)))
        != 0
}

impl Painter for Indexer<'_> {
    type Painted = Indexed;
    const CAN_ERASE: bool = false;

    fn paint(&mut self, under: ImageView<'_>, target: ImageView<'_>) -> Option<Indexed> {
        const BLANK: [u8; 4] = [0; 4];
        let (mut colors, rows) =
            (Colors::new(), || under.rows().map(pixels).zip(target.rows().map(pixels)));
        for (old, new) in rows().filter(|(old, new)| old != new) {
            for (old, new) in
                old.chunks(SPAN).zip(new.chunks(SPAN)).filter(|(old, new)| differ(old, new))
            {
                for (_, &color) in old.iter().zip(new).filter(|(old, new)| old != new) {
                    colors.index_or_add(color)?;
                }
            }
        }
        let needed = colors.list().len();
        let blank = colors.index_or_add(BLANK);
        let (mut own, mut sparse) =
            (vec![0; target.bounds().area()], vec![0; target.bounds().area()]);
        let (mut has_all, width) = (true, target.width() as usize);
        for ((old, new), (own, sparse)) in
            rows().zip(own.chunks_exact_mut(width).zip(sparse.chunks_exact_mut(width)))
        {
            for (span, own) in new.chunks(SPAN).zip(own.chunks_mut(SPAN)) {
                let mut index_of = |color| {
                    colors.index_or_add(color).or_else(|| {
                        has_all = false;
                        blank
                    })
                };
                if differ(span, &[span[0]; SPAN]) {
                    span.iter()
                        .zip(own)
                        .try_for_each(|(&color, own)| index_of(color).map(|index| *own = index))?;
                } else {
                    own.fill(index_of(span[0])?);
                }
            }
            for ((sparse, &own), (old, new)) in
                sparse.iter_mut().zip(&*own).zip(old.iter().zip(new))
            {
                *sparse = if u32::from_ne_bytes(*old) == u32::from_ne_bytes(*new) {
                    blank.unwrap_or(own)
                } else {
                    own
                };
            }
        }
        let mut indexed = Indexed { colors: colors.list().into(), needed, own, sparse };
        if !has_all {
            indexed.own = indexed.solid();
        }
        Some(indexed)
    }

    fn bits(&mut self, indexed: &Indexed) -> u64 {
        let size = code_size(indexed.needed + 1);
        bits_of_stream(self.encoder.count_codes(&indexed.mixed(), size), size)
    }

    fn can_store(delay: Delay) -> bool {
        delay.as_duration().as_millis() <= 10 * u128::from(u16::MAX)
    }
}
