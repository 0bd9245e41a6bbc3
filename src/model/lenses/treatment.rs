//! What is done to an interferometer's map on the way to its terms.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::faces::Face;
use crate::model::choices::words;
use crate::model::text::plain;
use crate::model::zernike::Term;

words! {
    /// The last of the terms that only tell how the lens was aligned in the instrument.
    #[derive(Default, PartialOrd)]
    Removed {
        #[default]
        Nothing = "none",
        Piston = "piston",
        Tilt = "tilt",
        Power = "power",
    }
}

impl Removed {
    pub fn takes(self, term: Term) -> bool {
        match (term.n, term.m) {
            (0, _) => self >= Self::Piston,
            (1, _) => self >= Self::Tilt,
            (2, 0) => self >= Self::Power,
            _ => false,
        }
    }
}

words! {
    /// The edges that changed places when the lens was turned over.
    Flip {
        LeftRight = "left-right",
        TopBottom = "top-bottom",
    }
}

words! {
    /// The edges that the instrument's picture has swapped.
    Mirror {
        None = "none",
        LeftRight = "left-right",
        TopBottom = "top-bottom",
        Both = "both",
    }
}

impl From<Flip> for Mirror {
    fn from(flip: Flip) -> Self {
        match flip {
            Flip::LeftRight => Self::LeftRight,
            Flip::TopBottom => Self::TopBottom,
        }
    }
}

impl Mirror {
    /// A mirror keeps each term, or changes its sign.
    pub fn sign(self, term: Term) -> f64 {
        let is_sine = term.m < 0;
        let is_odd = term.m % 2 != 0;
        let changes = match self {
            Self::None => false,
            Self::LeftRight => is_sine != is_odd,
            Self::TopBottom => is_sine,
            Self::Both => is_odd,
        };
        if changes { -1.0 } else { 1.0 }
    }
}

/// The circle to fit, in place of the one around the measured pixels. It is stored as it is typed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Pupil {
    /// In mm, around the middle of the measured pixels.
    Diameter(f64),
    /// The column and row of its centre, and its radius, in pixels.
    Circle([f64; 3]),
}

impl fmt::Display for Pupil {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Diameter(mm) => f.write_str(&plain(*mm)),
            Self::Circle(numbers) => f.write_str(&numbers.map(plain).join(",")),
        }
    }
}

impl FromStr for Pupil {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = |text: &str| text.trim().parse().ok().filter(|own: &f64| own.is_finite());
        let numbers: Option<Vec<_>> = text.split(',').map(number).collect();
        match numbers.as_deref() {
            Some(&[mm]) if mm > 0.0 => Ok(Self::Diameter(mm)),
            Some(&[column, row, radius]) if radius > 0.0 => Ok(Self::Circle([column, row, radius])),
            _ => Err("give a diameter in mm, or COLUMN,ROW,RADIUS in pixels"),
        }
    }
}

impl From<Pupil> for String {
    fn from(pupil: Pupil) -> Self {
        pupil.to_string()
    }
}

impl TryFrom<String> for Pupil {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

/// The choices for the maps of one face. Stored with their import, so it only ever grows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Treatment {
    pub face: Option<Face>,
    /// The name of the map that was subtracted.
    pub reference: Option<String>,
    /// What the heights were multiplied by.
    pub factor: Option<f64>,
    pub mirror: Option<Mirror>,
    pub flip: Option<Flip>,
    /// The width of the measured area, where it was given.
    pub measured_mm: Option<f64>,
    pub pupil: Option<Pupil>,
    /// In pixels.
    pub trim: Option<f64>,
    pub removed: Option<Removed>,
}

impl Treatment {
    /// The steps that follow from the instrument and the way of working, and so seldom change.
    fn set_up(&self) -> Vec<String> {
        let factor = self.factor.filter(|factor| *factor != 1.0);
        let mirror = self.mirror.filter(|mirror| *mirror != Mirror::None);
        let steps = [
            factor.map(|factor| format!("heights times {}", plain(factor))),
            mirror.map(|mirror| match mirror {
                Mirror::Both => "mirrored both ways".into(),
                _ => format!("mirrored {mirror}"),
            }),
            self.flip.map(|flip| format!("turned over {flip}")),
        ];
        steps.into_iter().flatten().collect()
    }

    /// A reference may be measured anew every day, so any is as good as another.
    pub fn is_set_up_like(&self, other: &Self) -> bool {
        self.face == other.face
            && self.set_up() == other.set_up()
            && self.reference.is_some() == other.reference.is_some()
    }

    fn steps(&self) -> Vec<String> {
        let reference = self.reference.as_ref();
        let reference = reference.map(|name| format!("less the reference {name}"));
        let measured = self.measured_mm.map(plain);
        let measured = measured.map(|mm| format!("measured area {mm} mm wide"));
        let pupil = self.pupil.map(|pupil| match pupil {
            Pupil::Diameter(mm) => format!("pupil {} mm wide", plain(mm)),
            Pupil::Circle(numbers) => {
                let [column, row, radius] = numbers.map(plain);
                format!("pupil of {radius} pixels around column {column} and row {row}")
            }
        });
        let trim = self.trim.filter(|trim| *trim > 0.0).map(plain);
        let trim = trim.map(|pixels| format!("edge trimmed by {pixels} pixels"));
        let removed = match self.removed.unwrap_or_default() {
            Removed::Nothing => None,
            Removed::Piston => Some("piston"),
            Removed::Tilt => Some("piston and tilt"),
            Removed::Power => Some("piston, tilt and power"),
        };
        let removed = removed.map(|terms| format!("{terms} removed"));
        let fitting = [measured, pupil, trim, removed].into_iter().flatten();
        let steps = reference.into_iter().chain(self.set_up()).chain(fitting);
        steps.collect()
    }
}

/// Such as "maps of the back face (turned over left-right, piston removed)".
impl fmt::Display for Treatment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("maps")?;
        if let Some(face) = self.face {
            write!(f, " of the {}", face.noun())?;
        }
        match self.steps().as_slice() {
            [] => f.write_str(" (as they are)"),
            steps => write!(f, " ({})", steps.join(", ")),
        }
    }
}
