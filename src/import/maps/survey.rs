//! One map, from its bytes to its terms.

use std::collections::BTreeMap;

use super::fit::{Disc, Fit, Polynomials};
use crate::import::batch::fitted::Quality;
use crate::import::heights::height_map::{Circle, HIGHEST_ORDER, HeightMap, Spread};
use crate::import::heights::{self, MapContent, MapFault, MapHeader};
use crate::import::mapping::Mapping;
use crate::import::mapping::maps::{MapOptions, USUAL_TERMS};
use crate::model::lenses::faces::{Face, is_another_pupil};
use crate::model::lenses::treatment::{Mirror, Pupil, Removed, Treatment};
use crate::model::text::{count, figure};
use crate::model::zernike::{Convention, Term};
use crate::remedy::{Cause, Remedy};

/// With fewer, the residual would say nothing of the fit.
const PIXELS_PER_TERM: usize = 2;

/// A fit whose noise gain is beyond the first is questioned, and beyond the second refused.
const DOUBTFUL_GAIN: f64 = 5.0;
const USELESS_GAIN: f64 = 100.0;

/// A pupil of which less is measured is questioned.
const ENOUGH_COVER: f64 = 0.8;

/// No lens is as wide.
const WIDEST_PUPIL_MM: f64 = 5000.0;

/// A rim that moves by fewer pixels than this is only ragged.
const RAGGED_RIM: f64 = 1.5;

/// A residual is large beyond this share of the RMS without piston, tilt and power, unless it is
/// within an interferometer's noise. Beyond a twentieth of a red wave it always is.
const LARGE_SHARE: f64 = 1.0 / 3.0;
const NOISE_NM: f64 = 3.0;
const LARGE_NM: f64 = 30.0;

/// The rules by which all maps of a batch are surveyed.
pub struct Surveyor<'a> {
    pub options: &'a MapOptions,
    pub polynomials: Polynomials,
    references: BTreeMap<Option<Face>, HeightMap>,
}

/// A map that is ready to be fitted.
pub struct Prepared {
    pub map: HeightMap,
    pub pupil: Circle,
    /// What has likely spoilt the pupil. It explains a refusal too.
    pub doubts: Vec<Cause>,
}

/// What one map has given.
#[derive(Clone, Debug)]
pub struct Survey {
    pub header: MapHeader,
    /// In the frame of [`crate::model::lenses::faces`], of polynomials that are 1 at the rim.
    pub terms: Vec<(Term, f64)>,
    /// The wavelength if the terms are in waves. Otherwise they are in nm.
    pub waves_of: Option<f64>,
    pub pupil_mm: Option<f64>,
    /// `None` for a file that holds terms.
    pub quality: Option<Quality>,
    pub doubts: Vec<Cause>,
}

impl<'a> Surveyor<'a> {
    pub fn new(mapping: &'a Mapping) -> Result<Self, String> {
        let convention = mapping.zernike.unwrap_or(Convention::Fringe);
        let count = mapping.maps.terms.unwrap_or(USUAL_TERMS);
        let terms = convention.first_terms(count, HIGHEST_ORDER)?;
        Ok(Self {
            options: &mapping.maps,
            polynomials: Polynomials::new(terms),
            references: BTreeMap::new(),
        })
    }

    pub fn removed(&self) -> Removed {
        self.options.removed.unwrap_or_default()
    }

    /// [`Self::prepare`] subtracts that map from those of the face.
    pub fn add_reference(&mut self, face: Option<Face>, bytes: &[u8]) -> Result<(), MapFault> {
        let MapContent::Heights(map) = heights::read(bytes)?.content else {
            return Err("a reference needs heights, and this file holds terms".into());
        };
        self.references.insert(face, map);
        Ok(())
    }

    /// Subtracts the reference, applies the factor, and finds the pupil.
    pub fn prepare(&self, mut map: HeightMap, face: Option<Face>) -> Result<Prepared, MapFault> {
        let treatment = self.options.treatment(face);
        let measured = map
            .measured_circle()
            .ok_or("no pixel of the map has a height")?;
        let mut doubts = Vec::new();
        if !matches!(treatment.pupil, Some(Pupil::Circle(_))) {
            doubts.extend(doubt_about_specks(&map, measured));
        }
        if let Some(reference) = self.references.get(&face) {
            let before = map.measured_pixels();
            map.subtract(reference)?;
            let kept = map.measured_pixels() as f64 / before as f64;
            if kept < ENOUGH_COVER {
                let text = format!(
                    "the reference map covers only {} of its pixels",
                    percent(kept)
                );
                doubts.push(text.into());
            }
        }
        if let Some(mm) = treatment.measured_mm {
            map.pixel_mm = Some(mm / (2.0 * measured.radius));
        }
        if let Some(factor) = treatment.factor {
            map.heights.iter_mut().for_each(|height| *height *= factor);
        }
        let mut pupil = match (treatment.pupil, map.pixel_mm) {
            (None, _) => measured,
            (Some(Pupil::Circle([column, row, radius])), _) => Circle {
                column,
                row,
                radius,
            },
            (Some(Pupil::Diameter(mm)), Some(pixel_mm)) => Circle {
                radius: mm / pixel_mm / 2.0,
                ..measured
            },
            (Some(Pupil::Diameter(_)), None) => {
                let text =
                    "the pupil is given in mm, but the file does not state the size of its pixels";
                return Err(Cause::new(text, Remedy::NameMeasuredDiameter).into());
            }
        };
        pupil.radius -= treatment.trim.unwrap_or(0.0);
        if !(pupil.radius >= 1.0 && pupil.radius.is_finite()) {
            return Err(Cause::new("the pupil has no room for pixels", Remedy::ChoosePupil).into());
        }
        Ok(Prepared { map, pupil, doubts })
    }

    /// The spread of what is left of the heights without the terms that `takes` picks.
    fn spread_without(&self, disc: &Disc, fit: &Fit, takes: impl Fn(Term) -> bool) -> Spread {
        let mut spread = Spread::default();
        disc.residuals(&self.only(fit, takes), |_, _, heights| spread.add(heights));
        spread
    }

    /// The fit's coefficients, with 0 for the terms that `takes` does not pick.
    pub fn only(&self, fit: &Fit, takes: impl Fn(Term) -> bool) -> Vec<f64> {
        let each = self.polynomials.terms.iter().zip(&fit.coefficients);
        each.map(|(term, own)| if takes(*term) { *own } else { 0.0 })
            .collect()
    }

    /// `None` if the pixels do not support the terms.
    pub fn fit(&self, disc: &Disc) -> Option<Fit> {
        let fewest = PIXELS_PER_TERM * self.polynomials.terms.len();
        disc.fit()
            .filter(|fit| fit.noise_gain <= USELESS_GAIN && fit.pixels >= fewest)
    }

    fn unsupported(&self, Prepared { map, pupil, doubts }: &Prepared) -> MapFault {
        let mut inside = Spread::default();
        for row in pupil.rows_of(map) {
            inside.add(&map.row(row)[pupil.chord(map, row)]);
        }
        let text = format!(
            "the map cannot support {}. Of its {} x {} pixels, the pupil holds {} with a height (RMS \
             {:.3} nm), which cover {} of it",
            count(self.polynomials.terms.len(), "Zernike term"),
            map.columns,
            map.rows,
            inside.pixels,
            inside.rms(),
            percent(inside.pixels as f64 / pupil.area()),
        );
        match doubts.last() {
            Some(reason) => reason.clone().about(text).into(),
            None => Cause::new(text, Remedy::FitLess).into(),
        }
    }

    fn doubts(&self, disc: &Disc, fit: &Fit, quality: &Quality) -> Vec<Cause> {
        let mut doubts = Vec::new();
        let cover = quality.pixels as f64 / quality.pupil.area();
        if cover < ENOUGH_COVER || fit.noise_gain > DOUBTFUL_GAIN {
            let text = format!(
                "only {} of the pupil is measured, so some terms are {:.1} times less certain",
                percent(cover),
                fit.noise_gain
            );
            doubts.push(Cause::new(text, Remedy::FitLess));
        }
        if quality.residual <= NOISE_NM {
            return doubts;
        }
        let beyond_power = self.spread_without(disc, fit, |term| Removed::Power.takes(term));
        let shape_rms = beyond_power.rms();
        if quality.residual > (LARGE_SHARE * shape_rms).min(LARGE_NM) {
            let text = format!(
                "the terms leave a large residual: {} nm RMS, of {} nm without tilt and power",
                figure(quality.residual),
                figure(shape_rms)
            );
            doubts.push(Cause::new(text, Remedy::FitMore));
        }
        doubts
    }

    fn of_heights(
        &self,
        header: MapHeader,
        map: HeightMap,
        face: Option<Face>,
    ) -> Result<Survey, MapFault> {
        let prepared = self.prepare(map, face)?;
        let Prepared { map, pupil, doubts } = &prepared;
        let disc = Disc::new(map, *pupil, &self.polynomials);
        let fit = self.fit(&disc).ok_or_else(|| self.unsupported(&prepared))?;
        let heights = self.spread_without(&disc, &fit, |term| self.removed().takes(term));
        let quality = Quality {
            size: [map.columns, map.rows],
            pupil: *pupil,
            pixels: fit.pixels,
            peak_to_valley: heights.peak_to_valley(),
            rms: heights.rms(),
            residual: self.spread_without(&disc, &fit, |_| true).rms(),
        };
        let at_rim = |(term, own): (&Term, &f64)| (*term, own * Convention::Noll.peak(*term));
        let terms = self.polynomials.terms.iter().zip(&fit.coefficients);
        Ok(Survey {
            header,
            terms: terms.map(at_rim).collect(),
            waves_of: None,
            pupil_mm: map.pixel_mm.map(|mm| 2.0 * pupil.radius * mm),
            doubts: [doubts.clone(), self.doubts(&disc, &fit, &quality)].concat(),
            quality: Some(quality),
        })
    }

    /// Such a file has been fitted already, so nothing that needs pixels can be done to it.
    fn of_terms(
        &self,
        header: MapHeader,
        mut terms: Vec<(Term, f64)>,
        face: Option<Face>,
    ) -> Result<Survey, MapFault> {
        let treatment = self.options.treatment(face);
        let needs_pixels = self.references.contains_key(&face)
            || treatment.pupil.is_some()
            || treatment.trim.is_some_and(|trim| trim > 0.0);
        if needs_pixels {
            return Err(
                "the file holds terms and no heights, so no pupil, trim or reference applies"
                    .into(),
            );
        }
        if self.options.terms.is_some() {
            terms.retain(|(term, _)| self.polynomials.terms.contains(term));
        }
        let factor = treatment.factor.unwrap_or(1.0);
        terms.iter_mut().for_each(|(_, value)| *value *= factor);
        Ok(Survey {
            waves_of: header.wavelength_nm,
            header,
            terms,
            pupil_mm: treatment.measured_mm,
            quality: None,
            doubts: Vec::new(),
        })
    }

    pub fn survey(&self, bytes: &[u8], face: Option<Face>) -> Result<Survey, MapFault> {
        let file = heights::read(bytes)?;
        if file.header.is_wavefront && matches!(face, Some(Face::Front | Face::Back)) {
            return Err("the file says that it holds a wavefront, not a surface".into());
        }
        let mut survey = match file.content {
            MapContent::Heights(map) => self.of_heights(file.header, map, face)?,
            MapContent::Terms(terms) => self.of_terms(file.header, terms, face)?,
        };
        if survey.header.ends_in_a_value {
            let text = "no line end follows the last value, so the file may be cut short within it";
            survey.doubts.push(text.into());
        }
        if let Some(mm) = survey.pupil_mm.filter(|mm| *mm > WIDEST_PUPIL_MM) {
            let text = format!(
                "its pupil would be {} mm wide, so its scale is wrong, and perhaps its heights too",
                figure(mm)
            );
            survey.doubts.push(text.into());
        }
        survey
            .terms
            .retain(|(term, _)| !self.removed().takes(*term));
        if survey.terms.is_empty() {
            return Err("all of its terms are removed; fit more, or remove fewer".into());
        }
        let Treatment { mirror, flip, .. } = self.options.treatment(face);
        let mirror = mirror.unwrap_or(Mirror::None);
        for (term, value) in &mut survey.terms {
            let turned_over = flip.map_or(1.0, |flip| -Mirror::from(flip).sign(*term));
            *value *= mirror.sign(*term) * turned_over;
        }
        Ok(survey)
    }
}

/// The usual pupil reaches the farthest pixel, so a single one changes what all terms mean.
fn doubt_about_specks(map: &HeightMap, measured: Circle) -> Option<Cause> {
    let solid = map.circle_without_specks()?;
    let is_widened = is_another_pupil(measured.radius, solid.radius)
        && measured.radius - solid.radius > RAGGED_RIM;
    let text = format!(
        "stray pixels widen the pupil's radius from {:.1} to {:.1} pixels. The rest lie around column {:.1} and row {:.1}",
        solid.radius, measured.radius, solid.column, solid.row
    );
    is_widened.then(|| Cause::new(text, Remedy::ChoosePupil))
}

pub fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share.min(1.0))
}
