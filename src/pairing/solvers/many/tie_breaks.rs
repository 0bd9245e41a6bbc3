//! Minimax's tie-breaks for a searched list: under its worst score, the most sets in spec, and then
//! the least total.
//!
//! Both are reached by giving the poor lenses to a few sets, which so rise towards the worst. But a
//! prediction is good to a few per cent only, and of many sets just under the worst, one would turn
//! out worse than it. So if the worst stands nearly alone, it is set aside and the others keep
//! clear.

use super::polish::polish;
use crate::control::{Clock, Meter};
use crate::model::{LensAt, Objective, SPEC_LIMIT, Set, in_spec};
use crate::pairing::instance::Instance;
use crate::pairing::options::Options;
use crate::pairing::solvers::bounds;
use crate::pairing::solvers::search::{SEARCH_END, Search};

const MINIMAX: Objective = Objective::Minimax;

/// The others stay within this share of the way from the limit to the worst score.
const CLEAR: f64 = 0.85;

/// So many sets at most are set aside.
const MOST_ASIDE: usize = 3;

/// Once the worst score is proved, the others get this share of the time limit: if more of them may
/// come into spec, and if only their total can fall. The second is also capped in seconds.
const FOR_MORE_IN_SPEC: f64 = 0.5;
const FOR_A_LOWER_TOTAL: f64 = 0.1;
const MOST_SECONDS_FOR_A_LOWER_TOTAL: f64 = 1.0;

/// The share of the time limit for each exact polish.
const POLISHING: f64 = 1.0 - SEARCH_END;

/// Why the search has stopped lowering the worst score.
#[derive(Clone, Copy)]
pub enum WorstScore {
    /// The solve may end early, once the other sets have had their share of the time.
    Proved,
    /// The other sets get all the time that is left.
    Stuck,
}

/// A list less its worst sets.
struct Rest<'a> {
    /// Its pinned sets count as having the score that the others may rise to.
    instance: Instance<'a>,
    sets: Vec<Set>,
    /// In the problem's lens numbers.
    aside: Vec<Set>,
}

/// The list that comes back is no worse, by its worst score and by its sets in spec.
pub fn improve(
    instance: &Instance,
    options: &Options,
    mut sets: Vec<Set>,
    worst: WorstScore,
    clock: &mut Clock,
) -> Vec<Set> {
    let in_a_while = |clock: &Clock| (clock.used() + POLISHING).min(1.0);
    polish(instance, MINIMAX, &mut sets, in_a_while(clock), clock);
    let before = instance.rank(MINIMAX, &sets);
    let rest = Rest::clear_of_the_worst(instance, &sets, before.value, in_a_while(clock), clock);
    let Some(rest) = rest else {
        return search(instance, options, sets, worst, clock);
    };
    let found = search(&rest.instance, options, rest.sets, worst, clock);
    let whole = instance.own_sets(&[rest.instance.whole_list(&found), rest.aside].concat());
    // Keeping clear is not worth a good set.
    if instance.rank(MINIMAX, &whole).in_spec < before.in_spec {
        sets
    } else {
        whole
    }
}

impl<'a> Rest<'a> {
    /// Sets the worst aside until the others are all under a ceiling well below it. `None` if that
    /// takes too many, or if the worst is in spec.
    fn clear_of_the_worst(
        whole: &Instance<'a>,
        sets: &[Set],
        worst: f64,
        end: f64,
        clock: &mut Clock,
    ) -> Option<Self> {
        let ceiling = SPEC_LIMIT + CLEAR * (worst - SPEC_LIMIT);
        if in_spec(worst) || !clock.is_before(end) {
            return None;
        }
        let mut rest = Self {
            instance: whole.clone(),
            sets: sets.to_vec(),
            aside: Vec::new(),
        };
        rest.instance.base.worst = ceiling;
        loop {
            let scores = rest
                .sets
                .iter()
                .map(|set| rest.instance.score(set))
                .enumerate();
            let (place, score) = scores.max_by(|a, b| a.1.total_cmp(&b.1))?;
            if score <= ceiling {
                return Some(rest);
            }
            if rest.aside.len() == MOST_ASIDE || rest.sets.len() == 1 {
                return None;
            }
            rest.set_aside(place);
            polish(&rest.instance, MINIMAX, &mut rest.sets, end, clock);
        }
    }

    fn set_aside(&mut self, place: usize) {
        let set = self.sets.remove(place);
        let others: Vec<_> = self
            .sets
            .iter()
            .map(|set| self.instance.in_problem(set))
            .collect();
        self.aside.push(self.instance.in_problem(&set));
        let lenses: Vec<_> = LensAt::all_of(&set).collect();
        self.instance = self.instance.without(&lenses);
        self.instance.set_count = others.len();
        self.sets = self.instance.own_sets(&others);
    }
}

/// Anneals and polishes `sets` without raising their worst score.
fn search(
    instance: &Instance,
    options: &Options,
    sets: Vec<Set>,
    worst: WorstScore,
    clock: &mut Clock,
) -> Vec<Set> {
    let rank = instance.rank(MINIMAX, &sets);
    if instance.set_count < 2 || rank.value == 0.0 || !clock.is_before(SEARCH_END) {
        return sets;
    }
    let hopeful = bounds::bound(instance, Objective::Yield, &mut Meter::steps(0));
    let holds_the_worst = rank.value > instance.base.worst.max(SPEC_LIMIT);
    // A worst set that is out of spec stays so.
    let all_others = instance.base.in_spec + instance.set_count - usize::from(holds_the_worst);
    let most = hopeful.min(all_others as f64);
    let may_gain_sets = (rank.in_spec as f64) < most;
    let enough = if may_gain_sets { most } else { f64::INFINITY };
    let share = if may_gain_sets {
        FOR_MORE_IN_SPEC
    } else {
        FOR_A_LOWER_TOTAL.min(MOST_SECONDS_FOR_A_LOWER_TOTAL / options.time_limit)
    };
    let end = match worst {
        WorstScore::Proved => clock.used() + share,
        WorstScore::Stuck => SEARCH_END,
    };
    let mut search = Search::for_the_others(instance, options, sets, enough);
    search.run(end.min(SEARCH_END), clock);
    let mut sets = search.best().unwrap_or_default();
    polish(instance, MINIMAX, &mut sets, 1.0, clock);
    sets
}
