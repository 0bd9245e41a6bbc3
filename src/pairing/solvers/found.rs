//! What every solver returns.

use crate::assignment::Assignment;
use crate::assignment::TriedWeights;
use crate::model::{Objective, Set};
use crate::pairing::instance::Instance;

/// A list and what is proved of it, in the lens numbers of its [`Instance`].
pub struct Found {
    pub sets: Vec<Set>,
    /// No list has a better value.
    pub bound: f64,
    /// Whether the solver knows the list to be optimal, even if rounding keeps it from the bound.
    pub proved: bool,
    /// For the published weight search: the weights that it tried, each with its F.
    pub weight_trials: Vec<TriedWeights>,
}

impl Found {
    /// A list that only its bound can show to be optimal.
    pub fn bounded(sets: Vec<Set>, bound: f64) -> Self {
        Self {
            sets,
            bound,
            proved: false,
            weight_trials: Vec::new(),
        }
    }

    /// A list of which nothing is proved.
    pub fn trivially_bounded(sets: Vec<Set>, instance: &Instance, objective: Objective) -> Self {
        Self::bounded(sets, instance.trivial_bound(objective))
    }

    /// A list that is known to be the best, whether or not it reaches `bound`.
    pub fn optimal(sets: Vec<Set>, bound: f64) -> Self {
        Self {
            proved: true,
            ..Self::bounded(sets, bound)
        }
    }

    /// The `sets` of an assignment whose value is the objective's.
    pub fn of_assignment(sets: Vec<Set>, assignment: &Assignment) -> Self {
        Self::bounded(sets, assignment.bound).proved_if(assignment.is_proved())
    }

    pub fn proved_if(self, proved: bool) -> Self {
        Self { proved, ..self }
    }

    /// The better list of the two, with all that either has proved.
    pub fn or_better(
        mut self,
        other: Option<Self>,
        instance: &Instance,
        objective: Objective,
    ) -> Self {
        let Some(other) = other else { return self };
        let rank = |found: &Self| instance.rank(objective, &found.sets);
        if rank(&other).beats(&rank(&self)) {
            self.sets = other.sets;
        }
        self.bound = objective.tightest(self.bound, [other.bound]);
        self.proved |= other.proved;
        self
    }

    /// The same where either may be missing.
    pub fn better_of(
        new: Option<Self>,
        known: Option<Self>,
        instance: &Instance,
        objective: Objective,
    ) -> Option<Self> {
        match new {
            Some(new) => Some(new.or_better(known, instance, objective)),
            None => known,
        }
    }
}
