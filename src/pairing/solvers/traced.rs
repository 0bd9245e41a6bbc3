//! Solving again for what real rays show.
//!
//! The other solvers know only the sensitivities. Here each set of their list is traced, and its
//! *difference* is what the rays add to the sensitivities' prediction. One position at a time is
//! then re-matched. A set with another lens is *estimated* by the sensitivities and the set's
//! difference. Each pair that the matching picks is traced, and the matching is repeated with the
//! true scores, until it picks only traced pairs. So a list is never taken on an estimate.
//!
//! Nothing here bounds the best list by rays, so the result has no proof unless all sets are in
//! spec.

use rayon::prelude::*;

use super::found::Found;
use super::refusals;
use crate::assignment::{Demand, Matrix, Pair, sum};
use crate::control::{Clock, Meter};
use crate::error::Result;
use crate::model::system::compensation::Wanted;
use crate::model::{Method, Objective, Pick, SPEC_LIMIT, Set, in_spec, spare_lenses};
use crate::pairing::instance::{Instance, Rank};
use crate::pairing::options::Options;

/// The share of the time limit that goes to the sensitivities, for an objective that is solved
/// again.
const LINEAR_SHARE: f64 = 0.6;

/// One re-matching has at most so many sets, half of them the worst, and so many spare lenses.
const MOST_SETS: usize = 100;
const MOST_SPARES: usize = 100;

/// The search ends after so many rounds over the positions without a better list.
const IDLE_ROUNDS: usize = 25;

/// Least squares overrates a score by less than this factor, so above it nothing finer is needed.
const WORTH_ADJUSTING: f64 = 1.3;

/// A set's cost is its score to such a power: steep, so that the sets with room give way to the
/// tight ones.
const YIELD_POWER: i32 = 8;
const MINIMAX_POWER: i32 = 24;

/// Under yield, a set on its limit costs this, and a failing one from 1 up to 1 + `HOPELESS`. So
/// a near miss is drawn towards the limit, and a far one takes the lenses that nobody wants.
const ON_THE_LIMIT: f64 = 0.1;
const HOPELESS: f64 = 1.0;

/// Each cost is raised by up to this share at random, so that equally good lists are visited.
const JITTER: f64 = 0.15;

/// What it costs under yield to waste a required lens on a failing set.
const WASTED_LENS: f64 = 1e4;

/// Has `linear` solve by the sensitivities, and goes on from its list.
pub fn solve(
    instance: &Instance,
    options: &Options,
    clock: &mut Clock,
    linear: impl FnOnce(&mut Clock) -> Result<Found>,
) -> Result<Found> {
    let objective = options.objective;
    // A published method's list is wanted as that method gives it.
    let is_solved_again = options.method == Method::Auto
        && matches!(objective, Objective::Minimax | Objective::Yield);
    // So far the time has gone into tracing the file order, and any other list will take as long.
    let before_tracing = (1.0 - clock.used()).max(clock.used());
    let share = if is_solved_again {
        LINEAR_SHARE.min(before_tracing)
    } else {
        before_tracing
    };
    let found = clock.within(share, linear)?;
    let mut sets = found.sets;
    if is_solved_again && instance.set_count > 0 {
        clock.control.begin("Tracing, and solving again");
        let mut retracing = Retracing::new(instance, options, sets);
        sets = clock.run(1.0, |meter| retracing.run(meter));
    }
    if objective == Objective::Yield && !instance.keeps_rules(&sets) {
        return Err(refusals::not_in_time(instance, objective));
    }
    Ok(Found::trivially_bounded(sets, instance, objective).proved_if(instance.set_count == 0))
}

/// A set's lens in the position that is re-matched, and the score that it gives or is estimated to.
#[derive(Clone, Copy)]
struct Estimate {
    pick: Pick,
    score: f64,
    is_traced: bool,
}

/// The list in hand, with the scores that real rays give it.
struct Retracing<'a> {
    instance: &'a Instance<'a>,
    objective: Objective,
    random: fastrand::Rng,
    /// As many as can be built, even under yield, each with its traced score.
    sets: Vec<Set>,
    scores: Vec<f64>,
}

impl<'a> Retracing<'a> {
    /// Fills up a list of yield with the lenses that it left over.
    fn new(instance: &'a Instance<'a>, options: &Options, mut sets: Vec<Set>) -> Self {
        let sides = instance.sides.iter().enumerate();
        let mut spares: Vec<_> = sides
            .map(|(position, side)| spare_lenses(&sets, position, side.len()).into_iter())
            .collect();
        while sets.len() < instance.set_count {
            let picks = spares.iter_mut().flat_map(Iterator::next);
            sets.push(picks.map(Pick::unturned).collect());
        }
        Self {
            scores: sets
                .par_iter()
                .map(|set| true_score(instance, set))
                .collect(),
            instance,
            objective: options.objective,
            random: fastrand::Rng::with_seed(options.seed),
            sets,
        }
    }

    /// Returns the best list; under yield, its sets in spec.
    fn run(&mut self, meter: &mut Meter) -> Vec<Set> {
        let positions = self.instance.sides.len();
        let mut best = self.listed();
        let mut best_rank = self.rank();
        let mut idle = 0;
        for position in (0..positions).cycle() {
            let all_pass = self.scores.iter().all(|score| in_spec(*score));
            let is_done = self.objective == Objective::Yield && all_pass;
            if is_done || idle == IDLE_ROUNDS * positions || !meter.tick() {
                break;
            }
            self.rematch(position, meter);
            idle += 1;
            let rank = self.rank();
            let has_gained = rank.value != best_rank.value || rank.in_spec != best_rank.in_spec;
            let listed = self.listed();
            let is_allowed = self.instance.keeps_rules(&listed);
            if is_allowed && (rank.beats(&best_rank) || !self.instance.keeps_rules(&best)) {
                idle = if has_gained { 0 } else { idle };
                best = listed;
                best_rank = rank;
            }
        }
        best
    }

    fn is_listed(&self, score: f64) -> bool {
        self.objective != Objective::Yield || in_spec(score)
    }

    fn listed(&self) -> Vec<Set> {
        let scored = self.sets.iter().zip(&self.scores);
        let listed = scored.filter(|(_, score)| self.is_listed(**score));
        listed.map(|(set, _)| set.clone()).collect()
    }

    fn rank(&self) -> Rank {
        let mut tally = self.instance.base.clone();
        for score in self.scores.iter().filter(|score| self.is_listed(**score)) {
            tally.add(*score, std::iter::empty());
        }
        // The number of components bears only on the rms, which is never solved again.
        let value = tally.figures(1).value(self.objective);
        Rank::new(self.objective, value, &tally)
    }

    /// The score that matters most: the limit, or under minimax the worst.
    fn critical_score(&self) -> f64 {
        match self.objective {
            Objective::Yield => SPEC_LIMIT,
            _ => self
                .scores
                .iter()
                .copied()
                .fold(f64::MIN_POSITIVE, f64::max),
        }
    }

    /// `share` is the set's score over the critical one.
    fn cost(&self, set: &[Pick], share: f64) -> f64 {
        if in_spec(share) {
            return match self.objective {
                Objective::Yield => ON_THE_LIMIT * share.powi(YIELD_POWER),
                _ => share.powi(MINIMAX_POWER),
            };
        }
        if self.objective != Objective::Yield {
            return f64::INFINITY;
        }
        let sides = self.instance.sides.iter().zip(set);
        let wasted = sides
            .filter(|(side, pick)| side.required[pick.lens])
            .count();
        1.0 + HOPELESS * (1.0 - share.powi(-YIELD_POWER)) + WASTED_LENS * wasted as f64
    }

    /// The places of the sets that take part in a re-matching.
    fn choose_sets(&mut self) -> Vec<usize> {
        let mut places: Vec<_> = (0..self.sets.len()).collect();
        if places.len() > MOST_SETS {
            // Under yield, the near misses are worth most.
            let critical = self.critical_score();
            let distance = |place: &usize| match self.scores[*place] {
                score if score >= critical => score - critical,
                score => SPEC_LIMIT.max(critical) + (critical - score),
            };
            places.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            self.random.shuffle(&mut places[MOST_SETS / 2..]);
            places.truncate(MOST_SETS);
        }
        places
    }

    /// Leaves the list as it is if time runs out.
    fn rematch(&mut self, position: usize, meter: &mut Meter) {
        let instance = self.instance;
        let places = self.choose_sets();
        let mut spares = spare_lenses(&self.sets, position, instance.sides[position].len());
        self.random.shuffle(&mut spares);
        spares.truncate(MOST_SPARES);
        let in_use = places.iter().map(|place| self.sets[*place][position].lens);
        let lenses: Vec<_> = in_use.chain(spares).collect();
        let required = lenses
            .iter()
            .map(|lens| instance.sides[position].required[*lens]);
        let demand = Demand::new(places.len(), vec![true; places.len()], required.collect());

        let critical = self.critical_score();
        let estimates = |place: &usize| self.estimates(*place, position, &lenses, critical);
        let mut table: Vec<_> = places.par_iter().map(estimates).collect();
        let jitter = |_| 1.0 + JITTER * self.random.f64();
        let jitters: Vec<_> = (0..places.len() * lenses.len()).map(jitter).collect();
        let with = |row: usize, pick: Pick| {
            let mut set = self.sets[places[row]].clone();
            set[position] = pick;
            set
        };
        let pairs = loop {
            let costs = Matrix::from_fn(places.len(), lenses.len(), |row, column| {
                let Estimate { pick, score, .. } = table[row][column];
                self.cost(&with(row, pick), score / critical) * jitters[row * lenses.len() + column]
            });
            let Ok(found) = sum::least_total(&costs, &demand, &mut Meter::unlimited()) else {
                return;
            };
            let mut untraced: Vec<Pair> = found.pairs.clone();
            untraced.retain(|pair| !table[pair.row][pair.column].is_traced);
            if untraced.is_empty() {
                break found.pairs;
            }
            if !meter.tick() {
                return;
            }
            let trace = |&Pair { row, column }: &Pair| {
                true_score(instance, &with(row, table[row][column].pick))
            };
            let scores: Vec<_> = untraced.par_iter().map(trace).collect();
            for (Pair { row, column }, score) in untraced.into_iter().zip(scores) {
                table[row][column].score = score;
                table[row][column].is_traced = true;
            }
        };
        for Pair { row, column } in pairs {
            self.sets[places[row]][position] = table[row][column].pick;
            self.scores[places[row]] = table[row][column].score;
        }
    }

    /// The set at `place` with each of `lenses`, at the angle that looks best. Its own lens stays
    /// as it lies unless another angle is truly better, so that the present list is always on
    /// offer.
    fn estimates(
        &self,
        place: usize,
        position: usize,
        lenses: &[usize],
        critical: f64,
    ) -> Vec<Estimate> {
        let instance = self.instance;
        let set = &self.sets[place];
        let mut rest = instance.sum_without(set, position);
        for (sum, difference) in rest.iter_mut().zip(instance.traced_difference(set)) {
            *sum += difference;
        }
        let mut sums = rest.clone();
        let add_up = |pick: Pick, sums: &mut [f64]| {
            let own = instance.vector(position, pick);
            for ((sum, rest), own) in sums.iter_mut().zip(&rest).zip(own) {
                *sum = rest + own;
            }
        };
        let mut estimates = Vec::new();
        for &lens in lenses {
            let picks = (0..instance.sides[position].steps).map(|turn| Pick { lens, turn });
            let by_least_squares = picks.map(|pick| {
                add_up(pick, &mut sums);
                (instance.gauge.score(&sums), pick)
            });
            let (mut score, pick) = by_least_squares
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .unwrap_or_default();
            if lens == set[position].lens {
                estimates.push(self.turned_in_place(place, position, pick));
                continue;
            }
            if score < WORTH_ADJUSTING * critical {
                add_up(pick, &mut sums);
                score = instance.adjust(&mut sums, Wanted::Score);
            }
            estimates.push(Estimate {
                pick,
                score,
                is_traced: false,
            });
        }
        estimates
    }

    /// The set's own lens: as `pick` turns it if the rays find that better, or else as it lies.
    fn turned_in_place(&self, place: usize, position: usize, pick: Pick) -> Estimate {
        let mut turned = self.sets[place].clone();
        let present = std::mem::replace(&mut turned[position], pick);
        let score = true_score(self.instance, &turned);
        let is_better = score < self.scores[place];
        Estimate {
            pick: if is_better { pick } else { present },
            score: score.min(self.scores[place]),
            is_traced: true,
        }
    }
}

/// By real rays. A set with a forbidden pair is worse than any other.
fn true_score(instance: &Instance, set: &[Pick]) -> f64 {
    if instance.has_clash(set) {
        f64::INFINITY
    } else {
        instance.reported_score(set)
    }
}
