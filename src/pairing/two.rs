//! The exact solvers for two positions: each objective is an assignment problem.

use super::instance::Instance;
use super::pair_costs::{Axes, GroupSquares, Measure};
use super::{Found, Options, drafts, many};
use crate::assignment::balanced::{self, End};
use crate::assignment::{
    self, Assignment, Costs, Pair, Shortage, Shortlists, bottleneck, branching, sum, weights,
};
use crate::control::{Clock, Meter};
use crate::error::{Error, Result};
use crate::model::text::{count, listing};
use crate::model::{Objective, SPEC_LIMIT, Set};

/// Under balanced and parametric a pair has no best angle of its own, so clocking needs the search.
pub fn is_exact(instance: &Instance, objective: Objective) -> bool {
    instance.sides.len() == 2
        && !(instance.is_clocked()
            && matches!(objective, Objective::Balanced | Objective::Parametric))
}

pub fn solve(instance: &Instance, options: &Options, clock: &mut Clock) -> Result<Found> {
    if instance.adjusting.is_none() {
        return solve_as_it_is(instance, options, clock);
    }
    let objective = options.objective;
    let Some(draft) = drafts::best(instance, objective, clock) else {
        return solve_as_it_is(instance, options, clock);
    };
    let mut instance = instance.clone();
    if objective == Objective::Minimax {
        instance.ceiling = instance.value(objective, &draft.sets);
    }
    let found = solve_as_it_is(&instance, options, clock)?;
    Ok(found.or_better(draft, &instance, objective))
}

fn solve_as_it_is(instance: &Instance, options: &Options, clock: &mut Clock) -> Result<Found> {
    match options.objective {
        Objective::Minimax => clock.run(1.0, |meter| minimax(instance, meter)),
        Objective::Balanced => clock.run(1.0, |meter| balanced(instance, meter)),
        Objective::Rms => clock.run(1.0, |meter| {
            least_squares(instance, vec![1.0; instance.components], meter)
        }),
        Objective::Yield => clock.run(1.0, |meter| most_in_spec(instance, meter)),
        Objective::Parametric => parametric(instance, options, clock),
    }
}

/// The message for lenses that have too few allowed partners.
pub fn conflict(axes: Axes, shortage: &Shortage, partners_are: &str) -> Error {
    let names = |position: usize, lenses: &[usize]| {
        listing(
            lenses
                .iter()
                .map(|lens| axes.instance.name((position, *lens))),
        )
    };
    let rows = names(axes.rows, &shortage.rows);
    Error::Refused(match shortage.columns.len() {
        0 => format!(
            "the rules cannot be met: {rows} must be used, but no partner is {partners_are}"
        ),
        few => format!(
            "the rules cannot be met: for {rows}, only {} {partners_are} ({}), which is too few for the sets and lenses required",
            if few == 1 {
                "1 partner is".into()
            } else {
                format!("{} are", count(few, "partner"))
            },
            names(axes.columns, &shortage.columns)
        ),
    })
}

pub fn minimax(instance: &Instance, meter: &mut Meter) -> Result<Found> {
    let axes = Axes::new(instance);
    let costs = axes.costs(Measure::Score, meter);
    let found = assignment::minimax(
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
    let (pairs, most) = bottleneck::most_pairs(costs, lists, SPEC_LIMIT, start, meter);
    let most = most.min(instance.count);
    if !instance.has_required() && pairs.len() <= most {
        return Ok((pairs, most));
    }
    let required = instance
        .sides
        .iter()
        .map(|side| side.required.iter().filter(|required| **required).count())
        .max();
    // Some largest matching covers the required lenses if any matching does (Mendelsohn and Dulmage).
    let wanted = pairs.len().min(most).max(required.unwrap_or(0));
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

fn parametric(instance: &Instance, options: &Options, clock: &mut Clock) -> Result<Found> {
    let centred = instance.centred();
    let axes = Axes::new(centred.as_ref().unwrap_or(instance));
    // With more than two groups a proof is rare, and the search makes better use of most of the time.
    let many_groups = instance.base.group_totals.len() > 2;
    let (mut best, trials) = clock.run(if many_groups { 0.3 } else { 1.0 }, |meter| {
        weight_search(axes, false, meter)
    })?;
    clock.control.bounded(best.bound);
    clock.run(if many_groups { 0.4 } else { 1.0 }, |meter| {
        branching::close_gap(
            &GroupSquares(axes),
            &axes.demand(),
            &trials,
            &mut best,
            meter,
        )
    });
    let found = Found::new(axes.sets(&best.pairs), best.bound, best.is_proved());
    if many_groups && !found.proved {
        many::solve(instance, options, Some(found), clock)
    } else {
        Ok(found)
    }
}
