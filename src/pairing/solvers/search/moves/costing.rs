//! The penalties of giving one set each of a move's columns, each at its best turn.

use pulp::Arch;

use super::aim::Windows;
use super::penalty::{NormPenalties, Penalties, RowWindows};
use crate::pairing::solvers::search::columns::Columns;
use crate::pairing::solvers::search::scaled::Scaled;
use crate::simd::vectorised;

/// Windows, each with the weight that one set gives it.
#[derive(Clone, Copy)]
pub struct WeightedWindows<'a> {
    pub windows: &'a Windows,
    pub weights: &'a [f32],
}

/// One set, without the lenses that the move takes out.
pub struct OpenSet<'a> {
    pub rest: &'a [f32],
    /// `None` if the set has been given up.
    pub aim: Option<WeightedWindows<'a>>,
    /// Columns that leave these windows cost infinity.
    pub walls: Option<&'a Windows>,
}

/// Scratch space for costing the sets of one move.
pub struct Costing {
    arch: Arch,
    /// The windows that some column leaves: of the aim, and of the walls.
    aimed: RowWindows,
    walled: RowWindows,
    ones: Vec<f32>,
    /// The columns with the compensators steered for the row in hand.
    steered: Vec<f32>,
    changes: Vec<f32>,
    turned: Vec<f32>,
    breaches: Vec<f32>,
}

impl Costing {
    pub fn new(scaled: &Scaled) -> Self {
        Self {
            arch: Arch::new(),
            aimed: RowWindows::new(scaled.width),
            walled: RowWindows::new(scaled.width),
            ones: vec![1.0; scaled.weighed()],
            steered: Vec::new(),
            changes: Vec::new(),
            turned: Vec::new(),
            breaches: Vec::new(),
        }
    }

    /// Comes before the rows of a move.
    pub fn begin(&mut self, scaled: &Scaled, columns: &Columns, width: usize) {
        for scratch in [&mut self.changes, &mut self.turned, &mut self.breaches] {
            scratch.resize(width, 0.0);
        }
        if scaled.steering.is_some() {
            self.steered.clone_from(&columns.values);
        }
    }

    /// Writes each column's least penalty to `costs`, and which of its turns gives that to `turns`.
    /// These must be zero, and may be empty if the columns have one turn.
    pub fn fill_costs(
        &mut self,
        scaled: &Scaled,
        columns: &Columns,
        row: &OpenSet,
        costs: &mut [f32],
        turns: &mut [u16],
    ) {
        let size = scaled.width * costs.len();
        let values = match &scaled.steering {
            None => &columns.values,
            Some(steering) => {
                let width = costs.len();
                for (steered, plain) in self
                    .steered
                    .chunks_mut(size)
                    .zip(columns.values.chunks(size))
                {
                    for first in steering.rows.iter().map(|row| row * width) {
                        steered[first..][..width].copy_from_slice(&plain[first..][..width]);
                    }
                    vectorised(
                        self.arch,
                        #[inline(always)]
                        || steering.apply(row.rest, steered, &mut self.changes),
                    );
                }
                &self.steered
            }
        };
        let penalty = |aim, buffer| Penalty::new(self.arch, scaled, columns, row.rest, aim, buffer);
        let aim = row.aim.map(|aim| penalty(aim, &mut self.aimed));
        let walls = row.walls.map(|windows| {
            let weights = &self.ones;
            penalty(WeightedWindows { windows, weights }, &mut self.walled)
        });
        for (turn, values) in (0..).zip(values.chunks(size)) {
            let out = if turn == 0 {
                &mut *costs
            } else {
                &mut self.turned
            };
            match &aim {
                Some(aim) => aim.write(values, out),
                None => out.fill(0.0),
            }
            if let Some(walls) = &walls {
                walls.write(values, &mut self.breaches);
                for (cost, breach) in out.iter_mut().zip(&self.breaches) {
                    *cost = if *breach > 0.0 { f32::INFINITY } else { *cost };
                }
            }
            if turn > 0 {
                for ((cost, best), new) in costs.iter_mut().zip(&mut *turns).zip(&self.turned) {
                    // Without a branch, this vectorises.
                    let is_better = *new < *cost;
                    *best = if is_better { turn } else { *best };
                    *cost = if is_better { *new } else { *cost };
                }
            }
        }
    }
}

/// One row's windows, made ready for the kernels.
struct Penalty<'a> {
    arch: Arch,
    scaled: &'a Scaled,
    rest: &'a [f32],
    windows: &'a RowWindows,
    knees: &'a [f32],
    norm_weights: &'a [f32],
}

impl<'a> Penalty<'a> {
    fn new(
        arch: Arch,
        scaled: &'a Scaled,
        columns: &Columns,
        rest: &'a [f32],
        aim: WeightedWindows<'a>,
        windows: &'a mut RowWindows,
    ) -> Self {
        windows.set(arch, aim.windows, aim.weights, rest, columns, scaled.skew());
        Self {
            arch,
            scaled,
            rest,
            windows,
            knees: &aim.windows.high[scaled.width..],
            norm_weights: &aim.weights[scaled.width..],
        }
    }

    fn write(&self, columns: &[f32], out: &mut [f32]) {
        let Self {
            scaled,
            rest,
            windows,
            ..
        } = *self;
        self.arch.dispatch(Penalties {
            windows,
            columns,
            skew: scaled.skew(),
            out,
        });
        for ((members, &knee), &weight) in
            scaled.norms.iter().zip(self.knees).zip(self.norm_weights)
        {
            self.arch.dispatch(NormPenalties {
                members,
                rest,
                columns,
                knee,
                weight,
                out,
            });
        }
    }
}
