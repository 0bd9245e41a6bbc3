//! Parametric's groups as the criteria of a vector-cost assignment.

use pulp::Arch;

use super::axes::Axes;
use super::costs::PairCosts;
use super::measure::Measure;
use crate::assignment::vector::Criteria;
use crate::assignment::{Costs, Pair};
use crate::model::Pick;

/// Each group's squared deviations, for lenses that are not turned.
pub struct GroupSquares<'a>(pub Axes<'a>);

impl Criteria for GroupSquares<'_> {
    fn count(&self) -> usize {
        self.0.instance.base.group_totals.len()
    }

    fn add(&self, pair: Pair, totals: &mut [f64]) {
        let instance = self.0.instance;
        let [row, column] = [pair.row, pair.column].map(Pick::unturned);
        if instance.adjusting.is_some() {
            instance.alarm.check();
            let deviations = instance.deviations(&self.0.set(row, column));
            for (deviation, group) in deviations.iter().zip(&instance.group_of) {
                totals[*group] += deviation * deviation;
            }
            return;
        }
        let a = instance.vector(self.0.rows, row);
        let b = instance.vector(self.0.columns, column);
        for (component, group) in instance.group_of.iter().enumerate() {
            totals[*group] += instance
                .deviation(component, a[component] + b[component])
                .powi(2);
        }
    }

    fn weighted(&self, weights: &[f64]) -> Box<dyn Costs + '_> {
        let groups = self.0.instance.group_of.iter();
        let measure = Measure::Squares(groups.map(|group| weights[*group]).collect());
        Box::new(PairCosts::new(self.0, measure, Arch::new()))
    }

    fn base(&self) -> Vec<f64> {
        self.0.instance.base.group_totals.clone()
    }
}
