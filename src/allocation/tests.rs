//! The methods and their knapsacks against brute force.

use fastrand::Rng;

use super::auto::annealing::{Annealer, Tariff};
use super::auto::claims::Placing;
use super::auto::rates::Rates;
use super::holder::Holder;
use super::knapsack::{self, Item, Knapsack};
use super::*;
use crate::control::{Control, Meter};
use crate::model::AllocationMethod;
use crate::model::ids::SetNumber;
use crate::model::orders::{Agent, Market, Offer, OfferedSet, Order};
use crate::model::testing::{assert_close, for_seeds};

/// Solves, and checks that no agent is overloaded.
fn run(market: &Market, method: AllocationMethod) -> Allocation {
    let found = solve(market, method, 600.0, &Control::default()).unwrap();
    for (index, agent) in market.agents.iter().enumerate() {
        let goods = (0..market.goods).filter(|good| found.placed[*good] == Some(index));
        let load: f64 = goods.map(|good| agent.offers[good].unwrap().load).sum();
        assert!(load <= agent.capacity * (1.0 + 1e-11));
    }
    found
}

fn capacities(market: &Market) -> Vec<f64> {
    market.agents.iter().map(|agent| agent.capacity).collect()
}

/// The most value that this good and all later ones can bring.
fn most_valuable(market: &Market, good: usize, room: &mut [f64]) -> f64 {
    if good == market.goods {
        return 0.0;
    }
    let mut best = most_valuable(market, good + 1, room);
    for (index, agent) in market.agents.iter().enumerate() {
        if let Some(offer) = agent.offers[good].filter(|offer| offer.load <= room[index]) {
            let before = room[index];
            room[index] -= offer.load;
            best = best.max(offer.value + most_valuable(market, good + 1, room));
            room[index] = before;
        }
    }
    best
}

fn random_market(random: &mut Rng) -> Market {
    let goods = random.usize(0..=8);
    let whole_values = random.bool();
    let whole_loads = random.bool();
    let scale = [1.0, 1.0, 1e15][random.usize(..3)];
    let agent = |mut random: Rng| {
        let capacity = [0.0, 1e200, 7.0, 12.5, 20.0, 20.0][random.usize(..6)] * scale;
        let mut number = |whole: bool, from: i32, to: i32| {
            f64::from(random.i32(from..to)) + if whole { 0.0 } else { random.f64() }
        };
        let offer = |_| {
            Some(Offer {
                value: number(whole_values, -2, 12),
                load: number(whole_loads, 0, 14) * scale,
            })
            .filter(|_| number(true, 0, 8) > 0.0)
        };
        Agent {
            capacity,
            offers: (0..goods).map(offer).collect(),
        }
    };
    Market {
        goods,
        agents: (0..random.usize(0..=3))
            .map(|_| random.fork())
            .map(agent)
            .collect(),
    }
}

#[test]
fn small_cases_agree_with_brute_force() {
    for_seeds(400, |random| {
        let market = random_market(random);
        let best = most_valuable(&market, 0, &mut capacities(&market));
        let exact = run(&market, AllocationMethod::Auto);
        assert!(exact.optimal);
        assert_close(exact.value, best);
        for method in [AllocationMethod::Disposal, AllocationMethod::Inequality] {
            let found = run(&market, method);
            assert!(found.value <= best + 1e-9, "{method}");
            assert!(found.bound >= best - 1e-9, "{method}");
            assert!((!found.optimal || found.value >= best - 1e-8), "{method}");
            assert_eq!(
                found.messages,
                2 * market.agents.len().saturating_sub(1) * found.rounds
            );
        }
    });
}

/// The least cost of placing this good and all later ones.
fn cheapest(market: &Market, good: usize, room: &mut [f64]) -> f64 {
    if good == market.goods {
        return 0.0;
    }
    let mut least = f64::INFINITY;
    for (index, agent) in market.agents.iter().enumerate() {
        if let Some(offer) = agent.offers[good].filter(|offer| offer.load <= room[index]) {
            let before = room[index];
            room[index] -= offer.load;
            least = least.min(offer.value + cheapest(market, good + 1, room));
            room[index] = before;
        }
    }
    least
}

#[test]
fn the_least_cost_of_placing_every_good_agrees_with_brute_force() {
    for_seeds(400, |random| {
        let mut market = random_market(random);
        for offer in market
            .agents
            .iter_mut()
            .flat_map(|agent| &mut agent.offers)
            .flatten()
        {
            offer.value = offer.value.round();
        }
        let least = cheapest(&market, 0, &mut capacities(&market));
        match least_cost(&market, AllocationMethod::Auto, 600.0, &Control::default()) {
            Ok(found) => {
                assert!(found.optimal);
                assert!(found.placed.iter().all(Option::is_some));
                assert_eq!((found.value, found.bound), (least, least));
            }
            Err(error) => assert!(least.is_infinite() && error.to_string().contains("cannot hold")),
        }
    });
}

#[test]
fn annealing_comes_near_the_bound_when_orders_value_all_sets_alike() {
    for_seeds(3, |random| {
        let scores: Vec<_> = (0..200).map(|_| 0.1 + random.f64()).collect();
        let mut agent = |_| {
            let order = Order {
                value: f64::from(random.u8(50..200)),
                base_load: f64::from(random.u8(5..15)),
                load_per_score: f64::from(random.u8(5..30)),
                ..Order::default()
            };
            let offers = scores
                .iter()
                .map(|score| Some(order.terms(*score)))
                .collect();
            Agent {
                capacity: 600.0,
                offers,
            }
        };
        let market = Market {
            goods: scores.len(),
            agents: (0..6).map(&mut agent).collect(),
        };
        let holders: Vec<_> = market.agents.iter().map(Holder::new).collect();
        let rates = Rates::find(&holders, market.goods, &mut Meter::unlimited()).unwrap();
        let bound = 600.0 * rates.of_agents.iter().sum::<f64>() + rates.margins.iter().sum::<f64>();
        let tariff = Tariff::new(&holders, &rates);
        let mut annealer = Annealer::new(&tariff, 1);
        for batch in 0..1000 {
            annealer.anneal(f64::from(batch) / 1000.0);
        }
        let value = Placing::of_claims(&holders, &annealer.claims(), market.goods).value();
        assert!(
            (0.985 * bound..=bound).contains(&value),
            "{value} of {bound}"
        );
    });
}

/// Tries every subset.
fn best_profit(items: &[Item], capacity: f64) -> f64 {
    let mut best = f64::NEG_INFINITY;
    for subset in 0..1_u32 << items.len() {
        let places = (0..items.len()).filter(|place| subset >> place & 1 == 1);
        let load: f64 = places.clone().map(|place| items[place].load).sum();
        if load <= capacity {
            best = best.max(places.map(|place| items[place].profit).sum());
        }
    }
    best
}

/// Ten items, and a capacity.
fn random_knapsack(random: &mut Rng) -> (Vec<Item>, f64) {
    let has_whole_loads = random.bool();
    let capacity = f64::from(random.u8(..40));
    let item = |good| Item {
        good,
        profit: f64::from(random.i8(-2..9)),
        load: f64::from(random.u8(..15)) + if has_whole_loads { 0.0 } else { random.f64() },
    };
    ((0..10).map(item).collect(), capacity)
}

#[test]
fn the_knapsack_agrees_with_brute_force() {
    for_seeds(400, |random| {
        let (items, capacity) = random_knapsack(random);
        let best = best_profit(&items, capacity);
        let mut solver = Knapsack::default();
        solver.fill(items.iter().copied());
        assert_eq!(solver.solve(capacity), best);
        let chosen = || solver.chosen.iter().map(|good| items[*good]);
        assert_eq!(chosen().map(|item| item.profit).sum::<f64>(), best);
        assert!(chosen().map(|item| item.load).sum::<f64>() <= capacity);
    });
}

#[test]
fn the_losses_of_taking_or_leaving_an_item_agree_with_brute_force() {
    for_seeds(400, |random| {
        let (items, capacity) = random_knapsack(random);
        let best = best_profit(&items, capacity);
        let losses = knapsack::losses(&items, capacity).unwrap_or_default();
        for (place, loss) in losses.into_iter().enumerate() {
            let item = items[place];
            let others = [&items[..place], &items[place + 1..]].concat();
            let with_it = item.profit + best_profit(&others, capacity - item.load);
            assert_eq!(best - loss.if_taken, with_it);
            assert_eq!(best - loss.if_left, best_profit(&others, capacity));
        }
    });
}

#[test]
fn a_knapsack_too_hard_for_its_room_still_gives_a_true_bound() {
    let mut random = Rng::with_seed(1);
    let loads: Vec<_> = (0..60).map(|_| 1e9 * (1.0 + random.f64())).collect();
    let reachable: f64 = loads.iter().step_by(2).sum();
    let mut solver = Knapsack::default();
    solver.fill(loads.iter().enumerate().map(|(good, load)| Item {
        good,
        profit: *load,
        load: *load,
    }));
    let bound = solver.solve(reachable);
    let packed: f64 = solver.chosen.iter().map(|good| loads[*good]).sum();
    assert!(packed <= reachable);
    assert!(packed > 0.999 * reachable);
    assert!(bound >= reachable * (1.0 - 1e-12));
}

fn premium() -> Order {
    Order {
        name: "premium".into(),
        capacity: 0.3,
        value: 10.0,
        worst_score: Some(0.5),
        base_load: 0.1,
        ..Order::default()
    }
}

#[test]
fn orders_set_values_loads_and_limits() {
    let line = Order {
        name: "line".into(),
        capacity: 10.0,
        value: 3.0,
        base_load: 2.0,
        load_per_score: 10.0,
        ..Order::default()
    };
    let sets =
        [(1, 0.1), (2, 0.2), (3, 0.4), (4, 0.5), (5, 0.9)].map(|(number, score)| OfferedSet {
            number: SetNumber(number),
            score,
            allowance: 0.0,
        });
    let market = Market::of_orders(&[premium(), line], &[], &sets).unwrap();
    let found = run(&market, AllocationMethod::Auto);
    assert_eq!((found.value, found.placed[4]), (33.0, None));
}

#[test]
fn an_order_with_a_negative_load_is_refused() {
    let order = Order {
        base_load: -1.0,
        ..premium()
    };
    let refusal = Market::of_orders(&[order], &[], &[]).unwrap_err();
    assert!(refusal.to_string().contains("negative"));
}
