//! Products, their definitions, and what is in stock.

use super::Station;
use crate::error::{Error, Result, refuse};
use crate::import::product_file;
use crate::inventory::{Entry, Snapshot};
use crate::model::text::{checked_name, key, same_name};
use crate::model::{Definition, Lens, Measured, Reading};
use crate::records::{Event, Position, Product, Stocked};

/// The lenses of some batches of one position.
#[derive(Default)]
pub struct StockList {
    pub measured: Vec<Measured>,
    /// A value that a lens's file did not have is NaN.
    pub lenses: Vec<(Stocked, Lens)>,
}

pub(super) fn stored_definition(text: &str) -> Result<Definition> {
    product_file::parse("the stored product definition", text)
}

/// Positions that the definition lists come first, in its order.
pub(super) fn product(inventory: &Snapshot, name: &str, count_lenses: bool) -> Result<Product> {
    let (id, name) = inventory.product(name)?;
    let version = inventory
        .version(id, None)?
        .ok_or_else(|| Error::Inventory(format!("product {name} has lost its definition")))?;
    let (definition, mut positions) = (
        stored_definition(&version.definition)?,
        inventory.positions(id, count_lenses)?,
    );
    let place = |position: &Position| {
        definition
            .positions
            .iter()
            .position(|listed| same_name(&listed.name, &position.name))
    };
    if positions.iter().all(|position| place(position).is_some()) {
        positions.sort_by_key(place);
    }
    Ok(Product {
        name,
        version: version.number,
        definition,
        positions,
    })
}

impl Product {
    pub fn position(&self, name: &str) -> Option<&Position> {
        self.positions
            .iter()
            .find(|position| same_name(&position.name, name))
    }

    /// The readings that settle what the definition leaves open: the position's own first.
    pub(super) fn readings_for(&self, position: &str) -> Vec<Reading> {
        let others = self
            .positions
            .iter()
            .filter(|other| !same_name(&other.name, position) && self.is_direct(&other.name));
        self.position(position)
            .into_iter()
            .chain(others)
            .flat_map(|position| position.readings.iter().cloned())
            .collect()
    }

    /// Whether what is measured on the position's lenses are the components themselves.
    pub fn is_direct(&self, position: &str) -> bool {
        self.definition
            .position(position)
            .is_none_or(|position| position.matrix.is_empty())
    }
}

impl Station {
    pub fn head(&self) -> Result<Event> {
        self.read(|inventory| inventory.head())
    }

    pub fn product_names(&self) -> Result<Vec<String>> {
        self.read(|inventory| inventory.product_names())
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
                Some(found) => stored_definition(&found.definition),
                None => refuse!("product {product} has no version {}", version.unwrap_or(1)),
            },
        )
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
            let id = inventory.ensure_product(product, &text)?;
            let current = inventory.version(id, None)?.map_or(0, |version| version.number);
            if based_on.is_some_and(|based_on| based_on != current) {
                refuse!("someone else has saved version {current} of {product} meanwhile; discard your changes and make them again");
            }
            let number = if is_new { current } else { inventory.add_version(id, &text, true)?.number };
            Ok((number, Entry::new("define", format!("Saved version {number} of product {product}")).because(reason)))
        })
    }

    /// Every lens of the product, by position and batch.
    pub fn stock(&self, name: &str) -> Result<Vec<Stocked>> {
        self.read(|inventory| {
            let batches = product(inventory, name, false)?
                .positions
                .into_iter()
                .flat_map(|position| position.batches);
            Ok(batches
                .map(|batch| inventory.batch_stock(batch.id))
                .collect::<Result<Vec<_>>>()?
                .concat())
        })
    }

    /// The lenses of some batches of one position, with their values in the product's units.
    pub fn stock_list(&self, name: &str, position: &str, batches: &[i64]) -> Result<StockList> {
        self.read(|inventory| {
            let product = product(inventory, name, false)?;
            let (earlier, mut list) = (product.readings_for(position), StockList::default());
            let mut stocked = batches
                .iter()
                .map(|batch| inventory.batch_stock(*batch))
                .collect::<Result<Vec<_>>>()?
                .into_iter()
                .flatten();
            for (reading, lenses) in inventory.batch_measurements(batches, false)? {
                let conversion = reading.conform(&product.definition, position, &earlier)?;
                let place = |measured: &Measured| {
                    list.measured
                        .iter()
                        .position(|own| {
                            own.name == measured.name || key(&own.name) == key(&measured.name)
                        })
                        .unwrap_or_else(|| {
                            list.measured.push(measured.clone());
                            list.measured.len() - 1
                        })
                };
                let places: Vec<_> = conversion.reading.measured.iter().map(place).collect();
                for (mut lens, stocked) in lenses.into_iter().zip(&mut stocked) {
                    conversion.apply(&mut lens.values);
                    let own =
                        std::mem::replace(&mut lens.values, vec![f64::NAN; list.measured.len()]);
                    places
                        .iter()
                        .zip(own)
                        .for_each(|(place, value)| lens.values[*place] = value);
                    list.lenses.push((stocked, lens));
                }
            }
            list.lenses
                .iter_mut()
                .for_each(|(_, lens)| lens.values.resize(list.measured.len(), f64::NAN));
            Ok(list)
        })
    }
}
