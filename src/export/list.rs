//! A pairing list, whether or not it is stored.

use std::collections::HashSet;

use crate::model::ids::SetNumber;
use crate::model::text::local_time;
use crate::model::{LensAt, RunState};
use crate::records::{Plan, Run};

/// A pairing list: a plan, and the run that it is stored as, if any.
#[derive(Clone, Copy)]
pub struct List<'a> {
    pub plan: &'a Plan,
    pub run: Option<&'a Run>,
    /// Files that are paired without an inventory have none.
    pub product: Option<&'a str>,
}

impl<'a> From<&'a Plan> for List<'a> {
    fn from(plan: &'a Plan) -> Self {
        Self {
            plan,
            run: None,
            product: None,
        }
    }
}

impl<'a> From<&'a Run> for List<'a> {
    fn from(run: &'a Run) -> Self {
        Self {
            plan: &run.plan,
            run: Some(run),
            product: Some(&run.summary.product),
        }
    }
}

impl List<'_> {
    /// Each lens that is in no set, unless it is scrapped or withdrawn.
    pub fn leftovers(&self) -> Vec<LensAt> {
        let problem = &self.plan.problem;
        let sets = &self.plan.solution.sets;
        let mut left = problem.leftovers(sets);
        let Some(run) = self.run else { return left };
        // A repair may have brought in a newer measurement of a lens that the run had already.
        let repaired = sets
            .iter()
            .zip(&run.sets)
            .filter(|(_, listed)| listed.revision > 1);
        let lenses = repaired.flat_map(|(set, _)| LensAt::all_of(set));
        let listed: HashSet<_> = lenses.map(|lens| problem.name_at(lens)).collect();
        left.retain(|&lens| {
            let is_unusable = run.unusable.contains(&problem.lens_at(lens).measurement);
            !is_unusable && !listed.contains(&problem.name_at(lens))
        });
        left
    }

    /// The number under which the set at `index` is listed.
    pub fn number(&self, index: usize) -> SetNumber {
        self.run
            .map_or(SetNumber::of_place(index), |run| run.sets[index].number)
    }

    /// A list that is not stored is a draft too.
    pub(super) fn state(&self) -> RunState {
        self.run.map_or(RunState::Draft, |run| run.summary.state)
    }

    pub(super) fn may_be_built_from(&self) -> bool {
        matches!(self.state(), RunState::Released | RunState::Completed)
    }

    /// The state as it is stamped on paper.
    pub(super) fn status(&self) -> &'static str {
        match self.state() {
            RunState::Draft => "DRAFT",
            RunState::Released => "RELEASED",
            RunState::Completed => "COMPLETED",
            RunState::Cancelled => "CANCELLED",
        }
    }

    /// When it was saved, or else now.
    pub(super) fn date(&self) -> String {
        self.run
            .map_or_else(now, |run| run.summary.created.local_time())
    }

    pub(super) fn title(&self) -> String {
        match (self.run.map(|run| &run.summary), self.product) {
            (Some(run), _) => format!("{}: run {}, revision {}", run.product, run.id, run.revision),
            (None, Some(product)) => format!("{product}: pairing list"),
            (None, None) => "Pairing list".into(),
        }
    }
}

/// The local date and time.
pub fn now() -> String {
    local_time(jiff::Timestamp::now())
}
