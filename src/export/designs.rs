//! Telling what has been made of a lens design.

use serde_json::{Value, json};

use super::cell::cells;
use super::rows::Rows;
use crate::import::design::Glass;
use crate::model::Definition;
use crate::model::definition::{BACK_FOCUS, Compensator, FOCAL_LENGTH, FieldPoint, Part};
use crate::model::design::Summary;
use crate::model::text::{figure, fixed, listing, plain};

/// Lengths are shown to the micrometre.
const LENGTH_DECIMALS: usize = 3;

fn parts(definition: &Definition) -> impl Iterator<Item = (&str, Part<'_>)> {
    let positions = definition.positions.iter();
    positions.filter_map(|own| Some((own.name.as_str(), definition.part(&own.name)?)))
}

fn quantities(part: Part) -> Vec<String> {
    part.parameters().iter().map(ToString::to_string).collect()
}

fn fields<'a>(
    definition: &'a Definition,
    summary: &'a Summary,
) -> impl Iterator<Item = (&'a FieldPoint, f64)> {
    let fields = definition.design.iter().flat_map(|design| &design.fields);
    fields.zip(summary.rms.iter().copied())
}

pub fn positions(definition: &Definition) -> Rows {
    let row = |(name, part): (&str, Part)| {
        let surfaces = format!("{} to {}", part.element.first, part.element.last);
        cells![
            name,
            surfaces,
            part.glasses().join(", "),
            quantities(part).join(", ")
        ]
    };
    Rows::new(
        ["Position", "Surfaces", "Glass", "Quantities"],
        parts(definition).map(row),
    )
}

/// The design's own figures, in sentences.
pub fn figures(definition: &Definition, summary: &Summary) -> [String; 2] {
    let lengths = format!(
        "Focal length {} mm and back focus {} mm, at {} nm.",
        fixed(summary.focal_length, LENGTH_DECIMALS),
        fixed(summary.back_focus, LENGTH_DECIMALS),
        plain(definition.wavelength_nm.unwrap_or_default())
    );
    let each =
        fields(definition, summary).map(|(field, rms)| format!("{} {}", field.name, figure(rms)));
    let wavefronts = format!(
        "The design's own RMS in waves: {}. At best focus, the worst is {}.",
        listing(each),
        figure(summary.refocused)
    );
    [lengths, wavefronts]
}

/// The lengths that an air space can have.
fn travel(definition: &Definition, compensator: &Compensator) -> Option<String> {
    let designed = definition.length_of_space(compensator)?;
    let length = |setting: &f64| fixed(designed + setting, LENGTH_DECIMALS);
    let lengths = match (&compensator.values, compensator.min, compensator.max) {
        (Some(shims), ..) => format!("one of {} mm", listing(shims.iter().map(length))),
        (None, Some(min), Some(max)) => format!("from {} to {} mm", length(&min), length(&max)),
        _ => "any length".into(),
    };
    Some(format!(
        "{}: {} mm in the design, and may be {lengths}.",
        compensator.name,
        length(&0.0)
    ))
}

pub fn remarks(definition: &Definition, summary: &Summary, glasses: &[Glass]) -> String {
    let mut lines = Vec::from(figures(definition, summary));
    lines.extend(
        definition
            .compensators
            .iter()
            .filter_map(|own| travel(definition, own)),
    );
    for component in [FOCAL_LENGTH, BACK_FOCUS]
        .into_iter()
        .filter_map(|name| definition.component(name))
    {
        lines.extend(
            component
                .tolerance
                .map(|own| format!("{}: within ± {} mm.", component.name, plain(own))),
        );
    }
    for glass in glasses {
        let found = glass.found.iter();
        lines.extend(
            found.map(|found| format!("{}: {:.6} ({})", glass.name, found.index, found.origin)),
        );
    }
    lines.join("\n")
}

/// `notes` are those on the design's file.
pub fn json(
    definition: &Definition,
    summary: &Summary,
    glasses: &[Glass],
    notes: &[String],
) -> Value {
    let field = |(field, rms): (&FieldPoint, f64)| {
        json!({
            "name": field.name,
            "rms": rms,
            "x": field.x,
            "y": field.y,
        })
    };
    let position = |(name, part): (&str, Part)| {
        let nominals = part.parameters().into_iter().map(|own| part.nominal(own));
        json!({
            "name": name, "quantities": quantities(part), "nominals": nominals.collect::<Value>(),
            "surfaces": part.element.surfaces().collect::<Value>(), "glasses": part.glasses(),
        })
    };
    let glass = |glass: &Glass| {
        let found = glass.found.as_ref().ok()?;
        Some(json!({"name": glass.name, "index": found.index, "origin": found.origin}))
    };
    json!({
        "efl": summary.focal_length,
        "back_focus": summary.back_focus,
        "wavelength_nm": definition.wavelength_nm,
        "fields": fields(definition, summary).map(field).collect::<Value>(),
        "refocused_rms": summary.refocused,
        "positions": parts(definition).map(position).collect::<Value>(),
        "glasses": glasses.iter().filter_map(glass).collect::<Value>(),
        "warnings": notes.iter().chain(&summary.doubts).map(String::as_str).collect::<Value>(),
    })
}
