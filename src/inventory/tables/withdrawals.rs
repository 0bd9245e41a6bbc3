//! Taking imports back.

use std::collections::HashSet;

use rusqlite::params;

use crate::error::Result;
use crate::inventory::log::{EVENT, event};
use crate::inventory::sql::json;
use crate::inventory::transaction::{OpenChange, Snapshot};
use crate::model::ids::{BatchId, EventId, ImportId, LensId, ProductId};
use crate::model::{LensState, Reading};
use crate::records::{Event, Stocked};

/// Files that were imported together, known by their event. They are also withdrawn together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Intake(pub EventId);

impl Snapshot<'_> {
    pub fn withdrawn_imports(&self) -> Result<HashSet<ImportId>> {
        let sql = "SELECT import_id FROM withdrawal WHERE import_id IS NOT NULL";
        let imports = self.all(sql, [], |row| row.get(0))?;
        Ok(imports.into_iter().collect())
    }

    pub(super) fn withdrawal_of(&self, import: ImportId) -> Result<Option<Event>> {
        let sql = format!(
            "SELECT {EVENT} FROM withdrawal w JOIN event e ON e.id = w.event_id WHERE import_id = ?"
        );
        self.first(&sql, [import], |row| event(row, 0))
    }

    /// Those that are not withdrawn, oldest first.
    pub fn intakes_into(&self, batch: BatchId) -> Result<Vec<Intake>> {
        let sql = "SELECT DISTINCT event_id FROM import_now WHERE batch_id = ? ORDER BY 1";
        self.all(sql, [batch], |row| row.get(0).map(Intake))
    }

    /// The lenses that it brought into the inventory.
    pub fn lenses_taken_in(&self, intake: Intake) -> Result<Vec<Stocked>> {
        self.stocked("l.event_id = ?", [intake.0])
    }

    /// The older lenses whose present measurement it brought.
    pub fn lenses_remeasured(&self, intake: Intake) -> Result<Vec<Stocked>> {
        let filter = "l.id IN (SELECT lens_id FROM measurement WHERE event_id = ?1)
                      AND l.event_id <> ?1 AND l.state <> 'withdrawn'
                      AND (SELECT event_id FROM measurement WHERE id = l.measurement_id) = ?1";
        self.stocked(filter, [intake.0])
    }

    /// The older imports whose present meaning was decided when it arrived, each with the meaning
    /// that it had before.
    pub fn meanings_before(&self, intake: Intake) -> Result<Vec<(ImportId, Reading)>> {
        let sql = "SELECT i.id, coalesce((SELECT reading FROM meaning WHERE import_id = i.id AND id < n.id
                                          ORDER BY id DESC LIMIT 1), i.reading)
                   FROM meaning n JOIN import i ON i.id = n.import_id
                   WHERE n.event_id = ?1 AND i.event_id <> ?1
                   AND n.id = (SELECT max(id) FROM meaning WHERE import_id = i.id)";
        self.all(sql, [intake.0], |row| Ok((row.get(0)?, json(row, 1)?)))
    }

    /// Whether a definition or a run of the product has been saved since it arrived.
    pub fn is_product_worked_on_since(&self, product: ProductId, intake: Intake) -> Result<bool> {
        let sql = "SELECT 1 FROM product_version v WHERE product_id = ?1 AND (event_id > ?2
                   OR id IN (SELECT version_id FROM run WHERE event_id > ?2))";
        Ok(self
            .value::<i64>(sql, params![product, intake.0])?
            .is_some())
    }

    /// The serials of the product's lenses that were scrapped or on hold when they were withdrawn.
    pub fn serials_barred_when_withdrawn(&self, product: ProductId) -> Result<HashSet<String>> {
        let sql = "SELECT l.serial FROM withdrawal w CROSS JOIN import i ON i.id = w.import_id
                   CROSS JOIN lens l ON l.event_id = i.event_id
                   CROSS JOIN position p ON p.id = l.position_id
                   WHERE w.import_id IS NOT NULL AND p.product_id = ?
                   AND (SELECT state FROM lens_change WHERE lens_id = l.id AND state <> 'withdrawn'
                        ORDER BY id DESC LIMIT 1) IN ('scrapped', 'on hold')";
        let serials = self.all(sql, [product], |row| row.get(0))?;
        Ok(serials.into_iter().collect())
    }
}

impl OpenChange<'_> {
    /// Withdraws its imports and its lenses. An older lens goes back to the measurement before.
    pub fn withdraw_intake(&self, intake: Intake) -> Result<()> {
        let ids = |sql| self.all(sql, [intake.0], |row| row.get::<_, i64>(0));
        for import in ids("SELECT id FROM import WHERE event_id = ?")? {
            self.insert("withdrawal (import_id)", params![import])?;
        }
        for lens in ids("SELECT id FROM lens WHERE event_id = ?")? {
            self.set_lens_state(LensId(lens), LensState::Withdrawn, None)?;
        }
        let of_older_lenses = "SELECT m.id FROM measurement m JOIN lens l ON l.id = m.lens_id
                               WHERE m.event_id = ?1 AND l.event_id <> ?1";
        for measurement in ids(of_older_lenses)? {
            self.insert("withdrawal (measurement_id)", params![measurement])?;
        }
        Ok(())
    }
}
