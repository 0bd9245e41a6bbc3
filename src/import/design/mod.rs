//! Lens designs: sequential Zemax files, and the glass catalogues that they need.
//!
//! A file is read into a [`Blueprint`], which names its glasses. A [`Shelf`] of catalogues and typed
//! indices then gives each its index. Whatever would change the rays and is not traced is refused.

mod agf;
mod glasses;
mod lines;
mod surfaces;
mod system;

pub use agf::Catalogue;
pub use glasses::{Glass, Shelf};

use super::Source;
use crate::error::{Error, Result, invalid};
use crate::optics::Prescription;
use crate::optics::glass::ModelGlass;
use lines::Listing;

/// No real design or catalogue comes near this.
const MOST_BYTES: usize = 20_000_000;

/// An image surface on which the beam has more than this share of its greatest width is no focus.
const OUT_OF_FOCUS: f64 = 0.05;

/// What a surface has behind it.
#[derive(Clone, Debug, PartialEq)]
enum Medium {
    Air,
    Named(String),
    Model(ModelGlass),
}

/// A design whose glasses have no indices yet.
#[derive(Clone, Debug)]
pub struct Blueprint {
    pub name: String,
    lens: Prescription,
    /// By surface.
    media: Vec<Medium>,
    /// The names of the catalogues that the designer used, the first preferred.
    pub catalogues: Vec<String>,
    /// Whether its indices are for another temperature or pressure than the catalogues'.
    has_own_climate: bool,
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
            media: surfaces.media,
            catalogues: system::catalogues(&listing),
            has_own_climate: system::has_own_climate(&listing)?,
            notes: surfaces.notes,
        })
    }

    pub fn wavelength_nm(&self) -> f64 {
        self.lens.wavelength_nm
    }

    /// The design with the indices of its `glasses`, unless any is missing.
    pub fn prescription(&self, glasses: &[Glass]) -> Result<Prescription> {
        let missing = glasses.iter().filter_map(|glass| glass.found.clone().err());
        let missing: Vec<_> = missing.map(|cause| cause.about(&self.name)).collect();
        if !missing.is_empty() {
            return Err(missing.into());
        }
        let mut lens = self.lens.clone();
        for glass in glasses {
            let Ok(found) = &glass.found else { continue };
            for number in &glass.surfaces {
                let surface = &mut lens.surfaces[*number];
                surface.glass = Some(glass.name.clone());
                surface.index = found.index;
                surface.index_d = found.index_d;
            }
        }
        let about_file = |cause| Error::Invalid(format!("{}: {cause}", self.name));
        lens.check().map_err(about_file)?;
        let blur = lens.blur_radius() / lens.beam_radius();
        if !(0.0..=OUT_OF_FOCUS).contains(&blur) {
            invalid!(
                "{}: the light comes to no focus near the image, surface {}. Is the file whole, and \
                 are the glasses right? Afocal designs are not supported",
                self.name,
                lens.image()
            );
        }
        Ok(lens)
    }
}

#[cfg(test)]
mod tests;
