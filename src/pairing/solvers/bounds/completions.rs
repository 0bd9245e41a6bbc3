//! A bound from listing all sets, for cases that are small but too large to be proved.

use crate::assignment::{Matrix, Shortlists, bottleneck, sum};
use crate::control::Meter;
use crate::model::{Objective, Range, SPEC_LIMIT};
use crate::pairing::instance::Instance;
use crate::pairing::instance::listing::{each_set, possible_sets};

/// Setting compensators takes about as long as adding up so many components, and the rest of
/// looking at a set as long as so many.
const ADJUSTING_WORK: usize = 500;
const OTHER_WORK: usize = 8;

/// Beyond so much work in all, or so many lenses in a position, the sets are not listed.
const MOST_WORK: f64 = 4e8;
const MOST_LENSES: usize = 2000;

/// For each pair of lenses of two positions: the least that a set with both can cost.
struct Completions {
    /// The two positions.
    rows: usize,
    columns: usize,
    /// How many lenses the second has.
    width: usize,
    least: Vec<f64>,
}

/// Matches two positions, with each pair at its best completion by the others. It does so for each
/// position and the next, and returns the tightest result: a worst cost, a total or a number of
/// sets. `None` if the sets cannot all be listed in time.
pub fn best_completions(
    instance: &Instance,
    objective: Objective,
    meter: &mut Meter,
) -> Option<f64> {
    if !meter.tick() || !can_be_listed(instance) {
        return None;
    }
    let sides = &instance.sides;
    let last = sides.len() - 1;
    let neighbours = (0..last).map(|position| [position, position + 1]);
    let ring = neighbours.chain((last > 1).then_some([0, last]));
    let unknown = |[rows, columns]: [usize; 2]| Completions {
        rows,
        columns,
        width: sides[columns].len(),
        least: vec![f64::INFINITY; sides[rows].len() * sides[columns].len()],
    };
    let mut all: Vec<_> = ring.map(unknown).collect();
    let has_finished = each_set(instance, objective, meter, &mut |set, score, deviations| {
        let cost = cost_of_set(instance, objective, score, deviations);
        for own in &mut all {
            let least = &mut own.least[set[own.rows].lens * own.width + set[own.columns].lens];
            *least = least.min(cost);
        }
    });
    if !has_finished {
        return None;
    }
    let mut bounds = all
        .iter()
        .filter_map(|own| own.matched(instance, objective, meter));
    let first = bounds.next()?;
    Some(objective.tightest(first, bounds))
}

fn can_be_listed(instance: &Instance) -> bool {
    let besides_adding = if instance.seeks_least_score() {
        ADJUSTING_WORK
    } else {
        OTHER_WORK
    };
    let work = possible_sets(instance) * (instance.width + besides_adding) as f64;
    work <= MOST_WORK && instance.sides.iter().all(|side| side.len() <= MOST_LENSES)
}

fn cost_of_set(instance: &Instance, objective: Objective, score: f64, deviations: &[f64]) -> f64 {
    match objective {
        Objective::Minimax | Objective::Yield => score,
        Objective::Balanced => Range::of(instance.counted(deviations).map(|(_, own)| own)).width(),
        Objective::Rms | Objective::Parametric => deviations.iter().map(|own| own * own).sum(),
    }
}

impl Completions {
    /// `None` if the two positions cannot be matched at all.
    fn matched(&self, instance: &Instance, objective: Objective, meter: &mut Meter) -> Option<f64> {
        let least = |row: usize, column: usize| self.least[row * self.width + column];
        let costs = Matrix::from_fn(instance.sides[self.rows].len(), self.width, least);
        let demand = instance.demand(self.rows, self.columns, instance.set_count);
        let lists = Shortlists::build(&costs, meter);
        let found = match objective {
            Objective::Minimax | Objective::Balanced => {
                bottleneck::solve(&costs, &demand, &lists, 0.0, &[], meter)
            }
            Objective::Rms | Objective::Parametric => sum::least_total(&costs, &demand, meter),
            Objective::Yield => {
                let most = bottleneck::most_pairs(&costs, &lists, SPEC_LIMIT, &[], 0, meter);
                return Some(most.bound as f64);
            }
        };
        Some(found.ok()?.bound)
    }
}
