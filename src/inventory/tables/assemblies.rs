//! Built sets, their own serials, and their final tests.

use rusqlite::{Params, ToSql, params};

use super::sources::Parcel;
use crate::error::Result;
use crate::import::Source;
use crate::inventory::log::{EVENT, event};
use crate::inventory::sql::{Json, json, values, values_as_bytes};
use crate::inventory::transaction::{OpenChange, Snapshot};
use crate::model::ids::{FinalTestId, LensId, ProductId, RunId, SetId, SetNumber};
use crate::model::{Labelling, Reading, SetState};
use crate::records::{Assembly, FinalResult, FinalTest};

/// A file of final test results that is to be stored.
pub struct NewFinalTest<'a> {
    pub product: ProductId,
    pub source: &'a Source,
    pub reading: &'a Reading,
    /// As JSON.
    pub mapping: &'a str,
    pub notes: &'a [String],
}

/// A set that has or had an assembly's serial.
pub struct Bearer {
    pub run: RunId,
    pub set: SetNumber,
    pub state: SetState,
    pub has_it_still: bool,
    pub lenses: Vec<LensId>,
}

impl Snapshot<'_> {
    /// `filter` is a condition on the set, `s`.
    fn assemblies_where(&self, filter: &str, params: impl Params) -> Result<Vec<Assembly>> {
        let sql = format!(
            "SELECT s.id, s.run_id, s.number, s.state, s.score,
                    (SELECT serial FROM label_now WHERE set_id = s.id),
                    (SELECT order_name FROM placement_now WHERE run_id = s.run_id AND set_number = s.number),
                    EXISTS (SELECT 1 FROM final_result_now WHERE set_id = s.id)
             FROM set_now s WHERE s.state IN ('assembled', 'taken apart') AND {filter}
             ORDER BY s.run_id, s.number"
        );
        self.all(&sql, params, |row| {
            let (id, run, set, state, score, serial, order, is_tested) = row.try_into()?;
            Ok(Assembly {
                id,
                run,
                set,
                state,
                score,
                serial,
                order,
                is_tested,
            })
        })
    }

    /// The product's sets that are or were assembled, of one run or of all.
    pub fn assemblies(&self, product: ProductId, run: Option<RunId>) -> Result<Vec<Assembly>> {
        let filter =
            "s.run_id IN (SELECT run.id FROM run JOIN product_version v ON v.id = version_id
                                   WHERE v.product_id = ?1 AND (?2 IS NULL OR run.id = ?2))";
        self.assemblies_where(filter, params![product, run])
    }

    /// Several sets have one serial only if all but one were taken apart.
    pub fn assemblies_labelled(&self, product: ProductId, serial: &str) -> Result<Vec<Assembly>> {
        let filter = "s.id IN (SELECT set_id FROM label_now
                               WHERE serial = ?1 COLLATE NOCASE AND +product_id = ?2)";
        self.assemblies_where(filter, params![serial, product])
    }

    /// Every set that has had the serial, with the ids of its lenses. The one that has it now comes
    /// first.
    pub fn bearers(&self, serial: &str) -> Result<Vec<Bearer>> {
        let sql = "SELECT s.id, s.run_id, s.number, s.state,
                          EXISTS (SELECT 1 FROM label_now WHERE set_id = s.id AND serial = ?1 COLLATE NOCASE)
                   FROM set_now s WHERE s.id IN (SELECT set_id FROM label WHERE serial = ?1 COLLATE NOCASE)
                   ORDER BY 5 DESC, s.state <> 'assembled', s.id DESC";
        let members =
            "SELECT m.lens_id FROM member JOIN measurement m ON m.id = member.measurement_id
                       WHERE set_id = ? ORDER BY place";
        let mut bearers = Vec::new();
        for found in self.all(sql, [serial], |row| row.try_into())? {
            let (id, run, set, state, has_it_still): (SetId, _, _, _, _) = found;
            let lenses = self.all(members, [id], |row| row.get(0))?;
            bearers.push(Bearer {
                run,
                set,
                state,
                has_it_still,
                lenses,
            });
        }
        Ok(bearers)
    }

    pub fn label(&self, set: SetId) -> Result<Option<String>> {
        self.value("SELECT serial FROM label_now WHERE set_id = ?", [set])
    }

    pub fn labelling(&self, product: ProductId) -> Result<Labelling> {
        let sql = "SELECT rule FROM labelling WHERE product_id = ? ORDER BY id DESC LIMIT 1";
        Ok(self
            .first(sql, [product], |row| json(row, 0))?
            .unwrap_or_default())
    }

    /// The running number that the product's pattern gave out last; 0 before the first.
    pub fn last_counter(&self, product: ProductId) -> Result<u64> {
        let sql = "SELECT max(counter) FROM label WHERE product_id = ?";
        Ok(self.value(sql, [product])?.unwrap_or(0))
    }

    fn final_tests_where(&self, filter: &str, id: impl ToSql) -> Result<Vec<FinalTest>> {
        let sql = format!(
            "SELECT t.id, d.name, t.name, s.sha256, t.reading,
                    (SELECT count(*) FROM final_result WHERE final_test_id = t.id),
                    EXISTS (SELECT 1 FROM withdrawal WHERE final_test_id = t.id), {EVENT}
             FROM final_test t JOIN source s ON s.id = t.source_id JOIN event e ON e.id = t.event_id
             JOIN product_now d ON d.id = t.product_id WHERE {filter} ORDER BY t.id"
        );
        self.all(&sql, [id], |row| {
            Ok(FinalTest {
                id: row.get(0)?,
                product: row.get(1)?,
                file: row.get(2)?,
                sha256: row.get(3)?,
                reading: json(row, 4)?,
                results: row.get(5)?,
                is_withdrawn: row.get(6)?,
                imported: event(row, 7)?,
            })
        })
    }

    /// Oldest first.
    pub fn final_tests(&self, product: ProductId) -> Result<Vec<FinalTest>> {
        self.final_tests_where("t.product_id = ?", product)
    }

    pub fn final_test(&self, id: FinalTestId) -> Result<Option<FinalTest>> {
        Ok(self.final_tests_where("t.id = ?", id)?.pop())
    }

    /// The set's results that count, oldest first.
    pub fn final_results(&self, set_id: SetId) -> Result<Vec<FinalResult>> {
        let sql = "SELECT final_test_id, line, measured FROM final_result_now WHERE set_id = ? ORDER BY id";
        self.all(sql, [set_id], |row| {
            Ok(FinalResult {
                test: row.get(0)?,
                set_id,
                line: row.get(1)?,
                values: values(row, 2)?,
            })
        })
    }
}

impl OpenChange<'_> {
    pub fn set_labelling(&self, product: ProductId, rule: &Labelling) -> Result<()> {
        self.insert("labelling (product_id, rule)", params![product, Json(rule)])?;
        Ok(())
    }

    /// Without a `serial`, the set has none from now on.
    pub fn set_label(
        &self,
        product: ProductId,
        set: SetId,
        serial: Option<&str>,
        counter: Option<u64>,
    ) -> Result<()> {
        let row = params![product, set, serial, counter];
        self.insert("label (product_id, set_id, serial, counter)", row)?;
        Ok(())
    }

    pub fn add_final_test(&self, test: &NewFinalTest) -> Result<FinalTestId> {
        let source = self.ensure_source(test.source, &Parcel::default())?;
        self.insert(
            "final_test (product_id, source_id, name, reading, mapping, notes)",
            params![
                test.product,
                source,
                test.source.name,
                Json(test.reading),
                test.mapping,
                Json(test.notes)
            ],
        )
        .map(FinalTestId)
    }

    pub fn add_final_result(&self, result: &FinalResult) -> Result<()> {
        let row = params![
            result.test,
            result.set_id,
            result.line,
            values_as_bytes(&result.values)
        ];
        self.insert("final_result (final_test_id, set_id, line, measured)", row)?;
        Ok(())
    }

    pub fn withdraw_final_test(&self, id: FinalTestId) -> Result<()> {
        self.insert("withdrawal (final_test_id)", params![id])?;
        Ok(())
    }
}
