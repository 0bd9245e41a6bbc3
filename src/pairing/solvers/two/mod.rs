//! Two positions: the order of the steps.
//!
//! The exact method is all that most runs need. Where it may not finish in time, quicker lists come
//! first, so that Stop has something good to show: `sketches.rs` for slow compensators and huge
//! batches, and `angles.rs` for very many angles.

mod angles;
pub mod sketches;

use super::exact::{self, ParametricEnds};
use super::found::Found;
use super::{bounds, refusals};
use crate::control::{Clock, Meter};
use crate::error::Result;
use crate::model::Objective;
use crate::pairing::instance::Instance;

/// With more than two groups a proof is rare, so the exact method ends early and leaves the rest of
/// the time to the search.
const ENDS_WITH_MANY_GROUPS: ParametricEnds = ParametricEnds {
    weights: 0.3,
    branching: 0.4,
};

/// The bound for lenses that turn is made by this share of the time limit.
const BOUND_END: f64 = 0.5;

/// `None` if time runs out before there is any list.
pub fn solve(
    instance: &Instance,
    objective: Objective,
    clock: &mut Clock,
) -> Option<Result<Found>> {
    match angles::rungs(instance).as_slice() {
        [] => with_sketches(instance, objective, None, clock),
        rungs => by_rungs(instance, objective, rungs, clock),
    }
}

/// The list that takes least time: nothing is turned, and no compensator's travel is heeded.
pub fn stand_by(instance: &Instance, objective: Objective) -> Result<Found> {
    let plain = angles::Rung::UNTURNED.instance(instance);
    let found = sketches::by_least_squares(&plain, objective, &mut Meter::steps(0));
    found.ok_or_else(|| refusals::not_in_time(instance, objective))
}

/// Whether the search goes on from the exact method, unless that has a proof.
pub fn has_many_groups(instance: &Instance, objective: Objective) -> bool {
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
    with_sketches(instance, objective, best, clock)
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
        |clock: &mut Clock| with_sketches(&rung.instance(instance), objective, None, clock);
    // With fewer angles, rules may fail that can be kept.
    let Some(Ok(coarse)) = clock.aside(coarse) else {
        return best;
    };
    let sets = clock.run(1.0, |meter| {
        rung.refined(instance, objective, coarse.sets, meter)
    });
    let Some(sketch) = sketches::checked(instance, objective, sets) else {
        return best;
    };
    let better = sketch.or_better(best, instance, objective);
    let value = instance.value(objective, &better.sets);
    clock.control.improved(clock.seconds(), value);
    Some(better)
}

/// The exact method, or failing that the best of `known` and some sketches, if any.
fn with_sketches(
    instance: &Instance,
    objective: Objective,
    mut known: Option<Found>,
    clock: &mut Clock,
) -> Option<Result<Found>> {
    let mut narrowed = None;
    if instance.adjusting.is_some() {
        known = sketches::best(instance, objective, known, clock);
        if objective == Objective::Minimax
            && let Some(known) = &known
        {
            narrowed = Some(instance.with_ceiling(instance.value(objective, &known.sets)));
        }
    } else {
        let sketch = sketches::of_opposites(instance, objective);
        known = Found::better_of(sketch, known, instance, objective);
    }
    let start = known.as_ref().map_or(&[][..], |known| &known.sets);
    let instance = narrowed.as_ref().unwrap_or(instance);
    let solved = instance.attempt(1.0, clock, |clock| match objective {
        Objective::Parametric if has_many_groups(instance, objective) => {
            exact::parametric(instance, ENDS_WITH_MANY_GROUPS, clock)
        }
        Objective::Parametric => exact::parametric(instance, ParametricEnds::WITH_THE_TIME, clock),
        Objective::Minimax => clock.run(1.0, |meter| exact::minimax(instance, start, meter)),
        _ => clock.run(1.0, |meter| exact::solve(instance, objective, meter)),
    });
    match solved {
        Some(found) => Some(found.map(|found| found.or_better(known, instance, objective))),
        None => known.map(Ok),
    }
}
