//! Parsers for the values of flags. Their errors follow clap's "invalid value".

use clap::builder::RangedI64ValueParser;

use crate::control::check_time_limit;
use crate::error::{Error, Result};
use crate::model::{Declaration, limits};

/// A parser for one of an enum's words, which `--help` then lists.
macro_rules! choice {
    ($words:ty) => {
        clap::builder::TypedValueParser::try_map(
            clap::builder::PossibleValuesParser::new(<$words>::ALL.iter().map(|own| own.word())),
            |word| word.parse::<$words>(),
        )
    };
}

pub(crate) use choice;

pub fn positive(text: &str) -> Result<f64> {
    text.parse()
        .ok()
        .filter(|number: &f64| *number > 0.0 && number.is_finite())
        .ok_or_else(|| Error::Invalid("it must be a number above zero".into()))
}

/// A time limit.
pub fn seconds(text: &str) -> Result<f64> {
    positive(text).and_then(|seconds| check_time_limit(seconds).map(|()| seconds))
}

/// `NAME=VALUE`. The name may hold an equals sign too.
pub fn assignment<T: std::str::FromStr<Err: std::fmt::Display>>(
    text: &str,
) -> Result<(String, T), String> {
    let (name, value) = text.rsplit_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((
        name.trim().into(),
        value
            .trim()
            .parse()
            .map_err(|error: T::Err| error.to_string())?,
    ))
}

/// `COMPONENT=VALUE`, or a value alone for the other components.
pub fn for_one_or_all<T: std::str::FromStr<Err: std::fmt::Display>>(
    text: &str,
) -> Result<(String, T), String> {
    if text.contains('=') {
        assignment(text)
    } else {
        assignment(&format!("{}={text}", Declaration::OTHERS))
    }
}

/// Into how many steps a full turn is divided.
pub fn turning_steps() -> RangedI64ValueParser<u32> {
    clap::value_parser!(u32).range(1..=i64::from(limits::TURNING_STEPS))
}
