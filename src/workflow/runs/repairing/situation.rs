//! What a repair has to work with: the run's sets, its rules, and today's stock on the run's basis.

use std::collections::{HashMap, HashSet};

use crate::error::{Result, refuse};
use crate::inventory::{Pool, Snapshot};
use crate::model::ids::{RunId, SetNumber};
use crate::model::meaning::{Admission, AsMeasured, Basis};
use crate::model::orders::Order;
use crate::model::text::count;
use crate::model::{Lens, Problem, Rules, Set};
use crate::records::{AllocationReport, Claim, Product, Run, StockedPosition};
use crate::workflow::products::catalogue;
use crate::workflow::runs::stored;
use crate::workflow::stock::meanings;

/// All that is read for one repair.
pub struct Situation {
    pub run: Run,
    /// The index of the set to mend, and the position in which it has lost a lens.
    pub broken: usize,
    pub position: usize,
    /// The lenses of the run's sets, and the stock of that position.
    pub problem: Problem,
    pub sets: Vec<Set>,
    /// The lenses of `problem` that may be taken.
    pub stock: Vec<usize>,
    /// The run's rules, by lens.
    pub rules: Rules,
    /// The worst score of the list as it was released.
    pub first_worst: f64,
    pub notes: Vec<String>,
    /// The numbers of the sets that a station has begun. Their lenses may be fitted already.
    pub begun: HashSet<SetNumber>,
    /// The order of each set that has one, by its number.
    pub orders: HashMap<SetNumber, Order>,
}

impl Situation {
    /// For the set numbered `wanted`, or else the first that has lost a lens.
    pub fn read(inventory: &Snapshot, id: RunId, wanted: Option<SetNumber>) -> Result<Self> {
        let run = stored::load(inventory, id)?;
        let broken = broken_set(&run, wanted)?;
        let position = run.sets[broken].missing[0];
        let solved = &run.plan.problem;
        let rules = stored::rules_by_lens(inventory, id, &run.plan.options.rules)?;
        let product = catalogue::product(inventory, &run.summary.product)?;

        let name = &solved.supplies[position].position;
        let mut basis = solved.basis.clone();
        let stored = stored::current_sets(inventory, id)?;
        let lost = inventory.lens_by_id(stored[broken].members[position].lens)?;
        let stocked = product.require_position(&lost.position)?;
        let mut spare = allowed_stock(inventory, stocked, name, &rules)?;
        let notes = match meanings::outdated(inventory, id, &basis)? {
            None => admit(&product, solved, &mut basis, position, &mut spare)?,
            Some(cause) => {
                spare.lenses.clear();
                vec![format!("No lens is offered, because {cause}.")]
            }
        };
        let in_stock: HashSet<_> = spare.lenses.iter().map(|lens| lens.measurement).collect();

        let mut positions = Vec::new();
        for (place, supply) in solved.supplies.iter().enumerate() {
            let listed = stored::measurements_of(&stored, place);
            let mut lenses = inventory.measurements_in(&Pool::ranges(listed.iter().copied()))?;
            if place == position {
                spare
                    .lenses
                    .retain(|lens| !listed.contains(&lens.measurement));
                lenses.append(&mut spare.lenses);
            }
            positions.push(AsMeasured {
                position: supply.position.clone(),
                lenses,
            });
        }
        let problem = Problem::on_basis(solved.definition.clone(), basis, positions)?;
        let lenses = &problem.supplies[position].lenses;
        let released = inventory.revisions(id)?.swap_remove(0).outcome;
        Ok(Self {
            stock: (0..lenses.len())
                .filter(|lens| in_stock.contains(&lenses[*lens].measurement))
                .collect(),
            sets: stored::picks(&problem, &stored)?,
            first_worst: released.figures.worst,
            begun: begun_sets(inventory, id)?,
            orders: orders(inventory, id)?,
            run,
            broken,
            position,
            problem,
            rules,
            notes,
        })
    }
}

pub fn begun_sets(inventory: &Snapshot, run: RunId) -> Result<HashSet<SetNumber>> {
    let begun = inventory.claims(run)?.into_iter().filter(Claim::is_begun);
    Ok(begun.map(|claim| claim.set).collect())
}

fn orders(inventory: &Snapshot, run: RunId) -> Result<HashMap<SetNumber, Order>> {
    let reports = inventory.allocations(run)?;
    let placements = reports.iter().flat_map(AllocationReport::placements);
    Ok(placements.map(|own| (own.set, own.order.clone())).collect())
}

fn broken_set(run: &Run, wanted: Option<SetNumber>) -> Result<usize> {
    let id = run.summary.id;
    let found = run.sets.iter().position(|set| {
        !set.missing.is_empty() && wanted.is_none_or(|wanted| wanted == set.number)
    });
    match (found, wanted) {
        (Some(index), _) => Ok(index),
        (None, Some(wanted)) => refuse!("no set {wanted} of run {id} needs repair"),
        (None, None) => refuse!("no set of run {id} needs repair"),
    }
}

/// The available lenses of all of the position's batches that the run's rules allow.
/// `position` is the name that it had in the run.
fn allowed_stock(
    inventory: &Snapshot,
    stocked: &StockedPosition,
    position: &str,
    rules: &Rules,
) -> Result<AsMeasured> {
    let batches: Vec<_> = stocked.batches.iter().map(|batch| batch.id).collect();
    let mut earlier = HashMap::<String, Vec<Lens>>::new();
    for lens in inventory.superseded_measurements(&batches)? {
        earlier.entry(lens.serial.clone()).or_default().push(lens);
    }
    let mut lenses = inventory.available_measurements(&batches)?;
    lenses.retain(|lens| {
        let earlier = earlier.get(&lens.serial).map_or(&[][..], Vec::as_slice);
        rules.allow(position, lens, earlier)
    });
    Ok(AsMeasured {
        position: position.into(),
        lenses,
    })
}

/// Takes the imports of `spare` into `basis`, and drops the lenses of those that cannot be.
/// Returns a note for each import that is passed over, then the remarks on the others.
fn admit(
    product: &Product,
    solved: &Problem,
    basis: &mut Basis,
    position: usize,
    spare: &mut AsMeasured,
) -> Result<Vec<String>> {
    let admission = Admission {
        definition: &solved.definition,
        terms: &product.terms(),
        imports: &product.imports,
        withdrawn: &product.withdrawn_imports,
    };
    let basis = &mut basis.positions[position];
    let mut notes = Vec::new();
    let mut remarks = Vec::new();
    for id in spare.imports() {
        let import = product.import(id)?;
        let batch = &import.batch;
        match admission.admit(basis, import) {
            Ok(own) => remarks.extend(own.iter().map(|remark| format!("Batch {batch}: {remark}"))),
            Err(cause) => {
                let before = spare.lenses.len();
                spare.lenses.retain(|lens| lens.import != id);
                let lenses = count(before - spare.lenses.len(), "lens");
                notes.push(format!("Batch {batch} ({lenses}) is passed over: {cause}."));
            }
        }
    }
    notes.append(&mut remarks);
    Ok(notes)
}
