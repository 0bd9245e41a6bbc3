//! Deciding whether a scanned lens is the right one.

use std::collections::BTreeSet;

use super::card::{Card, CardLens};
use crate::error::{Result, refuse};
use crate::inventory::Snapshot;
use crate::model::text::{listing, same_name};
use crate::model::{LensRef, LensState, scanner};
use crate::records::{RunSummary, Stocked};
use crate::workflow::stock::lens_states::LensAction;
use crate::workflow::stock::lookup;

/// So many lenses that a wrong scan could mean are named.
const NAMED_LENSES: usize = 3;

/// A wrong scan is logged with at most so many of its characters.
const LOGGED_CHARACTERS: usize = 200;

/// What a scanned lens is to the set in hand.
pub enum ScanVerdict {
    /// The lens of that position.
    Right(usize),
    /// The lens of that position, which has been scanned before.
    Again(usize),
    /// Says where the lens belongs.
    Wrong(String),
}

/// What is needed to make sense of a scan.
pub struct Judge<'a> {
    pub inventory: &'a Snapshot<'a>,
    pub run: &'a RunSummary,
    pub in_hand: Option<&'a Card>,
}

impl Judge<'_> {
    /// A bare serial that several positions have can only be that of the next position, because
    /// nothing in the scan tells front 10 from rear 10.
    pub fn verdict(&self, card: &Card, scan: &str) -> Result<ScanVerdict> {
        let name = self.as_meant(scan)?;
        let named = card.positions_named(&name);
        let next = card.next_position().unwrap_or_default();
        if named.contains(&next) {
            return Ok(ScanVerdict::Right(next));
        }
        if self.is_shared(&name)? {
            let expected = &card.lenses[next];
            return Ok(ScanVerdict::Wrong(format!(
                "Positions share this serial, so scan set {} in their order: {} is next. {}",
                card.number,
                expected.name(),
                self.whereabouts(&name, &expected.position)?
            )));
        }
        Ok(match named.first() {
            Some(&position) if card.lenses[position].is_scanned => ScanVerdict::Again(position),
            Some(&position) => ScanVerdict::Right(position),
            None => {
                let places = self.whereabouts(&name, &card.lenses[next].position)?;
                ScanVerdict::Wrong(format!("Not for set {}. {places}", card.number))
            }
        })
    }

    /// The lens that was dropped: that of the set in hand, or else the product's only one so named.
    pub fn dropped_lens(&self, scan: &str) -> Result<Stocked> {
        let name = self.as_meant(scan)?;
        let mut lenses = Vec::new();
        if let Some(card) = self.in_hand {
            for position in card.positions_named(&name) {
                let listed = &card.lenses[position];
                lenses.push(Stocked {
                    position: listed.position.clone(),
                    ..self.inventory.lens_by_id(listed.id)?
                });
            }
        }
        if lenses.is_empty() {
            lenses = self.lenses_named(&name)?;
            lenses.append(&mut self.look_alikes(&name)?);
        }
        match &lenses[..] {
            [only] => Ok(only.clone()),
            [] => refuse!(
                "{} has no lens {name}, so nothing was scrapped",
                self.run.product
            ),
            several => refuse!(
                "{name} could be {}, so nothing was scrapped. Use the lens's barcode on the list",
                listing(several.iter().map(Stocked::name))
            ),
        }
    }

    /// The scan without a scanner's prefix, and in the right case if only one serial fits. A scan
    /// that names a lens as it stands is never changed.
    pub fn as_meant(&self, scan: &str) -> Result<String> {
        let bare = scanner::without_prefix(scan);
        let forms = [scan, bare];
        for form in forms {
            let is_own = !self.lenses_named(form)?.is_empty();
            if is_own || !lookup::lenses_named(self.inventory, form, None)?.is_empty() {
                return Ok(form.into());
            }
        }
        for form in forms {
            if let Some(respelled) = self.in_right_case(form)? {
                return Ok(respelled);
            }
        }
        Ok(bare.into())
    }

    fn in_right_case(&self, name: &str) -> Result<Option<String>> {
        let candidates = lookup::candidates(
            self.inventory,
            &LensRef::typed(name),
            Some(&self.run.product),
        )?;
        let present = candidates
            .iter()
            .filter(|lens| lens.state != LensState::Withdrawn);
        let mut serials: BTreeSet<_> = present.map(|lens| &lens.serial).collect();
        let only = serials.pop_first().filter(|_| serials.is_empty());
        let respelled = |serial: &String| {
            let position = name.get(..name.len().checked_sub(serial.len())?)?;
            Some(format!("{position}{serial}"))
        };
        Ok(only.and_then(respelled))
    }

    /// The product's lenses of that name. Positions go by the run's names, as on its printed list.
    fn lenses_named(&self, name: &str) -> Result<Vec<Stocked>> {
        let wanted = LensRef::typed(name);
        let positions = self.inventory.run_positions(self.run.id)?;
        let mut lenses = lookup::candidates(self.inventory, &wanted, Some(&self.run.product))?;
        for lens in &mut lenses {
            if let Some(name) = positions.get(&lens.position_id) {
                lens.position.clone_from(name);
            }
        }
        lenses.retain(|lens| wanted.names(&lens.position, &lens.serial));
        Ok(lookup::without_withdrawn(lenses))
    }

    /// Loose lenses that were imported with their batch's name in front of this serial. Unless they
    /// were given new labels, those read just the same.
    fn look_alikes(&self, serial: &str) -> Result<Vec<Stocked>> {
        let product = self.inventory.product_id(&self.run.product)?;
        let mut lenses = self.inventory.lenses_prefixed(product, serial)?;
        lenses.retain(|lens| LensAction::Scrap.applies_to(lens.state));
        Ok(lenses)
    }

    /// What the operator should check although the scan was right, if anything.
    pub fn caution(&self, lens: &CardLens) -> Result<Option<String>> {
        let position = self.inventory.lens_by_id(lens.id)?.position_id;
        let mut others = self.look_alikes(&lens.serial)?;
        others.retain(|other| other.position_id == position);
        Ok(others.first().map(|other| {
            format!(
                "Check that {} is from batch {}, because {} may carry the same label.",
                lens.name(),
                lens.batch,
                other.serial
            )
        }))
    }

    /// Whether the name is a bare serial that several of the product's positions have.
    fn is_shared(&self, name: &str) -> Result<bool> {
        let lenses = self.lenses_named(name)?;
        Ok(lenses.iter().filter(|lens| lens.serial == name).count() > 1)
    }

    /// Where the lenses of that name belong, starting with the one of the `likely` position.
    fn whereabouts(&self, name: &str, likely: &str) -> Result<String> {
        let mut lenses = self.lenses_named(name)?;
        if lenses.is_empty() {
            lenses = lookup::lenses_named(self.inventory, name, None)?;
        }
        lenses.append(&mut self.look_alikes(name)?);
        if lenses.is_empty() {
            let name: String = name.chars().take(LOGGED_CHARACTERS).collect();
            return Ok(format!("{name} is not in the inventory."));
        }
        lenses.sort_by_key(|lens| !same_name(&lens.position, likely));
        let place = |lens: &Stocked| {
            let of_product = if lens.product == self.run.product {
                String::new()
            } else {
                format!(" of {}", lens.product)
            };
            let unlisted = if lens.set.is_none() {
                " and in no set"
            } else {
                ""
            };
            format!(
                "{}{of_product} is {}{unlisted}.",
                lens.name(),
                lens.whereabouts()
            )
        };
        let places: Vec<_> = lenses.iter().take(NAMED_LENSES).map(place).collect();
        Ok(places.join(" "))
    }
}
