//! The published methods side by side with the default.

use crate::control::Control;
use crate::error::{Result, refuse};
use crate::model::{Method, Objective, Problem};
use crate::pairing::instance::Instance;
use crate::pairing::options::Options;
use crate::pairing::outcome::Outcome;
use crate::pairing::solve::solve;
use crate::pairing::solvers::published;

/// How one method did.
#[derive(Clone, Debug)]
pub struct MethodResult {
    pub objective: Objective,
    pub method: Method,
    pub outcome: Outcome,
    /// How far the value is above the optimum, as a share of it; above the best bound, if the
    /// optimum is not proved.
    pub gap: f64,
}

/// Runs every published method that applies, beside the default, for each of `objectives` that has
/// any.
pub fn compare_methods(
    problem: &Problem,
    options: &Options,
    objectives: &[Objective],
    control: &Control,
) -> Result<Vec<MethodResult>> {
    let instance = Instance::new(problem, options)?;
    let mut results = Vec::new();
    for &objective in objectives {
        // The default comes first, and its bound is the yardstick for all.
        let mut optimum = None;
        for method in methods_for(&instance, objective) {
            if control.stopped() {
                break;
            }
            let options = Options {
                objective,
                method,
                ..options.clone()
            };
            let outcome = solve(problem, &options, control)?.outcome;
            let optimum = *optimum.get_or_insert(outcome.bound);
            let gap = gap(objective, outcome.value, optimum);
            results.push(MethodResult {
                objective,
                method,
                outcome,
                gap,
            });
        }
    }
    if results.is_empty() && !control.stopped() {
        refuse!(
            "no published method applies: they need two positions, and the objective minimax, balanced or parametric"
        );
    }
    Ok(results)
}

/// The default and then the published methods that apply; nothing if none does.
fn methods_for(instance: &Instance, objective: Objective) -> Vec<Method> {
    let applies = |method: &Method| {
        *method != Method::Auto && published::check(instance, *method, objective).is_ok()
    };
    let mut methods: Vec<_> = Method::ALL.iter().copied().filter(applies).collect();
    if !methods.is_empty() {
        methods.insert(0, Method::Auto);
    }
    methods
}

fn gap(objective: Objective, value: f64, optimum: f64) -> f64 {
    if objective.reaches(value, optimum) {
        return 0.0;
    }
    let yardstick = if optimum > 0.0 { optimum } else { value };
    (value - optimum) / yardstick
}
