//! Orders in a random week.

use std::collections::BTreeSet;

use super::checks::assert_same_score;
use super::{Factory, World};
use crate::control::Control;
use crate::import::{self, Source};
use crate::model::ids::{AllocationId, RunId};
use crate::model::{AllocationMethod, RunState};
use crate::records::Placement;

/// Each set is a load of 1.
#[derive(Clone, Copy, Debug)]
pub struct OrderModel {
    pub name: &'static str,
    capacity: usize,
    worst_score: f64,
}

const ORDERS: [OrderModel; 2] = [
    OrderModel {
        name: "Fine",
        capacity: 2,
        worst_score: 1.0,
    },
    OrderModel {
        name: "Rough",
        capacity: 3,
        worst_score: 40.0,
    },
];

#[derive(Clone, Copy, Debug)]
pub struct Placed {
    pub order: OrderModel,
    allocation: AllocationId,
}

impl World {
    /// What a repair must do to the run's orders.
    pub fn free_poor_sets(&mut self, id: RunId) {
        let run = self.runs[&id].clone();
        for (number, set) in &run.sets {
            let score = run.score(&set.lenses);
            self.set(id, *number)
                .placed
                .take_if(|placed| score > placed.order.worst_score);
        }
    }

    /// Over all runs.
    fn sets_in(&self, order: OrderModel) -> usize {
        let sets = self.runs.values().flat_map(|run| run.sets.values());
        sets.filter_map(|set| set.placed)
            .filter(|placed| placed.order.name == order.name)
            .count()
    }
}

impl Factory<'_> {
    pub fn allocate(&mut self) -> Option<()> {
        let id = self.some_run(&[RunState::Released, RunState::Completed])?;
        let order = self.random.choice(ORDERS)?;
        let OrderModel {
            name,
            capacity,
            worst_score,
        } = order;
        let text = format!("order,capacity,worst_score\n{name},{capacity},{worst_score}\n");
        let orders = import::strict::orders::read(&Source::new("orders.csv", text)).unwrap();
        let report = self.shop.allocate(
            id,
            &orders,
            AllocationMethod::Auto,
            60.0,
            &Control::default(),
        );
        let report = report.unwrap();

        let run = &self.world.runs[&id];
        let mut fitting = BTreeSet::new();
        for (number, set) in &run.sets {
            let held = self
                .world
                .lenses
                .values()
                .filter(|lens| lens.holder == Some((id, *number)));
            let is_whole = held.count() == set.lenses.len();
            if is_whole && set.placed.is_none() && run.score(&set.lenses) <= worst_score {
                fitting.insert(*number);
            }
        }
        let chosen = report.fill(0).sets;
        assert_eq!(
            chosen.len(),
            fitting.len().min(capacity - self.world.sets_in(order))
        );
        assert!(chosen.iter().all(|number| fitting.contains(number)));
        chosen.first()?;

        let allocation = self.shop.store_allocation(&report, "").unwrap();
        self.world.allocations.push(allocation);
        for number in chosen {
            self.world.set(id, number).placed = Some(Placed { order, allocation });
        }
        Some(())
    }

    pub fn withdraw_allocation(&mut self) -> Option<()> {
        let index = self.random.choice(0..self.world.allocations.len())?;
        let allocation = self.world.allocations.remove(index);
        self.shop.withdraw_allocation(allocation, "test").unwrap();
        for set in self
            .world
            .runs
            .values_mut()
            .flat_map(|run| run.sets.values_mut())
        {
            set.placed.take_if(|placed| placed.allocation == allocation);
        }
        Some(())
    }

    /// The allocations show just the sets that are in orders, each with its true score.
    pub fn check_orders(&self, id: RunId, context: &str) {
        let run = &self.world.runs[&id];
        let mut shown = 0;
        for report in self.shop.allocations(id).unwrap() {
            for Placement {
                set: number, score, ..
            } in report.placements()
            {
                let set = &run.sets[&number];
                assert_eq!(
                    set.placed.map(|placed| placed.allocation),
                    report.id,
                    "{context}"
                );
                assert_same_score(score, run.score(&set.lenses), context);
                shown += 1;
            }
        }
        assert_eq!(
            shown,
            run.sets.values().filter_map(|set| set.placed).count(),
            "{context}"
        );
    }
}
