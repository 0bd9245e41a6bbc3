//! What a column's cells are like, judged by the first of them.

use std::collections::HashSet;

use crate::import::cells::grid::Row;
use crate::import::cells::{number, words};
use crate::model::units;

/// About so many cells of a table are looked at, so that guessing costs little beside reading.
const SAMPLED_CELLS: usize = 100_000;
const SAMPLED_PER_COLUMN: std::ops::RangeInclusive<usize> = 20..=2000;

/// The sampled cells of one column. Those that are empty or NA are counted, but not kept.
pub struct Contents<'a> {
    texts: Vec<&'a str>,
    /// How many rows it took to find them.
    rows: usize,
    pub numbers: usize,
    /// The numbers that are not whole. Scripts write 12 as 12.0.
    pub fractions: usize,
    pub has_decimal_marks: bool,
    pub has_negatives: bool,
    /// Whether a number has a unit after it.
    pub has_units: bool,
    /// Failed readings, and cells that start like a fraction and go on as something else.
    pub spoilt: usize,
    pub distinct: usize,
    /// Whether every row of a text file ends before this column.
    pub is_never_reached: bool,
}

impl<'a> Contents<'a> {
    pub fn of_all(rows: &[Row<'a>], columns: usize) -> Vec<Self> {
        let wanted = (SAMPLED_CELLS / columns.max(1))
            .clamp(*SAMPLED_PER_COLUMN.start(), *SAMPLED_PER_COLUMN.end());
        (0..columns)
            .map(|column| Self::of(rows, column, wanted))
            .collect()
    }

    fn of(rows: &[Row<'a>], column: usize, wanted: usize) -> Self {
        let mut contents = Self {
            texts: Vec::new(),
            rows: 0,
            numbers: 0,
            fractions: 0,
            has_decimal_marks: false,
            has_negatives: false,
            has_units: false,
            spoilt: 0,
            distinct: 0,
            is_never_reached: true,
        };
        for row in rows {
            if contents.texts.len() == wanted {
                break;
            }
            contents.rows += 1;
            contents.is_never_reached &= row.is_text() && row.width <= column;
            let cell = row.cell(column);
            if cell.fault.is_some() {
                contents.texts.push(cell.text);
                contents.spoilt += 1;
            } else if !number::is_absent(cell.text) {
                contents.add(cell.text);
            }
        }
        contents.distinct = contents.texts.iter().collect::<HashSet<_>>().len();
        contents
    }

    fn add(&mut self, text: &'a str) {
        self.texts.push(text);
        let has_mark = text.contains(['.', ',']);
        if let Some(value) = number::roughly(text) {
            self.numbers += 1;
            self.fractions += usize::from(value.fract() != 0.0);
            self.has_decimal_marks |= has_mark;
            self.has_negatives |= value < 0.0;
            self.has_units |= number::split_unit(text).1.is_some();
            return;
        }
        let bare = text.trim_start_matches(['-', '+', '<', '>', '~', ' ']);
        let starts_as_number = bare.starts_with(|c: char| c.is_ascii_digit());
        let is_garbled = starts_as_number && has_mark && !number::is_date(text);
        self.spoilt += usize::from(is_garbled || number::is_failed_reading(text));
    }

    pub fn texts(&self) -> &[&'a str] {
        &self.texts
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Whether it has nothing but empty cells and NA, in any row.
    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    /// Whether more than half of the rows pass.
    pub fn is_mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        let passed = self.texts.iter().filter(|text| test(text)).count();
        2 * passed > self.rows
    }

    pub fn is_numeric(&self) -> bool {
        2 * self.numbers > self.rows
    }

    pub fn is_fractional(&self) -> bool {
        2 * self.fractions > self.rows
    }

    pub fn has_measurements(&self) -> bool {
        self.numbers + self.spoilt > 0
    }

    pub fn is_dates(&self) -> bool {
        self.is_mostly(number::is_date)
    }

    pub fn is_units(&self) -> bool {
        self.is_mostly(units::is_unit)
    }

    /// Mostly names or codes: no numbers, dates or failed readings.
    pub fn is_text(&self) -> bool {
        let others = self.numbers + self.spoilt;
        2 * (self.texts.len() - others) >= self.rows.max(1) && !self.is_dates()
    }

    pub fn is_zernike_names(&self) -> bool {
        self.is_mostly(words::is_zernike)
            && self.texts.iter().any(|text| words::is_low_zernike(text))
    }

    /// Names such as "Wedge" and "Coma X". One name with a running number is a series of serials.
    pub fn is_quantity_names(&self) -> bool {
        let names = self.texts.iter().filter(|text| words::is_quantity(text));
        let stems = names
            .clone()
            .map(|name| name.replace(|c: char| c.is_ascii_digit(), ""));
        let is_series = || {
            names.clone().all(|name| words::has_digit(name))
                && stems.collect::<HashSet<_>>().len() == 1
        };
        self.is_mostly(words::is_quantity) && !is_series()
    }

    /// Whether most rows have a text of their own.
    pub fn varies(&self) -> bool {
        2 * self.distinct > self.rows
    }

    pub fn has_repeats(&self) -> bool {
        self.distinct < self.texts.len()
    }

    /// Whether it goes 7, 8, 9 and so on.
    pub fn counts_up(&self) -> bool {
        let follows = |pair: &[&str]| match (pair[0].parse::<u64>(), pair[1].parse::<u64>()) {
            (Ok(before), Ok(after)) => before.checked_add(1) == Some(after),
            _ => false,
        };
        self.texts.len() > 2 && self.texts.windows(2).all(follows)
    }

    pub fn has_leading_zeros(&self) -> bool {
        let is_padded =
            |text: &&str| text.len() > 1 && text.starts_with('0') && number::is_whole(text);
        self.texts.iter().any(is_padded)
    }
}
