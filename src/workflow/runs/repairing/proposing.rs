//! Working out the repairs for a set, and putting each into words.

use std::sync::Arc;

use super::repairs::{Proposal, Repairs, SetChange};
use super::situation::Situation;
use crate::control::Control;
use crate::error::Result;
use crate::export::sets;
use crate::model::ids::{RunId, SetNumber};
use crate::model::text::{count, degrees, figure};
use crate::model::{SPEC_LIMIT, Set, SetState};
use crate::pairing::repair::{self, Chain, Gap, Move};
use crate::records::ListedSet;
use crate::workflow::station::Station;

impl Station {
    /// Looks at the set numbered `wanted`, or else at the first that has lost a lens. By default a
    /// changed set may be as bad as the worst of the original list, or just in spec if that is
    /// worse.
    pub fn repairs(
        &self,
        id: RunId,
        wanted: Option<SetNumber>,
        limit: Option<f64>,
        control: &Control,
    ) -> Result<Repairs> {
        control.begin("Looking for repairs");
        let situation = self.read(|inventory| Situation::read(inventory, id, wanted))?;
        let limit = limit.unwrap_or(situation.first_worst.max(SPEC_LIMIT));
        let may_change = |set: &ListedSet| {
            set.state == SetState::Open
                && set.missing.is_empty()
                && !situation.begun.contains(&set.number)
        };
        let gap = Gap {
            sets: &situation.sets,
            broken: situation.broken,
            position: situation.position,
            may_change: situation.run.sets.iter().map(may_change).collect(),
            stock: situation.stock.clone(),
        };
        let chains = repair::chains(&situation.problem, &situation.rules, &gap, limit, control)?;
        let mut proposals: Vec<_> = chains
            .iter()
            .map(|chain| propose(&situation, chain, limit))
            .collect();

        let number = situation.run.sets[gap.broken].number;
        let lost = gap.sets[gap.broken][gap.position].lens;
        let lost = situation.problem.name(gap.position, lost).to_string();
        // Building a set out of limits is never the recommendation.
        let good = proposals.iter().take_while(|own| own.is_within_limit);
        proposals.insert(good.count(), giving_up(&situation, number, &lost));
        Ok(Repairs {
            run: id,
            set: number,
            lost,
            limit,
            proposals,
            position: situation.position,
            revision: situation.run.summary.revision,
            notes: situation.notes,
            problem: Arc::new(situation.problem),
            sets: situation.sets,
        })
    }
}

fn giving_up(situation: &Situation, number: SetNumber, lost: &str) -> Proposal {
    let order = order_note(situation, number, None);
    let change = format!(
        "Set {number} is given up for want of {lost}; its other lenses return to stock.{order}"
    );
    Proposal {
        title: format!("Give up set {number}"),
        changes: vec![change],
        from_stock: None,
        worst: None,
        is_within_limit: true,
        sets: vec![SetChange {
            index: situation.broken,
            new: None,
        }],
    }
}

fn propose(situation: &Situation, chain: &Chain, limit: f64) -> Proposal {
    let problem = &situation.problem;
    let position = situation.position;
    let mut changes = Vec::new();
    let mut sets = Vec::new();
    for &Move { set: index, pick } in &chain.moves {
        let mut new = situation.sets[index].clone();
        new[position] = pick;
        changes.push(describe_change(situation, index, &new));
        sets.push(SetChange {
            index,
            new: Some(new),
        });
    }
    let changed = sets.iter().flat_map(|change| &change.new);
    let is_within_limit = changed.clone().all(|set| problem.is_within(set, limit));
    let scores = changed.map(|set| problem.score(set).score);
    let worst = scores.fold(0.0, f64::max);

    let taken = chain
        .moves
        .last()
        .map(|last| problem.lens(position, last.pick.lens));
    let position_name = &problem.supplies[position].position;
    let name =
        taken.map(|lens| format!("{position_name}:{} from batch {}", lens.serial, lens.batch));
    let mut title = format!(
        "Take {}: changes {}, score {}",
        name.unwrap_or_default(),
        count(sets.len(), "set"),
        figure(worst)
    );
    if !is_within_limit {
        title += ", over the limit";
    }
    Proposal {
        title,
        changes,
        from_stock: taken.map(|lens| lens.serial.clone()),
        worst: Some(worst),
        is_within_limit,
        sets,
    }
}

/// All that the operator has to know about the set at `index` becoming `new`.
fn describe_change(situation: &Situation, index: usize, new: &Set) -> String {
    let problem = &situation.problem;
    let position = situation.position;
    let old = &situation.sets[index];
    let number = situation.run.sets[index].number;
    let mut lens = problem.lens(position, new[position].lens).serial.clone();
    if problem.system.steps(position) > 1 {
        lens += &format!(" at {}", degrees(problem.angle(position, new[position])));
    }
    let replaced = problem.name(position, old[position].lens);
    let scored = problem.score(new);
    let before = figure(problem.score(old).score);
    let after = figure(scored.score);
    let mut text =
        format!("Set {number}: {lens} replaces {replaced}; score {before} becomes {after}.");
    for setting in sets::settings(problem, &scored) {
        text += &format!(" {setting}.");
    }
    text + &order_note(situation, number, Some(new))
}

/// What becomes of the order of the set of that number, if that gets `new` lenses or is given up.
fn order_note(situation: &Situation, number: SetNumber, new: Option<&Set>) -> String {
    let Some(order) = situation.orders.get(&number) else {
        return String::new();
    };
    let problem = &situation.problem;
    match new {
        None => format!(" It leaves order {}.", order.name),
        Some(set) if order.accepts(problem.score(set).score, problem.allowance(set)) => {
            format!(" It is in order {}.", order.name)
        }
        Some(_) => format!(
            " That is too poor for order {}, which it leaves.",
            order.name
        ),
    }
}
