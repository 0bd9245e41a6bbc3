//! The audit report of one run: everything needed to check it without the program.

use super::html::{self, escape};
use super::{Cell, List, Medium, Rows, cells, facts, lists, meanings, sets};
use crate::model::Limit;
use crate::model::text::{listing, with_unit};
use crate::records::{AllocationReport, Event, Run, SourceFile};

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

pub fn audit_report(audit: &Audit) -> String {
    let (run, list) = (&audit.run, List::from(&audit.run));
    let (problem, options, outcome) = (
        &run.plan.problem,
        &run.plan.options,
        &run.plan.solution.outcome,
    );
    let title = format!(
        "Audit report: {}, run {}",
        run.summary.product, run.summary.id
    );
    let mut facts = facts::of(list);
    facts.push((
        "Solver",
        format!(
            "{}, method {}, seed {}, {} threads, time limit {} s",
            run.summary.program, options.method, options.seed, outcome.threads, options.time_limit
        ),
    ));
    facts.push((
        "Work",
        format!(
            "{} steps, counted in stages so that the run can be repeated",
            outcome.work.iter().sum::<u64>()
        ),
    ));
    facts.extend(
        outcome
            .limiting
            .iter()
            .map(|limiting| ("Limited by", limiting.describe())),
    );
    facts.push((
        "Verification",
        if audit.faults.is_empty() {
            "The file, the log, the data and every released score agree.".into()
        } else {
            format!("FAILED: {}", listing(&audit.faults))
        },
    ));

    facts.extend(
        audit
            .warnings
            .iter()
            .map(|warning| ("Warning", warning.clone())),
    );

    let limits = &problem.system.limits;
    let deviations = run
        .plan
        .solution
        .sets
        .iter()
        .enumerate()
        .map(|(index, set)| {
            [Cell::from(list.number(index))]
                .into_iter()
                .chain(problem.score(set).all_deviations().map(Cell::from))
                .collect()
        });
    let finite = |room: f64| room.is_finite().then_some(Cell::Exact(room));
    let group_of = |limit: &Limit| {
        let component = problem.definition.component(&limit.name)?;
        Some(&problem.definition.group_of(component)?.name)
    };
    let limit = |limit: &Limit| {
        cells![
            with_unit(&limit.name, limit.unit.as_deref()),
            Cell::Exact(limit.target),
            finite(limit.below),
            finite(limit.above),
            group_of(limit),
            limit.room_in_group
        ]
    };
    let file = |file: &SourceFile| {
        cells![
            file.import.0,
            &file.position,
            &file.batch,
            &file.name,
            &file.sha256,
            format!(
                "{} by {}",
                file.imported.local_time(),
                file.imported.operator
            ),
            listing(&file.notes)
        ]
    };
    let mut sections = vec![
        ("Result".into(), lists::against_file_order(list)),
        ("Sets".into(), sets::table(list, Medium::Page)),
        ("Leftovers".into(), lists::leftovers(list)),
        ("Log of this run".into(), lists::events(&audit.events)),
        (
            "Source files".into(),
            Rows::new(
                [
                    "Import", "Position", "Batch", "File", "SHA-256", "Imported", "Notes",
                ],
                audit.files.iter().map(file),
            ),
        ),
        ("Basis".into(), meanings::basis(&problem.basis)),
        (
            "Limits".into(),
            Rows::new(
                [
                    "Quantity",
                    "Target",
                    "Room below",
                    "Room above",
                    "RMS group",
                    "Room in it alone",
                ],
                limits.iter().map(limit),
            ),
        ),
        (
            "Deviations, in tolerances".to_owned(),
            Rows::new(
                std::iter::once("Set".to_owned()).chain(problem.deviation_names()),
                deviations,
            ),
        ),
    ];
    for report in &audit.allocations {
        let heading = format!(
            "Allocation {}. {}",
            report.id.unwrap_or_default(),
            super::allocations::standing(report)
        );
        sections.push((heading, super::allocations::fills(report)));
    }
    sections.extend(problem.supplies.iter().map(|supply| {
        (
            format!("Measurements of {}, in the basis", supply.position),
            lists::lenses(&supply.measured, &supply.lenses),
        )
    }));
    let section = |(heading, rows): &(String, Rows)| {
        format!(
            "<h2>{}</h2>\n{}",
            escape(heading),
            if rows.rows.is_empty() {
                "<p>None.</p>".into()
            } else {
                html::table(rows)
            }
        )
    };
    let sections: String = sections.iter().map(section).collect();
    html::page(
        &title,
        &format!(
            "<h1>{}</h1>\n{}{sections}<h2>Product file</h2>\n<pre>{}</pre>",
            escape(&title),
            html::facts(&facts),
            escape(&audit.definition)
        ),
    )
}
