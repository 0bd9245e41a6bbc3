//! The list in view, with everything that is slow to derive from it.

use std::sync::Arc;

use crate::app::action::{Action, Solve};
use crate::app::results::{ListRef, ListSource};
use crate::app::widgets::plots;
use crate::error::Result;
use crate::export::sets::{SetColumn, SetTable};
use crate::export::{List, Medium, Rows, facts, lists};
use crate::model::ids::SetNumber;
use crate::model::{Objective, Quantity, Range};
use crate::pairing;
use crate::records::{Plan, Product, Run};
use crate::workflow::{Amendment, Station};

/// Made on a worker thread, so that drawing a frame only looks things up.
pub struct ShownList {
    pub list_ref: ListRef,
    pub plan: Arc<Plan>,
    pub run: Option<Run>,
    pub quantities: Vec<Quantity>,
    pub sets: Arc<Rows>,
    pub columns: Vec<SetColumn>,
    pub leftovers: Arc<Rows>,
    pub figures: Arc<Rows>,
    pub by_quantity: Arc<Rows>,
    pub facts: Vec<(&'static str, String)>,
    /// The place of the set with the worst score.
    pub worst: Option<usize>,
    pub scores: Scores,
    pub scores_in_file_order: Scores,
    /// Of each quantity, among the sets in file order.
    unpaired: Vec<Range>,
    note_on_default_tolerances: Option<String>,
}

/// A list's scores, ready to be plotted.
pub struct Scores {
    pub median: Option<f64>,
    /// Rank and score, best first.
    pub ranked: Vec<[f64; 2]>,
}

impl Scores {
    fn new(mut scores: Vec<f64>) -> Self {
        scores.sort_by(f64::total_cmp);
        let median = scores.get(scores.len() / 2).copied();
        let ranked = scores
            .into_iter()
            .zip(1..)
            .map(|(score, rank)| [f64::from(rank), score]);
        Self {
            median,
            ranked: plots::thinned(ranked.collect()),
        }
    }
}

/// The place of the set with the worst score. Among equals, one with the lens that limits the list.
fn worst_set(plan: &Plan, scores: &[f64]) -> Option<usize> {
    let named = plan
        .solution
        .outcome
        .limiting
        .as_ref()
        .and_then(|own| own.lenses.first());
    let named = named.and_then(|lens| plan.problem.find(lens).ok());
    let has_it = |set: usize| named.is_some_and(|lens| lens.is_in(&plan.solution.sets[set]));
    // Scores that are equal on paper differ in their last digits.
    let rank = |set: usize| (scores[set] as f32, has_it(set));
    (0..scores.len()).reduce(|worst, set| if rank(set) > rank(worst) { set } else { worst })
}

impl ShownList {
    pub fn new(station: &Station, list_ref: ListRef) -> Result<Self> {
        let (plan, run) = match &list_ref.source {
            ListSource::Unsaved(plan) => (Arc::clone(plan), None),
            ListSource::Stored(id) => {
                let run = station.run(*id)?;
                (Arc::new(run.plan.clone()), Some(run))
            }
        };
        let problem = &plan.problem;
        let scores: Vec<_> = plan
            .solution
            .sets
            .iter()
            .map(|set| problem.score(set).score)
            .collect();
        let list = List {
            plan: &plan,
            run: run.as_ref(),
            product: Some(&list_ref.product),
        };
        let quantities = problem.quantities();
        let mut unpaired = vec![Range::EMPTY; quantities.len()];
        let mut scores_in_file_order = Vec::new();
        for set in pairing::file_order(problem, &plan.options) {
            let appraisal = problem.appraise(&set, &quantities);
            Range::widen_each(&mut unpaired, &appraisal.values);
            scores_in_file_order.push(appraisal.scored.score);
        }
        let table = SetTable::new(list, Medium::Window);
        Ok(Self {
            quantities,
            unpaired,
            note_on_default_tolerances: problem.note_on_default_tolerances(),
            sets: table.rows().into(),
            columns: table.columns(),
            leftovers: lists::leftovers(list).into(),
            figures: lists::against_file_order(list).into(),
            by_quantity: lists::quantities(list).into(),
            facts: facts::of(list),
            worst: worst_set(&plan, &scores),
            scores: Scores::new(scores),
            scores_in_file_order: Scores::new(scores_in_file_order),
            list_ref,
            plan,
            run,
        })
    }

    /// The number under which the set at `index` is listed.
    pub fn number(&self, index: usize) -> SetNumber {
        self.run
            .as_ref()
            .map_or(SetNumber::of_place(index), |run| run.sets[index].number)
    }

    pub fn is_changeable(&self) -> bool {
        self.run
            .as_ref()
            .is_none_or(|run| run.summary.is_changeable())
    }

    /// What should give pause before the list is released.
    pub fn doubts(&self, product: &Product) -> Vec<String> {
        let problem = &self.plan.problem;
        let mut doubts: Vec<_> = self.plan.solution.outcome.doubts().cloned().collect();
        if !self.is_changeable() {
            return doubts;
        }
        let about_unit = |(quantity, unpaired): (&Quantity, &Range)| {
            problem
                .definition
                .doubt_about_new_limit(&product.definition, quantity, *unpaired)
        };
        doubts.extend(
            self.quantities
                .iter()
                .zip(&self.unpaired)
                .find_map(about_unit),
        );
        let on_defaults = self
            .note_on_default_tolerances
            .clone()
            .filter(|note| !doubts.contains(note));
        doubts.extend(on_defaults);
        doubts
    }

    pub fn amend(&self, amendment: Amendment) -> Action {
        let solve = Solve::Amend {
            entry: self.list_ref.entry,
            plan: Arc::clone(&self.plan),
            amendment,
        };
        Action::Solve(self.list_ref.product.clone(), solve)
    }

    pub fn solve_for(&self, objectives: Vec<Objective>) -> Action {
        let solve = Solve::Again {
            entry: self.list_ref.entry,
            plan: Arc::clone(&self.plan),
            objectives,
        };
        Action::Solve(self.list_ref.product.clone(), solve)
    }
}
