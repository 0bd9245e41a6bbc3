//! Reports with a line `name: value` for each thing measured or noted. A second serial starts the
//! next lens.

use std::collections::{HashMap, HashSet};

use crate::import::cells::grid::{Grid, GridCell, MOST_CELLS, Origin, Row};
use crate::import::cells::number;
use crate::import::cells::words::{self, Naming};
use crate::import::mapping::{Role, Separator};
use crate::import::reader::Reader;
use crate::import::reader::ledger::{Ledger, Mark};
use crate::import::table::columns::Column;
use crate::import::table::document::Document;
use crate::import::table::outline::{self, Outline, Unnamed};
use crate::import::table::rows::RowKind;
use crate::import::table::rule::Verdict;
use crate::import::table::titles::{self, Titles};
use crate::model::text::{excerpt, key};

const NAME: usize = 0;
const VALUE: usize = 1;
/// A text is judged by so many lines, so that a large table is not held up.
const JUDGED_LINES: usize = 2000;

/// Whether a colon between these is that of a time of day, as in `Printed at 08:15`. A line taken
/// for one is a title, so anything like `Radius 1:51` or `Zone 2:0.5` must not be.
fn is_in_a_time(before: &str, after: &str) -> bool {
    const HOURS: std::ops::RangeInclusive<u8> = 0..=24;
    const MINUTES: std::ops::Range<u8> = 0..60;
    let is_digit = |c: char| c.is_ascii_digit();
    let (text, hour) = before.split_at(before.trim_end_matches(is_digit).len());
    let (minute, rest) = after.split_at(after.len() - after.trim_start_matches(is_digit).len());
    let has_fraction = rest
        .strip_prefix(['.', ','])
        .is_some_and(|rest| rest.starts_with(is_digit));
    let reads_as_a_time = hour.parse().is_ok_and(|hour| HOURS.contains(&hour))
        && minute.len() == 2
        && minute.parse().is_ok_and(|minute| MINUTES.contains(&minute))
        && !has_fraction;
    // Otherwise it would be picometres.
    let is_afternoon = rest.trim().eq_ignore_ascii_case("pm");
    let is_measured = !is_afternoon
        && number::looks_numeric(after.trim())
        && (has_unit(before, after.trim()) || words::is_nothing_but_a_quantity(text));
    reads_as_a_time && before.trim().contains(' ') && !is_measured
}

/// Whether a line that is taken for a title with a time could as well state a value, as `R 1:51`
/// could. A date, seconds or an hour such as 08 leave no doubt.
fn could_state_a_value(title: &str) -> bool {
    let Some((before, after)) = title.split_once([':', '：']) else {
        return false;
    };
    let Some((name, hour)) = before.trim().rsplit_once(' ') else {
        return false;
    };
    is_in_a_time(before, after)
        && number::is_whole(after.trim())
        && !words::has_digit(name)
        && !hour.starts_with('0')
}

/// The name and the value in `Radius: 51.2 mm` or `Radius = 51.2 mm`.
fn statement(line: &str) -> Option<(&str, &str)> {
    const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];
    let (name, value) = line.split_once([':', '=', '：'])?;
    if !line[name.len()..].starts_with('=') && is_in_a_time(name, value) {
        return None;
    }
    let name = name.trim_matches([' ', '\t', '.', '"']);
    let is_name = name.starts_with(char::is_alphabetic) && !name.contains(SEPARATORS);
    let value =
        value.trim_matches(|c: char| c.is_whitespace() || c == '"' || SEPARATORS.contains(&c));
    is_name.then_some((name, value))
}

fn has_unit(name: &str, value: &str) -> bool {
    number::split_unit(value)
        .1
        .or(words::split_unit(name).1)
        .is_some()
}

fn is_measurement(name: &str, value: &str) -> bool {
    let has_unit = has_unit(name, value);
    let is_clerical = match words::bookkeeping(name) {
        Some(words::Bookkeeping::TwoFaced) => !has_unit,
        Some(_) => true,
        None => words::naming(name).is_some() && !has_unit,
    };
    let first_word = value.split_whitespace().next().unwrap_or_default();
    !is_clerical && (number::looks_numeric(value) || number::is_fraction(first_word))
}

/// Settings and source code have names and numbers too, but no serials, units or optics.
fn speaks_of_a_lens(name: &str, value: &str) -> bool {
    let is_optical = words::is_quantity(name) || words::is_zernike(name) || has_unit(name, value);
    names_the_lens(name).is_some() || is_optical && is_measurement(name, value)
}

/// Whether the lines state measurements, and have no table among them.
fn is_report<'a>(lines: impl Iterator<Item = &'a str>) -> bool {
    let mut measurements = 0;
    let mut numbered_titles = 0;
    let mut is_of_a_lens = false;
    for line in lines
        .take(JUDGED_LINES)
        .filter(|line| !line.starts_with('#'))
    {
        if let Some((name, value)) = statement(line) {
            measurements += usize::from(is_measurement(name, value));
            is_of_a_lens |= speaks_of_a_lens(name, value);
            continue;
        }
        let has_cells = line
            .trim()
            .trim_end_matches([',', ';'])
            .contains([',', ';', '\t', '|']);
        let tokens = line.split([',', ';', '\t', '|', ' ']);
        let numbers: Vec<_> = tokens
            .filter(|token| number::looks_numeric(token))
            .take(2)
            .collect();
        match numbers[..] {
            [] => {}
            // Such as "Surface 1".
            [only] if number::is_whole(only) && !has_cells => numbered_titles += 1,
            _ if line.to_lowercase().starts_with("page") => {}
            _ => return false,
        }
    }
    is_of_a_lens && measurements > 0 && measurements >= numbered_titles
}

/// `None` if the text is no such report.
pub fn in_text(text: &str, reader: &mut Reader) -> Option<Document> {
    if !is_report(text.lines()) {
        return None;
    }
    let mut grid = Grid::separated_by(Some(Separator::Tab));
    for (line, content) in (1..)
        .zip(text.lines())
        .filter(|(_, content)| !content.trim().is_empty())
    {
        add_line(&mut grid, line, content, Written::AsText);
        if grid.is_too_large() {
            return None;
        }
    }
    open(grid, reader)
}

/// The same for a worksheet.
pub fn in_sheet(sheet: &Grid, reader: &mut Reader) -> Option<Document> {
    // The cells of a name, a value and a unit.
    let is_narrow =
        |row: Row| row.filled().count() <= 3 && row.cells().all(|cell| cell.fault.is_none());
    if sheet.count_rows() > JUDGED_LINES || !sheet.rows().all(is_narrow) {
        return None;
    }
    let joined = |row: Row| row.filled().collect::<Vec<_>>().join("\t");
    let lines: Vec<_> = sheet.rows().map(joined).collect();
    if !is_report(lines.iter().map(String::as_str)) {
        return None;
    }
    let mut grid = Grid::default();
    for (row, content) in sheet.rows().zip(&lines) {
        let written = if row.cells().any(|cell| cell.native) {
            Written::Natively
        } else {
            Written::AsText
        };
        add_line(&mut grid, row.line, content, written);
    }
    open(grid, reader)
}

/// How a line's value stood in its file.
#[derive(Clone, Copy)]
enum Written {
    AsText,
    /// See [`GridCell::native`].
    Natively,
}

/// A statement becomes a row of two cells, and any other line a row of one.
fn add_line(grid: &mut Grid, line: usize, content: &str, written: Written) {
    grid.start_row(line);
    let Some((name, value)) =
        statement(content).filter(|(_, value)| !value.is_empty() || !content.ends_with(':'))
    else {
        grid.push(GridCell::text(content));
        return;
    };
    grid.push(GridCell::text(name));
    let value = value.replace('\t', " ");
    grid.push(match written {
        Written::AsText => GridCell::text(&value),
        Written::Natively => GridCell::native(&value),
    });
}

/// `None` if a name repeats within a lens, so that this is some other kind of report.
fn open(grid: Grid, reader: &mut Reader) -> Option<Document> {
    let rearranged = ReportedLenses::of(&grid)?.table(reader);
    reader.view.format = "Text report";
    reader.view.is_self_describing = true;
    for title in grid
        .rows()
        .filter(|row| row.width == 1 && could_state_a_value(row.text(NAME)))
    {
        let cause = format!(
            "\"{}\" is taken for a title with a time of day; if it gives a value, put a space \
             after the colon",
            excerpt(title.text(NAME))
        );
        reader.report.warn(Some(title.line), cause);
    }
    Some(Document::new(grid, |grid, ledger| {
        let (table, mut outline) = rearranged?;
        outline.titles = read_titles(grid, ledger);
        outline.rearranged = Some(table);
        Some(outline)
    }))
}

/// Enters all cells but the values.
fn read_titles(grid: &Grid, ledger: &mut Ledger) -> Titles {
    let mut titles = Titles::read(grid.rows().filter(|row| row.width == 1), ledger);
    for row in grid.rows().filter(|row| row.width > 1) {
        ledger.enter(&row, NAME, Mark::HEADING);
        let stated = titles::wavelength_nm(row.text(NAME), row.text(VALUE));
        titles.wavelength_nm = titles.wavelength_nm.or(stated);
        titles.mentions_annular |= words::mentions_annular(row.text(VALUE));
        titles.mentions_zernike |= words::mentions_zernike(row.text(VALUE));
    }
    titles.read_footnotes(grid.rows());
    titles
}

/// A statement, and the title above it.
#[derive(Clone, Copy)]
struct Statement<'a> {
    row: Row<'a>,
    section: &'a str,
}

/// A report's statements, divided among its lenses.
struct ReportedLenses<'a> {
    /// The [`key`] of the name that gives the serials.
    serial_key: Option<String>,
    /// What stands above the first serial of several, and holds for all.
    common: Vec<Statement<'a>>,
    lenses: Vec<Vec<Statement<'a>>>,
    /// The keys of the names that need their section to tell them apart.
    repeated: HashSet<String>,
}

fn names_the_lens(name: &str) -> Option<Naming> {
    // These give the kind of lens.
    const KINDS: [&str; 6] = ["name", "part", "partname", "partno", "partnumber", "teil"];
    let naming = words::naming(name).filter(|naming| *naming > Naming::Counter)?;
    let is_kind = KINDS.contains(&words::plain(name).as_str())
        || name.to_lowercase().ends_with("name")
            && naming != Naming::Serial
            && !name.to_lowercase().starts_with("sample");
    (!is_kind).then_some(naming)
}

impl<'a> ReportedLenses<'a> {
    fn of(grid: &'a Grid) -> Option<Self> {
        let mut section = "";
        let mut entries = Vec::new();
        for row in grid.rows() {
            if row.width > 1 {
                entries.push(Statement { row, section });
            } else if !row.is_blank() {
                section = row
                    .text(NAME)
                    .trim_matches(['[', ']', ':', '*', '-', '=', '#', ' ']);
            }
        }
        let naming = |entry: &&Statement| {
            let is_measured = number::is_fraction(entry.row.text(VALUE));
            names_the_lens(entry.row.text(NAME))
                .filter(|own| *own == Naming::Serial || !is_measured)
        };
        let serial = entries
            .iter()
            .rev()
            .max_by_key(naming)
            .filter(|entry| naming(entry).is_some());
        let serial_key = serial.map(|entry| key(entry.row.text(NAME)));

        let mut lenses = Self {
            serial_key,
            common: Vec::new(),
            lenses: Vec::new(),
            repeated: HashSet::new(),
        };
        lenses.divide(entries);
        lenses.tell_names_apart()?;
        Some(lenses)
    }

    /// Each lens starts with the first name that comes as often as the serial does.
    fn divide(&mut self, entries: Vec<Statement<'a>>) {
        let keys: Vec<_> = entries
            .iter()
            .map(|entry| key(entry.row.text(NAME)))
            .collect();
        let mut counts = HashMap::<&String, usize>::new();
        for own in &keys {
            *counts.entry(own).or_default() += 1;
        }
        let serials = self.serial_key.as_ref().map_or(1, |serial| counts[serial]);
        if serials == 1 {
            return self.lenses.push(entries);
        }
        let opening = keys.iter().find(|own| counts[own] == serials);
        for (entry, own) in entries.into_iter().zip(&keys) {
            if Some(own) == opening {
                self.lenses.push(Vec::new());
            }
            self.lenses
                .last_mut()
                .unwrap_or(&mut self.common)
                .push(entry);
        }
    }

    /// Finds the names that repeat within a lens. `None` if their sections do not tell them apart.
    fn tell_names_apart(&mut self) -> Option<()> {
        for lens in &self.lenses {
            let mut seen = HashSet::new();
            let keys = self
                .common
                .iter()
                .chain(lens)
                .map(|entry| key(entry.row.text(NAME)));
            self.repeated
                .extend(keys.filter(|own| !seen.insert(own.clone())));
        }
        let is_clear = |lens: &Vec<Statement>| {
            let mut seen = HashSet::new();
            self.common
                .iter()
                .chain(lens)
                .all(|entry| seen.insert(key(&self.heading(entry))))
        };
        self.lenses.iter().all(is_clear).then_some(())
    }

    fn heading(&self, entry: &Statement) -> String {
        let name = entry.row.text(NAME);
        if self.repeated.contains(&key(name)) {
            format!("{} {name}", entry.section).trim().to_owned()
        } else {
            name.into()
        }
    }

    /// A row per lens and a column per name. What is common to several lenses must be a note.
    fn table(&self, reader: &mut Reader) -> Option<(Grid, Outline)> {
        let mut columns = Vec::new();
        let mut places = HashMap::new();
        for entry in self.common.iter().chain(self.lenses.iter().flatten()) {
            let heading = self.heading(entry);
            places.entry(key(&heading)).or_insert_with(|| {
                columns.push(self.column(&heading, entry));
                columns.len() - 1
            });
        }
        for column in &mut columns[..self.common.len()] {
            column.verdict = Some(Verdict::new(
                Role::Attribute,
                "it stands above all the lenses",
            ));
        }
        if columns.len() > outline::MOST_COLUMNS || columns.len() * self.lenses.len() > MOST_CELLS {
            return reader.report.fail(None, outline::too_wide(columns.len()));
        }

        let mut table = Grid::separated_by(Some(Separator::Tab));
        for lens in &self.lenses {
            let line = lens[0].row.line;
            let mut cells = vec![(GridCell::default(), Origin { cell: None, line }); columns.len()];
            for entry in self.common.iter().chain(lens) {
                let place = places[&key(&self.heading(entry))];
                cells[place] = (entry.row.cell(VALUE), entry.row.origin(VALUE));
            }
            table.start_row(line);
            for (cell, origin) in cells {
                table.push_from(cell, origin);
            }
        }
        let is_lens = Verdict::new(RowKind::Data, "it is a lens of the report");
        let outline = Outline {
            columns,
            rows: vec![Some(is_lens); self.lenses.len()],
            unnamed: Unnamed::AfterFile,
            ..Outline::default()
        };
        Some((table, outline))
    }

    fn column(&self, heading: &str, entry: &Statement) -> Column {
        let value = entry.row.text(VALUE);
        if Some(key(heading)) == self.serial_key {
            return Column::stated(heading, Role::Serial, "it is named as the serial");
        }
        let mut column = Column::new(heading);
        // So that "Shift: 12 um" is measured, as a column "Shift [um]" is.
        let written_unit = number::split_unit(value)
            .1
            .filter(|_| number::looks_numeric(value));
        column.unit = column.unit.or(written_unit.map(String::from));
        let is_note =
            !words::has_digit(value) && !number::is_failed_reading(value) && !value.is_empty();
        if is_note
            && column.unit.is_none()
            && !words::is_quantity(heading)
            && !words::is_zernike(heading)
        {
            column.verdict = Some(Verdict::new(Role::Attribute, "it holds text"));
        }
        column
    }
}
