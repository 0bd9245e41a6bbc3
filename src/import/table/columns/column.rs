//! A table's columns, and how the user refers to them.

use std::collections::HashMap;

use crate::import::cells::words;
use crate::import::findings::FileFindings;
use crate::import::mapping::{Mapping, Role};
use crate::import::reader::view::ColumnView;
use crate::import::table::rule::Verdict;
use crate::model::text::{key, listing};

/// A column's heading, and its role once that is decided.
#[derive(Clone, Default)]
pub struct Column {
    pub name: String,
    /// Another name by which the user may refer to it, such as a Q-DAS key.
    pub alias: Option<String>,
    pub unit: Option<String>,
    /// `None` until decided.
    pub verdict: Option<Verdict<Role>>,
}

impl Column {
    pub fn new(heading: &str) -> Self {
        let (name, unit) = words::split_unit(heading);
        Self {
            name: name.into(),
            unit: unit.map(String::from),
            ..Self::default()
        }
    }

    /// A column whose role its format states.
    pub fn stated(heading: &str, role: Role, reason: &'static str) -> Self {
        Self {
            verdict: Some(Verdict::new(role, reason)),
            ..Self::new(heading)
        }
    }

    pub fn role(&self) -> Option<Role> {
        self.verdict.map(|verdict| verdict.kind)
    }

    pub fn is(&self, role: Role) -> bool {
        self.role() == Some(role)
    }

    /// Whether it has no role yet.
    pub fn is_open(&self) -> bool {
        self.verdict.is_none()
    }

    /// Its name, or failing that its number. `place` counts from 0.
    pub fn label(&self, place: usize) -> String {
        if self.name.is_empty() {
            (place + 1).to_string()
        } else {
            self.name.clone()
        }
    }
}

pub fn with_role(columns: &[Column], role: Role) -> Vec<usize> {
    let places = 0..columns.len();
    places.filter(|place| columns[*place].is(role)).collect()
}

pub fn any_is(columns: &[Column], role: Role) -> bool {
    columns.iter().any(|column| column.is(role))
}

/// The columns by the [`key`] of their names.
pub struct Directory {
    by_name: HashMap<String, Vec<usize>>,
    count: usize,
}

impl Directory {
    pub fn new(columns: &[Column]) -> Self {
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (place, column) in columns.iter().enumerate() {
            let names = std::iter::once(&column.name).chain(&column.alias);
            for name in names.filter(|name| !name.is_empty()) {
                by_name.entry(key(name)).or_default().push(place);
            }
        }
        Self {
            by_name,
            count: columns.len(),
        }
    }

    pub fn named(&self, name: &str) -> &[usize] {
        self.by_name.get(&key(name)).map_or(&[], Vec::as_slice)
    }

    /// The columns that the user means: by name, else by number from 1 (`3` or `#3`).
    pub fn referred_to(&self, reference: &str) -> Vec<usize> {
        let named = self.named(words::split_unit(reference).0);
        let number = reference.trim_start_matches('#').parse::<usize>().ok();
        match number.filter(|number| (1..=self.count).contains(number)) {
            Some(number) if named.is_empty() || reference.starts_with('#') => vec![number - 1],
            _ => named.to_vec(),
        }
    }

    /// What [`Self::referred_to`] takes for this column alone.
    pub fn reference(&self, column: &Column, place: usize) -> String {
        let is_unique = self.named(&column.name) == [place];
        if is_unique && column.name.parse::<usize>().is_err() {
            column.name.clone()
        } else {
            format!("#{}", place + 1)
        }
    }
}

/// Gives the columns the roles that the user has named. Returns a reference that fits no column.
pub fn give_chosen_roles<'m>(columns: &mut [Column], mapping: &'m Mapping) -> Option<&'m str> {
    // The user's choice of these replaces the format's.
    let mut replace = |role, instead| {
        for column in columns.iter_mut().filter(|column| column.is(role)) {
            column.verdict = Some(Verdict::new(instead, "another was chosen in its place"));
        }
    };
    if !mapping.leaves_serials_open() {
        replace(Role::Serial, Role::Attribute);
    }
    if mapping.names_a(Role::Value) {
        replace(Role::Value, Role::Ignore);
    }

    let directory = Directory::new(columns);
    let mut unknown = None;
    for (reference, role) in &mapping.roles {
        let places = directory.referred_to(reference);
        if places.is_empty() {
            unknown = Some(reference.as_str());
        }
        for place in places {
            columns[place].verdict = Some(Verdict::chosen(*role));
        }
    }
    unknown
}

/// The same, but a reference that fits no column is a problem.
pub fn require_chosen_roles(
    columns: &mut [Column],
    mapping: &Mapping,
    report: &mut FileFindings,
) -> Option<()> {
    let Some(reference) = give_chosen_roles(columns, mapping) else {
        return Some(());
    };
    let labels = columns.iter().zip(0..).map(|(own, place)| own.label(place));
    let labels = listing(labels);
    let cause = format!("there is no column {reference}; the columns are {labels}");
    report.fail(None, cause)
}

pub fn views(columns: &[Column]) -> Vec<ColumnView> {
    let directory = Directory::new(columns);
    let view = |(place, column): (usize, &Column)| ColumnView {
        name: column.label(place),
        reference: directory.reference(column, place),
        role: column.role(),
        reason: column.verdict.map_or("", |verdict| verdict.reason),
        unit: column.unit.clone(),
    };
    columns.iter().enumerate().map(view).collect()
}
