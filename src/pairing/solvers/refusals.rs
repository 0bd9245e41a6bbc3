//! Why there is no list under the rules, in words.

use std::collections::BTreeSet;

use crate::assignment::{Shortage, bottleneck};
use crate::error::{Error, Result};
use crate::model::text::listing;
use crate::model::{LensAt, Objective};
use crate::pairing::instance::Instance;
use crate::pairing::pair_costs::{Axes, Measure, PairCosts};

/// For lenses that the rules leave too few partners.
pub fn too_few_allowed(axes: Axes) -> impl FnOnce(Shortage) -> Error {
    move |shortage| too_few_partners(axes, &shortage, "allowed")
}

/// For required lenses that have too few partners in spec.
pub fn too_few_in_spec(axes: Axes) -> impl FnOnce(Shortage) -> Error {
    move |shortage| {
        let instance = axes.instance;
        let required = &instance.sides[axes.rows].required;
        if shortage.rows.iter().all(|row| required[*row]) {
            return too_few_partners(axes, &shortage, "in spec");
        }
        let names = required_names(instance);
        unmet(&format!("{names} cannot all be in sets that are in spec"))
    }
}

fn too_few_partners(axes: Axes, shortage: &Shortage, kind: &str) -> Error {
    let names = |position: usize, lenses: &[usize]| {
        let name = |&lens: &usize| axes.instance.name(LensAt { position, lens });
        listing(lenses.iter().map(name))
    };
    let lenses = names(axes.rows, &shortage.rows);
    let partners = names(axes.columns, &shortage.columns);
    let few = match shortage.columns.len() {
        0 => return unmet(&format!("{lenses} must be used, but no partner is {kind}")),
        1 => "1 partner is".into(),
        few => format!("{few} partners are"),
    };
    unmet(&format!(
        "for {lenses}, only {few} {kind} ({partners}), which is too few for the sets and lenses required"
    ))
}

fn unmet(cause: &str) -> Error {
    Error::Refused(format!("the rules cannot be met: {cause}"))
}

fn required_names(instance: &Instance) -> String {
    listing(instance.required().map(|lens| instance.name(lens)))
}

/// Finds at once the forbidden pairs that two positions cannot get round between themselves.
pub fn check_forbidden(instance: &Instance, objective: Objective) -> Result<()> {
    // Yield may build fewer sets.
    if objective == Objective::Yield {
        return Ok(());
    }
    let positions_of =
        |[a, b]: &[LensAt; 2]| [a.position.min(b.position), a.position.max(b.position)];
    let concerned: BTreeSet<_> = instance.forbidden.iter().map(positions_of).collect();
    for [rows, columns] in concerned {
        let between = instance
            .forbidden
            .iter()
            .filter(|pair| positions_of(pair) == [rows, columns]);
        let renumbered = |at: LensAt| LensAt::new(usize::from(at.position == columns), at.lens);
        let forbidden = between.map(|pair| pair.map(renumbered)).collect();
        let unturned =
            |position: usize| instance.sides[position].with_fewer_turns(1, instance.width);
        let sides = vec![unturned(rows), unturned(columns)];
        let part = instance.with_sides(sides, instance.set_count, forbidden);

        let axes = Axes::in_order(&part);
        let costs = PairCosts::without_bounds(axes, Measure::Score);
        let in_whole = Axes {
            instance,
            rows,
            columns,
        };
        bottleneck::complete(&costs, &axes.demand(), &[]).map_err(too_few_allowed(in_whole))?;
    }
    Ok(())
}

/// For rules that are proved to leave no list.
pub fn impossible(instance: &Instance, objective: Objective) -> Error {
    let demands = demands(instance, objective);
    unmet(&format!("there is no list that {demands}"))
}

/// For rules that no list has kept so far.
pub fn not_in_time(instance: &Instance, objective: Objective) -> Error {
    Error::Refused(format!(
        "in the time given, no list was found that {}; allow more time, or ease the rules",
        demands(instance, objective)
    ))
}

/// What the rules ask of a list: "uses A:1 and keeps A:2 from B:7".
fn demands(instance: &Instance, objective: Objective) -> String {
    let mut demands = Vec::new();
    if instance.has_required() {
        let how = if objective == Objective::Yield {
            " in sets that are in spec"
        } else {
            ""
        };
        demands.push(format!("uses {}{how}", required_names(instance)));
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
