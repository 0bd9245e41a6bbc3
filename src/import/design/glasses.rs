//! Finding the index of each of a design's glasses.

use std::collections::BTreeMap;

use super::agf::Catalogue;
use super::blueprint::Blueprint;
use super::surfaces::Material;
use crate::error::{Error, Result, invalid};
use crate::model::text::{listing, plain};
use crate::optics::glass::{D_LINE, ModelGlass};
use crate::optics::{Prescription, Surface};
use crate::remedy::{Cause, Remedy};

/// Two entries of one name are the same glass if their indices differ by no more than this.
const SAME_GLASS: f64 = 2e-5;

/// An image surface on which the beam has more than this share of its greatest width is no focus.
const OUT_OF_FOCUS: f64 = 0.05;

const MICROMETRES_PER_NM: f64 = 1e-3;

/// Where indices come from, the most trusted first.
#[derive(Clone, Debug, Default)]
pub struct Shelf {
    /// By glass, at the design's wavelength.
    pub typed: BTreeMap<String, f64>,
    pub given: Vec<Catalogue>,
    /// Those of Zemax's own folder that the design names.
    pub usual: Vec<Catalogue>,
}

/// At the design's wavelength, and at the d line if that is known.
#[derive(Clone, Debug)]
pub struct GlassIndex {
    pub index: f64,
    pub index_d: Option<f64>,
    /// A catalogue's file, "typed" or "model glass".
    pub origin: String,
}

/// A glass of a design, with its index or why it has none.
#[derive(Clone, Debug)]
pub struct Glass {
    pub name: String,
    /// The numbers of the surfaces that it lies behind.
    pub surfaces: Vec<usize>,
    pub found: Result<GlassIndex, Cause>,
}

impl Shelf {
    /// Those of the design, each once, in the order of the light.
    pub fn glasses(&self, design: &Blueprint) -> Vec<Glass> {
        let mut glasses = Vec::<Glass>::new();
        for (surface, material) in design.materials.iter().enumerate() {
            let Some(name) = material.name() else {
                continue;
            };
            if let Some(known) = glasses
                .iter_mut()
                .find(|own| own.name.eq_ignore_ascii_case(&name))
            {
                known.surfaces.push(surface);
                continue;
            }
            let about = |cause| format!("glass {name}, behind surface {surface}: {cause}");
            let found = self.find(design, material, &name);
            glasses.push(Glass {
                found: found.map_err(|cause| Cause::new(about(cause), Remedy::NameGlass)),
                name,
                surfaces: vec![surface],
            });
        }
        glasses
    }

    fn find(
        &self,
        design: &Blueprint,
        material: &Material,
        name: &str,
    ) -> Result<GlassIndex, String> {
        let wavelength = design.wavelength_nm() * MICROMETRES_PER_NM;
        if let Some((_, index)) = self
            .typed
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name))
        {
            if !Surface::INDICES.contains(index) {
                return Err(format!(
                    "its index must be from 1 to 10, not {}",
                    plain(*index)
                ));
            }
            return Ok(GlassIndex {
                index: *index,
                index_d: None,
                origin: "typed".into(),
            });
        }
        match material {
            Material::Model(model) => of_model(*model, wavelength),
            _ if design.has_own_climate => {
                Err("the design is not at 20 °C and 1 atm, so no catalogue's index holds, and only a typed one will do".into())
            }
            _ => self.look_up(design, name, wavelength),
        }
    }

    /// The catalogues that have the glass. Where the design names any of them, the first that it
    /// names.
    fn having(&self, design: &Blueprint, glass: &str) -> Vec<&Catalogue> {
        let has_it = |catalogue: &&Catalogue| catalogue.entries(glass).next().is_some();
        let mut found: Vec<_> = self.given.iter().filter(has_it).collect();
        if found.is_empty() {
            found = self.usual.iter().filter(has_it).collect();
        }
        let mut named = design.catalogues.iter();
        let preferred =
            named.find_map(|name| found.iter().find(|own| own.name.eq_ignore_ascii_case(name)));
        preferred.map_or(found.clone(), |preferred| vec![*preferred])
    }

    fn look_up(
        &self,
        design: &Blueprint,
        glass: &str,
        wavelength: f64,
    ) -> Result<GlassIndex, String> {
        let mut entries = Vec::new();
        for catalogue in self.having(design, glass) {
            for entry in catalogue.entries(glass) {
                let dispersion = entry.as_ref().map_err(String::clone)?;
                let in_catalogue = |cause| format!("in {}, {cause}", catalogue.file);
                entries.push(GlassIndex {
                    index: dispersion.index(wavelength).map_err(in_catalogue)?,
                    index_d: dispersion.index(D_LINE).ok(),
                    origin: catalogue.file.clone(),
                });
            }
        }
        let Some(first) = entries.first() else {
            return Err(match listing(&design.catalogues) {
                names if names.is_empty() => "no catalogue at hand has it".into(),
                names => format!("no catalogue at hand has it (the design names {names})"),
            });
        };
        if entries
            .iter()
            .any(|other| (other.index - first.index).abs() > SAME_GLASS)
        {
            let each = entries
                .iter()
                .map(|own| format!("{:.6} in {}", own.index, own.origin));
            return Err(format!("it has several indices, {}", listing(each)));
        }
        Ok(first.clone())
    }
}

fn of_model(model: ModelGlass, wavelength: f64) -> Result<GlassIndex, String> {
    let index = model.index(wavelength).ok_or_else(|| {
        format!(
            "a model glass tells an index only from {} to {} µm, and the design is at {} µm",
            ModelGlass::WAVELENGTHS.start(),
            ModelGlass::WAVELENGTHS.end(),
            plain(wavelength)
        )
    })?;
    if !Surface::INDICES.contains(&index) {
        return Err("this model gives no index from 1 to 10".into());
    }
    Ok(GlassIndex {
        index,
        index_d: Some(model.index_d),
        origin: "model glass".into(),
    })
}

impl Blueprint {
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
