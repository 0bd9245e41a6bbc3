//! Every solve of this window, and every run that it has opened, by product.

use std::collections::HashMap;
use std::sync::Arc;

use crate::model::ids::{RunId, VersionNumber};
use crate::records::Plan;

#[derive(Clone)]
pub enum Subject {
    Unsaved(Arc<Plan>),
    Stored(RunId),
}

impl PartialEq for Subject {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unsaved(own), Self::Unsaved(other)) => Arc::ptr_eq(own, other),
            (Self::Stored(own), Self::Stored(other)) => own == other,
            _ => false,
        }
    }
}

pub struct Solved {
    pub plan: Plan,
    /// What sets it apart from the plan that it was made from, if not its objective.
    pub remark: String,
}

/// Where new plans come from. Entries go by their numbers.
#[derive(Clone, Copy)]
pub enum Lineage {
    /// From stock, while the product had this version.
    Stock(VersionNumber),
    SolvedFrom(usize),
    /// By hand. An unsaved entry is changed in place.
    EditOf(usize),
}

pub struct Entry {
    pub number: usize,
    pub subject: Subject,
    pub remark: String,
    /// The product's version when it was solved; `None` for a run from History.
    pub version: Option<VersionNumber>,
    /// Whether a later solve from stock has had other limits, so that their scores do not compare.
    pub has_earlier_limits: bool,
    /// The entry that undoing returns to.
    origin: Option<usize>,
    /// What it was before each change by hand.
    earlier: Vec<(Subject, String)>,
    /// Whether another list has been released since, which makes this one not worth saving.
    is_superseded: bool,
}

/// One product's entries, oldest first.
#[derive(Default)]
pub struct Strip {
    pub entries: Vec<Entry>,
    shown: usize,
    last_number: usize,
}

impl Strip {
    pub fn shown(&self) -> Option<&Entry> {
        self.entry(self.shown).or(self.entries.last())
    }

    fn entry(&self, number: usize) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.number == number)
    }

    fn entry_mut(&mut self, number: usize) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.number == number)
    }

    pub fn show(&mut self, number: usize) {
        self.shown = number;
    }

    pub fn remove(&mut self, number: usize) {
        self.entries.retain(|entry| entry.number != number);
    }

    fn push(
        &mut self,
        subject: Subject,
        remark: String,
        version: Option<VersionNumber>,
        origin: Option<usize>,
    ) {
        self.last_number += 1;
        let entry = Entry {
            number: self.last_number,
            subject,
            remark,
            version,
            origin,
            earlier: Vec::new(),
            is_superseded: false,
            has_earlier_limits: origin
                .and_then(|origin| self.entry(origin))
                .is_some_and(|own| own.has_earlier_limits),
        };
        self.entries.push(entry);
    }

    /// Shows the first of them, unless they are several rivals of the list in view.
    pub fn add(&mut self, lineage: Lineage, plans: Vec<Solved>) {
        let (version, origin) = match lineage {
            Lineage::Stock(version) => (Some(version), None),
            Lineage::SolvedFrom(origin) | Lineage::EditOf(origin) => (
                self.entry(origin).and_then(|entry| entry.version),
                Some(origin),
            ),
        };
        if let (None, Some(newest)) = (origin, plans.first()) {
            self.mark_other_limits(&newest.plan);
        }
        self.shown = origin
            .filter(|_| plans.len() > 1)
            .unwrap_or(self.last_number + 1);
        for Solved { plan, remark } in plans {
            let subject = Subject::Unsaved(plan.into());
            if let Lineage::EditOf(number) = lineage
                && let Some(entry) = self.entry_mut(number)
                && matches!(entry.subject, Subject::Unsaved(_))
            {
                let former_subject = std::mem::replace(&mut entry.subject, subject);
                let former_remark = std::mem::replace(&mut entry.remark, remark);
                entry.earlier.push((former_subject, former_remark));
                self.shown = number;
            } else {
                self.push(subject, remark, version, origin);
            }
        }
    }

    fn mark_other_limits(&mut self, newest: &Plan) {
        for entry in &mut self.entries {
            if let Subject::Unsaved(plan) = &entry.subject {
                entry.has_earlier_limits = plan.problem.definition != newest.problem.definition;
            }
        }
    }

    pub fn open_run(&mut self, run: RunId) {
        let subject = Subject::Stored(run);
        match self.entries.iter().find(|entry| entry.subject == subject) {
            Some(open) => self.shown = open.number,
            None => {
                self.push(subject, String::new(), None, None);
                self.shown = self.last_number;
            }
        }
    }

    /// What is stored cannot be undone here.
    pub fn mark_stored(&mut self, number: usize, run: RunId) {
        if let Some(entry) = self.entry_mut(number) {
            entry.subject = Subject::Stored(run);
            entry.earlier.clear();
            entry.origin = None;
        }
    }

    pub fn mark_superseded(&mut self) {
        self.entries
            .iter_mut()
            .for_each(|entry| entry.is_superseded = true);
    }

    pub fn can_undo(&self) -> bool {
        self.shown().is_some_and(|entry| {
            !entry.earlier.is_empty()
                || entry
                    .origin
                    .is_some_and(|origin| self.entry(origin).is_some())
        })
    }

    /// Takes back a change by hand, or returns to the entry that this one was solved from. A solve
    /// stays in the strip.
    pub fn undo(&mut self) {
        let number = self.shown().map(|entry| entry.number);
        let Some(entry) = number.and_then(|number| self.entry_mut(number)) else {
            return;
        };
        if let Some((subject, remark)) = entry.earlier.pop() {
            entry.subject = subject;
            entry.remark = remark;
        } else if let Some(origin) = entry.origin {
            self.shown = origin;
        }
    }
}

#[derive(Default)]
pub struct Results(HashMap<String, Strip>);

impl Results {
    pub fn of(&self, product: &str) -> Option<&Strip> {
        self.0.get(product)
    }

    pub fn of_mut(&mut self, product: &str) -> &mut Strip {
        self.0.entry(product.into()).or_default()
    }

    pub fn rename(&mut self, old: &str, new: &str) {
        if let Some(strip) = self.0.remove(old) {
            self.0.insert(new.into(), strip);
        }
    }

    pub fn is_shown(&self, product: &str, entry: &Entry) -> bool {
        self.of(product)
            .and_then(Strip::shown)
            .is_some_and(|shown| shown.number == entry.number)
    }

    /// The entries that closing the window would lose, each with its product.
    pub fn unsaved(&self) -> impl Iterator<Item = (&str, &Entry)> {
        let strips = self.0.iter();
        let all = strips.flat_map(|(product, strip)| {
            strip
                .entries
                .iter()
                .map(move |entry| (product.as_str(), entry))
        });
        all.filter(|(_, entry)| {
            matches!(entry.subject, Subject::Unsaved(_)) && !entry.is_superseded
        })
    }
}
