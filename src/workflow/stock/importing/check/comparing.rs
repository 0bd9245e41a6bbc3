//! The checks of the files' values against the product and its earlier imports.

use super::state::ImportCheck;
use crate::error::Result;
use crate::import::{self, Severity};
use crate::model::definition::Component;
use crate::model::meaning::Terms;
use crate::model::text::{listing, plain, same_name};
use crate::model::{Import, Lens, Measured, Range, Reading, limits};
use crate::records::StockedPosition;

impl ImportCheck<'_> {
    /// Brings the arriving imports into the product's terms, and compares them with what is there.
    pub(super) fn against_the_product(&mut self, imports: &[Import]) -> Result<()> {
        let terms = Terms::new(&self.product.definition, imports);
        let (earlier, arriving) = imports.split_at(self.product.imports.len());
        let precedents = self.precedents(earlier);
        for (place, import) in arriving.iter().enumerate() {
            let expressed = match terms.express(import) {
                Ok(expressed) => expressed,
                Err(error) => {
                    self.report_on(Severity::Fatal, import.id, error.into_cause());
                    continue;
                }
            };
            self.preview.notes.extend_from_slice(&expressed.notes);
            if let Some(precedent) = precedents.last() {
                self.nominals_and_scale(&terms, import, precedent)?;
            }
            if place == 0 {
                self.preview.subtracted = self.subtracted(&expressed.reading);
                self.preview.reading = expressed.reading;
                self.sizes(&terms, import)?;
                self.number_of_positions();
                self.components(&terms, &precedents);
                self.targets(&terms);
            }
        }
        Ok(())
    }

    /// The nominals that a run will subtract, by quantity.
    fn subtracted(&self, reading: &Reading) -> Vec<(String, f64)> {
        let nominal_of = |measured: &Measured| {
            let defined = self
                .product
                .definition
                .nominal(self.position, &measured.name);
            let nominal = defined.or(measured.datum.nominal())?;
            (!measured.datum.is_deviation()).then(|| (measured.name.clone(), nominal))
        };
        reading.measured.iter().filter_map(nominal_of).collect()
    }

    /// Another position's file has the right columns, and only its values give it away.
    fn sizes(&mut self, terms: &Terms, import: &Import) -> Result<()> {
        let expressed = self.expressed(terms, import)?;
        let Some((reading, lenses)) =
            expressed.filter(|(_, lenses)| lenses.len() >= Range::FEWEST_TO_JUDGE)
        else {
            return Ok(());
        };
        if let Some(part) = self.product.definition.part(self.position) {
            self.suspicions(part, import, &reading, &lenses);
            return Ok(());
        }
        let mut belied = Vec::new();
        for (name, nominal) in self
            .preview
            .subtracted
            .iter()
            .filter(|(_, nominal)| *nominal != 0.0)
        {
            let Some(place) = reading.names().position(|own| own == name) else {
                continue;
            };
            let values = Range::of_most(lenses.iter().map(|lens| lens.values[place]).collect());
            if values.belies(*nominal) {
                belied.push(format!(
                    "{name} is {values}, far from its nominal {}",
                    plain(*nominal)
                ));
            }
        }
        if !belied.is_empty() {
            let cause = format!(
                "{}; is this file really of position {}?",
                listing(belied),
                self.position
            );
            self.report_on(Severity::Warning, import.id, cause);
        }
        Ok(())
    }

    /// A target that was set for a sum of actual values is far off once a nominal is subtracted.
    fn targets(&mut self, terms: &Terms) {
        let product = self.product;
        let mut own = product
            .imports
            .iter()
            .filter(|import| import.position == self.position);
        let Some(before) = own
            .next_back()
            .map(|import| terms.express_if_possible(import).reading)
        else {
            return;
        };
        for measured in before
            .measured
            .iter()
            .filter(|own| own.datum.lacks_a_nominal())
        {
            let name = &measured.name;
            let is_subtracted =
                |(own, nominal): &(String, f64)| same_name(own, name) && *nominal != 0.0;
            let target = product
                .definition
                .component(name)
                .map_or(0.0, Component::aim);
            if target != 0.0
                && product.definition.nominal(self.position, name).is_none()
                && self.preview.subtracted.iter().any(is_subtracted)
            {
                let cause = format!(
                    "from now on a nominal is subtracted from {name} in position {}, so check \
                     the product's target for it, {}",
                    self.position,
                    plain(target)
                );
                self.report(Severity::Warning, 0, None, cause);
            }
        }
    }

    /// The imports of the position that the new lenses should resemble: their own, or one that
    /// measures the same components.
    fn precedents<'i>(&self, earlier: &'i [Import]) -> Vec<&'i Import> {
        let definition = &self.product.definition;
        let own = earlier
            .iter()
            .find(|import| import.position == self.position);
        let is_paired = |import: &Import| {
            self.product
                .position(&import.position)
                .is_some_and(StockedPosition::is_paired)
        };
        let alike = earlier.iter().find(|import| {
            definition.is_direct(&import.position)
                && definition.is_direct(self.position)
                && is_paired(import)
        });
        let position = own.or(alike).map(|import| &import.position);
        earlier
            .iter()
            .filter(|import| Some(&import.position) == position)
            .collect()
    }

    fn number_of_positions(&mut self) {
        let is_new = self.product.position(self.position).is_none();
        if is_new && self.product.positions.len() >= limits::POSITIONS {
            let cause = format!("a product can have at most {} positions", limits::POSITIONS);
            self.report(Severity::Fatal, 0, None, cause);
        }
    }

    /// A position's batches, and positions that measure the same, must have the same components.
    fn components(&mut self, terms: &Terms, precedents: &[&Import]) {
        // What a batch of a design's element lacks counts as nominal.
        if self.product.definition.part(self.position).is_some() {
            return;
        }
        let mut closest: Option<(&Import, Vec<String>)> = None;
        for precedent in precedents.iter().rev() {
            let Ok(expressed) = terms.express(precedent) else {
                continue;
            };
            let differing = self
                .product
                .definition
                .difference(&self.preview.reading, &expressed.reading);
            if differing.is_empty() {
                return;
            }
            if closest
                .as_ref()
                .is_none_or(|(_, known)| differing.len() < known.len())
            {
                closest = Some((precedent, differing));
            }
        }
        let Some((precedent, differing)) = closest else {
            return;
        };
        self.preview.has_other_components = true;
        let cause = format!(
            "its components are different from those of position {}: only one of the two has {}",
            precedent.position,
            listing(differing)
        );
        self.report_unless_confirmed(cause);
    }

    /// Warns of nominals other than those of `precedent`, and of values of quite another size.
    fn nominals_and_scale(
        &mut self,
        terms: &Terms,
        import: &Import,
        precedent: &Import,
    ) -> Result<()> {
        let (Some((reading, lenses)), Some((old_reading, old_lenses))) = (
            self.expressed(terms, import)?,
            self.expressed(terms, precedent)?,
        ) else {
            return Ok(());
        };
        let mut warnings = Vec::new();
        if precedent.position == import.position {
            warnings = changed_nominals(&reading, &old_reading);
        }
        warnings.extend(import::scale_warning(
            (&reading.measured, &lenses),
            (&old_reading.measured, &old_lenses),
            &precedent.to_string(),
        ));
        for cause in warnings {
            self.report_on(Severity::Warning, import.id, cause);
        }
        Ok(())
    }

    /// The import's reading and a sample of its lenses, in the product's terms if that is possible.
    fn expressed(&self, terms: &Terms, import: &Import) -> Result<Option<(Reading, Vec<Lens>)>> {
        let Ok(expressed) = terms.express(import) else {
            return Ok(None);
        };
        let mut lenses = self.sample(import.id)?;
        for lens in &mut lenses {
            expressed.apply(&mut lens.values);
        }
        Ok(Some((expressed.reading, lenses)))
    }
}

fn changed_nominals(new: &Reading, old: &Reading) -> Vec<String> {
    let changed = new.other_nominals(old).into_iter();
    changed
        .map(|(name, now, before)| {
            format!(
                "the nominal of {name} is {}, but earlier batches have {}",
                plain(now),
                plain(before)
            )
        })
        .collect()
}
