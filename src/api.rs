//! The library's public face. It is kept apart from the inner types so that those can change.

use std::collections::HashSet;
use std::time::Duration;

use crate::control::Control;
use crate::error::{Error, invalid};
use crate::model::text::key;
use crate::model::{Definition, Lens, LensAt, Measured, Objective, Problem, Set, Supply};
use crate::pairing::{self, Options};

/// Lenses to be divided into sets. See the [crate's example](crate).
#[derive(Clone, Debug)]
#[must_use]
pub struct Pairing {
    measured: Vec<Measured>,
    supplies: Vec<Supply>,
    definition: Definition,
    options: Options,
}

/// The result of a [`Pairing`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Paired {
    /// The objective's value, recomputed from the measurements.
    pub value: f64,
    /// No result is better than this.
    pub bound: f64,
    /// Whether the value is proved to be the best possible.
    pub optimal: bool,
    /// The sets, in the order of the first position's lenses.
    pub sets: Vec<PairedSet>,
    /// For each position, the serials that are in no set.
    pub leftovers: Vec<Vec<String>>,
}

/// One lens of every position.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PairedSet {
    /// The largest deviation, in tolerances. The set is in spec up to 1.
    pub score: f64,
    /// In the order of the positions.
    pub serials: Vec<String>,
}

impl Pairing {
    /// Starts with the names of the components, in the order in which every lens gives its errors.
    pub fn new(components: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let measured = components
            .into_iter()
            .map(|name| Measured::named(name.as_ref()))
            .collect();
        Self {
            measured,
            supplies: Vec::new(),
            definition: Definition::default(),
            options: Options::default(),
        }
    }

    /// Adds a position with its lenses, each a serial and its errors.
    pub fn position(
        mut self,
        name: &str,
        lenses: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<f64>>)>,
    ) -> Self {
        let lenses = lenses.into_iter().map(|(serial, values)| Lens {
            serial: serial.into(),
            values: values.into(),
            ..Lens::default()
        });
        self.supplies.push(Supply {
            position: name.into(),
            measured: self.measured.clone(),
            zernike: None,
            lenses: lenses.collect(),
        });
        self
    }

    /// Sets a component's target and tolerance, which are otherwise 0 and 1.
    pub fn limit(mut self, component: &str, target: f64, tolerance: f64) -> Self {
        let component = self.definition.component_mut(component);
        component.target = Some(target);
        component.tolerance = Some(tolerance);
        self
    }

    /// Puts a component into a group for [`Objective::Parametric`]. Otherwise each is its own.
    pub fn group(mut self, component: &str, group: &str) -> Self {
        self.definition.component_mut(component).group = Some(group.into());
        self
    }

    /// The default is [`Objective::Minimax`].
    pub fn objective(mut self, objective: Objective) -> Self {
        self.options.objective = objective;
        self
    }

    /// Builds only the best `count` sets. The default is as many as the smallest position allows.
    pub fn sets(mut self, count: usize) -> Self {
        self.options.sets = Some(count);
        self
    }

    /// The default is ten seconds.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.options.time_limit = limit.as_secs_f64();
        self
    }

    /// Solves on all cores.
    ///
    /// # Errors
    /// If a name or serial is repeated, a lens lacks a finite error for some component, or a limit
    /// or count cannot be used.
    pub fn solve(self) -> Result<Paired, Error> {
        if self
            .measured
            .iter()
            .map(|measured| key(&measured.name))
            .collect::<HashSet<_>>()
            .len()
            < self.measured.len()
        {
            invalid!("two components have the same name");
        }
        for Supply {
            position, lenses, ..
        } in &self.supplies
        {
            let mut serials = HashSet::new();
            for Lens { serial, values, .. } in lenses {
                if values.len() != self.measured.len()
                    || !values.iter().all(|value| value.is_finite())
                {
                    invalid!(
                        "lens {position}:{serial} needs {} finite errors",
                        self.measured.len()
                    );
                } else if !serials.insert(serial) {
                    invalid!("the serial {serial} is repeated in position {position}");
                }
            }
        }
        let problem = Problem::new(self.definition, self.supplies)?;
        let pairing::Solution { sets, outcome } =
            pairing::solve(&problem, &self.options, &Control::default())?;
        let serial = |lens: LensAt| problem.lens_at(lens).serial.clone();
        let mut leftovers = vec![Vec::new(); problem.supplies.len()];
        for lens in problem.leftovers(&sets) {
            leftovers[lens.position].push(serial(lens));
        }
        let paired = |set: &Set| PairedSet {
            score: problem.score(set).score,
            serials: LensAt::all_of(set).map(serial).collect(),
        };
        Ok(Paired {
            value: outcome.value,
            bound: outcome.bound,
            optimal: outcome.optimal,
            sets: sets.iter().map(paired).collect(),
            leftovers,
        })
    }
}
