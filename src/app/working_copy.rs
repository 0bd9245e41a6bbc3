//! A product's definition as edited in the window and not yet saved.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::model::definition::{Component, Position};
use crate::model::ids::VersionNumber;
use crate::model::meaning::Terms;
use crate::model::text::{key, same_name};
use crate::model::zernike::Convention;
use crate::model::{Definition, Measured};
use crate::pairing::Mend;
use crate::records::{Product, StockedPosition};

/// What the Definition and Pair screens edit in place. Saving makes it the product's next version.
pub struct WorkingCopy {
    pub product: Arc<Product>,
    pub definition: Definition,
    base: Base,
    /// What each position has measured, in the product's terms.
    pub measured: Vec<Vec<Measured>>,
    imported_convention: Option<Convention>,
    imported_wavelength_nm: Option<f64>,
}

/// The saved version that the edits started from.
struct Base {
    version: VersionNumber,
    definition: Definition,
}

/// A component that is measured or defined, as the editors list it.
pub struct KnownComponent {
    pub name: String,
    /// The unit in the imported files, if it is measured directly and they state one.
    pub measured_unit: Option<String>,
}

/// One for each product, by its name, so that looking at another product loses no edits.
#[derive(Default)]
pub struct WorkingCopies(HashMap<String, WorkingCopy>);

impl WorkingCopies {
    /// The product's working copy, brought up to date with `product` as it was last read. Edits
    /// that are not yet saved outlast a new version.
    pub fn of(&mut self, product: &Arc<Product>) -> &mut WorkingCopy {
        let entry = self.0.entry(product.name.clone());
        let working = entry.or_insert_with(|| WorkingCopy::new(product));
        if !Arc::ptr_eq(&working.product, product) {
            // What this window has just saved may be newer than the product as last read.
            let is_ahead =
                working.version() > product.version && working.product.version == product.version;
            let has_own_edits = working.is_edited() && working.definition != product.definition;
            let old = std::mem::replace(working, WorkingCopy::new(product));
            if is_ahead || has_own_edits {
                working.definition = old.definition;
                working.base = old.base;
            }
        } else if working.definition == product.definition && working.version() < product.version {
            // The edits have come to equal a newer version, so they are edits no longer.
            *working = WorkingCopy::new(product);
        }
        working
    }

    /// Keeps the edits of a product that has been renamed.
    pub fn rename(&mut self, old: &str, new: &str) {
        if let Some(working) = self.0.remove(old) {
            self.0.insert(new.into(), working);
        }
    }

    pub fn named(&mut self, product: &str) -> Option<&mut WorkingCopy> {
        self.0.get_mut(product)
    }

    /// Each with its product's present name. After a renaming, its own `product` may have the old.
    pub fn edited(&self) -> impl Iterator<Item = (&String, &WorkingCopy)> {
        self.0.iter().filter(|(_, working)| working.is_edited())
    }
}

impl WorkingCopy {
    fn new(product: &Arc<Product>) -> Self {
        let terms = product.terms();
        let measured = |position| measured_on(position, product, &terms);
        let definition = product.definition.clone();
        Self {
            measured: product.positions.iter().map(measured).collect(),
            imported_convention: terms.zernike(),
            imported_wavelength_nm: terms.wavelength_nm(),
            base: Base {
                version: product.version,
                definition: definition.clone(),
            },
            definition,
            product: Arc::clone(product),
        }
    }

    pub fn is_edited(&self) -> bool {
        self.definition != self.base.definition
    }

    /// The version that the edits started from.
    pub fn version(&self) -> VersionNumber {
        self.base.version
    }

    /// Takes note that this window has saved `definition`. Any further edits stay, and now follow
    /// it.
    pub fn rebase(&mut self, definition: Definition, version: VersionNumber) {
        if !self.is_edited() {
            self.definition = definition.clone();
        }
        self.base = Base {
            version,
            definition,
        };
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

    /// Every component, once: those measured directly, then those that are only defined.
    pub fn components(&self) -> Vec<KnownComponent> {
        /// Direct positions agree on their components, so a few are enough to list them all.
        const ENOUGH_POSITIONS: usize = 2;
        let definition = &self.definition;
        let mut seen = HashSet::new();
        let mut known = Vec::new();
        let mut add = |name: &String, unit: Option<&String>| {
            if seen.insert(key(name)) {
                known.push(KnownComponent {
                    name: name.clone(),
                    measured_unit: unit.cloned(),
                });
            }
        };
        let positions = self.product.positions.iter().zip(&self.measured);
        let direct = positions.filter(|(position, _)| definition.is_direct(&position.name));
        for own in direct
            .take(ENOUGH_POSITIONS)
            .flat_map(|(_, measured)| measured)
        {
            add(&own.name, own.unit.as_ref());
        }
        for component in &definition.components {
            add(&component.name, None);
        }
        for position in &definition.positions {
            let first_row = position.matrix.values().next();
            for fed in first_row.into_iter().flat_map(|row| row.keys()) {
                add(fed, None);
            }
        }
        known
    }

    /// The unit that its limits are in: the definition's, or else the measured one.
    pub fn unit_of<'a>(&'a self, component: &'a KnownComponent) -> Option<&'a str> {
        let defined = self.definition.component(&component.name);
        let unit = defined.and_then(|own| own.unit.as_deref());
        unit.or(component.measured_unit.as_deref())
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
        // A half-typed number is NaN, which would never compare as unchanged.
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
        for mend in mends {
            mend.apply(&mut self.definition);
        }
        self.keep_order();
    }

    /// The order of the definition's positions becomes that of a set's lenses, so it must not
    /// depend on which position the user edited first.
    fn keep_order(&mut self) {
        let known = &self.product.every_position;
        let place = |listed: &Position| {
            known
                .iter()
                .position(|own| same_name(&own.name, &listed.name))
        };
        if self.definition.positions.len() > self.base.definition.positions.len() {
            self.definition
                .positions
                .sort_by_key(|listed| place(listed).unwrap_or(usize::MAX));
        }
    }
}

/// What any of the position's imports has measured. Each takes the first nominal that is stated.
fn measured_on(position: &StockedPosition, product: &Product, terms: &Terms) -> Vec<Measured> {
    let imports = product
        .imports
        .iter()
        .filter(|import| import.position == position.name);
    let mut measured = Vec::<Measured>::new();
    let mut places = HashMap::new();
    for own in imports.flat_map(|import| terms.express_if_possible(import).reading.measured) {
        let place = *places.entry(key(&own.name)).or_insert(measured.len());
        match measured.get_mut(place) {
            None => measured.push(own),
            Some(first) if first.datum.nominal().is_none() => first.datum = own.datum,
            Some(_) => {}
        }
    }
    measured
}
