use fastrand::Rng;

use super::balanced::End;
use super::*;
use crate::control::Meter;
use crate::model::testing::{assert_close, for_seeds};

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
                costs.cost(row, *c).is_finite() && pairs.iter().all(|pair| pair.1 != *c)
            });
            longer.extend(free.map(|column| [pairs.as_slice(), &[(row, column)]].concat()));
        }
        partial = longer;
    }
    let covers = |pairs: &[Pair]| {
        (0..costs.columns()).all(|c| !demand.columns[c] || pairs.iter().any(|pair| pair.1 == c))
    };
    partial
        .into_iter()
        .filter(|pairs| pairs.len() == demand.pairs && covers(pairs))
        .collect()
}

fn random_matrix(random: &mut Rng, rows: usize, columns: usize) -> Matrix {
    let (kind, scale) = (random.usize(..6), 10.0_f64.powi(random.i32(-12..=12)));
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
    let (full, forbidden) = (
        random_matrix(random, rows, columns),
        [0.0, 0.0, 0.2, 0.5][random.usize(..4)],
    );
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
    let (rows, columns) = (random.usize(1..=6), random.usize(1..=6));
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
    assert!(all.contains(&found.pairs) && found.is_proved());
    assert_close(found.value, value(&found.pairs));
    assert_close(found.value, least(all.iter().map(|pairs| value(pairs))));
    Some(found.pairs)
}

fn spread(costs: &Matrix, demand: &Demand, meter: &mut Meter) -> Result<Assignment, Shortage> {
    let negated = costs.map(|cost| -cost);
    balanced::solve(
        End {
            costs,
            at_least: f64::MIN,
        },
        End {
            costs: &negated,
            at_least: f64::MIN,
        },
        demand,
        meter,
    )
}

#[test]
fn least_sum_agrees_with_brute_force() {
    for_seeds(1500, |random| {
        let (costs, demand, all) = small_case(random);
        check(
            least_sum(&costs, &demand, &mut Meter::unlimited()),
            &all,
            |pairs| costs.total(pairs),
        );
    });
}

#[test]
fn minimax_agrees_with_brute_force_and_breaks_ties_by_total() {
    for_seeds(1500, |random| {
        let (costs, demand, all) = small_case(random);
        if let Some(pairs) = check(
            minimax(
                &costs,
                &demand,
                f64::MIN,
                f64::INFINITY,
                &mut Meter::unlimited(),
            ),
            &all,
            |pairs| costs.largest(pairs),
        ) {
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

#[test]
fn vector_costs_agree_with_brute_force() {
    for_seeds(1500, |random| {
        let (first, demand, all) = small_case(random);
        let mut matrices = vec![first.clone()];
        for _ in 0..random.usize(1..=2) {
            // The same costs in other places, so that the criteria compete.
            let mut cells: Vec<_> = (0..first.rows())
                .flat_map(|r| (0..first.columns()).map(move |c| (r, c)))
                .map(|(r, c)| first.cost(r, c))
                .filter(|c| c.is_finite())
                .collect();
            random.shuffle(&mut cells);
            matrices.push(Matrix::from_fn(first.rows(), first.columns(), |r, c| {
                if first.cost(r, c).is_finite() {
                    cells.pop().unwrap()
                } else {
                    f64::INFINITY
                }
            }));
        }
        let (criteria, meter) = (Matrices(&matrices), &mut Meter::unlimited());
        let found = weights::search(&criteria, &demand, None, meter).map(|(mut best, trials)| {
            branching::close_gap(&criteria, &demand, &trials, &mut best, meter);
            best
        });
        check(found, &all, |pairs| {
            weights::largest(&criteria.totals(pairs))
        });
    });
}

/// The textbook Hungarian method on the square matrix that a demand implies.
fn reference_sum(costs: &Matrix, demand: &Demand, ceiling: f64) -> Option<f64> {
    let (rows, columns) = (costs.rows(), costs.columns());
    let size = rows + columns - demand.pairs;
    let cost = |r: usize, c: usize| match (r < rows, c < columns) {
        (true, true) if costs.cost(r, c) <= ceiling => costs.cost(r, c),
        (true, false) if !demand.rows[r] => 0.0,
        (false, true) if !demand.columns[c] => 0.0,
        _ => f64::INFINITY,
    };
    let (mut level, mut price, mut owner) = (
        vec![0.0; size],
        vec![0.0; size + 1],
        vec![usize::MAX; size + 1],
    );
    for root in 0..size {
        let (mut slack, mut from, mut seen, mut column) = (
            vec![f64::INFINITY; size],
            vec![size; size],
            vec![false; size + 1],
            size,
        );
        owner[size] = root;
        while owner[column] != usize::MAX {
            seen[column] = true;
            for c in (0..size).filter(|c| !seen[*c]) {
                let reduced = cost(owner[column], c) - level[owner[column]] - price[c];
                if reduced < slack[c] {
                    (slack[c], from[c]) = (reduced, column);
                }
            }
            column = (0..size)
                .filter(|c| !seen[*c] && slack[*c].is_finite())
                .min_by(|a, b| slack[*a].total_cmp(&slack[*b]))?;
            let step = slack[column];
            for c in 0..=size {
                if seen[c] {
                    (level[owner[c]], price[c]) = (level[owner[c]] + step, price[c] - step);
                } else {
                    slack[c] -= step;
                }
            }
        }
        while column != size {
            (owner[column], column) = (owner[from[column]], from[column]);
        }
    }
    Some((0..size).map(|column| cost(owner[column], column)).sum())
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
        let Some(least) = reference_sum(&costs, &demand, f64::MAX) else {
            return assert!(least_sum(&costs, &demand, meter).is_err());
        };
        assert_close(least_sum(&costs, &demand, meter).unwrap().value, least);
        let found = minimax(&costs, &demand, f64::MIN, f64::INFINITY, meter).unwrap();
        assert_eq!(costs.largest(&found.pairs), found.value);
        assert_close(
            costs.total(&found.pairs),
            reference_sum(&costs, &demand, found.value).unwrap(),
        );
        assert_eq!(
            reference_sum(&costs, &demand, found.value.next_down()),
            None
        );
    });
}

#[test]
fn minimax_keeps_the_most_pairs_within_a_limit_as_the_hungarian_method_does() {
    for_seeds(100, |random| {
        let (costs, demand) = medium_case(random);
        // The order of the costs, so that the reference can add a surcharge without rounding.
        let all = || {
            (0..costs.rows() * costs.columns())
                .map(|at| costs.cost(at / costs.columns(), at % costs.columns()))
        };
        let mut sorted: Vec<_> = all().collect();
        sorted.sort_by(f64::total_cmp);
        let place = |cost: f64| sorted.partition_point(|other| *other < cost) as f64;
        let costs = costs.map(|cost| if cost.is_finite() { place(cost) } else { cost });
        let meter = &mut Meter::unlimited();
        let Ok(plain) = minimax(&costs, &demand, 0.0, f64::INFINITY, meter) else {
            return;
        };
        let limit = plain.value * random.f64();
        let found = minimax(&costs, &demand, 0.0, limit, meter).unwrap();
        let charged = costs.map(|cost| match cost {
            _ if cost > plain.value => f64::INFINITY,
            _ if cost > limit => cost + 1e7,
            _ => cost,
        });
        assert_eq!(
            Some(charged.total(&found.pairs)),
            reference_sum(&charged, &demand, f64::MAX)
        );
    });
}

#[test]
fn a_draft_of_the_tie_breaks_has_most_of_the_pairs_within_the_limit() {
    for_seeds(10, |random| {
        let (rows, columns) = (200, [200, 300][random.usize(..2)]);
        // The first row forces a worst cost under which nearly any assignment will do.
        let costs = Matrix::from_fn(
            rows,
            columns,
            |row, _| if row == 0 { 0.99 } else { random.f64() },
        );
        let required = (0..columns).map(|column| column < 150).collect();
        let demand = Demand::new(rows, vec![false; rows], required);
        let (limit, meter) = (0.02, &mut Meter::unlimited());
        let lists = Shortlists::build(&costs, meter);
        let diagonal: Vec<_> = (0..rows).map(|place| (place, place)).collect();
        let proved = bottleneck::solve(&costs, &demand, &lists, 0.0, &diagonal, meter).unwrap();
        let draft =
            bottleneck::with_many_within(&costs, &demand, &lists, &proved, limit, meter).unwrap();
        let best = minimax(&costs, &demand, 0.0, limit, meter).unwrap();

        let within = |pairs: &[Pair]| {
            pairs
                .iter()
                .filter(|(row, column)| costs.cost(*row, *column) <= limit)
                .count()
        };
        assert_eq!((draft.len(), costs.largest(&draft)), (rows, best.value));
        assert!((0..150).all(|required| draft.iter().any(|(_, column)| *column == required)));
        assert!(within(&proved.pairs) < 20 && 10 * within(&draft) >= 9 * within(&best.pairs));
    });
}

#[test]
fn stopping_at_any_step_leaves_a_whole_assignment_and_a_true_bound() {
    type Solve = fn(&Matrix, &Demand, &mut Meter) -> Result<Assignment, Shortage>;
    let solvers: [Solve; 3] = [
        |c, d, m| least_sum(c, d, m),
        |c, d, m| minimax(c, d, f64::MIN, f64::INFINITY, m),
        spread,
    ];
    for_seeds(40, |random| {
        let (costs, demand) = medium_case(random);
        for solve in solvers {
            let best = solve(&costs, &demand, &mut Meter::unlimited())
                .unwrap()
                .value;
            for steps in [0, 1, 2, 5, 20, 80] {
                let early = solve(&costs, &demand, &mut Meter::steps(steps)).unwrap();
                let rounding = 1e-9 * best.abs();
                assert!(
                    early.bound <= best + rounding
                        && best <= early.value + rounding
                        && early.value.is_finite()
                );
                let columns: std::collections::HashSet<_> =
                    early.pairs.iter().map(|pair| pair.1).collect();
                assert_eq!(
                    (early.pairs.len(), columns.len()),
                    (demand.pairs, demand.pairs)
                );
            }
        }
    });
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
    let shortage = least_sum(&costs, &Demand::complete(3, 3), &mut Meter::unlimited()).unwrap_err();
    assert_eq!((shortage.rows, shortage.columns), (vec![0, 1], vec![0]));
}

#[test]
fn every_instruction_set_scans_like_the_portable_one() {
    for_seeds(50, |random| {
        let mut row = || {
            (0..3 * TILE)
                .map(|_| {
                    if random.u8(..8) == 0 {
                        f32::INFINITY
                    } else {
                        random.f32()
                    }
                })
                .collect::<Vec<_>>()
        };
        let (guide, bias, other) = (row(), row(), row());
        let scan_with = |arch| {
            let (mut sums, mut hits, mut improving) = (guide.clone(), Vec::new(), Vec::new());
            let minima = scan::cut(arch, &guide, &bias, 0.7, 9, &mut sums);
            scan::collect(arch, &guide, &bias, 0.8, usize::MAX, &mut hits);
            scan::collect_improving(arch, &guide, &bias, &other, [0.9, 1.2, 1.1], &mut improving);
            (minima, sums, hits, improving)
        };
        instruction_sets()
            .into_iter()
            .for_each(|arch| assert_eq!(scan_with(arch), scan_with(pulp::Arch::Scalar)));
    });
}

/// Every instruction set that this machine can run.
pub fn instruction_sets() -> Vec<pulp::Arch> {
    let sets = [pulp::Arch::Scalar, pulp::Arch::new()].into_iter();
    #[cfg(target_arch = "x86_64")]
    let sets = sets.chain(pulp::x86::V3::try_new().map(pulp::Arch::V3));
    sets.collect()
}
