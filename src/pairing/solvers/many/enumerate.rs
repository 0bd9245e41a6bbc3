//! Proves small cases. It lists every possible set as a *candidate*, and then finds the best
//! *cover*, a choice of candidates that share no lens, by branch and bound.
//!
//! A branch takes the lens that has the fewest candidates left, and tries each of them; and then,
//! unless the lens is needed, tries leaving it over.

use std::ops::Range;

use crate::control::Meter;
use crate::model::{LensAt, Objective, Set, Tally, in_spec};
use crate::pairing::instance::Instance;
use crate::pairing::instance::listing::{MOST_LENSES_TO_LIST, each_set, possible_sets};
use crate::pairing::solvers::exact;

/// No more sets than this are listed, and no more of their values.
const MOST_SETS: f64 = 3e5;
const MOST_VALUES: f64 = 2e7;

/// One bit for each lens of all positions.
type LensBits = u128;
const _: () = assert!(MOST_LENSES_TO_LIST <= LensBits::BITS as usize);

pub fn is_small(instance: &Instance) -> bool {
    let sets = possible_sets(instance);
    let values_per_set = instance.width + instance.sides.len();
    instance.lens_count() <= MOST_LENSES_TO_LIST
        && sets <= MOST_SETS
        && sets * values_per_set as f64 <= MOST_VALUES
}

/// Improves `best`. True once it is proved optimal, or proved not to exist.
pub fn solve(
    instance: &Instance,
    objective: Objective,
    best: &mut Option<Vec<Set>>,
    meter: &mut Meter,
) -> bool {
    let bits = bits_by_position(instance);
    let worst_allowed = match best {
        Some(sets) if objective == Objective::Minimax => worst(instance, sets),
        _ => f64::INFINITY,
    };
    let Some(all) = candidates(instance, objective, &bits, worst_allowed, meter) else {
        return false;
    };
    let all: Vec<_> = all.iter().collect();
    let bit_of = |at: LensAt| -> LensBits { 1 << (bits[at.position].start + at.lens) };
    let mut covering = Covering {
        instance,
        required: instance.required().map(bit_of).sum(),
        bits,
        measure: CoverMeasure::Any,
        least: f64::INFINITY,
        chosen: Vec::new(),
        best,
        meter,
    };
    let sets = instance.set_count;
    match objective {
        Objective::Balanced => covering.run(CoverMeasure::Spread, &all, sets),
        Objective::Rms => covering.run(CoverMeasure::Squares, &all, sets),
        Objective::Parametric => covering.run(CoverMeasure::LargestGroup, &all, sets),
        Objective::Minimax => covering.minimax(all),
        Objective::Yield => covering.most_sets(&all),
    }
}

fn bits_by_position(instance: &Instance) -> Vec<Range<usize>> {
    let mut all = Vec::new();
    let mut first = 0;
    for side in &instance.sides {
        all.push(first..first + side.len());
        first += side.len();
    }
    all
}

/// By the very arithmetic that lists the sets, so that none of `sets` is listed as worse.
fn worst(instance: &Instance, sets: &[Set]) -> f64 {
    let scores = sets.iter().map(|set| instance.score(set));
    scores.fold(instance.base.worst, f64::max)
}

/// One possible set, scored once.
struct Candidate {
    set: Set,
    lenses: LensBits,
    /// Of this set alone.
    tally: Tally,
    squares: f64,
}

/// The sets that a best list may use, the most promising first. `None` if time runs out.
fn candidates(
    instance: &Instance,
    objective: Objective,
    bits: &[Range<usize>],
    worst_allowed: f64,
    meter: &mut Meter,
) -> Option<Vec<Candidate>> {
    let mut all = Vec::new();
    let has_finished = each_set(instance, objective, meter, &mut |set, score, deviations| {
        if score > worst_allowed || (objective == Objective::Yield && !in_spec(score)) {
            return;
        }
        let mut tally = Tally::new(instance.base.group_totals.len());
        instance.add_to(&mut tally, score, deviations);
        let own_bits = set
            .iter()
            .zip(bits)
            .map(|(pick, bits)| bits.start + pick.lens);
        all.push(Candidate {
            set: set.to_vec(),
            lenses: own_bits.fold(0, |lenses, bit| lenses | (1 << bit)),
            squares: tally.group_totals.iter().sum(),
            tally,
        });
    });
    if !has_finished {
        return None;
    }
    let cost = |candidate: &Candidate| {
        if objective.goes_by_score() {
            candidate.tally.total_score
        } else {
            candidate.squares
        }
    };
    if exact::allows_turning(objective) {
        // Only the best angles of the same lenses matter.
        all.sort_by(|a, b| a.lenses.cmp(&b.lenses).then(cost(a).total_cmp(&cost(b))));
        all.dedup_by_key(|candidate| candidate.lenses);
    }
    all.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
    Some(all)
}

/// What one pass of the branch and bound makes least.
#[derive(Clone, Copy, PartialEq)]
enum CoverMeasure {
    Worst,
    /// With this surcharge on each set out of spec.
    TotalScore(f64),
    Spread,
    Squares,
    LargestGroup,
    /// Any cover will do.
    Any,
}

impl CoverMeasure {
    /// For the sets of two tallies together.
    fn of(self, a: &Tally, b: &Tally) -> f64 {
        let totals = a
            .group_totals
            .iter()
            .zip(&b.group_totals)
            .map(|(a, b)| a + b);
        match self {
            Self::Worst => a.worst.max(b.worst),
            Self::TotalScore(surcharge) => charged(a, surcharge) + charged(b, surcharge),
            Self::Spread => a.highest.max(b.highest) - a.lowest.min(b.lowest),
            Self::Squares => totals.sum(),
            Self::LargestGroup => totals.fold(0.0, f64::max),
            Self::Any => 0.0,
        }
    }

    /// The part of a candidate's value that adds up over sets.
    fn cost(self, candidate: &Candidate) -> f64 {
        match self {
            Self::TotalScore(surcharge) => charged(&candidate.tally, surcharge),
            _ => candidate.squares,
        }
    }

    /// A lower bound on a cover, if the sets `to_come` [cost](Self::cost) at least that together.
    fn bound(self, so_far: &Tally, to_come: f64) -> f64 {
        let squares = so_far.group_totals.iter().sum::<f64>() + to_come;
        match self {
            Self::TotalScore(surcharge) => charged(so_far, surcharge) + to_come,
            Self::Squares => squares,
            Self::LargestGroup => squares / so_far.group_totals.len() as f64,
            Self::Worst | Self::Spread | Self::Any => 0.0,
        }
    }
}

fn charged(tally: &Tally, surcharge: f64) -> f64 {
    tally.total_score + surcharge * (tally.sets - tally.in_spec) as f64
}

/// What a branch has yet to find.
#[derive(Clone, Copy)]
struct Needs {
    sets: usize,
    lenses: LensBits,
}

/// The branch and bound. Its methods return false if time runs out.
struct Covering<'a, 'm> {
    instance: &'a Instance<'a>,
    /// Each position's places among the [`LensBits`].
    bits: Vec<Range<usize>>,
    required: LensBits,
    measure: CoverMeasure,
    /// The value to beat.
    least: f64,
    /// The candidates of the present branch.
    chosen: Vec<&'a Candidate>,
    best: &'a mut Option<Vec<Set>>,
    meter: &'a mut Meter<'m>,
}

impl<'a> Covering<'a, '_> {
    /// The worst score, and then the tie-breaks. Only the first has to finish.
    fn minimax(&mut self, mut all: Vec<&'a Candidate>) -> bool {
        let sets = self.instance.set_count;
        let is_proved = self.run(CoverMeasure::Worst, &all, sets);
        if is_proved && self.best.is_some() {
            let worst = self.least;
            all.retain(|candidate| candidate.tally.worst <= worst);
            // No two totals differ by more, so the sets in spec decide first.
            let surcharge = worst * sets as f64;
            self.run(CoverMeasure::TotalScore(surcharge), &all, sets);
        }
        is_proved
    }

    /// Asks for one set more at a time.
    fn most_sets(&mut self, all: &[&'a Candidate]) -> bool {
        let fewest = self.best.as_ref().map_or(0, |sets| sets.len() + 1);
        for sets in fewest..=self.instance.set_count {
            if !self.run(CoverMeasure::Any, all, sets) {
                return false;
            }
            // Without required lenses, a longer list would contain one of this length.
            if self.least == f64::INFINITY && self.required == 0 {
                break;
            }
        }
        true
    }

    /// Looks for a cover of so many sets that beats the best list.
    fn run(&mut self, measure: CoverMeasure, all: &[&'a Candidate], sets: usize) -> bool {
        let instance = self.instance;
        self.measure = measure;
        self.least = match (self.best.as_ref(), measure) {
            (None, _) | (_, CoverMeasure::Any) => f64::INFINITY,
            (Some(best), CoverMeasure::Worst) => worst(instance, best),
            (Some(best), _) => self.value(&instance.tally(best)),
        };
        let lenses = self.required;
        self.explore(all.to_vec(), &instance.base, Needs { sets, lenses })
    }

    fn value(&self, tally: &Tally) -> f64 {
        self.measure
            .of(tally, &Tally::new(tally.group_totals.len()))
    }

    fn may_improve(&self, so_far: &Tally, candidate: &Candidate) -> bool {
        self.measure.of(so_far, &candidate.tally) < self.least
    }

    /// `live` are the candidates that share no lens with those chosen.
    fn explore(&mut self, mut live: Vec<&'a Candidate>, so_far: &Tally, needs: Needs) -> bool {
        if needs.sets == 0 {
            let value = self.value(so_far);
            if needs.lenses == 0 && value < self.least {
                self.least = value;
                *self.best = Some(self.chosen.iter().map(|own| own.set.clone()).collect());
            }
            return true;
        }
        while self.meter.tick() {
            live.retain(|candidate| self.may_improve(so_far, candidate));
            let Some(lens) = self.scarcest_lens(&live, so_far, needs) else {
                return true;
            };
            for &candidate in live.iter().filter(|own| own.lenses & lens != 0) {
                if self.may_improve(so_far, candidate)
                    && !self.explore_with(candidate, &live, so_far, needs)
                {
                    return false;
                }
            }
            // What remains is to leave that lens over, if that is allowed.
            live.retain(|candidate| candidate.lenses & lens == 0);
        }
        false
    }

    fn explore_with(
        &mut self,
        candidate: &'a Candidate,
        live: &[&'a Candidate],
        so_far: &Tally,
        needs: Needs,
    ) -> bool {
        let others = live
            .iter()
            .filter(|other| other.lenses & candidate.lenses == 0);
        let needs = Needs {
            sets: needs.sets - 1,
            lenses: needs.lenses & !candidate.lenses,
        };
        self.chosen.push(candidate);
        let has_finished = self.explore(
            others.copied().collect(),
            &so_far.with(&candidate.tally),
            needs,
        );
        self.chosen.pop();
        has_finished
    }

    /// The bit of the lens to branch on, or `None` if the live candidates cannot give a better
    /// cover.
    fn scarcest_lens(&self, live: &[&Candidate], so_far: &Tally, needs: Needs) -> Option<LensBits> {
        // For each lens: how many candidates hold it, and the least that one of them costs.
        let mut chances = [0_usize; MOST_LENSES_TO_LIST];
        let mut cheapest = [f64::INFINITY; MOST_LENSES_TO_LIST];
        for candidate in live {
            let cost = self.measure.cost(candidate);
            for (pick, bits) in candidate.set.iter().zip(&self.bits) {
                let bit = bits.start + pick.lens;
                chances[bit] += 1;
                cheapest[bit] = cheapest[bit].min(cost);
            }
        }
        let is_needed = |bit: &usize| (needs.lenses >> bit) & 1 == 1;
        let mut choice = None;
        for bits in &self.bits {
            let usable = bits.clone().filter(|bit| chances[*bit] > 0);
            let usable_count = usable.clone().count();
            let mut needed = bits.clone().filter(is_needed);
            if usable_count < needs.sets
                || needed.clone().count() > needs.sets
                || needed.any(|bit| chances[bit] == 0)
            {
                return None;
            }
            // Each set to come holds another lens of this position.
            let costs = &mut cheapest[bits.clone()];
            costs.sort_unstable_by(f64::total_cmp);
            if self.measure.bound(so_far, costs[..needs.sets].iter().sum()) >= self.least {
                return None;
            }
            let may_be_left = |bit: &usize| usable_count > needs.sets && !is_needed(bit);
            let ranked = usable.map(|bit| (may_be_left(&bit), chances[bit], bit));
            choice = ranked.chain(choice).min();
        }
        choice.map(|(_, _, bit)| 1 << bit)
    }
}
