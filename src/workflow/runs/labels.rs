//! Giving assemblies serials of their own.

use super::stored::assembled_set;
use crate::error::{Result, refuse};
use crate::inventory::{LogAction, LogEntry, OpenChange, ProductName, Snapshot};
use crate::model::ids::{ProductId, RunId, SetNumber};
use crate::model::labelling::{self, LabelFields};
use crate::model::scanner::Code;
use crate::model::text::checked_name;
use crate::model::{Labelling, SetState};
use crate::records::{Assembly, ListedSet, RunSummary};
use crate::workflow::station::{Station, needs_reason};

/// The assembly that has the serial. A housing's serial is free again once its set is taken apart.
fn bearer(inventory: &Snapshot, product: ProductId, serial: &str) -> Result<Option<Assembly>> {
    let mut labelled = inventory.assemblies_labelled(product, serial)?.into_iter();
    Ok(labelled.find(|assembly| assembly.state == SetState::Assembled))
}

/// Gives a set that has just been built the next free serial of its product's pattern, if any.
pub fn label_by_pattern(
    inventory: &OpenChange,
    run: &RunSummary,
    set: &ListedSet,
) -> Result<Option<String>> {
    let product = inventory.product_id(&run.product)?;
    let Labelling::Pattern(pattern) = inventory.labelling(product)? else {
        return Ok(None);
    };
    let today = jiff::tz::TimeZone::system().to_datetime(jiff::Timestamp::now());
    let mut fields = LabelFields {
        counter: inventory.last_counter(product)?,
        run: run.id,
        set: set.number,
        year: today.year(),
    };
    let mut last_tried = None;
    loop {
        fields.counter += 1;
        let serial = labelling::fill(&pattern, fields)?;
        if bearer(inventory, product, &serial)?.is_none() {
            inventory.set_label(product, set.id, Some(&serial), Some(fields.counter))?;
            return Ok(Some(serial));
        }
        // Without a running number there is no other serial to try. The set is built all the same.
        if last_tried.as_ref() == Some(&serial) {
            return Ok(None);
        }
        last_tried = Some(serial);
    }
}

/// Returns the serial that the set had.
pub fn remove_label(
    inventory: &OpenChange,
    run: &RunSummary,
    set: &ListedSet,
) -> Result<Option<String>> {
    let serial = inventory.label(set.id)?;
    if serial.is_some() {
        inventory.set_label(inventory.product_id(&run.product)?, set.id, None, None)?;
    }
    Ok(serial)
}

/// Changing a serial needs a reason; giving the first does not.
pub fn label(
    inventory: &OpenChange,
    run: RunId,
    number: SetNumber,
    serial: &str,
    reason: &str,
) -> Result<LogEntry> {
    let serial = checked_name("assembly", serial)?;
    if Code::read(serial).is_some() {
        refuse!("{serial} is a command code, so it cannot be an assembly's serial");
    }
    let product = inventory.product_id(&inventory.run_summary(run)?.product)?;
    let set = assembled_set(inventory, run, number)?.listed;
    let former = inventory.label(set.id)?;
    if let Some(other) = bearer(inventory, product, serial)?
        && (other.id != set.id || former.as_deref() == Some(serial))
    {
        refuse!(
            "{serial} is the serial of set {} of run {} already",
            other.set,
            other.run
        );
    }
    let mut told = format!("Gave set {number} of run {run} the serial {serial}");
    if let Some(former) = former {
        needs_reason(reason, &format!("changing the serial {former}"))?;
        told += &format!(", in place of {former}");
    }
    inventory.set_label(product, set.id, Some(serial), None)?;
    Ok(LogEntry::new(LogAction::Label, told)
        .because(reason)
        .of_run(run))
}

impl Station {
    /// Gives an assembled set a serial, or corrects it. Returns what was logged.
    pub fn label(
        &self,
        run: RunId,
        number: SetNumber,
        serial: &str,
        reason: &str,
    ) -> Result<String> {
        self.logged(|inventory| label(inventory, run, number, serial, reason))
    }

    pub fn labelling(&self, product: &str) -> Result<Labelling> {
        self.read(|inventory| inventory.labelling(inventory.product_id(product)?))
    }

    /// Holds for the sets that are built from now on. Returns what was logged.
    pub fn set_labelling(&self, product: &str, rule: &Labelling, reason: &str) -> Result<String> {
        self.logged(|inventory| {
            let ProductName { id, name } = inventory.product(product)?;
            inventory.set_labelling(id, rule)?;
            Ok(LogEntry::new(
                LogAction::Labelling,
                format!("Assemblies of {name} now {rule}"),
            )
            .because(reason))
        })
    }

    /// The product's sets that are or were assembled, of one run or of all.
    pub fn assemblies(&self, product: &str, run: Option<RunId>) -> Result<Vec<Assembly>> {
        self.read(|inventory| assemblies(inventory, product, run))
    }
}

pub fn assemblies(
    inventory: &Snapshot,
    product: &str,
    run: Option<RunId>,
) -> Result<Vec<Assembly>> {
    let ProductName { id, name } = inventory.product(product)?;
    if let Some(run) = run
        && inventory.run_summary(run)?.product != name
    {
        refuse!("run {run} is not a run of product {name}");
    }
    inventory.assemblies(id, run)
}
