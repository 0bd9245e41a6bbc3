//! The table of a list's sets, and the words for one set's state and settings.

use super::{Cell, List, Rows, cells, rms};
use crate::model::definition::Compensator;
use crate::model::text::with_unit;
use crate::model::{Problem, RunState, SetScore, SetState, in_spec};
use crate::records::{ListedSet, Plan};

/// What a set's row says about its progress.
pub fn status(set: &ListedSet, run: RunState) -> &'static str {
    match set.state {
        SetState::Open if !set.missing.is_empty() => "needs repair",
        SetState::Open if run == RunState::Draft => "draft",
        SetState::Open => "to build",
        state => state.word(),
    }
}

/// A shim is named exactly, as it is marked.
fn setting_cell(compensator: &Compensator, setting: f64) -> Cell {
    if compensator.values.is_some() {
        Cell::Exact(setting)
    } else {
        Cell::Figure(setting)
    }
}

/// Each compensator's name and setting.
pub fn settings(problem: &Problem, score: &SetScore) -> Vec<String> {
    let describe = |(place, compensator): (usize, &Compensator)| {
        let fit = if compensator.values.is_some() {
            "fit "
        } else {
            ""
        };
        let setting = setting_cell(compensator, score.settings[place]).shown();
        let mut text = format!("{}: {fit}{setting}", compensator.name);
        text.extend(compensator.unit.iter().map(|unit| format!(" {unit}")));
        text.extend(score.is_beyond_travel(place).then_some(" (BEYOND TRAVEL)"));
        text
    };
    let compensators = problem.definition.compensators.iter();
    compensators.enumerate().map(describe).collect()
}

/// Where a table of sets goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    /// Has the RMS beside the score. Elsewhere it comes last, so that other columns keep their places.
    Page,
    Terminal,
    /// Adds the tray places and the run's identity.
    File,
}

/// A row per set.
pub fn table(list: List, medium: Medium) -> Rows {
    let for_file = medium == Medium::File;
    let Plan {
        problem, solution, ..
    } = list.plan;
    let turns = |position: usize| problem.system.steps(position) > 1;
    let trays: Vec<_> = problem
        .supplies
        .iter()
        .map(|supply| {
            for_file
                && supply
                    .lenses
                    .iter()
                    .take(100)
                    .any(|lens| !lens.tray_place().is_empty())
        })
        .collect();
    let compensators = &problem.definition.compensators;
    let ordered = list
        .run
        .is_some_and(|run| run.sets.iter().any(|set| set.order.is_some()));
    let labelled = list
        .run
        .is_some_and(|run| run.sets.iter().any(|set| set.label.is_some()));
    let [mut leading, mut trailing] = rms::columns(problem);
    if medium != Medium::Page {
        trailing.splice(..0, leading.drain(..));
    }
    let mut header: Vec<String> = ["Set", "Score", "In spec"].map(String::from).into();
    header.extend(leading.iter().map(|column| column.heading(problem)));
    header.extend(list.run.map(|_| "State".into()));
    header.extend(ordered.then(|| "Order".into()));
    for (position, supply) in problem.supplies.iter().enumerate() {
        header.push(supply.position.clone());
        header.extend(turns(position).then(|| format!("{} [° CCW]", supply.position)));
        header.extend(trays[position].then(|| format!("{} tray", supply.position)));
    }
    header.extend(
        compensators
            .iter()
            .map(|compensator| with_unit(&compensator.name, compensator.unit.as_deref())),
    );
    header.extend((!compensators.is_empty()).then(|| "Beyond travel".into()));
    let identity = list.run.filter(|_| for_file);
    header.extend(
        identity
            .iter()
            .flat_map(|_| ["Run", "Revision", "Log head"].map(String::from)),
    );
    header.extend(labelled.then(|| "Assembly".into()));
    header.extend(trailing.iter().map(|column| column.heading(problem)));
    let row = |(index, set): (usize, &crate::model::Set)| {
        let score = problem.score(set);
        let mut row = cells![list.number(index), score.score, in_spec(score.score)];
        row.extend(rms::cells(problem, &score, &leading));
        row.extend(
            list.run
                .map(|run| status(&run.sets[index], run.summary.state).into()),
        );
        row.extend(
            list.run
                .filter(|_| ordered)
                .map(|run| run.sets[index].order.clone().into()),
        );
        for (position, pick) in set.iter().enumerate() {
            let lens = problem.lens(position, pick.lens);
            row.push((&lens.serial).into());
            row.extend(
                turns(position)
                    .then(|| Cell::Exact((problem.angle(position, *pick) * 1e4).round() / 1e4)),
            );
            row.extend(trays[position].then(|| lens.tray_place().into()));
        }
        let settings = compensators.iter().zip(&score.settings);
        row.extend(settings.map(|(compensator, setting)| setting_cell(compensator, *setting)));
        row.extend((!compensators.is_empty()).then(|| (!score.can_be_set()).into()));
        row.extend(
            identity
                .iter()
                .flat_map(|run| cells![run.summary.id, run.summary.revision, &run.head.hash]),
        );
        row.extend(
            list.run
                .filter(|_| labelled)
                .map(|run| run.sets[index].label.clone().into()),
        );
        row.extend(rms::cells(problem, &score, &trailing));
        row
    };
    Rows::new(header, solution.sets.iter().enumerate().map(row))
}
