//! What limits a result: the lenses and components behind the worst score, and the gain from
//! removing them.

use rayon::prelude::*;

use super::instance::Instance;
use super::outcome::Limiting;
use super::pair_costs::{Axes, Measure, PairCosts};
use super::solvers::Found;
use crate::assignment::{Costs, Pair, Shortage, Shortlists, bottleneck};
use crate::control::{Clock, Meter};
use crate::model::least_squares::dot;
use crate::model::{LensAt, Objective, Set, Worst};

/// The proof gets this share of the time limit, and ends at that share however late it starts.
const SHARE: f64 = 0.08;
const END: f64 = 1.02;

/// The components are named from so many of the cheapest ways out of a shortage.
const EXITS_NAMED: usize = 3;

/// Of a large shortage, one lens for so many sets is taken away, within these bounds.
const SETS_PER_REMOVED: usize = 20;
const FEWEST_REMOVED: usize = 3;
const MOST_REMOVED: usize = 10;

/// `None` under yield, and if the worst set is a pinned one.
pub fn limiting(
    instance: &Instance,
    objective: Objective,
    found: &Found,
    clock: &Clock,
) -> Option<Limiting> {
    let scores: Vec<_> = found
        .sets
        .par_iter()
        .map(|set| instance.reported_score(set))
        .collect();
    let worst = (0..scores.len()).max_by(|a, b| scores[*a].total_cmp(&scores[*b]))?;
    if objective == Objective::Yield || scores[worst] <= instance.base.worst {
        return None;
    }
    let has_a_proof = found.proved && instance.sides.len() == 2 && objective == Objective::Minimax;
    let proof = |clock: &mut Clock| {
        clock.run(1.0, |meter| {
            meter.quietly(|meter| shortage(instance, &found.sets, scores[worst], meter))
        })
    };
    if has_a_proof && let Some(Some(proved)) = clock.afterwards(SHARE, END).attempt(1.0, proof) {
        return Some(proved);
    }
    heaviest(instance, &found.sets, &scores, worst)
}

fn worst_name(instance: &Instance, set: &Set) -> String {
    let problem = instance.problem;
    problem.name_of(problem.score(&instance.in_problem(set)).worst())
}

/// The direction, among the instance's vectors, in which the set's score grows.
fn uphill(instance: &Instance, set: &Set) -> Vec<f64> {
    let sums = instance.sum(set);
    let scored = instance.problem.score(&instance.in_problem(set));
    let mut direction = vec![0.0; instance.width];
    match scored.worst() {
        Worst::Component(row) => direction[row] = scored.deviations[row].signum(),
        Worst::Rms(group) => {
            for &(row, weight) in &instance.gauge.norms[group].members {
                direction[row] = sums[row] * weight * weight;
            }
        }
        Worst::Travel(_) => {}
    }
    // Where a compensator is at or beyond an end, the lens that takes it there is to blame.
    for (row, setting) in (instance.components()..).zip(instance.setting_rows()) {
        let travel = &instance.problem.system.compensation.travels[setting.compensator];
        let wanted = sums[row] / setting.gain;
        let beyond = wanted - wanted.max(travel.min).min(travel.max);
        if scored.worst() == Worst::Travel(setting.compensator)
            || beyond.abs() * setting.gain > scored.score / 2.0
        {
            direction.fill(0.0);
            direction[row] = beyond;
        }
    }
    direction
}

/// The smaller of the two groups of lenses, one per position, that have too few partners under the
/// optimum.
fn shortage(instance: &Instance, sets: &[Set], worst: f64, meter: &mut Meter) -> Option<Limiting> {
    let both_ways = [Axes::new(instance), Axes::new(instance).swapped()].map(|axes| {
        meter.tick().then_some(())?;
        let costs = PairCosts::prepared(axes, Measure::Score, &mut Meter::steps(0));
        let start = axes.pairs(sets);
        let shortage =
            bottleneck::shortage(&costs, &axes.demand(), worst.next_down(), &start, meter)?;
        Some((axes, costs, shortage))
    });
    let found = both_ways.into_iter().flatten();
    let (axes, costs, shortage) = found.min_by_key(|(_, _, shortage)| shortage.rows.len())?;
    // When there is a choice of lenses, the shortage can span the whole stock, which explains
    // nothing.
    if shortage.rows.len() > instance.set_count {
        return None;
    }

    let exits = cheapest_exits(&costs, &shortage, meter);
    let mut components = Vec::new();
    for set in costs.costs.sets(&exits[..exits.len().min(EXITS_NAMED)]) {
        let name = worst_name(instance, &set);
        if !components.contains(&name) {
            components.push(name);
        }
    }
    if components.is_empty() {
        return None;
    }

    // Any one of them relieves the shortage, so a large group gives up only those that are hardest
    // to pair.
    let lens_of = |row: usize| LensAt::new(axes.rows, row);
    let most = (instance.set_count / SETS_PER_REMOVED).clamp(FEWEST_REMOVED, MOST_REMOVED);
    let hardest = exits.iter().rev().take(most);
    let mut removed: Vec<_> = hardest.map(|exit| lens_of(exit.row)).collect();
    removed.sort_unstable();
    let smaller = instance.without(&removed);
    let may_go = smaller.set_count > 0 && !removed.iter().any(|lens| instance.is_required(*lens));
    let name_of_row = |row: &usize| instance.name(lens_of(*row));
    Some(Limiting {
        lenses: shortage.rows.iter().map(name_of_row).collect(),
        components,
        proved: true,
        removed: removed.iter().map(|lens| instance.name(*lens)).collect(),
        sets_without: smaller.set_count + smaller.base.sets,
        worst_without: if may_go {
            least_worst(&smaller, meter)
        } else {
            None
        },
    })
}

/// Each row of the shortage with its best column outside it, the cheapest first.
fn cheapest_exits(costs: &dyn Costs, shortage: &Shortage, meter: &mut Meter) -> Vec<Pair> {
    let is_outside = |column: &usize| shortage.columns.binary_search(column).is_err();
    let by_cost = |a: &(f64, Pair), b: &(f64, Pair)| a.0.total_cmp(&b.0);
    let mut exits = Vec::new();
    for &row in shortage.rows.iter().take_while(|_| meter.tick()) {
        let outside = (0..costs.columns()).filter(is_outside);
        let with_costs = outside.map(|column| (costs.cost(row, column), Pair { row, column }));
        exits.extend(
            with_costs
                .filter(|(cost, _)| cost.is_finite())
                .min_by(by_cost),
        );
    }
    exits.sort_by(by_cost);
    exits.into_iter().map(|(_, exit)| exit).collect()
}

/// The least worst score of two positions, if there is time to prove it.
fn least_worst(instance: &Instance, meter: &mut Meter) -> Option<f64> {
    meter.tick().then_some(())?;
    let axes = Axes::new(instance);
    let costs = PairCosts::prepared(axes, Measure::Score, meter);
    let lists = Shortlists::build(&costs, meter);
    let at_least = instance.base.worst;
    let found = bottleneck::solve(&costs, &axes.demand(), &lists, at_least, &[], meter).ok()?;
    found.is_proved().then_some(found.value)
}

/// The lens that adds most to the worst deviation, and what is left without its set.
fn heaviest(instance: &Instance, sets: &[Set], scores: &[f64], worst: usize) -> Option<Limiting> {
    let direction = uphill(instance, &sets[worst]);
    let excess = |position: usize| {
        let vectors = instance.sides[position].vectors.chunks(instance.width);
        let mean = vectors
            .clone()
            .map(|vector| dot(vector, &direction))
            .sum::<f64>()
            / vectors.len() as f64;
        dot(instance.vector(position, sets[worst][position]), &direction) - mean
    };
    let excesses: Vec<_> = (0..instance.sides.len()).map(excess).collect();
    let position =
        (0..instance.sides.len()).max_by(|a, b| excesses[*a].total_cmp(&excesses[*b]))?;
    let heaviest = LensAt::new(position, sets[worst][position].lens);
    let is_required = LensAt::all_of(&sets[worst]).any(|lens| instance.is_required(lens));
    let others = scores[..worst].iter().chain(&scores[worst + 1..]);
    let worst_of_others = others.copied().fold(instance.base.worst, f64::max);
    let sets_without = sets.len() - 1 + instance.base.sets;
    let lenses = vec![instance.name(heaviest)];
    Some(Limiting {
        removed: lenses.clone(),
        lenses,
        components: vec![worst_name(instance, &sets[worst])],
        proved: false,
        sets_without,
        worst_without: (sets_without > 0 && !is_required).then_some(worst_of_others),
    })
}
