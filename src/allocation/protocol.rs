//! Hanada and Hirayama's two distributed protocols.
//!
//! An agent knows only its own values, loads and capacity. In a round it solves its knapsack at the present prices;
//! claims and sums travel up a spanning tree and their totals travel down; and every agent moves its own copy of the
//! prices by the same rule. Under `disposal` a virtual agent claims every good of negative price; under `inequality`
//! prices stop at zero.

use super::knapsack::{Item, Knapsack};
use super::{Allocation, Grain, Holder};
use crate::control::Meter;
use crate::model::AllocationMethod;

const MOST_ROUNDS: usize = 10_000;
/// The step halves after this many rounds in which neither bound improves.
const PATIENCE: usize = 30;

#[derive(Clone, Copy, Default)]
struct Claims {
    count: u32,
    /// The claimant that values the good most, and that value.
    keenest: usize,
    value: f64,
}

/// What passes along an edge of the tree.
struct Message {
    knapsacks: f64,
    claims: Vec<Claims>,
}

impl Message {
    fn merge(mut self, other: Option<Self>) -> Self {
        let Some(other) = other else { return self };
        self.knapsacks += other.knapsacks;
        for (own, theirs) in self.claims.iter_mut().zip(other.claims) {
            *own = Claims {
                count: own.count + theirs.count,
                ..if theirs.value > own.value {
                    theirs
                } else {
                    *own
                }
            };
        }
        self
    }
}

struct Agent {
    id: usize,
    holder: Holder,
    disposal: bool,
    grain: Grain,
    knapsack: Knapsack,
    prices: Vec<f64>,
    step: f64,
    idle_rounds: usize,
    lower: f64,
    upper: f64,
    /// The goods that it held in the best round.
    won: Vec<usize>,
    finished: bool,
    sent: usize,
}

impl Agent {
    fn claim(&mut self) -> Message {
        self.knapsack
            .fill(self.holder.offers.iter().map(|&(good, offer)| Item {
                good,
                profit: offer.value - self.prices[good],
                load: offer.load,
            }));
        let mut message = Message {
            knapsacks: self.knapsack.solve(self.holder.capacity),
            claims: vec![Claims::default(); self.prices.len()],
        };
        self.knapsack
            .chosen
            .iter()
            .for_each(|good| message.claims[*good].count = 1);
        for (good, offer) in &self.holder.offers {
            if message.claims[*good].count == 1 {
                message.claims[*good] = Claims {
                    count: 1,
                    keenest: self.id,
                    value: offer.value,
                };
            }
        }
        message
    }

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
            (self.step, self.idle_rounds) = (self.step / 2.0, 0);
        }
        if lower > self.lower {
            self.won = self
                .knapsack
                .chosen
                .iter()
                .copied()
                .filter(|good| totals.claims[*good].keenest == self.id)
                .collect();
        }
        (self.lower, self.upper) = (self.lower.max(lower), self.upper.min(upper));
        let disposal = self.disposal;
        let unmet = |price: f64, claims: &Claims| {
            1.0 - f64::from(claims.count) - f64::from(u8::from(disposal && price < 0.0))
        };
        let length: f64 = self
            .prices
            .iter()
            .zip(&totals.claims)
            .map(|(price, claims)| unmet(*price, claims).powi(2))
            .sum();
        let (stride, mut moved) = (
            self.step * (self.upper - self.lower) / length.max(1.0),
            false,
        );
        for (price, claims) in self.prices.iter_mut().zip(&totals.claims) {
            let next = (*price - stride * unmet(*price, claims)).max(if disposal {
                f64::MIN
            } else {
                0.0
            });
            moved |= (next - std::mem::replace(price, next)).abs() > 1e-15 * self.upper;
        }
        // Claims that are proved optimal make the bounds meet. Prices that no longer move would only repeat this round.
        self.finished = self.grain.proves(self.lower, self.upper) || !moved;
    }
}

/// The first agent of a slice is the root of a subtree, and each half of the rest is a child's.
fn family(agents: &mut [Agent]) -> Option<(&mut Agent, &mut [Agent], &mut [Agent])> {
    let (parent, rest) = agents.split_first_mut()?;
    let (left, right) = rest.split_at_mut(rest.len() / 2);
    Some((parent, left, right))
}

fn gather(agents: &mut [Agent]) -> Option<Message> {
    let (parent, left, right) = family(agents)?;
    let (own, (left, right)) = rayon::join(
        || parent.claim(),
        || rayon::join(|| gather(left), || gather(right)),
    );
    parent.sent += usize::from(parent.id > 0);
    Some(own.merge(left).merge(right))
}

fn spread(agents: &mut [Agent], totals: &Message) {
    let Some((parent, left, right)) = family(agents) else {
        return;
    };
    parent.sent += usize::from(!left.is_empty()) + usize::from(!right.is_empty());
    rayon::join(
        || parent.learn(totals),
        || rayon::join(|| spread(left, totals), || spread(right, totals)),
    );
}

pub fn run(holders: Vec<Holder>, grain: Grain, best: &mut Allocation, meter: &mut Meter) {
    let (disposal, prices) = (
        best.method == AllocationMethod::Disposal,
        vec![0.0; best.placed.len()],
    );
    let agent = |(id, holder)| Agent {
        id,
        holder,
        disposal,
        grain,
        knapsack: Knapsack::default(),
        prices: prices.clone(),
        step: 2.0,
        idle_rounds: 0,
        lower: 0.0,
        upper: f64::INFINITY,
        won: Vec::new(),
        finished: false,
        sent: 0,
    };
    let mut agents: Vec<_> = holders.into_iter().enumerate().map(agent).collect();
    rayon::scope(|_| {
        while let Some(totals) = gather(&mut agents) {
            spread(&mut agents, &totals);
            if agents[0].lower > best.value {
                meter.improved(agents[0].lower);
            }
            (best.rounds, best.value, best.bound) =
                (best.rounds + 1, agents[0].lower, agents[0].upper);
            best.note_round();
            if agents[0].finished || best.rounds == MOST_ROUNDS || !meter.tick() {
                break;
            }
        }
    });
    best.messages = agents.iter().map(|agent| agent.sent).sum();
    agents.iter().for_each(|agent| {
        agent
            .won
            .iter()
            .for_each(|good| best.placed[*good] = Some(agent.id))
    });
}
