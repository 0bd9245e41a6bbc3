//! Renaming products and positions, retiring them, and taking them into use again.
//!
//! A stored run keeps the names that its positions had, because its printed list has them too.

use super::catalogue;
use crate::error::{Result, refuse};
use crate::import::strict::product_file;
use crate::inventory::{LogAction, LogEntry, OpenChange, ProductName};
use crate::model::text::{checked_name, listing, same_name};
use crate::records::{Product, StockedPosition};
use crate::workflow::station::{Station, needs_reason};

/// Whether a product or a position takes imports and is paired.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Service {
    InUse,
    Retired,
}

impl Station {
    /// Renames the position, or without one the product. Returns what was logged.
    pub fn rename(
        &self,
        product: &str,
        position: Option<&str>,
        new: &str,
        reason: &str,
    ) -> Result<String> {
        self.logged(|inventory| {
            let product = catalogue::product(inventory, product)?;
            let summary = match position {
                Some(position) => rename_position(inventory, &product, position, new)?,
                None => rename_product(inventory, product, new)?,
            };
            Ok(LogEntry::new(LogAction::Rename, summary).because(reason))
        })
    }

    /// Retires or reinstates the position, or without one the product. Returns what was logged.
    pub fn set_service(
        &self,
        product: &str,
        position: Option<&str>,
        service: Service,
        reason: &str,
    ) -> Result<String> {
        let (action, verb, state) = match service {
            Service::InUse => (LogAction::Reinstate, "Reinstated", "in use"),
            Service::Retired => (LogAction::Retire, "Retired", "retired"),
        };
        needs_reason(reason, "retiring or reinstating")?;
        let is_retired = service == Service::Retired;
        self.logged(|inventory| {
            let product = catalogue::product(inventory, product)?;
            let position = position
                .map(|name| product.require_position(name))
                .transpose()?;
            let (subject, was_retired) = match position {
                Some(own) => (
                    format!("position {} of {}", own.name, product.name),
                    own.is_retired,
                ),
                None => (format!("product {}", product.name), product.is_retired),
            };
            if was_retired == is_retired {
                refuse!("{subject} is {state} already");
            }

            let mut summary = format!("{verb} {subject}");
            let mut open = inventory.runs_being_built()?;
            open.retain(|run| run.product == product.name);
            if is_retired && !open.is_empty() {
                let runs = listing(open.iter().map(|run| run.id));
                summary +=
                    &format!("; run {runs} can still be built as released, unless it is cancelled");
            }
            match position {
                Some(own) => inventory.change_position(&StockedPosition {
                    is_retired,
                    ..own.clone()
                })?,
                None => inventory.change_product(&Product {
                    is_retired,
                    ..product
                })?,
            }
            Ok(LogEntry::new(action, summary).because(reason))
        })
    }
}

fn rename_product(inventory: &OpenChange, mut product: Product, new: &str) -> Result<String> {
    let new = checked_name("product", new)?;
    if let Some(ProductName { id, name }) = inventory.find_product(new)?
        && (id != product.id || name == new)
    {
        refuse!("there is a product {name} already");
    }
    let old = std::mem::replace(&mut product.name, new.into());
    inventory.change_product(&product)?;
    Ok(format!("Renamed product {old} to {new}"))
}

fn rename_position(
    inventory: &OpenChange,
    product: &Product,
    old: &str,
    new: &str,
) -> Result<String> {
    let new = checked_name("position", new)?;
    let position = product.require_position(old)?;
    if let Some(other) = product.position(new)
        && (other.id != position.id || other.name == new)
    {
        refuse!(
            "product {} has a position {} already. To move lenses there, withdraw their batch and \
             import its file again",
            product.name,
            other.name
        );
    }
    inventory.change_position(&StockedPosition {
        name: new.into(),
        ..position.clone()
    })?;

    let old = &position.name;
    let summary = format!("Renamed position {old} of {} to {new}", product.name);
    if product.definition.position(old).is_none() {
        return Ok(summary);
    }
    if product.definition.position(new).is_some() && !same_name(old, new) {
        refuse!("the definition lists both {old} and {new}; remove one of them from it first");
    }
    let mut definition = product.definition.clone();
    definition.position_mut(old).name = new.into();
    let version = inventory.adopt_version(product.id, &product_file::write(&definition)?)?;
    Ok(format!(
        "{summary}, also in version {version} of its definition"
    ))
}
