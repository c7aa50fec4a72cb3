//! Palette generation by clustering: variance-based median cut, and then k-means.
//!
//! The cut splits the cluster with the most squared error, at its mean along its widest axis, until there
//! are enough. Each round of k-means (Lloyd's algorithm, or Voronoi iteration) then moves every entry
//! towards the mean of the colours that are nearest to it. Pinned entries are fixed colours, and never move.

use super::color::{Color, Rgba, Space, Vector, plus, to_color, to_vector};
use super::histogram::Bin;
use super::nearest::Nearest;
use crate::base::cpu::{Cpu, with_simd};
use crate::base::parallel;

/// Our choice: moving an entry past its mean makes k-means converge in fewer rounds.
const OVER_RELAXATION: f32 = 1.3;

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

/// A palette in the making.
pub(super) struct Entries {
    /// These come first, and never move.
    pinned: Vec<Rgba>,
    colors: Vec<Color>,
}

impl Entries {
    /// At most `count` entries, `pinned` among them, for `bins`.
    pub(super) fn new(bins: &[Bin], pinned: Vec<Rgba>, count: usize) -> Self {
        let mut colors: Vec<_> = pinned.iter().map(|&pixel| Space::new().color(pixel)).collect();
        let nearest = Nearest::new(&colors);
        let mut unserved = bins.to_vec();
        with_simd!(Cpu::best(), simd => {
            // What has an entry close by already has less need of one.
            for bin in unserved.iter_mut().filter(|_| !colors.is_empty()) {
                bin.weight *= (nearest.find(simd, to_color(bin.mean)).distance() / 256.0).min(1.0);
            }
        });
        unserved.retain(|bin| bin.weight > 0.0);
        let mut clusters: Vec<_> =
            Cluster::new(&mut unserved).into_iter().take(count - colors.len()).collect();
        while colors.len() + clusters.len() < count {
            let worst = (0..clusters.len())
                .max_by(|&a, &b| clusters[a].error.total_cmp(&clusters[b].error));
            let Some(worst) = worst.filter(|&worst| clusters[worst].error > 0.0) else { break };
            let halves = clusters.swap_remove(worst).split();
            clusters.extend(halves.into_iter().flatten());
        }
        colors.extend(clusters.iter().map(|cluster| to_color(cluster.mean)));
        Self { pinned, colors }
    }

    /// One round of k-means.
    pub(super) fn refine(&mut self, bins: &[Bin], threads: usize) {
        let nearest = Nearest::new(&self.colors);
        let masses = parallel::map(&mut vec![(); threads], bins.chunks(2048), |(), bins| {
            let mut masses = [Mass::default(); 256];
            with_simd!(Cpu::best(), simd => for bin in bins {
                let index = nearest.find(simd, to_color(bin.mean)).index();
                masses[usize::from(index)].add(bin.mean, bin.weight);
            });
            masses
        });
        for (index, color) in self.colors.iter_mut().enumerate().skip(self.pinned.len()) {
            let (mut mass, old) = (Mass::default(), to_vector(*color));
            masses.iter().for_each(|part| mass.join(&part[index]));
            *color = mass
                .mean()
                .map_or(*color, |mean| to_color(plus(old, OVER_RELAXATION, plus(mean, -1.0, old))));
        }
    }

    pub(super) fn into_pixels(mut self) -> Vec<Rgba> {
        let free = &self.colors[self.pinned.len()..];
        self.pinned.extend(free.iter().map(|&color| Space::new().pixel(to_vector(color))));
        self.pinned
    }
}
