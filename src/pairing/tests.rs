use fastrand::Rng;

use super::pair_costs::{Axes, Measure, PairCosts};
use super::*;
use crate::assignment::tests::instruction_sets;
use crate::assignment::{Costs, stride};
use crate::model::definition::{Compensator, TurningPair};
use crate::model::testing::{assert_close, batch, for_seeds, problem};
use crate::model::{Definition, LensRef, Pick, PinnedLens, in_spec};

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
        work: Some(vec![steps; 200]),
        ..options(objective)
    }
}

/// Every list of at most `most` sets with no lens used twice.
fn all_lists(problem: &Problem, most: usize) -> Vec<Vec<Set>> {
    let mut sets: Vec<Set> = vec![Vec::new()];
    for (position, supply) in problem.supplies.iter().enumerate() {
        let picks = (0..supply.lenses.len()).flat_map(|lens| {
            (0..problem.system.steps(position)).map(move |turn| Pick { lens, turn })
        });
        sets = picks
            .flat_map(|pick| {
                sets.iter()
                    .map(move |set| [set.as_slice(), &[pick]].concat())
            })
            .collect();
    }
    let mut lists = vec![Vec::<Set>::new()];
    let mut next = 0;
    while let Some(list) = lists.get(next).cloned() {
        next += 1;
        let fits = |set: &&Set| {
            list.iter().all(|other| {
                other[0].lens < set[0].lens && other.iter().zip(*set).all(|(a, b)| a.lens != b.lens)
            })
        };
        lists.extend(
            sets.iter()
                .filter(|_| list.len() < most)
                .filter(fits)
                .map(|set| [list.as_slice(), std::slice::from_ref(set)].concat()),
        );
    }
    lists
}

fn keeps_rules(problem: &Problem, rules: &Rules, list: &[Set]) -> bool {
    let holder = |lens: &LensRef| {
        problem
            .find(lens)
            .map(|(position, lens)| list.iter().position(|set| set[position].lens == lens))
            .unwrap()
    };
    let pinned = |pin: &Vec<PinnedLens>| {
        holder(&pin[0].lens).is_some_and(|set| {
            pin.iter()
                .enumerate()
                .all(|(p, own)| holder(&own.lens) == Some(set) && list[set][p].turn == 0)
        })
    };
    rules.require.iter().all(|lens| holder(lens).is_some())
        && rules.exclude.iter().all(|lens| holder(lens).is_none())
        && rules
            .forbid
            .iter()
            .all(|[a, b]| holder(a).is_none() || holder(a) != holder(b))
        && rules.pins.iter().all(pinned)
}

fn check_against_brute_force(problem: &Problem, options: &Options) {
    let Options {
        objective, rules, ..
    } = options;
    let usable = |position: usize| {
        (0..problem.supplies[position].lenses.len())
            .filter(|lens| !rules.exclude.contains(&problem.name(position, *lens)))
            .count()
    };
    let most = (0..problem.supplies.len()).map(usable).min().unwrap();
    let count = options.sets.unwrap_or(most);
    let is_pinned = |set: &Set| {
        rules
            .pins
            .iter()
            .any(|pin| pin[0].lens == problem.name(0, set[0].lens))
    };
    let whole = |list: &Vec<Set>| match objective {
        Objective::Yield => list
            .iter()
            .all(|set| is_pinned(set) || in_spec(problem.score(set).score)),
        _ => list.len() == count,
    };
    let lists: Vec<_> = all_lists(problem, count)
        .into_iter()
        .filter(|list| whole(list) && keeps_rules(problem, rules, list))
        .collect();
    let Ok(Solution { sets, outcome }) = run(problem, options) else {
        return assert!(lists.is_empty() || count > most || most == 0);
    };
    assert!(lists.contains(&sets), "{objective}: {sets:?}");
    let values = lists
        .iter()
        .map(|list| problem.figures(list).value(*objective));
    let best = values
        .reduce(if *objective == Objective::Yield {
            f64::max
        } else {
            f64::min
        })
        .unwrap();
    // Where a compensator cancels everything, only rounding is left to compare.
    let noise = if problem.definition.compensators.is_empty() {
        0.0
    } else {
        1e-12
    };
    if (outcome.value - best).abs() > noise {
        assert_close(outcome.value, best);
    }
    assert!(
        outcome.optimal && outcome.bound == outcome.value,
        "{objective}"
    );
    if *objective == Objective::Minimax && noise == 0.0 {
        let equals = lists
            .iter()
            .map(|list| problem.tally(list))
            .filter(|tally| tally.worst() <= best);
        assert!(
            problem.tally(&sets).total_score
                <= equals
                    .map(|tally| tally.total_score)
                    .fold(f64::INFINITY, f64::min)
                    * (1.0 + 1e-9)
        );
    }
    let instance = Instance::new(problem, options).unwrap();
    if instance.count > 0 {
        let bound = bounds::bound(
            &instance,
            *objective,
            &mut crate::control::Meter::unlimited(),
        );
        assert!(
            if *objective == Objective::Yield {
                bound >= best
            } else {
                bound <= best * (1.0 + 1e-9) + 1e-12 * noise.signum()
            },
            "{objective}: {bound} against {best}"
        );
    }
}

/// Plain values, ties, duplicates, large offsets and magnitudes from 1e-12 to 1e12.
fn awkward_batches(random: &mut Rng, sizes: &[usize], components: usize) -> Vec<Vec<Vec<f64>>> {
    let (kind, scale) = (random.usize(..6), 10.0_f64.powi(random.i32(-12..=12)));
    let mut batches: Vec<_> = sizes
        .iter()
        .map(|size| batch(random, *size, components))
        .collect();
    for lenses in &mut batches {
        for value in lenses.iter_mut().flatten() {
            *value = match kind {
                0 => value.round(),
                1 => *value * scale,
                2 => *value * 10.0_f64.powi(random.i32(-12..=12)),
                3 => *value + 10.0,
                _ => *value * 0.6,
            };
        }
        if kind == 4 {
            lenses[0] = lenses[lenses.len() - 1].clone();
        }
    }
    batches
}

fn random_definition(random: &mut Rng, components: usize) -> Definition {
    let mut definition = Definition::default();
    for index in 0..components {
        let component = definition.component_mut(&format!("c{index}"));
        component.group = Some(format!("g{}", random.usize(..2)));
        match random.usize(..5) {
            0 => {
                (component.target, component.lower, component.upper) =
                    (Some(0.1), Some(-0.3), Some(1.5))
            }
            1 => component.upper = Some(0.8),
            _ => {
                (component.target, component.tolerance) =
                    (Some(random.f64() - 0.5), Some(0.5 + random.f64()))
            }
        }
    }
    if components > 1 && random.bool() {
        definition.turning.push(TurningPair {
            x: "c0".into(),
            y: "c1".into(),
            order: 1,
        });
        definition.position_mut("B").steps = Some(random.u32(2..=3));
        definition.position_mut("A").steps = Some(1 + u32::from(random.u8(..4) == 0));
    }
    if components > 2 && random.bool() {
        let effect = [("c0".to_string(), 1.0), ("c2".to_string(), -0.5)].into();
        definition.compensators.push(Compensator {
            name: "focus".into(),
            effect,
            ..Compensator::default()
        });
    }
    definition
}

fn random_rules(random: &mut Rng, problem: &Problem) -> Rules {
    let positions = problem.supplies.len();
    let mut lens = |position: usize| {
        problem.name(
            position,
            random.usize(..problem.supplies[position].lenses.len()),
        )
    };
    let all = Rules {
        require: vec![lens(0), lens(1)],
        exclude: vec![lens(positions - 1)],
        forbid: vec![[lens(0), lens(1)], [lens(positions - 1), lens(0)]],
        pins: vec![
            (0..positions)
                .map(|position| PinnedLens {
                    lens: lens(position),
                    angle: 0.0,
                })
                .collect(),
        ],
        ..Rules::default()
    };
    fn some<T>(random: &mut Rng, items: Vec<T>) -> Vec<T> {
        items.into_iter().filter(|_| random.u8(..5) < 2).collect()
    }
    Rules {
        require: some(random, all.require),
        exclude: some(random, all.exclude),
        forbid: some(random, all.forbid),
        pins: some(random, all.pins),
        ..all
    }
}

#[test]
fn two_positions_agree_with_brute_force() {
    for_seeds(400, |random| {
        let (sizes, components) = (
            [random.usize(1..=5), random.usize(1..=5)],
            random.usize(1..=4),
        );
        let problem = problem(
            Definition::default(),
            &awkward_batches(random, &sizes, components),
        );
        let sets = random
            .bool()
            .then(|| random.usize(1..=sizes[0].min(sizes[1])));
        Objective::ALL.iter().for_each(|objective| {
            check_against_brute_force(
                &problem,
                &Options {
                    sets,
                    ..options(*objective)
                },
            )
        });
    });
}

/// From 64 components on, scores are first computed in 16-bit steps.
#[test]
fn many_components_agree_with_brute_force() {
    for_seeds(100, |random| {
        let (sizes, components) = (
            [random.usize(2..=5), random.usize(2..=5)],
            random.usize(64..80),
        );
        let problem = problem(
            Definition::default(),
            &awkward_batches(random, &sizes, components),
        );
        let rules = if random.bool() {
            random_rules(random, &problem)
        } else {
            Rules::default()
        };
        check_against_brute_force(
            &problem,
            &Options {
                rules,
                ..options(Objective::Minimax)
            },
        );
    });
}

#[test]
fn small_cases_of_more_positions_agree_with_brute_force() {
    for_seeds(120, |random| {
        let (positions, components) = (random.usize(3..=4), random.usize(1..=3));
        let sizes: Vec<_> = (0..positions)
            .map(|_| random.usize(1..=7 - positions))
            .collect();
        let problem = problem(
            Definition::default(),
            &awkward_batches(random, &sizes, components),
        );
        let sets = random.bool().then_some(1);
        Objective::ALL.iter().for_each(|objective| {
            check_against_brute_force(
                &problem,
                &Options {
                    sets,
                    ..options(*objective)
                },
            )
        });
    });
}

#[test]
fn limits_clocking_compensators_and_rules_agree_with_brute_force() {
    for_seeds(400, |random| {
        let (positions, components) = (random.usize(2..=3), random.usize(1..=3));
        let batches: Vec<_> = (0..positions)
            .map(|_| (random.usize(2..=6 - positions), random.fork()))
            .map(|(size, mut own)| batch(&mut own, size, components))
            .collect();
        let problem = problem(random_definition(random, components), &batches);
        let (rules, sets) = (
            random_rules(random, &problem),
            random.bool().then(|| random.usize(1..=2)),
        );
        for objective in Objective::ALL {
            check_against_brute_force(
                &problem,
                &Options {
                    sets,
                    rules: rules.clone(),
                    ..options(*objective)
                },
            );
        }
    });
}

/// Lenses of large values in whole steps, and limits of whole steps, so that many sets lie exactly on
/// one. Counting in steps tells without any rounding which sets are in spec.
#[test]
fn solver_report_and_decimal_arithmetic_agree_on_sets_at_the_limit() {
    for_seeds(150, |random| {
        let positions = random.usize(2..=3);
        let places = random.i32(1..=5);
        let base = 10_i64.pow(random.u32(2..=10)) + random.i64(0..1000);
        let decimal = |steps: i64| format!("{steps}e-{places}").parse::<f64>().unwrap();
        let steps: Vec<Vec<_>> = (0..positions)
            .map(|_| (0..3).map(|_| random.i64(-6..=6)).collect())
            .collect();
        let batch = |steps: &Vec<i64>| steps.iter().map(|own| vec![decimal(base + own)]).collect();
        let room = random.i64(1..=3);
        let mut definition = Definition::default();
        let component = definition.component_mut("c0");
        component.target = Some(decimal(base * positions as i64));
        component.tolerance = Some(decimal(room));
        let problem = problem(definition, &steps.iter().map(batch).collect::<Vec<_>>());

        let fits = |set: &&Set| {
            let picks = set.iter().zip(&steps);
            picks
                .map(|(pick, steps)| steps[pick.lens])
                .sum::<i64>()
                .abs()
                <= room
        };
        let lists = all_lists(&problem, 3);
        for set in lists.iter().flatten() {
            assert_eq!(in_spec(problem.score(set).score), fits(&set));
        }
        let most = lists
            .iter()
            .map(|list| list.iter().filter(fits).count())
            .max();
        let solution = run(&problem, &with_steps(Objective::Yield, 2000)).unwrap();
        assert!(solution.outcome.optimal);
        assert_eq!(Some(solution.sets.len()), most);
        assert_eq!(Some(solution.outcome.figures.in_spec), most);
    });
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
        &options(Objective::Minimax),
    )
    .unwrap()
    .outcome;
    assert!(outcome.optimal && outcome.work.len() < 10);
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
                if components < 64 { size } else { 7.0 * size },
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
