//! What the numbers of an import mean: their units, wavelength, Zernike convention and datum.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::choices::words;
use super::design::{Match, Sign};
use super::figure::OfMap;
use super::ids::ImportId;
use super::text::{key, plain, same_name};
use super::treatment::Treatment;
use super::zernike::{self, Convention};
use super::{Definition, units};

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
    (a - b).abs() <= 1e-9 * a.abs()
}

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

/// The layout of a [`Measured`] in the inventory. Format 1 has no `kind`.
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

/// The scored quantities of `has` that `lacks` does not have.
pub(super) fn missing<'a>(
    definition: &Definition,
    has: &'a [Measured],
    lacks: &[Measured],
) -> Vec<&'a str> {
    let present: HashSet<_> = lacks.iter().map(|measured| key(&measured.name)).collect();
    has.iter()
        .map(|measured| measured.name.as_str())
        .filter(|name| !present.contains(&key(name)) && !definition.ignores(name))
        .collect()
}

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

    /// What its values were fitted to, in words.
    pub fn treated_maps(&self) -> Option<String> {
        let each: Vec<_> = self.treatments.iter().map(Treatment::to_string).collect();
        (!each.is_empty()).then(|| each.join(" and "))
    }

    /// The scored quantities that only one of the two readings has.
    pub fn difference(&self, other: &Self, definition: &Definition) -> Vec<String> {
        let only_here = missing(definition, &self.measured, &other.measured);
        let only_there = missing(definition, &other.measured, &self.measured);
        only_here
            .into_iter()
            .chain(only_there)
            .map(String::from)
            .collect()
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
