//! A lens as designed. These types are part of the product file's layout, so they only ever grow.

use serde::{Deserialize, Serialize};

pub const MOST_SURFACES: usize = 500;

/// Those of r² to r¹⁶.
pub const MOST_ASPHERIC_TERMS: usize = 8;

/// In mm. Beyond a kilometre, rounding would be a visible part of a wave.
const LONGEST: f64 = 1e6;

/// In degrees. Rays are launched by their slopes, which end at a right angle.
const WIDEST_FIELD: f64 = 89.0;

/// The surfaces from the object to the image, with aperture and field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Prescription {
    pub wavelength_nm: f64,
    pub aperture: Aperture,
    /// The number of the surface that limits the beam.
    pub stop: usize,
    /// Whether every chief ray leaves the object parallel to the axis, wherever the stop is.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub telecentric: bool,
    #[serde(default)]
    pub aiming: Aiming,
    pub field_kind: FieldKind,
    /// From the axis to the edge of the field, in degrees or mm.
    pub full_field: f64,
    /// By ascending field.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub vignetting: Vec<Vignetting>,
    #[serde(rename = "surface")]
    pub surfaces: Vec<Surface>,
}

/// What sets the width of the beam. Diameters are in mm.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Aperture {
    PupilDiameter(f64),
    /// The focal length over the entrance pupil's diameter.
    FNumber(f64),
    /// That of the paraxial cone at the image.
    WorkingFNumber(f64),
    ObjectNa(f64),
    StopDiameter(f64),
}

/// How a beam finds the stop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Aiming {
    /// It fills the paraxial entrance pupil.
    #[default]
    Off,
    /// Its rim rays touch a stop as wide as the paraxial marginal ray makes it.
    Paraxial,
    /// The same, by the real marginal ray.
    Real,
}

/// What the full field is given as.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FieldKind {
    Angle,
    ObjectHeight,
    ParaxialImageHeight,
    RealImageHeight,
}

/// The part of the pupil that a field point above the axis uses. All are shares of 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Vignetting {
    pub field: f64,
    pub shift_y: f64,
    pub shrink_x: f64,
    pub shrink_y: f64,
}

/// A surface, and the space behind it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Surface {
    /// Positive if its centre lies towards the image; none for a flat.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    #[serde(skip_serializing_if = "is_zero")]
    pub conic: f64,
    /// The sag's coefficients of r², r⁴ and so on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub aspheric: Vec<f64>,
    /// To the next vertex. Only the object's may be infinite.
    pub thickness: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub glass: Option<String>,
    /// At the prescription's wavelength, and at the d line where that is known.
    pub index: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index_d: Option<f64>,
    /// For drawing only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub semi_diameter: Option<f64>,
    /// The radius beyond which it blocks rays. They are traced all the same, with a warning.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aperture: Option<f64>,
    /// The slopes dz/dx and dz/dy at the vertex. A design has none; a lens as built does.
    #[serde(skip)]
    pub tilt: [f64; 2],
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

impl Default for Surface {
    fn default() -> Self {
        Self {
            radius: None,
            conic: 0.0,
            aspheric: Vec::new(),
            thickness: 0.0,
            glass: None,
            index: 1.0,
            index_d: None,
            semi_diameter: None,
            aperture: None,
            tilt: [0.0; 2],
        }
    }
}

fn require(holds: bool, cause: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(cause.into()) }
}

impl Surface {
    pub const INDICES: std::ops::RangeInclusive<f64> = 0.99..=10.0;

    pub fn curvature(&self) -> f64 {
        self.radius.map_or(0.0, f64::recip)
    }

    /// With what the r² term adds.
    pub fn vertex_curvature(&self) -> f64 {
        self.curvature() + 2.0 * self.aspheric.first().unwrap_or(&0.0)
    }

    /// Whether the space behind it is something denser than a gas.
    pub fn starts_glass(&self) -> bool {
        const DENSEST_GAS: f64 = 1.01;
        self.index > DENSEST_GAS
    }

    /// `number` is its number in the design.
    fn check(&self, number: usize) -> Result<(), String> {
        let is_object = number == 0;
        let has_radius = |radius: f64| radius.is_finite() && radius.recip().is_finite();
        require(
            self.radius.is_none_or(has_radius),
            "its radius must be a finite number other than 0",
        )?;
        let mut shape = self.aspheric.iter().chain([&self.conic]);
        require(
            shape.all(|value| value.is_finite()) && self.aspheric.len() <= MOST_ASPHERIC_TERMS,
            "its conic and up to 8 aspheric terms must be finite numbers",
        )?;
        let is_at_infinity = is_object && self.thickness == f64::INFINITY;
        require(
            is_at_infinity || self.thickness.abs() <= LONGEST,
            "its thickness must be at most 1 km, or for the object infinite",
        )?;
        require(
            !is_object || is_at_infinity || (self.radius.is_none() && self.aspheric.is_empty()),
            "a curved object is not supported",
        )?;
        let mut indices = self.index_d.iter().chain([&self.index]);
        require(
            indices.all(|index| Self::INDICES.contains(index)),
            "its index must be from 1 to 10",
        )?;
        let mut sizes = self.semi_diameter.iter().chain(&self.aperture);
        require(
            sizes.all(|size| *size > 0.0 && size.is_finite()),
            "its semi-diameter and aperture must be above zero",
        )
    }
}

impl Aperture {
    fn size(self) -> f64 {
        match self {
            Self::PupilDiameter(size)
            | Self::FNumber(size)
            | Self::WorkingFNumber(size)
            | Self::ObjectNa(size)
            | Self::StopDiameter(size) => size,
        }
    }
}

impl Prescription {
    /// The number of the image surface.
    pub fn image(&self) -> usize {
        self.surfaces.len() - 1
    }

    /// The number of the last surface before the image, which is also that of the space behind it.
    pub fn last_space(&self) -> usize {
        self.image() - 1
    }

    /// None for an object at infinity.
    pub fn object_distance(&self) -> Option<f64> {
        Some(self.surfaces[0].thickness).filter(|distance| distance.is_finite())
    }

    /// Everything else in this folder relies on this having passed.
    pub fn check(&self) -> Result<(), String> {
        require(
            (3..=MOST_SURFACES).contains(&self.surfaces.len()),
            &format!("a design needs from 3 to {MOST_SURFACES} surfaces, with object and image"),
        )?;
        for (number, surface) in self.surfaces.iter().enumerate() {
            let about = |cause| format!("surface {number}: {cause}");
            surface.check(number).map_err(about)?;
        }
        require(
            (1.0..=LONGEST).contains(&self.wavelength_nm),
            "the wavelength must be from 1 nm to 1 mm",
        )?;
        require(
            (1..self.image()).contains(&self.stop),
            "the stop must be a surface between the object and the image",
        )?;
        self.check_aperture()?;
        self.check_field()
    }

    fn check_aperture(&self) -> Result<(), String> {
        let size = self.aperture.size();
        require(
            size > 0.0 && size <= LONGEST,
            "the aperture must be above zero",
        )?;
        let is_na = matches!(self.aperture, Aperture::ObjectNa(_));
        require(
            !is_na || (self.object_distance().is_some() && size < self.surfaces[0].index),
            "an object-space NA needs an object at a finite distance, and must be below its index",
        )?;
        let suits_telecentric =
            is_na && self.field_kind != FieldKind::Angle && self.aiming == Aiming::Off;
        require(
            !self.telecentric || suits_telecentric,
            "a telecentric object space needs an object-space NA, field heights and no ray aiming",
        )
    }

    fn check_field(&self) -> Result<(), String> {
        require(
            (0.0..=LONGEST).contains(&self.full_field),
            "the full field must be a finite number, and not negative",
        )?;
        require(
            self.field_kind != FieldKind::Angle || self.full_field <= WIDEST_FIELD,
            &format!("field angles beyond {WIDEST_FIELD}° are not supported"),
        )?;
        require(
            self.field_kind != FieldKind::ObjectHeight || self.object_distance().is_some(),
            "object heights need an object at a finite distance",
        )?;
        let leaves_a_pupil = |own: &Vignetting| {
            let mut shares = [own.shift_y, own.shrink_x, own.shrink_y].into_iter();
            shares.all(|share| share.abs() < 1.0) && (0.0..=1.0).contains(&own.field)
        };
        require(
            self.vignetting.iter().all(leaves_a_pupil)
                && self.vignetting.is_sorted_by(|a, b| a.field < b.field),
            "vignetting factors must lie between -1 and 1, one set for each field, in ascending order",
        )
    }
}
