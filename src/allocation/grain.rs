//! How finely totals can differ, which decides when a bound is a proof.

use super::holder::Holder;

/// Up to here, totals of whole values are exact.
pub const LARGEST_WHOLE_VALUE: f64 = 1e9;

/// What the market's values are made of.
#[derive(Clone, Copy, PartialEq)]
pub enum Grain {
    /// All values are whole numbers, so a bound can be rounded down.
    Whole,
    Fine,
}

impl Grain {
    pub fn of(holders: &[Holder]) -> Self {
        let mut offers = holders.iter().flat_map(|holder| &holder.offers);
        let is_whole = offers
            .all(|(_, offer)| offer.value.fract() == 0.0 && offer.value < LARGEST_WHOLE_VALUE);
        if is_whole { Self::Whole } else { Self::Fine }
    }

    /// The greatest total that a bound allows, with room for its rounding.
    pub fn tighten(self, bound: f64) -> f64 {
        const ROUNDING: f64 = 1e-7;
        const RELATIVE_ROUNDING: f64 = 1e-12;
        match self {
            Self::Whole => (bound + ROUNDING + RELATIVE_ROUNDING * bound.abs()).floor(),
            Self::Fine => bound,
        }
    }

    /// The least total that counts as better than `value`.
    pub fn above(self, value: f64) -> f64 {
        const LEAST_RELATIVE_GAIN: f64 = 1e-10;
        match self {
            Self::Whole => value + 1.0,
            Self::Fine => value + LEAST_RELATIVE_GAIN * value.abs() + f64::MIN_POSITIVE,
        }
    }

    /// The greatest total that falls short of `target`.
    pub fn below(self, target: f64) -> f64 {
        match self {
            Self::Whole => target - 1.0,
            Self::Fine => target.next_down(),
        }
    }

    /// Whether `bound` leaves no room for a total that is better than `value`.
    pub fn proves(self, value: f64, bound: f64) -> bool {
        self.tighten(bound) < self.above(value)
    }
}
