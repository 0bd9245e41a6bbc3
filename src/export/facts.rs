//! What a reader of a list needs to know about it, besides its sets.

use super::lists::value_text;
use super::{List, rms};
use crate::model::design::Design;
use crate::model::text::{ANGLE_NOTE, Grouped, amount, listing, local_time};
use crate::model::{Figures, Measured, Method, Objective, Problem, Supply};
use crate::records::{Plan, RunSummary};

/// So many sentences on limits, and on nominals, stand among a list's facts.
const SHOWN_LIMITS: usize = 40;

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

/// As labels and texts.
pub fn of(list: List) -> Vec<(&'static str, String)> {
    let Plan {
        problem,
        options,
        solution,
    } = list.plan;
    let (outcome, objective) = (&solution.outcome, options.objective);
    let mut facts = Vec::new();
    if let Some(run) = list.run {
        let RunSummary {
            id,
            product,
            version,
            state,
            revision,
            created,
            ..
        } = &run.summary;
        facts.push(("Run", format!("{id}, revision {revision}, {state}")));
        facts.push(("Product", format!("{product}, version {version}")));
        for (then, now) in &run.renamed {
            facts.push((
                "Renamed",
                format!("This list's position {then} is now called {now}."),
            ));
        }
        facts.push((
            "Saved",
            format!("{} by {}", created.local_time(), created.operator),
        ));
    } else {
        facts.extend(list.product.map(|product| ("Product", product.into())));
    }
    let method = if options.method == Method::Auto {
        String::new()
    } else {
        format!(", by the method {}", options.method)
    };
    facts.push((
        "Objective",
        format!("{objective}{method}. {}", objective.explanation()),
    ));
    facts.push((
        objective.value_name(),
        format!(
            "{}. {}",
            value_text(objective, outcome.value),
            outcome.verdict()
        ),
    ));
    if objective != Objective::Yield {
        let Figures { sets, in_spec, .. } = outcome.figures;
        facts.push(("Sets in spec", format!("{in_spec} of {sets}.")));
    }
    facts.extend(nominals(problem).map(|text| ("Nominals", text)));
    let of_what = |text: String| match problem.is_traced() {
        true => text,
        false => format!("For the sum of the lenses' errors. {text}"),
    };
    facts.extend(limits(problem).map(|text| ("Limits", of_what(text))));
    facts.extend(
        rms::limits(problem)
            .into_iter()
            .map(|limit| ("RMS limit", limit)),
    );
    facts.extend(
        problem
            .definition
            .design
            .as_ref()
            .map(|design| ("Design", how_traced(design))),
    );
    facts.extend(rms::strehl_note(problem).map(|note| ("Strehl", note)));
    facts.extend(how_compensators_are_set(problem).map(|how| ("Compensators", how.into())));
    facts.extend(outcome.notes.iter().map(|note| ("Note", note.clone())));
    facts.extend(
        options
            .rules
            .describe()
            .into_iter()
            .map(|rule| ("Rule", rule)),
    );
    facts.extend(problem.is_clocked().then(|| ("Angles", ANGLE_NOTE.into())));
    if let Some(run) = list.run {
        facts.extend(run.revisions.iter().flat_map(|(number, changes)| {
            changes
                .iter()
                .map(move |change| ("Changed", format!("Revision {number}: {change}")))
        }));
        facts.push((
            "Log head",
            format!("event {}, {}", run.head.id, run.head.hash),
        ));
    }
    facts
}

/// The local date and time.
pub fn now() -> String {
    local_time(jiff::Timestamp::now())
}

/// The facts, for a file.
pub fn dated(list: List) -> Vec<(&'static str, String)> {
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
