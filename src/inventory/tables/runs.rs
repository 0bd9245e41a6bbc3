//! Runs, their revisions and their sets.

use std::collections::{BTreeSet, HashMap};

use jiff::civil::Date;
use jiff::tz::TimeZone;
use rusqlite::{Params, params};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, invalid};
use crate::inventory::failures::damaged;
use crate::inventory::log::{EVENT, TIME_FORMAT, event};
use crate::inventory::sql::{Json, json, row_limit};
use crate::inventory::transaction::{OpenChange, Snapshot};
use crate::model::ids::{
    BatchId, LensId, MeasurementId, PositionId, RunId, SetId, SetNumber, VersionId,
};
use crate::model::meaning::AsMeasured;
use crate::model::text::key;
use crate::model::{Problem, RunState, Set, SetState, Supply};
use crate::pairing::{Options, Outcome};
use crate::records::{HistoryFilter, ListedSet, PROGRAM, RunSummary};

/// The measurements that a run could choose from for one position.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Pool {
    pub position: String,
    /// Ranges of ids, both ends included.
    pub measurements: Vec<[MeasurementId; 2]>,
}

impl Pool {
    /// Joins ids that follow each other.
    pub fn ranges(ids: impl IntoIterator<Item = MeasurementId>) -> Vec<[MeasurementId; 2]> {
        let ids: Vec<_> = ids.into_iter().collect();
        ids.chunk_by(|a, b| a.0 + 1 == b.0)
            .map(|stretch| [stretch[0], stretch[stretch.len() - 1]])
            .collect()
    }

    pub fn holds(&self, measurement: MeasurementId) -> bool {
        self.measurements
            .iter()
            .any(|[first, last]| (*first..=*last).contains(&measurement))
    }
}

/// What a run was solved from.
pub struct RunInputs {
    /// The text of a product file.
    pub definition: String,
    /// In the order of the run's positions.
    pub pools: Vec<Pool>,
}

/// A lens of a stored set, and what has become of it since.
#[derive(Clone, Debug)]
pub struct Member {
    pub lens: LensId,
    pub measurement: MeasurementId,
    pub angle: f64,
    /// Whether the lens is reserved for or assembled in this set.
    pub is_held: bool,
    pub is_available: bool,
    /// Whether the lens has a newer measurement than the set lists.
    pub is_remeasured: bool,
}

/// One revision of a set, with its lenses by position.
pub struct StoredSet {
    pub listed: ListedSet,
    pub members: Vec<Member>,
}

impl StoredSet {
    /// Whether it holds all of its lenses.
    pub fn is_whole(&self) -> bool {
        self.members.iter().all(|member| member.is_held)
    }
}

/// One revision of a run's list.
pub struct Revision {
    pub number: usize,
    pub outcome: Outcome,
    /// In sentences; none for the first.
    pub changes: Vec<String>,
}

/// A set that has lost a lens, and has not been repaired.
pub struct WaitingSet {
    pub id: SetId,
    pub run: RunId,
    pub number: SetNumber,
    /// Whether the lens has been measured again since.
    pub lists_other_values: bool,
}

/// A set that is to be stored, under its number on the list.
pub struct NewSet<'a> {
    pub number: SetNumber,
    pub set: &'a Set,
}

impl Snapshot<'_> {
    fn summaries(&self, filter: &str, params: impl Params) -> Result<Vec<RunSummary>> {
        let sql = format!(
            "SELECT r.id, d.name, v.number, r.state, n.number, r.program, r.options, n.outcome, {EVENT} FROM run_now r
             CROSS JOIN product_version v ON v.id = r.version_id CROSS JOIN product_now d ON d.id = v.product_id CROSS JOIN event e ON e.id = r.event_id
             CROSS JOIN revision n ON n.run_id = r.id AND n.number = (SELECT max(number) FROM revision WHERE run_id = r.id) WHERE {filter}"
        );
        self.all(&sql, params, |row| {
            let (id, product, version, state, revision, program, Json(options), Json(outcome)) =
                row.try_into()?;
            Ok(RunSummary {
                id,
                product,
                version,
                state,
                revision,
                program,
                options,
                outcome,
                created: event(row, 8)?,
            })
        })
    }

    pub fn run_summary(&self, run: RunId) -> Result<RunSummary> {
        self.summaries("r.id = ?", [run])?
            .pop()
            .ok_or_else(|| Error::Refused(format!("there is no run {run}")))
    }

    /// Newest first. `lenses` are those that the filter's serial names.
    pub fn history(
        &self,
        filter: &HistoryFilter,
        lenses: Option<&[LensId]>,
    ) -> Result<Vec<RunSummary>> {
        let with_serial = "r.id IN (SELECT s.run_id FROM json_each(?3) l
                                    CROSS JOIN measurement m ON m.lens_id = l.value
                                    CROSS JOIN member ON member.measurement_id = m.id
                                    CROSS JOIN run_set s ON s.id = member.set_id)";
        let sql = format!(
            "(?1 IS NULL OR d.name_key = ?1) AND (?2 IS NULL OR EXISTS (SELECT 1 FROM event WHERE run_id = r.id AND operator = ?2 COLLATE NOCASE))
             AND {} AND (?4 IS NULL OR e.at >= ?4) AND (?5 IS NULL OR e.at < ?5) ORDER BY r.id DESC LIMIT ?6",
            if lenses.is_some() { with_serial } else { "?3 IS NULL" }
        );
        let product = filter.product.as_deref().map(key);
        let limit = row_limit(filter.limit);
        let from = filter.from.map(|date| midnight(date, 0)).transpose()?;
        let until = filter.to.map(|date| midnight(date, 1)).transpose()?;
        self.summaries(
            &sql,
            params![
                product,
                filter.operator,
                lenses.map(Json),
                from,
                until,
                limit
            ],
        )
    }

    /// The runs that were ever released, oldest first.
    pub fn released_runs(&self) -> Result<Vec<RunId>> {
        self.all(
            "SELECT DISTINCT run_id FROM run_change WHERE state = 'released' ORDER BY run_id",
            [],
            |row| row.get(0),
        )
    }

    pub fn runs_being_built(&self) -> Result<Vec<RunSummary>> {
        self.summaries("r.state = 'released' ORDER BY r.id DESC", [])
    }

    pub fn run_inputs(&self, run: RunId) -> Result<RunInputs> {
        let sql = "SELECT definition, pool FROM run JOIN product_version v ON v.id = version_id WHERE run.id = ?";
        let found = self.first(sql, [run], |row| {
            Ok(RunInputs {
                definition: row.get(0)?,
                pools: json(row, 1)?,
            })
        })?;
        found.ok_or_else(|| damaged("a run's product version is missing"))
    }

    /// The name that the run has for each of its positions, by the position's id.
    pub fn run_positions(&self, run: RunId) -> Result<HashMap<PositionId, String>> {
        let sql =
            "SELECT l.position_id, pool.value ->> 'position' FROM run, json_each(run.pool) pool
                   CROSS JOIN measurement m ON m.id = pool.value ->> '$.measurements[0][0]'
                   CROSS JOIN lens l ON l.id = m.lens_id WHERE run.id = ?";
        Ok(self
            .all(sql, [run], |row| row.try_into())?
            .into_iter()
            .collect())
    }

    pub fn run_options(&self, run: RunId) -> Result<Options> {
        self.first("SELECT options FROM run WHERE id = ?", [run], |row| {
            json(row, 0)
        })?
        .ok_or_else(|| damaged("a run is missing"))
    }

    /// The lenses that a run was solved from.
    pub fn pooled(&self, pools: &[Pool]) -> Result<Vec<AsMeasured>> {
        let lenses = |pool: &Pool| {
            Ok(AsMeasured {
                position: pool.position.clone(),
                lenses: self.measurements_in(&pool.measurements)?,
            })
        };
        pools.iter().map(lenses).collect()
    }

    /// For each of the run's sets that a repair replaced or gave up, by id: the revision that did.
    pub fn replacements(&self, run: RunId) -> Result<HashMap<SetId, usize>> {
        let sql =
            "SELECT c.set_id, n.number FROM revision n JOIN set_change c ON c.event_id = n.event_id
                   WHERE n.run_id = ? AND c.state = 'replaced'";
        Ok(self
            .all(sql, [run], |row| row.try_into())?
            .into_iter()
            .collect())
    }

    /// Every set that the run has had, by number and then revision, with its lenses by position.
    pub fn run_sets(&self, run: RunId) -> Result<Vec<StoredSet>> {
        self.run_sets_numbered(run, None)
    }

    /// The same, for one set number or for all.
    pub fn run_sets_numbered(
        &self,
        run: RunId,
        number: Option<SetNumber>,
    ) -> Result<Vec<StoredSet>> {
        let range = params![
            run,
            number.unwrap_or(SetNumber::FIRST),
            number.unwrap_or(SetNumber(i32::MAX as usize))
        ];
        let mut members = HashMap::<SetId, Vec<Member>>::new();
        let sql = "SELECT s.id, l.id, m.id, member.angle, l.set_id IS s.id, l.state = 'available', l.measurement_id <> m.id FROM run_set s
                   JOIN member ON member.set_id = s.id JOIN measurement m ON m.id = member.measurement_id JOIN lens_now l ON l.id = m.lens_id
                   WHERE s.run_id = ? AND s.number BETWEEN ? AND ? ORDER BY s.id, member.place";
        for (set, lens, measurement, angle, is_held, is_available, is_remeasured) in
            self.all(sql, range, |row| row.try_into())?
        {
            members.entry(set).or_default().push(Member {
                lens,
                measurement,
                angle,
                is_held,
                is_available,
                is_remeasured,
            });
        }
        let sql = "SELECT s.id, s.number, s.revision, s.state, s.score, p.order_name,
                          (SELECT serial FROM label_now WHERE set_id = s.id) FROM set_now s
                   LEFT JOIN placement_now p ON p.run_id = s.run_id AND p.set_number = s.number
                   WHERE s.run_id = ? AND s.number BETWEEN ? AND ? ORDER BY s.number, s.revision";
        self.all(sql, range, |row| {
            let (id, number, revision, state, stored_score, order, label) = row.try_into()?;
            let listed = ListedSet {
                id,
                number,
                revision,
                state,
                stored_score,
                missing: Vec::new(),
                order,
                label,
            };
            let members = members.remove(&id).unwrap_or_default();
            Ok(StoredSet { listed, members })
        })
    }

    /// The unbuilt set of a released run that still lists a lens which is not reserved.
    pub fn set_waiting_for(&self, lens: LensId) -> Result<Option<WaitingSet>> {
        let sql = "SELECT s.id, s.run_id, s.number, m.id <> l.measurement_id FROM lens_now l
                   CROSS JOIN measurement m ON m.lens_id = l.id
                   CROSS JOIN member ON member.measurement_id = m.id
                   CROSS JOIN set_now s ON s.id = member.set_id CROSS JOIN run_now r ON r.id = s.run_id
                   WHERE l.id = ? AND s.state = 'open' AND r.state = 'released'
                   ORDER BY 4, s.id DESC";
        self.first(sql, [lens], |row| {
            let (id, run, number, lists_other_values) = row.try_into()?;
            Ok(WaitingSet {
                id,
                run,
                number,
                lists_other_values,
            })
        })
    }

    /// Oldest first. There is always one.
    pub fn revisions(&self, run: RunId) -> Result<Vec<Revision>> {
        self.all(
            "SELECT number, outcome, changes FROM revision WHERE run_id = ? ORDER BY number",
            [run],
            |row| {
                Ok(Revision {
                    number: row.get(0)?,
                    outcome: json(row, 1)?,
                    changes: json(row, 2)?,
                })
            },
        )
    }
}

impl OpenChange<'_> {
    /// Stores what the run was solved from. Its list follows as the first revision.
    pub fn add_run(
        &self,
        version: VersionId,
        problem: &Problem,
        options: &Options,
    ) -> Result<RunId> {
        let pool = |supply: &Supply| Pool {
            position: supply.position.clone(),
            measurements: Pool::ranges(supply.lenses.iter().map(|lens| lens.measurement)),
        };
        let pools: Vec<_> = problem.supplies.iter().map(pool).collect();
        let run = self
            .insert(
                "run (version_id, options, program, pool)",
                params![version, Json(options), PROGRAM, Json(&pools)],
            )
            .map(RunId)?;
        self.add_basis(run, &problem.basis)?;
        let mut batches = BTreeSet::new();
        for range in pools.iter().flat_map(|pool| &pool.measurements) {
            let sql = "SELECT DISTINCT batch_id FROM measurement m JOIN lens l ON l.id = m.lens_id WHERE m.id BETWEEN ? AND ?";
            batches.extend(self.all(sql, *range, |row| row.get::<_, BatchId>(0))?);
        }
        for batch in batches {
            self.insert("run_batch (run_id, batch_id)", params![run, batch])?;
        }
        Ok(run)
    }

    /// Stores a revision with the sets that it brings in.
    pub fn add_revision(
        &self,
        run: RunId,
        revision: usize,
        problem: &Problem,
        sets: &[NewSet],
        outcome: &Outcome,
        changes: &[String],
    ) -> Result<()> {
        self.insert(
            "revision (run_id, number, outcome, changes)",
            params![run, revision, Json(outcome), Json(changes)],
        )?;
        for NewSet { number, set } in sets {
            let id = self.insert(
                "run_set (run_id, number, revision, score)",
                params![run, number, revision, problem.score(set).score],
            )?;
            for (place, pick) in set.iter().enumerate() {
                let row = params![
                    id,
                    place,
                    problem.lens(place, pick.lens).measurement,
                    problem.angle(place, *pick)
                ];
                self.insert("member (set_id, place, measurement_id, angle)", row)?;
            }
        }
        Ok(())
    }

    pub fn set_run_state(&self, run: RunId, state: RunState) -> Result<()> {
        self.insert("run_change (run_id, state)", params![run, state])
            .map(drop)
    }

    pub fn set_set_state(&self, set: SetId, state: SetState) -> Result<()> {
        self.insert("set_change (set_id, state)", params![set, state])
            .map(drop)
    }
}

/// The local midnight so many days after the start of `date`, as the log writes times.
fn midnight(date: Date, days: i64) -> Result<String> {
    let day = date.checked_add(jiff::Span::new().days(days));
    match day.and_then(|day| TimeZone::system().to_timestamp(day.into())) {
        Ok(at) => Ok(at.strftime(TIME_FORMAT).to_string()),
        Err(_) => invalid!("the date {date} is out of range"),
    }
}
