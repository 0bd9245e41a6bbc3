//! Putting lenses on hold, scrapping them, and freeing them again.

use std::collections::{BTreeMap, BTreeSet};

use crate::error::{Result, refuse};
use crate::inventory::{LogAction, LogEntry, OpenChange, Snapshot};
use crate::model::LensState;
use crate::model::ids::{BatchId, LensId, RunId, SetNumber};
use crate::model::text::{count, listing};
use crate::records::{Scrap, Stocked};
use crate::workflow::station::{Station, needs_reason};

/// What may be done to a lens's state by hand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LensAction {
    Hold,
    Scrap,
    /// Back to its set or to stock, from hold or, as a correction, from scrap.
    Free,
}

impl LensAction {
    pub fn applies_to(self, state: LensState) -> bool {
        use LensState::{Available, OnHold, Reserved, Scrapped};
        match self {
            Self::Hold => matches!(state, Available | Reserved),
            Self::Scrap => matches!(state, Available | Reserved | OnHold),
            Self::Free => matches!(state, OnHold | Scrapped),
        }
    }

    fn in_log(self) -> LogAction {
        match self {
            Self::Hold => LogAction::Hold,
            Self::Scrap => LogAction::Scrap,
            Self::Free => LogAction::Free,
        }
    }

    fn participle(self) -> &'static str {
        match self {
            Self::Hold => "Put on hold",
            Self::Scrap => "Scrapped",
            Self::Free => "Freed",
        }
    }

    fn state(self) -> LensState {
        match self {
            Self::Hold => LensState::OnHold,
            Self::Scrap => LensState::Scrapped,
            Self::Free => LensState::Available,
        }
    }
}

/// What an action on lenses has done.
#[derive(Debug)]
pub struct Changed {
    /// As logged.
    pub summary: String,
    pub runs_to_repair: BTreeSet<RunId>,
}

/// What changing a lens does to the set that lists it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum SetEffect {
    Lost,
    PutBack,
    /// The set's score rests on values that no longer hold, so only a repair may take the lens
    /// back.
    MeasuredAgain,
}

/// The sets that an action has touched.
#[derive(Default)]
struct SetEffects(BTreeMap<(RunId, SetEffect), BTreeSet<SetNumber>>);

impl SetEffects {
    fn add(&mut self, effect: SetEffect, run: RunId, set: SetNumber) {
        self.0.entry((run, effect)).or_default().insert(set);
    }

    /// The run that they are all in, if there is one.
    fn run(&self) -> Option<RunId> {
        let mut runs = self.0.keys().map(|(run, _)| *run);
        let first = runs.next()?;
        runs.all(|run| run == first).then_some(first)
    }

    fn describe(&self) -> String {
        let mut text = String::new();
        for ((run, effect), numbers) in &self.0 {
            let (noun, verb) = if numbers.len() == 1 {
                ("set", "needs")
            } else {
                ("sets", "need")
            };
            let sets = format!("{noun} {} of run {run}", listing(numbers));
            text += &match effect {
                SetEffect::Lost => format!("; {sets} {verb} repair"),
                SetEffect::PutBack => format!("; back in {sets}"),
                SetEffect::MeasuredAgain => {
                    format!("; {sets} still {verb} repair, because the values have changed")
                }
            };
        }
        text
    }
}

/// `subject` names the lenses for the log.
fn change(
    inventory: &OpenChange,
    lenses: &[Stocked],
    action: LensAction,
    subject: &str,
    reason: &str,
) -> Result<(Changed, LogEntry)> {
    let mut effects = SetEffects::default();
    for lens in lenses {
        inventory.set_lens_state(lens.id, action.state(), None)?;
        if let Some((run, set)) = lens.set {
            inventory.forget_scan(run, set, lens.id)?;
            effects.add(SetEffect::Lost, run, set);
        }
        if action == LensAction::Free {
            put_back(inventory, lens, &mut effects)?;
        }
    }
    let summary = format!("{}: {subject}{}", action.participle(), effects.describe());
    let broken = effects
        .0
        .keys()
        .filter(|(_, effect)| *effect != SetEffect::PutBack);
    let changed = Changed {
        summary: format!("{summary}."),
        runs_to_repair: broken.map(|(run, _)| *run).collect(),
    };
    let entry = LogEntry::new(action.in_log(), summary).because(reason);
    Ok((changed, entry.of_run(effects.run())))
}

fn put_back(inventory: &OpenChange, lens: &Stocked, effects: &mut SetEffects) -> Result<()> {
    let Some(set) = inventory.set_waiting_for(lens.id)? else {
        return Ok(());
    };
    if set.lists_other_values {
        effects.add(SetEffect::MeasuredAgain, set.run, set.number);
        return Ok(());
    }
    effects.add(SetEffect::PutBack, set.run, set.number);
    inventory.set_lens_state(lens.id, LensState::Reserved, Some(set.id))
}

impl Station {
    /// Changes all of the lenses or none. A reserved one leaves its set, which then needs repair.
    pub fn change_lenses(
        &self,
        ids: &[LensId],
        action: LensAction,
        reason: &str,
    ) -> Result<Changed> {
        self.write(|inventory| {
            let ids: BTreeSet<_> = ids.iter().copied().collect();
            let lenses: Result<Vec<_>> =
                ids.into_iter().map(|id| inventory.lens_by_id(id)).collect();
            let lenses = lenses?;
            if let Some(lens) = lenses.iter().find(|lens| !action.applies_to(lens.state)) {
                refuse!(
                    "lens {} is {}, so it cannot be {}. Nothing was changed",
                    lens.name(),
                    lens.whereabouts(),
                    action.participle().to_lowercase()
                );
            }
            needs_reason(reason, "changing a lens's state")?;
            let subject = match &lenses[..] {
                [] => refuse!("no lens is chosen"),
                [only] => format!("lens {} of {}", only.name(), only.product),
                many => {
                    let names = listing(many.iter().map(Stocked::name));
                    format!("{} ({names})", count(many.len(), "lens"))
                }
            };
            change(inventory, &lenses, action, &subject, reason)
        })
    }

    /// Frees a scrapped lens; but if it was on hold before, it goes back on hold.
    pub(in crate::workflow) fn undo_scrap(&self, scrap: Scrap, reason: &str) -> Result<Changed> {
        self.write(|inventory| {
            let lens = inventory.lens_by_id(scrap.lens)?;
            if lens.state != LensState::Scrapped {
                refuse!("lens {} is {} by now", lens.name(), lens.whereabouts());
            }
            let action = if scrap.was_on_hold {
                LensAction::Hold
            } else {
                LensAction::Free
            };
            let subject = format!("lens {} of {}", lens.name(), lens.product);
            change(inventory, &[lens], action, &subject, reason)
        })
    }

    /// Changes those of the batch's lenses that the action applies to.
    pub fn change_batch(
        &self,
        batch: BatchId,
        action: LensAction,
        reason: &str,
    ) -> Result<Changed> {
        needs_reason(reason, "changing a batch's lenses")?;
        self.write(|inventory| {
            let mut lenses = inventory.batch_stock(batch)?;
            let untouched = narrow_to_action(inventory, &mut lenses, action)?;
            let Some(Stocked {
                batch,
                position,
                product,
                ..
            }) = lenses.first()
            else {
                refuse!(
                    "no lens of the batch can be {}{untouched}",
                    action.participle().to_lowercase()
                );
            };
            let lenses_of = count(lenses.len(), "lens");
            let subject = format!(
                "{lenses_of} of batch {batch}, position {position} of {product}{untouched}"
            );
            let (changed, mut entry) = change(inventory, &lenses, action, &subject, reason)?;
            if action == LensAction::Hold {
                entry = entry.called(LogAction::HoldBatch);
            }
            Ok((changed, entry))
        })
    }
}

/// Leaves in a batch's `lenses` those that the action is for. Freeing a batch lifts only the hold
/// on the batch, and none that a lens has for a reason of its own. Returns the end of a sentence
/// that names the lenses which one might have expected to change.
fn narrow_to_action(
    inventory: &Snapshot,
    lenses: &mut Vec<Stocked>,
    action: LensAction,
) -> Result<String> {
    let mut spared = Vec::new();
    let why = if action == LensAction::Free {
        for lens in std::mem::take(lenses) {
            if lens.state != LensState::OnHold {
                continue;
            } else if inventory.last_action_on(lens.id)?.as_deref()
                == Some(LogAction::HoldBatch.word())
            {
                lenses.push(lens);
            } else {
                spared.push(lens.serial);
            }
        }
        "on hold for reasons of their own"
    } else {
        let built = lenses
            .iter()
            .filter(|lens| lens.state == LensState::Assembled);
        spared.extend(built.map(|lens| lens.serial.clone()));
        lenses.retain(|lens| action.applies_to(lens.state));
        "assembled already"
    };
    if spared.is_empty() {
        return Ok(String::new());
    }
    Ok(format!(", leaving out those {why} ({})", listing(spared)))
}
