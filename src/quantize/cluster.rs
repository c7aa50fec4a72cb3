//! Palette generation by clustering: variance-based median cut, and then k-means.
//!
//! The cut splits the cluster with the most squared error, at its mean along its widest axis, until there
//! are enough. Each round of k-means (Lloyd's algorithm, or Voronoi iteration) then moves every entry
//! towards the mean of the colours that are nearest to it. Pinned entries are fixed colours, and never move.
//!
//! Two things are added to that. A few entries go to small marks that are far from all the others. And the last
//! rounds allow for dithering, which can show any colour that lies between entries, and none that lies outside them.

use super::color::{Color, LEVEL, Rgba, Space, Vector, distance, plus, to_color, to_vector};
use super::histogram::Bin;
use super::nearest::Nearest;
use super::tuning::MOST_SPARSE;
use crate::base::cpu::{Cpu, with_simd};
use crate::base::parallel;

/// Our choice: moving an entry past its mean makes k-means converge in fewer rounds.
const OVER_RELAXATION: f32 = 1.4;
/// Our choices: at most one in so many entries goes to a mark, and a mark counts in full from so many pixels.
const ENTRIES_PER_MARK: usize = 12;
const MARK_PIXELS: f32 = 6.0;
/// Our choices: a mark is at least this far from every entry, and so many times as far as the usual pixel.
const MARK_DISTANCE: f32 = 24.0 * LEVEL;
const MARK_RATIO: f32 = 5.0;

/// A weighted sum of colours.
#[derive(Clone, Copy, Default)]
struct Mass {
    sum: Vector,
    weight: f32,
}

impl Mass {
    #[inline(always)]
    fn add(&mut self, color: Vector, weight: f32) {
        (self.sum, self.weight) = (plus(self.sum, weight, color), self.weight + weight);
    }

    fn join(&mut self, other: &Self) {
        (self.sum, self.weight) = (plus(self.sum, 1.0, other.sum), self.weight + other.weight);
    }

    fn mean(&self) -> Option<Vector> {
        (self.weight > 0.0).then(|| self.sum.map(|sum| sum / self.weight))
    }
}

/// Some bins, and what it would cost to show them all as their mean.
struct Cluster<'a> {
    bins: &'a mut [Bin],
    mean: Vector,
    /// The coordinate along which they are most spread, and the error along it.
    axis: usize,
    error: f32,
}

impl<'a> Cluster<'a> {
    fn new(bins: &'a mut [Bin]) -> Option<Self> {
        let mut mass = Mass::default();
        bins.iter().for_each(|bin| mass.add(bin.mean, bin.weight));
        let mean = mass.mean()?;
        let errors = bins.iter().fold([0.0; 4], |errors, bin| {
            plus(errors, bin.weight, plus(bin.mean, -1.0, mean).map(|off| off * off))
        });
        let axis = (0..4).max_by(|&a, &b| errors[a].total_cmp(&errors[b]))?;
        Some(Self { error: if bins.len() > 1 { errors[axis] } else { 0.0 }, bins, mean, axis })
    }

    fn split(self) -> [Option<Self>; 2] {
        let mut low = 0;
        for place in 0..self.bins.len() {
            let is_low = self.bins[place].mean[self.axis] < self.mean[self.axis];
            self.bins.swap(low, place);
            low += usize::from(is_low);
        }
        // Rounding may have put the mean at one end.
        let (low, high) = self.bins.split_at_mut(low.clamp(1, self.bins.len() - 1));
        [Self::new(low), Self::new(high)]
    }
}

/// Splits the cluster with the most error until there are `count`, or none has any.
fn cut(clusters: &mut Vec<Cluster<'_>>, count: usize) {
    while clusters.len() < count {
        let worst =
            (0..clusters.len()).max_by(|&a, &b| clusters[a].error.total_cmp(&clusters[b].error));
        let Some(worst) = worst.filter(|&worst| clusters[worst].error > 0.0) else { break };
        let halves = clusters.swap_remove(worst).split();
        clusters.extend(halves.into_iter().flatten());
    }
}

/// The squared distance from each bin to the nearest of `colors`.
fn distances(bins: &[Bin], colors: &[Color]) -> Vec<f32> {
    let (nearest, mut distances) = (Nearest::new(colors), Vec::with_capacity(bins.len()));
    with_simd!(Cpu::best(), simd => for bin in bins {
        distances.push(nearest.find(simd, bin.mean).distance());
    });
    distances
}

/// At most `most` colours for the small, distinct marks that are far from all of `colors`, such as a cursor.
fn marks(bins: &[Bin], colors: &[Color], most: usize) -> Vec<Color> {
    let (mut distances, mut marks) = (distances(bins, colors), Vec::new());
    let error: f32 = bins.iter().zip(&distances).map(|(bin, distance)| bin.pixels * distance).sum();
    let usual = error / bins.iter().map(|bin| bin.pixels).sum::<f32>();
    let far = (MARK_RATIO * MARK_RATIO * usual).max(MARK_DISTANCE * MARK_DISTANCE);
    while marks.len() < most {
        let need = |place: usize| distances[place] * bins[place].pixels.min(MARK_PIXELS);
        let neediest = (0..bins.len())
            .filter(|&place| distances[place] > far && need(place) > far * MARK_PIXELS)
            .max_by(|&a, &b| need(a).total_cmp(&need(b)));
        let Some(mark) = neediest.map(|place| bins[place].mean) else { break };
        marks.push(to_color(mark));
        for (bin, old) in bins.iter().zip(&mut distances) {
            *old = old.min(distance(bin.mean, mark));
        }
    }
    marks
}

/// A palette in the making.
pub(super) struct Entries {
    space: Space,
    /// These come first, and never move.
    pinned: Vec<Rgba>,
    colors: Vec<Color>,
}

impl Entries {
    /// At most `count` entries, `pinned` among them, for `bins`.
    pub(super) fn new(bins: &[Bin], pinned: Vec<Rgba>, count: usize, space: Space) -> Self {
        let mut colors: Vec<_> = pinned.iter().map(|&pixel| space.color(pixel)).collect();
        let mut unserved = bins.to_vec();
        // What has an entry close by already has less need of one.
        for (bin, distance) in unserved.iter_mut().zip(distances(bins, &colors)) {
            bin.weight *= (distance / 256.0).min(1.0);
        }
        unserved.retain(|bin| bin.weight > 0.0);
        let free = count - colors.len();
        let mut clusters: Vec<_> = Cluster::new(&mut unserved).into_iter().take(free).collect();
        let means = |clusters: &[Cluster<'_>]| -> Vec<_> {
            clusters.iter().map(|cluster| to_color(cluster.mean)).collect()
        };
        let most_marks = free / ENTRIES_PER_MARK;
        cut(&mut clusters, free - most_marks);
        let marks = marks(bins, &[&colors[..], &means(&clusters)].concat(), most_marks);
        cut(&mut clusters, free - marks.len());
        colors.extend(marks.into_iter().chain(means(&clusters)));
        Self { space, pinned, colors }
    }

    /// One round of k-means.
    pub(super) fn refine(&mut self, bins: &[Bin], threads: usize) {
        self.shift::<1>(bins, 0.0, threads);
    }

    /// One round of a k-means that knows of dithering. A bin is shown as a mix of entries, and what counts is
    /// mainly how far the mix's mean is from it. That moves the outer entries outwards, until they surround the colours.
    pub(super) fn refine_for_dithering(&mut self, bins: &[Bin], grain: f32, threads: usize) {
        // An entry comes to rest about half a step of the mix inside the outermost colours. Among few entries, which are
        // far apart, the steps must be finer.
        if self.colors.len() <= MOST_SPARSE {
            self.shift::<16>(bins, grain, threads);
        } else {
            self.shift::<4>(bins, grain, threads);
        }
    }

    /// Shows each bin as a mix of `MIX` entries, and moves each entry against the errors of its mixes. The error of
    /// an entry by itself counts for `grain`, where that of the mix counts for 1.
    fn shift<const MIX: usize>(&mut self, bins: &[Bin], grain: f32, threads: usize) {
        let nearest = Nearest::new(&self.colors);
        let entry = |index: u8| to_vector(self.colors[usize::from(index)]);
        let pulls = parallel::map(&mut vec![(); threads], bins.chunks(512), |(), bins| {
            let mut pulls = [Mass::default(); 256];
            with_simd!(Cpu::best(), simd => for bin in bins {
                let (mut mix, mut error) = ([0; MIX], [0.0; 4]);
                for index in &mut mix {
                    *index = nearest.find(simd, plus(bin.mean, 1.0 - grain, error)).index();
                    error = plus(plus(error, 1.0, bin.mean), -1.0, entry(*index));
                }
                for index in mix {
                    let own = plus(bin.mean, -1.0, entry(index));
                    let pull = plus(plus([0.0; 4], grain, own), 1.0 / MIX as f32, error);
                    pulls[usize::from(index)].add(pull, bin.weight);
                }
            });
            pulls
        });
        for (index, color) in self.colors.iter_mut().enumerate().skip(self.pinned.len()) {
            let mut pull = Mass::default();
            pulls.iter().for_each(|part| pull.join(&part[index]));
            let moved = plus(
                to_vector(*color),
                OVER_RELAXATION / (1.0 + grain),
                pull.mean().unwrap_or_default(),
            );
            // It must stay a colour that a palette can hold.
            *color =
                if MIX > 1 { self.space.color(self.space.pixel(moved)) } else { to_color(moved) };
        }
    }

    pub(super) fn into_pixels(mut self) -> Vec<Rgba> {
        let free = &self.colors[self.pinned.len()..];
        self.pinned.extend(free.iter().map(|&color| self.space.pixel(to_vector(color))));
        self.pinned
    }
}
