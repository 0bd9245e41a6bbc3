//! What each row below the header is.

mod chosen;
mod facts;
mod kind;
mod labels;
pub mod rules;

pub use chosen::Chosen;
pub use facts::Surroundings;
pub use kind::RowKind;
pub use labels::LabelMeaning;

use super::rule::Verdict;
use crate::import::cells::grid::Row;
use crate::import::cells::words;
use crate::import::findings::FileFindings;
use crate::import::mapping::Layout;
use crate::import::reader::Reader;
use crate::model::text::{excerpt, key};
use crate::remedy::{Cause, Remedy};
use facts::RowFacts;
use labels::{RunningTotals, Series};

/// The verdict on each of `rows`, by rule unless it is `known` for its place. `None` if the user
/// has asked to stop.
pub fn classify(
    rows: &[Row],
    labels: &[&str],
    table: &Surroundings,
    known: impl Fn(usize) -> Option<Verdict<RowKind>>,
    report: &FileFindings,
) -> Option<Vec<Verdict<RowKind>>> {
    let (series, meanings) = Series::of(rows, labels);
    let heading_keys = table
        .header
        .iter()
        .flat_map(|header| header.filled())
        .map(key)
        .collect();
    let totalled = table
        .numeric_columns
        .iter()
        .take(RunningTotals::MOST_COLUMNS);
    let mut totals = RunningTotals::new(totalled.copied().collect());

    let mut verdicts = Vec::<Verdict<RowKind>>::with_capacity(rows.len());
    let mut before = None;
    let mut is_under_statistics = false;
    for (place, row) in rows.iter().enumerate() {
        report.progress(place, 2 * rows.len())?;
        let has_measurements = row.has_measurements();
        let facts = RowFacts {
            row: *row,
            place,
            label: labels[place],
            meaning: meanings[place],
            has_measurements,
            before,
            is_under_statistics,
            table,
            heading_keys: &heading_keys,
            series: &series,
            totals: &totals,
        };
        let verdict = known(place).unwrap_or_else(|| rules::verdict(&facts));
        if verdict.kind == RowKind::Data {
            totals.add(row);
        } else {
            totals.close_block();
        }
        if has_measurements && !row.is_blank() {
            before = Some(verdict.kind);
        }
        is_under_statistics = match verdict.kind {
            RowKind::LeftOut if row.span() == 1 && !row.is_comment() => {
                words::is_summary(row.lead())
            }
            RowKind::Heading => false,
            _ => is_under_statistics,
        };
        verdicts.push(verdict);
    }
    Some(verdicts)
}

/// Asks the user what the row is: by its label, or by its line alone if the label could not be typed.
pub fn remedy(label: &str, row: &Row) -> Remedy {
    let can_be_typed = excerpt(label) == label && !label.contains('"');
    Remedy::ExplainRow {
        label: if can_be_typed { label } else { "" }.into(),
        line: row.line,
    }
}

/// Tells the user of a verdict that is a problem or a warning. `None` if reading cannot go on.
pub fn report(
    row: &Row,
    label: &str,
    verdict: Verdict<RowKind>,
    reader: &mut Reader,
) -> Option<()> {
    let report = &mut reader.report;
    let reason = verdict.reason;
    let worded = |outcome: &str| {
        let subject = match label {
            "" => "this row".to_owned(),
            label if reader.view.layout == Some(Layout::Columns) => {
                format!("the column {}", excerpt(label))
            }
            label => format!("the row {}", excerpt(label)),
        };
        Cause {
            text: format!("{subject} {outcome}, because {reason}"),
            remedy: row.has_numbers().then(|| remedy(label, row)),
        }
    };
    match verdict.kind {
        RowKind::OtherTable => {
            let cause = format!("{reason}; import the two tables as separate files");
            return report.fail(Some(row.line), cause);
        }
        RowKind::InDoubt => report.bad_row(row.line, None, worded("may or may not be a lens")),
        _ if !verdict.warns => {}
        RowKind::Data => report.warn(Some(row.line), worded("is read as a lens")),
        _ => report.warn(Some(row.line), worded("is left out")),
    }
    Some(())
}
