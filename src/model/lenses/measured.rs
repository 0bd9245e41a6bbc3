//! One quantity of an import, and its stored form.

use serde::{Deserialize, Serialize};

use super::datum::{Datum, ValueKind};
use super::faces::{Face, OfMap};
use super::parameter::{Match, Sign};
use crate::model::zernike::{Convention, Term, field_and_term};

/// A quantity that metrology reports for each lens.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredMeasured", into = "StoredMeasured")]
pub struct Measured {
    pub name: String,
    pub unit: Option<String>,
    pub datum: Datum,
    /// Limits on the single lens, as its file states them.
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    /// The quantity of the product's design that it is, and whether it has that one's sign.
    pub stands_for: Option<Match>,
    pub sign: Option<Sign>,
    pub of_map: Option<OfMap>,
}

impl Measured {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// The tolerance that the file's limits suggest: half their distance.
    pub fn proposed_tolerance(&self) -> Option<f64> {
        let half = (self.upper? - self.lower?) / 2.0;
        (half > 0.0).then_some(half)
    }
}

/// The layout of a [`Measured`] in the inventory. Inventory format 1 has no `kind`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct StoredMeasured {
    name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    unit: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<ValueKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    nominal: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stands_for: Option<Match>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sign: Option<Sign>,
    #[serde(skip_serializing_if = "Option::is_none")]
    of_map: Option<OfMap>,
}

impl From<StoredMeasured> for Measured {
    fn from(stored: StoredMeasured) -> Self {
        Self {
            name: stored.name,
            unit: stored.unit,
            datum: Datum::new(stored.kind, stored.nominal),
            lower: stored.lower,
            upper: stored.upper,
            stands_for: stored.stands_for,
            sign: stored.sign,
            of_map: stored.of_map,
        }
    }
}

impl From<Measured> for StoredMeasured {
    fn from(measured: Measured) -> Self {
        Self {
            name: measured.name,
            unit: measured.unit,
            kind: measured.datum.kind(),
            nominal: measured.datum.nominal(),
            lower: measured.lower,
            upper: measured.upper,
            stands_for: measured.stands_for,
            sign: measured.sign,
            of_map: measured.of_map,
        }
    }
}

impl Measured {
    /// Its name without that of a face.
    pub fn term_name(&self) -> &str {
        match self.of_map {
            Some(_) => field_and_term(&self.name).1,
            None => &self.name,
        }
    }

    pub fn face(&self) -> Option<Face> {
        self.of_map?.face
    }

    /// What its face puts before its name. Only terms with the same prefix turn into each other.
    pub fn term_prefix(&self) -> &'static str {
        Face::prefix(self.face())
    }
}

impl Convention {
    /// The term behind each of the quantities that is one.
    pub fn terms_of(self, quantities: &[Measured]) -> Vec<Option<Term>> {
        self.terms(quantities.iter().map(Measured::term_name))
    }
}
