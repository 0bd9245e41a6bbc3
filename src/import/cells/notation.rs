//! Reading a cell's value strictly, by the one decimal mark of its file.

use super::grid::GridCell;
use super::number::{ParsedNumber, looks_numeric, normalised, parse_as, split_unit};
use crate::import::mapping::{Decimal, Separator};
use crate::model::limits;
use crate::model::text::excerpt;
use crate::remedy::{Cause, Remedy};

/// Instruments that speak SCPI report an overload as 9.9e37.
const OVERLOAD: std::ops::Range<f64> = 9.89e37..9.92e37;

const LARGEST_COST: f64 = 1e300;

/// How one file writes its numbers.
#[derive(Clone, Copy)]
pub struct Notation {
    /// `None` while every number could be read either way.
    pub decimal: Option<Decimal>,
    /// Whether the user has named the decimal mark, so that the other one can only group thousands.
    is_stated: bool,
    /// Whether the numbers are costs or capacities, which may be far larger than any measurement.
    pub is_unbounded: bool,
}

impl Notation {
    /// Goes by the cells that can be read only one way.
    pub fn of<'a>(
        cells: impl Iterator<Item = GridCell<'a>>,
        separator: Option<Separator>,
        stated: Option<Decimal>,
    ) -> Self {
        Self {
            decimal: stated.or_else(|| Votes::count(cells).winner(separator)),
            is_stated: stated.is_some(),
            is_unbounded: false,
        }
    }

    /// The cell's value, or why it has none.
    pub fn read(&self, cell: GridCell) -> Result<f64, Cause> {
        if let Some(fault) = cell.fault {
            return Err(fault.into());
        }
        let text = normalised(cell.text);
        let decimal = self.decimal.filter(|_| !cell.native);
        let decimal = decimal.unwrap_or(Decimal::Point);
        let says = |what: &str| format!("{} {what}", excerpt(cell.text));
        let largest = if self.is_unbounded {
            LARGEST_COST
        } else {
            limits::MAGNITUDE
        };
        match parse_as(&text, decimal) {
            Some(number) if number.is_ambiguous && !self.is_stated => Err(Cause::new(
                says("could be a fraction or thousands"),
                Remedy::NameDecimalMark,
            )),
            Some(ParsedNumber { value, .. })
                if !self.is_unbounded && OVERLOAD.contains(&value.abs()) =>
            {
                Err(says("is an instrument's code for a failed reading").into())
            }
            Some(ParsedNumber { value, .. }) if value.abs() <= largest => Ok(value),
            Some(_) => Err(says(&format!("is too large; the limit is {largest:e}")).into()),
            None if text.is_empty() => Err("the value is missing".into()),
            None if looks_numeric(&text) && split_unit(&text).1.is_none() => Err(Cause::new(
                says(&format!(
                    "does not use the decimal {decimal} of the other values"
                )),
                Remedy::NameDecimalMark,
            )),
            None => Err(format!("\"{}\" is not a number", excerpt(cell.text)).into()),
        }
    }
}

/// How many cells speak for each decimal mark.
#[derive(Default)]
struct Votes {
    point: usize,
    comma: usize,
    /// Whether there are numbers such as 1,234 or 1.234, which could have either.
    has_open_comma: bool,
    has_open_point: bool,
}

impl Votes {
    /// The counting stops after so many votes.
    const ENOUGH: usize = 5000;

    fn count<'a>(cells: impl Iterator<Item = GridCell<'a>>) -> Self {
        let mut votes = Self::default();
        for cell in cells.filter(|cell| !cell.native) {
            let last_part = cell.text.rsplit('±').next().unwrap_or_default();
            let (number, _) = split_unit(last_part);
            let text = normalised(number.trim_start());
            let fits = |decimal| parse_as(&text, decimal).is_some();
            match (fits(Decimal::Point), fits(Decimal::Comma)) {
                (true, false) => votes.point += 1,
                (false, true) => votes.comma += 1,
                (true, true) => {
                    votes.has_open_comma |= text.contains(',');
                    votes.has_open_point |= text.contains('.');
                }
                (false, false) => {}
            }
            if votes.point + votes.comma > Self::ENOUGH {
                break;
            }
        }
        votes
    }

    fn winner(&self, separator: Option<Separator>) -> Option<Decimal> {
        if self.point + self.comma == 0 && self.has_open_comma {
            // Semicolons separate cells where the comma is taken.
            let is_taken = separator == Some(Separator::Semicolon) && !self.has_open_point;
            return is_taken.then_some(Decimal::Comma);
        }
        Some(if self.comma > self.point {
            Decimal::Comma
        } else {
            Decimal::Point
        })
    }
}
