//! The search's move: take the lenses of a block of positions out of some sets, and deal them out again at least cost.

use pulp::Arch;

use super::dense::{self, Dense};
use super::layout::{Layout, Scaled};
use super::pricing::{Columns, Pricing, Row, Windows};
use crate::assignment::stride;
use crate::assignment::vectorised;
use crate::model::Pick;
use crate::pairing::instance::Instance;

/// The most sets, and the most leftovers, in one move. Larger lists are worked on a sample at a time.
const MOST_SETS: usize = 224;
const MOST_SPARE: usize = 64;
const NOISE: usize = 1 << 13;

/// What a move aims for.
pub struct Aim<'a> {
    pub windows: &'a Windows,
    /// For each set and window.
    pub weights: &'a [f32],
    /// What no set may leave.
    pub walls: Option<&'a Windows>,
    /// For each position and lens; a set's penalty is multiplied by their mean.
    pub lens_weights: &'a [Vec<f32>],
    pub temperature: f32,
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
    /// For each position: its lenses' last prices, and its columns when a move takes all of them.
    prices: Vec<Vec<f32>>,
    whole: Vec<Columns>,
    /// The sets of the move, then its leftovers; and the slot that each column comes from.
    pub slots: Vec<usize>,
    sources: Vec<usize>,
    columns: Columns,
    rest: Vec<f32>,
    pricing: Pricing,
    costs: Vec<f32>,
    turns: Vec<u16>,
    dense: dense::Scratch,
}

impl Rematcher {
    pub fn new(instance: &Instance, scaled: &Scaled, random: &mut fastrand::Rng) -> Self {
        Self {
            arch: Arch::new(),
            noise: (0..NOISE + stride(MOST_SETS + MOST_SPARE))
                .map(|_| (-random.f32().clamp(1e-6, 0.9999).ln()).ln())
                .collect(),
            prices: instance
                .sides
                .iter()
                .map(|side| vec![0.0; side.len()])
                .collect(),
            whole: instance.sides.iter().map(|_| Columns::default()).collect(),
            slots: Vec::new(),
            sources: Vec::new(),
            columns: Columns::default(),
            rest: Vec::new(),
            pricing: Pricing::new(scaled),
            costs: Vec::new(),
            turns: Vec::new(),
            dense: dense::Scratch::default(),
        }
    }

    /// Chooses the move's slots, and returns how many of them are sets.
    fn choose(&mut self, layout: &Layout, block: &[usize], random: &mut fastrand::Rng) -> usize {
        let built = layout.built();
        self.slots.clear();
        self.slots.extend(0..built);
        if built > MOST_SETS {
            const WORST: usize = MOST_SETS / 8;
            self.slots.select_nth_unstable_by(WORST, |a, b| {
                layout.score(*b).total_cmp(&layout.score(*a))
            });
            (WORST..MOST_SETS).for_each(|at| self.slots.swap(at, random.usize(at..built)));
            self.slots.truncate(MOST_SETS);
        }
        let sets = self.slots.len();
        let spare = block
            .iter()
            .map(|position| layout.picks[*position].len() - built)
            .min()
            .unwrap_or(0);
        let first = if spare > MOST_SPARE {
            random.usize(..spare)
        } else {
            0
        };
        self.slots
            .extend((0..spare.min(MOST_SPARE)).map(|offset| built + (first + offset) % spare));
        sets
    }

    fn gather(
        &self,
        scaled: &Scaled,
        layout: &Layout,
        block: &[usize],
        turns: usize,
        columns: &mut Columns,
    ) {
        let (components, width) = (scaled.components, stride(self.sources.len()));
        columns.values.clear();
        columns.values.resize(turns * components * width, 0.0);
        columns.ends.clear();
        columns.ends.resize(components, (f32::MAX, f32::MIN));
        let mut sum = vec![0.0; components];
        for (turn, values) in columns.values.chunks_mut(components * width).enumerate() {
            for (column, &slot) in self.sources.iter().enumerate() {
                sum.fill(0.0);
                for &position in block {
                    let own = layout.picks[position][slot];
                    let pick = if block.len() == 1 {
                        Pick { turn, ..own }
                    } else {
                        own
                    };
                    sum.iter_mut()
                        .zip(scaled.vector(position, pick))
                        .for_each(|(sum, value)| *sum += value);
                }
                values[column..]
                    .iter_mut()
                    .step_by(width)
                    .zip(&sum)
                    .for_each(|(out, sum)| *out = *sum);
                columns
                    .ends
                    .iter_mut()
                    .zip(&sum)
                    .for_each(|(ends, sum)| *ends = (ends.0.min(*sum), ends.1.max(*sum)));
            }
        }
        // Steering takes a row anywhere, and a row without a limit is inside every window.
        for row in scaled.steering.iter().flat_map(|steering| &steering.rows) {
            columns.ends[*row] = (f32::MIN, f32::MAX);
        }
        for (ends, _) in columns
            .ends
            .iter_mut()
            .zip(&scaled.is_limited)
            .filter(|(_, is_limited)| !**is_limited)
        {
            *ends = (f32::MAX, f32::MIN);
        }
    }

    /// Fills the cost matrix for the first `sets` slots; leftovers cost nothing.
    fn price(
        &mut self,
        scaled: &Scaled,
        layout: &Layout,
        block: &[usize],
        sets: usize,
        aim: &Aim,
        columns: &Columns,
    ) {
        let (components, width) = (scaled.components, stride(self.slots.len()));
        self.costs.resize(self.slots.len() * width, 0.0);
        self.costs[sets * width..].fill(0.0);
        self.pricing.begin(scaled, columns, width);
        self.turns.clear();
        self.turns.resize(
            if columns.values.len() > components * width {
                sets * width
            } else {
                0
            },
            0,
        );
        for (row, &set) in self.slots[..sets].iter().enumerate() {
            self.rest.clear();
            self.rest.extend_from_slice(layout.sum(scaled, set));
            for &position in block {
                self.rest
                    .iter_mut()
                    .zip(scaled.vector(position, layout.picks[position][set]))
                    .for_each(|(rest, value)| *rest -= value);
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
    }

    /// Lets a set that is beyond the walls stay as it is, and returns the cells of all other breaches.
    fn breaches(&mut self, layout: &Layout, block: &[usize], sets: usize) -> Vec<usize> {
        let width = stride(self.slots.len());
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
                *turn = layout.picks[block[0]][slot].turn as u16;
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
        sets: usize,
        breaches: &[usize],
    ) {
        let width = stride(self.slots.len());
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

    pub fn rematch(
        &mut self,
        instance: &Instance,
        scaled: &Scaled,
        layout: &mut Layout,
        block: &[usize],
        aim: &Aim,
        random: &mut fastrand::Rng,
    ) -> Moved {
        let sets = self.choose(layout, block, random);
        let (size, width, single) = (
            self.slots.len(),
            stride(self.slots.len()),
            (block.len() == 1).then_some(block[0]),
        );
        let whole = single.filter(|position| size == layout.picks[*position].len());
        self.sources.clone_from(&self.slots);
        if let Some(position) = whole {
            layout.picks[position]
                .iter()
                .enumerate()
                .for_each(|(slot, pick)| self.sources[pick.lens] = slot);
        }
        let mut columns =
            std::mem::take(whole.map_or(&mut self.columns, |position| &mut self.whole[position]));
        if whole.is_none() || columns.values.is_empty() {
            self.gather(
                scaled,
                layout,
                block,
                single.map_or(1, |position| scaled.steps[position]),
                &mut columns,
            );
        }
        self.price(scaled, layout, block, sets, aim, &columns);
        *whole.map_or(&mut self.columns, |position| &mut self.whole[position]) = columns;

        let breaches = aim
            .walls
            .map_or_else(Vec::new, |_| self.breaches(layout, block, sets));
        let own_column =
            |row: usize| whole.map_or(row, |position| layout.picks[position][self.slots[row]].lens);
        let penalty = (0..sets)
            .map(|row| self.costs[row * width + own_column(row)])
            .sum::<f32>()
            / sets as f32;
        let mut prices = vec![f32::INFINITY; width];
        for (column, price) in prices[..size].iter_mut().enumerate() {
            *price = single.map_or(0.0, |position| {
                self.prices[position][layout.picks[position][self.sources[column]].lens]
            });
        }
        let share = |slot: usize, moving: bool| {
            let weights = aim
                .lens_weights
                .iter()
                .zip(&layout.picks)
                .enumerate()
                .filter(|(position, _)| block.contains(position) == moving);
            weights
                .map(|(_, (weights, picks))| weights[picks[slot].lens])
                .sum::<f32>()
                / layout.picks.len() as f32
        };
        let brought: Vec<_> = self.sources.iter().map(|slot| share(*slot, true)).collect();
        for (costs, slot) in self.costs.chunks_mut(width).zip(&self.slots) {
            let (noise, staying) = (
                &self.noise[random.usize(..NOISE)..],
                if *slot < layout.built() {
                    share(*slot, false)
                } else {
                    0.0
                },
            );
            let entries = costs.iter_mut().zip(noise).zip(&brought);
            vectorised(
                self.arch,
                #[inline(always)]
                || {
                    entries.for_each(|((cost, noise), brought)| {
                        *cost = *cost * (staying + brought) + aim.temperature * noise
                    })
                },
            );
        }
        self.enforce_rules(instance, layout, block, sets, &breaches);
        let mut column_of = vec![0; size];
        self.arch.dispatch(Dense {
            costs: &self.costs,
            prices: &mut prices,
            column_of: &mut column_of,
            scratch: &mut self.dense,
        });
        if let Some(position) = single {
            let least = prices
                .iter()
                .fold(f32::MAX, |least, price| least.min(*price));
            // A price far above the costs would round them away in the next move.
            let most = 1e3 * (penalty + aim.temperature);
            self.sources.iter().zip(&prices).for_each(|(slot, price)| {
                self.prices[position][layout.picks[position][*slot].lens] =
                    (price - least).min(most)
            });
        }
        Moved {
            changed: self.deal(scaled, layout, block, sets, &column_of) as f32 / sets as f32,
            penalty,
        }
    }

    /// Moves the lenses as assigned, and returns how many sets changed.
    fn deal(
        &self,
        scaled: &Scaled,
        layout: &mut Layout,
        block: &[usize],
        sets: usize,
        column_of: &[usize],
    ) -> usize {
        let width = stride(self.slots.len());
        let mut moves = Vec::new();
        for (row, (&slot, &column)) in self.slots.iter().zip(column_of).enumerate() {
            for &position in block {
                let mut pick = layout.picks[position][self.sources[column]];
                if let Some(turn) = self.turns.get(row * width + column) {
                    pick.turn = usize::from(*turn);
                }
                if pick != layout.picks[position][slot] {
                    moves.push((row, position, pick));
                }
            }
        }
        let mut changed = 0;
        for moves in moves.chunk_by(|a, b| a.0 == b.0) {
            let slot = self.slots[moves[0].0];
            moves
                .iter()
                .for_each(|(_, position, pick)| layout.put(scaled, *position, slot, *pick));
            if moves[0].0 < sets {
                layout.measure(scaled, slot);
                changed += 1;
            }
        }
        changed
    }
}
