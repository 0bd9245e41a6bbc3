//! What the rules choose, and how conflicts among them are told.

use super::*;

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
    assert!(refusal.contains("B:B1"), "{refusal}");
    assert!(!refusal.contains("A:A1"), "{refusal}");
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

/// A1 to A4 are from cavities 1, 2, 2 and 3, and score 9, 5, 1 and 0 with the only partner.
fn score_under(filter: &str, oldest: usize) -> f64 {
    let batches = [
        vec![vec![9.0], vec![5.0], vec![1.0], vec![0.0]],
        vec![vec![0.0]],
    ];
    let mut problem = problem(Definition::default(), &batches);
    for (lens, cavity) in problem.supplies[0]
        .lenses
        .iter_mut()
        .zip(["1", "2", "2", "3"])
    {
        lens.attributes.insert("Cavity".into(), cavity.into());
    }
    let mut options = options(Objective::Minimax);
    options.rules.filters = vec![filter.parse().unwrap()];
    options.rules.oldest = oldest;
    run(&problem, &options).unwrap().outcome.value
}

#[test]
fn a_filter_admits_or_bars_the_values_that_it_lists() {
    assert_eq!(score_under("A:cavity=1,2", 0), 1.0);
    assert_eq!(score_under("cavity!=1", 0), 0.0);
}

#[test]
fn the_oldest_lens_that_passes_the_filter_is_used_first() {
    assert_eq!(score_under("cavity!=1", 1), 5.0);
}

/// For three positions of two lenses each.
#[track_caller]
fn assert_refusal_names(expected: &str, change: impl FnOnce(&mut Options)) {
    let problem = random_problem(&mut Rng::with_seed(1), &[2, 2, 2], 1);
    let mut options = options(Objective::Minimax);
    change(&mut options);
    let refusal = run(&problem, &options).unwrap_err().to_string();
    assert!(refusal.contains(expected), "{refusal}");
}

#[test]
fn a_lens_that_is_forbidden_all_partners_is_named() {
    let pairs = [["A1", "C1"], ["A1", "C2"]].map(|pair| pair.map(LensRef::typed));
    assert_refusal_names("A:A1", |options| options.rules.forbid = pairs.into());
}

#[test]
fn more_required_lenses_than_sets_are_named() {
    assert_refusal_names("B:B1, B:B2", |options| {
        options.rules.require = ["B1", "B2"].map(LensRef::typed).into();
        options.sets = Some(1);
    });
}

#[test]
fn an_unknown_lens_in_a_rule_is_named() {
    assert_refusal_names("Z9", |options| {
        options.rules.exclude = ["A1", "Z9"].map(LensRef::typed).into();
    });
}
