//! Units of length and angle.

use super::text::key;
use crate::remedy::{Cause, Remedy};

/// With its size in the unit that it is named after.
#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Nanometres(f64),
    Waves(f64),
    Arcseconds(f64),
}

const ARCSECONDS_PER_RADIAN: f64 = 648_000.0 / std::f64::consts::PI;

fn parse(unit: &str) -> Option<Unit> {
    // NFKC has turned the micro sign into a Greek mu.
    Some(match key(unit).as_str() {
        "pm" => Unit::Nanometres(1e-3),
        "å" | "angstrom" => Unit::Nanometres(0.1),
        "nm" | "nanometer" | "nanometers" | "nanometre" | "nanometres" => Unit::Nanometres(1.0),
        "μm" | "um" | "micron" | "microns" | "micrometer" | "micrometers" | "micrometre" => {
            Unit::Nanometres(1e3)
        }
        "mm" | "millimeter" | "millimeters" | "millimetre" | "millimetres" => Unit::Nanometres(1e6),
        "cm" => Unit::Nanometres(1e7),
        "m" => Unit::Nanometres(1e9),
        "μin" | "uin" => Unit::Nanometres(25.4),
        "in" | "inch" | "inches" => Unit::Nanometres(25.4e6),
        "waves" | "wave" | "wv" | "λ" | "lambda" | "wellen" => Unit::Waves(1.0),
        "mλ" | "mwaves" | "milliwaves" => Unit::Waves(1e-3),
        "°" | "deg" | "degree" | "degrees" | "grad" => Unit::Arcseconds(3600.0),
        "arcmin" | "′" | "'" => Unit::Arcseconds(60.0),
        "arcsec" | "′′" => Unit::Arcseconds(1.0),
        "rad" => Unit::Arcseconds(ARCSECONDS_PER_RADIAN),
        "mrad" => Unit::Arcseconds(ARCSECONDS_PER_RADIAN / 1e3),
        "μrad" | "urad" => Unit::Arcseconds(ARCSECONDS_PER_RADIAN / 1e6),
        _ => return None,
    })
}

/// Whether `text` is a unit, including some that cannot be converted.
pub fn is_unit(text: &str) -> bool {
    parse(text).is_some()
        || [
            "%", "ppm", "fr", "fringes", "dpt", "°c", "g", "kg", "t", "min", "sec", "\"",
        ]
        .contains(&key(text).as_str())
}

/// Waves count as a length.
pub fn is_length_or_angle(unit: &str) -> bool {
    parse(unit).is_some()
}

pub fn is_waves(unit: &str) -> bool {
    matches!(parse(unit), Some(Unit::Waves(_)))
}

/// A unit, with the wavelength in nm that gives waves their length.
pub type Scale<'a> = (&'a str, Option<f64>);

/// What a value in `from` is multiplied by to be in `to`, or why it cannot be converted.
pub fn factor((from, from_wavelength): Scale, (to, to_wavelength): Scale) -> Result<f64, Cause> {
    let length = |waves: f64, wavelength: Option<f64>| {
        wavelength.map(|nm| waves * nm).ok_or_else(|| {
            let lack = "a wavelength, which neither the file nor the product states";
            let text = format!("converting {from} to {to} needs {lack}");
            Cause::new(text, Remedy::NameWavelength)
        })
    };
    match (parse(from), parse(to)) {
        (Some(Unit::Nanometres(a)), Some(Unit::Nanometres(b))) => Ok(a / b),
        (Some(Unit::Arcseconds(a)), Some(Unit::Arcseconds(b))) => Ok(a / b),
        (Some(Unit::Waves(a)), Some(Unit::Waves(b))) => Ok(a / b
            * from_wavelength
                .zip(to_wavelength)
                .map_or(1.0, |(from, to)| from / to)),
        (Some(Unit::Waves(a)), Some(Unit::Nanometres(b))) => {
            Ok(length(a, from_wavelength.or(to_wavelength))? / b)
        }
        (Some(Unit::Nanometres(a)), Some(Unit::Waves(b))) => {
            Ok(a / length(b, to_wavelength.or(from_wavelength))?)
        }
        _ if key(from) == key(to) => Ok(1.0),
        _ => Err(format!("{from} cannot be converted to {to}").into()),
    }
}
