//! The default method: the order of its steps.
//!
//! What capacity is worth (`rates.rs`) gives the first prices, and a short annealing the first
//! allocation. Then branch and bound (`prover.rs`) lowers the bound, target by target. Whenever it
//! gives up, annealing gets as much time again to find a better allocation.

pub mod annealing;
pub mod claims;
mod node;
mod prover;
pub mod rates;

use rayon::prelude::*;

use super::grain::Grain;
use super::holder::Holder;
use super::result::Allocation;
use crate::control::{Clock, Meter};
use annealing::{Annealer, MOVES_PER_BATCH, Tariff};
use claims::{Placing, claims_in_turn};
use node::Node;
use prover::{Effort, Prover};
use rates::Rates;

/// The shares of the time limit by which the rates and the first prices are found.
const RATES_END: f64 = 0.1;
const PRICES_END: f64 = 0.15;

/// The first annealing tries so many moves for each offer.
const FIRST_MOVES_PER_OFFER: usize = 50;

/// A target lies this share of the way from the bound down to the best value.
const TARGET_SHARE: f64 = 1.0 / 8.0;

/// The first search may take so many nodes, and this share of the time limit. Whichever it runs
/// out of, the next has several times as much of.
const FIRST_NODES: usize = 50;
const FIRST_SHARE: f64 = 0.03;
const GROWTH: usize = 3;

/// Improves `best` and its bound until they meet, or the time is up.
pub fn solve(holders: &[Holder], grain: Grain, best: &mut Allocation, clock: &mut Clock) {
    let goods = best.placed.len();
    let rates = Rates::find(holders, goods, &mut clock.meter(RATES_END));
    let tariff = rates.as_ref().map(|rates| Tariff::new(holders, rates));
    let prices = rates.map_or_else(|| vec![0.0; goods], |rates| rates.margins);
    let mut root = Node::root(holders, prices);
    let mut prover = Prover::new(holders, grain, best);
    let mut random = fastrand::Rng::with_seed(1);
    if let Some(tariff) = &tariff {
        let batches = (FIRST_MOVES_PER_OFFER * prover.offer_count).div_ceil(MOVES_PER_BATCH);
        let length = Length::Batches(batches);
        anneal(&mut prover, tariff, length, RATES_END, clock, &mut random);
    }
    prover.tighten(&mut root, Effort::ROOT, &mut clock.meter(PRICES_END));

    let mut nodes = FIRST_NODES;
    let mut share = FIRST_SHARE;
    while !grain.proves(prover.best.value, prover.best.bound) && clock.is_before(1.0) {
        let value = prover.best.value;
        let bound = grain.tighten(prover.best.bound);
        let target = grain.tighten(bound - TARGET_SHARE * (bound - value));
        prover.target = target.max(grain.above(value));
        let start = clock.used();
        let meter = &mut clock.meter((start + share).min(1.0));
        let mut nodes_left = nodes;
        if prover.explore(root.clone(), 0, &mut nodes_left, meter) {
            prover.best.bound = prover.best.value.max(grain.below(prover.target));
            prover.best.note_round();
            continue;
        }
        if meter.expired() {
            share *= GROWTH as f64;
        } else {
            nodes = nodes.saturating_mul(GROWTH);
        }

        // As long again as the search has just taken.
        let end = (2.0 * clock.used() - start).min(1.0);
        if let Some(tariff) = &tariff {
            anneal(
                &mut prover,
                tariff,
                Length::AllTheTime,
                end,
                clock,
                &mut random,
            );
        } else {
            let meter = &mut clock.meter(end);
            while meter.tick() {
                prover.try_claims(&claims_in_turn(holders, &root.prices, &mut random), meter);
            }
        }
    }
}

/// What an annealing spreads its cooling over.
#[derive(Clone, Copy)]
enum Length {
    Batches(usize),
    AllTheTime,
}

/// Anneals on all threads, at most until `end` of the time limit.
fn anneal(
    prover: &mut Prover,
    tariff: &Tariff,
    length: Length,
    end: f64,
    clock: &mut Clock,
    random: &mut fastrand::Rng,
) {
    let threads = if prover.is_worth_threads() {
        rayon::current_num_threads()
    } else {
        1
    };
    let starts: Vec<_> = (0..threads)
        .map(|_| (random.u64(..), clock.meter(end)))
        .collect();
    let start = clock.used();
    let progress = |batch: usize| match length {
        Length::Batches(batches) => batch as f64 / batches as f64,
        Length::AllTheTime => (clock.used() - start) / (end - start),
    };
    let run = |(seed, mut meter)| {
        let mut annealer = Annealer::new(tariff, seed);
        for progress in (0..).map(progress) {
            if progress >= 1.0 || !Meter::tick(&mut meter) {
                break;
            }
            annealer.anneal(progress);
        }
        (annealer.claims(), meter)
    };
    let results: Vec<_> = starts.into_par_iter().map(run).collect();
    for (claims, meter) in results {
        let placing = Placing::of_claims(prover.holders, &claims, prover.best.placed.len());
        prover.keep_if_better(&placing, &meter);
    }
}
