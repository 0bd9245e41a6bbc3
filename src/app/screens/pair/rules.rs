//! The editor for a run's rules.

use egui::Ui;

use crate::app::widgets::{self, Tone, labelled, text_field};
use crate::model::{LensRef, Rules};

#[derive(Default)]
pub struct RulesEditor {
    filter: String,
    lens: String,
    pair: [String; 2],
    fault: Option<String>,
}

impl RulesEditor {
    pub fn show(&mut self, ui: &mut Ui, rules: &mut Rules) {
        widgets::hint(
            ui,
            "Name a lens by its serial, or as position:serial. To keep a set and solve the rest again, pin it under Result.",
        );
        let button = |ui: &mut Ui, label: &str, texts: &[&String]| {
            ui.add_enabled(
                texts.iter().all(|text| !text.trim().is_empty()),
                egui::Button::new(label),
            )
            .clicked()
        };
        let taken = |text: &mut String| LensRef::typed(&std::mem::take(text));
        labelled(ui, "Only lenses with", |ui| {
            text_field(
                ui,
                "Filter",
                &mut self.filter,
                "cavity=1,2 or cavity!=3",
                208.0,
            );
            if button(ui, "Add filter", &[&self.filter]) {
                self.fault = self
                    .filter
                    .parse()
                    .map(|filter| rules.filters.push(filter))
                    .err()
                    .map(|error: crate::Error| error.to_string());
                self.filter.retain(|_| self.fault.is_some());
            }
        });
        labelled(ui, "Lens", |ui| {
            text_field(ui, "Lens", &mut self.lens, "serial", 208.0);
            for (label, list) in [
                ("Exclude", &mut rules.exclude),
                ("Require", &mut rules.require),
            ] {
                if button(ui, label, &[&self.lens]) {
                    list.push(taken(&mut self.lens));
                }
            }
        });
        labelled(ui, "Never together", |ui| {
            text_field(ui, "First lens", &mut self.pair[0], "serial", 100.0);
            text_field(ui, "Second lens", &mut self.pair[1], "serial", 100.0);
            if button(ui, "Forbid", &[&self.pair[0], &self.pair[1]]) {
                rules.forbid.push(self.pair.each_mut().map(taken));
            }
        });
        labelled(ui, "Oldest first", |ui| {
            ui.add(
                egui::DragValue::new(&mut rules.oldest)
                    .range(0..=1_000_000)
                    .speed(0.2),
            )
            .accessible_name("Oldest lenses to use");
            ui.weak("oldest lenses of each position must be used");
        });
        self.fault
            .iter()
            .for_each(|fault| widgets::banner(ui, Tone::Bad, fault));
        ui.separator();
        for (index, rule) in rules.describe().iter().enumerate() {
            ui.horizontal(|ui| {
                if ui.button("Remove").clicked() {
                    rules.remove(index);
                }
                ui.add(egui::Label::new(rule).wrap());
            });
        }
    }
}
