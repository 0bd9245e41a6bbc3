//! Checks of the file, and of the data against the log.

use std::collections::BTreeMap;

use super::{Snapshot, damaged, lenses, schema};
use crate::control::Control;
use crate::error::Result;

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
        let mut faults = self.all("PRAGMA integrity_check(20)", [], |row| {
            row.get::<_, String>(0)
        })?;
        faults.retain(|fault| fault != "ok");
        if !faults.is_empty() {
            return Ok(faults
                .iter()
                .map(|fault| format!("the file is damaged: {fault}"))
                .collect());
        }
        let layout = |snapshot: &Snapshot| {
            let rows = snapshot.all(
                "SELECT type || ' ' || name, sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite%'",
                [],
                |row| row.try_into(),
            );
            rows.map(BTreeMap::<String, String>::from_iter)
        };
        let (found, expected) = (layout(self)?, layout(&Snapshot(&schema::in_memory()?))?);
        let altered = expected
            .keys()
            .chain(found.keys().filter(|name| !expected.contains_key(*name)))
            .filter(|name| found.get(*name) != expected.get(*name));
        let altered: Vec<_> = altered.collect();
        if !altered.is_empty() {
            faults.push(format!(
                "the schema was altered: {}",
                crate::model::text::listing(altered)
            ));
        }
        let orphans =
            "SELECT \"table\", parent, count(*) FROM pragma_foreign_key_check GROUP BY 1, 2";
        faults.extend(self.all(orphans, [], |row| {
            let (table, parent, count): (String, String, i64) = row.try_into()?;
            Ok(format!(
                "{count} rows of {table} refer to a missing {parent}"
            ))
        })?);
        control.begin("Checking the log");
        faults.extend(self.chain_faults(control)?);
        if !faults.is_empty() {
            faults.extend(self.altered_lenses()?);
        }
        Ok(faults)
    }

    fn altered_lenses(&self) -> Result<Vec<String>> {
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
        Ok(altered.into_iter().flatten().take(200).collect())
    }
}
