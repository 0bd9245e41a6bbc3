//! Moves of single lenses, for what re-matching a whole position cannot do.

use super::layout::{Layout, Scaled};
use crate::pairing::instance::Instance;

const TRIES: usize = 512;

/// Levels the groups' totals more finely than re-matching can.
/// Tries some swaps against the squared excess of the totals over a knee; returns the share that was made.
pub fn level(
    instance: &Instance,
    scaled: &Scaled,
    layout: &mut Layout,
    totals: &[f32],
    knee: f32,
    temperature: f32,
    random: &mut fastrand::Rng,
) -> f32 {
    let energy = |totals: &[f32]| {
        totals
            .iter()
            .map(|total| (total - knee).max(0.0).powi(2))
            .sum::<f32>()
    };
    let (mut totals, mut tried, mut current) = (totals.to_vec(), totals.to_vec(), energy(totals));
    let mut made = 0;
    for _ in 0..TRIES {
        let position = random.usize(..layout.picks.len());
        let (set, slot) = (
            random.usize(..layout.count),
            random.usize(..layout.picks[position].len()),
        );
        let (own, other) = (layout.picks[position][set], layout.picks[position][slot]);
        if set == slot || slot >= layout.count && instance.sides[position].required[own.lens] {
            continue;
        }
        tried.copy_from_slice(&totals);
        for (set, leaving, coming) in [(set, own, other), (slot, other, own)]
            .into_iter()
            .filter(|(set, ..)| *set < layout.count)
        {
            let change = scaled
                .vector(position, coming)
                .iter()
                .zip(scaled.vector(position, leaving));
            for (component, ((sum, group), (coming, leaving))) in layout
                .sum(scaled, set)
                .iter()
                .zip(&instance.group_of)
                .zip(change)
                .enumerate()
            {
                let (before, after) = (*sum, sum + coming - leaving);
                tried[*group] += if scaled.skewed {
                    scaled.deviation(component, after).powi(2)
                        - scaled.deviation(component, before).powi(2)
                } else {
                    after * after - before * before
                };
            }
        }
        let new = energy(&tried);
        if new >= current - temperature * random.f32().max(1e-9).ln() {
            continue;
        }
        let clashes = layout.clashes(instance).count();
        layout.exchange(scaled, position, set, slot);
        if layout.clashes(instance).count() > clashes {
            layout.exchange(scaled, position, set, slot);
        } else {
            std::mem::swap(&mut totals, &mut tried);
            (current, made) = (new, made + 1);
        }
    }
    made as f32 / TRIES as f32
}

/// Gives a set the best two lenses that other sets hold in two random positions, if that clearly lowers its score.
pub fn change_two(scaled: &Scaled, layout: &mut Layout, set: usize, random: &mut fastrand::Rng) {
    let first = random.usize(..layout.picks.len());
    let second = (first + random.usize(1..layout.picks.len())) % layout.picks.len();
    let vector =
        |position: usize, slot: usize| scaled.vector(position, layout.picks[position][slot]);
    let rest: Vec<_> = layout
        .sum(scaled, set)
        .iter()
        .zip(vector(first, set))
        .zip(vector(second, set))
        .map(|((sum, a), b)| sum - a - b)
        .collect();
    let (mut least, mut best) = (0.93 * layout.score(set), None);
    let slots = random.choose_multiple(0..layout.count, 200);
    for (&a, &b) in slots.iter().flat_map(|a| slots.iter().map(move |b| (a, b))) {
        let mut sizes = rest[..scaled.scored]
            .iter()
            .zip(vector(first, a))
            .zip(vector(second, b))
            .enumerate()
            .map(|(c, ((rest, a), b))| scaled.deviation(c, rest + a + b).abs());
        let Some(largest) = sizes.try_fold(0.0_f32, |score, size| {
            (size < least).then(|| score.max(size))
        }) else {
            continue;
        };
        let score = if scaled.norms.is_empty() && scaled.steering.is_none() {
            largest
        } else {
            let mut sums: Vec<_> = rest
                .iter()
                .zip(vector(first, a))
                .zip(vector(second, b))
                .map(|((rest, a), b)| rest + a + b)
                .collect();
            scaled.score(&mut sums)
        };
        if score < least {
            (least, best) = (score, Some((a, b)));
        }
    }
    if let Some((a, b)) = best {
        layout.exchange(scaled, first, set, a);
        layout.exchange(scaled, second, set, b);
    }
}
