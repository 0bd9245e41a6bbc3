//! The pick list: the lenses to fetch, in the order in which they lie.

use serde_json::{Value, json};

use super::cell::{Cell, cells};
use super::list::List;
use super::rows::Rows;
use crate::model::ids::SetNumber;
use crate::model::text::natural_order;
use crate::model::{Lens, SetState, in_spec};

/// A lens of a set that is still to be built.
struct Fetch<'a> {
    position: &'a str,
    lens: &'a Lens,
    tray: String,
    set: SetNumber,
    angle: f64,
    is_in_spec: bool,
}

/// `is_in_spec` has an entry for each set.
fn in_tray_order<'a>(list: List<'a>, position: usize, is_in_spec: &[bool]) -> Vec<Fetch<'a>> {
    let problem = &list.plan.problem;
    let mut fetches = Vec::new();
    for (index, set) in list.plan.solution.sets.iter().enumerate() {
        let listed = list.run.map(|run| &run.sets[index]);
        if listed.is_some_and(|set| set.state != SetState::Open || set.missing.contains(&position))
        {
            continue;
        }
        let lens = problem.lens(position, set[position].lens);
        fetches.push(Fetch {
            position: &problem.supplies[position].position,
            lens,
            tray: lens.tray_place(),
            set: list.number(index),
            angle: problem.angle(position, set[position]),
            is_in_spec: is_in_spec[index],
        });
    }
    // Each batch comes in trays of its own, whose places may have the same names.
    fetches.sort_by(|a, b| {
        natural_order(&a.lens.batch, &b.lens.batch)
            .then_with(|| natural_order(&a.tray, &b.tray))
            .then_with(|| natural_order(&a.lens.serial, &b.lens.serial))
    });
    fetches
}

/// Position by position.
fn fetches(list: List<'_>) -> Vec<Fetch<'_>> {
    let problem = &list.plan.problem;
    let sets = list.plan.solution.sets.iter();
    let is_in_spec: Vec<_> = sets.map(|set| in_spec(problem.score(set).score)).collect();
    (0..problem.supplies.len())
        .flat_map(|position| in_tray_order(list, position, &is_in_spec))
        .collect()
}

pub fn table(list: List) -> Rows {
    let is_clocked = list.plan.problem.is_clocked();
    let mut header = vec!["Position", "Batch", "Tray", "Serial", "Set"];
    header.extend(is_clocked.then_some("Angle [° CCW]"));
    header.push("Remark");
    let row = |fetch: Fetch| {
        let lens = fetch.lens;
        let mut row = cells![
            fetch.position,
            &lens.batch,
            fetch.tray,
            &lens.serial,
            fetch.set
        ];
        row.extend(is_clocked.then(|| Cell::angle(fetch.angle)));
        row.push((!fetch.is_in_spec).then_some("set is OUT OF SPEC").into());
        row
    };
    Rows::new(header, fetches(list).into_iter().map(row))
}

/// For paper, with an empty column to tick.
pub fn to_tick(list: List) -> Rows {
    table(list).with_column("Picked", "")
}

/// For a file of its own, whose rows must say which list they are from.
pub fn to_file(list: List) -> Rows {
    table(list)
        .with_column("Product", list.product)
        .with_column("Run", list.run.map(|run| run.summary.id))
        .with_column("Revision", list.run.map(|run| run.summary.revision))
        .with_column("Status", list.status())
}

pub fn json(list: List) -> Value {
    let pick = |fetch: Fetch| {
        json!({
            "position": fetch.position, "batch": fetch.lens.batch, "tray": fetch.tray,
            "serial": fetch.lens.serial, "set": fetch.set, "angle": fetch.angle,
            "in_spec": fetch.is_in_spec,
        })
    };
    let picks: Vec<_> = fetches(list).into_iter().map(pick).collect();
    let run = list.run.map(|run| &run.summary);
    json!({
        "product": list.product,
        "run": run.map(|run| run.id),
        "revision": run.map(|run| run.revision),
        "state": list.state(),
        "picks": picks,
    })
}
