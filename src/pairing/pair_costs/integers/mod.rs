//! Lower bounds on scores in 16-bit integers, of which twice as many fit into a vector as of `f32`.
//! For many components.

mod kernel;
mod peaks;
mod steps;

use pulp::Arch;

use crate::assignment::fill_rows;
use crate::control::Meter;
use crate::simd::{TILE, larger, vectorised};
use kernel::AllValues;
use peaks::Peaks;
use steps::Steps;

/// The largest size of a value, such that a sum of two still fits.
const FULL_SCALE: f64 = 16_000.0;
/// A lower bound lies so many steps under the score. Each of the two values is off by at most half
/// a step; the rest covers the rounding of `f32`, and [`SPARE_STEPS`].
const MARGIN_STEPS: f32 = 1.02;
/// What that margin has to spare for the scores' own uncertainty.
const SPARE_STEPS: f64 = 0.005;
/// So many sums take a few milliseconds.
const SUMS_PER_CHECK: usize = 1 << 28;
/// 100 MB.
const MOST_KEPT: usize = 50_000_000;
/// The largest value may be so many times that of a typical lens, which is judged from a few.
const WORST_OUTLIER: f64 = 8.0;
const SAMPLED_LENSES: usize = 15;
/// With a largest value outside this range, a step would not fit `f32`.
const SIZES: std::ops::Range<f64> = 1e-15..1e15;

/// The vectors of both sides in steps.
pub struct IntegerBounds {
    /// The size of one step.
    step: f32,
    rows: Steps,
    columns: Steps,
    /// Every pair's score in steps, by row; or nothing.
    kept: Vec<i16>,
}

impl IntegerBounds {
    /// `None` if a few outliers would leave too few steps for the other values, or if the scores'
    /// `uncertainty` is more than the bounds have to spare.
    pub fn new(rows: &[f64], columns: &[f64], components: usize, uncertainty: f64) -> Option<Self> {
        let (a, b) = rayon::join(|| extent(rows), || extent(columns));
        let largest = a.max(b);
        let mut sample: Vec<_> = rows
            .chunks(components)
            .take(SAMPLED_LENSES)
            .map(extent)
            .collect();
        sample.sort_by(f64::total_cmp);
        if !SIZES.contains(&largest) || largest > WORST_OUTLIER * sample[sample.len() / 2] {
            return None;
        }
        let scale = FULL_SCALE / largest;
        if uncertainty * scale > SPARE_STEPS {
            return None;
        }
        let steps = |vectors| Steps::new(vectors, components, scale);
        let (rows, columns) = rayon::join(|| steps(rows), || steps(columns));
        Some(Self {
            step: (1.0 / scale) as f32,
            rows,
            columns,
            kept: Vec::new(),
        })
    }

    fn width(&self) -> usize {
        self.columns.tiles().len() * TILE
    }

    fn score_rows(&self, arch: Arch, first_row: usize, out: &mut [i16]) {
        arch.dispatch(AllValues {
            rows: &self.rows,
            columns: &self.columns,
            first_row,
            out,
        });
    }

    #[inline(always)]
    fn lower_bound(&self, steps: i16) -> f32 {
        (f32::from(steps) - MARGIN_STEPS) * self.step
    }

    /// Computes all bounds once, if there is room and time. In steps they take half the memory of
    /// `f32`.
    pub fn keep_all(&mut self, arch: Arch, meter: &mut Meter) {
        let rows = self.rows.lenses().len();
        let width = self.width();
        if rows * width > MOST_KEPT {
            return;
        }
        let peaks = Peaks::new(&self.rows, &self.columns, self.typical_best(arch));
        // Whole tiles, as `Peaks::fill` needs them.
        let rows_per_check = (SUMS_PER_CHECK / self.columns.values.len())
            .max(1)
            .next_multiple_of(TILE);
        self.kept = fill_rows(
            rows,
            width,
            rows_per_check,
            meter,
            |first_row, out| match &peaks {
                Some(peaks) => peaks.fill(arch, first_row, out),
                None => self.score_rows(arch, first_row, out),
            },
        );
    }

    /// What the first few rows score with their best columns.
    fn typical_best(&self, arch: Arch) -> i16 {
        const SAMPLE: usize = 8;
        let width = self.width();
        let columns = self.columns.lenses().len();
        let mut scores = vec![0; SAMPLE.min(self.rows.lenses().len()) * width];
        self.score_rows(arch, 0, &mut scores);
        let best = |row: &[i16]| row[..columns].iter().copied().min();
        let mut best: Vec<_> = scores.chunks(width).filter_map(best).collect();
        best.sort_unstable();
        best[best.len() / 2]
    }

    /// A lower bound on the pair's score, if it was kept.
    pub fn kept_bound(&self, row: usize, column: usize) -> Option<f32> {
        self.kept
            .get(row * self.width() + column)
            .map(|steps| self.lower_bound(*steps))
    }

    /// Writes lower bounds on the scores of consecutive rows.
    pub fn fill(&self, arch: Arch, first_row: usize, out: &mut [f32]) {
        let mut computed = Vec::new();
        let steps = if self.kept.is_empty() {
            computed.resize(out.len(), 0);
            self.score_rows(arch, first_row, &mut computed);
            &computed
        } else {
            &self.kept[first_row * self.width()..]
        };
        vectorised(
            arch,
            #[inline(always)]
            || {
                out.iter_mut()
                    .zip(steps)
                    .for_each(|(out, steps)| *out = self.lower_bound(*steps))
            },
        );
    }
}

/// The largest size among the values.
fn extent(values: &[f64]) -> f64 {
    const CHAINS: usize = 8;
    let widen = |most: f64, value: &f64| larger(value.abs(), most);
    let (chunks, rest) = values.as_chunks::<CHAINS>();
    let mut chains = [0.0; CHAINS];
    for chunk in chunks {
        chains = std::array::from_fn(|lane| widen(chains[lane], &chunk[lane]));
    }
    chains.iter().chain(rest).fold(0.0, widen)
}
