//! The columns of a file that describe a lens without measuring it, such as its tray or cavity.

use serde::{Serialize, Serializer};

use super::text::same_name;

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
        for attributes in all {
            // From the last column back, so that a new name can go before the one that follows it.
            let mut following = names.len();
            for (name, _) in attributes.0.iter().rev() {
                match names.iter().position(|known| known == name) {
                    Some(place) => following = place,
                    None => names.insert(following, name.as_str()),
                }
            }
        }
        names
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
