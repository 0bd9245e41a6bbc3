//! The least-squares adjustment of compensators, weighted by the tolerances.
//!
//! It is linear, so the solvers apply it to each lens once instead of to every possible set.

use super::text::same_name;
use super::{Definition, Limit};
use crate::error::{Result, invalid};

#[derive(Clone, Debug)]
pub struct Compensation {
    scales: Vec<f64>,
    /// The QR factors of the scaled effects: orthonormal directions, and each effect's coordinates in them.
    directions: Vec<Vec<f64>>,
    coordinates: Vec<Vec<f64>>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Compensation {
    pub fn new(definition: &Definition, limits: &[Limit]) -> Result<Self> {
        let scales: Vec<_> = limits.iter().map(Limit::scale).collect();
        let (mut directions, mut coordinates) = (Vec::<Vec<f64>>::new(), Vec::new());
        for compensator in &definition.compensators {
            let mut effect = vec![0.0; limits.len()];
            for (name, amount) in compensator
                .effect
                .iter()
                .filter(|(name, _)| !definition.ignores(name))
            {
                let Some(at) = limits.iter().position(|limit| same_name(&limit.name, name)) else {
                    invalid!(
                        "compensator {} acts on {name}, which is not a component",
                        compensator.name
                    );
                };
                effect[at] = amount / scales[at];
            }
            let length = dot(&effect, &effect).sqrt();
            let mut along = vec![0.0; directions.len()];
            // Gram-Schmidt loses orthogonality on similar effects unless it is done twice.
            for (index, direction) in directions
                .iter()
                .enumerate()
                .cycle()
                .take(2 * directions.len())
            {
                let part = dot(direction, &effect);
                along[index] += part;
                effect
                    .iter_mut()
                    .zip(direction)
                    .for_each(|(e, d)| *e -= part * d);
            }
            let rest = dot(&effect, &effect).sqrt();
            if !rest.is_finite() || rest <= 1e-9 * length {
                invalid!(
                    "compensator {} adds no effect of its own, so its setting cannot be told",
                    compensator.name
                );
            }
            along.push(rest);
            directions.push(effect.iter().map(|e| e / rest).collect());
            coordinates.push(along);
        }
        Ok(Self {
            scales,
            directions,
            coordinates,
        })
    }

    pub fn apply(&self, off_target: &mut [f64]) -> Vec<f64> {
        let mut settings = Vec::with_capacity(self.directions.len());
        for direction in &self.directions {
            let part: f64 = direction
                .iter()
                .zip(&*off_target)
                .zip(&self.scales)
                .map(|((d, off), scale)| d * off / scale)
                .sum();
            off_target
                .iter_mut()
                .zip(direction)
                .zip(&self.scales)
                .for_each(|((off, d), scale)| *off -= part * d * scale);
            settings.push(-part);
        }
        for (index, along) in self.coordinates.iter().enumerate().rev() {
            settings[index] /= along[index];
            for earlier in 0..index {
                settings[earlier] -= along[earlier] * settings[index];
            }
        }
        settings
    }
}
