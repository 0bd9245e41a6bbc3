//! Dividing lenses into sets.

mod adjusting;
mod angles;
mod bounds;
mod by_yield;
mod coarse;
mod drafts;
mod enumerate;
mod explain;
mod forecast;
mod instance;
mod kernels;
mod linear;
mod many;
pub mod matrix;
mod misfits;
mod others;
mod pair_costs;
mod peaks;
mod polish;
mod published;
mod reach;
mod refusals;
pub mod repair;
mod rough;
mod rules;
mod search;
mod solvers;
mod sweep;
mod terms;
mod traced;
mod two;

use serde::{Deserialize, Serialize};

pub use by_yield::more_by_yield;
pub use explain::Limiting;
pub use forecast::{Forecast, Scatter, forecast};
pub use misfits::misfits;
pub use reach::{Mend, OutOfReach, out_of_reach};
pub use rules::{check_rules, file_order};

use crate::control::{Clock, Control};
use crate::error::{Error, Result, invalid};
use crate::model::{Figures, Method, Objective, Problem, Rules, Set};
use instance::Instance;

pub const MOST_THREADS: usize = 256;

/// The notes on how a search without a proof has ended.
pub const STOPPED: &str = "Stopped before a proof.";
pub const RAN_ITS_TIME: &str =
    "The search ran for its set time, and this is the best list it found.";

const NO_TIME_TO_TURN: &str =
    "There was no time to turn the lenses, so all are at 0°. Allow more time, or fewer angles.";

/// The notes on an exact solve that had too little time.
const CUT_SHORT: &str =
    "Two positions can be solved exactly, so more time may give a much better list.";
const TIE_BREAKS_CUT_SHORT: &str = "The worst score is proved, but time ran out before the other sets were settled. More time may bring more of them into spec.";

/// The notes on how a list was changed after solving.
pub const BY_HAND: &str = "Changed by hand after solving.";
pub const FROM_TRADE_OFF: &str = "Picked from the trade-off curve.";
pub const WITHOUT_WORST: &str = "The worst set was left out after solving.";
pub const REPAIRED: &str = "Repaired after release.";
const EDITS: [&str; 4] = [BY_HAND, FROM_TRADE_OFF, WITHOUT_WORST, REPAIRED];
/// What runs of inventory format 1 say in place of [`RAN_ITS_TIME`].
const FORMERLY_RAN_ITS_TIME: &str = "The time limit came before a proof.";

/// Everything that decides a run besides the product and its lenses.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    pub objective: Objective,
    pub method: Method,
    /// How many sets to build; by default as many as the smallest position allows.
    pub sets: Option<usize>,
    pub time_limit: f64,
    pub seed: u64,
    /// By default one per core.
    pub threads: Option<usize>,
    pub rules: Rules,
    /// The work recorded by an earlier run, to be repeated instead of watching the clock.
    #[serde(skip)]
    pub work: Option<Vec<u64>>,
}

impl Default for Options {
    fn default() -> Self {
        let (objective, method, rules) = Default::default();
        Self {
            objective,
            method,
            sets: None,
            time_limit: 10.0,
            seed: 1,
            threads: None,
            rules,
            work: None,
        }
    }
}

impl Options {
    /// The same run for another objective, by its own method if that serves it.
    pub fn for_objective(&self, objective: Objective) -> Self {
        let serves = self.method.objectives().contains(&objective);
        Self {
            objective,
            method: if serves { self.method } else { Method::Auto },
            work: None,
            ..self.clone()
        }
    }
}

/// What is known about a list of sets.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Outcome {
    /// Recomputed from the measurements.
    pub value: f64,
    /// No result is better than this: a lower bound, or for yield an upper bound.
    pub bound: f64,
    pub optimal: bool,
    pub seconds: f64,
    pub threads: usize,
    pub work: Vec<u64>,
    pub figures: Figures,
    /// The same number of sets, built in file order.
    pub file_order: Figures,
    pub limiting: Option<Limiting>,
    /// The sets in spec that yield has been seen to reach, if they are more.
    pub in_spec_by_yield: Option<usize>,
    /// The weights tried by the weight search, each with its F.
    pub weight_trials: Vec<(Vec<f64>, f64)>,
    /// Remarks on how the result came about.
    pub notes: Vec<String>,
}

impl Outcome {
    /// The distance between value and bound, as a share of the larger.
    pub fn gap(&self) -> f64 {
        (self.value - self.bound).abs()
            / self
                .value
                .abs()
                .max(self.bound.abs())
                .max(f64::MIN_POSITIVE)
    }

    /// One sentence on what is proved.
    pub fn verdict(&self) -> String {
        if self.optimal {
            return "Proved optimal.".into();
        }
        // All that a changed list's yield is bounded by is its own length.
        if self.is_edited() && self.bound == self.figures.sets as f64 {
            return "Not proved optimal.".into();
        }
        if self.bound == 0.0 {
            return "Not proved optimal, and no bound above zero is known (gap 100%).".into();
        }
        let (bound, gap) = (
            crate::model::text::figure(self.bound),
            crate::model::text::figure(100.0 * self.gap()),
        );
        format!("Not proved optimal: no result can be better than {bound} (gap {gap}%).")
    }

    pub fn is_edited(&self) -> bool {
        self.notes.iter().any(|note| EDITS.contains(&note.as_str()))
    }

    /// The notes that do more than tell how the list came about.
    pub fn doubts(&self) -> impl Iterator<Item = &String> {
        let endings = [STOPPED, RAN_ITS_TIME, FORMERLY_RAN_ITS_TIME];
        let is_story = move |note: &str| EDITS.contains(&note) || endings.contains(&note);
        self.notes.iter().filter(move |note| !is_story(note))
    }

    /// Says so if yield would give more good sets.
    pub fn yield_advice(&self) -> Option<String> {
        let more = crate::model::text::count(self.in_spec_by_yield?, "set");
        Some(format!(
            "Yield can bring {more} into spec, where this list has {}. It leaves the other lenses over.",
            self.figures.in_spec
        ))
    }

    /// The outcome of sets that were changed after solving. Only the bound carries over.
    pub fn edited(
        &self,
        problem: &Problem,
        objective: Objective,
        sets: &[Set],
        note: &str,
    ) -> Self {
        let figures = problem.figures(sets);
        let mut notes = self.notes.clone();
        if !notes.iter().any(|earlier| earlier == note) {
            notes.push(note.into());
        }
        let value = figures.value(objective);
        Self {
            value,
            optimal: false,
            figures,
            limiting: None,
            in_spec_by_yield: None,
            notes,
            ..self.clone()
        }
    }

    /// Replaces the bound by the trivial one, for sets drawn from other lenses than it was proved for.
    pub fn forget_bound(&mut self, objective: Objective) {
        self.bound = if objective == Objective::Yield {
            self.figures.sets as f64
        } else {
            0.0
        };
    }
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub sets: Vec<Set>,
    pub outcome: Outcome,
}

/// One choice on the trade-off between two groups.
#[derive(Clone, Debug)]
pub struct TradeOffPoint {
    pub totals: [f64; 2],
    pub in_spec: usize,
    pub sets: Vec<Set>,
}

/// A solver's result, in the lens numbers of its [`Instance`].
struct Found {
    sets: Vec<Set>,
    bound: f64,
    proved: bool,
    weight_trials: Vec<(Vec<f64>, f64)>,
}

impl Found {
    fn new(sets: Vec<Set>, bound: f64, proved: bool) -> Self {
        Self {
            sets,
            bound,
            proved,
            weight_trials: Vec::new(),
        }
    }

    fn unproved(sets: Vec<Set>, instance: &Instance, objective: Objective) -> Self {
        Self::new(sets, bounds::trivial(instance, objective), false)
    }

    /// The better list of the two, with all that either has proved.
    fn or_better(mut self, other: Option<Self>, instance: &Instance, objective: Objective) -> Self {
        let Some(other) = other else { return self };
        let rank = |found: &Self| instance.rank(objective, &found.sets);
        if rank(&other).beats(&rank(&self)) {
            self.sets = other.sets;
        }
        self.bound = bounds::tightest(objective, self.bound, [other.bound]);
        self.proved |= other.proved;
        self
    }
}

pub fn solve(problem: &Problem, options: &Options, control: &Control) -> Result<Solution> {
    check_time_limit(options.time_limit)?;
    with_threads(options.threads, || {
        control.restart();
        control.begin("Pairing");
        let mut clock = Clock::new(control, options.time_limit, options.work.clone());
        let instance = Instance::for_solving(problem, options, &mut clock)?;
        let objective = options.objective;
        if options.method != Method::Auto {
            published::check(&instance, options.method, objective)?;
        }
        let of_file_order = || problem.figures(&file_order(problem, options));
        // Real rays are slow enough to count against the time limit.
        let traced_first = problem.is_traced().then(of_file_order);
        let found = solvers::find(&instance, options, &mut clock)?;
        let is_cut_short = solvers::is_exact(&instance, options) && !clock.is_before(1.0);
        let sets = instance.whole_list(&found.sets);
        let seconds = clock.seconds();
        let (figures, file_order) = rayon::join(
            || problem.figures(&sets),
            || traced_first.unwrap_or_else(of_file_order),
        );
        let value = figures.value(objective);
        let optimal = found.proved || reaches(objective, value, found.bound);
        let mut notes = problem.doubts_about_groups();
        notes.extend(problem.notes_on_measuring());
        notes.extend(instance.lacks_angles.then(|| NO_TIME_TO_TURN.into()));
        if !optimal
            && (options.method == Method::Auto
                || control.stopped()
                || seconds >= options.time_limit)
        {
            notes.push(
                if control.stopped() {
                    STOPPED
                } else {
                    RAN_ITS_TIME
                }
                .into(),
            );
        }
        if is_cut_short && !optimal {
            notes.push(CUT_SHORT.into());
        } else if is_cut_short
            && objective == Objective::Minimax
            && figures.in_spec + 1 < figures.sets
        {
            notes.push(TIE_BREAKS_CUT_SHORT.into());
        }
        control.begin("Finding what limits the result");
        let limiting = (figures.worst > 0.0)
            .then(|| explain::limiting(&instance, options, &found, &clock))
            .flatten();
        let outcome = Outcome {
            value,
            bound: if optimal { value } else { found.bound.max(0.0) },
            optimal,
            seconds,
            threads: rayon::current_num_threads(),
            work: clock.into_work(),
            figures,
            file_order,
            limiting,
            in_spec_by_yield: None,
            weight_trials: found.weight_trials,
            notes,
        };
        Ok(Solution { sets, outcome })
    })?
}

/// How one method did.
#[derive(Clone, Debug)]
pub struct MethodResult {
    pub objective: Objective,
    pub method: Method,
    pub outcome: Outcome,
    /// How far the value is above the optimum, as a share of it; above the best bound, if the optimum is not proved.
    pub gap: f64,
}

/// Runs every published method that applies, beside the default, for each of `objectives` that has any.
pub fn compare_methods(
    problem: &Problem,
    options: &Options,
    objectives: &[Objective],
    control: &Control,
) -> Result<Vec<MethodResult>> {
    let (instance, mut results) = (Instance::new(problem, options)?, Vec::<MethodResult>::new());
    for &objective in objectives {
        let published: Vec<_> = Method::ALL[1..]
            .iter()
            .copied()
            .filter(|method| published::check(&instance, *method, objective).is_ok())
            .collect();
        let mut optimum = None;
        for method in published
            .first()
            .map(|_| Method::Auto)
            .into_iter()
            .chain(published)
            .take_while(|_| !control.stopped())
        {
            let outcome = solve(
                problem,
                &Options {
                    objective,
                    method,
                    ..options.clone()
                },
                control,
            )?
            .outcome;
            let optimum = *optimum.get_or_insert(outcome.bound);
            let gap = if reaches(objective, outcome.value, optimum) {
                0.0
            } else {
                (outcome.value - optimum)
                    / if optimum > 0.0 {
                        optimum
                    } else {
                        outcome.value
                    }
            };
            results.push(MethodResult {
                objective,
                method,
                outcome,
                gap,
            });
        }
    }
    if results.is_empty() && !control.stopped() {
        return Err(Error::Refused(
            "no published method applies: they need two positions, and the objective minimax, balanced or parametric"
                .into(),
        ));
    }
    Ok(results)
}

/// Other ways to share the error between two groups, ordered by the first group's total. Empty unless there are two.
pub fn trade_off(
    problem: &Problem,
    options: &Options,
    sets: &[Set],
    control: &Control,
) -> Result<Vec<TradeOffPoint>> {
    if options.objective != Objective::Parametric || problem.system.groups.len() != 2 {
        return Ok(Vec::new());
    }
    control.begin("Tracing the trade-off");
    let mut instance = Instance::new(problem, options)?;
    let mut clock = Clock::new(control, options.time_limit.min(3.0), None);
    instance.alarm = clock.alarm();
    let lists = with_threads(options.threads, || {
        polish::trade_off(&instance, &instance.own_sets(sets), &mut clock)
    })?;
    let point = |sets: Vec<Set>| {
        let tally = problem.tally(&sets);
        TradeOffPoint {
            totals: [tally.group_totals[0], tally.group_totals[1]],
            in_spec: tally.in_spec,
            sets,
        }
    };
    let mut points: Vec<_> = lists
        .iter()
        .map(|list| instance.whole_list(list))
        .chain([sets.to_vec()])
        .map(point)
        .collect();
    points.sort_by(|a, b| {
        a.totals[0]
            .total_cmp(&b.totals[0])
            .then(a.totals[1].total_cmp(&b.totals[1]))
    });
    points.dedup_by(|later, earlier| later.totals[1] >= earlier.totals[1]);
    Ok(points)
}

/// Whether `value` meets its bound but for rounding.
fn reaches(objective: Objective, value: f64, bound: f64) -> bool {
    if objective == Objective::Yield {
        value >= bound
    } else {
        value <= bound + 1e-12 * bound.abs()
    }
}

pub fn check_time_limit(seconds: f64) -> Result<()> {
    if !(seconds > 0.0 && seconds <= 1e7) {
        invalid!("the time limit must be above zero and at most 10,000,000 seconds, not {seconds}");
    }
    Ok(())
}

/// Runs `work` with that many threads for its parallel parts.
pub fn with_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> T + Send) -> Result<T> {
    if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        invalid!("the number of threads must be from 1 to {MOST_THREADS}");
    }
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(16 << 20)
        .build();
    Ok(pool
        .map_err(|error| Error::Refused(format!("could not start worker threads: {error}")))?
        .install(work))
}

#[cfg(test)]
mod tests;
