//! The ways to fill one gap in a list.

use std::sync::Arc;

use crate::error::Result;
use crate::inventory::{Snapshot, StoredSet};
use crate::model::ids::{RunId, SetNumber};
use crate::model::{Problem, RunState, Set};
use crate::workflow::runs::orders::Rescored;
use crate::workflow::runs::stored::find_set;

/// One way to mend the list.
#[derive(Clone, Debug)]
pub struct Proposal {
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub title: String,
    /// What would change, set by set.
    pub changes: Vec<String>,
    /// The serial of the lens taken from stock, and the worst score among the changed sets.
    pub from_stock: Option<String>,
    pub worst: Option<f64>,
    pub is_within_limit: bool,
    pub(super) sets: Vec<SetChange>,
}

/// What a proposal makes of one set.
#[derive(Clone, Debug)]
pub(super) struct SetChange {
    /// Its place on the present list.
    pub index: usize,
    /// None if it is given up.
    pub new: Option<Set>,
}

/// The ways to fill one gap in a run, the recommended one first.
#[derive(Clone, Debug)]
pub struct Repairs {
    pub run: RunId,
    /// The number of the broken set, and the name of the lens that it has lost.
    pub set: SetNumber,
    pub lost: String,
    /// The score that changed sets should keep within.
    pub limit: f64,
    pub proposals: Vec<Proposal>,
    /// The stock that was passed over and why, and the batches that state other nominals than the
    /// run.
    pub notes: Vec<String>,
    /// The position of the lost lens.
    pub(super) position: usize,
    /// The revision of the list that this was worked out for, and its sets.
    pub(super) revision: usize,
    pub(super) problem: Arc<Problem>,
    pub(super) sets: Vec<Set>,
}

impl Repairs {
    /// Whether the recommendation is a lens, and not to give the set up.
    pub fn has_replacement(&self) -> bool {
        self.proposals
            .first()
            .is_some_and(|first| first.from_stock.is_some())
    }

    /// Whether the list is the same, and the set still lacks that lens before any other.
    pub(super) fn is_needed(&self, inventory: &Snapshot) -> Result<bool> {
        let summary = inventory.run_summary(self.run)?;
        let Some(set) = find_set(inventory, self.run, self.set)? else {
            return Ok(false);
        };
        let first_lost = set.members.iter().position(|member| !member.is_held);
        Ok(summary.state == RunState::Released
            && summary.revision == self.revision
            && first_lost == Some(self.position))
    }

    pub(super) fn rescored_by(&self, proposal: &Proposal, stored: &[StoredSet]) -> Rescored {
        let mut rescored = Rescored::default();
        for SetChange { index, new } in &proposal.sets {
            let Some(set) = new else { continue };
            let listed = &stored[*index].listed;
            if self.problem.score(set).score > listed.stored_score {
                rescored.worse.push(listed.number);
            }
            rescored.allowance = rescored.allowance.max(self.problem.allowance(set));
        }
        rescored
    }
}
