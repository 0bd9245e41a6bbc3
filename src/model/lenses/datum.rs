//! Whether values are actual sizes or deviations, and from which nominal.

use std::fmt;

use crate::model::choices::words;
use crate::model::text::plain;

words! {
    /// Whether values are sizes, or what is left of them after subtracting the nominal.
    ValueKind {
        Actual = "actual",
        Deviation = "deviation",
    }
}

impl ValueKind {
    pub fn plural(self) -> &'static str {
        match self {
            Self::Actual => "actual values",
            Self::Deviation => "deviations",
        }
    }
}

/// What a quantity's values are counted from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Datum {
    /// Neither the file nor anybody else has said.
    #[default]
    Unknown,
    /// From zero, so the nominal is still to be subtracted.
    Actual { nominal: Option<f64> },
    /// From the nominal, which must not be subtracted again.
    Deviation { nominal: Option<f64> },
}

impl Datum {
    /// Values that come with a nominal are actual ones, unless they are said to be deviations.
    pub fn new(kind: Option<ValueKind>, nominal: Option<f64>) -> Self {
        match (kind, nominal) {
            (None, None) => Self::Unknown,
            (Some(ValueKind::Deviation), _) => Self::Deviation { nominal },
            _ => Self::Actual { nominal },
        }
    }

    pub fn kind(self) -> Option<ValueKind> {
        match self {
            Self::Unknown => None,
            Self::Actual { .. } => Some(ValueKind::Actual),
            Self::Deviation { .. } => Some(ValueKind::Deviation),
        }
    }

    pub fn is_deviation(self) -> bool {
        self.kind() == Some(ValueKind::Deviation)
    }

    /// Whether the values are, or may be, actual ones of which the nominal is not known.
    pub fn lacks_a_nominal(self) -> bool {
        matches!(self, Self::Unknown | Self::Actual { nominal: None })
    }

    /// The nominal, whether it has been subtracted or not.
    pub fn nominal(self) -> Option<f64> {
        match self {
            Self::Unknown => None,
            Self::Actual { nominal } | Self::Deviation { nominal } => nominal,
        }
    }

    /// The nominal that is still to be subtracted.
    pub fn to_subtract(self) -> Option<f64> {
        self.nominal()
            .filter(|_| self.kind() == Some(ValueKind::Actual))
    }

    /// The same datum for values that are multiplied by `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        Self::new(self.kind(), self.nominal().map(|nominal| nominal * factor))
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind(), self.nominal().map(plain)) {
            (None, _) => f.write_str("no nominal stated"),
            (Some(kind), None) => f.write_str(kind.plural()),
            (Some(ValueKind::Actual), Some(nominal)) => write!(f, "nominal {nominal}"),
            (Some(ValueKind::Deviation), Some(nominal)) => write!(f, "deviations from {nominal}"),
        }
    }
}

/// Whether two nominals are the same but for the rounding of a change of unit.
pub fn same_nominal(a: f64, b: f64) -> bool {
    const ROUNDING: f64 = 1e-9;
    (a - b).abs() <= ROUNDING * a.abs()
}
