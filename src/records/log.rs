//! The audit log, and what going back to a backup does to it.

use crate::model::ids::{EventId, RunId};
use crate::model::text::local_time;

/// As runs and upgrades name their maker.
pub const PROGRAM: &str = concat!("lenspair ", env!("CARGO_PKG_VERSION"));

/// One entry of the audit log.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Event {
    pub id: EventId,
    /// UTC, RFC 3339.
    pub at: String,
    pub operator: String,
    pub action: String,
    pub summary: String,
    pub reason: String,
    pub hash: String,
}

impl Event {
    pub fn local_time(&self) -> String {
        self.at.parse().map_or_else(|_| self.at.clone(), local_time)
    }
}

/// What a restore finds in the inventory's place.
#[derive(Clone, Debug, PartialEq)]
pub enum Replaced {
    Nothing,
    /// A damaged or foreign file, or one of a newer format.
    Unreadable,
    Inventory(Loss),
}

/// What an inventory has that a backup lacks, and the reverse.
#[derive(Clone, Debug, PartialEq)]
pub struct Loss {
    /// The hash of the inventory's newest event.
    pub head: String,
    pub events: usize,
    pub built_sets: usize,
    /// The runs that were released or repaired in those events.
    pub lists: Vec<RunId>,
    /// The lenses that those events scrapped or put on hold, as `POSITION:SERIAL`.
    pub barred_lenses: Vec<String>,
    /// The backup's events that the inventory lacks.
    pub foreign_events: usize,
    pub shares_events: bool,
}
