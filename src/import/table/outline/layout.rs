//! Whether a table has a row per lens, a column per lens, or a row per value.

use std::collections::HashSet;

use super::header::Header;
use crate::import::cells::grid::Row;
use crate::import::cells::words::{self, Naming};
use crate::import::mapping::{Layout, Role};
use crate::import::table::columns::contents::Contents;
use crate::import::table::columns::{self, Column};
use crate::import::table::rule::{Rule, Verdict};
use crate::model::units;

/// `None` is a question for the user.
pub type LayoutRule = Rule<fn(&LayoutFacts) -> bool, Option<Layout>>;

const ROWS: Option<Layout> = Some(Layout::Rows);
const COLUMNS: Option<Layout> = Some(Layout::Columns);
const LONG: Option<Layout> = Some(Layout::Long);

/// Only so many columns are tried as the names, so that the time stays linear in the columns.
const TRIED_NAME_COLUMNS: usize = 5;

/// The first that applies gives the layout.
pub const RULES: [LayoutRule; 11] = [
    Rule {
        name: "characteristic and value",
        example: "serial,feature,value\nA1,x,0.5\nA1,y,0.7",
        applies: |table| table.has_value_heading() && table.has_characteristic_heading(),
        verdict: Verdict::new(LONG, "its headings name a characteristic and a value"),
    },
    Rule {
        name: "value and nominal",
        example: "Name,Actual,Nominal\nHeight,4.01,4\nStep,1.49,1.5",
        applies: |table| {
            table.has_value_heading()
                && table.has_heading(Role::Nominal)
                && !table.has_a_serial_per_row()
        },
        verdict: Verdict::new(LONG, "each row has a value and its nominal"),
    },
    Rule {
        name: "serials and names repeat",
        example: "SN,Test,Result\nA1,Sag,0.51\nA1,Step,1.2\nA2,Sag,0.49\nA2,Step,-0.7",
        applies: |table| table.has_a_row_per_serial_and_name(),
        verdict: Verdict::new(LONG, "each serial returns with one name after another"),
    },
    Rule {
        name: "one lens's quantities",
        example: "No,Name,Amount\n1,Defocus,0.5\n2,Coma X,0.7",
        applies: |table| table.labels_are_measured() && table.has_one_column_of_values(),
        verdict: Verdict::new(LONG, "each row names a quantity and gives one value"),
    },
    Rule {
        name: "an inspection sheet",
        example: "Item,Nominal,1001,1002\nCT,4,4.01,3.99\nDia,25,25.1,24.9",
        applies: |table| table.has_limits_by_row() && table.has_lenses_for_headings(),
        verdict: Verdict::new(
            COLUMNS,
            "each row has limits of its own, and the columns are numbered",
        ),
    },
    Rule {
        name: "numbered samples",
        example: "Item,Sample 1,Sample 2\nCT,4.01,3.99\nDia,25.1,24.9",
        applies: |table| table.has_numbered_samples(),
        verdict: Verdict::new(COLUMNS, "the columns are headed as numbered lenses"),
    },
    Rule {
        name: "labels are quantities",
        example: "Serial,A1,A2\nThickness [mm],4.01,3.99\nWedge,0.3,0.4",
        applies: |table| {
            let labels = table.labels();
            table.has_header && (labels.is_quantity_names() || table.labels_have_units())
        },
        verdict: Verdict::new(COLUMNS, "the rows are labelled with quantities"),
    },
    Rule {
        name: "corner names the characteristics",
        example: "Characteristic,A1,A2\nx,0.5,1.25\ny,-2,4",
        applies: |table| table.corner_is(Role::Characteristic) && !table.has_named_lenses(),
        verdict: Verdict::new(COLUMNS, "the first column is headed as the characteristics"),
    },
    Rule {
        name: "labels are Zernike terms",
        example: ",L1,L2\nZ4,0.5,2\nZ5,1.5,3",
        applies: |table| {
            let is_free = table.corner_naming().is_none() || table.headings_have_digits(3);
            table.has_header && table.labels_are_terms() && is_free
        },
        verdict: Verdict::new(COLUMNS, "the rows are labelled with Zernike terms"),
    },
    Rule {
        name: "terms or serials",
        example: "Serial,L1,L2\nZ4,0.5,2\nZ5,1.5,3",
        applies: |table| {
            table.labels_are_terms() && (table.headings_have_digits(1) || table.labels_start_low())
        },
        verdict: Verdict::new(None, "the labels could be serials or Zernike terms"),
    },
    Rule {
        name: "words below serials",
        example: "Serial,L001,L002\nHeight,1,2\nStep,4,5",
        applies: |table| {
            let is_word = |text: &str| text.len() > 2 && !words::has_digit(text);
            table.labels().is_mostly(is_word) && table.headings_have_digits(3)
        },
        verdict: Verdict::new(
            None,
            "the headings look more like serials than the labels do",
        ),
    },
];

const OTHERWISE: Verdict<Option<Layout>> = Verdict::new(ROWS, "nothing speaks against it");

/// What the rules can ask about a table.
pub struct LayoutFacts<'a> {
    columns: &'a [Column],
    contents: Vec<Contents<'a>>,
    rows: &'a [Row<'a>],
    has_header: bool,
    /// The column that labels the rows.
    pub label_column: usize,
}

/// The first column, unless the labels stand after a counter or after the numbers themselves.
fn label_column(columns: &[Column], contents: &[Contents]) -> usize {
    let first = contents.iter().position(|own| !own.is_empty()).unwrap_or(0);
    let Some(other) = (first..columns.len()).find(|place| !contents[*place].is_numeric()) else {
        return first;
    };
    let texts = &contents[other];
    let are_names = !texts.has_repeats() && (texts.is_quantity_names() || texts.is_zernike_names());
    let are_labels = match words::naming(&columns[first].name) {
        None => are_names,
        Some(Naming::Counter) => {
            are_names || other == first + 1 && texts.is_text() && texts.varies()
        }
        Some(_) => false,
    };
    if are_labels { other } else { first }
}

impl<'a> LayoutFacts<'a> {
    /// `rows` are those that hold numbers. There must be a column.
    pub fn new(columns: &'a [Column], rows: &'a [Row<'a>], header: &Header) -> Self {
        let contents = Contents::of_all(rows, columns.len());
        let label_column = label_column(columns, &contents);
        Self {
            columns,
            contents,
            rows,
            has_header: header.row.is_some(),
            label_column,
        }
    }

    pub fn verdict(&self) -> Verdict<Option<Layout>> {
        let found = || RULES.iter().find(|rule| (rule.applies)(self));
        let by_rule = || found().map_or(OTHERWISE, |rule| rule.verdict);
        self.implied_by_roles().map_or_else(by_rule, |layout| {
            Verdict::new(Some(layout), "the chosen roles imply it")
        })
    }

    fn implied_by_roles(&self) -> Option<Layout> {
        let is_chosen = |role| columns::any_is(self.columns, role);
        if is_chosen(Role::Characteristic) || is_chosen(Role::Value) {
            return Some(Layout::Long);
        }
        // Where lenses stand side by side, roles name rows, and may fit a column only by chance.
        let may_be_turned = self.corner_is(Role::Characteristic) || self.labels_are_terms();
        let is_corner_chosen = self.columns[self.label_column].is(Role::Serial);
        let is_wide = is_chosen(Role::Component) && !may_be_turned
            || is_corner_chosen && !self.labels().has_repeats();
        is_wide.then_some(Layout::Rows)
    }

    fn each(&self) -> impl Iterator<Item = (&Column, &Contents<'a>)> + Clone {
        self.columns.iter().zip(&self.contents)
    }

    fn labels(&self) -> &Contents<'a> {
        &self.contents[self.label_column]
    }

    fn corner_is(&self, role: Role) -> bool {
        words::role(&self.columns[self.label_column].name) == Some(role)
    }

    fn corner_naming(&self) -> Option<Naming> {
        words::naming(&self.columns[self.label_column].name)
    }

    fn has_heading(&self, role: Role) -> bool {
        let has_it =
            |column: &Column| column.role().or_else(|| words::role(&column.name)) == Some(role);
        self.columns.iter().any(has_it)
    }

    fn has_value_heading(&self) -> bool {
        let is_result = |(column, contents): (&Column, &Contents)| {
            words::is_deviation(&column.name)
                || words::is_result(&column.name) && contents.is_numeric()
        };
        self.has_heading(Role::Value) || self.each().any(is_result)
    }

    /// "Coefficient" may head the values as well as their names.
    fn has_characteristic_heading(&self) -> bool {
        self.each().any(|(column, contents)| {
            words::role(&column.name) == Some(Role::Characteristic) && contents.fractions == 0
        })
    }

    fn naming(column: &Column) -> Option<Naming> {
        let chosen = column.is(Role::Serial).then_some(Naming::Serial);
        chosen.or_else(|| words::naming(&column.name))
    }

    /// Whether a heading names the lenses more surely than a counter does.
    fn has_named_lenses(&self) -> bool {
        let is_named = |column| Self::naming(column) > Some(Naming::Counter);
        self.columns.iter().any(is_named)
    }

    /// Under "ID" or "Name", numbered labels with one nominal for all are serials too.
    fn has_a_serial_per_row(&self) -> bool {
        let named = self
            .each()
            .filter(|(column, _)| Self::naming(column) > Some(Naming::Counter));
        let may_be_identifiers = named.clone().count() == 1 && !self.has_limits_by_row();
        let mut distinct =
            named.filter(|(_, contents)| contents.rows() > 1 && !contents.has_repeats());
        distinct.any(|(column, contents)| {
            let are_numbered = contents.is_mostly(words::has_digit) && !contents.is_zernike_names();
            Self::naming(column) == Some(Naming::Serial) || may_be_identifiers && are_numbered
        })
    }

    fn count_measured_columns(&self) -> usize {
        let is_measured = |(column, contents): &(&Column, &Contents)| {
            let is_no_measurement = words::naming(&column.name).is_some()
                || words::is_bookkeeping(&column.name) && !words::is_result(&column.name);
            let is_limit = words::role(&column.name).is_some_and(Role::is_limit);
            contents.is_numeric() && !is_no_measurement && !is_limit
        };
        self.each().filter(is_measured).count()
    }

    /// A heading with a digit is more likely a serial, and so is the word beside "Serial".
    fn has_one_column_of_values(&self) -> bool {
        let has_serial = |column| Self::naming(column) == Some(Naming::Serial);
        self.count_measured_columns() == 1
            && !self.headings_have_digits(1)
            && !self.columns.iter().any(has_serial)
    }

    fn has_a_row_per_serial_and_name(&self) -> bool {
        let is_label = |place: &usize| {
            let column = &self.columns[*place];
            let contents = &self.contents[*place];
            contents.is_text() && !contents.is_units() && !words::is_bookkeeping(&column.name)
        };
        let places = 0..self.columns.len();
        let naming = |place: &usize| Self::naming(&self.columns[*place]);
        let named = places.clone().rev().max_by_key(naming);
        let named = named.filter(|place| naming(place) > Some(Naming::Counter));
        let Some(serial) = named.or_else(|| places.clone().find(is_label)) else {
            return false;
        };
        let is_surely_serial = naming(&serial) == Some(Naming::Serial);
        let tells_rows_apart = |place: &usize| {
            let contents = &self.contents[*place];
            let is_headed = words::role(&self.columns[*place].name) == Some(Role::Characteristic);
            if is_headed && contents.has_repeats() && named.is_some() {
                return true;
            }
            // Under "Part", a type may repeat beside the true serials, which do not.
            let is_one_lens = is_surely_serial && self.contents[serial].distinct == 1;
            self.count_measured_columns() == 1
                && self.contents[serial].has_repeats()
                && (contents.has_repeats() || is_one_lens)
                && self.crosses(serial, *place)
        };
        let mut names = places
            .filter(|place| *place != serial)
            .filter(is_label)
            .take(TRIED_NAME_COLUMNS);
        names.any(|place| tells_rows_apart(&place))
    }

    /// Whether the two columns' texts mostly meet once each, in at least half of the ways they
    /// could.
    fn crosses(&self, serial: usize, name: usize) -> bool {
        let rows = &self.rows[..self.contents[serial].rows()];
        let of = |column| rows.iter().map(move |row| row.text(column));
        let serials = of(serial).collect::<HashSet<_>>().len();
        let names = of(name).collect::<HashSet<_>>().len();
        let pairs = of(serial).zip(of(name)).collect::<HashSet<_>>().len();
        names > 1 && 2 * pairs >= 3 * serials && 2 * pairs > serials * names
    }

    /// Lenses share their limits, so limits that change from row to row are those of quantities.
    fn has_limits_by_row(&self) -> bool {
        self.each().any(|(column, contents)| {
            let is_limit = words::role(&column.name).is_some_and(Role::is_limit)
                || words::is_specification(&column.name);
            is_limit && contents.distinct > 1
        })
    }

    /// The headings of the numeric columns that no word explains.
    fn unexplained_headings(&self) -> Vec<&str> {
        let numeric = self.each().filter(|(_, contents)| contents.is_numeric());
        let names = numeric.map(|(column, _)| column.name.as_str());
        names
            .filter(|name| !words::is_known(name) && !words::is_specification(name))
            .collect()
    }

    fn may_have_lenses_in_columns(&self) -> bool {
        self.labels().is_text() && self.corner_naming() != Some(Naming::Serial)
    }

    fn has_lenses_for_headings(&self) -> bool {
        let headings = self.unexplained_headings();
        let is_serial = |name: &&str| words::has_digit(name) && !words::is_low_zernike(name);
        self.may_have_lenses_in_columns() && !headings.is_empty() && headings.iter().all(is_serial)
    }

    fn has_numbered_samples(&self) -> bool {
        let headings = self.unexplained_headings();
        let is_sample = |name: &&str| words::is_numbered_lens(name);
        let has_words = self.labels().is_mostly(|text| !words::has_digit(text));
        self.may_have_lenses_in_columns()
            && has_words
            && headings.len() > 1
            && headings.iter().all(is_sample)
    }

    fn labels_are_terms(&self) -> bool {
        let is_term = |column: &Column| words::is_low_zernike(&column.name);
        self.labels().is_zernike_names() && !self.columns.iter().any(is_term)
    }

    /// Without a header, Z4 may be a term, but Z0412 is a serial.
    fn labels_start_low(&self) -> bool {
        let first = self.labels().texts().first();
        !self.has_header && first.is_some_and(|text| text.len() == 2)
    }

    fn labels_have_units(&self) -> bool {
        let has_unit = |text: &str| {
            let (_, unit) = words::split_unit(text);
            unit.is_some_and(|unit| unit.len() > 1 && units::is_unit(unit))
        };
        self.labels().is_mostly(has_unit) && self.columns.iter().all(|column| column.unit.is_none())
    }

    fn labels_are_measured(&self) -> bool {
        let labels = self.labels();
        let are_terms = self.labels_are_terms() && (self.has_header || self.labels_start_low());
        // Under "Lens", Z1 is a serial; under "Name" it could be either.
        let is_headed_as_lenses =
            self.corner_naming() == Some(Naming::Identifier) && !self.has_value_heading();
        let is_setting = |text: &str| {
            words::is_known(text) || words::is_quantity(text) || words::split_unit(text).1.is_some()
        };
        let are_settings = labels.is_mostly(|text| {
            text.len() > 2
                && is_setting(text)
                && !words::is_summary(text)
                && words::role(text).is_none()
                && !words::has_digit(text)
        });
        are_terms && !is_headed_as_lenses
            || are_settings
            || labels.is_quantity_names()
            || self.labels_have_units()
            || self.corner_is(Role::Characteristic)
    }

    /// Whether the headings of all the numbers have so many digits, as serials do.
    fn headings_have_digits(&self, least: usize) -> bool {
        let digits = |column: &Column| column.name.bytes().filter(u8::is_ascii_digit).count();
        let is_beside_labels = |(place, (column, _)): &(usize, (&Column, _))| {
            *place > self.label_column
                || *place < self.label_column && words::naming(&column.name).is_none()
        };
        let others = self
            .each()
            .enumerate()
            .filter(is_beside_labels)
            .map(|(_, own)| own);
        let mut numeric = others
            .filter(|(_, contents)| contents.is_numeric())
            .peekable();
        numeric.peek().is_some() && numeric.all(|(column, _)| digits(column) >= least)
    }
}
