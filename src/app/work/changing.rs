//! Changes to the inventory.

use crate::app::action::{
    Action, Change, DefinitionEdit, Departure, FollowUp, NextDefinition, ProductOrPosition,
    Release, ResultsEdit, Route, Saveable, Screen,
};
use crate::app::results::{ListRef, ListSource};
use crate::control::Control;
use crate::error::Result;
use crate::export::Sheet;
use crate::model::Labelling;
use crate::model::ids::RunId;
use crate::model::text::count;
use crate::workflow::{Delivery, Station, samples};

/// `typed` is what the dialog was given.
pub fn perform(
    change: Change,
    typed: &str,
    station: &Station,
    control: &Control,
) -> Result<Vec<Action>> {
    let mut next = Vec::new();
    let told = match change {
        Change::Import(delivery) => return import(&delivery, station, control),
        Change::Release(asked) => return release(*asked, typed, station),
        Change::SaveAndLeave(departure, changes) => {
            return Ok(save_and_leave(departure, changes, station, control));
        }
        Change::AddSamples => {
            station.add_samples(control)?;
            next.extend([
                Action::ChooseProduct(samples::DOUBLET.into()),
                Screen::Pair.into(),
            ]);
            "Added four synthetic sample products.".into()
        }
        Change::WithdrawImports(imports) => {
            station.withdraw_imports(&imports, typed)?;
            next.push(Screen::Import.into());
            format!("Withdrew {}.", count(imports.len(), "import"))
        }
        Change::WithdrawImport(import) => station.withdraw_import(import, typed)?,
        Change::WithdrawBatch {
            product,
            position,
            batch,
        } => station.withdraw_batch(&product, &position, &batch, typed)?,
        Change::Declare(import, declaration) => station.declare(import, &declaration, typed)?,
        Change::SaveProfile(mapping) => {
            station.save_profile(typed, &mapping)?;
            format!("Saved the profile {typed}.")
        }
        Change::Lenses(lenses, action) => station.change_lenses(&lenses, action, typed)?.summary,
        Change::Batch(batch, action) => station.change_batch(batch, action, typed)?.summary,
        Change::SetService(ProductOrPosition { product, position }, service) => {
            station.set_service(&product, position.as_deref(), service, typed)?
        }
        Change::Rename(ProductOrPosition { product, position }, new) => {
            let logged = station.rename(&product, position.as_deref(), &new, typed)?;
            if position.is_none() {
                next.push(Action::Renamed {
                    old: product,
                    new: new.trim().into(),
                });
            }
            logged
        }
        Change::Define(edited) => define(*edited, typed, station, &mut next)?,
        Change::Design {
            product,
            definition,
            based_on,
        } => {
            let version = station.define(&product, &definition, based_on, "From its design")?;
            let told = format!("Saved the design as version {version} of {product}.");
            next.extend([
                Action::ChooseProduct(product.clone()),
                Route::DesignSaved(product).into(),
            ]);
            told
        }
        Change::SaveDraft(list) => {
            format!("Saved as draft run {}.", store(&list, station, &mut next)?)
        }
        Change::Cancel(run) => station.cancel(run, typed)?,
        Change::Repeat(run) => station.repeat(run, control)?.describe(),
        Change::SetLabelling(product, rule) => station.set_labelling(&product, &rule, "")?,
        Change::SetPattern(product) => {
            station.set_labelling(&product, &Labelling::pattern(typed)?, "")?
        }
        Change::Label { run, set, serial } => station.label(run, set, &serial, typed)?,
        Change::TakeApart { run, set } => station.take_apart(run, set, typed)?,
        Change::UndoAssembly { run, set } => station.undo_assembly(run, set, typed)?,
        Change::ImportFinalTests(sources, request) => {
            let (_, logged) = station.import_final_tests(&sources, &request, control)?;
            next.push(Route::Comparison.into());
            logged
        }
        Change::WithdrawFinalTest(test) => station.withdraw_final_test(test, typed)?,
        Change::StoreAllocation(mut report) => {
            let id = station.store_allocation(&report, typed)?;
            report.id = Some(id);
            next.push(Route::Allocation(report).into());
            format!("Stored as allocation {id}.")
        }
        Change::WithdrawAllocation(id) => station.withdraw_allocation(id, typed)?,
        Change::Restore(agreed) => {
            let done = station.restore(&agreed.backup, Some(&agreed), typed, control)?;
            return Ok(vec![Action::Restored(done.report())]);
        }
    };
    next.push(Action::Say(told));
    Ok(next)
}

fn import(delivery: &Delivery, station: &Station, control: &Control) -> Result<Vec<Action>> {
    let stored = station.import_delivery(delivery, control)?;
    let batches = stored.imports.len();
    let mut next = vec![Route::Imported(batches).into()];
    if batches > 0 {
        let told = format!(
            "Imported {} in {}.",
            count(stored.lenses, "lens"),
            count(batches, "batch")
        );
        next.extend([
            Action::Say(told),
            Action::FollowUp(FollowUp::UndoImports(stored.imports)),
        ]);
    }
    match stored.failure {
        Some(error) => next.push(Action::Fail(error)),
        None => next.extend([
            Action::ChooseProduct(delivery.product.trim().into()),
            Screen::Pair.into(),
        ]),
    }
    Ok(next)
}

fn define(
    edited: NextDefinition,
    reason: &str,
    station: &Station,
    next: &mut Vec<Action>,
) -> Result<String> {
    let NextDefinition {
        product,
        definition,
        based_on,
    } = edited;
    let version = station.define(&product, &definition, Some(based_on), reason)?;
    let told = format!("Saved version {version} of {product}.");
    next.push(Action::EditDefinition(
        product,
        DefinitionEdit::Saved(definition.into(), version),
    ));
    Ok(told)
}

/// The list's run, which is saved as a draft if there is none yet.
fn store(list: &ListRef, station: &Station, next: &mut Vec<Action>) -> Result<RunId> {
    let run = match &list.source {
        ListSource::Stored(run) => *run,
        ListSource::Unsaved(plan) => station.save_draft(&list.product, plan)?,
    };
    next.push(Action::EditResults(
        list.product.clone(),
        ResultsEdit::Stored(list.entry, run),
    ));
    Ok(run)
}

/// The limits go first, so that the run is stored under the product's own version. What has been
/// saved by the time that a later step fails is still reported.
fn release(release: Release, reason: &str, station: &Station) -> Result<Vec<Action>> {
    let Release {
        mut list,
        limits,
        prints,
    } = release;
    let mut next = Vec::new();
    let steps = |next: &mut Vec<Action>| {
        let kept = limits.map(|limits| {
            define(
                limits,
                "The limits of a list, kept at its release",
                station,
                next,
            )
        });
        let kept = kept.transpose()?.unwrap_or_default();
        let run = store(&list, station, next)?;
        let released = station.release(run, reason)?;
        next.push(Action::EditResults(
            list.product.clone(),
            ResultsEdit::Released,
        ));
        next.push(Action::Say(format!("{released} {kept}")));
        list.source = ListSource::Stored(run);
        let document = Saveable::List {
            list,
            sheet: Sheet::Sets,
            is_draft: false,
        };
        next.extend(prints.then_some(Action::Print(document)));
        Ok(())
    };
    if let Err(error) = steps(&mut next) {
        next.push(Action::Fail(error));
    }
    Ok(next)
}

fn save_and_leave(
    departure: Departure,
    changes: Vec<Change>,
    station: &Station,
    control: &Control,
) -> Vec<Action> {
    let mut next = Vec::new();
    for change in changes {
        match perform(change, "", station, control) {
            Ok(mut more) => next.append(&mut more),
            Err(error) => {
                next.push(Action::Fail(error));
                return next;
            }
        }
    }
    next.push(Action::LeaveNow(departure));
    next
}
