//! Allocating a released run's sets to orders, and keeping the orders true afterwards.
//!
//! An order is known by its name within a product, so it can be filled from several runs.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Station, needs_reason, runs};
use crate::allocation;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::import::orders::Orders;
use crate::inventory::{Change, Entry, Snapshot};
use crate::model::orders::{Market, OfferedSet, Order};
use crate::model::text::{count, key, listing, plain};
use crate::model::{AllocationMethod, RunState, Set};
use crate::records::{AllocationReport, RunId};

/// Loads are sums of decimals, so they may be off by this share.
const LOAD_ROUNDING: f64 = 1e-9;

/// Where each of a product's orders stands, by the [`key`] of its name.
struct Ledger(HashMap<String, Standing>);

#[derive(Clone, Copy, Default)]
struct Standing {
    load: f64,
    /// As the newest allocation gave it.
    capacity: f64,
}

impl Ledger {
    /// For the product of that run.
    fn read(inventory: &Snapshot, run: RunId) -> Result<Self> {
        let (product, _) = inventory.product(&inventory.run_summary(run)?.product)?;
        let mut reports = Vec::new();
        for run in inventory.allocated_runs(Some(product))? {
            reports.append(&mut inventory.allocations(run)?);
        }
        reports.retain(|report| !report.since.is_withdrawn);
        reports.sort_by_key(|report| report.id);

        let mut standings = HashMap::<_, Standing>::new();
        for report in &reports {
            for (place, order) in report.orders.iter().enumerate() {
                let (_, load, _) = report.fill(place);
                let standing = standings.entry(key(&order.name)).or_default();
                standing.load += load;
                standing.capacity = order.capacity;
            }
        }
        Ok(Self(standings))
    }

    fn of(&self, order: &Order) -> Standing {
        self.0.get(&key(&order.name)).copied().unwrap_or_default()
    }
}

/// Every whole set that no order has.
fn offered_sets(inventory: &Snapshot, run: RunId) -> Result<Vec<OfferedSet>> {
    match inventory.run_summary(run)?.state {
        RunState::Draft => refuse!("run {run} is a draft; release it before allocating its sets"),
        RunState::Cancelled => refuse!("run {run} is cancelled, so its sets cannot be allocated"),
        RunState::Released | RunState::Completed => {}
    }
    let mut sets = runs::current_sets(inventory, run)?;
    sets.retain(|(set, members)| set.order.is_none() && members.iter().all(|member| member.held));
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

fn refuse_unknown_sets(inventory: &Snapshot, run: RunId, orders: &Orders) -> Result<()> {
    let sets = inventory.run_sets(run)?;
    let known: HashSet<_> = sets.iter().map(|(set, _)| set.number).collect();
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

/// The sets that a repair has changed.
#[derive(Default)]
pub(super) struct Rescored {
    /// The numbers of those whose score has risen.
    pub worse: Vec<usize>,
    /// How far rounding may have moved their scores.
    pub allowance: f64,
}

/// Frees the run's sets that are given up, too poor for their order, or too much work for it now.
/// Returns the end of a sentence that says so.
pub(super) fn review_orders(inventory: &Change, run: RunId, rescored: &Rescored) -> Result<String> {
    let mut freed = inventory.free_unfit_sets(run, rescored.allowance)?;
    for report in inventory.allocations(run)? {
        for (set, _, order) in report.placements() {
            let takes_more = rescored.worse.contains(&set)
                && order.load_per_score > 0.0
                && report.stated.is_empty();
            if !takes_more {
                continue;
            }
            let Standing { load, capacity } = Ledger::read(inventory, run)?.of(order);
            if load > capacity * (1.0 + LOAD_ROUNDING) {
                inventory.free_from_order(run, set)?;
                freed.push((set, order.name.clone()));
            }
        }
    }

    let mut by_order = BTreeMap::<_, Vec<_>>::new();
    for (set, order) in freed {
        by_order.entry(order).or_default().push(set);
    }
    let loss = |(order, sets)| format!("; order {order} loses set {}", listing(sets));
    Ok(by_order.into_iter().map(loss).collect())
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
        let (sets, ledger) = self.read(|inventory| {
            let sets = offered_sets(inventory, run)?;
            refuse_unknown_sets(inventory, run, orders)?;
            Ok((sets, Ledger::read(inventory, run)?))
        })?;
        let earlier_loads: Vec<_> = orders
            .orders
            .iter()
            .map(|order| ledger.of(order).load)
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

    /// Returns the allocation's id.
    pub fn store_allocation(&self, report: &AllocationReport, reason: &str) -> Result<i64> {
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
                Entry::new("allocate", summary).because(reason).of_run(run),
            ))
        })
    }

    /// Frees all of its sets for other orders. Returns what was logged.
    pub fn withdraw_allocation(&self, id: i64, reason: &str) -> Result<String> {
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
            Ok(Entry::new("withdraw", summary).because(reason).of_run(run))
        })
    }

    /// As they stand today, oldest first.
    pub fn allocations(&self, run: RunId) -> Result<Vec<AllocationReport>> {
        self.read(|inventory| {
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
        .filter(|(set, score, _)| scores.get(set) != Some(score));
    let gone = listing(gone.map(|(set, ..)| set));
    if !gone.is_empty() {
        refuse!(
            "these sets were allocated or changed meanwhile, so nothing was stored: {gone}. \
             Allocate again"
        );
    }
    let ledger = Ledger::read(inventory, report.run)?;
    for (place, order) in report.orders.iter().enumerate() {
        if ledger.of(order).load > report.earlier_load(place) {
            refuse!(
                "order {} has been given more meanwhile, so nothing was stored. Allocate again",
                order.name
            );
        }
    }
    Ok(())
}
