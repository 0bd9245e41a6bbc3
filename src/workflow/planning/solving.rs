//! From stock to a solved plan.

use std::sync::Arc;
use std::time::Instant;

use super::overrides::Overrides;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::inventory::Snapshot;
use crate::model::ids::BatchId;
use crate::model::meaning::AsMeasured;
use crate::model::{Definition, Problem, limits};
use crate::pairing::{self, Options};
use crate::records::{Plan, Product};
use crate::workflow::products::catalogue;
use crate::workflow::station::Station;

fn available_lenses(
    inventory: &Snapshot,
    product: &Product,
    batches: &[BatchId],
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
        let lenses = inventory.available_measurements(&chosen)?;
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
    /// The product's available lenses under that definition, if every position has some that fit
    /// it.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn stock_for_design(
        &self,
        product: &str,
        definition: &Definition,
        control: &Control,
    ) -> Option<Problem> {
        let batches = self.product(product).ok()?.batches_named(&[]).ok()?;
        let overrides = Overrides::defined_as(definition.clone());
        self.problem(product, &batches, overrides, control).ok()
    }

    /// The available lenses of the batches with these ids.
    pub fn problem(
        &self,
        product: &str,
        batches: &[BatchId],
        mut overrides: Overrides,
        control: &Control,
    ) -> Result<Problem> {
        control.begin("Reading the stock");
        let (product, positions) = self.read(|inventory| {
            let product = catalogue::product(inventory, product)?;
            product.refuse_if_retired()?;
            let positions = available_lenses(inventory, &product, batches, control)?;
            Ok((product, positions))
        })?;
        let mut definition = overrides.apply_spec(product.definition.clone());
        definition
            .positions
            .retain(|listed| product.pairs(&listed.name));
        overrides.problem(definition, &product.imports, positions)
    }
}

impl Plan {
    /// Solves, and adds the advice that the result calls for.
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
