//! Scores computed from the measurements. Every reported figure comes from here, never from a solver.

use serde::{Deserialize, Serialize};

use super::{Objective, Pick, Problem, Set};

/// The greatest score in spec. Scoring has allowed for rounding, so no more is needed here.
pub const SPEC_LIMIT: f64 = 1.0;

pub fn in_spec(score: f64) -> bool {
    score <= SPEC_LIMIT
}

#[derive(Clone, Debug)]
pub struct SetScore {
    /// After the compensators are adjusted.
    pub deviations: Vec<f64>,
    pub score: f64,
    pub settings: Vec<f64>,
    /// Whether each setting is beyond its compensator's travel.
    pub beyond_travel: Vec<bool>,
}

impl SetScore {
    pub fn worst_component(&self) -> usize {
        self.deviations
            .iter()
            .position(|deviation| deviation.abs() == self.score)
            .unwrap_or(0)
    }
}

/// What every objective needs to know of some sets.
#[derive(Clone, Debug)]
pub struct Tally {
    pub sets: usize,
    pub in_spec: usize,
    pub lowest: f64,
    pub highest: f64,
    pub total_score: f64,
    pub group_totals: Vec<f64>,
}

impl Tally {
    pub fn new(groups: usize) -> Self {
        let (lowest, highest) = (f64::INFINITY, f64::NEG_INFINITY);
        Self {
            sets: 0,
            in_spec: 0,
            lowest,
            highest,
            total_score: 0.0,
            group_totals: vec![0.0; groups],
        }
    }

    /// Adds one set, given as the group and deviation of each component.
    pub fn add(&mut self, deviations: impl Iterator<Item = (usize, f64)>) {
        let (mut lowest, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
        for (group, deviation) in deviations {
            lowest = if deviation < lowest {
                deviation
            } else {
                lowest
            };
            highest = if deviation > highest {
                deviation
            } else {
                highest
            };
            self.group_totals[group] += deviation * deviation;
        }
        let score = highest.max(-lowest);
        (self.lowest, self.highest) = (self.lowest.min(lowest), self.highest.max(highest));
        self.sets += 1;
        self.in_spec += usize::from(in_spec(score));
        self.total_score += score;
    }

    pub fn with(&self, other: &Self) -> Self {
        Self {
            sets: self.sets + other.sets,
            in_spec: self.in_spec + other.in_spec,
            lowest: self.lowest.min(other.lowest),
            highest: self.highest.max(other.highest),
            total_score: self.total_score + other.total_score,
            group_totals: self
                .group_totals
                .iter()
                .zip(&other.group_totals)
                .map(|(a, b)| a + b)
                .collect(),
        }
    }

    pub fn worst(&self) -> f64 {
        self.highest.max(-self.lowest).max(0.0) + 0.0
    }

    pub fn figures(&self, components: usize) -> Figures {
        Figures {
            sets: self.sets,
            in_spec: self.in_spec,
            worst: self.worst(),
            spread: (self.highest - self.lowest).max(0.0),
            rms: (self.group_totals.iter().sum::<f64>() / (self.sets * components).max(1) as f64)
                .sqrt(),
            largest_group_total: self.group_totals.iter().copied().fold(0.0, f64::max),
        }
    }
}

/// The value of some sets under every objective.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    pub sets: usize,
    pub in_spec: usize,
    pub worst: f64,
    pub spread: f64,
    pub rms: f64,
    pub largest_group_total: f64,
}

impl Figures {
    pub fn value(&self, objective: Objective) -> f64 {
        match objective {
            Objective::Minimax => self.worst,
            Objective::Balanced => self.spread,
            Objective::Parametric => self.largest_group_total,
            Objective::Rms => self.rms,
            Objective::Yield => self.in_spec as f64,
        }
    }
}

impl Problem {
    /// What one lens adds to each component's error.
    pub fn error(&self, position: usize, pick: Pick) -> Vec<f64> {
        let mut error = vec![0.0; self.system.limits.len()];
        self.system.add_error(
            position,
            &self.lens(position, pick.lens).values,
            pick.turn,
            &mut error,
        );
        error
    }

    /// A set's error after adjustment, and the settings that give it.
    pub fn adjusted_error(&self, set: &[Pick]) -> (Vec<f64>, Vec<f64>) {
        let limits = &self.system.limits;
        let mut error = vec![0.0; limits.len()];
        for (position, pick) in set.iter().enumerate() {
            self.system.add_error(
                position,
                &self.lens(position, pick.lens).values,
                pick.turn,
                &mut error,
            );
        }
        if self.definition.compensators.is_empty() {
            return (error, Vec::new());
        }
        error
            .iter_mut()
            .zip(limits)
            .for_each(|(error, limit)| *error -= limit.target);
        let settings = self.system.compensate(&mut error);
        error
            .iter_mut()
            .zip(limits)
            .for_each(|(error, limit)| *error += limit.target);
        (error, settings)
    }

    /// A set's deviations after adjustment, and the settings that give them.
    fn deviations(&self, set: &[Pick]) -> (Vec<f64>, Vec<f64>) {
        let (mut deviations, settings) = self.adjusted_error(set);
        for (value, limit) in deviations.iter_mut().zip(&self.system.limits) {
            *value = limit.deviation(*value);
        }
        self.forgive_rounding(set, &mut deviations);
        (deviations, settings)
    }

    pub fn score(&self, set: &[Pick]) -> SetScore {
        let (deviations, settings) = self.deviations(set);
        let beyond_travel = (settings.iter().zip(&self.definition.compensators))
            .map(|(setting, c)| {
                c.min.is_some_and(|min| *setting < min) || c.max.is_some_and(|max| *setting > max)
            })
            .collect();
        let score = deviations
            .iter()
            .fold(0.0_f64, |worst, deviation| worst.max(deviation.abs()));
        SetScore {
            deviations,
            score,
            settings,
            beyond_travel,
        }
    }

    pub fn tally(&self, sets: &[Set]) -> Tally {
        let mut tally = Tally::new(self.system.groups.len());
        for set in sets {
            let groups = self.system.limits.iter().map(|limit| limit.group);
            let (deviations, _) = self.deviations(set);
            tally.add(groups.zip(deviations));
        }
        tally
    }

    pub fn figures(&self, sets: &[Set]) -> Figures {
        self.tally(sets).figures(self.system.limits.len())
    }
}
