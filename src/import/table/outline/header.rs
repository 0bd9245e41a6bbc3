//! Finds the header of a table among its titles and remarks, and the names that it gives the
//! columns.

use std::collections::HashMap;

use crate::import::cells::grid::{Grid, Row};
use crate::import::cells::{number, words};
use crate::import::findings::FileFindings;
use crate::import::table::shape::{self, Shape};
use crate::model::text::key;
use crate::model::units;
use crate::remedy::{Cause, Remedy};

/// The header must be within this many rows of the top.
pub const SEARCHED_ROWS: usize = 500;
/// In a narrow table, so many titles such as "Lot 2611" may look like lenses.
const LENS_LIKE_TITLES: usize = 30;

/// Where the header is, and its names. Rows go by their place in the grid.
pub struct Header {
    /// The first row that is no title.
    pub top: usize,
    /// The row that names the columns, if any.
    pub row: Option<usize>,
    /// The first row after the header.
    pub body: usize,
    pub names: Vec<String>,
}

/// Which row is the header.
enum Guess {
    At(usize),
    /// Below rows that could be lenses, from the `first` of them on.
    AtAfterNumbers {
        row: usize,
        first: usize,
    },
    Either {
        upper: usize,
        lower: usize,
    },
    Nowhere,
}

/// `chosen_line` is the user's word; 0 means that there is no header.
pub fn find(
    grid: &Grid,
    shape: Option<&Shape>,
    chosen_line: Option<usize>,
    report: &mut FileFindings,
) -> Option<Header> {
    let line = |row: usize| grid.row(row).line;
    let guess = match chosen_line {
        None => guess(grid, shape),
        Some(0) => Guess::Nowhere,
        Some(chosen) => match grid.rows().position(|row| row.line == chosen) {
            Some(row) => Guess::At(row),
            None => {
                return report.fail(
                    chosen_line,
                    "this line is empty, so it cannot be the header",
                );
            }
        },
    };
    let row = match guess {
        Guess::Nowhere => return Some(Header::none(grid, shape)),
        Guess::At(row) => row,
        Guess::AtAfterNumbers { row, first } => {
            let text = format!(
                "the rows above the header on line {} are not read",
                line(row)
            );
            report.warn(Some(line(first)), Cause::new(text, Remedy::NameHeaderLine));
            row
        }
        Guess::Either { upper, lower } => {
            let text = format!("this line or line {} could be the header", line(upper));
            return report.fail(Some(line(lower)), Cause::new(text, Remedy::NameHeaderLine));
        }
    };
    let mut header = Header::at(grid, row, shape);
    if shape.is_some_and(|shape| shape.names_all_but_first(&grid.row(row))) {
        let cause = "the header is one cell short, so it is taken to start at the second column";
        report.warn(Some(line(row)), cause);
        header.names.insert(0, String::new());
    }
    Some(header)
}

/// The row that is the header, or most likely so.
pub fn likeliest(grid: &Grid, shape: Option<&Shape>) -> Option<usize> {
    match guess(grid, shape) {
        Guess::At(row) | Guess::AtAfterNumbers { row, .. } | Guess::Either { lower: row, .. } => {
            Some(row)
        }
        Guess::Nowhere => None,
    }
}

/// Tries the surest signs first.
fn guess(grid: &Grid, shape: Option<&Shape>) -> Guess {
    let rows: Vec<_> = grid.rows().take(SEARCHED_ROWS).collect();
    let Some(shape) = shape else {
        let worded = rows.iter().position(shape::has_heading_word);
        return worded.map_or(Guess::Nowhere, Guess::At);
    };
    let mut top = TopRows {
        rows,
        shape,
        first_numbers: 0,
    };
    top.first_numbers = top.numbers_from(0);
    let above_the_numbers = || top.worded_among(0..top.first_numbers).map(Guess::At);
    above_the_numbers()
        .or_else(|| top.below_lens_like_titles())
        .or_else(|| top.with_numbers_for_names().map(Guess::At))
        .unwrap_or_else(|| top.without_known_words())
}

/// The rows among which the header is looked for.
struct TopRows<'a> {
    rows: Vec<Row<'a>>,
    shape: &'a Shape,
    /// The first row that holds numbers where the table does, or else the end of `rows`.
    first_numbers: usize,
}

impl TopRows<'_> {
    fn numbers_from(&self, first: usize) -> usize {
        let mut places = first..self.rows.len();
        let found = places.find(|place| self.shape.holds_numbers(&self.rows[*place]));
        found.unwrap_or(self.rows.len())
    }

    fn is_worded(&self, place: usize) -> bool {
        let row = &self.rows[place];
        self.shape.holds_names(row) && shape::has_heading_word(row)
    }

    /// The last row with names and a word such as "Serial".
    fn worded_among(&self, places: std::ops::Range<usize>) -> Option<usize> {
        let mut worded = places.clone().rev().filter(|place| self.is_worded(*place));
        // A remark may use the same words as a header, so it counts only if nothing else could be
        // one.
        let uncommented = worded.clone().find(|place| !self.rows[*place].is_comment());
        uncommented.or_else(|| {
            let remark = worded.find(|place| self.rows[*place].span() <= self.shape.width + 1)?;
            let mut below = remark + 1..places.end;
            (!below.any(|place| self.shape.holds_names(&self.rows[place]))).then_some(remark)
        })
    }

    fn below_lens_like_titles(&self) -> Option<Guess> {
        let end = self.rows.len().min(self.first_numbers + LENS_LIKE_TITLES);
        let is_header = |place: &usize| self.is_worded(*place) && !self.rows[*place].is_comment();
        let found = (self.first_numbers..end).find(is_header)?;
        let numbers = self.numbers_from(found);
        // Rows under a header of their own are another table, and no titles.
        let mut above = self.rows[..self.first_numbers].iter();
        if numbers == self.rows.len() || above.any(|row| row.has_the_texts_of(&self.rows[found])) {
            return None;
        }
        let row = self.worded_among(found..numbers).unwrap_or(found);
        Some(Guess::AtAfterNumbers {
            row,
            first: self.first_numbers,
        })
    }

    /// Components or serials may themselves be numbers, and a header may be cut short.
    fn with_numbers_for_names(&self) -> Option<usize> {
        let is_plain = |row: &Row| !row.is_comment() && !row.lead().ends_with(':');
        let first = self.first_numbers;
        // A word that the next row has too, such as "lens", is what the rows hold.
        let is_own = |row: &Row| {
            self.rows
                .get(first + 1)
                .is_none_or(|next| next.lead() != row.lead())
        };
        let is_led_by_a_word =
            |row: &Row| is_plain(row) && words::heads_table(row.lead()) && is_own(row);
        // Serials side by side leave the corner above the quantities' names empty.
        let is_above_names = self
            .rows
            .get(first + 1)
            .is_some_and(|next| words::names_something_measured(next.text(0)));
        let is_header =
            |row: &Row| is_led_by_a_word(row) || row.text(0).is_empty() && is_above_names;
        if self.rows.get(first).is_some_and(is_header) {
            return Some(first);
        }
        let above = first.checked_sub(1)?;
        let row = &self.rows[above];
        (is_plain(row) && shape::has_heading_word(row)).then_some(above)
    }

    fn without_known_words(&self) -> Guess {
        let rows = &self.rows;
        let holds_names =
            |place: &usize| self.shape.holds_names(&rows[*place]) && !rows[*place].is_comment();
        let named: Vec<_> = (0..self.first_numbers).filter(holds_names).collect();
        let filled = |place: usize| rows[place].filled().count();
        let corner = |place: usize| rows[place].text(0);
        // The second row of a header leaves the corner empty. So do serials below a title.
        let is_continued = |upper: usize, lower: usize| {
            let is_title = corner(upper).is_empty()
                || words::is_bookkeeping(corner(upper)) && filled(upper) == 2;
            corner(lower).is_empty() && !is_title
        };
        match named[..] {
            [] => self
                .in_a_remark_or_one_short()
                .map_or(Guess::Nowhere, Guess::At),
            [only] => Guess::At(only),
            [.., upper, lower] if is_continued(upper, lower) => Guess::At(upper),
            [.., upper, lower]
                if filled(upper) != filled(lower)
                    || corner(lower).is_empty() && !corner(upper).is_empty() =>
            {
                Guess::At(lower)
            }
            [.., upper, lower] => Guess::Either { upper, lower },
        }
    }

    fn in_a_remark_or_one_short(&self) -> Option<usize> {
        let above = self.first_numbers.checked_sub(1)?;
        let row = &self.rows[above];
        let is_whole = row.span() == self.shape.width && self.shape.holds_names(row);
        (is_whole || self.shape.names_all_but_first(row)).then_some(above)
    }
}

impl Header {
    fn none(grid: &Grid, shape: Option<&Shape>) -> Self {
        // Rows above the first whole one are titles, unless they end in a reading as lenses do.
        let is_lens_like = |row: &Row| {
            let is_remark = row.is_comment() || row.lead().ends_with(':');
            !is_remark && !row.is_blank() && row.cells().skip(1).any(|cell| cell.is_measurement())
        };
        let is_whole = |row: &Row| shape.is_some_and(|shape| shape.holds_numbers(row));
        let body = grid
            .rows()
            .position(|row| is_lens_like(&row) || is_whole(&row));
        let body = body.unwrap_or(0);
        Self {
            top: body,
            row: None,
            body,
            names: vec![String::new(); shape.map_or(0, |shape| shape.width)],
        }
    }

    /// Completes the names from the header rows above and below `row`.
    pub fn at(grid: &Grid, row: usize, shape: Option<&Shape>) -> Self {
        let mut header = Self {
            top: row,
            row: Some(row),
            body: row + 1,
            names: names_in(&grid.row(row)),
        };
        if let Some(first) = header.names.first_mut().filter(|first| first.len() > 1) {
            *first = first.trim_start_matches(['#', '/', '%', ' ']).to_owned();
        }
        if let Some(shape) = shape {
            header.join_rows(grid, row, shape);
        }
        header
    }

    fn join_rows(&mut self, grid: &Grid, row: usize, shape: &Shape) {
        let is_text = |row: &Row| !row.is_blank() && !row.is_comment() && !row.has_measurements();
        let above = row.checked_sub(1).map(|place| grid.row(place));
        let above = above.filter(|above| is_text(above) && above.span() > 1);
        let mut upper = above.as_ref().map(names_in);

        // A further row of names leaves the serial's column empty, or merges it; a lens would not.
        let is_naming = |name: &String| words::naming(name).is_some();
        let serials = self.names.iter().position(is_naming).unwrap_or(0);
        let corner = grid.row(row).text(serials);
        for next in grid.rows_from(row + 1) {
            let is_unlabelled = ["", corner].contains(&next.text(serials));
            let is_numbering = self.is_numbered_by(&next);
            let has_names = is_numbering || is_text(&next) && shape.holds_names(&next);
            if !(is_unlabelled && has_names) {
                break;
            }
            if is_numbering || self.is_unclear(shape) {
                upper = Some(std::mem::replace(&mut self.names, names_in(&next)));
            } else {
                self.take_units_from(&next);
            }
            self.body += 1;
        }
        if let Some(upper) = upper {
            self.complete_from(&upper, shape);
        }
    }

    /// Whether the row counts 1, 2, 3 under a name that spans those columns.
    fn is_numbered_by(&self, row: &Row) -> bool {
        let counts_up = row
            .filled()
            .zip(1..)
            .all(|(text, number)| text.parse() == Ok(number));
        let name = |column: usize| self.names.get(column).map_or("", String::as_str);
        let last = row.span().saturating_sub(1);
        let is_spanned = || name(last).is_empty() || name(last) == name(last - 1);
        counts_up && row.filled().count() > 1 && is_spanned()
    }

    fn take_units_from(&mut self, row: &Row) {
        for (name, text) in self.names.iter_mut().zip(row.texts()) {
            let unit = words::split_unit(text)
                .1
                .or(units::is_unit(text).then_some(text));
            if let (Some(unit), None) = (unit, words::split_unit(name).1) {
                *name = format!("{name} [{unit}]");
            }
        }
    }

    /// How often each name is there, but for those of serials, which may repeat.
    fn counts(&self) -> HashMap<String, usize> {
        let mut counts = HashMap::new();
        for name in self
            .names
            .iter()
            .filter(|name| words::naming(name).is_none())
        {
            *counts.entry(key(name)).or_default() += 1;
        }
        counts
    }

    /// Whether a column of numbers has no name, or not one of its own.
    fn is_unclear(&self, shape: &Shape) -> bool {
        let counts = self.counts();
        shape
            .numeric
            .iter()
            .any(|column| match self.names.get(*column) {
                Some(name) if name.is_empty() => *column > 0,
                Some(name) => counts.get(&key(name)) > Some(&1),
                None => true,
            })
    }

    /// A name in the `upper` row stands for an empty one, and for the columns up to the next name.
    /// So does a unit there.
    fn complete_from(&mut self, upper: &[String], shape: &Shape) {
        self.names
            .resize(self.names.len().max(upper.len()), String::new());
        let counts = self.counts();
        let is_unclear = self.is_unclear(shape);
        let mut group = "";
        for (column, name) in self.names.iter_mut().enumerate() {
            let above = upper.get(column).map_or("", String::as_str);
            if !above.is_empty() {
                group = above;
            }
            if name.is_empty() {
                *name = above.into();
                continue;
            }
            // A title such as "f = 50 mm" ends in a unit too.
            let is_group_with_unit = group.ends_with([']', ')']) && !words::has_digit(group);
            let (group_name, group_unit) = if is_group_with_unit {
                words::split_unit(group)
            } else {
                (group, None)
            };
            let is_repeated = is_unclear && counts.get(&key(name)) > Some(&1);
            // Further on, a unit may be that of another group's columns.
            let is_under_it = is_repeated || !above.is_empty();
            let lacks_a_unit = words::split_unit(name).1.is_none() && !number::looks_numeric(name);
            if is_repeated {
                *name = format!("{group_name} {name}").trim().into();
            }
            if let Some(unit) = group_unit.filter(|_| {
                is_under_it && lacks_a_unit && shape.numeric.binary_search(&column).is_ok()
            }) {
                *name = format!("{name} [{unit}]");
            }
        }
    }
}

/// Each on one line, with single spaces.
fn names_in(row: &Row) -> Vec<String> {
    let tidy = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    row.texts().map(tidy).collect()
}
