//! Three or more positions, and whatever else has no exact method: the order of the steps.
//!
//! 1. Bounds say what no list can beat.
//! 2. A short descent gives a first list, for an early Stop.
//! 3. A small case is then proved by branch and bound (`enumerate.rs`).
//! 4. Otherwise the search has most of the time.
//! 5. Exact re-matchings polish its list (`polish.rs`). If minimax's worst score is proved or
//!    stuck, the time that is left goes to the other sets (`tie_breaks.rs`).

mod enumerate;
pub mod polish;
mod tie_breaks;

use super::found::Found;
use super::search::{SEARCH_END, Search};
use super::{bounds, refusals};
use crate::control::Clock;
use crate::error::Result;
use crate::model::{Objective, Set};
use crate::pairing::instance::Instance;
use crate::pairing::options::Options;
use polish::polish;
use tie_breaks::WorstScore;

/// Shares of the time limit at which each phase ends.
const BOUNDS_END: f64 = 0.08;
const ENUMERATION_END: f64 = 0.3;

/// Later, because the exact method may have had its share already.
const ENUMERATION_END_FOR_TWO: f64 = 0.5;

/// Goes on from `start`, if another solver has left a list.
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
    let start = start.map(|found| found.sets);
    let mut search = Search::new(instance, options, bound, start, clock);
    search.descend(clock);
    if enumerate::is_small(instance) {
        let mut best = search.best();
        let share = if instance.sides.len() == 2 {
            ENUMERATION_END_FOR_TWO
        } else {
            ENUMERATION_END
        };
        let is_proved = clock.run(share, |meter| {
            enumerate::solve(instance, objective, &mut best, meter)
        });
        if is_proved {
            let sets = best.ok_or_else(|| refusals::impossible(instance, objective))?;
            return Ok(Found::optimal(sets, bound));
        }
        search.offer(best);
    }
    let worst_is_stuck = search.run(SEARCH_END, clock);
    let mut sets = search
        .best()
        .ok_or_else(|| refusals::not_in_time(instance, objective))?;
    let is_proved = |sets: &[Set]| objective.reaches(instance.value(objective, sets), bound);
    if objective == Objective::Minimax && is_proved(&sets) {
        sets = tie_breaks::improve(instance, options, sets, WorstScore::Proved, clock);
    } else if worst_is_stuck {
        sets = tie_breaks::improve(instance, options, sets, WorstScore::Stuck, clock);
    } else {
        polish(instance, objective, &mut sets, 1.0, clock);
    }
    let proved = is_proved(&sets);
    Ok(Found::bounded(sets, bound).proved_if(proved))
}
