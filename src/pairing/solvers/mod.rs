//! From an instance to a list and a bound. This file chooses among the solvers, and sees that there
//! is a list when the time is up.
//!
//! | Part | Job |
//! |---|---|
//! | `exact.rs` | each objective for two positions, as an assignment problem |
//! | `two/` | two positions: the exact method, and quicker sketches before it |
//! | `many/` | all else: bounds, a proof if the case is small, the search, and a polish |
//! | `search/`, `bounds/` | the annealing; and what no list can beat |
//! | `traced.rs` | goes on from any of these with real rays |
//! | `published/` | the methods of the literature, on request |

pub mod bounds;
pub mod exact;
mod found;
pub mod many;
pub mod published;
mod refusals;
mod search;
mod traced;
pub mod two;

pub use found::Found;

use super::instance::Instance;
use super::options::Options;
use crate::control::Clock;
use crate::error::Result;
use crate::model::{Method, Objective};

/// Refuses only if no list was found that keeps the rules.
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
        Ok(found) => Ok(Found {
            bound: instance.trivial_bound(objective),
            proved: false,
            ..found
        }),
        Err(_) if objective == Objective::Yield => Err(refusals::not_in_time(instance, objective)),
        Err(conflict) => Err(conflict),
    }
}

/// Solves the instance as it stands. For a design, that is by its sensitivities.
fn by_vectors(instance: &Instance, options: &Options, clock: &mut Clock) -> Result<Found> {
    let objective = options.objective;
    if instance.set_count == 0 {
        return Ok(Found::optimal(Vec::new(), 0.0));
    }
    if options.method != Method::Auto {
        let solve =
            |clock: &mut Clock| clock.run(1.0, |meter| published::solve(instance, options, meter));
        return instance
            .attempt(1.0, clock, solve)
            .unwrap_or_else(|| two::stand_by(instance, objective));
    }
    if !exact::applies(instance, objective) {
        return many::solve(instance, options, None, clock);
    }
    let found = two::solve(instance, objective, clock);
    let found = found.unwrap_or_else(|| two::stand_by(instance, objective))?;
    if two::has_many_groups(instance, objective) && !found.proved {
        return many::solve(instance, options, Some(found), clock);
    }
    Ok(found)
}

/// Whether the solve ends with a proof, given time.
pub fn ends_in_a_proof(instance: &Instance, options: &Options) -> bool {
    let objective = options.objective;
    options.method == Method::Auto
        && !instance.problem.is_traced()
        && exact::applies(instance, objective)
        && !two::has_many_groups(instance, objective)
        // With time, the lenses would have been turned.
        && (!instance.lacks_angles || exact::allows_turning(objective))
}
