//! The units, Zernike convention and wavelength of a product, and readings expressed in them.

use std::collections::HashMap;
use std::sync::Arc;

use crate::error::{Result, invalid};
use crate::model::definition::Definition;
use crate::model::design::MAP_UNIT;
use crate::model::lenses::datum::Datum;
use crate::model::lenses::measured::Measured;
use crate::model::lenses::parameter::{Match, Parameter, Sign};
use crate::model::lenses::reading::{Import, Reading};
use crate::model::text::{Grouped, key, plain, same_name};
use crate::model::units;
use crate::model::zernike::{self, Convention};

/// The terms in which one position's values are wanted.
#[derive(Clone, Debug, Default)]
pub(super) struct WantedTerms {
    pub zernike: Option<Convention>,
    pub wavelength_nm: Option<f64>,
    /// By the [`key`] of the quantity's name in that convention.
    pub units: HashMap<String, String>,
    /// That of every map's terms, whatever their names.
    pub map_unit: Option<&'static str>,
}

/// A reading in other terms, with its quantities in their old order.
#[derive(Clone, Debug)]
pub struct Expressed {
    pub reading: Reading,
    /// What each value is multiplied by.
    pub factors: Vec<f64>,
    /// The places of a wedge's size and direction, which then become its x and y.
    pub(super) wedge: Option<[usize; 2]>,
    /// What changes, in sentences.
    pub notes: Vec<String>,
}

impl Expressed {
    pub fn apply(&self, values: &mut [f64]) {
        for (value, factor) in values.iter_mut().zip(&self.factors) {
            *value *= factor;
        }
        if let Some(places) = self.wedge {
            Match::resolve_wedge(values, places);
        }
    }

    fn unchanged(reading: &Reading) -> Self {
        Self {
            reading: reading.clone(),
            factors: vec![1.0; reading.measured.len()],
            wedge: None,
            notes: Vec::new(),
        }
    }

    /// Gives the Zernike terms the names and the scale of the `wanted` convention.
    fn renumber(&mut self, wanted: Option<Convention>) -> Result<()> {
        let (Some(from), Some(to)) = (self.reading.zernike, wanted) else {
            return Ok(());
        };
        if from == to || !self.reading.has_zernike_terms() {
            return Ok(());
        }
        let measured = &mut self.reading.measured;
        let found = from.terms_of(measured);
        let mut places = Vec::new();
        let mut terms = Vec::new();
        for (place, term) in found.into_iter().enumerate() {
            let name = &measured[place].name;
            if let Some(term) = term {
                places.push(place);
                terms.push(term);
            } else if zernike::index_in(measured[place].term_name()).is_some() {
                invalid!("{name} is not a term of the {from} convention, which counts from 1");
            }
        }
        let Some(names) = to.names(&terms) else {
            invalid!("these {from} terms have no unambiguous {to} numbers");
        };
        for ((place, term), name) in places.into_iter().zip(terms).zip(names) {
            measured[place].name = format!("{}{name}", measured[place].term_prefix());
            self.factors[place] = from.peak(term) / to.peak(term);
        }
        self.notes.push(format!(
            "The Zernike terms are renumbered and rescaled from {from} to {to}."
        ));
        Ok(())
    }

    fn change_units(&mut self, wanted: &WantedTerms) -> Result<()> {
        let own_wavelength = self.reading.wavelength_nm;
        let mut changes = Grouped::default();
        for (measured, factor) in self.reading.measured.iter_mut().zip(&mut self.factors) {
            let to = match measured.stands_for {
                Some(own) => own.unit(),
                None if measured.of_map.and(wanted.map_unit).is_some() => wanted.map_unit,
                None => wanted.units.get(&key(&measured.name)).map(String::as_str),
            };
            let Some(to) = to else {
                continue;
            };
            let Some(from) = measured.unit.replace(to.into()) else {
                continue;
            };
            let change = units::factor((&from, own_wavelength), (to, wanted.wavelength_nm))
                .map_err(|cause| cause.about(&measured.name))?;
            *factor *= change;
            if change != 1.0 {
                let how = format!("from {from} to {to} (x {})", plain(change));
                changes.add(how, &measured.name);
            }
        }
        self.notes.extend(changes.sentences(|names, how| {
            format!("For pairing, the values of {names} are converted {how}.")
        }));
        Ok(())
    }

    /// Gives the columns that stand for a design's quantities the names and signs of those.
    fn follow_matches(&mut self) {
        let columns = &mut self.reading.measured;
        let place_of = |wanted| {
            columns
                .iter()
                .position(|own| own.stands_for == Some(wanted))
        };
        let wedge = place_of(Match::WedgeSize).zip(place_of(Match::WedgeDirection));
        self.wedge = wedge.map(<[usize; 2]>::from);
        let taken = columns.iter().filter_map(|own| own.stands_for?.parameter());
        let taken: Vec<_> = taken.map(|parameter| parameter.to_string()).collect();
        for (column, factor) in columns.iter_mut().zip(&mut self.factors) {
            let sign = column.sign.take().unwrap_or(Sign::Same);
            let Some(parameter) = column.stands_for.and_then(Match::parameter) else {
                let is_in_the_way = taken.iter().any(|name| same_name(name, &column.name));
                if is_in_the_way || column.stands_for == Some(Match::Nothing) {
                    column.name += " (left out)";
                }
                continue;
            };
            *factor *= sign.factor();
            if sign == Sign::Opposite {
                std::mem::swap(&mut column.lower, &mut column.upper);
            }
            // A wedge's size or direction becomes its x or y, and so keeps nothing of its own.
            if column.stands_for != Some(Match::Parameter(parameter)) {
                *column = Measured {
                    unit: Parameter::WedgeX.unit().map(String::from),
                    datum: Datum::Deviation { nominal: None },
                    ..Measured::default()
                };
            }
            column.name = parameter.to_string();
            column.stands_for = None;
        }
    }
}

impl WantedTerms {
    /// The terms that `reading` is in.
    pub fn like(reading: &Reading) -> Self {
        let mut wanted = Self {
            zernike: reading.zernike,
            wavelength_nm: reading.wavelength_nm,
            ..Self::default()
        };
        wanted.learn_units(reading);
        wanted
    }

    /// Whatever the reading leaves open is taken to be as wanted already.
    pub fn express(&self, reading: &Reading) -> Result<Expressed> {
        let mut expressed = Expressed::unchanged(reading);
        expressed.renumber(self.zernike)?;
        expressed.change_units(self)?;
        expressed.follow_matches();
        let Expressed {
            reading, factors, ..
        } = &mut expressed;
        for (measured, factor) in reading.measured.iter_mut().zip(&*factors) {
            measured.datum = measured.datum.scaled(*factor);
            measured.lower = measured.lower.map(|lower| lower * factor);
            measured.upper = measured.upper.map(|upper| upper * factor);
        }
        reading.zernike = self.zernike.or(reading.zernike);
        reading.wavelength_nm = self.wavelength_nm.or(reading.wavelength_nm);
        Ok(expressed)
    }

    /// The definition's convention and wavelength; for the rest, the first of `imports` to say.
    fn first_stated(definition: &Definition, imports: &[&Import]) -> Self {
        let mut readings: Vec<_> = imports.iter().map(|import| &import.reading).collect();
        readings.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let convention = readings.iter().find_map(|reading| reading.zernike);
        let wavelength = readings.iter().find_map(|reading| reading.wavelength_nm);
        let mut wanted = Self {
            zernike: definition.zernike.or(convention),
            wavelength_nm: definition.wavelength_nm.or(wavelength),
            ..Self::default()
        };
        for reading in readings {
            let mut renumbered = Expressed::unchanged(reading);
            // An import that cannot be renumbered is refused when it is used.
            if renumbered.renumber(wanted.zernike).is_ok() {
                wanted.learn_units(&renumbered.reading);
            }
        }
        wanted
    }

    fn learn_units(&mut self, reading: &Reading) {
        for measured in &reading.measured {
            if let Some(unit) = &measured.unit {
                self.units
                    .entry(key(&measured.name))
                    .or_insert_with(|| unit.clone());
            }
        }
    }
}

/// `reading` in the terms that `example` is in.
pub fn express_like(example: &Reading, reading: &Reading) -> Result<Expressed> {
    WantedTerms::like(example).express(reading)
}

/// A product's terms: those of its definition, and where that is silent, of the first import to
/// state them. So neither a later import nor the choice of batches changes what a limit means.
pub struct Terms<'a> {
    definition: &'a Definition,
    imports: &'a [Import],
    /// Shared by the positions without a matrix, whose values are added to each other.
    direct: WantedTerms,
}

impl<'a> Terms<'a> {
    /// `imports` are all of the product's, oldest first.
    pub fn new(definition: &'a Definition, imports: &'a [Import]) -> Self {
        let direct: Vec<_> = imports
            .iter()
            .filter(|import| definition.is_direct(&import.position))
            .collect();
        Self {
            definition,
            imports,
            direct: WantedTerms::first_stated(definition, &direct),
        }
    }

    /// The import's reading in the product's terms.
    pub fn express(&self, import: &Import) -> Result<Expressed> {
        self.wanted(&import.position).express(&import.reading)
    }

    /// For showing: an import that cannot be converted stays as it was measured.
    pub fn express_if_possible(&self, import: &Import) -> Expressed {
        self.express(import)
            .unwrap_or_else(|_| Expressed::unchanged(&import.reading))
    }

    /// The definition, completed so that these terms hold with only the `remaining` imports.
    pub fn pinned_for(&self, remaining: &[Import]) -> Definition {
        let mut pinned = self.definition.clone();
        let left = Terms::new(self.definition, remaining).direct;
        if left.zernike != self.direct.zernike {
            pinned.zernike = self.direct.zernike;
        }
        if left.wavelength_nm != self.direct.wavelength_nm {
            pinned.wavelength_nm = self.direct.wavelength_nm;
        }

        let mut positions: Vec<_> = self.imports.iter().map(|import| &import.position).collect();
        positions.sort();
        positions.dedup();
        for position in positions {
            let left = Terms::new(&pinned, remaining).wanted(position);
            for Measured { name, unit, .. } in self.quantities_in_use(position, remaining) {
                let Some(unit) = unit.filter(|unit| left.units.get(&key(&name)) != Some(unit))
                else {
                    continue;
                };
                if pinned.is_direct(position) {
                    pinned.component_mut(&name).unit = Some(unit);
                } else {
                    pinned.position_mut(position).unit.insert(name, unit);
                }
            }
        }
        pinned
    }

    /// What the position's imports measure, as far as the `remaining` ones or the definition have
    /// it.
    fn quantities_in_use(&self, position: &str, remaining: &[Import]) -> Vec<Measured> {
        let mut quantities = Vec::new();
        for import in self
            .imports
            .iter()
            .filter(|import| import.position == position)
        {
            let remains = remaining.iter().any(|other| other.id == import.id);
            let mut measured = self.express_if_possible(import).reading.measured;
            measured.retain(|own| remains || self.definition.mentions(position, &own.name));
            // A design's quantities have their units from it.
            if let Some(part) = self.definition.part(position) {
                measured.retain(|own| part.parameter(&own.name).is_none() && own.of_map.is_none());
            }
            quantities.append(&mut measured);
        }
        quantities
    }

    /// Whether `other` converts the import just as these terms do.
    pub fn agree_on(&self, other: &Self, import: &Import) -> bool {
        let own = self.express_if_possible(import);
        let theirs = other.express_if_possible(import);
        let names =
            |expressed: Expressed| expressed.reading.measured.into_iter().map(|own| own.name);
        own.factors == theirs.factors && names(own).eq(names(theirs))
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn zernike(&self) -> Option<Convention> {
        self.direct.zernike
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn wavelength_nm(&self) -> Option<f64> {
        self.direct.wavelength_nm
    }

    /// The terms of the product's components.
    pub(super) fn direct(&self) -> &WantedTerms {
        &self.direct
    }

    pub(super) fn wanted(&self, position: &str) -> WantedTerms {
        let mut wanted = if self.definition.is_direct(position) {
            self.direct.clone()
        } else {
            self.through_matrix(position)
        };
        for component in &self.definition.components {
            if let Some(unit) = &component.unit {
                wanted.units.insert(key(&component.name), unit.clone());
            }
        }
        if let Some(defined) = self.definition.position(position) {
            for (quantity, unit) in &defined.unit {
                wanted.units.insert(key(quantity), unit.clone());
            }
            wanted.map_unit = defined.element.and(Some(MAP_UNIT));
        }
        wanted
    }

    /// A matrix is written for what its own position measures, whatever the other positions do.
    fn through_matrix(&self, position: &str) -> WantedTerms {
        let own: Vec<_> = self
            .imports
            .iter()
            .filter(|import| import.position == position)
            .collect();
        let mut wanted = WantedTerms::first_stated(self.definition, &own);
        wanted.zernike = wanted.zernike.or(self.direct.zernike);
        wanted.wavelength_nm = wanted.wavelength_nm.or(self.direct.wavelength_nm);
        wanted
    }
}
