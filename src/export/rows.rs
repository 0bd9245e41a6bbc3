//! A table, and its text forms.

use std::collections::HashSet;

use unicode_width::UnicodeWidthStr;

use crate::model::Range;
use crate::model::text::{figure, fixed, plain};

/// Widths and decimals are taken from about this many rows.
const SAMPLE: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Whole(i64),
    /// A computed figure, shown rounded.
    Figure(f64),
    /// A computed figure, shown with at least so many decimals.
    Fixed(f64, u8),
    /// A measured or typed number, shown as it is.
    Exact(f64),
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<&String> for Cell {
    fn from(text: &String) -> Self {
        Self::Text(text.clone())
    }
}

impl From<usize> for Cell {
    fn from(number: usize) -> Self {
        Self::Whole(number as i64)
    }
}

impl From<i64> for Cell {
    fn from(number: i64) -> Self {
        Self::Whole(number)
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Figure(number)
    }
}

impl From<bool> for Cell {
    fn from(yes: bool) -> Self {
        if yes { "yes" } else { "no" }.into()
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or("".into(), Into::into)
    }
}

impl Cell {
    /// A lens's value; empty for the NaN of one that its file did not have.
    pub fn measured(value: f64) -> Self {
        (!value.is_nan()).then_some(Self::Exact(value)).into()
    }

    pub fn is_number(&self) -> bool {
        !matches!(self, Self::Text(_))
    }

    pub fn number(&self) -> Option<f64> {
        match self {
            Self::Text(_) => None,
            Self::Whole(number) => Some(*number as f64),
            Self::Figure(number) | Self::Fixed(number, _) | Self::Exact(number) => Some(*number),
        }
    }

    /// For people.
    pub fn shown(&self) -> String {
        match self {
            Self::Text(text) => text.replace(char::is_control, " "),
            Self::Whole(number) => number.to_string(),
            Self::Figure(number) => figure(*number),
            Self::Fixed(number, decimals) => fixed(*number, (*decimals).into()),
            Self::Exact(number) => plain(*number),
        }
    }

    /// In full, and such that no spreadsheet runs it as a formula. With `keep_digits`, none takes it for a number or date.
    fn guarded(&self, keep_digits: bool) -> String {
        match self {
            Self::Text(text)
                if text
                    .trim_start()
                    .starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) =>
            {
                format!("'{text}")
            }
            Self::Text(text) if keep_digits && converts_in_spreadsheets(text) => {
                format!("\t{text}")
            }
            Self::Text(text) => text.clone(),
            Self::Whole(number) => number.to_string(),
            Self::Figure(number) | Self::Fixed(number, _) | Self::Exact(number) => {
                format!("{number:?}").trim_end_matches(".0").into()
            }
        }
    }
}

/// 007 would become 7, 12E3 would become 12000, and 3-4 or MAR-1 a date. Short plain numbers look the same either way.
fn converts_in_spreadsheets(text: &str) -> bool {
    let lower = text.to_lowercase();
    let words: Vec<_> = lower
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .collect();
    let months = [
        "jan", "feb", "mar", "mär", "apr", "may", "mai", "jun", "jul", "aug", "sep", "oct", "okt",
        "nov", "dec", "dez", "am", "pm",
    ];
    let numeric = match words[..] {
        [] => true,
        ["e"] => lower.parse::<f64>().is_ok(),
        [word] => months.iter().any(|month| word.starts_with(month)),
        _ => false,
    };
    let harmless = text.len() <= 11
        && text.bytes().all(|byte| byte.is_ascii_digit())
        && !text.starts_with('0');
    numeric && !harmless && text.contains(|c: char| c.is_ascii_digit())
}

/// A row of cells from values of any kind.
macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$($crate::export::Cell::from($value)),*] };
}
pub(crate) use cells;

#[derive(Clone, Debug, Default)]
pub struct Rows {
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// What stands under each heading, such as its limits. May be empty.
    pub subheadings: Vec<String>,
    /// The row and column of each cell that is beyond a limit, or says so.
    pub faults: HashSet<(usize, usize)>,
    /// Set where the rows differ in unit, so that each number keeps its own significant digits.
    pub has_mixed_units: bool,
}

impl Rows {
    pub fn new<T: ToString>(
        header: impl IntoIterator<Item = T>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        Self {
            header: header.into_iter().map(|name| name.to_string()).collect(),
            rows: rows.into_iter().collect(),
            ..Self::default()
        }
    }

    /// With one more column, which says the same in every row.
    pub fn with_column(mut self, heading: &str, cell: impl Into<Cell>) -> Self {
        let cell = cell.into();
        self.header.push(heading.into());
        self.rows.iter_mut().for_each(|row| row.push(cell.clone()));
        self
    }

    pub fn subheading(&self, column: usize) -> Option<&str> {
        let text = self.subheadings.get(column)?;
        (!text.is_empty()).then_some(text)
    }

    pub fn is_at_fault(&self, row: usize, column: usize) -> bool {
        self.faults.contains(&(row, column))
    }

    /// Some of a column's cells, from all over the table.
    pub fn sample(&self, column: usize) -> impl Iterator<Item = &Cell> + Clone {
        let rows = self.rows.iter().step_by(self.rows.len() / SAMPLE + 1);
        rows.filter_map(move |row| row.get(column))
    }

    /// Of all the numbers in a column.
    pub fn range_of(&self, column: usize) -> Range {
        Range::of(self.rows.iter().filter_map(|row| row.get(column)?.number()))
    }

    /// The decimals with which a column's points line up; `None` if its numbers are too large or
    /// too small for that.
    pub fn decimals_of(&self, column: usize) -> Option<usize> {
        let numbers = self.sample(column).filter_map(Cell::number);
        let mut sizes: Vec<_> = numbers.map(f64::abs).filter(|size| *size > 0.0).collect();
        sizes.sort_by(f64::total_cmp);
        let largest = sizes.last().copied().unwrap_or(0.0);
        let giving =
            |digits: f64, size: f64| (digits - 1.0 - size.log10().floor()).clamp(0.0, 9.0) as usize;
        // One wild number must not round all the others away.
        let typical = sizes
            .get(sizes.len().saturating_sub(1) / 2)
            .map_or(0, |size| giving(2.0, *size));
        let for_figures = giving(4.0, largest).max(typical);
        let needed = |cell: &Cell| match cell {
            Cell::Exact(_) => {
                let written = cell
                    .shown()
                    .split_once('.')
                    .map_or(0, |(_, decimals)| decimals.len());
                written.min(for_figures + 4)
            }
            Cell::Fixed(_, decimals) => typical.max((*decimals).into()),
            Cell::Figure(_) if largest > 0.0 => for_figures,
            _ => 0,
        };
        let lines_up = !self.has_mixed_units && (largest == 0.0 || (1e-5..1e7).contains(&largest));
        lines_up.then(|| self.sample(column).map(needed).max().unwrap_or(0))
    }

    /// About how many characters a column needs.
    pub fn width_of(&self, column: usize) -> usize {
        let headings = [
            self.header[column].as_str(),
            self.subheading(column).unwrap_or_default(),
        ];
        let cells = self.rows.iter().map(|row| match &row[column] {
            Cell::Text(text) => text.width(),
            _ => 0,
        });
        let numbers = self.sample(column).map(|cell| cell.shown().width());
        headings
            .map(str::width)
            .into_iter()
            .chain(cells)
            .chain(numbers)
            .max()
            .unwrap_or(0)
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().take(50).any(|row| row[column].is_number())
    }

    fn delimited(&self, delimiter: u8, terminator: csv::Terminator, keep_digits: bool) -> String {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(delimiter)
            .terminator(terminator)
            .flexible(true)
            .from_writer(Vec::new());
        let header: Vec<_> = self.header.iter().map(Cell::from).collect();
        for row in std::iter::once(&header).chain(&self.rows) {
            // Where the list separator is a semicolon, a spreadsheet would start a new cell there.
            let cell = |cell: &Cell| {
                ['=', '+', '-', '@']
                    .iter()
                    .fold(cell.guarded(keep_digits), |text, sign| {
                        text.replace(&format!(";{sign}"), &format!(";'{sign}"))
                    })
            };
            // Writing to memory cannot fail.
            _ = writer.write_record(row.iter().map(cell));
        }
        String::from_utf8(writer.into_inner().unwrap_or_default()).unwrap_or_default()
    }

    /// For scripts.
    pub fn csv(&self) -> String {
        self.delimited(b',', csv::Terminator::Any(b'\n'), false)
    }

    /// Excel reads UTF-8 only after a byte-order mark.
    pub fn spreadsheet_csv(&self) -> String {
        format!(
            "\u{FEFF}{}",
            self.delimited(b',', csv::Terminator::CRLF, true)
        )
    }

    /// For the clipboard.
    pub fn tab_separated(&self) -> String {
        self.delimited(b'\t', csv::Terminator::Any(b'\n'), true)
    }

    /// For a terminal.
    pub fn aligned(&self) -> String {
        let texts: Vec<Vec<_>> = std::iter::once(self.header.clone())
            .chain(
                self.rows
                    .iter()
                    .map(|row| row.iter().map(Cell::shown).collect()),
            )
            .collect();
        let columns: Vec<_> = (0..self.header.len())
            .map(|c| {
                (
                    texts.iter().map(|row| row[c].width()).max().unwrap_or(0),
                    self.is_numeric(c),
                )
            })
            .collect();
        let pad = |(text, (width, numeric)): (&String, &(usize, bool))| {
            let space = " ".repeat(width - text.width());
            if *numeric {
                space + text
            } else {
                format!("{text}{space}")
            }
        };
        texts
            .iter()
            .map(|row| {
                row.iter()
                    .zip(&columns)
                    .map(pad)
                    .collect::<Vec<_>>()
                    .join("  ")
                    .trim_end()
                    .to_owned()
                    + "\n"
            })
            .collect()
    }
}
