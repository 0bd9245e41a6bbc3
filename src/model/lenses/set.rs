//! Sets, and the ways to point at a lens.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::text::same_name;

/// One pick per position.
pub type Set = Vec<Pick>;

/// One lens of a supply, turned by a number of its position's steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pick {
    pub lens: usize,
    pub turn: usize,
}

impl Pick {
    pub const fn unturned(lens: usize) -> Self {
        Self { lens, turn: 0 }
    }
}

/// One lens among those of all positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LensAt {
    pub position: usize,
    /// Its place among that position's lenses.
    pub lens: usize,
}

impl LensAt {
    pub fn new(position: usize, lens: usize) -> Self {
        Self { position, lens }
    }

    /// The lenses of a set.
    pub fn all_of(set: &[Pick]) -> impl Iterator<Item = Self> {
        (0..set.len()).map(|position| Self::new(position, set[position].lens))
    }

    pub fn is_in(self, set: &[Pick]) -> bool {
        set[self.position].lens == self.lens
    }
}

/// Of so many `lenses` of the position, those that are in none of `sets`, in order.
pub fn spare_lenses(sets: &[Set], position: usize, lenses: usize) -> Vec<usize> {
    let mut is_spare = vec![true; lenses];
    for set in sets {
        is_spare[set[position].lens] = false;
    }
    (0..lenses).filter(|lens| is_spare[*lens]).collect()
}

/// A lens as a person names it: `SERIAL`, or `POSITION:SERIAL` where serials repeat between
/// positions.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LensRef {
    pub position: Option<String>,
    pub serial: String,
}

impl LensRef {
    /// The text is kept whole, because a serial may itself hold a colon.
    pub fn typed(text: &str) -> Self {
        Self {
            position: None,
            serial: text.trim().into(),
        }
    }

    /// Every serial that this could mean.
    pub fn serials(&self) -> impl Iterator<Item = &str> {
        let tails = self
            .serial
            .match_indices(':')
            .map(|(at, _)| &self.serial[at + 1..]);
        std::iter::once(self.serial.as_str()).chain(tails)
    }

    /// Whether it could mean the lens with that serial in that position.
    pub fn names(&self, position: &str, serial: &str) -> bool {
        match &self.position {
            Some(own) => self.serial == serial && same_name(own, position),
            None => self.serial.strip_suffix(serial).is_some_and(|head| {
                head.is_empty()
                    || head
                        .strip_suffix(':')
                        .is_some_and(|head| same_name(head, position))
            }),
        }
    }
}

impl fmt::Display for LensRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Some(position) => write!(f, "{position}:{}", self.serial),
            None => f.write_str(&self.serial),
        }
    }
}
