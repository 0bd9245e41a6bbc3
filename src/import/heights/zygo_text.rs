//! Zygo's text maps. Both kinds have the same header, and a "#" after each part.
//!
//! An `.asc` file then has the camera's frames, and the phase as whole numbers. An `.xyz` file has
//! a line for each pixel, with its height in µm.

use super::file::{MapContent, MapFault, MapFile, MapHeader, checked_wavelength, pixel_mm};
use super::height_map::HeightMap;
use super::words::{Words, ends_in_a_value, number};
use super::zygo_scale::ZygoScale;
use crate::model::text::to_digits;

const ASCII: &[u8] = b"Zygo ASCII Data File";
const XYZ: &[u8] = b"Zygo XYZ Data File";

const MOST_HEADER_LINES: usize = 20;

/// A line of the header, and a place in it, both from 1.
#[derive(Clone, Copy)]
struct HeaderField {
    line: usize,
    place: usize,
}

impl HeaderField {
    const fn at(line: usize, place: usize) -> Self {
        Self { line, place }
    }
}

const FRAME_COLUMNS: HeaderField = HeaderField::at(3, 3);
const FIRST_COLUMN: HeaderField = HeaderField::at(4, 1);
const FIRST_ROW: HeaderField = HeaderField::at(4, 2);
const COLUMNS: HeaderField = HeaderField::at(4, 3);
const ROWS: HeaderField = HeaderField::at(4, 4);
const SCALE_FACTOR: HeaderField = HeaderField::at(8, 2);
const WAVELENGTH: HeaderField = HeaderField::at(8, 3);
const OBLIQUITY: HeaderField = HeaderField::at(8, 5);
const PIXEL_SIZE: HeaderField = HeaderField::at(8, 7);
const RESOLUTION: HeaderField = HeaderField::at(11, 1);
const PART_SERIAL_LINE: usize = 6;

const NM_PER_MICROMETRE: f64 = 1e3;

pub fn recognises(start: &[u8]) -> bool {
    start.starts_with(ASCII) || start.starts_with(XYZ)
}

/// Spaces part the numbers and nothing groups their digits, so a comma can only be a decimal mark.
fn local_number(word: &[u8]) -> Option<f64> {
    number(word).or_else(|| number(String::from_utf8_lossy(word).replace(',', ".").as_bytes()))
}

/// Those up to the first "#".
struct HeaderLines<'a>(Vec<&'a [u8]>);

impl<'a> HeaderLines<'a> {
    fn take(words: &mut Words<'a>) -> Result<Self, MapFault> {
        let mut lines = Vec::new();
        while lines.len() < MOST_HEADER_LINES {
            match words.next_line() {
                Some(b"#") => return Ok(Self(lines)),
                Some(line) => lines.push(line),
                None => return Err("the file is cut short within its header".into()),
            }
        }
        Err(MapFault::on(words.line, "no \"#\" ends the header"))
    }

    fn line(&self, line: usize) -> &'a [u8] {
        self.0.get(line - 1).copied().unwrap_or_default()
    }

    fn number(&self, HeaderField { line, place }: HeaderField) -> Result<f64, MapFault> {
        let mut words = Words::new(self.line(line));
        let word = std::iter::from_fn(|| words.next_word()).nth(place - 1);
        let lacking = || MapFault::on(line, format!("the header lacks its number {place} here"));
        word.and_then(local_number).ok_or_else(lacking)
    }

    fn whole(&self, field: HeaderField) -> Result<u32, MapFault> {
        let number = self.number(field)?;
        if f64::from(number as u32) != number {
            return Err(MapFault::on(
                field.line,
                format!("{number} is no number of pixels"),
            ));
        }
        Ok(number as u32)
    }
}

pub fn read(text: &[u8]) -> Result<MapFile, MapFault> {
    let mut words = Words::new(text);
    let lines = HeaderLines::take(&mut words)?;
    let columns = lines.whole(COLUMNS)?;
    let rows = lines.whole(ROWS)?;
    let pixels = HeightMap::checked_size(columns.into(), rows.into());
    let pixels = pixels.map_err(|cause| MapFault::on(COLUMNS.line, cause))?;
    let origin = [lines.whole(FIRST_COLUMN)?, lines.whole(FIRST_ROW)?];
    let wavelength_nm = to_digits(lines.number(WAVELENGTH)? * 1e9, 12);
    let (format, heights) = if text.starts_with(XYZ) {
        let heights = listed_heights(&mut words, origin, [columns, rows])?;
        ("Zygo XYZ map", heights)
    } else {
        let scale = ZygoScale {
            wavelength_nm,
            scale_factor: lines.number(SCALE_FACTOR)?,
            obliquity: lines.number(OBLIQUITY)?,
        };
        let height_of = scale.heights(lines.number(RESOLUTION)?)?;
        skip_frames(&mut words, &lines)?;
        ("Zygo ASCII map", words.numbers(pixels, height_of)?)
    };
    if words.next_word().is_some_and(|word| word != b"#") {
        return Err(words.too_many(pixels));
    }
    let serial = String::from_utf8_lossy(lines.line(PART_SERIAL_LINE));
    Ok(MapFile {
        header: MapHeader {
            format,
            wavelength_nm: checked_wavelength(wavelength_nm).ok(),
            part_serial: serial.trim_matches('"').into(),
            ends_in_a_value: ends_in_a_value(text),
            ..MapHeader::default()
        },
        content: MapContent::Heights(HeightMap {
            columns: columns as usize,
            rows: rows as usize,
            heights,
            origin: Some(origin.map(i64::from)),
            pixel_mm: pixel_mm(lines.number(PIXEL_SIZE)?),
        }),
    })
}

/// Without frames, their "#" may be missing too.
fn skip_frames(words: &mut Words, header: &HeaderLines) -> Result<(), MapFault> {
    let has_frames = header.whole(FRAME_COLUMNS)? > 0;
    if has_frames || words.clone().next_word() == Some(b"#") {
        while words.next_line().is_some_and(|line| line != b"#") {}
    }
    Ok(())
}

/// Each line has a column, a row, and a height or "No Data".
fn listed_heights(
    words: &mut Words,
    origin: [u32; 2],
    size: [u32; 2],
) -> Result<Vec<f64>, MapFault> {
    let [columns, rows] = size.map(f64::from);
    let pixels = (columns * rows) as usize;
    let mut heights = vec![f64::NAN; pixels.min(words.room())];
    let mut is_listed = vec![false; heights.len()];
    let mut listed = 0;
    let mut first_pixel = None;
    while let Some(word) = words.next_word().filter(|word| *word != b"#") {
        let column = number(word).ok_or_else(|| words.not_a_number(word))?;
        let line = words.line;
        let (Some(row), Some(height)) = (words.next_word(), words.next_word()) else {
            return Err(words.cut_short(listed, pixels));
        };
        let height = match height {
            b"No" if words.next_word() == Some(b"Data") => f64::NAN,
            _ => local_number(height).ok_or_else(|| words.not_a_number(height))?,
        };
        let Some(row) = number(row).filter(|_| words.line == line) else {
            return Err(MapFault::on(
                line,
                "the line needs a column, a row and a height",
            ));
        };

        // MetroPro counts from the camera's corner, and Mx from the map's.
        let [left, top] = *first_pixel.get_or_insert(match (column, row) {
            (0.0, 0.0) => [0.0; 2],
            _ => origin.map(f64::from),
        });
        let is_among =
            |place: f64, count: f64| place.fract() == 0.0 && (0.0..count).contains(&place);
        if !is_among(column - left, columns) || !is_among(row - top, rows) {
            let cause =
                format!("pixel {column}, {row} lies outside the area that the header gives");
            return Err(MapFault::on(line, cause));
        }
        let place = ((row - top) * columns + column - left) as usize;
        listed += 1;
        // Only a file that is too short for its pixels has places beyond these.
        if place < heights.len() {
            if std::mem::replace(&mut is_listed[place], true) {
                return Err(MapFault::on(
                    line,
                    format!("pixel {column}, {row} is listed twice"),
                ));
            }
            heights[place] = height * NM_PER_MICROMETRE;
        }
    }
    if listed < pixels {
        return Err(words.cut_short(listed, pixels));
    }
    Ok(heights)
}
