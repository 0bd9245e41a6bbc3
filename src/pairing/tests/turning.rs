//! Lenses that turn: the symmetry of a whole set, bounds from sizes, and very many angles.

use super::brute_force::check_against_brute_force;
use super::*;
use crate::control::Meter;
use crate::model::definition::Group;
use crate::model::testing::compensator;
use crate::model::{Objective, Problem};
use crate::pairing::instance::Instance;
use crate::pairing::outcome::Haste;
use crate::pairing::solvers::bounds;
use crate::pairing::solvers::two::sketches;

/// c0 and c1 turn into each other.
fn turning(order: u32, steps: &[u32]) -> Definition {
    let mut definition = Definition::default();
    definition.turning.push(TurningPair {
        x: "c0".into(),
        y: "c1".into(),
        order,
    });
    for (position, steps) in ('A'..).zip(steps) {
        definition.position_mut(&position.to_string()).steps = Some(*steps);
    }
    definition
}

fn under_one_rms(definition: &mut Definition, components: &[&str]) {
    for name in components {
        definition.component_mut(name).group = Some("form".into());
    }
    definition.groups.push(Group {
        name: "form".into(),
        rms: 1.5,
    });
}

fn set_factor(definition: &mut Definition, position: &str, component: &str, factor: f64) {
    let factors = &mut definition.position_mut(position).factor;
    factors.insert(component.into(), factor);
}

/// Leaves the frame free, or fixes it in one of the ways there are.
fn vary(definition: &mut Definition, random: &mut Rng) {
    match random.usize(..12) {
        0 => under_one_rms(definition, &["c0", "c1"]),
        1 => under_one_rms(definition, &["c0", "c1", "c2"]),
        2 => under_one_rms(definition, &["c1", "c2"]),
        3 => definition.component_mut("c0").tolerance = Some(2.0),
        4 => definition.component_mut("c1").target = Some(0.4),
        5 => definition.component_mut("c0").upper = Some(0.7),
        6 => definition
            .compensators
            .push(compensator("focus", &[0.0, 0.0, 1.0])),
        7 => definition
            .compensators
            .push(compensator("tilt", &[1.0, 0.0, 0.5])),
        8 => set_factor(definition, "A", "c1", -1.0),
        9 => set_factor(definition, "B", "c0", 2.0),
        _ => {}
    }
}

#[test]
fn symmetries_and_bounds_agree_with_brute_force() {
    for_seeds(400, |random| {
        let (steps, sizes) = match random.usize(..4) {
            0 => (vec![2, 4, 2], vec![2, 1, 2]),
            1 => (vec![4, 4], vec![2, 3]),
            2 => (vec![3, 6], vec![2, 2]),
            _ => (vec![8, 8], vec![1, 3]),
        };
        let mut definition = turning(random.u32(1..=3), &steps);
        vary(&mut definition, random);
        let batches: Vec<_> = sizes.iter().map(|size| batch(random, *size, 3)).collect();
        let objective = Objective::ALL[random.usize(..Objective::ALL.len())];
        check_against_brute_force(&problem(definition, &batches), &options(objective));
    });
}

#[test]
fn a_set_may_turn_as_far_as_its_limits_look_the_same() {
    let symmetry = |steps: [u32; 2], objective, change: fn(&mut Definition)| {
        let mut definition = turning(2, &steps);
        change(&mut definition);
        let batches = [0, 1].map(|seed| batch(&mut Rng::with_seed(seed), 2, 3));
        problem(definition, &batches).symmetry(objective)
    };
    let minimax = Objective::Minimax;
    // An error of order 2 goes round twice, and a square has four sides.
    assert_eq!(symmetry([360, 360], minimax, |_| {}), 8);
    assert_eq!(
        symmetry([360, 360], minimax, |own| own
            .component_mut("c0")
            .tolerance = Some(2.0)),
        4
    );
    assert_eq!(
        symmetry([360, 360], minimax, |own| under_one_rms(own, &["c0", "c1"])),
        360
    );
    assert_eq!(symmetry([360, 24], Objective::Rms, |_| {}), 24);
    assert_eq!(symmetry([360, 360], Objective::Balanced, |_| {}), 2);
    assert_eq!(symmetry([1, 360], Objective::Rms, |_| {}), 1);
}

#[test]
fn sizes_that_cannot_cancel_give_a_bound_when_everything_turns() {
    let lenses = |size: f64| {
        (0..200)
            .map(|lens| f64::from(lens).sin_cos())
            .map(|(y, x)| vec![size * x, size * y])
            .collect()
    };
    let mut definition = turning(1, &[12, 12, 12]);
    under_one_rms(&mut definition, &["c0", "c1"]);
    let problem = problem(definition, &[lenses(1.0), lenses(6.0), lenses(2.0)]);
    let instance = Instance::new(&problem, &Options::default()).unwrap();
    let bound = bounds::bound(&instance, Objective::Minimax, &mut Meter::unlimited());
    assert!((bound - (6.0 - 1.0 - 2.0) / 1.5).abs() < 1e-9, "{bound}");
}

fn with_many_angles() -> Problem {
    let random = &mut Rng::with_seed(1);
    problem(
        turning(1, &[360, 360]),
        &[batch(random, 150, 5), batch(random, 150, 5)],
    )
}

#[test]
fn whenever_work_is_cut_off_many_angles_give_a_whole_list_that_is_no_worse() {
    const ENOUGH: u64 = 1_000_000;
    let problem = with_many_angles();
    let mut last = f64::INFINITY;
    // A rung takes four meters or attempts, and the first a bound as well.
    for parts in [0, 6, 10, 14] {
        let options = Options {
            work: Some(vec![ENOUGH; parts]),
            ..options(Objective::Minimax)
        };
        let Solution { sets, outcome } = run(&problem, &options).unwrap();
        assert_eq!(sets.len(), 150);
        assert!(outcome.value <= last);
        assert!(outcome.bound <= outcome.value);
        assert!(
            parts == 0 || outcome.bound > 0.0 && outcome.value < 0.5 * outcome.file_order.worst
        );
        last = outcome.value;
    }
}

#[test]
fn a_run_that_the_alarm_has_ended_repeats_exactly() {
    let problem = with_many_angles();
    let timed = Options {
        time_limit: 0.3,
        threads: Some(2),
        ..options(Objective::Minimax)
    };
    let first = run(&problem, &timed).unwrap();
    let again = run(
        &problem,
        &Options {
            work: Some(first.outcome.work),
            ..timed
        },
    )
    .unwrap();
    assert_eq!(
        (first.sets, first.outcome.bound),
        (again.sets, again.outcome.bound)
    );
}

/// Yield, with a required lens that is in spec only if its partner is turned by half a circle.
fn needing_a_turn(lenses: usize, components: usize) -> (Problem, Options) {
    let lens = [vec![1.5], vec![0.0; components - 1]].concat();
    let batches = [vec![lens.clone()], vec![lens; lenses]];
    let problem = problem(turning(1, &[1, 360]), &batches);
    let mut options = options(Objective::Yield);
    options.rules.require.push(problem.name(0, 0));
    (problem, options)
}

#[test]
fn without_time_to_turn_the_lenses_yield_does_not_blame_the_rules() {
    let (problem, options) = needing_a_turn(100, 64);
    assert_eq!(run(&problem, &options).unwrap().sets.len(), 1);
    let without_time = Options {
        work: Some(Vec::new()),
        ..options
    };
    let refusal = run(&problem, &without_time).unwrap_err().to_string();
    assert!(refusal.starts_with("in the time given"), "{refusal}");
}

#[test]
fn a_sketch_is_dropped_if_its_required_lens_is_out_of_spec_after_all() {
    let (problem, options) = needing_a_turn(1, 2);
    let instance = Instance::new(&problem, &options).unwrap();
    let is_kept = |turn| {
        let set = vec![Pick::default(), Pick { lens: 0, turn }];
        sketches::checked(&instance, Objective::Yield, vec![set]).is_some()
    };
    assert!(is_kept(180));
    assert!(!is_kept(0));
}

/// Lenses that there is no time to turn.
fn solved_unturned(objective: Objective, method: Method, steps: u64) -> Outcome {
    let random = &mut Rng::with_seed(1);
    let batches = [batch(random, 100, 64), batch(random, 100, 64)];
    let mut definition = turning(1, &[1, 360]);
    for component in 0..64 {
        definition.component_mut(&format!("c{component}")).group =
            Some(format!("g{}", component % 2));
    }
    // The first count is that of the preparation.
    let options = Options {
        method,
        work: Some(vec![0, steps]),
        ..options(objective)
    };
    let outcome = run(&problem(definition, &batches), &options)
        .unwrap()
        .outcome;
    assert!(
        outcome
            .doubts()
            .any(|note| note == Haste::NothingTurned.note())
    );
    outcome
}

#[test]
fn without_time_to_turn_the_weight_search_still_lists_its_trials() {
    let outcome = solved_unturned(Objective::Parametric, Method::WeightSearch, u64::MAX);
    assert!(!outcome.optimal);
    assert!(!outcome.weight_trials.is_empty());
}

#[test]
fn without_time_to_turn_a_proof_is_promised_only_where_turning_allows_one() {
    let promises_a_proof = |objective| {
        let outcome = solved_unturned(objective, Method::Auto, 0);
        outcome
            .doubts()
            .any(|note| note == Haste::ExactSolveCutShort.note())
    };
    assert!(promises_a_proof(Objective::Minimax));
    assert!(!promises_a_proof(Objective::Balanced));
    assert!(!promises_a_proof(Objective::Parametric));
}
