mod brute_force;
mod forecasts;
mod large;
mod tie_breaks;
mod traced;
mod turning;

use fastrand::Rng;

use super::pair_costs::{Axes, Measure, PairCosts};
use super::*;
use crate::assignment::tests::instruction_sets;
use crate::assignment::{Costs, stride};
use crate::model::definition::{Compensator, Format, TurningPair};
use crate::model::testing::{
    assert_close, batch, for_seeds, problem, random_limits, with_adjustments,
};
use crate::model::{Definition, LensRef, Pick, PinnedLens, in_spec};
use brute_force::{all_lists, awkward_batches, keeps_rules, random_definition, random_rules};

fn run(problem: &Problem, options: &Options) -> Result<Solution> {
    solve(problem, options, &Control::default())
}

fn options(objective: Objective) -> Options {
    Options {
        objective,
        threads: Some(1),
        time_limit: 600.0,
        ..Options::default()
    }
}

/// Options that give every phase a fixed amount of work, so that no test depends on the clock.
fn with_steps(objective: Objective, steps: u64) -> Options {
    Options {
        work: Some(vec![steps; 2000]),
        ..options(objective)
    }
}

fn random_problem(random: &mut Rng, sizes: &[usize], components: usize) -> Problem {
    problem(
        Definition::default(),
        &sizes
            .iter()
            .map(|size| batch(random, *size, components))
            .collect::<Vec<_>>(),
    )
}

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
                assert!(
                    outcome.bound >= outcome.value
                        && outcome.value > in_order
                        && outcome.value == sets.len() as f64
                );
            } else {
                assert!(
                    outcome.bound <= outcome.value && outcome.value < 0.7 * in_order,
                    "{objective}"
                );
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
    assert!(outcome.figures.sets == 400 && outcome.value < 0.1 * outcome.file_order.worst);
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
            assert!(
                sets.len() == sizes[0] && !outcome.optimal && outcome.bound < outcome.value,
                "{objective}"
            );
            assert!(outcome.verdict().contains("gap"));
        }
    }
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
    let whole_stages = outcome.work.iter().filter(|steps| **steps == 100).count();
    assert!(outcome.optimal && whole_stages < 10 + search::Schedule::PLAIN.stages);
    assert_eq!(outcome.limiting.unwrap().lenses[0].serial, "C1");
}

#[test]
fn the_limiting_lenses_are_named_with_the_gain_from_removing_them() {
    let column = |values: [f64; 4]| values.map(|value| vec![0.0, value]).to_vec();
    let problem = problem(
        Definition::default(),
        &[
            column([0.0, 0.25, -0.25, -5.0]),
            column([5.0, 5.5, 0.0, 0.25]),
        ],
    );
    let outcome = run(&problem, &options(Objective::Minimax)).unwrap().outcome;
    let limiting = outcome.limiting.unwrap();
    assert_eq!(outcome.value, 4.75);
    assert_eq!(
        limiting
            .lenses
            .iter()
            .map(|lens| lens.serial.as_str())
            .collect::<Vec<_>>(),
        ["B1", "B2"]
    );
    assert_eq!(
        (
            limiting.components,
            limiting.sets_without,
            limiting.worst_without
        ),
        (vec!["c1".into()], 2, Some(0.0))
    );
}

#[test]
fn rules_in_conflict_name_their_lenses() {
    let problem = random_problem(&mut Rng::with_seed(1), &[2, 2, 2], 1);
    let refusal = |rules, sets| {
        run(
            &problem,
            &Options {
                rules,
                sets,
                ..options(Objective::Minimax)
            },
        )
        .unwrap_err()
        .to_string()
    };
    let lenses = |names: [&str; 2]| names.map(LensRef::typed);
    let forbid = vec![lenses(["A1", "C1"]), lenses(["A1", "C2"])];
    assert!(
        refusal(
            Rules {
                forbid,
                ..Rules::default()
            },
            None
        )
        .contains("A:A1")
    );
    assert!(
        refusal(
            Rules {
                require: lenses(["B1", "B2"]).into(),
                ..Rules::default()
            },
            Some(1)
        )
        .contains("B:B1, B:B2")
    );
    assert!(
        refusal(
            Rules {
                exclude: lenses(["A1", "Z9"]).into(),
                ..Rules::default()
            },
            None
        )
        .contains("Z9")
    );
}

#[test]
fn under_yield_the_required_lens_is_named_and_not_its_only_partner() {
    let problem = problem(
        Definition::default(),
        &[vec![vec![5.0]], vec![vec![0.0], vec![0.0]]],
    );
    let rules = Rules {
        require: vec![LensRef::typed("B1")],
        ..Rules::default()
    };
    let refusal = run(
        &problem,
        &Options {
            rules,
            ..options(Objective::Yield)
        },
    )
    .unwrap_err()
    .to_string();
    assert!(
        refusal.contains("B:B1") && !refusal.contains("A:A1"),
        "{refusal}"
    );
}

#[test]
fn yield_without_time_does_not_refuse_required_lenses_that_need_a_set_each() {
    let lenses = vec![vec![0.0], vec![5.0], vec![-5.0]];
    let problem = problem(Definition::default(), &[lenses.clone(), lenses]);
    let mut options = with_steps(Objective::Yield, 0);
    options.rules.require = vec![problem.name(0, 1), problem.name(1, 1)];
    let Solution { sets, .. } = run(&problem, &options).unwrap();
    assert!(keeps_rules(&problem, &options.rules, &sets));
}

#[test]
fn filters_and_oldest_first_choose_the_lenses() {
    let mut problem = problem(
        Definition::default(),
        &[
            vec![vec![9.0], vec![5.0], vec![1.0], vec![0.0]],
            vec![vec![0.0]],
        ],
    );
    problem.supplies[0]
        .lenses
        .iter_mut()
        .zip(["1", "2", "2", "3"])
        .for_each(|(lens, cavity)| lens.attributes.insert("Cavity".into(), cavity.into()));
    let value = |filter: &str, oldest| {
        let rules = Rules {
            filters: vec![filter.parse().unwrap()],
            oldest,
            ..Rules::default()
        };
        run(
            &problem,
            &Options {
                rules,
                ..options(Objective::Minimax)
            },
        )
        .unwrap()
        .outcome
        .value
    };
    assert_eq!(
        [
            value("A:cavity=1,2", 0),
            value("cavity!=1", 0),
            value("cavity!=1", 1)
        ],
        [1.0, 0.0, 5.0]
    );
}

#[test]
fn the_trade_off_runs_from_one_groups_best_to_the_others() {
    let problem = random_problem(&mut Rng::with_seed(5), &[6, 6], 2);
    let options = options(Objective::Parametric);
    let curve = trade_off(
        &problem,
        &options,
        &run(&problem, &options).unwrap().sets,
        &Control::default(),
    )
    .unwrap();
    let totals: Vec<_> = all_lists(&problem, 6)
        .iter()
        .filter(|list| list.len() == 6)
        .map(|list| problem.tally(list).group_totals)
        .collect();
    assert_close(
        curve[0].totals[0],
        totals.iter().map(|t| t[0]).fold(f64::INFINITY, f64::min),
    );
    assert_close(
        curve[curve.len() - 1].totals[1],
        totals.iter().map(|t| t[1]).fold(f64::INFINITY, f64::min),
    );
    assert!(curve.iter().all(|point| {
        !totals
            .iter()
            .any(|t| t[0] < point.totals[0] && t[1] < point.totals[1])
    }));
}

#[test]
fn every_instruction_set_gives_tight_lower_bounds_on_the_exact_costs() {
    for_seeds(150, |random| {
        let (sizes, components) = (
            [random.usize(1..12), random.usize(1..80)],
            random.usize(1..100),
        );
        let batches = awkward_batches(random, &sizes, components);
        let definition = if random.bool() {
            random_definition(random, components)
        } else {
            Definition::default()
        };
        let problem = problem(definition, &batches);
        let instance = Instance::new(&problem, &Options::default()).unwrap();
        let axes = Axes {
            instance: &instance,
            rows: 0,
            columns: 1,
        };
        let size = instance
            .sides
            .iter()
            .flat_map(|side| &side.vectors)
            .fold(0.0_f64, |size, value| size.max(value.abs()));
        let squares = Measure::Squares((0..components).map(|_| random.f64()).collect());
        for (measure, slack) in [
            (
                Measure::Score,
                if components < pair_costs::FEWEST_COMPONENTS_FOR_COARSE {
                    size
                } else {
                    7.0 * size
                },
            ),
            (Measure::Top, size),
            (Measure::Bottom, size),
            (squares, size * size * components as f64),
        ] {
            for arch in instruction_sets() {
                let costs = PairCosts::new(axes, measure.clone(), arch);
                let mut bounds = vec![0.0; sizes[0] * stride(sizes[1])];
                costs.fill(0, &mut bounds);
                for (row, bounds) in bounds.chunks(stride(sizes[1])).enumerate() {
                    for (column, bound) in bounds[..sizes[1]].iter().enumerate() {
                        let below = costs.cost(row, column) - f64::from(*bound);
                        assert!(
                            (0.0..=2e-5 * slack + 1e-34).contains(&below),
                            "{measure:?} on {arch:?}: {below:e}"
                        );
                    }
                }
            }
        }
    });
}

#[test]
fn no_guide_is_above_the_cost_of_an_adjusted_pair() {
    for_seeds(150, |random| {
        let components = random.usize(1..8);
        let format = [Format::One, Format::Two][random.usize(..2)];
        let definition = with_adjustments(random_definition(random, components), format, random);
        let problem = problem(definition, &awkward_batches(random, &[4, 20], components));
        let instance = Instance::new(&problem, &Options::default()).unwrap();
        let squares = Measure::Squares(vec![1.0; instance.components]);
        for measure in [Measure::Score, Measure::Top, Measure::Bottom, squares] {
            for arch in instruction_sets() {
                let costs = PairCosts::new(Axes::new(&instance), measure.clone(), arch);
                let mut bounds = vec![0.0; 4 * stride(20)];
                costs.fill(0, &mut bounds);
                for (row, column) in (0..4 * 20).map(|pair| (pair / 20, pair % 20)) {
                    let bound = f64::from(bounds[row * stride(20) + column]);
                    let cost = costs.cost(row, column);
                    assert!(bound <= cost, "{measure:?}: {bound} above {cost}");
                }
            }
        }
    });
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
            let (value, bound) = (outcome.value, outcome.bound);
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

/// The sets that pair the batches in opposite order of `key`.
fn opposite_orders(batches: &[Vec<Vec<f64>>], key: impl Fn(&[f64]) -> f64) -> Vec<Set> {
    let [first, second] = [0, 1].map(|position| {
        let mut lenses: Vec<_> = (0..batches[position].len()).collect();
        lenses.sort_by(|a, b| key(&batches[position][*a]).total_cmp(&key(&batches[position][*b])));
        lenses.into_iter().map(|lens| Pick { lens, turn: 0 })
    });
    first.zip(second.rev()).map(|(a, b)| vec![a, b]).collect()
}

#[test]
fn the_sweep_finds_the_best_of_the_orders_between_all_crossings() {
    for_seeds(100, |random| {
        let size = random.usize(1..10);
        let batches = [batch(random, size, 2), batch(random, size, 2)];
        let problem = problem(Definition::default(), &batches);
        let crossing = |a: &[f64], b: &[f64]| (b[1] - a[1]) / (a[0] - a[1] - b[0] + b[1]);
        let mut times = vec![0.0, 1.0];
        for batch in &batches {
            let all = (0..size).flat_map(|a| (0..a).map(move |b| crossing(&batch[a], &batch[b])));
            times.extend(all.filter(|t| (0.0..1.0).contains(t)));
        }
        times.sort_by(f64::total_cmp);
        for objective in [Objective::Minimax, Objective::Balanced] {
            let value_at = |t: f64| {
                problem
                    .figures(&opposite_orders(&batches, |lens| {
                        t * lens[0] + (1.0 - t) * lens[1]
                    }))
                    .value(objective)
            };
            let best = times
                .windows(2)
                .map(|ends| value_at((ends[0] + ends[1]) / 2.0))
                .fold(f64::INFINITY, f64::min);
            let swept = run(
                &problem,
                &Options {
                    method: Method::Sweep,
                    ..options(objective)
                },
            )
            .unwrap();
            assert_close(swept.outcome.value, best);
        }
    });
}

#[test]
fn published_methods_claim_only_what_holds() {
    for_seeds(60, |random| {
        let (size, components) = (random.usize(1..12), random.usize(1..=2));
        let problem = random_problem(random, &[size, size], components);
        for (method, objective) in Method::ALL
            .iter()
            .flat_map(|m| m.objectives().iter().map(move |o| (*m, *o)))
        {
            let optimum = run(&problem, &options(objective)).unwrap().outcome.value;
            let outcome = run(
                &problem,
                &Options {
                    method,
                    ..options(objective)
                },
            )
            .unwrap()
            .outcome;
            assert!(
                outcome.bound <= optimum + 1e-9 && optimum <= outcome.value + 1e-9,
                "{method}"
            );
            let is_exact = method == Method::SumFirst
                || components == 1 && matches!(method, Method::Sweep | Method::LargestComponent);
            if outcome.optimal || is_exact {
                assert_close(outcome.value, optimum);
            }
        }
    });
}
