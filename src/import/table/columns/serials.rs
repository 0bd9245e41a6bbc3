//! Which column names the lenses, and each lens's serial.

use super::column::{self, Column, Directory};
use super::contents::Contents;
use crate::import::cells::grid::Row;
use crate::import::cells::number;
use crate::import::cells::words::{self, Naming};
use crate::import::findings::FileFindings;
use crate::import::mapping::{Layout, Role, SerialFrom};
use crate::import::reader::Reader;
use crate::import::table::rule::{Rule, Verdict};
use crate::model::text::excerpt;
use crate::remedy::{Cause, Remedy};

/// The first rule that applies to any column picks the first such column.
pub type SerialRule = Rule<fn(&SerialFacts) -> bool, Role>;

pub const RULES: [SerialRule; 6] = [
    Rule {
        name: "headed as serials",
        example: "Part,SN,x\nL7,A1,0.5\nL7,A2,0.7",
        applies: |column| column.naming == Some(Naming::Serial),
        verdict: Verdict::new(Role::Serial, "it is headed as the serials"),
    },
    Rule {
        name: "names before record numbers",
        example: "id,block_name,x\n701,MB1,0.5\n705,MB2,0.7",
        applies: |column| column.identifies() && column.contents.is_mostly(is_code),
        verdict: Verdict::new(
            Role::Serial,
            "it is headed as the lenses' names, and holds codes",
        ),
    },
    Rule {
        name: "headed as an identifier",
        example: "ID,x\n701,0.5\n705,0.7",
        applies: |column| column.identifies(),
        verdict: Verdict::new(Role::Serial, "it is headed as what identifies a lens"),
    },
    Rule {
        name: "a text of its own for each row",
        example: "Optic,x\nA1,0.5\nA2,0.7",
        applies: |column| column.may_name_rows() && column.contents.is_text(),
        verdict: Verdict::new(Role::Serial, "each row has a text of its own there"),
    },
    Rule {
        name: "a counter",
        example: "No.,x\n1,0.5\n2,0.7",
        applies: |column| {
            column.may_name_rows()
                && column.naming == Some(Naming::Counter)
                && column.contents.fractions == 0
        },
        verdict: Verdict::with_warning(
            Role::Serial,
            "it counts the rows, and nothing else names them",
        ),
    },
    Rule {
        name: "whole numbers in front",
        example: "Optic,x\n11,0.5\n14,0.7",
        // In front of fractions they are no measurement; among other whole numbers they may well
        // be.
        applies: |column| {
            let stands_out = column.column.name.is_empty()
                || column.contents.rows() > 1
                    && (column.is_before_fractions || column.contents.has_leading_zeros());
            let is_whole = column
                .contents
                .texts()
                .iter()
                .all(|text| number::is_whole(text));
            column.is_first && column.may_name_rows() && is_whole && stands_out
        },
        verdict: Verdict::new(Role::Serial, "it comes first, and numbers the rows"),
    },
];

/// Such as MB0001: one word with a digit that is no mere number or date.
fn is_code(text: &str) -> bool {
    let is_plain = number::looks_numeric(text) || number::is_date(text);
    words::has_digit(text) && !text.contains(' ') && !is_plain
}

fn has_a_unit(text: &str) -> bool {
    number::split_unit(text).1.is_some() && number::looks_numeric(text)
}

/// What the rules can ask about a column.
pub struct SerialFacts<'a> {
    column: &'a Column,
    contents: &'a Contents<'a>,
    naming: Option<Naming>,
    layout: Layout,
    is_first: bool,
    is_before_fractions: bool,
}

impl SerialFacts<'_> {
    fn identifies(&self) -> bool {
        let varies = self.layout == Layout::Long || self.contents.varies();
        // "ID" is also an inner diameter.
        let is_measured = self.contents.is_fractional()
            || self.column.unit.is_some()
            || self.contents.is_mostly(has_a_unit);
        self.naming == Some(Naming::Identifier) && varies && !is_measured
    }

    fn may_name_rows(&self) -> bool {
        let name = &self.column.name;
        let is_something_else =
            words::is_bookkeeping(name) || words::is_zernike(name) || self.column.unit.is_some();
        self.layout != Layout::Long && self.contents.varies() && !is_something_else
    }
}

/// Marks the column that names the lenses, and any others of the same name.
pub fn find_column(columns: &mut [Column], contents: &[Contents], layout: Layout) {
    let first = contents.iter().position(|own| !own.is_empty());
    let facts = |place: usize| SerialFacts {
        column: &columns[place],
        contents: &contents[place],
        naming: words::naming(&columns[place].name),
        layout,
        is_first: first == Some(place),
        is_before_fractions: contents
            .get(place + 1)
            .is_some_and(|next| next.has_decimal_marks),
    };
    let open = (0..columns.len()).filter(|place| columns[*place].is_open());
    let mut candidates: Vec<_> = open.map(|place| (place, facts(place))).collect();
    // A column headed as the serials counts even when it has lost them.
    candidates.retain(|(_, own)| !own.contents.is_empty() || own.naming == Some(Naming::Serial));
    // An instrument's own serial is the same in every row.
    candidates.sort_by_key(|(_, own)| (own.contents.is_empty(), own.contents.distinct == 1));

    let found = RULES.iter().find_map(|rule| {
        let (place, _) = candidates.iter().find(|(_, own)| (rule.applies)(own))?;
        Some((*place, rule.verdict))
    });
    let Some((place, verdict)) = found else {
        return;
    };
    let namesakes = Directory::new(columns).named(&columns[place].name).to_vec();
    for place in namesakes.into_iter().chain([place]) {
        columns[place].verdict.get_or_insert(verdict);
    }
}

/// Asks if the serials' column is a bare `id` that may be a database's own, beside a column of
/// codes.
pub fn doubt_record_numbers(columns: &[Column], contents: &[Contents], report: &mut FileFindings) {
    let each = || columns.iter().zip(contents);
    let is_bare_id = |(column, contents): (&Column, &Contents)| {
        column.is(Role::Serial)
            && words::plain(&column.name) == "id"
            && contents.is_numeric()
            && !contents.has_leading_zeros()
    };
    let has_codes = |(column, contents): &(&Column, &Contents)| {
        let is_unexplained = column.is_open() && !words::is_known(&column.name);
        is_unexplained
            && contents.rows() > 1
            && !contents.has_repeats()
            && contents.is_mostly(is_code)
    };
    if each().any(is_bare_id)
        && let Some((rival, _)) = each().find(has_codes)
    {
        let text = format!(
            "the serials could be in column id or in column {}",
            excerpt(&rival.name)
        );
        report.fatal(None, Cause::new(text, Remedy::NameSerialColumn));
    }
}

/// Where serials come from.
pub enum Serials {
    Columns(Vec<usize>),
    Fixed(String),
    /// Each with the line of the title that gives it for the rows below. The first holds above it
    /// too.
    Titled(Vec<(usize, String)>),
    /// After this stem.
    Numbered(String),
}

/// More digits than a spreadsheet's numbers keep.
const KEPT_DIGITS: usize = 15;

impl Serials {
    /// `otherwise` holds if neither the user nor a column says anything.
    pub fn settle(
        columns: &[Column],
        otherwise: Option<Self>,
        reader: &mut Reader,
    ) -> Option<Self> {
        let stem = reader.source.stem().to_owned();
        let found = column::with_role(columns, Role::Serial);
        match (reader.mapping.serial_from, otherwise) {
            (Some(SerialFrom::FileName), _) => Some(Self::Fixed(stem)),
            (Some(SerialFrom::RowNumber), _) => Some(Self::Numbered(stem)),
            _ if !found.is_empty() => Some(Self::Columns(found)),
            (None, Some(otherwise)) => Some(otherwise),
            _ => {
                let text = "no column seems to hold the serials";
                let cause = Cause::new(text, Remedy::NameSerialColumnOrNumberRows);
                reader.report.fail(None, cause)
            }
        }
    }

    /// `place` counts the lenses from 0.
    pub fn of(&self, row: &Row, place: usize) -> Result<String, Cause> {
        match self {
            Self::Columns(columns) => agreed(row, columns).map(String::from),
            Self::Fixed(serial) => Ok(serial.clone()),
            Self::Titled(titles) => {
                let above = titles.partition_point(|(line, _)| *line < row.line);
                Ok(titles[above.saturating_sub(1)].1.clone())
            }
            Self::Numbered(stem) => Ok(format!("{stem}-{}", place + 1)),
        }
    }
}

/// The serial that the row's serial columns agree on.
fn agreed<'a>(row: &Row<'a>, columns: &[usize]) -> Result<&'a str, Cause> {
    let cells = columns.iter().map(|column| row.cell(*column));
    if let Some(fault) = cells.clone().find_map(|cell| cell.fault) {
        return Err(Cause::from(fault).about("the serial cannot be read"));
    }
    let mut filled = cells.filter(|cell| !cell.text.is_empty());
    let first = filled.next().ok_or("the serial is missing")?;
    let shown = || excerpt(first.text);
    if let Some(other) = filled.find(|other| other.text != first.text) {
        let other = excerpt(other.text);
        return Err(format!("the row's serials disagree: {} and {other}", shown()).into());
    }
    if number::is_sheet_error(first.text) {
        return Err(format!("{} is a spreadsheet's error, not a serial", shown()).into());
    }
    if first.text.ends_with(" 00:00:00") && number::is_date(first.text) {
        return Err(format!(
            "a spreadsheet has made a date of the serial, {}; format the column as text",
            shown()
        )
        .into());
    }
    let has_exponent = first.text.contains("E+") || first.text.contains("e+");
    let is_too_long = first.native && first.text.trim_start_matches('0').len() > KEPT_DIGITS;
    if has_exponent && number::is_fraction(first.text) || is_too_long {
        let advice = "export the column as text";
        return Err(format!("a spreadsheet has rounded the serial {}; {advice}", shown()).into());
    }
    Ok(first.text)
}
