//! Numbers such as −999 that instruments write where they have no value.

use super::parsed::ParsedBatch;
use crate::import::findings::{FileFindings, FileLine, Severity};
use crate::import::source::Source;
use crate::model::Lens;
use crate::model::text::plain;
use crate::remedy::{Cause, Remedy};

/// A plain 99 is too often a true value.
const CODES: [f64; 13] = [
    -99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, 999.0, 999.9,
    9999.0, 99999.0,
];

fn is_code(value: f64) -> bool {
    value.abs() >= 99.0 && CODES.contains(&value)
}

/// Of a component's values that are no codes.
#[derive(Clone, Copy)]
struct Span {
    least: f64,
    greatest: f64,
}

impl Span {
    /// By component; `None` for one that has nothing but codes.
    fn of_all(lenses: &[Lens], components: usize) -> Vec<Option<Self>> {
        let mut spans: Vec<Option<Self>> = vec![None; components];
        for lens in lenses {
            for (span, value) in spans
                .iter_mut()
                .zip(&lens.values)
                .filter(|(_, value)| !is_code(**value))
            {
                let span = span.get_or_insert(Self {
                    least: *value,
                    greatest: *value,
                });
                span.least = span.least.min(*value);
                span.greatest = span.greatest.max(*value);
            }
        }
        spans
    }
}

/// Whether the code lies far from the `others`, both by its own size and by their scatter. Without
/// others it is in doubt only if it is negative, as 999 may be a size.
fn is_far_off(code: f64, others: Option<Span>) -> bool {
    let Some(Span { least, greatest }) = others else {
        return code < 0.0;
    };
    let distance = (least - code).max(code - greatest);
    distance > code.abs() / 2.0 && distance > greatest - least
}

/// Drops the lenses with a code that lies far off, if the batch has several such codes. One alone
/// gets a warning.
pub fn drop_lenses_with_codes(batch: &mut ParsedBatch, sources: &[Source]) {
    let has_code = |lens: &Lens| lens.values.iter().any(|value| is_code(*value));
    if !batch.lenses.iter().any(has_code) {
        return;
    }
    let spans = Span::of_all(&batch.lenses, batch.reading.measured.len());
    let mut found = Vec::new();
    for (place, lens) in batch.lenses.iter().enumerate() {
        for (component, &value) in lens.values.iter().enumerate() {
            if is_code(value) && is_far_off(value, spans[component]) {
                found.push((place, component, value));
            }
        }
    }
    let is_repeated = found.len() > 1;

    let mut is_bad = vec![false; batch.lenses.len()];
    for (place, component, code) in found {
        let column = &batch.reading.measured[component].name;
        let code = plain(code);
        let (severity, cause) = if spans[component].is_none() && batch.lenses.len() > 1 {
            let text = format!("{code} stands for a missing value, and no lens has another");
            let remedy = Remedy::IgnoreColumn(column.clone());
            (Severity::BadRow, Cause::new(text, remedy))
        } else if is_repeated {
            let text = format!(
                "{code} stands for a missing value, as such numbers recur far from all others"
            );
            (Severity::BadRow, Cause::new(text, Remedy::KeepCodes))
        } else {
            let text = format!("{code} is read as a value, but may stand for a missing one");
            (Severity::Warning, text.into())
        };
        is_bad[place] |= severity == Severity::BadRow;
        let FileLine { file, line } = batch.origins[place];
        let mut report = FileFindings::new(&sources[file].name, &mut batch.findings, None);
        report.add(severity, Some(line), Some(column), cause);
    }
    batch.retain(sources, |place| !is_bad[place]);
}
