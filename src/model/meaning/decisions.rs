//! Deciding what a file left open, so that it is never inferred again.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::basis::Basis;
use super::terms::{Terms, WantedTerms};
use crate::model::definition::Definition;
use crate::model::ids::ImportId;
use crate::model::lenses::reading::{Import, Reading};
use crate::model::text::{Grouped, plain};

/// An import's new meaning, to be stored.
#[derive(Clone, Debug)]
pub struct Decision {
    /// With the new reading, and counted as corrected if that contradicts the one before.
    pub import: Import,
    /// What was decided and why, in sentences.
    pub notes: Vec<String>,
}

/// A product's imports while decisions are made about them.
pub struct Decisions<'a> {
    pub(super) definition: &'a Definition,
    /// Oldest first, with the decisions so far.
    pub(super) imports: Vec<Import>,
    /// By place in `imports`.
    made: BTreeMap<usize, Made>,
}

/// What has been decided about one import, and its reading before.
struct Made {
    before: Arc<Reading>,
    notes: Vec<(Weight, String)>,
}

/// How much a reader needs to see a note; the weightier ones come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Weight {
    Major,
    /// Something was taken over from the product, as it is every week.
    Routine,
}

impl<'a> Decisions<'a> {
    pub fn new(definition: &'a Definition, imports: Vec<Import>) -> Self {
        Self {
            definition,
            imports,
            made: BTreeMap::new(),
        }
    }

    pub fn imports(&self) -> &[Import] {
        &self.imports
    }

    /// Adds an import, which takes the terms that it does not state from the rest of the product.
    pub fn add(&mut self, import: Import) {
        let index = self.imports.len();
        self.imports.push(import);
        let terms = Terms::new(self.definition, &self.imports);
        let wanted = terms.wanted(&self.imports[index].position);
        self.take_terms(index, &wanted, "like the rest of the product");

        // A wavelength in the definition is not copied, so that correcting it there is enough.
        let reading = &self.imports[index].reading;
        if let Some(nm) = wanted.wavelength_nm
            && self.definition.wavelength_nm.is_none()
            && reading.lacks_a_wavelength()
        {
            let note = format!(
                "No wavelength is stated, so it is taken to be {} nm, like the rest of \
                 the product.",
                plain(nm)
            );
            self.decide(index, note, Weight::Routine).wavelength_nm = Some(nm);
        }
    }

    /// Imports that came before the definition had units or a convention take them now.
    pub fn follow_definition(&mut self) {
        let terms = Terms::new(self.definition, &[]);
        let mut by_position = HashMap::new();
        for index in 0..self.imports.len() {
            let wanted = by_position
                .entry(self.imports[index].position.clone())
                .or_insert_with_key(|position| terms.wanted(position));
            self.take_terms(index, wanted, "as the product's definition says");
        }
    }

    /// Once lenses are built on a basis, the terms that it took for granted hold for good.
    pub fn follow_basis(&mut self, basis: &Basis) {
        for position in &basis.positions {
            let mut wanted = WantedTerms::like(&position.reading);
            wanted.zernike = position.turns_as;
            for index in 0..self.imports.len() {
                if position.conversion(self.imports[index].id).is_some() {
                    self.take_terms(index, &wanted, "as in the list released with it");
                }
            }
        }
    }

    /// Gives the import the units and convention that it lacks.
    fn take_terms(&mut self, index: usize, wanted: &WantedTerms, why: &str) {
        let reading = Arc::clone(&self.imports[index].reading);
        if let Some(convention) = wanted.zernike
            && reading.zernike.is_none()
            && reading.has_zernike_terms()
        {
            let note = format!(
                "No Zernike convention is stated, so the terms are read as {convention}, {why}."
            );
            self.decide(index, note, Weight::Routine).zernike = Some(convention);
        }

        let lacks_a_unit = reading.measured.iter().any(|own| own.unit.is_none());
        // A design's element has its units settled together with its values.
        let is_element = self
            .definition
            .part(&self.imports[index].position)
            .is_some();
        if wanted.units.is_empty() || !lacks_a_unit || is_element {
            return;
        }
        // Expressing pairs each quantity with its unit even where the convention renames it.
        let Ok(expressed) = wanted.express(&reading) else {
            return;
        };
        let mut taken = Grouped::default();
        let mut measured = reading.measured.clone();
        for (own, expressed) in measured.iter_mut().zip(expressed.reading.measured) {
            if let (None, None, Some(unit)) = (&own.unit, own.stands_for, expressed.unit) {
                taken.add(unit.clone(), &own.name);
                own.unit = Some(unit);
            }
        }
        let units = taken.sentences(|names, unit| format!("{names} in {unit}"));
        if !units.is_empty() {
            let note = format!(
                "Where no unit is stated, the values are read {why}: {}.",
                units.join("; ")
            );
            self.decide(index, note, Weight::Routine).measured = measured;
        }
    }

    /// Records `note`, and gives the reading to be changed as it says.
    pub(super) fn decide(&mut self, index: usize, note: String, weight: Weight) -> &mut Reading {
        let reading = &mut self.imports[index].reading;
        let made = self.made.entry(index).or_insert_with(|| Made {
            before: Arc::clone(reading),
            notes: Vec::new(),
        });
        made.notes.push((weight, note));
        made.notes.sort_by_key(|(weight, _)| *weight);
        Arc::make_mut(reading)
    }

    /// Replaces an import's meaning on a person's word.
    pub fn declare(&mut self, id: ImportId, reading: Reading, note: String) {
        if let Some(index) = self.imports.iter().position(|import| import.id == id) {
            *self.decide(index, note, Weight::Major) = reading;
        }
    }

    /// Gives an import the nominals and kinds of value that it had before a later import, which is
    /// now withdrawn, settled them.
    pub fn take_back(&mut self, id: ImportId, earlier: &Reading) {
        let Some(index) = self.imports.iter().position(|import| import.id == id) else {
            return;
        };
        let note = "What was decided from a later import is taken back, because that is withdrawn.";
        let reading = self.decide(index, note.into(), Weight::Major);
        for (measured, earlier) in reading.measured.iter_mut().zip(&earlier.measured) {
            measured.datum = earlier.datum;
        }
        // Knowing less again contradicts nothing, so lists made with the import stay valid.
        let reading = Arc::clone(&self.imports[index].reading);
        self.made
            .entry(index)
            .and_modify(|made| made.before = reading);
    }

    /// Everything decided so far, by import.
    pub fn made(&self) -> Vec<Decision> {
        let decision = |(index, made): (&usize, &Made)| {
            let mut import = self.imports[*index].clone();
            import.corrections += usize::from(import.reading.contradicts(&made.before));
            let notes = made.notes.iter().map(|(_, note)| note.clone());
            Decision {
                import,
                notes: notes.collect(),
            }
        };
        self.made.iter().map(decision).collect()
    }
}
