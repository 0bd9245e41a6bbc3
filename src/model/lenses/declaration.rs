//! A person's word on what values mean.

use std::collections::BTreeMap;

use super::datum::{Datum, ValueKind};
use super::parameter::{Match, Sign};
use super::reading::Reading;
use crate::model::text::{key, same_name};
use crate::model::zernike::Convention;

/// What a person says that some values mean.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Declaration {
    /// By quantity. [`Self::OTHERS`] reaches only the quantities that have no unit.
    pub units: BTreeMap<String, String>,
    /// By quantity, or [`Self::OTHERS`].
    pub values: BTreeMap<String, ValueKind>,
    /// By quantity: what it is in the design, and whether it has that sign.
    pub matches: BTreeMap<String, Match>,
    pub signs: BTreeMap<String, Sign>,
    pub zernike: Option<Convention>,
    pub wavelength_nm: Option<f64>,
}

/// Longer than any light, so that a larger number is a slip.
const LONGEST_WAVELENGTH_NM: f64 = 1e9;

impl Declaration {
    /// Stands for the quantities that are not named.
    pub const OTHERS: &str = "*";

    /// Overrides `reading`, or says why not.
    pub fn apply(&self, reading: &mut Reading) -> Result<(), String> {
        let places = reading.places();
        let is_unknown = |name: &&String| *name != Self::OTHERS && !places.contains_key(&key(name));
        let unknown = [
            ("a unit", self.units.keys().find(is_unknown)),
            ("a kind of value", self.values.keys().find(is_unknown)),
            (
                "a quantity of the design",
                self.matches.keys().find(is_unknown),
            ),
            ("a sign", self.signs.keys().find(is_unknown)),
        ];
        if let Some((what, Some(name))) = unknown.into_iter().find(|(_, name)| name.is_some()) {
            return Err(format!(
                "{what} is given for {name}, which is not a component of this file"
            ));
        }
        let is_light = |nm: f64| nm > 0.0 && nm < LONGEST_WAVELENGTH_NM;
        if !self.wavelength_nm.is_none_or(is_light) {
            return Err("the wavelength must be a positive number of nanometres".into());
        }
        for measured in &mut reading.measured {
            let for_bare = self
                .units
                .get(Self::OTHERS)
                .filter(|_| measured.unit.is_none());
            if let Some(unit) = entry_for(&self.units, &measured.name).or(for_bare) {
                measured.unit = Some(unit.trim().to_owned()).filter(|unit| !unit.is_empty());
            }
            if let Some(kind) =
                entry_for(&self.values, &measured.name).or(self.values.get(Self::OTHERS))
            {
                measured.datum = Datum::new(Some(*kind), measured.datum.nominal());
            }
            let name = &measured.name;
            measured.stands_for = entry_for(&self.matches, name)
                .copied()
                .or(measured.stands_for);
            measured.sign = entry_for(&self.signs, name).copied().or(measured.sign);
        }
        reading.zernike = self.zernike.or(reading.zernike);
        reading.wavelength_nm = self.wavelength_nm.or(reading.wavelength_nm);
        Ok(())
    }
}

fn entry_for<'a, T>(entries: &'a BTreeMap<String, T>, quantity: &str) -> Option<&'a T> {
    let found = entries.iter().find(|(name, _)| same_name(name, quantity));
    found.map(|(_, entry)| entry)
}
