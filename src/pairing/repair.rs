//! Filling the gap that a lost lens leaves in a list.
//!
//! The broken set takes a lens from stock, or from another set, which then does the same. A
//! breadth-first search finds the shortest such chain that keeps every changed set within a limit,
//! and among those the one of least worst score.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::instance::Instance;
use super::options::Options;
use crate::control::Control;
use crate::error::Result;
use crate::model::system::compensation::Wanted;
use crate::model::{Pick, Problem, Rules, Set};

/// How many single replacements are offered.
const OFFERED: usize = 5;

/// Sensitivities are not this far off real rays, so a set that they put further beyond a limit is
/// not traced.
const WORTH_TRACING: f64 = 1.5;

/// A list in which the set at the place `broken` needs another lens for `position`.
pub struct Gap<'a> {
    pub sets: &'a [Set],
    pub broken: usize,
    pub position: usize,
    /// For each set, whether it may give up its lens.
    pub may_change: Vec<bool>,
    /// The lenses that may be taken from stock.
    pub stock: Vec<usize>,
}

/// One way to fill a gap, and the worst score among the sets that it changes.
#[derive(Clone, Debug, Default)]
pub struct Chain {
    /// The broken set comes first. The last pick is from stock.
    pub moves: Vec<Move>,
    pub worst: f64,
}

/// A set, by its place in the list, and the lens that it gets.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub set: usize,
    pub pick: Pick,
}

/// What every step of the search for chains needs.
struct Finder<'a> {
    instance: Instance<'a>,
    gap: &'a Gap<'a>,
    rules: &'a Rules,
}

impl Finder<'_> {
    /// Whether a set that the vectors give this score keeps within `limit`.
    fn is_within(&self, set: &[Pick], score: f64, limit: f64) -> bool {
        if (score - limit).abs() < self.instance.uncertainty || self.instance.is_borderline(score) {
            return self.instance.problem.is_within(set, limit);
        }
        score <= limit
    }

    /// The chain extended by giving `set` each of `lenses` at its best angle.
    fn extensions(
        &self,
        chain: &Chain,
        set: usize,
        lenses: impl Iterator<Item = usize>,
        most: f64,
    ) -> Vec<Chain> {
        let instance = &self.instance;
        let position = self.gap.position;
        let mut changed = self.gap.sets[set].clone();
        let rest = instance.sum_without(&changed, position);
        let score = |pick: Pick| {
            let own = instance.vector(position, pick);
            let mut sums: Vec<_> = rest.iter().zip(own).map(|(rest, own)| rest + own).collect();
            instance.adjust(&mut sums, Wanted::Score)
        };
        let extend = |lens: usize| {
            let turned = (0..instance.sides[position].steps)
                .map(|turn| Pick { lens, turn })
                .map(|pick| (score(pick), pick));
            let (score, pick) = turned.min_by(|a, b| a.0.total_cmp(&b.0))?;
            changed[position] = pick;
            let is_worth_tracing = instance.problem.is_traced() && score <= WORTH_TRACING * most;
            let score = if is_worth_tracing {
                instance.reported_score(&changed)
            } else {
                score
            };
            let is_forbidden = || {
                self.rules
                    .forbidden_in(instance.problem, &changed)
                    .is_some()
            };
            if !self.is_within(&changed, score, most) || is_forbidden() {
                return None;
            }
            Some(Chain {
                moves: [chain.moves.as_slice(), &[Move { set, pick }]].concat(),
                worst: chain.worst.max(score),
            })
        };
        lenses.filter_map(extend).collect()
    }

    /// The lenses that other sets may give up, each with its set.
    fn donors(&self) -> BTreeMap<usize, usize> {
        let gap = self.gap;
        let supply = &self.instance.problem.supplies[gap.position];
        let is_pinned = |lens: usize| {
            let mut pinned = self.rules.pins.iter().flatten();
            pinned.any(|pin| {
                pin.lens
                    .names(&supply.position, &supply.lenses[lens].serial)
            })
        };
        let sets = (0..gap.sets.len()).filter(|set| gap.may_change[*set] && *set != gap.broken);
        let lenses = sets.map(|set| (gap.sets[set][gap.position].lens, set));
        lenses.filter(|(lens, _)| !is_pinned(*lens)).collect()
    }

    /// The shortest chain that keeps every changed set within `limit`.
    fn shortest_chain(&self, limit: f64, control: &Control) -> Result<Option<Chain>> {
        let mut donors = self.donors();
        // Each entry is a set that now lacks a lens, and the best chain that led to it.
        let mut frontier = vec![(self.gap.broken, Chain::default())];
        while !frontier.is_empty() {
            let from_stock = |(set, chain): &(usize, Chain)| {
                self.extensions(chain, *set, self.gap.stock.iter().copied(), limit)
            };
            let finished = frontier.iter().flat_map(from_stock);
            if let Some(best) = finished.min_by(|a, b| a.worst.total_cmp(&b.worst)) {
                return Ok(Some(best));
            }
            let mut by_last_lens = BTreeMap::<usize, Chain>::new();
            for (done, (set, chain)) in frontier.iter().enumerate() {
                control.checkpoint(done, frontier.len())?;
                for longer in self.extensions(chain, *set, donors.keys().copied(), limit) {
                    let lens = longer.moves[longer.moves.len() - 1].pick.lens;
                    let known = by_last_lens.get(&lens);
                    if known.is_none_or(|known| longer.worst < known.worst) {
                        by_last_lens.insert(lens, longer);
                    }
                }
            }
            let at_donor = |(lens, chain)| Some((donors.remove(&lens)?, chain));
            frontier = by_last_lens.into_iter().filter_map(at_donor).collect();
        }
        Ok(None)
    }
}

/// The best single replacements, preceded by the shortest chain within `limit` if none of them is
/// within it. `rules` name each lens with its position.
pub fn chains(
    problem: &Problem,
    rules: &Rules,
    gap: &Gap,
    limit: f64,
    control: &Control,
) -> Result<Vec<Chain>> {
    let position = gap.position;
    // Even where the run's own scores ignore the travels, no repair should.
    let mut problem = Cow::Borrowed(problem);
    if problem.basis.ignores_travel {
        problem.to_mut().basis.ignores_travel = false;
    }
    let problem = &*problem;
    let finder = Finder {
        instance: Instance::new(problem, &Options::default())?,
        gap,
        rules,
    };
    let stock = gap.stock.iter().copied();
    let mut singles = finder.extensions(&Chain::default(), gap.broken, stock, f64::INFINITY);
    singles.sort_by(|a, b| a.worst.total_cmp(&b.worst));
    singles.truncate(OFFERED);
    let is_good_enough = |best: &Chain| {
        let mut mended = gap.sets[gap.broken].clone();
        mended[position] = best.moves[0].pick;
        problem.is_within(&mended, limit)
    };
    // Every chain ends in stock, though the rules may bar all of that from the broken set itself.
    let needs_a_chain = !gap.stock.is_empty() && !singles.first().is_some_and(is_good_enough);
    if needs_a_chain && let Some(chain) = finder.shortest_chain(limit, control)? {
        singles.insert(0, chain);
    }
    Ok(singles)
}
