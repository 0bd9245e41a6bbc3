//! Reading final test results like any metrology file, and finding each row's assembly.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::comparing::Prediction;
use crate::control::Control;
use crate::error::Result;
use crate::import::{self, FileLine, Mapping, ParsedBatch, Role, Severity, Source};
use crate::inventory::{LogAction, LogEntry, NewFinalTest, OpenChange, Parcel, Snapshot};
use crate::model::SetState;
use crate::model::agreement::TestConversion;
use crate::model::ids::{FinalTestId, RunId, SetNumber};
use crate::model::text::{count, key, listing};
use crate::records::{Assembly, FinalResult};
use crate::workflow::runs::labels;
use crate::workflow::station::Station;

/// Headings of a column that says which assembly a row is of, as [`key`]s.
const ASSEMBLY_HEADINGS: [&str; 5] = ["assembly", "assemblyserial", "set", "setnumber", "setno"];

/// Whose final test results some files hold, and how they are to be read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TestRequest {
    pub product: String,
    /// Only this run's sets are meant, so a row may name one by its number.
    pub run: Option<RunId>,
    pub mapping: Mapping,
    pub skip_bad_rows: bool,
    pub reason: String,
}

/// What an import of final test results would store.
#[derive(Clone, Debug, Default)]
pub struct TestPreview {
    /// Each of its lenses is an assembly.
    pub parsed: ParsedBatch,
    /// One for each of `parsed`'s lenses.
    pub assemblies: Vec<Assembly>,
    /// What will be converted, assumed or left out.
    pub notes: Vec<String>,
}

/// The ways in which a row can name an assembly.
struct AssemblyIndex<'a> {
    /// By the serial in lower case. Of several, the one that is still assembled, or else the
    /// newest.
    by_serial: HashMap<String, &'a Assembly>,
    by_set: HashMap<(RunId, SetNumber), &'a Assembly>,
    run: Option<RunId>,
}

impl<'a> AssemblyIndex<'a> {
    fn new(assemblies: &'a [Assembly], run: Option<RunId>) -> Self {
        // Of several with one serial, the last stays in the map.
        let mut assembled_last: Vec<_> = assemblies.iter().collect();
        assembled_last.sort_by_key(|assembly| assembly.state == SetState::Assembled);
        let with_serial =
            |assembly: &'a Assembly| Some((assembly.serial.as_ref()?.to_lowercase(), assembly));
        Self {
            by_serial: assembled_last.into_iter().filter_map(with_serial).collect(),
            by_set: assemblies
                .iter()
                .map(|own| ((own.run, own.set), own))
                .collect(),
            run,
        }
    }

    /// `name` is a serial, `RUN/SET`, or a set's number in the chosen run.
    fn find(&self, name: &str) -> Result<&'a Assembly, String> {
        let lower = name.to_lowercase();
        let number = |text: &str| text.trim_start_matches("set").trim().parse().ok();
        let set = match lower.split_once('/') {
            Some((run, set)) => run.trim().parse().ok().zip(number(set)),
            None => self.run.zip(number(&lower)),
        };
        match (
            self.by_serial.get(&lower),
            set.and_then(|set| self.by_set.get(&set)),
        ) {
            (Some(labelled), Some(numbered)) if labelled.id != numbered.id => Err(format!(
                "{name} is both the serial of set {} and the number of another set; write it as \
                 RUN/SET",
                labelled.set
            )),
            (Some(found), _) | (_, Some(found)) => Ok(found),
            (None, None) => Err(match set {
                Some((run, set)) => {
                    format!("set {set} of run {run} is not a built set of this product")
                }
                None if number(&lower).is_some() => {
                    format!(
                        "no assembly has the serial {name}; if it is a set's number, say which run"
                    )
                }
                None => format!("no built assembly has the serial {name}"),
            }),
        }
    }
}

/// A column headed Set or Assembly names the rows, although it may look like a measured value.
fn read(sources: &[Source], mapping: &Mapping, control: &Control) -> Result<ParsedBatch> {
    let parsed = import::read(sources, mapping, control)?;
    let columns = &parsed.view.columns;
    let is_settled =
        mapping.serial_from.is_some() || mapping.roles.values().any(|role| *role == Role::Serial);
    let headed = |heading: &&str| columns.iter().find(|column| key(&column.name) == *heading);
    let has_serials = columns
        .iter()
        .any(|own| own.role == Some(Role::Serial) && key(&own.name).contains("serial"));
    let Some(column) = ASSEMBLY_HEADINGS
        .iter()
        .find_map(headed)
        .filter(|_| !is_settled && !has_serials)
    else {
        return Ok(parsed);
    };
    let mut mapping = mapping.clone();
    mapping.roles.insert(column.reference.clone(), Role::Serial);
    import::read(sources, &mapping, control)
}

impl TestPreview {
    fn check(
        inventory: &Snapshot,
        sources: &[Source],
        parsed: ParsedBatch,
        request: &TestRequest,
    ) -> Result<Self> {
        let known = labels::assemblies(inventory, &request.product, request.run)?;
        let mut preview = Self {
            parsed,
            ..Self::default()
        };
        preview.refuse_repeated_files(inventory, sources, &request.product)?;
        preview.find_assemblies(sources, &AssemblyIndex::new(&known, request.run));
        preview.match_components(inventory, sources)?;
        let retested = preview
            .assemblies
            .iter()
            .filter(|assembly| assembly.is_tested);
        let retested = listing(retested.map(|own| format!("set {} of run {}", own.set, own.run)));
        if !retested.is_empty() {
            preview.notes.push(format!(
                "These were tested before, and the new values count: {retested}."
            ));
        }
        Ok(preview)
    }

    fn refuse_repeated_files(
        &mut self,
        inventory: &Snapshot,
        sources: &[Source],
        product: &str,
    ) -> Result<()> {
        let tests = inventory.final_tests(inventory.product_id(product)?)?;
        for source in sources {
            let hash = source.sha256()?;
            if let Some(test) = tests
                .iter()
                .find(|test| test.sha256 == hash && !test.is_withdrawn)
            {
                let cause = format!(
                    "this file is final test {} already; withdraw that to import it again",
                    test.id
                );
                self.parsed
                    .findings
                    .add(Severity::Fatal, source, None, cause);
            }
        }
        Ok(())
    }

    /// Drops the rows that name no assembly, or one that another row has named.
    fn find_assemblies(&mut self, sources: &[Source], names: &AssemblyIndex) {
        let mut refused = BTreeSet::new();
        let mut seen = BTreeSet::new();
        for (index, row) in self.parsed.lenses.iter().enumerate() {
            let cause = match names.find(&row.serial) {
                Ok(assembly) if seen.insert(assembly.id) => {
                    self.assemblies.push(assembly.clone());
                    continue;
                }
                Ok(Assembly { run, set, .. }) => {
                    format!("set {set} of run {run} is named by an earlier row too")
                }
                Err(cause) => cause,
            };
            let FileLine { file, line } = self.parsed.origins[index];
            self.parsed
                .findings
                .add(Severity::BadRow, &sources[file], Some(line), cause);
            refused.insert(index);
        }
        self.parsed
            .retain(sources, |index| !refused.contains(&index));
    }

    /// Each file's values must be comparable with each run that it has sets of.
    fn match_components(&mut self, inventory: &Snapshot, sources: &[Source]) -> Result<()> {
        let mut first_rows = BTreeMap::new();
        for (row, assembly) in self.assemblies.iter().enumerate() {
            let variant = self.parsed.variant_of_lens(row);
            first_rows.entry((assembly.run, variant)).or_insert(row);
        }
        for ((run, variant), row) in first_rows {
            let FileLine { file, line } = self.parsed.origins[row];
            let prediction = Prediction::new(inventory, &[&self.assemblies[row]])?;
            let reading = &self.parsed.variants[variant].reading;
            match TestConversion::new(&prediction.problem, reading, &prediction.values[0]) {
                Ok(mut conversion) => {
                    let values = &self.parsed.lenses[row].values;
                    if let Some(cause) = prediction.doubt_about(&conversion, values) {
                        self.parsed.findings.add(
                            Severity::Warning,
                            &sources[file],
                            Some(line),
                            cause,
                        );
                    }
                    conversion.notes.retain(|note| !self.notes.contains(note));
                    self.notes.append(&mut conversion.notes);
                }
                Err(error) => {
                    let subject = format!("it cannot be compared with run {run}");
                    let cause = error.into_cause().about(subject);
                    self.parsed
                        .findings
                        .add(Severity::Fatal, &sources[file], None, cause);
                }
            }
        }
        Ok(())
    }

    /// Each file becomes a final test of its own. Returns their ids.
    fn store(
        &self,
        inventory: &OpenChange,
        sources: &[Source],
        request: &TestRequest,
    ) -> Result<Vec<FinalTestId>> {
        let parsed = &self.parsed;
        let product = inventory.product_id(&request.product)?;
        let mapping = serde_json::json!(request.mapping).to_string();
        let notes = parsed.for_the_record();
        // A result may rest on more files than the one that it is listed under.
        let maps = parsed.maps.views.iter().map(|view| &sources[view.file]);
        for file in maps.chain(parsed.maps.references.values()) {
            inventory.ensure_source(file, &Parcel::default())?;
        }
        let mut tests = BTreeMap::new();
        for ((row, assembly), &FileLine { file, line }) in parsed
            .lenses
            .iter()
            .zip(&self.assemblies)
            .zip(&parsed.origins)
        {
            let test = match tests.get(&file) {
                Some(test) => *test,
                None => inventory.add_final_test(&NewFinalTest {
                    product,
                    source: &sources[file],
                    reading: &parsed.variants[parsed.variant(file)].reading,
                    mapping: &mapping,
                    notes: &notes,
                })?,
            };
            tests.insert(file, test);
            let values = row.values.clone();
            inventory.add_final_result(&FinalResult {
                test,
                set_id: assembly.id,
                line,
                values,
            })?;
        }
        Ok(tests.into_values().collect())
    }

    pub fn is_ready(&self, request: &TestRequest) -> bool {
        !self.parsed.findings.blocks(request.skip_bad_rows) && !self.assemblies.is_empty()
    }
}

impl Station {
    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn preview_final_tests(
        &self,
        sources: &[Source],
        request: &TestRequest,
        control: &Control,
    ) -> Result<TestPreview> {
        let parsed = read(sources, &request.mapping, control)?;
        self.read(|inventory| TestPreview::check(inventory, sources, parsed, request))
    }

    /// Stores all or nothing. Also returns what was logged.
    pub fn import_final_tests(
        &self,
        sources: &[Source],
        request: &TestRequest,
        control: &Control,
    ) -> Result<(TestPreview, String)> {
        let parsed = read(sources, &request.mapping, control)?;
        self.write(|inventory| {
            let preview = TestPreview::check(inventory, sources, parsed, request)?;
            if !preview.is_ready(request) {
                return Err(preview.parsed.findings.refusal());
            }
            let tests = preview.store(inventory, sources, request)?;
            let summary = format!(
                "Imported the results of {} of {} as final test {}",
                count(preview.assemblies.len(), "set"),
                request.product.trim(),
                listing(tests)
            );
            let runs: BTreeSet<_> = preview
                .assemblies
                .iter()
                .map(|assembly| assembly.run)
                .collect();
            let only_run = runs.first().copied().filter(|_| runs.len() == 1);
            let told = format!("{summary}.");
            Ok((
                (preview, told),
                LogEntry::new(LogAction::FinalTest, summary)
                    .because(&request.reason)
                    .of_run(only_run),
            ))
        })
    }
}
