//! How long a frame is shown.

use std::time::Duration;

use crate::base::error::{Error, Result};

/// How long a frame is shown: an exact fraction of a second, so that no rate drifts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Delay {
    numerator: u32,
    denominator: u32,
}

impl Delay {
    /// No time at all, which is what a still image has.
    pub const ZERO: Self = Self { numerator: 0, denominator: 1 };
    /// A tenth of a second: what browsers use in place of a delay of 10 ms or less.
    pub(crate) const FALLBACK: Self = Self { numerator: 1, denominator: 10 };

    /// `numerator / denominator` seconds: 1001 and 60000 for NTSC's frame rate, say.
    pub fn new(numerator: u32, denominator: u32) -> Result<Self> {
        if denominator == 0 {
            return Err(Error::argument("a delay's denominator is 0").remedy("make it at least 1"));
        }
        Ok(Self::fraction(numerator, denominator))
    }

    /// A whole number of milliseconds.
    pub fn from_millis(millis: u32) -> Self {
        Self::fraction(millis, 1000)
    }

    /// `denominator` must not be 0.
    pub(crate) fn fraction(numerator: u32, denominator: u32) -> Self {
        Self::nearest(numerator.into(), denominator.into())
    }

    /// As near as 32 bits come. `denominator` must not be 0.
    pub(crate) fn nearest(numerator: u128, denominator: u128) -> Self {
        let (mut divisor, mut rest) = (denominator, numerator);
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        let spare_bits = (numerator.max(denominator) / divisor).ilog2().saturating_sub(31);
        let [numerator, denominator] =
            [numerator, denominator].map(|term| ((term / divisor) >> spare_bits) as u32);
        if spare_bits == 0 {
            Self { numerator, denominator }
        } else {
            Self::fraction(numerator, denominator.max(1))
        }
    }

    /// The seconds, as a numerator and denominator in lowest terms.
    pub fn as_fraction(self) -> (u32, u32) {
        (self.numerator, self.denominator)
    }

    /// The time that the file asks for.
    pub fn as_duration(self) -> Duration {
        Duration::from_secs(self.numerator.into()) / self.denominator
    }

    /// The delay that browsers use: they show a frame of 10 ms or less for 100 ms.
    #[must_use]
    pub fn as_shown(self) -> Self {
        if self.as_duration().as_millis() <= 10 { Self::FALLBACK } else { self }
    }

    /// The time that is meant. Unless it `is_real_time`, as that of a frame rate is, that is what browsers show.
    #[cfg(feature = "optimize")]
    pub(crate) fn as_meant(self, is_real_time: bool) -> Self {
        if is_real_time && self != Self::ZERO { self } else { self.as_shown() }
    }

    /// The two together, if that fraction fits.
    pub(crate) fn checked_add(self, other: Self) -> Option<Self> {
        let [a, b] = [
            self.numerator.checked_mul(other.denominator)?,
            other.numerator.checked_mul(self.denominator)?,
        ];
        Some(Self::fraction(a.checked_add(b)?, self.denominator.checked_mul(other.denominator)?))
    }

    /// Whether GIF's unit of time, a hundredth of a second, measures it exactly.
    pub(crate) fn is_whole_hundredths(self) -> bool {
        100u32.is_multiple_of(self.denominator)
    }

    /// The nearest that its continued fraction comes with both terms in 16 bits.
    pub(crate) fn to_u16_fraction(self) -> (u16, u16) {
        let (mut top, mut bottom) = (u64::from(self.numerator), u64::from(self.denominator));
        let (mut before, mut best) = ((0, 1), (1, 0));
        while let Some(term) = top.checked_div(bottom) {
            let next = (term * best.0 + before.0, term * best.1 + before.1);
            if next.0.max(next.1) > u16::MAX.into() {
                break;
            }
            (before, best, top, bottom) = (best, next, bottom, top % bottom);
        }
        if best.1 == 0 { (u16::MAX, 1) } else { (best.0 as u16, best.1 as u16) }
    }
}

#[cfg(test)]
mod tests {
    use super::Delay;

    #[test]
    fn a_delay_goes_into_sixteen_bits_exactly_if_it_can_and_closely_if_not() {
        assert_eq!(Delay::fraction(1001, 60000).to_u16_fraction(), (1001, 60000));
        assert_eq!(Delay::ZERO.to_u16_fraction(), (0, 1));
        let (top, bottom) = Delay::fraction(1001, 120_000).to_u16_fraction();
        assert!((f64::from(top) / f64::from(bottom) - 1001.0 / 120_000.0).abs() < 1e-9);
        assert_eq!(Delay::fraction(100_000, 1).to_u16_fraction(), (65535, 1));
    }
}
