//! What a conversion took for granted because its import did not say.

use serde::{Deserialize, Serialize};

use crate::model::lenses::measured::Measured;
use crate::model::lenses::reading::Reading;
use crate::model::units;
use crate::model::zernike::Convention;

/// Kept so that a list is known to be wrong once one of them turns out to be.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Assumptions {
    #[serde(skip_serializing_if = "Option::is_none")]
    zernike: Option<Convention>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wavelength_nm: Option<f64>,
    /// By place among the import's values.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    units: Vec<(usize, String)>,
    /// The places of values that lose a nominal without being known to be actual ones.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    actual: Vec<usize>,
}

impl Assumptions {
    /// For an import that says `stated` and is used in `basis`.
    pub fn new(stated: &Reading, basis: &Reading) -> Self {
        let lacks_convention = stated.zernike.is_none() && stated.has_zernike_terms();
        let lacks_wavelength = stated.lacks_a_wavelength();
        Self {
            zernike: basis.zernike.filter(|_| lacks_convention),
            wavelength_nm: basis.wavelength_nm.filter(|_| lacks_wavelength),
            ..Self::default()
        }
    }

    /// Adds those for the quantity at `place`, which is `stated` so and used as `wanted`.
    pub fn add(&mut self, place: usize, stated: &Measured, wanted: &Measured) {
        if let (None, Some(unit)) = (&stated.unit, &wanted.unit) {
            self.units.push((place, unit.clone()));
        }
        let loses_a_nominal = wanted
            .datum
            .to_subtract()
            .is_some_and(|nominal| nominal != 0.0);
        if stated.datum.lacks_a_nominal() && loses_a_nominal {
            self.actual.push(place);
        }
    }

    pub fn are_contradicted_by(&self, now: &Reading) -> bool {
        fn differ<T: PartialEq>(assumed: Option<T>, known: Option<T>) -> bool {
            assumed
                .zip(known)
                .is_some_and(|(assumed, known)| assumed != known)
        }
        let has_other_unit = |(place, assumed): &(usize, String)| {
            let known = now.measured.get(*place).and_then(|own| own.unit.as_deref());
            known.is_some_and(|known| units::factor((known, None), (assumed, None)) != Ok(1.0))
        };
        let is_deviation = |place: &usize| {
            now.measured
                .get(*place)
                .is_some_and(|own| own.datum.is_deviation())
        };
        differ(self.zernike, now.zernike)
            || differ(self.wavelength_nm, now.wavelength_nm)
            || self.units.iter().any(has_other_unit)
            || self.actual.iter().any(is_deviation)
    }
}
