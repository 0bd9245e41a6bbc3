//! Numbers as people and instruments write them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::grid::Cell;
use super::problems::excerpt;
use super::{Decimal, Separator};
use crate::model::{limits, units};
use crate::remedy::{Cause, Remedy};

/// With ASCII signs and digits.
fn normalised(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let ascii = |c: char| match c {
        '−' | '–' | '‒' | '‑' | '‐' => '-',
        '’' => '\'',
        '\u{A0}' | '\u{2009}' | '\u{202F}' => ' ',
        '！'..='～' => c.nfkc().next().unwrap_or(c),
        _ => c,
    };
    text.chars().map(ascii).collect::<String>().into()
}

/// The cell without a unit written after its number, and that unit.
pub fn split_unit(text: &str) -> (&str, Option<&str>) {
    let end = text
        .rfind(|c: char| c.is_ascii_digit())
        .map_or(0, |last| last + 1);
    let unit = text[end..].trim();
    // A single letter straight after digits is more often part of a code, such as tray 3m, than a unit.
    let clear = unit.len() > 1 || text[end..].starts_with(' ') || unit == "%";
    if end > 0 && clear && units::is_unit(unit) {
        (&text[..end], Some(unit))
    } else {
        (text, None)
    }
}

/// The number, and whether it was written with its thousands grouped by the other mark.
fn parse_as(text: &str, decimal: Decimal) -> Option<(f64, bool)> {
    let (mark, other) = if decimal == Decimal::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    if !text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || b"+-.,eEdD' ".contains(&byte))
    {
        return None;
    }
    if decimal == Decimal::Point
        && let Ok(value) = text.parse()
    {
        return Some((value, false));
    }
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    let (whole, rest) = digits.split_at(
        digits
            .find([mark, 'e', 'E', 'd', 'D'])
            .unwrap_or(digits.len()),
    );
    let mut groups = whole.split([other, '\'', ' ']);
    let first = groups.next()?;
    let grouped = first.len() < whole.len();
    if grouped
        && !((1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3))
        || rest.contains(other)
    {
        return None;
    }
    // Fortran writes its exponent with a D, but only ever after a fraction.
    let rest = if rest.starts_with(mark) {
        rest.replacen(mark, ".", 1).replace(['d', 'D'], "e")
    } else {
        rest.into()
    };
    let value = format!("{sign}{}{rest}", whole.replace([other, '\'', ' '], ""))
        .parse()
        .ok()?;
    Some((value, whole.contains(other) && !rest.starts_with('.')))
}

pub fn looks_numeric(text: &str) -> bool {
    let text = normalised(split_unit(text).0);
    parse_as(&text, Decimal::Point)
        .or_else(|| parse_as(&text, Decimal::Comma))
        .is_some()
}

/// What instruments and spreadsheets write in place of a reading.
pub fn is_failed_reading(text: &str) -> bool {
    let marks = [
        "nan", "inf", "infinity", "na", "n/a", "n.a.", "null", "none", "err", "error", "overflow",
        "ovf", "missing", "?",
    ];
    let bare = text.trim_start_matches(['+', '-']).to_lowercase();
    !text.is_empty()
        && (marks.contains(&bare.as_str())
            || bare.chars().all(|c| "-*#".contains(c))
            || bare.starts_with('#') && bare.ends_with(['!', '?', 'a']))
}

/// How one file writes its numbers.
#[derive(Clone, Copy)]
pub struct Notation {
    /// `None` while every number could be read either way.
    pub decimal: Option<Decimal>,
    /// Whether the user has named the decimal mark, so that the other one can only group thousands.
    stated: bool,
    /// Whether the numbers are costs or capacities, which may be far larger than any measurement.
    pub unbounded: bool,
}

impl Notation {
    /// Goes by the cells that can be read only one way.
    pub fn of<'a>(
        cells: impl Iterator<Item = Cell<'a>>,
        separator: Option<Separator>,
        stated: Option<Decimal>,
    ) -> Self {
        if stated.is_some() {
            return Self {
                decimal: stated,
                stated: true,
                unbounded: false,
            };
        }
        let (mut points, mut commas, mut any_comma, mut any_point) = (0, 0, false, false);
        for cell in cells.filter(|cell| !cell.native) {
            let text = normalised(split_unit(cell.text).0);
            match (
                parse_as(&text, Decimal::Point),
                parse_as(&text, Decimal::Comma),
            ) {
                (Some(_), None) => points += 1,
                (None, Some(_)) => commas += 1,
                (Some(_), Some(_)) => {
                    (any_comma, any_point) = (
                        any_comma || text.contains(','),
                        any_point || text.contains('.'),
                    )
                }
                (None, None) => {}
            }
            if points + commas > 5000 {
                break;
            }
        }
        let decimal = match points + commas {
            0 if any_comma => {
                (separator == Some(Separator::Semicolon) && !any_point).then_some(Decimal::Comma)
            }
            _ => Some(if commas > points {
                Decimal::Comma
            } else {
                Decimal::Point
            }),
        };
        Self {
            decimal,
            stated: false,
            unbounded: false,
        }
    }

    /// The cell's value, or why it has none.
    pub fn read(&self, cell: Cell) -> Result<f64, Cause> {
        let text = normalised(cell.text);
        let decimal = self
            .decimal
            .filter(|_| !cell.native)
            .unwrap_or(Decimal::Point);
        let shown = || excerpt(cell.text);
        match parse_as(&text, decimal) {
            Some((_, true)) if !self.stated => Err(Cause::new(
                format!("{} could be a fraction or thousands", shown()),
                Remedy::NameDecimalMark,
            )),
            Some((value, _)) if self.unbounded && value.abs() <= 1e300 => Ok(value),
            // Instruments that speak SCPI report an overload as 9.9e37.
            Some((value, _)) if (9.89e37..9.92e37).contains(&value.abs()) => {
                Err(format!("{} is an instrument's code for a failed reading", shown()).into())
            }
            Some((value, _)) if value.abs() <= limits::MAGNITUDE => Ok(value),
            Some(_) => Err(format!(
                "{} is too large; the limit is {}",
                shown(),
                if self.unbounded { "1e300" } else { "1e100" }
            )
            .into()),
            None if text.is_empty() => Err("the value is missing".into()),
            None if looks_numeric(&text) && split_unit(&text).1.is_none() => Err(Cause::new(
                format!(
                    "{} does not use the decimal {decimal} of the other values",
                    shown()
                ),
                Remedy::NameDecimalMark,
            )),
            None => Err(format!("\"{}\" is not a number", shown()).into()),
        }
    }
}
