//! The 0-1 knapsack, exactly, for any loads and capacity, in bounded memory.
//!
//! Dynamic programming over undominated states, on a core that grows outwards from the greedy
//! solution's last item (Pisinger's minknap). Should the states outgrow their room, the result is
//! still feasible and its bound still true.

/// The room for states, and for the record of how they came about.
const MOST_STATES: usize = 20_000;
const MOST_CHANGES: usize = 400_000;

/// A good that may be packed.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub good: usize,
    pub profit: f64,
    pub load: f64,
}

/// One choice of items: a *state*.
#[derive(Clone, Copy)]
struct Packing {
    load: f64,
    profit: f64,
    /// The newest of its changes to the greedy solution, as a place in `Knapsack::changes`.
    last_change: Option<u32>,
}

impl Packing {
    const EMPTY: Self = Self {
        load: 0.0,
        profit: 0.0,
        last_change: None,
    };

    /// With the item added if `sign` is 1, or taken out if it is -1.
    fn with(&self, item: &Item, sign: f64) -> Self {
        Self {
            load: self.load + sign * item.load,
            profit: self.profit + sign * item.profit,
            ..*self
        }
    }
}

/// A solver with its scratch space.
#[derive(Clone, Default)]
pub struct Knapsack {
    /// By falling rate, once a solve has begun.
    items: Vec<Item>,
    /// The goods chosen by the last solve.
    pub chosen: Vec<usize>,
    /// By rising load, and so by rising profit.
    states: Vec<Packing>,
    merged: Vec<Packing>,
    changes: Vec<Toggled>,
}

/// An item that a state has and the greedy solution has not, or the other way round.
#[derive(Clone, Copy)]
struct Toggled {
    item: usize,
    previous: Option<u32>,
}

/// The items from `first` to before `end`, which the states differ in. All have those before, and
/// none those after.
#[derive(Clone, Copy)]
struct Core {
    first: usize,
    end: usize,
}

impl Item {
    fn rate(&self) -> f64 {
        self.profit / self.load
    }
}

impl Knapsack {
    /// Takes the items that have a profit.
    pub fn fill(&mut self, items: impl Iterator<Item = Item>) {
        self.items.clear();
        self.items.extend(items.filter(|item| item.profit > 0.0));
    }

    /// Returns an upper bound on the profit, which is the profit of `chosen` unless the states ran
    /// out of room.
    pub fn solve(&mut self, capacity: f64) -> f64 {
        self.items.retain(|item| item.load <= capacity);
        self.items
            .sort_unstable_by(|a, b| b.rate().total_cmp(&a.rate()).then(a.good.cmp(&b.good)));
        let count = self.items.len();
        let mut best = Packing::EMPTY;
        let mut greedy = 0;
        while greedy < count && best.load + self.items[greedy].load <= capacity {
            best = best.with(&self.items[greedy], 1.0);
            greedy += 1;
        }
        self.states.clear();
        self.states.extend((greedy < count).then_some(best));
        self.changes.clear();

        let most = bound_by_count(&self.items, capacity);
        let mut core = Core {
            first: greedy,
            end: greedy,
        };
        let mut bound = 0.0;
        while !self.states.is_empty() && (core.first > 0 || core.end < count) && best.profit < most
        {
            // The core grows to either side in turn.
            let is_adding =
                core.end < count && (core.first == 0 || core.end - greedy <= greedy - core.first);
            if is_adding {
                core.end += 1;
                self.toggle(core.end - 1, 1.0, core, capacity, &mut best);
            } else {
                core.first -= 1;
                self.toggle(core.first, -1.0, core, capacity, &mut best);
            }
            if self.states.len() > MOST_STATES || self.changes.len() > MOST_CHANGES {
                let hopes = self.states.iter().map(self.hope(core, capacity));
                bound = hopes.fold(0.0, f64::max).min(most);
                break;
            }
        }
        self.choose(best, greedy, core);
        bound.max(best.profit)
    }

    /// The most profit that a state can still come to. Its room is at best filled at the rate of
    /// the item after the core, and its excess shed at that of the item before.
    fn hope(&self, core: Core, capacity: f64) -> impl Fn(&Packing) -> f64 + use<> {
        let filling = self.items.get(core.end).map_or(0.0, Item::rate);
        let before = self.items[..core.first].last();
        let shedding = before.map_or(f64::INFINITY, Item::rate);
        move |state| {
            let rate = if state.load <= capacity {
                filling
            } else {
                shedding
            };
            state.profit + (capacity - state.load) * rate
        }
    }

    /// Merges the states with their copies that have the item added or taken out, and keeps those
    /// that are neither dominated nor hopeless.
    fn toggle(&mut self, item: usize, sign: f64, core: Core, capacity: f64, best: &mut Packing) {
        const ROUNDING: f64 = 1e-14;
        let hope = self.hope(core, capacity);
        let Self {
            items,
            states,
            merged,
            changes,
            ..
        } = self;
        let toggled = |place: usize| states[place].with(&items[item], sign);
        merged.clear();
        // How far the merge has got among the states and among their copies.
        let mut plain = 0;
        let mut copied = 0;
        let mut highest_profit = f64::MIN;
        while plain < states.len() || copied < states.len() {
            let is_copy = plain == states.len()
                || (copied < states.len() && toggled(copied).load < states[plain].load);
            let mut state = if is_copy {
                toggled(copied)
            } else {
                states[plain]
            };
            copied += usize::from(is_copy);
            plain += usize::from(!is_copy);
            let is_best = state.load <= capacity && state.profit > best.profit;
            if state.profit > highest_profit
                && (is_best || hope(&state) > best.profit * (1.0 + ROUNDING))
            {
                if is_copy {
                    let previous = state.last_change.replace(changes.len() as u32);
                    changes.push(Toggled { item, previous });
                }
                if is_best {
                    *best = state;
                }
                merged.push(state);
            }
            highest_profit = highest_profit.max(state.profit);
        }
        std::mem::swap(states, merged);
    }

    /// Makes `chosen` the goods of a state. The greedy solution has so many of the first items.
    fn choose(&mut self, state: Packing, greedy: usize, core: Core) {
        let change = |place: Option<u32>| Some(self.changes[place? as usize]);
        let changes = std::iter::successors(change(state.last_change), |own| change(own.previous));
        let toggled: Vec<_> = changes.map(|change| change.item).collect();
        self.chosen.clear();
        for (place, item) in self.items[..core.end].iter().enumerate() {
            let is_toggled = place >= core.first && toggled.contains(&place);
            if (place < greedy) != is_toggled {
                self.chosen.push(item.good);
            }
        }
    }
}

/// No more items fit than the lightest do, which ends the search at once when profits are equal.
fn bound_by_count(items: &[Item], capacity: f64) -> f64 {
    /// With fewer, the search is quicker than the sorting.
    const FEWEST_ITEMS: usize = 64;
    if items.len() < FEWEST_ITEMS {
        return f64::INFINITY;
    }
    let (mut loads, mut profits): (Vec<_>, Vec<_>) =
        items.iter().map(|item| (item.load, item.profit)).unzip();
    loads.sort_unstable_by(f64::total_cmp);
    profits.sort_unstable_by(|a, b| b.total_cmp(a));
    let mut used = 0.0;
    let fits = |load: &&f64| {
        used += *load;
        used <= capacity
    };
    let fitting = loads.iter().take_while(fits).count();
    profits[..fitting].iter().sum()
}

/// What the best profit loses if one item must be taken, and if it must be left.
#[derive(Clone, Copy, Default)]
pub struct ProfitLoss {
    pub if_taken: f64,
    pub if_left: f64,
}

/// For each item. `None` unless the loads are whole and the capacity is small enough for a table.
pub fn losses(items: &[Item], capacity: f64) -> Option<Vec<ProfitLoss>> {
    const MOST_CELLS: f64 = 200_000.0;
    let cells = (capacity + 1.0) * (items.len() + 1) as f64;
    if cells > MOST_CELLS || items.iter().any(|item| item.load.fract() != 0.0) {
        return None;
    }
    // A row holds the best profit of some items for each amount of room.
    let width = capacity as usize + 1;
    let add = |row: &mut [f64], item: &Item| {
        let load = item.load as usize;
        if item.profit > 0.0 {
            for room in (load..width).rev() {
                row[room] = row[room].max(row[room - load] + item.profit);
            }
        }
    };
    // Row `index` is for the items before that one. `after` is the one row for those after it.
    let mut before = vec![0.0; width * (items.len() + 1)];
    for (index, item) in items.iter().enumerate() {
        before.copy_within(index * width..(index + 1) * width, (index + 1) * width);
        add(&mut before[(index + 1) * width..], item);
    }
    let best = before[before.len() - 1];

    let mut after = vec![0.0; width];
    let mut losses = vec![ProfitLoss::default(); items.len()];
    for (index, item) in items.iter().enumerate().rev() {
        let of_others = |room: usize| {
            let splits =
                (0..=room).map(|split| before[index * width + split] + after[room - split]);
            splits.fold(0.0, f64::max)
        };
        let room_beside = (width - 1).checked_sub(item.load as usize);
        let with_item = room_beside.map_or(f64::NEG_INFINITY, |room| of_others(room) + item.profit);
        losses[index].if_taken = best - with_item;
        if item.profit > 0.0 {
            losses[index].if_left = best - of_others(width - 1);
        }
        add(&mut after, item);
    }
    Some(losses)
}
