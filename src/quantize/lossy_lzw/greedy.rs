//! The greedy parse, in one pass: a string goes on for as long as one of its children is close enough to the next
//! pixel, and then the next one starts with the nearest entry.
//!
//! Errors are diffused only downwards here. No pixel's aim then waits for its neighbour's choice, so a whole row of
//! aims is worked out in vectors, and all that is left for each pixel is one step in the table.

use std::hint::select_unpredictable;
use std::ops::Range;

use fearless_simd::{i16x16, prelude::*};

use super::table::{NONE, Table};
use crate::quantize::band::{Band, FLAT_WEIGHT, FULL_WEIGHT, Skip};
use crate::quantize::color::Color;
use crate::quantize::nearest::Probe;
use crate::quantize::remap_palette::RemapPalette;
use crate::quantize::target::Target;
use crate::quantize::tuning::Tuning;

/// Our choice of the distortion that a pixel may add to keep a string going, as a multiple of lambda.
const TOLERANCE: f32 = 0.35;
/// Our choice of the share of that which it may add to start with the transparent index, whose strings are the longest.
const SKIP_BIAS: f32 = 0.7;
/// Our choice of how many tolerances away the entry that starts a string may be, without a search of the whole palette.
const NEAR_ENOUGH: f32 = 4.0;
/// Our choice of the share of an error that is handed on.
const DIFFUSED: f32 = 0.78;

/// The pixels of a row, as the parse sees them.
struct Row {
    aims: Vec<Color>,
    /// The squared distance to what is on screen, as two parts to be added.
    apart: Vec<[i32; 2]>,
    /// By how much, as a squared distance, a choice may be worse than the best.
    tolerances: Vec<f32>,
    /// The errors of the row above, with one more at either end.
    errors: Vec<Color>,
}

impl Row {
    fn new(width: usize) -> Self {
        let colors = |len| vec![Color::default(); len];
        Self {
            aims: colors(width),
            apart: vec![[0; 2]; width],
            tolerances: vec![0.0; width],
            errors: colors(width + 2),
        }
    }

    /// Adds to each colour in `span` the errors of the three pixels above it, in the shares 1, 2 and 1.
    #[inline(always)]
    fn diffuse(&mut self, band: &Band, span: Range<usize>, most_error: i16, strength: f32) {
        let (aims, colors) =
            (self.aims[span.clone()].as_flattened_mut(), band.colors[span.clone()].as_flattened());
        let len = aims.len();
        let (colors, errors) =
            (&colors[..len], &self.errors[span.start..].as_flattened()[..len + 8]);
        let share = (strength * DIFFUSED * 32.0) as i16;
        for at in 0..len {
            let sum = (errors[at] + 2 * errors[at + 4] + errors[at + 8])
                .min(4 * most_error)
                .max(-4 * most_error);
            aims[at] = colors[at] + ((sum * share + 64) >> 7);
        }
    }

    /// A flat pixel takes on no error.
    #[inline(always)]
    fn spare_flats(&mut self, band: &Band, span: Range<usize>) {
        for x in span.filter(|&x| band.flats[x]) {
            self.aims[x] = band.colors[x];
        }
    }

    #[inline(always)]
    fn compare<S: Simd>(&mut self, simd: S, band: &Band, span: Range<usize>, tolerance: f32) {
        let (aims, shown) =
            (self.aims[span.clone()].as_flattened(), band.shown[span.clone()].as_flattened());
        let apart = self.apart[span.clone()].as_flattened_mut();
        let fours = aims.as_chunks().0.iter().zip(shown.as_chunks().0);
        for ((aims, shown), apart) in fours.zip(apart.as_chunks_mut().0) {
            let difference =
                i16x16::load_array_ref(simd, aims) - i16x16::load_array_ref(simd, shown);
            difference.pairwise_dot_product(difference).store_array(apart);
        }
        for part in apart.len() / 8 * 8..apart.len() {
            let square = |at: usize| i32::from(aims[at] - shown[at]).pow(2);
            apart[part] = square(2 * part) + square(2 * part + 1);
        }
        let maps = band.weights[span.clone()].iter().zip(&band.flats[span.clone()]);
        for (out, (&weight, &is_flat)) in self.tolerances[span].iter_mut().zip(maps) {
            *out = tolerance / (f32::from(weight) * if is_flat { FLAT_WEIGHT } else { 1.0 });
        }
    }

    /// Takes the errors that drawing the row with `indices` leaves.
    #[inline(always)]
    fn measure(&mut self, band: &Band, span: Range<usize>, indices: &[u8], palette: &RemapPalette) {
        self.errors.fill(Color::default());
        let (drawn, aims) =
            (&mut self.errors[span.start + 1..span.end + 1], &self.aims[span.clone()]);
        let (shown, flats) = (&band.shown[span.clone()], &band.flats[span.clone()]);
        for (x, &index) in indices[span].iter().enumerate() {
            let entry = &palette.colors[usize::from(index)];
            let color = select_unpredictable(Some(index) == palette.transparent, &shown[x], entry);
            drawn[x] = *select_unpredictable(flats[x], &aims[x], color);
        }
        for (error, &aim) in drawn.as_flattened_mut().iter_mut().zip(aims.as_flattened()) {
            *error = aim - *error;
        }
    }
}

struct Parse<'a> {
    table: Table<'a>,
    /// The string so far, unless no pixel has been drawn.
    code: Option<u16>,
    codes: Vec<u16>,
    stretches: Vec<Vec<u16>>,
}

impl Parse<'_> {
    /// Ends the string so far, and starts one with `index`.
    #[inline(always)]
    fn restart(&mut self, index: u8) {
        let Some(code) = self.code.replace(index.into()) else { return };
        self.codes.push(code);
        if self.table.is_full() {
            self.table.clear();
            self.stretches.push(std::mem::take(&mut self.codes));
        } else {
            self.table.learn(code, index);
        }
    }

    /// Draws so many pixels that must be skipped.
    #[inline(always)]
    fn skip(&mut self, mut count: usize, transparent: u8) {
        while count > 0 {
            if let Some(code) = self.code {
                let (longer, followed) = self.table.follow_transparent(code, count);
                (self.code, count) = (Some(longer), count - followed);
            }
            if count > 0 {
                self.restart(transparent);
                count -= 1;
            }
        }
    }

    /// Draws a pixel that need not be skipped, and gives its index.
    #[inline(always)]
    fn draw<S: Simd>(
        &mut self,
        simd: S,
        palette: &RemapPalette,
        aim: Color,
        skipped: f32,
        tolerance: f32,
    ) -> u8 {
        let (transparent, mut child, mut distance) =
            (palette.transparent.unwrap_or(0), NONE, f32::MAX);
        if let Some(code) = self.code {
            let transparent_child = self.table.transparent_child(code);
            if transparent_child != NONE {
                if skipped <= tolerance {
                    self.code = Some(transparent_child);
                    return transparent;
                }
                (child, distance) = (transparent_child, skipped);
            }
            self.table.measure_children(
                simd,
                code,
                Probe::of(simd, aim),
                #[inline(always)]
                |distances, codes| {
                    let nearest = distances.least();
                    let is_nearer = nearest.distance() < distance;
                    child = select_unpredictable(
                        is_nearer,
                        codes[usize::from(nearest.index()) % 8],
                        child,
                    );
                    distance = if is_nearer { nearest.distance() } else { distance };
                },
            );
        }
        if child == NONE || distance > tolerance {
            let (mut first, mut least) = (transparent, skipped);
            if skipped > SKIP_BIAS * tolerance {
                let nearest = palette.nearest.find_roughly(simd, aim, NEAR_ENOUGH * tolerance);
                least = least.min(nearest.distance());
                first = if skipped > least + SKIP_BIAS * tolerance {
                    nearest.index()
                } else {
                    transparent
                };
            }
            // Where no index does much better, nothing is gained by ending the string.
            if child == NONE || distance > least + tolerance {
                self.restart(first);
                return first;
            }
        }
        self.code = Some(child);
        self.table.symbol(child)
    }
}

/// Remaps `rows` of `target`. Returns the indices, and the codes in stretches that each follow a clear code.
#[inline(always)]
pub(in crate::quantize) fn remap<S: Simd>(
    simd: S,
    target: &Target<'_>,
    rows: Range<u32>,
    palette: &RemapPalette,
    min_code_size: u8,
    tuning: &Tuning,
) -> (Vec<u8>, Vec<Vec<u16>>) {
    let (width, transparent) = (target.width(), palette.transparent.unwrap_or(0));
    let (mut band, mut indices) = (Band::default(), vec![transparent; width * rows.len()]);
    let mut row = Row::new(width);
    let table = Table::new(palette, min_code_size);
    let mut parse = Parse { table, code: None, codes: Vec::new(), stretches: Vec::new() };
    let most_error = palette.most_error().min(250.0) as i16;
    for (y, indices) in rows.zip(indices.chunks_exact_mut(width)) {
        let span = if palette.transparent.is_some() { target.span(y) } else { 0..width };
        if span.is_empty() {
            parse.skip(width, transparent);
            row.errors.fill(Color::default());
            continue;
        }
        band.load(target, y..y + 1, palette.transparent.is_some(), tuning);
        row.diffuse(&band, span.clone(), most_error, tuning.strength);
        if band.is_drawing {
            band.settle_flats(simd, palette, tuning);
            row.spare_flats(&band, span.clone());
        }
        row.compare(simd, &band, span.clone(), FULL_WEIGHT * tuning.lambda * TOLERANCE);
        let mut x = 0;
        while x < width {
            if band.skips[x] == Skip::Must {
                let count = Skip::run_len(&band.skips[x..]);
                parse.skip(count, transparent);
                x += count;
                continue;
            }
            let [first, second] = row.apart[x];
            let skipped =
                if band.skips[x] == Skip::May { (first + second) as f32 } else { f32::MAX };
            indices[x] = parse.draw(simd, palette, row.aims[x], skipped, row.tolerances[x]);
            x += 1;
        }
        row.measure(&band, span, indices, palette);
    }
    parse.codes.extend(parse.code);
    parse.stretches.push(parse.codes);
    (indices, parse.stretches)
}
