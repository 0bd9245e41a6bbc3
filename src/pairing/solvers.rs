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
    let mut found = if instance.problem.is_traced() {
        traced::solve(instance, options, clock, by_vectors)?
    } else {
        by_vectors(clock)?
    };
    if instance.lacks_angles {
        found.bound = bounds::trivial(instance, options.objective);
        found.proved = false;
    }
    Ok(found)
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
    let mut best: Option<Found> = None;
    let mut bound = None;
    for rung in rungs {
        let draft = clock.aside(|clock| {
            let coarse = rung.instance(instance);
            two_positions(&coarse, objective, None, clock)
        });
        // With fewer angles, rules may fail that can be kept.
        if let Some(Ok(draft)) = draft {
            let sets = clock.run(1.0, |meter| {
                rung.refined(instance, objective, draft.sets, meter)
            });
            let draft = Found::new(sets, bounds::trivial(instance, objective), false);
            let better = draft.or_better(best, instance, objective);
            clock
                .control
                .improved(clock.seconds(), instance.value(objective, &better.sets));
            best = Some(better);
        }
        let bound = *bound.get_or_insert_with(|| {
            clock.run(BOUND_END, |meter| bounds::bound(instance, objective, meter))
        });
        clock.control.bounded(bound);
        best.iter_mut().for_each(|best| best.bound = bound);
        if !clock.is_before(1.0) {
            return best.map(Ok);
        }
    }
    two_positions(instance, objective, best, clock)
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
    }
    let instance = narrowed.as_ref().unwrap_or(instance);
    let exact = instance.attempt(1.0, clock, |clock| match objective {
        Objective::Parametric if has_many_groups(instance, objective) => {
            two::parametric(instance, ENDS_WITH_MANY_GROUPS, clock)
        }
        Objective::Parametric => two::parametric(instance, [1.0; 2], clock),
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
