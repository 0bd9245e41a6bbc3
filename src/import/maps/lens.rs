//! One lens's values and attributes, from the maps of its faces.

use std::collections::BTreeMap;

use super::survey::Survey;
use crate::import::batch::merge::Merger;
use crate::import::findings::{FileFindings, NO_LINE};
use crate::import::mapping::Mapping;
use crate::import::reader::ParsedFile;
use crate::import::source::Source;
use crate::model::lenses::faces::{Face, OfMap};
use crate::model::text::{excerpt, fixed, natural_order, to_digits};
use crate::model::zernike::{Convention, Term};
use crate::model::{Attributes, Lens, Measured};

/// Faces whose pupils differ by more than this share cannot be added term by term.
const SAME_PUPIL: f64 = 0.05;

/// A pupil is not known better than to so many digits.
const PUPIL_DIGITS: usize = 5;

/// A fitted map, and the lens and face that it is of.
pub struct Surveyed {
    pub file: usize,
    pub serial: String,
    pub face: Option<Face>,
    pub survey: Survey,
}

/// Terms that become quantities of the lens.
struct Figure {
    of_map: OfMap,
    terms: Vec<(Term, f64)>,
}

#[derive(Clone, Copy, PartialEq)]
enum BatchFiles {
    OnlyMaps,
    MapsAndTables,
}

/// Adds the lens with these `maps` to the batch. `pupils` are the batch's diameters in mm, by face.
pub fn add(
    merger: &mut Merger,
    sources: &[Source],
    mapping: &Mapping,
    maps: &[Surveyed],
    pupils: &BTreeMap<Option<Face>, f64>,
) {
    let file = maps[0].file;
    let files = if sources.iter().all(Source::is_map) {
        BatchFiles::OnlyMaps
    } else {
        BatchFiles::MapsAndTables
    };
    let mut report = FileFindings::new(&sources[file].name, &mut merger.batch.findings, None);
    let mut parsed = match as_parsed_file(mapping, maps, pupils, files) {
        Ok(parsed) => parsed,
        Err(cause) => return report.bad_row(NO_LINE, None, cause),
    };
    // Beside a table, what the mapping says of columns is meant for the table.
    if files == BatchFiles::OnlyMaps {
        let of_columns = Mapping {
            zernike: None,
            wavelength_nm: parsed.reading.wavelength_nm.or(mapping.wavelength_nm),
            ..mapping.clone()
        };
        of_columns.declare(&mut parsed.reading, &mut report);
    }
    merger.batch.account.values += parsed.reading.measured.len();
    merger.add(file, sources, parsed);
    if let Some(variant) = merger.batch.variant_of.get(&file).copied() {
        let others = maps.iter().map(|map| (map.file, variant));
        merger.batch.variant_of.extend(others);
    }
}

/// The lens, as if one file held it alone.
fn as_parsed_file(
    mapping: &Mapping,
    maps: &[Surveyed],
    pupils: &BTreeMap<Option<Face>, f64>,
    files: BatchFiles,
) -> Result<ParsedFile, String> {
    // A reading has one wavelength, so terms stay in waves only where their file is the only one.
    let stays_in_waves =
        files == BatchFiles::OnlyMaps && matches!(maps, [only] if only.survey.waves_of.is_some());
    let figure = |map: &Surveyed| {
        let survey = &map.survey;
        let factor = survey.waves_of.filter(|_| !stays_in_waves).unwrap_or(1.0);
        let stated = survey.header.is_wavefront.then_some(Face::Wavefront);
        Figure {
            of_map: OfMap {
                face: map.face.or(stated),
                pupil_mm: pupils.get(&map.face).map(|mm| to_digits(*mm, PUPIL_DIGITS)),
            },
            terms: survey
                .terms
                .iter()
                .map(|(term, value)| (*term, value * factor))
                .collect(),
        }
    };
    let mut figures: Vec<_> = maps.iter().map(figure).collect();
    if let [front, back] = &figures[..]
        && mapping.maps.adds_faces
    {
        figures = vec![thickness(front, back)?];
    }

    let convention = mapping.zernike.unwrap_or(Convention::Fringe);
    let mut parsed = ParsedFile::default();
    let mut values = Vec::new();
    for Figure { of_map, terms } in figures {
        let names = convention.names(&terms.iter().map(|(term, _)| *term).collect::<Vec<_>>());
        let names =
            names.ok_or_else(|| format!("its terms have no unambiguous {convention} numbers"))?;
        let mut named: Vec<_> = names.into_iter().zip(terms).collect();
        named.sort_by(|(a, _), (b, _)| natural_order(a, b));
        for (name, (term, value)) in named {
            parsed.reading.measured.push(Measured {
                name: format!("{}{name}", Face::prefix(of_map.face)),
                unit: Some(if stays_in_waves { "waves" } else { "nm" }.into()),
                of_map: Some(of_map),
                ..Measured::default()
            });
            // Adding 0 turns −0 into 0.
            values.push(value / convention.peak(term) + 0.0);
        }
    }
    parsed.reading.zernike = Some(convention);
    parsed.reading.wavelength_nm = maps[0].survey.header.wavelength_nm;
    let treatments = maps.iter().map(|map| mapping.maps.treatment(map.face));
    parsed.reading.treatments = treatments.collect();
    parsed.lines.push(NO_LINE);
    parsed.lenses.push(Lens {
        serial: maps[0].serial.clone(),
        values,
        attributes: Attributes::with_distinct_names(maps.iter().flat_map(attributes).collect()),
        ..Lens::default()
    });
    Ok(parsed)
}

/// How much too thick the glass is. Both faces count towards the front.
fn thickness(front: &Figure, back: &Figure) -> Result<Figure, String> {
    let pupils = front.of_map.pupil_mm.zip(back.of_map.pupil_mm);
    if pupils.is_some_and(|(front, back)| (front / back - 1.0).abs() > SAME_PUPIL) {
        return Err(
            "the pupils of its faces differ in size, so their terms cannot be added".into(),
        );
    }
    let difference = |(own, other): (&(Term, f64), &(Term, f64))| {
        (own.0 == other.0).then_some((own.0, own.1 - other.1))
    };
    let terms: Option<_> = front
        .terms
        .iter()
        .zip(&back.terms)
        .map(difference)
        .collect();
    let terms = terms.filter(|_| front.terms.len() == back.terms.len());
    Ok(Figure {
        of_map: OfMap {
            face: None,
            ..front.of_map
        },
        terms: terms.ok_or("its faces have different terms, so they cannot be added")?,
    })
}

fn attributes(map: &Surveyed) -> Vec<(String, String)> {
    let survey = &map.survey;
    let mut attributes = Vec::new();
    if let Some(quality) = &survey.quality {
        attributes.extend([
            ("PV [nm]", fixed(quality.peak_to_valley, 3)),
            ("RMS [nm]", fixed(quality.rms, 3)),
            ("Residual RMS [nm]", fixed(quality.residual, 3)),
            ("Pixels", quality.pixels.to_string()),
            ("Pupil [pixels]", fixed(2.0 * quality.pupil.radius, 1)),
        ]);
    }
    attributes.extend(survey.pupil_mm.map(|mm| ("Pupil [mm]", fixed(mm, 3))));
    let typed = excerpt(survey.header.part_serial.trim());
    attributes.extend((!typed.is_empty()).then_some(("Serial in the file", typed)));
    let named = |(name, text)| (format!("{}{name}", Face::prefix(map.face)), text);
    attributes.into_iter().map(named).collect()
}
