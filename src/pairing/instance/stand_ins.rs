//! Instances that are derived from another, for a part of the solving.

use super::{Instance, Side};
use crate::pairing::rules::Place;

impl Instance<'_> {
    /// A stand-in with the same limits and pinned sets, and other lenses.
    pub fn with_sides(&self, sides: Vec<Side>, count: usize, forbidden: Vec<[Place; 2]>) -> Self {
        Self {
            sides,
            count,
            forbidden,
            up: self.up.clone(),
            down: self.down.clone(),
            group_of: self.group_of.clone(),
            base: self.base.clone(),
            pinned: Vec::new(),
            gauge: self.gauge.clone(),
            adjusting: self.adjusting.clone(),
            alarm: self.alarm.clone(),
            uncertainty: 0.0,
            is_stand_in: true,
            ..*self
        }
    }

    /// The same problem, for lists that have no score above `ceiling`.
    pub fn with_ceiling(&self, ceiling: f64) -> Self {
        Self {
            ceiling,
            ..self.clone()
        }
    }

    /// The same problem without some lenses, and with no more sets than the others can make.
    pub fn without(&self, removed: &[Place]) -> Self {
        let kept = |position: usize| {
            (0..self.sides[position].len())
                .filter(move |lens| !removed.contains(&(position, *lens)))
        };
        let side = |(position, side): (usize, &Side)| {
            let width = side.steps * self.components;
            let vectors: Vec<_> = kept(position)
                .map(|lens| &side.vectors[lens * width..][..width])
                .collect();
            Side {
                lenses: kept(position).map(|lens| side.lenses[lens]).collect(),
                required: kept(position).map(|lens| side.required[lens]).collect(),
                steps: side.steps,
                vectors: vectors.concat(),
            }
        };
        let sides: Vec<_> = self.sides.iter().enumerate().map(side).collect();
        let moved = |(position, lens): Place| {
            Some((position, kept(position).position(|other| other == lens)?))
        };
        let forbidden = self
            .forbidden
            .iter()
            .filter_map(|[a, b]| Some([moved(*a)?, moved(*b)?]));
        let count = sides.iter().map(Side::len).fold(self.count, usize::min);
        Self {
            uncertainty: self.uncertainty,
            is_stand_in: self.is_stand_in,
            ..self.with_sides(sides, count, forbidden.collect())
        }
    }

    /// When every lens is used, the mean deviation adds the same to every sum of squares. This moves it into the
    /// base, which leaves costs that tell the pairs apart.
    pub fn centred(&self) -> Option<Self> {
        if self.skewed
            || self.adjusting.is_some()
            || self.is_clocked()
            || !(0..self.sides.len()).all(|position| self.uses_all(position))
        {
            return None;
        }
        let (mut mean, mut size) = (vec![0.0; self.components], vec![0.0_f64; self.components]);
        for vector in self
            .sides
            .iter()
            .flat_map(|side| side.vectors.chunks(self.components))
        {
            for ((mean, size), value) in mean.iter_mut().zip(&mut size).zip(vector) {
                (*mean, *size) = (*mean + value / self.count as f64, size.max(value.abs()));
            }
        }
        let mut centred = None;
        for (component, mean) in mean
            .into_iter()
            .enumerate()
            .filter(|(component, mean)| mean.abs() > 0.05 * size[*component])
        {
            let centred = centred.get_or_insert_with(|| Self {
                is_stand_in: true,
                ..self.clone()
            });
            centred.sides[0]
                .vectors
                .iter_mut()
                .skip(component)
                .step_by(self.components)
                .for_each(|value| *value -= mean);
            centred.base.group_totals[self.group_of[component]] += self.count as f64 * mean * mean;
        }
        centred
    }
}
