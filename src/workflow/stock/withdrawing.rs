//! Taking back an import that was a mistake, with all that was concluded from it.

use std::collections::HashSet;

use crate::error::{Result, refuse};
use crate::import::strict::product_file;
use crate::inventory::{Intake, LogAction, LogEntry, OpenChange, Snapshot};
use crate::model::Definition;
use crate::model::ids::ImportId;
use crate::model::meaning::Decisions;
use crate::model::text::{count, listing};
use crate::records::{Product, Stocked};
use crate::workflow::products::catalogue;
use crate::workflow::station::{Station, needs_reason};

/// Some or all of what was imported into one batch.
struct Mistake<'a> {
    product: &'a Product,
    position: &'a str,
    /// As the log names it.
    subject: String,
    /// Oldest first.
    intakes: Vec<Intake>,
}

impl Station {
    /// Withdraws all that was imported into a batch. Returns what was logged.
    pub fn withdraw_batch(
        &self,
        product: &str,
        position: &str,
        batch: &str,
        reason: &str,
    ) -> Result<String> {
        needs_reason(reason, "withdrawing a batch")?;
        self.logged(|inventory| {
            let product = catalogue::product(inventory, product)?;
            let position = product.require_position(position)?;
            let batch = position.batch(batch)?;
            let mistake = Mistake {
                product: &product,
                position: &position.name,
                subject: format!("batch {} of position {}", batch.name, position.name),
                intakes: inventory.intakes_into(batch.id)?,
            };
            Ok(mistake.withdraw(inventory)?.because(reason))
        })
    }

    /// Withdraws one import and those stored with it, and leaves the rest of its batch. Returns
    /// what was logged.
    pub fn withdraw_import(&self, id: ImportId, reason: &str) -> Result<String> {
        needs_reason(reason, "withdrawing an import")?;
        self.logged(|inventory| {
            let history = inventory.import_history(id)?;
            let product = catalogue::product(inventory, &history.product)?;
            let import = product.import(id)?;
            let intake = Some(Intake(history.imported.id)).filter(|_| history.withdrawn.is_none());
            let mistake = Mistake {
                product: &product,
                position: &import.position,
                subject: format!("import {id} into {import}"),
                intakes: intake.into_iter().collect(),
            };
            Ok(mistake.withdraw(inventory)?.because(reason))
        })
    }
}

impl Mistake<'_> {
    fn withdraw(&self, inventory: &OpenChange) -> Result<LogEntry> {
        let Some(&oldest) = self.intakes.first() else {
            refuse!("{} is withdrawn already", self.subject);
        };
        let mut lenses = Vec::new();
        let mut remeasured = Vec::new();
        for intake in &self.intakes {
            lenses.append(&mut inventory.lenses_taken_in(*intake)?);
            remeasured.append(&mut inventory.lenses_remeasured(*intake)?);
        }
        let withdrawn: HashSet<_> = lenses.iter().map(|lens| lens.id).collect();
        remeasured.retain(|lens| !withdrawn.contains(&lens.id));
        self.refuse_if_in_sets(lenses.iter().chain(&remeasured))?;
        for intake in &self.intakes {
            inventory.withdraw_intake(*intake)?;
        }

        let name = &self.product.name;
        let mut told = vec![format!(
            "Withdrew {} of {name}: {}",
            self.subject,
            count(lenses.len(), "lens")
        )];
        if !remeasured.is_empty() {
            told.push(format!(
                "the measurement before holds again for {}",
                count(remeasured.len(), "lens")
            ));
        }
        let mut remaining = catalogue::product(inventory, name)?;
        told.extend(self.keep_terms(inventory, &mut remaining, oldest)?);
        told.extend(self.take_back_decisions(inventory, &remaining)?);
        if !remaining.require_position(self.position)?.has_lenses {
            told.push(format!(
                "position {} has no other lenses and is no longer paired",
                self.position
            ));
        }
        Ok(LogEntry::new(LogAction::Withdraw, told.join("; ")))
    }

    fn refuse_if_in_sets<'a>(&self, lenses: impl Iterator<Item = &'a Stocked>) -> Result<()> {
        let in_sets = lenses.filter(|lens| lens.set.is_some());
        let named =
            listing(in_sets.map(|lens| format!("{} is {}", lens.name(), lens.whereabouts())));
        if !named.is_empty() {
            refuse!(
                "{} cannot be withdrawn: {named}. Cancel the run or put its reserved lenses on hold; \
                 an assembled set has to be taken apart",
                self.subject
            );
        }
        Ok(())
    }

    /// Limits without a unit are in that of the first import. If somebody has worked with them
    /// since, they must not change their meaning when that import goes, so the unit is written
    /// down.
    fn keep_terms(
        &self,
        inventory: &OpenChange,
        remaining: &mut Product,
        oldest: Intake,
    ) -> Result<Option<String>> {
        let before = self.product.terms();
        let has_other_terms = |remaining: &Product| {
            let after = remaining.terms();
            remaining
                .imports
                .iter()
                .any(|import| !before.agree_on(&after, import))
        };
        if !self.are_terms_relied_on(inventory, oldest)? {
            let told = "the product's units and Zernike convention now follow its other batches";
            return Ok(has_other_terms(remaining).then(|| told.into()));
        }

        remaining.definition = before.pinned_for(&remaining.imports);
        if has_other_terms(remaining) {
            refuse!(
                "the definition's numbers are in the Zernike convention and wavelength of {}, and the \
                 other batches differ. State both in the definition first",
                self.subject
            );
        }
        if remaining.definition == self.product.definition {
            return Ok(None);
        }
        let text = product_file::write(&remaining.definition)?;
        let version = inventory.adopt_version(remaining.id, &text)?;
        Ok(Some(format!(
            "version {version} of the definition states the units that the limits were set in"
        )))
    }

    fn are_terms_relied_on(&self, inventory: &Snapshot, oldest: Intake) -> Result<bool> {
        Ok(self.product.definition != Definition::default()
            && inventory.is_product_worked_on_since(self.product.id, oldest)?)
    }

    /// A file of the wrong lens may have lent its nominal to earlier batches.
    fn take_back_decisions(
        &self,
        inventory: &OpenChange,
        remaining: &Product,
    ) -> Result<Option<String>> {
        let mut decisions = Decisions::new(&remaining.definition, remaining.imports.clone());
        for intake in &self.intakes {
            for (id, earlier) in inventory.meanings_before(*intake)? {
                decisions.take_back(id, &earlier);
            }
        }
        decisions.follow_design(self.position, &mut |id| inventory.sample(id))?;
        decisions.decide_datums(self.position, &mut |id| inventory.sample(id))?;
        let mut made = decisions.made();
        made.retain(|decision| {
            let stored = remaining.import(decision.import.id);
            stored.is_ok_and(|stored| stored.reading != decision.import.reading)
        });
        inventory.add_decisions(&made)?;
        let batches = listing(made.iter().map(|decision| &decision.import.batch));
        Ok((!made.is_empty()).then(|| format!("its nominals no longer apply to batch {batches}")))
    }
}
