//! The tables that the window, the command line and the exports share.

use super::{Cell, List, Rows, assemblies, cells, meanings, sets};
use crate::import::NO_LINE;
use crate::model::text::{amount, figure, plain, with_unit};
use crate::model::{Attributes, Figures, Lens, LensAt, Measured, Objective, Range};
use crate::records::{Event, RunSummary, StoredFile, StoredMap, Trace};

/// So many of a measurement's notes are told with its story.
const SHOWN_NOTES: usize = 8;

pub fn leftovers(list: List) -> Rows {
    let problem = &list.plan.problem;
    let row = |LensAt { position, lens }| {
        let lens = problem.lens(position, lens);
        cells![
            &problem.supplies[position].position,
            &lens.serial,
            &lens.batch
        ]
    };
    Rows::new(
        ["Position", "Serial", "Batch"],
        list.leftovers().into_iter().map(row),
    )
}

/// A value of the objective as people write it.
pub fn value_text(objective: Objective, value: f64) -> String {
    if objective == Objective::Yield {
        plain(value)
    } else {
        figure(value)
    }
}

/// Every objective's value, a row for each list.
pub fn comparison<'a>(lists: impl IntoIterator<Item = (&'a str, Figures)>) -> Rows {
    let row = |(name, f): (&str, Figures)| {
        cells![
            name,
            f.sets,
            f.in_spec,
            f.worst,
            f.spread,
            f.rms,
            f.largest_group_total
        ]
    };
    Rows::new(
        [
            "List",
            "Sets",
            "In spec",
            "Worst score",
            "Spread",
            "RMS deviation",
            "Largest group total",
        ],
        lists.into_iter().map(row),
    )
}

pub fn side_by_side(runs: &[RunSummary]) -> Rows {
    let names: Vec<_> = runs
        .iter()
        .map(|run| format!("Run {}, {}", run.id, run.options.objective))
        .collect();
    comparison(
        names
            .iter()
            .map(String::as_str)
            .zip(runs.iter().map(|run| run.outcome.figures)),
    )
}

pub fn against_file_order(list: List) -> Rows {
    let outcome = &list.plan.solution.outcome;
    comparison([
        ("This list", outcome.figures),
        ("File order", outcome.file_order),
    ])
}

/// A row per quantity: its limits, and what the sets have.
pub fn quantities(list: List) -> Rows {
    let problem = &list.plan.problem;
    let quantities = problem.quantities();
    let mut ranges = vec![Range::EMPTY; quantities.len()];
    let mut failures = vec![0_usize; quantities.len()];
    for set in &list.plan.solution.sets {
        let appraisal = problem.appraise(set, &quantities);
        Range::widen_each(&mut ranges, &appraisal.values);
        appraisal
            .failing
            .iter()
            .for_each(|place| failures[*place] += 1);
    }
    let header = [
        "Quantity",
        "Target",
        "Lower limit",
        "Upper limit",
        "Lowest set",
        "Highest set",
        "Sets beyond",
    ];
    let mut rows = Rows::new(header, []);
    rows.has_mixed_units = true;
    for (place, quantity) in quantities.iter().enumerate() {
        let reached = |end: f64| {
            quantity
                .shown(end)
                .parse()
                .ok()
                .filter(|_| end.is_finite())
                .map(Cell::Exact)
        };
        rows.rows.push(cells![
            quantity.heading(),
            sets::typed_cell(quantity.target),
            quantity.lower.map(sets::typed_cell),
            quantity.upper.map(sets::typed_cell),
            reached(ranges[place].least),
            reached(ranges[place].most),
            failures[place]
        ]);
        rows.faults
            .extend((failures[place] > 0).then_some((place, header.len() - 1)));
    }
    rows
}

/// A lens's values, then its texts under the names `attributes`.
pub fn lens_cells<'a>(lens: &'a Lens, attributes: &'a [&str]) -> impl Iterator<Item = Cell> {
    let values = lens.values.iter().map(|value| Cell::measured(*value));
    let texts = lens.attributes.under(attributes).map(Cell::from);
    values.chain(texts)
}

/// A row per lens: its serial, its values and its attributes.
pub fn lenses(measured: &[Measured], lenses: &[Lens]) -> Rows {
    let attributes = Attributes::names(lenses.iter().map(|lens| &lens.attributes));
    let names = measured
        .iter()
        .map(|measured| with_unit(&measured.name, measured.unit.as_deref()));
    let row = |lens: &Lens| {
        std::iter::once(Cell::from(&lens.serial))
            .chain(lens_cells(lens, &attributes))
            .collect()
    };
    Rows::new(
        ["Serial".into()]
            .into_iter()
            .chain(names)
            .chain(attributes.iter().map(|name| name.to_string())),
        lenses.iter().map(row),
    )
}

pub fn history(runs: &[RunSummary]) -> Rows {
    let row = |run: &RunSummary| {
        let (figures, objective) = (run.outcome.figures, run.options.objective);
        let when = run.created.local_time();
        cells![
            run.id,
            &run.product,
            run.state.word(),
            when,
            &run.created.operator,
            objective.word(),
            figures.sets,
            figures.in_spec,
            figures.worst,
            run.outcome.optimal
        ]
    };
    Rows::new(
        [
            "Run",
            "Product",
            "State",
            "Saved",
            "By",
            "Objective",
            "Sets",
            "In spec",
            "Worst score",
            "Optimal",
        ],
        runs.iter().map(row),
    )
}

pub fn events(events: &[Event]) -> Rows {
    let row = |event: &Event| {
        cells![
            event.id,
            event.local_time(),
            &event.operator,
            &event.summary,
            &event.reason,
            event.hash.get(..12)
        ]
    };
    Rows::new(
        ["Event", "When", "Who", "What", "Why", "Hash"],
        events.iter().map(row),
    )
}

/// A lens's story under headings, each a list of sentences.
pub fn story(trace: &Trace) -> Vec<(&'static str, Vec<String>)> {
    let mut measured = Vec::new();
    for (index, m) in trace.measurements.iter().enumerate() {
        let later = &trace.measurements[index + 1..];
        let age = if m.is_withdrawn {
            " (withdrawn)"
        } else if later.iter().any(|later| !later.is_withdrawn) {
            " (superseded)"
        } else {
            ""
        };
        measured.push(format!(
            "{}, imported {} by {}{age}. SHA-256 {}",
            place_in(&m.file, m.line),
            m.imported.local_time(),
            m.imported.operator,
            m.sha256
        ));
        measured.extend(m.maps.iter().map(about_map));
        let value = |(measured, value): (&Measured, &f64)| {
            format!(
                "{} = {}",
                measured.name,
                amount(*value, measured.unit.as_deref())
            )
        };
        let attributes = m
            .lens
            .attributes
            .iter()
            .map(|(name, text)| format!("{name}: {text}"));
        let values = m.reading.measured.iter().zip(&m.lens.values).map(value);
        for told in [values.collect::<Vec<_>>(), attributes.collect()] {
            measured.extend((!told.is_empty()).then(|| told.join(", ")));
        }
        measured.push(format!(
            "Import {}: {}.",
            m.lens.import,
            meanings::describe(&m.reading)
        ));
        measured.extend(m.notes.iter().take(SHOWN_NOTES).cloned());
    }
    let mut runs = Vec::new();
    for set in &trace.sets {
        let RunSummary {
            id,
            state,
            options,
            outcome,
            ..
        } = &set.run;
        let lens = |(position, serial, angle): &(String, String, f64)| {
            if *angle == 0.0 {
                format!("{position}:{serial}")
            } else {
                format!(
                    "{position}:{serial} at {} counter-clockwise",
                    crate::model::text::degrees(*angle)
                )
            }
        };
        let order = set
            .order
            .as_ref()
            .map(|order| format!(" Allocated to order {order}."))
            .unwrap_or_default();
        let label = set
            .label
            .as_ref()
            .map(|serial| format!(" The assembly's serial is {serial}."));
        let label = label.unwrap_or_default();
        let lenses = set.lenses.iter().map(lens).collect::<Vec<_>>().join(", ");
        runs.push(format!(
            "Run {id} ({state}), set {} ({}), score {}: {lenses}.{label}{order}",
            set.number,
            set.state,
            figure(set.score)
        ));
        runs.push(if set.revision > 1 {
            format!(
                "Why: the repair in revision {} put these lenses together.",
                set.revision
            )
        } else {
            format!(
                "Why: the run's objective was {}. {} {}",
                options.objective,
                options.objective.explanation(),
                outcome
                    .notes
                    .iter()
                    .fold(outcome.verdict(), |text, note| text + " " + note)
            )
        });
        runs.extend(set.final_tests.iter().map(assemblies::describe));
    }
    runs.extend(
        trace
            .left_over_in
            .iter()
            .map(|run| format!("Run {run}: left over.")),
    );
    let change = |(state, event): &(crate::model::LensState, Event)| {
        let reason = if event.reason.is_empty() {
            String::new()
        } else {
            format!(" Reason: {}", event.reason)
        };
        format!(
            "{}, {state}, by {}: {}.{reason}",
            event.local_time(),
            event.operator,
            event.summary
        )
    };
    vec![
        ("Measurements", measured),
        ("Runs", runs),
        ("States", trace.changes.iter().map(change).collect()),
    ]
}

/// A map has no line.
pub(super) fn place_in(file: &str, line: usize) -> String {
    match line {
        NO_LINE => file.into(),
        _ => format!("{file}, line {line}"),
    }
}

fn about_map(map: &StoredMap) -> String {
    let file = |own: &StoredFile| format!("{} (SHA-256 {})", own.name, own.sha256);
    let subject = map
        .face
        .map_or("Map".into(), |face| format!("Map of the {}", face.noun()));
    let less = map
        .reference
        .as_ref()
        .map(|own| format!(", less the reference {}", file(own)));
    format!(
        "{subject}: {}{}.",
        file(&map.file),
        less.unwrap_or_default()
    )
}
