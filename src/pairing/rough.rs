//! Lower bounds on pair costs in `f32`, for an instance whose deviations are its vectors' sums.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use pulp::Arch;

use super::kernels::{Fold, Kernel, Tiles};
use super::pair_costs::{Axes, Measure, larger};
use crate::alarm::Alarm;
use crate::assignment::round_up;
use crate::assignment::vectorised;
use crate::model::Pick;
use crate::model::gauge::Norm;

/// The alarm is looked at after so many turns, if there is more than one.
const TURNS_PER_CHECK: usize = 16;

pub struct Rough {
    components: Layer,
    /// The square of each RMS limit's deviation, where the cost is the score.
    norms: Vec<Layer>,
    /// How far the problem's own score may lie below the vectors'.
    settled: f32,
    alarm: Arc<Alarm>,
}

/// One fold over some of the components.
struct Layer {
    fold: Fold,
    width: usize,
    /// For each turn of the columns.
    tiles: Vec<Tiles>,
    /// For each turn of the rows: their vectors and margins.
    rows: Vec<(Vec<f32>, Vec<f32>)>,
    skew: Option<[Vec<f32>; 2]>,
}

impl Layer {
    /// `scales` multiplies each component. `only` names the components, if they are not all.
    fn new(
        axes: Axes,
        fold: Fold,
        scales: &[f64],
        only: Option<&[usize]>,
        skew: Option<[Vec<f32>; 2]>,
    ) -> Self {
        let instance = axes.instance;
        let width = scales.len();
        let vectors = |position: usize, turn| {
            instance.alarm.check();
            (0..instance.sides[position].len()).map(move |lens| {
                let vector = instance.vector(position, Pick { lens, turn });
                only.map_or(Cow::Borrowed(vector), |rows| {
                    rows.iter().map(|row| vector[*row]).collect()
                })
            })
        };
        // Rounding moves a sum a + b by at most 2^-23 (|a| + |a + b|), so a margin per row and a share of the cost cover it.
        // On a looser side the sum can exceed the deviation, and the columns' size has to be covered as well.
        let far = if skew.is_some() {
            let columns = instance.sides[axes.columns].vectors.iter();
            columns.fold(0.0_f64, |far, value| far.max(value.abs())) as f32
        } else {
            0.0
        };
        let settled = if fold == Fold::LargestSize {
            round_up(instance.uncertainty)
        } else {
            0.0
        };
        let margin = |row: &[f32]| {
            let largest = |least| {
                row.iter()
                    .fold(least, |size, value| larger(size, value.abs()))
            };
            let size = match fold {
                Fold::SumOfSquares => row.iter().map(|value| value * value).sum(),
                Fold::LargestSize => largest(0.0),
                Fold::Largest => largest(far),
            };
            2.0 * f32::EPSILON * size + settled + 1e-35
        };
        let rows = |turn| {
            let mut rows = Vec::with_capacity(instance.sides[axes.rows].len() * width);
            for vector in vectors(axes.rows, turn) {
                rows.extend(
                    vector
                        .iter()
                        .zip(scales)
                        .map(|(value, scale)| (value * scale) as f32),
                );
            }
            let margins = rows.chunks(width).map(margin).collect();
            (rows, margins)
        };
        let tiles = |turn| Tiles::new(vectors(axes.columns, turn), scales);
        let (tiles, rows) = rayon::join(
            || (0..instance.sides[axes.columns].steps).map(tiles).collect(),
            || (0..instance.sides[axes.rows].steps).map(rows).collect(),
        );
        Self {
            fold,
            width,
            tiles,
            rows,
            skew,
        }
    }

    /// `turns` are those of the rows and the columns.
    fn kernel<'a>(
        &'a self,
        rows: &Range<usize>,
        turns: [usize; 2],
        out: &'a mut [f32],
    ) -> Kernel<'a> {
        let (vectors, margins) = &self.rows[turns[0]];
        let roundings = if self.fold == Fold::SumOfSquares {
            8 + self.width / 2
        } else {
            4
        };
        Kernel {
            fold: self.fold,
            tiles: &self.tiles[turns[1]],
            rows: &vectors[rows.start * self.width..],
            skew: self
                .skew
                .as_ref()
                .map(|[up, down]| (up.as_slice(), down.as_slice())),
            shrink: roundings as f32 * f32::EPSILON,
            margins: &margins[rows.clone()],
            keep_lower: false,
            out,
        }
    }
}

impl Rough {
    /// `None` if the values are too large for `f32`.
    pub fn new(axes: Axes, measure: &Measure) -> Option<Self> {
        let instance = axes.instance;
        if !instance.fits_f32() {
            return None;
        }
        let (fold, scales) = match measure {
            Measure::Score => (Fold::LargestSize, vec![1.0; instance.components]),
            Measure::Top => (Fold::Largest, vec![1.0; instance.components]),
            Measure::Bottom => (Fold::Largest, vec![-1.0; instance.components]),
            Measure::Squares(weights) => {
                let scored = weights[..instance.components].iter();
                (
                    Fold::SumOfSquares,
                    scored.map(|weight| weight.sqrt()).collect(),
                )
            }
        };
        let narrow = |factors: &Vec<f64>| factors.iter().map(|factor| *factor as f32).collect();
        let mut skew = [&instance.up, &instance.down].map(narrow);
        if matches!(measure, Measure::Bottom) {
            skew.reverse();
        }
        let of_norm = |norm: &Norm| {
            let (rows, weights): (Vec<_>, Vec<_>) = norm.members.iter().copied().unzip();
            Layer::new(axes, Fold::SumOfSquares, &weights, Some(&rows), None)
        };
        let norms = instance
            .gauge
            .norms
            .iter()
            .filter(|_| matches!(measure, Measure::Score));
        Some(Self {
            components: Layer::new(axes, fold, &scales, None, instance.skewed.then_some(skew)),
            norms: norms.map(of_norm).collect(),
            settled: round_up(instance.uncertainty),
            alarm: instance.alarm.clone(),
        })
    }

    /// Writes the bounds of some rows, each pair at its best angles.
    pub fn fill(&self, arch: Arch, rows: &Range<usize>, out: &mut [f32]) {
        let column_turns = self.components.tiles.len();
        let all_turns = (0..self.components.rows.len() * column_turns)
            .inspect(|at| {
                if at % TURNS_PER_CHECK == 1 {
                    self.alarm.check()
                }
            })
            .map(|at| [at / column_turns, at % column_turns]);
        if self.norms.is_empty() {
            for turns in all_turns {
                let keep_lower = turns != [0, 0];
                Kernel {
                    keep_lower,
                    ..self.components.kernel(rows, turns, out)
                }
                .run(arch);
            }
            return;
        }
        let mut scores = vec![0.0; out.len()];
        let mut squares = scores.clone();
        out.fill(f32::INFINITY);
        for turns in all_turns {
            self.components.kernel(rows, turns, &mut scores).run(arch);
            for norm in &self.norms {
                norm.kernel(rows, turns, &mut squares).run(arch);
                vectorised(
                    arch,
                    #[inline(always)]
                    || {
                        for (score, square) in scores.iter_mut().zip(&squares) {
                            let size = larger(*square, 0.0).sqrt() * (1.0 - 4.0 * f32::EPSILON);
                            *score = larger(*score, size - self.settled);
                        }
                    },
                );
            }
            for (out, score) in out.iter_mut().zip(&scores) {
                *out = if *score < *out { *score } else { *out };
            }
        }
    }
}
