//! Allocations as tables and JSON.

use serde_json::{Value, json};

use super::cell::{Cell, cells};
use super::rows::Rows;
use crate::allocation::Allocation;
use crate::model::ids::SetNumber;
use crate::model::orders::Order;
use crate::model::text::{count, listing, plain};
use crate::records::{AllocationReport, OrderFill};

pub fn verdict(allocation: &Allocation) -> String {
    let proof = proof(allocation, "is worth more");
    format!("Total value {}. {proof}", plain(allocation.value))
}

/// For an instance file, which does not say whether its numbers are values or costs.
pub fn most_value_verdict(allocation: &Allocation) -> String {
    let proof = proof(allocation, "is worth more");
    format!(
        "Total value {}, maximised; goods may stay unplaced. {proof}",
        plain(allocation.value)
    )
}

pub fn least_cost_verdict(allocation: &Allocation) -> String {
    let proof = proof(allocation, "costs less");
    format!(
        "Total cost {}, minimised with every good placed. {proof}",
        plain(allocation.value)
    )
}

/// `beats` completes "no allocation ... than the bound".
fn proof(allocation: &Allocation, beats: &str) -> String {
    let proof = if allocation.optimal {
        "Proved optimal".into()
    } else {
        format!(
            "Not proved optimal: no allocation {beats} than {}",
            plain(allocation.bound)
        )
    };
    let messages = if allocation.messages > 0 {
        format!(", {}", count(allocation.messages, "message"))
    } else {
        String::new()
    };
    format!("{proof} ({}{messages}).", count(allocation.rounds, "round"))
}

/// The verdict on a fresh allocation, or what has become of a stored one.
pub fn standing(report: &AllocationReport) -> String {
    let since = &report.since;
    if since.is_withdrawn {
        return "Withdrawn; its sets are free for other orders.".into();
    } else if !report.has_changed() {
        return verdict(&report.allocation);
    }
    let mut text = format!(
        "Total value {} as it stands now.",
        plain(report.allocation.value)
    );
    if !since.freed.is_empty() {
        text += &format!(
            " Taken out of its order since: set {}.",
            listing(&since.freed)
        );
    }
    if !since.rescored.is_empty() {
        text += &format!(" Repaired since: set {}.", listing(&since.rescored));
    }
    text
}

/// A row per set offered.
pub fn placements(report: &AllocationReport) -> Rows {
    let row = |(at, (number, score)): (usize, &(SetNumber, f64))| {
        let order = report.allocation.placed[at].map(|order| &report.orders[order].name);
        let terms = report.terms[at];
        let unplaced = if report.since.freed.contains(number) {
            "(freed)"
        } else {
            "(left over)"
        };
        cells![
            *number,
            *score,
            order.map_or(unplaced, String::as_str),
            terms.map(|terms| Cell::Exact(terms.value)),
            terms.map(|terms| terms.load)
        ]
    };
    Rows::new(
        ["Set", "Score", "Order", "Value", "Load"],
        report.sets.iter().enumerate().map(row),
    )
}

/// A row per order.
pub fn fills(report: &AllocationReport) -> Rows {
    let row = |(index, order): (usize, &Order)| {
        let OrderFill { sets, load, value } = report.fill(index);
        let earlier = report.earlier_load(index);
        let share = (order.capacity > 0.0)
            .then(|| Cell::Whole((100.0 * (earlier + load) / order.capacity).round() as i64));
        cells![
            &order.name,
            sets.len(),
            load,
            Cell::Exact(order.capacity),
            share,
            Cell::Exact(value),
            earlier
        ]
    };
    Rows::new(
        [
            "Order",
            "Sets",
            "Load",
            "Capacity",
            "Filled [%]",
            "Value",
            "Earlier load",
        ],
        report.orders.iter().enumerate().map(row),
    )
}

pub fn result_json(allocation: &Allocation) -> Value {
    let history: Value = allocation
        .history
        .iter()
        .map(|own| json!({"round": own.round, "value": own.value, "bound": own.bound}))
        .collect();
    json!({
        "method": allocation.method,
        "value": allocation.value,
        "bound": allocation.bound,
        "optimal": allocation.optimal,
        "seconds": allocation.seconds,
        "rounds": allocation.rounds,
        "messages": allocation.messages,
        "history": history,
    })
}

pub fn report_json(report: &AllocationReport) -> Value {
    let order = |(index, order): (usize, &Order)| {
        let OrderFill { sets, load, value } = report.fill(index);
        json!({
            "order": order.name,
            "capacity": order.capacity,
            "earlier_load": report.earlier_load(index),
            "load": load,
            "value": value,
            "sets": sets,
        })
    };
    let left: Vec<_> = report
        .sets
        .iter()
        .zip(&report.allocation.placed)
        .filter(|(_, order)| order.is_none())
        .map(|((number, _), _)| *number)
        .collect();
    let mut object = json!({
        "allocation": report.id,
        "run": report.run,
        "orders": report.orders.iter().enumerate().map(order).collect::<Value>(),
        "leftover": left,
    });
    object["withdrawn"] = report.since.is_withdrawn.into();
    object["freed"] = json!(report.since.freed);
    super::json::extend(&mut object, result_json(&report.allocation));
    object
}
