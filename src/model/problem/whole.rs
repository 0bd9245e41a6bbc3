//! The lenses on offer, with what they are judged by.

use std::sync::Arc;

use crate::error::{Error, Result, invalid};
use crate::model::choices::Objective;
use crate::model::definition::Definition;
use crate::model::design::Rig;
use crate::model::lenses::lens::{Lens, Supply};
use crate::model::lenses::set::{LensAt, LensRef, Pick, Set, spare_lenses};
use crate::model::limits;
use crate::model::meaning::{AsMeasured, Basis};
use crate::model::range::is_negligible;
use crate::model::system::System;
use crate::model::system::tracing::Tracing;
use crate::model::text::{listing, same_name};
use crate::model::zernike::Convention;

/// Everything needed to score any set.
#[derive(Clone, Debug)]
pub struct Problem {
    pub definition: Definition,
    pub supplies: Vec<Supply>,
    pub system: System,
    /// How the supplies came from the measurements; empty if they were given as they are.
    pub basis: Basis,
    /// With a design, real rays take the place of the system in every reported score.
    pub tracing: Option<Arc<Tracing>>,
}

impl Problem {
    /// For supplies that are in one basis already.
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
        check_positions(&definition, &supplies)?;
        let design = definition.design.as_deref();
        let rig = design.cloned().map(Rig::new).transpose()?;
        let convention = definition.zernike.or(basis.zernike);
        let system = System::new(&definition, &supplies, convention, rig.as_ref())?;
        let tracing = rig.map(|rig| Tracing::new(rig, &definition, &supplies, &system.limits));

        let picks =
            |(position, supply): (usize, &Supply)| supply.lenses.len() * system.steps(position);
        let turned: usize = supplies.iter().enumerate().map(picks).sum();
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
            tracing: tracing.map(Arc::new),
        })
    }

    /// For lenses as they were measured, which the basis converts.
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
        /// In steps, for an angle that was rounded when it was shown.
        const NEAR_ENOUGH: f64 = 0.01;
        let steps = self.system.steps(position);
        let turn = angle.rem_euclid(360.0) / 360.0 * steps as f64;
        ((turn - turn.round()).abs() < NEAR_ENOUGH).then_some(turn.round() as usize % steps)
    }

    /// [`System::symmetry`], unless the field points of a design fix the frame.
    pub fn symmetry(&self, objective: Objective) -> usize {
        if self.is_traced() {
            1
        } else {
            self.system.symmetry(objective)
        }
    }

    /// Whether the lenses of any position may be turned.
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
                for turn in 0..steps {
                    self.system
                        .add_error(position, &lens.values, turn, &mut total);
                }
            }
            let picks = (supply.lenses.len() * steps) as f64;
            for (mean, total) in mean.iter_mut().zip(total) {
                *mean += total / picks;
            }
        }
        let mut definition = self.definition.clone();
        for (limit, mean) in self.system.limits.iter().zip(mean) {
            // A design's wavefront is what it is, whatever the batches have in common.
            let design = self.definition.design.as_ref();
            if design.is_some_and(|design| design.has_term(&limit.name)) {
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

/// The definition's positions must all have lenses, and those without a matrix the same components.
fn check_positions(definition: &Definition, supplies: &[Supply]) -> Result<()> {
    let names: Vec<_> = supplies.iter().map(|supply| &supply.position).collect();
    for (place, name) in names.iter().enumerate() {
        if names[..place].iter().any(|other| same_name(other, name)) {
            invalid!("two positions are named {name}");
        }
    }
    for position in &definition.positions {
        if !names.iter().any(|name| same_name(name, &position.name)) {
            invalid!(
                "the product has a position {}, but there are lenses only for {}",
                position.name,
                listing(names)
            );
        }
    }
    let mut direct = supplies
        .iter()
        .filter(|supply| definition.is_direct(&supply.position));
    let Some(first) = direct.next() else {
        return Ok(());
    };
    for (has, lacks) in direct.flat_map(|other| [(first, other), (other, first)]) {
        let missing = definition.missing(&has.measured, &lacks.measured);
        if !missing.is_empty() {
            invalid!(
                "the positions have different components: {} has {}, which {} lacks. Leave those \
                 out, or give a position a sensitivity matrix",
                has.position,
                listing(missing),
                lacks.position
            );
        }
    }
    Ok(())
}
