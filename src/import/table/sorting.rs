//! Gives every row and column of a table its role, in the order in which each guess needs the
//! others.

use super::columns::contents::Contents;
use super::columns::serials::{self, Serials};
use super::columns::{self, Column, long_rules, wide_rules};
use super::outline::{self, Outline, Unnamed};
use super::rows::{self, Chosen, LabelMeaning, RowKind, Surroundings};
use super::rule::Verdict;
use super::sorted::Sorted;
use super::titles;
use crate::import::cells::grid::{Grid, Row};
use crate::import::cells::notation::Notation;
use crate::import::cells::words;
use crate::import::findings::FileFindings;
use crate::import::mapping::{Layout, Role};
use crate::import::reader::ledger::{Ledger, Mark};
use crate::import::reader::view::{RowView, View};
use crate::import::reader::{MOST_VALUES, Reader};
use crate::model::text::excerpt;
use crate::model::{Reading, limits, units};
use crate::remedy::{Cause, Remedy};

/// The values, and a fifth more for serials and attributes.
const MOST_DATA_CELLS: usize = MOST_VALUES + MOST_VALUES / 5;

/// A table while its roles are decided. If that fails, it can still show how far it got.
pub struct Sorting<'a> {
    grid: &'a Grid,
    outline: Outline,
    /// Those below the header.
    rows: Vec<Row<'a>>,
    /// For each of them, once they are sorted.
    verdicts: Vec<Verdict<RowKind>>,
    labels: Vec<&'a str>,
}

impl<'a> Sorting<'a> {
    pub fn new(grid: &'a Grid, outline: Outline) -> Self {
        Self {
            grid,
            rows: grid.rows_from(outline.body).collect(),
            outline,
            verdicts: Vec::new(),
            labels: Vec::new(),
        }
    }

    fn is_long(&self) -> bool {
        self.outline.arrangement.is_long()
    }

    fn is_turned(&self) -> bool {
        self.outline.arrangement.is_turned()
    }

    /// Gives each row and column its role, and enters all rows in the ledger but those of lenses
    /// and limits.
    pub fn sort(&mut self, ledger: &mut Ledger, reader: &mut Reader) -> Option<Sorted<'_>> {
        let width = self.outline.columns.len();
        if width > outline::MOST_COLUMNS {
            return reader.report.fail(None, outline::too_wide(width));
        }
        for row in self.grid.rows().take(self.outline.body) {
            ledger.enter_row(&row, Mark::HEADING);
        }
        columns::require_chosen_roles(
            &mut self.outline.columns,
            reader.mapping,
            &mut reader.report,
        )?;

        let table = self.find_serials(reader);
        self.sort_rows(&table, ledger, reader)?;
        self.read_units(&mut reader.report)?;
        let data = self.data(&mut reader.report)?;
        let contents = Contents::of_all(&data, width);
        if !self.is_long() {
            wide_rules::decide(&mut self.outline.columns, &contents, &mut reader.report);
        }

        let notation = self.notation(reader);
        reader.view.decimal = notation.decimal;
        let serials = Serials::settle(
            &self.outline.columns,
            self.serials_otherwise(data.len(), reader),
            reader,
        )?;
        Some(Sorted {
            columns: &self.outline.columns,
            rows: &self.rows,
            labels: &self.labels,
            verdicts: &self.verdicts,
            serials,
            notation,
            unit: self.outline.titles.unit.as_deref(),
            needed_width: self.needed_width(&contents),
            arrangement: self.outline.arrangement,
        })
    }

    /// Goes by the rows that are surely lenses. In a long table, all columns get their roles here.
    fn find_serials(&mut self, reader: &mut Reader) -> Surroundings<'a> {
        let has_measurements =
            |row: &&Row| !row.is_comment() && row.has_measurements() && !row.is_blank();
        let is_stated_otherwise = |place: usize| {
            let stated = self.outline.rows.get(place).copied().flatten();
            stated.is_some_and(|stated| stated.kind != RowKind::Data)
        };
        let open = self
            .rows
            .iter()
            .enumerate()
            .filter(|(place, _)| !is_stated_otherwise(*place));
        let with_measurements = open.map(|(_, row)| row).filter(has_measurements).copied();
        let is_plain =
            |row: &Row| row.has_numbers() && !LabelMeaning::is_label_anywhere(row.lead());
        let mut likely: Vec<_> = with_measurements
            .clone()
            .filter(|row| self.is_long() || is_plain(row))
            .collect();
        if likely.is_empty() {
            likely = with_measurements.collect();
        }
        let columns = &mut self.outline.columns;
        let contents = Contents::of_all(&likely, columns.len());

        let wants_serials = self.outline.unnamed == Unnamed::Search
            && reader.mapping.leaves_serials_open()
            && !columns::any_is(columns, Role::Serial);
        if self.outline.arrangement.is_long() {
            long_rules::decide_by_heading(columns, &contents);
            if wants_serials {
                long_rules::find_serials(columns, &contents);
            }
            long_rules::decide_the_rest(columns, &contents, &mut reader.report);
        } else if wants_serials {
            serials::find_column(columns, &contents, Layout::Rows);
            serials::doubt_record_numbers(columns, &contents, &mut reader.report);
        }

        let is_measured = |place: &usize| match columns[*place].role() {
            Some(role) => matches!(role, Role::Component | Role::Value),
            None => {
                contents[*place].is_numeric()
                    && !is_only_clerical(&columns[*place], &contents[*place])
            }
        };
        let numeric_columns: Vec<_> = (0..columns.len()).filter(is_measured).collect();
        let serial_column = columns.iter().position(|column| column.is(Role::Serial));
        // A summary's label may stand below a counter or a date.
        let first_has_no_words = contents.first().is_some_and(|first| !first.is_text());
        let above = self.grid.rows().take(self.outline.body);
        Surroundings {
            above: above.filter(|row| !row.is_blank()).collect(),
            header: self.outline.header.map(|row| self.grid.row(row)),
            arrangement: self.outline.arrangement,
            serial_column,
            other_label_column: (serial_column > Some(0) && first_has_no_words).then_some(0),
            needed_width: numeric_columns
                .last()
                .map_or(columns.len(), |last| last + 1),
            numeric_columns,
        }
    }

    fn characteristic_column(&self) -> Option<usize> {
        let mut columns = self.outline.columns.iter();
        columns.position(|column| column.is(Role::Characteristic))
    }

    fn sort_rows(
        &mut self,
        table: &Surroundings<'a>,
        ledger: &mut Ledger,
        reader: &mut Reader,
    ) -> Option<()> {
        let chosen = Chosen::new(
            reader,
            self.outline.arrangement,
            self.characteristic_column(),
        );
        self.labels = self.rows.iter().map(|row| table.label(row)).collect();
        let stated = &self.outline.rows;
        let known = |place: usize| {
            let by_the_user = chosen.of(&self.rows[place], self.labels[place]);
            by_the_user.or_else(|| *stated.get(place)?)
        };
        self.verdicts = rows::classify(&self.rows, &self.labels, table, known, &reader.report)?;
        for ((row, label), verdict) in self.rows.iter().zip(&self.labels).zip(&self.verdicts) {
            if self.is_long() && matches!(verdict.kind, RowKind::Limit(_)) {
                return reader.report.fail(
                    Some(row.line),
                    "in a table with a row per value, only a column can give limits",
                );
            }
            match verdict.kind {
                RowKind::Data | RowKind::Limit(_) => {}
                RowKind::Heading | RowKind::Units => ledger.enter_row(row, Mark::HEADING),
                RowKind::Serial => ledger.enter_row(row, Mark::SERIAL),
                RowKind::LeftOut if self.is_turned() && !label.is_empty() => {
                    let mark = ledger.left_out_column(label, verdict.reason);
                    ledger.enter_row(row, mark);
                }
                RowKind::LeftOut => ledger.leave_out_row(row, verdict.reason),
                RowKind::InDoubt | RowKind::OtherTable => ledger.enter_row(row, Mark::PROBLEM),
            }
            rows::report(row, label, *verdict, reader)?;
        }
        Some(())
    }

    fn of_kind(&self, is_wanted: impl Fn(RowKind) -> bool) -> impl Iterator<Item = Row<'a>> {
        let each = self.rows.iter().zip(&self.verdicts);
        each.filter(move |(_, verdict)| is_wanted(verdict.kind))
            .map(|(row, _)| *row)
    }

    fn read_units(&mut self, report: &mut FileFindings) -> Option<()> {
        let unit_rows: Vec<_> = self.of_kind(|kind| kind == RowKind::Units).collect();
        for row in unit_rows {
            // With spaces between cells, a missing one would shift the units to the wrong columns.
            let lacking = self.outline.columns.len().saturating_sub(row.width);
            let offset = match (row.is_spaced(), lacking) {
                (false, _) | (true, 0) => 0,
                (true, 1)
                    if self.outline.columns[0].is(Role::Serial) && !is_unit_label(row.text(0)) =>
                {
                    1
                }
                (true, _) => {
                    let cause = "these units are fewer than the columns, and cannot be matched";
                    return report.fail(Some(row.line), cause);
                }
            };
            for (column, text) in self.outline.columns[offset..].iter_mut().zip(row.texts()) {
                let unit = text.trim_matches(['[', ']', '(', ')', '-']);
                if unit.is_empty() || is_unit_label(unit) || column.is(Role::Serial) {
                    continue;
                }
                let is_other = |own: &&String| units::factor((own, None), (unit, None)) != Ok(1.0);
                if let Some(other) = column.unit.as_ref().filter(is_other) {
                    let cause = format!(
                        "{} is given both in {other} and in {}",
                        excerpt(&column.name),
                        excerpt(unit)
                    );
                    return report.fail(Some(row.line), cause);
                }
                column.unit = Some(unit.into());
            }
        }
        Some(())
    }

    /// The rows of lenses or values, unless there are none or too many.
    fn data(&self, report: &mut FileFindings) -> Option<Vec<Row<'a>>> {
        let data: Vec<_> = self.of_kind(|kind| kind == RowKind::Data).collect();
        let most = limits::LENSES_PER_POSITION;
        let cells = data.len().saturating_mul(self.outline.columns.len());
        if data.len() > most && !self.is_long() || cells > MOST_DATA_CELLS {
            let cause = format!(
                "one import may hold {most} lenses and {MOST_VALUES} values; split the file"
            );
            return report.fail(None, cause);
        }
        if data.is_empty() {
            let line = self.outline.header.map(|row| self.grid.row(row).line);
            return report.fail(line, "there are no lenses below the header");
        }
        Some(data)
    }

    /// How the values and limits write their numbers.
    fn notation(&self, reader: &Reader) -> Notation {
        let holds_numbers =
            |role: Role| matches!(role, Role::Component | Role::Value) || role.is_limit();
        let columns = &self.outline.columns;
        let numeric: Vec<_> = (0..columns.len())
            .filter(|at| columns[*at].role().is_some_and(holds_numbers))
            .collect();
        let rows = self.of_kind(|kind| matches!(kind, RowKind::Data | RowKind::Limit(_)));
        let cells = rows.flat_map(|row| numeric.iter().map(move |column| row.cell(*column)));
        Notation::of(cells, self.grid.separator, reader.mapping.decimal)
    }

    /// What names the lenses if no column does.
    fn serials_otherwise(&self, rows: usize, reader: &mut Reader) -> Option<Serials> {
        let stem = reader.source.stem().to_owned();
        let titled = self.of_kind(|kind| kind == RowKind::Serial);
        let mut titled: Vec<_> = titled
            .filter_map(|row| Some((row.line, titles::serial_in(&row)?)))
            .collect();
        if !titled.is_empty() {
            if let Some(above_the_table) = self.outline.titles.serial.clone() {
                titled.insert(0, (0, above_the_table));
            }
            return Some(Serials::Titled(titled));
        }
        if let Some(serial) = self
            .outline
            .titles
            .serial
            .as_ref()
            .filter(|_| self.is_turned() && rows > 1)
        {
            let cause = format!(
                "a title names the serial {}, but the columns are read as {rows} lenses",
                excerpt(serial)
            );
            reader.report.warn(None, cause);
        }
        if self.is_long() || rows == 1 {
            return Some(Serials::Fixed(
                self.outline.titles.serial.clone().unwrap_or(stem),
            ));
        }
        if self.outline.unnamed != Unnamed::AfterFile {
            return None;
        }
        if reader.mapping.leaves_serials_open()
            && !columns::any_is(&self.outline.columns, Role::Serial)
        {
            let text = "the lenses have no serials, so they are named after the file and their place in it";
            let remedy = Remedy::NameSerialColumn;
            reader.report.warn(None, Cause::new(text, remedy));
        }
        Some(Serials::Numbered(stem))
    }

    /// A row must reach its last value. Between spaces, a missing cell shifts all that follow it,
    /// so there it must reach the last number of any kind.
    fn needed_width(&self, contents: &[Contents]) -> usize {
        let is_spaced = self.rows.first().is_some_and(Row::is_spaced);
        let is_needed = |(column, contents): (&Column, &Contents)| {
            let is_read = column.is(Role::Component) || column.is(Role::Value);
            is_read || is_spaced && (contents.numbers > 0 || column.is(Role::Serial))
        };
        let mut each = self.outline.columns.iter().zip(contents);
        each.rposition(is_needed).map_or(0, |last| last + 1)
    }

    /// Adds what the titles say of the values. `None` if they are of a kind that cannot be used.
    pub fn add_titles(&self, reading: &mut Reading, report: &mut FileFindings) -> Option<()> {
        let titles = &self.outline.titles;
        if titles.mentions_annular && titles.mentions_zernike && reading.has_zernike_terms() {
            return report.fail(None, ANNULAR);
        }
        reading.zernike = titles.zernike;
        if reading.has_zernike_terms() || reading.has_waves() {
            reading.wavelength_nm = titles.wavelength_nm;
        }
        Some(())
    }

    /// Tells the view what the rows and columns are. Its cells are drawn already.
    pub fn show(&self, view: &mut View) {
        view.columns = columns::views(&self.outline.columns);
        let characteristic = self.characteristic_column();
        let describe = |place: usize| {
            let place = place.checked_sub(self.outline.body)?;
            let row = self.rows[place];
            let verdict = self.verdicts.get(place)?;
            let label = characteristic.map_or(self.labels[place], |column| row.text(column));
            let names_a_kind = characteristic.is_some() || !words::has_digit(label);
            Some(RowView {
                label: label.into(),
                line: row.line,
                goes_by_label: !label.is_empty() && (names_a_kind || self.is_turned()),
                role: verdict.kind.role(),
                reason: verdict.reason,
            })
        };
        view.link(self.grid.rows(), describe);
    }
}

pub const ANNULAR: &str = "annular Zernike terms are not supported, because they are not those \
    of a full pupil; export Standard or Fringe terms";

/// Whether its heading is clerical, and nothing in it looks measured.
fn is_only_clerical(column: &Column, contents: &Contents) -> bool {
    let is_headed_so = words::is_bookkeeping(&column.name) || words::naming(&column.name).is_some();
    let is_measured = column.unit.is_some()
        || contents.has_units
        || contents.has_negatives
        || contents.fractions > 0;
    is_headed_so && !is_measured
}

fn is_unit_label(text: &str) -> bool {
    words::role(text) == Some(Role::Unit)
}
