//! Lenses that have a row in a table, such as with their radii, and maps too.

use std::collections::HashMap;

use crate::import::batch::ParsedBatch;
use crate::import::findings::{FileLine, Severity};
use crate::import::source::Source;
use crate::model::text::{key, listing};
use crate::model::{Lens, Reading};

/// Gives each lens of `table` the values of the lens in `mapped` that has its serial.
pub fn join(mut table: ParsedBatch, mut mapped: ParsedBatch, sources: &[Source]) -> ParsedBatch {
    table.findings.append(std::mem::take(&mut mapped.findings));
    table.maps = std::mem::take(&mut mapped.maps);
    let first = mapped.origins.first().map_or(0, |origin| origin.file);
    let hindrance = hindrance(&table, &mapped);
    if let Some(cause) = &hindrance {
        table
            .findings
            .add(Severity::Fatal, &sources[first], None, cause.as_str());
    }
    if hindrance.is_some() || table.lenses.is_empty() || mapped.lenses.is_empty() {
        table.retain(sources, |_| false);
        return table;
    }

    let serials = mapped.lenses.iter().map(|lens| lens.serial.as_str());
    let mut unjoined: HashMap<_, _> = serials.zip(0..).collect();
    let mut partners = Vec::new();
    for (lens, FileLine { file, line }) in table.lenses.iter().zip(&table.origins) {
        let partner = unjoined.remove(lens.serial.as_str());
        if partner.is_none() {
            let cause = format!("lens {} has no usable map", lens.serial);
            table
                .findings
                .add(Severity::BadRow, &sources[*file], Some(*line), cause);
        }
        partners.push(partner);
    }
    for (lens, FileLine { file, .. }) in mapped.lenses.iter().zip(&mapped.origins) {
        if unjoined.contains_key(lens.serial.as_str()) {
            let cause = format!(
                "lens {} has no usable row in {}",
                lens.serial, table.view.file
            );
            table
                .findings
                .add(Severity::BadRow, &sources[*file], None, cause);
        }
    }
    table.retain(sources, |index| partners[index].is_some());

    for (lens, partner) in table.lenses.iter_mut().zip(partners.into_iter().flatten()) {
        let partner: &Lens = &mapped.lenses[partner];
        lens.values.extend_from_slice(&partner.values);
        table.account.values += partner.values.len();
        for (name, text) in partner.attributes.iter() {
            lens.attributes.insert(name.into(), text.into());
        }
    }
    extend(&mut table.reading, &mapped.reading);
    for variant in &mut table.variants {
        extend(&mut variant.reading, &mapped.reading);
        variant.factors.resize(variant.reading.measured.len(), 1.0);
    }
    follow_the_rows(&mut table);
    table
}

/// Why the two cannot become one reading.
fn hindrance(table: &ParsedBatch, mapped: &ParsedBatch) -> Option<String> {
    if mapped.lenses.is_empty() {
        return None;
    }
    let name = &table.view.file;
    let places = table.reading.places();
    let shared = listing(
        mapped
            .reading
            .names()
            .filter(|own| places.contains_key(&key(own))),
    );
    if !shared.is_empty() {
        return Some(format!(
            "the maps and {name} both give {shared}; import only one of the two"
        ));
    }
    let is_other =
        table.reading.has_zernike_terms() && table.reading.zernike != mapped.reading.zernike;
    is_other.then(|| format!("{name} has Zernike terms too, and not in the convention of the maps"))
}

/// The maps' terms are in nm here, so the wavelength stays the table's.
fn extend(reading: &mut Reading, mapped: &Reading) {
    reading.measured.extend_from_slice(&mapped.measured);
    reading.zernike = mapped.zernike;
    reading.treatments.clone_from(&mapped.treatments);
}

/// Each map now belongs to the lens, and the import, of its row.
fn follow_the_rows(table: &mut ParsedBatch) {
    table.link_maps_to_lenses();
    for view in &table.maps.views {
        if let Some(FileLine { file, .. }) = view.origin {
            table.variant_of.insert(view.file, table.variant_of[&file]);
        }
    }
}
