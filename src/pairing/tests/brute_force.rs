//! The solvers against every possible list, on small and awkward cases.

use super::*;
use crate::control::Meter;
use crate::model::{Objective, Problem, Rules, Set};
use crate::pairing::instance::Instance;
use crate::pairing::solvers::bounds;

/// Every list of at most `most` sets with no lens used twice.
pub(super) fn all_lists(problem: &Problem, most: usize) -> Vec<Vec<Set>> {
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

pub(super) fn keeps_rules(problem: &Problem, rules: &Rules, list: &[Set]) -> bool {
    let holder = |lens: &LensRef| {
        problem
            .find(lens)
            .map(|lens| list.iter().position(|set| lens.is_in(set)))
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

/// No list of the same worst score has more sets in spec, or as many and a lower total.
fn check_tie_breaks(problem: &Problem, sets: &[Set], lists: &[Vec<Set>], noise: f64) {
    let own = problem.tally(sets);
    // Scores that are equal but for rounding may fall either way.
    if own.worst <= noise {
        return;
    }
    for other in lists.iter().map(|list| problem.tally(list)) {
        let has_lower_total = other.total_score * (1.0 + 1e-9) + noise < own.total_score;
        let is_better =
            other.in_spec > own.in_spec || other.in_spec == own.in_spec && has_lower_total;
        assert!(
            other.worst > own.worst || !is_better,
            "{other:?} beats {own:?}"
        );
    }
}

/// The most sets that the lenses allow, once the excluded ones are gone.
fn most_sets(problem: &Problem, rules: &Rules) -> usize {
    let usable = |position: usize| {
        (0..problem.supplies[position].lenses.len())
            .filter(|lens| !rules.exclude.contains(&problem.name(position, *lens)))
            .count()
    };
    (0..problem.supplies.len()).map(usable).min().unwrap()
}

/// Every list that a solver may return when it is to make `count` sets.
fn allowed_lists(problem: &Problem, options: &Options, count: usize) -> Vec<Vec<Set>> {
    let is_pinned = |set: &Set| {
        let first = problem.name(0, set[0].lens);
        options.rules.pins.iter().any(|pin| pin[0].lens == first)
    };
    let is_whole = |list: &[Set]| match options.objective {
        Objective::Yield => list
            .iter()
            .all(|set| is_pinned(set) || in_spec(problem.score(set).score)),
        _ => list.len() == count,
    };
    let mut lists = all_lists(problem, count);
    lists.retain(|list| is_whole(list) && keeps_rules(problem, &options.rules, list));
    lists
}

/// Where a compensator cancels everything, only rounding of this size is left to compare.
fn noise(problem: &Problem) -> f64 {
    if problem.definition.compensators.is_empty() {
        return 0.0;
    }
    match problem.definition.format {
        Format::One => 1e-12,
        Format::Two => 1e-8,
    }
}

/// The bound of the search, which cases this small never reach, does not beat the best list.
fn check_bound(problem: &Problem, options: &Options, best: f64) {
    let instance = Instance::new(problem, options).unwrap();
    if instance.set_count == 0 {
        return;
    }
    let objective = options.objective;
    let bound = bounds::bound(&instance, objective, &mut Meter::unlimited());
    let is_true = match objective {
        Objective::Yield => bound >= best,
        _ => bound <= best * (1.0 + 1e-9) + noise(problem).max(1e-12),
    };
    assert!(is_true, "{objective}: {bound} against {best}");
}

/// The solver proves the best of all allowed lists, and refuses only if there is none.
pub(super) fn check_against_brute_force(problem: &Problem, options: &Options) {
    let objective = options.objective;
    let most = most_sets(problem, &options.rules);
    let count = options.sets.unwrap_or(most);
    let lists = allowed_lists(problem, options, count);
    let Ok(Solution { sets, outcome }) = run(problem, options) else {
        assert!(lists.is_empty() || count > most || most == 0);
        return;
    };
    assert!(lists.contains(&sets), "{objective}: {sets:?}");

    let values = lists
        .iter()
        .map(|list| problem.figures(list).value(objective));
    let best = match objective {
        Objective::Yield => values.fold(f64::NEG_INFINITY, f64::max),
        _ => values.fold(f64::INFINITY, f64::min),
    };
    if (outcome.value - best).abs() > noise(problem) {
        assert_close(outcome.value, best);
    }
    assert!(outcome.optimal, "{objective}");
    assert_eq!(outcome.bound, outcome.value, "{objective}");
    if objective == Objective::Minimax {
        check_tie_breaks(problem, &sets, &lists, noise(problem));
    }
    check_bound(problem, options, best);
}

fn check_every_objective(problem: &Problem, sets: Option<usize>, rules: &Rules) {
    for objective in Objective::ALL {
        let options = Options {
            sets,
            rules: rules.clone(),
            ..options(*objective)
        };
        check_against_brute_force(problem, &options);
    }
}

/// Plain values, ties, duplicates, large offsets and magnitudes from 1e-12 to 1e12.
pub(super) fn awkward_batches(
    random: &mut Rng,
    sizes: &[usize],
    components: usize,
) -> Vec<Vec<Vec<f64>>> {
    let kind = random.usize(..6);
    let scale = 10.0_f64.powi(random.i32(-12..=12));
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

pub(super) fn random_definition(random: &mut Rng, components: usize) -> Definition {
    let mut definition = random_limits(random, components);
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
        definition.format = Format::One;
        let effect = [("c0".to_string(), 1.0), ("c2".to_string(), -0.5)].into();
        definition.compensators.push(Compensator {
            name: "focus".into(),
            effect,
            ..Compensator::default()
        });
    }
    definition
}

pub(super) fn random_rules(random: &mut Rng, problem: &Problem) -> Rules {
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
        let sizes = [random.usize(1..=5), random.usize(1..=5)];
        let components = random.usize(1..=4);
        let problem = problem(
            Definition::default(),
            &awkward_batches(random, &sizes, components),
        );
        let sets = random
            .bool()
            .then(|| random.usize(1..=sizes[0].min(sizes[1])));
        check_every_objective(&problem, sets, &Rules::default());
    });
}

/// From 32 components on, scores are first computed in 16-bit steps.
#[test]
fn many_components_agree_with_brute_force() {
    for_seeds(100, |random| {
        let sizes = [random.usize(2..=5), random.usize(2..=5)];
        let components = random.usize(64..80);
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
        let positions = random.usize(3..=4);
        let components = random.usize(1..=3);
        let sizes: Vec<_> = (0..positions)
            .map(|_| random.usize(1..=7 - positions))
            .collect();
        let problem = problem(
            Definition::default(),
            &awkward_batches(random, &sizes, components),
        );
        let sets = random.bool().then_some(1);
        check_every_objective(&problem, sets, &Rules::default());
    });
}

#[test]
fn limits_clocking_compensators_and_rules_agree_with_brute_force() {
    for_seeds(400, |random| {
        let positions = random.usize(2..=3);
        let components = random.usize(1..=3);
        let batches: Vec<_> = (0..positions)
            .map(|_| (random.usize(2..=6 - positions), random.fork()))
            .map(|(size, mut own)| batch(&mut own, size, components))
            .collect();
        let problem = problem(random_definition(random, components), &batches);
        let rules = random_rules(random, &problem);
        let sets = random.bool().then(|| random.usize(1..=2));
        check_every_objective(&problem, sets, &rules);
    });
}

fn check_adjustments(format: Format, random: &mut Rng) {
    let positions = random.usize(2..=3);
    let components = random.usize(1..=4);
    let lenses = |_| {
        let size = random.usize(2..=6 - positions);
        batch(random, size, components)
    };
    let batches: Vec<_> = (0..positions).map(lenses).collect();
    let definition = with_adjustments(random_definition(random, components), format, random);
    let problem = problem(definition, &batches);
    let rules = if random.bool() {
        random_rules(random, &problem)
    } else {
        Rules::default()
    };
    check_every_objective(&problem, None, &rules);
}

#[test]
fn rms_limits_travels_and_shims_agree_with_brute_force() {
    for_seeds(200, |random| check_adjustments(Format::Two, random));
}

#[test]
fn overruns_of_format_1_agree_with_brute_force() {
    for_seeds(150, |random| check_adjustments(Format::One, random));
}

/// Lenses of large values in whole steps, and limits of whole steps, so that many sets lie exactly
/// on one. Counting in steps tells without any rounding which sets are in spec.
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
