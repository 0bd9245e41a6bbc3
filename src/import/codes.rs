//! Numbers such as −999 that instruments write where they have no value.

use super::findings::{Report, Severity};
use super::{Source, Table};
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

/// The least and the greatest of a component's other values.
#[derive(Clone, Copy)]
struct Span(Option<(f64, f64)>);

impl Span {
    fn of_all(lenses: &[Lens], components: usize) -> Vec<Self> {
        let mut spans = vec![Self(None); components];
        for lens in lenses {
            for (span, value) in spans
                .iter_mut()
                .zip(&lens.values)
                .filter(|(_, value)| !is_code(**value))
            {
                let (least, greatest) = span.0.unwrap_or((*value, *value));
                span.0 = Some((least.min(*value), greatest.max(*value)));
            }
        }
        spans
    }

    /// Whether the code lies far off, both by its own size and by the values' scatter. A component
    /// that has nothing else is in doubt only if the code is negative, as 999 may be a size.
    fn is_far_from(self, code: f64) -> bool {
        let Some((least, greatest)) = self.0 else {
            return code < 0.0;
        };
        let distance = (least - code).max(code - greatest);
        distance > code.abs() / 2.0 && distance > greatest - least
    }
}

/// Drops the lenses with a code, if the batch has several. One alone gets a warning.
pub fn drop_lenses_with_codes(table: &mut Table, sources: &[Source]) {
    let has_code = |lens: &Lens| lens.values.iter().any(|value| is_code(*value));
    if !table.lenses.iter().any(has_code) {
        return;
    }
    let spans = Span::of_all(&table.lenses, table.reading.measured.len());
    let mut found = Vec::new();
    for (place, lens) in table.lenses.iter().enumerate() {
        let each = lens.values.iter().zip(&spans).enumerate();
        let far = each.filter(|(_, (value, span))| is_code(**value) && span.is_far_from(**value));
        found.extend(far.map(|(component, (code, _))| (place, component, *code)));
    }
    let is_repeated = found.len() > 1;

    let mut is_bad = vec![false; table.lenses.len()];
    for (place, component, code) in found {
        let column = &table.reading.measured[component].name;
        let (severity, cause) = if spans[component].0.is_none() && table.lenses.len() > 1 {
            is_bad[place] = true;
            let text = format!(
                "{} stands for a missing value, and no lens has another",
                plain(code)
            );
            (
                Severity::BadRow,
                Cause::new(text, Remedy::IgnoreColumn(column.clone())),
            )
        } else if is_repeated {
            let text = format!(
                "{} stands for a missing value, as such numbers recur far from all others",
                plain(code)
            );
            is_bad[place] = true;
            (Severity::BadRow, Cause::new(text, Remedy::KeepCodes))
        } else {
            let text = format!(
                "{} is read as a value, but may stand for a missing one",
                plain(code)
            );
            (Severity::Warning, text.into())
        };
        let (file, line) = table.origins[place];
        Report::new(&sources[file].name, &mut table.findings, None).add(
            severity,
            Some(line),
            Some(column),
            cause,
        );
    }
    table.retain(sources, |place| !is_bad[place]);
}
