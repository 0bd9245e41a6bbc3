//! Lenses, the supply of each position, and sets.

use super::ids::{ImportId, MeasurementId};
use super::meaning::{AsMeasured, Basis};
use super::text::{listing, same_name};
use super::zernike::Convention;
use super::{Attributes, Definition, LensRef, Measured, System, is_negligible, limits};
use crate::error::{Error, Result, invalid};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Lens {
    pub serial: String,
    pub batch: String,
    pub values: Vec<f64>,
    pub attributes: Attributes,
    /// The inventory's id of the measurement that `values` come from; 0 outside an inventory.
    pub measurement: MeasurementId,
    /// The import that says what the measurement means.
    pub import: ImportId,
}

impl Lens {
    /// What the lens goes by under that name. A file's own Batch column counts beside the batch that
    /// the lens was imported into, and likewise for the serial.
    pub fn attribute_texts(&self, name: &str) -> impl Iterator<Item = &str> {
        let batch = same_name(name, "batch").then_some(self.batch.as_str());
        let serial = same_name(name, "serial").then_some(self.serial.as_str());
        [self.attributes.get(name), batch, serial]
            .into_iter()
            .flatten()
    }

    pub fn has_attribute(&self, name: &str) -> bool {
        self.attribute_texts(name).next().is_some()
    }

    /// Where the operator finds the lens.
    pub fn tray_place(&self) -> String {
        let words = [
            "tray",
            "slot",
            "pocket",
            "palette",
            "ablage",
            "fach",
            "place",
            "トレイ",
            "트레이",
            "托盘",
        ];
        let is_place = |name: &str| words.iter().any(|word| name.to_lowercase().contains(word));
        let places: Vec<_> = self
            .attributes
            .iter()
            .filter(|(name, _)| is_place(name))
            .map(|(_, text)| text)
            .collect();
        places.join(" ")
    }
}

/// The lenses on offer for one position, oldest first, with their values in one basis.
#[derive(Clone, Debug, Default)]
pub struct Supply {
    pub position: String,
    pub measured: Vec<Measured>,
    /// The convention of its Zernike terms, where the definition gives none.
    pub zernike: Option<Convention>,
    pub lenses: Vec<Lens>,
}

/// One lens of a supply, turned by a number of its position's steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pick {
    pub lens: usize,
    pub turn: usize,
}

impl Pick {
    pub const fn unturned(lens: usize) -> Self {
        Self { lens, turn: 0 }
    }
}

/// One lens among those of all positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LensAt {
    pub position: usize,
    /// Its number among that position's lenses.
    pub lens: usize,
}

impl LensAt {
    pub fn new(position: usize, lens: usize) -> Self {
        Self { position, lens }
    }

    /// The lenses of a set.
    pub fn all_of(set: &[Pick]) -> impl Iterator<Item = Self> {
        (0..set.len()).map(|position| Self::new(position, set[position].lens))
    }

    pub fn is_in(self, set: &[Pick]) -> bool {
        set[self.position].lens == self.lens
    }
}

/// One pick per position.
pub type Set = Vec<Pick>;

/// Of so many `lenses` of the position, those that are in none of `sets`, in order.
pub fn spare_lenses(sets: &[Set], position: usize, lenses: usize) -> Vec<usize> {
    let mut is_spare = vec![true; lenses];
    for set in sets {
        is_spare[set[position].lens] = false;
    }
    (0..lenses).filter(|lens| is_spare[*lens]).collect()
}

/// Everything needed to score any set.
#[derive(Clone, Debug)]
pub struct Problem {
    pub definition: Definition,
    pub supplies: Vec<Supply>,
    pub system: System,
    /// How the supplies came from the measurements; empty if they were given as they are.
    pub basis: Basis,
}

impl Problem {
    pub fn new(definition: Definition, supplies: Vec<Supply>) -> Result<Self> {
        Self::of_converted(definition, Basis::default(), supplies)
    }

    fn of_converted(definition: Definition, basis: Basis, supplies: Vec<Supply>) -> Result<Self> {
        if !(2..=limits::POSITIONS).contains(&supplies.len()) {
            invalid!(
                "a run needs from 2 to {} positions, not {}",
                limits::POSITIONS,
                supplies.len()
            );
        }
        for supply in &supplies {
            if supply.lenses.is_empty() {
                invalid!("position {} has no lens to pair", supply.position);
            }
            if supply.lenses.len() > limits::LENSES_PER_POSITION {
                invalid!(
                    "position {} has more lenses than the limit of {}",
                    supply.position,
                    limits::LENSES_PER_POSITION
                );
            }
        }
        definition
            .check()
            .map_err(|fault| Error::Invalid(fault.cause))?;
        let system = System::new(&definition, &supplies, definition.zernike.or(basis.zernike))?;
        let turned: usize = supplies
            .iter()
            .enumerate()
            .map(|(p, supply)| supply.lenses.len() * system.steps(p))
            .sum();
        let values = turned.saturating_mul(system.limits.len());
        if values > limits::VALUES {
            invalid!(
                "lenses x turning steps x components come to {values}, more than the limit of {}; choose fewer batches",
                limits::VALUES
            );
        }
        Ok(Self {
            definition,
            supplies,
            system,
            basis,
        })
    }

    pub fn on_basis(
        definition: Definition,
        basis: Basis,
        measured: Vec<AsMeasured>,
    ) -> Result<Self> {
        let supplies = basis.supplies(measured)?;
        Self::of_converted(definition, basis, supplies)
    }

    /// The same lenses in the same basis, with other limits.
    pub fn with_limits_of(self, definition: Definition) -> Result<Self> {
        Self::of_converted(definition, self.basis, self.supplies)
    }

    /// The convention of the components that are Zernike terms, if it is certain.
    pub fn zernike(&self) -> Option<Convention> {
        self.definition.zernike.or(self.basis.zernike)
    }

    pub fn lens(&self, position: usize, lens: usize) -> &Lens {
        &self.supplies[position].lenses[lens]
    }

    pub fn lens_at(&self, at: LensAt) -> &Lens {
        self.lens(at.position, at.lens)
    }

    pub fn name(&self, position: usize, lens: usize) -> LensRef {
        LensRef {
            position: Some(self.supplies[position].position.clone()),
            serial: self.lens(position, lens).serial.clone(),
        }
    }

    pub fn name_at(&self, at: LensAt) -> LensRef {
        self.name(at.position, at.lens)
    }

    /// In degrees.
    pub fn angle(&self, position: usize, pick: Pick) -> f64 {
        360.0 * pick.turn as f64 / self.system.steps(position) as f64
    }

    /// The turn that gives `angle`, if the position allows it.
    pub fn turn_at(&self, position: usize, angle: f64) -> Option<usize> {
        let steps = self.system.steps(position);
        let turn = angle.rem_euclid(360.0) / 360.0 * steps as f64;
        ((turn - turn.round()).abs() < 0.01).then_some(turn.round() as usize % steps)
    }

    pub fn is_clocked(&self) -> bool {
        (0..self.supplies.len()).any(|position| self.system.steps(position) > 1)
    }

    /// The one lens that `wanted` names.
    pub fn find(&self, wanted: &LensRef) -> Result<LensAt> {
        let mut found = Vec::new();
        for (position, supply) in self.supplies.iter().enumerate() {
            let is_wanted = |lens: &Lens| wanted.names(&supply.position, &lens.serial);
            if let Some(lens) = supply.lenses.iter().position(is_wanted) {
                found.push(LensAt { position, lens });
            }
        }
        match found[..] {
            [only] => Ok(only),
            [] => invalid!("lens {wanted} is not among the lenses of this run"),
            _ => {
                let names = listing(found.iter().map(|lens| self.name_at(*lens)));
                invalid!("{wanted} names several lenses; write one of {names}")
            }
        }
    }

    /// Every lens that is in none of `sets`.
    pub fn leftovers(&self, sets: &[Set]) -> Vec<LensAt> {
        let mut left = Vec::new();
        for (position, supply) in self.supplies.iter().enumerate() {
            let spares = spare_lenses(sets, position, supply.lenses.len());
            left.extend(spares.into_iter().map(|lens| LensAt { position, lens }));
        }
        left
    }

    /// The definition with every target moved to the mean error of a set built at random.
    pub fn centred(&self) -> Definition {
        let mut mean = vec![0.0; self.system.limits.len()];
        for (position, supply) in self.supplies.iter().enumerate() {
            let steps = self.system.steps(position);
            let mut total = vec![0.0; mean.len()];
            for lens in &supply.lenses {
                (0..steps).for_each(|turn| {
                    self.system
                        .add_error(position, &lens.values, turn, &mut total)
                });
            }
            mean.iter_mut()
                .zip(total)
                .for_each(|(mean, total)| *mean += total / (supply.lenses.len() * steps) as f64);
        }
        let mut definition = self.definition.clone();
        for (limit, mean) in self.system.limits.iter().zip(mean) {
            // A design's wavefront is what it is, whatever the batches have in common.
            if self
                .definition
                .design
                .as_ref()
                .is_some_and(|design| design.has_term(&limit.name))
            {
                continue;
            }
            let component = definition.component_mut(&limit.name);
            let is_noise = component.has_limits() && is_negligible(mean, limit.scale());
            let target = if is_noise { 0.0 } else { mean };
            component.move_to(target);
        }
        definition
    }
}
