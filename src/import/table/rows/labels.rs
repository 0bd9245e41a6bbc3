//! What a table's serials look like, and whether a row's numbers merely sum up those above it.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use crate::import::cells::grid::Row;
use crate::import::cells::{number, words};
use crate::import::mapping::Role;

/// What a label would mean, if it were no serial.
#[derive(Clone, Copy, PartialEq)]
pub enum LabelMeaning {
    Summary,
    Limit(Role),
    /// Such as "Lot", "Tol 2" or "Checked by:".
    Note,
}

impl LabelMeaning {
    /// Whether the text labels its row even outside the serials' column, where "OK" is only a
    /// result.
    pub fn is_label_anywhere(text: &str) -> bool {
        Self::of(text).is_some_and(|word| word != Self::Note || text.ends_with([':', '=']))
    }

    pub fn of(label: &str) -> Option<Self> {
        // This spares nearly every serial the search through the lists.
        if label.ends_with(|c: char| c.is_ascii_digit()) && !label.contains([' ', '(', '+', '±']) {
            return None;
        }
        if let Some(role) = words::role(label).filter(|role| role.is_limit()) {
            Some(Self::Limit(role))
        } else if words::is_summary(label) {
            Some(Self::Summary)
        } else {
            let is_numbered_word = label.split_once(' ').is_some_and(|(word, number)| {
                number::is_whole(number)
                    && (words::is_bookkeeping(word)
                        || words::role(word).is_some_and(Role::is_limit))
            });
            let is_note =
                label.ends_with([':', '=']) || words::is_bookkeeping(label) || is_numbered_word;
            is_note.then_some(Self::Note)
        }
    }
}

/// The label with `A`, `a` and `9` for its letters and digits. With an index in it, runs count as
/// one.
fn shape(label: &str) -> String {
    let class = |c: char| match c {
        _ if c.is_numeric() => '9',
        _ if c.is_uppercase() => 'A',
        _ if c.is_alphabetic() => 'a',
        _ => c,
    };
    let mut classes: Vec<_> = label.chars().map(class).collect();
    if words::has_an_index(label) {
        classes.dedup();
    }
    classes.into_iter().collect()
}

/// Each label's meaning. Where most are known words of one shape, such as "Sigma 10", those are the
/// serials, and have none.
fn meanings_of(labels: &[&str]) -> Vec<Option<LabelMeaning>> {
    let mut found: Vec<_> = labels.iter().map(|label| LabelMeaning::of(label)).collect();
    let each = || labels.iter().zip(&found);
    let is_serial_like = |label: &str| {
        words::has_an_index(label) && !label.ends_with('%') || label.chars().count() == 1
    };
    let Some((first, _)) =
        each().find(|(label, meaning)| meaning.is_some() && is_serial_like(label))
    else {
        return found;
    };
    let first = shape(first);
    let alike = each().filter(|(label, meaning)| meaning.is_some() && shape(label) == first);
    let plain = each().filter(|(label, meaning)| meaning.is_none() && !label.is_empty());
    let alike = alike.map(|(label, _)| label).collect::<HashSet<_>>().len();
    let plain = plain.map(|(label, _)| label).collect::<HashSet<_>>().len();
    if alike > plain {
        for (label, meaning) in labels.iter().zip(&mut found) {
            meaning.take_if(|_| shape(label) == first);
        }
    }
    found
}

/// The labels of a table's rows, taken together.
#[derive(Default)]
pub struct Series {
    /// How many labels without a [`LabelMeaning`] have each shape.
    plain_shapes: HashMap<String, usize>,
    /// The same for those with one.
    word_shapes: HashMap<String, usize>,
    /// The labels that have no [`LabelMeaning`], with and without a digit.
    numbered: usize,
    unnumbered: usize,
    /// From the first that has a digit to the last.
    numbered_places: Option<RangeInclusive<usize>>,
}

impl Series {
    /// The series of the rows that hold numbers, and the meaning of each row's label.
    pub fn of(rows: &[Row], labels: &[&str]) -> (Self, Vec<Option<LabelMeaning>>) {
        let mut of_numbers = labels.to_vec();
        for (label, row) in of_numbers.iter_mut().zip(rows) {
            if row.is_comment() || !row.has_numbers() {
                *label = "";
            }
        }
        let mut meanings = meanings_of(&of_numbers);
        let mut series = Self::default();
        for (place, meaning) in meanings.iter_mut().enumerate() {
            match of_numbers[place] {
                "" => *meaning = LabelMeaning::of(labels[place]),
                label => series.add(place, label, *meaning),
            }
        }
        (series, meanings)
    }

    fn add(&mut self, place: usize, label: &str, meaning: Option<LabelMeaning>) {
        if meaning.is_some() {
            *self.word_shapes.entry(shape(label)).or_default() += 1;
            return;
        }
        *self.plain_shapes.entry(shape(label)).or_default() += 1;
        if words::has_digit(label) {
            self.numbered += 1;
            let first = self
                .numbered_places
                .as_ref()
                .map_or(place, |places| *places.start());
            self.numbered_places = Some(first..=place);
        } else {
            self.unnumbered += 1;
        }
    }

    pub fn has_the_like_of(&self, label: &str) -> bool {
        self.plain_shapes.contains_key(&shape(label))
    }

    /// Whether the label has a number, and other words are numbered alike: "Sigma 10", "Sigma 11".
    pub fn has_words_like(&self, label: &str) -> bool {
        words::has_digit(label) && self.word_shapes.get(&shape(label)) > Some(&1)
    }

    /// Whether serials have digits here, so that a label without one stands out.
    pub fn is_numbered(&self) -> bool {
        self.numbered >= 2
    }

    pub fn is_nearly_all_numbered(&self) -> bool {
        self.numbered >= 4 * self.unnumbered
    }

    /// Whether it is above all numbered labels, as limits are, or below them, as summaries are.
    pub fn is_outside(&self, place: usize) -> bool {
        self.numbered_places
            .as_ref()
            .is_some_and(|places| !places.contains(&place))
    }
}

/// What a row of a summary may give.
#[derive(Clone, Copy)]
pub enum Statistic {
    Mean,
    Deviation,
    Least,
    Greatest,
    Sum,
    Count,
}

impl Statistic {
    pub const ALL: &[Self] = &[
        Self::Mean,
        Self::Deviation,
        Self::Least,
        Self::Greatest,
        Self::Sum,
        Self::Count,
    ];
    /// Those that a lens hardly ever equals by chance.
    pub const TELLING: &[Self] = &[Self::Mean, Self::Deviation];
}

/// In last digits: a half for the summary's own rounding, and some for that of the lenses.
const ROUNDING: f64 = 0.75;

/// Running totals of one column.
#[derive(Clone, Copy, Default)]
struct Totals {
    count: f64,
    mean: f64,
    squared_distances: f64,
    least: f64,
    greatest: f64,
}

impl Totals {
    fn add(&mut self, value: f64) {
        let is_first = self.count == 0.0;
        self.least = if is_first {
            value
        } else {
            self.least.min(value)
        };
        self.greatest = if is_first {
            value
        } else {
            self.greatest.max(value)
        };
        self.count += 1.0;
        let distance = value - self.mean;
        self.mean += distance / self.count;
        self.squared_distances += distance * (value - self.mean);
    }

    fn value(&self, statistic: Statistic) -> f64 {
        match statistic {
            Statistic::Mean => self.mean,
            Statistic::Deviation => (self.squared_distances / (self.count - 1.0)).sqrt(),
            Statistic::Least => self.least,
            Statistic::Greatest => self.greatest,
            Statistic::Sum => self.mean * self.count,
            Statistic::Count => self.count,
        }
    }
}

/// The totals of the lenses so far, and of those since the last summary.
pub struct RunningTotals {
    columns: Vec<usize>,
    all: Vec<Totals>,
    block: Vec<Totals>,
    is_block_closed: bool,
}

impl RunningTotals {
    /// So many of a table's columns are enough to tell a summary.
    pub const MOST_COLUMNS: usize = 4;

    pub fn new(columns: Vec<usize>) -> Self {
        let none = vec![Totals::default(); columns.len()];
        Self {
            columns,
            all: none.clone(),
            block: none,
            is_block_closed: false,
        }
    }

    pub fn add(&mut self, lens: &Row) {
        if std::mem::take(&mut self.is_block_closed) {
            self.block.fill(Totals::default());
        }
        for (place, column) in self.columns.iter().enumerate() {
            if let Some(value) = number::roughly(lens.text(*column)) {
                self.all[place].add(value);
                self.block[place].add(value);
            }
        }
    }

    /// The next lens starts another block.
    pub fn close_block(&mut self) {
        self.is_block_closed = true;
    }

    /// Whether the row's numbers are all one of these statistics, as far as they are written.
    pub fn are_given_by(&self, row: &Row, statistics: &[Statistic]) -> bool {
        let gives = |totals: &[Totals], statistic: Statistic| {
            let written = self
                .columns
                .iter()
                .zip(totals)
                .filter_map(|(column, totals)| {
                    let text = row.text(*column);
                    Some((number::roughly(text)?, number::last_digit(text), totals))
                });
            let mut written = written.peekable();
            written.peek().is_some()
                && written.all(|(value, last_digit, totals)| {
                    let error = (value - totals.value(statistic)).abs();
                    totals.count >= 2.0 && error <= ROUNDING * last_digit + 1e-9 * value.abs()
                })
        };
        let mut statistics = statistics.iter();
        statistics.any(|statistic| gives(&self.all, *statistic) || gives(&self.block, *statistic))
    }
}
