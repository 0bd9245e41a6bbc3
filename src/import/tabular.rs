//! Reads a grid of cells as a table of lenses, whatever its layout.

use super::columns::{self, Column, Limits};
use super::grid::{Grid, Row};
use super::header::{self, Header};
use super::number::{self, Notation};
use super::problems::Report;
use super::{
    Layout, MOST_VALUES, Mapping, Part, Role, SerialFrom, Source, View, long, roles, wide, words,
};
use crate::model::limits;
use crate::model::text::same_name;
use crate::remedy::{Cause, Remedy};

/// Roles are guessed from this many rows.
const SAMPLE: usize = 2000;

/// A table's rows, sorted by what they are.
#[derive(Default)]
pub struct Body<'a> {
    pub data: Vec<Row<'a>>,
    /// Rows of units, nominals and limits.
    pub labelled: Vec<(Role, Row<'a>)>,
}

/// Where serials come from when no column holds them.
pub enum Serials {
    Columns(Vec<usize>),
    Fixed(String),
    Numbered(String),
}

pub fn read(
    grid: &Grid,
    source: &Source,
    mapping: &Mapping,
    view: &mut View,
    report: &mut Report,
) -> Option<Part> {
    view.raw = grid.first_rows();
    let (header, mut columns) =
        super::qdas::key_number_header(grid, mapping, report).or_else(|| {
            let header = header::find(grid, mapping.header_row, report)?;
            let columns = header.names.iter().map(|name| Column::new(name)).collect();
            Some((header, columns))
        })?;
    let header_line = header.row.map(|row| grid.row(row).line);
    view.header_row = Some(header_line.unwrap_or(0));
    let layout = mapping.layout.or_else(|| {
        // The user's roles hint at the layout, but in a transposed table they name rows and need not fit here.
        let mut hinted = columns.clone();
        _ = roles::apply(
            mapping,
            &mut hinted,
            &mut Report::new("", &mut super::Findings::default(), None),
        );
        let rows: Vec<_> = grid
            .rows(header.body)
            .filter(|row| !row.is_comment() && row.texts().any(number::looks_numeric))
            .take(SAMPLE)
            .collect();
        roles::layout(&hinted, &rows, header_line, report)
    })?;
    view.layout = Some(layout);
    let mut part = if layout == Layout::Columns {
        read_transposed(grid, &header, source, mapping, view, report)?
    } else {
        read_body(
            grid,
            &header,
            &mut columns,
            layout,
            source,
            mapping,
            view,
            report,
        )?
    };
    if let Some(unit) = unit_in_remarks(grid, &header) {
        let bare = part
            .reading
            .measured
            .iter_mut()
            .map(|measured| &mut measured.unit);
        let shown = view
            .columns
            .iter_mut()
            .filter(|column| column.role == Role::Component)
            .map(|column| &mut column.unit);
        bare.chain(shown)
            .for_each(|own| _ = own.get_or_insert_with(|| unit.clone()));
    }
    Some(part)
}

/// A unit for the whole file, from a title or a footnote.
fn unit_in_remarks(grid: &Grid, header: &Header) -> Option<String> {
    let line = |row: Row| row.texts().take(20).collect::<Vec<_>>().join(" ");
    let titles = grid.rows(0).take(header.row.unwrap_or(header.body));
    let footnotes = grid
        .rows(header.body)
        .rev()
        .take(10)
        .filter(|row| !header::is_unit_row(row));
    titles
        .chain(footnotes)
        .find_map(|row| words::stated_unit(&line(row)).map(String::from))
}

fn read_transposed(
    grid: &Grid,
    header: &Header,
    source: &Source,
    mapping: &Mapping,
    view: &mut View,
    report: &mut Report,
) -> Option<Part> {
    let first = header.row.unwrap_or(header.body);
    let rows: Vec<_> = grid
        .rows(first)
        .filter(|row| {
            !row.is_blank()
                && (row.line == grid.row(first).line
                    || !row.is_comment() && !words::is_end(row.lead()))
        })
        .collect();
    let turned = grid
        .transposed(&rows)
        .or_else(|| report.fail(None, "the table is empty or too large"))?;
    let names = turned.rows(0).position(|row| !row.is_blank()).unwrap_or(0);
    let header = Header {
        row: Some(names),
        body: names + 1,
        names: turned.row(names).texts().map(String::from).collect(),
    };
    let mut columns: Vec<_> = header.names.iter().map(|name| Column::new(name)).collect();
    if mapping
        .serial_from
        .is_none_or(|from| from == SerialFrom::Column)
        && !mapping.roles.values().any(|role| *role == Role::Serial)
    {
        columns[0].role = Some(Role::Serial);
    }
    read_body(
        &turned,
        &header,
        &mut columns,
        Layout::Rows,
        source,
        mapping,
        view,
        report,
    )
}

#[expect(
    clippy::too_many_arguments,
    reason = "the two callers differ in four of them"
)]
fn read_body(
    grid: &Grid,
    header: &Header,
    columns: &mut Vec<Column>,
    layout: Layout,
    source: &Source,
    mapping: &Mapping,
    view: &mut View,
    report: &mut Report,
) -> Option<Part> {
    if columns.len() > 2 * limits::COMPONENTS {
        return report.fail(
            view.header_row,
            format!(
                "{} columns are too many; the limit is {} components",
                columns.len(),
                limits::COMPONENTS
            ),
        );
    }
    while columns
        .last()
        .is_some_and(|last| last.name.is_empty() && header.row.is_some())
    {
        columns.pop();
    }
    roles::apply(mapping, columns, report)?;
    let body = sort_rows(grid, header, columns, layout, report)?;
    if body.data.len() > limits::LENSES_PER_POSITION && layout == Layout::Rows
        || body.data.len().saturating_mul(columns.len()) > MOST_VALUES + MOST_VALUES / 5
    {
        return report.fail(
            None,
            format!(
                "one import may hold {} lenses and {MOST_VALUES} values; split the file",
                limits::LENSES_PER_POSITION
            ),
        );
    }
    if body.data.is_empty() {
        return report.fail(
            view.header_row.filter(|line| *line > 0),
            format!("there are no lenses below the header. {}", super::SUPPORTED),
        );
    }
    for (_, row) in body.labelled.iter().filter(|(role, _)| *role == Role::Unit) {
        for (column, text) in columns.iter_mut().zip(
            row.texts()
                .map(|text| text.trim_matches(['[', ']', '(', ')', '-'])),
        ) {
            if text.is_empty() || words::role(text) == Some(Role::Unit) {
                continue;
            }
            if let Some(other) = column.unit.as_ref().filter(|other| !same_name(other, text)) {
                return report.fail(
                    Some(row.line),
                    format!("{} is given both in {other} and in {text}", column.name),
                );
            }
            column.unit = Some(text.into());
        }
    }
    let sample = &body.data[..body.data.len().min(SAMPLE)];
    if layout == Layout::Long {
        roles::long(columns, sample, mapping)
    } else {
        roles::wide(columns, sample, mapping, report)
    }
    let numeric: Vec<_> = (0..columns.len())
        .filter(|c| {
            [Role::Component, Role::Value]
                .iter()
                .chain(&Limits::ROLES)
                .any(|role| columns[*c].is(*role))
        })
        .collect();
    let rows = body.labelled.iter().map(|(_, row)| row).chain(&body.data);
    let notation = Notation::of(
        rows.flat_map(|row| numeric.iter().map(|column| row.cell(*column))),
        grid.separator,
        mapping.decimal,
    );
    view.decimal = notation.decimal;
    view.columns = columns::views(columns);
    let serials = serials(
        grid,
        header,
        columns,
        layout == Layout::Long || body.data.len() == 1,
        source,
        mapping,
        report,
    )?;
    if layout == Layout::Long {
        long::read(columns, &body, &serials, notation, report)
    } else {
        wide::read(
            columns,
            &body,
            &serials,
            notation,
            grid.is_transposed(),
            report,
        )
    }
}

fn serials(
    grid: &Grid,
    header: &Header,
    columns: &[Column],
    may_be_one_lens: bool,
    source: &Source,
    mapping: &Mapping,
    report: &mut Report,
) -> Option<Serials> {
    let found = columns::with_role(columns, Role::Serial);
    match mapping.serial_from {
        Some(SerialFrom::FileName) => Some(Serials::Fixed(source.stem().into())),
        Some(SerialFrom::RowNumber) => Some(Serials::Numbered(source.stem().into())),
        _ if !found.is_empty() => Some(Serials::Columns(found)),
        None if may_be_one_lens => {
            let stated = grid
                .rows(0)
                .take(header.row.unwrap_or(header.body))
                .find_map(|row| {
                    let line = row
                        .texts()
                        .filter(|text| !text.is_empty())
                        .collect::<Vec<_>>()
                        .join("\t");
                    let (name, value) = line
                        .split_once([':', '='])
                        .or_else(|| line.split_once('\t'))?;
                    (words::naming(name) == Some(words::Naming::Serial))
                        .then(|| value.trim().split('\t').next().map(String::from))?
                });
            Some(Serials::Fixed(
                stated
                    .filter(|serial| !serial.is_empty())
                    .unwrap_or_else(|| source.stem().into()),
            ))
        }
        _ => report.fail(
            None,
            Cause::new(
                "no column seems to hold the serials",
                Remedy::NameSerialColumnOrNumberRows,
            ),
        ),
    }
}

/// Tells lenses from labels, summaries, remarks and repeated headers. What is none of those is a lens, and must read as one.
fn sort_rows<'a>(
    grid: &'a Grid,
    header: &Header,
    columns: &[Column],
    layout: Layout,
    report: &mut Report,
) -> Option<Body<'a>> {
    let mut body = Body::default();
    let heading = header.row.map(|row| grid.row(row));
    let above: Vec<_> = grid
        .rows(0)
        .take(header.body)
        .filter(|row| !row.is_blank())
        .rev()
        .take(20)
        .collect();
    let has_digit = |text: &str| text.contains(|c: char| c.is_ascii_digit());
    let serial = columns.iter().position(|column| {
        column.is(Role::Serial) || words::naming(&column.name) == Some(words::Naming::Serial)
    });
    let name_of = |row: &Row<'a>| {
        serial
            .map(|serial| row.text(serial))
            .filter(|text| !text.is_empty())
            .unwrap_or(row.lead())
    };
    let (mut summaries, mut numbered) = (Vec::<Row>::new(), true);
    for (index, row) in grid
        .rows(header.body)
        .enumerate()
        .filter(|(_, row)| !row.is_blank())
    {
        report.progress(index, 2 * grid.len())?;
        let (lead, has_numbers) = (row.lead(), row.texts().any(number::looks_numeric));
        // Labels have no digits but for the likes of "3 sigma", which spares most rows the search through the word lists.
        let label = Some(name_of(&row)).filter(|text| {
            !has_digit(text) || text.starts_with('3') && !number::looks_numeric(text)
        });
        let is_prose = !has_numbers
            && !row.texts().any(number::is_failed_reading)
            && !body.data.is_empty()
            && (row.span() == 1 && lead.contains(' ')
                || numbered && !has_digit(lead) && row.span() < columns.len() && row.span() > 1);
        if row.is_comment() {
            if has_numbers && row.span() == columns.len() {
                report.warn(
                    Some(row.line),
                    "this row starts like a comment and was left out",
                );
            }
        } else if above.iter().any(|earlier| {
            earlier
                .texts()
                .take(earlier.span())
                .eq(row.texts().take(row.span()))
        }) {
            // A new page repeats the titles and the header.
        } else if label.is_some()
            && heading.is_some_and(|heading| {
                row.texts()
                    .filter(|text| {
                        heading
                            .texts()
                            .any(|name| !name.is_empty() && same_name(name, text))
                    })
                    .count()
                    * 2
                    > heading.span()
            })
            && !has_numbers
        {
            if !heading.is_some_and(|heading| {
                heading
                    .texts()
                    .zip(row.texts())
                    .all(|(a, b)| same_name(a, b))
            }) {
                return report.fail(
                    Some(row.line),
                    "a second header has other columns than the first; import the two tables as separate files",
                );
            }
        } else if !has_numbers && header::is_unit_row(&row) {
            body.labelled.push((Role::Unit, row));
        } else if let Some(role) = label.and_then(words::role).filter(|role| {
            layout == Layout::Rows
                && Limits::ROLES.contains(role)
                && (body.data.is_empty() || lead.len() > 2)
        }) {
            body.labelled.push((role, row));
        } else if layout == Layout::Rows && words::mentions_summary(name_of(&row))
            || label.is_some_and(|label| {
                layout == Layout::Rows
                    && (words::is_summary(label) && (numbered || label.len() > 2)
                        || !summaries.is_empty() && numbered)
            })
        {
            summaries.push(row);
        } else if is_prose
            || !has_numbers && words::is_end(lead)
            || lead.ends_with(':') && layout == Layout::Rows
        {
            if is_prose && !words::is_end(lead) {
                report.warn(
                    Some(row.line),
                    "this line holds no measurements and was left out",
                );
            }
        } else {
            if let Some(summary) = summaries.drain(..).next().filter(|_| !body.data.is_empty()) {
                report.warn(
                    Some(summary.line),
                    format!("{} is taken for a summary row, not a lens", summary.lead()),
                );
            }
            numbered &= label.is_none();
            body.data.push(row);
        }
    }
    if layout == Layout::Rows && body.data.iter().any(|row| has_digit(name_of(row))) {
        // No list of words knows every label, and labels stand above or below the lenses.
        let is_odd =
            |row: &&Row<'a>| !has_digit(name_of(row)) && row.texts().any(number::looks_numeric);
        for row in body
            .data
            .iter()
            .take_while(is_odd)
            .chain(body.data.iter().rev().take_while(is_odd))
            .take(20)
        {
            let name = super::problems::excerpt(name_of(row));
            report.warn(Some(row.line), format!("{name} is read as a lens, but does not look like the other serials; if it is a limit or a summary, remove the row"));
        }
    }
    Some(body)
}
