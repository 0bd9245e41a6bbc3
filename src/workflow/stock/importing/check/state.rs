//! What every check is given, and how it reports.

use crate::error::Result;
use crate::import::{Severity, Source};
use crate::inventory::Snapshot;
use crate::model::Lens;
use crate::model::ids::ImportId;
use crate::records::Product;
use crate::remedy::{Cause, Remedy};
use crate::workflow::stock::importing::preview::Preview;
use crate::workflow::stock::importing::request::ImportRequest;

/// Files on their way into a batch. The checks add their findings to the preview.
pub struct ImportCheck<'a> {
    pub inventory: &'a Snapshot<'a>,
    pub sources: &'a [Source],
    pub request: &'a ImportRequest,
    pub product: &'a Product,
    /// As the product spells it, if it has it.
    pub position: &'a str,
    pub preview: Preview,
}

impl ImportCheck<'_> {
    pub fn report(
        &mut self,
        severity: Severity,
        file: usize,
        line: Option<usize>,
        cause: impl Into<Cause>,
    ) {
        self.preview
            .parsed
            .findings
            .add(severity, &self.sources[file], line, cause);
    }

    /// The place among the files' variants that an import stands for; `None` if it is stored
    /// already. The variants take the ids from the preview's on.
    pub fn variant(&self, import: ImportId) -> Option<usize> {
        usize::try_from(import.0 - self.preview.import.0).ok()
    }

    /// Reports on the first file of an import, or for a stored import on the first of all.
    pub fn report_on(&mut self, severity: Severity, import: ImportId, cause: impl Into<Cause>) {
        let variant = self.variant(import);
        let mut files = self.preview.parsed.variant_of.iter();
        let file = files.find(|(_, own)| Some(**own) == variant);
        self.report(severity, file.map_or(0, |(file, _)| *file), None, cause);
    }

    /// Lenses of a stored or an arriving import, as measured.
    pub fn sample(&self, import: ImportId) -> Result<Vec<Lens>> {
        match self.variant(import) {
            Some(variant) => Ok(self.preview.parsed.lenses_of(variant).cloned().collect()),
            None => self.inventory.sample(import),
        }
    }

    pub fn retirement(&mut self) {
        let position = self.product.position(self.position);
        if let Err(refusal) = self.product.refuse_if_retired() {
            self.report(Severity::Fatal, 0, None, refusal.to_string());
        } else if position.is_some_and(|position| position.is_retired) {
            let cause = format!("position {} is retired; reinstate it first", self.position);
            self.report(Severity::Fatal, 0, None, cause);
        }
    }

    /// Stops the import; or only warns, if the user has confirmed the other components.
    pub fn report_unless_confirmed(&mut self, cause: String) {
        if self.request.other_components {
            self.report(Severity::Warning, 0, None, cause);
        } else {
            let cause = Cause::new(cause, Remedy::AcceptOtherComponents);
            self.report(Severity::Fatal, 0, None, cause);
        }
    }
}
