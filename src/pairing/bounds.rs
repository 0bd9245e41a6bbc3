//! Proven bounds for any number of positions. Each relaxes the problem; the best of them is reported.

use std::borrow::Cow;

use super::enumerate;
use super::instance::Instance;
use crate::assignment::{self, Demand, Matrix, Shortlists, bottleneck};
use crate::control::Meter;
use crate::model::gauge::Norm;
use crate::model::{Objective, SPEC_LIMIT};

/// A lower bound on the value, or for yield an upper bound.
pub fn bound(instance: &Instance, objective: Objective, meter: &mut Meter) -> f64 {
    let completed = meter.quietly(|meter| best_completions(instance, objective, meter));
    let linear = match instance.adjusting {
        None => Some(Cow::Borrowed(instance)),
        Some(_) if objective.goes_by_score() => Some(Cow::Owned(instance.relaxed())),
        Some(_) => instance.unmoved().map(Cow::Owned),
    };
    let instance = linear.as_deref().unwrap_or(instance);
    let components = linear.as_ref().map_or(0, |linear| linear.components);
    let ranges: Vec<_> = (0..components)
        .map(|component| Range::of(instance, component))
        .collect();
    let top = ranges
        .iter()
        .map(|range| range.top)
        .fold(instance.base.highest, f64::max);
    let bottom = ranges
        .iter()
        .map(|range| range.bottom)
        .fold(instance.base.lowest, f64::min);
    let squares: f64 = ranges.iter().map(|range| range.squares).sum();
    match objective {
        Objective::Minimax => {
            // Some set has at least the mean of the squares, of a component or of an RMS limit.
            let of_norm = |norm: &Norm| {
                let own = |(row, weight): &(usize, f64)| {
                    let most = instance.up[*row].max(instance.down[*row]);
                    ranges[*row].squares * (weight / most).powi(2)
                };
                norm.members.iter().map(own).sum()
            };
            let norms = instance.gauge.norms.iter().map(of_norm);
            let squares = ranges
                .iter()
                .map(|range| range.squares)
                .chain(norms)
                .fold(0.0, f64::max);
            let spread = (squares / instance.count as f64).sqrt();
            let forced = ranges.iter().map(|range| range.top.max(-range.bottom));
            forced
                .fold(instance.base.worst, f64::max)
                .max(spread)
                .max(completed.unwrap_or(0.0))
        }
        Objective::Balanced => (top - bottom).max(completed.unwrap_or(0.0)),
        Objective::Rms => instance.rms(squares.max(completed.unwrap_or(0.0))),
        Objective::Parametric => {
            let mut totals = instance.base.group_totals.clone();
            let mean =
                (completed.unwrap_or(0.0) + totals.iter().sum::<f64>()) / totals.len() as f64;
            ranges
                .iter()
                .zip(&instance.group_of)
                .for_each(|(range, group)| totals[*group] += range.squares);
            totals.into_iter().fold(mean, f64::max)
        }
        Objective::Yield => {
            let hopeful = |position: usize| {
                let fits = |lens: &usize| ranges.iter().all(|range| range.hopeful[position][*lens]);
                (0..instance.sides[position].len()).filter(fits).count()
            };
            let most = (0..instance.sides.len())
                .map(hopeful)
                .fold(instance.count, usize::min) as f64;
            instance.base.in_spec as f64 + completed.map_or(most, |matched| matched.min(most))
        }
    }
}

/// What one component forces, taken alone.
struct Range {
    /// Some deviation is at least `top`, and some at most `bottom`.
    top: f64,
    bottom: f64,
    /// The least total of its squared deviations.
    squares: f64,
    /// Whether each lens's kindest partners could bring the component into spec.
    hopeful: Vec<Vec<bool>>,
}

impl Range {
    fn of(instance: &Instance, component: usize) -> Self {
        let count = instance.count;
        let bend = |sum: f64| instance.deviation(component, sum);
        // Each lens's least and greatest value over its turns.
        let spans: Vec<Vec<(f64, f64)>> = (instance.sides.iter())
            .map(|side| {
                let lenses = side.vectors.chunks(side.steps * instance.components);
                let span = |turns: &[f64]| {
                    turns
                        .iter()
                        .skip(component)
                        .step_by(instance.components)
                        .fold((f64::MAX, f64::MIN), |(l, h), v| (l.min(*v), h.max(*v)))
                };
                lenses.map(span).collect()
            })
            .collect();
        let mean_of_least = |mut values: Vec<f64>| {
            values.select_nth_unstable_by(count - 1, f64::total_cmp);
            values[..count].iter().sum::<f64>() / count as f64
        };
        let least_mean: f64 = spans
            .iter()
            .map(|side| mean_of_least(side.iter().map(|span| span.0).collect()))
            .sum();
        let greatest_mean: f64 = spans
            .iter()
            .map(|side| -mean_of_least(side.iter().map(|span| -span.1).collect()))
            .sum();
        let (mut top, mut bottom) = (bend(least_mean), bend(greatest_mean));
        let mut squares = count as f64 * top.max(-bottom).max(0.0).powi(2);
        if !instance.skewed
            && (0..spans.len())
                .all(|p| instance.uses_all(p) && spans[p].iter().all(|span| span.0 == span.1))
        {
            // The other positions can cancel no more of one position's scatter than they have themselves.
            let scatter = |side: &Vec<(f64, f64)>| {
                let mean = side.iter().map(|span| span.0).sum::<f64>() / count as f64;
                side.iter()
                    .map(|span| (span.0 - mean).powi(2))
                    .sum::<f64>()
                    .sqrt()
            };
            let (widest, all) = spans
                .iter()
                .map(scatter)
                .fold((0.0_f64, 0.0), |(widest, all), own| {
                    (widest.max(own), all + own)
                });
            squares += (2.0 * widest - all).max(0.0).powi(2);
        }
        let ends: Vec<_> = spans
            .iter()
            .map(|side| {
                side.iter()
                    .fold((f64::MAX, f64::MIN), |(l, h), s| (l.min(s.0), h.max(s.1)))
            })
            .collect();
        let mut hopeful = Vec::new();
        for (position, side) in spans.iter().enumerate() {
            let others = ends
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != position);
            let (low, high) = others.fold((0.0, 0.0), |(low, high), (_, end)| {
                (low + end.0, high + end.1)
            });
            for (lens, span) in side.iter().enumerate() {
                if instance.uses_all(position) || instance.sides[position].required[lens] {
                    (top, bottom) = (top.max(bend(span.0 + low)), bottom.min(bend(span.1 + high)));
                }
            }
            hopeful.push(
                side.iter()
                    .map(|span| {
                        bend(span.0 + low).max(-bend(span.1 + high))
                            <= SPEC_LIMIT + instance.uncertainty
                    })
                    .collect(),
            );
        }
        Self {
            top,
            bottom,
            squares,
            hopeful,
        }
    }
}

/// Matches two positions with each pair at its best completion by the others, if all sets can be listed in time.
fn best_completions(instance: &Instance, objective: Objective, meter: &mut Meter) -> Option<f64> {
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
                    bottleneck::most_pairs(&matrix, &lists, SPEC_LIMIT, &[], meter).1 as f64
                }
            })
        });
    matched.reduce(if objective == Objective::Yield {
        f64::min
    } else {
        f64::max
    })
}
