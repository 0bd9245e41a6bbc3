//! Several batches that arrive together, as the positions of one product do.

use std::sync::Arc;

use super::request::ImportRequest;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::import::Source;
use crate::import::strict::product_file::Spec;
use crate::model::ids::ImportId;
use crate::workflow::station::Station;

/// The files of several positions of one product.
pub struct Delivery {
    pub product: String,
    /// To be laid over the product's definition, as a new version.
    pub product_file: Option<Source>,
    pub batches: Vec<(Arc<Vec<Source>>, ImportRequest)>,
}

/// What became of a delivery's batches, in their order.
#[derive(Default)]
pub struct Delivered {
    pub imports: Vec<ImportId>,
    pub lenses: usize,
    /// Why the next was not stored.
    pub failure: Option<Error>,
}

impl Station {
    /// Each batch is stored whole or not at all, and the first that fails ends it.
    pub fn import_delivery(&self, delivery: &Delivery, control: &Control) -> Result<Delivered> {
        // First, because the batches are checked against it.
        if let Some(file) = &delivery.product_file {
            let earlier = self.definition_so_far(&delivery.product)?;
            let definition = Spec::read(file)?.over(earlier);
            self.define(
                &delivery.product,
                &definition,
                None,
                &format!("from {}", file.name),
            )?;
        }
        let mut delivered = Delivered::default();
        for (sources, request) in &delivery.batches {
            match self.import(sources, request, control) {
                Ok(preview) => {
                    delivered.imports.push(preview.import);
                    delivered.lenses += preview.parsed.lenses.len();
                }
                Err(error) => {
                    delivered.failure = Some(error);
                    break;
                }
            }
        }
        Ok(delivered)
    }

    /// The last first, because the later ones may have taken their units from the earlier.
    pub fn withdraw_imports(&self, imports: &[ImportId], reason: &str) -> Result<()> {
        for import in imports.iter().rev() {
            self.withdraw_import(*import, reason)?;
        }
        Ok(())
    }
}
