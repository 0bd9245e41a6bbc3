//! A lens's trace, told in sentences.

use super::meanings;
use crate::import::NO_LINE;
use crate::model::text::{amount, degrees, figure};
use crate::model::{LensState, Measured, Reading};
use crate::records::{
    Event, FinalResult, FinalTest, ListedLens, Measurement, Membership, StoredFile, StoredMap,
    Trace,
};

/// So many of a measurement's notes are told with its story.
const SHOWN_NOTES: usize = 8;

/// One part of a lens's story.
pub struct Chapter {
    pub heading: &'static str,
    pub lines: Vec<String>,
    /// What the window says if there are no lines.
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub if_empty: &'static str,
}

pub fn of(trace: &Trace) -> [Chapter; 3] {
    let mut measurements = Vec::new();
    for (index, measurement) in trace.measurements.iter().enumerate() {
        let later = &trace.measurements[index + 1..];
        measurements.extend(about_measurement(measurement, later));
    }
    let mut runs: Vec<_> = trace.sets.iter().flat_map(about_set).collect();
    for run in &trace.left_over_in {
        runs.push(format!("Run {run}: left over."));
    }
    let states = trace.changes.iter().map(about_change).collect();
    [
        Chapter {
            heading: "Measurements",
            lines: measurements,
            if_empty: "It has no measurement.",
        },
        Chapter {
            heading: "Runs",
            lines: runs,
            if_empty: "It has not been in any run.",
        },
        Chapter {
            heading: "States",
            lines: states,
            if_empty: "It has been available since its import.",
        },
    ]
}

fn about_measurement(measurement: &Measurement, later: &[Measurement]) -> Vec<String> {
    let Measurement {
        lens,
        reading,
        imported,
        ..
    } = measurement;
    let standing = if measurement.is_withdrawn {
        " (withdrawn)"
    } else if later.iter().any(|later| !later.is_withdrawn) {
        " (superseded)"
    } else {
        ""
    };
    let mut lines = vec![format!(
        "{}, imported {} by {}{standing}. SHA-256 {}",
        place_in(&measurement.file, measurement.line),
        imported.local_time(),
        imported.operator,
        measurement.sha256
    )];
    lines.extend(measurement.maps.iter().map(about_map));
    let attribute = |(name, text)| format!("{name}: {text}");
    let attributes = lens.attributes.iter().map(attribute).collect();
    for told in [named_values(reading, &lens.values), attributes] {
        if !told.is_empty() {
            lines.push(told.join(", "));
        }
    }
    lines.push(format!(
        "Import {}: {}.",
        lens.import,
        meanings::describe(reading)
    ));
    lines.extend(measurement.notes.iter().take(SHOWN_NOTES).cloned());
    lines
}

/// Each as "R1 = 0.02 mm".
fn named_values(reading: &Reading, values: &[f64]) -> Vec<String> {
    let named = |(own, value): (&Measured, &f64)| {
        format!("{} = {}", own.name, amount(*value, own.unit.as_deref()))
    };
    reading.measured.iter().zip(values).map(named).collect()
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

fn about_set(set: &Membership) -> Vec<String> {
    let named = |lens: &ListedLens| {
        let ListedLens {
            position,
            serial,
            angle,
        } = lens;
        if *angle == 0.0 {
            format!("{position}:{serial}")
        } else {
            format!(
                "{position}:{serial} at {} counter-clockwise",
                degrees(*angle)
            )
        }
    };
    let lenses: Vec<_> = set.lenses.iter().map(named).collect();
    let mut summary = format!(
        "Run {} ({}), set {} ({}), score {}: {}.",
        set.run.id,
        set.run.state,
        set.number,
        set.state,
        figure(set.score),
        lenses.join(", ")
    );
    if let Some(serial) = &set.label {
        summary += &format!(" The assembly's serial is {serial}.");
    }
    if let Some(order) = &set.order {
        summary += &format!(" Allocated to order {order}.");
    }
    let mut lines = vec![summary, why_together(set)];
    lines.extend(set.final_tests.iter().map(about_final_test));
    lines
}

fn why_together(set: &Membership) -> String {
    if set.revision > 1 {
        return format!(
            "Why: the repair in revision {} put these lenses together.",
            set.revision
        );
    }
    let objective = set.run.options.objective;
    let outcome = &set.run.outcome;
    let mut sentences = vec![
        format!("Why: the run's objective was {objective}."),
        objective.explanation().into(),
        outcome.verdict(),
    ];
    sentences.extend_from_slice(&outcome.notes);
    sentences.join(" ")
}

/// One assembly's result, as measured.
fn about_final_test((test, result): &(FinalTest, FinalResult)) -> String {
    format!(
        "Final test {} ({}): {}.",
        test.id,
        place_in(&test.file, result.line),
        named_values(&test.reading, &result.values).join(", ")
    )
}

fn about_change((state, event): &(LensState, Event)) -> String {
    let mut text = format!(
        "{}, {state}, by {}: {}.",
        event.local_time(),
        event.operator,
        event.summary
    );
    if !event.reason.is_empty() {
        text += &format!(" Reason: {}", event.reason);
    }
    text
}

/// A map has no line.
fn place_in(file: &str, line: usize) -> String {
    match line {
        NO_LINE => file.into(),
        _ => format!("{file}, line {line}"),
    }
}
