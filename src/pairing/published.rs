//! The methods of the literature, each within the range that its paper gives it.

use super::instance::Instance;
use super::pair_costs::{Axes, Measure};
use super::{Found, Options, bounds, sweep, two};
use crate::assignment::{Matrix, sum_first, windows};
use crate::control::Meter;
use crate::error::{Result, refuse};
use crate::model::{Method, Objective, Pick, SPEC_LIMIT};

/// The window methods hold all pairs in memory.
const MOST_FOR_WINDOWS: usize = 3_000;

impl Method {
    pub fn objectives(self) -> &'static [Objective] {
        match self {
            Self::Auto => Objective::ALL,
            Self::Sweep => &[Objective::Minimax, Objective::Balanced],
            Self::LargestComponent | Self::Normalised => &[Objective::Balanced],
            Self::WeightSearch => &[Objective::Parametric],
            Self::SumFirst => &[Objective::Minimax],
        }
    }
}

/// Says what the method needs, if this run lacks it.
pub fn check(instance: &Instance, method: Method, objective: Objective) -> Result<()> {
    let sorts = matches!(
        method,
        Method::Sweep | Method::LargestComponent | Method::Normalised
    );
    let need = if !method.objectives().contains(&objective) {
        format!(
            "the objective {}",
            method
                .objectives()
                .iter()
                .map(|own| own.word())
                .collect::<Vec<_>>()
                .join(" or ")
        )
    } else if instance.sides.len() != 2 {
        format!("exactly two positions, not {}", instance.sides.len())
    } else if method != Method::SumFirst && instance.is_clocked() {
        "lenses that are not turned".into()
    } else if sorts && instance.adjusting.is_some() {
        "compensators that are set by least squares, without a travel".into()
    } else if sorts && objective == Objective::Minimax && !instance.is_plain() {
        "limits on single components, not on an RMS".into()
    } else if sorts && !(instance.uses_all(0) && instance.uses_all(1)) {
        "two batches of equal size, with every lens used".into()
    } else if sorts && !instance.forbidden.is_empty() {
        "every pair to be allowed".into()
    } else if method == Method::Sweep && instance.components > 2 {
        format!("one or two components, not {}", instance.components)
    } else if sorts && method != Method::Sweep && instance.count > MOST_FOR_WINDOWS {
        format!("at most {MOST_FOR_WINDOWS} lenses per position")
    } else {
        return Ok(());
    };
    refuse!("the method {method} needs {need}")
}

pub fn solve(instance: &Instance, options: &Options, meter: &mut Meter) -> Result<Found> {
    let (axes, objective) = (Axes::new(instance), options.objective);
    // Only the bounds that cost next to nothing, so that the time is the method's own.
    let simple_bound = || bounds::bound(instance, objective, &mut Meter::steps(0));
    Ok(match options.method {
        Method::Sweep => Found::new(
            sweep::solve(instance, objective, meter),
            simple_bound(),
            instance.components == 1,
        ),
        Method::LargestComponent => Found::new(
            best_window(axes, &largest_components(instance), false, meter),
            simple_bound(),
            false,
        ),
        Method::Normalised => Found::new(
            best_window(axes, &normalised_squares(instance), true, meter),
            simple_bound(),
            false,
        ),
        Method::WeightSearch => {
            let (best, trials) = two::weight_search(axes, true, meter)?;
            let weight_trials = trials
                .iter()
                .map(|trial| (trial.weights.clone(), trial.bound()))
                .collect();
            Found {
                weight_trials,
                ..Found::new(axes.sets(&best.pairs), best.bound, best.is_proved())
            }
        }
        Method::SumFirst | Method::Auto => {
            let costs = axes.costs(Measure::Score, meter);
            let found = sum_first::solve(
                &costs,
                &axes.demand(),
                instance.base.worst,
                SPEC_LIMIT,
                meter,
            )
            .map_err(|s| super::refusals::conflict(axes, &s, "allowed"))?;
            Found::new(
                costs.costs.sets(&found.pairs),
                found.bound.max(simple_bound()),
                found.is_proved(),
            )
        }
    })
}

fn vectors<'a>(instance: &'a Instance, position: usize) -> impl Iterator<Item = &'a [f64]> + Clone {
    (0..instance.count).map(move |lens| instance.vector(position, Pick { lens, turn: 0 }))
}

/// Algorithm 1: each lens stands for its largest component. The paper assumes that the components have equal means.
fn largest_components(instance: &Instance) -> Matrix {
    let [a, b] = [0, 1].map(|position| {
        let means = moments(instance, position);
        let largest = |vector: &[f64]| {
            vector
                .iter()
                .zip(&means)
                .map(|(value, (mean, _))| value - mean)
                .fold(f64::MIN, f64::max)
        };
        vectors(instance, position).map(largest).collect::<Vec<_>>()
    });
    Matrix::from_fn(a.len(), b.len(), |row, column| a[row] + b[column])
}

/// Each component's mean and standard deviation in one batch.
fn moments(instance: &Instance, position: usize) -> Vec<(f64, f64)> {
    let of = |component: usize| {
        let values = vectors(instance, position).map(move |vector| vector[component]);
        let mean = values.clone().sum::<f64>() / instance.count as f64;
        (
            mean,
            (values.map(|value| (value - mean).powi(2)).sum::<f64>() / instance.count as f64)
                .sqrt(),
        )
    };
    (0..instance.components).map(of).collect()
}

/// Algorithm 2: squared sums of components brought to mean 0 and variance 1.
fn normalised_squares(instance: &Instance) -> Matrix {
    let [a, b] = [0, 1].map(|position| {
        let moments = moments(instance, position);
        let normal = |(value, (mean, spread)): (&f64, &(f64, f64))| {
            if *spread > 0.0 {
                (value - mean) / spread
            } else {
                0.0
            }
        };
        vectors(instance, position)
            .map(|vector| vector.iter().zip(&moments).map(normal).collect())
            .collect::<Vec<Vec<_>>>()
    });
    Matrix::from_fn(a.len(), b.len(), |row, column| {
        a[row]
            .iter()
            .zip(&b[column])
            .map(|(a, b)| (a + b).powi(2))
            .sum()
    })
}

fn best_window(
    axes: Axes,
    costs: &Matrix,
    cheapest: bool,
    meter: &mut Meter,
) -> Vec<crate::model::Set> {
    let (mut best, mut least) = (Vec::new(), f64::INFINITY);
    windows::each(costs, cheapest, meter, |pairs, meter| {
        let sets = axes.sets(pairs);
        let spread = axes.instance.value(Objective::Balanced, &sets);
        if spread < least {
            (best, least) = (sets, spread);
            meter.improved(spread);
        }
    });
    best
}
