//! Chooses the short runs of bytes on which layouts are tried.
//!
//! Most of a screenshot is flat, and flat bytes fit every layout. So patches are taken where something
//! happens, and from every part of the sample, so that a quiet chroma plane is heard too.

use super::sample::{Sample, is_noise, mean, spread};

/// A whole number of pixels in every format, so that a flat colour repeats after half of it.
pub(super) const PATCH_LEN: u64 = 48;

/// How many places are examined, at most.
const PLACES: u64 = 1 << 16;

/// The parts of the sample that each give an equal share of the patches.
const STRATA: u64 = 12;

pub(super) fn is_flat(patch: &[u8]) -> bool {
    let (first, second) = patch.split_at(patch.len() / 2);
    first == second
}

pub(super) fn is_mostly_flat(sample: &Sample) -> bool {
    let patches = even_places(sample, 1000).filter_map(|at| sample.get(at, PATCH_LEN));
    mean(patches.map(|patch| f32::from(is_flat(patch)))) > Some(0.8)
}

/// The places where the bytes change along the row, without being noise.
pub(super) fn busy_places(sample: &Sample) -> Vec<u64> {
    let is_busy = |patch: &[u8]| !is_flat(patch) && !is_noise(patch);
    let places = even_places(sample, PLACES);
    places.filter(|&at| sample.get(at, PATCH_LEN).is_some_and(is_busy)).collect()
}

/// At most `count` places, whatever is there.
pub(super) fn even_places(sample: &Sample, count: u64) -> impl Iterator<Item = u64> {
    // Places overlap by half, so that an edge anywhere shows in one of them.
    let (start, step) = (sample.start, PATCH_LEN / 2);
    let total = (sample.bytes.len() as u64 / step).saturating_sub(1);
    spread(total, count).map(move |index| start + index * step)
}

/// Those of the `places` that also differ from the row above at all the `strides`: corners and texture, not ruled lines.
pub(super) fn corners(
    sample: &Sample,
    places: &[u64],
    strides: impl Iterator<Item = u64> + Clone,
) -> Vec<u64> {
    let differs = |&at: &u64| {
        strides.clone().all(|stride| sample.distance_back(at, PATCH_LEN, stride) > Some(0.0))
    };
    places.iter().copied().filter(differs).collect()
}

/// About `count` of the ascending `places`, shared out among the parts of the sample that have any.
pub(super) fn choose(sample: &Sample, places: &[u64], count: u64) -> Vec<u64> {
    let stratum = |at: u64| (at - sample.start) * STRATA / sample.bytes.len() as u64;
    let strata: Vec<_> = places.chunk_by(|&a, &b| stratum(a) == stratum(b)).collect();
    let share = count.div_ceil(strata.len().max(1) as u64);
    let chosen = strata.iter().flat_map(|places| {
        spread(places.len() as u64, share).map(move |index| places[index as usize])
    });
    chosen.collect()
}
