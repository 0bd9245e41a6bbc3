//! Noticing lenses that the product has already, so that none is listed twice.

use std::collections::BTreeMap;

use super::request::{ImportRequest, KnownSerials};
use crate::error::Result;
use crate::inventory::Snapshot;
use crate::model::Lens;
use crate::model::ids::PositionId;
use crate::model::text::{count, listing};
use crate::records::Product;

/// Whether these are the same numbers, even if a file has its columns in another order.
fn same_values(a: &[f64], b: &[f64]) -> bool {
    let sorted = |values: &[f64]| {
        let mut values = values.to_vec();
        values.sort_by(f64::total_cmp);
        values
    };
    a.len() == b.len() && a.first().is_some_and(|first| b.contains(first)) && sorted(a) == sorted(b)
}

/// Warnings about `lenses`, which still have the serials that their files give them.
pub fn warnings(
    inventory: &Snapshot,
    product: &Product,
    request: &ImportRequest,
    lenses: &[Lens],
) -> Result<Vec<String>> {
    // Without a prefix, a serial that its own position has is refused or means the same lens.
    let own = product
        .position(&request.position)
        .filter(|_| request.known_serials != KnownSerials::Prefix);
    let is_other = |position: PositionId| own.is_none_or(|own| own.id != position);
    let others: Vec<_> = product
        .every_position
        .iter()
        .filter(|other| is_other(other.id))
        .collect();

    let mut twins = BTreeMap::<PositionId, Vec<&str>>::new();
    for lens in lenses.iter().filter(|_| !others.is_empty()) {
        let known = inventory.values_under_serial(product.id, &lens.serial)?;
        if let Some((position, _)) = known
            .iter()
            .find(|(position, values)| is_other(*position) && same_values(values, &lens.values))
        {
            twins.entry(*position).or_default().push(&lens.serial);
        }
    }
    let mut warnings = Vec::new();
    for position in others {
        warnings.extend(twins.get(&position.id).map(|serials| {
            format!(
                "position {} already has {} with the same serials and the same values: {}. If those are \
                 the same pieces of glass, they would be paired twice",
                position.name,
                count(serials.len(), "lens"),
                listing(serials)
            )
        }));
    }

    let barred = inventory.serials_barred_when_withdrawn(product.id)?;
    let revived = listing(
        lenses
            .iter()
            .map(|lens| &lens.serial)
            .filter(|serial| barred.contains(*serial)),
    );
    if !revived.is_empty() {
        warnings.push(format!(
            "lenses with these serials were scrapped or on hold when their batch was withdrawn, and come \
             in as available: {revived}"
        ));
    }
    Ok(warnings)
}
