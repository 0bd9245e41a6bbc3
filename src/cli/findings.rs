//! Telling what the importer has found in files, and what it has left out.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::output::{MOST_TOLD, say, warn};
use super::remedies;
use crate::error::Result;
use crate::import::folder::Opened;
use crate::import::{Finding, Findings, LeftOut, Mapping, ParsedBatch, Portion, Severity, Source};

/// The files of one batch. Warns of those in a folder that are passed over.
pub fn open_batch(paths: &[PathBuf], mapping: &Mapping) -> Result<Vec<Source>> {
    let opened = Opened::new(paths, mapping)?;
    warn(opened.notes());
    Ok(opened.sources)
}

/// Tells of everything that an import has not stored, and of what it has done to maps.
pub fn tell_of(parsed: &ParsedBatch) {
    tell_of_skipped(&parsed.findings);
    tell_of_warnings(&parsed.findings);
    if let Some(maps) = parsed.reading.treated_maps() {
        say(format!("The terms are from {maps}."));
    }
    let mut left_out = parsed.account.passed_over();
    for entry in left_out.by_ref().take(MOST_TOLD) {
        say(format!("note: {entry}"));
    }
    if left_out.next().is_some() {
        say("note: more is left out, which inspect lists");
    }
}

/// Tells of the problems of an import that goes on in spite of them.
pub fn tell_of_skipped(findings: &Findings) {
    for problem in findings.problems() {
        say(format!("skipped: {}", problem.worded(remedies::flags)));
    }
}

pub fn tell_of_warnings(findings: &Findings) {
    warn(findings.warnings().map(Finding::placed));
}

pub fn findings_json<'a>(findings: impl Iterator<Item = &'a Finding>) -> Value {
    let one = |finding: &Finding| {
        let Finding { place, cause, .. } = finding;
        json!({
            "file": place.file, "line": place.line, "column": place.column,
            "cause": cause.worded(remedies::flags),
            "message": finding.worded(remedies::flags),
            "skippable": finding.severity == Severity::BadRow,
        })
    };
    findings.map(one).collect()
}

pub fn left_out_json(entry: &LeftOut) -> Value {
    let mut object = json!({
        "file": entry.file, "lines": null, "column": null, "sheet": null,
        "numbers": entry.numbers, "reason": entry.reason, "message": entry.to_string(),
    });
    match &entry.part {
        Portion::Lines(lines) => {
            object["lines"] = lines
                .iter()
                .map(|own| json!([own.start(), own.end()]))
                .collect()
        }
        Portion::Column(name) => object["column"] = json!(name),
        Portion::Sheet(name) => object["sheet"] = json!(name),
        Portion::Map => {}
    }
    object
}
