//! A design as its file gives it.

use super::lines::{self, Listing};
use super::surfaces::{self, Material};
use super::system;
use crate::error::{Result, invalid};
use crate::import::source::Source;
use crate::optics::Prescription;

/// A design whose glasses have no indices yet.
#[derive(Clone, Debug)]
pub struct Blueprint {
    pub name: String,
    pub(super) lens: Prescription,
    /// By surface.
    pub(super) materials: Vec<Material>,
    /// The names of the catalogues that the designer used, the first preferred.
    pub catalogues: Vec<String>,
    /// Whether its indices are for another temperature or pressure than the catalogues'.
    pub(super) has_own_climate: bool,
    /// What was passed over, in sentences.
    pub notes: Vec<String>,
}

impl Blueprint {
    pub fn read(source: &Source) -> Result<Self> {
        if source.has_extension("zos") || source.has_extension("zar") {
            invalid!(
                "{}: this is Zemax's binary format; save the design there as a .zmx file",
                source.name
            );
        }
        let text = lines::text_of(source)?;
        let listing = Listing::new(&source.name, &text)?;
        let unit = system::millimetres_per_unit(&listing)?;
        let surfaces = surfaces::read(&listing, unit)?;
        Ok(Self {
            name: source.name.clone(),
            lens: system::read(&listing, unit, surfaces.shapes, surfaces.stop)?,
            materials: surfaces.materials,
            catalogues: system::catalogues(&listing),
            has_own_climate: system::has_own_climate(&listing)?,
            notes: surfaces.notes,
        })
    }

    pub fn wavelength_nm(&self) -> f64 {
        self.lens.wavelength_nm
    }
}
