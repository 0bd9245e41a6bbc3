//! What the reader of any format gives.

use super::height_map::HeightMap;
use crate::model::text::plain;
use crate::model::zernike::Term;
use crate::remedy::Cause;

/// From the far ultraviolet to terahertz waves.
pub(super) const WAVELENGTHS_NM: std::ops::RangeInclusive<f64> = 10.0..=1e6;

/// All that an instrument's single precision holds. So 632.8 nm is the same wavelength in every
/// format.
pub(super) const SINGLE_DIGITS: usize = 7;

/// One interferometer's file, read.
#[derive(Clone, Debug)]
pub struct MapFile {
    pub header: MapHeader,
    pub content: MapContent,
}

/// What a file says besides its heights.
#[derive(Clone, Debug, Default)]
pub struct MapHeader {
    pub format: &'static str,
    pub wavelength_nm: Option<f64>,
    /// As typed into the instrument. It is often that of an earlier part, so it names no lens.
    pub part_serial: String,
    pub is_wavefront: bool,
    /// Whether other programs take the first row for the bottom.
    pub may_start_at_the_bottom: bool,
    /// Whether a text stops right after a value, of which digits may then be missing.
    pub ends_in_a_value: bool,
}

/// A file has heights, or has been fitted already.
#[derive(Clone, Debug)]
pub enum MapContent {
    Heights(HeightMap),
    /// In waves, of polynomials that are 1 at the rim.
    Terms(Vec<(Term, f64)>),
}

/// Why a map cannot be used.
#[derive(Clone, Debug)]
pub struct MapFault {
    pub line: Option<usize>,
    pub cause: Cause,
}

impl MapFault {
    pub(super) fn on(line: usize, cause: impl Into<Cause>) -> Self {
        Self {
            line: Some(line),
            cause: cause.into(),
        }
    }
}

impl<T: Into<Cause>> From<T> for MapFault {
    fn from(cause: T) -> Self {
        Self {
            line: None,
            cause: cause.into(),
        }
    }
}

pub(super) fn checked_wavelength(nm: f64) -> Result<f64, String> {
    if WAVELENGTHS_NM.contains(&nm) {
        Ok(nm)
    } else {
        Err(format!(
            "its wavelength, {} nm, is none of light",
            plain(nm)
        ))
    }
}

/// An instrument that is not calibrated writes 0.
pub(super) fn pixel_mm(metres: f64) -> Option<f64> {
    Some(metres * 1e3).filter(|mm| mm.is_normal() && *mm > 0.0)
}
