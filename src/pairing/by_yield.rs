//! How many sets yield would bring into spec, for a list that was solved for something else.

use super::instance::Instance;
use super::{Options, Solution, find, two, with_threads};
use crate::control::{Clock, Control};
use crate::model::{Objective, Problem, in_spec};

/// Shares of the time limit. An exact solve leaves most of it unused; a search leaves none.
const FOR_EXACT: f64 = 0.3;
const FOR_SEARCH: f64 = 0.04;

/// The number of sets that yield has been seen to reach, if that is more than `solution` has in spec.
pub fn more_by_yield(
    problem: &Problem,
    options: &Options,
    solution: &Solution,
    control: &Control,
) -> Option<usize> {
    let figures = solution.outcome.figures;
    // A repeated run has no clock to watch.
    let is_repeated = options.work.is_some();
    if options.objective == Objective::Yield
        || figures.in_spec == figures.sets
        || is_repeated
        || control.stopped()
    {
        return None;
    }
    control.begin("Trying yield");
    let options = options.for_objective(Objective::Yield);
    let count = || control.aside(|| reached(problem, &options, solution, control));
    let count = with_threads(options.threads, count).ok()??;
    (count > figures.in_spec).then_some(count)
}

/// `None` if yield cannot keep the rules.
fn reached(
    problem: &Problem,
    options: &Options,
    solution: &Solution,
    control: &Control,
) -> Option<usize> {
    let instance = Instance::new(problem, options).ok()?.arranged_for(options);
    if instance.count == 0 {
        return None;
    }
    let more = if two::is_exact(&instance, Objective::Yield) && !problem.is_traced() {
        let mut good = instance.own_sets(&solution.sets);
        good.retain(|set| in_spec(instance.score(set)));
        let mut meter = Clock::new(control, options.time_limit, None).meter(FOR_EXACT);
        two::count_in_spec(&instance, &good, &mut meter).ok()?
    } else {
        let quick = Options {
            time_limit: FOR_SEARCH * options.time_limit,
            ..options.clone()
        };
        let mut clock = Clock::new(control, quick.time_limit, None);
        find(&instance, &quick, &mut clock).ok()?.sets.len()
    };
    Some(instance.base.in_spec + more)
}
