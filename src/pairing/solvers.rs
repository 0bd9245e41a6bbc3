//! Chooses the solvers for an instance, and sees that there is a list when the time is up.

use super::instance::Instance;
use super::{Found, Options, angles, bounds, drafts, many, published, refusals, traced, two};
use crate::control::{Clock, Meter};
use crate::error::Result;
use crate::model::{Method, Objective};

/// With more than two groups a proof is rare. The exact method then ends at these shares of the
/// time limit, with its weights and with its branching, and the search has the rest.
const ENDS_WITH_MANY_GROUPS: [f64; 2] = [0.3, 0.4];

/// The bound for lenses that turn is made by this share of the time limit.
const BOUND_END: f64 = 0.5;

pub fn find(instance: &Instance, options: &Options, clock: &mut Clock) -> Result<Found> {
    let by_vectors = |clock: &mut Clock| by_vectors(instance, options, clock);
    let found = if instance.problem.is_traced() {
        traced::solve(instance, options, clock, by_vectors)
    } else {
        by_vectors(clock)
    };
    if !instance.lacks_angles {
        return found;
    }
    // Unturned lenses prove neither a bound, nor that a required lens cannot come into spec.
    let objective = options.objective;
    match found {
        Ok(found) => Ok(Found::unproved(found.sets, instance, objective)),
        Err(_) if objective == Objective::Yield => Err(refusals::not_in_time(instance, objective)),
        Err(conflict) => Err(conflict),
    }
}

fn by_vectors(instance: &Instance, options: &Options, clock: &mut Clock) -> Result<Found> {
    let objective = options.objective;
    if instance.count == 0 {
        return Ok(Found::new(Vec::new(), 0.0, true));
    }
    if options.method != Method::Auto {
        let solve =
            |clock: &mut Clock| clock.run(1.0, |meter| published::solve(instance, options, meter));
        return instance
            .attempt(1.0, clock, solve)
            .unwrap_or_else(|| stand_by(instance, objective));
    }
    if !two::is_exact(instance, objective) {
        return many::solve(instance, options, None, clock);
    }
    let found = match angles::rungs(instance).as_slice() {
        [] => two_positions(instance, objective, None, clock),
        rungs => by_rungs(instance, objective, rungs, clock),
    };
    let found = found.unwrap_or_else(|| stand_by(instance, objective))?;
    if has_many_groups(instance, objective) && !found.proved {
        return many::solve(instance, options, Some(found), clock);
    }
    Ok(found)
}

/// Whether the solve ends with a proof, given time.
pub fn is_exact(instance: &Instance, options: &Options) -> bool {
    options.method == Method::Auto
        && !instance.problem.is_traced()
        && two::is_exact(instance, options.objective)
        && !has_many_groups(instance, options.objective)
}

fn has_many_groups(instance: &Instance, objective: Objective) -> bool {
    objective == Objective::Parametric && instance.base.group_totals.len() > 2
}

/// Solves with ever more angles, and at last with all. `None` if time runs out before any list.
fn by_rungs(
    instance: &Instance,
    objective: Objective,
    rungs: &[angles::Rung],
    clock: &mut Clock,
) -> Option<Result<Found>> {
    let (first, finer) = rungs.split_first()?;
    // A list comes before its bound, in case Stop is pressed.
    let mut best = climb(instance, objective, first, None, clock);
    let bound = clock.run(BOUND_END, |meter| bounds::bound(instance, objective, meter));
    clock.control.bounded(bound);
    for rung in finer {
        if !clock.is_before(1.0) {
            break;
        }
        best = climb(instance, objective, rung, best, clock);
    }
    let best = best.map(|best| Found { bound, ..best });
    if !clock.is_before(1.0) {
        return best.map(Ok);
    }
    two_positions(instance, objective, best, clock)
}

/// The better of the rung's list and the `best` so far.
fn climb(
    instance: &Instance,
    objective: Objective,
    rung: &angles::Rung,
    best: Option<Found>,
    clock: &mut Clock,
) -> Option<Found> {
    let coarse =
        |clock: &mut Clock| two_positions(&rung.instance(instance), objective, None, clock);
    // With fewer angles, rules may fail that can be kept.
    let Some(Ok(coarse)) = clock.aside(coarse) else {
        return best;
    };
    let sets = clock.run(1.0, |meter| {
        rung.refined(instance, objective, coarse.sets, meter)
    });
    let Some(draft) = drafts::checked(instance, objective, sets) else {
        return best;
    };
    let better = draft.or_better(best, instance, objective);
    let value = instance.value(objective, &better.sets);
    clock.control.improved(clock.seconds(), value);
    Some(better)
}

/// The exact method, or failing that the best of `known` and some drafts, if any.
fn two_positions(
    instance: &Instance,
    objective: Objective,
    known: Option<Found>,
    clock: &mut Clock,
) -> Option<Result<Found>> {
    let mut known = known;
    let mut narrowed = None;
    if instance.adjusting.is_some() {
        known = drafts::best(instance, objective, known, clock);
        if let Some(known) = known.as_ref().filter(|_| objective == Objective::Minimax) {
            narrowed = Some(instance.with_ceiling(instance.value(objective, &known.sets)));
        }
    } else if let Some(draft) = drafts::of_opposites(instance, objective) {
        known = Some(draft.or_better(known, instance, objective));
    }
    let start = known.as_ref().map_or(&[][..], |known| &known.sets);
    let instance = narrowed.as_ref().unwrap_or(instance);
    let exact = instance.attempt(1.0, clock, |clock| match objective {
        Objective::Parametric if has_many_groups(instance, objective) => {
            two::parametric(instance, ENDS_WITH_MANY_GROUPS, clock)
        }
        Objective::Parametric => two::parametric(instance, [1.0; 2], clock),
        Objective::Minimax => clock.run(1.0, |meter| two::minimax(instance, start, meter)),
        _ => clock.run(1.0, |meter| two::solve(instance, objective, meter)),
    });
    match exact {
        Some(found) => Some(found.map(|found| found.or_better(known, instance, objective))),
        None => known.map(Ok),
    }
}

/// The list that takes least time: nothing is turned, and no compensator's travel is heeded.
fn stand_by(instance: &Instance, objective: Objective) -> Result<Found> {
    let plain = angles::Rung::UNTURNED.instance(instance);
    let found = drafts::by_least_squares(&plain, objective, &mut Meter::steps(0));
    found.ok_or_else(|| refusals::not_in_time(instance, objective))
}
