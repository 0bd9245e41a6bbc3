//! Linear stand-ins for an instance whose compensators have travels or are set for the least score.

use super::Instance;
use super::vectors::Side;
use crate::model::Gauge;
use crate::model::definition::Format;
use crate::model::least_squares::{LeastSquares, dot};

/// Limited components that compensators move, with what no setting can take out of them.
struct Projection {
    rows: Vec<usize>,
    /// From an offset to what is projected, and from what is left to the new offset.
    weights: Vec<f64>,
    gains: Vec<f64>,
    least_squares: LeastSquares,
}

impl Projection {
    fn new(members: impl Iterator<Item = (usize, f64)>, effects: &[Vec<f64>]) -> Self {
        let (rows, weights): (Vec<_>, Vec<_>) = members.unzip();
        let mut least_squares = LeastSquares::default();
        for effect in effects {
            let weighted: Vec<_> = rows
                .iter()
                .zip(&weights)
                .map(|(row, weight)| effect[*row] * weight)
                .collect();
            least_squares.push(&weighted);
        }
        let gains = vec![1.0; rows.len()];
        Self {
            rows,
            weights,
            gains,
            least_squares,
        }
    }

    /// What is left of one component is a mix of all of them, and so at most the largest times the
    /// mix's total size. Divided by that, it is a bound on the largest.
    fn bounding_the_largest(mut self) -> Self {
        /// With less than this left of a component, what is left is mostly rounding.
        const LEAST_LEFT: f64 = 1e-3;
        for place in 0..self.rows.len() {
            let mut mix = vec![0.0; self.rows.len()];
            mix[place] = 1.0;
            self.least_squares.apply(&mut mix);
            let size: f64 = mix.iter().map(|share| share.abs()).sum();
            self.gains[place] = if dot(&mix, &mix).sqrt() < LEAST_LEFT {
                0.0
            } else {
                1.0 / size
            };
        }
        self
    }

    fn apply(&self, from: &[f64], to: &mut [f64]) {
        let weighted = self.rows.iter().zip(&self.weights);
        let mut left: Vec<_> = weighted.map(|(row, weight)| from[*row] * weight).collect();
        self.least_squares.apply(&mut left);
        for ((row, left), gain) in self.rows.iter().zip(left).zip(&self.gains) {
            to[*row] = left * gain;
        }
    }
}

impl Instance<'_> {
    /// The instance with every compensator set by least squares, whatever its travel.
    pub fn by_least_squares(&self) -> Self {
        let components = self.components();
        let side = |side: &Side| {
            let mut vectors = Vec::with_capacity(side.vectors.len());
            for vector in side.vectors.chunks(self.width) {
                vectors.extend_from_slice(&vector[..components]);
            }
            side.with_vectors(side.steps, vectors)
        };
        let mut linear = self.with_sides(
            self.sides.iter().map(side).collect(),
            self.set_count,
            self.forbidden.clone(),
        );
        linear.width = components;
        linear.up.truncate(components);
        linear.down.truncate(components);
        linear.group_of.truncate(components);
        linear.gauge = self.problem.system.gauge.clone();
        linear.adjusting = None;
        linear
    }

    /// A linear instance in which no set has a higher score than here.
    ///
    /// In product format 1 the deviations are the same, but for overruns. In format 2 they are not
    /// bounds one by one, except for the components that no compensator moves.
    pub fn relaxed(&self) -> Self {
        let mut relaxed = self.by_least_squares();
        relaxed.uncertainty = self.uncertainty;
        let compensation = &self.problem.system.compensation;
        if compensation.format == Format::One {
            return relaxed;
        }
        let effects = &compensation.effects;
        let is_moved = |row: usize| effects.iter().any(|effect| effect[row] != 0.0);
        let moved = relaxed.gauge.part(is_moved);
        let of_norms = moved
            .norms
            .iter()
            .map(|norm| Projection::new(norm.members.iter().copied(), effects));
        let mut projections: Vec<_> = of_norms.collect();
        let is_member = |row: usize| {
            projections
                .iter()
                .any(|own| own.rows.binary_search(&row).is_ok())
        };
        let singles = moved.singles.iter().filter(|single| !is_member(single.row));
        let on_looser_side = singles.map(|single| (single.row, single.up.min(single.down)));
        projections.push(Projection::new(on_looser_side, effects).bounding_the_largest());

        for side in &mut relaxed.sides {
            for vector in side.vectors.chunks_mut(self.components()) {
                let whole = vector.to_vec();
                for projection in &projections {
                    projection.apply(&whole, vector);
                }
            }
        }
        let mut is_projected = vec![false; self.components()];
        for &row in projections.iter().flat_map(|projection| &projection.rows) {
            is_projected[row] = true;
            relaxed.up[row] = 1.0;
            relaxed.down[row] = 1.0;
        }
        without_factors(&mut relaxed.gauge, &is_projected);
        relaxed
    }

    /// The relaxed instance for sums of squares and spreads: moved components are gone, if any is
    /// left.
    pub fn unmoved(&self) -> Option<Self> {
        let mut unmoved = self.by_least_squares();
        let compensation = &self.problem.system.compensation;
        if compensation.format == Format::One {
            return Some(unmoved);
        }
        let is_kept = |row: &usize| {
            compensation
                .effects
                .iter()
                .all(|effect| effect[*row] == 0.0)
        };
        let kept: Vec<_> = (0..self.components()).filter(is_kept).collect();
        let of_kept = |values: &[f64]| kept.iter().map(|row| values[*row]).collect::<Vec<_>>();
        for side in &mut unmoved.sides {
            side.vectors = side
                .vectors
                .chunks(self.components())
                .flat_map(of_kept)
                .collect();
        }
        unmoved.width = kept.len();
        unmoved.up = of_kept(&self.up);
        unmoved.down = of_kept(&self.down);
        unmoved.group_of = kept.iter().map(|row| self.group_of[*row]).collect();
        unmoved.gauge = Gauge::default();
        (!kept.is_empty()).then_some(unmoved)
    }
}

/// The projected rows have had their factors and weights already.
fn without_factors(gauge: &mut Gauge, is_projected: &[bool]) {
    for single in gauge
        .singles
        .iter_mut()
        .filter(|single| is_projected[single.row])
    {
        single.up = 1.0;
        single.down = 1.0;
    }
    for (row, weight) in gauge.norms.iter_mut().flat_map(|norm| &mut norm.members) {
        if is_projected[*row] {
            *weight = 1.0;
        }
    }
}
