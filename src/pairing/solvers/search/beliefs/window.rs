//! The window that the sums aim for, and how hard it *pulls* on a sum that is normal.

use std::ops::RangeInclusive;

use crate::model::Objective;
use crate::pairing::instance::Instance;
use crate::pairing::solvers::search::task::SearchTask;

/// In standard deviations. A sum that is so far inside its window feels no pull, and one that is
/// further outside feels no more. An edge that is further behind it counts for nothing.
const FAR_INSIDE: f32 = 4.0;
const FAR_OUTSIDE: f32 = -6.0;
const FAR_BEHIND: f32 = -7.0;

/// The density of the standard normal distribution at zero.
const PEAK_DENSITY: f32 = 0.398_942_3;

/// Keeps variances and chances from zero.
const TINY: f32 = 1e-12;

/// A normal distribution.
#[derive(Clone, Copy, Default)]
pub struct Normal {
    pub mean: f32,
    pub variance: f32,
}

/// One component's window, counted from its mean sum.
pub struct SoftWindow {
    low: f32,
    high: f32,
    /// A variance that keeps the edges soft.
    blur: f32,
}

/// How the log chance of ending inside the window changes with a sum's mean.
#[derive(Default)]
pub struct Pull {
    pub slope: f32,
    /// Counted positive.
    pub curvature: f32,
}

impl SoftWindow {
    /// For each component, given its `sums` over all lists.
    pub fn all(task: &SearchTask, sums: &[Normal]) -> Vec<Self> {
        let (low, high) = deviations_to_aim_for(task, sums).into_inner();
        let window = |(row, sum): (usize, &Normal)| Self {
            low: task.scaled.sum_for(row, low) - sum.mean,
            high: task.scaled.sum_for(row, high) - sum.mean,
            blur: task.tuning.blur * sum.variance + TINY,
        };
        sums.iter().enumerate().map(window).collect()
    }

    pub fn pull(&self, sum: Normal) -> Pull {
        let scatter = (sum.variance + self.blur).sqrt();
        let low = (self.low - sum.mean) / scatter;
        let high = (self.high - sum.mean) / scatter;
        // Mirrored if need be, so that the nearer edge is the upper one, where the tail is
        // accurate.
        let (near, far, sign) = if high < -low {
            (high, low, 1.0)
        } else {
            (-low, -high, -1.0)
        };
        if near > FAR_INSIDE {
            return Pull::default();
        }
        let near = near.max(FAR_OUTSIDE);
        let near_density = normal_density(near);
        let near_chance = normal_below(near);
        let (far_density, far_chance) = if far < FAR_BEHIND {
            (0.0, 0.0)
        } else {
            (normal_density(far), normal_below(far))
        };
        let chance = (near_chance - far_chance).max(TINY);
        let slope = (far_density - near_density) / chance;
        let curvature = slope * slope + (near * near_density - far * far_density) / chance;
        Pull {
            slope: sign * slope / scatter,
            curvature: curvature.clamp(0.0, 1.0) / (scatter * scatter),
        }
    }
}

/// The least and the greatest deviation of the window.
///
/// A narrower window keeps a smaller share of all lists. Where less than one list is left, there is
/// no solution, and the messages diverge well before that.
fn deviations_to_aim_for(task: &SearchTask, sums: &[Normal]) -> RangeInclusive<f32> {
    const HALVINGS: usize = 24;
    /// No window is wider than so many standard deviations beyond the means.
    const WIDEST: f32 = 6.0;
    let means = sums.iter().enumerate();
    let means = means.map(|(row, sum)| task.scaled.deviation(row, sum.mean));
    let lowest = means.clone().fold(f32::MAX, f32::min);
    let highest = means.fold(f32::MIN, f32::max);
    let variance = sums.iter().map(|sum| sum.variance).fold(0.0, f32::max);
    let bound = (task.bound / task.scaled.unit) as f32;

    // `narrow` and `wide` are half-widths, between which the right one is sought.
    let (middle, mut narrow) = match task.objective {
        Objective::Balanced => (lowest.midpoint(highest), bound / 2.0),
        _ => (0.0, bound),
    };
    let to_the_means = (highest - middle).max(middle - lowest);
    let mut wide = narrow.max(to_the_means + WIDEST * variance.sqrt());
    let affordable = task.tuning.ambition * log_lists(task.instance);
    for _ in 0..HALVINGS {
        let tried = narrow.midpoint(wide);
        if -log_share_inside(task, sums, middle - tried, middle + tried) > affordable {
            narrow = tried;
        } else {
            wide = tried;
        }
    }
    middle - wide..=middle + wide
}

/// The logarithm of the number of lists.
fn log_lists(instance: &Instance) -> f32 {
    let log_orders = |lenses: usize| {
        let choices = (1..=lenses).rev().take(instance.set_count);
        choices.map(|left| (left as f32).ln()).sum::<f32>()
    };
    let sides = instance.sides.iter();
    sides.map(|side| log_orders(side.len())).sum::<f32>() - log_orders(instance.set_count)
}

/// The logarithm of the share of lists whose deviations all lie from `low` to `high`.
fn log_share_inside(task: &SearchTask, sums: &[Normal], low: f32, high: f32) -> f32 {
    let of_row = |(row, sum): (usize, &Normal)| {
        let scatter = (sum.variance + TINY * TINY).sqrt();
        let under = |edge: f32| normal_below((task.scaled.sum_for(row, edge) - sum.mean) / scatter);
        (under(high) - under(low)).max(f32::MIN_POSITIVE).ln()
    };
    task.instance.set_count as f32 * sums.iter().enumerate().map(of_row).sum::<f32>()
}

fn normal_density(at: f32) -> f32 {
    PEAK_DENSITY * (-0.5 * at * at).exp()
}

/// The chance that a standard normal value is below `at`.
fn normal_below(at: f32) -> f32 {
    0.5 * libm::erfcf(-at * std::f32::consts::FRAC_1_SQRT_2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pull_is_the_slope_and_curvature_of_the_log_chance() {
        const STEP: f32 = 0.05;
        let window = SoftWindow {
            low: -1.0,
            high: 3.0,
            blur: 1.0,
        };
        let log_chance =
            |mean: f32| (normal_below((3.0 - mean) / 2.0) - normal_below((-1.0 - mean) / 2.0)).ln();
        for mean in [-4.0, -1.0, 1.0, 2.5, 6.0] {
            let pull = window.pull(Normal {
                mean,
                variance: 3.0,
            });
            let [before, at, after] = [mean - STEP, mean, mean + STEP].map(log_chance);
            assert!((pull.slope - (after - before) / (2.0 * STEP)).abs() < 1e-3);
            assert!((pull.curvature - (2.0 * at - before - after) / (STEP * STEP)).abs() < 1e-2);
        }
    }
}
