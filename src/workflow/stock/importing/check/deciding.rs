//! Deciding what the files' values mean, and asking where that cannot be told.

use std::sync::Arc;

use super::state::ImportCheck;
use crate::error::Result;
use crate::import::Severity;
use crate::model::Import;
use crate::model::ids::ImportId;
use crate::model::meaning::{Decisions, Doubt};
use crate::remedy::{Cause, Remedy};
use crate::workflow::stock::meanings;

impl<'a> ImportCheck<'a> {
    /// Settles what the files leave open, and what they reveal of earlier imports.
    pub(super) fn decide(&mut self) -> Result<Decisions<'a>> {
        let product = self.product;
        let mut decisions = Decisions::new(&product.definition, product.imports.clone());
        decisions.follow_definition();

        let variants = &self.preview.parsed.variants;
        for (variant, id) in variants.iter().zip(self.preview.import.0..) {
            decisions.add(Import {
                id: ImportId(id),
                position: self.position.into(),
                batch: self.request.batch.trim().into(),
                reading: Arc::new(variant.reading.clone()),
                corrections: 0,
            });
            decisions.spare_deviations(&mut |id| self.sample(id))?;
        }
        self.follow_design(&mut decisions)?;
        let doubts = decisions.decide_datums(self.position, &mut |id| self.sample(id))?;
        for doubt in &doubts {
            self.ask(doubt);
        }

        self.preview.decisions = decisions.made();
        let suspects = decisions.suspects(self.position, self.preview.import, &mut |id| {
            self.sample(id)
        })?;
        for suspect in suspects {
            self.report_on(Severity::Warning, suspect.import.id, suspicion(&suspect));
        }
        for decision in self.preview.decisions.iter().rev() {
            let about = match self.variant(decision.import.id) {
                Some(_) => String::new(),
                None => format!("For the earlier {}: ", decision.import),
            };
            let notes = decision.notes.iter().map(|note| format!("{about}{note}"));
            self.preview.notes.extend(notes);
        }
        Ok(decisions)
    }

    /// A doubt about the files at hand stops their import. One about an earlier import is only a
    /// warning, and none at all if the definition has the nominal: it then counts as actual values.
    fn ask(&mut self, doubt: &Doubt) {
        let question = meanings::question(doubt);
        let import = &doubt.import;
        let defined = self
            .product
            .definition
            .nominal(self.position, &doubt.quantity);
        if self.variant(import.id).is_some() {
            self.preview.doubtful.push(doubt.quantity.clone());
            self.report_on(Severity::Fatal, import.id, question);
        } else if defined.is_none() {
            let cause = format!(
                "in the earlier {import}, {question}. It cannot be paired together with them \
                 until that is settled: {}",
                import.id.how_to_declare()
            );
            self.report_on(Severity::Warning, import.id, cause);
        }
    }
}

fn suspicion(suspect: &Doubt) -> Cause {
    let Doubt {
        quantity, nominal, ..
    } = suspect;
    if suspect.datum.is_deviation() {
        let text = format!(
            "{quantity} is taken for deviations, although values lie close to the nominal {nominal}"
        );
        Cause::new(text, Remedy::DeclareActual)
    } else {
        let text = format!(
            "the nominal {nominal} will be subtracted from {quantity}, although the values lie close to 0"
        );
        Cause::new(text, Remedy::DeclareDeviations)
    }
}
