//! Filling the gap that a lost lens leaves in a list.
//!
//! The broken set takes a lens from stock, or from another set, which then does the same. A breadth-first search finds
//! the shortest such chain that keeps every changed set within a limit, and among those the one of least worst score.

use super::Options;
use super::instance::Instance;
use crate::control::Control;
use crate::error::Result;
use crate::model::{LensRef, Pick, Problem, Rules, SPEC_LIMIT, Set};

/// How many single replacements are offered.
const OFFERED: usize = 5;

pub struct Gap<'a> {
    pub sets: &'a [Set],
    pub broken: usize,
    pub position: usize,
    /// For each set, whether it may give up its lens.
    pub may_change: Vec<bool>,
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
}

impl Finder<'_> {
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
            rest.iter()
                .zip(instance.vector(position, pick))
                .enumerate()
                .map(|(c, (a, b))| instance.deviation(c, a + b).abs())
                .fold(0.0, f64::max)
        };
        let extend = |lens: usize| {
            changed[position].lens = lens;
            let turned = (0..instance.sides[position].steps)
                .map(|turn| Pick { lens, turn })
                .map(|pick| (score(pick), pick));
            let (score, pick) = turned
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|(score, _)| *score <= most && instance.clash(&changed).is_none())?;
            Some(Chain {
                moves: [chain.moves.as_slice(), &[(set, pick)]].concat(),
                worst: chain.worst.max(score),
            })
        };
        lenses.filter_map(extend).collect()
    }
}

/// The best single replacements, preceded by the shortest chain within `limit` if none of them is within it.
pub fn chains(
    problem: &Problem,
    rules: &Rules,
    gap: &Gap,
    limit: f64,
    control: &Control,
) -> Result<Vec<Chain>> {
    let (position, limit) = (gap.position, limit * SPEC_LIMIT);
    let forbid = rules
        .forbid
        .iter()
        .filter(|pair| pair.iter().all(|lens| problem.find(lens).is_ok()))
        .cloned()
        .collect();
    let finder = Finder {
        instance: Instance::new(
            problem,
            &Options {
                rules: Rules {
                    forbid,
                    ..Rules::default()
                },
                ..Options::default()
            },
        )?,
        gap,
    };
    let supply = &problem.supplies[position];
    let is =
        |name: &LensRef, lens: usize| name.names(&supply.position, &supply.lenses[lens].serial);
    // A batch filter chose what to pair then; the repair may draw on any batch that is in stock now.
    let filters = || {
        rules.filters.iter().filter(|filter| {
            filter.applies_to(&supply.position)
                && !crate::model::text::same_name(&filter.attribute, "batch")
        })
    };
    let allowed = |lens: &usize| {
        !rules.exclude.iter().any(|name| is(name, *lens))
            && filters().all(|filter| filter.keeps(&supply.lenses[*lens]))
    };
    let stock: Vec<_> = gap.stock.iter().copied().filter(allowed).collect();

    let mut singles = finder.extensions(
        &Chain::default(),
        gap.broken,
        stock.iter().copied(),
        f64::INFINITY,
    );
    singles.sort_by(|a, b| a.worst.total_cmp(&b.worst));
    singles.truncate(OFFERED);
    if singles.first().is_none_or(|best| best.worst <= limit) {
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
