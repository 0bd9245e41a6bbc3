//! Swaps of two lenses, for the parametric objective. They level the groups' totals more finely than re-matching can.

use super::layout::{Layout, Scaled};
use crate::pairing::instance::Instance;

const TRIES: usize = 512;

/// Tries some swaps against the squared excess of the totals over a knee; returns the share that was made.
pub fn level(instance: &Instance, scaled: &Scaled, layout: &mut Layout, totals: &[f32], knee: f32, temperature: f32, random: &mut fastrand::Rng) -> f32 {
    let energy = |totals: &[f32]| totals.iter().map(|total| (total - knee).max(0.0).powi(2)).sum::<f32>();
    let (mut totals, mut tried, mut current) = (totals.to_vec(), totals.to_vec(), energy(totals));
    let mut made = 0;
    for _ in 0..TRIES {
        let position = random.usize(..layout.picks.len());
        let (set, slot) = (random.usize(..layout.count), random.usize(..layout.picks[position].len()));
        let (own, other) = (layout.picks[position][set], layout.picks[position][slot]);
        if set == slot || slot >= layout.count && instance.sides[position].required[own.lens] {
            continue;
        }
        tried.copy_from_slice(&totals);
        for (set, leaving, coming) in [(set, own, other), (slot, other, own)].into_iter().filter(|(set, ..)| *set < layout.count) {
            let change = scaled.vector(position, coming).iter().zip(scaled.vector(position, leaving));
            for (component, ((sum, group), (coming, leaving))) in layout.sum(scaled, set).iter().zip(&instance.group_of).zip(change).enumerate() {
                let (before, after) = (*sum, sum + coming - leaving);
                tried[*group] += if scaled.skewed { scaled.deviation(component, after).powi(2) - scaled.deviation(component, before).powi(2) } else { after * after - before * before };
            }
        }
        let new = energy(&tried);
        if new >= current - temperature * random.f32().max(1e-9).ln() {
            continue;
        }
        let clashes = layout.clashes(instance).count();
        let mut place = |first, second| {
            layout.put(scaled, position, set, first);
            layout.put(scaled, position, slot, second);
            [set, slot].into_iter().for_each(|slot| if slot < layout.count { layout.measure(scaled, slot) });
            layout.clashes(instance).count()
        };
        if place(other, own) > clashes {
            place(own, other);
        } else {
            std::mem::swap(&mut totals, &mut tried);
            (current, made) = (new, made + 1);
        }
    }
    made as f32 / TRIES as f32
}
