//! A nominal and limits as a file states them: the limits outright, or as distances from the
//! nominal.

use crate::import::mapping::Role;
use crate::model::{Datum, Measured};

/// `lower` and `upper` are outright; `below` and `above` count from the nominal.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct FileLimits {
    pub nominal: Option<f64>,
    lower: Option<f64>,
    upper: Option<f64>,
    below: Option<f64>,
    above: Option<f64>,
}

impl FileLimits {
    /// `role` is one of [`Role::LIMITS`].
    pub fn set(&mut self, role: Role, value: f64) {
        match role {
            Role::Nominal => self.nominal = Some(value),
            Role::LowerLimit => self.lower = Some(value),
            Role::UpperLimit => self.upper = Some(value),
            Role::LowerTolerance => self.below = Some(value),
            Role::UpperTolerance => self.above = Some(value),
            _ => {
                self.below = Some(-value.abs());
                self.above = Some(value.abs());
            }
        }
    }

    pub fn measured(&self, name: &str, unit: Option<String>) -> Measured {
        // Some instruments write the lower tolerance without its sign.
        let below = match (self.below, self.above) {
            (Some(below), Some(above)) if below >= above => Some(-below.abs()),
            (below, _) => below,
        };
        let from_nominal = |distance: f64| self.nominal.unwrap_or(0.0) + distance;
        Measured {
            name: name.into(),
            unit,
            datum: Datum::new(None, self.nominal),
            lower: self.lower.or(below.map(from_nominal)),
            upper: self.upper.or(self.above.map(from_nominal)),
            ..Measured::default()
        }
    }
}
