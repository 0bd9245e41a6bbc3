//! The exact solvers for two positions. Each objective is an assignment problem, whose rows and
//! columns are the two positions' lenses.

use super::found::Found;
use super::refusals::{too_few_allowed, too_few_in_spec};
use crate::assignment::balanced::{self, Rim};
use crate::assignment::bottleneck::{self, MostPairs};
use crate::assignment::minimax::{self, Marks};
use crate::assignment::vector::branching;
use crate::assignment::vector::weights::{self, Weighed};
use crate::assignment::{Costs, Pair, Shortlists, sum};
use crate::control::{Clock, Meter};
use crate::error::Result;
use crate::model::{Objective, SPEC_LIMIT, Set};
use crate::pairing::instance::{Instance, Side};
use crate::pairing::pair_costs::{Axes, GroupSquares, Measure, PairCosts};

/// Whether these solvers can take the instance.
pub fn applies(instance: &Instance, objective: Objective) -> bool {
    instance.sides.len() == 2 && (!instance.is_clocked() || allows_turning(objective))
}

/// Under balanced and parametric a pair has no best angle of its own, so turning needs the search.
pub fn allows_turning(objective: Objective) -> bool {
    match objective {
        Objective::Minimax | Objective::Rms | Objective::Yield => true,
        Objective::Balanced | Objective::Parametric => false,
    }
}

/// Parametric is solved as rms is, which makes a good sketch for it.
pub fn solve(instance: &Instance, objective: Objective, meter: &mut Meter) -> Result<Found> {
    match objective {
        Objective::Minimax => minimax(instance, &[], meter),
        Objective::Balanced => balanced(instance, meter),
        Objective::Rms | Objective::Parametric => {
            least_squares(instance, vec![1.0; instance.width], meter)
        }
        Objective::Yield => most_in_spec(instance, meter),
    }
}

/// A pair costs its score. The pairs of `start` are kept where they fit.
pub fn minimax(instance: &Instance, start: &[Set], meter: &mut Meter) -> Result<Found> {
    let axes = Axes::new(instance);
    let scores = PairCosts::prepared(axes, Measure::Score, meter);
    let start = axes.pairs(start);
    let found = minimax::solve(&scores, &axes.demand(), marks(instance), &start, meter)
        .map_err(too_few_allowed(axes))?;
    Ok(Found::of_assignment(
        scores.costs.sets(&found.pairs),
        &found,
    ))
}

/// No list is better than its pinned sets, and the tie-breaks count the sets in spec.
pub fn marks(instance: &Instance) -> Marks {
    Marks {
        at_least: instance.base.worst,
        limit: SPEC_LIMIT,
    }
}

/// A pair spans the interval from its least to its greatest deviation.
fn balanced(instance: &Instance, meter: &mut Meter) -> Result<Found> {
    let axes = Axes::new(instance);
    let top = Rim {
        costs: &PairCosts::prepared(axes, Measure::Top, meter),
        at_least: instance.base.highest,
    };
    let bottom = Rim {
        costs: &PairCosts::prepared(axes, Measure::Bottom, meter),
        at_least: -instance.base.lowest,
    };
    let found =
        balanced::solve(top, bottom, &axes.demand(), meter).map_err(too_few_allowed(axes))?;
    Ok(Found::of_assignment(axes.sets(&found.pairs), &found))
}

/// The bound is on the rms, and holds when all weights are one.
pub fn least_squares(instance: &Instance, weights: Vec<f64>, meter: &mut Meter) -> Result<Found> {
    let centred = instance.centred();
    let axes = Axes::new(centred.as_ref().unwrap_or(instance));
    let costs = PairCosts::prepared(axes, Measure::Squares(weights), meter);
    let found = sum::least_total(&costs, &axes.demand(), meter).map_err(too_few_allowed(axes))?;
    let sets = costs.costs.sets(&found.pairs);
    let bound = axes.instance.rms(found.bound.max(0.0));
    Ok(Found::bounded(sets, bound).proved_if(found.is_proved()))
}

/// Among the largest lists of sets in spec, the one of least total score.
pub fn most_in_spec(instance: &Instance, meter: &mut Meter) -> Result<Found> {
    let axes = Axes::new(instance);
    let costs = PairCosts::prepared(axes, Measure::Score, meter);
    let lists = Shortlists::build(&costs, meter);
    let MostPairs { mut pairs, bound } = pairs_in_spec(axes, &costs, &lists, &[], meter)?;
    if !pairs.is_empty() {
        let demand = instance.demand(axes.rows, axes.columns, pairs.len());
        pairs = sum::under(&costs, &demand, lists, SPEC_LIMIT, meter).unwrap_or(pairs);
    }
    let sets = costs.costs.sets(&pairs);
    let with_pinned = (bound + instance.base.in_spec) as f64;
    Ok(Found::bounded(sets, with_pinned).proved_if(pairs.len() == bound))
}

/// How many sets [`most_in_spec`] gives, found from some that are `good` already.
pub fn count_in_spec(instance: &Instance, good: &[Set], meter: &mut Meter) -> Result<usize> {
    let axes = Axes::new(instance);
    let costs = PairCosts::prepared(axes, Measure::Score, meter);
    let lists = Shortlists::build(&costs, meter);
    let most = pairs_in_spec(axes, &costs, &lists, &axes.pairs(good), meter)?;
    Ok(most.pairs.len())
}

/// As many pairs in spec as can be, with the required lenses among them.
fn pairs_in_spec(
    axes: Axes,
    costs: &dyn Costs,
    lists: &Shortlists,
    start: &[Pair],
    meter: &mut Meter,
) -> Result<MostPairs> {
    let instance = axes.instance;
    let required = instance.sides.iter().map(Side::required_count);
    // So many pairs may be needed to hold the required lenses, and fewer would prove nothing.
    let needed = required.clone().sum();
    let mut most = bottleneck::most_pairs(costs, lists, SPEC_LIMIT, start, needed, meter);
    most.bound = most.bound.min(instance.set_count);
    if !instance.has_required() && most.pairs.len() <= most.bound {
        return Ok(most);
    }
    // Some largest matching covers the required lenses if any matching does (Mendelsohn and
    // Dulmage).
    let wanted = most.pairs.len().min(most.bound);
    let wanted = wanted.max(required.max().unwrap_or(0));
    let demand = instance.demand(axes.rows, axes.columns, wanted);
    most.pairs = bottleneck::within(costs, &demand, SPEC_LIMIT, &most.pairs)
        .map_err(too_few_in_spec(axes))?;
    Ok(most)
}

/// The weight search, from equal weights for all groups.
pub fn weight_search(axes: Axes, meter: &mut Meter) -> Result<Weighed> {
    let groups = axes.instance.base.group_totals.len();
    let even = vec![1.0 / groups as f64; groups];
    weights::search(&GroupSquares(axes), &axes.demand(), Some(&even), meter)
        .map_err(too_few_allowed(axes))
}

/// The shares of the time limit at which parametric's two steps end.
#[derive(Clone, Copy)]
pub struct ParametricEnds {
    pub weights: f64,
    pub branching: f64,
}

impl ParametricEnds {
    pub const WITH_THE_TIME: Self = Self {
        weights: 1.0,
        branching: 1.0,
    };
}

/// A pair has a cost for each group: its squared deviations there.
pub fn parametric(instance: &Instance, ends: ParametricEnds, clock: &mut Clock) -> Result<Found> {
    let centred = instance.centred();
    let axes = Axes::new(centred.as_ref().unwrap_or(instance));
    let weighed = clock.run(ends.weights, |meter| weight_search(axes, meter))?;
    clock.control.bounded(weighed.best.bound);
    let best = clock.run(ends.branching, |meter| {
        branching::close_gap(&GroupSquares(axes), &axes.demand(), weighed, meter)
    });
    Ok(Found::of_assignment(axes.sets(&best.pairs), &best))
}
