//! Scores computed from the measurements. Every reported figure comes from here, never from a
//! solver.

use super::whole::Problem;
use crate::model::lenses::set::Pick;
use crate::model::system::RmsLimit;

/// The greatest score in spec. Scoring has allowed for rounding, so no more is needed here.
pub const SPEC_LIMIT: f64 = 1.0;

pub fn in_spec(score: f64) -> bool {
    score <= SPEC_LIMIT
}

/// A set with its compensators set.
#[derive(Clone, Debug)]
pub struct SetScore {
    /// Of each component.
    pub deviations: Vec<f64>,
    /// Of each RMS limit.
    pub rms_deviations: Vec<f64>,
    /// Of each compensator.
    pub settings: Vec<f64>,
    /// Above 1 for a setting beyond its travel, and otherwise 0. Only product format 1 has any.
    pub overruns: Vec<f64>,
    pub score: f64,
}

/// What gives a set its score, by its place among its kind.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Worst {
    Component(usize),
    Rms(usize),
    Travel(usize),
}

impl SetScore {
    pub fn worst(&self) -> Worst {
        let among = |deviations: &[f64]| deviations.iter().position(|own| own.abs() == self.score);
        let overrun = among(&self.overruns).filter(|_| self.score > 0.0);
        (overrun.map(Worst::Travel))
            .or(among(&self.rms_deviations).map(Worst::Rms))
            .unwrap_or(Worst::Component(among(&self.deviations).unwrap_or(0)))
    }

    /// Those of the components, then those of the RMS limits.
    pub fn all_deviations(&self) -> impl Iterator<Item = f64> + Clone {
        self.deviations.iter().chain(&self.rms_deviations).copied()
    }

    pub fn is_beyond_travel(&self, compensator: usize) -> bool {
        self.overruns[compensator] > 0.0
    }

    pub fn can_be_set(&self) -> bool {
        self.overruns.iter().all(|overrun| *overrun == 0.0)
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

    /// What the sensitivities give for a set before adjustment.
    pub fn linear_error(&self, set: &[Pick]) -> Vec<f64> {
        let mut error = vec![0.0; self.system.limits.len()];
        for (position, pick) in set.iter().enumerate() {
            let values = &self.lens(position, pick.lens).values;
            self.system
                .add_error(position, values, pick.turn, &mut error);
        }
        error
    }

    /// A set's error after adjustment, and the settings that give it. With a design, real rays say.
    pub fn adjusted_error(&self, set: &[Pick]) -> (Vec<f64>, Vec<f64>) {
        match self.traced(set) {
            Some(traced) => (traced.error.clone(), traced.settings.clone()),
            None => self.adjusted_linear_error(set),
        }
    }

    fn adjusted_linear_error(&self, set: &[Pick]) -> (Vec<f64>, Vec<f64>) {
        let mut error = self.linear_error(set);
        let settings = self.system.adjust(&mut error);
        (error, settings)
    }

    /// The score that the sensitivities alone would give.
    pub fn linear_score(&self, set: &[Pick]) -> f64 {
        let (error, settings) = self.adjusted_linear_error(set);
        self.score_adjusted(set, error, settings).score
    }

    pub fn score(&self, set: &[Pick]) -> SetScore {
        let (error, settings) = self.adjusted_error(set);
        self.score_adjusted(set, error, settings)
    }

    /// For a caller that has [`Self::adjusted_error`] already, which is slow with compensators.
    pub(in crate::model) fn score_adjusted(
        &self,
        set: &[Pick],
        error: Vec<f64>,
        settings: Vec<f64>,
    ) -> SetScore {
        let system = &self.system;
        let mut deviations = error;
        for (value, limit) in deviations.iter_mut().zip(&system.limits) {
            *value = limit.deviation(*value);
        }
        let rms_deviation = |group: &RmsLimit| {
            let share = |member: &usize| system.limits[*member].share(deviations[*member]);
            let squares = group.members.iter().map(share).map(|own| own * own);
            squares.sum::<f64>().sqrt()
        };
        let mut scored = SetScore {
            rms_deviations: system.rms_limits.iter().map(rms_deviation).collect(),
            overruns: self.overruns(set, &settings),
            deviations,
            settings,
            score: 0.0,
        };
        self.forgive_rounding(set, &mut scored);
        let overruns = scored
            .overruns
            .iter()
            .filter(|_| !self.basis.ignores_travel);
        let all = scored.all_deviations().chain(overruns.copied());
        scored.score = all.fold(0.0_f64, |worst, deviation| worst.max(deviation.abs()));
        scored
    }

    fn overruns(&self, set: &[Pick], settings: &[f64]) -> Vec<f64> {
        let overrun = |(compensator, setting): (usize, &f64)| {
            let used = self.system.compensation.travel_used(compensator, *setting);
            let is_beyond =
                used > SPEC_LIMIT && used > SPEC_LIMIT + self.travel_allowance(set, compensator);
            if is_beyond { used } else { 0.0 }
        };
        settings.iter().enumerate().map(overrun).collect()
    }

    /// The names of a set's [`SetScore::all_deviations`].
    pub fn deviation_names(&self) -> Vec<String> {
        let components = self.system.limits.iter().map(|limit| limit.name.clone());
        let groups = self.system.rms_limits.iter();
        components
            .chain(groups.map(|group| format!("RMS {}", group.name)))
            .collect()
    }

    /// The name of what gives a set its score.
    pub fn name_of(&self, worst: Worst) -> String {
        match worst {
            Worst::Component(place) => self.system.limits[place].name.clone(),
            Worst::Rms(place) => format!("the RMS of group {}", self.system.rms_limits[place].name),
            Worst::Travel(place) => {
                format!("the travel of {}", self.definition.compensators[place].name)
            }
        }
    }
}
