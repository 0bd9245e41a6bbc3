//! What imports mean, and the bases of runs.

use std::collections::HashMap;
use std::sync::Arc;

use rusqlite::{Params, params};

use crate::error::{Error, Result};
use crate::inventory::failures::damaged;
use crate::inventory::log::{EVENT, event};
use crate::inventory::sql::{Json, json};
use crate::inventory::transaction::{OpenChange, Snapshot};
use crate::model::ids::{ImportId, ProductId, RunId};
use crate::model::meaning::{Basis, Decision};
use crate::model::{Import, Reading};
use crate::records::ImportHistory;

/// Joins an import `i` to its newest meaning `n`, if it has any.
pub(super) const NEWEST_MEANING: &str =
    "LEFT JOIN meaning n ON n.id = (SELECT max(id) FROM meaning WHERE import_id = i.id)";

impl Snapshot<'_> {
    /// The product's imports with their present meanings, oldest first. Some may be withdrawn.
    pub fn imports(&self, product: ProductId) -> Result<Vec<Import>> {
        self.imports_where("p.product_id = ?", [product])
    }

    /// The imports that a basis has conversions for.
    pub fn imports_in(&self, basis: &Basis) -> Result<Vec<Import>> {
        let ids: Vec<_> = basis
            .conversions()
            .map(|conversion| conversion.import)
            .collect();
        self.imports_where("i.id IN (SELECT value FROM json_each(?))", [Json(ids)])
    }

    fn imports_where(&self, filter: &str, params: impl Params) -> Result<Vec<Import>> {
        let sql = format!(
            "SELECT i.id, p.name, b.name, coalesce(n.reading, i.reading), coalesce(n.corrections, 0)
             FROM position_now p JOIN batch b ON b.position_id = p.id JOIN import i ON i.batch_id = b.id
             {NEWEST_MEANING} WHERE {filter} ORDER BY i.id"
        );
        // An instrument writes the same reading week after week, so each is parsed once.
        let mut parsed = HashMap::<String, Arc<Reading>>::new();
        self.all(&sql, params, |row| {
            let text = row.get_ref(3)?.as_str()?;
            if !parsed.contains_key(text) {
                parsed.insert(text.into(), Arc::new(json(row, 3)?));
            }
            Ok(Import {
                id: row.get(0)?,
                position: row.get(1)?,
                batch: row.get(2)?,
                reading: Arc::clone(&parsed[text]),
                corrections: row.get(4)?,
            })
        })
    }

    /// The id that the next import will get.
    pub fn next_import(&self) -> Result<ImportId> {
        let newest = self.value("SELECT max(id) FROM import", [])?;
        Ok(ImportId(newest.unwrap_or(0) + 1))
    }

    /// Where an import came from, and what has been decided about it.
    pub fn import_history(&self, import: ImportId) -> Result<ImportHistory> {
        let sql = format!(
            "SELECT d.name, i.reading, {EVENT} FROM import i JOIN batch b ON b.id = i.batch_id
             JOIN position_now p ON p.id = b.position_id JOIN product_now d ON d.id = p.product_id
             JOIN event e ON e.id = i.event_id WHERE i.id = ?"
        );
        let found = self.first(&sql, [import], |row| {
            Ok((row.get(0)?, json(row, 1)?, event(row, 2)?))
        })?;
        let (product, stated, imported) =
            found.ok_or_else(|| Error::Refused(format!("there is no import {import}")))?;
        let files = "SELECT name FROM import_file WHERE event_id = ? AND import_id = ? ORDER BY id";
        Ok(ImportHistory {
            files: self.all(files, params![imported.id, import], |row| row.get(0))?,
            decisions: self.decisions(import)?,
            withdrawn: self.withdrawal_of(import)?,
            product,
            stated,
            imported,
        })
    }

    /// What has been decided about an import, oldest first.
    pub(super) fn decisions(&self, import: ImportId) -> Result<Vec<String>> {
        let sql = "SELECT notes FROM meaning WHERE import_id = ? ORDER BY id";
        let notes: Vec<Vec<String>> = self.all(sql, [import], |row| json(row, 0))?;
        Ok(notes.concat())
    }

    pub fn basis(&self, run: RunId) -> Result<Basis> {
        let sql = "SELECT terms FROM basis WHERE run_id = ? ORDER BY id DESC LIMIT 1";
        self.first(sql, [run], |row| json(row, 0))?
            .ok_or_else(|| damaged(format!("run {run} has no basis to be scored on")))
    }
}

impl OpenChange<'_> {
    pub fn add_decisions(&self, decisions: &[Decision]) -> Result<()> {
        for decision in decisions {
            let import = &decision.import;

            self.insert(
                "meaning (import_id, reading, corrections, notes)",
                params![
                    import.id,
                    Json(&*import.reading),
                    import.corrections,
                    Json(&decision.notes)
                ],
            )?;
        }
        Ok(())
    }

    pub fn add_basis(&self, run: RunId, basis: &Basis) -> Result<()> {
        self.insert("basis (run_id, terms)", params![run, Json(basis)])?;
        Ok(())
    }
}
