//! Joins what several files hold into one batch, and checks it as a whole.

use std::collections::{HashMap, HashSet};

use super::problems::{Report, excerpt};
use super::{MOST_VALUES, Part, Source, Table};
use crate::model::text::{key, listing, plain};
use crate::model::{Definition, Reading, limits, units};

#[derive(Default)]
pub struct Merger {
    pub table: Table,
    first_file: Option<usize>,
}

impl Merger {
    pub fn add(&mut self, file: usize, sources: &[Source], mut part: Part) {
        let table = &mut self.table;
        let mut report = Report::new(&sources[file].name, &mut table.findings, None);
        let (lenses, components) = (
            table.lenses.len() + part.lenses.len(),
            part.reading.measured.len(),
        );
        if components > limits::COMPONENTS
            || lenses > limits::LENSES_PER_POSITION
            || lenses * components > MOST_VALUES
        {
            let cause = format!(
                "one import may hold {} components, {} lenses and {MOST_VALUES} values",
                limits::COMPONENTS,
                limits::LENSES_PER_POSITION
            );
            return report.stop(None, cause);
        }
        let mut names = HashSet::new();
        if let Some(twice) = part
            .reading
            .measured
            .iter()
            .find(|measured| !names.insert(key(&measured.name)))
        {
            return report.stop(None, format!("two components are named {}", twice.name));
        }
        match self.first_file {
            None => (self.first_file, table.reading) = (Some(file), part.reading),
            Some(first) => match alignment(&mut table.reading, &part.reading) {
                Ok(from) => part.lenses.iter_mut().for_each(|lens| {
                    lens.values = from
                        .iter()
                        .map(|(at, factor)| lens.values[*at] * factor)
                        .collect()
                }),
                Err(cause) => {
                    return report.stop(
                        None,
                        format!("it differs from {} in {cause}", sources[first].name),
                    );
                }
            },
        }
        table
            .origins
            .extend(part.lines.iter().map(|line| (file, *line)));
        table.lenses.append(&mut part.lenses);
    }

    /// Drops the lenses whose serials cannot be trusted. Of a repeated serial, neither row is known to be the right one.
    pub fn finish(self, sources: &[Source]) -> Table {
        let mut table = self.table;
        let mut bad = vec![false; table.lenses.len()];
        let mut first_with = HashMap::with_capacity(table.lenses.len());
        for (index, (lens, &(file, line))) in table.lenses.iter().zip(&table.origins).enumerate() {
            let mut report = Report::new(&sources[file].name, &mut table.findings, None);
            let first = *first_with.entry(lens.serial.as_str()).or_insert(index);
            if lens.serial.is_empty()
                || lens.serial.len() > 200
                || lens.serial.contains(char::is_control)
            {
                report.bad_row(
                    line,
                    None,
                    format!(
                        "the serial \"{}\" must be one line of at most 200 bytes",
                        excerpt(&lens.serial)
                    ),
                );
                bad[index] = true;
            } else if first != index {
                let (first_file, first_line) = table.origins[first];
                let place = if first_file == file {
                    String::new()
                } else {
                    format!(" of {}", sources[first_file].name)
                };
                report.bad_row(
                    line,
                    None,
                    format!(
                        "the serial {} is repeated; it is also on line {first_line}{place}",
                        lens.serial
                    ),
                );
                (bad[index], bad[first]) = (true, true);
            }
        }
        table.retain(|index| !bad[index]);
        if table.lenses.is_empty() && !table.findings.blocks(false) {
            Report::new(
                sources.first().map_or("import", |source| &source.name),
                &mut table.findings,
                None,
            )
            .stop(None, "there are no lenses to read");
        }
        table
    }
}

impl Table {
    /// Keeps the lenses whose index passes `keep`.
    pub fn retain(&mut self, keep: impl Fn(usize) -> bool) {
        let (mut lenses, mut origins) = (0.., 0..);
        self.lenses.retain(|_| lenses.next().is_some_and(&keep));
        self.origins.retain(|_| origins.next().is_some_and(&keep));
    }
}

/// For each component of `batch`: its place in `file`, and the factor that brings it into the batch's unit.
fn alignment(batch: &mut Reading, file: &Reading) -> Result<Vec<(usize, f64)>, String> {
    let differing = batch.difference(file, &Definition::default());
    if !differing.is_empty() {
        return Err(format!("its components: {}", listing(differing)));
    }
    if batch.zernike != file.zernike {
        return Err("its Zernike convention".into());
    }
    let index: HashMap<_, _> = file
        .measured
        .iter()
        .enumerate()
        .map(|(at, measured)| (key(&measured.name), at))
        .collect();
    let mut from = Vec::new();
    for own in &mut batch.measured {
        let at = index[&key(&own.name)];
        let theirs = &file.measured[at];
        let factor = match (&theirs.unit, &own.unit) {
            (Some(from), Some(to)) => {
                units::factor((from, file.wavelength_nm), (to, batch.wavelength_nm))
                    .map_err(|cause| format!("the unit of {}: {cause}", own.name))?
            }
            (None, None) => 1.0,
            _ => {
                return Err(format!(
                    "whether {} has a unit; state the missing one with --unit",
                    own.name
                ));
            }
        };
        let nominal = theirs.nominal.map(|nominal| nominal * factor);
        if let Some((a, b)) = own
            .nominal
            .zip(nominal)
            .filter(|(a, b)| (a - b).abs() > 1e-9 * a.abs())
        {
            return Err(format!(
                "the nominal of {}: {} against {}",
                own.name,
                plain(b),
                plain(a)
            ));
        }
        own.nominal = own.nominal.or(nominal);
        from.push((at, factor));
    }
    Ok(from)
}
