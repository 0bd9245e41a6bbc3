//! A product's definition as edited in the window and not yet saved.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::model::definition::{Component, Position};
use crate::model::ids::VersionNumber;
use crate::model::text::{key, same_name};
use crate::model::zernike::Convention;
use crate::model::{Definition, Measured};
use crate::pairing::Mend;
use crate::records::{Product, StockedPosition};

pub struct Draft {
    pub product: Arc<Product>,
    pub definition: Definition,
    /// The version that the edits started from, and its definition.
    based_on: (VersionNumber, Definition),
    /// What each position has measured, in the product's terms.
    pub measured: Vec<Vec<Measured>>,
    imported_convention: Option<Convention>,
    imported_wavelength_nm: Option<f64>,
}

/// One draft per product, so that looking at another product loses no edits.
#[derive(Default)]
pub struct Drafts(HashMap<String, Draft>);

impl Drafts {
    pub fn of(&mut self, product: &Arc<Product>) -> &mut Draft {
        let draft = self
            .0
            .entry(product.name.clone())
            .or_insert_with(|| Draft::new(product));
        if !Arc::ptr_eq(&draft.product, product) {
            // What this window has just saved may be newer than the product as last read.
            let is_ahead =
                draft.version() > product.version && draft.product.version == product.version;
            let edited = is_ahead || (draft.is_edited() && draft.definition != product.definition);
            let old = std::mem::replace(draft, Draft::new(product));
            if edited {
                (draft.definition, draft.based_on) = (old.definition, old.based_on);
            }
        } else if draft.definition == product.definition && draft.version() < product.version {
            *draft = Draft::new(product);
        }
        draft
    }

    /// Keeps the edits of a product that has been renamed.
    pub fn rename(&mut self, old: &str, new: &str) {
        if let Some(draft) = self.0.remove(old) {
            self.0.insert(new.into(), draft);
        }
    }

    pub fn named(&mut self, product: &str) -> Option<&mut Draft> {
        self.0.get_mut(product)
    }

    /// Each after its product's present name.
    pub fn edited(&self) -> impl Iterator<Item = (&String, &Draft)> {
        self.0.iter().filter(|(_, draft)| draft.is_edited())
    }
}

impl Draft {
    fn new(product: &Arc<Product>) -> Self {
        let terms = product.terms();
        let measured = |position: &StockedPosition| {
            let imports = product
                .imports
                .iter()
                .filter(|import| import.position == position.name);
            let mut measured = Vec::<Measured>::new();
            let mut places = HashMap::new();
            for own in imports.flat_map(|import| terms.express_if_possible(import).reading.measured)
            {
                let place = *places.entry(key(&own.name)).or_insert(measured.len());
                match measured.get_mut(place) {
                    None => measured.push(own),
                    Some(first) if first.datum.nominal().is_none() => first.datum = own.datum,
                    Some(_) => {}
                }
            }
            measured
        };
        let definition = product.definition.clone();
        Self {
            measured: product.positions.iter().map(measured).collect(),
            imported_convention: terms.zernike(),
            imported_wavelength_nm: terms.wavelength_nm(),
            based_on: (product.version, definition.clone()),
            definition,
            product: Arc::clone(product),
        }
    }

    pub fn is_edited(&self) -> bool {
        self.definition != self.based_on.1
    }

    /// The version that the edits started from.
    pub fn version(&self) -> VersionNumber {
        self.based_on.0
    }

    /// Takes note that this window has saved `definition`. Any further edits stay, and now follow it.
    pub fn rebase(&mut self, definition: Definition, version: VersionNumber) {
        if !self.is_edited() {
            self.definition = definition.clone();
        }
        self.based_on = (version, definition);
    }

    /// That of the definition, or else of the imports.
    pub fn convention(&self) -> Option<Convention> {
        self.definition.zernike.or(self.imported_convention)
    }

    pub fn wavelength_nm(&self) -> Option<f64> {
        self.definition
            .wavelength_nm
            .or(self.imported_wavelength_nm)
    }

    /// Every component with the unit that it was measured in: those measured directly, then those only defined.
    pub fn components(&self) -> Vec<(String, Option<String>)> {
        // Direct positions agree on their components, so a few are enough to list them all.
        let direct = self
            .product
            .positions
            .iter()
            .zip(&self.measured)
            .filter(|(position, _)| self.definition.is_direct(&position.name))
            .take(2);
        let measured = direct
            .flat_map(|(_, measured)| measured)
            .map(|measured| (&measured.name, measured.unit.as_ref()));
        let fed = self
            .definition
            .positions
            .iter()
            .flat_map(|position| position.matrix.values().next())
            .flat_map(|row| row.keys());
        let mut seen = HashSet::new();
        let all = measured.chain(
            self.definition
                .components
                .iter()
                .map(|component| &component.name)
                .chain(fed)
                .map(|name| (name, None)),
        );
        all.filter(|(name, _)| seen.insert(key(name)))
            .map(|(name, unit)| (name.clone(), unit.cloned()))
            .collect()
    }

    /// Edits a component. One that is looked at but not changed does not enter the definition.
    pub fn edit_component(&mut self, name: &str, edit: impl FnOnce(&mut Component)) {
        let before = self
            .definition
            .component(name)
            .cloned()
            .unwrap_or_else(|| Component::named(name));
        let mut after = before.clone();
        edit(&mut after);
        if format!("{after:?}") != format!("{before:?}") {
            *self.definition.component_mut(name) = after;
            self.definition
                .components
                .retain(|component| *component != Component::named(name));
        }
    }

    pub fn edit_position(&mut self, name: &str, edit: impl FnOnce(&mut Position)) {
        let before = self
            .definition
            .position(name)
            .cloned()
            .unwrap_or_else(|| Position {
                name: name.into(),
                ..Position::default()
            });
        let mut after = before.clone();
        edit(&mut after);
        if after != before {
            *self.definition.position_mut(name) = after;
            self.keep_order();
        }
    }

    pub fn mend(&mut self, mends: &[Mend]) {
        mends
            .iter()
            .for_each(|mend| mend.apply(&mut self.definition));
        self.keep_order();
    }

    /// The definition's order becomes the sets', so it must not be that in which fields were filled.
    fn keep_order(&mut self) {
        let known = &self.product.every_position;
        let place = |listed: &Position| {
            known
                .iter()
                .position(|own| same_name(&own.name, &listed.name))
        };
        if self.definition.positions.len() > self.based_on.1.positions.len() {
            self.definition
                .positions
                .sort_by_key(|listed| place(listed).unwrap_or(usize::MAX));
        }
    }
}
