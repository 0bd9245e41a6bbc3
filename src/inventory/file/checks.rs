//! Checks of the file, and of the data against the log.

use std::collections::BTreeMap;

use super::schema;
use crate::control::Control;
use crate::error::Result;
use crate::inventory::failures::damaged;
use crate::inventory::tables::lenses;
use crate::inventory::transaction::Snapshot;
use crate::model::text::listing;

impl Snapshot<'_> {
    /// A file of more than `checked_bytes` passes unchecked.
    pub(super) fn refuse_if_damaged(&self, checked_bytes: i64) -> Result<()> {
        let size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size";
        if self.value(size, [])? > Some(checked_bytes) {
            return Ok(());
        }
        self.refuse_if_pages_are_damaged()
    }

    pub(super) fn refuse_if_pages_are_damaged(&self) -> Result<()> {
        match self.value::<String>("PRAGMA quick_check(1)", [])? {
            Some(fault) if fault != "ok" => Err(damaged(fault.replace('\n', " "))),
            _ => Ok(()),
        }
    }

    /// Everything that is wrong with the file, its log, or the data under the log.
    pub fn faults(&self, control: &Control) -> Result<Vec<String>> {
        control.begin("Checking the file");
        let damage = self.damaged_pages()?;
        if !damage.is_empty() {
            return Ok(damage);
        }
        let mut faults = Vec::from_iter(self.altered_schema()?);
        faults.extend(self.orphans()?);
        control.begin("Checking the log");
        faults.extend(self.chain_faults(control)?);
        if !faults.is_empty() {
            faults.extend(self.altered_lenses()?);
        }
        Ok(faults)
    }

    fn damaged_pages(&self) -> Result<Vec<String>> {
        let found: Vec<String> = self.all("PRAGMA integrity_check(20)", [], |row| row.get(0))?;
        let faults = found.iter().filter(|fault| *fault != "ok");
        Ok(faults
            .map(|fault| format!("the file is damaged: {fault}"))
            .collect())
    }

    /// The text of each table, view, index and trigger, by its kind and name.
    fn schema(&self) -> Result<BTreeMap<String, String>> {
        let sql =
            "SELECT type || ' ' || name, sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite%'";
        Ok(BTreeMap::from_iter(
            self.all(sql, [], |row| row.try_into())?,
        ))
    }

    /// Names whatever differs from a new inventory's schema.
    fn altered_schema(&self) -> Result<Option<String>> {
        let found = self.schema()?;
        let expected = Snapshot(&schema::in_memory()?).schema()?;
        let changed = expected
            .keys()
            .filter(|name| found.get(*name) != expected.get(*name));
        let added = found.keys().filter(|name| !expected.contains_key(*name));
        let names = listing(changed.chain(added));
        Ok((!names.is_empty()).then(|| format!("the schema was altered: {names}")))
    }

    fn orphans(&self) -> Result<Vec<String>> {
        let sql = "SELECT \"table\", parent, count(*) FROM pragma_foreign_key_check GROUP BY 1, 2";
        self.all(sql, [], |row| {
            let (table, parent, count): (String, String, i64) = row.try_into()?;
            Ok(format!(
                "{count} rows of {table} refer to a missing {parent}"
            ))
        })
    }

    /// Names the first lenses that no longer match their checksums.
    fn altered_lenses(&self) -> Result<Vec<String>> {
        const MOST_NAMED: usize = 200;
        let sql = "SELECT l.serial, m.measured, m.checksum, p.name FROM measurement m JOIN lens l ON l.id = m.lens_id JOIN position_now p ON p.id = l.position_id";
        let altered = self.all(sql, [], |row| {
            let (serial, measured, checksum, position): (String, Vec<u8>, i64, String) =
                row.try_into()?;
            Ok((lenses::checksum(&serial, &measured) != checksum).then(|| {
                format!(
                    "the serial or values of lens {position}:{serial} differ from what was imported"
                )
            }))
        })?;
        Ok(altered.into_iter().flatten().take(MOST_NAMED).collect())
    }
}
