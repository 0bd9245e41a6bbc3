//! Excel workbooks since 2007. calamine reads the cells; what it does not tell is read beside it.

use std::collections::{HashMap, HashSet};
use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible, Xlsx};

use super::shown::CellFormat;
use super::worksheet::{Address, Content, Failure, Merged, Worksheet};
use super::xml::{self, Archive, XmlEvent, open_archive};
use crate::import::findings::FileFindings;

pub const WORKBOOK: &str = "xl/workbook.xml";
const RELATIONS: &str = "xl/_rels/workbook.xml.rels";

pub fn read(bytes: &[u8], report: &FileFindings) -> Result<Vec<Worksheet>, Failure> {
    let mut archive = open_archive(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(Failure::damaged)?;
    let Index { paths, is_stale } = Index::read(&mut archive)?;

    let mut sheets = Vec::new();
    let mut listed = workbook.sheets_metadata().to_vec();
    listed.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let mut read_paths = HashSet::new();
    for entry in listed {
        let path = paths
            .get(&entry.name)
            .filter(|path| read_paths.insert(*path));
        let path = path.ok_or_else(|| Failure::damaged("a sheet is missing"))?;
        let mut sheet =
            Worksheet::new(&entry.name, entry.visible == SheetVisible::Visible, &sheets);
        sheet.is_stale = is_stale;
        let formulas = read_structure(&mut archive, path, &mut sheet)?;

        let mut cells = workbook
            .worksheet_cells_reader(&entry.name)
            .map_err(Failure::damaged)?;
        let codes = cells
            .styles()
            .iter()
            .map(|style| style.number_format.as_ref());
        let formats: Vec<_> = codes
            .map(|code| CellFormat::new(code.map_or("", |code| &code.format_code)))
            .collect();
        while let Some((cell, style)) = cells.next_cell_with_style_id().map_err(Failure::damaged)? {
            let content = Content::of(cell.get_value(), |value| formats.get(style)?.show(value));
            let place = cell.get_position();
            sheet.add(place, &content, formulas.contains(&place), report)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

/// What the workbook says of its sheets.
struct Index {
    /// Each sheet's file in the archive, by its name.
    paths: HashMap<String, String>,
    is_stale: bool,
}

impl Index {
    fn read(archive: &mut Archive) -> Result<Self, Failure> {
        let mut targets = HashMap::new();
        xml::walk(archive, RELATIONS, |step| {
            if let XmlEvent::Open(element) = step
                && let (Some(id), Some(target)) =
                    (element.attribute("Id"), element.attribute("Target"))
            {
                let path = target
                    .strip_prefix('/')
                    .map_or_else(|| format!("xl/{target}"), String::from);
                targets.insert(id.into_owned(), path);
            }
            Ok(())
        })?;
        let mut index = Self {
            paths: HashMap::new(),
            is_stale: false,
        };
        xml::walk(archive, WORKBOOK, |step| {
            let XmlEvent::Open(element) = step else {
                return Ok(());
            };
            index.is_stale |= element.name() == "calcPr" && element.is_set("fullCalcOnLoad");
            if element.name() == "sheet"
                && let Some(name) = element.attribute("name")
                && let Some(path) = element.attribute("id").and_then(|id| targets.get(&*id))
            {
                index.paths.insert(name.into_owned(), path.clone());
            }
            Ok(())
        })?;
        Ok(index)
    }
}

/// Tells the sheet what is hidden and merged. Returns the places of its formulas.
fn read_structure(
    archive: &mut Archive,
    path: &str,
    sheet: &mut Worksheet,
) -> Result<HashSet<Address>, Failure> {
    let mut formulas = HashSet::new();
    // Rows and cells need not state their places. These count from 1.
    let mut row = 0_u32;
    let mut column = 0_u32;
    xml::walk(archive, path, |step| {
        let XmlEvent::Open(element) = step else {
            return Ok(());
        };
        match element.name() {
            "row" => {
                row = element.number("r").unwrap_or(row.saturating_add(1)).max(1);
                column = 0;
                if element.is_set("hidden") {
                    sheet.hidden_rows.push(row - 1..=row - 1);
                }
            }
            "c" => {
                let stated = element
                    .attribute("r")
                    .and_then(|reference| place(&reference));
                column = stated.map_or(column, |(_, own)| own).saturating_add(1);
            }
            "f" => _ = formulas.insert((row.saturating_sub(1), column.saturating_sub(1))),
            "col" if element.is_set("hidden") => {
                let bound = |name| element.number(name)?.checked_sub(1);
                sheet.hidden_columns.extend(
                    bound("min")
                        .zip(bound("max"))
                        .map(|(first, last)| first..=last),
                );
            }
            "mergeCell" => sheet.merged.extend(
                element
                    .attribute("ref")
                    .and_then(|reference| range(&reference)),
            ),
            _ => {}
        }
        Ok(())
    })?;
    Ok(formulas)
}

/// `B7`.
fn place(reference: &str) -> Option<Address> {
    let (letters, digits) = reference.split_at(reference.find(|c: char| c.is_ascii_digit())?);
    let mut column = 0_u32;
    for letter in letters.chars() {
        let value = letter.to_digit(36)?.checked_sub(9)?;
        column = column.checked_mul(26)?.checked_add(value)?;
    }
    Some((
        digits.parse::<u32>().ok()?.checked_sub(1)?,
        column.checked_sub(1)?,
    ))
}

/// `B7:D9`.
fn range(reference: &str) -> Option<Merged> {
    let (first, last) = reference.split_once(':')?;
    let ((top, left), (bottom, right)) = (place(first)?, place(last)?);
    Some(Merged {
        rows: top..=bottom,
        columns: left..=right,
    })
}
