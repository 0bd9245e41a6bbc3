//! The mix of some vectors that best cancels another: a set's compensators, or the terms of a fit.
//!
//! It is linear in what is cancelled, so the solvers find it once for each lens, not for every set.

/// An effect that the earlier ones explain but for this share has none of its own.
const DEPENDENT: f64 = 1e-9;

/// The QR factors of some effects.
#[derive(Clone, Debug, Default)]
pub struct LeastSquares {
    /// Orthonormal, one for each effect that was taken.
    directions: Vec<Vec<f64>>,
    /// Each of those effects' coordinates in the directions up to its own.
    coordinates: Vec<Vec<f64>>,
}

/// An effect as a mix of the ones before it, and something new.
pub struct Split {
    /// The settings of the earlier effects that come nearest to it.
    pub mix: Vec<f64>,
    /// What they cannot imitate; `None` if that is nothing.
    pub own: Option<Vec<f64>>,
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// `sum += times * vector`
pub fn add_times(sum: &mut [f64], times: f64, vector: &[f64]) {
    for (sum, value) in sum.iter_mut().zip(vector) {
        *sum += times * value;
    }
}

impl LeastSquares {
    /// Takes the effect in, unless it has nothing of its own.
    pub fn push(&mut self, effect: &[f64]) -> Split {
        let mut own = effect.to_vec();
        let mut along = self.project_out(&mut own);
        // Gram-Schmidt loses orthogonality on similar effects unless it is done twice.
        add_times(&mut along, 1.0, &self.project_out(&mut own));
        let mix = self.settings_for(along.clone());
        let own_length = length(&own);
        if !own_length.is_finite() || own_length <= DEPENDENT * length(effect) {
            return Split { mix, own: None };
        }
        along.push(own_length);
        self.directions
            .push(own.iter().map(|value| value / own_length).collect());
        self.coordinates.push(along);
        Split {
            mix,
            own: Some(own),
        }
    }

    /// Leaves the residual in `offsets`, and returns a setting for each effect that was taken.
    pub fn apply(&self, offsets: &mut [f64]) -> Vec<f64> {
        let mut along = self.project_out(offsets);
        along.iter_mut().for_each(|part| *part = -*part);
        self.settings_for(along)
    }

    /// For each effect: at most how far a change of the offsets by a length of 1 moves its setting.
    pub fn sensitivities(&self) -> Vec<f64> {
        let count = self.directions.len();
        let mut totals = vec![0.0; count];
        for direction in 0..count {
            let mut along = vec![0.0; count];
            along[direction] = 1.0;
            for (total, setting) in totals.iter_mut().zip(self.settings_for(along)) {
                *total += setting.abs();
            }
        }
        totals
    }

    /// Takes each direction out of `vector`, and returns how much of it there was.
    fn project_out(&self, vector: &mut [f64]) -> Vec<f64> {
        let take_out = |direction: &Vec<f64>| {
            let part = dot(direction, vector);
            add_times(vector, -part, direction);
            part
        };
        self.directions.iter().map(take_out).collect()
    }

    /// The settings that move so far along each direction.
    fn settings_for(&self, mut along: Vec<f64>) -> Vec<f64> {
        for (index, coordinates) in self.coordinates.iter().enumerate().rev() {
            along[index] /= coordinates[index];
            for earlier in 0..index {
                along[earlier] -= coordinates[earlier] * along[index];
            }
        }
        along
    }
}
