use super::dense::{Dense, Scratch};
use super::penalty::{NormPenalties, Penalties, Window};
use crate::assignment::tests::instruction_sets;
use crate::assignment::{Costs, Demand, Matrix, least_sum, stride};
use crate::control::Meter;
use crate::model::testing::for_seeds;

#[test]
fn every_instruction_set_solves_the_dense_assignment() {
    for_seeds(60, |random| {
        let (size, levels) = (random.usize(1..70), [3, 1000][random.usize(..2)]);
        let costs: Vec<_> = (0..size * stride(size))
            .map(|_| random.u16(..levels).into())
            .collect();
        let matrix = Matrix::from_fn(size, size, |row, column| {
            f64::from(costs[row * stride(size) + column])
        });
        let least = least_sum(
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
                scratch: &mut Scratch::default(),
            });
            assert_eq!(
                matrix.total(&column_of.iter().copied().enumerate().collect::<Vec<_>>()),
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
        let windows = [0, 2, 4].map(|component| Window {
            component,
            low: -random.f32(),
            high: random.f32(),
            weight: random.f32(),
        });
        let skew = random.bool().then_some((&[1.0; 5][..], &[0.5; 5][..]));
        let plain = |column: usize, window: &Window| {
            let value = columns[window.component as usize * width + column];
            window.weight
                * (value - window.high)
                    .max((window.low - value) * skew.map_or(1.0, |_| 0.5))
                    .max(0.0)
                    .powi(2)
        };
        for arch in instruction_sets() {
            let mut out = vec![0.0; width];
            arch.dispatch(Penalties {
                windows: &windows,
                columns: &columns,
                skew,
                out: &mut out,
            });
            for (column, found) in out.iter().enumerate() {
                assert!(
                    (found
                        - windows
                            .iter()
                            .map(|window| plain(column, window))
                            .sum::<f32>())
                    .abs()
                        < 1e-5
                );
            }
        }
    });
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
