//! The checks for files and lenses that the inventory has already.

use std::collections::HashSet;

use super::state::ImportCheck;
use crate::error::Result;
use crate::import::{FileLine, Severity};
use crate::model::text::same_name;
use crate::model::{Import, LensState};
use crate::records::EarlierImport;
use crate::remedy::{Cause, Remedy};
use crate::workflow::stock::importing::request::KnownSerials;
use crate::workflow::stock::importing::twins;

impl ImportCheck<'_> {
    /// Lots that share a batch are held and withdrawn together, which may not be meant.
    pub(super) fn known_batch(&mut self) {
        let batch = self.request.batch.trim();
        let is_same = |import: &Import| import.position == self.position && import.batch == batch;
        if self.product.imports.iter().any(is_same) {
            self.preview.notes.push(format!(
                "Batch {batch} exists already, and these lenses join it."
            ));
        }
    }

    /// A file that the product has already would list its lenses twice.
    pub(super) fn earlier_imports(&mut self) -> Result<()> {
        for (file, source) in self.sources.iter().enumerate() {
            // A Q-DAS description gives no lenses, and comes again with every lot.
            if !self.preview.parsed.variant_of.contains_key(&file) {
                continue;
            }
            let earlier = self.inventory.earlier_imports(source.sha256()?)?;
            let here = earlier
                .iter()
                .find(|own| same_name(&own.product, &self.request.product));
            let Some(EarlierImport {
                product,
                position,
                batch,
                imported,
            }) = here.or(earlier.first())
            else {
                continue;
            };
            let mut cause = format!(
                "this file was already imported on {} by {} into {product}, position \
                 {position}, batch {batch}",
                imported.local_time(),
                imported.operator
            );
            self.preview.seen_before |= here.is_some();
            if here.is_none() || self.request.again {
                self.report(Severity::Warning, file, None, cause);
                continue;
            }
            if position != self.position {
                cause += ", so its lenses would be listed twice. If that import was the mistake, \
                          withdraw it";
            }
            let cause = Cause::new(cause, Remedy::ImportAgain);
            self.report(Severity::Fatal, file, None, cause);
        }
        Ok(())
    }

    pub(super) fn twins(&mut self) -> Result<()> {
        if self.preview.seen_before && !self.request.again {
            return Ok(());
        }
        let lenses = &self.preview.parsed.lenses;
        for cause in twins::warnings(self.inventory, self.product, self.request, lenses)? {
            self.report(Severity::Warning, 0, None, cause);
        }
        Ok(())
    }

    /// Deals with serials that the position has already, as the request says.
    pub(super) fn serials(&mut self) -> Result<()> {
        let request = self.request;
        if request.known_serials == KnownSerials::Prefix {
            for lens in &mut self.preview.parsed.lenses {
                lens.serial = format!("{}-{}", request.batch.trim(), lens.serial);
            }
            let note = format!(
                "Label these lenses with their new serials, such as {}. Otherwise no scan can tell them \
                 from the earlier lenses.",
                self.preview.parsed.lenses[0].serial
            );
            self.preview.notes.push(note);
        }
        let Some(position) = self.product.position(&request.position) else {
            return Ok(());
        };
        let mut refused = HashSet::new();
        for index in 0..self.preview.parsed.lenses.len() {
            let serial = &self.preview.parsed.lenses[index].serial;
            let Some(id) = self.inventory.find_lens(position.id, serial)? else {
                continue;
            };
            let known = self.inventory.lens_by_id(id)?;
            self.preview.has_known_serials = true;
            let cause = match (request.known_serials, known.state) {
                (KnownSerials::Remeasure, LensState::Available | LensState::OnHold) => {
                    self.preview.remeasured += 1;
                    continue;
                }
                (KnownSerials::Remeasure, _) => format!(
                    "lens {} is {}, so it cannot take a new measurement",
                    known.serial,
                    known.whereabouts()
                )
                .into(),
                _ => {
                    let text = format!(
                        "the serial {} is already in position {}, batch {}",
                        known.serial, known.position, known.batch
                    );
                    Cause::new(text, Remedy::ExplainKnownSerials)
                }
            };
            let FileLine { file, line } = self.preview.parsed.origins[index];
            self.report(Severity::BadRow, file, Some(line), cause);
            refused.insert(index);
        }
        self.preview
            .parsed
            .retain(self.sources, |index| !refused.contains(&index));
        Ok(())
    }
}
