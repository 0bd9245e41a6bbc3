//! The commands that bring files into the inventory, and say what their values mean.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use crate::cli::context::Context;
use crate::cli::findings::{findings_json, left_out_json, open_batch, tell_of};
use crate::cli::flags::{MeaningFlags, ReadingFlags, ReasonFlag, choice};
use crate::cli::output::say;
use crate::error::{Result, invalid};
use crate::export::{self, Rows, cells, meanings};
use crate::import;
use crate::model::Declaration;
use crate::model::ids::ImportId;
use crate::model::text::checked_name;
use crate::model::zernike::Convention;
use crate::workflow::{ImportRequest, KnownSerials, New, Novelty};

#[derive(Args)]
pub struct ImportArgs {
    /// Metrology files, or folders of them
    #[arg(required = true, value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// The product; created if new
    #[arg(long)]
    product: String,
    /// The position; created if new
    #[arg(long)]
    position: String,
    /// The batch [default: the first file's stem]
    #[arg(long)]
    batch: Option<String>,
    /// The convention of the files' Zernike terms, if it may differ from the product's
    #[arg(long, value_parser = choice!(Convention))]
    zernike: Option<Convention>,
    /// Import the good rows although others have problems; the skipped ones are recorded
    #[arg(long)]
    skip_bad_rows: bool,
    /// Serials that the position already has are new measurements of those lenses
    #[arg(long, conflicts_with = "prefix_serials")]
    remeasure: bool,
    /// Put the batch's name in front of every serial
    #[arg(long)]
    prefix_serials: bool,
    /// This position measures other things than the product's other lenses
    #[arg(long)]
    other_components: bool,
    /// Import a file although the product has it already
    #[arg(long)]
    again: bool,
    /// Save the reading options under this name
    #[arg(long, value_name = "NAME")]
    save_profile: Option<String>,
    #[command(flatten)]
    reason: ReasonFlag,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl ImportArgs {
    fn request(&self, context: &Context) -> Result<ImportRequest> {
        let known_serials = if self.remeasure {
            KnownSerials::Remeasure
        } else if self.prefix_serials {
            KnownSerials::Prefix
        } else {
            KnownSerials::Refuse
        };
        let first_stem = || import::name_of(&self.files[0]);
        Ok(ImportRequest {
            product: self.product.clone(),
            position: self.position.clone(),
            batch: self.batch.clone().unwrap_or_else(first_stem),
            mapping: self.reading.mapping(context, self.zernike)?,
            known_serials,
            skip_bad_rows: self.skip_bad_rows,
            other_components: self.other_components,
            again: self.again,
            reason: self.reason.text(),
        })
    }
}

pub fn import(context: &Context, import: &ImportArgs) -> Result<()> {
    let station = context.unchecked_station()?;
    if let Some(name) = &import.save_profile {
        checked_name("profile", name)?;
    }
    let request = import.request(context)?;
    let sources = open_batch(&import.files, &request.mapping)?;
    let stored = context.watch(|control| station.import(&sources, &request, control))?;
    let findings = &stored.parsed.findings;
    tell_of(&stored.parsed);
    stored.notes.iter().for_each(say);
    if let Some(novelty) = &stored.novelty {
        announce(novelty, stored.import);
    }
    if let Some(name) = &import.save_profile {
        station.save_profile(name, &request.mapping)?;
    }
    let novelty = stored.novelty.as_ref();
    let left_out = &stored.parsed.account.listed;
    let fields = json!({
        "product": request.product,
        "position": request.position,
        "batch": request.batch,
        "imported": stored.parsed.lenses.len(),
        "remeasured": stored.remeasured,
        "skipped": findings_json(findings.problems()),
        "warnings": findings_json(findings.warnings()),
        "notes": stored.notes,
        "import": stored.import,
        "left_out": left_out.iter().map(left_out_json).collect::<Value>(),
        "new_product": novelty.is_some_and(|own| own.kind == New::Product),
        "new_position": novelty.is_some(),
        "near_match": novelty.and_then(|own| own.near_match.as_ref()),
    });
    context.done_with(&format!("{}.", stored.summary(&request, &sources)), fields)
}

/// Says that an import has created a product or position, since a slip in a name does that too.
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

#[derive(Args)]
pub struct DeclareArgs {
    /// The import's number, as imports and trace show it
    import: ImportId,
    #[command(flatten)]
    meaning: MeaningFlags,
    /// The convention of its Zernike terms
    #[arg(long, value_parser = choice!(Convention))]
    zernike: Option<Convention>,
    /// Why, for the log
    #[arg(long)]
    reason: String,
}

pub fn declare(context: &Context, declare: &DeclareArgs) -> Result<()> {
    let declaration = declare.meaning.declaration(declare.zernike);
    if declaration == Declaration::default() {
        invalid!(
            "say what to declare, with --values, --unit, --zernike, --wavelength, --match or --sign"
        );
    }
    let station = context.station()?;
    context.done(&station.declare(declare.import, &declaration, &declare.reason)?)
}

pub fn samples(context: &Context) -> Result<()> {
    context.watch(|control| context.unchecked_station()?.add_samples(control))?;
    context.done("The inventory holds the four synthetic samples.")
}

pub fn profiles(context: &Context) -> Result<()> {
    let profiles = context.station()?.profiles()?;
    let names: Vec<_> = profiles.into_iter().map(|(name, _)| name).collect();
    context.show(
        || Rows::new(["Profile"], names.iter().map(|name| cells![name])),
        String::new,
        || json!({"profiles": names}),
    )
}
