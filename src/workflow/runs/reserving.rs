//! Reserving a set's lenses, and letting them go.

use crate::error::{Result, refuse};
use crate::inventory::{Member, OpenChange, Snapshot, StoredSet};
use crate::model::text::count;
use crate::model::{LensState, SetState};
use crate::records::ListedSet;

/// A refusal names so many lenses.
const MOST_NAMED: usize = 50;

/// Ends an open set, and frees the lenses that it still holds.
pub fn close_set(inventory: &OpenChange, set: &StoredSet, state: SetState) -> Result<()> {
    inventory.set_set_state(set.listed.id, state)?;
    for member in set.members.iter().filter(|member| member.is_held) {
        inventory.set_lens_state(member.lens, LensState::Available, None)?;
    }
    Ok(())
}

/// Reserves all lenses of the sets, or says which cannot be had.
pub fn reserve(inventory: &OpenChange, sets: &[StoredSet]) -> Result<()> {
    let members = sets
        .iter()
        .flat_map(|set| set.members.iter().map(|member| (&set.listed, member)));
    let is_lost = |(_, member): &(_, &Member)| !member.is_available || member.is_remeasured;
    let lost: Vec<_> = members.clone().filter(is_lost).collect();
    if !lost.is_empty() {
        let lenses = count(lost.len(), "lens");
        let lines = describe_lost(inventory, &lost)?;
        refuse!(
            "nothing was reserved, because {lenses} changed since the list was made. Solve again.{lines}"
        );
    }
    for (set, member) in members {
        inventory.set_lens_state(member.lens, LensState::Reserved, Some(set.id))?;
    }
    Ok(())
}

/// An indented line for each lens.
fn describe_lost(inventory: &Snapshot, lost: &[(&ListedSet, &Member)]) -> Result<String> {
    let mut lines = String::new();
    for (set, member) in lost.iter().take(MOST_NAMED) {
        let lens = inventory.lens_by_id(member.lens)?;
        let fate = if member.is_available {
            "was measured again".into()
        } else {
            format!("is {}", lens.whereabouts())
        };
        lines += &format!("\n  {} (set {}) {fate}", lens.name(), set.number);
    }
    if lost.len() > MOST_NAMED {
        lines += &format!("\n  and {} more", lost.len() - MOST_NAMED);
    }
    Ok(lines)
}
