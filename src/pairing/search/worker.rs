//! One thread of the search: its list, its temperature, and the weights that steer it towards the objective.

use super::layout::{Layout, Scaled};
use super::rematch::{Aim, Rematcher};
use super::{swaps, tune};
use crate::control::Meter;
use crate::model::{Objective, SPEC_LIMIT, Set, in_spec};
use crate::pairing::instance::Instance;
use crate::pairing::reaches;

/// The settings of one stage.
struct Settings {
    /// The share of sets that a move should change; the temperature follows it.
    turnover: f32,
    /// Where the penalty starts, between a component's mean and the worst deviation.
    knee: f32,
    /// How fast weights rise on the worst deviations, and fade.
    rise: f32,
    fade: f32,
    near: f32,
    power: f32,
    cooling: Option<f32>,
    block_share: f32,
    swap: bool,
}

impl Settings {
    fn new(progress: Option<f32>) -> Self {
        let t = progress.unwrap_or(1.0);
        let tz = tune("TZ", 0.7);
        let late = ((t - tz) / (1.0 - tz)).max(0.0);
        let between = |first: f32, last: f32| first + (last - first) * t;
        Self {
            turnover: if progress.is_some() { tune("A0", 0.5) } else { 0.0 },
            knee: tune("K0", 0.5) + (tune("KM", 0.5) - tune("K0", 0.5)) * (t / tz).min(1.0) + (tune("K1", 0.7) - tune("KM", 0.5)) * late.powf(tune("KP", 1.0)),
            cooling: (t > 0.03).then(|| tune("TE", 0.3).powf((t / tz).min(1.0)) * tune("TF", 0.1).powf(late)),
            rise: between(tune("R0", 0.1), tune("R1", 0.1)),
            fade: tune("FADE", 0.01),
            power: tune("PW", 0.5),
            near: tune("NEAR", 0.97),
            block_share: tune("B", 0.3),
            swap: progress.is_some_and(|t| t > 0.5),
        }
    }
}

#[derive(Clone)]
struct State {
    layout: Layout,
    /// For each set and component.
    weights: Vec<f32>,
    group_weights: Vec<f32>,
    temperature: f32,
    swap_temperature: f32,
    penalty: f32,
    hot_penalty: f32,
    heated: bool,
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
    found: Option<Vec<Set>>,
}

impl Worker {
    pub fn new(instance: &Instance, scaled: &Scaled, objective: Objective, start: Option<&[Set]>, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let layout = Layout::new(instance, scaled, start, &mut random);
        let groups = instance.base.group_totals.len();
        let state = State {
            weights: vec![1.0; layout.sums.len()],
            group_weights: vec![1.0; groups],
            layout,
            temperature: 0.0,
            swap_temperature: 0.0,
            penalty: 0.0,
            hot_penalty: 1.0,
            heated: false,
            low: f32::NAN,
            high: f32::NAN,
            standing: 0.0,
            record: f32::INFINITY,
            idle: 0,
        };
        let rematcher = Rematcher::new(instance, &mut random);
        let mut worker = Self { objective, state, rematcher, random, means: Vec::new(), totals: vec![0.0; groups], steps: 0, found: None };
        worker.refresh(scaled);
        worker.assess(instance, scaled);
        worker
    }

    pub fn report(&self, scaled: &Scaled) {
        let s = &self.state;
        eprint!("rms {:.4} ", (s.layout.sums.iter().map(|x| x * x).sum::<f32>() / s.layout.sums.len() as f32).sqrt() * scaled.unit as f32);
        eprintln!("steps {} T {:.2e} now {:.4} rec {:.4} meanw {:.2} count {}", self.steps, s.temperature, s.standing * scaled.unit as f32, s.record * scaled.unit as f32, s.weights.iter().sum::<f32>() / s.weights.len() as f32, s.layout.count);
    }

    /// How good the list has been lately; lower is better.
    pub fn standing(&self) -> f32 {
        self.state.standing
    }

    pub fn follow(&mut self, other: &Self) {
        self.state.clone_from(&other.state);
    }

    /// Works until the meter runs out or the bound is reached. Returns a list if it beats the thread's earlier ones.
    pub fn anneal(&mut self, instance: &Instance, scaled: &Scaled, progress: Option<f32>, bound: f64, most_steps: u64, meter: &mut Meter) -> Option<Vec<Set>> {
        let settings = Settings::new(progress);
        let near_bound = match self.objective {
            Objective::Yield => instance.base.in_spec as f64 - bound,
            Objective::Rms => (bound / scaled.unit).powi(2) * ((instance.count + instance.base.sets) * instance.components) as f64 * 1.0001,
            Objective::Parametric => bound / scaled.unit.powi(2) * 1.0001,
            Objective::Minimax | Objective::Balanced => bound / scaled.unit * 1.0001,
        };
        for _ in (0..most_steps).take_while(|_| meter.tick()) {
            self.step(instance, scaled, &settings);
            let done = |sets: &Vec<Set>| reaches(self.objective, instance.value(self.objective, sets), bound);
            if self.state.idle == 0 && f64::from(self.state.record) <= near_bound && self.found.as_ref().is_some_and(done) {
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
            self.means.iter_mut().zip(layout.sum(scaled, set)).for_each(|(mean, sum)| *mean += sum / layout.count as f32);
        }
        // Moves sample neighbouring leftovers, and blocks pair them as they lie.
        layout.picks.iter_mut().for_each(|picks| self.random.shuffle(&mut picks[layout.count..]));
    }

    fn step(&mut self, instance: &Instance, scaled: &Scaled, settings: &Settings) {
        self.steps += 1;
        if self.steps.is_multiple_of(64) {
            self.refresh(scaled);
        }
        if settings.swap && self.objective == Objective::Parametric && self.totals.len() > 2 && self.state.layout.clashes(instance).next().is_none() {
            self.swap(instance, scaled, settings);
        } else {
            let block = self.block(settings);
            let (low, high) = self.windows(scaled, settings);
            let state = &mut self.state;
            let aim = Aim { low: &low, high: &high, weights: &state.weights, temperature: settings.cooling.map_or(state.temperature, |cooling| cooling * state.temperature * (state.penalty / state.hot_penalty).min(1.0).powf(settings.power)) };
            let moved = self.rematcher.rematch(instance, scaled, &mut state.layout, &block, &aim, &mut self.random);
            state.penalty += 0.05 * (moved.penalty - state.penalty);
            if settings.turnover > 0.0 && block.len() == 1 && settings.cooling.is_none() {
                state.hot_penalty = state.penalty.max(1e-20);
                let rate = if state.heated { 0.03 } else { 0.2 };
                state.heated |= moved.changed > settings.turnover;
                let correction = (rate * (1.0 - moved.changed / settings.turnover)).max(-0.2).exp();
                state.temperature = (state.temperature * correction).clamp(1e-3 * moved.penalty, 1e3 * moved.penalty + 1e-12).min(1e12);
            }
        }
        self.assess(instance, scaled);
        self.reweigh(instance, scaled, settings);
        if self.objective == Objective::Yield {
            self.resize(instance, scaled);
        }
    }

    fn swap(&mut self, instance: &Instance, scaled: &Scaled, settings: &Settings) {
        let state = &mut self.state;
        let knee = state.record.min(state.standing) * (1.0 - 0.5 / (state.layout.count as f32 + 4.0).min(tune("SK", 25.0)));
        let made = swaps::level(instance, scaled, &mut state.layout, &self.totals, knee, state.swap_temperature, &mut self.random);
        let wanted = tune("SW", 1.0) * settings.turnover / state.layout.count as f32;
        let scale = (state.standing - knee).powi(2);
        state.swap_temperature = (state.swap_temperature * (0.02 * (1.0 - made / wanted).max(-50.0)).exp()).clamp(1e-4 * scale, 1e2 * scale);
    }

    fn block(&mut self, settings: &Settings) -> Vec<usize> {
        let positions = self.state.layout.picks.len();
        if positions < 4 || self.random.f32() >= settings.block_share {
            return vec![self.steps.wrapping_add(self.random.usize(..2)) % positions];
        }
        let size = self.random.usize(2..=(positions / 2).min(tune("BS", 3.0) as usize));
        self.random.choose_multiple(0..positions, size)
    }

    /// For each component, the sums that cost nothing.
    fn windows(&self, scaled: &Scaled, settings: &Settings) -> (Vec<f32>, Vec<f32>) {
        let State { low, high, .. } = self.state;
        let window = |(component, mean): (usize, &f32)| {
            let mean = scaled.deviation(component, *mean).max(low).min(high);
            let (from, to) = match self.objective {
                Objective::Rms | Objective::Parametric => return (0.0, 0.0),
                Objective::Minimax | Objective::Balanced | Objective::Yield => (low - mean, high - mean),
            };
            let margin = (1.0 - settings.knee) * to.min(-from);
            let sum = |deviation: f32| (deviation / if deviation < 0.0 { scaled.down[component] } else { scaled.up[component] }.max(1e-9)).clamp(-1e9, 1e9);
            (sum(low + margin), sum(high - margin))
        };
        self.means.iter().enumerate().map(window).unzip()
    }

    /// Values the list, and keeps it if it is a record.
    fn assess(&mut self, instance: &Instance, scaled: &Scaled) {
        let (state, base, unit) = (&mut self.state, &instance.base, scaled.unit);
        let layout = &state.layout;
        let pinned = ((base.lowest / unit) as f32, (base.highest / unit) as f32);
        let (low, high) = layout.ends[..layout.count].iter().fold(pinned, |(low, high), ends| (low.min(ends.0), high.max(ends.1)));
        let (worst, limit) = (high.max(-low), (SPEC_LIMIT / unit).min(1e9) as f32);
        let hopeful = |set: &usize| layout.score(*set) <= limit * 1.00001;
        if matches!(self.objective, Objective::Rms | Objective::Parametric) {
            let mut squares = vec![0.0; scaled.components];
            for set in 0..layout.count {
                let sums = layout.sum(scaled, set).iter().zip(scaled.up.iter().zip(&scaled.down));
                squares.iter_mut().zip(sums).for_each(|(total, (sum, (up, down)))| *total += (sum * if *sum < 0.0 { *down } else { *up }).powi(2));
            }
            self.totals.iter_mut().zip(&base.group_totals).for_each(|(total, base)| *total = (base / unit / unit).min(1e18) as f32);
            squares.iter().zip(&instance.group_of).for_each(|(squares, group)| self.totals[*group] += squares);
        }
        let (value, aim) = match self.objective {
            Objective::Minimax => (worst, (-worst, worst)),
            Objective::Balanced => (high - low, (low, high)),
            Objective::Rms => (self.totals.iter().sum(), (0.0, 0.0)),
            Objective::Parametric => (self.totals.iter().fold(0.0_f32, |most, total| most.max(*total)), (0.0, 0.0)),
            Objective::Yield => (-((0..layout.count).filter(hopeful).count() as f32), (-limit, limit)),
        };
        let pace = if self.steps < 50 { 0.5 } else { 0.02 };
        let follow = |average: f32, new: f32| if self.steps == 0 { new } else { average + pace * (new - average) };
        (state.low, state.high, state.standing) = (follow(state.low, aim.0), follow(state.high, aim.1), follow(state.standing, value));
        state.idle += 1;
        if value >= state.record {
            return;
        }
        let all = (0..layout.count).map(|set| (set, layout.set(set)));
        let sets: Vec<_> = match self.objective {
            Objective::Yield => all.filter(|(at, set)| hopeful(at) && instance.clash(set).is_none() && in_spec(instance.score(set))).map(|(_, set)| set).collect(),
            _ => all.map(|(_, set)| set).collect(),
        };
        let value = if self.objective == Objective::Yield { -(sets.len() as f32) } else { value };
        if value < state.record && instance.keeps_rules(&sets) {
            (state.record, state.idle, self.found) = (value, 0, Some(sets));
        }
    }

    /// Raises the weights of whatever is worst, and lets the others fade.
    fn reweigh(&mut self, instance: &Instance, scaled: &Scaled, settings: &Settings) {
        let (state, components) = (&mut self.state, scaled.components);
        match self.objective {
            Objective::Rms => {}
            Objective::Parametric => {
                let largest = self.totals.iter().fold(f32::MIN_POSITIVE, |most, total| most.max(*total));
                state.group_weights.iter_mut().zip(&self.totals).for_each(|(weight, total)| *weight *= (tune("GW", 0.2) * (total / largest - 1.0)).exp());
                let heaviest = state.group_weights.iter().fold(f32::MIN_POSITIVE, |most, weight| most.max(*weight));
                state.group_weights.iter_mut().for_each(|weight| *weight = (*weight / heaviest).max(1e-4));
                let (first, others) = state.weights.split_at_mut(components);
                first.iter_mut().zip(&instance.group_of).for_each(|(weight, group)| *weight = state.group_weights[*group]);
                others.chunks_mut(components).for_each(|weights| weights.copy_from_slice(first));
            }
            Objective::Minimax | Objective::Balanced | Objective::Yield => {
                let layout = &state.layout;
                let offset = self.means.iter().enumerate().map(|(c, mean)| scaled.deviation(c, *mean)).fold(f32::MAX, |room, mean| room.min(state.high - mean).min(mean - state.low));
                let margin = (1.0 - settings.near) * offset.max(0.0);
                let (low, high) = (state.low + margin, state.high - margin);
                for &set in self.rematcher.slots.iter().filter(|set| **set < layout.count) {
                    let weights = &mut state.weights[set * components..][..components];
                    if self.steps.is_multiple_of(8) {
                        weights.iter_mut().for_each(|weight| *weight += 8.0 * settings.fade * (1.0 - *weight));
                    }
                    if layout.ends[set].0 < low || layout.ends[set].1 > high {
                        for (component, (weight, sum)) in weights.iter_mut().zip(layout.sum(scaled, set)).enumerate() {
                            if !(low..=high).contains(&scaled.deviation(component, *sum)) {
                                *weight = (*weight * (1.0 + settings.rise)).min(1e3);
                            }
                        }
                    }
                }
            }
        }
    }

    /// Yield works on a few more sets than its record, and on just one more when that stalls.
    fn resize(&mut self, instance: &Instance, scaled: &Scaled) {
        let state = &mut self.state;
        let (layout, record) = (&mut state.layout, (-state.record).max(0.0) as usize);
        let stalled = state.idle % (10 * layout.picks.len() * layout.count.div_ceil(200)) == 0 && state.idle > 0;
        let count = if record >= layout.count { record + 1 + record / 16 } else if stalled { record + 1 + (layout.count - record - 1) / 2 } else { return };
        let holds_required = |set: usize| instance.sides.iter().zip(&layout.picks).any(|(side, picks)| side.required[picks[set].lens]);
        let count = count.min(instance.count).max((0..layout.count).filter(|set| holds_required(*set)).count());
        if count != layout.count {
            let mut order: Vec<_> = (0..layout.count).collect();
            order.sort_by(|a, b| holds_required(*b).cmp(&holds_required(*a)).then(layout.score(*a).total_cmp(&layout.score(*b))));
            layout.reorder(scaled, &order, count);
            state.weights.fill(1.0);
        }
    }
}
