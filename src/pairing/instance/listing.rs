//! Goes through every possible set of a small instance.

use super::Instance;
use super::vectors::Side;
use crate::control::Meter;
use crate::model::system::compensation::Wanted;
use crate::model::{Objective, Pick};

/// With more lenses in all, the possible sets are not listed for a proof.
pub const MOST_LENSES_TO_LIST: usize = 128;

/// The time is looked at after so many sets, without compensators to set and with them.
const SETS_PER_CHECK: u64 = 4096;
const ADJUSTED_SETS_PER_CHECK: u64 = 64;

/// With every turn, and whatever the rules.
pub fn possible_sets(instance: &Instance) -> f64 {
    instance
        .sides
        .iter()
        .map(|side| (side.len() * side.steps) as f64)
        .product()
}

/// Visits every allowed set with its score and deviations. False if time ran out.
pub fn each_set(
    instance: &Instance,
    objective: Objective,
    meter: &mut Meter,
    visit: &mut impl FnMut(&[Pick], f64, &[f64]),
) -> bool {
    let wanted = if objective.goes_by_score() {
        Wanted::Score
    } else {
        Wanted::Settings
    };
    let sets_per_tick = if instance.adjusting.is_some() {
        ADJUSTED_SETS_PER_CHECK
    } else {
        SETS_PER_CHECK
    };
    let positions = instance.sides.len();
    let width = instance.width;
    let mut set = vec![Pick::default(); positions];
    // Row p holds the sum over the positions before p.
    let mut sums = vec![0.0; (positions + 1) * width];
    // The first position whose pick is new.
    let mut changed = 0;
    for visited in 0_u64.. {
        if visited.is_multiple_of(sets_per_tick) && !meter.tick() {
            break;
        }
        for position in changed..positions {
            let (before, after) = sums[position * width..].split_at_mut(width);
            let own = instance.vector(position, set[position]);
            for ((sum, before), own) in after.iter_mut().zip(&*before).zip(own) {
                *sum = before + own;
            }
        }
        let deviations = &mut sums[positions * width..];
        if !instance.has_clash(&set) {
            let score = instance.judge(&set, deviations, wanted);
            visit(&set, score, deviations);
        }
        let Some(position) = (0..positions)
            .rfind(|position| advance(&mut set[*position], &instance.sides[*position]))
        else {
            return true;
        };
        changed = position;
    }
    false
}

/// Counts a pick up like a digit. False when it wraps round.
fn advance(pick: &mut Pick, side: &Side) -> bool {
    pick.turn += 1;
    if pick.turn == side.steps {
        *pick = Pick::unturned((pick.lens + 1) % side.len());
    }
    *pick != Pick::default()
}
