//! Tables with a Zernike term per row, numbered by an index, by order and frequency, or by both.
//! Wavefront sensors write them between their settings and a map.

mod numbering;

use std::ops::Range;

use crate::import::cells::grid::{Grid, GridCell, Row};
use crate::import::cells::number;
use crate::import::cells::words::{self, Naming};
use crate::import::mapping::{Layout, Mapping, Role};
use crate::import::reader::Reader;
use crate::import::reader::ledger::{Ledger, Mark};
use crate::import::table::arrangement::Arrangement;
use crate::import::table::columns::Column;
use crate::import::table::outline::Outline;
use crate::import::table::outline::header::SEARCHED_ROWS;
use crate::import::table::rule::Verdict;
use crate::import::table::shape;
use crate::import::table::titles::Titles;
use crate::model::zernike::{self, Convention, Term};
use numbering::{named_terms, places_among};

/// Headings, in their [`words::plain`] form.
const ORDERS: [&str; 9] = [
    "n",
    "order",
    "ordern",
    "radial",
    "radialorder",
    "radialordern",
    "radialdegree",
    "degree",
    "ordnung",
];
const FREQUENCIES: [&str; 10] = [
    "m",
    "frequency",
    "frequencym",
    "freq",
    "azimuthal",
    "azimuthalorder",
    "azimuthalfrequency",
    "azimuthalfrequencym",
    "angularfrequency",
    "frequenz",
];
/// With or without "index" or "number" after them.
const INDICES: [&str; 10] = [
    "term",
    "mode",
    "j",
    "zernike",
    "zerniketerm",
    "zernikemode",
    "noll",
    "fringe",
    "ansi",
    "osa",
];

/// A table of terms has few columns, unless they are lenses; those that number it come first.
const SEARCHED_COLUMNS: usize = 12;
/// So many rows tell whether a column describes the terms, as in "Defocus".
const JUDGED_ROWS: usize = 5;

/// Where such a table has its parts. Rows go by their place in the grid.
pub struct TermTable {
    header: usize,
    rows: Range<usize>,
    /// The column of the terms' numbers.
    index: Option<usize>,
    orders: Option<OrderColumns>,
    /// The column of serials, where the table holds several lenses one after the other.
    serials: Option<usize>,
    /// The columns that hold numbers besides.
    values: Vec<usize>,
}

/// The columns of the terms' radial order n and azimuthal frequency m.
#[derive(Clone, Copy)]
struct OrderColumns {
    order: usize,
    frequency: usize,
}

fn index_word(heading: &str) -> Option<&'static str> {
    let word = words::plain(heading);
    let stem = word.strip_suffix("index").unwrap_or(words::stem(&word));
    let stem = if stem == "osaansi" { "ansi" } else { stem };
    INDICES.into_iter().find(|known| *known == stem)
}

fn is_coefficients(heading: &str) -> bool {
    let word = words::plain(heading);
    word.contains("coef") || word.contains("koef")
}

/// `5` or `Z5`.
fn index_in(text: &str) -> Option<u32> {
    zernike::index_in(text)
        .or_else(|| zernike::index_in(&format!("Z{text}")).filter(|_| number::is_whole(text)))
}

fn whole_number(text: &str) -> Option<i32> {
    let number =
        number::roughly(text).filter(|number| number.fract() == 0.0 && number.abs() < 1000.0)?;
    Some(number as i32)
}

/// `None` if the grid holds no such table, or the user has said otherwise.
pub fn find(grid: &Grid, mapping: &Mapping) -> Option<TermTable> {
    let says_otherwise = mapping.layout == Some(Layout::Rows)
        || mapping.names_a(Role::Characteristic)
        || mapping.names_a(Role::Component);
    if says_otherwise {
        return None;
    }
    let mut mentions_zernike = false;
    for (place, row) in grid.rows().take(SEARCHED_ROWS).enumerate() {
        let is_allowed = mapping.header_row.is_none_or(|line| line == row.line);
        let has_words = row.span() > 1 && !number::looks_numeric(row.lead());
        if is_allowed
            && has_words
            && let Some(terms) = TermTable::under(grid, place, mentions_zernike)
        {
            return Some(terms);
        }
        mentions_zernike |= row
            .filled()
            .take(SEARCHED_COLUMNS)
            .any(words::mentions_zernike);
    }
    None
}

impl TermTable {
    /// The table of terms that has this header, if it is one.
    fn under(grid: &Grid, header: usize, has_zernike_title: bool) -> Option<Self> {
        let headings = grid.row(header);
        let find =
            |test: &dyn Fn(&str) -> bool| headings.texts().take(SEARCHED_COLUMNS).position(test);
        let listed = |list: &[&str]| {
            find(&|heading| {
                list.contains(&words::plain(heading).as_str())
                    && words::split_unit(heading).1.is_none()
            })
        };
        let named_index = find(&|heading| index_word(heading).is_some());
        let mut terms = Self {
            header,
            rows: header + 1..header + 1,
            index: named_index
                .or_else(|| find(&|heading| words::naming(heading) == Some(Naming::Counter))),
            orders: listed(&ORDERS)
                .zip(listed(&FREQUENCIES))
                .map(|(order, frequency)| OrderColumns { order, frequency }),
            serials: None,
            values: Vec::new(),
        };
        if terms.index.is_none() && terms.orders.is_none()
            || headings.texts().any(words::is_zernike)
        {
            return None;
        }
        terms.find_rows(grid)?;
        terms.find_columns(grid)?;

        let has_one_value = terms.values.len() == 1;
        let holds_coefficients = has_zernike_title && has_one_value
            || terms
                .values
                .iter()
                .any(|at| is_coefficients(headings.text(*at)));
        let is_numbered = terms
            .data(grid)
            .all(|row| terms.index.is_some_and(|at| number::is_whole(row.text(at))));
        let is_of_terms = terms.orders.is_some()
            || is_numbered
                && (named_index.is_some() || holds_coefficients)
                && terms.counts_up(grid);
        is_of_terms.then_some(terms)
    }

    fn term(&self, row: &Row) -> Option<Term> {
        let OrderColumns { order, frequency } = self.orders?;
        let term = Term {
            n: whole_number(row.text(order))?,
            m: whole_number(row.text(frequency))?,
        };
        (term.m.abs() <= term.n && (term.n - term.m) % 2 == 0).then_some(term)
    }

    fn is_term_row(&self, row: &Row) -> bool {
        match (self.orders, self.index) {
            (Some(_), _) => self.term(row).is_some(),
            (None, index) => index.is_some_and(|index| index_in(row.text(index)).is_some()),
        }
    }

    /// The rows end at a title, or at a word such as RMS. Four in five must be terms.
    fn find_rows(&mut self, grid: &Grid) -> Option<()> {
        let numbering = self.orders.map(|own| own.order).or(self.index)?;
        let headings = grid.row(self.header);
        let belongs = |row: &Row| {
            let is_numbered = words::has_digit(row.text(numbering)) && row.has_numbers();
            let is_heading = shape::is_unit_row(row) || row.has_the_texts_of(&headings);
            is_numbered && !row.is_comment() || row.is_blank() || is_heading
        };
        self.rows.end += grid.rows_from(self.header + 1).take_while(belongs).count();
        let terms = self.data(grid).filter(|row| self.is_term_row(row)).count();
        (terms >= 2 && 10 * terms >= 8 * self.data(grid).count()).then_some(())
    }

    /// The table's rows without blank ones, units and repeated headers.
    fn data<'a>(&self, grid: &'a Grid) -> impl Iterator<Item = Row<'a>> + Clone + use<'a> {
        let headings = grid.row(self.header);
        let rows = grid.rows_from(self.rows.start).take(self.rows.len());
        rows.filter(move |row| row.has_numbers() && !row.has_the_texts_of(&headings))
    }

    fn numbers_the_terms(&self, column: usize) -> bool {
        self.index == Some(column)
            || self
                .orders
                .is_some_and(|own| [own.order, own.frequency].contains(&column))
    }

    /// `None` if no column holds values, or if each row has a serial of its own, and so is a lens.
    fn find_columns(&mut self, grid: &Grid) -> Option<()> {
        let headings = grid.row(self.header);
        let mut data = self.data(grid);
        let first = data.next()?;
        let second = data.next()?;
        if self
            .index
            .is_some_and(|index| index_in(first.text(index)).is_none())
        {
            self.index = None;
        }
        for column in (0..headings.span())
            .filter(|column| !self.numbers_the_terms(*column))
            .collect::<Vec<_>>()
        {
            let heading = headings.text(column);
            let is_description =
                words::plain(heading) == "name" || words::is_quantity(second.text(column));
            if words::naming(heading) > Some(Naming::Counter) && !is_description {
                let serial = first.text(column);
                self.data(grid)
                    .skip(1)
                    .find(|row| row.text(column) == serial)?;
                self.serials = Some(column);
            } else if first.cell(column).is_measurement() && !words::is_bookkeeping(heading)
                || words::is_result(heading)
            {
                self.values.push(column);
            }
        }
        (!self.values.is_empty()).then_some(())
    }

    /// Whether the first lens's indices rise.
    fn counts_up(&self, grid: &Grid) -> bool {
        let serial = |row: &Row<'_>| self.serials.map(|column| row.text(column).to_owned());
        let first = self.data(grid).next().map(|row| serial(&row));
        let own = self.data(grid).filter(|row| Some(serial(row)) == first);
        let indices = own.filter_map(|row| index_in(row.text(self.index?)));
        indices.is_sorted_by(|before, after| before < after)
    }

    pub fn outline(self, grid: &Grid, ledger: &mut Ledger, reader: &mut Reader) -> Option<Outline> {
        reader.view.format = "Table of Zernike terms";
        reader.view.header_row = Some(grid.row(self.header).line);
        let mut titles = Titles::read(grid.rows().take(self.header), ledger);
        titles.mentions_zernike = true;
        self.leave_out_the_rest(grid, ledger, reader)?;
        let (names, convention) = self.names(grid, reader)?;
        titles.zernike = convention;

        let (table, mut columns) = self.rearranged(grid, names, ledger);
        let value_headings = || {
            self.values
                .iter()
                .map(|column| grid.row(self.header).text(*column))
        };
        let is_value =
            |heading: &str| is_coefficients(heading) || words::role(heading) == Some(Role::Value);
        let are_serials = self.serials.is_none()
            && !value_headings().any(is_value)
            && value_headings().any(words::has_digit)
            && value_headings()
                .all(|heading| words::has_digit(heading) || words::is_known(heading));
        let layout = reader.mapping.layout.unwrap_or(if are_serials {
            Layout::Columns
        } else {
            Layout::Long
        });
        reader.view.layout = Some(layout);
        reader.view.layout_reason = "each row is a Zernike term";

        let outline = Outline {
            header: Some(0),
            body: 1,
            titles,
            ..Outline::default()
        };
        if layout == Layout::Columns {
            return outline.turned(&table, 0, ledger, reader);
        }
        if let Some(column) = columns[1..]
            .iter_mut()
            .find(|column| is_value(&column.name))
        {
            column.verdict = Some(Verdict::new(Role::Value, "it holds the coefficients"));
        }
        Some(Outline {
            rearranged: Some(table),
            columns,
            arrangement: Arrangement::Long,
            ..outline
        })
    }

    /// What follows the table must not go on with it.
    fn leave_out_the_rest(
        &self,
        grid: &Grid,
        ledger: &mut Ledger,
        reader: &mut Reader,
    ) -> Option<()> {
        let headings = grid.row(self.header);
        for row in grid.rows_from(self.rows.end) {
            if row.has_the_texts_of(&headings)
                || row.span() == headings.span() && self.is_term_row(&row)
            {
                let cause = "the Zernike terms go on here after other lines; a file must hold them in one table";
                return reader.report.fail(Some(row.line), cause);
            }
            ledger.leave_out_row(&row, "it is not part of the table of Zernike terms");
        }
        Some(())
    }

    /// The name of each of [`Self::data`], and the convention if the table shows it.
    fn names(&self, grid: &Grid, reader: &mut Reader) -> Option<(Vec<String>, Option<Convention>)> {
        if let Some(row) = self.data(grid).find(|row| !self.is_term_row(row)) {
            return reader
                .report
                .fail(Some(row.line), "this row's numbers name no Zernike term");
        }
        let indices = self.data(grid).map(|row| index_in(row.text(self.index?)));
        if self.orders.is_none() {
            let names = indices.flatten().map(|index| format!("Z{index}")).collect();
            return Some((names, self.convention_in_heading(grid)));
        }
        let terms: Vec<_> = self.data(grid).filter_map(|row| self.term(&row)).collect();
        let indices = indices
            .collect::<Option<Vec<_>>>()
            .unwrap_or_else(|| places_among(&terms));
        let line = grid.row(self.header).line;
        let stated = reader.mapping.zernike.or(self.convention_in_heading(grid));
        match named_terms(&terms, &indices, stated) {
            Ok((names, convention)) => Some((names, Some(convention))),
            Err(cause) => reader.report.fail(Some(line), cause),
        }
    }

    fn convention_in_heading(&self, grid: &Grid) -> Option<Convention> {
        match index_word(grid.row(self.header).text(self.index?))? {
            "noll" => Some(Convention::Noll),
            "fringe" => Some(Convention::Fringe),
            "ansi" | "osa" => Some(Convention::Ansi),
            _ => None,
        }
    }

    /// The table with one column of names in front, in place of those that number the terms.
    fn rearranged(
        &self,
        grid: &Grid,
        names: Vec<String>,
        ledger: &mut Ledger,
    ) -> (Grid, Vec<Column>) {
        let headings = grid.row(self.header);
        let numbering = self.index.or(self.orders.map(|own| own.order)).unwrap_or(0);
        let is_dropped = |column: usize| {
            let is_description = !self.values.contains(&column)
                && column < headings.span()
                && self
                    .data(grid)
                    .take(JUDGED_ROWS)
                    .any(|row| words::is_quantity(row.text(column)));
            self.numbers_the_terms(column) || is_description
        };
        let dropped: Vec<_> = (0..headings.span().min(SEARCHED_COLUMNS))
            .filter(|column| is_dropped(*column))
            .collect();

        let mut table = Grid::separated_by(grid.separator);
        let mut names = names.into_iter();
        for row in grid
            .rows_from(self.header)
            .take(self.rows.end - self.header)
        {
            let name = match row {
                _ if row.has_the_texts_of(&headings) => "Term".into(),
                _ if row.has_numbers() => names.next().unwrap_or_default(),
                _ => String::new(),
            };
            table.start_row(row.line);
            table.push_from(GridCell::text(&name), row.origin(numbering));
            for column in 0..row.width {
                if dropped.contains(&column) {
                    ledger.enter(&row, column, Mark::HEADING);
                } else {
                    table.push_from(row.cell(column), row.origin(column));
                }
            }
        }
        let headings = table.row(0);
        let mut columns: Vec<_> = headings
            .texts()
            .take(headings.span())
            .map(Column::new)
            .collect();
        columns[0].verdict = Some(Verdict::new(Role::Characteristic, "it numbers the terms"));
        (table, columns)
    }
}
