//! Puts strides, framings, formats and padding together into layouts, and ranks them.
//!
//! Every piece of evidence is a cost in bits: roughly, minus the logarithm of how likely it makes the
//! layout. So the pieces add up, and a difference of one bit is odds of about two to one. The weights are
//! our choices, made with the benchmark.

use std::collections::HashMap;

use super::code_length::bits_per_byte;
use super::columns::Rows;
use super::frames::Repeats;
use super::framing::{self, Framing};
use super::header;
use super::levels;
use super::models::{MODELS, Model, Planes, Twin};
use super::mosaic;
use super::patches::{busy_places, choose, corners, even_places, is_mostly_flat};
use super::sample::{Sample, median};
use super::stride::{self, Stride};
use crate::base::stop::Stop;
use crate::deflate::compress::histogram::log2;

/// The cost of a code that is twice as long.
const CODE_WEIGHT: f32 = 100.0;
/// The cost of a further bit for each byte. In a grainy photo that is a small share of the code, and yet it tells.
const BIT_WEIGHT: f32 = 40.0;
/// Added to the bits for each byte, since halving next to nothing proves little.
const CODE_FLOOR: f32 = 0.3;
/// The cost of a stride at which rows do not correlate at all, beside the best one.
const CORRELATION_WEIGHT: f32 = 10.0;
/// The gain from left and right edges that have nothing in common.
const SEAM_WEIGHT: f32 = 8.0;
/// The gain from a header in which the width and the height can be read.
const STATED_SIZE_GAIN: f32 = 12.0;

/// Unless the row above shortens the code by this share, the bytes have no rows.
const MIN_SAVING: f32 = 0.01;
/// Or unless the few edges of a drawing go on in the next row as well as this.
const MIN_CORRELATION: f32 = 0.3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub(super) model: &'static Model,
    /// The model's format, or a twin that suits the samples better.
    pub(super) name: &'static str,
    pub(super) framing: Framing,
    /// The bytes of a row that are pixels.
    pub(super) row_len: u64,
    /// All the evidence against it.
    pub(super) cost: f32,
}

impl Layout {
    pub(super) fn width(&self) -> u64 {
        self.row_len / self.model.first.len * self.model.first.pixels
    }
}

/// Every layout that is worth a thought, the likeliest first. There are none if the bytes are no picture.
pub(super) fn rank(sample: &Sample, stop: &Stop) -> Vec<Layout> {
    let busy = busy_places(sample);
    let pixel_step = stride::pixel_step(sample, &busy);
    let strides = stride::candidates(sample, &busy, pixel_step, stop);
    let corners = corners(sample, &busy, strides.iter().map(|stride| stride.len));
    // Every layout is tried on the same bytes, or their codes could not be compared.
    let mut patches: Vec<u64> = even_places(sample, 48).collect();
    patches.extend(choose(sample, &busy, 120));
    patches.extend(choose(sample, &corners, 120));
    patches.sort_unstable();
    patches.dedup();

    let mut search = Search {
        sample,
        patches,
        strides: &strides,
        pixel_step,
        code_costs: HashMap::new(),
        layouts: Vec::new(),
    };
    for stride in &strides {
        let repeats = Repeats::new(sample, stride.len, pixel_step, &corners);
        for planes in Planes::ALL.into_iter().filter(|&planes| stride.suits(planes)) {
            if stop.is_abandoned() {
                return Vec::new();
            }
            for (framing, cost) in framing::candidates(sample, planes, stride.len, &repeats) {
                search.try_formats(framing, cost + CORRELATION_WEIGHT * (1.0 - stride.strength));
            }
        }
    }
    let mut layouts = search.layouts;
    layouts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    // The row above saves little in a drawing that is nearly all flat, and yet it is a picture.
    let is_drawing =
        is_mostly_flat(sample) && strides.iter().any(|stride| stride.correlation > MIN_CORRELATION);
    if !is_drawing
        && layouts
            .first()
            .is_some_and(|best| saving(sample, &choose(sample, &busy, 480), best) < MIN_SAVING)
    {
        layouts.clear();
    }
    layouts
}

struct Search<'a> {
    sample: &'a Sample,
    patches: Vec<u64>,
    strides: &'a [Stride],
    pixel_step: u64,
    /// Coding is the slow part, and many framings give a model the same neighbours.
    code_costs: HashMap<(usize, Framing), f32>,
    layouts: Vec<Layout>,
}

impl Search<'_> {
    /// Adds the layouts that have this framing, in every format, with and without padding.
    fn try_formats(&mut self, framing: Framing, framing_cost: f32) {
        let (sample, stride) = (self.sample, framing.stride);
        let rows = Rows::new(sample, &framing);
        let (padding, seam) = (rows.padding(), rows.seam(self.pixel_step));
        let cost = framing_cost - SEAM_WEIGHT * seam.sqrt();
        // The last row may lack its padding, and nothing else.
        let missing = framing.end().saturating_sub(sample.dump_len);
        for (index, model) in
            MODELS.iter().enumerate().filter(|(_, model)| model.planes == framing.planes)
        {
            let group = model.first.len;
            let whole = stride.is_multiple_of(group).then_some((stride, 0.0));
            let padded = padding
                .map(|padding| ((stride - padding.len).next_multiple_of(group), padding.cost));
            let widths = whole.into_iter().chain(padded.filter(|&(row_len, _)| row_len < stride));
            for (row_len, padding_cost) in
                widths.filter(|(row_len, _)| [0, stride - row_len].contains(&missing))
            {
                let Some(name) = self.name(model, &framing, row_len) else { continue };
                let mut layout =
                    Layout { model, name, framing, row_len, cost: cost + padding_cost };
                layout.cost += model.rarity + shape_cost(&layout);
                layout.cost += levels::cost(sample, model, &framing, row_len);
                layout.cost += self.code_cost(index, framing);
                if header::states(
                    sample,
                    framing.offset % stride,
                    &[layout.width(), framing.height],
                ) {
                    layout.cost -= STATED_SIZE_GAIN;
                }
                self.layouts.push(layout);
            }
        }
    }

    /// Which of the formats that share a model it is. `None` if the samples rule them all out.
    fn name(&self, model: &Model, framing: &Framing, row_len: u64) -> Option<&'static str> {
        let Self { sample, patches, .. } = self;
        let is_twin = match model.twin {
            Twin::None => false,
            Twin::WithAlpha(_) => levels::has_alpha(sample, model, framing, row_len),
            Twin::GreenFirst(_) => {
                mosaic::starts_with_green(sample, patches, model.first, framing)?
            }
        };
        Some(match model.twin {
            Twin::WithAlpha(twin) | Twin::GreenFirst(twin) if is_twin => twin,
            _ => model.name,
        })
    }

    fn code_cost(&mut self, index: usize, mut framing: Framing) -> f32 {
        let model = &MODELS[index];
        if model.planes == Planes::Packed {
            // Tiny frames can pass for the rows of one picture, which then gains from what they share. A
            // coder of video would gain as much, so both are coded alike and their shapes decide.
            if self.strides.iter().any(|stride| stride.len == framing.frame_len()) {
                framing.stride = framing.frame_len();
            }
            let offset = framing.offset % model.first.len;
            let offset = if framing.stride.is_multiple_of(model.first.len) {
                offset
            } else {
                framing.offset
            };
            framing = Framing {
                offset,
                height: self.sample.dump_len / framing.stride + 1,
                frames: 1,
                ..framing
            };
        }
        let Self { sample, patches, .. } = self;
        *self.code_costs.entry((index, framing)).or_insert_with(|| {
            let mut bits = bits_per_byte(sample, patches, model, &framing, 0);
            if model.may_be_dithered() {
                // Every second row is dithered alike, which must not make two rows pass for one.
                let one_row = framing.stride / model.first.len;
                bits = bits.min(bits_per_byte(sample, patches, model, &framing, one_row));
            }
            CODE_WEIGHT * log2(bits + CODE_FLOOR)
                + BIT_WEIGHT * bits
                + levels::step_cost(sample, patches, model, &framing)
        })
    }
}

/// Few pictures are more than twice as long one way as the other, and few videos are tiny.
fn shape_cost(layout: &Layout) -> f32 {
    let Framing { height, frames, .. } = layout.framing;
    let [width, height, frames] = [layout.width(), height, frames].map(|size| log2(size as f32));
    let beyond = |value: f32, limit: f32| (value - limit).max(0.0);
    let octaves = (width - height - 0.3).abs();
    let smallness = if layout.framing.frames > 1 { beyond(13.0, width + height) } else { 0.0 };
    3.0 * beyond(octaves, 1.0) + 6.0 * beyond(octaves, 4.0) + 5.0 * smallness + 0.5 * frames
}

/// The share of the code that is saved by having the right row above, and not one that is out of line.
fn saving(sample: &Sample, patches: &[u64], layout: &Layout) -> f32 {
    let bits = |part, shear| bits_per_byte(sample, part, layout.model, &layout.framing, shear);
    let out_of_line = (layout.row_len / layout.model.first.len / 3).max(1);
    // A program has a table or two with rows, but a picture has them all the way down.
    let parts = patches.chunks(patches.len().div_ceil(5).max(1));
    median(parts.map(|part| 1.0 - bits(part, 0) / bits(part, out_of_line))).unwrap_or(0.0)
}
