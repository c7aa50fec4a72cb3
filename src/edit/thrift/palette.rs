//! Chooses the palette with the least error for some weighted colours: greedily, and then by Lloyd's iteration.

use crate::edit::light::{Lab, Light};
use crate::edit::screen::Color;

/// Our choice of the distance at which an error counts double.
const GLARING: f32 = 100.0;
/// Our choice of how many candidates are tried for all the entries together.
const TRIALS: usize = 384;
const ROUNDS: usize = 3;

/// A colour, with its place in CIELAB.
#[derive(Clone, Copy)]
pub(super) struct Shade {
    pub(super) color: Color,
    lab: Lab,
}

impl Shade {
    pub(super) fn new(color: Color, light: &Light) -> Self {
        Self { color, lab: light.lab(color) }
    }

    #[inline]
    fn squared_distance(self, other: Self) -> f32 {
        let [l, a, b] = [0, 1, 2].map(|axis| self.lab[axis] - other.lab[axis]);
        l * l + a * a + b * b
    }

    /// What it costs to show one for the other. It grows faster than their distance, so that a small patch of a
    /// vivid colour counts for more than its area.
    #[inline]
    fn error(self, other: Self) -> f32 {
        let squared = self.squared_distance(other);
        squared.sqrt() + squared * (1.0 / GLARING)
    }

    /// The place of the nearest of `entries`, and its error, which is 0 if there are none.
    pub(super) fn nearest(self, entries: &[Self]) -> (usize, f32) {
        let (place, _) = least(entries.iter().map(|&entry| self.squared_distance(entry)));
        (place, entries.get(place).map_or(0.0, |&entry| self.error(entry)))
    }

    /// The place and the error of each of `entries` whose error is at most `most`.
    pub(super) fn within(self, entries: &[Self], most: f32) -> Vec<(usize, f32)> {
        let near = entries
            .iter()
            .enumerate()
            .filter(|(_, entry)| self.squared_distance(**entry) <= most * most);
        near.map(|(place, &entry)| (place, self.error(entry)))
            .filter(|&(_, error)| error <= most)
            .collect()
    }
}

/// The place of the first of the lowest `costs`, and that cost.
pub(super) fn least(costs: impl Iterator<Item = f32>) -> (usize, f32) {
    let mut best = (0, f32::INFINITY);
    for (place, cost) in costs.enumerate() {
        if cost < best.1 {
            best = (place, cost);
        }
    }
    best
}

/// One of the picture's colours.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub(super) shade: Shade,
    /// Its share of all that is shown, and of all the runs that are drawn.
    pub(super) weight: f32,
    pub(super) runs: f32,
}

/// At most `room` entries.
pub(super) fn choose(samples: &[Sample], room: usize, light: &Light) -> Vec<Shade> {
    if samples.len() <= room {
        return samples.iter().map(|sample| sample.shade).collect();
    }
    let mut entries = seeds(samples, room);
    for _ in 0..ROUNDS {
        let choices: Vec<_> =
            samples.iter().map(|sample| sample.shade.nearest(&entries).0).collect();
        entries = centres(samples, &choices, light);
    }
    entries
}

/// The mean error of the plainest palette of `room` entries: the commonest colour, and then each time the one that
/// is furthest from those so far.
pub(super) fn error_of_farthest_points(samples: &[Sample], room: usize) -> f32 {
    let mut errors = vec![f32::MAX; samples.len()];
    let (mut next, _) = least(samples.iter().map(|sample| -sample.weight));
    for _ in 0..room.min(samples.len()) {
        add_entry(samples[next].shade, samples, &mut errors);
        (next, _) = least(errors.iter().map(|error| -error));
    }
    samples.iter().zip(errors).map(|(sample, error)| sample.weight * error).sum()
}

/// Lowers the `errors` of those `samples` that `entry` serves better.
fn add_entry(entry: Shade, samples: &[Sample], errors: &mut [f32]) {
    for (error, sample) in errors.iter_mut().zip(samples) {
        *error = error.min(sample.shade.error(entry));
    }
}

/// Starts from the commonest colour. Each next one is whichever of the worst served removes the most error.
fn seeds(samples: &[Sample], room: usize) -> Vec<Shade> {
    let (commonest, _) = least(samples.iter().map(|sample| -sample.weight));
    let mut entries = vec![samples[commonest].shade];
    let mut errors: Vec<_> = samples.iter().map(|sample| sample.shade.error(entries[0])).collect();
    let mut order: Vec<_> = (0..samples.len()).collect();
    let trials = (TRIALS / room).min(samples.len() - 1);
    while entries.len() < room {
        let burden = |place: usize| samples[place].weight * errors[place];
        order.select_nth_unstable_by(trials, |&a, &b| {
            burden(b).total_cmp(&burden(a)).then(a.cmp(&b))
        });
        order[..trials].sort_unstable();
        let error_with = |&place: &usize| {
            let left = |(sample, &error): (&Sample, &f32)| {
                sample.weight * error.min(sample.shade.error(samples[place].shade))
            };
            samples.iter().zip(&errors).map(left).sum::<f32>()
        };
        let best = if trials > 1 { least(order[..trials].iter().map(error_with)).0 } else { 0 };
        let entry = samples[order[best]].shade;
        add_entry(entry, samples, &mut errors);
        entries.push(entry);
    }
    entries
}

/// The samples that chose one entry.
#[derive(Clone, Copy, Default)]
struct Cluster {
    sums: [f32; 3],
    weight: f32,
    heaviest: Option<Sample>,
}

impl Cluster {
    /// A colour that dominates it, such as a background, stays exact.
    fn centre(self, light: &Light) -> Option<Shade> {
        let heaviest = self.heaviest?;
        if 3.0 * heaviest.weight >= self.weight {
            return Some(heaviest.shade);
        }
        let [red, green, blue] = self.sums.map(|sum| light.level(sum / self.weight) as u8);
        Some(Shade::new([red, green, blue, 255], light))
    }
}

/// The centre of the samples of each entry that is among their `choices`, in the order of the entries.
pub(super) fn centres(samples: &[Sample], choices: &[usize], light: &Light) -> Vec<Shade> {
    let mut clusters = [Cluster::default(); 256];
    for (&sample, &choice) in samples.iter().zip(choices) {
        let cluster = &mut clusters[choice];
        for (sum, level) in cluster.sums.iter_mut().zip(sample.shade.color) {
            *sum += sample.weight * light.amount(level);
        }
        cluster.weight += sample.weight;
        if cluster.heaviest.is_none_or(|heaviest| heaviest.weight < sample.weight) {
            cluster.heaviest = Some(sample);
        }
    }
    clusters.into_iter().filter_map(|cluster| cluster.centre(light)).collect()
}
