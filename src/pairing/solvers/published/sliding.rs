//! Kamura and Nakamori's two algorithms for the balanced objective. Each reduces a pair to one
//! number, slides a window over those, and keeps the list of least spread that it meets.

use crate::assignment::Matrix;
use crate::assignment::balanced::windows::{self, InWindow};
use crate::control::Meter;
use crate::model::{Objective, Pick, Set};
use crate::pairing::instance::Instance;
use crate::pairing::pair_costs::Axes;

/// Algorithm 1: each lens stands for its largest component. The paper assumes that the components
/// have equal means, so they are centred first.
pub fn by_largest_component(axes: Axes, meter: &mut Meter) -> Vec<Set> {
    let [a, b] = [0, 1].map(|position| {
        let moments = moments(axes.instance, position);
        let largest = |vector: &[f64]| {
            let centred = vector
                .iter()
                .zip(&moments)
                .map(|(value, own)| value - own.mean);
            centred.fold(f64::MIN, f64::max)
        };
        vectors(axes.instance, position)
            .map(largest)
            .collect::<Vec<_>>()
    });
    let costs = Matrix::from_fn(a.len(), b.len(), |row, column| a[row] + b[column]);
    best_window(axes, &costs, InWindow::Any, meter)
}

/// Algorithm 2: squared sums of components that are brought to mean 0 and variance 1.
pub fn by_normalised_squares(axes: Axes, meter: &mut Meter) -> Vec<Set> {
    let [a, b] = [0, 1].map(|position| {
        let moments = moments(axes.instance, position);
        let normalised = |vector: &[f64]| -> Vec<f64> {
            let values = vector.iter().zip(&moments);
            values.map(|(value, own)| own.normalise(*value)).collect()
        };
        vectors(axes.instance, position)
            .map(normalised)
            .collect::<Vec<_>>()
    });
    let costs = Matrix::from_fn(a.len(), b.len(), |row, column| {
        let both = a[row].iter().zip(&b[column]);
        both.map(|(a, b)| (a + b).powi(2)).sum()
    });
    best_window(axes, &costs, InWindow::LeastTotal, meter)
}

fn vectors<'a>(instance: &'a Instance, position: usize) -> impl Iterator<Item = &'a [f64]> + Clone {
    (0..instance.set_count).map(move |lens| instance.vector(position, Pick::unturned(lens)))
}

/// Of one component in one batch.
struct Moments {
    mean: f64,
    standard_deviation: f64,
}

impl Moments {
    fn normalise(&self, value: f64) -> f64 {
        if self.standard_deviation > 0.0 {
            (value - self.mean) / self.standard_deviation
        } else {
            0.0
        }
    }
}

fn moments(instance: &Instance, position: usize) -> Vec<Moments> {
    let lenses = instance.set_count as f64;
    let of_component = |component: usize| {
        let values = vectors(instance, position).map(move |vector| vector[component]);
        let mean = values.clone().sum::<f64>() / lenses;
        let squares: f64 = values.map(|value| (value - mean).powi(2)).sum();
        Moments {
            mean,
            standard_deviation: (squares / lenses).sqrt(),
        }
    };
    (0..instance.width).map(of_component).collect()
}

fn best_window(axes: Axes, costs: &Matrix, wanted: InWindow, meter: &mut Meter) -> Vec<Set> {
    let mut best = Vec::new();
    let mut least = f64::INFINITY;
    windows::each(costs, wanted, meter, |pairs, meter| {
        let sets = axes.sets(pairs);
        let spread = axes.instance.value(Objective::Balanced, &sets);
        if spread < least {
            best = sets;
            least = spread;
            meter.improved(spread);
        }
    });
    best
}
