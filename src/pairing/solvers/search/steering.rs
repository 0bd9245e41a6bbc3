//! The search's quick guess at compensators that have a travel.
//!
//! Each least-squares setting moves to the nearest that is allowed, the least free first, and the
//! freer ones make up for it as far as they can. That is Babai's rounding.
//!
//! A *row* here is one entry of a set's summed vector: a component, or a compensator's setting.

use crate::model::system::compensation::{Fitted, Travel};
use crate::pairing::instance::Instance;

/// The roundings of all compensators that have a travel, in the order in which they are made.
pub struct Steering {
    roundings: Vec<Rounding>,
    /// The rows that may change, ascending.
    pub rows: Vec<usize>,
}

/// One compensator, in the units of its row.
struct Rounding {
    row: usize,
    min: f32,
    max: f32,
    /// Ascending; empty if it is set freely.
    values: Vec<f32>,
    consequence: Consequence,
}

/// What follows from rounding a setting.
enum Consequence {
    /// These rows move by so much for each unit that the setting does.
    Moves(Vec<(usize, f32)>),
    /// The setting stays, and beyond its travel its row holds `least + slope * excess`.
    Overruns { least: f32, slope: f32 },
}

impl Rounding {
    #[inline(always)]
    fn nearest(&self, setting: f32) -> f32 {
        let within = setting.max(self.min).min(self.max);
        let above = self.values.partition_point(|value| *value < within);
        match (
            self.values.get(above.wrapping_sub(1)),
            self.values.get(above),
        ) {
            (Some(lower), Some(upper)) if within - lower < upper - within => *lower,
            (_, Some(upper)) => *upper,
            _ => within,
        }
    }
}

impl Steering {
    /// The search's values are the instance's divided by `unit`. `None` if no compensator has a
    /// travel.
    pub fn new(instance: &Instance, unit: f64) -> Option<Self> {
        let adjusting = instance
            .adjusting
            .as_ref()
            .filter(|own| !own.rows.is_empty())?;
        let compensation = adjusting.compensation;
        // An endless travel gets ends that are merely far away.
        let narrow = |value: f64| value.clamp(-1e9, 1e9) as f32;
        let row_of = |compensator: usize| {
            let place = adjusting
                .rows
                .iter()
                .position(|row| row.compensator == compensator)?;
            Some((instance.components() + place, adjusting.rows[place].gain))
        };
        let mut roundings = Vec::new();
        let mut rows = Vec::new();
        for fitted in compensation.fitted.iter().rev() {
            let Some((row, gain)) = row_of(fitted.compensator) else {
                continue;
            };
            let consequence = if adjusting.has_overruns() {
                let slope = 1.0 / (gain * compensation.overrun_unit(fitted.compensator));
                Consequence::Overruns {
                    least: narrow(1.0 / unit),
                    slope: narrow(slope),
                }
            } else {
                let set_back = |(earlier, share): (&Fitted, &f64)| {
                    let (row, own_gain) = row_of(earlier.compensator)?;
                    Some((row, -share * own_gain))
                };
                let settings = compensation
                    .fitted
                    .iter()
                    .zip(&fitted.mix)
                    .filter_map(set_back);
                let moves = fitted
                    .own_effect
                    .iter()
                    .copied()
                    .enumerate()
                    .chain(settings);
                let moves = moves.map(|(row, effect)| (row, narrow(effect / gain)));
                let moves: Vec<_> = moves.filter(|(_, effect)| *effect != 0.0).collect();
                rows.extend(moves.iter().map(|(row, _)| *row));
                Consequence::Moves(moves)
            };
            let Travel { min, max, values } = &fitted.reach;
            let in_row = |setting: &f64| narrow(setting * gain / unit);
            rows.push(row);
            roundings.push(Rounding {
                row,
                min: in_row(min),
                max: in_row(max),
                values: values.iter().map(in_row).collect(),
                consequence,
            });
        }
        rows.sort_unstable();
        rows.dedup();
        Some(Self { roundings, rows })
    }

    /// Changes `columns` so that each, added to `rest`, gives the offsets and overruns of that set.
    /// They are laid out by row, then column. `changes` is scratch space, one for each column.
    #[inline(always)]
    pub fn apply(&self, rest: &[f32], columns: &mut [f32], changes: &mut [f32]) {
        let width = changes.len();
        for rounding in &self.roundings {
            let others = rest[rounding.row];
            let own = &mut columns[rounding.row * width..][..width];
            if rounding.values.is_empty() {
                for (change, value) in changes.iter_mut().zip(&*own) {
                    *change =
                        (others + value).max(rounding.min).min(rounding.max) - (others + value);
                }
            } else {
                for (change, value) in changes.iter_mut().zip(&*own) {
                    *change = rounding.nearest(others + value) - (others + value);
                }
            }
            match &rounding.consequence {
                Consequence::Overruns { least, slope } => {
                    for (value, change) in own.iter_mut().zip(&*changes) {
                        let overrun = if *change == 0.0 {
                            0.0
                        } else {
                            least + slope * change.abs()
                        };
                        *value = overrun - others;
                    }
                }
                Consequence::Moves(moves) => {
                    own.fill(-others);
                    for (row, effect) in moves {
                        for (value, change) in columns[row * width..].iter_mut().zip(&*changes) {
                            *value += effect * change;
                        }
                    }
                }
            }
        }
    }
}
