//! Saying that an import makes a product or a position, because that is often a slip of the hand.

use super::request::ImportRequest;
use crate::error::Result;
use crate::inventory::Snapshot;
use crate::model::names;
use crate::model::text::{listing, same_name};
use crate::records::Product;

/// What an import creates besides its lenses.
#[derive(Clone, Debug, PartialEq)]
pub struct Novelty {
    pub kind: New,
    /// An existing name that may have been meant.
    pub near_match: Option<String>,
    /// Whether it looks like a slip, so that it is worth a question.
    pub is_doubtful: bool,
    /// Says all of this.
    pub announcement: String,
}

/// What it is that does not exist yet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum New {
    /// With its first position.
    Product,
    Position,
}

fn hint(near_match: Option<&str>) -> String {
    near_match
        .map(|name| format!(" Did you mean {name}?"))
        .unwrap_or_default()
}

pub fn new_product(inventory: &Snapshot, request: &ImportRequest) -> Result<Novelty> {
    let name = request.product.trim();
    let products = inventory.product_names()?;
    let similar = names::nearest(name, products.iter().map(String::as_str));
    let near_match = inventory
        .product_once_named(name)?
        .or(similar.map(String::from));
    let announcement = format!(
        "Product {name} is new, and so is its position {}.{}",
        request.position.trim(),
        hint(near_match.as_deref())
    );
    Ok(Novelty {
        kind: New::Product,
        is_doubtful: near_match.is_some(),
        near_match,
        announcement,
    })
}

/// None if the product pairs that position already.
pub fn new_position(
    inventory: &Snapshot,
    product: &Product,
    request: &ImportRequest,
) -> Result<Option<Novelty>> {
    let name = request.position.trim();
    if name.is_empty() || product.position(name).is_some_and(|known| known.has_lenses) {
        return Ok(None);
    }
    let paired = product
        .positions
        .iter()
        .map(|position| position.name.as_str());
    let defined = product
        .definition
        .positions
        .iter()
        .map(|position| position.name.as_str());
    let is_expected = product.definition.position(name).is_some();
    let mut near_match = None;
    if !is_expected {
        near_match = names::nearest(name, paired.clone().chain(defined));
    }
    for position in &product.positions {
        if inventory
            .position_names(position.id)?
            .iter()
            .any(|former| same_name(former, name))
        {
            near_match = Some(&position.name);
        }
    }

    let mut announcement = format!("Position {name} is new in {}.", product.name);
    if !product.positions.is_empty() {
        announcement += &format!(
            " Every set will need a lens of it, besides {}.",
            listing(paired)
        );
    }
    announcement += &hint(near_match);
    Ok(Some(Novelty {
        kind: New::Position,
        is_doubtful: near_match.is_some() || (!is_expected && product.positions.len() >= 2),
        near_match: near_match.map(String::from),
        announcement,
    }))
}
