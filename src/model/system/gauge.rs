//! The score as a function of a set's offsets.
//!
//! An *offset* is a component's distance from its target, in units of its [`Limit::scale`]. Offsets
//! add up over lenses and settings, and the score is convex in them.

use super::limit::Limit;
use super::rms_limits::RmsLimit;

/// The limits of one component. An offset above or below zero, times its factor, is the deviation.
#[derive(Clone, Copy, Debug)]
pub struct Single {
    pub row: usize,
    pub up: f64,
    pub down: f64,
}

/// An RMS limit: the root sum of squares of its members' weighted offsets is the deviation.
#[derive(Clone, Debug)]
pub struct Norm {
    /// Each member's row and weight.
    pub members: Vec<(usize, f64)>,
}

/// All limits of a product. The score is the largest of their deviations.
#[derive(Clone, Debug, Default)]
pub struct Gauge {
    pub singles: Vec<Single>,
    pub norms: Vec<Norm>,
}

impl Single {
    #[inline]
    pub fn size(&self, offsets: &[f64]) -> f64 {
        let offset = offsets[self.row];
        (offset * self.up).max(-offset * self.down)
    }
}

impl Norm {
    #[inline]
    pub fn size(&self, offsets: &[f64]) -> f64 {
        let square = |(row, weight): &(usize, f64)| (offsets[*row] * weight).powi(2);
        self.members.iter().map(square).sum::<f64>().sqrt()
    }

    pub fn rows(&self) -> impl Iterator<Item = usize> + Clone {
        self.members.iter().map(|(row, _)| *row)
    }
}

impl Gauge {
    pub fn new(limits: &[Limit], rms_limits: &[RmsLimit]) -> Self {
        let single = |(row, limit): (usize, &Limit)| Single {
            row,
            up: limit.scale() / limit.own_room.above,
            down: limit.scale() / limit.own_room.below,
        };
        let member = |row: &usize| (*row, limits[*row].scale() / limits[*row].share_room().below);
        let norm = |group: &RmsLimit| Norm {
            members: group.members.iter().map(member).collect(),
        };
        let singles = limits.iter().enumerate().map(single);
        Self {
            singles: singles.filter(|own| own.up + own.down > 0.0).collect(),
            norms: rms_limits.iter().map(norm).collect(),
        }
    }

    #[inline]
    pub fn score(&self, offsets: &[f64]) -> f64 {
        let singles = self.singles.iter().map(|single| single.size(offsets));
        let norms = self.norms.iter().map(|norm| norm.size(offsets));
        let larger = |worst: f64, size: f64| if size > worst { size } else { worst };
        singles.chain(norms).fold(0.0, larger)
    }

    /// The limits on rows that `is_wanted`, and the RMS limits with such a member.
    pub fn part(&self, is_wanted: impl Fn(usize) -> bool) -> Self {
        let mut part = self.clone();
        part.singles.retain(|single| is_wanted(single.row));
        part.norms.retain(|norm| norm.rows().any(&is_wanted));
        part
    }

    /// The limits that [`Self::part`] leaves.
    pub fn rest(&self, is_wanted: impl Fn(usize) -> bool) -> Self {
        let mut rest = self.clone();
        rest.singles.retain(|single| !is_wanted(single.row));
        rest.norms.retain(|norm| !norm.rows().any(&is_wanted));
        rest
    }

    /// Numbers the rows that are looked at from 0, and returns their old numbers.
    pub fn compact(&mut self) -> Vec<usize> {
        let singles = self.singles.iter().map(|single| single.row);
        let mut rows: Vec<_> = singles
            .chain(self.norms.iter().flat_map(Norm::rows))
            .collect();
        rows.sort_unstable();
        rows.dedup();
        let place = |row: usize| rows.partition_point(|other| *other < row);
        for single in &mut self.singles {
            single.row = place(single.row);
        }
        for (row, _) in self.norms.iter_mut().flat_map(|norm| &mut norm.members) {
            *row = place(*row);
        }
        rows
    }
}
