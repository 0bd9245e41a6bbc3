//! Saying what a design has and nobody has measured, and what was measured in vain or of another
//! glass.

use std::collections::BTreeSet;

use super::whole::Problem;
use crate::model::definition::NOT_MEASURED;
use crate::model::lenses::reading::Reading;
use crate::model::text::{Grouped, listing};

/// Lists of names, each with the positions that it holds for.
#[derive(Default)]
struct ByPosition(Grouped);

impl ByPosition {
    fn add(&mut self, names: String, ending: &str, position: &str) {
        if !names.is_empty() {
            self.0.add(names + ending, position);
        }
    }

    fn phrases(self) -> Vec<String> {
        self.0
            .sentences(|positions, names| format!("{names} of {positions}"))
    }
}

fn sentence(lead: &str, phrases: &[String]) -> Option<String> {
    (!phrases.is_empty()).then(|| format!("{lead}: {}.", phrases.join("; ")))
}

impl Problem {
    pub fn notes_on_measuring(&self) -> impl Iterator<Item = String> {
        let mut nominal = ByPosition::default();
        let mut left_out = ByPosition::default();
        let mut other_glass = ByPosition::default();
        let mut readings = self.basis.positions.iter().map(|own| &own.reading);
        let counts_figure = self.is_traced() && readings.any(Reading::has_maps);
        for position in &self.basis.positions {
            let mut in_all = Vec::new();
            let mut in_some = Vec::new();
            for (place, quantity) in position.reading.measured.iter().enumerate() {
                let of_face = quantity
                    .face()
                    .map(|face| format!("terms of the {}", face.noun()));
                let name = of_face.unwrap_or_else(|| quantity.name.clone());
                let lacks = || {
                    position
                        .conversions()
                        .map(|own| own.unmeasured.contains(&place))
                };
                if lacks().all(|lacks| lacks) {
                    in_all.push(name);
                } else if lacks().any(|lacks| lacks) {
                    in_some.push(name);
                }
            }
            if counts_figure && !position.reading.has_maps() {
                in_all.push("the figure".into());
            }
            in_all.dedup();
            in_some.dedup();
            nominal.add(listing(in_all), "", &position.position);
            nominal.add(listing(in_some), " in some batches", &position.position);
            let unused: BTreeSet<_> = position
                .conversions()
                .flat_map(|own| &own.left_out)
                .collect();
            left_out.add(listing(unused), "", &position.position);
            let glasses: BTreeSet<_> = position
                .conversions()
                .flat_map(|own| &own.other_glasses)
                .collect();
            other_glass.add(listing(glasses), "", &position.position);
        }
        let mut nominal = nominal.phrases();
        let elements = self.definition.positions_by_element().into_iter().zip(1..);
        let unpaired = elements.filter(|(position, _)| position.is_none());
        let unpaired = listing(unpaired.map(|(_, number)| number));
        nominal.extend((!unpaired.is_empty()).then(|| format!("all of element {unpaired}")));

        let on_nominal = sentence(NOT_MEASURED, &nominal);
        let on_left_out = sentence(
            "Left out, being no quantity of the design",
            &left_out.phrases(),
        );
        let on_glass = sentence(
            "Check the glass, because index errors count from another nominal than the design's",
            &other_glass.phrases(),
        );
        [on_nominal, on_left_out, on_glass].into_iter().flatten()
    }
}
