//! Finding the lenses that a typed or scanned name means.

use crate::error::{Result, refuse};
use crate::inventory::Snapshot;
use crate::model::text::{listing, same_name};
use crate::model::{LensRef, LensState, SetState, scanner};
use crate::records::Stocked;
use crate::workflow::station::Station;

/// Every lens whose serial ends the name, whatever its case and its position.
pub fn candidates(
    inventory: &Snapshot,
    name: &LensRef,
    product: Option<&str>,
) -> Result<Vec<Stocked>> {
    let mut found = Vec::new();
    for serial in name.serials() {
        found.append(&mut inventory.lenses_with_serial_in_any_case(serial)?);
    }
    found.retain(|lens| product.is_none_or(|product| same_name(product, &lens.product)));
    Ok(found)
}

/// Every lens that `SERIAL` or `POSITION:SERIAL` could mean, withdrawn or not. If there is none, a
/// position's former name will do, because printed lists carry it.
fn ever_named(inventory: &Snapshot, name: &str, product: Option<&str>) -> Result<Vec<Stocked>> {
    let wanted = LensRef::typed(name);
    let is_named = |lens: &Stocked| wanted.names(&lens.position, &lens.serial);
    let candidates = candidates(inventory, &wanted, product)?.into_iter();
    let (mut found, others): (Vec<_>, Vec<_>) = candidates.partition(is_named);
    if !found.is_empty() {
        return Ok(found);
    }
    for lens in others {
        let names = inventory.position_names(lens.position_id)?;
        if names
            .iter()
            .any(|former| wanted.names(former, &lens.serial))
        {
            found.push(lens);
        }
    }
    Ok(found)
}

/// The lenses that the name could mean today.
pub fn lenses_named(
    inventory: &Snapshot,
    name: &str,
    product: Option<&str>,
) -> Result<Vec<Stocked>> {
    Ok(without_withdrawn(ever_named(inventory, name, product)?))
}

/// Withdrawn lenses stay only if there is no other.
pub fn without_withdrawn(mut found: Vec<Stocked>) -> Vec<Stocked> {
    let counts = |lens: &Stocked| lens.state != LensState::Withdrawn;
    if found.iter().any(counts) {
        found.retain(counts);
    }
    found
}

/// A lens to trace.
pub struct TraceStart {
    pub lens: Stocked,
    /// If it was found through an assembly, a sentence that says which.
    pub assembly: Option<String>,
}

/// Every lens that has ever had the name, the withdrawn ones last; then the lenses of any assembly
/// that has had it as its serial.
pub fn to_trace(
    inventory: &Snapshot,
    name: &str,
    product: Option<&str>,
) -> Result<Vec<TraceStart>> {
    let name = name.trim();
    let mut lenses = ever_named(inventory, name, product)?;
    lenses.sort_by_key(|lens| lens.state == LensState::Withdrawn);
    let mut found: Vec<_> = lenses
        .into_iter()
        .map(|lens| TraceStart {
            lens,
            assembly: None,
        })
        .collect();
    for bearer in inventory.bearers(name)? {
        let set = format!("set {} of run {}", bearer.set, bearer.run);
        let assembly = match (bearer.has_it_still, bearer.state) {
            (true, SetState::Assembled) => format!("Assembly {name} is {set}."),
            (true, _) => format!("Assembly {name} was {set}, which has been taken apart."),
            (false, _) => format!("{name} was given to {set}, and that has been corrected."),
        };
        for lens in bearer.lenses {
            let lens = inventory.lens_by_id(lens)?;
            if product.is_none_or(|product| same_name(product, &lens.product)) {
                let assembly = Some(assembly.clone());
                found.push(TraceStart { lens, assembly });
            }
        }
    }
    match scanner::without_prefix(name) {
        bare if found.is_empty() && bare != name => to_trace(inventory, bare, product),
        _ => Ok(found),
    }
}

impl Station {
    /// The one lens that `SERIAL` or `POSITION:SERIAL` names.
    pub fn find_lens(&self, name: &str, product: Option<&str>) -> Result<Stocked> {
        match &self.read(|inventory| lenses_named(inventory, name, product))?[..] {
            [only] => Ok(only.clone()),
            [] => refuse!("there is no lens {name}"),
            several => refuse!(
                "{name} names several lenses: {}. Write POSITION:SERIAL, or give --product",
                listing(
                    several
                        .iter()
                        .map(|lens| format!("{} of {}", lens.name(), lens.product))
                )
            ),
        }
    }
}
