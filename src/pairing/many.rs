//! Three or more positions, and what else has no exact method: bounds, enumeration if small, search, and a polish.

use super::instance::{Instance, Rank, Side};
use super::pair_costs::{Axes, GroupSquares, Measure};
use super::search::Search;
use super::{Found, Options, bounds, enumerate, others, reaches, two};
use crate::assignment::{bottleneck, weights};
use crate::control::{Clock, Meter};
use crate::error::{Error, Result};
use crate::model::text::listing;
use crate::model::{Objective, Set};

/// Shares of the time limit at which each phase ends.
const BOUNDS_END: f64 = 0.08;
const ENUMERATION_END: f64 = 0.3;
pub const SEARCH_END: f64 = 0.97;

pub fn solve(
    instance: &Instance,
    options: &Options,
    start: Option<Found>,
    clock: &mut Clock,
) -> Result<Found> {
    let objective = options.objective;
    check_forbidden(instance, objective)?;
    let mut bound = clock.run(BOUNDS_END.max(clock.used()), |meter| {
        bounds::bound(instance, objective, meter)
    });
    if let Some(start) = &start {
        bound = bound.max(start.bound);
    }
    clock.control.bounded(bound);
    let mut search = Search::new(instance, options, bound, start.map(|found| found.sets));
    search.warm_up(clock);
    let mut best = search.best();
    let mut proved = false;
    if enumerate::is_small(instance) {
        let share = if instance.sides.len() == 2 {
            0.5
        } else {
            ENUMERATION_END
        };
        proved = clock.run(share, |meter| {
            enumerate::solve(instance, objective, &mut best, meter)
        });
        search.offer(best.as_deref());
    }
    if proved {
        let sets = best.ok_or_else(|| unmet(instance, objective, true))?;
        return Ok(Found::new(sets, bound, true));
    }
    let left_time = search.run(SEARCH_END, clock);
    let mut sets = search
        .best()
        .ok_or_else(|| unmet(instance, objective, false))?;
    let is_proved = |sets: &[Set]| reaches(objective, instance.value(objective, sets), bound);
    let worst_is_proved = objective == Objective::Minimax && is_proved(&sets);
    if left_time || worst_is_proved {
        sets = others::improve(instance, options, sets, worst_is_proved, clock);
    } else {
        clock.run(1.0, |meter| polish(instance, objective, &mut sets, meter));
    }
    let proved = is_proved(&sets);
    Ok(Found::new(sets, bound, proved))
}

/// Finds at once the forbidden pairs that two positions cannot get round between themselves.
fn check_forbidden(instance: &Instance, objective: Objective) -> Result<()> {
    let mut positions: Vec<_> = instance
        .forbidden
        .iter()
        .map(|[a, b]| (a.0.min(b.0), a.0.max(b.0)))
        .collect();
    positions.sort_unstable();
    positions.dedup();
    for (rows, columns) in positions
        .into_iter()
        .filter(|_| objective != Objective::Yield)
    {
        let between = instance.forbidden.iter().filter(|pair| {
            pair.iter()
                .all(|(position, _)| [rows, columns].contains(position))
        });
        let forbidden = between
            .map(|pair| pair.map(|(position, lens)| (usize::from(position == columns), lens)))
            .collect();
        let part = instance.with_sides(
            vec![
                instance.sides[rows].clone(),
                instance.sides[columns].clone(),
            ],
            instance.count,
            forbidden,
        );
        let axes = Axes {
            instance: &part,
            rows: 0,
            columns: 1,
        };
        let costs = axes.costs(Measure::Score, &mut Meter::steps(0));
        bottleneck::complete(&costs, &axes.demand(), &[]).map_err(|s| {
            two::conflict(
                Axes {
                    instance,
                    rows,
                    columns,
                },
                &s,
                "allowed",
            )
        })?;
    }
    Ok(())
}

pub fn unmet(instance: &Instance, objective: Objective, proved: bool) -> Error {
    let mut demands = Vec::new();
    if instance.has_required() {
        let how = if objective == Objective::Yield {
            " in sets that are in spec"
        } else {
            ""
        };
        demands.push(format!(
            "uses {}{how}",
            listing(instance.required().map(|place| instance.name(place)))
        ));
    }
    if !instance.forbidden.is_empty() {
        let pairs = instance
            .forbidden
            .iter()
            .map(|[a, b]| format!("{} from {}", instance.name(*a), instance.name(*b)));
        demands.push(format!("keeps {}", listing(pairs)));
    }
    let verdict = if proved {
        "the rules cannot be met: there is no list"
    } else {
        "in the time given, no list was found"
    };
    Error::Refused(format!("{verdict} that {}", demands.join(" and ")))
}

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

/// Re-matches one position at a time exactly, for as long as that gives a list of better rank.
fn descend(
    instance: &Instance,
    sets: &mut Vec<Set>,
    meter: &mut Meter,
    rank: impl Fn(&[Set]) -> Rank,
    rematch: impl Fn(&Instance, &mut Meter) -> Result<Found>,
) {
    let (mut current, mut idle) = (rank(sets), 0);
    for position in (0..instance.sides.len()).cycle() {
        if idle == instance.sides.len() || sets.is_empty() || !meter.tick() {
            return;
        }
        idle += 1;
        let mut part = one_position_open(instance, sets, position);
        part.ceiling = current.worst;
        let Ok(found) = meter.quietly(|meter| rematch(&part, meter)) else {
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
pub fn polish(instance: &Instance, objective: Objective, sets: &mut Vec<Set>, meter: &mut Meter) {
    let rank = |sets: &[Set]| instance.rank(objective, sets);
    match objective {
        Objective::Minimax | Objective::Yield => descend(instance, sets, meter, rank, two::minimax),
        Objective::Rms => descend(instance, sets, meter, rank, |part, meter| {
            two::least_squares(part, vec![1.0; part.components], meter)
        }),
        Objective::Balanced => descend(instance, sets, meter, rank, two::balanced),
        Objective::Parametric => {}
    }
}

/// Lists that share the error differently between two groups: exact corners for two positions, else descents from `start`.
pub fn trade_off(instance: &Instance, start: &[Set], meter: &mut Meter) -> Vec<Vec<Set>> {
    if instance.count == 0 {
        return Vec::new();
    }
    if two::is_exact(instance, Objective::Parametric) {
        let axes = Axes::new(instance);
        return weights::trade_off(&GroupSquares(axes), &axes.demand(), 33, meter)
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
        descend(instance, &mut sets, meter, rank, |part, meter| {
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
