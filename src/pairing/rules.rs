//! Resolves a run's rules to lenses, and finds the conflicts that need no solving.

use super::options::Options;
use crate::error::{Result, invalid, refuse};
use crate::model::text::{count, degrees, listing};
use crate::model::{
    Attributes, Filter, LensAt, LensRef, Pick, PinnedLens, Problem, Rules, Set, Supply,
};

/// What the rules say of one lens.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Free,
    Required,
    Pinned,
    Barred,
}

impl Use {
    /// Whether a solver may put the lens into a set.
    pub fn is_usable(self) -> bool {
        matches!(self, Self::Free | Self::Required)
    }
}

/// The rules in the problem's lens numbers.
pub struct Resolved {
    /// By position, then lens.
    pub uses: Vec<Vec<Use>>,
    pub pinned: Vec<Set>,
    pub forbidden: Vec<[LensAt; 2]>,
    /// The sets to build besides the pinned ones.
    pub set_count: usize,
}

/// Refuses rules that contradict each other, or that leave too few lenses.
pub fn resolve(problem: &Problem, options: &Options) -> Result<Resolved> {
    let rules = &options.rules;
    let mut uses = filtered(problem, options)?;
    for name in &rules.exclude {
        let LensAt { position, lens } = problem.find(name)?;
        uses[position][lens] = Use::Barred;
    }
    let mut pinned = Vec::new();
    for pin in &rules.pins {
        let set = pinned_set(problem, pin)?;
        mark_pinned(problem, &set, &mut uses)?;
        pinned.push(set);
    }
    mark_required(problem, rules, &mut uses)?;
    let forbidden = rules
        .forbid
        .iter()
        .map(|pair| forbidden_pair(problem, pair, &pinned));
    Ok(Resolved {
        forbidden: forbidden.collect::<Result<_>>()?,
        set_count: sets_to_build(problem, options.sets, &uses, pinned.len())?,
        uses,
        pinned,
    })
}

fn mark_pinned(problem: &Problem, set: &[Pick], uses: &mut [Vec<Use>]) -> Result<()> {
    for LensAt { position, lens } in LensAt::all_of(set) {
        let name = problem.name(position, lens);
        match uses[position][lens] {
            Use::Pinned => refuse!("{name} is in two pinned sets"),
            Use::Barred => refuse!("{name} is pinned, but also excluded or filtered out"),
            Use::Free | Use::Required => uses[position][lens] = Use::Pinned,
        }
    }
    Ok(())
}

/// Marks each position's oldest lenses, and those that are required by name.
fn mark_required(problem: &Problem, rules: &Rules, uses: &mut [Vec<Use>]) -> Result<()> {
    for of_position in uses.iter_mut() {
        let allowed = of_position.iter_mut().filter(|own| **own != Use::Barred);
        for own in allowed.take(rules.oldest) {
            if *own == Use::Free {
                *own = Use::Required;
            }
        }
    }
    for name in &rules.require {
        let LensAt { position, lens } = problem.find(name)?;
        let name = problem.name(position, lens);
        match uses[position][lens] {
            Use::Barred => refuse!("{name} is required, but also excluded or filtered out"),
            Use::Free => uses[position][lens] = Use::Required,
            Use::Required | Use::Pinned => {}
        }
    }
    Ok(())
}

fn forbidden_pair(problem: &Problem, [a, b]: &[LensRef; 2], pinned: &[Set]) -> Result<[LensAt; 2]> {
    let pair = [problem.find(a)?, problem.find(b)?];
    if pair[0].position == pair[1].position {
        invalid!("{a} and {b} are for the same position, so they can never be in one set");
    }
    if pinned.iter().any(|set| holds_both(set, &pair)) {
        refuse!("{a} and {b} are pinned in one set, but also forbidden together");
    }
    Ok(pair)
}

pub fn holds_both(set: &[Pick], [a, b]: &[LensAt; 2]) -> bool {
    a.is_in(set) && b.is_in(set)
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
    let resolved = resolve(problem, &of_any_size)?;
    Ok(resolved.uses.iter().map(usable).collect())
}

/// What building without pairing gives: the first usable lens of every position, then the second,
/// and so on.
pub fn file_order(problem: &Problem, options: &Options) -> Vec<Set> {
    let Ok(resolved) = resolve(problem, options) else {
        return Vec::new();
    };
    let mut sets = vec![Set::new(); resolved.set_count];
    for uses in &resolved.uses {
        let usable = (0..uses.len()).filter(|lens| uses[*lens].is_usable());
        for (set, lens) in sets.iter_mut().zip(usable) {
            set.push(Pick::unturned(lens));
        }
    }
    [resolved.pinned, sets].concat()
}

/// Refuses sets that were put together by hand against the run's rules.
pub fn check_rules(problem: &Problem, options: &Options, sets: &[Set]) -> Result<()> {
    let resolved = resolve(problem, options)?;
    let use_of = |at: LensAt| resolved.uses[at.position][at.lens];
    for lens in sets.iter().flat_map(|set| LensAt::all_of(set)) {
        if use_of(lens) == Use::Barred {
            let name = problem.name_at(lens);
            refuse!("{name} is excluded or filtered out by the run's rules");
        }
    }
    for lens in problem.leftovers(sets) {
        if use_of(lens) == Use::Required {
            refuse!("{} is required by the run's rules", problem.name_at(lens));
        }
    }
    if let Some(pin) = resolved.pinned.iter().find(|pin| !sets.contains(pin)) {
        refuse!("the set of {} is pinned", problem.name(0, pin[0].lens));
    }
    for pair in &resolved.forbidden {
        if sets.iter().any(|set| holds_both(set, pair)) {
            let [a, b] = pair.map(|lens| problem.name_at(lens));
            refuse!("{a} and {b} are forbidden together");
        }
    }
    Ok(())
}

/// Each lens's use by the filters alone.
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
        let LensAt { position, lens } = problem.find(name)?;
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

/// How many sets are left to the solver, of those `wanted` in all.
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
    let most = usable(&scarcest);
    let position = &problem.supplies[scarcest].position;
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
        let unavoidable: Vec<_> = (0..uses.len())
            .filter(|lens| matches!(uses[*lens], Use::Required | Use::Pinned))
            .collect();
        if unavoidable.len() > total {
            let names = listing(unavoidable.iter().map(|lens| problem.name(position, *lens)));
            refuse!(
                "{} cannot hold all of these required or pinned lenses: {names}",
                count(total, "set")
            );
        }
    }
    Ok(total - pinned)
}
