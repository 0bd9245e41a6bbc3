//! Pairing files without an inventory.

use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use super::overrides::Overrides;
use crate::control::Control;
use crate::error::{Result, invalid};
use crate::import::folder::Opened;
use crate::import::{self, Finding, Mapping, ParsedBatch};
use crate::model::ids::ImportId;
use crate::model::meaning::{AsMeasured, Decisions};
use crate::model::zernike::Convention;
use crate::model::{Definition, Import, Problem, limits};
use crate::remedy::Cause;
use crate::workflow::stock::meanings;

/// Reading a file takes several times its size in memory, so only so many are read side by side.
const FILES_AT_ONCE: usize = 4;

/// Files as if they had been imported into a new inventory.
#[derive(Default)]
struct Unstored {
    imports: Vec<Import>,
    positions: Vec<AsMeasured>,
}

impl Unstored {
    fn add(&mut self, position: String, mut parsed: ParsedBatch) {
        let first = self.imports.len();
        let id_of = |variant: usize| ImportId((first + variant) as i64);
        for index in 0..parsed.lenses.len() {
            parsed.lenses[index].import = id_of(parsed.variant_of_lens(index));
            parsed.lenses[index].batch.clone_from(&position);
        }
        for (variant, own) in parsed.variants.into_iter().enumerate() {
            self.imports.push(Import {
                id: id_of(variant),
                position: position.clone(),
                batch: position.clone(),
                reading: Arc::new(own.reading),
                corrections: 0,
            });
        }
        self.positions.push(AsMeasured {
            position,
            lenses: parsed.lenses,
        });
    }

    /// Settles the files of a folder that state no nominal where others do. Returns notes on that.
    fn decide(&mut self) -> Result<Vec<String>> {
        let definition = Definition::default();
        let mut decisions = Decisions::new(&definition, self.imports.clone());
        for own in &self.positions {
            let position = &own.position;
            let mut samples = |id| Ok(own.of_import(id));
            if let Some(doubt) = decisions.decide_datums(position, &mut samples)?.first() {
                return Err(meanings::question(doubt).about(position).into());
            }
        }
        self.imports = decisions.imports().to_vec();
        let mut notes = Vec::new();
        for decision in decisions.made() {
            let position = &decision.import.position;
            notes.extend(
                decision
                    .notes
                    .iter()
                    .map(|note| format!("{position}: {note}")),
            );
        }
        Ok(notes)
    }
}

/// One file or folder per position, named by its stem. Also returns the warnings.
pub fn problem_from_files(
    paths: &[PathBuf],
    mapping: &Mapping,
    skip_bad_rows: bool,
    overrides: Overrides,
    control: &Control,
) -> Result<(Problem, Vec<Cause>)> {
    if paths.len() > limits::POSITIONS {
        invalid!(
            "{} positions are more than the limit of {}",
            paths.len(),
            limits::POSITIONS
        );
    }
    let mut files = Unstored::default();
    let mut warnings = Vec::new();
    let mut refusals = Vec::new();
    let mut values = 0;
    let names: Vec<_> = paths.iter().map(|path| import::name_of(path)).collect();
    let read = |(path, name): &(&PathBuf, &String)| -> Result<_> {
        let mapping = &mapping.for_position(name, &names);
        let opened = Opened::new(std::slice::from_ref(path), mapping)?;
        let parsed = import::read(&opened.sources, mapping, control)?;
        let notes: Vec<_> = opened.notes().map(Cause::from).collect();
        Ok((parsed, notes))
    };
    let named: Vec<_> = paths.iter().zip(&names).collect();
    let batches = named
        .chunks(FILES_AT_ONCE)
        .flat_map(|some| some.par_iter().map(read).collect::<Vec<_>>());
    for (name, read) in names.iter().zip(batches) {
        let (parsed, notes) = read?;
        if parsed.is_stopped(skip_bad_rows) {
            refusals.append(&mut parsed.findings.causes());
        }
        warnings.extend(notes);
        warnings.extend(warnings_of(&parsed));
        values += parsed.lenses.len() * parsed.reading.measured.len();
        if values > limits::VALUES {
            invalid!(
                "the files hold more values than the limit of {} for one run",
                limits::VALUES
            );
        }
        files.add(name.clone(), parsed);
    }
    if !refusals.is_empty() {
        return Err(refusals.into());
    }
    warnings.extend(files.decide()?.into_iter().map(Cause::from));
    let given = overrides.zernike;
    let problem = overrides.problem(Definition::default(), &files.imports, files.positions)?;
    if given.is_some() && problem.definition.zernike != given {
        warnings.push(Convention::COUNTED_FROM_ZERO.into());
    }
    // A design leaves alignment out by itself, and its elements have errors of quite different
    // sizes.
    if !problem.is_traced() {
        let mut imports = files.imports.iter();
        warnings.extend(imports.find_map(|own| own.reading.doubt_about_alignment()));
        warnings.extend(scale_warnings(&problem));
    }
    Ok((problem, warnings))
}

/// Whatever was skipped, doubted or left out in reading.
fn warnings_of(parsed: &ParsedBatch) -> Vec<Cause> {
    let findings = &parsed.findings;
    let skipped = findings
        .problems()
        .map(|problem| problem.placed().about("skipped"));
    let doubted = findings.warnings().map(Finding::placed);
    let left_out = parsed
        .account
        .passed_over()
        .map(|entry| entry.to_string().into());
    skipped.chain(doubted).chain(left_out).collect()
}

/// For each position whose values are far larger or smaller than the first one's.
fn scale_warnings(problem: &Problem) -> Vec<Cause> {
    let first = &problem.supplies[0];
    let mut warnings = Vec::new();
    for supply in &problem.supplies[1..] {
        let warning = import::scale_warning(
            (&supply.measured, &supply.lenses),
            (&first.measured, &first.lenses),
            &first.position,
        );
        warnings.extend(warning.map(|warning| Cause::from(warning).about(&supply.position)));
    }
    warnings
}
