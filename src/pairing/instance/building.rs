//! From a problem and its rules to an instance.

use std::sync::Arc;

use super::Instance;
use super::adjusting::{Adjusting, SettingRow};
use super::listing::MOST_LENSES_TO_LIST;
use super::vectors::{Side, scale, side};
use crate::control::{Clock, Meter};
use crate::error::Result;
use crate::model::system::gauge::Single;
use crate::model::{Gauge, LensAt, Limit, Objective, Problem, SPEC_LIMIT};
use crate::pairing::options::Options;
use crate::pairing::rules::{self, Resolved, Use};

/// Turned vectors that are not ready by this share of the time limit leave too little for solving.
const PREPARATION_END: f64 = 0.7;

impl<'a> Instance<'a> {
    /// With the lenses in their supply's order, and every turn.
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Self> {
        let resolved = rules::resolve(problem, options)?;
        Self::with_turns(problem, options, resolved, 1, &mut Meter::unlimited())
    }

    /// Made as the solvers like it, and in time. Lists from elsewhere may have turns that it lacks.
    pub fn for_solving(problem: &'a Problem, options: &Options, clock: &mut Clock) -> Result<Self> {
        let resolved = rules::resolve(problem, options)?;
        let usable = |uses: &Vec<Use>| uses.iter().filter(|own| own.is_usable()).count();
        let lenses: Vec<_> = resolved.uses.iter().map(usable).collect();
        // The search gains more from turning any one lens than from having fewer sets to choose
        // from.
        let is_exact = lenses.len() == 2 || lenses.iter().sum::<usize>() <= MOST_LENSES_TO_LIST;
        let symmetry = if is_exact {
            problem.symmetry(options.objective)
        } else {
            1
        };
        let mut instance = clock.run(PREPARATION_END, |meter| {
            Self::with_turns(problem, options, resolved, symmetry, meter)
        })?;
        instance.alarm = clock.alarm();
        Ok(instance.arranged_for(options))
    }

    /// Where a whole set can be turned in `symmetry` steps without a change, the first position
    /// need only turn within one of them.
    fn with_turns(
        problem: &'a Problem,
        options: &Options,
        resolved: Resolved,
        symmetry: usize,
        meter: &mut Meter,
    ) -> Result<Self> {
        let adjusting = Adjusting::new(problem);
        let setting_rows = adjusting.as_ref().map_or(&[][..], |own| &own.rows);
        let width = problem.system.limits.len() + setting_rows.len();

        let positions = 0..resolved.uses.len();
        let mut steps: Vec<_> = positions.map(|own| problem.system.steps(own)).collect();
        steps[0] /= symmetry;
        let mut make_sides = |steps: &[usize]| -> Option<Vec<Side>> {
            let positions = resolved.uses.iter().zip(steps).enumerate();
            positions
                .map(|(position, (uses, steps))| {
                    side(problem, position, uses, *steps, width, meter)
                })
                .collect()
        };
        let (turned, uncertainty) = rayon::join(|| make_sides(&steps), || problem.uncertainty());
        let lacks_angles = turned.is_none();
        let unturned = || make_sides(&vec![1; steps.len()]);
        let mut sides = turned.or_else(unturned).unwrap_or_default();
        scale(problem, setting_rows, &mut sides)?;

        let Weighing {
            up,
            down,
            group_of,
            gauge,
        } = Weighing::new(problem, options.objective, setting_rows);
        let on_side = |at: LensAt| {
            let lens = sides[at.position].lenses.binary_search(&at.lens).ok()?;
            Some(LensAt { lens, ..at })
        };
        let forbidden = resolved.forbidden.iter();
        let forbidden = forbidden.filter_map(|[a, b]| Some([on_side(*a)?, on_side(*b)?]));
        let ceiling = match options.objective {
            Objective::Yield => SPEC_LIMIT,
            _ => f64::INFINITY,
        };
        Ok(Self {
            problem,
            width,
            is_skewed: up.iter().chain(&down).any(|factor| *factor != 1.0),
            up,
            down,
            group_of,
            gauge,
            adjusting,
            ceiling,
            // The vectors of a traced problem are only its sensitivities.
            is_stand_in: problem.is_traced(),
            lacks_angles,
            alarm: Arc::default(),
            set_count: resolved.set_count,
            base: problem.tally(&resolved.pinned),
            forbidden: forbidden.collect(),
            pinned: resolved.pinned,
            uncertainty,
            sides,
        })
    }
}

/// How each row of a summed vector counts: the instance's fields of the same names.
struct Weighing {
    up: Vec<f64>,
    down: Vec<f64>,
    group_of: Vec<usize>,
    gauge: Gauge,
}

impl Weighing {
    fn new(problem: &Problem, objective: Objective, setting_rows: &[SettingRow]) -> Self {
        let limits = &problem.system.limits;
        let room = if objective.goes_by_score() {
            Limit::room
        } else {
            Limit::share_room
        };
        let mut weighing = Self {
            up: Vec::new(),
            down: Vec::new(),
            group_of: Vec::new(),
            gauge: problem.system.gauge.clone(),
        };
        for limit in limits {
            weighing.up.push(limit.scale() / room(limit).above);
            weighing.down.push(limit.scale() / room(limit).below);
            weighing.group_of.push(limit.group);
        }
        // Once the compensators are set, a setting's row holds its overrun, which counts as it is.
        for (row, setting) in (limits.len()..).zip(setting_rows) {
            weighing.up.push(1.0);
            weighing.down.push(1.0);
            weighing
                .group_of
                .push(problem.group_of_overrun(setting.compensator));
            weighing.gauge.singles.push(Single {
                row,
                up: 1.0,
                down: 1.0,
            });
        }
        weighing
    }
}
