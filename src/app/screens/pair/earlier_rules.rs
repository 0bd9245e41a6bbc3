//! Rules that the product's last list had, and that the next solve would go without.
//!
//! A lens may have been excluded for a chip, so that must not lapse unseen. Nor is it taken over
//! unasked, because it may have been a trial.

use std::sync::Arc;

use egui::Ui;

use crate::app::tasks::{Query, Same};
use crate::app::widgets::{self, Tone};
use crate::model::{Problem, Rules};

#[derive(Default)]
pub struct EarlierRules {
    /// Those of a list's rules whose lenses are still to be had, each by itself.
    applicable: Query<(Same<Problem>, Rules), Vec<Rules>>,
    /// Those that have been in force here, or were turned down.
    settled: Vec<Rules>,
}

impl EarlierRules {
    pub fn offer(
        &mut self,
        ui: &mut Ui,
        in_force: &mut Rules,
        earlier: &Rules,
        problem: &Arc<Problem>,
    ) {
        for rule in in_force.each() {
            if !self.settled.contains(&rule) {
                self.settled.push(rule);
            }
        }
        let key = (Same(Arc::clone(problem)), earlier.clone());
        let applicable = self
            .applicable
            .ask(ui.ctx(), key, 0, |(Same(problem), earlier), _| {
                let each = earlier.each().into_iter();
                Ok(each
                    .filter_map(|rule| rule.by_lens(&problem).ok())
                    .collect())
            });
        let applicable = applicable.unwrap_or_default();
        let open: Vec<_> = applicable
            .iter()
            .filter(|rule| !self.settled.contains(rule))
            .cloned()
            .collect();
        if open.is_empty() {
            return;
        }
        let described: Vec<_> = open.iter().flat_map(Rules::describe).collect();
        let text = format!(
            "The last list had rules that are not in force here. {}.",
            described.join(". ")
        );
        match widgets::offer(ui, Tone::Warning, &text, &["Use them", "Leave them"]) {
            Some(0) => open.into_iter().for_each(|rule| in_force.append(rule)),
            Some(_) => self.settled.extend(open),
            None => {}
        }
    }
}
