//! One thread of the search: its list, its temperature, and the weights that steer it towards the objective.

use super::beliefs::Beliefs;
use super::layout::{Layout, Scaled};
use super::pricing::Windows;
use super::rematch::{Aim, Moved, Rematcher};
use super::settings::{Settings, TURNOVER};
use super::swaps;
use crate::control::Meter;
use crate::model::{Objective, SPEC_LIMIT, Set, in_spec};
use crate::pairing::instance::Instance;
use crate::pairing::reaches;

/// The best settings seldom bring a set into spec whose steered score is above this.
const NEAR_MISS: f32 = 1.15;

/// The temperature at the start of the run, and the penalties that it is relative to.
#[derive(Clone, Default)]
struct Heat {
    temperature: f32,
    /// Running averages of a set's penalty: now, and when the temperature was found.
    penalty: f32,
    hot_penalty: f32,
    reached_turnover: bool,
}

impl Heat {
    /// As the knee rises the penalties shrink, and the temperature has to shrink with them.
    fn now(&self, settings: &Settings) -> f32 {
        self.temperature
            * settings.cooling.map_or(1.0, |cooling| {
                cooling * (self.penalty / self.hot_penalty.max(1e-20)).min(1.0).sqrt()
            })
    }

    fn observe(&mut self, moved: &Moved, settings: &Settings) {
        self.penalty +=
            if self.penalty == 0.0 { 1.0 } else { 0.05 } * (moved.penalty - self.penalty);
        if settings.cooling.is_none() {
            self.reached_turnover |= moved.changed > TURNOVER && self.hot_penalty > 0.0;
            let rate = if self.reached_turnover { 0.03 } else { 0.2 };
            let corrected = self.temperature * (rate * (1.0 - moved.changed / TURNOVER)).exp();
            (self.temperature, self.hot_penalty) = (
                corrected.max(1e-3 * self.penalty).min(1e3 * self.penalty),
                self.penalty,
            );
        }
    }
}

#[derive(Clone)]
struct State {
    layout: Layout,
    /// For each set and window.
    weights: Vec<f32>,
    group_weights: Vec<f32>,
    /// For each position and lens: an awkward lens takes this weight along when it changes sets.
    lens_weights: Vec<Vec<f32>>,
    heat: Heat,
    swap_temperature: f32,
    /// Running averages of the least and greatest deviation, and of the value.
    low: f32,
    high: f32,
    standing: f32,
    /// The lowest value seen, with yield counted negative; and the steps since it last fell.
    record: f32,
    idle: usize,
}

pub struct Worker {
    objective: Objective,
    state: State,
    rematcher: Rematcher,
    random: fastrand::Rng,
    means: Vec<f32>,
    totals: Vec<f32>,
    steps: usize,
    /// The worst score, and for how many steps it has been that.
    stuck: (f32, usize),
    found: Option<Vec<Set>>,
    ceiling: Option<Ceiling>,
}

/// Under a ceiling, yield keeps all sets, and lets none get worse than that.
struct Ceiling {
    score: f32,
    walls: Windows,
    /// So many sets at most are aimed for.
    most: usize,
}

impl Worker {
    pub fn new(
        instance: &Instance,
        scaled: &Scaled,
        objective: Objective,
        start: Option<&[Set]>,
        seed: u64,
    ) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let layout = Layout::new(instance, scaled, start, &mut random);
        let groups = instance.base.group_totals.len();
        let state = State {
            weights: vec![1.0; layout.count * scaled.weighed()],
            group_weights: vec![1.0; groups],
            lens_weights: instance
                .sides
                .iter()
                .map(|side| vec![1.0; side.len()])
                .collect(),
            layout,
            heat: Heat::default(),
            swap_temperature: 0.0,
            low: f32::NAN,
            high: f32::NAN,
            standing: 0.0,
            record: f32::INFINITY,
            idle: 0,
        };
        let rematcher = Rematcher::new(instance, scaled, &mut random);
        let mut worker = Self {
            objective,
            state,
            rematcher,
            random,
            means: Vec::new(),
            totals: vec![0.0; groups],
            steps: 0,
            stuck: (0.0, 0),
            found: None,
            ceiling: None,
        };
        worker.refresh(scaled);
        worker.assess(instance, scaled);
        worker
    }

    /// Turns a worker for yield to the sets of its list that are not the worst.
    pub fn keep_under(&mut self, instance: &Instance, scaled: &Scaled, ceiling: f64) {
        /// Of the ceiling: `f32` must not put the worst set above it.
        const ROUNDING: f64 = 1e-6;
        /// Sets within this share of the ceiling are as stuck as the worst.
        const STUCK: f32 = 0.9;
        let score = (ceiling / scaled.unit * (1.0 + ROUNDING)) as f32;
        let layout = &mut self.state.layout;
        layout.kept = layout.count;
        // While sets are out of spec, any of them may be the next to come in.
        let is_stuck = |set: &usize| in_spec(ceiling) && layout.score(*set) > STUCK * score;
        let stuck = (0..layout.kept)
            .filter(is_stuck)
            .count()
            .min(layout.kept / 2);
        self.ceiling = Some(Ceiling {
            score,
            walls: Windows::up_to(scaled, score),
            most: layout.kept - stuck,
        });
        self.state.record = f32::INFINITY;
        self.assess(instance, scaled);
        self.aim_for(instance, scaled, |record, _| 2 + record / 12);
    }

    /// How good the list has been lately; lower is better.
    pub fn standing(&self) -> f32 {
        self.state.standing
    }

    pub fn follow(&mut self, other: &Self) {
        self.state.clone_from(&other.state);
    }

    pub fn beliefs(&mut self, instance: &Instance, scaled: &Scaled) -> Beliefs {
        Beliefs::new(
            instance,
            scaled,
            (self.state.low, self.state.high),
            &mut self.random,
        )
    }

    /// Carries on from `sets`, without the heat that would undo them.
    pub fn adopt(&mut self, instance: &Instance, scaled: &Scaled, sets: &[Set]) {
        self.state.layout = Layout::new(instance, scaled, Some(sets), &mut self.random);
        self.state.weights.fill(1.0);
        self.steps = 0;
        self.refresh(scaled);
        self.assess(instance, scaled);
    }

    /// Works until the meter runs out or the bound is reached. Returns a list if it beats the thread's earlier ones.
    pub fn anneal(
        &mut self,
        instance: &Instance,
        scaled: &Scaled,
        progress: Option<f32>,
        bound: f64,
        most_steps: u64,
        meter: &mut Meter,
    ) -> Option<Vec<Set>> {
        let settings = Settings::new(scaled.limited(), progress);
        let near_bound = match self.objective {
            Objective::Yield => instance.base.in_spec as f64 - bound,
            Objective::Rms => {
                (bound / scaled.unit).powi(2)
                    * ((instance.count + instance.base.sets) * instance.scored()) as f64
                    * 1.0001
            }
            Objective::Parametric => bound / scaled.unit.powi(2) * 1.0001,
            Objective::Minimax | Objective::Balanced => bound / scaled.unit * 1.0001,
        };
        for _ in (0..most_steps).take_while(|_| meter.tick()) {
            self.step(instance, scaled, &settings);
            let done = |sets: &Vec<Set>| {
                reaches(self.objective, instance.value(self.objective, sets), bound)
            };
            if self.state.idle == 0
                && f64::from(self.state.record) <= near_bound
                && self.found.as_ref().is_some_and(done)
            {
                break;
            }
        }
        self.found.take()
    }

    fn refresh(&mut self, scaled: &Scaled) {
        let layout = &mut self.state.layout;
        layout.add_up(scaled);
        self.means = vec![0.0; scaled.components];
        for set in 0..layout.count {
            self.means
                .iter_mut()
                .zip(layout.offsets(scaled, set))
                .for_each(|(mean, sum)| *mean += sum / layout.count as f32);
        }
        // Moves sample neighbouring leftovers, and blocks pair them as they lie.
        let built = layout.built();
        layout
            .picks
            .iter_mut()
            .for_each(|picks| self.random.shuffle(&mut picks[built..]));
    }

    fn step(&mut self, instance: &Instance, scaled: &Scaled, settings: &Settings) {
        self.steps += 1;
        if self.steps.is_multiple_of(64) {
            self.refresh(scaled);
        }
        if settings.late
            && self.objective == Objective::Parametric
            && self.totals.len() > 2
            && scaled.steering.is_none()
            && self.state.layout.clashes(instance).next().is_none()
        {
            self.swap(instance, scaled, settings);
        } else {
            if !matches!(self.objective, Objective::Rms | Objective::Parametric)
                && self.ceiling.is_none()
            {
                self.unstick(scaled);
            }
            let block = self.block(settings);
            let windows = self.windows(scaled, settings);
            let state = &mut self.state;
            let aim = Aim {
                windows: &windows,
                walls: self.ceiling.as_ref().map(|ceiling| &ceiling.walls),
                weights: &state.weights,
                lens_weights: &state.lens_weights,
                temperature: state.heat.now(settings),
            };
            let moved = self.rematcher.rematch(
                instance,
                scaled,
                &mut state.layout,
                &block,
                &aim,
                &mut self.random,
            );
            if block.len() == 1 {
                state.heat.observe(&moved, settings);
            }
        }
        self.assess(instance, scaled);
        self.reweigh(instance, scaled, settings);
        if self.objective == Objective::Yield
            && (-self.state.record).ceil() >= self.state.layout.count as f32
        {
            self.aim_for(instance, scaled, |record, _| record / 32);
        }
    }

    fn swap(&mut self, instance: &Instance, scaled: &Scaled, settings: &Settings) {
        let state = &mut self.state;
        let knee = state.record.min(state.standing)
            * (1.0 - 0.5 / (state.layout.count as f32 + 4.0).min(25.0));
        let made = swaps::level(
            instance,
            scaled,
            &mut state.layout,
            &self.totals,
            knee,
            state.swap_temperature,
            &mut self.random,
        );
        let wanted = settings.cooling.unwrap_or(1.0) / state.layout.count as f32;
        let scale = (state.standing - knee).powi(2);
        state.swap_temperature = (state.swap_temperature
            * (0.02 * (1.0 - made / wanted).max(-50.0)).exp())
        .clamp(1e-4 * scale, 1e2 * scale);
    }

    /// A set that can improve only by changing two lenses at once would stay the worst for ever.
    fn unstick(&mut self, scaled: &Scaled) {
        let layout = &mut self.state.layout;
        let Some(worst) =
            (0..layout.count).max_by(|a, b| layout.score(*a).total_cmp(&layout.score(*b)))
        else {
            return;
        };
        let (positions, unchanged) = (
            layout.picks.len(),
            (layout.score(worst) - self.stuck.0).abs() <= 1e-5 * self.stuck.0,
        );
        self.stuck = (
            layout.score(worst),
            if unchanged { self.stuck.1 + 1 } else { 0 },
        );
        if self.stuck.1 > 40 * positions {
            self.stuck.1 = 0;
            swaps::change_two(scaled, layout, worst, &mut self.random);
        }
    }

    fn block(&mut self, settings: &Settings) -> Vec<usize> {
        let positions = self.state.layout.picks.len();
        if positions < 4 || self.random.f32() >= settings.block_share {
            return vec![self.steps.wrapping_add(self.random.usize(..2)) % positions];
        }
        let size = self.random.usize(2..=(positions / 2).min(3));
        self.random.choose_multiple(0..positions, size)
    }

    fn windows(&self, scaled: &Scaled, settings: &Settings) -> Windows {
        let State { low, high, .. } = self.state;
        let window = |(component, mean): (usize, &f32)| {
            let mean = scaled.deviation(component, *mean).max(low).min(high);
            let (from, to) = match self.objective {
                Objective::Rms | Objective::Parametric => return (0.0, 0.0),
                Objective::Minimax | Objective::Balanced | Objective::Yield => {
                    (low - mean, high - mean)
                }
            };
            let margin = (1.0 - settings.knee) * to.min(-from);
            (
                scaled.sum_for(component, low + margin),
                scaled.sum_for(component, high - margin),
            )
        };
        // No pairing brings all sets under the RMS of their mean.
        let knee = |least: f32| (0.0, high - (1.0 - settings.knee) * (high - least).max(0.0));
        let of_rows = self.means.iter().enumerate().map(window);
        let (low, high) = of_rows
            .chain(scaled.norm_sizes(&self.means).map(knee))
            .unzip();
        Windows { low, high }
    }

    /// Values the list, and keeps it if it is a record.
    fn assess(&mut self, instance: &Instance, scaled: &Scaled) {
        let (state, base, unit) = (&mut self.state, &instance.base, scaled.unit);
        let layout = &state.layout;
        let pinned = ((base.lowest / unit) as f32, (base.highest / unit) as f32);
        let (low, high) = layout.ends[..layout.count]
            .iter()
            .fold(pinned, |(low, high), ends| {
                (low.min(ends.0), high.max(ends.1))
            });
        let (worst, limit) = (
            high.max(-low),
            ((SPEC_LIMIT + instance.uncertainty) / unit).min(1e9) as f32,
        );
        // Now and then, the best settings get their chance on the sets that steering puts just out of spec.
        let looks_closer = instance.seeks_least_score() && self.steps.is_multiple_of(64);
        let hopeful = |set: &usize| {
            let score = layout.score(*set);
            let is_near = looks_closer && score <= NEAR_MISS * limit;
            score <= limit * 1.00001 || is_near && in_spec(instance.score(&layout.set(*set)))
        };
        if matches!(self.objective, Objective::Rms | Objective::Parametric) {
            let mut squares = vec![0.0; scaled.components];
            for set in 0..layout.count {
                let sums = layout
                    .offsets(scaled, set)
                    .iter()
                    .zip(scaled.up.iter().zip(&scaled.down));
                squares
                    .iter_mut()
                    .zip(sums)
                    .for_each(|(total, (sum, (up, down)))| {
                        *total += (sum * if *sum < 0.0 { *down } else { *up }).powi(2)
                    });
            }
            self.totals
                .iter_mut()
                .zip(&base.group_totals)
                .for_each(|(total, base)| *total = (base / unit / unit).min(1e18) as f32);
            squares
                .iter()
                .zip(&instance.group_of)
                .for_each(|(squares, group)| self.totals[*group] += squares);
        }
        // Under a ceiling, the total of scores decides between lists with as many sets in spec.
        let tie_break = self.ceiling.as_ref().map_or(0.0, |ceiling| {
            let total: f32 = (0..layout.kept)
                .map(|set| layout.score(set).min(ceiling.score))
                .sum();
            total / (ceiling.score * (layout.kept + 1) as f32)
        });
        let (value, aim) = match self.objective {
            Objective::Minimax => (worst, (-worst, worst)),
            Objective::Balanced => (high - low, (low, high)),
            Objective::Rms => (self.totals.iter().sum(), (0.0, 0.0)),
            Objective::Parametric => (
                self.totals
                    .iter()
                    .fold(0.0_f32, |most, total| most.max(*total)),
                (0.0, 0.0),
            ),
            Objective::Yield => (
                tie_break - (0..layout.built()).filter(hopeful).count() as f32,
                (-worst, worst),
            ),
        };
        let pace = if self.steps < 50 { 0.5 } else { 0.02 };
        let follow = |average: f32, new: f32| {
            if self.steps == 0 {
                new
            } else {
                average + pace * (new - average)
            }
        };
        (state.low, state.high, state.standing) = (
            follow(state.low, aim.0),
            follow(state.high, aim.1),
            follow(state.standing, value),
        );
        state.idle += 1;
        if value >= state.record {
            return;
        }
        let all = (0..layout.built()).map(|set| (set, layout.set(set)));
        let is_good = |(at, set): &(usize, Set)| {
            hopeful(at) && instance.clash(set).is_none() && in_spec(instance.score(set))
        };
        let lists_good_only = self.objective == Objective::Yield && self.ceiling.is_none();
        let listed = all.filter(|own| !lists_good_only || is_good(own));
        let sets: Vec<_> = listed.map(|(_, set)| set).collect();
        let value = if lists_good_only {
            -(sets.len() as f32)
        } else {
            value
        };
        if value < state.record && instance.keeps_rules(&sets) {
            (state.record, state.idle, self.found) = (value, 0, Some(sets));
        }
    }

    /// Raises the weights of whatever is worst, and lets the others fade.
    fn reweigh(&mut self, instance: &Instance, scaled: &Scaled, settings: &Settings) {
        let (state, components) = (&mut self.state, scaled.weighed());
        match self.objective {
            Objective::Rms => {}
            Objective::Parametric => {
                let largest = self
                    .totals
                    .iter()
                    .fold(f32::MIN_POSITIVE, |most, total| most.max(*total));
                state
                    .group_weights
                    .iter_mut()
                    .zip(&self.totals)
                    .for_each(|(weight, total)| *weight *= (0.4 * (total / largest - 1.0)).exp());
                let heaviest = state
                    .group_weights
                    .iter()
                    .fold(f32::MIN_POSITIVE, |most, weight| most.max(*weight));
                state
                    .group_weights
                    .iter_mut()
                    .for_each(|weight| *weight = (*weight / heaviest).max(1e-4));
                let (first, others) = state.weights.split_at_mut(components);
                first
                    .iter_mut()
                    .zip(&instance.group_of)
                    .for_each(|(weight, group)| *weight = state.group_weights[*group]);
                others
                    .chunks_mut(components)
                    .for_each(|weights| weights.copy_from_slice(first));
            }
            Objective::Minimax | Objective::Balanced | Objective::Yield => {
                let layout = &state.layout;
                let means = self.means[..scaled.scored]
                    .iter()
                    .enumerate()
                    .map(|(c, mean)| scaled.deviation(c, *mean));
                let offset = means
                    .chain(scaled.norm_sizes(&self.means))
                    .fold(f32::MAX, |room, mean| {
                        room.min(state.high - mean).min(mean - state.low)
                    });
                let margin = (1.0 - settings.near) * offset.max(0.0);
                let (low, high) = (state.low + margin, state.high - margin);
                for &set in self
                    .rematcher
                    .slots
                    .iter()
                    .filter(|set| **set < layout.count)
                {
                    let weights = &mut state.weights[set * components..][..components];
                    if self.steps.is_multiple_of(8) {
                        weights
                            .iter_mut()
                            .for_each(|weight| *weight += 8.0 * settings.fade * (1.0 - *weight));
                    }
                    let is_worst = layout.ends[set].0 < state.low + 0.25 * margin
                        || layout.ends[set].1 > state.high - 0.25 * margin;
                    if is_worst || self.steps.is_multiple_of(8) {
                        for (weights, picks) in state.lens_weights.iter_mut().zip(&layout.picks) {
                            let weight = &mut weights[picks[set].lens];
                            *weight = if is_worst {
                                (*weight + settings.lens_rise).min(1e3)
                            } else {
                                *weight + 8.0 * settings.lens_fade * (1.0 - *weight)
                            };
                        }
                    }
                    if layout.ends[set].0 < low || layout.ends[set].1 > high {
                        let offsets = layout.offsets(scaled, set);
                        let of_rows = offsets
                            .iter()
                            .enumerate()
                            .map(|(row, sum)| scaled.deviation(row, *sum));
                        for (weight, deviation) in weights
                            .iter_mut()
                            .zip(of_rows.chain(scaled.norm_sizes(offsets)))
                        {
                            if !(low..=high).contains(&deviation) {
                                *weight = (*weight * (1.0 + settings.rise)).min(1e3);
                            }
                        }
                    }
                }
            }
        }
    }

    /// Yield anneals more sets than its record holds. This sets how many more, given their present number.
    pub fn aim_for(
        &mut self,
        instance: &Instance,
        scaled: &Scaled,
        more: impl FnOnce(usize, usize) -> usize,
    ) {
        let state = &mut self.state;
        let (layout, record) = (&mut state.layout, (-state.record).ceil().max(0.0) as usize);
        let count = record + more(record, layout.count.saturating_sub(record)).max(1);
        let most = self
            .ceiling
            .as_ref()
            .map_or(instance.count, |ceiling| ceiling.most);
        let holds_required = |set: usize| {
            layout.kept == 0
                && instance
                    .sides
                    .iter()
                    .zip(&layout.picks)
                    .any(|(side, picks)| side.required[picks[set].lens])
        };
        let count = count
            .min(most)
            .max((0..layout.count).filter(|set| holds_required(*set)).count());
        if count != layout.count {
            let mut order: Vec<_> = (0..layout.built()).collect();
            order.sort_by(|a, b| {
                holds_required(*b)
                    .cmp(&holds_required(*a))
                    .then(layout.score(*a).total_cmp(&layout.score(*b)))
            });
            layout.reorder(scaled, &order, count);
            state.weights.fill(1.0);
        }
    }
}
