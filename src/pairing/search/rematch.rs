//! The search's move: take the lenses of a block of positions out of some sets, and deal them out again at least cost.
//!
//! Its *rows* are the slots that take part: sets, and then leftovers. Each *column* is what one of
//! those slots, its *source*, gives up. A *cell* is one row with one column.

use pulp::Arch;

use super::Task;
use super::columns::Columns;
use super::dense::{self, Dense};
use super::layout::{Layout, Scaled};
use super::pricing::{Pricing, Row, Windows};
use super::tuning::Tuning;
use crate::assignment::{stride, vectorised};
use crate::model::Pick;
use crate::pairing::instance::Instance;

/// A row's noise starts at a random one of so many places in a table.
const NOISE: usize = 1 << 13;

/// A price is kept only up to so many times the penalty, or it would round the next costs away.
const HIGHEST_PRICE: f32 = 1e3;

/// What a move aims for.
pub struct Aim<'a> {
    pub windows: &'a Windows,
    /// For each set and window.
    pub weights: &'a [f32],
    /// What no set may leave.
    pub walls: Option<&'a Windows>,
    /// For each position and lens, or empty. A set's penalty is multiplied by their mean.
    pub lens_weights: &'a [Vec<f32>],
}

/// What a move found.
pub struct Moved {
    /// The share of its sets that got other lenses.
    pub changed: f32,
    /// The mean penalty of its sets beforehand.
    pub penalty: f32,
}

pub struct Rematcher {
    arch: Arch,
    /// Gumbel noise, under which the cheapest assignment is close to a draw at the temperature.
    noise: Vec<f32>,
    /// For each position, its lenses' last prices.
    prices: Vec<Vec<f32>>,
    /// The slots of the rows, of which the first `sets` are sets; and those of the columns.
    pub slots: Vec<usize>,
    sets: usize,
    sources: Vec<usize>,
    /// The steps by which a column is tried turned on from where it is. Empty if it is tried at
    /// every turn, counted from zero.
    turnings: Vec<usize>,
    columns: Columns,
    rest: Vec<f32>,
    pricing: Pricing,
    /// By cell: the cost, and which of the turns tried gives it, if there are several.
    costs: Vec<f32>,
    turns: Vec<u16>,
    dense: dense::Scratch,
}

impl Rematcher {
    pub fn new(task: &Task, random: &mut fastrand::Rng) -> Self {
        let widest = stride(task.tuning.most_sets + task.tuning.most_leftovers);
        let gumbel = |_| (-random.f32().clamp(1e-6, 0.9999).ln()).ln();
        let sides = task.instance.sides.iter();
        Self {
            arch: Arch::new(),
            noise: (0..NOISE + widest).map(gumbel).collect(),
            prices: sides.map(|side| vec![0.0; side.len()]).collect(),
            slots: Vec::new(),
            sets: 0,
            sources: Vec::new(),
            turnings: Vec::new(),
            columns: Columns::default(),
            rest: Vec::new(),
            pricing: Pricing::new(&task.scaled),
            costs: Vec::new(),
            turns: Vec::new(),
            dense: dense::Scratch::default(),
        }
    }

    pub fn rematch(
        &mut self,
        task: &Task,
        layout: &mut Layout,
        block: &[usize],
        aim: &Aim,
        temperature: f32,
        random: &mut fastrand::Rng,
    ) -> Moved {
        self.choose_slots(&task.tuning, layout, block, random);
        self.choose_turnings(task, layout, block, random);
        self.price(task, layout, block, aim);
        let breaches = aim
            .walls
            .map_or_else(Vec::new, |_| self.breaches(layout, block));
        let penalty = self.present_penalty(layout, block);
        self.weigh_and_stir(layout, block, aim.lens_weights, temperature, random);
        self.enforce_rules(task.instance, layout, block, &breaches);
        let column_of = self.assign(layout, block, HIGHEST_PRICE * (penalty + temperature));
        let changed = self.deal(&task.scaled, layout, block, &column_of);
        Moved {
            changed: changed as f32 / self.sets as f32,
            penalty,
        }
    }

    fn width(&self) -> usize {
        stride(self.slots.len())
    }

    /// Takes all slots if they are few. Otherwise the worst sets, and a sample of the others.
    fn choose_slots(
        &mut self,
        tuning: &Tuning,
        layout: &Layout,
        block: &[usize],
        random: &mut fastrand::Rng,
    ) {
        let built = layout.built();
        self.slots.clear();
        self.slots.extend(0..built);
        if built > tuning.most_sets {
            self.slots
                .select_nth_unstable_by(tuning.worst_sets, |a, b| {
                    layout.score(*b).total_cmp(&layout.score(*a))
                });
            for at in tuning.worst_sets..tuning.most_sets {
                self.slots.swap(at, random.usize(at..built));
            }
            self.slots.truncate(tuning.most_sets);
        }
        self.sets = self.slots.len();
        let leftovers = block
            .iter()
            .map(|position| layout.picks[*position].len() - built);
        let leftovers = leftovers.min().unwrap_or(0);
        let first = if leftovers > tuning.most_leftovers {
            random.usize(..leftovers)
        } else {
            0
        };
        let taken = 0..leftovers.min(tuning.most_leftovers);
        self.slots
            .extend(taken.map(|offset| built + (first + offset) % leftovers));
    }

    /// A whole position is tried at every turn if that is quick, and a block stays as it lies.
    fn choose_turnings(
        &mut self,
        task: &Task,
        layout: &Layout,
        block: &[usize],
        random: &mut fastrand::Rng,
    ) {
        /// Every other sampled turning is a fine one, within this share of a circle either way.
        const FINE: usize = 24;
        let steps = if let [position] = block {
            task.scaled.steps[*position]
        } else {
            1
        };
        let values_per_turn = self.width() * task.scaled.components;
        let most_values = task
            .tuning
            .most_values
            .min(task.tuning.most_sums / self.sets);
        let most_turns = (most_values / values_per_turn).max(2);
        let is_whole =
            matches!(block, [position] if layout.picks[*position].len() == self.slots.len());
        self.turnings.clear();
        if steps > most_turns {
            let fine = steps.div_ceil(FINE);
            let sample = |place: usize| match place {
                0 => 0,
                _ if place % 2 == 1 => random.usize(1..steps),
                _ => steps - fine + random.usize(..=2 * fine),
            };
            self.turnings.extend((0..most_turns).map(sample));
        } else if !is_whole {
            self.turnings.extend(0..steps);
        }
    }

    /// The lens of one position in a column, at one of the turns that are tried.
    fn pick(
        &self,
        scaled: &Scaled,
        layout: &Layout,
        position: usize,
        column: usize,
        tried: usize,
    ) -> Pick {
        let own = layout.picks[position][self.sources[column]];
        let turn = match self.turnings.get(tried) {
            Some(turning) => (own.turn + turning) % scaled.steps[position],
            None => tried,
        };
        Pick { turn, ..own }
    }

    /// Sets the sources, and fills the costs. Leftovers cost nothing.
    fn price(&mut self, task: &Task, layout: &Layout, block: &[usize], aim: &Aim) {
        let (scaled, width) = (&task.scaled, self.width());
        self.sources.clone_from(&self.slots);
        let mut gathered = std::mem::take(&mut self.columns);
        let columns = if self.turnings.is_empty() {
            for (slot, pick) in layout.picks[block[0]].iter().enumerate() {
                self.sources[pick.lens] = slot;
            }
            task.whole.columns(scaled, block[0], self.slots.len())
        } else {
            let this = &*self;
            let picks = |column, tried| {
                block.iter().map(move |&position| {
                    (position, this.pick(scaled, layout, position, column, tried))
                })
            };
            gathered.gather(scaled, self.slots.len(), self.turnings.len(), picks);
            &gathered
        };

        self.costs.resize(self.slots.len() * width, 0.0);
        self.costs[self.sets * width..].fill(0.0);
        self.turns.clear();
        if columns.values.len() > scaled.components * width {
            self.turns.resize(self.sets * width, 0);
        }
        self.pricing.begin(scaled, columns, width);
        for (row, &set) in self.slots[..self.sets].iter().enumerate() {
            self.rest.clear();
            self.rest.extend_from_slice(layout.sum(scaled, set));
            for &position in block {
                for (rest, value) in self
                    .rest
                    .iter_mut()
                    .zip(scaled.vector(position, layout.picks[position][set]))
                {
                    *rest -= value;
                }
            }
            let weights = &aim.weights[set * scaled.weighed()..][..scaled.weighed()];
            let own = Row {
                rest: &self.rest,
                aim: (set < layout.count).then_some((aim.windows, weights)),
                walls: aim.walls,
            };
            let costs = &mut self.costs[row * width..][..width];
            let turns = self.turns.get_mut(row * width..).unwrap_or_default();
            self.pricing.price(scaled, columns, &own, costs, turns);
        }
        self.columns = gathered;
    }

    /// The mean cost of leaving each set its lenses.
    fn present_penalty(&self, layout: &Layout, block: &[usize]) -> f32 {
        let own_column = |row: usize| match self.turnings.is_empty() {
            true => layout.picks[block[0]][self.slots[row]].lens,
            false => row,
        };
        let costs = (0..self.sets).map(|row| self.costs[row * self.width() + own_column(row)]);
        costs.sum::<f32>() / self.sets as f32
    }

    /// Multiplies each cell by the mean weight of the lenses that it would join, and adds the noise.
    fn weigh_and_stir(
        &mut self,
        layout: &Layout,
        block: &[usize],
        lens_weights: &[Vec<f32>],
        temperature: f32,
        random: &mut fastrand::Rng,
    ) {
        let width = self.width();
        let mut staying = vec![if lens_weights.is_empty() { 1.0 } else { 0.0 }; self.slots.len()];
        let mut brought = vec![0.0; width];
        let share = 1.0 / layout.picks.len() as f32;
        for (position, (weights, picks)) in lens_weights.iter().zip(&layout.picks).enumerate() {
            let (means, slots) = match block.contains(&position) {
                true => (&mut brought, &self.sources),
                false => (&mut staying, &self.slots),
            };
            for (mean, pick) in means
                .iter_mut()
                .zip(slots.iter().map(|slot| picks.get(*slot)))
            {
                *mean += pick.map_or(0.0, |pick| share * weights[pick.lens]);
            }
        }
        vectorised(
            self.arch,
            #[inline(always)]
            || {
                for (costs, staying) in self.costs.chunks_mut(width).zip(staying) {
                    let noise = &self.noise[random.usize(..NOISE)..];
                    for ((cost, noise), brought) in costs.iter_mut().zip(noise).zip(&brought) {
                        *cost = *cost * (staying + brought) + temperature * noise;
                    }
                }
            },
        );
    }

    /// Each row's column in the cheapest assignment. One position starts from its last prices.
    fn assign(&mut self, layout: &Layout, block: &[usize], highest_price: f32) -> Vec<usize> {
        let mut prices = vec![0.0; self.slots.len()];
        let single = if let [position] = block {
            Some(*position)
        } else {
            None
        };
        let lens = |position: usize, slot: &usize| layout.picks[position][*slot].lens;
        if let Some(position) = single {
            for (price, slot) in prices.iter_mut().zip(&self.sources) {
                *price = self.prices[position][lens(position, slot)];
            }
        }
        prices.resize(self.width(), f32::INFINITY);
        let mut column_of = vec![0; self.slots.len()];
        self.arch.dispatch(Dense {
            costs: &self.costs,
            prices: &mut prices,
            column_of: &mut column_of,
            scratch: &mut self.dense,
        });
        if let Some(position) = single {
            let least = prices.iter().copied().fold(f32::MAX, f32::min);
            for (price, slot) in prices.iter().zip(&self.sources) {
                self.prices[position][lens(position, slot)] = (price - least).min(highest_price);
            }
        }
        column_of
    }

    /// Lets a set that is beyond the walls stay as it is, and returns the cells of all other breaches.
    fn breaches(&mut self, layout: &Layout, block: &[usize]) -> Vec<usize> {
        let (sets, width) = (self.sets, self.width());
        let mut breaches = Vec::new();
        for (cell, cost) in self.costs[..sets * width]
            .iter_mut()
            .enumerate()
            .filter(|(_, cost)| cost.is_infinite())
        {
            *cost = 0.0;
            let slot = self.slots[cell / width];
            if self.sources.get(cell % width) != Some(&slot) {
                breaches.push(cell);
            } else if let Some(turn) = self.turns.get_mut(cell) {
                let present = layout.picks[block[0]][slot].turn as u16;
                *turn = if self.turnings.is_empty() { present } else { 0 };
            }
        }
        breaches
    }

    /// Makes it dear to leave a required lens over, to join a forbidden pair, or to breach a wall.
    fn enforce_rules(
        &mut self,
        instance: &Instance,
        layout: &Layout,
        block: &[usize],
        breaches: &[usize],
    ) {
        let (sets, width) = (self.sets, self.width());
        // A breach must outweigh what all the other sets could gain by it.
        let breach = |cell: &usize| (cell / width, cell % width, sets as f32 / 4.0);
        let mut barred: Vec<_> = breaches.iter().map(breach).collect();
        if sets < self.slots.len() {
            let required = |slot: usize| {
                block
                    .iter()
                    .any(|p| instance.sides[*p].required[layout.picks[*p][slot].lens])
            };
            for column in (0..self.sources.len()).filter(|column| required(self.sources[*column])) {
                barred.extend((sets..self.slots.len()).map(|row| (row, column, 2.0)));
            }
        }
        for (moving, other) in instance
            .forbidden
            .iter()
            .flat_map(|[a, b]| [(a, b), (b, a)])
            .filter(|(a, _)| block.contains(&a.0))
        {
            let holds = |slot: &usize, (position, lens): &(usize, usize)| {
                layout.picks[*position][*slot].lens == *lens
            };
            let Some(column) = self.sources.iter().position(|slot| holds(slot, moving)) else {
                continue;
            };
            let meets = |row: &usize| {
                holds(
                    if block.contains(&other.0) {
                        &self.sources[column]
                    } else {
                        &self.slots[*row]
                    },
                    other,
                )
            };
            barred.extend((0..sets).filter(meets).map(|row| (row, column, 1.0)));
        }
        if !barred.is_empty() {
            let dear = 8.0
                * self
                    .costs
                    .iter()
                    .fold(1e-3_f32, |most, cost| most.max(cost.abs()));
            barred
                .into_iter()
                .for_each(|(row, column, times)| self.costs[row * width + column] += times * dear);
        }
    }

    /// Moves the lenses as assigned, and returns how many sets changed.
    fn deal(
        &self,
        scaled: &Scaled,
        layout: &mut Layout,
        block: &[usize],
        column_of: &[usize],
    ) -> usize {
        let mut changes = Vec::new();
        for (row, (&slot, &column)) in self.slots.iter().zip(column_of).enumerate() {
            let tried = self.turns.get(row * self.width() + column);
            for &position in block {
                let pick = match tried {
                    Some(tried) => self.pick(scaled, layout, position, column, usize::from(*tried)),
                    None => layout.picks[position][self.sources[column]],
                };
                if pick != layout.picks[position][slot] {
                    changes.push((slot, position, pick));
                }
            }
        }
        let mut changed = 0;
        for of_slot in changes.chunk_by(|a, b| a.0 == b.0) {
            for &(slot, position, pick) in of_slot {
                layout.put(scaled, position, slot, pick);
            }
            let (slot, ..) = of_slot[0];
            if slot < layout.built() {
                layout.measure(scaled, slot);
                changed += 1;
            }
        }
        changed
    }
}
