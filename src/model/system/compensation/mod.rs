//! Setting a set's compensators.
//!
//! Least squares comes first. Product format 1 stops there, and a setting beyond its travel is an
//! *overrun*. Format 2 goes on to the allowed settings of least score.

mod barrier;
mod block;
mod line;
mod search;
mod travel;

pub use travel::Travel;

use super::gauge::Gauge;
use super::limit::Limit;
use crate::error::{Result, invalid};
use crate::model::definition::{Compensator, Definition, Format};
use crate::model::least_squares::LeastSquares;
use crate::model::text::same_name;
use block::{Adjusted, Subproblem, TIE};

/// How far the score of the listed settings may be above the least, as a share of it.
pub const SETTING_PRECISION: f64 = 1e-9;

/// A compensator as least squares sees it.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub compensator: usize,
    /// Its effect on the offsets after the compensators fitted before it have made up for it.
    pub own_effect: Vec<f64>,
    /// What each of those is set back by, per unit of its setting.
    pub mix: Vec<f64>,
    /// Its travel, widened by what the compensators that only repeat its effect can add.
    pub reach: Travel,
}

/// What is wanted of [`Compensation::improve`].
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    /// The settings that are listed.
    Settings,
    /// Any settings that give the same score, which is often much quicker.
    Score,
}

/// All of a product's compensators, ready to be set for any offsets.
#[derive(Clone, Debug)]
pub struct Compensation {
    pub format: Format,
    /// By compensator: the change of each offset per unit of setting, and the travel.
    pub effects: Vec<Vec<f64>>,
    pub travels: Vec<Travel>,
    /// The freest first. A compensator that only repeats their effects is not among them.
    pub fitted: Vec<Fitted>,
    least_squares: LeastSquares,
    /// Empty in format 1.
    blocks: Vec<Subproblem>,
    /// The limits that no compensator reaches.
    untouched: Gauge,
}

impl Compensation {
    pub fn new(definition: &Definition, limits: &[Limit], gauge: &Gauge) -> Result<Self> {
        let compensators = &definition.compensators;
        let effect = |compensator| scaled_effect(definition, compensator, limits);
        let effects: Vec<_> = compensators.iter().map(effect).collect::<Result<_>>()?;
        let mut compensation = Self {
            format: definition.format,
            travels: compensators.iter().map(Travel::of).collect(),
            fitted: Vec::new(),
            least_squares: LeastSquares::default(),
            blocks: Vec::new(),
            untouched: gauge.rest(|row| effects.iter().any(|effect| effect[row] != 0.0)),
            effects,
        };
        let mut order: Vec<_> = (0..compensators.len()).collect();
        if definition.format == Format::Two {
            let travels = &compensation.travels;
            order.sort_by_key(|own| (travels[*own].ends(), travels[*own].is_discrete()));
            let block = |own| Subproblem::new(own, gauge, &compensation.effects, travels);
            let coupled = coupled(&compensation.effects, gauge);
            compensation.blocks = coupled.into_iter().map(block).collect();
        }
        for compensator in order {
            compensation.fit(compensator, &compensators[compensator].name)?;
        }
        Ok(compensation)
    }

    /// Takes a compensator into least squares. One that only repeats the effects of earlier ones
    /// widens their reach instead.
    fn fit(&mut self, compensator: usize, name: &str) -> Result<()> {
        let split = self.least_squares.push(&self.effects[compensator]);
        let travel = &self.travels[compensator];
        if let Some(own_effect) = split.own {
            let reach = travel.clone();
            self.fitted.push(Fitted {
                compensator,
                own_effect,
                mix: split.mix,
                reach,
            });
            return Ok(());
        }
        // A coarse shim beside a fine focus is fine, because each has its ends.
        let is_mix = split.mix.iter().any(|share| *share != 0.0)
            && split.mix.iter().all(|share| share.is_finite());
        if self.format == Format::One || travel.ends() < 2 || !is_mix {
            invalid!("compensator {name} adds no effect of its own, so its setting cannot be told");
        }
        for (other, share) in self.fitted.iter_mut().zip(split.mix) {
            if share != 0.0 {
                other.reach.min += (share * travel.min).min(share * travel.max);
                other.reach.max += (share * travel.min).max(share * travel.max);
                other.reach.values.clear();
            }
        }
        Ok(())
    }

    /// Leaves the least sum of squares in `offsets`, and returns each compensator's setting.
    pub fn least_squares(&self, offsets: &mut [f64]) -> Vec<f64> {
        let mut settings = vec![0.0; self.travels.len()];
        for (fitted, setting) in self.fitted.iter().zip(self.least_squares.apply(offsets)) {
            settings[fitted.compensator] = setting;
        }
        settings
    }

    /// Goes on from the results of least squares to the allowed settings of least score.
    ///
    /// Least squares stands where it is allowed and the score comes from something out of reach.
    pub fn improve(&self, offsets: &mut [f64], settings: &mut [f64], wanted: Wanted) {
        // The score cannot fall below this, whatever the remaining blocks do.
        let mut floor = self.untouched.score(offsets);
        for block in &self.blocks {
            let start = Adjusted {
                settings: block
                    .compensators
                    .iter()
                    .map(|own| settings[*own])
                    .collect(),
                offsets: block.rows.iter().map(|row| offsets[*row]).collect(),
            };
            if block.allows(&start) && block.gauge.score(&start.offsets) <= floor * (1.0 + TIE) {
                continue;
            }
            let enough = match wanted {
                Wanted::Score => floor,
                Wanted::Settings => 0.0,
            };
            let mut best = block.least(start, enough);
            match wanted {
                Wanted::Score => floor = floor.max(block.gauge.score(&best.offsets)),
                Wanted::Settings => block.refine(&mut best),
            }
            for (compensator, setting) in block.compensators.iter().zip(best.settings) {
                settings[*compensator] = setting;
            }
            for (row, offset) in block.rows.iter().zip(best.offsets) {
                offsets[*row] = offset;
            }
        }
    }

    /// The excess of setting that adds 1 to an overrun: half the travel, or if that has only one
    /// end, what moves a component by its tolerance.
    pub fn overrun_unit(&self, compensator: usize) -> f64 {
        let travel = &self.travels[compensator];
        if travel.ends() == 2 {
            return (travel.max - travel.min) / 2.0;
        }
        1.0 / self.effects[compensator][self.main_component(compensator)].abs()
    }

    /// The setting as a deviation, which is 1 at an end of the travel and less within it.
    pub fn travel_used(&self, compensator: usize, setting: f64) -> f64 {
        1.0 + self.travels[compensator].excess(setting) / self.overrun_unit(compensator)
    }

    /// The component that it moves by the most tolerances.
    pub fn main_component(&self, compensator: usize) -> usize {
        let effect = &self.effects[compensator];
        let by_size = |a: &usize, b: &usize| effect[*a].abs().total_cmp(&effect[*b].abs());
        (0..effect.len()).max_by(by_size).unwrap_or(0)
    }

    /// In format 1, for each compensator: the most that an offset's rounding is multiplied by on
    /// its way into [`Self::travel_used`].
    pub fn travel_gains(&self) -> Vec<f64> {
        if self.format == Format::Two {
            return Vec::new();
        }
        let sensitivities = self.least_squares.sensitivities().into_iter().enumerate();
        sensitivities
            .map(|(own, sensitivity)| sensitivity / self.overrun_unit(own))
            .collect()
    }
}

/// In offsets per unit of setting.
fn scaled_effect(
    definition: &Definition,
    compensator: &Compensator,
    limits: &[Limit],
) -> Result<Vec<f64>> {
    let mut effect = vec![0.0; limits.len()];
    for (name, amount) in &compensator.effect {
        match limits
            .iter()
            .position(|limit| limit.name == *name)
            .or_else(|| limits.iter().position(|limit| same_name(&limit.name, name)))
        {
            Some(row) => effect[row] = amount / limits[row].scale(),
            None if definition.ignores(name) => {}
            None => invalid!(
                "compensator {} acts on {name}, which is not a component",
                compensator.name
            ),
        }
    }
    Ok(effect)
}

/// Divides the compensators so that no two parts reach the same limit.
fn coupled(effects: &[Vec<f64>], gauge: &Gauge) -> Vec<Vec<usize>> {
    let reached = |effect: &Vec<f64>| gauge.part(|row| effect[row] != 0.0).compact();
    let reached: Vec<_> = effects.iter().map(reached).collect();
    let mut parts: Vec<Vec<usize>> = Vec::new();
    for (compensator, rows) in reached.iter().enumerate() {
        let meets = |other: &usize| {
            reached[*other]
                .iter()
                .any(|row| rows.binary_search(row).is_ok())
        };
        let mut joined: Vec<_> = parts
            .extract_if(.., |part| part.iter().any(meets))
            .flatten()
            .collect();
        joined.push(compensator);
        joined.sort_unstable();
        parts.push(joined);
    }
    parts
}

#[cfg(test)]
mod tests;
