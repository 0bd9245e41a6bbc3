//! What an engineer may demand of a run besides the objective.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::whole::Problem;
use crate::error::{Error, Result, invalid};
use crate::model::lenses::lens::Lens;
use crate::model::lenses::set::{LensRef, Pick};
use crate::model::text::{listing, same_name};

/// Keeps the lenses whose attribute has one of the values, or, if `negated`, none of them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Filter {
    pub position: Option<String>,
    pub attribute: String,
    pub values: Vec<String>,
    pub negated: bool,
}

impl Filter {
    pub fn applies_to(&self, position: &str) -> bool {
        self.position
            .as_ref()
            .is_none_or(|own| same_name(own, position))
    }

    /// "Only lenses of L1 whose cavity is not 3"
    fn describe(&self) -> String {
        let of = self
            .position
            .as_ref()
            .map(|position| format!(" of {position}"));
        let is = if self.negated { "is not" } else { "is" };
        let values = self.values.join(" or ");
        format!(
            "Only lenses{} whose {} {is} {values}",
            of.unwrap_or_default(),
            self.attribute
        )
    }

    pub fn keeps(&self, lens: &Lens) -> bool {
        let is_listed = |text: &str| self.values.iter().any(|value| same_name(value, text));
        let listed = lens.attribute_texts(&self.attribute).any(is_listed);
        listed != self.negated
    }
}

impl FromStr for Filter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_complete = |(subject, values): &(&str, &str)| {
            !subject.trim().is_empty() && !values.trim().is_empty()
        };
        let Some((subject, values)) = text.split_once('=').filter(is_complete) else {
            invalid!(
                "write a filter as cavity=1,2 or cavity!=3, or for one position as L1:cavity=1"
            );
        };
        let negated = subject.ends_with('!');
        let subject = subject.trim_end_matches('!');
        let (position, attribute) = match subject.rsplit_once(':') {
            Some((position, attribute)) => (Some(position.trim().into()), attribute),
            None => (None, subject),
        };
        let values = values.split(',').map(|value| value.trim().into()).collect();
        Ok(Self {
            position,
            attribute: attribute.trim().into(),
            values,
            negated,
        })
    }
}

impl fmt::Display for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(position) = &self.position {
            write!(f, "{position}:")?;
        }
        write!(
            f,
            "{}{}={}",
            self.attribute,
            if self.negated { "!" } else { "" },
            self.values.join(",")
        )
    }
}

/// A lens of a set that is kept, with its angle in degrees.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PinnedLens {
    pub lens: LensRef,
    pub angle: f64,
}

/// Stored as JSON with its run, so it only ever grows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Rules {
    pub filters: Vec<Filter>,
    pub exclude: Vec<LensRef>,
    pub require: Vec<LensRef>,
    /// Requires this many of each position's oldest lenses.
    pub oldest: usize,
    pub forbid: Vec<[LensRef; 2]>,
    /// Sets that are kept as they are.
    pub pins: Vec<Vec<PinnedLens>>,
}

impl Rules {
    pub fn names_a_lens(&self) -> bool {
        !(self.exclude.is_empty()
            && self.require.is_empty()
            && self.forbid.is_empty()
            && self.pins.is_empty())
    }

    /// The rules with each lens named by position and serial, as found among the lenses that the
    /// run was solved from. A name then means the same lens whatever is imported later.
    pub fn by_lens(&self, solved: &Problem) -> Result<Self> {
        let mut rules = self.clone();
        let listed = rules.exclude.iter_mut().chain(&mut rules.require);
        let forbidden = rules.forbid.iter_mut().flatten();
        let pinned = rules.pins.iter_mut().flatten().map(|pin| &mut pin.lens);
        for name in listed.chain(forbidden).chain(pinned) {
            *name = solved.name_at(solved.find(name)?);
        }
        Ok(rules)
    }

    /// The forbidden pair that a set holds, if any. It goes by name, because a lens that was
    /// measured again may be in the problem more than once.
    pub fn forbidden_in(&self, problem: &Problem, set: &[Pick]) -> Option<&[LensRef; 2]> {
        let is_in_set = |name: &LensRef| holds(problem, set, name);
        self.forbid.iter().find(|pair| pair.iter().all(is_in_set))
    }

    /// The place of the pin that keeps this set.
    pub fn pin_of(&self, problem: &Problem, set: &[Pick]) -> Option<usize> {
        let is_in_set = |own: &PinnedLens| holds(problem, set, &own.lens);
        self.pins.iter().position(|pin| pin.iter().all(is_in_set))
    }

    /// Whether a lens may be used. A filter goes by all of its measurements that have the
    /// attribute, so measuring it again with another file's columns does not let it slip through.
    pub fn allow(&self, position: &str, lens: &Lens, earlier: &[Lens]) -> bool {
        let passes = |filter: &Filter| {
            let all = earlier.iter().chain([lens]);
            let mut telling = all
                .filter(|own| own.attributes.get(&filter.attribute).is_some())
                .peekable();
            match telling.peek() {
                Some(_) => telling.all(|own| filter.keeps(own)),
                None => filter.keeps(lens),
            }
        };
        let is_excluded = self
            .exclude
            .iter()
            .any(|name| name.names(position, &lens.serial));
        let mut filters = self
            .filters
            .iter()
            .filter(|filter| filter.applies_to(position));
        !is_excluded && filters.all(passes)
    }

    /// Each rule by itself, in the order of [`Self::describe`].
    pub fn each(&self) -> Vec<Self> {
        let mut all = Vec::new();
        let mut add = |fill: &dyn Fn(&mut Self)| {
            let mut one = Self::default();
            fill(&mut one);
            all.push(one);
        };
        for own in &self.filters {
            add(&|one| one.filters.push(own.clone()));
        }
        for own in &self.exclude {
            add(&|one| one.exclude.push(own.clone()));
        }
        for own in &self.require {
            add(&|one| one.require.push(own.clone()));
        }
        for own in &self.forbid {
            add(&|one| one.forbid.push(own.clone()));
        }
        for own in &self.pins {
            add(&|one| one.pins.push(own.clone()));
        }

        if self.oldest > 0 {
            add(&|one| one.oldest = self.oldest);
        }
        all
    }

    pub fn append(&mut self, mut other: Self) {
        self.filters.append(&mut other.filters);
        self.exclude.append(&mut other.exclude);
        self.require.append(&mut other.require);
        self.forbid.append(&mut other.forbid);
        self.pins.append(&mut other.pins);
        self.oldest = self.oldest.max(other.oldest);
    }

    /// Removes the rule at that place in [`Self::describe`].
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn remove(&mut self, index: usize) {
        let mut each = std::mem::take(self).each();
        each.remove(index);
        each.into_iter().for_each(|rule| self.append(rule));
    }

    /// One line for each rule.
    pub fn describe(&self) -> Vec<String> {
        let mut lines: Vec<_> = self.filters.iter().map(Filter::describe).collect();
        lines.extend(self.exclude.iter().map(|lens| format!("Exclude {lens}")));
        lines.extend(self.require.iter().map(|lens| format!("Must use {lens}")));
        for [one, other] in &self.forbid {
            lines.push(format!("Never {one} with {other}"));
        }
        for set in &self.pins {
            let lenses = listing(set.iter().map(|pinned| &pinned.lens));
            lines.push(format!("Keep the set {lenses}"));
        }
        if self.oldest > 0 {
            lines.push(format!(
                "Must use the oldest {} of each position",
                self.oldest
            ));
        }
        lines
    }
}

fn holds(problem: &Problem, set: &[Pick], name: &LensRef) -> bool {
    let mut picks = problem.supplies.iter().zip(set);
    picks.any(|(supply, pick)| name.names(&supply.position, &supply.lenses[pick.lens].serial))
}
