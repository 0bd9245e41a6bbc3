//! The methods of the literature, each within the range that its paper gives it.

mod sliding;
mod sweep;

use super::found::Found;
use super::refusals::too_few_allowed;
use super::{bounds, exact};
use crate::assignment::minimax::sum_first;
use crate::assignment::vector::weights;
use crate::control::Meter;
use crate::error::{Result, refuse};
use crate::model::{Method, Objective};
use crate::pairing::instance::Instance;
use crate::pairing::options::Options;
use crate::pairing::pair_costs::{Axes, GroupSquares, Measure, PairCosts};

/// The window methods hold all pairs in memory.
const MOST_FOR_WINDOWS: usize = 3_000;

/// Says what the method needs, if this run lacks it.
pub fn check(instance: &Instance, method: Method, objective: Objective) -> Result<()> {
    // Kamura and Nakamori's three methods go by the lenses' own vectors, and not by pairs' costs.
    let by_vectors = matches!(
        method,
        Method::Sweep | Method::LargestComponent | Method::Normalised
    );
    let need = if !method.objectives().contains(&objective) {
        let words: Vec<_> = method.objectives().iter().map(|own| own.word()).collect();
        format!("the objective {}", words.join(" or "))
    } else if instance.sides.len() != 2 {
        format!("exactly two positions, not {}", instance.sides.len())
    } else if method != Method::SumFirst && instance.is_clocked() {
        "lenses that are not turned".into()
    } else if by_vectors && instance.adjusting.is_some() {
        "compensators that are set by least squares, without a travel".into()
    } else if by_vectors && objective == Objective::Minimax && !instance.is_plain() {
        "limits on single components, not on an RMS".into()
    } else if by_vectors && !instance.uses_every_lens() {
        "two batches of equal size, with every lens used".into()
    } else if by_vectors && !instance.forbidden.is_empty() {
        "every pair to be allowed".into()
    } else if method == Method::Sweep && instance.width > 2 {
        format!("one or two components, not {}", instance.width)
    } else if by_vectors && method != Method::Sweep && instance.set_count > MOST_FOR_WINDOWS {
        format!("at most {MOST_FOR_WINDOWS} lenses per position")
    } else {
        return Ok(());
    };
    refuse!("the method {method} needs {need}")
}

/// The method must have passed [`check`].
pub fn solve(instance: &Instance, options: &Options, meter: &mut Meter) -> Result<Found> {
    let axes = Axes::new(instance);
    let objective = options.objective;
    // Only the bounds that cost next to nothing, so that the time is the method's own.
    let simple_bound = || bounds::bound(instance, objective, &mut Meter::steps(0));
    let unproved = |sets| Found::bounded(sets, simple_bound());
    Ok(match options.method {
        Method::Sweep => {
            unproved(sweep::solve(instance, objective, meter)).proved_if(instance.width == 1)
        }
        Method::LargestComponent => unproved(sliding::by_largest_component(axes, meter)),
        Method::Normalised => unproved(sliding::by_normalised_squares(axes, meter)),
        Method::WeightSearch => by_weights(axes, meter)?,
        Method::SumFirst | Method::Auto => {
            let found = by_sum_first(axes, meter)?;
            Found {
                bound: found.bound.max(simple_bound()),
                ..found
            }
        }
    })
}

fn by_weights(axes: Axes, meter: &mut Meter) -> Result<Found> {
    let weighed = weights::search(&GroupSquares(axes), &axes.demand(), None, meter)
        .map_err(too_few_allowed(axes))?;
    Ok(Found {
        weight_trials: weighed.curve(),
        ..Found::of_assignment(axes.sets(&weighed.best.pairs), &weighed.best)
    })
}

fn by_sum_first(axes: Axes, meter: &mut Meter) -> Result<Found> {
    let scores = PairCosts::prepared(axes, Measure::Score, meter);
    let marks = exact::marks(axes.instance);
    let found =
        sum_first::solve(&scores, &axes.demand(), marks, meter).map_err(too_few_allowed(axes))?;
    Ok(Found::of_assignment(
        scores.costs.sets(&found.pairs),
        &found,
    ))
}
