//! The search's move: take the lenses of a block of positions out of some sets, and deal them out
//! again at least cost.
//!
//! Its *rows* are the slots that take part: sets, and then leftovers. Each *column* is what one of
//! those slots, its *source*, gives up. A *cell* is one row with one column.

use pulp::Arch;

use super::aim::{Aim, Moved};
use super::costing::{Costing, OpenSet, WeightedWindows};
use super::dense::{self, Dense};
use crate::model::{LensAt, Pick};
use crate::pairing::instance::Instance;
use crate::pairing::solvers::search::columns::Columns;
use crate::pairing::solvers::search::lineup::Lineup;
use crate::pairing::solvers::search::scaled::Scaled;
use crate::pairing::solvers::search::task::SearchTask;
use crate::pairing::solvers::search::tuning::Tuning;
use crate::simd::{stride, vectorised};

/// A row's noise starts at a random one of so many places in a table.
const NOISE: usize = 1 << 13;

/// A price is kept only up to so many times the penalty, or it would round the next costs away.
const HIGHEST_PRICE: f32 = 1e3;

/// A cell that breaks a rule is raised by a multiple of so many times the dearest cell.
const DEARNESS: f32 = 8.0;
const FORBIDDEN_PAIR: f32 = 1.0;
const REQUIRED_LEFT_OVER: f32 = 2.0;
/// A breach of a wall must outweigh what all the other sets could gain by it.
const BREACH_PER_SET: f32 = 0.25;

/// One worker's space for re-matching, and the prices that it carries from move to move.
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
    costing: Costing,
    /// By cell: the cost, and which of the turns tried gives it, if there are several.
    costs: Vec<f32>,
    turns: Vec<u16>,
    dense: dense::DenseScratch,
}

impl Rematcher {
    pub fn new(task: &SearchTask, random: &mut fastrand::Rng) -> Self {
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
            costing: Costing::new(&task.scaled),
            costs: Vec::new(),
            turns: Vec::new(),
            dense: dense::DenseScratch::default(),
        }
    }

    /// One move of the positions in `block`. At a temperature of zero it never raises the penalty.
    pub fn rematch(
        &mut self,
        task: &SearchTask,
        lineup: &mut Lineup,
        block: &[usize],
        aim: &Aim,
        temperature: f32,
        random: &mut fastrand::Rng,
    ) -> Moved {
        self.choose_slots(&task.tuning, lineup, block, random);
        self.choose_turnings(task, lineup, block, random);
        self.price(task, lineup, block, aim);
        let breaches = aim
            .walls
            .map_or_else(Vec::new, |_| self.take_breaches(lineup, block));
        let penalty = self.present_penalty(lineup, block);
        self.weigh_and_stir(lineup, block, aim.lens_weights, temperature, random);
        self.enforce_rules(task.instance, lineup, block, &breaches);
        let column_of = self.assign(lineup, block, HIGHEST_PRICE * (penalty + temperature));
        let changed = self.deal(&task.scaled, lineup, block, &column_of);
        Moved {
            changed: changed as f32 / self.sets as f32,
            penalty,
        }
    }

    fn width(&self) -> usize {
        stride(self.slots.len())
    }

    /// Whether the move tries every lens of one position at every turn. Its columns are then those
    /// that all threads share, in the order of the lenses and not of the slots.
    fn takes_whole_position(&self) -> bool {
        self.turnings.is_empty()
    }

    /// Takes all slots if they are few. Otherwise the worst sets, and a sample of the others.
    fn choose_slots(
        &mut self,
        tuning: &Tuning,
        lineup: &Lineup,
        block: &[usize],
        random: &mut fastrand::Rng,
    ) {
        let built = lineup.built();
        self.slots.clear();
        self.slots.extend(0..built);
        if built > tuning.most_sets {
            self.slots
                .select_nth_unstable_by(tuning.worst_sets, |a, b| {
                    lineup.score(*b).total_cmp(&lineup.score(*a))
                });
            for at in tuning.worst_sets..tuning.most_sets {
                self.slots.swap(at, random.usize(at..built));
            }
            self.slots.truncate(tuning.most_sets);
        }
        self.sets = self.slots.len();
        let leftovers = block
            .iter()
            .map(|position| lineup.picks[*position].len() - built);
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
        task: &SearchTask,
        lineup: &Lineup,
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
        let values_per_turn = self.width() * task.scaled.width;
        let most_values = task
            .tuning
            .most_values
            .min(task.tuning.most_sums / self.sets);
        let most_turns = (most_values / values_per_turn).max(2);
        let is_whole =
            matches!(block, [position] if lineup.picks[*position].len() == self.slots.len());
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
        lineup: &Lineup,
        position: usize,
        column: usize,
        tried: usize,
    ) -> Pick {
        let own = lineup.picks[position][self.sources[column]];
        let turn = match self.turnings.get(tried) {
            Some(turning) => (own.turn + turning) % scaled.steps[position],
            None => tried,
        };
        Pick { turn, ..own }
    }

    /// Sets the sources, and fills the costs. Leftovers cost nothing.
    fn price(&mut self, task: &SearchTask, lineup: &Lineup, block: &[usize], aim: &Aim) {
        let scaled = &task.scaled;
        let width = self.width();
        self.sources.clone_from(&self.slots);
        let mut gathered = std::mem::take(&mut self.columns);
        let columns = if self.takes_whole_position() {
            for (slot, pick) in lineup.picks[block[0]].iter().enumerate() {
                self.sources[pick.lens] = slot;
            }
            task.whole.columns(scaled, block[0], self.slots.len())
        } else {
            let this = &*self;
            let picks = |column, tried| {
                block.iter().map(move |&position| {
                    (position, this.pick(scaled, lineup, position, column, tried))
                })
            };
            gathered.gather(scaled, self.slots.len(), self.turnings.len(), picks);
            &gathered
        };

        self.costs.resize(self.slots.len() * width, 0.0);
        self.costs[self.sets * width..].fill(0.0);
        self.turns.clear();
        if columns.values.len() > scaled.width * width {
            self.turns.resize(self.sets * width, 0);
        }
        self.costing.begin(scaled, columns, width);
        for (row, &set) in self.slots[..self.sets].iter().enumerate() {
            self.rest.clear();
            self.rest.extend_from_slice(lineup.sum(scaled, set));
            for &position in block {
                let leaving = scaled.vector(position, lineup.picks[position][set]);
                for (rest, value) in self.rest.iter_mut().zip(leaving) {
                    *rest -= value;
                }
            }
            let weights = &aim.weights[set * scaled.weighed()..][..scaled.weighed()];
            let own = OpenSet {
                rest: &self.rest,
                aim: (set < lineup.count).then_some(WeightedWindows {
                    windows: aim.windows,
                    weights,
                }),
                walls: aim.walls,
            };
            let costs = &mut self.costs[row * width..][..width];
            let turns = self.turns.get_mut(row * width..).unwrap_or_default();
            self.costing.fill_costs(scaled, columns, &own, costs, turns);
        }
        self.columns = gathered;
    }

    /// The mean cost of leaving each set its lenses.
    fn present_penalty(&self, lineup: &Lineup, block: &[usize]) -> f32 {
        let own_column = |row: usize| match self.takes_whole_position() {
            true => lineup.picks[block[0]][self.slots[row]].lens,
            false => row,
        };
        let costs = (0..self.sets).map(|row| self.costs[row * self.width() + own_column(row)]);
        costs.sum::<f32>() / self.sets as f32
    }

    /// Multiplies each cell by the mean weight of the lenses that it would join, and adds the
    /// noise.
    fn weigh_and_stir(
        &mut self,
        lineup: &Lineup,
        block: &[usize],
        lens_weights: &[Vec<f32>],
        temperature: f32,
        random: &mut fastrand::Rng,
    ) {
        let width = self.width();
        // The mean has two parts: that of the lenses which stay in a row, and that which a column
        // brings.
        let mut staying = vec![if lens_weights.is_empty() { 1.0 } else { 0.0 }; self.slots.len()];
        let mut brought = vec![0.0; width];
        let share = 1.0 / lineup.picks.len() as f32;
        for (position, (weights, picks)) in lens_weights.iter().zip(&lineup.picks).enumerate() {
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
    fn assign(&mut self, lineup: &Lineup, block: &[usize], highest_price: f32) -> Vec<usize> {
        let mut prices = vec![0.0; self.slots.len()];
        let single = if let [position] = block {
            Some(*position)
        } else {
            None
        };
        let lens = |position: usize, slot: &usize| lineup.picks[position][*slot].lens;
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

    /// Clears the infinite costs that the walls have left, and returns their cells. The cell that
    /// leaves a set as it is counts as no breach, even if the set is beyond the walls.
    fn take_breaches(&mut self, lineup: &Lineup, block: &[usize]) -> Vec<usize> {
        let width = self.width();
        let is_whole = self.takes_whole_position();
        let mut breaches = Vec::new();
        let cells = self.costs[..self.sets * width].iter_mut().enumerate();
        for (cell, cost) in cells.filter(|(_, cost)| cost.is_infinite()) {
            *cost = 0.0;
            let slot = self.slots[cell / width];
            if self.sources.get(cell % width) != Some(&slot) {
                breaches.push(cell);
            } else if let Some(turn) = self.turns.get_mut(cell) {
                let present = lineup.picks[block[0]][slot].turn as u16;
                *turn = if is_whole { present } else { 0 };
            }
        }
        breaches
    }

    /// Makes it dear to leave a required lens over, to join a forbidden pair, or to breach a wall.
    fn enforce_rules(
        &mut self,
        instance: &Instance,
        lineup: &Lineup,
        block: &[usize],
        breaches: &[usize],
    ) {
        let wasteful = self.cells_wasting_required(instance, lineup, block);
        let forbidden = self.forbidden_cells(instance, lineup, block);
        let barred = [
            (breaches, BREACH_PER_SET * self.sets as f32),
            (&wasteful, REQUIRED_LEFT_OVER),
            (&forbidden, FORBIDDEN_PAIR),
        ];
        if barred.iter().all(|(cells, _)| cells.is_empty()) {
            return;
        }
        // Costs that are all but zero must not make the rules free.
        let sizes = self.costs.iter().map(|cost| cost.abs());
        let dear = DEARNESS * sizes.fold(1e-3, f32::max);
        for (cells, times) in barred {
            for &cell in cells {
                self.costs[cell] += times * dear;
            }
        }
    }

    /// The cells that would leave a required lens over.
    fn cells_wasting_required(
        &self,
        instance: &Instance,
        lineup: &Lineup,
        block: &[usize],
    ) -> Vec<usize> {
        let leftover_rows = self.sets..self.slots.len();
        let mut cells = Vec::new();
        if leftover_rows.is_empty() {
            return cells;
        }
        for (column, &slot) in self.sources.iter().enumerate() {
            let is_required = |&position: &usize| instance.is_required(lineup.lens(position, slot));
            if block.iter().any(is_required) {
                cells.extend(leftover_rows.clone().map(|row| row * self.width() + column));
            }
        }
        cells
    }

    /// The cells that would put a forbidden pair into a set.
    fn forbidden_cells(&self, instance: &Instance, lineup: &Lineup, block: &[usize]) -> Vec<usize> {
        let holds = |slot: usize, at: LensAt| lineup.lens(at.position, slot) == at;
        let both_ways = instance
            .forbidden
            .iter()
            .flat_map(|&[a, b]| [[a, b], [b, a]]);
        let mut cells = Vec::new();
        for [moving, other] in both_ways.filter(|[own, _]| block.contains(&own.position)) {
            let Some(column) = self.sources.iter().position(|slot| holds(*slot, moving)) else {
                continue;
            };
            let moves_along = block.contains(&other.position);
            for row in 0..self.sets {
                let slot = if moves_along {
                    self.sources[column]
                } else {
                    self.slots[row]
                };
                if holds(slot, other) {
                    cells.push(row * self.width() + column);
                }
            }
        }
        cells
    }

    /// Moves the lenses as assigned, and returns how many sets changed.
    fn deal(
        &self,
        scaled: &Scaled,
        lineup: &mut Lineup,
        block: &[usize],
        column_of: &[usize],
    ) -> usize {
        let mut changes = Vec::new();
        for (row, (&slot, &column)) in self.slots.iter().zip(column_of).enumerate() {
            let tried = self.turns.get(row * self.width() + column);
            for &position in block {
                let pick = match tried {
                    Some(tried) => self.pick(scaled, lineup, position, column, usize::from(*tried)),
                    None => lineup.picks[position][self.sources[column]],
                };
                if pick != lineup.picks[position][slot] {
                    changes.push((slot, position, pick));
                }
            }
        }
        let mut changed = 0;
        for of_slot in changes.chunk_by(|a, b| a.0 == b.0) {
            for &(slot, position, pick) in of_slot {
                lineup.put(scaled, position, slot, pick);
            }
            let (slot, ..) = of_slot[0];
            if slot < lineup.built() {
                lineup.measure(scaled, slot);
                changed += 1;
            }
        }
        changed
    }
}
