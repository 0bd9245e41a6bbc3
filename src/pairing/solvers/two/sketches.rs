//! Quick lists for two positions whose exact solve is slow: because compensators must be set pair
//! by pair, or because the batches are huge.
//!
//! A sketch gives the exact solver a start, and stands in if time runs out.

use pulp::Arch;

use crate::assignment::{Cached, Costs, Pair, Shortlists, bottleneck};
use crate::control::{Clock, Meter};
use crate::model::{Objective, Pick, SPEC_LIMIT, Set, in_spec};
use crate::pairing::instance::Instance;
use crate::pairing::pair_costs::{Axes, Measure, PairCosts};
use crate::pairing::solvers::exact;
use crate::pairing::solvers::found::Found;

/// The share of the time left that each step may take.
const FOR_LEAST_SQUARES: f64 = 0.3;
const FOR_GOOD_PAIRS: f64 = 0.4;
const FOR_WORST: f64 = 0.65;

/// Opposites make a good list with so few components, and are needed from so many sets on.
const MOST_COMPONENTS_FOR_OPPOSITES: usize = 3;
const FEWEST_SETS_FOR_OPPOSITES: usize = 2048;

/// The best of the sketches and a `known` list. `None` if none keeps the rules.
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
    let known = Found::better_of(linear.flatten(), known, instance, objective);
    if objective != Objective::Minimax {
        return known;
    }
    let start = known.as_ref().map_or(&[][..], |known| &known.sets);
    let exact = clock.attempt(1.0, |clock| of_least_worst(instance, start, clock));
    Found::better_of(exact.flatten(), known, instance, objective)
}

/// Pairs each lens with one that lies about opposite. `None` where that would not help.
pub fn of_opposites(instance: &Instance, objective: Objective) -> Option<Found> {
    let helps = instance.width <= MOST_COMPONENTS_FOR_OPPOSITES
        && instance.set_count >= FEWEST_SETS_FOR_OPPOSITES
        && !instance.is_clocked();
    if !helps {
        return None;
    }
    let axes = Axes::new(instance);
    let costs = PairCosts::without_bounds(axes, Measure::Score);
    let mut pairs = opposites(axes);
    if pairs.len() > instance.set_count {
        let with_cost = |pair: Pair| (costs.cost_of(pair), pair);
        let mut by_cost: Vec<_> = pairs.into_iter().map(with_cost).collect();
        by_cost.sort_by(|a, b| a.0.total_cmp(&b.0));
        by_cost.truncate(instance.set_count);
        pairs = by_cost.into_iter().map(|(_, pair)| pair).collect();
    }
    let pairs = bottleneck::complete(&costs, &axes.demand(), &pairs).ok()?;
    checked(instance, objective, axes.sets(&pairs))
}

/// A column for each row. Both sides are halved together, again and again, and the low rows keep
/// the high columns. With one component and equal batches, that is the best list.
fn opposites(axes: Axes) -> Vec<Pair> {
    let instance = axes.instance;
    let all = |position: usize| (0..instance.sides[position].len()).collect::<Vec<_>>();
    let mut rows = all(axes.rows);
    let mut columns = all(axes.columns);
    let mut pairs = Vec::with_capacity(rows.len());
    let mut parts = vec![(&mut rows[..], &mut columns[..])];
    while let Some((rows, columns)) = parts.pop() {
        if let [row] = rows {
            pairs.push(Pair::new(*row, columns[0]));
            continue;
        }
        let component = instance.widest_component(axes.rows, rows);
        let value =
            |position, lens: &usize| instance.vector(position, Pick::unturned(*lens))[component];
        let order =
            |position, a: &usize, b: &usize| value(position, a).total_cmp(&value(position, b));
        let row_cut = rows.len() / 2;
        let column_cut = columns.len() * row_cut / rows.len();
        rows.select_nth_unstable_by(row_cut, |a, b| order(axes.rows, a, b));
        columns.select_nth_unstable_by(column_cut, |a, b| order(axes.columns, b, a));
        let (low_rows, high_rows) = rows.split_at_mut(row_cut);
        let (high_columns, low_columns) = columns.split_at_mut(column_cut);
        parts.extend([(low_rows, high_columns), (high_rows, low_columns)]);
    }
    pairs
}

/// The list that is the best if least squares sets the compensators. It proves nothing.
pub fn by_least_squares(
    instance: &Instance,
    objective: Objective,
    meter: &mut Meter,
) -> Option<Found> {
    let found = exact::solve(&instance.by_least_squares(), objective, meter);
    checked(instance, objective, found.ok()?.sets)
}

/// A stand-in's list, judged by the instance itself. Yield drops the sets that are out of spec
/// after all; `None` if that loses a required lens.
pub fn checked(instance: &Instance, objective: Objective, mut sets: Vec<Set>) -> Option<Found> {
    sets.retain(|set| objective != Objective::Yield || in_spec(instance.score(set)));
    instance
        .keeps_rules(&sets)
        .then(|| Found::trivially_bounded(sets, instance, objective))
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
        let good = bottleneck::most_pairs(&costs, &lists, SPEC_LIMIT, &start, 0, meter);
        (costs, lists, good.pairs)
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
    Some(Found::of_assignment(costs.costs.sets(&found.pairs), &found))
}
