//! The pick list: the lenses to fetch, in the order in which they lie.

use serde_json::{Value, json};

use super::{List, Rows, cells, sets};
use crate::model::text::natural_order;
use crate::model::{Lens, SetState, in_spec};

/// A lens of a set that is still to be built.
struct Fetch<'a> {
    lens: &'a Lens,
    tray: String,
    set: usize,
    angle: f64,
    is_in_spec: bool,
}

fn in_tray_order<'a>(list: List<'a>, position: usize, in_spec: &[bool]) -> Vec<Fetch<'a>> {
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
            lens,
            tray: lens.tray_place(),
            set: list.number(index),
            angle: problem.angle(position, set[position]),
            is_in_spec: in_spec[index],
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

fn which_are_in_spec(list: List) -> Vec<bool> {
    let sets = list.plan.solution.sets.iter();
    sets.map(|set| in_spec(list.plan.problem.score(set).score))
        .collect()
}

pub fn table(list: List) -> Rows {
    let problem = &list.plan.problem;
    let is_clocked = problem.is_clocked();
    let mut header = vec!["Position", "Batch", "Tray", "Serial", "Set"];
    header.extend(is_clocked.then_some("Angle [° CCW]"));
    header.push("Remark");
    let in_spec = which_are_in_spec(list);
    let mut rows = Vec::new();
    for (position, supply) in problem.supplies.iter().enumerate() {
        for Fetch {
            lens,
            tray,
            set,
            angle,
            is_in_spec,
        } in in_tray_order(list, position, &in_spec)
        {
            let mut row = cells![&supply.position, &lens.batch, tray, &lens.serial, set];
            row.extend(is_clocked.then(|| sets::angle_cell(angle)));
            row.push((!is_in_spec).then_some("set is OUT OF SPEC").into());
            rows.push(row);
        }
    }
    Rows::new(header, rows)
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
    let in_spec = which_are_in_spec(list);
    let mut picks = Vec::new();
    for (position, supply) in list.plan.problem.supplies.iter().enumerate() {
        for Fetch {
            lens,
            tray,
            set,
            angle,
            is_in_spec,
        } in in_tray_order(list, position, &in_spec)
        {
            picks.push(json!({
                "position": supply.position, "batch": lens.batch, "tray": tray,
                "serial": lens.serial, "set": set, "angle": angle, "in_spec": is_in_spec,
            }));
        }
    }
    let run = list.run.map(|run| &run.summary);
    json!({
        "product": list.product, "run": run.map(|run| run.id), "revision": run.map(|run| run.revision),
        "state": list.state(), "picks": picks,
    })
}
