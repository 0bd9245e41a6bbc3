//! Scoring sets, and ranking lists, from their summed vectors.

use super::Instance;
use super::vectors::set_by_least_squares;
use crate::model::system::compensation::Wanted;
use crate::model::{Objective, Pick, SPEC_LIMIT, Set, Tally, score_on_all_threads};

/// How good a list is: by its value, then its sets in spec, then its total of scores.
#[derive(Clone, Copy)]
pub struct Rank {
    objective: Objective,
    pub value: f64,
    pub in_spec: usize,
    pub total_score: f64,
    pub worst: f64,
}

impl Rank {
    pub fn new(objective: Objective, value: f64, tally: &Tally) -> Self {
        Self {
            objective,
            value,
            in_spec: tally.in_spec,
            total_score: tally.total_score,
            worst: tally.worst,
        }
    }

    pub fn beats(&self, other: &Self) -> bool {
        self.key() < other.key()
    }

    /// Lower is better.
    fn key(&self) -> impl PartialOrd {
        let badness = if self.objective.is_maximised() {
            -self.value
        } else {
            self.value
        };
        (badness, std::cmp::Reverse(self.in_spec), self.total_score)
    }
}

impl Instance<'_> {
    /// What a row's sum counts for, on its side of the target.
    #[inline]
    pub fn deviation(&self, component: usize, sum: f64) -> f64 {
        let factors = if sum < 0.0 { &self.down } else { &self.up };
        sum * factors[component]
    }

    /// Sets the compensators of a set with this summed vector, and returns its score.
    #[inline]
    pub fn adjust(&self, sums: &mut [f64], wanted: Wanted) -> f64 {
        if let Some(adjusting) = &self.adjusting {
            let doubt = if self.is_stand_in {
                0.0
            } else {
                self.uncertainty
            };
            adjusting.apply(sums, wanted, doubt);
        }
        self.gauge.score(sums)
    }

    /// Turns the summed vector of `set` into its deviations, and returns its score. Unless the
    /// settings are `wanted`, only the score can be relied on.
    #[inline]
    pub fn judge(&self, set: &[Pick], sums: &mut [f64], wanted: Wanted) -> f64 {
        let mut score = self.adjust(sums, wanted);
        let overruns = &mut sums[self.components()..];
        if self.is_borderline(score) || overruns.iter().any(|overrun| self.is_borderline(*overrun))
        {
            score = self.settle(set, overruns);
        }
        if self.is_skewed {
            for (component, sum) in sums.iter_mut().enumerate() {
                *sum = self.deviation(component, *sum);
            }
        }
        score
    }

    /// The rows and values of the deviations that count: an overrun of 0 is none.
    #[inline]
    pub fn counted<'d>(
        &self,
        deviations: &'d [f64],
    ) -> impl Iterator<Item = (usize, f64)> + Clone + 'd {
        let components = self.components();
        let rows = deviations.iter().copied().enumerate();
        rows.filter(move |(row, deviation)| *row < components || *deviation != 0.0)
    }

    /// Of each row, with the compensators set.
    pub fn deviations(&self, set: &[Pick]) -> Vec<f64> {
        let mut deviations = self.sum(set);
        self.judge(set, &mut deviations, Wanted::Settings);
        deviations
    }

    /// Whether the vectors cannot tell on which side of the limit a set with this score lies.
    #[inline(always)]
    pub fn is_borderline(&self, score: f64) -> bool {
        (score - SPEC_LIMIT).abs() < self.uncertainty && !self.is_stand_in
    }

    /// Leaves a borderline set to the problem's own scoring, so that solver and report agree on it.
    #[cold]
    fn settle(&self, set: &[Pick], overruns: &mut [f64]) -> f64 {
        let scored = self.problem.score(&self.in_problem(set));
        for (overrun, row) in overruns.iter_mut().zip(self.setting_rows()) {
            *overrun = scored.overruns[row.compensator];
        }
        scored.score
    }

    /// The score that a list would state for the set.
    pub fn reported_score(&self, set: &[Pick]) -> f64 {
        if self.problem.is_traced() {
            self.problem.score(&self.in_problem(set)).score
        } else {
            self.score(set)
        }
    }

    /// By the vectors. For a design, real rays may say otherwise.
    pub fn score(&self, set: &[Pick]) -> f64 {
        let mut sums = self.sum(set);
        self.judge(set, &mut sums, Wanted::Score)
    }

    /// What real rays add to the set's summed vector. Nothing, if there are none or they are
    /// lost.
    pub fn traced_difference(&self, set: &[Pick]) -> Vec<f64> {
        let problem = self.problem;
        let set = self.in_problem(set);
        let mut vector = vec![0.0; self.width];
        let Some(traced) = problem.traced(&set).filter(|own| own.merit().is_some()) else {
            return vector;
        };
        let errors = problem
            .unadjusted(&traced)
            .into_iter()
            .zip(problem.linear_error(&set));
        for ((value, (traced, linear)), limit) in
            vector.iter_mut().zip(errors).zip(&problem.system.limits)
        {
            *value = (traced - linear) / limit.scale();
        }
        set_by_least_squares(problem, self.setting_rows(), &mut vector);
        vector
    }

    /// Adds a set that has been judged.
    pub fn add_to(&self, tally: &mut Tally, score: f64, deviations: &[f64]) {
        let counted = self.counted(deviations);
        tally.add(
            score,
            counted.map(|(row, deviation)| (self.group_of[row], deviation)),
        );
    }

    /// The tally of `sets` together with the pinned ones.
    pub fn tally(&self, sets: &[Set]) -> Tally {
        /// Setting compensators takes long enough to share even so few sets among the threads.
        const FEWEST_SLOW_SETS: usize = 16;
        let fewest_to_share = if self.seeks_least_score() {
            FEWEST_SLOW_SETS
        } else {
            usize::MAX
        };
        let judged = |set: &Set| {
            let mut deviations = self.sum(set);
            let score = self.judge(set, &mut deviations, Wanted::Settings);
            (score, deviations)
        };

        let mut tally = self.base.clone();
        for (score, deviations) in score_on_all_threads(sets, fewest_to_share, judged) {
            self.add_to(&mut tally, score, &deviations);
        }
        tally
    }

    pub fn value(&self, objective: Objective, sets: &[Set]) -> f64 {
        self.rank(objective, sets).value
    }

    pub fn rank(&self, objective: Objective, sets: &[Set]) -> Rank {
        let tally = self.tally(sets);
        let value = tally
            .figures(self.problem.system.limits.len())
            .value(objective);
        Rank::new(objective, value, &tally)
    }

    /// The bound that holds for any lenses.
    pub fn trivial_bound(&self, objective: Objective) -> f64 {
        match objective {
            Objective::Yield => (self.set_count + self.base.in_spec) as f64,
            _ => 0.0,
        }
    }

    /// The root mean square of all deviations, if those of the sets to build have this total of
    /// squares.
    pub fn rms(&self, squares: f64) -> f64 {
        let total = squares + self.base.group_totals.iter().sum::<f64>();
        let deviations = (self.set_count + self.base.sets) * self.problem.system.limits.len();
        (total.max(0.0) / deviations as f64).sqrt()
    }
}
