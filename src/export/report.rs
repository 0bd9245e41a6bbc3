//! The audit report of one run: everything needed to check it without the program.

use super::cell::{Cell, cells};
use super::facts::{self, Fact};
use super::list::List;
use super::paper::html::{self, escape};
use super::rows::Rows;
use super::sets::{self, Medium};
use super::{allocations, lists, meanings};
use crate::model::text::{listing, with_unit};
use crate::model::{Limit, Problem};
use crate::records::{AllocationReport, Event, Run, SourceFile};

/// All that the inventory holds about one run.
pub struct Audit {
    pub run: Run,
    /// The product file that the run used.
    pub definition: String,
    pub files: Vec<SourceFile>,
    pub events: Vec<Event>,
    pub allocations: Vec<AllocationReport>,
    /// What verifying the inventory found.
    pub faults: Vec<String>,
    pub warnings: Vec<String>,
}

/// A heading and its table.
type Section = (String, Rows);

/// The report as one HTML page.
pub fn audit_report(audit: &Audit) -> String {
    let run = &audit.run.summary;
    let title = format!("Audit report: {}, run {}", run.product, run.id);
    let mut body = format!("<h1>{}</h1>\n", escape(&title));
    body += &html::facts(&audit_facts(audit));
    for (heading, rows) in sections(audit) {
        body += &format!("<h2>{}</h2>\n", escape(&heading));
        if rows.rows.is_empty() {
            body += "<p>None.</p>";
        } else {
            body += &html::table(&rows);
        }
    }
    body += &format!(
        "<h2>Product file</h2>\n<pre>{}</pre>",
        escape(&audit.definition)
    );
    html::page(&title, &body)
}

/// The list's facts, what it takes to repeat the run, and whether the inventory verifies.
fn audit_facts(audit: &Audit) -> Vec<Fact> {
    let run = &audit.run;
    let options = &run.plan.options;
    let outcome = &run.plan.solution.outcome;
    let solver = format!(
        "{}, method {}, seed {}, {} threads, time limit {} s",
        run.summary.program, options.method, options.seed, outcome.threads, options.time_limit
    );
    let steps: u64 = outcome.work.iter().sum();
    let work = format!("{steps} steps, counted in stages so that the run can be repeated");
    let verification = if audit.faults.is_empty() {
        "The file, the log, the data and every released score agree.".into()
    } else {
        format!("FAILED: {}", listing(&audit.faults))
    };

    let mut facts = facts::of(run.into());
    facts.extend([("Solver", solver), ("Work", work)]);
    if let Some(limiting) = &outcome.limiting {
        facts.push(("Limited by", limiting.describe()));
    }
    facts.push(("Verification", verification));
    for warning in &audit.warnings {
        facts.push(("Warning", warning.clone()));
    }
    facts
}

fn sections(audit: &Audit) -> Vec<Section> {
    let list = List::from(&audit.run);
    let problem = &list.plan.problem;
    let mut sections = vec![
        ("Result".into(), lists::against_file_order(list)),
        ("Sets".into(), sets::table(list, Medium::Page)),
        ("Leftovers".into(), lists::leftovers(list)),
        ("Log of this run".into(), lists::events(&audit.events)),
        ("Source files".into(), source_files(&audit.files)),
        ("Basis".into(), meanings::basis(&problem.basis)),
        ("Limits".into(), limits(problem)),
        ("Deviations, in tolerances".into(), deviations(list)),
    ];
    for report in &audit.allocations {
        let id = report.id.unwrap_or_default();
        let heading = format!("Allocation {id}. {}", allocations::standing(report));
        sections.push((heading, allocations::fills(report)));
    }
    for supply in &problem.supplies {
        let heading = format!("Measurements of {}, in the basis", supply.position);
        sections.push((heading, lists::lenses(&supply.measured, &supply.lenses)));
    }
    sections
}

fn source_files(files: &[SourceFile]) -> Rows {
    let row = |file: &SourceFile| {
        let imported = &file.imported;
        cells![
            file.import,
            &file.position,
            &file.batch,
            &file.name,
            &file.sha256,
            format!("{} by {}", imported.local_time(), imported.operator),
            listing(&file.notes)
        ]
    };
    let header = [
        "Import", "Position", "Batch", "File", "SHA-256", "Imported", "Notes",
    ];
    Rows::new(header, files.iter().map(row))
}

fn limits(problem: &Problem) -> Rows {
    let definition = &problem.definition;
    let finite = |room: f64| room.is_finite().then_some(Cell::Exact(room));
    let row = |limit: &Limit| {
        let component = definition.component(&limit.name);
        let group = component.and_then(|own| definition.group_of(own));
        cells![
            with_unit(&limit.name, limit.unit.as_deref()),
            Cell::Exact(limit.target),
            finite(limit.own_room.below),
            finite(limit.own_room.above),
            group.map(|group| &group.name),
            limit.room_in_group
        ]
    };
    let header = [
        "Quantity",
        "Target",
        "Room below",
        "Room above",
        "RMS group",
        "Room in it alone",
    ];
    Rows::new(header, problem.system.limits.iter().map(row))
}

/// A row per set.
fn deviations(list: List) -> Rows {
    let problem = &list.plan.problem;
    let mut rows = Vec::new();
    for (index, set) in list.plan.solution.sets.iter().enumerate() {
        let mut row = cells![list.number(index)];
        row.extend(problem.score(set).all_deviations().map(Cell::from));
        rows.push(row);
    }
    let header = std::iter::once("Set".to_owned()).chain(problem.deviation_names());
    Rows::new(header, rows)
}
