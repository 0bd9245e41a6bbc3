//! Descents that re-match one position of a list at a time, exactly.

use super::instance::{Instance, Rank, Side};
use super::pair_costs::{Axes, GroupSquares};
use super::{Found, two};
use crate::assignment::weights;
use crate::control::{Clock, Meter};
use crate::error::Result;
use crate::model::{Objective, Set};

/// The two-position problem of giving each of `sets` a new lens for `position`.
fn one_position_open<'a>(instance: &Instance<'a>, sets: &[Set], position: usize) -> Instance<'a> {
    let rest = |set: &Set| {
        instance.sum(
            set.iter()
                .copied()
                .enumerate()
                .filter(|(other, _)| *other != position),
        )
    };
    let count = sets.len();
    let rests = Side {
        lenses: (0..count).collect(),
        required: vec![true; count],
        steps: 1,
        vectors: sets.iter().flat_map(rest).collect(),
    };
    let both_ways = instance
        .forbidden
        .iter()
        .flat_map(|[a, b]| [(a, b), (b, a)])
        .filter(|(own, _)| own.0 == position);
    let forbidden = both_ways.filter_map(|(own, other)| {
        Some([
            (0, sets.iter().position(|set| set[other.0].lens == other.1)?),
            (1, own.1),
        ])
    });
    instance.with_sides(
        vec![rests, instance.sides[position].clone()],
        count,
        forbidden.collect(),
    )
}

/// Re-matches one position at a time exactly, for as long as that gives a list of better rank, and
/// until `end` of the time limit.
fn descend(
    instance: &Instance,
    sets: &mut Vec<Set>,
    end: f64,
    clock: &mut Clock,
    rank: impl Fn(&[Set]) -> Rank,
    rematch: impl Fn(&Instance, &mut Meter) -> Result<Found>,
) {
    let (mut current, mut idle) = (rank(sets), 0);
    for position in (0..instance.sides.len()).cycle() {
        if idle == instance.sides.len() || sets.is_empty() || !clock.is_before(end) {
            return;
        }
        idle += 1;
        let mut part = one_position_open(instance, sets, position);
        part.ceiling = current.worst;
        let solve = |clock: &mut Clock| {
            clock.run(end, |meter| meter.quietly(|meter| rematch(&part, meter)))
        };
        let Some(Ok(found)) = part.attempt(end, clock, solve) else {
            continue;
        };
        let mut changed = sets.clone();
        found
            .sets
            .iter()
            .for_each(|pair| changed[pair[0].lens][position] = pair[1]);
        let new = rank(&changed);
        if new.beats(&current) {
            (*sets, current, idle) = (changed, new, 1);
        }
    }
}

/// Finishes in `f64` what the search did in `f32`, and among lists of equal value seeks a better rank.
pub fn polish(
    instance: &Instance,
    objective: Objective,
    sets: &mut Vec<Set>,
    end: f64,
    clock: &mut Clock,
) {
    let by = match objective {
        Objective::Parametric => return,
        Objective::Yield => Objective::Minimax,
        _ => objective,
    };
    let rank = |sets: &[Set]| instance.rank(objective, sets);
    descend(instance, sets, end, clock, rank, |part, meter| {
        two::solve(part, by, meter)
    });
}

/// Lists that share the error differently between two groups: exact corners for two positions, else descents from `start`.
pub fn trade_off(instance: &Instance, start: &[Set], clock: &mut Clock) -> Vec<Vec<Set>> {
    if instance.count == 0 {
        return Vec::new();
    }
    if two::is_exact(instance, Objective::Parametric) {
        let axes = Axes::new(instance);
        return weights::trade_off(
            &GroupSquares(axes),
            &axes.demand(),
            33,
            &mut clock.meter(1.0),
        )
        .iter()
        .map(|corner| axes.sets(&corner.solved.pairs))
        .collect();
    }
    let at_weight = |t: f64| {
        let shares = [t, 1.0 - t];
        let mut sets = start.to_vec();
        let rank = |sets: &[Set]| {
            let tally = instance.tally(sets);
            Rank::new(
                Objective::Parametric,
                weights::blend(&shares, &tally.group_totals),
                &tally,
            )
        };
        descend(instance, &mut sets, 1.0, clock, rank, |part, meter| {
            two::least_squares(
                part,
                part.group_of.iter().map(|g| shares[*g]).collect(),
                meter,
            )
        });
        sets
    };
    [0.2, 0.8, 0.05, 0.95, 0.35, 0.65, 0.1, 0.9, 0.01, 0.99]
        .map(at_weight)
        .into()
}
