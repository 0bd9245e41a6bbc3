//! Following a lens, or a run, back to its sources.

use std::collections::BTreeMap;

use rusqlite::Row;

use super::lenses::{LENS, lens};
use super::meanings::NEWEST_MEANING;
use super::runs::Pool;
use crate::error::Result;
use crate::inventory::log::{EVENT, event};
use crate::inventory::sql::json;
use crate::inventory::transaction::Snapshot;
use crate::model::ids::{LensId, MeasurementId, RunId, SetId};
use crate::records::{
    FinalResult, FinalTest, ListedLens, Measurement, Membership, SourceFile, Stocked, StoredFile,
    StoredMap, Trace,
};

/// Joins a measurement `m` to its file, import, source, batch and event.
const ORIGIN: &str =
    "JOIN import_file f ON f.id = m.file_id JOIN import i ON i.id = f.import_id JOIN source s ON s.id = f.source_id
                      JOIN batch b ON b.id = i.batch_id JOIN event e ON e.id = i.event_id";

impl Snapshot<'_> {
    pub fn trace(&self, stocked: Stocked) -> Result<Trace> {
        let measurements = self.traced_measurements(stocked.id)?;
        let sets = self.memberships(stocked.id)?;
        let mut left_over_in = self.runs_offered(stocked.id, &measurements)?;
        left_over_in.retain(|run| sets.iter().all(|set| set.run.id != *run));
        let sql = format!(
            "SELECT state, {EVENT} FROM lens_change c JOIN event e ON e.id = c.event_id WHERE lens_id = ? ORDER BY c.id"
        );
        let changes = self.all(&sql, [stocked.id], |row| Ok((row.get(0)?, event(row, 1)?)))?;
        Ok(Trace {
            lens: stocked,
            assembly: None,
            measurements,
            sets,
            left_over_in,
            changes,
        })
    }

    /// Oldest first.
    fn traced_measurements(&self, id: LensId) -> Result<Vec<Measurement>> {
        let sql = format!(
            "SELECT {LENS}, coalesce(n.reading, i.reading), f.name, s.sha256, m.line, i.notes, {EVENT},
                    EXISTS (SELECT 1 FROM withdrawal WHERE import_id = i.id)
             FROM lens l JOIN measurement m ON m.lens_id = l.id {ORIGIN} {NEWEST_MEANING}
             WHERE l.id = ? ORDER BY m.id"
        );
        // `LENS` takes six columns, and `EVENT` seven.
        let mut measurements = self.all(&sql, [id], |row| {
            Ok(Measurement {
                lens: lens(row)?,
                reading: json(row, 6)?,
                file: row.get(7)?,
                sha256: row.get(8)?,
                line: row.get(9)?,
                notes: json(row, 10)?,
                imported: event(row, 11)?,
                is_withdrawn: row.get(18)?,
                maps: Vec::new(),
            })
        })?;
        for measurement in &mut measurements {
            measurement
                .notes
                .splice(..0, self.decisions(measurement.lens.import)?);
            measurement.maps = self.maps(measurement.lens.measurement)?;
        }
        Ok(measurements)
    }

    /// The runs whose pools hold one of the lens's `measurements`.
    fn runs_offered(&self, lens: LensId, measurements: &[Measurement]) -> Result<Vec<RunId>> {
        let sql = "SELECT run.id, pool FROM lens JOIN run_batch USING (batch_id) JOIN run ON run.id = run_id WHERE lens.id = ? ORDER BY run.id";
        let mut runs = self.all(sql, [lens], |row| {
            Ok((row.get::<_, RunId>(0)?, json::<Vec<Pool>>(row, 1)?))
        })?;
        let holds_it = |pool: &Pool| {
            measurements
                .iter()
                .any(|own| pool.holds(own.lens.measurement))
        };
        runs.retain(|(_, pools)| pools.iter().any(holds_it));
        Ok(runs.into_iter().map(|(run, _)| run).collect())
    }

    fn maps(&self, measurement: MeasurementId) -> Result<Vec<StoredMap>> {
        let sql = "SELECT f.name, s.sha256, r.name, t.sha256, map.face, i.mapping FROM map
                   JOIN import_file f ON f.id = map.file_id JOIN source s ON s.id = f.source_id
                   JOIN import i ON i.id = f.import_id
                   LEFT JOIN import_file r ON r.id = map.reference_id LEFT JOIN source t ON t.id = r.source_id
                   WHERE map.measurement_id = ? ORDER BY map.face = 'back'";
        self.all(sql, [measurement], |row| {
            let file = |(name, sha256)| StoredFile { name, sha256 };
            let reference: Option<String> = row.get(2)?;
            Ok(StoredMap {
                file: file((row.get(0)?, row.get(1)?)),
                reference: reference.zip(row.get(3)?).map(file),
                face: row.get(4)?,
                mapping: row.get(5)?,
            })
        })
    }

    fn memberships(&self, lens: LensId) -> Result<Vec<Membership>> {
        let sets = "SELECT s.id, s.run_id, s.number, s.revision, s.state, s.score, p.order_name FROM measurement m
                    JOIN member ON member.measurement_id = m.id JOIN set_now s ON s.id = member.set_id
                    LEFT JOIN placement_now p ON p.run_id = s.run_id AND p.set_number = s.number AND s.state <> 'replaced' WHERE m.lens_id = ? ORDER BY s.id";
        let partners = "SELECT p.name, l.serial, member.angle FROM member JOIN measurement m ON m.id = member.measurement_id
                        JOIN lens l ON l.id = m.lens_id JOIN position_now p ON p.id = l.position_id WHERE set_id = ? ORDER BY place";
        let partner = |row: &Row| {
            let (position, serial, angle) = row.try_into()?;
            Ok(ListedLens {
                position,
                serial,
                angle,
            })
        };
        let mut memberships = Vec::new();
        for found in self.all(sets, [lens], |row| row.try_into())? {
            let (set, run, number, revision, state, score, order): (SetId, _, _, _, _, _, _) =
                found;
            memberships.push(Membership {
                run: self.run_summary(run)?,
                number,
                revision,
                state,
                score,
                lenses: self.all(partners, [set], partner)?,
                order,
                label: self.label(set)?,
                final_tests: self.tested(set)?,
            });
        }
        Ok(memberships)
    }

    fn tested(&self, set: SetId) -> Result<Vec<(FinalTest, FinalResult)>> {
        let mut tested = Vec::new();
        for result in self.final_results(set)? {
            tested.extend(self.final_test(result.test)?.map(|test| (test, result)));
        }
        Ok(tested)
    }

    /// The files that these measurements came from.
    pub fn source_files(&self, ranges: &[[MeasurementId; 2]]) -> Result<Vec<SourceFile>> {
        let sql = format!(
            "SELECT f.id, p.name, b.name, f.name, s.sha256, i.notes, {EVENT}, i.id
             FROM (SELECT file_id FROM measurement WHERE id BETWEEN ?1 AND ?2
                   UNION SELECT file_id FROM map WHERE measurement_id BETWEEN ?1 AND ?2
                   UNION SELECT reference_id FROM map WHERE measurement_id BETWEEN ?1 AND ?2) m
             {ORIGIN} JOIN position_now p ON p.id = b.position_id"
        );
        let mut files = BTreeMap::<i64, SourceFile>::new();
        for range in ranges {
            files.extend(self.all(&sql, *range, |row| {
                Ok((
                    row.get(0)?,
                    SourceFile {
                        position: row.get(1)?,
                        batch: row.get(2)?,
                        name: row.get(3)?,
                        sha256: row.get(4)?,
                        notes: json(row, 5)?,
                        imported: event(row, 6)?,
                        import: row.get(13)?,
                    },
                ))
            })?);
        }
        for file in files.values_mut() {
            file.notes.splice(..0, self.decisions(file.import)?);
        }
        Ok(files.into_values().collect())
    }
}
