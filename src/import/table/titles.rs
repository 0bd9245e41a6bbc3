//! What the lines above and below a table say of all its values.

use crate::import::cells::grid::Row;
use crate::import::cells::number;
use crate::import::cells::words::{self, Naming};
use crate::import::reader::ledger::{Ledger, Mark};
use crate::model::units;
use crate::model::zernike::Convention;

/// Only so many of a row's filled cells are read for a statement.
const READ_CELLS: usize = 20;

/// From the extreme ultraviolet to the far infrared. Anything else has been misread.
const LIGHT_NM: std::ops::Range<f64> = 10.0..100_000.0;

/// What the titles and footnotes have stated.
#[derive(Clone, Default)]
pub struct Titles {
    /// That of the file's one lens.
    pub serial: Option<String>,
    pub unit: Option<String>,
    pub wavelength_nm: Option<f64>,
    pub zernike: Option<Convention>,
    pub mentions_zernike: bool,
    pub mentions_annular: bool,
}

impl Titles {
    /// Rows that state something become headings, and the others are left out.
    pub fn read<'a>(rows: impl Iterator<Item = Row<'a>>, ledger: &mut Ledger) -> Self {
        let mut titles = Self::default();
        for row in rows {
            if titles.learn(&line(&row)) {
                ledger.enter_row(&row, Mark::HEADING);
            } else {
                ledger.leave_out_row(&row, "it stands above the table");
            }
        }
        titles
    }

    /// A footnote can give the unit, too.
    pub fn read_footnotes<'a>(&mut self, rows: impl Iterator<Item = Row<'a>>) {
        for row in rows {
            let stated = words::stated_unit(&line(&row)).map(String::from);
            self.unit = self.unit.take().or(stated);
        }
    }

    /// Returns whether the line states anything that is used.
    fn learn(&mut self, line: &str) -> bool {
        self.mentions_zernike |= words::mentions_zernike(line);
        self.mentions_annular |= words::mentions_annular(line);
        if let Some(unit) = words::stated_unit(line).filter(|_| self.unit.is_none()) {
            self.unit = Some(unit.into());
            return true;
        }
        if let Some(serial) = stated_serial(line).filter(|_| self.serial.is_none()) {
            self.serial = Some(serial.into());
            return true;
        }
        let Some((name, value)) = statement(line) else {
            return false;
        };
        if let Some(nm) = wavelength_nm(name, value).filter(|_| self.wavelength_nm.is_none()) {
            self.wavelength_nm = Some(nm);
            return true;
        }
        false
    }
}

fn statement(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line
        .split_once([':', '='])
        .or_else(|| line.split_once('\t'))?;
    Some((name, value.trim()))
}

fn stated_serial(line: &str) -> Option<&str> {
    let (name, value) = statement(line)?;
    let first_cell = value.split('\t').next().filter(|text| !text.is_empty());
    first_cell.filter(|_| words::naming(name) == Some(Naming::Serial))
}

/// The serial in a row such as `Serial: K-17`.
pub fn serial_in(row: &Row) -> Option<String> {
    stated_serial(&line(row)).map(String::from)
}

/// The row's cells with tabs between them.
fn line(row: &Row) -> String {
    row.filled().take(READ_CELLS).collect::<Vec<_>>().join("\t")
}

/// The wavelength that `Wavelength [nm]: 633` or `Wavelength: 0.633 µm` states. It needs its unit.
pub fn wavelength_nm(name: &str, value: &str) -> Option<f64> {
    let name = name.replace('\t', " ");
    let name = name.trim_matches([' ', '#']);
    if !words::is_wavelength(name) {
        return None;
    }
    let value = value.replace('\t', " ");
    let unit = number::split_unit(&value).1.or(words::split_unit(name).1)?;
    let factor = units::factor((unit, None), ("nm", None)).ok()?;
    let nm = number::times(number::roughly(&value)?, factor);
    LIGHT_NM.contains(&nm).then_some(nm)
}
