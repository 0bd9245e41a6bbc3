//! Every solve of this window, and every run that it has opened, by product.

use std::collections::HashMap;
use std::sync::Arc;

use crate::model::ids::{RunId, VersionNumber};
use crate::records::Plan;

/// Names an entry among one product's results, for as long as the window is open. They count from
/// 1.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct EntryNumber(usize);

impl EntryNumber {
    fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

impl std::fmt::Display for EntryNumber {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// Where a list is: in memory, or in the inventory.
#[derive(Clone)]
pub enum ListSource {
    Unsaved(Arc<Plan>),
    Stored(RunId),
}

impl PartialEq for ListSource {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unsaved(own), Self::Unsaved(other)) => Arc::ptr_eq(own, other),
            (Self::Stored(own), Self::Stored(other)) => own == other,
            _ => false,
        }
    }
}

/// A list fresh from a solve or from a change by hand.
pub struct NewPlan {
    pub plan: Plan,
    /// What sets it apart from the plan that it was made from, if not its objective.
    pub remark: String,
}

/// Where new plans come from.
#[derive(Clone, Copy)]
pub enum Lineage {
    /// From stock, while the product had this version.
    Stock(VersionNumber),
    SolvedFrom(EntryNumber),
    /// By hand. An unsaved entry is changed in place.
    EditOf(EntryNumber),
}

/// One list in the row above the Result screen.
pub struct ListEntry {
    pub number: EntryNumber,
    pub source: ListSource,
    pub remark: String,
    /// The product's version when it was solved; `None` for a run from History.
    pub version: Option<VersionNumber>,
    /// Whether a later solve from stock has had other limits, so that their scores do not compare.
    pub has_earlier_limits: bool,
    /// The entry that undoing returns to.
    origin: Option<EntryNumber>,
    /// What it was before each change by hand.
    earlier: Vec<BeforeEdit>,
    /// Whether another list has been released since, which makes this one not worth saving.
    is_superseded: bool,
}

/// What undoing a change by hand gives an entry back.
struct BeforeEdit {
    source: ListSource,
    remark: String,
}

/// One product's entries, oldest first.
#[derive(Default)]
pub struct Strip {
    pub entries: Vec<ListEntry>,
    shown: EntryNumber,
    last_number: EntryNumber,
}

impl Strip {
    /// The newest, if the one that was shown has been removed.
    pub fn shown(&self) -> Option<&ListEntry> {
        self.entry(self.shown).or(self.entries.last())
    }

    fn entry(&self, number: EntryNumber) -> Option<&ListEntry> {
        self.entries.iter().find(|entry| entry.number == number)
    }

    fn entry_mut(&mut self, number: EntryNumber) -> Option<&mut ListEntry> {
        self.entries.iter_mut().find(|entry| entry.number == number)
    }

    pub fn show(&mut self, number: EntryNumber) {
        self.shown = number;
    }

    pub fn remove(&mut self, number: EntryNumber) {
        self.entries.retain(|entry| entry.number != number);
    }

    fn push(
        &mut self,
        source: ListSource,
        remark: String,
        version: Option<VersionNumber>,
        origin: Option<EntryNumber>,
    ) {
        self.last_number = self.last_number.next();
        let entry = ListEntry {
            number: self.last_number,
            source,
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

    /// Shows the first of them. If there are several from one entry, that entry is shown, so that
    /// they can be compared with it.
    pub fn add(&mut self, lineage: Lineage, plans: Vec<NewPlan>) {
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
        self.shown = match origin {
            Some(origin) if plans.len() > 1 => origin,
            _ => self.last_number.next(),
        };
        for NewPlan { plan, remark } in plans {
            let source = ListSource::Unsaved(plan.into());
            if let Lineage::EditOf(number) = lineage
                && let Some(entry) = self.entry_mut(number)
                && matches!(entry.source, ListSource::Unsaved(_))
            {
                entry.earlier.push(BeforeEdit {
                    source: std::mem::replace(&mut entry.source, source),
                    remark: std::mem::replace(&mut entry.remark, remark),
                });
                self.shown = number;
            } else {
                self.push(source, remark, version, origin);
            }
        }
    }

    fn mark_other_limits(&mut self, newest: &Plan) {
        for entry in &mut self.entries {
            if let ListSource::Unsaved(plan) = &entry.source {
                entry.has_earlier_limits = plan.problem.definition != newest.problem.definition;
            }
        }
    }

    pub fn open_run(&mut self, run: RunId) {
        let source = ListSource::Stored(run);
        match self.entries.iter().find(|entry| entry.source == source) {
            Some(open) => self.shown = open.number,
            None => {
                self.push(source, String::new(), None, None);
                self.shown = self.last_number;
            }
        }
    }

    /// What is stored cannot be undone here.
    pub fn mark_stored(&mut self, number: EntryNumber, run: RunId) {
        if let Some(entry) = self.entry_mut(number) {
            entry.source = ListSource::Stored(run);
            entry.earlier.clear();
            entry.origin = None;
        }
    }

    pub fn mark_superseded(&mut self) {
        for entry in &mut self.entries {
            entry.is_superseded = true;
        }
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
        if let Some(BeforeEdit { source, remark }) = entry.earlier.pop() {
            entry.source = source;
            entry.remark = remark;
        } else if let Some(origin) = entry.origin {
            self.shown = origin;
        }
    }
}

/// Each product's strip, by the product's name.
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

    pub fn is_shown(&self, product: &str, entry: &ListEntry) -> bool {
        self.of(product)
            .and_then(Strip::shown)
            .is_some_and(|shown| shown.number == entry.number)
    }

    /// The entries that closing the window would lose, each with its product.
    pub fn unsaved(&self) -> impl Iterator<Item = (&str, &ListEntry)> {
        let strips = self.0.iter();
        let all = strips.flat_map(|(product, strip)| {
            strip
                .entries
                .iter()
                .map(move |entry| (product.as_str(), entry))
        });
        all.filter(|(_, entry)| {
            matches!(entry.source, ListSource::Unsaved(_)) && !entry.is_superseded
        })
    }
}

/// Points to one entry of a product's results, as it was at the time.
#[derive(Clone, PartialEq)]
pub struct ListRef {
    pub product: String,
    pub entry: EntryNumber,
    pub source: ListSource,
}
