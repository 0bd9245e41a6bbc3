//! The exact solvers for two positions: each objective is an assignment problem.

use super::Found;
use super::instance::Instance;
use super::pair_costs::{Axes, GroupSquares, Measure};
use super::refusals::conflict;
use crate::assignment::balanced::{self, End};
use crate::assignment::{
    self, Assignment, Costs, Pair, Shortage, Shortlists, bottleneck, branching, sum, weights,
};
use crate::control::{Clock, Meter};
use crate::error::{Error, Result};
use crate::model::text::listing;
use crate::model::{Objective, SPEC_LIMIT, Set};

/// Under balanced and parametric a pair has no best angle of its own, so clocking needs the search.
pub fn is_exact(instance: &Instance, objective: Objective) -> bool {
    instance.sides.len() == 2
        && !(instance.is_clocked()
            && matches!(objective, Objective::Balanced | Objective::Parametric))
}

/// Parametric is solved as rms is, which makes a good draft for it.
pub fn solve(instance: &Instance, objective: Objective, meter: &mut Meter) -> Result<Found> {
    match objective {
        Objective::Minimax => minimax(instance, &[], meter),
        Objective::Balanced => balanced(instance, meter),
        Objective::Rms | Objective::Parametric => {
            least_squares(instance, vec![1.0; instance.components], meter)
        }
        Objective::Yield => most_in_spec(instance, meter),
    }
}

/// The pairs of `start` are kept where they fit.
pub fn minimax(instance: &Instance, start: &[Set], meter: &mut Meter) -> Result<Found> {
    let axes = Axes::new(instance);
    let costs = axes.costs(Measure::Score, meter);
    let found = assignment::minimax_from(
        &axes.pairs(start),
        &costs,
        &axes.demand(),
        instance.base.worst,
        SPEC_LIMIT,
        meter,
    )
    .map_err(|s| conflict(axes, &s, "allowed"))?;
    Ok(Found::new(
        costs.costs.sets(&found.pairs),
        found.bound,
        found.is_proved(),
    ))
}

pub fn balanced(instance: &Instance, meter: &mut Meter) -> Result<Found> {
    let axes = Axes::new(instance);
    let (top, bottom) = (
        axes.costs(Measure::Top, meter),
        axes.costs(Measure::Bottom, meter),
    );
    let top = End {
        costs: &top,
        at_least: instance.base.highest,
    };
    let bottom = End {
        costs: &bottom,
        at_least: -instance.base.lowest,
    };
    let found = balanced::solve(top, bottom, &axes.demand(), meter)
        .map_err(|s| conflict(axes, &s, "allowed"))?;
    Ok(Found::new(
        axes.sets(&found.pairs),
        found.bound,
        found.is_proved(),
    ))
}

/// The bound is on the rms, and holds when all weights are one.
pub fn least_squares(instance: &Instance, weights: Vec<f64>, meter: &mut Meter) -> Result<Found> {
    let centred = instance.centred();
    let axes = Axes::new(centred.as_ref().unwrap_or(instance));
    let costs = axes.costs(Measure::Squares(weights), meter);
    let found = assignment::least_sum(&costs, &axes.demand(), meter)
        .map_err(|s| conflict(axes, &s, "allowed"))?;
    Ok(Found::new(
        costs.costs.sets(&found.pairs),
        axes.instance.rms(found.bound.max(0.0)),
        found.is_proved(),
    ))
}

/// Among the largest lists of sets in spec, the one of least total score.
pub fn most_in_spec(instance: &Instance, meter: &mut Meter) -> Result<Found> {
    let axes = Axes::new(instance);
    let costs = axes.costs(Measure::Score, meter);
    let lists = Shortlists::build(&costs, meter);
    let (mut pairs, most) = pairs_in_spec(axes, &costs, &lists, &[], meter)?;
    if !pairs.is_empty() {
        let demand = instance.demand(axes.rows, axes.columns, pairs.len());
        pairs = sum::under(&costs, &demand, lists, SPEC_LIMIT, meter).unwrap_or(pairs);
    }
    Ok(Found::new(
        costs.costs.sets(&pairs),
        (most + instance.base.in_spec) as f64,
        pairs.len() == most,
    ))
}

/// How many sets [`most_in_spec`] gives, found from some that are `good` already.
pub fn count_in_spec(instance: &Instance, good: &[Set], meter: &mut Meter) -> Result<usize> {
    let axes = Axes::new(instance);
    let costs = axes.costs(Measure::Score, meter);
    let lists = Shortlists::build(&costs, meter);
    let (pairs, _) = pairs_in_spec(axes, &costs, &lists, &axes.pairs(good), meter)?;
    Ok(pairs.len())
}

/// As many pairs in spec as can be, with the required lenses among them; and a bound on their number.
fn pairs_in_spec(
    axes: Axes,
    costs: &dyn Costs,
    lists: &Shortlists,
    start: &[Pair],
    meter: &mut Meter,
) -> Result<(Vec<Pair>, usize)> {
    let instance = axes.instance;
    let required = instance
        .sides
        .iter()
        .map(|side| side.required.iter().filter(|own| **own).count());
    // So many pairs may be needed to hold the required lenses, and fewer would prove nothing.
    let needed = required.clone().sum();
    let (pairs, most) = bottleneck::most_pairs(costs, lists, SPEC_LIMIT, start, needed, meter);
    let most = most.min(instance.count);
    if !instance.has_required() && pairs.len() <= most {
        return Ok((pairs, most));
    }
    // Some largest matching covers the required lenses if any matching does (Mendelsohn and Dulmage).
    let wanted = pairs.len().min(most).max(required.max().unwrap_or(0));
    let demand = instance.demand(axes.rows, axes.columns, wanted);
    let unmet = |shortage: Shortage| {
        let is_required = |row: &usize| instance.sides[axes.rows].required[*row];
        if shortage.rows.iter().all(is_required) {
            return conflict(axes, &shortage, "in spec");
        }
        let names = listing(instance.required().map(|place| instance.name(place)));
        Error::Refused(format!(
            "the rules cannot be met: {names} cannot all be in sets that are in spec"
        ))
    };
    let pairs = bottleneck::within(costs, &demand, SPEC_LIMIT, &pairs).map_err(unmet)?;
    Ok((pairs, most))
}

/// The weight search, from the middle or, as `published`, from the ends.
pub fn weight_search(
    axes: Axes,
    published: bool,
    meter: &mut Meter,
) -> Result<(Assignment, Vec<weights::Trial>)> {
    let groups = axes.instance.base.group_totals.len();
    let even = vec![1.0 / groups as f64; groups];
    weights::search(
        &GroupSquares(axes),
        &axes.demand(),
        (!published).then_some(&even),
        meter,
    )
    .map_err(|s| conflict(axes, &s, "allowed"))
}

/// `ends` are the shares of the time limit at which the weight search and the branching end.
pub fn parametric(instance: &Instance, ends: [f64; 2], clock: &mut Clock) -> Result<Found> {
    let centred = instance.centred();
    let axes = Axes::new(centred.as_ref().unwrap_or(instance));
    let (mut best, trials) = clock.run(ends[0], |meter| weight_search(axes, false, meter))?;
    clock.control.bounded(best.bound);
    clock.run(ends[1], |meter| {
        branching::close_gap(
            &GroupSquares(axes),
            &axes.demand(),
            &trials,
            &mut best,
            meter,
        )
    });
    Ok(Found::new(
        axes.sets(&best.pairs),
        best.bound,
        best.is_proved(),
    ))
}
