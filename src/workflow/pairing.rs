//! From stock to a solved plan.

use std::sync::Arc;
use std::time::Instant;

use super::{Station, catalogue};
use crate::control::Control;
use crate::error::{Result, invalid, refuse};
use crate::import::product_file::Spec;
use crate::inventory::Snapshot;
use crate::model::meaning::{AsMeasured, Basis};
use crate::model::text::{listing, same_name};
use crate::model::zernike::Convention;
use crate::model::{Definition, Import, Problem, limits};
use crate::pairing::{self, Options};
use crate::records::{Plan, Position, Product};

/// Changes to a product's definition for one run.
#[derive(Default)]
pub struct Overrides {
    pub spec: Option<Spec>,
    /// Every position but the first may turn in this many steps.
    pub clock: Option<u32>,
    pub zernike: Option<Convention>,
    /// The limit of the usual groups of Zernike terms.
    pub rms: Option<f64>,
    pub centre: bool,
}

impl Overrides {
    /// With this definition in place of the product's.
    pub fn defined_as(definition: Definition) -> Self {
        Self {
            spec: Some(Spec::Product(definition)),
            ..Self::default()
        }
    }

    /// Lays the limits or the product file, if there is one, over the `stored` definition.
    fn definition(&mut self, stored: Definition) -> Definition {
        match self.spec.take() {
            Some(spec) => spec.over(stored),
            None => stored,
        }
    }

    /// `imports` are all of the product's, oldest first.
    pub(super) fn problem(
        mut self,
        stored: Definition,
        imports: &[Import],
        positions: Vec<AsMeasured>,
    ) -> Result<Problem> {
        let mut definition = self.definition(stored);
        if let Some((own, given)) = definition
            .zernike
            .zip(self.zernike)
            .filter(|(own, given)| own != given)
        {
            invalid!("the product's Zernike convention is {own}, not {given}");
        }
        let as_counted = |given: Convention| {
            let in_import = |import: &Import| given.as_counted_in(import.reading.names());
            let mut counted = imports.iter().map(in_import);
            let first = counted.next().unwrap_or(given);
            if counted.all(|own| own == first) {
                first
            } else {
                given
            }
        };
        definition.zernike = definition.zernike.or(self.zernike.map(as_counted));
        if let Some(steps) = self.clock {
            for turned in positions.iter().skip(1) {
                definition.position_mut(&turned.position).steps = Some(steps);
            }
        }
        let basis = Basis::resolve(&definition, imports, &positions)?;
        let mut problem = Problem::on_basis(definition, basis, positions)?;
        if let Some(rms) = self.rms {
            let limited = problem.with_wavefront_limit(rms)?;
            problem = problem.with_limits_of(limited)?;
        }
        if !self.centre {
            return Ok(problem);
        }
        let centred = problem.centred();
        problem.with_limits_of(centred)
    }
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

    /// The definition that would give later runs the limits of `solved`; `None` if the present one
    /// does. `renamed` are the positions' names then and now.
    pub fn with_limits_of(
        &self,
        solved: &Problem,
        renamed: &[(String, String)],
    ) -> Option<Definition> {
        let mut definition = solved.definition.clone();
        for position in &mut definition.positions {
            if let Some((_, now)) = renamed
                .iter()
                .find(|(then, _)| same_name(then, &position.name))
            {
                position.name.clone_from(now);
            }
        }
        // A run leaves out what is defined for the positions that it does not pair.
        for (place, listed) in self.definition.positions.iter().enumerate() {
            if !self.pairs(&listed.name) && definition.position(&listed.name).is_none() {
                let place = place.min(definition.positions.len());
                definition.positions.insert(place, listed.clone());
            }
        }
        (definition != self.definition).then_some(definition)
    }

    /// A position that has never had lenses counts, so that a run says that they are missing.
    fn pairs(&self, position: &str) -> bool {
        self.position(position).is_none_or(Position::is_paired)
    }
}

fn available_lenses(
    inventory: &Snapshot,
    product: &Product,
    batches: &[i64],
    control: &Control,
) -> Result<Vec<AsMeasured>> {
    let mut positions = Vec::new();
    let mut values = 0;
    for (index, position) in product.positions.iter().enumerate() {
        control.checkpoint(index, product.positions.len())?;
        let own = position.batches.iter().map(|batch| batch.id);
        let chosen: Vec<_> = own.filter(|id| batches.contains(id)).collect();
        values += inventory.available_values(&chosen)?;
        if values > limits::VALUES {
            refuse!(
                "these batches hold more values than the limit of {} for one run; choose fewer",
                limits::VALUES
            );
        }
        let lenses = inventory.batch_measurements(&chosen, true)?;
        if lenses.is_empty() {
            refuse!(
                "position {} has no available lens in the chosen batches",
                position.name
            );
        }
        positions.push(AsMeasured {
            position: position.name.clone(),
            lenses,
        });
    }
    if positions.len() < 2 {
        let has_retired = product.every_position.iter().any(|own| own.is_retired);
        let or_else = if has_retired {
            ", or reinstate the retired one"
        } else {
            ""
        };
        refuse!(
            "product {} needs lenses in at least two positions; import the other position's file{or_else}",
            product.name
        );
    }
    Ok(positions)
}

impl Station {
    /// The available lenses of the batches with these ids.
    pub fn problem(
        &self,
        product: &str,
        batches: &[i64],
        mut overrides: Overrides,
        control: &Control,
    ) -> Result<Problem> {
        control.begin("Reading the stock");
        let (product, positions) = self.read(|inventory| {
            let product = catalogue::product(inventory, product, false)?;
            product.refuse_if_retired()?;
            let positions = available_lenses(inventory, &product, batches, control)?;
            Ok((product, positions))
        })?;
        let mut definition = overrides.definition(product.definition.clone());
        definition
            .positions
            .retain(|listed| product.pairs(&listed.name));
        overrides.problem(definition, &product.imports, positions)
    }
}

impl Plan {
    pub fn solve(problem: Arc<Problem>, options: Options, control: &Control) -> Result<Self> {
        let start = Instant::now();
        let mut solution = pairing::solve(&problem, &options, control)?;
        let mut out_of_reach = Vec::new();
        if solution.outcome.figures.in_spec == 0 {
            out_of_reach = pairing::out_of_reach(&problem, &options);
        }
        if let Some(first) = out_of_reach.first() {
            // No lens is to blame, and no other objective would help.
            solution.outcome.limiting = None;
            solution.outcome.notes.push(first.describe());
        } else {
            solution
                .outcome
                .notes
                .extend(pairing::misfits(&problem, &options));
            solution.outcome.in_spec_by_yield =
                pairing::more_by_yield(&problem, &options, &solution, start.elapsed(), control);
        }
        Ok(Self {
            problem,
            options,
            solution,
        })
    }
}
