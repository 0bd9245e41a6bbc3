//! What each column is for in a table with a row per lens and characteristic.

use super::column::{self, Column};
use super::contents::Contents;
use super::serials;
use crate::import::cells::words::{self, Naming};
use crate::import::findings::FileFindings;
use crate::import::mapping::{Layout, Role};
use crate::import::table::rule::{Rule, Verdict};
use crate::model::text::{excerpt, same_name};

/// Each rule gives its role, if no column has that yet, to the first open column that it applies
/// to.
pub type LongRule = Rule<fn(&LongFacts) -> bool, Role>;

/// These go before the search for the serials.
pub const BY_HEADING: [LongRule; 7] = [
    Rule {
        name: "ZEISS Calypso",
        example: "partnb\tid\tactual\tnominal\n31\tHeight\t4.01\t4",
        applies: |column| column.is_calypso && same_name(&column.column.name, "id"),
        verdict: Verdict::new(
            Role::Characteristic,
            "Calypso names its characteristics there",
        ),
    },
    Rule {
        name: "headed as characteristics",
        example: "serial,feature,value\nA1,x,0.5\nA1,y,0.7",
        applies: |column| column.is_headed(Role::Characteristic) && column.contents.fractions == 0,
        verdict: Verdict::new(Role::Characteristic, "it is headed as the characteristics"),
    },
    Rule {
        name: "names of terms or quantities",
        example: "No,Name,Value\n1,Defocus,0.5\n2,Coma X,0.7",
        applies: |column| {
            let is_serial = words::naming(&column.column.name) == Some(Naming::Serial);
            !is_serial
                && (column.contents.is_zernike_names() || column.contents.is_quantity_names())
        },
        verdict: Verdict::new(Role::Characteristic, "it holds the names of quantities"),
    },
    Rule {
        name: "headed as values",
        example: "serial,feature,actual,deviation\nA1,x,4.01,0.01",
        applies: |column| column.is_headed(Role::Value),
        verdict: Verdict::new(Role::Value, "it is headed as the values"),
    },
    Rule {
        name: "results in numbers",
        example: "serial,feature,result\nA1,x,0.5",
        applies: |column| words::is_result(&column.column.name) && column.contents.is_numeric(),
        verdict: Verdict::new(Role::Value, "it holds the results"),
    },
    Rule {
        name: "deviations",
        example: "serial,feature,deviation\nA1,x,0.01",
        applies: |column| words::is_deviation(&column.column.name),
        verdict: Verdict::new(
            Role::Value,
            "it holds deviations, and none holds actual values",
        ),
    },
    Rule {
        name: "units",
        example: "serial,feature,value,unit\nA1,x,0.5,mm",
        applies: |column| column.is_headed(Role::Unit),
        verdict: Verdict::new(Role::Unit, "it is headed as the units"),
    },
];

/// These go after it, and hold only if they apply to a single column.
pub const BY_ELIMINATION: [LongRule; 3] = [
    Rule {
        name: "the only text",
        example: "SN,Test,Result\nA1,Height,0.5\nA1,Step,1.2",
        applies: |column| {
            column.is_unexplained() && column.contents.is_text() && !column.contents.is_units()
        },
        verdict: Verdict::new(
            Role::Characteristic,
            "no other column could name the values",
        ),
    },
    Rule {
        name: "the only numbers",
        example: "SN,Feature,Size\nA1,x,0.5\nA1,y,1.2\nA2,x,0.4\nA2,y,1.1",
        applies: |column| column.is_unexplained() && column.contents.is_numeric(),
        verdict: Verdict::new(Role::Value, "no other column could hold the values"),
    },
    Rule {
        name: "the only units",
        example: "SN,Feature,Value,in\nA1,x,0.5,mm",
        applies: |column| column.is_unexplained() && column.contents.is_units(),
        verdict: Verdict::new(Role::Unit, "it holds units"),
    },
];

/// What the rules can ask about a column.
pub struct LongFacts<'a> {
    column: &'a Column,
    contents: &'a Contents<'a>,
    is_calypso: bool,
}

impl LongFacts<'_> {
    fn is_headed(&self, role: Role) -> bool {
        words::role(&self.column.name) == Some(role)
    }

    fn is_unexplained(&self) -> bool {
        let name = &self.column.name;
        let has_known_use = words::is_bookkeeping(name) || words::role(name).is_some();
        // "Name", "Item" and "Measurement" head characteristics as well as lenses.
        let is_naming = match words::naming(name) {
            None => false,
            Some(Naming::Serial) => true,
            Some(_) => !self.contents.is_text(),
        };
        !has_known_use && !is_naming
    }
}

/// The open columns that the rule applies to; none if its role is taken.
fn candidates(rule: &LongRule, columns: &[Column], contents: &[Contents]) -> Vec<usize> {
    if column::any_is(columns, rule.verdict.kind) {
        return Vec::new();
    }
    let has = |name| columns.iter().any(|column| same_name(&column.name, name));
    let is_calypso = has("partnb") && has("id") && has("actual");
    let applies = |place: &usize| {
        let facts = LongFacts {
            column: &columns[*place],
            contents: &contents[*place],
            is_calypso,
        };
        facts.column.is_open() && (rule.applies)(&facts)
    };
    (0..columns.len()).filter(applies).collect()
}

/// The first of three steps; [`find_serials`] and [`decide_the_rest`] follow.
pub fn decide_by_heading(columns: &mut [Column], contents: &[Contents]) {
    for rule in &BY_HEADING {
        if let [first, ..] = candidates(rule, columns, contents)[..] {
            columns[first].verdict = Some(rule.verdict);
        }
    }
}

/// Leaves no column without a role.
pub fn decide_the_rest(columns: &mut [Column], contents: &[Contents], report: &mut FileFindings) {
    for rule in &BY_ELIMINATION {
        if let [only] = candidates(rule, columns, contents)[..] {
            columns[only].verdict = Some(rule.verdict);
        }
    }
    find_limits(columns);
    for (place, column) in columns
        .iter_mut()
        .enumerate()
        .filter(|(_, own)| own.is_open())
    {
        if words::is_bookkeeping(&column.name) {
            column.verdict = Some(Verdict::new(Role::Attribute, "it is headed as bookkeeping"));
            continue;
        }
        let reason = "each row gives one value, and another column holds it";
        column.verdict = Some(Verdict::new(Role::Ignore, reason));
        let is_expected = words::is_known(&column.name) || words::is_deviation(&column.name);
        if contents[place].is_fractional() && !is_expected {
            let label = excerpt(&column.label(place));
            report.warn(
                None,
                format!("column {label} is left out, because {reason}"),
            );
        }
    }
}

/// On the way it may find the characteristics too, lest their names be taken for serials.
pub fn find_serials(columns: &mut [Column], contents: &[Contents]) {
    let is_label = |place: &usize| {
        let column = &columns[*place];
        let own = &contents[*place];
        column.is_open() && own.is_text() && !own.is_units() && !words::is_bookkeeping(&column.name)
    };
    let labels: Vec<_> = (0..columns.len()).filter(is_label).collect();
    let lacks_names = !column::any_is(columns, Role::Characteristic);
    if let [only] = &labels[..]
        && lacks_names
        && words::naming(&columns[*only].name) != Some(Naming::Serial)
        && !contents[*only].has_repeats()
    {
        let reason = "each row has a name of its own there";
        columns[*only].verdict = Some(Verdict::new(Role::Characteristic, reason));
    }
    serials::find_column(columns, contents, Layout::Long);

    // Under a heading that says nothing, the serials are the text that changes more slowly.
    let names = columns
        .iter()
        .position(|column| column.is(Role::Characteristic));
    let names_return = names
        .or(labels.get(1).copied())
        .is_some_and(|names| contents[names].has_repeats());
    let first_label = labels
        .iter()
        .find(|place| columns[**place].is_open() && contents[**place].distinct > 1);
    if let Some(place) = first_label
        && names_return
        && !column::any_is(columns, Role::Serial)
    {
        let reason = "the same characteristics come again for each of its entries";
        columns[*place].verdict = Some(Verdict::new(Role::Serial, reason));
    }
}

fn find_limits(columns: &mut [Column]) {
    let is_deviation =
        |column: &Column| column.is(Role::Value) && words::is_deviation(&column.name);
    let has_deviations = columns.iter().any(is_deviation);
    for role in Role::LIMITS {
        let is_headed =
            |column: &&mut Column| column.is_open() && words::role(&column.name) == Some(role);
        if column::any_is(columns, role) {
            continue;
        }
        let Some(column) = columns.iter_mut().find(is_headed) else {
            continue;
        };
        let is_outright = matches!(role, Role::LowerLimit | Role::UpperLimit);
        column.verdict = Some(if is_outright && has_deviations {
            Verdict::new(
                Role::Ignore,
                "it limits actual values, and deviations are read",
            )
        } else {
            Verdict::new(role, "it is headed as a nominal or limit")
        });
    }
}
