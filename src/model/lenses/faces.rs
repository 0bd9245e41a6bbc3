//! Zernike terms that were fitted to an interferometer's map.
//!
//! The terms of both faces are in one frame: as seen from the front, with heights towards the
//! viewer. So a bump on the front is positive, a bump on the back is negative, and both turn the
//! same way.

use serde::{Deserialize, Serialize};

use crate::model::choices::words;

words! {
    /// What a map shows of a lens.
    #[derive(PartialOrd, Ord)]
    Face {
        /// The surface towards the object.
        Front = "front",
        Back = "back",
        /// The path error of light that has passed the lens once. Positive is ahead.
        Wavefront = "wavefront",
    }
}

impl Face {
    /// What stands before the names of its terms and attributes. A wavefront's go by themselves.
    pub fn prefix(face: Option<Self>) -> &'static str {
        match face {
            Some(Self::Front) => "Front ",
            Some(Self::Back) => "Back ",
            Some(Self::Wavefront) | None => "",
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Front => "front face",
            Self::Back => "back face",
            Self::Wavefront => "transmitted wavefront",
        }
    }
}

/// Pupils within this share of each other count as the same.
const SAME_PUPIL: f64 = 0.02;

/// Whether terms on circles of these two diameters mean different things.
pub fn is_another_pupil(own: f64, usual: f64) -> bool {
    (own / usual - 1.0).abs() > SAME_PUPIL
}

/// Marks a measured quantity as a map's term. Stored with its import, so it only ever grows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct OfMap {
    /// `None` if nobody has said.
    pub face: Option<Face>,
    /// The diameter on the lens of the circle that the terms are defined on.
    pub pupil_mm: Option<f64>,
}
