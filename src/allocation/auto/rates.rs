//! What a unit of each agent's capacity is worth, were goods divisible.
//!
//! At any such *rates*, the capacities' worth plus each good's best *margin* (its value less the
//! worth of its load) bounds every allocation. The least such bound is that of linear programming.
//! It has one variable per agent and many kinks, which suits Shor's r-algorithm: steepest descent
//! in a space that is squeezed along the difference of successive gradients.

use crate::allocation::holder::Holder;
use crate::control::Meter;
use crate::model::least_squares::{dot, length};

/// The method takes time and room by the square of the number of agents.
const MOST_AGENTS: usize = 300;

/// Each step squeezes the space by this factor.
const SQUEEZE: f64 = 1.0 / 3.0;

/// The stride grows with each further stride along a line, and shrinks if one was enough.
const STRIDE_GROWTH: f64 = 1.1;
const STRIDE_SHRINKAGE: f64 = 0.9;
const MOST_STRIDES: usize = 200;

const MOST_STEPS_PER_AGENT: usize = 40;

/// It ends once a step moves the capacities' worth by less than this share.
const PRECISION: f64 = 1e-7;

/// Rates, with the bound that they give.
pub struct Rates {
    pub of_agents: Vec<f64>,
    /// Each good's best margin, or zero. As prices, these give a bound that is at least as good.
    pub margins: Vec<f64>,
    bound: f64,
}

impl Rates {
    /// The best found in time; `None` for too many agents.
    pub fn find(holders: &[Holder], goods: usize, meter: &mut Meter) -> Option<Self> {
        let agents = holders.len();
        if agents > MOST_AGENTS {
            return None;
        }
        let mut worths = vec![0.0; agents];
        let (mut best, mut gradient) = Self::at(holders, goods, &worths);
        let mut stride = best.bound / agents as f64;
        let mut space = Space::new(agents);
        for _ in 0..MOST_STEPS_PER_AGENT * agents {
            let Some(direction) = space.along(&gradient) else {
                break;
            };
            let before = gradient.clone();
            let mut strides = 0;
            let mut moved = 0.0;
            while strides < MOST_STRIDES && (strides == 0 || dot(&direction, &gradient) > 0.0) {
                if !meter.tick() {
                    return Some(best);
                }
                if strides > 0 {
                    stride *= STRIDE_GROWTH;
                }
                strides += 1;
                moved += stride * length(&direction);
                for (worth, part) in worths.iter_mut().zip(&direction) {
                    *worth -= stride * part;
                }
                let rates;
                (rates, gradient) = Self::at(holders, goods, &worths);
                if rates.bound < best.bound {
                    best = rates;
                }
            }
            if moved <= PRECISION * length(&worths) {
                break;
            }
            if strides == 1 {
                stride *= STRIDE_SHRINKAGE;
            }
            let change: Vec<_> = gradient
                .iter()
                .zip(before)
                .map(|(now, before)| now - before)
                .collect();
            space.squeeze(&change);
        }
        Some(best)
    }

    /// The rates at which whole capacities have these `worths`, and the bound's slope by those.
    fn at(holders: &[Holder], goods: usize, worths: &[f64]) -> (Self, Vec<f64>) {
        let rate = |(holder, worth): (&Holder, &f64)| {
            if holder.capacity > 0.0 {
                worth.max(0.0) / holder.capacity
            } else {
                0.0
            }
        };
        let of_agents: Vec<_> = holders.iter().zip(worths).map(rate).collect();
        let mut margins = vec![0.0; goods];
        let mut takers = vec![None; goods];
        for (agent, (holder, rate)) in holders.iter().zip(&of_agents).enumerate() {
            for &(good, offer) in &holder.offers {
                let margin = offer.value - rate * offer.load;
                if margin > margins[good] {
                    margins[good] = margin;
                    takers[good] = Some((agent, offer.load));
                }
            }
        }
        let mut gradient = vec![1.0; holders.len()];
        for (agent, load) in takers.into_iter().flatten().filter(|(_, load)| *load > 0.0) {
            gradient[agent] -= load / holders[agent].capacity;
        }
        // A worth below zero counts as zero, and is pushed back.
        for (slope, _) in gradient
            .iter_mut()
            .zip(worths)
            .filter(|(_, worth)| **worth < 0.0)
        {
            *slope = slope.min(-1.0);
        }
        let bound =
            worths.iter().map(|worth| worth.max(0.0)).sum::<f64>() + margins.iter().sum::<f64>();
        (
            Self {
                of_agents,
                margins,
                bound,
            },
            gradient,
        )
    }
}

/// The matrix from the squeezed space to the worths, by row.
struct Space(Vec<Vec<f64>>);

impl Space {
    fn new(size: usize) -> Self {
        let row = |row: usize| (0..size).map(|column| f64::from(row == column)).collect();
        Self((0..size).map(row).collect())
    }

    /// A gradient as the squeezed space sees it, at length one. `None` if it has none there.
    fn unit(&self, gradient: &[f64]) -> Option<Vec<f64>> {
        let mut seen = vec![0.0; gradient.len()];
        for (row, slope) in self.0.iter().zip(gradient) {
            for (seen, entry) in seen.iter_mut().zip(row) {
                *seen += entry * slope;
            }
        }
        let length = Some(length(&seen)).filter(|length| length.is_normal())?;
        Some(seen.into_iter().map(|part| part / length).collect())
    }

    /// The direction of steepest ascent.
    fn along(&self, gradient: &[f64]) -> Option<Vec<f64>> {
        let unit = self.unit(gradient)?;
        Some(self.0.iter().map(|row| dot(row, &unit)).collect())
    }

    fn squeeze(&mut self, change: &[f64]) {
        let Some(unit) = self.unit(change) else {
            return;
        };
        for row in &mut self.0 {
            let shift = (SQUEEZE - 1.0) * dot(row, &unit);
            for (entry, part) in row.iter_mut().zip(&unit) {
                *entry += shift * part;
            }
        }
    }
}
