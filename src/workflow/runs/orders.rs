//! Where a product's orders stand, and keeping them true when their sets change.
//!
//! An order is known by its name within a product, so it can be filled from several runs.

use std::collections::{BTreeMap, HashMap};

use crate::error::Result;
use crate::inventory::{FreedSet, OpenChange, Snapshot};
use crate::model::ids::{RunId, SetNumber};
use crate::model::orders::Order;
use crate::model::text::{key, listing};
use crate::records::Placement;

/// Loads are sums of decimals, so they may be off by this share.
const LOAD_ROUNDING: f64 = 1e-9;

/// Where each of a product's orders stands, by the [`key`] of its name.
pub struct OrderBook(HashMap<String, OrderLoad>);

/// How full one order is.
#[derive(Clone, Copy, Default)]
pub struct OrderLoad {
    pub load: f64,
    /// As the newest allocation gave it.
    pub capacity: f64,
}

impl OrderBook {
    /// For the product of that run.
    pub fn read(inventory: &Snapshot, run: RunId) -> Result<Self> {
        let product = inventory.product_id(&inventory.run_summary(run)?.product)?;
        let mut reports = Vec::new();
        for run in inventory.allocated_runs(Some(product))? {
            reports.append(&mut inventory.allocations(run)?);
        }
        reports.retain(|report| !report.since.is_withdrawn);
        reports.sort_by_key(|report| report.id);

        let mut loads = HashMap::<_, OrderLoad>::new();
        for report in &reports {
            for (place, order) in report.orders.iter().enumerate() {
                let load = report.fill(place).load;
                let own = loads.entry(key(&order.name)).or_default();
                own.load += load;
                own.capacity = order.capacity;
            }
        }
        Ok(Self(loads))
    }

    pub fn of(&self, order: &Order) -> OrderLoad {
        self.0.get(&key(&order.name)).copied().unwrap_or_default()
    }
}

/// The sets that a repair has changed.
#[derive(Default)]
pub struct Rescored {
    /// The numbers of those whose score has risen.
    pub worse: Vec<SetNumber>,
    /// How far rounding may have moved their scores.
    pub allowance: f64,
}

/// Frees the run's sets that are given up, too poor for their order, or too much work for it now.
/// Returns the end of a sentence that says so.
pub fn review_orders(inventory: &OpenChange, run: RunId, rescored: &Rescored) -> Result<String> {
    let mut freed = inventory.free_unfit_sets(run, rescored.allowance)?;
    for report in inventory.allocations(run)? {
        for Placement { set, order, .. } in report.placements() {
            let takes_more = rescored.worse.contains(&set)
                && order.load_per_score > 0.0
                && report.stated.is_empty();
            if !takes_more {
                continue;
            }
            let OrderLoad { load, capacity } = OrderBook::read(inventory, run)?.of(order);
            if load > capacity * (1.0 + LOAD_ROUNDING) {
                inventory.free_from_order(run, set)?;
                let order = order.name.clone();
                freed.push(FreedSet { set, order });
            }
        }
    }

    let mut by_order = BTreeMap::<_, Vec<_>>::new();
    for FreedSet { set, order } in freed {
        by_order.entry(order).or_default().push(set);
    }
    let loss = |(order, sets)| format!("; order {order} loses set {}", listing(sets));
    Ok(by_order.into_iter().map(loss).collect())
}
