//! Proves small cases: lists every possible set, then covers the lenses with them by branch and bound.

use super::instance::{Instance, MOST_LENSES_TO_LIST};
use crate::control::Meter;
use crate::model::compensation::Wanted;
use crate::model::{Objective, Pick, Set, Tally, in_spec};

/// The number of possible sets.
pub fn size(instance: &Instance) -> f64 {
    instance
        .sides
        .iter()
        .map(|side| (side.len() * side.steps) as f64)
        .product()
}

pub fn is_small(instance: &Instance) -> bool {
    let lenses: usize = instance.sides.iter().map(|side| side.len()).sum();
    lenses <= MOST_LENSES_TO_LIST
        && size(instance) <= 3e5
        && size(instance) * (instance.components + instance.sides.len()) as f64 <= 2e7
}

/// Visits every allowed set with its score and deviations. False if time ran out.
pub fn each_set(
    instance: &Instance,
    objective: Objective,
    meter: &mut Meter,
    visit: &mut impl FnMut(&[Pick], f64, &[f64]),
) -> bool {
    let wanted = if objective.goes_by_score() {
        Wanted::Score
    } else {
        Wanted::Settings
    };
    let sets_per_tick = if instance.adjusting.is_some() {
        64
    } else {
        4096
    };
    let (positions, components) = (instance.sides.len(), instance.components);
    let mut set = vec![Pick::default(); positions];
    // Row p holds the sum over the positions before p.
    let mut sums = vec![0.0; (positions + 1) * components];
    let mut changed = 0;
    for visited in 0_u64.. {
        if visited.is_multiple_of(sets_per_tick) && !meter.tick() {
            break;
        }
        for position in changed..positions {
            let (before, after) = sums[position * components..].split_at_mut(components);
            after
                .iter_mut()
                .zip(&*before)
                .zip(instance.vector(position, set[position]))
                .for_each(|((out, a), b)| *out = a + b);
        }
        let deviations = &mut sums[positions * components..];
        if instance.clash(&set).is_none() {
            let score = instance.judge(&set, deviations, wanted);
            visit(&set, score, deviations);
        }
        let Some(position) = (0..positions)
            .rfind(|position| advance(&mut set[*position], &instance.sides[*position]))
        else {
            return true;
        };
        changed = position;
    }
    false
}

/// Counts a pick up like a digit. False when it wraps round.
fn advance(pick: &mut Pick, side: &super::instance::Side) -> bool {
    pick.turn += 1;
    if pick.turn == side.steps {
        *pick = Pick {
            lens: (pick.lens + 1) % side.len(),
            turn: 0,
        };
    }
    *pick != Pick::default()
}

struct Candidate {
    set: Set,
    /// One bit per lens, over all positions.
    lenses: u128,
    tally: Tally,
    squares: f64,
}

/// What one pass of the branch and bound makes least.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Worst,
    /// With this surcharge on each set out of spec.
    TotalScore(f64),
    Spread,
    Squares,
    LargestGroup,
    /// Any cover will do.
    Cover,
}

/// By the very arithmetic that lists the sets, so that none of `sets` is listed as worse.
fn worst(instance: &Instance, sets: &[Set]) -> f64 {
    sets.iter()
        .map(|set| instance.score(set))
        .fold(instance.base.worst, f64::max)
}

/// Improves `best`. True once it is proved optimal, or proved not to exist.
pub fn solve(
    instance: &Instance,
    objective: Objective,
    best: &mut Option<Vec<Set>>,
    meter: &mut Meter,
) -> bool {
    let first_bit: Vec<_> = instance
        .sides
        .iter()
        .scan(0, |next, side| {
            Some(std::mem::replace(next, *next + side.len()))
        })
        .collect();
    let worst_allowed = best
        .as_ref()
        .filter(|_| objective == Objective::Minimax)
        .map_or(f64::INFINITY, |sets| worst(instance, sets));
    let mut all: Vec<Candidate> = Vec::new();
    let listed = each_set(instance, objective, meter, &mut |set, score, deviations| {
        if score <= worst_allowed && (objective != Objective::Yield || in_spec(score)) {
            let mut tally = Tally::new(instance.base.group_totals.len());
            instance.add_to(&mut tally, score, deviations);
            let lenses = set
                .iter()
                .zip(&first_bit)
                .fold(0, |bits, (pick, first)| bits | 1 << (first + pick.lens));
            all.push(Candidate {
                set: set.to_vec(),
                lenses,
                squares: tally.group_totals.iter().sum(),
                tally,
            });
        }
    });
    if !listed {
        return false;
    }
    let key = |candidate: &Candidate| {
        if matches!(objective, Objective::Minimax | Objective::Yield) {
            candidate.tally.total_score
        } else {
            candidate.squares
        }
    };
    if !matches!(objective, Objective::Balanced | Objective::Parametric) {
        // Only the best angles of the same lenses matter.
        all.sort_by(|a, b| a.lenses.cmp(&b.lenses).then(key(a).total_cmp(&key(b))));
        all.dedup_by_key(|candidate| candidate.lenses);
    }
    all.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let required = instance
        .sides
        .iter()
        .flat_map(|side| &side.required)
        .enumerate()
        .fold(0, |bits, (bit, r)| bits | u128::from(*r) << bit);
    let mut tree = Tree {
        instance,
        first_bit,
        goal: Goal::Cover,
        least: f64::INFINITY,
        chosen: Vec::new(),
        best,
        meter,
    };
    let all: Vec<_> = all.iter().collect();
    match objective {
        Objective::Balanced => tree.run(Goal::Spread, &all, instance.count, required),
        Objective::Rms => tree.run(Goal::Squares, &all, instance.count, required),
        Objective::Parametric => tree.run(Goal::LargestGroup, &all, instance.count, required),
        Objective::Minimax => {
            let proved = tree.run(Goal::Worst, &all, instance.count, required);
            let under: Vec<_> = all
                .iter()
                .copied()
                .filter(|candidate| candidate.tally.worst <= tree.least)
                .collect();
            if proved && tree.best.is_some() {
                // No two totals differ by more, so the sets in spec decide first.
                let surcharge = tree.least * instance.count as f64;
                tree.run(
                    Goal::TotalScore(surcharge),
                    &under,
                    instance.count,
                    required,
                );
            }
            proved
        }
        Objective::Yield => {
            for count in tree.best.as_ref().map_or(0, |sets| sets.len() + 1)..=instance.count {
                if !tree.run(Goal::Cover, &all, count, required) {
                    return false;
                }
                // Without required lenses, a longer list would contain one of this length.
                if tree.least == f64::INFINITY && required == 0 {
                    break;
                }
            }
            true
        }
    }
}

fn charged(tally: &Tally, surcharge: f64) -> f64 {
    tally.total_score + surcharge * (tally.sets - tally.in_spec) as f64
}

struct Tree<'a, 'm> {
    instance: &'a Instance<'a>,
    first_bit: Vec<usize>,
    goal: Goal,
    least: f64,
    chosen: Vec<&'a Candidate>,
    best: &'a mut Option<Vec<Set>>,
    meter: &'a mut Meter<'m>,
}

impl<'a> Tree<'a, '_> {
    fn run(&mut self, goal: Goal, live: &[&'a Candidate], count: usize, required: u128) -> bool {
        self.goal = goal;
        let nothing = Tally::new(self.instance.base.group_totals.len());
        let known = self.best.as_ref().filter(|_| goal != Goal::Cover);
        self.least = known.map_or(f64::INFINITY, |sets| {
            if goal == Goal::Worst {
                worst(self.instance, sets)
            } else {
                self.value(&self.instance.tally(sets), &nothing)
            }
        });
        self.explore(live.to_vec(), &self.instance.base, count, required)
    }

    /// The goal's value for two tallies together.
    fn value(&self, a: &Tally, b: &Tally) -> f64 {
        let totals = || {
            a.group_totals
                .iter()
                .zip(&b.group_totals)
                .map(|(a, b)| a + b)
        };
        match self.goal {
            Goal::Worst => a.worst.max(b.worst),
            Goal::TotalScore(surcharge) => charged(a, surcharge) + charged(b, surcharge),
            Goal::Spread => a.highest.max(b.highest) - a.lowest.min(b.lowest),
            Goal::Squares => totals().sum(),
            Goal::LargestGroup => totals().fold(0.0, f64::max),
            Goal::Cover => 0.0,
        }
    }

    fn explore(
        &mut self,
        mut live: Vec<&'a Candidate>,
        so_far: &Tally,
        remaining: usize,
        required: u128,
    ) -> bool {
        if remaining == 0 {
            let value = self.value(so_far, &Tally::new(so_far.group_totals.len()));
            if required == 0 && value < self.least {
                (self.least, *self.best) = (
                    value,
                    Some(
                        self.chosen
                            .iter()
                            .map(|candidate| candidate.set.clone())
                            .collect(),
                    ),
                );
            }
            return true;
        }
        loop {
            if !self.meter.tick() {
                return false;
            }
            live.retain(|candidate| self.value(so_far, &candidate.tally) < self.least);
            let Some(bit) = self.scarcest_lens(&live, so_far, remaining, required) else {
                return true;
            };
            for &candidate in live
                .iter()
                .filter(|candidate| candidate.lenses >> bit & 1 == 1)
            {
                if self.value(so_far, &candidate.tally) >= self.least {
                    continue;
                }
                let rest = live
                    .iter()
                    .copied()
                    .filter(|other| other.lenses & candidate.lenses == 0)
                    .collect();
                self.chosen.push(candidate);
                let finished = self.explore(
                    rest,
                    &so_far.with(&candidate.tally),
                    remaining - 1,
                    required & !candidate.lenses,
                );
                self.chosen.pop();
                if !finished {
                    return false;
                }
            }
            // What remains is to leave that lens over, if that is allowed.
            live.retain(|candidate| candidate.lenses >> bit & 1 == 0);
        }
    }

    /// The lens to branch on, or `None` if the live sets cannot give a better cover.
    fn scarcest_lens(
        &self,
        live: &[&Candidate],
        so_far: &Tally,
        remaining: usize,
        required: u128,
    ) -> Option<usize> {
        let (mut chances, mut cheapest) = ([0_usize; 128], [f64::INFINITY; 128]);
        for candidate in live {
            let cost = if let Goal::TotalScore(surcharge) = self.goal {
                charged(&candidate.tally, surcharge)
            } else {
                candidate.squares
            };
            for (pick, first) in candidate.set.iter().zip(&self.first_bit) {
                chances[first + pick.lens] += 1;
                cheapest[first + pick.lens] = cheapest[first + pick.lens].min(cost);
            }
        }
        let mut choice = None;
        for (side, &first) in self.instance.sides.iter().zip(&self.first_bit) {
            let bits = first..first + side.len();
            let is_required = |bit: &usize| required >> bit & 1 == 1;
            let usable = bits.clone().filter(|bit| chances[*bit] > 0).count();
            if usable < remaining
                || bits.clone().filter(is_required).count() > remaining
                || bits
                    .clone()
                    .any(|bit| is_required(&bit) && chances[bit] == 0)
            {
                return None;
            }
            let costs = &mut cheapest[bits.clone()];
            costs.sort_unstable_by(f64::total_cmp);
            let (still, squares) = (
                costs[..remaining].iter().sum::<f64>(),
                so_far.group_totals.iter().sum::<f64>(),
            );
            let bound = match self.goal {
                Goal::TotalScore(surcharge) => charged(so_far, surcharge) + still,
                Goal::Squares => squares + still,
                Goal::LargestGroup => (squares + still) / so_far.group_totals.len() as f64,
                Goal::Worst | Goal::Spread | Goal::Cover => 0.0,
            };
            if bound >= self.least {
                return None;
            }
            let ranked = bits
                .filter(|bit| chances[*bit] > 0)
                .map(|bit| (usable > remaining && !is_required(&bit), chances[bit], bit));
            choice = ranked.chain(choice).min();
        }
        choice.map(|(_, _, bit)| bit)
    }
}
