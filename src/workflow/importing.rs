//! Importing files as a batch: read them, check them against the inventory, then store all or nothing.

use std::collections::{HashMap, HashSet};

use super::{Station, catalogue};
use crate::control::Control;
use crate::error::{Error, Result, invalid, refuse};
use crate::import::{self, Finding, Mapping, Severity, Source, Table, product_file};
use crate::inventory::{Entry, NewImport, Pool, Snapshot};
use crate::model::choices::words;
use crate::model::text::{checked_name, count, key, listing, plain, same_name};
use crate::model::{Definition, LensState, limits};
use crate::records::{Position, Product};

words! {
    /// What to do about a serial that the position already has.
    #[derive(Default)]
    KnownSerials {
        #[default]
        Refuse = "refuse",
        Remeasure = "remeasure",
        Prefix = "prefix",
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ImportRequest {
    pub product: String,
    pub position: String,
    pub batch: String,
    pub mapping: Mapping,
    pub known_serials: KnownSerials,
    pub skip_bad_rows: bool,
    /// The user confirms that the position measures other things than the product's other positions.
    pub other_components: bool,
    /// The user confirms that a file imported before is to be imported once more.
    pub again: bool,
    pub reason: String,
}

/// What an import would store.
#[derive(Clone, Debug, Default)]
pub struct Preview {
    /// In the product's units and convention.
    pub table: Table,
    /// The conversions made.
    pub notes: Vec<String>,
    pub remeasured: usize,
    /// Which of the request's confirmations bear on these files.
    pub has_known_serials: bool,
    pub has_other_components: bool,
    pub seen_before: bool,
}

impl Station {
    pub fn preview(
        &self,
        sources: &[Source],
        request: &ImportRequest,
        control: &Control,
    ) -> Result<Preview> {
        let table = import::read(sources, &request.mapping, control)?;
        self.read(|inventory| check(inventory, sources, table, request))
    }

    pub fn import(
        &self,
        sources: &[Source],
        request: &ImportRequest,
        control: &Control,
    ) -> Result<Preview> {
        let product = checked_name("product", &request.product)?;
        let (position, batch) = (
            checked_name("position", &request.position)?,
            checked_name("batch", &request.batch)?,
        );
        let table = import::read(sources, &request.mapping, control)?;
        let checked = |inventory: &Snapshot, table: Table| {
            let preview = check(inventory, sources, table, request)?;
            if preview.table.findings.blocks(request.skip_bad_rows)
                || preview.table.lenses.is_empty()
            {
                invalid!(
                    "{}\nNothing was imported.",
                    preview.table.findings.describe_problems()
                );
            }
            Ok(preview)
        };
        // A refused first import must not leave an empty inventory behind.
        if !self.path.exists() {
            self.read(|inventory| checked(inventory, table.clone()))?;
        }
        self.write(|inventory| {
            control.begin("Storing");
            let preview = checked(inventory, table)?;
            let Table {
                reading,
                lenses,
                origins,
                findings,
                ..
            } = &preview.table;
            let product_id =
                inventory.ensure_product(product, &product_file::write(&Definition::default())?)?;
            let (position_id, batch_id) = inventory.ensure_batch(product_id, position, batch)?;
            let mut notes = preview.notes.clone();
            notes.extend(
                findings
                    .problems()
                    .map(|problem| format!("Skipped: {problem}")),
            );
            notes.extend(
                findings
                    .warnings()
                    .take(100)
                    .map(|warning| format!("Warning: {warning}")),
            );
            let (mapping, files) = (
                serde_json::json!(request.mapping).to_string(),
                sources
                    .iter()
                    .map(|s| (s.name.as_str(), s.bytes.as_slice()))
                    .collect(),
            );
            let import = NewImport {
                position: position_id,
                batch: batch_id,
                reading,
                mapping: &mapping,
                notes: &notes,
                files,
                lenses,
                origins,
            };
            inventory.add_import(&import, control)?;
            let entry =
                Entry::new("import", preview.summary(request, sources)).because(&request.reason);
            Ok((preview, entry))
        })
    }

    pub fn profiles(&self) -> Result<Vec<(String, Mapping)>> {
        let parse = |(name, json): (String, String)| match serde_json::from_str(&json) {
            Ok(mapping) => Ok((name, mapping)),
            Err(error) => Err(Error::Inventory(format!(
                "profile {name} cannot be read: {error}"
            ))),
        };
        self.read(|inventory| inventory.profiles()?.into_iter().map(parse).collect())
    }

    pub fn profile(&self, name: &str) -> Result<Mapping> {
        let profiles = self.profiles()?;
        match profiles.iter().find(|(own, _)| same_name(own, name)) {
            Some((_, mapping)) => Ok(mapping.clone()),
            None if profiles.is_empty() => {
                refuse!("there is no profile {name}; save one with --save-profile")
            }
            None => refuse!(
                "there is no profile {name}; the profiles are {}",
                listing(profiles.iter().map(|(name, _)| name))
            ),
        }
    }

    pub fn save_profile(&self, name: &str, mapping: &Mapping) -> Result<()> {
        let name = checked_name("profile", name)?;
        self.write(|inventory| {
            let known = inventory
                .profiles()?
                .into_iter()
                .map(|(own, _)| own)
                .find(|own| same_name(own, name));
            inventory.add_profile(
                known.as_deref().unwrap_or(name),
                &serde_json::json!(mapping).to_string(),
            )?;
            Ok((
                (),
                Entry::new("profile", format!("Saved import profile {name}")),
            ))
        })
    }
}

impl Preview {
    pub fn summary(&self, request: &ImportRequest, sources: &[Source]) -> String {
        let ImportRequest {
            product,
            position,
            batch,
            ..
        } = request;
        let from = if let [only] = sources {
            only.name.clone()
        } else {
            count(sources.len(), "file")
        };
        let mut summary = format!(
            "Imported {} from {from} into {product}, position {position}, batch {batch}",
            count(self.table.lenses.len(), "lens")
        );
        if self.remeasured > 0 {
            summary += &format!("; {} measured again", self.remeasured);
        }
        match self.table.findings.count(Severity::BadRow) {
            0 => summary,
            problems => format!(
                "{summary}; skipped the rows with {}",
                count(problems, "problem")
            ),
        }
    }
}

struct Check<'a> {
    inventory: &'a Snapshot<'a>,
    sources: &'a [Source],
    request: &'a ImportRequest,
    product: &'a Product,
    preview: Preview,
}

fn check(
    inventory: &Snapshot,
    sources: &[Source],
    table: Table,
    request: &ImportRequest,
) -> Result<Preview> {
    let known = inventory.find_product(&request.product)?.is_some();
    let product = if known {
        catalogue::product(inventory, &request.product, false)?
    } else {
        Product::default()
    };
    let mut check = Check {
        inventory,
        sources,
        request,
        product: &product,
        preview: Preview {
            table,
            ..Preview::default()
        },
    };
    if check.preview.table.lenses.is_empty() {
        return Ok(check.preview);
    }
    check.earlier_imports()?;
    if check.convert() {
        check.components();
        check.scale()?;
    }
    check.serials()?;
    Ok(check.preview)
}

impl Check<'_> {
    fn report(&mut self, severity: Severity, file: usize, line: Option<usize>, cause: String) {
        self.preview.table.findings.push(Finding {
            severity,
            file: self.sources[file].name.clone(),
            line,
            column: None,
            cause,
        });
    }

    fn earlier_imports(&mut self) -> Result<()> {
        for (file, source) in self.sources.iter().enumerate() {
            let earlier = self.inventory.earlier_imports(&source.bytes)?;
            let here = |(product, position, ..): &&(String, String, String, _)| {
                same_name(product, &self.request.product)
                    && same_name(position, &self.request.position)
            };
            let Some(found @ (product, position, batch, event)) =
                earlier.iter().find(here).or(earlier.first())
            else {
                continue;
            };
            let cause = format!(
                "this file was already imported on {} by {} into {product}, position {position}, batch {batch}",
                event.local_time(),
                event.operator
            );
            self.preview.seen_before |= here(&found);
            if here(&found) && !self.request.again {
                self.report(
                    Severity::Fatal,
                    file,
                    None,
                    format!("{cause}; to import it once more, give --again"),
                );
            } else {
                self.report(Severity::Warning, file, None, cause);
            }
        }
        Ok(())
    }

    /// False if the values cannot be brought into the product's terms.
    fn convert(&mut self) -> bool {
        let (position, table) = (&self.request.position, &mut self.preview.table);
        let conversion = match table.reading.conform(
            &self.product.definition,
            position,
            &self.product.readings_for(position),
        ) {
            Ok(conversion) => conversion,
            Err(error) => {
                self.report(Severity::Fatal, 0, None, error.to_string());
                return false;
            }
        };
        table
            .lenses
            .iter_mut()
            .for_each(|lens| conversion.apply(&mut lens.values));
        (table.reading, self.preview.notes) = (conversion.reading, conversion.notes);
        // A file without a nominal row is of the same lens as the position's earlier files.
        let readings = self
            .product
            .position(position)
            .into_iter()
            .flat_map(|position| &position.readings);
        let earlier: HashMap<_, _> = readings
            .flat_map(|reading| &reading.measured)
            .filter(|m| m.nominal.is_some())
            .map(|m| (key(&m.name), m))
            .collect();
        let mut changed = Vec::new();
        for measured in &mut table.reading.measured {
            let before = earlier
                .get(&key(&measured.name))
                .filter(|before| before.unit == measured.unit)
                .and_then(|before| before.nominal);
            let differing = measured
                .nominal
                .zip(before)
                .filter(|(now, before)| (now - before).abs() > 1e-9 * now.abs());
            changed.extend(differing.map(|(now, before)| {
                format!(
                    "the nominal of {} is {}, but earlier batches have {}",
                    measured.name,
                    plain(now),
                    plain(before)
                )
            }));
            measured.nominal = measured.nominal.or(before);
        }
        changed
            .into_iter()
            .for_each(|cause| self.report(Severity::Warning, 0, None, cause));
        true
    }

    /// The position whose lenses the new ones should resemble.
    fn model(&self) -> Option<&Position> {
        let direct = |position: &&Position| {
            self.product.is_direct(&position.name) && self.product.is_direct(&self.request.position)
        };
        self.product
            .position(&self.request.position)
            .or_else(|| self.product.positions.iter().find(direct))
    }

    fn components(&mut self) {
        if self.product.positions.len() >= limits::POSITIONS
            && self.product.position(&self.request.position).is_none()
        {
            self.report(
                Severity::Fatal,
                0,
                None,
                format!("a product can have at most {} positions", limits::POSITIONS),
            );
        }
        let Some((name, readings)) = self
            .model()
            .map(|model| (model.name.clone(), &model.readings))
        else {
            return;
        };
        let differences = readings.iter().map(|reading| {
            self.preview
                .table
                .reading
                .difference(reading, &self.product.definition)
        });
        let Some(differing) = differences
            .min_by_key(Vec::len)
            .filter(|differing| !differing.is_empty())
        else {
            return;
        };
        self.preview.has_other_components = true;
        let cause = format!(
            "its components are different from those of position {name}: only one of the two has {}",
            listing(differing)
        );
        if self.request.other_components {
            self.report(Severity::Warning, 0, None, cause);
        } else {
            self.report(
                Severity::Fatal,
                0,
                None,
                format!("{cause}. If that is intended, give --other-components"),
            );
        }
    }

    fn scale(&mut self) -> Result<()> {
        let Some((model, batch)) = self
            .model()
            .and_then(|model| Some((model, model.batches.last()?)))
        else {
            return Ok(());
        };
        let sample = self.inventory.measurements_in(&Pool::ranges(
            self.inventory.first_measurements(batch.id, 200)?,
        ))?;
        let Some((reading, mut lenses)) = sample.into_iter().next() else {
            return Ok(());
        };
        let Ok(conversion) = reading.conform(
            &self.product.definition,
            &model.name,
            &self.product.readings_for(&self.request.position),
        ) else {
            return Ok(());
        };
        lenses
            .iter_mut()
            .for_each(|lens| conversion.apply(&mut lens.values));
        let (table, earlier) = (
            &self.preview.table,
            format!("batch {} of position {}", batch.name, model.name),
        );
        if let Some(cause) = import::scale_warning(
            (&table.reading.measured, &table.lenses),
            (&conversion.reading.measured, &lenses),
            &earlier,
        ) {
            self.report(Severity::Warning, 0, None, cause);
        }
        Ok(())
    }

    fn serials(&mut self) -> Result<()> {
        let request = self.request;
        if request.known_serials == KnownSerials::Prefix {
            self.preview
                .table
                .lenses
                .iter_mut()
                .for_each(|lens| lens.serial = format!("{}-{}", request.batch.trim(), lens.serial));
        }
        let Some(position) = self.product.position(&request.position) else {
            return Ok(());
        };
        let mut refused = HashSet::new();
        for index in 0..self.preview.table.lenses.len() {
            let Some(id) = self
                .inventory
                .find_lens(position.id, &self.preview.table.lenses[index].serial)?
            else {
                continue;
            };
            let (known, (file, line)) = (
                self.inventory.lens_by_id(id)?,
                self.preview.table.origins[index],
            );
            self.preview.has_known_serials = true;
            let cause = match (request.known_serials, known.state) {
                (KnownSerials::Remeasure, LensState::Available | LensState::OnHold) => {
                    self.preview.remeasured += 1;
                    continue;
                }
                (KnownSerials::Remeasure, _) => {
                    format!(
                        "lens {} is {}, so it cannot take a new measurement",
                        known.serial,
                        known.whereabouts()
                    )
                }
                _ => format!(
                    "the serial {} is already in position {}, batch {}. Give --remeasure if it is the same lens, or --prefix-serials if it is another",
                    known.serial, known.position, known.batch
                ),
            };
            self.report(Severity::BadRow, file, Some(line), cause);
            refused.insert(index);
        }
        self.preview.table.retain(|index| !refused.contains(&index));
        Ok(())
    }
}
