//! The quantities of a design's element, which a measured column can stand for.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::model::choices::words;
use crate::model::text::key;

pub const MM: &str = "mm";
const ARCMIN: &str = "arcmin";

/// Surfaces and glasses count from 1 within their element, the way the light goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    Radius(usize),
    Thickness(usize),
    Index(usize),
    /// The slopes dz/dx and dz/dy of the element's last surface.
    WedgeX,
    WedgeY,
}

impl Parameter {
    pub fn unit(self) -> Option<&'static str> {
        match self {
            Self::Radius(_) | Self::Thickness(_) => Some(MM),
            Self::Index(_) => None,
            Self::WedgeX | Self::WedgeY => Some(ARCMIN),
        }
    }

    pub fn is_wedge(self) -> bool {
        matches!(self, Self::WedgeX | Self::WedgeY)
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Radius(number) => write!(f, "R{number}"),
            Self::Thickness(number) => write!(f, "T{number}"),
            Self::Index(number) => write!(f, "N{number}"),
            Self::WedgeX => f.write_str("Wedge X"),
            Self::WedgeY => f.write_str("Wedge Y"),
        }
    }
}

/// What a measured column stands for. It is stored by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Match {
    Parameter(Parameter),
    WedgeSize,
    /// Towards the thick edge, from x to y.
    WedgeDirection,
    Nothing,
}

impl Match {
    const UNNUMBERED: [Self; 5] = [
        Self::Parameter(Parameter::WedgeX),
        Self::Parameter(Parameter::WedgeY),
        Self::WedgeSize,
        Self::WedgeDirection,
        Self::Nothing,
    ];

    /// The one whose place the column takes. A wedge's size and direction become its x and y.
    pub fn parameter(self) -> Option<Parameter> {
        match self {
            Self::Parameter(parameter) => Some(parameter),
            Self::WedgeSize => Some(Parameter::WedgeX),
            Self::WedgeDirection => Some(Parameter::WedgeY),
            Self::Nothing => None,
        }
    }

    pub fn unit(self) -> Option<&'static str> {
        match self {
            Self::WedgeDirection => Some("deg"),
            _ => self.parameter()?.unit(),
        }
    }

    /// Turns the size and the direction at these places into x and y.
    pub fn resolve_wedge(values: &mut [f64], [size, direction]: [usize; 2]) {
        let (sin, cos) = libm::sincos(values[direction].to_radians());
        values[direction] = values[size] * sin;
        values[size] *= cos;
    }
}

impl fmt::Display for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Parameter(parameter) => parameter.fmt(f),
            Self::WedgeSize => f.write_str("Wedge size"),
            Self::WedgeDirection => f.write_str("Wedge direction"),
            Self::Nothing => f.write_str("none"),
        }
    }
}

impl FromStr for Match {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let wanted = key(text).replace('-', "");
        let number = wanted.get(1..).and_then(|digits| digits.parse().ok());
        let kinds = [Parameter::Radius, Parameter::Thickness, Parameter::Index];
        let numbered = number
            .into_iter()
            .flat_map(|own| kinds.map(|kind| kind(own)));
        let mut all = numbered.map(Self::Parameter).chain(Self::UNNUMBERED);
        all.find(|own| key(&own.to_string()) == wanted)
            .ok_or_else(|| {
                format!(
                    "\"{text}\" is not one of: R1, R2, ..., T1, ..., N1, ..., wedge-x, wedge-y, \
                 wedge-size, wedge-direction, none"
                )
            })
    }
}

impl From<Match> for String {
    fn from(own: Match) -> Self {
        own.to_string()
    }
}

impl TryFrom<String> for Match {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

words! {
    /// Whether a column counts as the design does. An unsigned radius that is negative there does
    /// not.
    Sign {
        Same = "same",
        Opposite = "opposite",
    }
}

impl Sign {
    pub fn factor(self) -> f64 {
        match self {
            Self::Same => 1.0,
            Self::Opposite => -1.0,
        }
    }
}
