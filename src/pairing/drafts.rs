//! Quick lists for two positions whose exact solve is slow: because compensators must be set pair
//! by pair, or because the batches are huge.
//!
//! A draft gives the exact solver a start, and stands in if time runs out.

use pulp::Arch;

use super::instance::Instance;
use super::pair_costs::{Axes, Measure, PairCosts};
use super::{Found, two};
use crate::assignment::{Cached, Costs, Shortlists, bottleneck};
use crate::control::{Clock, Meter};
use crate::model::{Objective, SPEC_LIMIT, Set, in_spec};

/// The share of the time left that each step may take.
const FOR_LEAST_SQUARES: f64 = 0.3;
const FOR_GOOD_PAIRS: f64 = 0.4;
const FOR_WORST: f64 = 0.65;

/// Opposites make a good list with so few components, and are needed from so many sets on.
const MOST_COMPONENTS_FOR_OPPOSITES: usize = 3;
const FEWEST_SETS_FOR_OPPOSITES: usize = 2048;

/// The best of the drafts and a `known` list. `None` if none keeps the rules.
pub fn best(
    instance: &Instance,
    objective: Objective,
    known: Option<Found>,
    clock: &mut Clock,
) -> Option<Found> {
    let linear = clock.attempt(1.0, |clock| {
        clock.run(clock.after(FOR_LEAST_SQUARES), |meter| {
            meter.quietly(|meter| by_least_squares(instance, objective, meter))
        })
    });
    let keep_better = |known, draft: Option<Found>| match draft {
        Some(draft) => Some(draft.or_better(known, instance, objective)),
        None => known,
    };
    let known = keep_better(known, linear.flatten());
    if objective != Objective::Minimax {
        return known;
    }
    let start = known.as_ref().map_or(&[][..], |known| &known.sets);
    let exact = clock.attempt(1.0, |clock| of_least_worst(instance, start, clock));
    keep_better(known, exact.flatten())
}

/// Pairs each lens with one that lies about opposite. `None` where that would not help.
pub fn of_opposites(instance: &Instance, objective: Objective) -> Option<Found> {
    let helps = instance.components <= MOST_COMPONENTS_FOR_OPPOSITES
        && instance.count >= FEWEST_SETS_FOR_OPPOSITES
        && !instance.is_clocked();
    if !helps {
        return None;
    }
    let axes = Axes::new(instance);
    let costs = PairCosts::without_bounds(axes, Measure::Score);
    let mut pairs = instance.opposites([axes.rows, axes.columns]);
    if pairs.len() > instance.count {
        pairs.sort_by(|a, b| costs.cost(a.0, a.1).total_cmp(&costs.cost(b.0, b.1)));
        pairs.truncate(instance.count);
    }
    let pairs = bottleneck::complete(&costs, &axes.demand(), &pairs).ok()?;
    checked(instance, objective, axes.sets(&pairs))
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
fn of_least_worst(instance: &Instance, start: &[Set], clock: &mut Clock) -> Option<Found> {
    let axes = Axes::new(instance);
    let mut start = start.to_vec();
    start.retain(|set| in_spec(instance.score(set)));
    let start = axes.pairs(&start);
    let (costs, lists, good) = clock.run(clock.after(FOR_GOOD_PAIRS), |meter| {
        let costs = Cached::new(PairCosts::new(axes, Measure::Score, Arch::new()), meter);
        let lists = Shortlists::build(&costs, meter);
        let (good, _) = bottleneck::most_pairs(&costs, &lists, SPEC_LIMIT, &start, 0, meter);
        (costs, lists, good)
    });
    let found = clock.run(clock.after(FOR_WORST), |meter| {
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
