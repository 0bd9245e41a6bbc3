//! The checks of files for a product that is made from a design.

use super::state::ImportCheck;
use crate::error::Result;
use crate::import::Severity;
use crate::model::definition::{NOT_MEASURED, Part};
use crate::model::meaning::Decisions;
use crate::model::text::listing;
use crate::model::{Import, Lens, Reading};
use crate::records::StockedPosition;
use crate::remedy::{Cause, Remedy};
use crate::workflow::stock::importing::preview::ColumnMatches;

impl ImportCheck<'_> {
    /// Matches the columns to the design, if the position is an element of one.
    pub(super) fn follow_design(&mut self, decisions: &mut Decisions) -> Result<()> {
        let Some(part) = self.product.definition.part(self.position) else {
            self.stranger_to_the_design();
            return Ok(());
        };
        let mut mismatches = decisions.follow_design(self.position, &mut |id| self.sample(id))?;
        // Those of earlier imports stop the runs that use them.
        mismatches.retain(|own| self.variant(own.import).is_some());
        let arriving = &decisions.imports()[self.product.imports.len()..];
        self.preview.matching = arriving.first().map(|first| ColumnMatches {
            columns: first
                .reading
                .measured
                .iter()
                .filter(|own| own.of_map.is_none())
                .cloned()
                .collect(),
            choices: part.matches(),
        });
        if mismatches.is_empty() {
            arriving.iter().for_each(|import| self.gaps(part, import));
        }
        if let Some(first) = arriving.first() {
            self.maps_against_the_design(part, first);
        }
        for mismatch in mismatches {
            self.report_on(Severity::Fatal, mismatch.import, mismatch.cause);
        }
        Ok(())
    }

    fn maps_against_the_design(&mut self, part: Part, import: &Import) {
        let Some(design) = &self.product.definition.design else {
            return;
        };
        match design.check_maps(part, &import.reading.measured) {
            Ok(doubts) => {
                for doubt in doubts {
                    self.report_on_maps(Severity::Warning, doubt);
                }
            }
            Err(error) => self.report_on_maps(Severity::Fatal, error.into_cause()),
        }
    }

    /// Names the quantities that have no column, and the columns that have no quantity.
    fn gaps(&mut self, part: Part, import: &Import) {
        let mut lacking = part.parameters();
        for column in &import.reading.measured {
            let measured = column.stands_for.and_then(|own| own.parameter());
            lacking.retain(|own| Some(*own) != measured);
        }
        if !lacking.is_empty() {
            let note = format!("{NOT_MEASURED}: {}.", listing(lacking));
            self.preview.notes.push(note);
        }
        let unmatched = self
            .product
            .definition
            .unmatched(self.position, &import.reading);
        if !unmatched.is_empty() {
            let text = format!(
                "no quantity of the design is known for {}, so pairing leaves that out",
                listing(unmatched)
            );
            self.report_on(
                Severity::Warning,
                import.id,
                Cause::new(text, Remedy::MatchColumns),
            );
        }
    }

    /// Warns of values that are unlikely for the element. `reading` and `lenses` are the import's,
    /// in the design's terms.
    pub(super) fn suspicions(
        &mut self,
        part: Part,
        import: &Import,
        reading: &Reading,
        lenses: &[Lens],
    ) {
        for (place, measured) in reading.measured.iter().enumerate() {
            let values = lenses.iter().map(|lens| lens.values[place]);
            if let Some(odd) = part.suspicion_of(measured, values) {
                self.report_on(Severity::Warning, import.id, odd);
            }
        }
    }

    /// A position that the design lacks would put one more lens into every set.
    fn stranger_to_the_design(&mut self) {
        let definition = &self.product.definition;
        let is_defined = definition.position(self.position).is_some();
        let is_paired = self
            .product
            .position(self.position)
            .is_some_and(StockedPosition::is_paired);
        let is_unchosen = self.position.is_empty();
        if definition.design.is_none() || is_defined || is_paired || is_unchosen {
            return;
        }
        self.preview.has_other_components = true;
        let cause = format!(
            "{} is no element of the design, whose positions are {}",
            self.position,
            listing(definition.positions_by_element().into_iter().flatten())
        );
        self.report_unless_confirmed(cause);
    }
}
