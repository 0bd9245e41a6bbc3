//! The search's vectorised parts, against plain arithmetic.

use super::columns::Columns;
use super::moves::Windows;
use super::moves::dense::{Dense, DenseScratch};
use super::moves::penalty::{NormPenalties, Penalties, RowWindows};
use super::task::SearchTask;
use super::tuning::Tuning;
use super::*;
use crate::assignment::{Costs, Demand, Matrix, sum};
use crate::control::Control;
use crate::model::Definition;
use crate::model::definition::TurningPair;
use crate::model::testing::{batch, for_seeds, problem};
use crate::pairing::instance::Skew;
use crate::pairing::options::with_threads;
use crate::simd::{instruction_sets, stride};

#[test]
fn every_instruction_set_solves_the_dense_assignment() {
    for_seeds(60, |random| {
        let size = random.usize(1..70);
        let levels = [3, 1000][random.usize(..2)];
        let costs: Vec<_> = (0..size * stride(size))
            .map(|_| random.u16(..levels).into())
            .collect();
        let matrix = Matrix::from_fn(size, size, |row, column| {
            f64::from(costs[row * stride(size) + column])
        });
        let least = sum::least_total(
            &matrix,
            &Demand::complete(size, size),
            &mut Meter::unlimited(),
        )
        .unwrap()
        .value;
        for arch in instruction_sets() {
            let mut prices: Vec<_> = (0..stride(size))
                .map(|column| {
                    if column < size {
                        random.u8(..9).into()
                    } else {
                        f32::INFINITY
                    }
                })
                .collect();
            let mut column_of = vec![0; size];
            arch.dispatch(Dense {
                costs: &costs,
                prices: &mut prices,
                column_of: &mut column_of,
                scratch: &mut DenseScratch::default(),
            });
            assert_eq!(
                (0..size)
                    .map(|row| matrix.cost(row, column_of[row]))
                    .sum::<f64>(),
                least
            );
            column_of.sort_unstable();
            assert!(column_of.into_iter().eq(0..size));
        }
    });
}

#[test]
fn every_instruction_set_gives_the_plain_penalty() {
    for_seeds(30, |random| {
        let width = stride(random.usize(1..150));
        let columns: Vec<_> = (0..5 * width).map(|_| 4.0 * random.f32() - 2.0).collect();
        let mut numbers = |scale: f32| (0..5).map(|_| scale * random.f32()).collect::<Vec<_>>();
        // Some windows are wide enough for all columns.
        let windows = Windows {
            low: numbers(-4.0),
            high: numbers(4.0),
        };
        let weights = numbers(1.0);
        let rest = numbers(0.5);
        let ends = |end: f32| [vec![end; 5], vec![-end; stride(5) - 5]].concat();
        let ends = Columns {
            values: Vec::new(),
            least: ends(-2.0),
            greatest: ends(2.0),
        };
        let skew = random.bool().then_some(Skew {
            up: &[1.0; 5],
            down: &[0.5; 5],
        });
        let plain = |column: usize, row: usize| {
            let sum = rest[row] + columns[row * width + column];
            let below = (windows.low[row] - sum) * skew.map_or(1.0, |_| 0.5);
            weights[row] * (sum - windows.high[row]).max(below).max(0.0).powi(2)
        };
        for arch in instruction_sets() {
            let mut own = RowWindows::new(5);
            own.set(arch, &windows, &weights, &rest, &ends, skew);
            let mut out = vec![0.0; width];
            arch.dispatch(Penalties {
                windows: &own,
                columns: &columns,
                skew,
                out: &mut out,
            });
            for (column, found) in out.iter().enumerate() {
                let expected: f32 = (0..5).map(|row| plain(column, row)).sum();
                assert!((found - expected).abs() < 1e-5);
            }
        }
    });
}

/// For the numbers of stages, which are the same for all products.
fn tuning() -> Tuning {
    Tuning::new(1, 1)
}

/// The worst score after the whole descent, and so many further meters of 40 moves or rounds each.
fn worst_after(instance: &Instance, meters: usize) -> f64 {
    let control = Control::default();
    let options = Options::default();
    let work = [vec![1, u64::MAX], vec![40; meters]].concat();
    let mut clock = Clock::new(&control, options.time_limit, Some(work));
    let search = || {
        let mut search = Search::new(instance, &options, 0.0, None, &mut clock);
        search.descend(&mut clock);
        search.run(SEARCH_END, &mut clock);
        search.best_value().unwrap()
    };
    with_threads(Some(1), search).unwrap()
}

#[test]
fn the_first_cycle_already_beats_a_descent_clearly() {
    for_seeds(3, |random| {
        let batches: Vec<_> = (0..8).map(|_| batch(random, 20, 40)).collect();
        let problem = problem(Definition::default(), &batches);
        let instance = Instance::new(&problem, &Options::default()).unwrap();
        let after_descent = worst_after(&instance, 0);
        let after_cycle = worst_after(&instance, 1 + tuning().message_stages + 2 * tuning().stages);
        assert!(
            after_cycle < 0.97 * after_descent,
            "{after_cycle} after {after_descent}"
        );
    });
}

#[test]
fn moves_that_sample_the_angles_still_find_fine_ones() {
    let mut definition = Definition::default();
    definition.turning.push(TurningPair {
        x: "c0".into(),
        y: "c1".into(),
        order: 1,
    });
    definition.position_mut("B").steps = Some(360);
    // Each lens of B cancels any of A, but only at its own angle.
    let round = |first: u32| {
        (first..first + 40)
            .map(|lens| f64::from(lens).sin_cos())
            .map(|(y, x)| [vec![x, y], vec![0.0; 98]].concat())
            .collect()
    };
    let problem = problem(definition, &[round(0), round(1000)]);
    let instance = Instance::new(&problem, &Options::default()).unwrap();
    let task = SearchTask::new(&instance, Objective::Minimax, 0.0);
    assert!(360 * 40 * 100 > task.tuning.most_values);
    let worst = worst_after(&instance, 1 + 2 * tuning().stages);
    assert!(worst < 0.5_f64.to_radians(), "{worst}");
}

#[test]
fn workers_are_as_many_as_fit_into_memory() {
    let problem = problem(
        Definition::default(),
        &[0, 1, 2].map(|seed| batch(&mut fastrand::Rng::with_seed(seed), 4, 2)),
    );
    let instance = Instance::new(&problem, &Options::default()).unwrap();
    let task = SearchTask::new(&instance, Objective::Minimax, 0.0);
    let workers = |threads| with_threads(Some(threads), || worker_count(&task)).unwrap();
    assert_eq!(workers(3), 3);
    assert!(workers(128) * Worker::values(&task) <= MOST_VALUES_OF_WORKERS);
    assert!(workers(128) < 128);
}

#[test]
fn every_instruction_set_gives_the_plain_penalty_of_an_rms() {
    for_seeds(30, |random| {
        let width = stride(random.usize(1..150));
        let columns: Vec<_> = (0..3 * width).map(|_| random.f32() - 0.5).collect();
        let rest = [random.f32(), 9.0, -random.f32()];
        let members = [(0, 1.0), (2, 0.5)];
        let plain = |column: usize| {
            let [x, y] =
                members.map(|(row, weight)| (rest[row] + columns[row * width + column]) * weight);
            1.0 + 3.0 * (x.hypot(y) - 0.4).max(0.0).powi(2)
        };
        for arch in instruction_sets() {
            let mut out = vec![1.0; width];
            arch.dispatch(NormPenalties {
                members: &members,
                rest: &rest,
                columns: &columns,
                knee: 0.4,
                weight: 3.0,
                out: &mut out,
            });
            assert!((0..width).all(|column| (out[column] - plain(column)).abs() < 1e-5));
        }
    });
}

/// The worst score that message passing reaches with so many rounds in each stage, as a share of
/// that in file order.
fn worst_after_messages(rounds: Vec<u64>) -> Option<f64> {
    let random = &mut fastrand::Rng::with_seed(1);
    let batches: Vec<_> = (0..8).map(|_| batch(random, 20, 40)).collect();
    let problem = problem(Definition::default(), &batches);
    let instance = Instance::new(&problem, &Options::default()).unwrap();
    let task = SearchTask::new(&instance, Objective::Minimax, 0.0);
    let control = Control::default();
    let mut clock = Clock::new(&control, 1.0, Some(rounds));
    let sets = Beliefs::new(&task, random).harden(1.0, &mut clock)?;
    let in_file_order = crate::pairing::file_order(&problem, &Options::default());
    Some(task.rank(&sets).value / task.rank(&in_file_order).value)
}

#[test]
fn message_passing_outlasts_a_stall() {
    let rounds = [vec![0; 3], vec![5; tuning().message_stages]].concat();
    assert!(worst_after_messages(rounds).unwrap() < 0.8);
}

#[test]
fn message_passing_gives_up_on_too_few_rounds() {
    let rounds = [1, 0, 0].repeat(tuning().message_stages);
    assert_eq!(worst_after_messages(rounds), None);
}
