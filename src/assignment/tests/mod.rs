//! The solvers against brute force on small cases, and against the Hungarian method on larger ones.

mod hungarian;

use std::collections::HashSet;

use fastrand::Rng;

use super::balanced::Rim;
use super::minimax::Marks;
use super::vector::{Criteria, Matrices, branching, weights};
use super::*;
use crate::control::Meter;
use crate::model::testing::{assert_close, for_seeds};
use hungarian::hungarian_total;

/// Every assignment that meets the demand with allowed pairs.
fn all_assignments(costs: &Matrix, demand: &Demand) -> Vec<Vec<Pair>> {
    let mut partial = vec![Vec::<Pair>::new()];
    for row in 0..costs.rows() {
        let mut longer = if demand.rows[row] {
            Vec::new()
        } else {
            partial.clone()
        };
        for pairs in partial.iter().filter(|pairs| pairs.len() < demand.pairs) {
            let free = (0..costs.columns()).filter(|c| {
                costs.cost(row, *c).is_finite() && pairs.iter().all(|pair| pair.column != *c)
            });
            longer.extend(free.map(|column| [pairs.as_slice(), &[Pair { row, column }]].concat()));
        }
        partial = longer;
    }
    let covers = |pairs: &[Pair]| {
        (0..costs.columns())
            .all(|c| !demand.columns[c] || pairs.iter().any(|pair| pair.column == c))
    };
    partial
        .into_iter()
        .filter(|pairs| pairs.len() == demand.pairs && covers(pairs))
        .collect()
}

fn random_matrix(random: &mut Rng, rows: usize, columns: usize) -> Matrix {
    let kind = random.usize(..6);
    let scale = 10.0_f64.powi(random.i32(-12..=12));
    Matrix::from_fn(rows, columns, |_, _| match kind {
        0 => f64::from(random.i32(0..3)),
        1 => f64::from(random.i32(-50..50)),
        2 => 1e8 + f64::from(random.i32(0..9)),
        3 => random.f64() * 10.0_f64.powi(random.i32(-12..=12)),
        4 => random.f64() * [-1e60, 1e60][random.usize(..2)],
        _ => random.f64() * scale,
    })
}

fn random_case(random: &mut Rng, rows: usize, columns: usize) -> (Matrix, Demand) {
    let full = random_matrix(random, rows, columns);
    let forbidden = [0.0, 0.0, 0.2, 0.5][random.usize(..4)];
    let costs = Matrix::from_fn(rows, columns, |row, column| {
        if random.f64() < forbidden {
            f64::INFINITY
        } else {
            full.cost(row, column)
        }
    });
    let pairs = if random.bool() {
        rows.min(columns)
    } else {
        random.usize(1..=rows.min(columns))
    };
    let mut required = |size: usize| {
        let count = random.usize(..=pairs) * random.usize(..2);
        let mut flags: Vec<_> = (0..size).map(|index| index < count).collect();
        random.shuffle(&mut flags);
        flags
    };
    (costs, Demand::new(pairs, required(rows), required(columns)))
}

fn small_case(random: &mut Rng) -> (Matrix, Demand, Vec<Vec<Pair>>) {
    let rows = random.usize(1..=6);
    let columns = random.usize(1..=6);
    let (costs, demand) = random_case(random, rows, columns);
    let all = all_assignments(&costs, &demand);
    (costs, demand, all)
}

fn least(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

/// Checks a result against every assignment, and returns its pairs.
fn check(
    found: Result<Assignment, Shortage>,
    all: &[Vec<Pair>],
    value: impl Fn(&[Pair]) -> f64,
) -> Option<Vec<Pair>> {
    assert_eq!(found.is_ok(), !all.is_empty());
    let found = found.ok()?;
    assert!(all.contains(&found.pairs));
    assert!(found.is_proved());
    assert_close(found.value, value(&found.pairs));
    assert_close(found.value, least(all.iter().map(|pairs| value(pairs))));
    Some(found.pairs)
}

fn spread(costs: &Matrix, demand: &Demand, meter: &mut Meter) -> Result<Assignment, Shortage> {
    let negated = costs.map(|cost| -cost);
    balanced::solve(Rim::of(costs), Rim::of(&negated), demand, meter)
}

fn plain_minimax(
    costs: &Matrix,
    demand: &Demand,
    meter: &mut Meter,
) -> Result<Assignment, Shortage> {
    minimax::solve(costs, demand, Marks::NONE, &[], meter)
}

/// For costs that are not negative.
fn minimax_within(costs: &Matrix, demand: &Demand, limit: f64) -> Result<Assignment, Shortage> {
    let marks = Marks {
        at_least: 0.0,
        limit,
    };
    minimax::solve(costs, demand, marks, &[], &mut Meter::unlimited())
}

#[test]
fn least_sum_agrees_with_brute_force() {
    for_seeds(1500, |random| {
        let (costs, demand, all) = small_case(random);
        check(
            sum::least_total(&costs, &demand, &mut Meter::unlimited()),
            &all,
            |pairs| costs.total(pairs),
        );
    });
}

#[test]
fn minimax_agrees_with_brute_force_and_breaks_ties_by_total() {
    for_seeds(1500, |random| {
        let (costs, demand, all) = small_case(random);
        let found = plain_minimax(&costs, &demand, &mut Meter::unlimited());
        if let Some(pairs) = check(found, &all, |pairs| costs.largest(pairs)) {
            let equals = all
                .iter()
                .filter(|other| costs.largest(other) == costs.largest(&pairs));
            assert_close(
                costs.total(&pairs),
                least(equals.map(|other| costs.total(other))),
            );
        }
    });
}

#[test]
fn balanced_agrees_with_brute_force() {
    for_seeds(1500, |random| {
        let (costs, demand, all) = small_case(random);
        let negated = costs.map(|cost| -cost);
        check(
            spread(&costs, &demand, &mut Meter::unlimited()),
            &all,
            |pairs| costs.largest(pairs) + negated.largest(pairs),
        );
    });
}

fn all_costs(costs: &Matrix) -> Vec<f64> {
    let of_row = |row| (0..costs.columns()).map(move |column| costs.cost(row, column));
    (0..costs.rows()).flat_map(of_row).collect()
}

/// The same costs for other pairs, so that two criteria compete. Forbidden pairs stay forbidden.
fn shuffled(costs: &Matrix, random: &mut Rng) -> Matrix {
    let mut allowed = all_costs(costs);
    allowed.retain(|cost| cost.is_finite());
    random.shuffle(&mut allowed);
    Matrix::from_fn(costs.rows(), costs.columns(), |row, column| {
        if costs.cost(row, column).is_finite() {
            allowed.pop().unwrap()
        } else {
            f64::INFINITY
        }
    })
}

#[test]
fn vector_costs_agree_with_brute_force() {
    for_seeds(1500, |random| {
        let (first, demand, all) = small_case(random);
        let mut matrices = vec![first.clone()];
        for _ in 0..random.usize(1..=2) {
            matrices.push(shuffled(&first, random));
        }
        let criteria = Matrices(&matrices);
        let meter = &mut Meter::unlimited();
        let found = weights::search(&criteria, &demand, None, meter)
            .map(|weighed| branching::close_gap(&criteria, &demand, weighed, meter));
        let largest_total =
            |pairs: &[Pair]| criteria.totals(pairs).into_iter().fold(f64::MIN, f64::max);
        check(found, &all, largest_total);
    });
}

/// Large enough for shortlists to run out and for the auction to start.
fn medium_case(random: &mut Rng) -> (Matrix, Demand) {
    let rows = random.usize(40..90);
    let columns = if random.bool() {
        rows
    } else {
        random.usize(40..100)
    };
    let (costs, demand) = random_case(random, rows, columns);
    if random.bool() {
        return (costs, demand);
    }
    let points: Vec<_> = (0..rows + columns)
        .map(|_| [random.f64(), random.f64()])
        .collect();
    let lens_like = |row: usize, column: usize| {
        (points[row][0] + points[rows + column][0]).max(points[row][1] + points[rows + column][1])
    };
    (Matrix::from_fn(rows, columns, lens_like), demand)
}

#[test]
fn medium_cases_agree_with_the_hungarian_method() {
    for_seeds(150, |random| {
        let (costs, demand) = medium_case(random);
        let meter = &mut Meter::unlimited();
        let Some(least) = hungarian_total(&costs, &demand, f64::MAX) else {
            assert!(sum::least_total(&costs, &demand, meter).is_err());
            return;
        };
        assert_close(
            sum::least_total(&costs, &demand, meter).unwrap().value,
            least,
        );
        let found = plain_minimax(&costs, &demand, meter).unwrap();
        assert_eq!(costs.largest(&found.pairs), found.value);
        assert_close(
            costs.total(&found.pairs),
            hungarian_total(&costs, &demand, found.value).unwrap(),
        );
        assert_eq!(
            hungarian_total(&costs, &demand, found.value.next_down()),
            None
        );
    });
}

#[test]
fn minimax_keeps_the_most_pairs_within_a_limit_as_the_hungarian_method_does() {
    for_seeds(100, |random| {
        let (costs, demand) = medium_case(random);
        // The order of the costs, so that the reference can add a surcharge without rounding.
        let mut sorted = all_costs(&costs);
        sorted.sort_by(f64::total_cmp);
        let place = |cost: f64| sorted.partition_point(|other| *other < cost) as f64;
        let costs = costs.map(|cost| if cost.is_finite() { place(cost) } else { cost });
        let Ok(plain) = minimax_within(&costs, &demand, f64::INFINITY) else {
            return;
        };
        let limit = plain.value * random.f64();
        let found = minimax_within(&costs, &demand, limit).unwrap();
        let charged = costs.map(|cost| match cost {
            _ if cost > plain.value => f64::INFINITY,
            _ if cost > limit => cost + 1e7,
            _ => cost,
        });
        assert_eq!(
            Some(charged.total(&found.pairs)),
            hungarian_total(&charged, &demand, f64::MAX)
        );
    });
}

#[test]
fn a_sketch_of_the_tie_breaks_has_most_of_the_pairs_within_the_limit() {
    for_seeds(10, |random| {
        let rows = 200;
        let columns = [200, 300][random.usize(..2)];
        // The first row forces a worst cost under which nearly any assignment will do.
        let costs = Matrix::from_fn(
            rows,
            columns,
            |row, _| if row == 0 { 0.99 } else { random.f64() },
        );
        let required = (0..columns).map(|column| column < 150).collect();
        let demand = Demand::new(rows, vec![false; rows], required);
        let limit = 0.02;
        let meter = &mut Meter::unlimited();
        let lists = Shortlists::build(&costs, meter);
        let diagonal: Vec<_> = (0..rows).map(|place| Pair::new(place, place)).collect();
        let proved = bottleneck::solve(&costs, &demand, &lists, 0.0, &diagonal, meter).unwrap();
        let sketch =
            bottleneck::with_many_within(&costs, &demand, &lists, &proved, limit, meter).unwrap();
        let best = minimax_within(&costs, &demand, limit).unwrap();

        let within = |pairs: &[Pair]| {
            pairs
                .iter()
                .filter(|pair| costs.cost_of(**pair) <= limit)
                .count()
        };
        assert_eq!((sketch.len(), costs.largest(&sketch)), (rows, best.value));
        assert!((0..150).all(|required| sketch.iter().any(|pair| pair.column == required)));
        assert!(within(&proved.pairs) < 20);
        assert!(10 * within(&sketch) >= 9 * within(&best.pairs));
    });
}

/// Stopped at any step, the solver leaves a whole assignment and a true bound.
fn check_stopping(solve: impl Fn(&Matrix, &Demand, &mut Meter) -> Result<Assignment, Shortage>) {
    for_seeds(40, |random| {
        let (costs, demand) = medium_case(random);
        let best = solve(&costs, &demand, &mut Meter::unlimited())
            .unwrap()
            .value;
        let rounding = 1e-9 * best.abs();
        for steps in [0, 1, 2, 5, 20, 80] {
            let early = solve(&costs, &demand, &mut Meter::steps(steps)).unwrap();
            assert!(early.bound <= best + rounding);
            assert!(best <= early.value + rounding);
            assert!(early.value.is_finite());
            let columns: HashSet<_> = early.pairs.iter().map(|pair| pair.column).collect();
            assert_eq!(early.pairs.len(), demand.pairs);
            assert_eq!(columns.len(), demand.pairs);
        }
    });
}

#[test]
fn the_least_total_can_be_stopped_at_any_step() {
    check_stopping(|costs, demand, meter| sum::least_total(costs, demand, meter));
}

#[test]
fn minimax_can_be_stopped_at_any_step() {
    check_stopping(plain_minimax);
}

#[test]
fn balanced_can_be_stopped_at_any_step() {
    check_stopping(spread);
}

#[test]
fn a_shortage_names_more_rows_than_columns() {
    let costs = Matrix::from_fn(3, 3, |row, column| {
        if row == 2 || column == 0 {
            1.0
        } else {
            f64::INFINITY
        }
    });
    let shortage =
        sum::least_total(&costs, &Demand::complete(3, 3), &mut Meter::unlimited()).unwrap_err();
    assert_eq!((shortage.rows, shortage.columns), (vec![0, 1], vec![0]));
}
