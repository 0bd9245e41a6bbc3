//! What the numbers of an import mean: their units, wavelength, Zernike convention and datum.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::datum::same_nominal;
use super::measured::Measured;
use super::treatment::{Removed, Treatment};
use crate::model::ids::ImportId;
use crate::model::text::{key, listing};
use crate::model::units;
use crate::model::zernike::{self, Convention};
use crate::remedy::{Cause, Remedy};

/// What the values of some lenses mean. Whatever is `None` here is taken to be the product's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reading {
    /// In the order of each lens's values.
    pub measured: Vec<Measured>,
    pub zernike: Option<Convention>,
    pub wavelength_nm: Option<f64>,
    /// For values from maps: how those of each face were treated.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub treatments: Vec<Treatment>,
}

impl Reading {
    pub fn has_maps(&self) -> bool {
        self.measured.iter().any(|own| own.of_map.is_some())
    }

    /// For maps with piston or tilt, unless somebody has chosen to keep those.
    pub fn doubt_about_alignment(&self) -> Option<Cause> {
        if self.treatments.iter().any(|own| own.removed.is_some()) {
            return None;
        }
        let terms = self.zernike?.terms_of(&self.measured).into_iter();
        let aligning = terms.zip(&self.measured).filter(|(term, own)| {
            own.of_map.is_some() && term.is_some_and(|term| Removed::Tilt.takes(term))
        });
        let names = listing(aligning.map(|(_, own)| &own.name));
        let text = format!(
            "{names} mostly tell how each lens was aligned in the instrument, and will be paired on"
        );
        (!names.is_empty()).then(|| Cause::new(text, Remedy::RemoveAlignment))
    }

    /// What its values were fitted to, in words.
    pub fn treated_maps(&self) -> Option<String> {
        let each: Vec<_> = self.treatments.iter().map(Treatment::to_string).collect();
        (!each.is_empty()).then(|| each.join(" and "))
    }

    /// Each quantity's place, by the [`key`] of its name.
    pub fn places(&self) -> HashMap<String, usize> {
        let keys = self.measured.iter().map(|measured| key(&measured.name));
        keys.zip(0..).collect()
    }

    /// The quantities whose nominals differ from those of `other`: the name, this nominal and that.
    pub fn other_nominals(&self, other: &Self) -> Vec<(&str, f64, f64)> {
        let places = other.places();
        let mut differing = Vec::new();
        for measured in &self.measured {
            if let Some(own) = measured.datum.nominal()
                && let Some(place) = places.get(&key(&measured.name))
                && let Some(theirs) = other.measured[*place].datum.nominal()
                && !same_nominal(own, theirs)
            {
                differing.push((measured.name.as_str(), own, theirs));
            }
        }
        differing
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.measured.iter().map(|measured| measured.name.as_str())
    }

    pub fn has_zernike_terms(&self) -> bool {
        self.measured
            .iter()
            .any(|measured| zernike::index_in(measured.term_name()).is_some())
    }

    pub fn has_waves(&self) -> bool {
        self.measured
            .iter()
            .any(|measured| measured.unit.as_deref().is_some_and(units::is_waves))
    }

    /// Whether it has values in waves, of no stated length.
    pub fn lacks_a_wavelength(&self) -> bool {
        self.wavelength_nm.is_none() && self.has_waves()
    }

    /// Whether this says something other than `earlier` did, rather than only more.
    pub fn contradicts(&self, earlier: &Self) -> bool {
        fn differs<T: PartialEq>(now: Option<T>, before: Option<T>) -> bool {
            before.is_some() && now != before
        }
        let quantity_differs = |(now, before): (&Measured, &Measured)| {
            differs(now.unit.as_ref(), before.unit.as_ref())
                || differs(now.datum.kind(), before.datum.kind())
                || differs(now.stands_for, before.stands_for)
                || differs(now.sign, before.sign)
        };
        differs(self.zernike, earlier.zernike)
            || differs(self.wavelength_nm, earlier.wavelength_nm)
            || self
                .measured
                .iter()
                .zip(&earlier.measured)
                .any(quantity_differs)
    }
}

impl ImportId {
    /// The way to settle a doubt about this import, for either front end.
    pub fn how_to_declare(self) -> String {
        format!(
            "declare what import {self} holds, with \"lenspair declare {self}\" or \
             under Stock, Meaning"
        )
    }
}

/// Measurements that arrived together and share one meaning.
#[derive(Clone, Debug, Default)]
pub struct Import {
    pub id: ImportId,
    pub position: String,
    pub batch: String,
    /// What its files state, with everything that has been decided or declared since.
    pub reading: Arc<Reading>,
    /// How often its meaning has been contradicted. A list made before that is not to be trusted.
    pub corrections: usize,
}

impl fmt::Display for Import {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "batch {} of position {}", self.batch, self.position)
    }
}
