//! CODE V's `.int`: comments, a title, a line of keywords, and a grid or Zernike terms.
//!
//! A value divided by SSZ is in waves of WVL µm.

use super::file::{MapContent, MapFault, MapFile, MapHeader, checked_wavelength};
use super::height_map::{HIGHEST_ORDER, HeightMap};
use super::words::{Words, ends_in_a_value, number};
use crate::model::text::{excerpt, to_digits};
use crate::model::zernike::{Convention, Term};

/// The mark for no data, where a grid does not state its own with NDA.
const USUAL_NO_DATA: f64 = 32_767.0;

/// An XSC within this share of the grid's own proportions stretches nothing.
const SAME_STRETCH: f64 = 0.01;

/// What follows the keywords.
#[derive(Clone, Copy)]
enum Payload {
    Grid {
        columns: u64,
        rows: u64,
    },
    /// So many terms. ANSI stands for CODE V's standard ones: by radial order, then from the
    /// highest cosine to the highest sine.
    Terms(usize, Convention),
}

/// What the line of keywords says.
#[derive(Default)]
struct Keywords {
    payload: Option<Payload>,
    is_wavefront: bool,
    wavelength: Option<f64>,
    steps_per_wave: Option<f64>,
    no_data: Option<f64>,
    /// The width over the height.
    stretch: Option<f64>,
}

fn has_keywords(line: &[u8]) -> bool {
    let upper = line.to_ascii_uppercase();
    let mut words = Words::new(&upper);
    let is_payload = matches!(words.next_word(), Some(b"GRD" | b"ZFR" | b"ZRN"));
    let is_sized = words.next_word().and_then(number).is_some();
    let mut others = std::iter::from_fn(|| words.next_word());
    is_payload && is_sized && others.any(|word| matches!(word, b"WVL" | b"SSZ" | b"SUR" | b"WFR"))
}

/// The line of keywords and its number. Only comments and a title may stand before it.
fn keyword_line<'a>(words: &mut Words<'a>) -> Option<(usize, &'a [u8])> {
    let mut next = || Some((words.line, words.next_line()?));
    let lines = std::iter::from_fn(&mut next);
    let filled = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with(b"!"));
    filled.take(2).find(|(_, line)| has_keywords(line))
}

pub fn recognises(start: &[u8]) -> bool {
    keyword_line(&mut Words::new(start)).is_some()
}

impl Keywords {
    fn read(line: &[u8]) -> Result<Self, String> {
        let upper = line.to_ascii_uppercase();
        let mut words = Words::new(&upper);
        let mut keywords = Self::default();
        while let Some(word) = words.next_word().filter(|word| !word.starts_with(b"!")) {
            let word = excerpt(&String::from_utf8_lossy(word));
            let mut value = || {
                let value = words.next_word().and_then(number);
                value.ok_or_else(|| format!("{word} needs a number"))
            };
            let mut count = || match value()? {
                count if count >= 0.0 && count.fract() == 0.0 => Ok(count as u64),
                count => Err(format!("{word} needs a whole number, not {count}")),
            };
            match word.as_str() {
                "GRD" => {
                    let columns = count()?;
                    let rows = count()?;
                    keywords.payload = Some(Payload::Grid { columns, rows });
                }
                "ZFR" => {
                    keywords.payload = Some(Payload::Terms(count()? as usize, Convention::Fringe))
                }
                "ZRN" => {
                    keywords.payload = Some(Payload::Terms(count()? as usize, Convention::Ansi))
                }
                "WVL" => keywords.wavelength = Some(value()?),
                "SSZ" => keywords.steps_per_wave = Some(value()?),
                "NDA" => keywords.no_data = Some(value()?),
                "XSC" => keywords.stretch = Some(value()?),
                "WFR" => keywords.is_wavefront = true,
                // The last two say how CODE V interpolates.
                "SUR" | "NNB" | "NNR" => {}
                "FIL" | "THV" | "BIR" | "CAO" => {
                    return Err(format!("{word} data are neither a surface nor a wavefront"));
                }
                _ => return Err(format!("the keyword {word} is not known")),
            }
        }
        Ok(keywords)
    }
}

/// The terms of a list, in its order.
fn terms(count: usize, convention: Convention) -> Result<Vec<Term>, String> {
    let mut terms = convention.first_terms(count, HIGHEST_ORDER)?;
    // ANSI has the same rows as CODE V's standard terms, from the other end.
    if convention == Convention::Ansi {
        for term in &mut terms {
            term.m = -term.m;
        }
    }
    Ok(terms)
}

pub fn read(text: &[u8]) -> Result<MapFile, MapFault> {
    let mut words = Words::new(text);
    let (line, keywords) = keyword_line(&mut words).ok_or("the file has no line of keywords")?;
    let in_header = |cause: String| MapFault::on(line, cause);
    let keywords = Keywords::read(keywords).map_err(in_header)?;
    let steps_per_wave = keywords.steps_per_wave.filter(|steps| steps.is_normal());
    let (Some(payload), Some(micrometres), Some(steps_per_wave)) =
        (keywords.payload, keywords.wavelength, steps_per_wave)
    else {
        return Err(MapFault::on(
            line,
            "the scale needs WVL, and an SSZ other than 0",
        ));
    };
    let wavelength_nm = checked_wavelength(to_digits(micrometres * 1e3, 12)).map_err(in_header)?;
    let refuse_stretch = |natural: f64| {
        let is_near = |stretch: f64| (stretch / natural - 1.0).abs() < SAME_STRETCH;
        match keywords.stretch.filter(|stretch| !is_near(*stretch)) {
            Some(stretch) => Err(in_header(format!(
                "XSC {stretch} stretches the map, which is not read"
            ))),
            None => Ok(()),
        }
    };

    let (format, content) = match payload {
        Payload::Grid { columns, rows } => {
            let pixels = HeightMap::checked_size(columns, rows).map_err(in_header)?;
            refuse_stretch(columns as f64 / rows as f64)?;
            let no_data = keywords.no_data.unwrap_or(USUAL_NO_DATA);
            let height = |steps: f64| {
                if steps == no_data {
                    f64::NAN
                } else {
                    steps / steps_per_wave * wavelength_nm
                }
            };
            let map = HeightMap {
                columns: columns as usize,
                rows: rows as usize,
                heights: words.numbers(pixels, height)?,
                ..HeightMap::default()
            };
            ("CODE V grid", MapContent::Heights(map))
        }
        Payload::Terms(count, convention) => {
            refuse_stretch(1.0)?;
            let terms = terms(count, convention).map_err(in_header)?;
            let waves = words.numbers(count, |steps| steps / steps_per_wave)?;
            let terms = terms.into_iter().zip(waves).collect();
            ("CODE V Zernike terms", MapContent::Terms(terms))
        }
    };
    if words.next_word().is_some() {
        return Err(MapFault::on(
            words.line,
            "the file goes on after its values",
        ));
    }
    Ok(MapFile {
        header: MapHeader {
            format,
            wavelength_nm: Some(wavelength_nm),
            is_wavefront: keywords.is_wavefront,
            may_start_at_the_bottom: matches!(payload, Payload::Grid { .. }),
            ends_in_a_value: ends_in_a_value(text),
            ..MapHeader::default()
        },
        content,
    })
}
