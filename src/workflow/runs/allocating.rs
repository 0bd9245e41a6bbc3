//! Allocating a released run's sets to orders, and taking that back.

use std::collections::{HashMap, HashSet};

use super::orders::OrderBook;
use super::stored;
use crate::allocation;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::import::strict::orders::Orders;
use crate::inventory::{LogAction, LogEntry, Snapshot, StoredSet};
use crate::model::ids::{AllocationId, RunId};
use crate::model::orders::{Market, OfferedSet, Order};
use crate::model::text::{count, listing, plain};
use crate::model::{AllocationMethod, RunState, Set};
use crate::records::AllocationReport;
use crate::workflow::station::{Station, needs_reason};

/// Every whole set that no order has.
fn offered_sets(inventory: &Snapshot, run: RunId) -> Result<Vec<OfferedSet>> {
    match inventory.run_summary(run)?.state {
        RunState::Draft => refuse!("run {run} is a draft; release it before allocating its sets"),
        RunState::Cancelled => refuse!("run {run} is cancelled, so its sets cannot be allocated"),
        RunState::Released | RunState::Completed => {}
    }
    let mut sets = stored::current_sets(inventory, run)?;
    sets.retain(|set| set.listed.order.is_none() && set.is_whole());
    if sets.is_empty() {
        return Ok(Vec::new());
    }
    let problem = stored::problem_of_sets(inventory, run, &sets)?;
    let offered = |(stored, set): (&StoredSet, Set)| OfferedSet {
        number: stored.listed.number,
        score: problem.score(&set).score,
        allowance: problem.allowance(&set),
    };
    Ok(sets
        .iter()
        .zip(stored::picks(&problem, &sets)?)
        .map(offered)
        .collect())
}

fn refuse_unknown_sets(inventory: &Snapshot, run: RunId, orders: &Orders) -> Result<()> {
    let sets = inventory.run_sets(run)?;
    let known: HashSet<_> = sets.iter().map(|set| set.listed.number).collect();
    match orders
        .stated
        .iter()
        .find(|stated| !known.contains(&stated.set))
    {
        Some(unknown) => refuse!(
            "run {run} has no set {}, which is offered to order {}",
            unknown.set,
            unknown.order
        ),
        None => Ok(()),
    }
}

fn earlier_loads_warning(orders: &[Order], loads: &[f64]) -> Option<String> {
    let served = orders.iter().zip(loads).filter(|(_, load)| **load > 0.0);
    let told = listing(served.map(|(order, load)| {
        format!(
            "{} has {} of {}",
            order.name,
            plain(*load),
            plain(order.capacity)
        )
    }));
    (!told.is_empty())
        .then(|| format!("Earlier allocations count against the capacities: {told} already."))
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
        let (sets, book) = self.read(|inventory| {
            let sets = offered_sets(inventory, run)?;
            refuse_unknown_sets(inventory, run, orders)?;
            Ok((sets, OrderBook::read(inventory, run)?))
        })?;
        let earlier_loads: Vec<_> = orders
            .orders
            .iter()
            .map(|order| book.of(order).load)
            .collect();
        let mut market = Market::of_orders(&orders.orders, &orders.stated, &sets)?;
        for (agent, earlier) in market.agents.iter_mut().zip(&earlier_loads) {
            agent.capacity = (agent.capacity - earlier).max(0.0);
        }
        let allocation = allocation::solve(&market, method, time_limit, control)?;
        let placed = allocation.placed.iter().enumerate();
        let terms = placed
            .map(|(good, agent)| market.agents[(*agent)?].offers[good])
            .collect();
        Ok(AllocationReport {
            id: None,
            run,
            warning: earlier_loads_warning(&orders.orders, &earlier_loads),
            orders: orders.orders.clone(),
            earlier_loads,
            stated: orders.stated.clone(),
            sets: sets.iter().map(|set| (set.number, set.score)).collect(),
            terms,
            allocation,
            since: Default::default(),
        })
    }

    /// Refuses if the sets or the orders have changed since the allocation was worked out.
    pub fn store_allocation(
        &self,
        report: &AllocationReport,
        reason: &str,
    ) -> Result<AllocationId> {
        let run = report.run;
        self.write(|inventory| {
            refuse_if_overtaken(inventory, report)?;
            let id = inventory.add_allocation(report)?;
            let summary = format!(
                "Allocation {id}: {} of run {run} to {}, worth {}",
                count(report.placements().count(), "set"),
                count(report.orders.len(), "order"),
                plain(report.allocation.value)
            );
            Ok((
                id,
                LogEntry::new(LogAction::Allocate, summary)
                    .because(reason)
                    .of_run(run),
            ))
        })
    }

    /// Frees all of its sets for other orders. Returns what was logged.
    pub fn withdraw_allocation(&self, id: AllocationId, reason: &str) -> Result<String> {
        needs_reason(reason, "withdrawing an allocation")?;
        self.logged(|inventory| {
            let run = inventory.run_of_allocation(id)?;
            let reports = run.map(|run| inventory.allocations(run)).transpose()?;
            let Some(report) = reports
                .iter()
                .flatten()
                .find(|report| report.id == Some(id))
            else {
                refuse!("there is no allocation {id}");
            };
            if report.since.is_withdrawn {
                refuse!("allocation {id} is withdrawn already");
            }
            inventory.withdraw_allocation(report)?;
            let sets = count(report.placements().count(), "set");
            let mut summary = format!(
                "Withdrew allocation {id}, which frees {sets} of run {}",
                report.run
            );
            if inventory.run_summary(report.run)?.state == RunState::Cancelled {
                summary += "; the run is cancelled, so they cannot be allocated again";
            }
            Ok(LogEntry::new(LogAction::Withdraw, summary)
                .because(reason)
                .of_run(run))
        })
    }

    /// As they stand today, oldest first.
    pub fn allocations(&self, run: RunId) -> Result<Vec<AllocationReport>> {
        self.read(|inventory| {
            // Refuses an unknown run.
            inventory.run_summary(run)?;
            inventory.allocations(run)
        })
    }
}

/// Another station may have taken or changed sets, or filled orders, since `report` was worked out.
fn refuse_if_overtaken(inventory: &Snapshot, report: &AllocationReport) -> Result<()> {
    let offered = offered_sets(inventory, report.run)?;
    let scores: HashMap<_, _> = offered.iter().map(|set| (set.number, set.score)).collect();
    let gone = report
        .placements()
        .filter(|own| scores.get(&own.set) != Some(&own.score));
    let gone = listing(gone.map(|own| own.set));
    if !gone.is_empty() {
        refuse!(
            "these sets were allocated or changed meanwhile, so nothing was stored: {gone}. \
             Allocate again"
        );
    }
    let book = OrderBook::read(inventory, report.run)?;
    for (place, order) in report.orders.iter().enumerate() {
        if book.of(order).load > report.earlier_load(place) {
            refuse!(
                "order {} has been given more meanwhile, so nothing was stored. Allocate again",
                order.name
            );
        }
    }
    Ok(())
}
