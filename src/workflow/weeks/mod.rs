//! Plays random weeks in a factory, and holds the inventory against a model after every step.
//!
//! The model knows each lens's true errors and does its own arithmetic. It shares no code with the
//! program's units, conventions, nominals or scoring.

mod actions;
mod bench;
mod checks;
mod corrections;
mod orders;
mod truth;

use std::collections::BTreeMap;

use fastrand::Rng;

use super::testing::Shop;
use crate::model::ids::{AllocationId, RunId, SetNumber};
use crate::model::testing::for_seeds;
use crate::model::{LensState, SetState};
use truth::{Errors, Limits, Terms};

const STEPS_PER_SEED: usize = 90;

/// Everything that a backup holds, as the model sees it.
#[derive(Clone, Default)]
struct World {
    product: String,
    positions: Vec<PositionModel>,
    /// By serial, without the withdrawn ones.
    lenses: BTreeMap<String, LensModel>,
    withdrawn_lenses: usize,
    /// The batches that can be withdrawn without changing what the others mean, and their
    /// positions.
    plain_batches: BTreeMap<String, usize>,
    /// The product's definition, once it has one.
    limits: Option<Limits>,
    /// The terms of the first import, which hold where the definition names none.
    first_terms: Option<Terms>,
    runs: BTreeMap<RunId, RunModel>,
    /// The allocations that are not withdrawn.
    allocations: Vec<AllocationId>,
    /// Whether assemblies get serials by a pattern.
    has_pattern: bool,
}

#[derive(Clone)]
struct LensModel {
    position: usize,
    /// Each measurement's batch and result, oldest first.
    measurements: Vec<(String, Errors)>,
    /// On hold or scrapped.
    barred: Option<LensState>,
    is_held_with_batch: bool,
    /// The set that it is reserved for or assembled in.
    holder: Option<(RunId, SetNumber)>,
}

impl LensModel {
    fn errors(&self) -> Errors {
        self.measurements.last().unwrap().1
    }
}

impl World {
    fn set(&mut self, run: RunId, number: SetNumber) -> &mut SetModel {
        self.runs
            .get_mut(&run)
            .unwrap()
            .sets
            .get_mut(&number)
            .unwrap()
    }

    fn lens(&mut self, serial: &str) -> &mut LensModel {
        self.lenses.get_mut(serial).unwrap()
    }

    /// Ends a set, which leaves its order. Returns the serials of the lenses that it held.
    fn give_up(&mut self, run: RunId, number: SetNumber, state: SetState) -> Vec<String> {
        let set = self.set(run, number);
        set.state = state;
        set.placed = None;
        self.let_go(run, number)
    }

    /// Lets go of the lenses that the set still holds. Returns their serials.
    fn let_go(&mut self, run: RunId, number: SetNumber) -> Vec<String> {
        let mut serials = Vec::new();
        for (serial, lens) in &mut self.lenses {
            if lens
                .holder
                .take_if(|holder| *holder == (run, number))
                .is_some()
            {
                serials.push(serial.clone());
            }
        }
        serials
    }
}

#[derive(Clone)]
struct PositionModel {
    name: String,
    /// The drawing's thickness, in mm.
    nominal: f64,
    /// Whether its files give actual thicknesses for as long as none states the nominal.
    gives_actuals: bool,
    nominal_is_stated: bool,
    /// Whether a lens of it was so far off that the program may have to ask.
    has_stray: bool,
}

#[derive(Clone)]
struct RunModel {
    was_released: bool,
    limits: Limits,
    terms: Terms,
    /// The nominals that nobody had stated when the run was solved, and that it therefore adds up.
    unsubtracted: Vec<f64>,
    forbidden: Option<[String; 2]>,
    sets: BTreeMap<SetNumber, SetModel>,
}

#[derive(Clone, Debug)]
struct SetModel {
    state: SetState,
    /// By position.
    lenses: Vec<Listed>,
    placed: Option<orders::Placed>,
    label: Option<String>,
    /// By how much the final test found it thicker than predicted, in mm.
    excess: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
struct Listed {
    serial: String,
    angle: f64,
    /// As measured when the lens was listed.
    errors: Errors,
}

struct Factory<'a> {
    shop: Shop,
    random: &'a mut Rng,
    world: World,
    /// The world as it was at each backup.
    backups: Vec<World>,
    /// Numbers serials, batches and files. It goes on across restores, as the factory does.
    counter: usize,
}

impl<'a> Factory<'a> {
    fn new(random: &'a mut Rng) -> Self {
        let drawings = [("A", 4.0), ("B", 6.5), ("C", 2.25)];
        let count = if random.usize(..4) == 0 { 3 } else { 2 };
        let position = |&(name, nominal): &(&str, f64)| PositionModel {
            name: name.into(),
            nominal,
            gives_actuals: random.bool(),
            nominal_is_stated: false,
            has_stray: false,
        };
        let world = World {
            product: "P".into(),
            positions: drawings[..count].iter().map(position).collect(),
            ..World::default()
        };
        Self {
            shop: Shop::new(),
            random,
            world,
            backups: Vec::new(),
            counter: 0,
        }
    }
}

/// Run with `--nocapture` to see how often each action took effect.
#[test]
fn random_weeks_keep_every_score_true() {
    let done = std::sync::Mutex::new(BTreeMap::<&str, usize>::new());
    for_seeds(8, |random| {
        let mut factory = Factory::new(random);
        factory.open_for_business();
        for _ in 0..STEPS_PER_SEED {
            let action = factory.step();
            factory.check(action);
            *done.lock().unwrap().entry(action).or_default() += 1;
        }
    });
    let done = done.into_inner().unwrap();
    println!("{} steps: {done:?}", done.values().sum::<usize>());
    for (action, ..) in actions::ACTIONS {
        assert!(done.contains_key(action), "no step was a {action}");
    }
}
