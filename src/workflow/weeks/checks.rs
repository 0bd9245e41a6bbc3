//! What must hold after every step.

use std::collections::BTreeMap;

use super::{Factory, PRODUCT, RunModel};
use crate::control::Control;
use crate::model::{RunState, SetState};
use crate::records::{Run, RunId};

/// The set that holds each lens, by serial.
type Holders = BTreeMap<String, (RunId, usize)>;

impl Factory<'_> {
    pub fn check(&self, action: &str) {
        let verified = self.shop.verify(None, &Control::default()).unwrap();
        assert_eq!(verified.faults, [""; 0], "after a {action}");
        assert_eq!(verified.warnings, [""; 0], "after a {action}");

        let mut holders = Holders::new();
        for (id, model) in &self.world.runs {
            let run = self.shop.run(*id).unwrap();
            check_list(&run, model, &format!("run {id} after a {action}"));
            add_holders(&run, model, &mut holders);
        }

        let stock = self.shop.stock(PRODUCT).unwrap();
        assert_eq!(stock.len(), self.world.lenses.len(), "after a {action}");
        let held = stock
            .into_iter()
            .filter_map(|lens| Some((lens.serial, lens.set?)));
        assert_eq!(held.collect::<Holders>(), holders, "after a {action}");
    }
}

/// The list is the model's, set for set, and has the true scores.
fn check_list(run: &Run, model: &RunModel, context: &str) {
    let numbers = run.sets.iter().map(|set| set.number);
    assert!(numbers.eq(model.sets.keys().copied()), "{context}");
    let problem = &run.plan.problem;
    let mut worst = 0.0_f64;
    for (listed, picks) in run.sets.iter().zip(&run.plan.solution.sets) {
        let expected = &model.sets[&listed.number];
        assert_eq!(listed.state, expected.state, "{context}");
        for (position, (pick, lens)) in picks.iter().zip(&expected.lenses).enumerate() {
            assert_eq!(
                problem.lens(position, pick.lens).serial,
                lens.serial,
                "{context}"
            );
            assert_eq!(problem.angle(position, *pick), lens.angle, "{context}");
        }
        let has = |serial: &String| expected.lenses.iter().any(|lens| lens.serial == *serial);
        assert!(
            !model
                .forbidden
                .as_ref()
                .is_some_and(|pair| pair.iter().all(has)),
            "{context}"
        );

        let score = model.score(&expected.lenses);
        assert_same_score(listed.stored_score, score, context);
        assert_same_score(problem.score(picks).score, score, context);
        worst = worst.max(score);
    }
    assert_same_score(run.summary.outcome.figures.worst, worst, context);
}

#[track_caller]
fn assert_same_score(listed: f64, truth: f64, context: &str) {
    assert!(
        (listed - truth).abs() <= 1e-9 * truth.max(1.0),
        "{context}: listed {listed}, truly {truth}"
    );
}

/// Fails if a lens of a live set is in another one already.
fn add_holders(run: &Run, model: &RunModel, holders: &mut Holders) {
    let is_live = |state| run.summary.state != RunState::Draft && state != SetState::Cancelled;
    for set in run.sets.iter().filter(|set| is_live(set.state)) {
        for (position, lens) in model.sets[&set.number].lenses.iter().enumerate() {
            if !set.missing.contains(&position) {
                let earlier = holders.insert(lens.serial.clone(), (run.summary.id, set.number));
                assert_eq!(earlier, None, "{} is in two live sets", lens.serial);
            }
        }
    }
}
