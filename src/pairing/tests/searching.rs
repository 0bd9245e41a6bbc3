//! The search for many positions, and how any solve ends.

use super::*;

#[test]
fn the_search_keeps_the_rules_and_beats_file_order() {
    for_seeds(12, |random| {
        let sizes: Vec<_> = (0..random.usize(4..=6))
            .map(|_| random.usize(24..40))
            .collect();
        let batches: Vec<_> = sizes.iter().map(|size| batch(random, *size, 3)).collect();
        let problem = problem(random_definition(random, 3), &batches);
        let rules = Rules {
            pins: Vec::new(),
            exclude: Vec::new(),
            ..random_rules(random, &problem)
        };
        for objective in Objective::ALL {
            let Solution { sets, outcome } = run(
                &problem,
                &Options {
                    rules: rules.clone(),
                    ..with_steps(*objective, 10)
                },
            )
            .unwrap();
            assert!(keeps_rules(&problem, &rules, &sets));
            assert_eq!(
                problem.leftovers(&sets).len(),
                sizes.iter().sum::<usize>() - sets.len() * sizes.len()
            );
            let in_order = outcome.file_order.value(*objective);
            if *objective == Objective::Yield {
                assert!(outcome.bound >= outcome.value);
                assert!(outcome.value > in_order);
                assert_eq!(outcome.value, sets.len() as f64);
            } else {
                assert!(outcome.bound <= outcome.value, "{objective}");
                assert!(outcome.value < 0.7 * in_order, "{objective}");
            }
        }
    });
}

#[test]
fn the_search_samples_lists_too_long_for_one_move() {
    let problem = random_problem(&mut Rng::with_seed(3), &[400, 500, 900], 2);
    let outcome = run(&problem, &with_steps(Objective::Minimax, 3))
        .unwrap()
        .outcome;
    assert_eq!(outcome.figures.sets, 400);
    assert!(outcome.value < 0.1 * outcome.file_order.worst);
}

#[test]
fn the_search_handles_rms_limits_and_travels() {
    for_seeds(8, |random| {
        let format = [Format::One, Format::Two, Format::Two][random.usize(..3)];
        let batches: Vec<_> = (0..4).map(|_| batch(random, 24, 4)).collect();
        let problem = problem(
            with_adjustments(random_definition(random, 4), format, random),
            &batches,
        );
        for objective in Objective::ALL {
            let outcome = run(&problem, &with_steps(*objective, 10)).unwrap().outcome;
            let in_order = outcome.file_order.value(*objective);
            let value = outcome.value;
            let bound = outcome.bound;
            let is_better = match objective {
                Objective::Yield => in_order < value && value <= bound,
                _ => bound <= value && value < 0.8 * in_order,
            };
            assert!(
                is_better,
                "{objective}: {value}, bound {bound}, in order {in_order}"
            );
        }
    });
}

#[test]
fn the_search_stops_when_it_reaches_the_bound() {
    let mut batches: Vec<_> = (0..5)
        .map(|seed| batch(&mut Rng::with_seed(seed), 30, 1))
        .collect();
    batches[2][0][0] = 40.0;
    let outcome = run(
        &problem(Definition::default(), &batches),
        &with_steps(Objective::Minimax, 100),
    )
    .unwrap()
    .outcome;
    // The stages that follow are for the other sets.
    const STAGES_OF_A_CYCLE: usize = 40;
    let whole_stages = outcome.work.iter().filter(|steps| **steps == 100).count();
    assert!(outcome.optimal);
    assert!(whole_stages < 10 + STAGES_OF_A_CYCLE);
    assert_eq!(outcome.limiting.unwrap().lenses[0].serial, "C1");
}

#[test]
fn recorded_work_repeats_a_timed_run_exactly() {
    let problem = random_problem(&mut Rng::with_seed(1), &[30, 33, 30, 31], 5);
    for objective in Objective::ALL {
        let timed = Options {
            time_limit: 0.15,
            threads: Some(2),
            seed: 7,
            ..options(*objective)
        };
        let first = run(&problem, &timed).unwrap();
        let again = run(
            &problem,
            &Options {
                work: Some(first.outcome.work.clone()),
                ..timed
            },
        )
        .unwrap();
        assert_eq!(
            (first.sets, first.outcome.bound),
            (again.sets, again.outcome.bound),
            "{objective}"
        );
    }
}

#[test]
fn a_stopped_run_still_gives_whole_sets_and_claims_nothing() {
    let control = Control::default();
    control.stop();
    for sizes in [&[60, 70][..], &[40, 40, 40]] {
        let problem = random_problem(&mut Rng::with_seed(1), sizes, 2);
        for objective in [
            Objective::Minimax,
            Objective::Balanced,
            Objective::Parametric,
            Objective::Rms,
        ] {
            let Solution { sets, outcome } =
                solve(&problem, &options(objective), &control).unwrap();
            assert_eq!(sets.len(), sizes[0], "{objective}");
            assert!(!outcome.optimal, "{objective}");
            assert!(outcome.bound < outcome.value, "{objective}");
            assert!(outcome.verdict().contains("gap"));
        }
    }
}
