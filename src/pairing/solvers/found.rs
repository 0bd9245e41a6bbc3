//! What every solver returns.

use crate::assignment::Assignment;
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
    pub weight_trials: Vec<(Vec<f64>, f64)>,
}

impl Found {
    pub fn new(sets: Vec<Set>, bound: f64, proved: bool) -> Self {
        Self {
            sets,
            bound,
            proved,
            weight_trials: Vec::new(),
        }
    }

    /// A list that only its bound can show to be optimal.
    pub fn bounded(sets: Vec<Set>, bound: f64) -> Self {
        Self::new(sets, bound, false)
    }

    /// The `sets` of an assignment whose value is the objective's.
    pub fn of_assignment(sets: Vec<Set>, assignment: &Assignment) -> Self {
        Self::new(sets, assignment.bound, assignment.is_proved())
    }

    pub fn unproved(sets: Vec<Set>, instance: &Instance, objective: Objective) -> Self {
        Self::bounded(sets, instance.trivial_bound(objective))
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
