//! Changing a solved plan: by hand, or by solving it again with one more rule. Its own lenses and
//! limits are used, whatever the stock and the product are by now.

use std::sync::Arc;

use crate::control::Control;
use crate::error::{Result, invalid, refuse};
use crate::model::text::figure;
use crate::model::{LensRef, Method, Pick, PinnedLens, RunState, Set};
use crate::pairing::{self, Edit, Options, Solution};
use crate::records::{Plan, RunSummary};

/// So many partners for a swap are tried against the rules, the best first.
const TRIED_SWAPS: usize = 40;

/// A way to get another plan from one. Sets go by their place in it.
#[derive(Clone, Debug)]
pub enum Amendment {
    /// Two lenses of one position change places.
    Swap(LensRef, LensRef),
    /// These sets, from the trade-off curve.
    TradeOff(Vec<Set>),
    Exclude(LensRef),
    Pin(usize),
    Unpin(usize),
    /// What the outcome's `limiting` advises.
    FollowAdvice,
}

/// What exchanging a lens for another would do.
pub struct SwapOffer {
    pub lens: LensRef,
    pub score: f64,
    /// None if the other lens is a leftover.
    pub other_set: Option<OtherSet>,
}

/// The set that gives up its lens in a swap.
#[derive(Clone, Copy)]
pub struct OtherSet {
    pub place: usize,
    /// After the swap.
    pub score: f64,
}

impl SwapOffer {
    fn worse_score(&self) -> f64 {
        let other = self.other_set.map_or(0.0, |other| other.score);
        self.score.max(other)
    }
}

/// A set with one lens exchanged.
struct Exchanged {
    set: Set,
    score: f64,
}

impl RunSummary {
    /// Only a draft can give rise to a changed list. A released one is changed by repairs.
    pub fn is_changeable(&self) -> bool {
        self.state == RunState::Draft
    }

    pub fn require_changeable(&self) -> Result<()> {
        if !self.is_changeable() {
            refuse!(
                "run {} is {}; only a draft can be changed by hand",
                self.id,
                self.state
            );
        }
        Ok(())
    }
}

impl Plan {
    pub fn amended(&self, amendment: Amendment, control: &Control) -> Result<Self> {
        let mut options = self.options.clone();
        match amendment {
            Amendment::Swap(a, b) => return self.swapped(&a, &b),
            Amendment::TradeOff(sets) => {
                return Ok(self.with_sets(sets, Edit::FromTradeOff));
            }
            Amendment::FollowAdvice => return self.as_advised(control),
            Amendment::Exclude(lens) => options = self.options_without(&[lens])?,
            Amendment::Pin(set) => options.rules.pins.push(self.as_pin(set)),
            Amendment::Unpin(set) => {
                let pin = options
                    .rules
                    .pin_of(&self.problem, &self.solution.sets[set]);
                if let Some(pin) = pin {
                    options.rules.pins.remove(pin);
                }
            }
        }
        Self::solve(Arc::clone(&self.problem), options, control)
    }

    pub fn is_pinned(&self, set: usize) -> bool {
        self.options
            .rules
            .pin_of(&self.problem, &self.solution.sets[set])
            .is_some()
    }

    fn as_pin(&self, set: usize) -> Vec<PinnedLens> {
        let pinned = |(position, pick): (usize, &Pick)| PinnedLens {
            lens: self.problem.name(position, pick.lens),
            angle: self.problem.angle(position, *pick),
        };
        self.solution.sets[set]
            .iter()
            .enumerate()
            .map(pinned)
            .collect()
    }

    /// Drops whatever rule demanded the lenses, and asks for no more sets than the others can make.
    fn options_without(&self, lenses: &[LensRef]) -> Result<Options> {
        let mut options = Options {
            sets: None,
            rules: self.options.rules.by_lens(&self.problem)?,
            ..self.options.clone()
        };
        let rules = &mut options.rules;
        rules.require.retain(|lens| !lenses.contains(lens));
        rules
            .pins
            .retain(|pin| pin.iter().all(|own| !lenses.contains(&own.lens)));
        rules.exclude.extend_from_slice(lenses);
        let most = pairing::file_order(&self.problem, &options).len();
        options.sets = self.options.sets.map(|sets| sets.min(most).max(1));
        Ok(options)
    }

    /// The list that has the advice's number of sets and worst score.
    fn as_advised(&self, control: &Control) -> Result<Self> {
        let limiting = self.solution.outcome.limiting.as_ref();
        let Some(advice) = limiting.filter(|own| own.worst_without.is_some()) else {
            refuse!("this list has no advice to follow");
        };
        let mut options = self.options_without(&advice.removed)?;
        if advice.proved {
            options.method = Method::Auto;
            return Self::solve(Arc::clone(&self.problem), options, control);
        }
        let mut sets = self.solution.sets.clone();
        for lens in &advice.removed {
            let lens = self.problem.find(lens)?;
            sets.retain(|set| !lens.is_in(set));
        }
        options.sets = Some(sets.len());
        let mut plan = self.with_sets(sets, Edit::WithoutWorst);
        plan.solution.outcome.forget_bound(options.objective);
        plan.solution.outcome.file_order = self
            .problem
            .figures(&pairing::file_order(&self.problem, &options));
        plan.options = options;
        Ok(plan)
    }

    /// The plan with other sets, which drops any claim of optimality.
    fn with_sets(&self, sets: Vec<Set>, edit: Edit) -> Self {
        let outcome = &self.solution.outcome;
        let outcome = outcome.edited(&self.problem, self.options.objective, &sets, edit);
        Self {
            solution: Solution { sets, outcome },
            problem: Arc::clone(&self.problem),
            options: self.options.clone(),
        }
    }

    /// A sentence for each set whose lenses differ in `other`.
    pub fn score_changes(&self, other: &Self) -> Vec<String> {
        let score = |set: &Set| figure(self.problem.score(set).score);
        let changed = (1..)
            .zip(self.solution.sets.iter().zip(&other.solution.sets))
            .filter(|(_, (old, new))| old != new);
        changed
            .map(|(number, (old, new))| {
                format!("Set {number}: score {} becomes {}.", score(old), score(new))
            })
            .collect()
    }

    /// Exchanges two lenses of a position, either of which may be a leftover. Each gets its best
    /// angle.
    pub fn swapped(&self, first: &LensRef, second: &LensRef) -> Result<Self> {
        let a = self.problem.find(first)?;
        let b = self.problem.find(second)?;
        if a.position != b.position {
            invalid!("{first} and {second} are for different positions");
        }
        let sets = self.sets_after_swap(a.position, a.lens, b.lens);
        if sets == self.solution.sets {
            refuse!(
                "swapping {} and {} changes no set",
                self.problem.name_at(a),
                self.problem.name_at(b)
            );
        }
        pairing::check_rules(&self.problem, &self.options, &sets)?;
        Ok(self.with_sets(sets, Edit::ByHand))
    }

    fn sets_after_swap(&self, position: usize, a: usize, b: usize) -> Vec<Set> {
        let after = |set: &Set| match set[position].lens {
            lens if lens == a => self.with_lens(set, position, b).set,
            lens if lens == b => self.with_lens(set, position, a).set,
            _ => set.clone(),
        };
        self.solution.sets.iter().map(after).collect()
    }

    /// The set with another lens in one position, at its best angle.
    fn with_lens(&self, set: &Set, position: usize, lens: usize) -> Exchanged {
        let mut best = Exchanged {
            set: set.clone(),
            score: f64::INFINITY,
        };
        let mut tried = set.clone();
        for turn in 0..self.problem.system.steps(position) {
            tried[position] = Pick { lens, turn };
            let score = self.problem.score(&tried).score;
            if turn == 0 || score < best.score {
                best = Exchanged {
                    set: tried.clone(),
                    score,
                };
            }
        }
        best
    }

    /// The swaps for one lens of a set that keep the rules, by the worse of the scores that they
    /// leave.
    pub fn swap_offers(
        &self,
        set: usize,
        position: usize,
        control: &Control,
    ) -> Result<Vec<SwapOffer>> {
        let sets = &self.solution.sets;
        let own = sets[set][position].lens;
        let lenses = self.problem.supplies[position].lenses.len();
        let mut set_of = vec![None; lenses];
        for (place, set) in sets.iter().enumerate() {
            set_of[set[position].lens] = Some(place);
        }
        let mut offers = Vec::new();
        for lens in (0..lenses).filter(|lens| *lens != own) {
            control.checkpoint(lens, lenses)?;
            let with_own = |place: usize| OtherSet {
                place,
                score: self.with_lens(&sets[place], position, own).score,
            };
            let offer = SwapOffer {
                lens: self.problem.name(position, lens),
                score: self.with_lens(&sets[set], position, lens).score,
                other_set: set_of[lens].map(with_own),
            };
            offers.push((lens, offer));
        }
        offers.sort_by(|(_, a), (_, b)| a.worse_score().total_cmp(&b.worse_score()));
        offers.truncate(TRIED_SWAPS);
        offers.retain(|(lens, _)| {
            let after = self.sets_after_swap(position, own, *lens);
            pairing::check_rules(&self.problem, &self.options, &after).is_ok()
        });
        Ok(offers.into_iter().map(|(_, offer)| offer).collect())
    }
}
