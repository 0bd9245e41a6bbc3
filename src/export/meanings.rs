//! Telling what imports mean, and how a run has converted them.

use super::cell::cells;
use super::rows::Rows;
use crate::model::lenses::parameter::Sign;
use crate::model::meaning::Basis;
use crate::model::text::{Grouped, listing, plain, same_name};
use crate::model::{Import, Reading};
use crate::records::ImportHistory;

/// What a reading says, in a few words.
pub fn describe(reading: &Reading) -> String {
    let mut alike = Grouped::default();
    for measured in &reading.measured {
        let unit = measured.unit.as_deref().unwrap_or("no unit");
        let mut meaning = format!("{unit}, {}", measured.datum);
        meaning.extend((measured.sign == Some(Sign::Opposite)).then_some(", opposite sign"));
        let other_name = measured
            .stands_for
            .filter(|own| !same_name(&own.to_string(), &measured.name));
        meaning.extend(other_name.map(|own| format!(", as {own}")));
        let pupil = measured.of_map.and_then(|map| map.pupil_mm);
        meaning.extend(pupil.map(|mm| format!(", on a pupil of {} mm", plain(mm))));
        alike.add(meaning, &measured.name);
    }
    let mut parts = alike.sentences(|names, meaning| format!("{names} ({meaning})"));
    if let Some(convention) = reading.zernike.filter(|_| reading.has_zernike_terms()) {
        parts.push(format!("Zernike {convention}"));
    }
    if reading.has_waves() {
        parts.push(match reading.wavelength_nm {
            Some(nm) => format!("waves of {} nm", plain(nm)),
            None => "waves of the product's wavelength".into(),
        });
    }
    parts.extend(reading.treated_maps().map(|maps| format!("from {maps}")));
    parts.join("; ")
}

/// A row per import: where it is from, and what its values mean.
pub fn imports(imports: &[(Import, ImportHistory)]) -> Rows {
    let row = |(import, history): &(Import, ImportHistory)| {
        cells![
            import.id,
            &import.position,
            &import.batch,
            listing(&history.files),
            match history.withdrawn {
                Some(_) => "withdrawn".into(),
                None => describe(&import.reading),
            }
        ]
    };
    Rows::new(
        ["Import", "Position", "Batch", "Files", "Meaning"],
        imports.iter().map(row),
    )
}

/// A line for everything that was decided about the imports.
pub fn decisions(imports: &[(Import, ImportHistory)]) -> String {
    let mut text = String::new();
    for (import, history) in imports {
        for decision in &history.decisions {
            text += &format!("Import {}: {decision}\n", import.id);
        }
    }
    text
}

/// A row per import of a run: the terms that it was brought into, and how.
pub fn basis(basis: &Basis) -> Rows {
    let mut rows = Vec::new();
    for position in &basis.positions {
        let terms = describe(&position.reading);
        for conversion in position.conversions() {
            let notes = [conversion.decided.as_slice(), &conversion.notes].concat();
            let how = match notes.as_slice() {
                [] => "None.".into(),
                notes => notes.join(" "),
            };
            rows.push(cells![&position.position, conversion.import, &terms, how]);
        }
    }
    Rows::new(["Position", "Import", "Scored as", "Conversion"], rows)
}
