//! Moves of single lenses, for what re-matching a whole position cannot do.

use crate::pairing::solvers::search::lineup::Lineup;
use crate::pairing::solvers::search::scaled::Scaled;
use crate::pairing::solvers::search::task::SearchTask;

/// One levelling tries so many swaps.
const TRIES: usize = 512;

/// Levels the groups' totals more finely than re-matching can. It tries some swaps against the
/// squared excess of the totals over a knee, and returns the share that was made.
pub fn level(
    task: &SearchTask,
    lineup: &mut Lineup,
    totals: &[f32],
    knee: f32,
    temperature: f32,
    random: &mut fastrand::Rng,
) -> f32 {
    let SearchTask {
        instance, scaled, ..
    } = task;
    let penalty = |totals: &[f32]| -> f32 {
        totals
            .iter()
            .map(|total| (total - knee).max(0.0).powi(2))
            .sum()
    };
    let mut totals = totals.to_vec();
    let mut tried = totals.clone();
    let mut current = penalty(&totals);
    let mut made = 0;
    for _ in 0..TRIES {
        let position = random.usize(..lineup.picks.len());
        let set = random.usize(..lineup.count);
        let slot = random.usize(..lineup.picks[position].len());
        let is_leftover = slot >= lineup.count;
        if set == slot || (is_leftover && instance.is_required(lineup.lens(position, set))) {
            continue;
        }
        tried.copy_from_slice(&totals);
        add_change(task, lineup, position, set, slot, &mut tried);
        if !is_leftover {
            add_change(task, lineup, position, slot, set, &mut tried);
        }
        let new = penalty(&tried);
        let allowed_rise = -temperature * random.f32().max(1e-9).ln();
        if new >= current + allowed_rise {
            continue;
        }
        let clashes = lineup.clashes(instance).count();
        lineup.exchange(scaled, position, set, slot);
        if lineup.clashes(instance).count() > clashes {
            lineup.exchange(scaled, position, set, slot);
        } else {
            std::mem::swap(&mut totals, &mut tried);
            current = new;
            made += 1;
        }
    }
    made as f32 / TRIES as f32
}

/// Changes the groups' `totals` as they would if `set` got the lens that a position has in
/// `source`.
fn add_change(
    task: &SearchTask,
    lineup: &Lineup,
    position: usize,
    set: usize,
    source: usize,
    totals: &mut [f32],
) {
    let scaled = &task.scaled;
    let vector = |slot: usize| scaled.vector(position, lineup.picks[position][slot]);
    let changes = vector(source).iter().zip(vector(set));
    let rows = lineup.sum(scaled, set).iter().zip(&task.instance.group_of);
    for (row, ((&before, &group), (coming, leaving))) in rows.zip(changes).enumerate() {
        let after = before + coming - leaving;
        totals[group] += if scaled.is_skewed {
            scaled.deviation(row, after).powi(2) - scaled.deviation(row, before).powi(2)
        } else {
            after * after - before * before
        };
    }
}

/// Gives a set the best two lenses that other sets hold in two random positions, if that clearly
/// lowers its score.
pub fn change_two(task: &SearchTask, lineup: &mut Lineup, set: usize, random: &mut fastrand::Rng) {
    let SearchTask { scaled, tuning, .. } = task;
    let positions = lineup.picks.len();
    let first = random.usize(..positions);
    let second = (first + random.usize(1..positions)) % positions;
    let vector =
        |position: usize, slot: usize| scaled.vector(position, lineup.picks[position][slot]);
    let leaving = vector(first, set).iter().zip(vector(second, set));
    let sums = lineup.sum(scaled, set).iter().zip(leaving);
    let rest: Vec<_> = sums.map(|(sum, (a, b))| sum - a - b).collect();

    let mut to_beat = tuning.double_change_share * lineup.score(set);
    let mut best = None;
    let donors = random.choose_multiple(0..lineup.count, tuning.double_change_donors);
    for &a in &donors {
        for &b in &donors {
            let coming = [vector(first, a), vector(second, b)];
            if let Some(score) = score_under(scaled, &rest, coming, to_beat) {
                to_beat = score;
                best = Some([a, b]);
            }
        }
    }
    if let Some([a, b]) = best {
        lineup.exchange(scaled, first, set, a);
        lineup.exchange(scaled, second, set, b);
    }
}

/// The score of `rest` with two more lenses, if it is under `limit`.
fn score_under(scaled: &Scaled, rest: &[f32], [a, b]: [&[f32]; 2], limit: f32) -> Option<f32> {
    let sums = rest.iter().zip(a).zip(b).map(|((rest, a), b)| rest + a + b);
    // Most pairs fail at one of their first components.
    let mut score = 0.0_f32;
    for (row, sum) in sums.clone().take(scaled.components).enumerate() {
        let size = scaled.deviation(row, sum).abs();
        if size >= limit {
            return None;
        }
        score = score.max(size);
    }
    if !scaled.norms.is_empty() || scaled.steering.is_some() {
        score = scaled.score(&mut sums.collect::<Vec<_>>());
    }
    (score < limit).then_some(score)
}
