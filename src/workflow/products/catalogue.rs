//! Reading and defining products.

use crate::error::{Error, Result, refuse};
use crate::import::strict::product_file;
use crate::inventory::{LogAction, LogEntry, OpenChange, ProductName, Snapshot};
use crate::model::Definition;
use crate::model::definition::Format;
use crate::model::ids::VersionNumber;
use crate::model::meaning::Decisions;
use crate::model::text::{checked_name, same_name};
use crate::records::{Product, StockedPosition, VersionSummary};
use crate::workflow::station::Station;

/// The positions are in the definition's order if that lists all the paired ones, and otherwise in
/// the order of their first imports. Lenses are not counted.
pub fn product(inventory: &Snapshot, name: &str) -> Result<Product> {
    let ProductName { id, name } = inventory.product(name)?;
    let version = inventory
        .version(id, None)?
        .ok_or_else(|| Error::Inventory(format!("product {name} has lost its definition")))?;
    let definition = product_file::parse_stored(&version.definition)?;

    let mut every_position = inventory.positions(id)?;
    let place = |position: &StockedPosition| {
        let mut listed = definition.positions.iter();
        listed.position(|listed| same_name(&listed.name, &position.name))
    };
    let is_placed = |position: &StockedPosition| place(position).is_some() || !position.is_paired();
    if every_position.iter().all(is_placed) {
        every_position.sort_by_key(|position| place(position).unwrap_or(usize::MAX));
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
        positions: paired(&every_position),
        every_position,
        imports,
        withdrawn_imports,
    })
}

/// The positions that are paired, without their withdrawn batches.
fn paired(every_position: &[StockedPosition]) -> Vec<StockedPosition> {
    let mut positions = every_position.to_vec();
    positions.retain(StockedPosition::is_paired);
    for position in &mut positions {
        position.batches.retain(|batch| !batch.is_withdrawn);
    }
    positions
}

impl Station {
    pub fn product_names(&self) -> Result<Vec<String>> {
        self.read(|inventory| inventory.product_names())
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn retired_products(&self) -> Result<Vec<String>> {
        self.read(|inventory| inventory.retired_products())
    }

    /// With the lenses of each batch counted.
    pub fn product(&self, name: &str) -> Result<Product> {
        self.read(|inventory| {
            let mut product = product(inventory, name)?;
            for position in &mut product.every_position {
                for batch in &mut position.batches {
                    inventory.count_lenses(batch)?;
                }
            }
            product.positions = paired(&product.every_position);
            Ok(product)
        })
    }

    /// Newest first.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn versions(&self, product: &str) -> Result<Vec<VersionSummary>> {
        self.read(|inventory| inventory.versions(inventory.product_id(product)?))
    }

    /// That version; without one, the version in force.
    pub fn definition(&self, product: &str, version: Option<VersionNumber>) -> Result<Definition> {
        self.read(
            |inventory| match inventory.version(inventory.product_id(product)?, version)? {
                Some(found) => product_file::parse_stored(&found.definition),
                None => refuse!(
                    "product {product} has no version {}",
                    version.unwrap_or(VersionNumber(1))
                ),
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

    /// Makes `definition` the product's, and returns its version. `based_on` guards against
    /// overwriting another's edit.
    pub fn define(
        &self,
        product: &str,
        definition: &Definition,
        based_on: Option<VersionNumber>,
        reason: &str,
    ) -> Result<VersionNumber> {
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
            let in_force = inventory.version(id, None)?;
            let current = in_force.map(|version| version.number).unwrap_or_default();
            if based_on.is_some_and(|based_on| based_on != current) {
                refuse!(
                    "someone else has saved version {current} of {product} meanwhile; discard your \
                     changes and make them again"
                );
            }
            let number = if is_new {
                current
            } else {
                inventory.adopt_version(id, &text)?
            };
            if definition.design.is_some() {
                match_imports(inventory, &self::product(inventory, product)?)?;
            }
            let summary = format!("Saved version {number} of product {product}");
            Ok((
                number,
                LogEntry::new(LogAction::Define, summary).because(reason),
            ))
        })
    }

    /// Saves the definition in force in format 2, and returns that version.
    pub fn upgrade_definition(&self, name: &str, reason: &str) -> Result<VersionNumber> {
        let mut product = self.read(|inventory| product(inventory, name))?;
        if product.definition.format == Format::Two {
            refuse!("product {} has format 2 already", product.name);
        }
        product.definition.upgrade();
        self.define(name, &product.definition, Some(product.version), reason)
    }
}

/// Matches the product's imports to its design, as far as they leave no doubt. A run asks about the
/// rest.
fn match_imports(inventory: &OpenChange, product: &Product) -> Result<()> {
    let mut decisions = Decisions::new(&product.definition, product.imports.clone());
    for position in &product.positions {
        decisions.follow_design(&position.name, &mut |id| inventory.sample(id))?;
    }
    inventory.add_decisions(&decisions.made())
}
