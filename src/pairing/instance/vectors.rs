//! From the lenses' errors to the solvers' vectors.

use rayon::prelude::*;

use super::adjusting::SettingRow;
use crate::control::Meter;
use crate::error::{Result, invalid};
use crate::model::{Problem, limits};
use crate::pairing::rules::Use;

const VECTORS_WORTH_A_THREAD: usize = 256;

/// The lenses that one position may use.
#[derive(Clone)]
pub struct Side {
    /// Each lens's number in its supply.
    pub lenses: Vec<usize>,
    pub required: Vec<bool>,
    /// How many turns each lens has.
    pub steps: usize,
    /// By lens, then turn, then row; in units of the tighter limit.
    pub vectors: Vec<f64>,
}

impl Side {
    pub fn len(&self) -> usize {
        self.lenses.len()
    }

    pub fn required_count(&self) -> usize {
        self.required.iter().filter(|own| **own).count()
    }

    /// The same lenses, with other turns or components.
    pub fn with_vectors(&self, steps: usize, vectors: Vec<f64>) -> Self {
        Self {
            lenses: self.lenses.clone(),
            required: self.required.clone(),
            steps,
            vectors,
        }
    }

    /// The same lenses with only so many of their turns, evenly spread.
    pub fn with_fewer_turns(&self, turns: usize, width: usize) -> Self {
        let mut vectors = Vec::with_capacity(self.len() * turns * width);
        for of_lens in self.vectors.chunks(self.steps * width) {
            for turn in 0..turns {
                let first = self.turn_among(turns, turn) * width;
                vectors.extend_from_slice(&of_lens[first..][..width]);
            }
        }
        self.with_vectors(turns, vectors)
    }

    /// The side's own turn that one of [`Self::with_fewer_turns`] stands for.
    pub fn turn_among(&self, turns: usize, turn: usize) -> usize {
        turn * self.steps / turns
    }
}

/// A position's usable lenses with their first `steps` turns, not yet scaled. `None` if there is
/// more than one turn, and time runs out.
pub(super) fn side(
    problem: &Problem,
    position: usize,
    uses: &[Use],
    steps: usize,
    width: usize,
    meter: &mut Meter,
) -> Option<Side> {
    /// The time is looked at after so many values, which take a few milliseconds.
    const VALUES_PER_CHECK: usize = 1 << 21;
    let lenses: Vec<_> = (0..uses.len())
        .filter(|lens| uses[*lens].is_usable())
        .collect();
    let mut vectors = vec![0.0; lenses.len() * steps * width];
    let per_check = VALUES_PER_CHECK / width;
    for (batch, vectors) in vectors.chunks_mut(per_check * width).enumerate() {
        if batch > 0 && steps > 1 && !meter.tick() {
            return None;
        }
        let errors = vectors.par_chunks_mut(width).enumerate();
        errors
            .with_min_len(VECTORS_WORTH_A_THREAD)
            .for_each(|(place, error)| {
                let index = batch * per_check + place;
                let values = &problem.lens(position, lenses[index / steps]).values;
                problem
                    .system
                    .add_error(position, values, index % steps, error);
            });
    }
    Some(Side {
        required: lenses
            .iter()
            .map(|lens| uses[*lens] == Use::Required)
            .collect(),
        lenses,
        steps,
        vectors,
    })
}

/// Subtracts the targets, divides by the limits, and sets the compensators by least squares.
pub(super) fn scale(
    problem: &Problem,
    setting_rows: &[SettingRow],
    sides: &mut [Side],
) -> Result<()> {
    let limits = &problem.system.limits;
    let width = limits.len() + setting_rows.len();
    // A large value that all lenses of a position share would drown their differences in `f32`. It
    // moves to the first position, where it usually cancels against the target.
    let mut shifts: Vec<_> = sides
        .iter()
        .map(|side| shared_offset(&side.vectors, width))
        .collect();
    let moved = |row: usize| shifts[1..].iter().map(|shift| shift[row]).sum::<f64>();
    let targets = limits.iter().enumerate();
    shifts[0] = targets
        .map(|(row, limit)| limit.target - moved(row))
        .collect();
    let scales: Vec<_> = limits.iter().map(|limit| limit.scale()).collect();
    for (position, (side, shift)) in sides.iter_mut().zip(shifts).enumerate() {
        let too_large = side
            .vectors
            .par_chunks_mut(width)
            .with_min_len(VECTORS_WORTH_A_THREAD)
            .position_first(|vector| {
                for ((value, shift), scale) in vector.iter_mut().zip(&shift).zip(&scales) {
                    *value = (*value - shift) / scale;
                }
                set_by_least_squares(problem, setting_rows, vector);
                // Without an early end, the loop vectorises.
                let fits = vector.iter().fold(true, |fits, value| {
                    fits & (value.abs() <= limits::MAGNITUDE)
                });
                !fits
            });
        if let Some(index) = too_large {
            let lens = problem.name(position, side.lenses[index / side.steps]);
            invalid!(
                "the error of {lens} is more than 1e100 times its tolerance; check the values and the limits"
            );
        }
    }
    Ok(())
}

/// Leaves the residual in a vector's offsets, and writes the settings into its last rows.
pub(super) fn set_by_least_squares(
    problem: &Problem,
    setting_rows: &[SettingRow],
    vector: &mut [f64],
) {
    let (offsets, rows) = vector.split_at_mut(problem.system.limits.len());
    let settings = problem.system.compensation.least_squares(offsets);
    for (value, row) in rows.iter_mut().zip(setting_rows) {
        *value = settings[row.compensator] * row.gain;
    }
}

/// For each row: the first vector's value if all others lie close to it, and otherwise zero.
fn shared_offset(vectors: &[f64], width: usize) -> Vec<f64> {
    /// As a share of the value.
    const CLOSE: f64 = 1.0 / 16.0;
    let Some(first) = vectors.get(..width) else {
        return vec![0.0; width];
    };
    let offset = |(row, &first): (usize, &f64)| {
        let mut values = vectors.iter().skip(row).step_by(width);
        let is_shared = values.all(|value| (value - first).abs() <= CLOSE * first.abs());
        if is_shared { first } else { 0.0 }
    };
    first.iter().enumerate().map(offset).collect()
}
