//! Bringing readings into a product's units and Zernike convention, and joining them into a supply.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::text::{key, listing, plain, same_name};
use super::zernike::{self, Convention};
use super::{Definition, Lens, Measured, Supply, units};
use crate::error::{Error, Result, invalid};

/// What the values of one import mean.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reading {
    pub measured: Vec<Measured>,
    pub zernike: Option<Convention>,
    pub wavelength_nm: Option<f64>,
}

/// The way from a reading to the product's terms.
#[derive(Clone, Debug)]
pub struct Conversion {
    pub reading: Reading,
    factors: Vec<f64>,
    /// What was changed, for the user and the audit log.
    pub notes: Vec<String>,
}

/// The scored quantities of `has` that `lacks` does not have.
pub(super) fn missing<'a>(
    definition: &Definition,
    has: &'a [Measured],
    lacks: &[Measured],
) -> Vec<&'a str> {
    let present: HashSet<_> = lacks.iter().map(|measured| key(&measured.name)).collect();
    has.iter()
        .map(|m| m.name.as_str())
        .filter(|name| !present.contains(&key(name)) && !definition.ignores(name))
        .collect()
}

impl Reading {
    /// The scored quantities that only one of the two readings has.
    pub fn difference(&self, other: &Self, definition: &Definition) -> Vec<String> {
        let (own, others) = (&self.measured, &other.measured);
        missing(definition, own, others)
            .into_iter()
            .chain(missing(definition, others, own))
            .map(String::from)
            .collect()
    }

    /// Where the definition is silent on a unit, wavelength or convention, the first of `earlier` to state it decides.
    pub fn conform(
        &self,
        definition: &Definition,
        position: &str,
        earlier: &[Reading],
    ) -> Result<Conversion> {
        let mut conversion = Conversion {
            reading: self.clone(),
            factors: vec![1.0; self.measured.len()],
            notes: Vec::new(),
        };
        let convention = definition
            .zernike
            .or_else(|| earlier.iter().find_map(|reading| reading.zernike));
        if let Some((from, to)) = self.zernike.zip(convention).filter(|(from, to)| from != to) {
            conversion.renumber(from, to)?;
        }
        let wavelength = definition
            .wavelength_nm
            .or_else(|| earlier.iter().find_map(|reading| reading.wavelength_nm));
        let mut usual = HashMap::new();
        for measured in earlier.iter().flat_map(|reading| &reading.measured) {
            if let Some(unit) = &measured.unit {
                usual.entry(key(&measured.name)).or_insert(unit.as_str());
            }
        }
        let mut converted: Vec<(String, Vec<String>)> = Vec::new();
        for (measured, factor) in conversion
            .reading
            .measured
            .iter_mut()
            .zip(&mut conversion.factors)
        {
            let wanted = definition
                .unit_of(position, &measured.name)
                .or_else(|| usual.get(&key(&measured.name)).copied());
            if let Some(from) = &measured.unit {
                let to = wanted.unwrap_or(from);
                let change = units::factor((from, self.wavelength_nm), (to, wavelength)).map_err(
                    |cause| {
                        Error::Invalid(format!("{} of position {position}: {cause}", measured.name))
                    },
                )?;
                if change != 1.0 {
                    let how = format!("from {from} to {to} (x {})", plain(change));
                    match converted.iter_mut().find(|(other, _)| *other == how) {
                        Some((_, names)) => names.push(measured.name.clone()),
                        None => converted.push((how, vec![measured.name.clone()])),
                    }
                }
                *factor *= change;
            }
            measured.unit = wanted.map(String::from).or(measured.unit.take());
            for value in [
                &mut measured.nominal,
                &mut measured.lower,
                &mut measured.upper,
            ]
            .into_iter()
            .flatten()
            {
                *value *= *factor;
            }
        }
        conversion.notes.extend(
            converted
                .into_iter()
                .map(|(how, names)| format!("Converted {} {how}.", listing(names))),
        );
        if self.zernike.is_none()
            && let Some(convention) = convention.filter(|_| {
                self.measured
                    .iter()
                    .any(|m| zernike::index_in(&m.name).is_some())
            })
        {
            conversion.notes.push(format!("The file does not state its Zernike convention, so it is read as {convention}, like the rest of the product."));
            conversion.reading.zernike = Some(convention);
        }
        conversion.reading.wavelength_nm = wavelength.or(self.wavelength_nm);
        Ok(conversion)
    }
}

impl Conversion {
    fn renumber(&mut self, from: Convention, to: Convention) -> Result<()> {
        let measured = &mut self.reading.measured;
        let terms = from.terms(measured.iter().map(|m| m.name.as_str()));
        if let Some((odd, _)) = measured
            .iter()
            .zip(&terms)
            .find(|(m, term)| term.is_none() && zernike::index_in(&m.name).is_some())
        {
            invalid!(
                "{} is not a term of the {from} convention, which counts from 1",
                odd.name
            );
        }
        let (places, terms): (Vec<_>, Vec<_>) = terms
            .into_iter()
            .enumerate()
            .filter_map(|(at, term)| Some((at, term?)))
            .unzip();
        let Some(names) = to.names(&terms) else {
            invalid!("these {from} terms have no unambiguous {to} numbers")
        };
        for ((at, term), name) in places.into_iter().zip(terms).zip(names) {
            measured[at].name = name;
            self.factors[at] = from.peak(term) / to.peak(term);
        }
        self.reading.zernike = Some(to);
        self.notes.push(format!(
            "Renumbered and rescaled the Zernike terms from {from} to {to}."
        ));
        Ok(())
    }

    pub fn apply(&self, values: &mut [f64]) {
        values
            .iter_mut()
            .zip(&self.factors)
            .for_each(|(value, factor)| *value *= factor);
    }
}

impl Supply {
    /// Joins conformed lenses to the supply, matching their quantities by name.
    pub fn extend(
        &mut self,
        definition: &Definition,
        measured: &[Measured],
        mut lenses: Vec<Lens>,
    ) -> Result<()> {
        if self.measured.is_empty() {
            self.measured = measured.to_vec();
        }
        let (position, batch) = (
            &self.position,
            lenses.first().map_or("", |lens| &lens.batch),
        );
        let differing = [
            missing(definition, &self.measured, measured),
            missing(definition, measured, &self.measured),
        ]
        .concat();
        if !differing.is_empty() {
            invalid!(
                "batch {batch} and the other batches of position {position} differ in {}",
                listing(differing)
            );
        }
        let index: HashMap<_, _> = measured
            .iter()
            .enumerate()
            .map(|(at, m)| (key(&m.name), at))
            .collect();
        let sources: Vec<_> = self
            .measured
            .iter()
            .map(|m| index.get(&key(&m.name)).copied())
            .collect();
        // A left-out quantity that some batch lacks is dropped from all, so that no value is ever made up.
        for at in (0..sources.len()).rev().filter(|at| sources[*at].is_none()) {
            self.measured.remove(at);
            self.lenses
                .iter_mut()
                .for_each(|lens| _ = lens.values.remove(at));
        }
        let sources: Vec<_> = sources.into_iter().flatten().collect();
        for (own, source) in self.measured.iter_mut().zip(&sources) {
            let theirs = measured[*source].nominal;
            let settled = || {
                definition
                    .position(position)
                    .is_some_and(|p| p.nominal.keys().any(|n| same_name(n, &own.name)))
            };
            if own
                .nominal
                .zip(theirs)
                .is_some_and(|(a, b)| (a - b).abs() > 1e-9 * a.abs())
                && !settled()
            {
                invalid!(
                    "the files of position {position} give different nominals for {}; set it in the product",
                    own.name
                );
            }
            own.nominal = own.nominal.or(theirs);
        }
        if !sources.iter().copied().eq(0..measured.len()) {
            lenses.iter_mut().for_each(|lens| {
                lens.values = sources.iter().map(|source| lens.values[*source]).collect()
            });
        }
        self.lenses.append(&mut lenses);
        Ok(())
    }
}
