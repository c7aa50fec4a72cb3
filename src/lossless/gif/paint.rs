//! Indexes a frame's rectangle, and chooses which of its unchanged pixels to leave transparent.

use crate::animation::delay::Delay;
use crate::animation::readers::Rules;
use crate::animation::stored::Blend;
use crate::base::cpu::{Cpu, with_simd};
use crate::lossless::planner::Painter;
use crate::lzw::encoder::{Encoder, run_len};
use crate::lzw::search::bits_of_stream;
use crate::pixel::view::ImageView;
use crate::quantize::exact::Colors;

/// A frame's pixels as indices into colours of its own.
pub(super) struct Indexed {
    /// First come those of the changed pixels, which the frame must have. Transparency's index follows
    /// them, if there is room for it; and then the colours that only unchanged pixels have, if all fit.
    pub(super) colors: Vec<[u8; 4]>,
    needed: usize,
    /// Each pixel's own colour if it has changed, and otherwise transparent if that can be.
    pub(super) sparse: Vec<u8>,
    /// If there is a choice: each pixel's own colour if that is among them, and otherwise transparent.
    own: Option<Vec<u8>>,
}

impl Indexed {
    /// The other ways to paint it, if there are any: with `own` colours, and mixed.
    ///
    /// In the mix, a stretch of unchanged pixels of one colour keeps it, as it may lengthen a run on either
    /// side. One of several colours is simpler as transparent.
    pub(super) fn choices(&self) -> Option<(&[u8], Vec<u8>)> {
        let (own, mut mixed, blank, mut at) =
            (self.own.as_ref()?, self.sparse.clone(), self.needed as u8, 0);
        while let Some(changed) = self.sparse[at..].iter().position(|&index| index == blank) {
            at += changed;
            let len = run_len(&self.sparse[at..], usize::MAX);
            if own[at] < blank && run_len(&own[at..], len) == len {
                mixed[at..at + len].fill(own[at]);
            }
            at += len;
        }
        Some((own, mixed))
    }
}

/// The minimum code size for so many different indices.
pub(super) fn code_size(indices: usize) -> u8 {
    indices.clamp(4, 256).next_power_of_two().ilog2() as u8
}

pub(super) struct Indexer<'a> {
    encoder: &'a mut Encoder,
    is_thorough: bool,
}

impl<'a> Indexer<'a> {
    pub(super) fn new(encoder: &'a mut Encoder, is_thorough: bool) -> Self {
        Self { encoder, is_thorough }
    }
}

#[inline(always)]
fn pixels(row: &[u8]) -> &[[u8; 4]] {
    row.as_chunks().0
}

/// Our choice of how many pixels to pass over at once where nothing happens.
const SPAN: usize = 16;

/// With no early exit, this runs on vectors.
#[inline(always)]
fn differ(a: &[[u8; 4]; SPAN], b: &[[u8; 4]; SPAN]) -> bool {
    let mut any = 0;
    for lane in 0..SPAN {
        any |= u32::from_ne_bytes(a[lane]) ^ u32::from_ne_bytes(b[lane]);
    }
    any != 0
}

/// Calls `visit` with the place and colour of each pixel that has changed, until it gives `None`.
#[inline(always)]
fn each_change(
    under: ImageView<'_>,
    target: ImageView<'_>,
    mut visit: impl FnMut(usize, [u8; 4]) -> Option<()>,
) -> Option<()> {
    for y in 0..target.height() {
        let (old, new) = (pixels(under.row(y)), pixels(target.row(y)));
        let ((old_spans, old_rest), (new_spans, new_rest)) = (old.as_chunks(), new.as_chunks());
        let mut at = y as usize * new.len();
        for (old, new) in old_spans.iter().zip(new_spans) {
            if differ(old, new) {
                for lane in (0..SPAN).filter(|&lane| old[lane] != new[lane]) {
                    visit(at + lane, new[lane])?;
                }
            }
            at += SPAN;
        }
        for (lane, (_, &color)) in
            old_rest.iter().zip(new_rest).enumerate().filter(|(_, (old, new))| old != new)
        {
            visit(at + lane, color)?;
        }
    }
    Some(())
}

/// Unless it `is_thorough`, a frame of which under half has changed is given no choices.
#[inline(always)]
fn index(under: ImageView<'_>, target: ImageView<'_>, is_thorough: bool) -> Option<Indexed> {
    // Transparency's index is not known until all the changes have been seen, so it starts as 0 and they from 1.
    let (mut colors, mut sparse, mut changes) =
        (Colors::new(), vec![0u8; target.bounds().area()], 0);
    each_change(
        under,
        target,
        #[inline(always)]
        |at, color| {
            (sparse[at], changes) = (colors.index_or_add(color)?.wrapping_add(1), changes + 1);
            Some(())
        },
    )?;
    let (needed, blank) = (colors.list().len(), colors.index_or_add([0; 4]));
    sparse
        .iter_mut()
        .for_each(|index| *index = index.wrapping_sub(1).min(blank.unwrap_or(u8::MAX)));
    let mut indexed = Indexed { colors: Vec::new(), needed, own: None, sparse };
    if changes < indexed.sparse.len()
        && (is_thorough || blank.is_none() || 2 * changes >= indexed.sparse.len())
    {
        let (mut own, mut has_all) = (vec![0; indexed.sparse.len()], true);
        for (y, own) in (0..).zip(own.chunks_exact_mut(target.width() as usize)) {
            let mut index_of = |color: [u8; 4]| {
                let index = colors.index_or_add(color);
                has_all &= index.is_some();
                index.or(blank)
            };
            let (spans, rest) = pixels(target.row(y)).as_chunks();
            let (own_spans, own_rest) = own.as_chunks_mut::<SPAN>();
            for (own, span) in own_spans.iter_mut().zip(spans) {
                if differ(span, &[span[0]; SPAN]) {
                    for lane in 0..SPAN {
                        own[lane] = index_of(span[lane])?;
                    }
                } else {
                    *own = [index_of(span[0])?; SPAN];
                }
            }
            for (own, &color) in own_rest.iter_mut().zip(rest) {
                *own = index_of(color)?;
            }
        }
        match blank {
            None => indexed.sparse = own,
            Some(_) if has_all => indexed.own = Some(own),
            Some(blank) => {
                indexed.own = Some(own.into_iter().map(|index| index.min(blank)).collect())
            }
        }
    }
    indexed.colors = colors.list().into();
    Some(indexed)
}

impl Painter for Indexer<'_> {
    type Painted = Indexed;

    fn rules(&self) -> Rules {
        Rules::GIF
    }

    fn blend(_: &Indexed) -> Blend {
        Blend::Over
    }

    fn paint(&mut self, under: ImageView<'_>, target: ImageView<'_>) -> Option<Indexed> {
        with_simd!(Cpu::best(), _ => index(under, target, self.is_thorough))
    }

    fn bits(&mut self, indexed: &Indexed) -> u64 {
        let size = code_size(indexed.needed + 1);
        bits_of_stream(self.encoder.count_codes(&indexed.sparse, size), size)
    }

    fn memory(indexed: &Indexed) -> u64 {
        // Its colours are listed again when the tables are settled.
        let own_len = indexed.own.as_ref().map_or(0, Vec::len);
        (indexed.sparse.len() + own_len + 12 * indexed.colors.len()) as u64
    }

    fn can_store(delay: Delay) -> bool {
        delay.as_duration().as_millis() <= 10 * u128::from(u16::MAX)
    }
}
