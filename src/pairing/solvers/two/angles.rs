//! Sketches for two positions with so many angles that the exact method may not finish.
//!
//! A *rung* allows only some of each position's turns, evenly spread, and is solved exactly. The
//! pairs of its list are then turned more finely. Each rung has several times the work of the last.

use rayon::prelude::*;

use crate::control::Meter;
use crate::model::{Objective, Set};
use crate::pairing::instance::{Instance, Side};
use crate::pairing::pair_costs::{Axes, Measure, PairCosts};

/// How many turns the two positions get. Counts without a common divisor give most relative angles.
const TURNS: [[usize; 2]; 6] = [[1, 1], [1, 8], [3, 16], [7, 45], [23, 90], [77, 180]];

/// A rung has at least so many times the angles of the last, and the exact method of any rung.
const GROWTH: usize = 4;

/// With fewer sums in all, the exact method takes well under a second and needs no sketches.
const FEWEST_SUMS: f64 = 1e9;

/// Setting a pair's compensators takes about as long as so many sums on vector instructions.
const SUMS_PER_ADJUSTMENT: usize = 20_000;

/// A thread turns pairs for about so many sums between two looks at the time.
const SUMS_PER_CHECK: usize = 1 << 22;

/// A pair's lenses are each turned so often at most.
const MOST_SWEEPS: usize = 3;

/// How many of its turns each position may use.
#[derive(Clone, Copy)]
pub struct Rung {
    turns: [usize; 2],
}

fn sums_per_angle(instance: &Instance) -> usize {
    let adjusting = if instance.seeks_least_score() {
        SUMS_PER_ADJUSTMENT
    } else {
        0
    };
    instance.width + adjusting
}

/// The rungs that are worth climbing, if any.
pub fn rungs(instance: &Instance) -> Vec<Rung> {
    let steps = [0, 1].map(|position| instance.sides[position].steps);
    let pairs = instance.sides[0].len() as f64 * instance.sides[1].len() as f64;
    let all_angles = steps[0] * steps[1];
    if pairs * ((all_angles * sums_per_angle(instance)) as f64) < FEWEST_SUMS {
        return Vec::new();
    }
    let mut rungs = Vec::new();
    let mut fewest_angles = 1;
    for mut turns in TURNS {
        if steps[0] > steps[1] {
            turns.reverse();
        }
        let turns = [0, 1].map(|position| turns[position].min(steps[position]));
        let angles = turns[0] * turns[1];
        if angles >= fewest_angles && angles * GROWTH <= all_angles {
            rungs.push(Rung { turns });
            fewest_angles = angles * GROWTH;
        }
    }
    rungs
}

impl Rung {
    pub const UNTURNED: Self = Self { turns: [1, 1] };

    /// The stand-in that has only the rung's turns.
    pub fn instance<'a>(&self, whole: &Instance<'a>) -> Instance<'a> {
        let side = |(side, turns): (&Side, usize)| side.with_fewer_turns(turns, whole.width);
        let sides = whole.sides.iter().zip(self.turns).map(side).collect();
        whole.with_sides(sides, whole.set_count, whole.forbidden.clone())
    }

    /// The rung's `sets` in the whole instance, turned more finely as far as time allows.
    pub fn refined(
        &self,
        whole: &Instance,
        objective: Objective,
        mut sets: Vec<Set>,
        meter: &mut Meter,
    ) -> Vec<Set> {
        for (position, pick) in sets.iter_mut().flat_map(|set| set.iter_mut().enumerate()) {
            pick.turn = whole.sides[position].turn_among(self.turns[position], pick.turn);
        }
        let measure = match objective {
            Objective::Rms => Measure::Squares(vec![1.0; whole.width]),
            _ => Measure::Score,
        };
        let axes = Axes::in_order(whole);
        let costs = PairCosts::without_bounds(axes, measure);
        let with_cost = |set: Set| (costs.turned_cost(set[0], set[1]), set);
        let mut worst_first: Vec<_> = sets.into_par_iter().map(with_cost).collect();
        worst_first.sort_by(|a, b| b.0.total_cmp(&a.0));

        let sums_per_pair =
            MOST_SWEEPS * (whole.sides[0].steps + whole.sides[1].steps) * sums_per_angle(whole);
        let per_check = SUMS_PER_CHECK.div_ceil(sums_per_pair) * rayon::current_num_threads();
        for some in worst_first
            .chunks_mut(per_check)
            .take_while(|_| meter.tick())
        {
            some.par_iter_mut()
                .for_each(|(cost, set)| turn_one_at_a_time(whole, &costs, cost, set));
        }
        worst_first.into_iter().map(|(_, set)| set).collect()
    }
}

/// Gives each lens its best angle while the other stays, until that no longer helps.
fn turn_one_at_a_time(instance: &Instance, costs: &PairCosts, cost: &mut f64, set: &mut Set) {
    for _ in 0..MOST_SWEEPS {
        let before = *cost;
        for position in [1, 0] {
            let mut tried = [set[0], set[1]];
            for turn in 0..instance.sides[position].steps {
                tried[position].turn = turn;
                let new = costs.turned_cost(tried[0], tried[1]);
                if new < *cost {
                    *cost = new;
                    set[position].turn = turn;
                }
            }
        }
        if *cost == before {
            return;
        }
    }
}
