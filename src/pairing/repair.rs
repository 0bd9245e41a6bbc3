//! Filling the gap that a lost lens leaves in a list.
//!
//! The broken set takes a lens from stock, or from another set, which then does the same. A breadth-first search finds
//! the shortest such chain that keeps every changed set within a limit, and among those the one of least worst score.

use std::borrow::Cow;

use super::Options;
use super::instance::Instance;
use crate::control::Control;
use crate::error::Result;
use crate::model::compensation::Wanted;
use crate::model::{LensRef, Pick, Problem, Rules, Set};

/// How many single replacements are offered.
const OFFERED: usize = 5;

/// Sensitivities are not this far off real rays, so a set that they put further beyond a limit is not traced.
const WORTH_TRACING: f64 = 1.5;

pub struct Gap<'a> {
    pub sets: &'a [Set],
    pub broken: usize,
    pub position: usize,
    /// For each set, whether it may give up its lens.
    pub may_change: Vec<bool>,
    /// The lenses that may be taken from stock.
    pub stock: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Chain {
    /// Each changed set and its new pick, starting with the broken one. The last pick is from stock.
    pub moves: Vec<(usize, Pick)>,
    pub worst: f64,
}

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
        let (instance, position) = (&self.instance, self.gap.position);
        let mut changed = self.gap.sets[set].clone();
        let rest = instance.sum(
            changed
                .iter()
                .copied()
                .enumerate()
                .filter(|(other, _)| *other != position),
        );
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
            if !self.is_within(&changed, score, most)
                || self
                    .rules
                    .forbidden_in(instance.problem, &changed)
                    .is_some()
            {
                return None;
            }
            Some(Chain {
                moves: [chain.moves.as_slice(), &[(set, pick)]].concat(),
                worst: chain.worst.max(score),
            })
        };
        lenses.filter_map(extend).collect()
    }
}

/// The best single replacements, preceded by the shortest chain within `limit` if none of them is within it.
/// `rules` name each lens with its position.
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
    let supply = &problem.supplies[position];
    let is =
        |name: &LensRef, lens: usize| name.names(&supply.position, &supply.lenses[lens].serial);
    let stock = &gap.stock;

    let mut singles = finder.extensions(
        &Chain::default(),
        gap.broken,
        stock.iter().copied(),
        f64::INFINITY,
    );
    singles.sort_by(|a, b| a.worst.total_cmp(&b.worst));
    singles.truncate(OFFERED);
    let is_good_enough = |best: &Chain| {
        let mut mended = gap.sets[gap.broken].clone();
        mended[position] = best.moves[0].1;
        problem.is_within(&mended, limit)
    };
    if singles.first().is_none_or(is_good_enough) {
        return Ok(singles);
    }
    let is_pinned = |lens: usize| {
        rules
            .pins
            .iter()
            .flatten()
            .any(|pinned| is(&pinned.lens, lens))
    };
    let donors = (0..gap.sets.len())
        .filter(|set| gap.may_change[*set] && *set != gap.broken)
        .map(|set| (gap.sets[set][position].lens, set));
    let mut donors: std::collections::BTreeMap<_, _> =
        donors.filter(|(lens, _)| !is_pinned(*lens)).collect();
    // Each entry is a set that now lacks a lens, and the best chain that led to it.
    let mut frontier = vec![(gap.broken, Chain::default())];
    while !frontier.is_empty() {
        let ends = frontier
            .iter()
            .flat_map(|(set, chain)| finder.extensions(chain, *set, stock.iter().copied(), limit));
        if let Some(best) = ends.min_by(|a, b| a.worst.total_cmp(&b.worst)) {
            singles.insert(0, best);
            break;
        }
        let mut next = std::collections::BTreeMap::<usize, Chain>::new();
        for (done, (set, chain)) in frontier.iter().enumerate() {
            control.checkpoint(done, frontier.len())?;
            for longer in finder.extensions(chain, *set, donors.keys().copied(), limit) {
                let lens = longer.moves[longer.moves.len() - 1].1.lens;
                if next
                    .get(&lens)
                    .is_none_or(|known| longer.worst < known.worst)
                {
                    next.insert(lens, longer);
                }
            }
        }
        frontier = next
            .into_iter()
            .filter_map(|(lens, chain)| Some((donors.remove(&lens)?, chain)))
            .collect();
    }
    Ok(singles)
}
