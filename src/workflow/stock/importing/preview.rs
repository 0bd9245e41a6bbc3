//! An import that has been checked, and storing it.

use super::novelty::Novelty;
use super::request::ImportRequest;
use crate::control::Control;
use crate::error::Result;
use crate::import::strict::product_file;
use crate::import::{ParsedBatch, Severity, Source};
use crate::inventory::{NewImport, OpenChange, Parcel};
use crate::model::ids::ImportId;
use crate::model::lenses::parameter::Match;
use crate::model::meaning::Decision;
use crate::model::text::count;
use crate::model::{Definition, Measured, Reading};

/// What an import would store.
#[derive(Clone, Debug, Default)]
pub struct Preview {
    /// As measured.
    pub parsed: ParsedBatch,
    /// The id that the import gets.
    pub import: ImportId,
    pub novelty: Option<Novelty>,
    /// What the values will mean to a run, in the product's terms.
    pub reading: Reading,
    /// The nominals that a run will subtract, by quantity.
    pub subtracted: Vec<(String, f64)>,
    /// What was decided, and what a run will convert, in sentences.
    pub notes: Vec<String>,
    pub(super) decisions: Vec<Decision>,
    /// The quantities for which the user must say whether they are actual values or deviations.
    pub doubtful: Vec<String>,
    /// If the position is an element of a design.
    pub matching: Option<ColumnMatches>,
    pub remeasured: usize,
    /// Which of the request's confirmations bear on these files.
    pub has_known_serials: bool,
    pub has_other_components: bool,
    pub seen_before: bool,
}

/// What the columns stand for in the product's design.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub struct ColumnMatches {
    /// As measured, with what has been decided.
    pub columns: Vec<Measured>,
    pub choices: Vec<Match>,
}

impl Preview {
    pub(super) fn store(
        &self,
        inventory: &OpenChange,
        sources: &[Source],
        parcel: &Parcel,
        request: &ImportRequest,
        control: &Control,
    ) -> Result<()> {
        let parsed = &self.parsed;
        let empty_definition = product_file::write(&Definition::default())?;
        let product = inventory.ensure_product(request.product.trim(), &empty_definition)?;
        let position = inventory.ensure_position(product, request.position.trim())?;
        let batch = inventory.ensure_batch(position, request.batch.trim())?;
        let import = NewImport {
            position,
            batch,
            readings: parsed
                .variants
                .iter()
                .map(|variant| &variant.reading)
                .collect(),
            mapping: &serde_json::json!(request.mapping).to_string(),
            notes: &parsed.for_the_record(),
            files: sources
                .iter()
                .zip((0..).map(|file| parsed.variant(file)))
                .collect(),
            lenses: &parsed.lenses,
            origins: &parsed.origins,
            maps: &parsed.maps,
            parcel,
        };
        inventory.add_import(&import, control)?;
        inventory.add_decisions(&self.decisions)
    }

    /// For the log.
    pub fn summary(&self, request: &ImportRequest, sources: &[Source]) -> String {
        let ImportRequest {
            product,
            position,
            batch,
            ..
        } = request;
        let from = if let [only] = sources {
            only.name.clone()
        } else {
            count(sources.len(), "file")
        };
        let mut summary = format!(
            "Imported {} from {from} into {product}, position {position}, batch {batch}",
            count(self.parsed.lenses.len(), "lens")
        );
        if self.remeasured > 0 {
            summary += &format!("; {} measured again", self.remeasured);
        }
        match self.parsed.findings.count(Severity::BadRow) {
            0 => summary,
            problems => format!(
                "{summary}; skipped the rows with {}",
                count(problems, "problem")
            ),
        }
    }
}
