//! What limits a result: the lenses and components behind the worst score, and the gain from removing them.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::instance::Instance;
use super::pair_costs::{Axes, Measure};
use super::{Found, Options};
use crate::assignment::{Costs, Shortlists, bottleneck};
use crate::control::{Clock, Meter};
use crate::model::compensation::dot;
use crate::model::text::{count, figure, listing};
use crate::model::{LensRef, Objective, Set, Worst};

/// The proof gets this share of the time limit, and ends at that share however late it starts.
const SHARE: f64 = 0.08;
const END: f64 = 1.02;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Limiting {
    pub lenses: Vec<LensRef>,
    pub components: Vec<String>,
    /// Whether these lenses are proved to have too few better partners. Otherwise they weigh most in the worst set.
    pub proved: bool,
    /// The lenses taken away, and the number of sets and worst score reached without them: by
    /// solving again if it is `proved`, and otherwise by leaving out their set.
    pub removed: Vec<LensRef>,
    pub sets_without: usize,
    pub worst_without: Option<f64>,
}

impl Limiting {
    pub fn cause(&self) -> String {
        let (lenses, components) = (listing(&self.lenses), listing(&self.components));
        match (self.proved, self.lenses.len()) {
            (true, 1) => format!(
                "{lenses} forces the worst score, through {components}: it has no better partner."
            ),
            (true, _) => {
                format!(
                    "{lenses} force the worst score, through {components}: they share too few better partners."
                )
            }
            (false, _) => {
                format!("The worst score comes from {components}, to which {lenses} adds most.")
            }
        }
    }

    /// The cause, and what would be gained.
    pub fn describe(&self) -> String {
        let cause = self.cause();
        let Some(worst) = self.worst_without else {
            return cause;
        };
        let removed = match self.lenses.len() {
            _ if !self.proved => "that set".into(),
            _ if self.removed != self.lenses => listing(&self.removed),
            1 => "it".into(),
            _ => "them".into(),
        };
        format!(
            "{cause} Without {removed}, {} {} a worst score of {}.",
            count(self.sets_without, "set"),
            if self.sets_without == 1 {
                "reaches"
            } else {
                "reach"
            },
            figure(worst)
        )
    }
}

pub fn limiting(
    instance: &Instance,
    options: &Options,
    found: &Found,
    clock: &Clock,
) -> Option<Limiting> {
    let scores: Vec<_> = found
        .sets
        .par_iter()
        .map(|set| instance.reported_score(set))
        .collect();
    let worst = (0..scores.len()).max_by(|a, b| scores[*a].total_cmp(&scores[*b]))?;
    if options.objective == Objective::Yield || scores[worst] <= instance.base.worst {
        return None;
    }
    let is_exact =
        found.proved && instance.sides.len() == 2 && options.objective == Objective::Minimax;
    let proof = |clock: &mut Clock| {
        clock.run(1.0, |meter| {
            meter.quietly(|meter| shortage(instance, &found.sets, scores[worst], meter))
        })
    };
    let proved = is_exact.then(|| clock.afterwards(SHARE, END).attempt(1.0, proof));
    proved
        .flatten()
        .flatten()
        .or_else(|| heaviest(instance, &found.sets, &scores, worst))
}

fn worst_name(instance: &Instance, set: &Set) -> String {
    let problem = instance.problem;
    problem.name_of(problem.score(&instance.in_problem(set)).worst())
}

/// The direction, among the instance's vectors, in which the set's score grows.
fn uphill(instance: &Instance, set: &Set) -> Vec<f64> {
    let sums = instance.sum(set.iter().copied().enumerate());
    let scored = instance.problem.score(&instance.in_problem(set));
    let mut direction = vec![0.0; instance.components];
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
    let rows = instance
        .adjusting
        .iter()
        .flat_map(|adjusting| &adjusting.rows);
    for (row, setting) in (instance.scored()..).zip(rows) {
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

/// The smaller of the two groups of lenses, one per position, that have too few partners under the optimum.
fn shortage(instance: &Instance, sets: &[Set], worst: f64, meter: &mut Meter) -> Option<Limiting> {
    let sides = [Axes::new(instance), Axes::new(instance).swapped()].map(|axes| {
        meter.tick().then_some(())?;
        let costs = axes.costs(Measure::Score, &mut Meter::steps(0));
        let start = axes.pairs(sets);
        let shortage =
            bottleneck::shortage(&costs, &axes.demand(), worst.next_down(), &start, meter)?;
        Some((axes, costs, shortage))
    });
    let (axes, costs, shortage) = sides
        .into_iter()
        .flatten()
        .min_by_key(|(_, _, shortage)| shortage.rows.len())?;
    // When there is a choice of lenses, the shortage can span the whole stock, which explains nothing.
    if shortage.rows.len() > instance.count {
        return None;
    }
    let mut exits = Vec::new();
    for &row in shortage.rows.iter().take_while(|_| meter.tick()) {
        let outside =
            (0..costs.columns()).filter(|column| shortage.columns.binary_search(column).is_err());
        exits.extend(
            outside
                .map(|column| (costs.cost(row, column), row, column))
                .filter(|exit| exit.0.is_finite())
                .min_by(|a, b| a.0.total_cmp(&b.0)),
        );
    }
    exits.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut components = Vec::new();
    for set in costs.costs.sets(
        &exits
            .iter()
            .take(3)
            .map(|exit| (exit.1, exit.2))
            .collect::<Vec<_>>(),
    ) {
        components
            .extend(Some(worst_name(instance, &set)).filter(|name| !components.contains(name)));
    }
    // Any one of them relieves the shortage, so a large group gives up only those that are hardest to pair.
    let removed: Vec<_> = exits
        .iter()
        .rev()
        .take((instance.count / 20).clamp(3, 10))
        .map(|exit| (axes.rows, exit.1))
        .collect();
    let smaller = instance.without(&removed);
    let is_required = |(position, lens): &(usize, usize)| instance.sides[*position].required[*lens];
    let may_go = smaller.count > 0 && !removed.iter().any(is_required);
    let worst_without = (may_go && meter.tick()).then(|| {
        let axes = Axes::new(&smaller);
        let costs = axes.costs(Measure::Score, meter);
        let lists = Shortlists::build(&costs, meter);
        bottleneck::solve(
            &costs,
            &axes.demand(),
            &lists,
            smaller.base.worst,
            &[],
            meter,
        )
        .ok()
        .filter(|found| found.is_proved())
    });
    let mut removed: Vec<_> = removed;
    removed.sort_unstable();
    (!components.is_empty()).then(|| Limiting {
        lenses: shortage
            .rows
            .iter()
            .map(|row| instance.name((axes.rows, *row)))
            .collect(),
        components,
        proved: true,
        removed: removed.iter().map(|place| instance.name(*place)).collect(),
        sets_without: smaller.count + smaller.base.sets,
        worst_without: worst_without.flatten().map(|found| found.value),
    })
}

/// The lens that adds most to the worst deviation, and what is left without its set.
fn heaviest(instance: &Instance, sets: &[Set], scores: &[f64], worst: usize) -> Option<Limiting> {
    let direction = uphill(instance, &sets[worst]);
    let excess = |position: usize| {
        let vectors = instance.sides[position].vectors.chunks(instance.components);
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
    let place = (position, sets[worst][position].lens);
    let mut picks = instance.sides.iter().zip(&sets[worst]);
    let is_required = picks.any(|(side, pick)| side.required[pick.lens]);
    let others = scores[..worst].iter().chain(&scores[worst + 1..]);
    let worst_of_others = others.copied().fold(instance.base.worst, f64::max);
    let sets_without = sets.len() - 1 + instance.base.sets;
    let lenses = vec![instance.name(place)];
    Some(Limiting {
        removed: lenses.clone(),
        lenses,
        components: vec![worst_name(instance, &sets[worst])],
        proved: false,
        sets_without,
        worst_without: (sets_without > 0 && !is_required).then_some(worst_of_others),
    })
}
