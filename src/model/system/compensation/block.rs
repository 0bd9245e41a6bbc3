//! A *block* is some compensators that share a limit, and so must be set together.

use super::travel::Travel;
use crate::model::least_squares::add_times;
use crate::model::system::gauge::Gauge;

/// Scores that differ by less than this share are equal, so rounding never picks another shim.
pub const TIE: f64 = 1e-10;

/// A block as a problem of its own, with only its compensators and the limits that they reach.
#[derive(Clone, Debug)]
pub struct Subproblem {
    /// The places of its compensators, and of the components under the limits that they reach.
    pub compensators: Vec<usize>,
    pub rows: Vec<usize>,
    /// By place in those two lists.
    pub gauge: Gauge,
    pub effects: Vec<Vec<f64>>,
    pub travels: Vec<Travel>,
}

/// Some settings of a block, and the offsets that they leave.
#[derive(Clone, Debug)]
pub struct Adjusted {
    pub settings: Vec<f64>,
    pub offsets: Vec<f64>,
}

impl Subproblem {
    /// `effects` and `travels` are those of all compensators.
    pub fn new(
        compensators: Vec<usize>,
        whole: &Gauge,
        effects: &[Vec<f64>],
        travels: &[Travel],
    ) -> Self {
        let mut gauge = whole.part(|row| compensators.iter().any(|own| effects[*own][row] != 0.0));
        let rows = gauge.compact();
        let on_rows = |own: &usize| rows.iter().map(|row| effects[*own][*row]).collect();
        Self {
            effects: compensators.iter().map(on_rows).collect(),
            travels: compensators
                .iter()
                .map(|own| travels[*own].clone())
                .collect(),
            compensators,
            rows,
            gauge,
        }
    }

    pub fn allows(&self, point: &Adjusted) -> bool {
        let mut settings = self.travels.iter().zip(&point.settings);
        settings.all(|(travel, setting)| travel.allows(*setting))
    }

    pub fn set(&self, point: &mut Adjusted, compensator: usize, setting: f64) {
        let change = setting - point.settings[compensator];
        add_times(&mut point.offsets, change, &self.effects[compensator]);
        point.settings[compensator] = setting;
    }
}
