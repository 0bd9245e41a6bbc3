//! Excel workbooks up to 2003. calamine reads the cells but keeps their number formats to itself,
//! so those, and what is hidden, are read from the records here.

use std::collections::{HashMap, HashSet};
use std::io::{Cursor, Read};

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xls};

use super::shown::CellFormat;
use super::worksheet::{Address, Content, Failure, Merged, Worksheet};
use crate::import::findings::FileFindings;

/// The stream's name since Excel 97, and before.
const STREAMS: [&str; 2] = ["Workbook", "Book"];

/// The types of record that are used.
const BEGINNING: u16 = 0x0809;
const END: u16 = 0x000A;
const SHEET: u16 = 0x0085;
const FORMAT: u16 = 0x041E;
const STYLE: u16 = 0x00E0;
const ROW: u16 = 0x0208;
const COLUMNS: u16 = 0x007D;
const NUMBER: u16 = 0x0203;
const SHORT_NUMBER: u16 = 0x027E;
const SHORT_NUMBERS: u16 = 0x00BD;
const FORMULA: u16 = 0x0006;

const EXCEL_97: u16 = 0x0600;
const ROW_IS_HIDDEN: u16 = 0x20;
const COLUMNS_ARE_HIDDEN: u16 = 0x01;

pub fn recognises(bytes: &[u8]) -> bool {
    let file = cfb::CompoundFile::open(Cursor::new(bytes));
    file.is_ok_and(|file| STREAMS.iter().any(|name| file.is_stream(name)))
}

pub fn read(bytes: &[u8], report: &FileFindings) -> Result<Vec<Worksheet>, Failure> {
    let mut workbook = Xls::new(Cursor::new(bytes)).map_err(Failure::damaged)?;
    let stream = stream(bytes).map_err(Failure::damaged)?;
    let globals = Globals::read(&stream);

    let mut sheets = Vec::new();
    let listed = workbook.sheets_metadata().to_vec();
    for (entry, start) in listed.iter().zip(&globals.sheet_starts) {
        if entry.typ != SheetType::WorkSheet {
            continue;
        }
        let mut sheet =
            Worksheet::new(&entry.name, entry.visible == SheetVisible::Visible, &sheets);
        let CellRecords { styles, formulas } =
            CellRecords::read(stream.get(*start..).unwrap_or_default(), &mut sheet);
        let merged = workbook
            .merge_cells_by_sheet_name(&entry.name)
            .map_err(Failure::damaged)?;
        let merged = merged.iter().map(|own| Merged {
            rows: own.start.0..=own.end.0,
            columns: own.start.1..=own.end.1,
        });
        sheet.merged = merged.collect();

        let range = workbook
            .worksheet_range(&entry.name)
            .map_err(Failure::damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        // A script writes an empty text for the result of a formula that it cannot calculate.
        let is_blank = |data: &Data| matches!(data, Data::String(text) if text.is_empty());
        let are_uncalculated = formulas
            .iter()
            .all(|place| range.get_value(*place).is_some_and(is_blank));
        for (row, column, data) in range.used_cells() {
            let place = (top + row as u32, left + column as u32);
            let is_formula = formulas.contains(&place);
            let show = |value| {
                globals
                    .formats
                    .get(*styles.get(&place)? as usize)?
                    .show(value)
            };
            let content = if is_formula && are_uncalculated {
                Content::Empty
            } else {
                Content::of(&borrowed(data), show)
            };
            sheet.add(place, &content, is_formula, report)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn borrowed(data: &Data) -> DataRef<'_> {
    match data {
        Data::Empty => DataRef::Empty,
        Data::Int(value) => DataRef::Int(*value),
        Data::Float(value) => DataRef::Float(*value),
        Data::Bool(value) => DataRef::Bool(*value),
        Data::DateTime(time) => DataRef::DateTime(*time),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            DataRef::SharedString(text)
        }
    }
}

fn stream(bytes: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut file = cfb::CompoundFile::open(Cursor::new(bytes))?;
    let name = STREAMS
        .into_iter()
        .find(|name| file.is_stream(name))
        .unwrap_or_default();
    let mut stream = Vec::new();
    file.open_stream(name)?
        .take(bytes.len() as u64)
        .read_to_end(&mut stream)?;
    Ok(stream)
}

/// The workbook's stream is a series of these.
struct Record<'a> {
    kind: u16,
    data: &'a [u8],
}

impl Record<'_> {
    /// The two bytes at `offset`, or 0 if the record is cut short.
    fn word(&self, offset: usize) -> u16 {
        let bytes = self.data.get(offset..).and_then(|rest| rest.first_chunk());
        bytes.map_or(0, |bytes| u16::from_le_bytes(*bytes))
    }

    /// A cell's record starts with its row and column.
    fn place(&self) -> Address {
        (self.word(0).into(), self.word(2).into())
    }
}

/// The records of the part that `stream` starts with, without those of the charts in it.
fn records(mut stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            let ([a, b, c, d], rest) = stream.split_first_chunk()?;
            let (data, rest) = rest.split_at_checked(u16::from_le_bytes([*c, *d]).into())?;
            stream = rest;
            let record = Record {
                kind: u16::from_le_bytes([*a, *b]),
                data,
            };
            match record.kind {
                BEGINNING => depth += 1,
                END if depth <= 1 => return None,
                END => depth -= 1,
                _ => {}
            }
            if depth <= 1 {
                return Some(record);
            }
        }
    })
}

/// What the records before the first sheet say.
struct Globals {
    /// For each style.
    formats: Vec<CellFormat>,
    sheet_starts: Vec<usize>,
}

impl Globals {
    fn read(stream: &[u8]) -> Self {
        let mut version = Version::Excel97;
        let mut codes = HashMap::new();
        let mut format_ids = Vec::new();
        let mut sheet_starts = Vec::new();
        for record in records(stream) {
            match record.kind {
                BEGINNING if record.word(0) >= EXCEL_97 => version = Version::Excel97,
                BEGINNING => version = Version::Older,
                FORMAT => _ = codes.insert(record.word(0), format_code(&record, version)),
                STYLE => format_ids.push(record.word(2)),
                SHEET => sheet_starts
                    .push(usize::from(record.word(0)) | usize::from(record.word(2)) << 16),
                _ => {}
            }
        }
        let format = |id: u16| {
            let built_in = ssfmt::format_code_from_id(id.into());
            CellFormat::new(
                codes
                    .get(&id)
                    .map(String::as_str)
                    .or(built_in)
                    .unwrap_or_default(),
            )
        };
        Self {
            formats: format_ids.into_iter().map(format).collect(),
            sheet_starts,
        }
    }
}

#[derive(Clone, Copy)]
enum Version {
    Older,
    Excel97,
}

/// After the id comes the length, and since Excel 97 a byte that tells UTF-16 from Latin-1.
fn format_code(record: &Record, version: Version) -> String {
    let is_wide = || record.data.get(4).is_some_and(|flags| flags & 1 == 1);
    let (start, encoding) = match version {
        Version::Older => (3, encoding_rs::WINDOWS_1252),
        Version::Excel97 if is_wide() => (5, encoding_rs::UTF_16LE),
        Version::Excel97 => (5, encoding_rs::WINDOWS_1252),
    };
    let text = record.data.get(start..).unwrap_or_default();
    encoding.decode_without_bom_handling(text).0.into_owned()
}

/// What one sheet's records say of its cells.
#[derive(Default)]
struct CellRecords {
    /// For each cell with a number.
    styles: HashMap<Address, u16>,
    formulas: HashSet<Address>,
}

impl CellRecords {
    /// Also tells the sheet what is hidden.
    fn read(stream: &[u8], sheet: &mut Worksheet) -> Self {
        /// A style and a number of four bytes.
        const SHORT_NUMBER_BYTES: usize = 6;
        let mut cells = Self::default();
        for record in records(stream) {
            let (row, column) = record.place();
            match record.kind {
                NUMBER | SHORT_NUMBER => _ = cells.styles.insert((row, column), record.word(4)),
                FORMULA => {
                    cells.styles.insert((row, column), record.word(4));
                    cells.formulas.insert((row, column));
                }
                SHORT_NUMBERS => {
                    let offsets =
                        (4..record.data.len().saturating_sub(2)).step_by(SHORT_NUMBER_BYTES);
                    for (offset, column) in offsets.zip(column..) {
                        cells.styles.insert((row, column), record.word(offset));
                    }
                }
                ROW if record.word(12) & ROW_IS_HIDDEN != 0 => sheet.hidden_rows.push(row..=row),
                COLUMNS if record.word(8) & COLUMNS_ARE_HIDDEN != 0 => {
                    sheet
                        .hidden_columns
                        .push(record.word(0).into()..=record.word(2).into());
                }
                _ => {}
            }
        }
        cells
    }
}
