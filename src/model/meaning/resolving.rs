//! Working a run's basis out from the product and its imports.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::basis::{AsMeasured, Basis, PositionBasis};
use super::conversion::{Conversion, ConversionTarget};
use super::decisions::Decisions;
use super::terms::{Expressed, Terms};
use crate::error::{Error, Result, invalid};
use crate::model::definition::{Definition, Part};
use crate::model::ids::ImportId;
use crate::model::lenses::datum::{Datum, ValueKind, same_nominal};
use crate::model::lenses::measured::Measured;
use crate::model::lenses::reading::{Import, Reading};
use crate::model::text::{key, plain};

impl Basis {
    /// Decides how the `chosen` lenses are added up. `imports` are all of the product's, oldest
    /// first.
    pub fn resolve(
        definition: &Definition,
        imports: &[Import],
        chosen: &[AsMeasured],
    ) -> Result<Self> {
        if definition.design.is_none() {
            return Self::of_decided(definition, imports, chosen);
        }
        // Imports are matched to a product's design when either is stored. A design that is given
        // for one run meets them here.
        let mut decisions = Decisions::new(definition, imports.to_vec());
        for own in chosen {
            own.follow_design(&mut decisions)?;
        }
        let mut basis = Self::of_decided(definition, decisions.imports(), chosen)?;
        let made = decisions.made().into_iter();
        let mut notes: HashMap<_, _> = made.map(|own| (own.import.id, own.notes)).collect();
        for conversion in basis.positions.iter_mut().flat_map(|own| &mut own.own) {
            conversion.decided = notes.remove(&conversion.import).unwrap_or_default();
        }
        Ok(basis)
    }

    /// For imports about which nothing is left to decide.
    fn of_decided(
        definition: &Definition,
        imports: &[Import],
        chosen: &[AsMeasured],
    ) -> Result<Self> {
        let terms = Terms::new(definition, imports);
        let by_id: HashMap<_, _> = imports.iter().map(|import| (import.id, import)).collect();
        let mut used = Vec::new();
        for lenses in chosen {
            let find = |id| by_id.get(&id).copied().ok_or_else(|| missing_import(id));
            let own: Result<Vec<_>> = lenses.imports().into_iter().map(find).collect();
            used.push(own?);
        }
        // Whether its Zernike convention is stated, or not needed.
        let is_certain = |import: &&Import| {
            definition.zernike.or(import.reading.zernike).is_some()
                || !import.reading.has_zernike_terms()
        };
        let mut direct = used
            .iter()
            .flatten()
            .filter(|import| definition.is_direct(&import.position));
        let zernike = terms.direct().zernike.filter(|_| direct.all(is_certain));

        let mut positions = Vec::new();
        for (lenses, own) in chosen.iter().zip(&used) {
            let mut position = PositionBasis::resolve(definition, &terms, &lenses.position, own)?;
            let convention = position.reading.zernike;
            let takes_the_others = !definition.is_direct(&lenses.position) && convention == zernike;
            if own.iter().all(is_certain) || takes_the_others {
                position.turns_as = convention;
            }
            positions.push(position);
        }
        Ok(Self {
            zernike,
            positions,
            ignores_travel: false,
        })
    }

    /// The basis of a run from inventory format 1, which stored none. It looks at the run's own
    /// imports alone, position by position, and subtracts a nominal from all values alike.
    pub fn of_format_1(
        definition: &Definition,
        imports: &[Import],
        pool: &[AsMeasured],
    ) -> Result<Self> {
        let by_id: HashMap<_, _> = imports.iter().map(|import| (import.id, import)).collect();
        let own: Vec<_> = pool
            .iter()
            .flat_map(AsMeasured::imports)
            .filter_map(|id| by_id.get(&id))
            .map(|import| as_actual_values(import))
            .collect();
        Ok(Self {
            ignores_travel: true,
            ..Self::resolve(definition, &own, pool)?
        })
    }
}

impl AsMeasured {
    fn follow_design(&self, decisions: &mut Decisions) -> Result<()> {
        let mismatches =
            decisions.follow_design(&self.position, &mut |id| Ok(self.of_import(id)))?;
        let used = self.imports();
        let mut causes = Vec::new();
        for import in decisions
            .imports()
            .iter()
            .filter(|own| used.contains(&own.id))
        {
            let own = mismatches.iter().filter(|own| own.import == import.id);
            causes.extend(own.map(|own| own.cause.clone().about(import)));
        }
        if causes.is_empty() {
            Ok(())
        } else {
            Err(causes.into())
        }
    }
}

impl PositionBasis {
    fn resolve(
        definition: &Definition,
        terms: &Terms,
        position: &str,
        imports: &[&Import],
    ) -> Result<Self> {
        let blame = |import: &Import, error: Error| error.into_cause().about(import);
        let wanted = terms.wanted(position);
        let mut expressed = Vec::new();
        for import in imports {
            let own = wanted.express(&import.reading);
            expressed.push(own.map_err(|error| blame(import, error))?);
        }
        let reading = common_reading(definition, position, &expressed)?;
        let target = ConversionTarget {
            definition,
            position,
            reading: &reading,
        };
        let mut own = Vec::new();
        for (import, expressed) in imports.iter().zip(expressed) {
            let conversion = Conversion::new(import, expressed, &target);
            own.push(conversion.map_err(|error| blame(import, error))?);
        }
        Ok(Self {
            position: position.into(),
            reading,
            own,
            ..Self::default()
        })
    }
}

/// The import with every quantity of unknown kind taken for actual values.
pub(super) fn as_actual_values(import: &Import) -> Import {
    let mut reading = Reading::clone(&import.reading);
    for measured in &mut reading.measured {
        let kind = measured.datum.kind().unwrap_or(ValueKind::Actual);
        measured.datum = Datum::new(Some(kind), measured.datum.nominal());
    }
    Import {
        reading: Arc::new(reading),
        ..import.clone()
    }
}

fn missing_import(id: ImportId) -> Error {
    Error::Inventory(format!("import {id} is missing or of another product"))
}

/// The first import's quantities, each with the datum that all of the imports can be brought to.
/// An element of a design has all of that one's quantities, whether they were measured or not.
fn common_reading(
    definition: &Definition,
    position: &str,
    imports: &[Expressed],
) -> Result<Reading> {
    let Some(first) = imports.first() else {
        invalid!("position {position} has no lens to pair");
    };
    let places: Vec<_> = imports.iter().map(|own| own.reading.places()).collect();
    let part = definition.part(position);
    let of_design = part.iter().flat_map(|part| {
        let parameters = part.parameters().into_iter();
        parameters.map(|parameter| part.as_paired(parameter))
    });
    let mut measured: Vec<_> = of_design.collect();
    for Measured {
        name, unit, of_map, ..
    } in &first.reading.measured
    {
        if part
            .is_some_and(|part| part.parameter(name).is_some() || !definition.uses(position, name))
        {
            continue;
        }
        let name_key = key(name);
        let datums: Vec<_> = imports
            .iter()
            .zip(&places)
            .filter_map(|(own, places)| Some(own.reading.measured[*places.get(&name_key)?].datum))
            .collect();
        // A left-out quantity that some import lacks is dropped from all.
        if datums.len() < imports.len() && definition.ignores(name) {
            continue;
        }
        measured.push(Measured {
            unit: unit.clone(),
            datum: common_datum(definition, position, name, &datums)?,
            of_map: of_map.filter(|_| part.is_none()),
            ..Measured::named(name)
        });
    }
    if let Some(part) = part {
        add_map_terms(&mut measured, part, imports);
    }
    Ok(Reading {
        measured,
        // They may differ between the imports, so each conversion tells its own.
        treatments: Vec::new(),
        ..first.reading
    })
}

/// Adds the terms that any of the imports has. Those of a face get the pupil of its first import.
fn add_map_terms(measured: &mut Vec<Measured>, part: Part, imports: &[Expressed]) {
    let mut names: HashSet<_> = measured.iter().map(|own| key(&own.name)).collect();
    let mut first_maps = HashMap::new();
    for column in imports.iter().flat_map(|own| &own.reading.measured) {
        if let Some((face, _)) = part.map_term(column)
            && names.insert(key(&column.name))
        {
            measured.push(Measured {
                unit: column.unit.clone(),
                of_map: *first_maps.entry(face).or_insert(column.of_map),
                ..Measured::named(&column.name)
            });
        }
    }
}

/// What a quantity counts from in the run. Where the imports differ, actual values win.
fn common_datum(
    definition: &Definition,
    position: &str,
    quantity: &str,
    datums: &[Datum],
) -> Result<Datum> {
    if let nominal @ Some(_) = definition.nominal(position, quantity) {
        return Ok(Datum::Actual { nominal });
    }
    if !definition.uses(position, quantity) {
        return Ok(Datum::Unknown);
    }
    let mut nominals = datums.iter().filter_map(|datum| datum.nominal());
    let nominal = nominals.next();
    if let Some(first) = nominal
        && let Some(other) = nominals.find(|other| !same_nominal(first, *other))
    {
        invalid!(
            "the files of position {position} give different nominals for {quantity}, {} and {}; \
             set it in the product, or choose batches that agree",
            plain(first),
            plain(other)
        );
    }
    let kind = [ValueKind::Actual, ValueKind::Deviation]
        .into_iter()
        .find(|kind| datums.iter().any(|datum| datum.kind() == Some(*kind)));
    Ok(Datum::new(kind, nominal))
}
