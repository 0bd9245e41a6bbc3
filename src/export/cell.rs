//! One cell of a table, and how it stays text in a spreadsheet.

use crate::model::ids::{
    AllocationId, EventId, FinalTestId, ImportId, RunId, SetNumber, VersionNumber,
};
use crate::model::text::{figure, fixed, plain};

/// A spreadsheet runs a cell that starts with one of these.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Who will read delimited text.
#[derive(Clone, Copy, PartialEq)]
pub enum CsvReader {
    Script,
    /// It must also be kept from taking a serial for a number or a date.
    Spreadsheet,
}

/// A text or a number, which knows how it is to be shown.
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

impl From<SetNumber> for Cell {
    fn from(number: SetNumber) -> Self {
        number.0.into()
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

/// An id is written as its number.
macro_rules! cells_from_ids {
    ($($id:ty),+) => {$(
        impl From<$id> for Cell {
            fn from(id: $id) -> Self {
                Self::Whole(id.0)
            }
        }
    )+};
}

cells_from_ids!(
    AllocationId,
    EventId,
    FinalTestId,
    ImportId,
    RunId,
    VersionNumber
);

impl Cell {
    /// In degrees, to four decimals.
    pub fn angle(degrees: f64) -> Self {
        Self::Exact((degrees * 1e4).round() / 1e4)
    }

    /// Without what binary rounding has added to a number that was worked out from typed ones.
    pub fn typed(number: f64) -> Self {
        Self::Exact(plain(number).parse().unwrap_or(number))
    }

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

    /// In full, and such that no spreadsheet runs it as a formula.
    pub(super) fn guarded(&self, reader: CsvReader) -> String {
        let text = match self {
            Self::Text(text) => text,
            Self::Whole(number) => return number.to_string(),
            Self::Figure(number) | Self::Fixed(number, _) | Self::Exact(number) => {
                return format!("{number:?}").trim_end_matches(".0").into();
            }
        };
        let guard = if text.trim_start().starts_with(FORMULA_SIGNS) {
            "'"
        } else if reader == CsvReader::Spreadsheet && converts_in_spreadsheets(text) {
            "\t"
        } else {
            ""
        };
        let mut guarded = format!("{guard}{text}");
        // Where the list separator is a semicolon, a spreadsheet would start a new cell there.
        for sign in FORMULA_SIGNS.iter().filter(|sign| sign.is_ascii()) {
            guarded = guarded.replace(&format!(";{sign}"), &format!(";'{sign}"));
        }
        guarded
    }
}

/// 007 would become 7, 12E3 would become 12000, and 3-4 or MAR-1 a date. Short plain numbers look
/// the same either way.
fn converts_in_spreadsheets(text: &str) -> bool {
    /// A spreadsheet shows a longer number with an exponent.
    const MOST_PLAIN_DIGITS: usize = 11;
    let lower = text.to_lowercase();
    let words: Vec<_> = lower
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty())
        .collect();
    let of_dates = [
        "jan", "feb", "mar", "mär", "apr", "may", "mai", "jun", "jul", "aug", "sep", "oct", "okt",
        "nov", "dec", "dez", "am", "pm",
    ];
    let numeric = match words[..] {
        [] => true,
        ["e"] => lower.parse::<f64>().is_ok(),
        [word] => of_dates.iter().any(|start| word.starts_with(start)),
        _ => false,
    };
    let harmless = text.len() <= MOST_PLAIN_DIGITS
        && text.bytes().all(|byte| byte.is_ascii_digit())
        && !text.starts_with('0');
    numeric && !harmless && text.contains(|c: char| c.is_ascii_digit())
}

/// A row of cells from values of any kind.
macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$($crate::export::Cell::from($value)),*] };
}

pub(crate) use cells;
