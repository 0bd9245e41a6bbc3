//! Solves that the window can ask for, and edits to what it holds unsaved.

use std::sync::Arc;

use crate::app::results::{EntryNumber, Lineage, NewPlan};
use crate::model::ids::{BatchId, RunId, VersionNumber};
use crate::model::{Definition, Objective};
use crate::pairing::{Mend, Options};
use crate::records::Plan;
use crate::workflow::Amendment;

/// Where a solve takes its lenses and limits from.
#[derive(Clone)]
pub enum Solve {
    FromStock(Box<PairSetup>),
    /// With the lenses, limits and rules of this entry's plan.
    Again {
        entry: EntryNumber,
        plan: Arc<Plan>,
        objectives: Vec<Objective>,
    },
    Amend {
        entry: EntryNumber,
        plan: Arc<Plan>,
        amendment: Amendment,
    },
}

impl Solve {
    /// In seconds, for each objective.
    pub fn time_limit(&self) -> f64 {
        match self {
            Self::FromStock(setup) => setup.options.time_limit,
            Self::Again { plan, .. } | Self::Amend { plan, .. } => plan.options.time_limit,
        }
    }
}

/// What the Pair screen has set up.
#[derive(Clone)]
pub struct PairSetup {
    pub batches: Vec<BatchId>,
    pub definition: Definition,
    /// The product's version at the time.
    pub version: VersionNumber,
    pub options: Options,
    pub objectives: Vec<Objective>,
    /// Whether the user knows already that no set can be in spec.
    pub is_warned: bool,
}

/// A change to one product's results.
pub enum ResultsEdit {
    Add(Lineage, Vec<NewPlan>),
    Show(EntryNumber),
    Remove(EntryNumber),
    Undo,
    /// This entry is that run now.
    Stored(EntryNumber, RunId),
    /// A list is released, so the others' lenses are taken.
    Released,
}

/// A change to the working copy of one product's definition.
pub enum DefinitionEdit {
    Replace(Box<Definition>),
    Mend(Vec<Mend>),
    /// Moves the targets to the mean of these batches' sets.
    Centre(Vec<BatchId>),
    /// This window has saved this definition as that version.
    Saved(Box<Definition>, VersionNumber),
}

impl DefinitionEdit {
    /// What the button for these mends says.
    pub fn label_for(mends: &[Mend]) -> &'static str {
        if mends.iter().all(|mend| mend.leaves_out) {
            "Leave that out"
        } else {
            "Fill that in"
        }
    }
}
