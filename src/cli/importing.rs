//! The commands for files, products and stock.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Context;
use super::arguments::{Declare, Import, Product};
use super::flags::Reading;
use super::output::{Format, print, say};
use super::remedies;
use crate::error::{Result, invalid};
use crate::export::{self, Rows, cells, lists, meanings};
use crate::import::product_file::{self, Spec};
use crate::import::{self, Finding, Findings, Severity, Source, Table};
use crate::model::text::{count, listing, plain, same_name};
use crate::model::zernike::Convention;
use crate::model::{Declaration, Definition, ImportId};
use crate::remedy::Cause;
use crate::workflow::{ImportRequest, KnownSerials, New, Novelty};

pub fn warn(warnings: impl Iterator<Item = impl Into<Cause>>) {
    const SHOWN: usize = 20;
    let mut warnings = warnings.map(Into::<Cause>::into);
    for warning in warnings.by_ref().take(SHOWN) {
        say(format!("warning: {}", warning.worded(remedies::flags)));
    }
    if let more @ 1.. = warnings.count() {
        say(format!("warning: and {more} more"));
    }
}

/// Tells of the rows that were skipped, and of the warnings.
pub fn tell_of(findings: &Findings) {
    for problem in findings.problems() {
        say(format!("skipped: {}", problem.worded(remedies::flags)));
    }
    warn(findings.warnings().map(Finding::placed));
}

pub fn findings_json<'a>(findings: impl Iterator<Item = &'a Finding>) -> Value {
    let one = |finding: &Finding| {
        let Finding { place, cause, .. } = finding;
        json!({
            "file": place.file, "line": place.line, "column": place.column,
            "cause": cause.worded(remedies::flags),
            "message": finding.worded(remedies::flags),
            "skippable": finding.severity == Severity::BadRow,
        })
    };
    findings.map(one).collect()
}

/// How the file was read, in a few lines.
fn understanding(table: &Table) -> String {
    let view = &table.view;
    let guesses = [
        view.encoding.map(String::from),
        view.sheet.as_ref().map(|sheet| format!("sheet {sheet}")),
        view.separator
            .map(|separator| format!("separator {separator}")),
        view.decimal.map(|decimal| format!("decimal {decimal}")),
        view.header_row.map(|line| {
            if line == 0 {
                "no header".into()
            } else {
                format!("header on line {line}")
            }
        }),
        view.layout.map(|layout| format!("layout {layout}")),
        table
            .reading
            .zernike
            .map(|convention| format!("Zernike {convention}")),
    ];
    let mut text = format!(
        "{}, {}.\n",
        count(table.lenses.len(), "lens"),
        count(table.reading.measured.len(), "component")
    );
    text.extend((!view.format.is_empty()).then(|| {
        format!(
            "{}: {}, {}.\n",
            view.file,
            view.format,
            listing(guesses.into_iter().flatten())
        )
    }));
    for measured in &table.reading.measured {
        let stated = [
            measured.datum.kind().map(|_| measured.datum.to_string()),
            measured
                .proposed_tolerance()
                .map(|half| format!("proposed tolerance {}", plain(half))),
        ];
        text.extend(
            stated
                .iter()
                .any(Option::is_some)
                .then(|| format!("{}: {}.\n", measured.name, listing(stated.iter().flatten()))),
        );
    }
    text
}

pub fn inspect(
    context: &Context,
    files: &[PathBuf],
    reading: &Reading,
    zernike: Option<Convention>,
) -> Result<()> {
    let mapping = reading.mapping(context, zernike)?;
    let table =
        context.watch(|control| import::read(&Source::open_all(files)?, &mapping, control))?;
    let alike = table.lenses_alike();
    let json = || {
        let lenses: Value = alike.iter()
            .map(|lens| json!({"serial": lens.serial, "values": lens.values, "attributes": lens.attributes}))
            .collect();
        let mut object = export::json::reading(&table.reading);
        let (problems, warnings) = (
            findings_json(table.findings.problems()),
            findings_json(table.findings.warnings()),
        );
        let read = json!({"lenses": lenses, "problems": problems, "warnings": warnings});
        export::json::extend(&mut object, read);
        object
    };
    context.show(
        || lists::lenses(&table.reading.measured, &alike),
        || understanding(&table),
        json,
    )?;
    warn(table.findings.warnings().map(Finding::placed));
    if table.findings.blocks(false) {
        return Err(table.findings.causes().into());
    }
    Ok(())
}

pub fn import(context: &Context, import: &Import) -> Result<()> {
    let station = context.new_station()?;
    import
        .save_profile
        .as_ref()
        .map(|name| crate::model::text::checked_name("profile", name))
        .transpose()?;
    let request = ImportRequest {
        product: import.product.clone(),
        position: import.position.clone(),
        batch: import
            .batch
            .clone()
            .unwrap_or_else(|| import::name_of(&import.files[0])),
        mapping: import.reading.mapping(context, import.zernike)?,
        known_serials: if import.remeasure {
            KnownSerials::Remeasure
        } else if import.prefix_serials {
            KnownSerials::Prefix
        } else {
            KnownSerials::Refuse
        },
        skip_bad_rows: import.skip_bad_rows,
        other_components: import.other_components,
        again: import.again,
        reason: import.reason.text(),
    };
    let sources = Source::open_all(&import.files)?;
    let stored = context.watch(|control| station.import(&sources, &request, control))?;
    let findings = &stored.table.findings;
    tell_of(findings);
    stored.notes.iter().for_each(say);
    if let Some(novelty) = &stored.novelty {
        announce(novelty, stored.import);
    }
    import
        .save_profile
        .iter()
        .try_for_each(|name| station.save_profile(name, &request.mapping))?;
    let mut fields = json!({
        "product": request.product, "position": request.position, "batch": request.batch, "imported": stored.table.lenses.len(),
        "remeasured": stored.remeasured, "skipped": findings_json(findings.problems()), "warnings": findings_json(findings.warnings()), "notes": stored.notes,
    });
    let novelty = stored.novelty.as_ref();
    let further = json!({
        "import": stored.import,
        "new_product": novelty.is_some_and(|own| own.kind == New::Product),
        "new_position": novelty.is_some(),
        "near_match": novelty.and_then(|own| own.near_match.as_ref()),
    });
    export::json::extend(&mut fields, further);
    context.done_with(&format!("{}.", stored.summary(&request, &sources)), fields)
}

fn announce(novelty: &Novelty, import: ImportId) {
    let level = if novelty.near_match.is_some() {
        "warning"
    } else {
        "note"
    };
    say(format!("{level}: {}", novelty.announcement));
    say(format!(
        "If that is a mistake, undo it with: lenspair withdraw --import {import} --reason mistake"
    ));
}

pub fn imports(context: &Context, product: &str) -> Result<()> {
    let imports = context.station()?.imports(product)?;
    context.show(
        || meanings::imports(&imports),
        || meanings::decisions(&imports),
        || json!({"imports": imports.iter().map(export::json::import).collect::<Value>()}),
    )
}

pub fn declare(context: &Context, declare: &Declare) -> Result<()> {
    let declaration = declare.meaning.declaration(declare.zernike);
    if declaration == Declaration::default() {
        invalid!("say what to declare, with --values, --unit, --zernike or --wavelength");
    }
    let station = context.station()?;
    context.done(&station.declare(ImportId(declare.import), &declaration, &declare.reason)?)
}

pub fn samples(context: &Context) -> Result<()> {
    context.watch(|control| context.new_station()?.add_samples(control))?;
    context.done("The inventory holds the three synthetic samples.")
}

pub fn profiles(context: &Context) -> Result<()> {
    let names: Vec<_> = context
        .station()?
        .profiles()?
        .into_iter()
        .map(|(name, _)| name)
        .collect();
    context.show(
        || Rows::new(["Profile"], names.iter().map(|name| cells![name])),
        String::new,
        || json!({"profiles": names}),
    )
}

pub fn products(context: &Context) -> Result<()> {
    let station = context.station()?;
    let mut rows = Vec::new();
    let mut objects = Vec::new();
    for name in station.product_names()? {
        let product = station.product(&name)?;
        let mut batches = Vec::new();
        for position in &product.every_position {
            for batch in &position.batches {
                let state = match (
                    batch.is_withdrawn,
                    product.is_retired || position.is_retired,
                ) {
                    (true, _) => "withdrawn",
                    (false, true) => "retired",
                    (false, false) => "in use",
                };
                rows.push(cells![
                    &name,
                    &position.name,
                    &batch.name,
                    batch.lenses,
                    batch.available,
                    state
                ]);
                batches.push(json!({
                    "position": position.name, "batch": batch.name, "lenses": batch.lenses,
                    "available": batch.available, "state": state,
                }));
            }
        }
        objects.push(json!({
            "product": name, "version": product.version, "retired": product.is_retired,
            "batches": batches,
        }));
    }
    let header = [
        "Product",
        "Position",
        "Batch",
        "Lenses",
        "Available",
        "State",
    ];
    context.show(
        || Rows::new(header, rows),
        String::new,
        || json!({"products": objects}),
    )
}

pub fn product(context: &Context, product: &Product) -> Result<()> {
    let name = &product.name;
    if product.spec.is_none() && product.matrix.is_empty() {
        let station = context.station()?;
        let definition = station.definition(name, product.at_version)?;
        let text = product_file::write(&definition)?;
        return match &product.output {
            Some(path) => station
                .save_file(path, text.as_bytes())
                .and_then(|()| context.wrote(path)),
            None if context.format == Format::Json => print(&format!("{}\n", json!(definition))),
            None => print(&text),
        };
    }
    let station = context.new_station()?;
    let known = station
        .product_names()?
        .iter()
        .any(|known| same_name(known, name));
    let mut definition = if known {
        station.definition(name, None)?
    } else {
        Definition::default()
    };
    if let Some(path) = &product.spec {
        definition = Spec::read(&Source::open(path)?)?.over(definition);
    }
    for [position, path] in product.matrix.as_chunks().0 {
        definition.position_mut(position).matrix =
            product_file::sensitivities(&Source::open(Path::new(path))?)?;
    }
    let version = station.define(name, &definition, None, &product.reason.text())?;
    context.done_with(
        &format!("Saved version {version} of product {name}."),
        json!({"product": name, "version": version}),
    )
}

pub fn stock(context: &Context, product: &str) -> Result<()> {
    let lenses = context.station()?.stock(product)?;
    let row = |lens: &crate::records::Stocked| {
        cells![
            &lens.position,
            &lens.batch,
            &lens.serial,
            lens.state.word(),
            lens.set.map(|set| set.0),
            lens.set.map(|set| set.1)
        ]
    };
    context.show(
        || {
            Rows::new(
                ["Position", "Batch", "Serial", "State", "Run", "Set"],
                lenses.iter().map(row),
            )
        },
        String::new,
        || json!({"lenses": lenses.iter().map(export::json::stocked).collect::<Value>()}),
    )
}
