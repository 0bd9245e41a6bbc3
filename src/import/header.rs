//! Finds the header of a table among its titles and remarks, and the names that it gives the columns.

use std::collections::{BTreeMap, HashSet};

use super::grid::{Grid, Row};
use super::problems::Report;
use super::{Role, number, words};
use crate::model::text::key;
use crate::model::units;
use crate::remedy::{Cause, Remedy};

/// The header must be within this many rows of the top.
const SEARCHED_ROWS: usize = 500;

pub struct Header {
    /// The row that names the columns, if any, and the first row after the header.
    pub row: Option<usize>,
    pub body: usize,
    pub names: Vec<String>,
}

/// Where a table keeps its numbers.
struct Shape {
    width: usize,
    numeric: Vec<usize>,
}

impl Shape {
    fn of(grid: &Grid) -> Option<Self> {
        let mut by_span = BTreeMap::<usize, Vec<Row>>::new();
        for row in grid
            .rows(0)
            .take(2 * SEARCHED_ROWS)
            .filter(|row| !row.is_comment() && row.texts().any(number::looks_numeric))
        {
            by_span.entry(row.span()).or_default().push(row);
        }
        let (width, rows) = by_span
            .into_iter()
            .max_by_key(|(span, rows)| span * span * rows.len())?;
        let rows = &rows[rows.len().saturating_sub(40)..];
        let numeric: Vec<_> = (0..width)
            .filter(|c| {
                2 * rows
                    .iter()
                    .filter(|row| number::looks_numeric(row.text(*c)))
                    .count()
                    >= rows.len()
            })
            .collect();
        Some(Self { width, numeric })
    }

    /// Whether the row reaches across the numeric columns, and at least half of them pass `test`.
    fn covers(&self, row: &Row, test: impl Fn(&str) -> bool) -> bool {
        let passed = self
            .numeric
            .iter()
            .filter(|column| test(row.text(**column)))
            .count();
        row.width > self.numeric.last().copied().unwrap_or(0)
            && passed > 0
            && 2 * passed >= self.numeric.len()
    }

    fn holds_numbers(&self, row: &Row) -> bool {
        let is_remark = row.is_comment()
            || row.lead().ends_with([':', '='])
                && crate::model::zernike::index_in(row.lead()).is_none();
        !is_remark && self.covers(row, number::looks_numeric)
    }

    /// R writes no name above its row labels.
    fn names_all_but_first(&self, row: &Row) -> bool {
        // Split at its spaces, any title of the right length would fit.
        let is_name = |text: &str| {
            text.len() < 3
                || words::is_quantity(text)
                || words::split_unit(text).1.is_some()
                || text.ends_with(|c: char| c.is_ascii_digit())
        };
        row.width > 1
            && (!row.is_spaced() || row.texts().all(is_name))
            && row.width + 1 == self.width
            && self.numeric.last() == Some(&row.width)
            && !row.is_comment()
            && !has_heading_word(row)
            && row.texts().all(|text| {
                !text.is_empty() && !text.ends_with(':') && !number::looks_numeric(text)
            })
    }

    fn holds_names(&self, row: &Row) -> bool {
        let filled = row.texts().filter(|text| !text.is_empty()).count();
        let is_name = |text: &str| {
            !text.is_empty() && !number::looks_numeric(text) && !number::is_failed_reading(text)
        };
        !row.is_blank()
            && (filled > 1 || self.numeric.len() == 1)
            && !row.lead().ends_with(':')
            && !is_unit_row(row)
            && self.covers(row, is_name)
    }
}

pub fn is_unit_row(row: &Row) -> bool {
    let bare = |text: &'_ str| text.trim_matches(['[', ']', '(', ')']).to_owned();
    let cells = || row.texts().filter(|text| !text.is_empty());
    let mut others = cells().filter(|text| {
        !units::is_unit(&bare(text))
            && !matches!(*text, "-" | "[-]" | "[]")
            && !text.starts_with('[')
    });
    let has_unit = || {
        cells().any(|text| {
            units::is_unit(&bare(text)) && (text.chars().count() > 1 || row.text(0).is_empty())
        })
    };
    words::role(row.lead()) == Some(Role::Unit)
        && !cells()
            .skip(1)
            .any(|text| words::is_known(text) && !units::is_unit(text))
        || others.next().is_none() && has_unit()
}

fn has_heading_word(row: &Row) -> bool {
    row.texts().take(50).any(words::heads_table)
}

/// `chosen` is the user's word on the header's line.
pub fn find(grid: &Grid, chosen: Option<usize>, report: &mut Report) -> Option<Header> {
    let shape = Shape::of(grid);
    let row = match (chosen, &shape) {
        (Some(0), _) => None,
        (Some(line), _) => Some(grid.rows(0).position(|row| row.line == line).or_else(|| {
            report.fail(Some(line), "this line is empty, so it cannot be the header")
        })?),
        (None, Some(shape)) => guess(grid, shape, report)?,
        (None, None) => Some(
            grid.rows(0)
                .position(|row| row.span() > 1 && has_heading_word(&row))
                .or_else(|| {
                    report.fail(
                        None,
                        format!("no table of numbers was found. {}", super::SUPPORTED),
                    )
                })?,
        ),
    };
    let Some(row) = row else {
        // Rows above the first whole one are titles, unless they end in a number or a failed reading as lenses do.
        let lens_like = |row: &Row| {
            !row.is_comment()
                && !row.lead().ends_with(':')
                && row
                    .texts()
                    .skip(1)
                    .any(|t| number::looks_numeric(t) || number::is_failed_reading(t))
        };
        let body = grid
            .rows(0)
            .position(|row| {
                lens_like(&row)
                    || shape
                        .as_ref()
                        .is_some_and(|shape| shape.holds_numbers(&row))
            })
            .unwrap_or(0);
        return Some(Header {
            row: None,
            body,
            names: vec![String::new(); shape.map_or(0, |shape| shape.width)],
        });
    };
    let mut header = named(grid, row, shape.as_ref());
    if shape.is_some_and(|shape| shape.names_all_but_first(&grid.row(row))) {
        report.warn(
            Some(grid.row(row).line),
            "the header is one cell short, so it is taken to start at the second column",
        );
        header.names.insert(0, String::new());
    }
    Some(header)
}

/// `Some(None)` if the table has no header.
fn guess(grid: &Grid, shape: &Shape, report: &mut Report) -> Option<Option<usize>> {
    let top: Vec<_> = grid.rows(0).take(SEARCHED_ROWS).collect();
    let first_numbers = |from: usize| {
        (from..top.len())
            .find(|at| shape.holds_numbers(&top[*at]))
            .unwrap_or(top.len())
    };
    let worded = |at: &usize| top[*at].span() > 1 && has_heading_word(&top[*at]);
    let sure = |at: &usize| shape.holds_names(&top[*at]) && worded(at);
    let first = first_numbers(0);
    let among = |range: std::ops::Range<usize>| {
        // A remark may use the same words as a header, so an uncommented row goes first.
        range
            .clone()
            .rfind(|at| sure(at) && !top[*at].is_comment())
            .or_else(|| {
                range
                    .clone()
                    .rfind(|at| sure(at) && top[*at].span() <= shape.width + 1)
            })
    };
    if let Some(at) = among(0..first).filter(|at| {
        !top[*at].is_comment() || !(at + 1..first).any(|below| shape.holds_names(&top[below]))
    }) {
        return Some(Some(at));
    }
    // In a narrow table, a title such as "Lot 2611" looks like a lens.
    if let Some(at) = (first..top.len().min(first + 30))
        .find(|at| sure(at) && !top[*at].is_comment() && first_numbers(*at) < top.len())
    {
        report.warn(
            Some(top[first].line),
            format!(
                "the rows above the header on line {} are not read",
                top[at].line
            ),
        );
        return Some(among(at..first_numbers(at)).or(Some(at)));
    }
    let named: Vec<_> = (0..first)
        .filter(|at| shape.holds_names(&top[*at]) && !top[*at].is_comment())
        .collect();
    // Components or serials may themselves be numbers, and a header may be cut short.
    if let Some(at) = (0..top.len().min(first + 1)).rfind(|at| {
        worded(at)
            && !top[*at].is_comment()
            && !top[*at].lead().ends_with(':')
            && (*at == first || at + 1 == first)
    }) {
        return Some(Some(at));
    }
    match named[..] {
        [] => Some(first.checked_sub(1).filter(|at| {
            top[*at].span() == shape.width && shape.holds_names(&top[*at])
                || shape.names_all_but_first(&top[*at])
        })),
        [only] => Some(Some(only)),
        [.., above, last] if top[last].text(0).is_empty() && !top[above].text(0).is_empty() => {
            Some(Some(above))
        }
        [.., above, last]
            if top[above].texts().filter(|t| !t.is_empty()).count()
                != top[last].texts().filter(|t| !t.is_empty()).count() =>
        {
            Some(Some(last))
        }
        [.., above, last] => report.fail(
            Some(top[last].line),
            Cause::new(
                format!("this line or line {} could be the header", top[above].line),
                Remedy::NameHeaderLine,
            ),
        ),
    }
}

/// Completes the names from the header rows above and below `row`.
fn named(grid: &Grid, row: usize, shape: Option<&Shape>) -> Header {
    let texts = |at: usize| {
        grid.row(at)
            .texts()
            .map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect::<Vec<_>>()
    };
    let mut names = texts(row);
    if let Some(first) = names.first_mut().filter(|first| first.len() > 1) {
        *first = first.trim_start_matches(['#', '/', '%', ' ']).to_owned();
    }
    let Some(shape) = shape else {
        return Header {
            row: Some(row),
            body: row + 1,
            names,
        };
    };
    let unclear = |names: &[String]| {
        let mut seen = HashSet::new();
        let is_serial = |name: &String| words::naming(name).is_some();
        shape.numeric.iter().any(|c| {
            names.get(*c).is_none_or(|name| {
                name.is_empty() && *c > 0 || !is_serial(name) && !seen.insert(key(name))
            })
        })
    };
    let is_text = |row: &Row| {
        !row.is_blank()
            && !row.is_comment()
            && !row
                .texts()
                .any(|text| number::looks_numeric(text) || number::is_failed_reading(text))
    };
    let mut upper = row
        .checked_sub(1)
        .filter(|at| is_text(&grid.row(*at)) && grid.row(*at).span() > 1)
        .map(texts);
    let mut body = row + 1;
    // A further row of names leaves the serial's column empty; a lens would not.
    let lead = names
        .iter()
        .position(|name| words::naming(name).is_some())
        .unwrap_or(0);
    while let Some(next) = grid.rows(body).next().filter(|next| {
        is_text(next) && next.text(lead).is_empty() && !is_unit_row(next) && shape.holds_names(next)
    }) {
        if unclear(&names) {
            upper = Some(std::mem::replace(
                &mut names,
                next.texts().map(String::from).collect(),
            ));
        }
        body += 1;
    }
    if let Some(upper) = upper {
        names.resize(names.len().max(upper.len()), String::new());
        let own = names.clone();
        let (repeated, mut group) = (unclear(&own), "");
        for (name, above) in names.iter_mut().zip(
            upper
                .iter()
                .map(String::as_str)
                .chain(std::iter::repeat("")),
        ) {
            group = if above.is_empty() { group } else { above };
            if name.is_empty() {
                *name = above.into();
            } else if repeated
                && own.iter().filter(|other| *other == name).nth(1).is_some()
                && words::naming(name).is_none()
            {
                *name = format!("{group} {name}").trim().into();
            }
        }
    }
    Header {
        row: Some(row),
        body,
        names,
    }
}
