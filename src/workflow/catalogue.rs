//! Products, their definitions, and what is in stock.

use super::{Station, designing};
use crate::error::{Error, Result, refuse};
use crate::import::product_file;
use crate::inventory::{Entry, Snapshot};
use crate::model::definition::Format;
use crate::model::meaning::{Expressed, Terms};
use crate::model::text::{checked_name, listing, same_name};
use crate::model::{Definition, Import, ImportId, Lens, Measured};
use crate::records::{Batch, Event, Position, Product, Stocked};

/// The lenses of some batches of one position.
#[derive(Default)]
pub struct StockList {
    pub measured: Vec<Measured>,
    /// A value that a lens's file did not have is NaN.
    pub lenses: Vec<(Stocked, Lens)>,
}

impl StockList {
    /// Converts the values of one import's lenses, and moves each into its column.
    fn lay_out(&mut self, expressed: &Expressed, lenses: &mut [Lens]) {
        let columns: Vec<_> = expressed
            .reading
            .measured
            .iter()
            .map(|measured| self.column_of(measured))
            .collect();
        for lens in lenses {
            expressed.apply(&mut lens.values);
            let mut values = vec![f64::NAN; self.measured.len()];
            for (column, value) in columns.iter().zip(&lens.values) {
                values[*column] = *value;
            }
            lens.values = values;
        }
    }

    /// Deviations get a column of their own, because they cannot be compared with actual values.
    fn column_of(&mut self, measured: &Measured) -> usize {
        let is_same = |own: &Measured| {
            own.unit == measured.unit
                && own.datum.is_deviation() == measured.datum.is_deviation()
                && same_name(&own.name, &measured.name)
        };
        self.measured.iter().position(is_same).unwrap_or_else(|| {
            self.measured.push(measured.clone());
            self.measured.len() - 1
        })
    }
}

/// Positions that the definition lists come first, in its order.
pub(super) fn product(inventory: &Snapshot, name: &str, count_lenses: bool) -> Result<Product> {
    let (id, name) = inventory.product(name)?;
    let version = inventory
        .version(id, None)?
        .ok_or_else(|| Error::Inventory(format!("product {name} has lost its definition")))?;
    let definition = product_file::parse_stored(&version.definition)?;

    let mut every_position = inventory.positions(id, count_lenses)?;
    let place = |position: &Position| {
        let mut listed = definition.positions.iter();
        listed.position(|listed| same_name(&listed.name, &position.name))
    };
    let is_placed = |position: &Position| place(position).is_some() || !position.is_paired();
    if every_position.iter().all(is_placed) {
        every_position.sort_by_key(|position| place(position).unwrap_or(usize::MAX));
    }
    let mut positions = every_position.clone();
    positions.retain(Position::is_paired);
    for position in &mut positions {
        position.batches.retain(|batch| !batch.is_withdrawn);
    }

    let withdrawn = inventory.withdrawn_imports()?;
    let all_imports = inventory.imports(id)?.into_iter();
    let (withdrawn_imports, imports) =
        all_imports.partition(|import| withdrawn.contains(&import.id));
    Ok(Product {
        id,
        is_retired: inventory.retired_products()?.contains(&name),
        name,
        version: version.number,
        definition,
        positions,
        every_position,
        imports,
        withdrawn_imports,
    })
}

impl Position {
    pub fn is_paired(&self) -> bool {
        self.has_lenses && !self.is_retired
    }

    pub fn batch(&self, name: &str) -> Result<&Batch> {
        match self.batches.iter().find(|batch| batch.name == name.trim()) {
            Some(batch) => Ok(batch),
            None => refuse!(
                "position {} has no batch {name}; its batches are {}",
                self.name,
                listing(self.batches.iter().map(|batch| &batch.name))
            ),
        }
    }
}

impl Product {
    /// Whether it is paired or not.
    pub fn position(&self, name: &str) -> Option<&Position> {
        let mut positions = self.every_position.iter();
        positions.find(|position| same_name(&position.name, name))
    }

    pub fn require_position(&self, name: &str) -> Result<&Position> {
        match self.position(name) {
            Some(position) => Ok(position),
            None => refuse!(
                "product {} has no position {name}; its positions are {}",
                self.name,
                listing(self.every_position.iter().map(|position| &position.name))
            ),
        }
    }

    pub fn refuse_if_retired(&self) -> Result<()> {
        if self.is_retired {
            refuse!("product {} is retired; reinstate it first", self.name);
        }
        Ok(())
    }

    /// Says which positions the definition counts on, although their lenses are all withdrawn.
    pub fn missing_positions(&self) -> Option<String> {
        let is_missing = |own: &&Position| {
            !own.has_lenses && !own.is_retired && self.definition.position(&own.name).is_some()
        };
        let missing = self.every_position.iter().filter(is_missing);
        let names = listing(missing.map(|position| &position.name));
        let warning = format!(
            "The sets will have no lens in position {names}, whose batches are all withdrawn, \
             although the definition lists it. Import its lenses, or retire it."
        );
        Some(warning).filter(|_| !names.is_empty())
    }

    pub fn terms(&self) -> Terms<'_> {
        Terms::new(&self.definition, &self.imports)
    }

    /// Whether it is withdrawn or not.
    pub fn import(&self, id: ImportId) -> Result<&Import> {
        let mut imports = self.imports.iter().chain(&self.withdrawn_imports);
        imports
            .find(|import| import.id == id)
            .ok_or_else(|| Error::Inventory(format!("product {} has no import {id}", self.name)))
    }
}

impl Station {
    pub fn product_names(&self) -> Result<Vec<String>> {
        self.read(|inventory| inventory.product_names())
    }

    pub fn retired_products(&self) -> Result<Vec<String>> {
        self.read(|inventory| inventory.retired_products())
    }

    pub fn product(&self, name: &str) -> Result<Product> {
        self.read(|inventory| product(inventory, name, true))
    }

    /// The number of each version, whether it was adopted, and the event that stored it; newest first.
    pub fn versions(&self, product: &str) -> Result<Vec<(i64, bool, Event)>> {
        self.read(|inventory| inventory.versions(inventory.product(product)?.0))
    }

    /// That version, or else the one in force.
    pub fn definition(&self, product: &str, version: Option<i64>) -> Result<Definition> {
        self.read(
            |inventory| match inventory.version(inventory.product(product)?.0, version)? {
                Some(found) => product_file::parse_stored(&found.definition),
                None => refuse!("product {product} has no version {}", version.unwrap_or(1)),
            },
        )
    }

    /// The definition in force, or an empty one if the product is new.
    pub fn definition_so_far(&self, product: &str) -> Result<Definition> {
        let names = self.product_names()?;
        if names.iter().any(|known| same_name(known, product)) {
            self.definition(product, None)
        } else {
            Ok(Definition::default())
        }
    }

    /// Makes `definition` the product's, and returns its version. `based_on` guards against overwriting another's edit.
    pub fn define(
        &self,
        product: &str,
        definition: &Definition,
        based_on: Option<i64>,
        reason: &str,
    ) -> Result<i64> {
        let product = checked_name("product", product)?;
        definition
            .check()
            .map_err(|fault| Error::Invalid(fault.cause))?;
        let text = product_file::write(definition)?;
        self.write(|inventory| {
            let is_new = inventory.find_product(product)?.is_none();
            if is_new && based_on.is_some() {
                refuse!("there is no product {product} any more; someone has renamed it");
            }
            let id = inventory.ensure_product(product, &text)?;
            let current = inventory.version(id, None)?.map_or(0, |version| version.number);
            if based_on.is_some_and(|based_on| based_on != current) {
                refuse!("someone else has saved version {current} of {product} meanwhile; discard your changes and make them again");
            }
            let number = if is_new { current } else { inventory.add_version(id, &text, true)?.number };
            if definition.design.is_some() {
                designing::match_imports(inventory, &self::product(inventory, product, false)?)?;
            }
            Ok((number, Entry::new("define", format!("Saved version {number} of product {product}")).because(reason)))
        })
    }

    /// Saves the definition in force in format 2, and returns that version.
    pub fn upgrade_definition(&self, name: &str, reason: &str) -> Result<i64> {
        let mut product = self.read(|inventory| product(inventory, name, false))?;
        if product.definition.format == Format::Two {
            refuse!("product {} has format 2 already", product.name);
        }
        product.definition.upgrade();
        self.define(name, &product.definition, Some(product.version), reason)
    }

    /// Every lens of the product, by position and batch.
    pub fn stock(&self, name: &str) -> Result<Vec<Stocked>> {
        self.read(|inventory| {
            let batches = product(inventory, name, false)?
                .every_position
                .into_iter()
                .flat_map(|position| position.batches);
            Ok(batches
                .map(|batch| inventory.batch_stock(batch.id))
                .collect::<Result<Vec<_>>>()?
                .concat())
        })
    }

    /// The lenses of some batches of one position, with their values in the product's terms where they
    /// can be converted.
    pub fn stock_list(&self, name: &str, batches: &[i64]) -> Result<StockList> {
        self.read(|inventory| {
            let product = product(inventory, name, false)?;
            let terms = product.terms();
            let mut list = StockList::default();
            for batch in batches {
                let stocked = inventory.batch_stock(*batch)?;
                let mut lenses = inventory.batch_measurements(&[*batch], false)?;
                for stretch in lenses.chunk_by_mut(|a, b| a.import == b.import) {
                    let import = product.import(stretch[0].import)?;
                    list.lay_out(&terms.express_if_possible(import), stretch);
                }
                list.lenses.extend(stocked.into_iter().zip(lenses));
            }
            for (_, lens) in &mut list.lenses {
                lens.values.resize(list.measured.len(), f64::NAN);
            }
            Ok(list)
        })
    }
}
