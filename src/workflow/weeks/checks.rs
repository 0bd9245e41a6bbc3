//! What must hold after every step.

use std::collections::BTreeSet;

use super::{Factory, RunModel};
use crate::control::Control;
use crate::export::List;
use crate::model::{LensAt, LensState, SetState};
use crate::records::Run;

impl Factory<'_> {
    pub fn check(&self, action: &str) {
        let context = format!("after a {action}");
        let verified = self.shop.verify(None, &Control::default()).unwrap();
        assert_eq!(verified.faults, [""; 0], "{context}");
        assert_eq!(verified.warnings, [""; 0], "{context}");

        for (id, model) in &self.world.runs {
            let run = self.shop.run(*id).unwrap();
            let context = format!("run {id} {context}");
            check_list(&run, model, &context);
            self.check_leftovers(&run, &context);
            self.check_orders(*id, &context);
        }
        self.check_stock(&context);
        self.check_final_tests(&context);
    }

    /// Every lens is in the position, the state and the set that the model has it in.
    fn check_stock(&self, context: &str) {
        let mut stock = self.shop.stock(&self.world.product).unwrap();
        assert_eq!(
            stock.len(),
            self.world.lenses.len() + self.world.withdrawn_lenses,
            "{context}"
        );
        stock.retain(|lens| lens.state != LensState::Withdrawn);
        let serials: BTreeSet<_> = stock.iter().map(|lens| &lens.serial).collect();
        assert!(
            serials.into_iter().eq(self.world.lenses.keys()),
            "{context}"
        );

        for lens in &stock {
            let model = &self.world.lenses[&lens.serial];
            let state = match model
                .holder
                .map(|(run, set)| self.world.runs[&run].sets[&set].state)
            {
                Some(SetState::Assembled) => LensState::Assembled,
                Some(_) => LensState::Reserved,
                None => model.barred.unwrap_or(LensState::Available),
            };
            let position = &self.world.positions[model.position].name;
            assert_eq!(
                (&lens.position, lens.state, lens.set),
                (position, state, model.holder),
                "{} {context}",
                lens.serial
            );
        }
    }

    fn check_leftovers(&self, run: &Run, context: &str) {
        for LensAt { position, lens } in List::from(run).leftovers() {
            let serial = &run.plan.problem.lens(position, lens).serial;
            let lens = self.world.lenses.get(serial);
            assert!(
                lens.is_some_and(|lens| lens.barred != Some(LensState::Scrapped)),
                "{serial} in {context}"
            );
        }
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
        assert_eq!(listed.label, expected.label, "{context}");
        let order = expected.placed.map(|placed| placed.order.name);
        assert_eq!(listed.order.as_deref(), order, "{context}");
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
pub fn assert_same_score(listed: f64, truth: f64, context: &str) {
    assert!(
        (listed - truth).abs() <= 1e-9 * truth.abs().max(1.0),
        "{context}: listed {listed}, truly {truth}"
    );
}
