//! Runs and their sets.

use std::collections::HashSet;
use std::sync::Arc;

use super::log::Event;
use crate::model::ids::{MeasurementId, RunId, SetId, SetNumber, VersionNumber};
use crate::model::{Problem, RunState, SetState};
use crate::pairing::{Options, Outcome, Solution};

/// A solved problem, stored or not.
#[derive(Clone, Debug)]
pub struct Plan {
    pub problem: Arc<Problem>,
    pub options: Options,
    pub solution: Solution,
}

/// What can be told of a run without loading its lenses. The outcome is that of its newest
/// revision.
#[derive(Clone, Debug)]
pub struct RunSummary {
    pub id: RunId,
    pub product: String,
    pub version: VersionNumber,
    pub state: RunState,
    pub revision: usize,
    pub created: Event,
    pub program: String,
    pub options: Options,
    pub outcome: Outcome,
}

/// A set on a run's present list.
#[derive(Clone, Debug)]
pub struct ListedSet {
    pub id: SetId,
    pub number: SetNumber,
    pub revision: usize,
    pub state: SetState,
    pub stored_score: f64,
    /// The positions whose lenses the set has lost since its release.
    pub missing: Vec<usize>,
    pub order: Option<String>,
    /// The assembly's own serial.
    pub label: Option<String>,
}

/// What one repair changed in a run's list.
#[derive(Clone, Debug)]
pub struct Revised {
    pub revision: usize,
    /// In sentences.
    pub changes: Vec<String>,
}

/// A position whose name has changed since a run was saved.
#[derive(Clone, Debug)]
pub struct Renamed {
    pub in_run: String,
    pub today: String,
}

/// A stored run with its present list, scored anew.
#[derive(Clone, Debug)]
pub struct Run {
    pub summary: RunSummary,
    pub plan: Plan,
    /// In the order of the plan's sets.
    pub sets: Vec<ListedSet>,
    /// Those after the first, oldest first.
    pub revisions: Vec<Revised>,
    pub renamed: Vec<Renamed>,
    /// The measurements in none of its sets whose lenses are scrapped or withdrawn by now.
    pub unusable: HashSet<MeasurementId>,
    /// The log's head when the run was read.
    pub head: Event,
}

/// Which runs to list.
#[derive(Clone, Debug, Default)]
pub struct HistoryFilter {
    pub product: Option<String>,
    pub operator: Option<String>,
    pub serial: Option<String>,
    /// Local dates, both included.
    pub from: Option<jiff::civil::Date>,
    pub to: Option<jiff::civil::Date>,
    pub limit: usize,
}
