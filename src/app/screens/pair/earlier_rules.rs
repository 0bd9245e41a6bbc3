//! Rules that the product's last list had, and that the next solve would go without.
//!
//! A lens may have been excluded for a chip, so what keeps lenses out is taken over at once: at
//! worst that leaves a good lens in stock. The other rules are only offered.

use std::sync::Arc;

use egui::Ui;

use crate::app::tasks::{Query, Same};
use crate::app::widgets::{self, Tone};
use crate::model::{Problem, Rules};

/// Remembers which of the last list's rules have been dealt with.
#[derive(Default)]
pub struct EarlierRules {
    /// Those of a list's rules whose lenses are still to be had, each by itself.
    applicable: Query<(Same<Problem>, Rules), Vec<Rules>>,
    /// Those that have been in force here, or were turned down.
    settled: Vec<Rules>,
    taken_over: Vec<Rules>,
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
            .derive(ui.ctx(), key, |(Same(problem), earlier), _| {
                let each = earlier.each().into_iter();
                Ok(each
                    .filter_map(|rule| rule.by_lens(&problem).ok())
                    .collect())
            });
        let applicable = applicable.unwrap_or_default();
        let open = applicable
            .iter()
            .filter(|rule| !self.settled.contains(rule))
            .cloned();
        let keeps_out = |rule: &Rules| !rule.exclude.is_empty() || !rule.forbid.is_empty();
        let (urgent, others): (Vec<_>, Vec<_>) = open.partition(keeps_out);
        for rule in urgent {
            in_force.append(rule.clone());
            self.taken_over.push(rule);
        }
        let each = in_force.each();
        self.taken_over.retain(|rule| each.contains(rule));
        if !self.taken_over.is_empty() {
            let text = format!(
                "Taken over from the last list, and under Rules: {}.",
                in_words(&self.taken_over)
            );
            if widgets::dismissible_banner(ui, Tone::Advice, &text) {
                self.taken_over.clear();
            }
        }
        if !others.is_empty() {
            let text = format!(
                "The last list had rules that are not in force here. {}.",
                in_words(&others)
            );
            match widgets::offer(ui, Tone::Warning, &text, &["Use them", "Leave them"]) {
                Some(0) => others.into_iter().for_each(|rule| in_force.append(rule)),
                Some(_) => self.settled.extend(others),
                None => {}
            }
        }
    }
}

fn in_words(rules: &[Rules]) -> String {
    let described: Vec<_> = rules.iter().flat_map(Rules::describe).collect();
    described.join(". ")
}
