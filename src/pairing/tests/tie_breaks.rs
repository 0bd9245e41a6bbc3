//! Minimax must not give good sets away.

use std::time::Duration;

use super::*;
use crate::control::Control;
use crate::model::{Objective, Problem};

/// One lens is far out, and so sets the worst score whatever its partners are.
fn with_a_bad_lens(random: &mut Rng, positions: usize, lenses: usize) -> Problem {
    let mut batches: Vec<_> = (0..positions).map(|_| batch(random, lenses, 2)).collect();
    batches[0][0] = vec![30.0, 0.0];
    let mut definition = Definition::default();
    for name in ["c0", "c1"] {
        definition.component_mut(name).tolerance = Some(0.5);
    }
    problem(definition, &batches)
}

#[test]
fn a_good_set_counts_for_more_than_a_lower_total() {
    // A1 + B1 is the worst. The others give 1.1 and 0, or 0.9 twice.
    let batches = [
        vec![
            vec![0.0, 0.0, 9.0],
            vec![0.0, 0.0, 0.0],
            vec![0.2, 0.9, 0.0],
        ],
        vec![
            vec![0.0, 0.0, -4.0],
            vec![0.0, 0.0, 0.0],
            vec![0.9, -0.9, 0.0],
        ],
    ];
    let outcome = run(
        &problem(Definition::default(), &batches),
        &options(Objective::Minimax),
    )
    .unwrap()
    .outcome;
    assert_eq!((outcome.value, outcome.figures.in_spec), (5.0, 2));
}

#[test]
fn a_search_goes_on_for_the_other_sets_once_the_worst_is_stuck() {
    for_seeds(4, |random| {
        let problem = with_a_bad_lens(random, 4, 30);
        let good = |objective| {
            let solution = run(&problem, &with_steps(objective, 60)).unwrap();
            solution.outcome.figures.in_spec
        };
        let minimax = good(Objective::Minimax);
        let most = good(Objective::Yield);
        assert!(most > 20, "{minimax} against {most}");
        assert!(minimax + 3 >= most, "{minimax} against {most}");
    });
}

#[test]
fn the_advice_for_two_positions_is_what_yield_gives() {
    for_seeds(60, |random| {
        let batches = [batch(random, 12, 3), batch(random, 12, 3)];
        let problem = problem(random_definition(random, 3), &batches);
        let options = Options {
            rules: random_rules(random, &problem),
            ..options(Objective::Rms)
        };
        let Ok(solution) = run(&problem, &options) else {
            return;
        };
        let by_yield = run(&problem, &options.for_objective(Objective::Yield)).ok();
        let more = by_yield
            .map(|found| found.outcome.figures.in_spec)
            .filter(|count| *count > solution.outcome.figures.in_spec);
        let after =
            |spent| more_by_yield(&problem, &options, &solution, spent, &Control::default());
        assert_eq!(after(Duration::ZERO), more);
        assert_eq!(
            after(Duration::from_secs_f64(2.0 * options.time_limit)),
            None
        );
    });
}
