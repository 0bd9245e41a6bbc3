//! The least and the greatest of some numbers.

use std::fmt;

use super::text::{figure, fixed};

/// Values this many times their scatter from a number do not scatter around it.
const SCATTERS_AWAY: f64 = 3.0;

/// No shop misses a size by this share of it.
const GROSS_ERROR: f64 = 0.1;

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub least: f64,
    pub most: f64,
}

impl Range {
    pub const EMPTY: Self = Self {
        least: f64::INFINITY,
        most: f64::NEG_INFINITY,
    };

    /// Fewer values say nothing of how they scatter.
    pub const FEWEST_TO_JUDGE: usize = 3;

    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        values.into_iter().fold(Self::EMPTY, Self::with)
    }

    /// Without the few at either end, which may be strays such as a slipped decimal point.
    pub fn of_most(mut values: Vec<f64>) -> Self {
        const ONE_IN: usize = 10;
        values.sort_by(f64::total_cmp);
        let strays = values.len() / ONE_IN;
        Self::of(values[strays..values.len() - strays].iter().copied())
    }

    pub fn with(self, value: f64) -> Self {
        Self {
            least: self.least.min(value),
            most: self.most.max(value),
        }
    }

    pub fn widen_each(ranges: &mut [Self], values: &[f64]) {
        for (range, value) in ranges.iter_mut().zip(values) {
            *range = range.with(*value);
        }
    }

    /// The range of the sums of one number from each.
    pub fn plus(self, other: Self) -> Self {
        Self {
            least: self.least + other.least,
            most: self.most + other.most,
        }
    }

    pub fn shifted(self, by: f64) -> Self {
        self.plus(Self::of([by]))
    }

    pub fn width(self) -> f64 {
        self.most - self.least
    }

    pub fn middle(self) -> f64 {
        (self.least + self.most) / 2.0
    }

    /// The number in the range that is nearest to `value`.
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.least).min(self.most)
    }

    /// Whether these measured values are sizes, such as thicknesses, and not errors around zero.
    fn holds_sizes(self) -> bool {
        self.middle().abs() > SCATTERS_AWAY * self.width()
    }

    /// Whether they are sizes that cannot have been made to that nominal.
    pub fn belies(self, nominal: f64) -> bool {
        let off = (self.middle() - nominal).abs();
        self.holds_sizes()
            && off > SCATTERS_AWAY * self.width()
            && off > GROSS_ERROR * self.middle().abs()
    }

    /// The greatest magnitude.
    pub fn size(self) -> f64 {
        self.least.abs().max(self.most.abs())
    }
}

/// "3.967 to 4.038", with enough decimals to tell the ends apart.
impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = 1.0 - self.width().log10().floor();
        let end = |end: f64| match end {
            _ if !end.is_finite() => "any value".into(),
            _ if (1.0..=9.0).contains(&decimals) => fixed(end, decimals as usize),
            _ => figure(end),
        };
        write!(f, "{} to {}", end(self.least), end(self.most))
    }
}

/// Whether a value is so small beside `scale` that it can only be some program's rounding.
pub fn is_negligible(value: f64, scale: f64) -> bool {
    const SHARE: f64 = 1e-9;
    value.abs() <= SHARE * scale
}
