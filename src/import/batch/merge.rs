//! Joins what several files hold into one batch, and checks it as a whole.

use std::collections::{HashMap, HashSet};

use super::parsed::{ParsedBatch, Variant};
use crate::import::findings::{FileFindings, FileLine, Severity};
use crate::import::reader::{MOST_VALUES, ParsedFile};
use crate::import::source::Source;
use crate::model::text::{excerpt, key, listing, plain};
use crate::model::{Datum, Definition, Reading, limits, same_nominal, units};
use crate::remedy::{Cause, Remedy};

/// Each becomes an import of its own.
const MOST_VARIANTS: usize = 200;

/// In bytes.
const LONGEST_SERIAL: usize = 200;

fn is_fit_serial(serial: &str) -> bool {
    (1..=LONGEST_SERIAL).contains(&serial.len()) && !serial.contains(char::is_control)
}

/// A batch that grows file by file. The first file sets the order and the units of the components.
#[derive(Default)]
pub struct Merger {
    pub batch: ParsedBatch,
    first_file: Option<usize>,
}

impl Merger {
    /// A file that does not fit the earlier ones is reported, and its numbers count as left out.
    pub fn add(&mut self, file: usize, sources: &[Source], parsed: ParsedFile) {
        let lenses_before = self.batch.lenses.len();
        let first_line = parsed.lines.first().copied().unwrap_or(1);
        let values = parsed.lenses.len() * parsed.reading.measured.len();
        self.try_to_add(file, sources, parsed);
        if self.batch.lenses.len() == lenses_before {
            self.batch
                .account
                .take_back(&sources[file].name, first_line, values);
        }
    }

    fn try_to_add(&mut self, file: usize, sources: &[Source], mut parsed: ParsedFile) {
        let batch = &mut self.batch;
        let mut report = FileFindings::new(&sources[file].name, &mut batch.findings, None);
        let lenses = batch.lenses.len() + parsed.lenses.len();
        let components = parsed.reading.measured.len();
        if components > limits::COMPONENTS
            || lenses > limits::LENSES_PER_POSITION
            || lenses * components > MOST_VALUES
        {
            let cause = format!(
                "one import may hold {} components, {} lenses and {MOST_VALUES} values",
                limits::COMPONENTS,
                limits::LENSES_PER_POSITION
            );
            return report.fatal(None, cause);
        }
        let mut names = HashSet::new();
        if let Some(twice) = parsed
            .reading
            .measured
            .iter()
            .find(|measured| !names.insert(key(&measured.name)))
        {
            return report.fatal(None, format!("two components are named {}", twice.name));
        }
        let first = *self.first_file.get_or_insert(file);
        if first == file {
            batch.reading = parsed.reading.clone();
        }
        let variant = match align(&mut batch.reading, &mut parsed) {
            Ok(variant) => variant,
            Err(cause) => {
                let text = format!("it differs from {} in {cause}", sources[first].name);
                return report.fatal(None, Cause { text, ..cause });
            }
        };
        let known = batch
            .variants
            .iter()
            .position(|known| known.means_the_same_as(&variant));
        let place = known.unwrap_or(batch.variants.len());
        if place == MOST_VARIANTS {
            let cause = format!(
                "the files have more than {MOST_VARIANTS} different units and wavelengths; import fewer at once"
            );
            return report.fatal(None, cause);
        }
        if known.is_none() {
            batch.variants.push(variant);
        }
        batch.variant_of.insert(file, place);
        let origins = parsed.lines.iter().map(|&line| FileLine { file, line });
        batch.origins.extend(origins);
        batch.lenses.append(&mut parsed.lenses);
    }

    /// Drops the lenses whose serials cannot be trusted. Of a repeated serial, neither row is known
    /// to be the right one.
    pub fn finish(self, sources: &[Source]) -> ParsedBatch {
        let mut batch = self.batch;
        let mut is_bad = vec![false; batch.lenses.len()];
        let mut first_with = HashMap::with_capacity(batch.lenses.len());
        for (index, lens) in batch.lenses.iter().enumerate() {
            let FileLine { file, line } = batch.origins[index];
            let serial = lens.serial.as_str();
            let first = *first_with.entry(serial).or_insert(index);
            let cause = if !is_fit_serial(serial) {
                let serial = excerpt(serial);
                format!(
                    "the serial \"{serial}\" must be one line of at most {LONGEST_SERIAL} bytes"
                )
            } else if first != index {
                is_bad[first] = true;
                let earlier = batch.origins[first];
                let mut cause = format!(
                    "the serial {serial} is repeated; it is also on line {}",
                    earlier.line
                );
                if earlier.file != file {
                    cause += &format!(" of {}", sources[earlier.file].name);
                }
                cause
            } else {
                continue;
            };
            is_bad[index] = true;
            batch
                .findings
                .add(Severity::BadRow, &sources[file], Some(line), cause);
        }
        batch.retain(sources, |index| !is_bad[index]);
        if batch.lenses.is_empty() && !batch.findings.has_problems() {
            let file = sources.first().map_or("import", |source| &source.name);
            let mut report = FileFindings::new(file, &mut batch.findings, None);
            report.fatal(None, "there are no lenses to read");
        }
        batch
    }
}

impl Variant {
    fn means_the_same_as(&self, other: &Self) -> bool {
        let own = &self.reading;
        let other = &other.reading;
        let mut quantities = own.measured.iter().zip(&other.measured);
        own.wavelength_nm == other.wavelength_nm
            && quantities.all(|(a, b)| a.unit == b.unit && a.datum == b.datum)
    }
}

/// Puts a file's quantities into the order of `batch`, which learns any nominal that it lacked. The
/// error says what they differ in.
fn align(batch: &mut Reading, parsed: &mut ParsedFile) -> Result<Variant, Cause> {
    let file = &parsed.reading;
    let differing = Definition::default().difference(batch, file);
    if !differing.is_empty() {
        return Err(format!("its components: {}", listing(differing)).into());
    }
    if batch.zernike != file.zernike {
        return Err("its Zernike convention".into());
    }
    let places = file.places();
    let order: Vec<_> = batch
        .measured
        .iter()
        .map(|own| places[&key(&own.name)])
        .collect();
    let measured: Vec<_> = order
        .iter()
        .map(|place| file.measured[*place].clone())
        .collect();
    let mut factors = Vec::new();
    for (own, theirs) in batch.measured.iter_mut().zip(&measured) {
        let factor = match (&theirs.unit, &own.unit) {
            (Some(from), Some(to)) => {
                units::factor((from, file.wavelength_nm), (to, batch.wavelength_nm))
                    .map_err(|_| incomparable(&own.name, from, to))?
            }
            (None, None) => 1.0,
            _ => {
                let text = format!("whether {} has a unit", own.name);
                return Err(Cause::new(text, Remedy::NameUnit));
            }
        };
        let datum = theirs.datum.scaled(factor);
        if let (Some(a), Some(b)) = (own.datum.nominal(), datum.nominal())
            && !same_nominal(a, b)
        {
            return Err(format!(
                "the nominal of {}: {} against {}",
                own.name,
                plain(b),
                plain(a)
            )
            .into());
        }
        if own.datum == Datum::Unknown {
            own.datum = datum;
        }
        factors.push(factor);
    }
    if !order.is_sorted() {
        for lens in &mut parsed.lenses {
            lens.values = order.iter().map(|place| lens.values[*place]).collect();
        }
    }
    Ok(Variant {
        reading: Reading {
            measured,
            treatments: file.treatments.clone(),
            ..*file
        },
        factors,
    })
}

/// The files are read before any product is known, so only their own wavelength can relate them.
fn incomparable(quantity: &str, from: &str, to: &str) -> Cause {
    let text = format!("the unit of {quantity}: {from} against {to}");
    if units::is_waves(from) || units::is_waves(to) {
        let text = format!("{text}, so they need a wavelength or an import each");
        return Cause::new(text, Remedy::NameWavelength);
    }
    text.into()
}
