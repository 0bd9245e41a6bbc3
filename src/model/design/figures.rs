//! What the maps of an element do to the wavefront.
//!
//! A face's error hardly moves a ray, so it is taken to change only each ray's path where the ray
//! meets that surface. That is linear in the terms, and so they need no tracing for each set. What
//! is left out is that the moved ray sees a slightly different part of the design's own aberration.

use super::rig::{Rig, wavefront_terms};
use crate::error::Result;
use crate::model::definition::{Design, NOLL_NUMBERS, Part};
use crate::model::lenses::faces::Face;
use crate::model::lenses::measured::Measured;
use crate::model::text::figure;
use crate::model::zernike::{Convention, Term, index_in};
use crate::optics::{Contact, NM_PER_MM};
use crate::remedy::{Cause, Remedy};

/// The unit of a map's terms in a run with a design. They are Noll terms, like the design's own.
pub const MAP_UNIT: &str = "nm";

/// Terms grow wildly outside their circle. A pupil of less than the first share of the beams' width
/// is questioned, and of less than the second refused.
const COVERS_THE_BEAMS: f64 = 0.98;
const NEARLY_COVERS_THE_BEAMS: f64 = 0.9;

/// A pupil that is so many times as wide as the surface needs to be is likely not calibrated.
const TOO_WIDE: f64 = 1.5;

impl Part<'_> {
    /// The number of that face's surface in the design.
    fn surface_of(self, face: Face) -> Option<usize> {
        match face {
            Face::Front => Some(self.element.first),
            Face::Back => Some(self.element.last),
            Face::Wavefront => None,
        }
    }

    /// The face and the term of a quantity in the design's convention, if it reaches the wavefront.
    ///
    /// Piston and tilt only tell how the lens was aligned in the instrument. So does power, unless
    /// what is measured is flat.
    pub fn map_term(self, measured: &Measured) -> Option<(Face, Term)> {
        let face = measured.face().filter(|_| measured.stands_for.is_none())?;
        let number = index_in(measured.term_name())?;
        let term = Convention::Noll.term(number)?;
        let surfaces = self
            .surface_of(face)
            .map_or(self.element.surfaces(), |own| own..=own);
        let is_flat = self.lens.surfaces[surfaces]
            .iter()
            .all(|own| own.vertex_curvature() == 0.0);
        let is_alignment = term.n < 2 || (term == Term { n: 2, m: 0 } && !is_flat);
        let is_scored = face != Face::Wavefront || NOLL_NUMBERS.contains(&number);
        (is_scored && !is_alignment).then_some((face, term))
    }
}

impl Design {
    /// Whether the maps among an element's `columns` can be traced. If so, the doubts about them.
    pub fn check_maps(&self, part: Part, columns: &[Measured]) -> Result<Vec<Cause>> {
        let mut maps: Vec<_> = columns.iter().filter_map(|own| own.of_map).collect();
        maps.dedup();
        let mut doubts = Vec::new();
        if maps.is_empty() {
            return Ok(doubts);
        }
        let footprints: Vec<_> = Rig::new(self.clone())?.footprints().collect();
        for map in maps {
            let Some(face) = map.face else {
                let text = "a design needs to know what of the lens its maps show";
                return Err(Cause::new(text, Remedy::NameFace).into());
            };
            let Some(surface) = part.surface_of(face) else {
                continue;
            };
            let noun = face.noun();
            let reaches = footprints.iter().map(|own| own[surface]);
            let beams = 2.0 * reaches.fold(0.0, f64::max);
            let Some(pupil) = map.pupil_mm else {
                let text = format!(
                    "the maps of the {noun} do not state their size, and its beams need {} mm",
                    figure(beams)
                );
                return Err(Cause::new(text, Remedy::NameMeasuredDiameter).into());
            };
            let compared = |what: &str| {
                let text = format!(
                    "the pupil of the {noun} is {} mm wide and the design's beams take {} mm, so {what}",
                    figure(pupil),
                    figure(beams)
                );
                Cause::new(text, Remedy::NameMeasuredDiameter)
            };
            let drawn = 2.0 * self.lens.surfaces[surface].semi_diameter.unwrap_or(0.0);
            if pupil < NEARLY_COVERS_THE_BEAMS * beams {
                return Err(compared("the maps are too small, or their scale is wrong").into());
            } else if pupil < COVERS_THE_BEAMS * beams {
                doubts.push(compared("the terms are extended beyond what was measured"));
            } else if pupil > TOO_WIDE * beams.max(drawn) {
                doubts.push(compared("the maps' scale may be wrong"));
            }
        }
        Ok(doubts)
    }
}

/// What one term of an element's maps does to the wavefront.
pub struct MapEffect {
    /// Its place among the element's quantities.
    pub quantity: usize,
    /// The waves that a nm of it adds, by field point and then by term.
    pub on_terms: Vec<f64>,
}

impl Rig {
    /// For each of an element's quantities that is a [map's term](Part::map_term).
    pub fn map_effects(&self, part: Part, quantities: &[Measured]) -> Vec<MapEffect> {
        let mut effects = Vec::new();
        for face in Face::ALL {
            let taken = |(place, own): (usize, &Measured)| {
                let (_, term) = part.map_term(own).filter(|(own, _)| own == face)?;
                Some((place, term, own.of_map?.pupil_mm))
            };
            let terms: Vec<_> = quantities.iter().enumerate().filter_map(taken).collect();
            let surface = part.surface_of(*face).filter(|_| !terms.is_empty());
            let contacts = surface.map(|surface| self.contacts(surface));
            for (quantity, term, pupil_mm) in terms {
                let Some((contacts, pupil_mm)) = contacts.as_ref().zip(pupil_mm) else {
                    let on_terms = self.added_directly(term);
                    effects.push(MapEffect { quantity, on_terms });
                    continue;
                };
                let ahead = |contact: &Contact| {
                    let [x, y] = contact.point.map(|mm| 2.0 * mm / pupil_mm);
                    Convention::Noll.value(term, x, y) * contact.waves_per_mm / NM_PER_MM
                };
                let by_field = contacts
                    .iter()
                    .map(|own| Self::terms_of(own.iter().map(ahead)));
                let on_terms = by_field.flatten().collect();
                effects.push(MapEffect { quantity, on_terms });
            }
        }
        effects
    }

    /// A term of a transmitted wavefront adds to the same term at every field point.
    fn added_directly(&self, term: Term) -> Vec<f64> {
        let waves = self.design.lens.wavelength_nm.recip();
        let of_field = wavefront_terms().map(|own| if own == term { waves } else { 0.0 });
        of_field
            .collect::<Vec<_>>()
            .repeat(self.design.fields.len())
    }
}

/// How much of the term `to` there is in the term `from`, on a circle `ratio` times as wide as that
/// one's.
///
/// The formula is Janssen and Dirksen's, from the radial polynomials at `ratio`.
pub fn share_on_another_pupil(from: Term, to: Term, ratio: f64) -> f64 {
    if from.m != to.m || to.n > from.n {
        return 0.0;
    }
    let radial = |m: i32| match m <= from.n {
        true => Convention::Fringe.value(Term { n: from.n, m }, ratio, 0.0),
        false => 0.0,
    };
    (radial(to.n) - radial(to.n + 2)) * Convention::Noll.peak(from) / Convention::Noll.peak(to)
}
