//! Three or more positions, and what else has no exact method: bounds, enumeration if small, search, and a polish.

use super::instance::Instance;
use super::polish::polish;
use super::search::{SEARCH_END, Search};
use super::{Found, Options, bounds, enumerate, others, reaches, refusals};
use crate::control::Clock;
use crate::error::Result;
use crate::model::{Objective, Set};

/// Shares of the time limit at which each phase ends.
const BOUNDS_END: f64 = 0.08;
const ENUMERATION_END: f64 = 0.3;

pub fn solve(
    instance: &Instance,
    options: &Options,
    start: Option<Found>,
    clock: &mut Clock,
) -> Result<Found> {
    let objective = options.objective;
    refusals::check_forbidden(instance, objective)?;
    let mut bound = clock.run(BOUNDS_END.max(clock.used()), |meter| {
        bounds::bound(instance, objective, meter)
    });
    if let Some(start) = &start {
        bound = bound.max(start.bound);
    }
    clock.control.bounded(bound);
    let mut search = Search::new(
        instance,
        options,
        bound,
        start.map(|found| found.sets),
        clock,
    );
    search.descend(clock);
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
        search.offer(best.clone());
    }
    if proved {
        let sets = best.ok_or_else(|| refusals::impossible(instance, objective))?;
        return Ok(Found::new(sets, bound, true));
    }
    let left_time = search.run(SEARCH_END, clock);
    let mut sets = search
        .best()
        .ok_or_else(|| refusals::not_in_time(instance, objective))?;
    let is_proved = |sets: &[Set]| reaches(objective, instance.value(objective, sets), bound);
    let worst_is_proved = objective == Objective::Minimax && is_proved(&sets);
    if left_time || worst_is_proved {
        sets = others::improve(instance, options, sets, worst_is_proved, clock);
    } else {
        polish(instance, objective, &mut sets, 1.0, clock);
    }
    let proved = is_proved(&sets);
    Ok(Found::new(sets, bound, proved))
}
