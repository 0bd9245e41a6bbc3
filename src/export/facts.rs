//! What a reader of a list needs to know about it, besides its sets.

use super::list::{List, now};
use super::lists::value_text;
use super::rms;
use crate::model::definition::Design;
use crate::model::text::{ANGLE_NOTE, Grouped, amount, listing};
use crate::model::{Figures, Measured, Method, Objective, Problem, Supply};
use crate::records::{Plan, Renamed, Revised, Run, RunSummary};

/// So many sentences on limits, and on nominals, stand among a list's facts.
const SHOWN_LIMITS: usize = 40;

/// A label and its text.
pub type Fact = (&'static str, String);

/// In the order in which they are printed.
pub fn of(list: List) -> Vec<Fact> {
    let Plan {
        problem,
        options,
        solution,
    } = list.plan;
    let mut facts = origin(list);
    facts.extend(result(list.plan));
    facts.extend(scoring(problem));
    for note in &solution.outcome.notes {
        facts.push(("Note", note.clone()));
    }
    for rule in options.rules.describe() {
        facts.push(("Rule", rule));
    }
    if problem.is_clocked() {
        facts.push(("Angles", ANGLE_NOTE.into()));
    }
    facts.extend(list.run.into_iter().flat_map(history));
    facts
}

/// Which list this is.
fn origin(list: List) -> Vec<Fact> {
    let Some(run) = list.run else {
        return Vec::from_iter(list.product.map(|product| ("Product", product.into())));
    };
    let RunSummary {
        id,
        product,
        version,
        state,
        revision,
        created,
        ..
    } = &run.summary;
    let mut facts = vec![
        ("Run", format!("{id}, revision {revision}, {state}")),
        ("Product", format!("{product}, version {version}")),
    ];
    for Renamed { in_run, today } in &run.renamed {
        let text = format!("This list's position {in_run} is now called {today}.");
        facts.push(("Renamed", text));
    }
    let saved = format!("{} by {}", created.local_time(), created.operator);
    facts.push(("Saved", saved));
    facts
}

/// What was asked for, and what was reached.
fn result(plan: &Plan) -> Vec<Fact> {
    let objective = plan.options.objective;
    let outcome = &plan.solution.outcome;
    let method = match plan.options.method {
        Method::Auto => String::new(),
        method => format!(", by the method {method}"),
    };
    let aim = format!("{objective}{method}. {}", objective.explanation());
    let value = value_text(objective, outcome.value);
    let reached = format!("{value}. {}", outcome.verdict());
    let mut facts = vec![("Objective", aim), (objective.value_name(), reached)];
    if objective != Objective::Yield {
        let Figures { sets, in_spec, .. } = outcome.figures;
        facts.push(("Sets in spec", format!("{in_spec} of {sets}.")));
    }
    facts
}

/// How a set's score comes about.
fn scoring(problem: &Problem) -> Vec<Fact> {
    let mut facts = Vec::new();
    facts.extend(nominals(problem).map(|text| ("Nominals", text)));
    if let Some(mut text) = limits(problem) {
        if !problem.is_traced() {
            text.insert_str(0, "For the sum of the lenses' errors. ");
        }
        facts.push(("Limits", text));
    }
    for limit in rms::limits(problem) {
        facts.push(("RMS limit", limit));
    }
    if let Some(design) = &problem.definition.design {
        facts.push(("Design", how_traced(design)));
    }
    facts.extend(rms::strehl_note(problem).map(|note| ("Strehl", note)));
    facts.extend(how_compensators_are_set(problem).map(|how| ("Compensators", how.into())));
    facts
}

/// What repairs have changed, and where the log stood.
fn history(run: &Run) -> Vec<Fact> {
    let mut facts = Vec::new();
    for Revised { revision, changes } in &run.revisions {
        for change in changes {
            facts.push(("Changed", format!("Revision {revision}: {change}")));
        }
    }
    let head = format!("event {}, {}", run.head.id, run.head.hash);
    facts.push(("Log head", head));
    facts
}

/// The facts, for a file.
pub fn dated(list: List) -> Vec<Fact> {
    let mut facts = of(list);
    facts.push(("Exported", now()));
    facts
}

/// The components' limits, with those that share one in one sentence.
fn limits(problem: &Problem) -> Option<String> {
    let mut limits = Grouped::default();
    for quantity in problem.quantities() {
        if quantity.has_own_limits() {
            limits.add(quantity.limits(), &quantity.heading());
        }
    }
    paragraph(limits.sentences(|names, limits| format!("{names}: {limits}.")))
}

/// What has been subtracted from each position's values.
fn nominals(problem: &Problem) -> Option<String> {
    let mut sentences = Vec::new();
    for Supply {
        position, measured, ..
    } in &problem.supplies
    {
        let worded = |own: &Measured| {
            let nominal = problem
                .definition
                .nominal(position, &own.name)
                .or(own.datum.nominal());
            let nominal = nominal.filter(|nominal| *nominal != 0.0)?;
            Some(format!(
                "{} {}",
                own.name,
                amount(nominal, own.unit.as_deref())
            ))
        };
        let nominals = listing(measured.iter().filter_map(worded));
        sentences.extend((!nominals.is_empty()).then(|| format!("{position}: {nominals}.")));
    }
    paragraph(sentences)
}

fn paragraph(mut sentences: Vec<String>) -> Option<String> {
    if sentences.len() > SHOWN_LIMITS {
        let more = sentences.len() - SHOWN_LIMITS;
        sentences.truncate(SHOWN_LIMITS);
        sentences.push(format!(
            "And {more} more, which the product's definition has."
        ));
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn how_compensators_are_set(problem: &Problem) -> Option<&'static str> {
    let definition = &problem.definition;
    let how = match (
        definition.sets_by_least_squares(),
        problem.basis.ignores_travel,
    ) {
        (false, _) => "Set for the least score within their travel.",
        (true, false) => "Set by least squares. A set beyond their travel is out of spec.",
        (true, true) => {
            "Set by least squares. When this run was solved, their travel did not count in the score."
        }
    };
    (!definition.compensators.is_empty()).then_some(how)
}

fn how_traced(design: &Design) -> String {
    format!(
        "From {}. Every score is by real rays through the set, with its angles and settings. A setting \
         is how much longer its air space is than in the design.",
        design.source
    )
}
