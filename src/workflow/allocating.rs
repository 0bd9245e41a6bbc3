//! Allocating a released run's sets to orders.

use super::{Station, runs};
use crate::allocation;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::import::orders::Orders;
use crate::inventory::{Entry, Snapshot};
use crate::model::orders::{Market, OfferedSet};
use crate::model::text::{count, key, listing, plain};
use crate::model::{AllocationMethod, RunState, Set, SetState};
use crate::records::{AllocationReport, RunId};

/// Every whole set that no order has yet.
fn offered_sets(inventory: &Snapshot, run: RunId) -> Result<Vec<OfferedSet>> {
    let state = inventory.run_summary(run)?.state;
    if state == RunState::Draft {
        refuse!("run {run} is a draft; release it before allocating its sets");
    }
    let mut sets = runs::current_sets(inventory, run)?;
    sets.retain(|(set, members)| {
        set.order.is_none()
            && set.state != SetState::Cancelled
            && members.iter().all(|member| member.held)
    });
    if sets.is_empty() {
        return Ok(Vec::new());
    }
    let problem = runs::problem_of_sets(inventory, run, &sets)?;
    let offered = |((listed, _), set): (&runs::StoredSet, Set)| OfferedSet {
        number: listed.number,
        score: problem.score(&set).score,
        allowance: problem.allowance(&set),
    };
    Ok(sets
        .iter()
        .zip(runs::picks(&problem, &sets)?)
        .map(offered)
        .collect())
}

impl Station {
    /// Works out an allocation without storing it.
    pub fn allocate(
        &self,
        run: RunId,
        orders: &Orders,
        method: AllocationMethod,
        time_limit: f64,
        control: &Control,
    ) -> Result<AllocationReport> {
        let (sets, all) =
            self.read(|inventory| Ok((offered_sets(inventory, run)?, inventory.run_sets(run)?)))?;
        let known: std::collections::HashSet<_> = all.iter().map(|(set, _)| set.number).collect();
        if let Some(unknown) = orders
            .stated
            .iter()
            .find(|stated| !known.contains(&stated.set))
        {
            refuse!(
                "run {run} has no set {}, which is offered to order {}",
                unknown.set,
                unknown.order
            );
        }
        let market = Market::of_orders(&orders.orders, &orders.stated, &sets)?;
        let allocation = allocation::solve(&market, method, time_limit, control)?;
        let terms = allocation
            .placed
            .iter()
            .enumerate()
            .map(|(good, agent)| market.agents[(*agent)?].offers[good])
            .collect();
        let served: std::collections::HashSet<_> = all
            .iter()
            .filter_map(|(set, _)| set.order.as_deref().map(key))
            .collect();
        let again: Vec<_> = orders
            .orders
            .iter()
            .map(|order| &order.name)
            .filter(|name| served.contains(&key(name)))
            .collect();
        let warning = (!again.is_empty()).then(|| {
            format!(
                "Sets of this run already went to {}. They do not count against the capacities given now.",
                listing(again)
            )
        });
        Ok(AllocationReport {
            warning,
            id: None,
            run,
            orders: orders.orders.clone(),
            stated: orders.stated.clone(),
            sets: sets.iter().map(|set| (set.number, set.score)).collect(),
            terms,
            allocation,
        })
    }

    /// Returns the allocation's id.
    pub fn store_allocation(&self, report: &AllocationReport, reason: &str) -> Result<i64> {
        let run = report.run;
        self.write(|inventory| {
            let offered = offered_sets(inventory, run)?;
            let placed: Vec<_> = report
                .sets
                .iter()
                .zip(&report.allocation.placed)
                .filter_map(|(set, order)| Some((*set, report.orders[(*order)?].name.as_str())))
                .collect();
            let gone = placed.iter().filter(|(set, _)| {
                !offered.binary_search_by_key(&set.0, |own| own.number).is_ok_and(|at| offered[at].score == set.1)
            });
            let gone: Vec<_> = gone.map(|(set, _)| set.0).collect();
            if !gone.is_empty() {
                refuse!(
                    "these sets were allocated or changed meanwhile, so nothing was stored: {}. Allocate again",
                    listing(gone)
                );
            }
            let id = inventory.add_allocation(report, placed.iter().map(|(set, order)| (set.0, *order)))?;
            let summary = format!(
                "Allocation {id}: {} of run {run} to {}, worth {}",
                count(placed.len(), "set"),
                count(report.orders.len(), "order"),
                plain(report.allocation.value)
            );
            Ok((id, Entry::new("allocate", summary).because(reason).of_run(run)))
        })
    }

    /// Oldest first.
    pub fn allocations(&self, run: RunId) -> Result<Vec<AllocationReport>> {
        self.read(|inventory| {
            inventory
                .run_summary(run)
                .and_then(|_| inventory.allocations(run))
        })
    }
}
