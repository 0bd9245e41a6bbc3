//! Matching and showing names and numbers.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;

use crate::error::{Result, invalid};

/// The form in which names are compared: without case, spacing, underscores or character width.
pub fn key(name: &str) -> String {
    // A design's matrices have thousands of names, and normalising is slow.
    if name.is_ascii() {
        let mut key = name.to_ascii_lowercase();
        key.retain(|c| !c.is_whitespace() && c != '_');
        return key;
    }
    name.nfkc()
        .filter(|c| !c.is_whitespace() && *c != '_')
        .flat_map(char::to_lowercase)
        .collect()
}

pub fn same_name(a: &str, b: &str) -> bool {
    a == b || key(a) == key(b)
}

/// Checks a name given to a product, position, batch, order or profile.
pub fn checked_name<'a>(what: &str, name: &'a str) -> Result<&'a str> {
    const LONGEST: usize = 200;
    let name = name.trim();
    if key(name).is_empty() {
        invalid!("the {what} needs a name");
    }
    if name.chars().count() > LONGEST || name.chars().any(char::is_control) {
        invalid!("the name of the {what} must be one line of at most {LONGEST} characters");
    }
    Ok(name)
}

/// The first few items, and a count of the rest.
pub fn listing<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    const MOST_SHOWN: usize = 12;
    let mut items = items.into_iter();
    let first = items.by_ref().take(MOST_SHOWN);
    let shown: Vec<_> = first.map(|item| item.to_string()).collect();
    let shown = shown.join(", ");
    match items.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Quantities gathered by what is to be said of them, so that 300 terms make one sentence.
#[derive(Default)]
pub struct Grouped(Vec<(String, Vec<String>)>);

impl Grouped {
    pub fn add(&mut self, remark: String, quantity: &str) {
        match self.0.iter_mut().find(|(known, _)| *known == remark) {
            Some((_, quantities)) => quantities.push(quantity.into()),
            None => self.0.push((remark, vec![quantity.into()])),
        }
    }

    /// `sentence` is given a list of quantities and their remark.
    pub fn sentences(self, sentence: impl Fn(&str, &str) -> String) -> Vec<String> {
        self.0
            .into_iter()
            .map(|(remark, quantities)| sentence(&listing(quantities), &remark))
            .collect()
    }
}

/// "1 lens", "2 lenses".
pub fn count(number: usize, noun: &str) -> String {
    let ending = match noun {
        _ if number == 1 => "",
        "lens" | "batch" => "es",
        "quantity" => return format!("{number} quantities"),
        _ => "s",
    };
    format!("{number} {noun}{ending}")
}

/// The nearest number that has so many significant decimal digits.
pub fn to_digits(value: f64, digits: usize) -> f64 {
    let decimals = digits.saturating_sub(1);
    format!("{value:.decimals$e}").parse().unwrap_or(value)
}

/// A number to about four significant digits.
pub fn figure(value: f64) -> String {
    // Rounded first, so that 0.99999 gets as many digits as 1.
    let size = to_digits(value, 4).abs();
    if size == 0.0 {
        "0".into()
    } else if (1e-4..1e7).contains(&size) {
        format!("{value:.*}", (3.0 - size.log10().floor()).max(0.0) as usize)
    } else {
        format!("{value:.3e}")
    }
}

/// A number with so many decimals, and no sign if they are all zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    let is_zero = !text.contains(|digit| ('1'..='9').contains(&digit));
    if is_zero {
        text.trim_start_matches('-').into()
    } else {
        text
    }
}

/// A number as a person would type it: twelve digits at most, without trailing zeros.
pub fn plain(value: f64) -> String {
    let rounded = to_digits(value, 12);
    if rounded == 0.0 || (1e-6..1e12).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// "4.5 mm", or "4.5" without a unit.
pub fn amount(value: f64, unit: Option<&str>) -> String {
    suffixed(plain(value), unit)
}

/// Numbers that are text already, with their unit after them.
pub fn suffixed(mut numbers: String, unit: Option<&str>) -> String {
    numbers.extend(unit.map(|unit| format!(" {unit}")));
    numbers
}

/// Two lower-case digits for each byte.
pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The date and time on this computer's clock, to the minute.
pub fn local_time(at: jiff::Timestamp) -> String {
    let local = jiff::tz::TimeZone::system().to_datetime(at);
    local.strftime("%Y-%m-%d %H:%M").to_string()
}

pub fn degrees(angle: f64) -> String {
    format!("{}°", plain((angle * 100.0).round() / 100.0))
}

pub fn with_unit(name: &str, unit: Option<&str>) -> String {
    unit.map_or_else(|| name.to_owned(), |unit| format!("{name} [{unit}]"))
}

/// Orders "L2" before "L10".
pub fn natural_order(a: &str, b: &str) -> Ordering {
    /// Numbers sort by their count of digits and then by the digits, and before any text.
    fn pieces(text: &str) -> impl Iterator<Item = (usize, &[u8])> {
        text.as_bytes()
            .chunk_by(|x, y| x.is_ascii_digit() == y.is_ascii_digit())
            .map(|piece| {
                let digits = &piece[piece.iter().take_while(|byte| **byte == b'0').count()..];
                if piece[0].is_ascii_digit() {
                    (digits.len(), digits)
                } else {
                    (usize::MAX, piece)
                }
            })
    }
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

pub const ANGLE_NOTE: &str = "Angles are in degrees, counter-clockwise, seen from the side from which the lens was \
    measured, or from its front if it was turned over for that. At 0° the lens lies as it did when measured.";

/// A piece of a file that is short and safe enough to put in a message.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut short: String = text
        .chars()
        .take(LONGEST)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if text.chars().nth(LONGEST).is_some() {
        short.push('…');
    }
    short
}
