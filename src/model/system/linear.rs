//! The linear path from the lenses' values to a set's error.

use super::compensation::{Compensation, Wanted};
use super::components::Components;
use super::gauge::Gauge;
use super::limit::Limit;
use super::rms_limits::{self, RmsLimit};
use super::transfer::{self, Effect, Transfer, Turning};
use crate::error::Result;
use crate::model::definition::{Definition, Position};
use crate::model::design::Rig;
use crate::model::lenses::lens::Supply;
use crate::model::zernike::Convention;

/// The limits, the compensators, and a transfer for each position.
#[derive(Clone, Debug)]
pub struct System {
    pub limits: Vec<Limit>,
    /// Those of the parametric objective.
    pub groups: Vec<String>,
    pub rms_limits: Vec<RmsLimit>,
    pub gauge: Gauge,
    pub compensation: Compensation,
    transfers: Vec<Transfer>,
}

impl System {
    /// `convention` is that of the components which are Zernike terms, and `rig` that of the
    /// definition's design.
    pub fn new(
        definition: &Definition,
        supplies: &[Supply],
        convention: Option<Convention>,
        rig: Option<&Rig>,
    ) -> Result<Self> {
        let mut components = Components::new(definition);
        let unspecified = Position::default();
        let mut transfers = Vec::new();
        for supply in supplies {
            let position = definition
                .position(&supply.position)
                .unwrap_or(&unspecified);
            let nominals = transfer::nominals(position, supply)?;
            let mut effects = components.effects(position, supply)?;
            if let Some((rig, part)) = rig.zip(definition.part(&supply.position)) {
                effects.append(&mut components.map_effects(rig, part, supply));
            }
            transfers.push(Transfer::new(
                definition, position, supply, nominals, effects,
            )?);
        }
        components.check(definition)?;
        let Components {
            mut limits, groups, ..
        } = components;
        let rms_limits = rms_limits::resolve(definition, &mut limits, convention)?;
        let gauge = Gauge::new(&limits, &rms_limits);
        let compensation = Compensation::new(definition, &limits, &gauge)?;
        Ok(Self {
            limits,
            groups,
            rms_limits,
            gauge,
            transfers,
            compensation,
        })
    }

    /// Into how many steps the position divides a circle; 1 if its lenses do not turn.
    pub fn steps(&self, position: usize) -> usize {
        self.transfers[position].angles.len()
    }

    pub(in crate::model) fn positions(&self) -> usize {
        self.transfers.len()
    }

    /// What is subtracted from each of a position's measured values.
    pub fn nominals(&self, position: usize) -> &[f64] {
        &self.transfers[position].nominal
    }

    /// For each component, the sum of its nominals; `None` unless every position has one, and adds
    /// its error as it is.
    pub fn summed_nominals(&self) -> Vec<Option<f64>> {
        let mut sums = vec![Some(0.0); self.limits.len()];
        for transfer in &self.transfers {
            let mut own = vec![None; sums.len()];
            let mut feeds = vec![0; sums.len()];
            for &Effect { from, to, factor } in &transfer.effects {
                let turns = transfer.turns(from);
                feeds[to] += 1;
                let is_plain = factor == 1.0 && feeds[to] == 1 && !turns;
                own[to] =
                    Some(transfer.nominal[from]).filter(|nominal| is_plain && *nominal != 0.0);
            }
            for (sum, own) in sums.iter_mut().zip(own) {
                *sum = sum.zip(own).map(|(sum, own)| sum + own);
            }
        }
        sums
    }

    /// Adds what one lens, turned by `turn` steps, does to each component.
    pub fn add_error(&self, position: usize, values: &[f64], turn: usize, error: &mut [f64]) {
        self.transfers[position].add_error(values, turn, error);
    }

    pub(in crate::model) fn transfer(&self, position: usize) -> &Transfer {
        &self.transfers[position]
    }

    /// The change of each component per unit of the compensator's setting.
    pub(in crate::model) fn effect_of_setting(
        &self,
        compensator: usize,
    ) -> impl Iterator<Item = f64> {
        let effects = self.compensation.effects[compensator]
            .iter()
            .zip(&self.limits);
        effects.map(|(effect, limit)| effect * limit.scale())
    }

    /// Adds the size of the numbers that go into each component, for a lens with values of these
    /// sizes.
    pub fn add_size(&self, position: usize, mut values: Vec<f64>, sizes: &mut [f64]) {
        let transfer = &self.transfers[position];
        for (value, nominal) in values.iter_mut().zip(&transfer.nominal) {
            *value += nominal.abs();
        }
        for &Turning { x, y, .. } in &transfer.pairs {
            let both = values[x] + values[y];
            values[x] = both;
            values[y] = both;
        }
        for &Effect { from, to, factor } in &transfer.effects {
            sizes[to] += factor.abs() * values[from];
        }
    }

    /// Sets the compensators for a set with this error, adds what they do, and returns the
    /// settings.
    pub fn adjust(&self, error: &mut [f64]) -> Vec<f64> {
        let compensation = &self.compensation;
        if compensation.travels.is_empty() {
            return Vec::new();
        }
        let offset = |(error, limit): (&f64, &Limit)| (error - limit.target) / limit.scale();
        let mut offsets: Vec<_> = error.iter().zip(&self.limits).map(offset).collect();
        let mut settings = compensation.least_squares(&mut offsets);
        compensation.improve(&mut offsets, &mut settings, Wanted::Settings);
        for (setting, effect) in settings.iter_mut().zip(&compensation.effects) {
            // Nobody should read "-0".
            *setting += 0.0;
            for ((error, effect), limit) in error.iter_mut().zip(effect).zip(&self.limits) {
                *error += *setting * effect * limit.scale();
            }
        }
        settings
    }
}
