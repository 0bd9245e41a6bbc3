//! `inspect`: what an import would read, and what became of every number.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use crate::cli::context::Context;
use crate::cli::findings::{
    findings_json, left_out_json, open_batch, tell_of_skipped, tell_of_warnings,
};
use crate::cli::flags::{ReadingFlags, choice};
use crate::error::Result;
use crate::export::{self, lists};
use crate::import::{self, ColumnView, LeftOut, MapView, Maps, ParsedBatch, Source, View};
use crate::model::Lens;
use crate::model::text::{count, figure, listing, plain};
use crate::model::zernike::Convention;

/// So many entries of what was left out are printed, and so many maps. JSON has more.
const SHOWN_LEFT_OUT: usize = 50;
const SHOWN_MAPS: usize = 50;

#[derive(Args)]
pub struct InspectArgs {
    /// Metrology files, or folders of them
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// The convention of the files' Zernike terms
    #[arg(long, value_parser = choice!(Convention))]
    zernike: Option<Convention>,
    /// Succeed although some rows have problems, as an import with this flag would
    #[arg(long)]
    skip_bad_rows: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn inspect(context: &Context, inspect: &InspectArgs) -> Result<()> {
    let mapping = inspect.reading.mapping(context, inspect.zernike)?;
    let sources = open_batch(&inspect.files, &mapping)?;
    let parsed = context.watch(|control| import::read(&sources, &mapping, control))?;
    let lenses = parsed.lenses_alike();
    let json = || {
        let mut object = export::json::reading(&parsed.reading);
        let lens = |lens: &Lens| {
            json!({
                "serial": lens.serial,
                "values": lens.values,
                "attributes": lens.attributes,
            })
        };
        let read = json!({
            "lenses": lenses.iter().map(lens).collect::<Value>(),
            "problems": findings_json(parsed.findings.problems()),
            "warnings": findings_json(parsed.findings.warnings()),
            "maps": maps_json(&parsed.maps, &sources),
        });
        export::json::extend(&mut object, read);
        export::json::extend(&mut object, account_json(&parsed));
        object
    };
    context.show(
        || lists::lenses(&parsed.reading.measured, &lenses),
        || understanding(&parsed),
        json,
    )?;

    if parsed.is_stopped(inspect.skip_bad_rows) {
        tell_of_warnings(&parsed.findings);
        return Err(parsed.findings.causes().into());
    }
    tell_of_skipped(&parsed.findings);
    tell_of_warnings(&parsed.findings);
    Ok(())
}

fn account_json(parsed: &ParsedBatch) -> Value {
    let account = &parsed.account;
    let column =
        |own: &ColumnView| json!({"name": own.name, "role": own.role, "reason": own.reason});
    json!({
        "numbers": {
            "total": account.numbers(), "values": account.values, "attributes": account.attributes,
            "headings": account.headings, "left_out": account.left_out,
        },
        "left_out": account.listed.iter().map(left_out_json).collect::<Value>(),
        "columns": parsed.view.columns.iter().map(column).collect::<Value>(),
    })
}

/// How the files were read, in a few lines.
fn understanding(parsed: &ParsedBatch) -> String {
    let measured = &parsed.reading.measured;
    let mut lines = vec![format!(
        "{}, {}",
        count(parsed.lenses.len(), "lens"),
        count(measured.len(), "component")
    )];
    let view = &parsed.view;
    if !view.format.is_empty() {
        let mut guesses = guesses(view);
        if let Some(convention) = parsed.reading.zernike {
            guesses.push(format!("Zernike {convention}"));
        }
        if let Some(nm) = parsed.reading.wavelength_nm {
            guesses.push(format!("wavelength {} nm", plain(nm)));
        }
        lines.push(format!("{}: {}", view.file, listing(guesses)));
    }
    for measured in measured {
        let datum = measured.datum.kind().map(|_| measured.datum.to_string());
        let tolerance = measured
            .proposed_tolerance()
            .map(|half| format!("proposed tolerance {}", plain(half)));
        let stated = listing(datum.into_iter().chain(tolerance));
        if !stated.is_empty() {
            lines.push(format!("{}: {stated}", measured.name));
        }
    }
    let attributes = view
        .columns
        .iter()
        .filter(|column| column.role == Some(import::Role::Attribute));
    let attributes = listing(attributes.map(|column| &column.name));
    if !attributes.is_empty() {
        lines.push(format!("Attributes: {attributes}"));
    }
    let account = &parsed.account;
    if !parsed.maps.views.is_empty() {
        lines.push(parsed.maps.to_string());
        let shown = parsed.maps.views.iter().take(SHOWN_MAPS);
        lines.extend(shown.filter_map(map_quality));
    } else if account.numbers() > 0 {
        lines.push(account.to_string());
    }
    let left_out = account.listed.iter().take(SHOWN_LEFT_OUT);
    lines.extend(left_out.map(LeftOut::to_string));
    if account.listed.len() > SHOWN_LEFT_OUT {
        lines.push("More is left out, which --format json lists".into());
    }
    lines.iter().map(|line| format!("{line}.\n")).collect()
}

/// How the first file was taken apart, whether guessed or given.
fn guesses(view: &View) -> Vec<String> {
    let header = |line| match line {
        0 => "no header".into(),
        line => format!("header on line {line}"),
    };
    let guesses = [
        Some(view.format.to_owned()),
        view.encoding.map(String::from),
        view.sheet.as_ref().map(|sheet| format!("sheet {sheet}")),
        view.separator
            .map(|separator| format!("separator {separator}")),
        view.decimal.map(|decimal| format!("decimal {decimal}")),
        view.header_row.map(header),
        view.layout
            .filter(|_| !view.is_self_describing)
            .map(|layout| format!("layout {layout}")),
    ];
    guesses.into_iter().flatten().collect()
}

/// How well a map was fitted, in a line.
fn map_quality(view: &MapView) -> Option<String> {
    let quality = view.quality.as_ref()?;
    let face = view.face.map(|face| format!(", {}", face.noun()));
    let in_mm = view.pupil_mm.map(|mm| format!(" or {} mm", figure(mm)));
    Some(format!(
        "{}{}: PV {} nm, RMS {} nm, residual {} nm RMS, on a pupil of {:.1} pixels{}",
        view.serial,
        face.unwrap_or_default(),
        figure(quality.peak_to_valley),
        figure(quality.rms),
        figure(quality.residual),
        2.0 * quality.pupil.radius,
        in_mm.unwrap_or_default()
    ))
}

/// Heights are in nm.
fn maps_json(maps: &Maps, sources: &[Source]) -> Value {
    let one = |view: &MapView| {
        let fit = view.quality.as_ref().map(|own| {
            json!({
                "columns": own.size[0], "rows": own.size[1], "pixels": own.pixels,
                "pupil": [own.pupil.column, own.pupil.row, own.pupil.radius],
                "pv": own.peak_to_valley, "rms": own.rms, "residual_rms": own.residual,
            })
        });
        json!({
            "file": sources[view.file].name, "serial": view.serial, "face": view.face,
            "used": view.origin.is_some(), "pupil_mm": view.pupil_mm, "fit": fit,
        })
    };
    maps.views.iter().map(one).collect()
}
