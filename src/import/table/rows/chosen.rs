//! What the user has said about one file's rows.

use std::collections::HashMap;

use super::kind::RowKind;
use crate::import::cells::grid::Row;
use crate::import::mapping::RowRole;
use crate::import::reader::Reader;
use crate::import::table::arrangement::Arrangement;
use crate::import::table::rule::Verdict;
use crate::model::text::key;

/// A choice by line goes before one by label.
pub struct Chosen {
    by_line: HashMap<usize, RowRole>,
    /// By the [`key`] of the label.
    by_label: HashMap<String, RowRole>,
    /// Where rows have a second label, such as a long table's characteristic.
    other_column: Option<usize>,
}

impl Chosen {
    pub fn new(reader: &Reader, arrangement: Arrangement, other_column: Option<usize>) -> Self {
        let mapping = reader.mapping;
        let has_lines = !arrangement.is_turned();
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
