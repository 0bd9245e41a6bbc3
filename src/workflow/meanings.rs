//! Showing what imports mean, and declaring it where a file was silent or wrong.

use super::{Station, catalogue};
use crate::error::{Error, Result, refuse};
use crate::inventory::{Entry, Snapshot};
use crate::model::meaning::{Basis, Decisions, Doubt, Terms};
use crate::model::text::{listing, plain};
use crate::model::{Declaration, Import, ImportId, Reading};
use crate::records::{ImportHistory, RunId};

impl Station {
    /// The product's imports, oldest first.
    pub fn imports(&self, product: &str) -> Result<Vec<(Import, ImportHistory)>> {
        self.read(|inventory| {
            let imports = inventory.imports(inventory.product(product)?.0)?;
            let with_history = |import: Import| {
                let history = inventory.import_history(import.id)?;
                Ok((import, history))
            };
            imports.into_iter().map(with_history).collect()
        })
    }

    /// Says what an import's values mean. The values stay, and so do the scores of earlier runs.
    /// Returns what was logged.
    pub fn declare(&self, id: ImportId, declaration: &Declaration, reason: &str) -> Result<String> {
        super::needs_reason(reason, "declaring what values mean")?;
        self.logged(|inventory| {
            let history = inventory.import_history(id)?;
            let product = catalogue::product(inventory, &history.product, false)?;
            let import = product.import(id)?;
            let reading = declared(declaration, &history.stated, &import.reading)?;
            let changes = changes(&import.reading, &reading);
            if changes.is_empty() {
                let for_all = declaration.units.contains_key(Declaration::OTHERS);
                let hint = if for_all {
                    "; to change a unit that its file states, name the component"
                } else {
                    ""
                };
                refuse!("import {id} has that meaning already{hint}");
            }
            if reading.contradicts(&import.reading) {
                refuse_if_being_built(inventory, import)?;
            }

            let changes = listing(changes);
            let note = format!("Declared by {}: {changes}.", self.operator);
            let mut decisions = Decisions::new(&product.definition, product.imports.clone());
            decisions.declare(id, reading, note);
            decisions.decide_datums(&import.position, &mut |own| inventory.sample(own))?;
            let terms = Terms::new(&product.definition, decisions.imports());
            for decision in decisions.made() {
                terms.express(&decision.import)?;
            }
            inventory.add_decisions(&decisions.made())?;
            let summary = format!(
                "Declared for import {id} of {}, {import}: {changes}",
                product.name
            );
            Ok(Entry::new("declare", summary).because(reason))
        })
    }
}

/// `present` with the declaration applied. A unit for all reaches the quantities whose file
/// `stated` none, whatever they have been taken to be in since.
fn declared(declaration: &Declaration, stated: &Reading, present: &Reading) -> Result<Reading> {
    let mut reading = present.clone();
    if declaration.units.contains_key(Declaration::OTHERS) {
        for (measured, stated) in reading.measured.iter_mut().zip(&stated.measured) {
            measured.unit.take_if(|_| stated.unit.is_none());
        }
    }
    declaration.apply(&mut reading).map_err(Error::Invalid)?;
    Ok(reading)
}

/// What differs, in a few words each.
fn changes(before: &Reading, after: &Reading) -> Vec<String> {
    let mut changes = Vec::new();
    if let Some(convention) = after.zernike.filter(|_| after.zernike != before.zernike) {
        changes.push(format!("the Zernike terms are {convention}"));
    }
    if let Some(nm) = after
        .wavelength_nm
        .filter(|nm| Some(*nm) != before.wavelength_nm)
    {
        changes.push(format!("the wavelength is {} nm", plain(nm)));
    }
    for (before, after) in before.measured.iter().zip(&after.measured) {
        if after.unit != before.unit {
            let unit = after.unit.as_deref().unwrap_or("the product's unit");
            changes.push(format!("{} is in {unit}", after.name));
        }
        if let Some(kind) = after.datum.kind().filter(|_| after.datum != before.datum) {
            changes.push(format!("{} holds {}", after.name, kind.plural()));
        }
    }
    changes
}

/// A list that rests on a meaning known to be wrong must not stay at the bench.
fn refuse_if_being_built(inventory: &Snapshot, import: &Import) -> Result<()> {
    for run in inventory.runs_being_built()? {
        let basis = inventory.basis(run.id)?;
        if basis.conversions().any(|own| own.import == import.id) {
            refuse!(
                "run {} is being built from a list that rests on the present meaning of {import}. \
                 Cancel it first, and solve again afterwards",
                run.id
            );
        }
    }
    Ok(())
}

/// Says so if a basis rests on a meaning that has been corrected since.
pub(super) fn outdated(run: RunId, basis: &Basis, imports: &[Import]) -> Option<String> {
    let corrected = basis.outdated(imports);
    let batches = listing(&corrected);
    (!corrected.is_empty())
        .then(|| format!("run {run} was scored before the meaning of {batches} was corrected"))
}

pub(super) const HOW_TO_ANSWER: &str = "settle it with --values actual or --values deviation";

/// The question that a doubt comes to, without the way to answer it.
pub(super) fn question(doubt: &Doubt) -> String {
    format!(
        "no nominal is stated for {} where other batches state {}, and the values could be \
         actual ones as well as deviations",
        doubt.quantity,
        plain(doubt.nominal)
    )
}
