//! The columns of a file that describe a lens without measuring it, such as its tray or cavity.

use std::collections::{HashMap, HashSet};

use serde::{Serialize, Serializer};

use crate::model::text::same_name;

/// Names and texts, in the order of the file's columns.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Attributes(Vec<(String, String)>);

impl Attributes {
    /// Takes time only in proportion to their number, as no name needs looking up.
    pub fn with_distinct_names(entries: Vec<(String, String)>) -> Self {
        Self(entries)
    }

    /// A name that is there already keeps its place and takes the new text.
    pub fn insert(&mut self, name: String, text: String) {
        match self.0.iter_mut().find(|(own, _)| *own == name) {
            Some((_, own)) => *own = text,
            None => self.0.push((name, text)),
        }
    }

    /// The text under that name, whatever its case or spacing.
    pub fn get(&self, name: &str) -> Option<&str> {
        let exact = self.iter().find(|(own, _)| *own == name);
        let found = exact.or_else(|| self.iter().find(|(own, _)| same_name(own, name)));
        found.map(|(_, text)| text)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(name, text)| (name.as_str(), text.as_str()))
    }

    /// The names that any of `all` has, in column order although each may lack some.
    pub fn names<'a>(all: impl IntoIterator<Item = &'a Self>) -> Vec<&'a str> {
        let mut names = Vec::new();
        let mut known = HashSet::new();
        for attributes in all {
            if attributes.iter().all(|(name, _)| known.contains(name)) {
                continue;
            }
            // New names go before the known one that follows them.
            let mut new = Vec::new();
            let mut before = HashMap::new();
            for (name, _) in attributes.iter() {
                if known.insert(name) {
                    new.push(name);
                } else {
                    before.insert(name, std::mem::take(&mut new));
                }
            }
            let with_new = |name| {
                before
                    .remove(name)
                    .unwrap_or_default()
                    .into_iter()
                    .chain([name])
            };
            names = names.into_iter().flat_map(with_new).chain(new).collect();
        }
        names
    }

    /// The text under each of `names`. Those in column order are found without a search.
    pub fn under<'a>(&'a self, names: &'a [&str]) -> impl Iterator<Item = Option<&'a str>> {
        let mut own = self.iter().peekable();
        names.iter().map(move |name| {
            let next = own.next_if(|(next, _)| next == name);
            next.map(|(_, text)| text).or_else(|| self.get(name))
        })
    }
}

impl FromIterator<(String, String)> for Attributes {
    fn from_iter<T: IntoIterator<Item = (String, String)>>(entries: T) -> Self {
        let mut attributes = Self::default();
        for (name, text) in entries {
            attributes.insert(name, text);
        }
        attributes
    }
}

impl Serialize for Attributes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}
