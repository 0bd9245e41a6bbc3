//! Pairing files without an inventory.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Overrides, meanings};
use crate::control::Control;
use crate::error::{Result, invalid};
use crate::import::{self, Mapping, Source, Table};
use crate::model::meaning::{AsMeasured, Decisions};
use crate::model::{Definition, Import, ImportId, Problem, limits};

/// Files as if they had been imported into a new inventory.
#[derive(Default)]
struct Unstored {
    imports: Vec<Import>,
    positions: Vec<AsMeasured>,
}

impl Unstored {
    fn add(&mut self, position: String, mut table: Table) {
        let first = self.imports.len();
        let id_of = |variant: usize| ImportId((first + variant) as i64);
        for index in 0..table.lenses.len() {
            table.lenses[index].import = id_of(table.variant_of_lens(index));
            table.lenses[index].batch.clone_from(&position);
        }
        for (variant, own) in table.variants.into_iter().enumerate() {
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
            lenses: table.lenses,
        });
    }

    /// Settles the files of a folder that state no nominal where others do. Returns the decisions.
    fn decide(&mut self) -> Result<Vec<String>> {
        let definition = Definition::default();
        let mut decisions = Decisions::new(&definition, self.imports.clone());
        for AsMeasured { position, lenses } in &self.positions {
            let mut samples = |id| {
                Ok(lenses
                    .iter()
                    .filter(|lens| lens.import == id)
                    .cloned()
                    .collect())
            };
            if let Some(doubt) = decisions.decide_datums(position, &mut samples)?.first() {
                let (cause, remedy) = meanings::question(doubt);
                invalid!("{position}: {cause}; {remedy}");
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
    overrides: Overrides,
    control: &Control,
) -> Result<(Problem, Vec<String>)> {
    if paths.len() > limits::POSITIONS {
        invalid!(
            "{} positions are more than the limit of {}",
            paths.len(),
            limits::POSITIONS
        );
    }
    let mut files = Unstored::default();
    let mut warnings = Vec::new();
    let mut problems = Vec::new();
    let mut values = 0;
    for path in paths {
        let name = import::name_of(path);
        let table = import::read(
            &Source::open_all(std::slice::from_ref(path))?,
            mapping,
            control,
        )?;
        problems.extend(
            table
                .findings
                .blocks(false)
                .then(|| table.findings.describe_problems()),
        );
        warnings.extend(table.findings.warnings().map(ToString::to_string));
        values += table.lenses.len() * table.reading.measured.len();
        if values > limits::VALUES {
            invalid!(
                "the files hold more values than the limit of {} for one run",
                limits::VALUES
            );
        }
        files.add(name, table);
    }
    if !problems.is_empty() {
        invalid!("{}", problems.join("\n"));
    }
    warnings.append(&mut files.decide()?);
    let problem = overrides.problem(Definition::default(), &files.imports, files.positions)?;
    let first = &problem.supplies[0];
    for supply in &problem.supplies[1..] {
        let warning = import::scale_warning(
            (&supply.measured, &supply.lenses),
            (&first.measured, &first.lenses),
            &first.position,
        );
        warnings.extend(warning.map(|warning| format!("{}: {warning}", supply.position)));
    }
    Ok((problem, warnings))
}
