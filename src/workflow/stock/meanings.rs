//! Showing what imports mean, and declaring it where a file was silent or wrong.

use crate::error::{Error, Result, refuse};
use crate::inventory::{LogAction, LogEntry, Snapshot};
use crate::model::ids::{ImportId, RunId};
use crate::model::meaning::{Basis, Decisions, Doubt, Terms};
use crate::model::text::{listing, plain};
use crate::model::{Datum, Declaration, Import, Reading, units, zernike};
use crate::records::ImportHistory;
use crate::remedy::{Cause, Remedy};
use crate::workflow::products::catalogue;
use crate::workflow::station::{Station, needs_reason};

impl Station {
    /// The product's imports, oldest first.
    pub fn imports(&self, product: &str) -> Result<Vec<(Import, ImportHistory)>> {
        self.read(|inventory| {
            let imports = inventory.imports(inventory.product_id(product)?)?;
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
        needs_reason(reason, "declaring what values mean")?;
        self.logged(|inventory| {
            let history = inventory.import_history(id)?;
            if history.withdrawn.is_some() {
                refuse!("import {id} is withdrawn");
            }
            let product = catalogue::product(inventory, &history.product)?;
            let import = product.import(id)?;
            let mut reading = declared(declaration, &history.stated, &import.reading)?;
            if reading.has_maps() && reading.zernike != import.reading.zernike {
                refuse!(
                    "the terms of import {id} come from maps, so their convention is certain. To fit \
                     others, withdraw it and import the maps again"
                );
            }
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

            forget_what_was_decided_from_values(&mut reading, &import.reading, &history.stated);
            let changes = listing(changes);
            let note = format!("Declared by {}: {changes}.", self.operator);
            let mut decisions = Decisions::new(&product.definition, product.imports.clone());
            decisions.declare(id, reading, note);
            let mismatches =
                decisions.follow_design(&import.position, &mut |own| inventory.sample(own))?;
            if let Some(mismatch) = mismatches.into_iter().find(|own| own.import == id) {
                return Err(mismatch.cause.into());
            }
            decisions.decide_datums(&import.position, &mut |own| inventory.sample(own))?;
            let terms = Terms::new(&product.definition, decisions.imports());
            let made = decisions.made();
            let changed: Vec<_> = made
                .iter()
                .map(|decision| decision.import.clone())
                .collect();
            // Refuses a meaning that cannot be brought into the product's terms.
            for import in &changed {
                terms.express(import)?;
            }
            refuse_if_being_built(inventory, &changed)?;
            inventory.add_decisions(&made)?;
            let summary = format!(
                "Declared for import {id} of {}, {import}: {changes}",
                product.name
            );
            Ok(LogEntry::new(LogAction::Declare, summary).because(reason))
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

/// Where the values are now of another size than `before`, their kind and a nominal borrowed from
/// another import were decided on false grounds. They go back to what the file `stated`.
fn forget_what_was_decided_from_values(reading: &mut Reading, before: &Reading, stated: &Reading) {
    let other_wavelength = reading.wavelength_nm != before.wavelength_nm;
    let other_convention = reading.zernike != before.zernike;
    let earlier = before.measured.iter().zip(&stated.measured);
    for (measured, (before, stated)) in reading.measured.iter_mut().zip(earlier) {
        let is_rescaled = measured.unit != before.unit
            || (other_wavelength && measured.unit.as_deref().is_some_and(units::is_waves))
            || (other_convention && zernike::index_in(measured.term_name()).is_some());
        // What a column is to a design was decided from its sign and kind too.
        let has_new_sign = measured.sign != before.sign;
        let is_rematched = measured.stands_for != before.stands_for
            || (measured.stands_for.is_some() && (has_new_sign || measured.datum != before.datum));
        if is_rescaled || is_rematched {
            measured.sign = if has_new_sign {
                measured.sign
            } else {
                stated.sign
            };
            let declared_now = measured
                .datum
                .kind()
                .filter(|_| measured.datum != before.datum);
            measured.datum =
                Datum::new(declared_now.or(stated.datum.kind()), stated.datum.nominal());
        }
    }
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
        if let Some(own) = after
            .stands_for
            .filter(|_| after.stands_for != before.stands_for)
        {
            changes.push(format!("{} stands for {own}", after.name));
        }
        if let Some(sign) = after.sign.filter(|_| after.sign != before.sign) {
            changes.push(format!("{} has the {sign} sign", after.name));
        }
        if let Some(kind) = after.datum.kind().filter(|_| after.datum != before.datum) {
            changes.push(format!("{} holds {}", after.name, kind.plural()));
        }
    }
    changes
}

/// A list that rests on a meaning known to be wrong must not stay at the bench.
/// `imports` have their new meanings.
fn refuse_if_being_built(inventory: &Snapshot, imports: &[Import]) -> Result<()> {
    for run in inventory.runs_being_built()? {
        let basis = inventory.basis(run.id)?;
        if let Some(import) = basis.outdated(imports).first() {
            refuse!(
                "run {} is being built from a list that rests on the present meaning of {import}. \
                 Cancel it first, and solve again afterwards",
                run.id
            );
        }
    }
    Ok(())
}

/// Says so if a run's basis rests on a meaning that has been corrected since.
pub fn outdated(inventory: &Snapshot, run: RunId, basis: &Basis) -> Result<Option<String>> {
    let imports = inventory.imports_in(basis)?;
    let corrected = basis.outdated(&imports);
    let batches = listing(&corrected);
    let cause = format!("run {run} was scored before the meaning of {batches} was corrected");
    Ok(Some(cause).filter(|_| !corrected.is_empty()))
}

/// What is in doubt, and for files that are at hand, how to settle it.
pub fn question(doubt: &Doubt) -> Cause {
    let unstated = format!(
        "no nominal is stated for {} where other batches state {}",
        doubt.quantity, doubt.nominal
    );
    let evidence = if doubt.is_mixed {
        "some values lie close to that and others close to 0, so import each kind by itself unless all are of one kind"
    } else {
        "the values could be actual ones as well as deviations"
    };
    Cause::new(format!("{unstated}, and {evidence}"), Remedy::NameValueKind)
}
