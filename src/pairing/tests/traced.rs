//! Lists for a product with a design, against brute force on real rays.

use super::brute_force::{all_lists, keeps_rules};
use super::{options, run};
use crate::model::design::testing::{definition, errors, problem};
use crate::model::testing::{assert_close, for_seeds, seeds};
use crate::model::{LensRef, Objective, Problem, Set, in_spec};
use crate::pairing::Options;

const LENSES: usize = 4;

/// About half of all sets are in spec, and the sensitivities misjudge some.
fn marginal(random: &mut fastrand::Rng) -> Problem {
    let errors = errors(random, LENSES, 1.0);
    let loose = problem(definition(|recipe| recipe.rms = 1.0), &errors);
    let mut merits: Vec<_> = all_lists(&loose, 1)[1..]
        .iter()
        .map(|list| loose.score(&list[0]).score)
        .collect();
    merits.sort_by(f64::total_cmp);
    let limit = merits[merits.len() / 3] * 1.001;
    problem(definition(|recipe| recipe.rms = limit), &errors)
}

fn value(problem: &Problem, objective: Objective, sets: &[Set]) -> f64 {
    problem.figures(sets).value(objective)
}

#[test]
fn solving_again_reaches_the_best_list_by_rays_where_the_sensitivities_miss_it() {
    let mut gains = 0;
    let mut misses = 0;
    for seed in seeds(25) {
        let problem = marginal(&mut fastrand::Rng::with_seed(seed));
        let mut lists = all_lists(&problem, LENSES);
        lists.retain(|list| list.len() == LENSES);
        for (objective, sign) in [(Objective::Minimax, 1.0), (Objective::Yield, -1.0)] {
            let badness = |sets: &[Set]| sign * value(&problem, objective, sets);
            let best = lists
                .iter()
                .map(|list| badness(list))
                .fold(f64::INFINITY, f64::min);
            let linear = badness(&run(&problem.linear(), &options(objective)).unwrap().sets);
            let solved = run(&problem, &options(objective)).unwrap();
            let found = badness(&solved.sets);
            assert_close(solved.outcome.value, sign * found);
            assert!(best <= found, "seed {seed}");
            assert!(found <= linear, "seed {seed}");
            assert!(sign * solved.outcome.bound <= best, "seed {seed}");
            assert!(!solved.outcome.optimal || found == best, "seed {seed}");
            gains += usize::from(found < linear);
            misses += usize::from(found > best);
        }
    }
    assert!(gains > 2 * misses, "{gains} gains and {misses} misses");
}

#[test]
fn yield_lists_only_sets_that_the_rays_pass() {
    for_seeds(10, |random| {
        let problem = marginal(random);
        for set in run(&problem, &options(Objective::Yield)).unwrap().sets {
            assert!(in_spec(problem.score(&set).score));
        }
    });
}

#[test]
fn solving_again_keeps_the_rules() {
    for_seeds(10, |random| {
        let problem = marginal(random);
        for objective in [Objective::Minimax, Objective::Yield] {
            let free = run(&problem, &options(objective)).unwrap().sets;
            let name = |set: usize, position: usize| -> LensRef {
                problem.name(position, free[set][position].lens)
            };
            let mut options = options(objective);
            options.sets = Some(LENSES - 1);
            options.rules.forbid.push([name(0, 0), name(0, 1)]);
            options
                .rules
                .require
                .extend((free.len() > 1).then(|| name(1, 0)));
            let sets = run(&problem, &options).unwrap().sets;
            assert!(keeps_rules(&problem, &options.rules, &sets));
        }
    });
}

#[test]
fn the_recorded_work_repeats_a_traced_list() {
    let turning = definition(|recipe| recipe.elements[1].steps = Some(4));
    let problem = problem(turning, &errors(&mut fastrand::Rng::with_seed(1), 12, 0.5));
    let hurried = Options {
        time_limit: 0.1,
        threads: Some(2),
        ..options(Objective::Minimax)
    };
    let first = run(&problem, &hurried).unwrap();
    let work = Some(first.outcome.work);
    assert_eq!(
        run(&problem, &Options { work, ..hurried }).unwrap().sets,
        first.sets
    );
}
