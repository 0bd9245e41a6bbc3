//! Proven bounds for any number of positions. Each relaxes the problem, and the tightest is
//! reported: what single components force (`components.rs`), what turning cannot change
//! (`sizes.rs`), and what is left if only two positions have to be matched (`completions.rs`).

mod completions;
mod components;
mod sizes;

use std::borrow::Cow;

use super::exact;
use crate::control::Meter;
use crate::model::Objective;
use crate::model::system::gauge::Norm;
use crate::pairing::instance::Instance;
use crate::pairing::pair_costs::Axes;
use completions::best_completions;
use components::{Forced, Spans};
use sizes::Sizes;

/// With compensators, even the quickest bound copies all the vectors. Once the time is up, that is
/// done for so many values at most.
const MOST_VALUES_TO_COPY: usize = 1 << 22;

/// A lower bound on the value, or for yield an upper bound.
pub fn bound(instance: &Instance, objective: Objective, meter: &mut Meter) -> f64 {
    let values: usize = instance.sides.iter().map(|side| side.vectors.len()).sum();
    if instance.adjusting.is_some() && values > MOST_VALUES_TO_COPY && !meter.tick() {
        return instance.trivial_bound(objective);
    }
    meter.quietly(|meter| {
        let linear = match instance.adjusting {
            None => Some(Cow::Borrowed(instance)),
            Some(_) if objective.goes_by_score() => Some(Cow::Owned(instance.relaxed())),
            Some(_) => instance.unmoved().map(Cow::Owned),
        };
        let sizes = Sizes::all(instance, objective);
        let known = match linear {
            Some(linear) => of_linear(&linear, &sizes, objective, meter),
            // Every component is moved, which leaves only what the pinned sets force.
            None => of_components(instance, &[], objective),
        };
        let listed = of_completions(instance, objective, meter);
        objective.tightest(known, listed)
    })
}

/// For an instance without compensators to set.
fn of_linear(instance: &Instance, sizes: &[Sizes], objective: Objective, meter: &mut Meter) -> f64 {
    let spans = Spans::new(instance);
    let bound = of_components(instance, &Forced::all(instance, &spans, meter), objective);
    if !instance.is_clocked() || !meter.tick() {
        return bound;
    }
    let of_sizes = of_sizes(instance, sizes, objective);
    let without_angles =
        sizes::without_angles(instance, &spans, sizes).and_then(|fixed| match fixed.sides.len() {
            2 => of_two_positions(&fixed, objective, meter),
            _ => of_completions(&fixed, objective, meter),
        });
    objective.tightest(bound, of_sizes.into_iter().chain(without_angles))
}

fn of_components(instance: &Instance, forced: &[Forced], objective: Objective) -> f64 {
    let base = &instance.base;
    match objective {
        Objective::Minimax => {
            // Some set has at least the mean of the squares, of a component or of an RMS limit.
            let of_member = |(row, weight): &(usize, f64)| {
                let most = instance.up[*row].max(instance.down[*row]);
                Some(forced.get(*row)?.squares * (weight / most).powi(2))
            };
            let of_norm = |norm: &Norm| norm.members.iter().filter_map(of_member).sum();
            let norms = instance.gauge.norms.iter().map(of_norm);
            let squares = forced
                .iter()
                .map(|own| own.squares)
                .chain(norms)
                .fold(0.0, f64::max);
            let sizes = forced.iter().map(|own| own.top.max(-own.bottom));
            sizes
                .fold(base.worst, f64::max)
                .max((squares / instance.set_count as f64).sqrt())
        }
        Objective::Balanced => {
            let top = forced
                .iter()
                .map(|own| own.top)
                .fold(base.highest, f64::max);
            let bottom = forced
                .iter()
                .map(|own| own.bottom)
                .fold(base.lowest, f64::min);
            (top - bottom).max(0.0)
        }
        Objective::Rms => instance.rms(forced.iter().map(|own| own.squares).sum()),
        Objective::Parametric => {
            let mut totals = base.group_totals.clone();
            for (own, group) in forced.iter().zip(&instance.group_of) {
                totals[*group] += own.squares;
            }
            totals.into_iter().fold(0.0, f64::max)
        }
        Objective::Yield => {
            let hopeful = |position: usize| {
                let fits = |lens: &usize| forced.iter().all(|own| own.hopeful[position][*lens]);
                (0..instance.sides[position].len()).filter(fits).count()
            };
            let most = (0..instance.sides.len())
                .map(hopeful)
                .fold(instance.set_count, usize::min);
            (base.in_spec + most) as f64
        }
    }
}

fn of_sizes(instance: &Instance, sizes: &[Sizes], objective: Objective) -> Option<f64> {
    let forced = sizes.iter().map(|sizes| sizes.forced(instance.set_count));
    match objective {
        Objective::Minimax => forced.map(|own| own.highest).reduce(f64::max),
        Objective::Rms => Some(instance.rms(forced.map(|own| own.squares).sum())),
        Objective::Parametric => forced.map(|own| own.squares).reduce(f64::max),
        Objective::Balanced | Objective::Yield => None,
    }
}

/// The exact solver's bound for a stand-in. Parametric stops after its weight search.
fn of_two_positions(instance: &Instance, objective: Objective, meter: &mut Meter) -> Option<f64> {
    let bound = match objective {
        Objective::Parametric => {
            let weighed = exact::weight_search(Axes::new(instance), meter).ok()?;
            weighed.best.bound
        }
        _ => exact::solve(instance, objective, meter).ok()?.bound,
    };
    Some(bound)
}

fn of_completions(instance: &Instance, objective: Objective, meter: &mut Meter) -> Option<f64> {
    let matched = best_completions(instance, objective, meter)?;
    let totals = &instance.base.group_totals;
    Some(match objective {
        Objective::Minimax | Objective::Balanced => matched,
        Objective::Rms => instance.rms(matched),
        Objective::Parametric => (matched + totals.iter().sum::<f64>()) / totals.len() as f64,
        Objective::Yield => instance.base.in_spec as f64 + matched,
    })
}
