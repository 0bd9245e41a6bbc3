//! One solve, from a problem to a list with its figures and notes.

use super::explain;
use super::instance::Instance;
use super::options::{Options, with_threads};
use super::outcome::{Ending, Haste, Outcome, Solution};
use super::rules::file_order;
use super::solvers::{self, published};
use crate::control::{Clock, Control, check_time_limit};
use crate::error::Result;
use crate::model::{Figures, Method, Objective, Problem};

/// Gives a list even if `control` is stopped or the time is up, unless none was found that keeps
/// the rules.
pub fn solve(problem: &Problem, options: &Options, control: &Control) -> Result<Solution> {
    check_time_limit(options.time_limit)?;
    with_threads(options.threads, || {
        solve_on_threads(problem, options, control)
    })?
}

fn solve_on_threads(problem: &Problem, options: &Options, control: &Control) -> Result<Solution> {
    control.restart();
    control.begin("Pairing");
    let mut clock = Clock::new(control, options.time_limit, options.work.clone());
    let instance = Instance::for_solving(problem, options, &mut clock)?;
    let objective = options.objective;
    if options.method != Method::Auto {
        published::check(&instance, options.method, objective)?;
    }
    let of_file_order = || problem.figures(&file_order(problem, options));
    // Real rays are slow enough to count against the time limit.
    let traced_first = problem.is_traced().then(of_file_order);

    let found = solvers::find(&instance, options, &mut clock)?;
    let is_cut_short = solvers::ends_in_a_proof(&instance, options) && !clock.is_before(1.0);
    let sets = instance.whole_list(&found.sets);
    let seconds = clock.seconds();

    let (figures, file_order) = rayon::join(
        || problem.figures(&sets),
        || traced_first.unwrap_or_else(of_file_order),
    );
    let value = figures.value(objective);
    let optimal = found.proved || objective.reaches(value, found.bound);

    let mut notes = problem.doubts_about_groups();
    notes.extend(problem.doubt_about_turning_pairs());
    notes.extend(problem.notes_on_measuring());
    if instance.lacks_angles {
        notes.push(Haste::NothingTurned.note().into());
    }
    if !optimal && let Some(ending) = ending(options, seconds, control) {
        notes.push(ending.note().into());
    }
    if is_cut_short && let Some(haste) = left_undone(objective, &figures, optimal) {
        notes.push(haste.note().into());
    }

    control.begin("Finding what limits the result");
    let limiting = if figures.worst > 0.0 {
        explain::limiting(&instance, objective, &found, &clock)
    } else {
        None
    };
    let outcome = Outcome {
        value,
        bound: if optimal { value } else { found.bound.max(0.0) },
        optimal,
        seconds,
        threads: rayon::current_num_threads(),
        work: clock.into_work(),
        figures,
        file_order,
        limiting,
        in_spec_by_yield: None,
        weight_trials: found.weight_trials,
        notes,
    };
    Ok(Solution { sets, outcome })
}

/// Why there is no proof. `None` for a published method that has simply come to its end.
fn ending(options: &Options, seconds: f64, control: &Control) -> Option<Ending> {
    if control.stopped() {
        return Some(Ending::Stopped);
    }
    let has_used_its_time = options.method == Method::Auto || seconds >= options.time_limit;
    has_used_its_time.then_some(Ending::RanItsTime)
}

/// What more time could bring to an exact solve that was cut short.
fn left_undone(objective: Objective, figures: &Figures, is_optimal: bool) -> Option<Haste> {
    if !is_optimal {
        return Some(Haste::ExactSolveCutShort);
    }
    // The worst set stays as it is.
    let may_gain_sets = objective == Objective::Minimax && figures.in_spec + 1 < figures.sets;
    may_gain_sets.then_some(Haste::TieBreaksCutShort)
}
