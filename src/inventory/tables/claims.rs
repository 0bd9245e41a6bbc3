//! Which station has which set in hand. This is work in progress, which the log does not cover.
//!
//! Nothing here but [`Snapshot::progress`] takes longer in a long run than in a short one.

use jiff::Timestamp;
use rusqlite::params;

use crate::error::Result;
use crate::inventory::sql::{Json, json};
use crate::inventory::transaction::{Jotting, Snapshot};
use crate::model::ids::{LensId, RunId, SetNumber};
use crate::records::{Claim, Progress, Reminder};

/// Holds for a set `s` that has lost a lens.
const HAS_LOST_A_LENS: &str = "EXISTS (SELECT 1 FROM member
    CROSS JOIN measurement m ON m.id = member.measurement_id CROSS JOIN lens_now l ON l.id = m.lens_id
    WHERE member.set_id = s.id AND l.set_id IS NOT s.id)";

impl Snapshot<'_> {
    /// The claims on sets that are still to be built, by set number.
    pub fn claims(&self, run: RunId) -> Result<Vec<Claim>> {
        let sql = "SELECT set_number, station, operator, seen, scanned FROM claim c WHERE run_id = ?
                   AND EXISTS (SELECT 1 FROM set_now WHERE run_id = c.run_id AND number = c.set_number
                               AND state = 'open')
                   ORDER BY set_number";
        self.all(sql, [run], |row| {
            Ok(Claim {
                run,
                set: row.get(0)?,
                station: row.get(1)?,
                operator: row.get(2)?,
                seen: Timestamp::from_second(row.get(3)?).unwrap_or_default(),
                scanned: json(row, 4)?,
            })
        })
    }

    pub fn reminder(&self, run: RunId, station: &str) -> Result<Reminder> {
        let sql = "SELECT pending FROM reminder WHERE run_id = ? AND station = ?";
        Ok(self
            .first(sql, params![run, station], |row| json(row, 0))?
            .unwrap_or_default())
    }

    /// No set with a lower number is open.
    pub fn bookmark(&self, run: RunId) -> Result<SetNumber> {
        let sql = "SELECT set_number FROM bookmark WHERE run_id = ?";
        Ok(self.value(sql, [run])?.unwrap_or(SetNumber::FIRST))
    }

    /// The number of the first set that is still to be built, whole or not.
    pub fn first_open_set(&self, run: RunId) -> Result<Option<SetNumber>> {
        let sql = "SELECT number FROM set_now WHERE run_id = ? AND number >= ? AND state = 'open'
                   ORDER BY number LIMIT 1";
        let after_bookmark = self.value(sql, params![run, self.bookmark(run)?])?;
        // The log does not vouch for the bookmark, so a run is never completed on its word alone.
        match after_bookmark {
            Some(number) => Ok(Some(number)),
            None => self.value(sql, params![run, SetNumber::FIRST]),
        }
    }

    /// The lowest number from `first` on of a set that is to be built and has all of its lenses.
    pub fn next_whole_set(&self, run: RunId, first: SetNumber) -> Result<Option<SetNumber>> {
        let sql = format!(
            "SELECT number FROM set_now s WHERE run_id = ? AND number >= ? AND state = 'open'
             AND NOT {HAS_LOST_A_LENS} ORDER BY number LIMIT 1"
        );
        self.value(&sql, params![run, first])
    }

    pub fn progress(&self, run: RunId) -> Result<Progress> {
        let sql = format!(
            "SELECT count(*), count(*) FILTER (WHERE state IN ('assembled', 'taken apart')),
                    count(*) FILTER (WHERE state = 'open' AND {HAS_LOST_A_LENS})
             FROM set_now s WHERE run_id = ? AND state <> 'replaced'"
        );
        let counted = self.first(&sql, [run], |row| row.try_into())?;
        let (sets, built, broken) = counted.unwrap_or_default();
        Ok(Progress {
            sets,
            built,
            broken,
        })
    }
}

impl Jotting<'_> {
    /// Takes the place of any other claim on the set, and of the station's other claim in the run.
    pub fn claim(&self, claim: &Claim) -> Result<()> {
        let Claim {
            run,
            set,
            station,
            operator,
            seen,
            scanned,
        } = claim;
        let row = params![run, set, station, operator, seen.as_second(), Json(scanned)];
        self.execute(
            "INSERT OR REPLACE INTO claim VALUES (?, ?, ?, ?, ?, ?)",
            row,
        )
    }

    pub fn drop_claim(&self, run: RunId, set: SetNumber) -> Result<()> {
        self.execute(
            "DELETE FROM claim WHERE run_id = ? AND set_number = ?",
            params![run, set],
        )
    }

    /// The lens has left its set, so it must be scanned again if it ever comes back.
    pub fn forget_scan(&self, run: RunId, set: SetNumber, lens: LensId) -> Result<()> {
        let sql = "UPDATE claim SET scanned = (SELECT json_group_array(value) FROM json_each(scanned) WHERE value <> ?)
                   WHERE run_id = ? AND set_number = ?";
        self.execute(sql, params![lens, run, set])
    }

    pub fn set_reminder(&self, run: RunId, station: &str, reminder: Reminder) -> Result<()> {
        self.execute(
            "INSERT OR REPLACE INTO reminder VALUES (?, ?, ?)",
            params![run, station, Json(reminder)],
        )
    }

    pub fn set_bookmark(&self, run: RunId, set: SetNumber) -> Result<()> {
        self.execute(
            "INSERT OR REPLACE INTO bookmark VALUES (?, ?)",
            params![run, set],
        )
    }

    fn execute(&self, sql: &str, params: impl rusqlite::Params) -> Result<()> {
        self.snapshot.0.prepare_cached(sql)?.execute(params)?;
        Ok(())
    }
}
