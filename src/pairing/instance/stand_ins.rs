//! Instances that are derived from another, for a part of the solving.

use super::Instance;
use super::vectors::Side;
use crate::model::LensAt;

impl Instance<'_> {
    /// A stand-in with the same limits and pinned sets, and other lenses.
    pub fn with_sides(
        &self,
        sides: Vec<Side>,
        set_count: usize,
        forbidden: Vec<[LensAt; 2]>,
    ) -> Self {
        Self {
            sides,
            set_count,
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
    pub fn without(&self, removed: &[LensAt]) -> Self {
        let kept = |position: usize| {
            (0..self.sides[position].len())
                .filter(move |lens| !removed.contains(&LensAt::new(position, *lens)))
        };
        let side = |(position, side): (usize, &Side)| {
            let width = side.steps * self.width;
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
        let moved = |at: LensAt| {
            let lens = kept(at.position).position(|other| other == at.lens)?;
            Some(LensAt { lens, ..at })
        };
        let forbidden = self
            .forbidden
            .iter()
            .filter_map(|[a, b]| Some([moved(*a)?, moved(*b)?]));
        let count = sides.iter().map(Side::len).fold(self.set_count, usize::min);
        Self {
            uncertainty: self.uncertainty,
            is_stand_in: self.is_stand_in,
            ..self.with_sides(sides, count, forbidden.collect())
        }
    }

    /// When every lens is used, the mean deviation adds the same to every sum of squares. This
    /// moves it into the base, which leaves costs that tell the pairs apart. `None` if that
    /// does not apply, or would gain nothing.
    pub fn centred(&self) -> Option<Self> {
        /// A mean under this share of the largest value does no harm.
        const NEGLIGIBLE: f64 = 0.05;
        if self.is_skewed
            || self.adjusting.is_some()
            || self.is_clocked()
            || !self.uses_every_lens()
        {
            return None;
        }
        let sets = self.set_count as f64;
        let mut means = vec![0.0; self.width];
        let mut sizes = vec![0.0_f64; self.width];
        for side in &self.sides {
            for vector in side.vectors.chunks(self.width) {
                for ((mean, size), value) in means.iter_mut().zip(&mut sizes).zip(vector) {
                    *mean += value / sets;
                    *size = size.max(value.abs());
                }
            }
        }
        let is_off_centre = |row: &usize| means[*row].abs() > NEGLIGIBLE * sizes[*row];
        let rows: Vec<_> = (0..self.width).filter(is_off_centre).collect();
        if rows.is_empty() {
            return None;
        }
        let mut centred = Self {
            is_stand_in: true,
            ..self.clone()
        };
        for row in rows {
            let mean = means[row];
            for vector in centred.sides[0].vectors.chunks_mut(self.width) {
                vector[row] -= mean;
            }
            centred.base.group_totals[self.group_of[row]] += sets * mean * mean;
        }
        Some(centred)
    }
}
