//! A lens's whole story, for an auditor.

use super::assemblies::{FinalResult, FinalTest};
use super::lenses::{Measurement, Stocked};
use super::log::Event;
use super::runs::RunSummary;
use crate::model::ids::{RunId, SetNumber};
use crate::model::{LensState, SetState};

/// Everything that is known of one lens.
#[derive(Clone, Debug)]
pub struct Trace {
    pub lens: Stocked,
    /// If the lens was found by an assembly's serial, a sentence on that assembly.
    pub assembly: Option<String>,
    pub measurements: Vec<Measurement>,
    pub sets: Vec<Membership>,
    /// The runs that could have used the lens and did not.
    pub left_over_in: Vec<RunId>,
    pub changes: Vec<(LensState, Event)>,
}

/// A set that a lens is or was in.
#[derive(Clone, Debug)]
pub struct Membership {
    pub run: RunSummary,
    pub number: SetNumber,
    pub revision: usize,
    pub state: SetState,
    pub score: f64,
    /// All of the set's, the traced one among them.
    pub lenses: Vec<ListedLens>,
    pub order: Option<String>,
    /// The assembly's own serial.
    pub label: Option<String>,
    /// Oldest first.
    pub final_tests: Vec<(FinalTest, FinalResult)>,
}

/// A lens of a traced set.
#[derive(Clone, Debug)]
pub struct ListedLens {
    /// As it is called today.
    pub position: String,
    pub serial: String,
    /// In degrees.
    pub angle: f64,
}
