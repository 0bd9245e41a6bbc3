//! From files or stock to a solved plan.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Station, catalogue};
use crate::control::Control;
use crate::error::{Result, invalid, refuse};
use crate::import::product_file::Spec;
use crate::import::{self, Mapping, Source};
use crate::inventory::Measurements;
use crate::model::text::{listing, same_name};
use crate::model::zernike::Convention;
use crate::model::{Definition, Pick, Problem, Reading, Set, Supply, limits};
use crate::pairing::{self, Options, Solution};
use crate::records::{Plan, Product};

/// Changes to a product's definition for one run.
#[derive(Default)]
pub struct Overrides {
    pub spec: Option<Spec>,
    /// Every position but the first may turn in this many steps.
    pub clock: Option<u32>,
    pub zernike: Option<Convention>,
    pub centre: bool,
}

impl Overrides {
    fn problem(
        self,
        stored: Definition,
        positions: Vec<(String, Measurements)>,
    ) -> Result<Problem> {
        let mut definition = match self.spec {
            Some(spec) => spec.over(stored),
            None => stored,
        };
        if let Some((own, given)) = definition
            .zernike
            .zip(self.zernike)
            .filter(|(own, given)| own != given)
        {
            invalid!("the product's Zernike convention is {own}, not {given}");
        }
        definition.zernike = definition.zernike.or(self.zernike);
        if let Some(steps) = self.clock {
            positions
                .iter()
                .skip(1)
                .for_each(|(name, _)| definition.position_mut(name).steps = Some(steps));
        }
        let problem = assemble(definition, positions)?;
        if self.centre {
            Problem::new(problem.centred(), problem.supplies)
        } else {
            Ok(problem)
        }
    }
}

/// Brings every position's measurements into the definition's terms.
pub(super) fn assemble(
    mut definition: Definition,
    positions: Vec<(String, Measurements)>,
) -> Result<Problem> {
    let readings = |measurements: &Measurements| {
        measurements
            .iter()
            .map(|(reading, _)| reading.clone())
            .collect::<Vec<Reading>>()
    };
    let is_direct = |name: &str| {
        definition
            .position(name)
            .is_none_or(|position| position.matrix.is_empty())
    };
    let shared: Vec<_> = positions
        .iter()
        .filter(|(name, _)| is_direct(name))
        .flat_map(|(_, measurements)| readings(measurements))
        .collect();
    let mut supplies = Vec::new();
    for (position, measurements) in positions {
        let own = (!is_direct(&position)).then(|| {
            [
                readings(&measurements),
                shared
                    .iter()
                    .map(|r| Reading {
                        measured: Vec::new(),
                        ..r.clone()
                    })
                    .collect(),
            ]
            .concat()
        });
        let mut supply = Supply {
            position,
            ..Supply::default()
        };
        for (reading, mut lenses) in measurements {
            let conversion = reading.conform(
                &definition,
                &supply.position,
                own.as_ref().unwrap_or(&shared),
            )?;
            lenses
                .iter_mut()
                .for_each(|lens| conversion.apply(&mut lens.values));
            supply.extend(&definition, &conversion.reading.measured, lenses)?;
        }
        supplies.push(supply);
    }
    // Files that all state their convention need not be told it again.
    if definition.zernike.is_none() && shared.iter().all(|reading| reading.zernike.is_some()) {
        definition.zernike = shared.first().and_then(|reading| reading.zernike);
    }
    Problem::new(definition, supplies)
}

/// One file or folder per position, named by its stem. Also returns the warnings.
pub fn problem_from_files(
    paths: &[PathBuf],
    mapping: &Mapping,
    overrides: Overrides,
    control: &Control,
) -> Result<(Problem, Vec<String>)> {
    if paths.len() > limits::POSITIONS {
        invalid!(
            "{} positions are more than the limit of {}",
            paths.len(),
            limits::POSITIONS
        );
    }
    let (mut positions, mut warnings, mut problems, mut values) =
        (Vec::new(), Vec::new(), Vec::new(), 0);
    for path in paths {
        let name = import::name_of(path);
        let mut table = import::read(
            &Source::open_all(std::slice::from_ref(path))?,
            mapping,
            control,
        )?;
        problems.extend(
            table
                .findings
                .blocks(false)
                .then(|| table.findings.describe_problems()),
        );
        warnings.extend(table.findings.warnings().map(ToString::to_string));
        values += table.lenses.len() * table.reading.measured.len();
        if values > limits::VALUES {
            invalid!(
                "the files hold more values than the limit of {} for one run",
                limits::VALUES
            );
        }
        table
            .lenses
            .iter_mut()
            .for_each(|lens| lens.batch.clone_from(&name));
        positions.push((name, vec![(table.reading, table.lenses)]));
    }
    if !problems.is_empty() {
        invalid!("{}", problems.join("\n"));
    }
    let problem = overrides.problem(Definition::default(), positions)?;
    let first = &problem.supplies[0];
    for supply in &problem.supplies[1..] {
        let warning = import::scale_warning(
            (&supply.measured, &supply.lenses),
            (&first.measured, &first.lenses),
            &first.position,
        );
        warnings.extend(warning.map(|warning| format!("{}: {warning}", supply.position)));
    }
    Ok((problem, warnings))
}

impl Product {
    /// The batches named `BATCH` or `POSITION:BATCH`, and all batches of the positions for which none is named.
    pub fn batches_named(&self, names: &[String]) -> Result<Vec<i64>> {
        let means = |name: &str, position: &str, batch: &str| {
            name == batch
                || name
                    .strip_suffix(batch)
                    .and_then(|head| head.strip_suffix(':'))
                    .is_some_and(|head| same_name(head, position))
        };
        let all = || {
            self.positions
                .iter()
                .flat_map(|position| position.batches.iter().map(move |batch| (position, batch)))
        };
        if let Some(unknown) = names
            .iter()
            .find(|name| !all().any(|(position, batch)| means(name, &position.name, &batch.name)))
        {
            refuse!(
                "product {} has no batch {unknown}; its batches are {}",
                self.name,
                listing(all().map(|(p, b)| format!("{}:{}", p.name, b.name)))
            );
        }
        let named =
            |position: &str, batch: &str| names.iter().any(|name| means(name, position, batch));
        let chosen = all().filter(|(p, batch)| {
            named(&p.name, &batch.name)
                || !p.batches.iter().any(|other| named(&p.name, &other.name))
        });
        Ok(chosen.map(|(_, batch)| batch.id).collect())
    }
}

impl Station {
    /// The available lenses of the batches with these ids.
    pub fn problem(
        &self,
        product: &str,
        batches: &[i64],
        overrides: Overrides,
        control: &Control,
    ) -> Result<Problem> {
        control.begin("Reading the stock");
        let (definition, positions) = self.read(|inventory| {
            let (product, mut positions, mut values) = (catalogue::product(inventory, product, false)?, Vec::new(), 0);
            for (index, position) in product.positions.iter().enumerate() {
                control.checkpoint(index, product.positions.len())?;
                let chosen: Vec<_> =
                    position.batches.iter().map(|batch| batch.id).filter(|id| batches.contains(id)).collect();
                values += inventory.available_values(&chosen)?;
                if values > limits::VALUES {
                    refuse!(
                        "these batches hold more values than the limit of {} for one run; choose fewer",
                        limits::VALUES
                    );
                }
                let measurements = inventory.batch_measurements(&chosen, true)?;
                if measurements.is_empty() {
                    refuse!("position {} has no available lens in the chosen batches", position.name);
                }
                positions.push((position.name.clone(), measurements));
            }
            if positions.len() < 2 {
                refuse!(
                    "product {} needs lenses in at least two positions; import the other position's file",
                    product.name
                );
            }
            Ok((product.definition, positions))
        })?;
        overrides.problem(definition, positions)
    }
}

impl Plan {
    pub fn solve(problem: Arc<Problem>, options: Options, control: &Control) -> Result<Self> {
        let solution = pairing::solve(&problem, &options, control)?;
        Ok(Self {
            problem,
            options,
            solution,
        })
    }

    /// The plan with other sets, which drops any claim of optimality.
    pub fn with_sets(&self, sets: Vec<Set>, note: &str) -> Self {
        let outcome =
            self.solution
                .outcome
                .edited(&self.problem, self.options.objective, &sets, note);
        Self {
            solution: Solution { sets, outcome },
            problem: Arc::clone(&self.problem),
            options: self.options.clone(),
        }
    }

    /// A sentence for each set whose lenses differ in `other`.
    pub fn score_changes(&self, other: &Self) -> Vec<String> {
        let score = |set: &Set| crate::model::text::figure(self.problem.score(set).score);
        let changed = (1..)
            .zip(self.solution.sets.iter().zip(&other.solution.sets))
            .filter(|(_, (old, new))| old != new);
        changed
            .map(|(number, (old, new))| {
                format!("Set {number}: score {} becomes {}.", score(old), score(new))
            })
            .collect()
    }

    /// Exchanges two lenses of a position, either of which may be a leftover. Each gets its best angle.
    pub fn swapped(&self, position: usize, a: usize, b: usize) -> Result<Self> {
        let (problem, mut sets) = (&self.problem, self.solution.sets.clone());
        for set in &mut sets {
            let Some((_, lens)) = [(a, b), (b, a)]
                .into_iter()
                .find(|(leaving, _)| set[position].lens == *leaving)
            else {
                continue;
            };
            let turned = |turn| {
                [
                    &set[..position],
                    &[Pick { lens, turn }],
                    &set[position + 1..],
                ]
                .concat()
            };
            let scored = (0..problem.system.steps(position))
                .map(turned)
                .map(|set| (problem.score(&set).score, set));
            *set = scored
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map_or_else(|| set.clone(), |(_, set)| set);
        }
        if sets == self.solution.sets {
            refuse!(
                "swapping {} and {} changes no set",
                problem.name(position, a),
                problem.name(position, b)
            );
        }
        pairing::check_rules(problem, &self.options, &sets)?;
        Ok(self.with_sets(sets, "Changed by hand after solving."))
    }
}
