//! Resolves a run's rules to lenses, and finds the conflicts that need no solving.

use super::Options;
use crate::error::{Result, invalid, refuse};
use crate::model::text::{count, degrees, listing};
use crate::model::{Attributes, Filter, Pick, PinnedLens, Problem, Set, Supply};

/// A position and a lens of it.
pub type Place = (usize, usize);

#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Free,
    Required,
    Pinned,
    Barred,
}

impl Use {
    pub fn is_usable(self) -> bool {
        matches!(self, Self::Free | Self::Required)
    }
}

pub struct Resolved {
    pub uses: Vec<Vec<Use>>,
    pub pinned: Vec<Set>,
    pub forbidden: Vec<[Place; 2]>,
    /// The sets to build besides the pinned ones.
    pub count: usize,
}

pub fn resolve(problem: &Problem, options: &Options) -> Result<Resolved> {
    let rules = &options.rules;
    let mut uses = filtered(problem, options)?;
    for lens in &rules.exclude {
        let (position, lens) = problem.find(lens)?;
        uses[position][lens] = Use::Barred;
    }
    let mut pinned = Vec::new();
    for pin in &rules.pins {
        let set = pinned_set(problem, pin)?;
        for (position, pick) in set.iter().enumerate() {
            match std::mem::replace(&mut uses[position][pick.lens], Use::Pinned) {
                Use::Pinned => refuse!(
                    "{} is in two pinned sets",
                    problem.name(position, pick.lens)
                ),
                Use::Barred => {
                    refuse!(
                        "{} is pinned, but also excluded or filtered out",
                        problem.name(position, pick.lens)
                    )
                }
                Use::Free | Use::Required => {}
            }
        }
        pinned.push(set);
    }
    for side in &mut uses {
        let oldest = side
            .iter_mut()
            .filter(|usage| **usage != Use::Barred)
            .take(rules.oldest);
        oldest
            .filter(|usage| **usage == Use::Free)
            .for_each(|usage| *usage = Use::Required);
    }
    for lens in &rules.require {
        let (position, lens) = problem.find(lens)?;
        match uses[position][lens] {
            Use::Barred => refuse!(
                "{} is required, but also excluded or filtered out",
                problem.name(position, lens)
            ),
            Use::Free => uses[position][lens] = Use::Required,
            Use::Required | Use::Pinned => {}
        }
    }
    let mut forbidden = Vec::new();
    for [a, b] in &rules.forbid {
        let pair = [problem.find(a)?, problem.find(b)?];
        if pair[0].0 == pair[1].0 {
            invalid!("{a} and {b} are for the same position, so they can never be in one set");
        }
        if pinned.iter().any(|set| {
            pair.iter()
                .all(|(position, lens)| set[*position].lens == *lens)
        }) {
            refuse!("{a} and {b} are pinned in one set, but also forbidden together");
        }
        forbidden.push(pair);
    }
    let count = sets_to_build(problem, options.sets, &uses, pinned.len())?;
    Ok(Resolved {
        uses,
        pinned,
        forbidden,
        count,
    })
}

/// For each position, the lenses that the rules do not bar. None is without any.
pub fn usable_lenses(problem: &Problem, options: &Options) -> Result<Vec<Vec<usize>>> {
    let of_any_size = Options {
        sets: None,
        ..options.clone()
    };
    let usable = |uses: &Vec<Use>| {
        (0..uses.len())
            .filter(|lens| uses[*lens] != Use::Barred)
            .collect()
    };
    Ok(resolve(problem, &of_any_size)?
        .uses
        .iter()
        .map(usable)
        .collect())
}

/// What building without pairing gives: the first usable lens of every position, then the second, and so on.
pub fn file_order(problem: &Problem, options: &Options) -> Vec<Set> {
    let Ok(Resolved {
        uses,
        pinned,
        count,
        ..
    }) = resolve(problem, options)
    else {
        return Vec::new();
    };
    let mut sets = vec![Set::new(); count];
    for uses in &uses {
        let usable = (0..uses.len()).filter(|lens| uses[*lens].is_usable());
        sets.iter_mut()
            .zip(usable)
            .for_each(|(set, lens)| set.push(Pick { lens, turn: 0 }));
    }
    [pinned, sets].concat()
}

/// Refuses sets that were put together by hand against the run's rules.
pub fn check_rules(problem: &Problem, options: &Options, sets: &[Set]) -> Result<()> {
    let Resolved {
        uses,
        pinned,
        forbidden,
        ..
    } = resolve(problem, options)?;
    let used = sets.iter().flat_map(|set| {
        set.iter()
            .enumerate()
            .map(|(position, pick)| (position, pick.lens))
    });
    if let Some((position, lens)) = used
        .into_iter()
        .find(|(position, lens)| uses[*position][*lens] == Use::Barred)
    {
        refuse!(
            "{} is excluded or filtered out by the run's rules",
            problem.name(position, lens)
        );
    }
    if let Some((position, lens)) = problem
        .leftovers(sets)
        .into_iter()
        .find(|(position, lens)| uses[*position][*lens] == Use::Required)
    {
        refuse!(
            "{} is required by the run's rules",
            problem.name(position, lens)
        );
    }
    if let Some(pin) = pinned.iter().find(|pin| !sets.contains(pin)) {
        refuse!("the set of {} is pinned", problem.name(0, pin[0].lens));
    }
    if let Some([a, b]) = forbidden.iter().find(|pair| {
        sets.iter().any(|set| {
            pair.iter()
                .all(|(position, lens)| set[*position].lens == *lens)
        })
    }) {
        refuse!(
            "{} and {} are forbidden together",
            problem.name(a.0, a.1),
            problem.name(b.0, b.1)
        );
    }
    Ok(())
}

fn filtered(problem: &Problem, options: &Options) -> Result<Vec<Vec<Use>>> {
    let filters = &options.rules.filters;
    for filter in filters {
        check_attribute(problem, filter)?;
    }
    let uses_of = |supply: &Supply| {
        let own: Vec<_> = filters
            .iter()
            .filter(|filter| filter.applies_to(&supply.position))
            .collect();
        let use_of = |lens| {
            if own.iter().all(|filter| filter.keeps(lens)) {
                Use::Free
            } else {
                Use::Barred
            }
        };
        supply.lenses.iter().map(use_of).collect()
    };
    Ok(problem.supplies.iter().map(uses_of).collect())
}

/// A filter on a mistyped name would keep every lens, or none, without a word.
fn check_attribute(problem: &Problem, filter: &Filter) -> Result<()> {
    let supplies = problem
        .supplies
        .iter()
        .filter(|supply| filter.applies_to(&supply.position));
    let lenses = supplies.flat_map(|supply| &supply.lenses);
    if lenses.clone().next().is_none() {
        let positions = listing(problem.supplies.iter().map(|supply| &supply.position));
        invalid!("filter {filter}: there is no such position; the positions are {positions}");
    }
    if !lenses
        .clone()
        .any(|lens| lens.has_attribute(&filter.attribute))
    {
        let known = Attributes::names(lenses.map(|lens| &lens.attributes));
        invalid!(
            "filter {filter}: no lens there has an attribute named {}; they have {}",
            filter.attribute,
            listing(["serial", "batch"].into_iter().chain(known))
        );
    }
    let is_emptied = |supply: &&Supply| !supply.lenses.iter().any(|lens| filter.keeps(lens));
    if filter.position.is_none()
        && let Some(emptied) = problem.supplies.iter().find(is_emptied)
    {
        refuse!(
            "the rules leave no lens for position {}; to filter one position only, write POSITION:{filter}",
            emptied.position
        );
    }
    Ok(())
}

fn pinned_set(problem: &Problem, pin: &[PinnedLens]) -> Result<Set> {
    let mut picks = vec![None; problem.supplies.len()];
    for PinnedLens { lens: name, angle } in pin {
        let (position, lens) = problem.find(name)?;
        let Some(turn) = problem.turn_at(position, *angle) else {
            invalid!("{name} cannot be turned by {}", degrees(*angle))
        };
        picks[position] = Some(Pick { lens, turn });
    }
    match picks.into_iter().collect::<Option<Set>>() {
        Some(set) if set.len() == pin.len() => Ok(set),
        _ => {
            invalid!(
                "the pinned set {} needs exactly one lens of every position",
                listing(pin.iter().map(|p| &p.lens))
            )
        }
    }
}

fn sets_to_build(
    problem: &Problem,
    wanted: Option<usize>,
    uses: &[Vec<Use>],
    pinned: usize,
) -> Result<usize> {
    let usable = |position: &usize| {
        uses[*position]
            .iter()
            .filter(|usage| **usage != Use::Barred)
            .count()
    };
    let scarcest = (0..uses.len()).min_by_key(usable).unwrap_or(0);
    let (most, position) = (usable(&scarcest), &problem.supplies[scarcest].position);
    let total = wanted.unwrap_or(most);
    if most == 0 {
        refuse!("the rules leave no lens for position {position}");
    } else if total == 0 {
        invalid!("the number of sets must be at least 1");
    } else if total > most {
        refuse!(
            "{} cannot be built: position {position} has only {} to use",
            count(total, "set"),
            count(most, "lens")
        );
    }
    for (position, uses) in uses.iter().enumerate() {
        let bound: Vec<_> = (0..uses.len())
            .filter(|lens| matches!(uses[*lens], Use::Required | Use::Pinned))
            .collect();
        if bound.len() > total {
            let names = listing(bound.iter().map(|lens| problem.name(position, *lens)));
            refuse!(
                "{} cannot hold all of these required or pinned lenses: {names}",
                count(total, "set")
            );
        }
    }
    Ok(total - pinned)
}
