//! Hanada and Hirayama's two distributed protocols.
//!
//! An agent knows only its own values, loads and capacity. In a round it solves its knapsack at the
//! present prices; claims and sums travel up a spanning tree and their totals travel down; and
//! every agent moves its own copy of the prices by the same rule. Under `disposal` a virtual
//! agent claims every good of negative price; under `inequality` prices stop at zero.

use super::grain::Grain;
use super::holder::Holder;
use super::knapsack::Knapsack;
use super::result::Allocation;
use crate::control::Meter;
use crate::model::AllocationMethod;

const MOST_ROUNDS: usize = 10_000;
const FIRST_STEP: f64 = 2.0;
/// The step halves after this many rounds in which neither bound improves.
const PATIENCE: usize = 30;

/// The claims on one good.
#[derive(Clone, Copy, Default)]
struct Claims {
    count: u32,
    /// The claimant that values the good most, and that value.
    keenest: usize,
    value: f64,
}

/// What passes along an edge of the tree.
struct Message {
    /// The total of the knapsacks' profits.
    knapsacks: f64,
    claims: Vec<Claims>,
}

impl Message {
    fn merge(mut self, other: Option<Self>) -> Self {
        let Some(other) = other else { return self };
        self.knapsacks += other.knapsacks;
        for (own, theirs) in self.claims.iter_mut().zip(other.claims) {
            let count = own.count + theirs.count;
            let keener = if theirs.value > own.value {
                theirs
            } else {
                *own
            };
            *own = Claims { count, ..keener };
        }
        self
    }
}

/// One agent. Besides its offers and winnings, all hold the same numbers.
struct Participant {
    id: usize,
    holder: Holder,
    has_disposal: bool,
    grain: Grain,
    knapsack: Knapsack,
    prices: Vec<f64>,
    step: f64,
    idle_rounds: usize,
    /// The best value and the best bound so far.
    lower: f64,
    upper: f64,
    /// The goods that it held in the best round.
    won: Vec<usize>,
    has_finished: bool,
    messages_sent: usize,
}

impl Participant {
    /// Solves its knapsack at the present prices.
    fn claim(&mut self) -> Message {
        self.knapsack
            .fill(self.holder.items(|good| self.prices[good]));
        let mut message = Message {
            knapsacks: self.knapsack.solve(self.holder.capacity),
            claims: vec![Claims::default(); self.prices.len()],
        };
        for &good in &self.knapsack.chosen {
            let value = self.holder.offer_for(good).map_or(0.0, |offer| offer.value);
            message.claims[good] = Claims {
                count: 1,
                keenest: self.id,
                value,
            };
        }
        message
    }

    /// Takes in the totals of a round.
    fn learn(&mut self, totals: &Message) {
        // The virtual agent's profit on a negative price cancels that price in the bound.
        let upper = totals.knapsacks + self.prices.iter().map(|price| price.max(0.0)).sum::<f64>();
        let lower: f64 = totals.claims.iter().map(|claims| claims.value).sum();
        self.idle_rounds = if upper < self.upper || lower > self.lower {
            0
        } else {
            self.idle_rounds + 1
        };
        if self.idle_rounds == PATIENCE {
            self.step /= 2.0;
            self.idle_rounds = 0;
        }
        if lower > self.lower {
            self.won.clone_from(&self.knapsack.chosen);
            self.won
                .retain(|good| totals.claims[*good].keenest == self.id);
        }
        self.lower = self.lower.max(lower);
        self.upper = self.upper.min(upper);
        let has_moved = self.move_prices(&totals.claims);
        // Claims that are proved optimal make the bounds meet. Prices that no longer move would
        // only repeat this round.
        self.has_finished = self.grain.proves(self.lower, self.upper) || !has_moved;
    }

    /// One subgradient step: a price rises with rival claims, and falls without any. False if none
    /// moves.
    fn move_prices(&mut self, claims: &[Claims]) -> bool {
        const ROUNDING: f64 = 1e-15;
        let has_disposal = self.has_disposal;
        let unclaimed = |price: f64, claims: &Claims| {
            let is_disposed_of = has_disposal && price < 0.0;
            1.0 - f64::from(claims.count) - f64::from(is_disposed_of)
        };
        let goods = self.prices.iter().zip(claims);
        let squared_length: f64 = goods
            .map(|(price, claims)| unclaimed(*price, claims).powi(2))
            .sum();
        let stride = self.step * (self.upper - self.lower) / squared_length.max(1.0);
        let lowest = if has_disposal { f64::MIN } else { 0.0 };
        let mut has_moved = false;
        for (price, claims) in self.prices.iter_mut().zip(claims) {
            let next = (*price - stride * unclaimed(*price, claims)).max(lowest);
            has_moved |= (next - *price).abs() > ROUNDING * self.upper;
            *price = next;
        }
        has_moved
    }
}

/// The first agent of a slice is the root of a subtree, and each half of the rest is a child's.
fn family(
    agents: &mut [Participant],
) -> Option<(&mut Participant, &mut [Participant], &mut [Participant])> {
    let (parent, rest) = agents.split_first_mut()?;
    let (left, right) = rest.split_at_mut(rest.len() / 2);
    Some((parent, left, right))
}

/// The claims of a subtree, sent up to its root.
fn gather(agents: &mut [Participant]) -> Option<Message> {
    let (parent, left, right) = family(agents)?;
    let (own, (left, right)) = rayon::join(
        || parent.claim(),
        || rayon::join(|| gather(left), || gather(right)),
    );
    parent.messages_sent += usize::from(parent.id > 0);
    Some(own.merge(left).merge(right))
}

/// Sends the totals down a subtree.
fn spread(agents: &mut [Participant], totals: &Message) {
    let Some((parent, left, right)) = family(agents) else {
        return;
    };
    parent.messages_sent += usize::from(!left.is_empty()) + usize::from(!right.is_empty());
    rayon::join(
        || parent.learn(totals),
        || rayon::join(|| spread(left, totals), || spread(right, totals)),
    );
}

/// Runs the protocol that `best` names as its method.
pub fn run(holders: Vec<Holder>, grain: Grain, best: &mut Allocation, meter: &mut Meter) {
    let has_disposal = best.method == AllocationMethod::Disposal;
    let prices = vec![0.0; best.placed.len()];
    let agent = |(id, holder)| Participant {
        id,
        holder,
        has_disposal,
        grain,
        knapsack: Knapsack::default(),
        prices: prices.clone(),
        step: FIRST_STEP,
        idle_rounds: 0,
        lower: 0.0,
        upper: f64::INFINITY,
        won: Vec::new(),
        has_finished: false,
        messages_sent: 0,
    };
    let mut agents: Vec<_> = holders.into_iter().enumerate().map(agent).collect();
    // On a worker thread, each round's joins cost no handing over.
    rayon::scope(|_| {
        while let Some(totals) = gather(&mut agents) {
            spread(&mut agents, &totals);
            if agents[0].lower > best.value {
                meter.improved(agents[0].lower);
            }
            best.rounds += 1;
            best.value = agents[0].lower;
            best.bound = agents[0].upper;
            best.note_round();
            if agents[0].has_finished || best.rounds == MOST_ROUNDS || !meter.tick() {
                break;
            }
        }
    });
    best.messages = agents.iter().map(|agent| agent.messages_sent).sum();
    for agent in &agents {
        for &good in &agent.won {
            best.placed[good] = Some(agent.id);
        }
    }
}
