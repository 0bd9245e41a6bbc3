//! Checks files that have been read against the inventory, and decides what their values mean.

mod comparing;
mod deciding;
mod design;
mod maps;
mod repeats;
mod state;

use super::novelty;
use super::preview::Preview;
use super::request::ImportRequest;
use crate::error::Result;
use crate::import::{ParsedBatch, Source};
use crate::inventory::Snapshot;
use crate::records::Product;
use crate::workflow::products::catalogue;
use state::ImportCheck;

/// Runs every check, in the order in which their findings are shown. Nothing is written.
pub fn check(
    inventory: &Snapshot,
    sources: &[Source],
    parsed: ParsedBatch,
    request: &ImportRequest,
) -> Result<Preview> {
    let (product, novelty) = match inventory.find_product(&request.product)? {
        Some(_) => {
            let product = catalogue::product(inventory, &request.product)?;
            let novelty = novelty::new_position(inventory, &product, request)?;
            (product, novelty)
        }
        None => (
            Product::default(),
            Some(novelty::new_product(inventory, request)?),
        ),
    };
    let known_position = product.position(&request.position);
    let mut check = ImportCheck {
        inventory,
        sources,
        request,
        product: &product,
        position: known_position.map_or(request.position.trim(), |position| &position.name),
        preview: Preview {
            parsed,
            novelty,
            import: inventory.next_import()?,
            ..Preview::default()
        },
    };
    if check.preview.parsed.lenses.is_empty() {
        return Ok(check.preview);
    }
    check.retirement();
    check.known_batch();
    check.earlier_imports()?;
    check.twins()?;
    let decisions = check.decide()?;
    check.against_the_product(decisions.imports())?;
    check.alignment();
    check.earlier_set_up();
    check.earlier_pupils();
    check.serials()?;
    check.lost_quantities();
    Ok(check.preview)
}
