//! How a product's assemblies get serials of their own.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::ids::{RunId, SetNumber};
use super::text::checked_name;
use crate::error::{Result, invalid};

/// The most digits that a number in a pattern can be filled up to.
const MOST_DIGITS: usize = 20;

/// Stored as JSON, so it only ever grows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Labelling {
    /// An assembly gets a serial only if somebody gives it one.
    #[default]
    None,
    /// The bench asks for the assembly's label after the last lens.
    Scan,
    /// Text with `{n}`, `{run}`, `{set}` and `{year}` in it; `{n:5}` has at least five digits.
    Pattern(String),
}

/// What can stand in a pattern.
#[derive(Clone, Copy, Default)]
pub struct LabelFields {
    /// The product's running number.
    pub counter: u64,
    pub run: RunId,
    pub set: SetNumber,
    pub year: i16,
}

impl Labelling {
    /// Refuses a pattern that has neither the running number nor both the run and the set.
    pub fn pattern(text: &str) -> Result<Self> {
        let text = checked_name("pattern", text)?;
        let first = fill(text, LabelFields::default())?;
        let depends_on = |other: LabelFields| fill(text, other).is_ok_and(|serial| serial != first);
        let counts = depends_on(LabelFields {
            counter: 1,
            ..LabelFields::default()
        });
        let names_the_run = depends_on(LabelFields {
            run: RunId(1),
            ..LabelFields::default()
        });
        let names_the_set = depends_on(LabelFields {
            set: SetNumber::FIRST,
            ..LabelFields::default()
        });
        if !(counts || names_the_run && names_the_set) {
            invalid!(
                "the pattern needs {{n}}, or both {{run}} and {{set}}, so that no two serials \
                 are the same"
            );
        }
        Ok(Self::Pattern(text.into()))
    }
}

/// The serial that `pattern` gives.
pub fn fill(pattern: &str, fields: LabelFields) -> Result<String> {
    let mut pieces = pattern.split('{');
    let mut serial = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let Some((field, after)) = piece.split_once('}') else {
            invalid!("the pattern has a {{ that is not closed");
        };
        let (name, digits) = field.split_once(':').unwrap_or((field, "1"));
        let number = match name {
            "n" => fields.counter.to_string(),
            "run" => fields.run.to_string(),
            "set" => fields.set.to_string(),
            "year" => fields.year.to_string(),
            _ => invalid!(
                "a pattern can hold {{n}}, {{run}}, {{set}} and {{year}}, but not {{{name}}}"
            ),
        };
        let Ok(digits @ ..=MOST_DIGITS) = digits.parse() else {
            invalid!("write the digits as in {{{name}:5}}, and at most {MOST_DIGITS}");
        };
        serial += &format!("{number:0>digits$}{after}");
    }
    Ok(serial)
}

impl fmt::Display for Labelling {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("get no serial unless one is entered"),
            Self::Scan => f.write_str("get the serial that is scanned after the last lens"),
            Self::Pattern(pattern) => write!(f, "get serials by the pattern {pattern}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_filled_up_but_never_cut() {
        let fields = LabelFields {
            counter: 42,
            run: RunId(7),
            set: SetNumber(1234),
            year: 2026,
        };
        assert_eq!(
            fill("D{year}-{n:5}/{run}.{set:2}", fields).unwrap(),
            "D2026-00042/7.1234"
        );
    }

    #[test]
    fn a_pattern_that_could_repeat_or_cannot_be_read_is_refused() {
        for pattern in [
            "D",
            "D{set}",
            "{year}-{run}",
            "{n",
            "{lot}{n}",
            "{n:x}",
            "{n:999}",
        ] {
            assert!(Labelling::pattern(pattern).is_err(), "{pattern}");
        }
    }
}
