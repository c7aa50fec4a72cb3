//! Guesses the quality at which something that grows with the quality reaches an aim, from the few that were tried.
//!
//! It draws straight lines against the relative size of each quality, to which a file's bytes are nearly in proportion.

use crate::quantize::tuning::{quality_of_size, relative_size};

#[derive(Clone, Copy)]
struct Point {
    size: f32,
    value: f32,
}

/// The values are above zero.
#[derive(Clone, Default)]
pub(super) struct Curve {
    /// By rising size.
    points: Vec<Point>,
}

impl Curve {
    pub(super) fn add(&mut self, quality: f32, value: f32) {
        let size = relative_size(quality);
        self.points
            .insert(self.points.partition_point(|point| point.size < size), Point { size, value });
    }

    /// Whether a quality has been tried whose relative size is within this share of that of `quality`.
    pub(super) fn has_near(&self, quality: f32, share: f32) -> bool {
        let size = relative_size(quality);
        self.points.iter().any(|point| (point.size - size).abs() <= share * size)
    }

    /// The two points whose line passes the place before which there are `before` points. A lone point, or
    /// two that do not rise, are joined to zero instead.
    fn line(&self, before: usize) -> [Point; 2] {
        let high = before.max(1).min(self.points.len() - 1);
        let (low, high, nearest) =
            (self.points[high.saturating_sub(1)], self.points[high], self.points[before.min(high)]);
        if low.value < high.value && low.size < high.size {
            [low, high]
        } else {
            [Point { size: 0.0, value: 0.0 }, nearest]
        }
    }

    /// There must be a point.
    pub(super) fn quality_for(&self, aim: f32) -> f32 {
        let before =
            self.points.iter().position(|point| point.value > aim).unwrap_or(self.points.len());
        let [low, high] = self.line(before);
        quality_of_size(
            low.size + (high.size - low.size) * (aim - low.value) / (high.value - low.value),
        )
    }

    /// There must be a point.
    pub(super) fn value_at(&self, quality: f32) -> f32 {
        let size = relative_size(quality);
        let [low, high] = self.line(self.points.partition_point(|point| point.size < size));
        (low.value + (high.value - low.value) * (size - low.size) / (high.size - low.size)).max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_points_give_a_straight_line_both_ways() {
        let (bytes, mut curve) =
            (|quality| 500.0 + 9000.0 * relative_size(quality), Curve::default());
        curve.add(90.0, bytes(90.0));
        assert!(curve.quality_for(bytes(90.0) / 2.0) < 70.0 && curve.quality_for(1e9) == 100.0);
        curve.add(40.0, bytes(40.0));
        for quality in [5.0, 60.0, 97.0] {
            assert!((curve.quality_for(bytes(quality)) - quality).abs() < 0.1);
            assert!((curve.value_at(quality) - bytes(quality)).abs() < 1.0);
        }
    }
}
