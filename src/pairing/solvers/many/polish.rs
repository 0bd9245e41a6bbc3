//! Descents that re-match one position of a list at a time, exactly.

use crate::control::{Clock, Meter};
use crate::error::Result;
use crate::model::{LensAt, Objective, Set};
use crate::pairing::instance::{Instance, Rank, Side};
use crate::pairing::solvers::exact;
use crate::pairing::solvers::found::Found;

/// The two-position problem of giving each of `sets` a new lens for `position`.
fn one_position_open<'a>(instance: &Instance<'a>, sets: &[Set], position: usize) -> Instance<'a> {
    // Each set without that lens counts as one lens of a first position.
    let vectors = sets
        .iter()
        .flat_map(|set| instance.sum_without(set, position));
    let rests = Side {
        lenses: (0..sets.len()).collect(),
        required: vec![true; sets.len()],
        steps: 1,
        vectors: vectors.collect(),
    };
    let forbidden = instance
        .forbidden_for(position)
        .filter_map(|(lens, other)| {
            let set = sets.iter().position(|set| other.is_in(set))?;
            Some([LensAt::new(0, set), LensAt::new(1, lens)])
        });
    let sides = vec![rests, instance.sides[position].clone()];
    instance.with_sides(sides, sets.len(), forbidden.collect())
}

/// Re-matches one position at a time exactly, for as long as that gives a list of better rank, and
/// until `end` of the time limit.
pub fn descend(
    instance: &Instance,
    sets: &mut Vec<Set>,
    end: f64,
    clock: &mut Clock,
    rank: impl Fn(&[Set]) -> Rank,
    rematch: impl Fn(&Instance, &mut Meter) -> Result<Found>,
) {
    let mut current = rank(sets);
    // How many positions in a row have nothing more to give.
    let mut idle = 0;
    for position in (0..instance.sides.len()).cycle() {
        if idle == instance.sides.len() || sets.is_empty() || !clock.is_before(end) {
            return;
        }
        idle += 1;
        let mut part = one_position_open(instance, sets, position);
        part.ceiling = current.worst;
        let solve = |clock: &mut Clock| {
            clock.run(end, |meter| meter.quietly(|meter| rematch(&part, meter)))
        };
        let Some(Ok(found)) = part.attempt(end, clock, solve) else {
            continue;
        };
        let mut changed = sets.clone();
        for pair in &found.sets {
            changed[pair[0].lens][position] = pair[1];
        }
        let new = rank(&changed);
        if new.beats(&current) {
            *sets = changed;
            current = new;
            idle = 1;
        }
    }
}

/// Finishes in `f64` what the search did in `f32`, and among lists of equal value seeks a better
/// rank.
pub fn polish(
    instance: &Instance,
    objective: Objective,
    sets: &mut Vec<Set>,
    end: f64,
    clock: &mut Clock,
) {
    let by = match objective {
        Objective::Parametric => return,
        Objective::Yield => Objective::Minimax,
        _ => objective,
    };
    let rank = |sets: &[Set]| instance.rank(objective, sets);
    descend(instance, sets, end, clock, rank, |part, meter| {
        exact::solve(part, by, meter)
    });
}
