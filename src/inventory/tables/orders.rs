//! Allocations, and the sets that they have put into orders.

use std::collections::HashMap;

use rusqlite::params;

use crate::error::Result;
use crate::inventory::sql::{Json, json};
use crate::inventory::transaction::{OpenChange, Snapshot};
use crate::model::ids::{AllocationId, ProductId, RunId, SetNumber};
use crate::records::{AllocationReport, Placement, SetToday};

/// A set that has been taken out of its order.
pub struct FreedSet {
    pub set: SetNumber,
    pub order: String,
}

impl Snapshot<'_> {
    /// As they stand today, oldest first.
    pub fn allocations(&self, run: RunId) -> Result<Vec<AllocationReport>> {
        let sql = "SELECT id, report, EXISTS (SELECT 1 FROM withdrawal WHERE allocation_id = allocation.id)
                   FROM allocation WHERE run_id = ? ORDER BY id";
        let mut reports = self.all(sql, [run], |row| {
            let mut report: AllocationReport = json(row, 1)?;
            report.id = row.get(0)?;
            report.since.is_withdrawn = row.get(2)?;
            Ok(report)
        })?;
        if !reports.is_empty() {
            let today = self.sets_today(run)?;
            for report in &mut reports {
                report.bring_up_to_date(&today);
            }
        }
        Ok(reports)
    }

    /// By set number. A newer revision of a set comes later, and so takes the older one's place.
    fn sets_today(&self, run: RunId) -> Result<HashMap<SetNumber, SetToday>> {
        let sql = "SELECT number, score, (SELECT allocation_id FROM placement_now p
                                          WHERE p.run_id = s.run_id AND p.set_number = s.number)
                   FROM run_set s WHERE run_id = ? ORDER BY number, revision";
        let sets = self.all(sql, [run], |row| {
            let (number, score, allocation) = row.try_into()?;
            Ok((number, SetToday { score, allocation }))
        })?;
        Ok(sets.into_iter().collect())
    }

    /// Of one product, or of all.
    pub fn allocated_runs(&self, product: Option<ProductId>) -> Result<Vec<RunId>> {
        let sql = "SELECT DISTINCT a.run_id FROM allocation a JOIN run r ON r.id = a.run_id
                   JOIN product_version v ON v.id = r.version_id WHERE ?1 IS NULL OR v.product_id = ?1";
        self.all(sql, [product], |row| row.get(0))
    }

    pub fn run_of_allocation(&self, allocation: AllocationId) -> Result<Option<RunId>> {
        self.value("SELECT run_id FROM allocation WHERE id = ?", [allocation])
    }

    /// Whether the set is built or still to be built.
    fn is_to_be_had(&self, run: RunId, number: SetNumber) -> Result<bool> {
        let sql = "SELECT 1 FROM set_now WHERE run_id = ? AND number = ? AND state IN ('open', 'assembled')";
        Ok(self.value::<i64>(sql, params![run, number])?.is_some())
    }
}

impl OpenChange<'_> {
    pub fn add_allocation(&self, report: &AllocationReport) -> Result<AllocationId> {
        let id = self.insert(
            "allocation (run_id, report)",
            params![report.run, Json(report)],
        )?;
        for Placement { set, order, .. } in report.placements() {
            let row = params![id, report.run, set, order.name];
            self.insert(
                "placement (allocation_id, run_id, set_number, order_name)",
                row,
            )?;
        }
        Ok(AllocationId(id))
    }

    pub fn withdraw_allocation(&self, report: &AllocationReport) -> Result<()> {
        self.insert("withdrawal (allocation_id)", params![report.id])?;
        for Placement { set, .. } in report.placements() {
            self.free_from_order(report.run, set)?;
        }
        Ok(())
    }

    pub fn free_from_order(&self, run: RunId, set: SetNumber) -> Result<()> {
        let sql = "SELECT id FROM placement_now WHERE run_id = ? AND set_number = ?";
        if let Some(placement) = self.value::<i64>(sql, params![run, set])? {
            self.insert("withdrawal (placement_id)", params![placement])?;
        }
        Ok(())
    }

    /// Frees the sets that are given up, or that their orders no longer accept. Rounding may have
    /// moved a changed score by `allowance`.
    pub fn free_unfit_sets(&self, run: RunId, allowance: f64) -> Result<Vec<FreedSet>> {
        let mut freed = Vec::new();
        for report in self.allocations(run)? {
            for Placement { set, score, order } in report.placements() {
                let is_too_poor =
                    !order.accepts(score, allowance) && report.since.rescored.contains(&set);
                if is_too_poor || !self.is_to_be_had(run, set)? {
                    self.free_from_order(run, set)?;
                    let order = order.name.clone();
                    freed.push(FreedSet { set, order });
                }
            }
        }
        Ok(freed)
    }
}
