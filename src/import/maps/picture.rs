//! A map, its fit and the residual, small enough to draw. They lie as the instrument saw them.

use super::fit::Disc;
use super::survey::{Prepared, Surveyor};
use crate::error::{Error, Result};
use crate::import::heights::height_map::Spread;
use crate::import::heights::{self, MapContent, MapFault};
use crate::import::mapping::Mapping;
use crate::model::lenses::faces::Face;
use crate::model::zernike::{Convention, Term};

/// A larger map is shown by every second pixel, or third, and so on.
const MOST_SHOWN: usize = 256;

/// Terms are drawn on so many pixels to a side.
const OF_TERMS: usize = 129;

/// One view of a map.
pub struct Layer {
    pub name: &'static str,
    /// In nm about their mean, row by row. NaN where there is none.
    pub heights: Vec<f64>,
    /// Of all the pupil's pixels, shown or not.
    pub rms: f64,
    pub peak_to_valley: f64,
}

/// All views of one map, on one grid of pixels.
pub struct Picture {
    /// Columns and rows.
    pub size: [usize; 2],
    /// The column and row of its centre, and its radius.
    pub pupil: [f64; 3],
    /// Row by row, whether a pixel is a hole in the pupil, or is measured but outside it.
    pub unused: Vec<bool>,
    /// The map; then the fit and the residual, if there is one.
    pub layers: Vec<Layer>,
}

impl Layer {
    fn new(name: &'static str, mut heights: Vec<f64>, spread: Spread) -> Self {
        heights
            .iter_mut()
            .for_each(|height| *height -= spread.mean());
        Self {
            name,
            heights,
            rms: spread.rms(),
            peak_to_valley: spread.peak_to_valley(),
        }
    }
}

impl Picture {
    /// Of the map in `bytes`, as an import with this mapping fits it.
    pub fn new(
        bytes: &[u8],
        reference: Option<&[u8]>,
        face: Option<Face>,
        mapping: &Mapping,
    ) -> Result<Self> {
        let drawn = || -> Result<Self, MapFault> {
            let mut surveyor = Surveyor::new(mapping)?;
            if let Some(reference) = reference {
                surveyor.add_reference(face, reference)?;
            }
            let file = heights::read(bytes)?;
            Ok(match file.content {
                MapContent::Heights(map) => {
                    Self::of_heights(&surveyor, &surveyor.prepare(map, face)?)
                }
                MapContent::Terms(mut terms) => {
                    terms.retain(|(term, _)| !surveyor.removed().takes(*term));
                    Self::of_terms(&terms, file.header.wavelength_nm.unwrap_or_default())
                }
            })
        };
        drawn().map_err(|fault| Error::Invalid(fault.cause.text))
    }

    fn of_heights(surveyor: &Surveyor, Prepared { map, pupil, .. }: &Prepared) -> Self {
        let step = map.columns.max(map.rows).div_ceil(MOST_SHOWN);
        let size = [map.columns.div_ceil(step), map.rows.div_ceil(step)];
        let disc = Disc::new(map, *pupil, &surveyor.polynomials);
        let fit = surveyor.fit(&disc);

        // The heights in the pupil times `of_map`, less the terms with these coefficients.
        let layer = |name, of_map: f64, coefficients: &[f64]| {
            let mut shown = vec![f64::NAN; size[0] * size[1]];
            let mut spread = Spread::default();
            disc.residuals(coefficients, |row, first, residuals| {
                for (residual, height) in residuals.iter_mut().zip(&map.row(row)[first..]) {
                    *residual += (of_map - 1.0) * height;
                }
                spread.add(residuals);
                let each = (first..)
                    .zip(residuals)
                    .filter(|(column, _)| row % step == 0 && column % step == 0);
                for (column, residual) in each {
                    shown[row / step * size[0] + column / step] = *residual;
                }
            });
            Layer::new(name, shown, spread)
        };
        let is_removed = |term| surveyor.removed().takes(term);
        let removed = fit.as_ref().map(|fit| surveyor.only(fit, is_removed));
        let mut layers = vec![layer("Map", 1.0, &removed.unwrap_or_default())];
        if let Some(fit) = fit {
            let kept = surveyor.only(&fit, |term| !is_removed(term));
            layers.push(layer(
                "Fit",
                0.0,
                &kept.iter().map(|own| -own).collect::<Vec<_>>(),
            ));
            layers.push(layer("Residual", 1.0, &fit.coefficients));
        }
        let is_unused = |place: usize| {
            let row = place / size[0] * step;
            let column = place % size[0] * step;
            let is_in_pupil =
                pupil.rows_of(map).contains(&row) && pupil.chord(map, row).contains(&column);
            let is_measured = !map.row(row)[column].is_nan();
            is_in_pupil != is_measured
        };
        Self {
            size,
            pupil: [pupil.column, pupil.row, pupil.radius].map(|pixels| pixels / step as f64),
            unused: (0..size[0] * size[1]).map(is_unused).collect(),
            layers,
        }
    }

    fn of_terms(terms: &[(Term, f64)], wavelength_nm: f64) -> Self {
        let radius = (OF_TERMS / 2) as f64;
        let height = |pixel: usize| {
            let x = (pixel % OF_TERMS) as f64 / radius - 1.0;
            let y = 1.0 - (pixel / OF_TERMS) as f64 / radius;
            let each = terms
                .iter()
                .map(|(term, waves)| waves * Convention::Fringe.value(*term, x, y));
            if x.hypot(y) <= 1.0 {
                wavelength_nm * each.sum::<f64>()
            } else {
                f64::NAN
            }
        };
        let heights: Vec<_> = (0..OF_TERMS * OF_TERMS).map(height).collect();
        let spread = Spread::of(&heights);
        Self {
            size: [OF_TERMS; 2],
            pupil: [radius; 3],
            unused: vec![false; heights.len()],
            layers: vec![Layer::new("Terms", heights, spread)],
        }
    }
}
