//! What each column is for in a table with a row per lens. The serials' column is known already.

use std::collections::HashSet;

use super::column::{Column, Directory};
use super::contents::Contents;
use crate::import::cells::words::{self, Bookkeeping, Qualifier};
use crate::import::findings::FileFindings;
use crate::import::mapping::Role;
use crate::import::table::rule::{Rule, Verdict};
use crate::model::text::excerpt;
use crate::model::units;
use crate::remedy::{Cause, Remedy};

pub type WideRule = Rule<fn(&WideFacts) -> bool, Role>;

/// With fewer rows, whole numbers may count up by chance.
const TELLING_COUNT: usize = 10;

/// A rule that gives [`Role::Nominal`] means whichever limit the heading names.
pub const RULES: [WideRule; 16] = [
    Rule {
        name: "unused",
        example: "serial,x,Comment\nA1,0.5,\nA2,0.7,",
        applies: |column| {
            column.contents.is_empty() && (column.is_unnamed() || column.is_clerical())
        },
        verdict: Verdict::new(Role::Ignore, "nothing is noted in it"),
    },
    Rule {
        name: "empty or NA",
        example: "serial,x,T (°C)\nA1,0.5,NA\nA2,0.7,NA",
        // A single NA is a failed reading, and a row that ends too soon has lost a cell.
        applies: |column| {
            let is_telling = column.contents.rows() > 1 || !column.is_expected();
            column.contents.is_empty() && is_telling && !column.contents.is_never_reached
        },
        verdict: Verdict::with_warning(Role::Ignore, "it is empty, or holds nothing but NA"),
    },
    Rule {
        name: "units",
        example: "serial,x,Unit\nA1,0.5,mm\nA2,700,um",
        applies: |column| column.word_role == Some(Role::Unit) && column.contents.is_units(),
        verdict: Verdict::new(Role::Unit, "it holds units"),
    },
    Rule {
        name: "a limit",
        example: "serial,t,Nominal\nA1,4.01,4\nA2,3.99,4",
        applies: |column| {
            let is_limit = column.word_role.is_some_and(Role::is_limit);
            is_limit && column.contents.distinct == 1 && column.follows_a_component
        },
        verdict: Verdict::new(
            Role::Nominal,
            "it states one limit for the component before it",
        ),
    },
    Rule {
        name: "a named limit",
        example: "serial,t Nom,t Act\nA1,4,4.01\nA2,4,3.99",
        applies: |column| {
            matches!(column.qualifier, Some(Qualifier::Limit(_))) && column.contents.distinct == 1
        },
        verdict: Verdict::new(
            Role::Nominal,
            "it states one limit for the component that it names",
        ),
    },
    Rule {
        name: "the same again",
        example: "serial,t Act,t Dev\nA1,4.01,0.01\nA2,3.99,-0.01",
        applies: |column| column.qualifier == Some(Qualifier::Deviation),
        verdict: Verdict::with_warning(
            Role::Attribute,
            "it holds the deviations of another column",
        ),
    },
    Rule {
        name: "a condition",
        example: "serial,x,Temperature [°C]\nA1,0.5,20.1\nA2,0.7,20.3",
        applies: |column| column.is_a_condition() && column.contents.numbers > 0,
        verdict: Verdict::with_warning(Role::Attribute, "it tells of the room or the instrument"),
    },
    Rule {
        name: "a unit",
        example: "serial,Shift [um]\nA1,12\nA2,14",
        applies: |column| {
            let is_unit = |unit: &str| units::is_unit(unit) || !column.is_clerical();
            let has_unit = column.column.unit.as_deref().is_some_and(is_unit);
            (has_unit || column.contents.has_units && column.contents.is_numeric())
                && !column.contents.is_dates()
        },
        verdict: Verdict::new(Role::Component, "it has a unit"),
    },
    Rule {
        name: "measured despite its name",
        example: "serial,Position\nA1,0.012\nA2,-0.004",
        applies: |column| {
            let is_two_faced =
                column.bookkeeping == Some(Bookkeeping::TwoFaced) || column.names_something;
            is_two_faced && (column.contents.fractions > 0 || column.contents.has_negatives)
        },
        verdict: Verdict::new(
            Role::Component,
            "it holds fractions or signs, as measurements do",
        ),
    },
    Rule {
        name: "bookkeeping in fractions",
        example: "serial,x,Rev\nA1,0.5,1.1\nA2,0.7,1.2",
        applies: |column| {
            let could_be_measured = column.bookkeeping == Some(Bookkeeping::TwoFaced)
                && column.contents.has_decimal_marks;
            column.is_clerical() && column.contents.fractions > 0 || could_be_measured
        },
        verdict: Verdict::with_warning(
            Role::Attribute,
            "it is headed as bookkeeping, despite its fractions",
        ),
    },
    Rule {
        name: "bookkeeping",
        example: "serial,Cavity,x\nA1,3,0.5\nA2,4,0.7",
        applies: |column| column.is_clerical(),
        verdict: Verdict::new(Role::Attribute, "it is headed as bookkeeping"),
    },
    Rule {
        name: "a counter before the serials",
        example: ",serial,x\n0,A1,0.5\n1,A2,0.7",
        applies: |column| {
            let is_row_label = column.is_unnamed() && column.contents.fractions == 0;
            column.is_before_serials && (column.contents.counts_up() || is_row_label)
        },
        verdict: Verdict::new(
            Role::Attribute,
            "it numbers the rows in front of the serials",
        ),
    },
    Rule {
        name: "beside the table",
        example: "sheet:serial,x\nA1,0.5,,9.5\nA2,0.7",
        applies: |column| column.is_beyond_headings && column.contents.numbers > 0,
        verdict: Verdict::with_warning(
            Role::Ignore,
            "it stands beside the table, without a heading",
        ),
    },
    Rule {
        name: "counts up",
        example: "serial,k\nA,1\nB,2\nC,3\nD,4\nE,5\nF,6\nG,7\nH,8\nI,9\nJ,10",
        applies: |column| column.contents.counts_up() && column.contents.rows() >= TELLING_COUNT,
        verdict: Verdict::with_warning(Role::Component, "it holds numbers, although they count up"),
    },
    Rule {
        name: "numbers",
        example: "serial,x\nA1,0.5\nA2,0.7",
        applies: |column| {
            column.contents.has_measurements() || column.is_expected() || column.contents.is_empty()
        },
        verdict: Verdict::new(Role::Component, "it holds numbers"),
    },
    Rule {
        name: "dates",
        example: "serial,When,x\nA1,2026-01-05,0.5\nA2,2026-01-06,0.7",
        applies: |column| column.contents.is_dates(),
        verdict: Verdict::new(Role::Attribute, "it holds dates"),
    },
];

const OTHERWISE: Verdict<Role> = Verdict::with_warning(Role::Attribute, "it holds text");

/// What the rules can ask about a column.
pub struct WideFacts<'a> {
    column: &'a Column,
    contents: &'a Contents<'a>,
    word_role: Option<Role>,
    /// What its heading says of another column that is there.
    qualifier: Option<Qualifier>,
    bookkeeping: Option<Bookkeeping>,
    /// Whether it is headed as a serial, an identifier or a counter.
    names_something: bool,
    /// Whether other columns of its [`family`] hold numbers.
    has_measured_kin: bool,
    is_before_serials: bool,
    is_beyond_headings: bool,
    follows_a_component: bool,
}

impl WideFacts<'_> {
    fn is_unnamed(&self) -> bool {
        self.column.name.is_empty()
    }

    fn is_clerical(&self) -> bool {
        self.bookkeeping.is_some() || self.names_something
    }

    /// Whether it should hold numbers, even if none of its cells can be read.
    fn is_expected(&self) -> bool {
        let name = &self.column.name;
        words::is_zernike(name)
            || words::is_nothing_but_a_quantity(name)
            || self.column.unit.is_some()
            || self.has_measured_kin
    }

    /// No error of a lens is in °C or seconds. A wavelength that varies is a filter's own.
    fn is_a_condition(&self) -> bool {
        let unit = self.column.unit.as_deref();
        match self.bookkeeping {
            Some(Bookkeeping::Condition) => !unit.is_some_and(units::is_length_or_angle),
            Some(Bookkeeping::Wavelength) => unit.is_none() || self.contents.distinct == 1,
            _ => false,
        }
    }
}

/// What x and y, or R1 and R2, have in common.
fn family(name: &str) -> Option<String> {
    if name.len() == 1 {
        return Some(String::new());
    }
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem.len() < name.len()).then(|| stem.to_lowercase())
}

/// Gives each open column the verdict of the first rule that applies, from left to right.
pub fn decide(columns: &mut [Column], contents: &[Contents], report: &mut FileFindings) {
    let is_measured = |(column, contents): &(&Column, &Contents)| {
        column.is_open() && contents.is_numeric() && !words::is_known(&column.name)
    };
    let measured = columns.iter().zip(contents).filter(is_measured);
    let families: HashSet<_> = measured
        .filter_map(|(column, _)| family(&column.name))
        .collect();
    let serial = columns.iter().position(|column| column.is(Role::Serial));
    let last_heading = columns.iter().rposition(|column| !column.name.is_empty());
    let directory = Directory::new(columns);
    let numeric = columns
        .iter()
        .zip(contents)
        .filter(|(_, contents)| contents.is_numeric());
    let quantities: HashSet<_> = numeric
        .map(|(column, _)| words::quantity_key(&column.name))
        .collect();

    let mut follows_a_component = false;
    for (place, (column, contents)) in columns.iter_mut().zip(contents).enumerate() {
        if column.is_open() {
            let facts = WideFacts {
                column,
                contents,
                word_role: words::role(&column.name),
                qualifier: words::qualified(&column.name)
                    .filter(|(name, _)| quantities.contains(name))
                    .map(|(_, own)| own),
                bookkeeping: words::bookkeeping(&column.name),
                names_something: words::naming(&column.name).is_some(),
                has_measured_kin: family(&column.name).is_some_and(|own| families.contains(&own)),
                is_before_serials: serial.is_some_and(|serial| place < serial),
                is_beyond_headings: last_heading.is_some_and(|last| place > last),
                follows_a_component,
            };
            let rule = RULES.iter().find(|rule| (rule.applies)(&facts));
            let mut verdict = rule.map_or(OTHERWISE, |rule| rule.verdict);
            if verdict.kind == Role::Nominal {
                verdict.kind = match facts.qualifier {
                    Some(Qualifier::Limit(role)) => role,
                    _ => facts.word_role.unwrap_or(Role::Nominal),
                };
            }
            column.verdict = Some(verdict);
        }
        follows_a_component |= column.is(Role::Component);
        if let Some(verdict) = column.verdict.filter(|verdict| verdict.warns) {
            let reference = directory.reference(column, place);
            report.warn(
                None,
                warning(&column.label(place), reference, verdict, contents),
            );
        }
    }
}

fn warning(label: &str, reference: String, verdict: Verdict<Role>, contents: &Contents) -> Cause {
    let (outcome, remedy) = match verdict.kind {
        Role::Serial => ("gives the serials", Remedy::NameSerialColumn),
        Role::Component => ("is read as a component", Remedy::IgnoreColumn(reference)),
        Role::Attribute => ("is kept as an attribute", Remedy::ScoreColumn(reference)),
        _ => ("is left out", Remedy::ScoreColumn(reference)),
    };
    Cause {
        text: format!(
            "column {} {outcome}, because {}",
            excerpt(label),
            verdict.reason
        ),
        remedy: (contents.numbers > 0).then_some(remedy),
    }
}
