//! Text tables and worksheets. A grid is read as a table only after it has withstood every doubt.

use std::collections::HashSet;

use super::{foreign, qdas, terms};
use crate::import::cells::grid::{Grid, Row};
use crate::import::cells::{number, words};
use crate::import::mapping::{Layout, Separator};
use crate::import::reader::Reader;
use crate::import::reader::ledger::Ledger;
use crate::import::table::document::Document;
use crate::import::table::outline::{self, Outline, header};
use crate::import::table::rule::{Rule, Verdict};
use crate::import::table::shape::{self, Shape};
use crate::import::table::titles;
use crate::model::limits;

/// A table is judged by so many rows from its header on.
const JUDGED_ROWS: usize = 500;

/// Tries the special kinds of table first.
pub fn open(mut grid: Grid, reader: &mut Reader) -> Document {
    let widest = grid
        .rows()
        .take(header::SEARCHED_ROWS)
        .map(|row| row.span())
        .max();
    let may_be_turned = reader
        .mapping
        .layout
        .is_none_or(|layout| layout == Layout::Columns);
    // Lenses may stand side by side, but only below a row of serials and with a row for each
    // quantity.
    let most = if may_be_turned && grid.count_rows() <= outline::MOST_COLUMNS {
        limits::LENSES_PER_POSITION
    } else {
        outline::MOST_COLUMNS
    };
    if let Some(width) = widest.filter(|width| *width > most) {
        reader.report.fatal(None, outline::too_wide(width));
        return Document::new(grid, |_, _| None);
    }
    if let Some(export) =
        qdas::export::ExportLayout::find(&grid).filter(|_| reader.mapping.header_row.is_none())
    {
        export.mark_invalid_values(&mut grid);
        return Document::new(grid, |grid, ledger| export.outline(grid, ledger, reader));
    }
    Document::new(grid, |grid, ledger| {
        match terms::find(grid, reader.mapping) {
            Some(terms) => terms.outline(grid, ledger, reader),
            None => outline(grid, ledger, reader),
        }
    })
}

fn outline(grid: &Grid, ledger: &mut Ledger, reader: &mut Reader) -> Option<Outline> {
    let shape = Shape::of(grid);
    let chosen_line = reader.mapping.header_row;
    let facts = GridFacts::new(grid, shape.as_ref(), chosen_line);
    if let Some(doubt) = DOUBTS.iter().find(|doubt| (doubt.applies)(&facts)) {
        reader.view.foreign = Some("not a table of measurements");
        let reason = doubt.verdict.reason;
        let cause = format!(
            "this is not a table of measurements, because {reason}. {}",
            foreign::SUPPORTED
        );
        return reader.report.fail(None, cause);
    }
    let header = header::find(grid, shape.as_ref(), chosen_line, &mut reader.report)?;
    Outline::guess(grid, header, ledger, reader)
}

pub type FormatDoubt = Rule<fn(&GridFacts) -> bool, ()>;

/// A grid to which any of these applies is refused.
pub const DOUBTS: [FormatDoubt; 6] = [
    Rule {
        name: "no numbers",
        example: "Dear colleague,\nplease find the lenses attached.",
        applies: |grid| grid.fitting.is_empty() && !grid.has_sure_header,
        verdict: Verdict::new((), "it has no columns of numbers"),
    },
    Rule {
        name: "assignments",
        example: "Angle 1\nCA = 61,254\nAngle 2\nCA = 60,873",
        // No choice of separator may cut such a number in two.
        applies: |grid| {
            grid.is_mostly(is_assignment) || grid.fitting.is_empty() && grid.assignments > 0
        },
        verdict: Verdict::new(
            (),
            "its numbers stand after names and equals signs, not in columns",
        ),
    },
    Rule {
        name: "blocks",
        example: "Circle one\nX 1.5\nCircle two\nX 2.5\nCircle three\nX 3.5",
        applies: |grid| grid.is_in_blocks() && !grid.is_header_chosen,
        verdict: Verdict::new(
            (),
            "its rows of numbers keep being interrupted by other lines",
        ),
    },
    Rule {
        name: "ragged",
        example: "AB\t11\nCD\t1\t22\t5\nEF\t7\nGH\t8\t9",
        applies: |grid| !grid.has_sure_header && 3 * grid.misfits > 2 * grid.fitting.len(),
        verdict: Verdict::new((), "it has no header, and its rows are not alike"),
    },
    Rule {
        name: "sentences",
        example: "We have shipped 12 lenses today\nThey will take 3 days to arrive",
        applies: |grid| {
            let lacks_columns = !grid.has_header || grid.fitting.iter().any(Row::is_spaced);
            !grid.has_sure_header && lacks_columns && grid.is_mostly(is_sentence)
        },
        verdict: Verdict::new((), "its lines are sentences with numbers in them"),
    },
    Rule {
        name: "numbers in passing",
        example: "[main]\nmode\nfast\nverbose\nquiet\nsize,5",
        applies: |grid| {
            !grid.has_sure_header && !grid.has_header && grid.titles > 3.max(2 * grid.fitting.len())
        },
        verdict: Verdict::new((), "it has no header, and few of its lines hold numbers"),
    },
];

/// What the doubts can ask about a grid.
pub struct GridFacts<'a> {
    /// The rows below the header that hold numbers where the table does.
    fitting: Vec<Row<'a>>,
    /// The rows between those that do not have their cells, and are no comment or new page.
    interruptions: usize,
    /// The rows below the header with numbers elsewhere.
    misfits: usize,
    /// The rows below the header such as `name = 1,5`.
    assignments: usize,
    /// The rows between the header and the first that fits, but for comments and blank ones.
    titles: usize,
    has_header: bool,
    /// Whether the header is chosen, or fits the table and has a word that metrology uses.
    has_sure_header: bool,
    /// Whether the user has named the header's line.
    is_header_chosen: bool,
}

impl<'a> GridFacts<'a> {
    fn new(grid: &'a Grid, shape: Option<&Shape>, chosen_line: Option<usize>) -> Self {
        let header = match chosen_line {
            Some(line) => grid.rows().position(|row| row.line == line),
            None => header::likeliest(grid, shape),
        };
        let first = header.map_or(0, |row| row + 1);
        let is_content = |row: &Row| !row.is_blank() && !row.is_comment();
        let above: Vec<_> = grid.rows().take(first).collect();
        let is_new = |row: &Row| !above.iter().any(|earlier| earlier.has_the_texts_of(row));
        let body = grid.rows_from(first).take(JUDGED_ROWS).filter(is_content);
        let body: Vec<_> = body.filter(is_new).collect();

        let header_span = header.map_or(0, |row| grid.row(row).span());
        let fits = |row: &Row| {
            shape.is_some_and(|shape| {
                shape.holds_numbers(row) && is_about_as_wide(row, shape.width.max(header_span))
            })
        };
        let start = body.iter().position(fits).unwrap_or(body.len());
        let end = body.iter().rposition(fits).unwrap_or(start).max(start);
        let is_stranger = |row: &&Row| {
            let has_cells = shape.is_some_and(|shape| row.width >= shape.width) && !row.is_spaced();
            let is_table_row = row.has_measurements() || has_cells && row.span() > 1;
            !is_table_row && titles::serial_in(row).is_none()
        };
        let is_misfit = |row: &&Row| !fits(row) && row.has_numbers() && !row.lead().ends_with(':');
        Self {
            fitting: body.iter().copied().filter(fits).collect(),
            interruptions: body[start..end].iter().filter(is_stranger).count(),
            misfits: body.iter().filter(is_misfit).count(),
            assignments: body.iter().filter(|row| is_assignment(row)).count(),
            titles: start,
            has_header: header.is_some(),
            has_sure_header: header
                .is_some_and(|row| is_telling(&grid.row(row), shape, grid.separator))
                || chosen_line > Some(0),
            is_header_chosen: chosen_line > Some(0),
        }
    }

    /// A header earns a table more titles between its rows. Without one, a label that returns after
    /// a title is enough.
    fn is_in_blocks(&self) -> bool {
        let rows = self.fitting.len();
        if self.has_sure_header {
            return self.interruptions >= 2 && 3 * self.interruptions >= 2 * rows;
        }
        let labels: HashSet<_> = self.fitting.iter().map(Row::lead).collect();
        let tolerated = if labels.len() < rows {
            0
        } else {
            (rows / 10).max(1)
        };
        self.interruptions > tolerated
    }

    fn is_mostly(&self, test: fn(&Row) -> bool) -> bool {
        2 * self.fitting.iter().filter(|row| test(row)).count() > self.fitting.len()
    }
}

/// A remark may follow a row's numbers, but no further numbers.
fn is_about_as_wide(row: &Row, width: usize) -> bool {
    !row.texts().skip(width).any(number::looks_numeric)
}

fn is_telling(header: &Row, shape: Option<&Shape>, separator: Option<Separator>) -> bool {
    let mut names = header.texts().take(shape::HEADING_CELLS);
    let has_word = shape::has_heading_word(header) || names.any(words::names_something_measured);
    // Split at its spaces, a sentence may well have the word "part" in it.
    let width = shape.map_or(2, |shape| shape.width);
    // A tagged line such as "SN,0001" is no header of wider rows.
    let is_a_statement = header.has_numbers() && header.span() < width;
    has_word
        && !is_a_statement
        && (separator != Some(Separator::Spaces) || header.span().abs_diff(width) <= 1)
}

/// `name = 1,5`, however it has been split.
fn is_assignment(row: &Row) -> bool {
    let ends_in_number =
        |value: &str| value.trim().is_empty() || number::looks_numeric(value.trim());
    let mut cells = row.filled().take(3);
    cells.any(|text| {
        text.split_once('=')
            .is_some_and(|(_, value)| ends_in_number(value))
    })
}

fn is_sentence(row: &Row) -> bool {
    let tokens = row.filled().flat_map(str::split_whitespace);
    let is_word = |token: &&str| {
        token.len() > 1
            && token
                .trim_end_matches(['.', ',', ':', ';', '!'])
                .chars()
                .all(char::is_alphabetic)
    };
    let count_words = tokens.clone().filter(is_word).count();
    let numbers = tokens.filter(|token| number::looks_numeric(token)).count();
    count_words >= 3 * numbers.max(1)
}
