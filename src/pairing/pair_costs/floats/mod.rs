//! Lower bounds on pair costs in `f32`, for an instance whose deviations are its vectors' sums.

mod kernel;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use pulp::Arch;

use super::axes::Axes;
use super::measure::Measure;
use crate::assignment::round_up;
use crate::control::Alarm;
use crate::model::Pick;
use crate::model::system::gauge::Norm;
use crate::pairing::instance::Skew;
use crate::simd::{larger, vectorised};
use kernel::{Fold, Kernel, Tiles};

/// The alarm is looked at after so many turns, if there is more than one.
const TURNS_PER_CHECK: usize = 16;

/// Covers values that are too small for `f32` to hold with all their digits.
const UNDERFLOW: f32 = 1e-35;

/// The vectors in `f32`, laid out for the kernel.
pub struct FloatBounds {
    components: FoldPass,
    /// The square of each RMS limit's deviation, where the cost is the score.
    norms: Vec<FoldPass>,
    /// How far the problem's own score may lie below the vectors'.
    uncertainty: f32,
    alarm: Arc<Alarm>,
}

/// One fold over some of the components.
struct FoldPass {
    fold: Fold,
    width: usize,
    /// For each turn of the columns.
    tiles: Vec<Tiles>,
    /// For each turn of the rows.
    rows: Vec<RowVectors>,
    /// The factors for sums above and below zero, if any differs from one.
    skew: Option<[Vec<f32>; 2]>,
}

/// The lenses of the rows, rounded to `f32`.
struct RowVectors {
    /// By row, then component.
    values: Vec<f32>,
    /// By how much each row's costs are lowered to cover rounding.
    margins: Vec<f32>,
}

impl FoldPass {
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
                only.map_or(Cow::Borrowed(vector), |components| {
                    components
                        .iter()
                        .map(|component| vector[*component])
                        .collect()
                })
            })
        };
        // Rounding moves a sum a + b by at most 2^-23 (|a| + |a + b|), so a margin per row and a
        // share of the cost cover it. On a looser side the sum can exceed the deviation, and the
        // columns' size has to be covered as well.
        let largest_column = if skew.is_some() {
            let columns = instance.sides[axes.columns].vectors.iter();
            columns.fold(0.0_f64, |size, value| size.max(value.abs())) as f32
        } else {
            0.0
        };
        let uncertainty = if fold == Fold::LargestSize {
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
                Fold::Largest => largest(largest_column),
            };
            2.0 * f32::EPSILON * size + uncertainty + UNDERFLOW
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
            RowVectors {
                values: rows,
                margins,
            }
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
        let RowVectors { values, margins } = &self.rows[turns[0]];
        // In epsilons, how far rounding can move a cost. In a sum, each term adds half of one.
        let roundings = if self.fold == Fold::SumOfSquares {
            8 + self.width / 2
        } else {
            4
        };
        Kernel {
            fold: self.fold,
            tiles: &self.tiles[turns[1]],
            rows: &values[rows.start * self.width..],
            skew: self.skew.as_ref().map(|[up, down]| Skew { up, down }),
            shrink: roundings as f32 * f32::EPSILON,
            margins: &margins[rows.clone()],
            keep_lower: false,
            out,
        }
    }
}

impl FloatBounds {
    /// `None` if the values are too large for `f32`.
    pub fn new(axes: Axes, measure: &Measure) -> Option<Self> {
        let instance = axes.instance;
        if !instance.fits_f32() {
            return None;
        }
        let fold = match measure {
            Measure::Score => Fold::LargestSize,
            Measure::Top | Measure::Bottom => Fold::Largest,
            Measure::Squares(_) => Fold::SumOfSquares,
        };
        let scale = |row: usize| match measure {
            Measure::Score | Measure::Top => 1.0,
            Measure::Bottom => -1.0,
            Measure::Squares(weights) => weights[row].sqrt(),
        };
        let scales: Vec<_> = (0..instance.width).map(scale).collect();
        let narrow = |factors: &Vec<f64>| factors.iter().map(|factor| *factor as f32).collect();
        let mut skew = [&instance.up, &instance.down].map(narrow);
        if matches!(measure, Measure::Bottom) {
            skew.reverse();
        }
        let of_norm = |norm: &Norm| {
            let (rows, weights): (Vec<_>, Vec<_>) = norm.members.iter().copied().unzip();
            FoldPass::new(axes, Fold::SumOfSquares, &weights, Some(&rows), None)
        };
        let norms = instance
            .gauge
            .norms
            .iter()
            .filter(|_| matches!(measure, Measure::Score));
        Some(Self {
            components: FoldPass::new(
                axes,
                fold,
                &scales,
                None,
                instance.is_skewed.then_some(skew),
            ),
            norms: norms.map(of_norm).collect(),
            uncertainty: round_up(instance.uncertainty),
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
                            *score = larger(*score, size - self.uncertainty);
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
