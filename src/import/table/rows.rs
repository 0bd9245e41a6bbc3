//! What each row below the header is. A row that no rule explains is a lens, and must read as one.

use std::collections::{HashMap, HashSet};

use super::labels::{self, RunningTotals, Series, Statistic, Word};
use super::rule::{Rule, Verdict};
use super::{shape, stated_limits, titles};
use crate::import::cells::grid::Row;
use crate::import::cells::{number, words};
use crate::import::findings::{Report, excerpt};
use crate::import::mapping::{Layout, Role, RowRole};
use crate::import::reader::Reader;
use crate::model::text::{key, same_name};
use crate::remedy::{Cause, Remedy};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RowKind {
    /// A lens, or in a long table one of its values.
    Data,
    Heading,
    /// It names the lens that the rows after it are of.
    Serial,
    Units,
    Limit(Role),
    LeftOut,
    /// It is left out until the user has said what it is.
    InDoubt,
    /// The file cannot be read as one table.
    OtherTable,
}

impl RowKind {
    pub fn chosen(role: RowRole) -> Self {
        match role {
            RowRole::Lens => Self::Data,
            RowRole::Unit => Self::Units,
            _ => role.limit().map_or(Self::LeftOut, Self::Limit),
        }
    }

    pub fn role(self) -> Option<RowRole> {
        match self {
            Self::InDoubt | Self::OtherTable => None,
            Self::Heading | Self::Serial => Some(RowRole::Ignore),
            _ => RowRole::ALL
                .iter()
                .copied()
                .find(|role| Self::chosen(*role) == self),
        }
    }
}

/// A rule that gives a [`RowKind::Limit`] means whichever limit the label names.
pub type RowRule = Rule<fn(&Facts) -> bool, RowKind>;

/// By what a row holds.
pub const BY_CONTENT: [RowRule; 12] = [
    Rule {
        name: "blank",
        example: "serial,x\n---,---\nA1,0.5",
        applies: |row| row.row.is_blank() && !row.row.cells().any(|cell| cell.fault.is_some()),
        verdict: Verdict::sure(RowKind::LeftOut, "it is blank"),
    },
    Rule {
        name: "a lens made a comment",
        example: "serial,x\nA1,0.5\n#A2,0.7",
        applies: |row| {
            row.row.is_comment() && row.has_readings && row.row.span() >= row.table.needed_width
        },
        verdict: Verdict::with_warning(RowKind::LeftOut, "it starts like a comment"),
    },
    Rule {
        name: "comment",
        example: "serial,x\nA1,0.5\n# second tray\nA2,0.7",
        applies: |row| row.row.is_comment(),
        verdict: Verdict::sure(RowKind::LeftOut, "it is a comment"),
    },
    Rule {
        name: "a new page",
        example: "Report\nserial,x\nA1,0.5\nReport\nserial,x\nA2,0.7",
        applies: |row| row.repeats_a_row_above() || row.restates_the_header(),
        verdict: Verdict::sure(RowKind::Heading, "it repeats a title or the header"),
    },
    Rule {
        name: "a serial for the rows below",
        example: "Parameter,Value\nSerial,1017\nRadius,48.07",
        applies: |row| {
            row.table.is_long
                && row.table.serial_column.is_none()
                && titles::serial_in(&row.row).is_some()
        },
        verdict: Verdict::sure(RowKind::Serial, "it names the lens"),
    },
    Rule {
        name: "a drawing's limits",
        example: "serial,t\nSpec,4.00 ±0.02\nA1,4.01",
        applies: |row| {
            row.is_a_specification() && !row.table.is_long && row.has_only_stated_limits()
        },
        verdict: Verdict::sure(
            RowKind::Limit(Role::Nominal),
            "it gives limits as a drawing does",
        ),
    },
    Rule {
        name: "some specification",
        example: "serial,t\nSpec,4\nA1,4.01",
        applies: |row| row.is_a_specification(),
        verdict: Verdict::with_warning(
            RowKind::LeftOut,
            "it does not say whether it gives nominals or limits",
        ),
    },
    Rule {
        name: "units",
        example: "serial,x\n,nm\nA1,0.5",
        applies: |row| !row.has_readings_but_dashes() && shape::is_unit_row(&row.row),
        verdict: Verdict::sure(RowKind::Units, "it holds units"),
    },
    Rule {
        name: "another header",
        example: "serial,x,y\nA1,1,2\nserial,y,x\nA2,3,4",
        applies: |row| !row.has_readings && !row.table.is_turned && row.is_another_header(),
        verdict: Verdict::sure(
            RowKind::OtherTable,
            "a second header has other columns than the first, or has them in another order",
        ),
    },
    Rule {
        name: "the end",
        example: "serial,x\nA1,0.5\nEND",
        applies: |row| !row.has_readings && words::is_end(row.row.lead()),
        verdict: Verdict::sure(RowKind::LeftOut, "it marks the end"),
    },
    Rule {
        name: "a page number",
        example: "serial x y\nA1 0.5 0.7\nPage 1 of 2\nA2 0.6 0.8",
        applies: |row| {
            (row.row.is_spaced() || row.row.span() == 1) && words::is_page(row.row.lead())
        },
        verdict: Verdict::sure(RowKind::LeftOut, "it numbers the page"),
    },
    Rule {
        name: "prose",
        example: "serial,x\nA1,0.5\nMeasured after cleaning",
        applies: |row| {
            !row.has_readings && row.is_prose() && !matches!(row.word, Some(Word::Limit(_)))
        },
        verdict: Verdict::with_warning(RowKind::LeftOut, "it holds no measurements"),
    },
];

/// By a row's label, where that stands in the place of a serial. Its shape outweighs its word.
pub const BY_LABEL: [RowRule; 13] = [
    Rule {
        name: "a letter among letters",
        example: "serial,x\nL,1\nM,2\nN,3",
        applies: |row| row.word.is_some() && row.is_short() && row.is_like_the_serials(),
        verdict: Verdict::sure(RowKind::Data, "its label is as short as the other serials"),
    },
    Rule {
        name: "a word shaped like the serials",
        example: "serial,x\nDelta 10,0.1\nSigma 11,0.2",
        applies: |row| {
            let is_numbered_word = row.word.is_some() && words::has_digit(row.label);
            is_numbered_word && row.is_like_the_serials() && !row.sums_up(Statistic::TELLING)
        },
        verdict: Verdict::sure(RowKind::Data, "its label is shaped like the other serials"),
    },
    Rule {
        name: "word and shape disagree",
        example: "serial,x\nKIM,1\nMAX,2\nLEE,5",
        applies: |row| {
            let is_alike = row.label.chars().count() <= LONGEST_CODE || words::has_digit(row.label);
            row.word.is_some() && is_alike && row.is_like_the_serials()
        },
        verdict: Verdict::sure(
            RowKind::InDoubt,
            "its label is a known word, but shaped like the serials",
        ),
    },
    Rule {
        name: "a word that the numbers do not bear out",
        example: "serial,x\nA1,1\nSD,7\nA2,2",
        applies: |row| {
            let is_lone_letter = row.is_short() && row.follows_a_lens;
            let is_weak = is_lone_letter
                || row.series.has_words_like(row.label) && !words::is_spread(row.label);
            row.word.is_some() && is_weak && !row.sums_up(Statistic::ALL)
        },
        verdict: Verdict::sure(
            RowKind::InDoubt,
            "its label is a known word, but its numbers do not sum up the rows above it",
        ),
    },
    Rule {
        name: "a limit among values",
        example: "serial,feature,value\nNominal,x,4\nA1,x,4.01",
        applies: |row| matches!(row.word, Some(Word::Limit(_))) && row.table.is_long,
        verdict: Verdict::sure(
            RowKind::InDoubt,
            "it is labelled as a limit, which only a column can give here",
        ),
    },
    Rule {
        name: "a limit",
        example: "serial,t\nNominal,4\nA1,4.01",
        applies: |row| matches!(row.word, Some(Word::Limit(_))),
        verdict: Verdict::sure(
            RowKind::Limit(Role::Nominal),
            "it is labelled as a nominal or limit",
        ),
    },
    Rule {
        name: "a summary",
        example: "serial,x\n2A01,0.1\n2A02,0.2\nMean,0.15\n3A01,0.3",
        applies: |row| row.word == Some(Word::Summary),
        verdict: Verdict::sure(RowKind::LeftOut, "it is labelled as a summary"),
    },
    Rule {
        name: "a note",
        example: "serial,x\nA1,0.5\nTemperature:,20.5",
        applies: |row| {
            row.word == Some(Word::Note) && (row.label.ends_with([':', '=']) || row.is_sparse())
        },
        verdict: Verdict::with_warning(RowKind::LeftOut, "it is labelled as a note"),
    },
    Rule {
        name: "a known word among other serials",
        example: "serial,x\n1001,1\n1002,2\nLot 17,9",
        applies: |row| row.word.is_some() && row.has_readings && row.series.is_numbered(),
        verdict: Verdict::sure(
            RowKind::InDoubt,
            "it is labelled like a note, not like the serials",
        ),
    },
    Rule {
        name: "under a heading of statistics",
        example: "serial,x\nA1,1\nA2,2\nMean by cavity\n1,1.7",
        applies: |row| row.is_under_statistics && row.has_readings,
        verdict: Verdict::sure(RowKind::InDoubt, "it stands under a heading of statistics"),
    },
    Rule {
        name: "a mean under an unknown word",
        example: "serial,x\nA1,1\nA2,2\nMEDIA,1.5\nA3,4",
        applies: |row| row.lacks_the_serials_digits() && row.sums_up(Statistic::TELLING),
        verdict: Verdict::sure(
            RowKind::InDoubt,
            "it is not labelled like the serials, and sums up the rows above it",
        ),
    },
    Rule {
        name: "an unknown word above or below",
        example: "serial,x\nVorgabe,4\nA1,4.01\nA2,3.99",
        // Codes are written in capitals.
        applies: |row| {
            let is_code = row
                .label
                .bytes()
                .all(|byte| !byte.is_ascii_lowercase() && byte.is_ascii());
            row.stands_out() && !is_code && row.series.is_outside(row.place)
        },
        verdict: Verdict::sure(
            RowKind::InDoubt,
            "it is not labelled like the serials, and could be a limit or a summary",
        ),
    },
    Rule {
        name: "an odd serial",
        example: "serial,x\nA1,1\nA2,2\nSPARE,7",
        applies: |row| row.stands_out(),
        verdict: Verdict::with_warning(
            RowKind::Data,
            "it holds measurements, although it is not labelled like the other serials",
        ),
    },
];

const OTHERWISE: Verdict<RowKind> = Verdict::sure(RowKind::Data, "it holds measurements");

/// A longer word is shaped like a serial without digits only by chance.
const LONGEST_CODE: usize = 4;
/// So many rows above the body may be repeated on a new page.
const REPEATED_ROWS: usize = 20;

/// What the rules need to know of the table.
pub struct Surroundings<'a> {
    pub above: Vec<Row<'a>>,
    pub header: Option<Row<'a>>,
    pub is_long: bool,
    pub is_turned: bool,
    pub serial_column: Option<usize>,
    /// The column that labels the rows where the serials do not.
    pub other_label_column: Option<usize>,
    /// The columns that seem to hold measurements.
    pub numeric_columns: Vec<usize>,
    /// How many cells a lens's row has at least.
    pub needed_width: usize,
}

impl<'a> Surroundings<'a> {
    /// The row's serial, or the word that stands in its place.
    pub fn label(&self, row: &Row<'a>) -> &'a str {
        let serial = self.serial_column.map_or("", |column| row.text(column));
        if self.is_long {
            return serial;
        }
        let other = self
            .other_label_column
            .map_or("", |column| row.text(column));
        if Word::is_label_anywhere(other) {
            return other;
        }
        let is_word = |lead: &&str| Word::is_label_anywhere(lead) || words::is_specification(lead);
        match serial {
            "" => Some(row.lead()).filter(is_word).unwrap_or_default(),
            serial => serial,
        }
    }
}

pub struct Facts<'a> {
    row: Row<'a>,
    place: usize,
    label: &'a str,
    word: Option<Word>,
    has_readings: bool,
    follows_a_lens: bool,
    is_under_statistics: bool,
    table: &'a Surroundings<'a>,
    heading_keys: &'a HashSet<String>,
    series: &'a Series,
    totals: &'a RunningTotals,
}

impl Facts<'_> {
    /// A row of units has dashes for the columns that have none.
    fn has_readings_but_dashes(&self) -> bool {
        self.has_readings && self.row.has_numbers()
    }

    fn is_a_specification(&self) -> bool {
        !words::has_digit(self.label) && words::is_specification(self.label)
    }

    fn has_only_stated_limits(&self) -> bool {
        let mut texts = self
            .table
            .numeric_columns
            .iter()
            .map(|column| self.row.text(*column));
        texts.all(|text| number::is_absent(text) || stated_limits::split(text).is_some())
    }

    fn repeats_a_row_above(&self) -> bool {
        let mut above = self.table.above.iter().rev().take(REPEATED_ROWS);
        above.any(|earlier| earlier.has_the_texts_of(&self.row))
    }

    /// The same names over the numbers, whatever stands over the labels.
    fn restates_the_header(&self) -> bool {
        let Some(header) = self.table.header.filter(|_| !self.has_readings) else {
            return false;
        };
        let is_same = |column: &usize| same_name(header.text(*column), self.row.text(*column));
        let numeric = &self.table.numeric_columns;
        numeric
            .iter()
            .any(|column| !header.text(*column).is_empty())
            && numeric.iter().all(is_same)
    }

    fn is_another_header(&self) -> bool {
        let cells = self.row.filled();
        let shared = cells
            .clone()
            .filter(|text| self.heading_keys.contains(&key(text)));
        let is_headed =
            words::heads_table(self.row.lead()) && self.row.span() >= self.table.needed_width;
        cells.count() > 1 && (2 * shared.count() > self.heading_keys.len().max(2) || is_headed)
    }

    /// A lens that has lost its values still has a serial like the others.
    fn is_prose(&self) -> bool {
        let lead = self.row.lead();
        let is_sentence = self.row.span() == 1 && lead.contains(' ');
        let is_unnumbered = self.series.is_numbered() && !words::has_digit(lead);

        let is_split_sentence =
            self.row.is_spaced() && !words::has_digit(lead) && self.row.span() > 2;
        let is_serial = self.series.has_the_like_of(self.table.label(&self.row));
        !is_serial && (is_sentence || is_unnumbered || is_split_sentence)
    }

    fn is_short(&self) -> bool {
        self.label.is_ascii() && self.label.len() <= 2
    }

    fn is_like_the_serials(&self) -> bool {
        self.series.has_the_like_of(self.label)
    }

    /// Whether most of its measurements are missing.
    fn is_sparse(&self) -> bool {
        let numeric = &self.table.numeric_columns;
        let filled = numeric
            .iter()
            .filter(|column| number::looks_numeric(self.row.text(**column)));
        2 * filled.count() <= numeric.len()
    }

    fn lacks_the_serials_digits(&self) -> bool {
        let is_word = !self.label.is_empty()
            && !words::has_digit(self.label)
            && !number::is_sheet_error(self.label);
        is_word && self.has_readings && self.series.is_numbered()
    }

    fn stands_out(&self) -> bool {
        let is_rare = self.series.is_outside(self.place) || self.series.is_nearly_all_numbered();
        is_rare && self.lacks_the_serials_digits()
    }

    fn sums_up(&self, statistics: &[Statistic]) -> bool {
        self.totals.are_given_by(&self.row, statistics)
    }
}

/// The verdict on each of `rows`, by rule unless it is `known` for its place. `None` if the user has asked to stop.
pub fn classify(
    rows: &[Row],
    labels: &[&str],
    table: &Surroundings,
    known: impl Fn(usize) -> Option<Verdict<RowKind>>,
    report: &Report,
) -> Option<Vec<Verdict<RowKind>>> {
    let is_labelled = |row: &Row| !row.is_comment() && row.has_numbers();
    let each = rows.iter().zip(labels);
    let of_numbers: Vec<_> = each
        .map(|(row, label)| if is_labelled(row) { label } else { "" })
        .collect();
    let label_words = labels::words_of(&of_numbers);
    let mut series = Series::default();
    for (place, label) in of_numbers
        .iter()
        .enumerate()
        .filter(|(_, label)| !label.is_empty())
    {
        series.add(place, label, label_words[place]);
    }
    let heading_keys = table
        .header
        .iter()
        .flat_map(|header| header.filled())
        .map(key)
        .collect();
    let totalled = table
        .numeric_columns
        .iter()
        .take(RunningTotals::MOST_COLUMNS);
    let mut totals = RunningTotals::new(totalled.copied().collect());

    let mut verdicts = Vec::<Verdict<RowKind>>::with_capacity(rows.len());
    let mut follows_a_lens = false;
    let mut is_under_statistics = false;
    for (place, row) in rows.iter().enumerate() {
        report.progress(place, 2 * rows.len())?;
        let facts = Facts {
            row: *row,
            place,
            label: labels[place],
            word: if of_numbers[place].is_empty() {
                Word::of(labels[place])
            } else {
                label_words[place]
            },
            has_readings: row.has_readings(),
            follows_a_lens,
            is_under_statistics,
            table,
            heading_keys: &heading_keys,
            series: &series,
            totals: &totals,
        };
        let verdict = known(place).unwrap_or_else(|| by_rule(&facts));
        if verdict.kind == RowKind::Data {
            totals.add(row);
        } else {
            totals.close_block();
        }
        follows_a_lens = verdict.kind == RowKind::Data || follows_a_lens && row.is_blank();
        is_under_statistics = match verdict.kind {
            RowKind::LeftOut if row.span() == 1 && !row.is_comment() => {
                words::is_summary(row.lead())
            }
            RowKind::Heading => false,
            _ => is_under_statistics,
        };
        verdicts.push(verdict);
    }
    Some(verdicts)
}

fn by_rule(facts: &Facts) -> Verdict<RowKind> {
    let rule = BY_CONTENT
        .iter()
        .chain(&BY_LABEL)
        .find(|rule| (rule.applies)(facts));
    let mut verdict = rule.map_or(OTHERWISE, |rule| rule.verdict);
    if let (RowKind::Limit(_), Some(Word::Limit(role))) = (verdict.kind, facts.word) {
        verdict.kind = RowKind::Limit(role);
    }
    verdict
}

/// What the user has said about one file's rows.
pub struct Chosen {
    by_line: HashMap<usize, RowRole>,
    /// By the [`key`] of the label.
    by_label: HashMap<String, RowRole>,
    /// Where rows have a second label, such as a long table's characteristic.
    other_column: Option<usize>,
}

impl Chosen {
    /// `has_lines` unless the rows are the file's columns.
    pub fn new(reader: &Reader, has_lines: bool, other_column: Option<usize>) -> Self {
        let mapping = reader.mapping;
        let lines = mapping.lines_of(&reader.source.name).filter(|_| has_lines);
        Self {
            by_line: lines.collect(),
            by_label: mapping
                .rows
                .iter()
                .map(|(label, role)| (key(label), *role))
                .collect(),
            other_column,
        }
    }

    pub fn of(&self, row: &Row, label: &str) -> Option<Verdict<RowKind>> {
        if self.by_line.is_empty() && self.by_label.is_empty() {
            return None;
        }
        let other = self.other_column.map_or("", |column| row.text(column));
        let mut labels = [label, other].into_iter().filter(|text| !text.is_empty());
        let by_label = || labels.find_map(|text| self.by_label.get(&key(text)));
        let role = self.by_line.get(&row.line).or_else(by_label)?;
        Some(Verdict::chosen(RowKind::chosen(*role)))
    }
}

/// A label that could not be typed is passed over for the line.
pub fn remedy(label: &str, row: &Row) -> Remedy {
    let can_be_typed = excerpt(label) == label && !label.contains('"');
    Remedy::ExplainRow {
        label: if can_be_typed { label } else { "" }.into(),
        line: row.line,
    }
}

/// Tells the user of a verdict that is a problem or a warning. `None` if reading cannot go on.
pub fn report(
    row: &Row,
    label: &str,
    verdict: Verdict<RowKind>,
    reader: &mut Reader,
) -> Option<()> {
    let report = &mut reader.report;
    let reason = verdict.reason;
    let worded = |outcome: &str| {
        let subject = match label {
            "" => "this row".to_owned(),
            label if reader.view.layout == Some(Layout::Columns) => {
                format!("the column {}", excerpt(label))
            }
            label => format!("the row {}", excerpt(label)),
        };
        Cause {
            text: format!("{subject} {outcome}, because {reason}"),
            remedy: row.has_numbers().then(|| remedy(label, row)),
        }
    };
    match verdict.kind {
        RowKind::OtherTable => {
            let cause = format!("{reason}; import the two tables as separate files");
            return report.fail(Some(row.line), cause);
        }
        RowKind::InDoubt => report.bad_row(row.line, None, worded("may or may not be a lens")),
        _ if !verdict.warns => {}
        RowKind::Data => report.warn(Some(row.line), worded("is read as a lens")),
        _ => report.warn(Some(row.line), worded("is left out")),
    }
    Some(())
}
