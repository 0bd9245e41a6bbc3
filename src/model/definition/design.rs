//! The lens design that a product may be made from.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::part::Part;
use crate::model::text::{plain, same_name};
use crate::optics::Prescription;

/// How many terms each field point's wavefront has: one for each of [`NOLL_NUMBERS`].
pub const TERMS: usize = 25;

/// From defocus to the sixth order. Piston and tilt are fitted too, and then dropped.
pub const NOLL_NUMBERS: RangeInclusive<u32> = 4..=28;

pub const MOST_FIELD_POINTS: usize = 25;

/// The components that a design can have besides its wavefronts, in mm.
pub const FOCAL_LENGTH: &str = "Focal length error";

pub const BACK_FOCUS: &str = "Back focus error";

/// The unit of a design's wavefront terms.
pub const WAVES: &str = "waves";

/// Part of the product file's layout, so it only ever grows.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Design {
    /// The name of the file that it was read from.
    #[serde(default)]
    pub source: String,
    #[serde(rename = "field")]
    pub fields: Vec<FieldPoint>,
    pub lens: Prescription,
}

/// `x` and `y` are shares of the full field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FieldPoint {
    pub name: String,
    pub x: f64,
    pub y: f64,
}

impl FieldPoint {
    pub fn centre() -> Self {
        Self {
            name: "centre".into(),
            x: 0.0,
            y: 0.0,
        }
    }

    /// Four points at that share of the full field.
    pub fn ring(share: f64) -> [Self; 4] {
        let sides = [
            ("top", 0.0, share),
            ("bottom", 0.0, -share),
            ("right", share, 0.0),
            ("left", -share, 0.0),
        ];
        sides.map(|(side, x, y)| Self {
            name: match share {
                1.0 => side.into(),
                _ => format!("{side} {}%", plain(100.0 * share)),
            },
            x,
            y,
        })
    }

    /// The centre and the edge of the field.
    pub fn usual() -> Vec<Self> {
        std::iter::once(Self::centre())
            .chain(Self::ring(1.0))
            .collect()
    }

    /// The names of its wavefront's components.
    pub fn components(&self) -> impl Iterator<Item = String> {
        NOLL_NUMBERS.map(|number| format!("{} Z{number}", self.name))
    }
}

impl Design {
    /// Elements count from 1.
    pub fn part(&self, element: usize) -> Option<Part<'_>> {
        let element = *self.lens.elements().get(element.checked_sub(1)?)?;
        Some(Part::new(&self.lens, element))
    }

    pub fn has_term(&self, component: &str) -> bool {
        self.terms().any(|term| same_name(&term, component))
    }

    /// The names of all field points' terms.
    pub fn terms(&self) -> impl Iterator<Item = String> {
        self.fields.iter().flat_map(FieldPoint::components)
    }

    /// What a trace gives, in its order.
    pub fn outputs(&self) -> impl Iterator<Item = String> {
        self.terms().chain([FOCAL_LENGTH.into(), BACK_FOCUS.into()])
    }
}

/// Leads the names of what a design has and a batch lacks.
pub const NOT_MEASURED: &str = "Not measured, and so counted as nominal";
