//! The 0-1 knapsack, exactly, for any loads and capacity, in bounded memory.
//!
//! Dynamic programming over undominated states, on a core that grows outwards from the greedy solution's last item
//! (Pisinger's minknap). Should the states outgrow their room, the result is still feasible and its bound still true.

const MOST_STATES: usize = 20_000;
const MOST_CHANGES: usize = 400_000;

#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub good: usize,
    pub profit: f64,
    pub load: f64,
}

#[derive(Clone, Copy)]
struct State {
    load: f64,
    profit: f64,
    /// The newest of its changes to the greedy solution, counted from 1.
    changes: usize,
}

#[derive(Clone, Default)]
pub struct Knapsack {
    pub items: Vec<Item>,
    /// The goods chosen by the last solve.
    pub chosen: Vec<usize>,
    states: Vec<State>,
    merged: Vec<State>,
    /// An item that is toggled, and the change before it.
    changes: Vec<(usize, usize)>,
}

impl Knapsack {
    pub fn fill(&mut self, items: impl Iterator<Item = Item>) {
        self.items.clear();
        self.items.extend(items.filter(|item| item.profit > 0.0));
    }

    /// Returns an upper bound on the profit, which is the profit of `chosen` unless the states ran out of room.
    pub fn solve(&mut self, capacity: f64) -> f64 {
        let Self {
            items,
            chosen,
            states,
            merged,
            changes,
        } = self;
        let rate = |item: &Item| item.profit / item.load;
        items.retain(|item| item.load <= capacity);
        items.sort_unstable_by(|a, b| rate(b).total_cmp(&rate(a)).then(a.good.cmp(&b.good)));
        let (mut best, mut greedy) = (
            State {
                load: 0.0,
                profit: 0.0,
                changes: 0,
            },
            0,
        );
        while let Some(item) = items
            .get(greedy)
            .filter(|item| best.load + item.load <= capacity)
        {
            (best.load, best.profit, greedy) =
                (best.load + item.load, best.profit + item.profit, greedy + 1);
        }
        states.clear();
        states.extend((greedy < items.len()).then_some(best));
        changes.clear();
        let most = bound_by_count(items, capacity);
        let (mut inside, mut outside, mut bound) = (greedy, greedy, 0.0_f64);
        while !states.is_empty() && (inside > 0 || outside < items.len()) && best.profit < most {
            let adding =
                outside < items.len() && (inside == 0 || outside - greedy <= greedy - inside);
            let (index, sign) = if adding {
                (outside, 1.0)
            } else {
                (inside - 1, -1.0)
            };
            (inside, outside) = if adding {
                (inside, outside + 1)
            } else {
                (inside - 1, outside)
            };
            // Room is at best filled at the next outside item's rate, and excess is shed at the next inside item's.
            let (fill, shed) = (
                items.get(outside).map_or(0.0, rate),
                inside
                    .checked_sub(1)
                    .map_or(f64::INFINITY, |next| rate(&items[next])),
            );
            let hope = |state: &State| {
                state.profit
                    + (capacity - state.load) * if state.load <= capacity { fill } else { shed }
            };
            let toggled = |state: &State| State {
                load: state.load + sign * items[index].load,
                profit: state.profit + sign * items[index].profit,
                ..*state
            };
            merged.clear();
            let (mut kept, mut changed, mut top) = (0, 0, f64::MIN);
            while changed < states.len() || kept < states.len() {
                let is_change = kept == states.len()
                    || changed < states.len() && toggled(&states[changed]).load < states[kept].load;
                let mut state = if is_change {
                    toggled(&states[changed])
                } else {
                    states[kept]
                };
                *(if is_change { &mut changed } else { &mut kept }) += 1;
                let improves = state.load <= capacity && state.profit > best.profit;
                if state.profit > top && (improves || hope(&state) > best.profit * (1.0 + 1e-14)) {
                    if is_change {
                        changes.push((index, state.changes));
                        state.changes = changes.len();
                    }
                    best = if improves { state } else { best };
                    merged.push(state);
                }
                top = top.max(state.profit);
            }
            std::mem::swap(states, merged);
            if states.len() > MOST_STATES || changes.len() > MOST_CHANGES {
                bound = states.iter().map(hope).fold(0.0, f64::max).min(most);
                break;
            }
        }
        let toggled: Vec<_> = std::iter::successors(best.changes.checked_sub(1), |change| {
            changes[*change].1.checked_sub(1)
        })
        .map(|change| changes[change].0)
        .collect();
        chosen.clear();
        chosen.extend(
            (0..outside)
                .filter(|index| (*index < greedy) != (*index >= inside && toggled.contains(index)))
                .map(|index| items[index].good),
        );
        bound.max(best.profit)
    }
}

/// No more items fit than the lightest do, which ends the search at once when profits are equal.
fn bound_by_count(items: &[Item], capacity: f64) -> f64 {
    if items.len() < 64 {
        return f64::INFINITY;
    }
    let (mut loads, mut profits): (Vec<_>, Vec<_>) =
        items.iter().map(|item| (item.load, item.profit)).unzip();
    loads.sort_unstable_by(f64::total_cmp);
    profits.sort_unstable_by(|a, b| b.total_cmp(a));
    let fitting = loads
        .iter()
        .scan(0.0, |used, load| {
            Some(*used + load).inspect(|now| *used = *now)
        })
        .take_while(|used| *used <= capacity)
        .count();
    profits[..fitting].iter().sum()
}

/// For each item, what the best profit loses if the item must be taken, and if it must be left.
/// `None` unless the loads are whole and the capacity is small enough for a table.
pub fn losses(items: &[Item], capacity: f64) -> Option<Vec<(f64, f64)>> {
    if (capacity + 1.0) * (items.len() + 1) as f64 > 200_000.0
        || items.iter().any(|item| item.load.fract() != 0.0)
    {
        return None;
    }
    let width = capacity as usize + 1;
    let add = |row: &mut [f64], item: &Item| {
        let load = item.load as usize;
        (load..width)
            .rev()
            .filter(|_| item.profit > 0.0)
            .for_each(|room| row[room] = row[room].max(row[room - load] + item.profit));
    };
    let mut before = vec![0.0; width * (items.len() + 1)];
    for (index, item) in items.iter().enumerate() {
        before.copy_within(index * width..(index + 1) * width, (index + 1) * width);
        add(&mut before[(index + 1) * width..], item);
    }
    let (best, mut after, mut losses) = (
        before[before.len() - 1],
        vec![0.0; width],
        vec![(0.0, 0.0); items.len()],
    );
    for (index, item) in items.iter().enumerate().rev() {
        let others = |room: usize| {
            (0..=room)
                .map(|split| before[index * width + split] + after[room - split])
                .fold(0.0, f64::max)
        };
        let taken = (width - 1)
            .checked_sub(item.load as usize)
            .map_or(f64::NEG_INFINITY, |room| others(room) + item.profit);
        losses[index] = (
            best - taken,
            if item.profit > 0.0 {
                best - others(width - 1)
            } else {
                0.0
            },
        );
        add(&mut after, item);
    }
    Some(losses)
}
