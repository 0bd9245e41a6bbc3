//! How many sets yield would bring into spec, for a list that was solved for something else.

use std::time::Duration;

use crate::control::{Clock, Control};
use crate::model::{Objective, Problem, in_spec};
use crate::pairing::instance::Instance;
use crate::pairing::options::{Options, with_threads};
use crate::pairing::outcome::Solution;
use crate::pairing::solvers::{self, exact};

/// Shares of the time limit. An exact solve leaves most of it unused; a search leaves none.
const FOR_EXACT: f64 = 0.3;
const FOR_SEARCH: f64 = 0.04;

/// With the solve itself, it takes this share of the time limit at most.
const END: f64 = 1.0 + FOR_SEARCH;

/// The number of sets that yield has been seen to reach, if that is more than `solution` has in
/// spec. The solve and all since have `spent` some of the time limit.
pub fn more_by_yield(
    problem: &Problem,
    options: &Options,
    solution: &Solution,
    spent: Duration,
    control: &Control,
) -> Option<usize> {
    let figures = solution.outcome.figures;
    let share = if is_matching(problem) {
        FOR_EXACT
    } else {
        FOR_SEARCH
    };
    let wanted = share * options.time_limit;
    let time_limit = wanted.min(END * options.time_limit - spent.as_secs_f64());
    // A repeated run has no clock to watch.
    let is_repeated = options.work.is_some();
    if options.objective == Objective::Yield
        || figures.in_spec == figures.sets
        || is_repeated
        || control.stopped()
        || time_limit <= 0.0
    {
        return None;
    }
    control.begin("Trying yield");
    let options = Options {
        time_limit,
        ..options.for_objective(Objective::Yield)
    };
    let count = || control.aside(|| reached(problem, &options, solution, control));
    let count = with_threads(options.threads, count).ok()??;
    (count > figures.in_spec).then_some(count)
}

/// Whether the count is a maximum matching, and not a search.
fn is_matching(problem: &Problem) -> bool {
    problem.supplies.len() == 2 && !problem.is_traced()
}

/// `None` if yield cannot keep the rules.
fn reached(
    problem: &Problem,
    options: &Options,
    solution: &Solution,
    control: &Control,
) -> Option<usize> {
    let mut clock = Clock::new(control, options.time_limit, None);
    let instance = Instance::for_solving(problem, options, &mut clock).ok()?;
    if instance.set_count == 0 || instance.lacks_angles || !clock.is_before(1.0) {
        return None;
    }
    let more = if is_matching(problem) {
        let mut good = solution.sets.clone();
        good.retain(|set| in_spec(problem.score(set).score));
        let good = instance.own_sets(&good);
        let count = |clock: &mut Clock| {
            clock.run(1.0, |meter| exact::count_in_spec(&instance, &good, meter))
        };
        clock.attempt(1.0, count)?.ok()?
    } else {
        let found = solvers::find(&instance, options, &mut clock).ok()?;
        found.sets.len()
    };
    Some(instance.base.in_spec + more)
}
