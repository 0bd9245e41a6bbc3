//! Plays random weeks in a factory, and holds the inventory against a model after every step.
//!
//! The model knows each lens's true errors and does its own arithmetic. It shares no code with the
//! program's units, conventions, nominals or scoring.

mod actions;
mod checks;
mod truth;

use std::collections::BTreeMap;

use fastrand::Rng;

use super::testing::Shop;
use crate::model::SetState;
use crate::model::testing::for_seeds;
use crate::records::RunId;
use truth::{Errors, Limits, Terms};

const PRODUCT: &str = "P";
const STEPS_PER_SEED: usize = 50;

/// Everything that a backup holds, as the model sees it.
#[derive(Clone, Default)]
struct World {
    positions: Vec<PositionModel>,
    /// Each lens's position and newest measurement, by serial.
    lenses: BTreeMap<String, (usize, Errors)>,
    /// The product's definition, once it has one.
    limits: Option<Limits>,
    /// The terms of the first import, which hold where the definition names none.
    first_terms: Option<Terms>,
    runs: BTreeMap<RunId, RunModel>,
}

#[derive(Clone)]
struct PositionModel {
    name: &'static str,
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
    limits: Limits,
    terms: Terms,
    /// The nominals that nobody had stated when the run was solved, and that it therefore adds up.
    unsubtracted: Vec<f64>,
    forbidden: Option<[String; 2]>,
    sets: BTreeMap<usize, SetModel>,
}

#[derive(Clone, Debug, PartialEq)]
struct SetModel {
    state: SetState,
    /// By position.
    lenses: Vec<Listed>,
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
        let position = |&(name, nominal)| PositionModel {
            name,
            nominal,
            gives_actuals: random.bool(),
            nominal_is_stated: false,
            has_stray: false,
        };
        let world = World {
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
