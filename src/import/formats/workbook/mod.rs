//! Workbooks to cells, as a spreadsheet shows them but with all their digits.

mod ods;
mod shown;
mod worksheet;
mod xls;
mod xlsx;
mod xml;

use std::io::Cursor;
use std::panic::AssertUnwindSafe;
use std::sync::Once;

use super::foreign::SUPPORTED;
use crate::import::cells::grid::Grid;
use crate::import::cells::number;
use crate::import::reader::Reader;
use crate::import::reader::account::{LeftOut, Portion};
use crate::model::text::{listing, same_name};
use crate::remedy::{Cause, Remedy};
use worksheet::{Failure, Worksheet};

/// The formats of workbook that are read.
#[derive(Clone, Copy)]
pub enum Kind {
    Xlsx,
    Xls,
    Ods,
}

impl Kind {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(b"\xD0\xCF\x11\xE0") {
            return xls::recognises(bytes).then_some(Self::Xls);
        }
        if !bytes.starts_with(b"PK\x03\x04") {
            return None;
        }
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
        if archive.index_for_name(xlsx::WORKBOOK).is_some() {
            return Some(Self::Xlsx);
        }
        ods::recognises(&mut archive).then_some(Self::Ods)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Xlsx => "Excel workbook",
            Self::Xls => "Excel 97 workbook",
            Self::Ods => "OpenDocument spreadsheet",
        }
    }
}

/// The cells of the sheet that the user has named, or else of the only one with a table of numbers.
pub fn read(kind: Kind, reader: &mut Reader) -> Option<Grid> {
    let bytes = &reader.source.bytes;
    let report = &reader.report;
    let read_all = || match kind {
        Kind::Xlsx => xlsx::read(bytes, report),
        Kind::Xls => xls::read(bytes, report),
        Kind::Ods => ods::read(bytes, report),
    };

    let mut sheets = match surviving_panics(read_all) {
        Ok(sheets) => sheets,
        Err(Failure::Stopped) => return None,
        Err(Failure::TooLarge) => {
            return reader
                .report
                .fail(None, "the workbook is too large for one import; split it");
        }
        Err(Failure::Damaged(cause)) => {
            return reader.report.fail(
                None,
                format!("this workbook cannot be read ({cause}). {SUPPORTED}"),
            );
        }
    };
    let visible = sheets.iter().filter(|sheet| sheet.is_visible);
    reader.view.sheets = visible.map(|sheet| sheet.name.clone()).collect();

    let chosen = choose(&sheets, reader)
        .map_err(|cause| reader.report.fatal(None, cause))
        .ok()?;
    let chosen = sheets.remove(chosen);
    reader.view.sheet = Some(chosen.name.clone());
    for other in &sheets {
        if other.is_visible && reader.mapping.sheet.is_none() && rows_of_numbers(other) > 0 {
            let text = format!("sheet {} holds numbers too, but is not read", other.name);
            reader
                .report
                .warn(None, Cause::new(text, Remedy::NameSheet));
        }
        let texts = other.grid().rows().flat_map(|row| row.texts());
        reader.account.leave_out(LeftOut {
            file: reader.source.name.clone(),
            part: Portion::Sheet(other.name.clone()),
            numbers: texts.filter(|text| number::looks_numeric(text)).count(),
            reason: "another sheet is read",
        });
    }
    chosen.finish(&mut reader.report)
}

/// A damaged workbook can make calamine panic. That ends as a message like any other fault, and
/// without the report that a panic prints.
fn surviving_panics<T>(read: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    static SILENCED: Once = Once::new();
    SILENCED.call_once(|| {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            let place = panic.location();
            if !place.is_some_and(|place| place.file().contains("calamine")) {
                report(panic);
            }
        }));
    });
    let outcome = std::panic::catch_unwind(AssertUnwindSafe(read));
    outcome.unwrap_or_else(|_| Err(Failure::damaged("it is not well formed")))
}

/// Counts no further than two.
fn rows_of_numbers(sheet: &Worksheet) -> usize {
    let rows = sheet.grid().rows();
    rows.filter(|row| row.span() > 1 && row.has_numbers())
        .take(2)
        .count()
}

fn choose(sheets: &[Worksheet], reader: &Reader) -> Result<usize, Cause> {
    let names = listing(&reader.view.sheets);
    if let Some(wanted) = &reader.mapping.sheet {
        let found = sheets
            .iter()
            .position(|sheet| same_name(&sheet.name, wanted));
        return found
            .ok_or_else(|| format!("there is no sheet {wanted}; the sheets are {names}").into());
    }
    // A cover sheet may well hold one date or lot number, so two rows of numbers go before one.
    let weight = |place: &usize| rows_of_numbers(&sheets[*place]);
    let mut visible: Vec<_> = (0..sheets.len())
        .filter(|place| sheets[*place].is_visible)
        .collect();
    let best = visible.iter().map(weight).max().unwrap_or(0);
    visible.retain(|place| weight(place) == best);
    match visible[..] {
        [only] => Ok(only),
        _ if best == 0 => Err("no sheet holds a table of numbers".into()),
        _ => Err(Cause::new(
            format!("several of the sheets {names} hold numbers"),
            Remedy::NameSheet,
        )),
    }
}
