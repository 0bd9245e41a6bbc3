//! A cell's number together with what its format shows.
//!
//! A format may round, and that is undone. It may also change the meaning, and that is kept: 0.005
//! is shown as 0.50%, 4.012 as 4.01 mm, and 7 as L-0007.

use ssfmt::{FormatOptions, NumberFormat};

use crate::import::cells::number;
use crate::import::mapping::Decimal;
use crate::model::units;

/// A number format of Excel's. `None` if it shows a number plainly.
pub struct CellFormat(Option<NumberFormat>);

impl CellFormat {
    /// Longer codes are not from a spreadsheet.
    const LONGEST: usize = 255;

    pub fn new(code: &str) -> Self {
        let is_plain = matches!(code, "" | "General" | "@") || code.len() > Self::LONGEST;
        Self(
            (!is_plain)
                .then(|| NumberFormat::parse(&with_literal_percent_hidden(code)).ok())
                .flatten(),
        )
    }

    pub fn show(&self, value: f64) -> Option<Displayed> {
        let shown = self
            .0
            .as_ref()?
            .try_format(value, &FormatOptions::default());
        Some(Displayed {
            text: shown.ok()?.replace(LITERAL_PERCENT, "%"),
            marks: &[Decimal::Point],
        })
    }
}

/// The text that a cell shows.
#[derive(Clone, Default, PartialEq)]
pub struct Displayed {
    text: String,
    /// The decimal marks that it may have.
    marks: &'static [Decimal],
}

impl Displayed {
    /// In the language of whoever saved the file.
    pub fn as_saved(text: String) -> Self {
        Self {
            text,
            marks: Decimal::ALL,
        }
    }
}

const LITERAL_PERCENT: char = '％';

/// A percent sign in quotes is only a unit, but the library would multiply by 100 for it.
fn with_literal_percent_hidden(code: &str) -> String {
    let mut is_quoted = false;
    let mut is_escaped = false;
    let hide = |c: char| {
        let is_literal = is_quoted || is_escaped;
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_literal;
        if c == '%' && is_literal {
            LITERAL_PERCENT
        } else {
            c
        }
    };
    code.chars().map(hide).collect()
}

/// What a number is, once its format is taken into account.
pub enum Shown {
    /// With a decimal point, and perhaps a unit after it.
    Number(String),
    /// A serial or a code.
    Label(String),
}

pub fn interpret(value: f64, display: &Displayed) -> Shown {
    let shown = display.text.trim();
    let is_digit = |c: char| c.is_ascii_digit();
    let (Some(first), Some(last)) = (shown.find(is_digit), shown.rfind(is_digit)) else {
        return Shown::Number(value.to_string());
    };
    let prefix = shown[..first].trim_matches(|c: char| c.is_whitespace() || "+-−(.,±".contains(c));
    let digits = &shown[first..=last];
    let suffix = shown[last + 1..].trim_matches(|c: char| c.is_whitespace() || ").,".contains(c));
    let unit = Some(suffix).filter(|suffix| units::is_unit(suffix));

    let is_whole = value.fract() == 0.0 && value >= 0.0;
    let is_plain = prefix.is_empty() && suffix.is_empty() && number::looks_numeric(digits);
    if is_whole && !digits.contains(['.', ',']) && unit.is_none() && !is_plain {
        return Shown::Label(shown.into());
    }
    let value = number::times(value, scale(value, digits, display.marks, unit));
    let number = with_zeros_of(value, digits);
    Shown::Number(unit.map_or_else(|| number.clone(), |unit| format!("{number} {unit}")))
}

/// A percent sign multiplies by 100, and each comma at a format's end divides by 1000.
fn scale(value: f64, digits: &str, marks: &[Decimal], unit: Option<&str>) -> f64 {
    let scales: &[f64] = if unit == Some("%") {
        &[100.0, 1.0]
    } else {
        &[1.0, 1e-3, 1e-6]
    };

    let is_shown_as = |scale: &&f64| {
        marks
            .iter()
            .filter_map(|mark| number::with_mark(digits, *mark))
            .any(|shown| {
                let rounding = if shown.fract() == 0.0 && shown >= 1000.0 {
                    1.0
                } else {
                    number::last_digit(digits)
                };
                (shown - value.abs() * **scale).abs() <= rounding * 0.5001
            })
    };
    *scales.iter().find(is_shown_as).unwrap_or(&scales[0])
}

/// All the value's digits. Zeros that are shown stay, because a serial 007 or 1.10 needs them.
fn with_zeros_of(value: f64, digits: &str) -> String {
    let is_plain = digits
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.');
    if is_plain && value >= 0.0 && digits.parse() == Ok(value) {
        digits.into()
    } else {
        value.to_string()
    }
}
