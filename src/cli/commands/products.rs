//! The commands for products and their stock.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};

use crate::cli::context::Context;
use crate::cli::flags::ReasonFlag;
use crate::cli::output::{OutputFormat, print};
use crate::error::Result;
use crate::export::{self, Rows, cells};
use crate::import::Source;
use crate::import::strict::product_file::{self, Spec};
use crate::model::ids::VersionNumber;
use crate::records::Stocked;

#[derive(Args)]
pub struct ProductArgs {
    /// The product; created if new and changed
    name: String,
    /// Save this product file, or this table of limits, as a new version
    #[arg(long, value_name = "FILE")]
    spec: Option<PathBuf>,
    /// Save this table as a position's sensitivity matrix, in a new version
    #[arg(long, num_args = 2, value_names = ["POSITION", "FILE"])]
    matrix: Vec<String>,
    /// Save a new version in format 2, which sets compensators for the least score within their
    /// travel
    #[arg(long, conflicts_with_all = ["spec", "matrix"])]
    upgrade: bool,
    /// Print this version [default: the one in force]
    #[arg(long, value_name = "N", conflicts_with_all = ["spec", "matrix", "upgrade"])]
    at_version: Option<VersionNumber>,
    /// Write the product file here instead of printing it
    #[arg(long, short, value_name = "FILE", conflicts_with_all = ["spec", "matrix", "upgrade"])]
    output: Option<PathBuf>,
    #[command(flatten)]
    reason: ReasonFlag,
}

/// Prints the definition, unless a flag asks for a change.
pub fn product(context: &Context, product: &ProductArgs) -> Result<()> {
    let name = &product.name;
    let version = if product.upgrade {
        context
            .station()?
            .upgrade_definition(name, &product.reason.text())?
    } else if product.spec.is_some() || !product.matrix.is_empty() {
        redefine(context, product)?
    } else {
        return show_definition(context, product);
    };
    context.done_with(
        &format!("Saved version {version} of product {name}."),
        json!({"product": name, "version": version}),
    )
}

fn show_definition(context: &Context, product: &ProductArgs) -> Result<()> {
    let station = context.station()?;
    let definition = station.definition(&product.name, product.at_version)?;
    let text = product_file::write(&definition)?;
    match &product.output {
        Some(path) => {
            station.save_file(path, text.as_bytes())?;
            context.wrote(path)
        }
        None if context.format == OutputFormat::Json => print(&format!("{}\n", json!(definition))),
        None => print(&text),
    }
}

/// Saves a version with the limits and matrices that the flags name.
fn redefine(context: &Context, product: &ProductArgs) -> Result<VersionNumber> {
    let station = context.unchecked_station()?;
    let mut definition = station.definition_so_far(&product.name)?;
    if let Some(path) = &product.spec {
        definition = Spec::read(&Source::open(path)?)?.over(definition);
    }
    for [position, path] in product.matrix.as_chunks().0 {
        let source = Source::open(Path::new(path))?;
        definition.position_mut(position).matrix = product_file::sensitivities(&source)?;
    }
    station.define(&product.name, &definition, None, &product.reason.text())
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
                let state = if batch.is_withdrawn {
                    "withdrawn"
                } else if product.is_retired || position.is_retired {
                    "retired"
                } else {
                    "in use"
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

pub fn stock(context: &Context, product: &str) -> Result<()> {
    let lenses = context.station()?.stock(product)?;
    let row = |lens: &Stocked| {
        let (run, set) = lens.set.unzip();
        cells![
            &lens.position,
            &lens.batch,
            &lens.serial,
            lens.state.word(),
            run,
            set
        ]
    };
    let header = ["Position", "Batch", "Serial", "State", "Run", "Set"];
    context.show(
        || Rows::new(header, lenses.iter().map(row)),
        String::new,
        || json!({"lenses": lenses.iter().map(export::json::stocked).collect::<Value>()}),
    )
}
