//! What the lenses would give if they were built at random, to be seen before solving.

use super::misfits::misfits;
use super::reach::{OutOfReach, out_of_reach};
use crate::control::Control;
use crate::error::Result;
use crate::model::{Pick, Problem, Quantity, Range, Set, in_spec};
use crate::pairing::options::Options;
use crate::pairing::rules::usable_lenses;

/// As many sets are drawn as this many additions allow, within these bounds.
const ADDITIONS: usize = 4_000_000;
const FEWEST_SETS: usize = 300;
const MOST_SETS: usize = 3_000;

/// How one quantity scatters among the random sets.
pub struct Scatter {
    pub quantity: Quantity,
    /// Ascending.
    pub values: Vec<f64>,
    /// The share of the sets that are within its limits.
    pub within: f64,
}

/// All that the Pair screen says before a solve.
pub struct Forecast {
    pub scatters: Vec<Scatter>,
    /// The share of the sets that are in spec.
    pub in_spec: f64,
    /// How many sets the rules leave lenses for.
    pub most_sets: usize,
    /// By position, then by what was measured on it: the values before any nominal is subtracted.
    pub measured: Vec<Vec<(String, Range)>>,
    pub out_of_reach: Vec<OutOfReach>,
    pub misfits: Option<String>,
    /// Names the quantities that have no limit but the default.
    pub on_defaults: Option<String>,
}

/// The sets are unturned and adjusted, and the same whenever the lenses are.
pub fn forecast(problem: &Problem, options: &Options, control: &Control) -> Result<Forecast> {
    // Thousands of sets are drawn whenever a limit is edited, which is too many to trace.
    let problem = &*problem.linear();
    let usable = usable_lenses(problem, options)?;
    let quantities = problem.quantities();
    let count = (ADDITIONS / (usable.len() * quantities.len())).clamp(FEWEST_SETS, MOST_SETS);
    let mut values = vec![Vec::with_capacity(count); quantities.len()];
    let mut failures = vec![0; quantities.len()];
    let mut good = 0;
    for (drawn, set) in random_sets(&usable).take(count).enumerate() {
        control.checkpoint(drawn, count)?;
        let appraisal = problem.appraise(&set, &quantities);
        good += usize::from(in_spec(appraisal.scored.score));
        for place in appraisal.failing {
            failures[place] += 1;
        }
        for (own, value) in values.iter_mut().zip(appraisal.values) {
            own.push(value);
        }
    }
    let share = |sets: usize| sets as f64 / count as f64;
    let mut scatters = Vec::new();
    for ((quantity, mut values), failures) in quantities.into_iter().zip(values).zip(failures) {
        values.sort_by(f64::total_cmp);
        scatters.push(Scatter {
            quantity,
            values,
            within: share(count - failures),
        });
    }
    Ok(Forecast {
        scatters,
        in_spec: share(good),
        most_sets: usable.iter().map(Vec::len).min().unwrap_or(0),
        measured: measured_ranges(problem, &usable),
        out_of_reach: out_of_reach(problem, options),
        misfits: misfits(problem, options),
        on_defaults: problem.note_on_default_tolerances(),
    })
}

fn random_sets(usable: &[Vec<usize>]) -> impl Iterator<Item = Set> {
    let mut random = fastrand::Rng::with_seed(1);
    std::iter::repeat_with(move || {
        let pick = |lenses: &Vec<usize>| Pick::unturned(lenses[random.usize(..lenses.len())]);
        usable.iter().map(pick).collect()
    })
}

fn measured_ranges(problem: &Problem, usable: &[Vec<usize>]) -> Vec<Vec<(String, Range)>> {
    let mut positions = Vec::new();
    for (supply, lenses) in problem.supplies.iter().zip(usable) {
        let mut ranges = vec![Range::EMPTY; supply.measured.len()];
        for lens in lenses {
            Range::widen_each(&mut ranges, &supply.lenses[*lens].values);
        }
        let names = supply.measured.iter().map(|own| own.name.clone());
        positions.push(names.zip(ranges).collect());
    }
    positions
}
