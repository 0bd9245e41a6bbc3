//! Numbers as people and instruments write them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use crate::import::mapping::Decimal;
use crate::model::units;

/// With ASCII signs and digits.
pub(super) fn normalised(text: &str) -> Cow<'_, str> {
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
    if unit.is_empty() {
        return (text, None);
    }
    // A single letter straight after digits is more often part of a code, such as tray 3m, than a
    // unit.
    let is_clear =
        unit.len() > 1 || text[end..].starts_with(' ') || ["%", "'", "\""].contains(&unit);
    if end > 0 && is_clear && units::is_unit(unit) {
        (&text[..end], Some(unit))
    } else {
        (text, None)
    }
}

/// A number as one decimal mark reads it.
#[derive(Clone, Copy)]
pub(super) struct ParsedNumber {
    pub value: f64,
    /// Whether the other mark groups its thousands and no fraction follows, as in 1,234.
    pub is_ambiguous: bool,
}

/// `text` must be [`normalised`], and without a unit.
pub(super) fn parse_as(text: &str, decimal: Decimal) -> Option<ParsedNumber> {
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
        return Some(ParsedNumber {
            value,
            is_ambiguous: false,
        });
    }
    let (sign, digits) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    let (whole, rest) = digits.split_at(
        digits
            .find([mark, 'e', 'E', 'd', 'D'])
            .unwrap_or(digits.len()),
    );
    let mut groups = whole.split([other, '\'', ' ']);
    let first = groups.next()?;
    let is_grouped = first.len() < whole.len();
    let is_in_threes = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3);
    if (is_grouped && !is_in_threes) || rest.contains(other) {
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
    Some(ParsedNumber {
        value,
        is_ambiguous: whole.contains(other) && !rest.starts_with('.'),
    })
}

/// The number by whichever decimal mark it can have. For guessing only, because 1,234 can have
/// both.
pub fn roughly(text: &str) -> Option<f64> {
    // Most cells that are no numbers show it by their first character.
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return None;
    }
    let text = normalised(split_unit(text).0);
    let (first, second) = if text.contains('.') {
        (Decimal::Point, Decimal::Comma)
    } else if text.contains(',') {
        (Decimal::Comma, Decimal::Point)
    } else {
        return parse_as(&text, Decimal::Point).map(|number| number.value);
    };
    let number = parse_as(&text, first).or_else(|| parse_as(&text, second))?;
    Some(number.value)
}

pub fn looks_numeric(text: &str) -> bool {
    roughly(text).is_some()
}

/// Whether it is a number with a decimal mark.
pub fn is_fraction(text: &str) -> bool {
    text.contains(['.', ',']) && looks_numeric(text)
}

/// Whether it is nothing but digits.
pub fn is_whole(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The size of the last digit that is written: 0.01 for `1.25`, and 10 for `1.25E3`.
pub fn last_digit(text: &str) -> f64 {
    let (number, _) = split_unit(text);
    let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let decimals = digits
        .rsplit_once(['.', ','])
        .map_or(0, |(_, after)| after.len());
    10_f64.powf(exponent.parse().unwrap_or(0.0) - decimals as f64)
}

/// The number, if the other mark can only group thousands.
pub fn with_mark(text: &str, decimal: Decimal) -> Option<f64> {
    parse_as(&normalised(text), decimal).map(|number| number.value)
}

/// `value` times `factor`. A power of ten only moves the decimal mark, so 3.99 mm is exactly 3990
/// µm.
pub fn times(value: f64, factor: f64) -> f64 {
    let power = factor.log10().round();
    let is_power_of_ten = (factor / 10_f64.powf(power) - 1.0).abs() < 1e-12;
    let moved = is_power_of_ten.then(|| format!("{value}e{power}").parse().ok());
    moved.flatten().unwrap_or(value * factor)
}

/// A date, a time, or both.
pub fn is_date(text: &str) -> bool {
    let is_mark = |c: char| c.is_ascii_digit() || "-./: TZ+APM年月日".contains(c);
    if !text.chars().all(is_mark) {
        return false;
    }
    let parts: Vec<_> = text
        .split(|c: char| !c.is_ascii_digit())
        .filter(|part| !part.is_empty())
        .collect();
    match parts[..] {
        [_, middle, _, ..] => middle.len() <= 2,
        [_, _] => text.contains(':'),
        _ => false,
    }
}

/// What a spreadsheet shows in a cell whose formula has failed, such as `#N/A` or `#DIV/0!`.
pub fn is_sheet_error(text: &str) -> bool {
    const UNMARKED: [&str; 4] = ["#N/A", "#NV", "#N/D", "#DATA!"];
    let is_marked = text.ends_with(['!', '?']) && !text.contains(' ');
    text.starts_with('#') && (is_marked || UNMARKED.contains(&text.to_uppercase().as_str()))
}

/// What programs write in a cell that has no value.
pub fn is_absent(text: &str) -> bool {
    const MARKS: [&str; 9] = [
        "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "none", "missing",
    ];
    let is_dash = text.chars().all(|c| matches!(c, '-' | '–' | '—'));
    is_dash || MARKS.iter().any(|mark| text.eq_ignore_ascii_case(mark))
}

/// What instruments and spreadsheets write in place of a reading.
pub fn is_failed_reading(text: &str) -> bool {
    const MARKS: [&str; 8] = [
        "nan", "inf", "infinity", "err", "error", "overflow", "ovf", "?",
    ];
    let bare = text.trim_start_matches(['+', '-']);
    let is_marked = MARKS.iter().any(|mark| bare.eq_ignore_ascii_case(mark));
    let is_filler = bare.chars().all(|c| "*#".contains(c));
    !text.is_empty() && (is_absent(text) || is_marked || is_filler || is_sheet_error(text))
}

/// A tolerance without the ± in front of it.
pub fn without_plus_minus(text: &str) -> &str {
    let bare = text.strip_prefix("+/-").or(text.strip_prefix('±'));
    bare.map_or(text, str::trim_start)
}
