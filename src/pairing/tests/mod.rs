//! What the tests of pairing share.

mod brute_force;
mod explaining;
mod forecasts;
mod large;
mod lower_bounds;
mod published;
mod rules;
mod searching;
mod tie_breaks;
mod traced;
mod turning;

use fastrand::Rng;

use super::instance::Instance;
use super::pair_costs::{Axes, Measure, PairCosts};
use super::*;
use crate::assignment::Costs;
use crate::control::Control;
use crate::error::Result;
use crate::model::definition::{Compensator, Format, TurningPair};
use crate::model::testing::{
    assert_close, batch, for_seeds, problem, random_limits, with_adjustments,
};
use crate::model::{
    Definition, LensRef, Method, Objective, Pick, PinnedLens, Problem, Rules, Set, in_spec,
};
use crate::simd::{instruction_sets, stride};
use brute_force::{all_lists, awkward_batches, keeps_rules, random_definition, random_rules};

fn run(problem: &Problem, options: &Options) -> Result<Solution> {
    solve(problem, options, &Control::default())
}

fn options(objective: Objective) -> Options {
    Options {
        objective,
        threads: Some(1),
        time_limit: 600.0,
        ..Options::default()
    }
}

/// Options that give every phase a fixed amount of work, so that no test depends on the clock.
fn with_steps(objective: Objective, steps: u64) -> Options {
    Options {
        work: Some(vec![steps; 2000]),
        ..options(objective)
    }
}

fn random_problem(random: &mut Rng, sizes: &[usize], components: usize) -> Problem {
    problem(
        Definition::default(),
        &sizes
            .iter()
            .map(|size| batch(random, *size, components))
            .collect::<Vec<_>>(),
    )
}
