//! A table whose rows and columns all have their roles, ready for its values to be read.

use std::collections::HashSet;

use super::arrangement::Arrangement;
use super::columns::serials::Serials;
use super::columns::{self, Column};
use super::rows::RowKind;
use super::rule::Verdict;
use crate::import::cells::grid::Row;
use crate::import::cells::notation::Notation;
use crate::import::mapping::Role;
use crate::import::reader::ledger::{Ledger, Mark};
use crate::model::Attributes;
use crate::model::text::count;
use crate::remedy::Cause;

/// The rows below the header, with all that has been decided about them.
pub struct Sorted<'a> {
    pub columns: &'a [Column],
    pub rows: &'a [Row<'a>],
    /// For each row.
    pub labels: &'a [&'a str],
    pub verdicts: &'a [Verdict<RowKind>],
    pub serials: Serials,
    pub notation: Notation,
    /// The unit that a title states for the whole file.
    pub unit: Option<&'a str>,
    /// How many cells a row needs, lest one be missing and the others shifted.
    pub needed_width: usize,
    pub arrangement: Arrangement,
}

impl<'a> Sorted<'a> {
    /// The rows of lenses or values.
    pub fn data(&self) -> Vec<Row<'a>> {
        let each = self.rows.iter().zip(self.verdicts);
        let data = each.filter(|(_, verdict)| verdict.kind == RowKind::Data);
        data.map(|(row, _)| *row).collect()
    }

    pub fn with_role(&self, role: Role) -> Vec<usize> {
        columns::with_role(self.columns, role)
    }

    /// Why the row's cells cannot be matched to the columns.
    pub fn misfit(&self, row: &Row) -> Option<Cause> {
        let expected = self.columns.len();
        let found = || count(row.span(), "cell");
        let text = if row.width > expected && row.span() > expected {
            format!(
                "the row has {}, but the table has only {expected} columns",
                found()
            )
        } else if row.is_text() && row.width < self.needed_width {
            format!(
                "the row is short: it has {} where the table has {expected} columns",
                found()
            )
        } else {
            return None;
        };
        Some(text.into())
    }

    /// What becomes of each column's cells in a row that is read well.
    pub fn marks(&self, ledger: &mut Ledger) -> Vec<Mark> {
        let mark = |(place, column): (usize, &Column)| match column.verdict {
            Some(Verdict {
                kind: Role::Ignore,
                reason,
                ..
            }) => ledger.left_out_column(&column.label(place), reason),
            _ => match column.role() {
                Some(Role::Component | Role::Value) => Mark::VALUE,
                Some(Role::Serial) => Mark::SERIAL,
                Some(Role::Attribute) => Mark::ATTRIBUTE,
                Some(role) if role.is_limit() => Mark::LIMIT,
                _ => Mark::HEADING,
            },
        };
        self.columns.iter().enumerate().map(mark).collect()
    }
}

/// The columns that are kept as attributes, each under a name of its own.
pub struct AttributeColumns(Vec<(usize, String)>);

impl AttributeColumns {
    pub fn new(table: &Sorted) -> Self {
        let mut taken = HashSet::new();
        let named = |place: usize| {
            let mut name = table.columns[place].label(place);
            while !taken.insert(name.clone()) {
                name = format!("{name} #{}", place + 1);
            }
            (place, name)
        };
        Self(
            table
                .with_role(Role::Attribute)
                .into_iter()
                .map(named)
                .collect(),
        )
    }

    pub fn of(&self, row: &Row) -> Attributes {
        let filled = self
            .0
            .iter()
            .filter(|(place, _)| !row.text(*place).is_empty());
        let entries = filled.map(|(place, name)| (name.clone(), row.text(*place).to_owned()));
        Attributes::with_distinct_names(entries.collect())
    }

    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|(place, _)| *place)
    }
}
