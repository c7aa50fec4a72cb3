//! Chooses a palette: splits the box with the most error until there are enough, then moves each
//! entry to the mean of the colours that are nearest to it (k-means).

use std::ops::Range;

use super::histogram::{Bin, Mass};
use super::nearest::Nearest;
use super::{Rgb, WEIGHTS};

/// A range of the bins, and what it would cost to show them all as their mean.
struct Cluster {
    bins: Range<usize>,
    mean: Rgb,
    errors: [u64; 3],
}

impl Cluster {
    fn new(all: &[Bin], bins: Range<usize>) -> Self {
        let mut mass = Mass::default();
        all[bins.clone()].iter().for_each(|bin| mass.add(bin.mass));
        let (mean, mut errors) = (mass.mean(), [0; 3]);
        for bin in &all[bins.clone()] {
            for (channel, error) in errors.iter_mut().enumerate() {
                *error += bin.mass.count
                    * (WEIGHTS[channel] * (bin.color[channel] - mean[channel]).pow(2)) as u64;
            }
        }
        Self { bins, mean, errors }
    }

    fn error(&self) -> u64 {
        self.errors.iter().sum()
    }

    /// Cuts at the mean of the channel with the most error. Neither half is empty.
    fn split(&self, all: &mut [Bin]) -> [Self; 2] {
        let channel = (0..3).max_by_key(|&channel| self.errors[channel]).unwrap_or(0);
        let bins = &mut all[self.bins.clone()];
        let (lowest, highest) = bins.iter().fold((255, 0), |(low, high), bin| {
            (bin.color[channel].min(low), bin.color[channel].max(high))
        });
        let cut = self.mean[channel].min(highest - 1).max(lowest);
        let mut below = 0;
        for index in 0..bins.len() {
            let is_below = bins[index].color[channel] <= cut;
            bins.swap(below, index);
            below += usize::from(is_below);
        }
        let middle = self.bins.start + below.min(bins.len() - 1);
        [Self::new(all, self.bins.start..middle), Self::new(all, middle..self.bins.end)]
    }
}

pub(super) fn palette(bins: &mut [Bin], max_colors: usize, refinements: usize) -> Vec<Rgb> {
    let mut clusters = vec![Cluster::new(bins, 0..bins.len())];
    while clusters.len() < max_colors {
        let splittable = (0..clusters.len()).filter(|&index| clusters[index].bins.len() > 1);
        let Some(worst) = splittable.max_by_key(|&index| clusters[index].error()) else { break };
        let halves = clusters.swap_remove(worst).split(bins);
        clusters.extend(halves);
    }
    let mut colors: Vec<Rgb> = clusters.iter().map(|cluster| cluster.mean).collect();
    for _ in 0..refinements {
        let mut nearest = Nearest::new(&colors);
        let mut masses = vec![Mass::default(); colors.len()];
        for bin in bins.iter() {
            masses[usize::from(nearest.find(bin.color))].add(bin.mass);
        }
        for (color, mass) in colors.iter_mut().zip(masses).filter(|(_, mass)| mass.count > 0) {
            *color = mass.mean();
        }
    }
    colors
}
