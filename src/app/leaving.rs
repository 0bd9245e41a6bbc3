//! The offer to save, before the window closes or turns to another inventory.

use super::action::{Action, Change, Departure, NextDefinition, Question};
use super::results::{ListRef, Results};
use super::working_copy::WorkingCopies;
use crate::model::text::{count, listing};

/// The work that leaving would lose, and that can be saved.
#[derive(Default)]
struct Unsaved {
    /// What saving does, in words and as changes.
    sentences: Vec<String>,
    changes: Vec<Change>,
    /// The lists that are not in view. Most were trials, which would only crowd the history.
    other_lists: Vec<Change>,
}

impl Unsaved {
    fn new(working_copies: &WorkingCopies, results: &Results) -> Self {
        let mut unsaved = Self::default();
        for (product, working) in working_copies.edited() {
            unsaved.sentences.push(format!(
                "The changed limits of {product} become its next version."
            ));
            unsaved
                .changes
                .push(Change::Define(Box::new(NextDefinition {
                    product: product.clone(),
                    definition: working.definition.clone(),
                    based_on: working.version(),
                })));
        }
        for (product, entry) in results.unsaved() {
            let save = Change::SaveDraft(ListRef {
                product: product.into(),
                entry: entry.number,
                source: entry.source.clone(),
            });
            if results.is_shown(product, entry) {
                unsaved
                    .sentences
                    .push(format!("The list in view of {product} becomes a draft."));
                unsaved.changes.push(save);
            } else {
                unsaved.other_lists.push(save);
            }
        }
        unsaved
    }
}

/// `None` if nothing would be lost. What is `unfinished` can only be finished on its screen.
pub fn question(
    departure: Departure,
    working_copies: &WorkingCopies,
    results: &Results,
    unfinished: &[&str],
) -> Option<Question> {
    let Unsaved {
        mut sentences,
        changes,
        other_lists,
    } = Unsaved::new(working_copies, results);
    if !unfinished.is_empty() {
        sentences.push(format!(
            "Cancel to finish these, or they are lost: {}.",
            listing(unfinished)
        ));
    }
    let text = sentences.join("\n");
    let [save, discard] = match departure {
        Departure::Quit => ["Save and quit", "Quit without saving"],
        Departure::Inventory(_) => ["Save and go on", "Go on without saving"],
    };
    let others = other_lists.len();
    let has_nothing_else = changes.is_empty();
    if has_nothing_else && others == 0 {
        if unfinished.is_empty() {
            return None;
        }
        return Some(Question::new(
            "Leave unfinished work?",
            text,
            discard,
            |_| Action::LeaveNow(departure),
        ));
    }
    let question = Question::new("Save your work first?", text, save, move |answer| {
        if answer.is_alternative {
            return Action::LeaveNow(departure);
        }
        // The other lists go first, so that the list in view is the product's newest run.
        let mut saves = if answer.is_ticked {
            other_lists
        } else {
            Vec::new()
        };
        saves.extend(changes);
        Change::SaveAndLeave(departure, saves).into()
    });
    let question = question.with_alternative(discard);
    if others == 0 {
        return Some(question);
    }
    let label = format!(
        "Save {} under Result as drafts",
        count(others, "other list")
    );
    Some(question.with_checkbox(label, has_nothing_else))
}
