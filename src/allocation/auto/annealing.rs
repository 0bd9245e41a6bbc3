//! Looks for good allocations by moving and swapping single goods, where no proof is in reach.
//!
//! To take one more good, an agent has to gather a little room from many swaps. So an agent may be
//! *overloaded* for a while, at a *fine* per unit that is somewhat above its [rate](super::rates),
//! and that grows for as long as it stays so. Spare room counts for a part of its rate.

use super::rates::Rates;
use crate::allocation::holder::Holder;
use crate::model::orders::Offer;

/// The temperature falls between these shares of the worth of a typical load.
const FIRST_HEAT: f64 = 0.04;
const LAST_HEAT: f64 = 0.001;

/// The share of its rate that spare room counts for.
const SPARE: f64 = 0.8;

/// A fine is at least so many times the rate. After each batch of moves it rises or falls by a
/// factor.
const LEAST_FINE: f64 = 1.2;
const FINE_RISE: f64 = 1.02;
const FINE_FALL: f64 = 0.995;
pub const MOVES_PER_BATCH: usize = 2000;

/// An agent whose capacity is worth less is fined as if it had this share of the mean rate.
const LEAST_RATE: f64 = 0.05;

/// Where a good may go.
#[derive(Clone, Copy)]
struct Home {
    agent: usize,
    offer: Offer,
}

/// What all threads share. Left-over goods are with one more agent, who has room for all.
pub struct Tariff {
    capacities: Vec<f64>,
    /// What a unit of each agent's spare room counts for.
    spare_rates: Vec<f64>,
    least_fines: Vec<f64>,
    /// By good, then agent.
    offers: Vec<Option<Offer>>,
    /// For each good, the homes of the best margins first.
    homes: Vec<Vec<Home>>,
    /// The mean worth of a good's load at its best home, where that has any.
    typical_worth: f64,
}

impl Tariff {
    pub fn new(holders: &[Holder], rates: &Rates) -> Self {
        const LEFT_OVER: Offer = Offer {
            value: 0.0,
            load: 0.0,
        };
        let agents = holders.len() + 1;
        let goods = rates.margins.len();
        let rates: Vec<_> = rates.of_agents.iter().copied().chain([0.0]).collect();
        let mut homes = vec![
            vec![Home {
                agent: holders.len(),
                offer: LEFT_OVER
            }];
            goods
        ];
        for (agent, holder) in holders.iter().enumerate() {
            for &(good, offer) in &holder.offers {
                homes[good].push(Home { agent, offer });
            }
        }
        let worth = |home: &Home| rates[home.agent] * home.offer.load;
        let loss = |home: &Home| worth(home) - home.offer.value;
        let mut offers = vec![None; goods * agents];
        for (homes, offers) in homes.iter_mut().zip(offers.chunks_mut(agents)) {
            homes.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
            for home in homes {
                offers[home.agent] = Some(home.offer);
            }
        }
        let worths = homes
            .iter()
            .map(|homes| worth(&homes[0]))
            .filter(|worth| *worth > 0.0);
        let typical_worth = worths.clone().sum::<f64>() / worths.count().max(1) as f64;
        let least_rate = LEAST_RATE * rates.iter().sum::<f64>() / holders.len() as f64;
        Self {
            capacities: holders
                .iter()
                .map(|holder| holder.capacity)
                .chain([0.0])
                .collect(),
            least_fines: rates
                .iter()
                .map(|rate| LEAST_FINE * rate.max(least_rate))
                .collect(),
            spare_rates: rates.iter().map(|rate| SPARE * rate).collect(),
            offers,
            homes,
            typical_worth,
        }
    }

    fn home(&self, good: usize, agent: usize) -> Option<Home> {
        let offer = self.offers[good * self.capacities.len() + agent]?;
        Some(Home { agent, offer })
    }
}

/// One thread's allocation.
pub struct Annealer<'a> {
    tariff: &'a Tariff,
    random: fastrand::Rng,
    /// For each good: where it is, and its place in that agent's list.
    homes: Vec<Home>,
    places: Vec<usize>,
    goods_of: Vec<Vec<usize>>,
    /// What each agent has left of its capacity.
    room: Vec<f64>,
    fines: Vec<f64>,
    /// How many agents have less than no room.
    overloaded: usize,
    value: f64,
    /// The most valuable allocation without an overload, as each agent's goods.
    best_value: f64,
    best: Vec<Vec<usize>>,
}

impl<'a> Annealer<'a> {
    /// Starts with every good at its best margin, whatever the loads.
    pub fn new(tariff: &'a Tariff, seed: u64) -> Self {
        let agents = tariff.capacities.len();
        let mut annealer = Self {
            tariff,
            random: fastrand::Rng::with_seed(seed),
            homes: tariff.homes.iter().map(|homes| homes[0]).collect(),
            places: Vec::new(),
            goods_of: vec![Vec::new(); agents],
            room: tariff.capacities.clone(),
            fines: tariff.least_fines.clone(),
            overloaded: 0,
            value: 0.0,
            best_value: 0.0,
            best: vec![Vec::new(); agents],
        };
        for (good, home) in annealer.homes.iter().enumerate() {
            annealer.places.push(annealer.goods_of[home.agent].len());
            annealer.goods_of[home.agent].push(good);
            annealer.room[home.agent] -= home.offer.load;
            annealer.value += home.offer.value;
        }
        annealer.overloaded = annealer.room.iter().filter(|room| **room < 0.0).count();
        annealer
    }

    /// Each real agent's goods in the best allocation. Rounding builds up in `room`, so the loads
    /// are added up anew, and an agent whose goods then do not fit gets none.
    pub fn claims(&self) -> Vec<Vec<usize>> {
        let claim = |(agent, goods): (usize, &Vec<usize>)| {
            let homes = goods
                .iter()
                .filter_map(|good| self.tariff.home(*good, agent));
            let fits =
                homes.map(|home| home.offer.load).sum::<f64>() <= self.tariff.capacities[agent];
            if fits { goods.clone() } else { Vec::new() }
        };
        self.best[..self.best.len() - 1]
            .iter()
            .enumerate()
            .map(claim)
            .collect()
    }

    /// One batch of moves, at the temperature for `progress`, which goes from 0 to 1.
    pub fn anneal(&mut self, progress: f64) {
        let cooling = (LAST_HEAT / FIRST_HEAT).powf(progress);
        let temperature = self.tariff.typical_worth * FIRST_HEAT * cooling;
        for _ in 0..MOVES_PER_BATCH {
            self.try_a_move(temperature);
        }
        for ((fine, room), least) in self
            .fines
            .iter_mut()
            .zip(&self.room)
            .zip(&self.tariff.least_fines)
        {
            let factor = if *room < 0.0 { FINE_RISE } else { FINE_FALL };
            *fine = (*fine * factor).clamp(*least, f64::MAX);
        }
    }

    /// Sends a good to another agent, who mostly gives one up for it: to the first agent, or
    /// elsewhere.
    fn try_a_move(&mut self, temperature: f64) {
        let good = self.random.usize(..self.homes.len());
        let from = self.homes[good];
        let to = self.likely_home(good);
        if from.agent == to.agent {
            return;
        }
        let held = &self.goods_of[to.agent];
        // One move in eight is of a single good, two pass the other good on, and five are swaps.
        let kind = self.random.u8(..8);
        if kind == 0 || held.is_empty() {
            return self.try_moves([(good, to)], temperature);
        }
        let other = held[self.random.usize(..held.len())];
        let onwards = match kind {
            1 | 2 => Some(self.likely_home(other)),
            _ => self.tariff.home(other, from.agent),
        };
        if let Some(onwards) = onwards.filter(|onwards| onwards.agent != to.agent) {
            self.try_moves([(good, to), (other, onwards)], temperature);
        }
    }

    /// Any home of the good, but those of better margins more often.
    fn likely_home(&mut self, good: usize) -> Home {
        let homes = &self.tariff.homes[good];
        let share = self.random.f32().powi(3);
        homes[((share * homes.len() as f32) as usize).min(homes.len() - 1)]
    }

    /// What an agent's room counts for.
    fn worth_of(&self, agent: usize, room: f64) -> f64 {
        room * if room < 0.0 {
            self.fines[agent]
        } else {
            self.tariff.spare_rates[agent]
        }
    }

    /// Makes the moves of different goods together, if the temperature allows.
    fn try_moves<const COUNT: usize>(&mut self, moves: [(usize, Home); COUNT], temperature: f64) {
        /// A loss of so many temperatures is never taken.
        const HOPELESS: f64 = 12.0;
        let before = moves.map(|(good, to)| {
            [self.homes[good].agent, to.agent].map(|agent| (agent, self.room[agent]))
        });
        let mut gain = 0.0;
        for (good, to) in moves {
            let from = self.homes[good];
            gain += to.offer.value - from.offer.value;
            gain += self.change_room(from.agent, from.offer.load);
            gain += self.change_room(to.agent, -to.offer.load);
        }
        let is_taken = gain >= 0.0
            || (gain > -HOPELESS * temperature && gain > temperature * self.random.f64().ln());
        if !is_taken {
            for (agent, room) in before.into_iter().flatten() {
                self.room[agent] = room;
            }
            return;
        }
        for (good, to) in moves {
            self.put(good, to);
        }
        // An agent may be in several moves, and must be counted once.
        let before = before.as_flattened();
        for (at, &(agent, room)) in before.iter().enumerate() {
            if before[..at].iter().all(|(earlier, _)| *earlier != agent) {
                self.overloaded =
                    self.overloaded + usize::from(self.room[agent] < 0.0) - usize::from(room < 0.0);
            }
        }
        if self.overloaded == 0 && self.value > self.best_value {
            self.best_value = self.value;
            self.best.clone_from(&self.goods_of);
        }
    }

    /// Returns how much more the agent's room then counts for.
    fn change_room(&mut self, agent: usize, change: f64) -> f64 {
        let before = self.room[agent];
        self.room[agent] += change;
        self.worth_of(agent, self.room[agent]) - self.worth_of(agent, before)
    }

    fn put(&mut self, good: usize, to: Home) {
        let from = std::mem::replace(&mut self.homes[good], to);
        let goods = &mut self.goods_of[from.agent];
        let place = self.places[good];
        goods.swap_remove(place);
        if let Some(&moved) = goods.get(place) {
            self.places[moved] = place;
        }
        self.places[good] = self.goods_of[to.agent].len();
        self.goods_of[to.agent].push(good);
        self.value += to.offer.value - from.offer.value;
    }
}
