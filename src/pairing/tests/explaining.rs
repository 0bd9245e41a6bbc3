//! What is told about a list besides its sets.

use super::*;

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
