//! Lists that share the error differently between parametric's two groups.

use crate::assignment::vector::{blend, weights};
use crate::control::{Clock, Control, Meter};
use crate::error::Result;
use crate::model::{Objective, Problem, Set};
use crate::pairing::instance::{Instance, Rank};
use crate::pairing::options::{Options, with_threads};
use crate::pairing::pair_costs::{Axes, GroupSquares};
use crate::pairing::solvers::exact;
use crate::pairing::solvers::many::polish::descend;

/// The curve is drawn while the user waits, so it gets no more than this.
const MOST_SECONDS: f64 = 3.0;

/// With two positions, the curve has up to so many exact corners.
const MOST_CORNERS: usize = 33;

/// With more, it has a list for each of these weights of the first group, as far as time allows.
const WEIGHTS: [f64; 10] = [0.2, 0.8, 0.05, 0.95, 0.35, 0.65, 0.1, 0.9, 0.01, 0.99];

/// One choice on the trade-off between two groups.
#[derive(Clone, Debug)]
pub struct TradeOffPoint {
    pub totals: [f64; 2],
    pub in_spec: usize,
    pub sets: Vec<Set>,
}

/// Other ways to share the error between two groups, ordered by the first group's total. Empty
/// unless there are two.
pub fn trade_off(
    problem: &Problem,
    options: &Options,
    sets: &[Set],
    control: &Control,
) -> Result<Vec<TradeOffPoint>> {
    if options.objective != Objective::Parametric || problem.system.groups.len() != 2 {
        return Ok(Vec::new());
    }
    control.begin("Tracing the trade-off");
    let mut instance = Instance::new(problem, options)?;
    let mut clock = Clock::new(control, options.time_limit.min(MOST_SECONDS), None);
    instance.alarm = clock.alarm();
    let lists = with_threads(options.threads, || {
        other_lists(&instance, &instance.own_sets(sets), &mut clock)
    })?;
    let point = |sets: Vec<Set>| {
        let tally = problem.tally(&sets);
        TradeOffPoint {
            totals: [tally.group_totals[0], tally.group_totals[1]],
            in_spec: tally.in_spec,
            sets,
        }
    };
    let whole = lists.iter().map(|list| instance.whole_list(list));
    let mut points: Vec<_> = whole.chain([sets.to_vec()]).map(point).collect();
    points.sort_by(|a, b| {
        let by_first = a.totals[0].total_cmp(&b.totals[0]);
        by_first.then(a.totals[1].total_cmp(&b.totals[1]))
    });
    // A point that is no better in either group is no choice.
    points.dedup_by(|later, earlier| later.totals[1] >= earlier.totals[1]);
    Ok(points)
}

fn other_lists(instance: &Instance, start: &[Set], clock: &mut Clock) -> Vec<Vec<Set>> {
    if instance.set_count == 0 {
        return Vec::new();
    }
    if !exact::applies(instance, Objective::Parametric) {
        return WEIGHTS
            .map(|weight| descent(instance, start, weight, clock))
            .into();
    }
    let axes = Axes::new(instance);
    let meter = &mut clock.meter(1.0);
    let corners = weights::trade_off(&GroupSquares(axes), &axes.demand(), MOST_CORNERS, meter);
    corners
        .iter()
        .map(|corner| axes.sets(&corner.solved.pairs))
        .collect()
}

/// Lowers the weighted total of the two groups from `start`, given the first one's weight.
fn descent(instance: &Instance, start: &[Set], weight: f64, clock: &mut Clock) -> Vec<Set> {
    let group_weights = [weight, 1.0 - weight];
    let rank = |sets: &[Set]| {
        let tally = instance.tally(sets);
        let value = blend(&group_weights, &tally.group_totals);
        Rank::new(Objective::Parametric, value, &tally)
    };
    let rematch = |part: &Instance, meter: &mut Meter| {
        let weights = part.group_of.iter().map(|group| group_weights[*group]);
        exact::least_squares(part, weights.collect(), meter)
    };
    let mut sets = start.to_vec();
    descend(instance, &mut sets, 1.0, clock, rank, rematch);
    sets
}
