//! Why there is no list under the rules, in words.

use super::instance::Instance;
use super::pair_costs::{Axes, Measure, PairCosts};
use crate::assignment::{Shortage, bottleneck};
use crate::error::{Error, Result};
use crate::model::Objective;
use crate::model::text::{count, listing};

/// The message for lenses that have too few allowed partners.
pub fn conflict(axes: Axes, shortage: &Shortage, partners_are: &str) -> Error {
    let names = |position: usize, lenses: &[usize]| {
        listing(
            lenses
                .iter()
                .map(|lens| axes.instance.name((position, *lens))),
        )
    };
    let rows = names(axes.rows, &shortage.rows);
    Error::Refused(match shortage.columns.len() {
        0 => format!(
            "the rules cannot be met: {rows} must be used, but no partner is {partners_are}"
        ),
        few => format!(
            "the rules cannot be met: for {rows}, only {} {partners_are} ({}), which is too few for the sets and lenses required",
            if few == 1 {
                "1 partner is".into()
            } else {
                format!("{} are", count(few, "partner"))
            },
            names(axes.columns, &shortage.columns)
        ),
    })
}

/// Finds at once the forbidden pairs that two positions cannot get round between themselves.
pub fn check_forbidden(instance: &Instance, objective: Objective) -> Result<()> {
    if objective == Objective::Yield {
        return Ok(());
    }
    let unturned =
        |position: usize| instance.sides[position].with_fewer_turns(1, instance.components);
    let mut positions: Vec<_> = instance
        .forbidden
        .iter()
        .map(|[a, b]| (a.0.min(b.0), a.0.max(b.0)))
        .collect();
    positions.sort_unstable();
    positions.dedup();
    for (rows, columns) in positions {
        let between = instance.forbidden.iter().filter(|pair| {
            pair.iter()
                .all(|(position, _)| [rows, columns].contains(position))
        });
        let forbidden = between
            .map(|pair| pair.map(|(position, lens)| (usize::from(position == columns), lens)))
            .collect();
        let part = instance.with_sides(
            vec![unturned(rows), unturned(columns)],
            instance.count,
            forbidden,
        );
        let axes = Axes {
            instance: &part,
            rows: 0,
            columns: 1,
        };
        let costs = PairCosts::without_bounds(axes, Measure::Score);
        bottleneck::complete(&costs, &axes.demand(), &[]).map_err(|s| {
            conflict(
                Axes {
                    instance,
                    rows,
                    columns,
                },
                &s,
                "allowed",
            )
        })?;
    }
    Ok(())
}

/// For rules that are proved to leave no list.
pub fn impossible(instance: &Instance, objective: Objective) -> Error {
    Error::Refused(format!(
        "the rules cannot be met: there is no list that {}",
        demands(instance, objective)
    ))
}

/// For rules that no list has kept so far.
pub fn not_in_time(instance: &Instance, objective: Objective) -> Error {
    Error::Refused(format!(
        "in the time given, no list was found that {}; allow more time, or ease the rules",
        demands(instance, objective)
    ))
}

fn demands(instance: &Instance, objective: Objective) -> String {
    let mut demands = Vec::new();
    if instance.has_required() {
        let how = if objective == Objective::Yield {
            " in sets that are in spec"
        } else {
            ""
        };
        demands.push(format!(
            "uses {}{how}",
            listing(instance.required().map(|place| instance.name(place)))
        ));
    }
    if !instance.forbidden.is_empty() {
        let pairs = instance
            .forbidden
            .iter()
            .map(|[a, b]| format!("{} from {}", instance.name(*a), instance.name(*b)));
        demands.push(format!("keeps {}", listing(pairs)));
    }
    demands.join(" and ")
}
