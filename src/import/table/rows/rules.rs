//! The rules for rows. A row that none explains is a lens, and must read as one.

use super::facts::RowFacts;
use super::kind::RowKind;
use super::labels::{LabelMeaning, Statistic};
use crate::import::cells::words;
use crate::import::mapping::Role;
use crate::import::table::rule::{Rule, Verdict};
use crate::import::table::{shape, titles};

/// A rule that gives a [`RowKind::Limit`] means whichever limit the label names.
pub type RowRule = Rule<fn(&RowFacts) -> bool, RowKind>;

/// By what a row holds.
pub const BY_CONTENT: [RowRule; 12] = [
    Rule {
        name: "blank",
        example: "serial,x\n---,---\nA1,0.5",
        applies: |row| row.row.is_blank() && !row.row.cells().any(|cell| cell.fault.is_some()),
        verdict: Verdict::new(RowKind::LeftOut, "it is blank"),
    },
    Rule {
        name: "a lens made a comment",
        example: "serial,x\nA1,0.5\n#A2,0.7",
        applies: |row| {
            row.row.is_comment() && row.has_measurements && row.row.span() >= row.table.needed_width
        },
        verdict: Verdict::with_warning(RowKind::LeftOut, "it starts like a comment"),
    },
    Rule {
        name: "comment",
        example: "serial,x\nA1,0.5\n# second tray\nA2,0.7",
        applies: |row| row.row.is_comment(),
        verdict: Verdict::new(RowKind::LeftOut, "it is a comment"),
    },
    Rule {
        name: "a new page",
        example: "Report\nserial,x\nA1,0.5\nReport\nserial,x\nA2,0.7",
        applies: |row| row.repeats_a_row_above() || row.restates_the_header(),
        verdict: Verdict::new(RowKind::Heading, "it repeats a title or the header"),
    },
    Rule {
        name: "a serial for the rows below",
        example: "Parameter,Value\nSerial,1017\nRadius,48.07",
        applies: |row| {
            row.table.arrangement.is_long()
                && row.table.serial_column.is_none()
                && titles::serial_in(&row.row).is_some()
        },
        verdict: Verdict::new(RowKind::Serial, "it names the lens"),
    },
    Rule {
        name: "a drawing's limits",
        example: "serial,t\nSpec,4.00 ±0.02\nA1,4.01",
        applies: |row| {
            row.is_a_specification()
                && !row.table.arrangement.is_long()
                && row.has_only_stated_limits()
        },
        verdict: Verdict::new(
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
        applies: |row| !row.row.has_numbers() && shape::is_unit_row(&row.row),
        verdict: Verdict::new(RowKind::Units, "it holds units"),
    },
    Rule {
        name: "another header",
        example: "serial,x,y\nA1,1,2\nserial,y,x\nA2,3,4",
        applies: |row| {
            !row.has_measurements && !row.table.arrangement.is_turned() && row.is_another_header()
        },
        verdict: Verdict::new(
            RowKind::OtherTable,
            "a second header has other columns than the first, or has them in another order",
        ),
    },
    Rule {
        name: "the end",
        example: "serial,x\nA1,0.5\nEND",
        applies: |row| !row.has_measurements && words::is_end(row.row.lead()),
        verdict: Verdict::new(RowKind::LeftOut, "it marks the end"),
    },
    Rule {
        name: "a page number",
        example: "serial x y\nA1 0.5 0.7\nPage 1 of 2\nA2 0.6 0.8",
        applies: |row| {
            (row.row.is_spaced() || row.row.span() == 1) && words::is_page(row.row.lead())
        },
        verdict: Verdict::new(RowKind::LeftOut, "it numbers the page"),
    },
    Rule {
        name: "prose",
        example: "serial,x\nA1,0.5\nMeasured after cleaning",
        applies: |row| {
            !row.has_measurements
                && row.is_prose()
                && !matches!(row.meaning, Some(LabelMeaning::Limit(_)))
        },
        verdict: Verdict::with_warning(RowKind::LeftOut, "it holds no measurements"),
    },
];

/// By a row's label, where that stands in the place of a serial. Its shape outweighs its word.
pub const BY_LABEL: [RowRule; 13] = [
    Rule {
        name: "a letter among letters",
        example: "serial,x\nL,1\nM,2\nN,3",
        applies: |row| {
            row.meaning.is_some() && row.has_a_short_label() && row.is_like_the_serials()
        },
        verdict: Verdict::new(RowKind::Data, "its label is as short as the other serials"),
    },
    Rule {
        name: "a word shaped like the serials",
        example: "serial,x\nDelta 10,0.1\nSigma 11,0.2",
        applies: |row| {
            let is_numbered_word = row.meaning.is_some() && words::has_an_index(row.label);
            is_numbered_word && row.is_like_the_serials() && !row.sums_up(Statistic::TELLING)
        },
        verdict: Verdict::new(RowKind::Data, "its label is shaped like the other serials"),
    },
    Rule {
        name: "word and shape disagree",
        example: "serial,x\nKIM,1\nMAX,2\nLEE,5",
        applies: |row| {
            let is_alike = row.label.chars().count() <= LONGEST_CODE || words::has_digit(row.label);
            row.meaning.is_some() && is_alike && row.is_like_the_serials()
        },
        verdict: Verdict::new(
            RowKind::InDoubt,
            "its label is a known word, but shaped like the serials",
        ),
    },
    Rule {
        name: "a word that the numbers do not bear out",
        example: "serial,x\nA1,1\nSD,7\nA2,2",
        applies: |row| {
            if row.meaning.is_none() {
                return false;
            }
            let is_lone_letter = row.has_a_short_label() && row.before == Some(RowKind::Data);
            let is_lone_phrase =
                words::only_mentions_a_summary(row.label) && row.before != Some(RowKind::LeftOut);
            let is_of_a_series =
                row.series.has_words_like(row.label) && !words::is_spread(row.label);
            let is_weak = is_lone_letter || is_lone_phrase || is_of_a_series;
            is_weak && !row.sums_up(Statistic::ALL)
        },
        verdict: Verdict::new(
            RowKind::InDoubt,
            "its label is a known word, but its numbers do not sum up the rows above it",
        ),
    },
    Rule {
        name: "a limit among values",
        example: "serial,feature,value\nNominal,x,4\nA1,x,4.01",
        applies: |row| {
            matches!(row.meaning, Some(LabelMeaning::Limit(_))) && row.table.arrangement.is_long()
        },
        verdict: Verdict::new(
            RowKind::InDoubt,
            "it is labelled as a limit, which only a column can give here",
        ),
    },
    Rule {
        name: "a limit",
        example: "serial,t\nNominal,4\nA1,4.01",
        applies: |row| matches!(row.meaning, Some(LabelMeaning::Limit(_))),
        verdict: Verdict::new(
            RowKind::Limit(Role::Nominal),
            "it is labelled as a nominal or limit",
        ),
    },
    Rule {
        name: "a summary",
        example: "serial,x\n2A01,0.1\n2A02,0.2\nMean,0.15\n3A01,0.3",
        applies: |row| row.meaning == Some(LabelMeaning::Summary),
        verdict: Verdict::new(RowKind::LeftOut, "it is labelled as a summary"),
    },
    Rule {
        name: "a note",
        example: "serial,x\nA1,0.5\nTemperature:,20.5",
        applies: |row| {
            row.meaning == Some(LabelMeaning::Note)
                && (row.label.ends_with([':', '=']) || row.is_sparse())
        },
        verdict: Verdict::with_warning(RowKind::LeftOut, "it is labelled as a note"),
    },
    Rule {
        name: "a known word among other serials",
        example: "serial,x\n1001,1\n1002,2\nLot 17,9",
        applies: |row| row.meaning.is_some() && row.has_measurements && row.series.is_numbered(),
        verdict: Verdict::new(
            RowKind::InDoubt,
            "it is labelled like a note, not like the serials",
        ),
    },
    Rule {
        name: "under a heading of statistics",
        example: "serial,x\nA1,1\nA2,2\nMean by cavity\n1,1.7",
        applies: |row| row.is_under_statistics && row.has_measurements,
        verdict: Verdict::new(RowKind::InDoubt, "it stands under a heading of statistics"),
    },
    Rule {
        name: "a mean under an unknown word",
        example: "serial,x\nA1,1\nA2,2\nMEDIA,1.5\nA3,4",
        applies: |row| row.lacks_the_serials_digits() && row.sums_up(Statistic::TELLING),
        verdict: Verdict::new(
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
        verdict: Verdict::new(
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

const OTHERWISE: Verdict<RowKind> = Verdict::new(RowKind::Data, "it holds measurements");

/// A longer word is shaped like a serial without digits only by chance.
const LONGEST_CODE: usize = 4;

pub fn verdict(facts: &RowFacts) -> Verdict<RowKind> {
    let rule = BY_CONTENT
        .iter()
        .chain(&BY_LABEL)
        .find(|rule| (rule.applies)(facts));
    let mut verdict = rule.map_or(OTHERWISE, |rule| rule.verdict);
    if let (RowKind::Limit(_), Some(LabelMeaning::Limit(role))) = (verdict.kind, facts.meaning) {
        verdict.kind = RowKind::Limit(role);
    }
    verdict
}
