//! From the lenses' errors to the solvers' vectors.

use rayon::prelude::*;

use super::Instance;
use crate::control::Meter;
use crate::error::{Result, invalid};
use crate::model::{Pick, Problem, limits};
use crate::pairing::adjusting::SettingRow;
use crate::pairing::rules::Use;

/// The lenses that one position may use.
#[derive(Clone)]
pub struct Side {
    /// Each lens's number in its supply.
    pub lenses: Vec<usize>,
    pub required: Vec<bool>,
    pub steps: usize,
    /// By lens, then turn, then component; in units of the tighter limit.
    pub vectors: Vec<f64>,
}

impl Side {
    pub fn len(&self) -> usize {
        self.lenses.len()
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
    pub fn with_fewer_turns(&self, turns: usize, components: usize) -> Self {
        let mut vectors = Vec::with_capacity(self.len() * turns * components);
        for of_lens in self.vectors.chunks(self.steps * components) {
            for turn in 0..turns {
                let first = self.turn_among(turns, turn) * components;
                vectors.extend_from_slice(&of_lens[first..][..components]);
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
    components: usize,
    meter: &mut Meter,
) -> Option<Side> {
    /// The time is looked at after so many values, which take a few milliseconds.
    const VALUES_PER_CHECK: usize = 1 << 21;
    let lenses: Vec<_> = (0..uses.len())
        .filter(|lens| uses[*lens].is_usable())
        .collect();
    let mut vectors = vec![0.0; lenses.len() * steps * components];
    let per_check = VALUES_PER_CHECK / components;
    for (batch, vectors) in vectors.chunks_mut(per_check * components).enumerate() {
        if batch > 0 && steps > 1 && !meter.tick() {
            return None;
        }
        let errors = vectors.par_chunks_mut(components).enumerate();
        errors.with_min_len(256).for_each(|(place, error)| {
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
    let components = limits.len() + setting_rows.len();
    // A large value that all lenses of a position share would drown their differences in `f32`. It moves to the first
    // position, where it usually cancels against the target.
    let mut shifts: Vec<_> = sides
        .iter()
        .map(|side| shared_offset(&side.vectors, components))
        .collect();
    shifts[0] = (0..limits.len())
        .map(|c| limits[c].target - shifts[1..].iter().map(|shift| shift[c]).sum::<f64>())
        .collect();
    let scales: Vec<_> = limits.iter().map(|limit| limit.scale()).collect();
    for (position, (side, shift)) in sides.iter_mut().zip(shifts).enumerate() {
        let too_large = side
            .vectors
            .par_chunks_mut(components)
            .with_min_len(256)
            .position_first(|vector| {
                for ((value, shift), scale) in vector.iter_mut().zip(&shift).zip(&scales) {
                    *value = (*value - shift) / scale;
                }
                set_by_least_squares(problem, setting_rows, vector);
                !vector.iter().fold(true, |fits, value| {
                    fits & (value.abs() <= limits::MAGNITUDE)
                })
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
fn set_by_least_squares(problem: &Problem, setting_rows: &[SettingRow], vector: &mut [f64]) {
    let (offsets, rows) = vector.split_at_mut(problem.system.limits.len());
    let settings = problem.system.compensation.least_squares(offsets);
    for (value, row) in rows.iter_mut().zip(setting_rows) {
        *value = settings[row.compensator] * row.gain;
    }
}

fn shared_offset(vectors: &[f64], components: usize) -> Vec<f64> {
    let Some(first) = vectors.get(..components) else {
        return vec![0.0; components];
    };
    let shared = |c: usize| {
        vectors
            .iter()
            .skip(c)
            .step_by(components)
            .all(|value| (value - first[c]).abs() <= first[c].abs() / 16.0)
    };
    (0..components)
        .map(|component| {
            if shared(component) {
                first[component]
            } else {
                0.0
            }
        })
        .collect()
}

impl Instance<'_> {
    /// Whether sums of the vectors, and their squares, can be bounded in `f32`.
    pub fn fits_f32(&self) -> bool {
        const LARGEST: f64 = 1e15;
        // Without an early end, the loop vectorises.
        let fits = |side: &Side| {
            let values = side.vectors.iter();
            values.fold(true, |fits, value| fits & (value.abs() < LARGEST))
        };
        self.uncertainty <= 1.0 && self.sides.iter().all(fits)
    }

    /// What real rays add to the set's summed vector. Nothing, if there are none or they are lost.
    pub fn traced_difference(&self, set: &[Pick]) -> Vec<f64> {
        let problem = self.problem;
        let set = self.in_problem(set);
        let mut vector = vec![0.0; self.components];
        let Some(traced) = problem.traced(&set).filter(|own| own.merit().is_some()) else {
            return vector;
        };
        let errors = problem
            .unadjusted(&traced)
            .into_iter()
            .zip(problem.linear_error(&set));
        for ((value, (traced, linear)), limit) in
            vector.iter_mut().zip(errors).zip(&problem.system.limits)
        {
            *value = (traced - linear) / limit.scale();
        }
        let rows = self.adjusting.as_ref().map_or(&[][..], |own| &own.rows);
        set_by_least_squares(problem, rows, &mut vector);
        vector
    }
}
