//! A bound from listing all sets, for cases that are small but too large to be proved.

use crate::assignment::{self, Demand, Matrix, Shortlists, bottleneck};
use crate::control::Meter;
use crate::model::{Objective, SPEC_LIMIT};
use crate::pairing::enumerate;
use crate::pairing::instance::Instance;

/// Matches two positions with each pair at its best completion by the others, if all sets can be listed in time.
pub fn best_completions(
    instance: &Instance,
    objective: Objective,
    meter: &mut Meter,
) -> Option<f64> {
    /// Setting compensators takes about as long as adding up so many components.
    const ADJUSTING: usize = 500;
    let sides = &instance.sides;
    let work_per_set = instance.components
        + if instance.seeks_least_score() {
            ADJUSTING
        } else {
            8
        };
    if !meter.tick()
        || enumerate::size(instance) * work_per_set as f64 > 4e8
        || sides.iter().any(|side| side.len() > 2000)
    {
        return None;
    }
    let mut links: Vec<_> = (1..sides.len())
        .map(|position| (position - 1, position))
        .collect();
    links.extend((sides.len() > 2).then_some((0, sides.len() - 1)));
    let mut least: Vec<_> = links
        .iter()
        .map(|(a, b)| vec![f64::INFINITY; sides[*a].len() * sides[*b].len()])
        .collect();
    let finished =
        enumerate::each_set(instance, objective, meter, &mut |set, score, deviations| {
            let widen =
                |(low, high): (f64, f64), (_, own): (usize, f64)| (low.min(own), high.max(own));
            let ends = || {
                instance
                    .counted(deviations)
                    .fold((f64::MAX, f64::MIN), widen)
            };
            let cost = match objective {
                Objective::Minimax | Objective::Yield => score,
                Objective::Balanced => ends().1 - ends().0,
                Objective::Rms | Objective::Parametric => deviations
                    .iter()
                    .map(|deviation| deviation * deviation)
                    .sum(),
            };
            for ((a, b), least) in links.iter().zip(&mut least) {
                let cell = &mut least[set[*a].lens * sides[*b].len() + set[*b].lens];
                *cell = cell.min(cost);
            }
        });
    let matched = links
        .iter()
        .zip(&least)
        .filter(|_| finished)
        .filter_map(|(&(a, b), least)| {
            let matrix = Matrix::from_fn(sides[a].len(), sides[b].len(), |row, column| {
                least[row * sides[b].len() + column]
            });
            let (demand, lists): (Demand, _) = (
                instance.demand(a, b, instance.count),
                Shortlists::build(&matrix, meter),
            );
            Some(match objective {
                Objective::Minimax | Objective::Balanced => {
                    bottleneck::solve(&matrix, &demand, &lists, 0.0, &[], meter)
                        .ok()?
                        .bound
                }
                Objective::Rms | Objective::Parametric => {
                    assignment::least_sum(&matrix, &demand, meter).ok()?.bound
                }
                Objective::Yield => {
                    bottleneck::most_pairs(&matrix, &lists, SPEC_LIMIT, &[], 0, meter).1 as f64
                }
            })
        });
    matched.reduce(if objective == Objective::Yield {
        f64::min
    } else {
        f64::max
    })
}
