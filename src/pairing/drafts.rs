//! Quick lists for two positions whose compensators must be set pair by pair, which is slow.
//!
//! A draft tells the exact solver which pairs are worth that, and stands in if time runs out.

use pulp::Arch;

use super::instance::Instance;
use super::pair_costs::{Axes, Measure, PairCosts};
use super::{Found, two};
use crate::assignment::{Cached, Shortlists, bottleneck};
use crate::control::{Clock, Meter};
use crate::model::{Objective, SPEC_LIMIT, Set, in_spec};

/// Shares of the time limit at which each step ends.
const LEAST_SQUARES_END: f64 = 0.3;
const GOOD_PAIRS_END: f64 = 0.45;
const WORST_END: f64 = 0.8;

/// The best of the drafts and a `known` list. `None` if none keeps the rules.
pub fn best(
    instance: &Instance,
    objective: Objective,
    known: Option<Found>,
    clock: &mut Clock,
) -> Option<Found> {
    let linear = clock.attempt(1.0, |clock| {
        clock.run(LEAST_SQUARES_END, |meter| {
            meter.quietly(|meter| by_least_squares(instance, objective, meter))
        })
    });
    let exact = match objective {
        Objective::Minimax => clock.attempt(1.0, |clock| of_least_worst(instance, clock)),
        _ => None,
    };
    let drafts = [linear, exact].into_iter().flatten().flatten();
    drafts.fold(known, |known, draft| {
        Some(draft.or_better(known, instance, objective))
    })
}

/// The list that is the best if least squares sets the compensators. It proves nothing.
pub fn by_least_squares(
    instance: &Instance,
    objective: Objective,
    meter: &mut Meter,
) -> Option<Found> {
    let found = two::solve(&instance.by_least_squares(), objective, meter);
    checked(instance, objective, found.ok()?.sets)
}

/// A stand-in's list, judged by the instance itself. Yield drops the sets that are out of spec
/// after all; `None` if that loses a required lens.
pub fn checked(instance: &Instance, objective: Objective, mut sets: Vec<Set>) -> Option<Found> {
    sets.retain(|set| objective != Objective::Yield || in_spec(instance.score(set)));
    instance
        .keeps_rules(&sets)
        .then(|| Found::unproved(sets, instance, objective))
}

/// The least worst score, reached from the most pairs in spec, and so keeping most of them.
fn of_least_worst(instance: &Instance, clock: &mut Clock) -> Option<Found> {
    let axes = Axes::new(instance);
    let (costs, lists, good) = clock.run(GOOD_PAIRS_END, |meter| {
        let costs = Cached::new(PairCosts::new(axes, Measure::Score, Arch::new()), meter);
        let lists = Shortlists::build(&costs, meter);
        let (good, _) = bottleneck::most_pairs(&costs, &lists, SPEC_LIMIT, &[], 0, meter);
        (costs, lists, good)
    });
    let found = clock.run(WORST_END, |meter| {
        bottleneck::solve(
            &costs,
            &axes.demand(),
            &lists,
            instance.base.worst,
            &good,
            meter,
        )
    });
    let found = found.ok()?;
    Some(Found::new(
        costs.costs.sets(&found.pairs),
        found.bound,
        found.is_proved(),
    ))
}
