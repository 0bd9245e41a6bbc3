//! Lenses, their measurements and their states.

use std::collections::{HashMap, HashSet};

use rusqlite::{Params, Row, params};
use sha2::{Digest, Sha256};

use super::sources::Parcel;
use crate::control::Control;
use crate::error::Result;
use crate::import::{FileLine, Maps, Source};
use crate::inventory::failures::damaged;
use crate::inventory::sql::{Json, json, values, values_as_bytes};
use crate::inventory::transaction::{OpenChange, Snapshot};
use crate::model::ids::{BatchId, ImportId, LensId, MeasurementId, PositionId, ProductId, SetId};
use crate::model::{Attributes, Lens, LensState, Reading};
use crate::records::Stocked;

/// So many of an import's lenses stand for all of them.
const SAMPLE: usize = 1_000;

/// Storing reports its progress, and can be stopped, after so many lenses.
const LENSES_PER_CHECK: usize = 1024;

/// Files that are stored together. They become one import for each of their readings.
pub struct NewImport<'a> {
    pub position: PositionId,
    pub batch: BatchId,
    pub readings: Vec<&'a Reading>,
    /// As JSON.
    pub mapping: &'a str,
    pub notes: &'a [String],
    /// Each file, and the place of its reading.
    pub files: Vec<(&'a Source, usize)>,
    pub lenses: &'a [Lens],
    /// For each lens.
    pub origins: &'a [FileLine],
    pub maps: &'a Maps,
    pub parcel: &'a Parcel,
}

/// Stored with each measurement, so that a broken log can be traced to the lens that was altered.
pub fn checksum(serial: &str, measured: &[u8]) -> i64 {
    let digest = Sha256::new_with_prefix(serial)
        .chain_update([0])
        .chain_update(measured)
        .finalize();
    i32::from_le_bytes([digest[0], digest[1], digest[2], digest[3]]).into()
}

pub(super) const LENS: &str = "l.serial, b.name, m.measured, m.attributes, m.id, f.import_id";

/// Reads the [`LENS`] columns.
pub(super) fn lens(row: &Row) -> rusqlite::Result<Lens> {
    Ok(Lens {
        serial: row.get(0)?,
        batch: row.get(1)?,
        values: values(row, 2)?,
        attributes: attributes(json(row, 3)?),
        measurement: row.get(4)?,
        import: row.get(5)?,
    })
}

fn attributes(stored: serde_json::Map<String, serde_json::Value>) -> Attributes {
    let entry = |(name, text): (String, serde_json::Value)| {
        (name, text.as_str().unwrap_or_default().to_owned())
    };
    Attributes::with_distinct_names(stored.into_iter().map(entry).collect())
}

impl Snapshot<'_> {
    /// `tables` joins a lens as `l` to a measurement as `m`; `filter` ends the query.
    fn measurements(&self, tables: &str, filter: &str, params: impl Params) -> Result<Vec<Lens>> {
        let sql = format!(
            "SELECT {LENS} FROM {tables} JOIN batch b ON b.id = l.batch_id
         JOIN import_file f ON f.id = m.file_id {filter}"
        );
        let lenses = self.all(&sql, params, lens)?;
        // A damaged row must not reach a solver, which counts on finite values for every quantity.
        for stretch in lenses.chunk_by(|a, b| a.import == b.import) {
            let sql = "SELECT json_array_length(reading, '$.measured') FROM import WHERE id = ?";
            let quantities = self.value(sql, [stretch[0].import])?;
            let is_whole = |lens: &Lens| {
                Some(lens.values.len()) == quantities
                    && lens.values.iter().all(|value| value.is_finite())
            };
            if let Some(broken) = stretch.iter().find(|lens| !is_whole(lens)) {
                return Err(damaged(format!(
                    "the values of lens {} are unreadable",
                    broken.serial
                )));
            }
        }
        Ok(lenses)
    }

    /// The present measurements of the batches' lenses, batch by batch.
    pub fn batch_measurements(&self, batches: &[BatchId]) -> Result<Vec<Lens>> {
        self.present_measurements(batches, None)
    }

    /// The same, of the available lenses alone.
    pub fn available_measurements(&self, batches: &[BatchId]) -> Result<Vec<Lens>> {
        self.present_measurements(batches, Some(LensState::Available))
    }

    fn present_measurements(
        &self,
        batches: &[BatchId],
        state: Option<LensState>,
    ) -> Result<Vec<Lens>> {
        let tables = "lens_now l JOIN measurement m ON m.id = l.measurement_id";
        let filter = "WHERE l.batch_id = ?1 AND (l.state = ?2 OR ?2 IS NULL) ORDER BY l.id";
        let mut all = Vec::new();
        for batch in batches {
            all.append(&mut self.measurements(tables, filter, params![batch, state])?);
        }
        Ok(all)
    }

    /// The measurements of the batches' available lenses that newer ones have taken the place of.
    pub fn superseded_measurements(&self, batches: &[BatchId]) -> Result<Vec<Lens>> {
        let tables =
            "lens_now l JOIN measurement m ON m.lens_id = l.id AND m.id <> l.measurement_id";
        let filter = "WHERE l.batch_id = ? AND l.state = 'available'
                      AND NOT EXISTS (SELECT 1 FROM withdrawal WHERE measurement_id = m.id)";
        let mut all = Vec::new();
        for batch in batches {
            all.append(&mut self.measurements(tables, filter, [batch])?);
        }
        Ok(all)
    }

    /// The measurements with ids in the ranges, both ends included.
    pub fn measurements_in(&self, ranges: &[[MeasurementId; 2]]) -> Result<Vec<Lens>> {
        let tables = "measurement m JOIN lens l ON l.id = m.lens_id";
        let filter = "WHERE m.id BETWEEN ? AND ? ORDER BY m.id";
        let mut all = Vec::new();
        for range in ranges {
            all.append(&mut self.measurements(tables, filter, *range)?);
        }
        Ok(all)
    }

    /// The measurements in the ranges whose lenses are scrapped or withdrawn.
    pub fn unusable_among(&self, ranges: &[[MeasurementId; 2]]) -> Result<HashSet<MeasurementId>> {
        let sql = "SELECT m.id FROM measurement m CROSS JOIN lens_now l ON l.id = m.lens_id
                   WHERE m.id BETWEEN ? AND ? AND l.state IN ('scrapped', 'withdrawn')";
        let mut unusable = HashSet::new();
        for range in ranges {
            unusable.extend(self.all(sql, *range, |row| row.get::<_, MeasurementId>(0))?);
        }
        Ok(unusable)
    }

    /// The import's first measurements, whatever has become of their lenses.
    pub fn sample(&self, import: ImportId) -> Result<Vec<Lens>> {
        let tables = "import i CROSS JOIN measurement m ON m.event_id = i.event_id JOIN lens l ON l.id = m.lens_id";
        let filter = "WHERE i.id = ? AND f.import_id = i.id ORDER BY m.id LIMIT ?";
        self.measurements(tables, filter, params![import, SAMPLE])
    }

    /// The serials of the import's first few lenses.
    pub fn first_serials(&self, import: ImportId) -> Result<Vec<String>> {
        let sql =
            "SELECT l.serial FROM import i CROSS JOIN measurement m ON m.event_id = i.event_id
                   CROSS JOIN lens l ON l.id = m.lens_id WHERE i.id = ? LIMIT 50";
        self.all(sql, [import], |row| row.get(0))
    }

    /// How many values the batches' available lenses have between them. Each takes 8 bytes.
    pub fn available_values(&self, batches: &[BatchId]) -> Result<usize> {
        let sql = "SELECT sum(length(measured)) / 8 FROM lens_now l JOIN measurement m ON m.id = l.measurement_id WHERE batch_id = ? AND state = 'available'";
        batches
            .iter()
            .map(|batch| Ok(self.value(sql, [batch])?.unwrap_or(0_usize)))
            .sum()
    }

    /// `filter` is a condition on the lens, `l`.
    pub(super) fn stocked(&self, filter: &str, params: impl Params) -> Result<Vec<Stocked>> {
        let sql = format!(
            "SELECT l.id, d.name, p.id, p.name, b.name, l.serial, l.state, s.run_id, s.number
             FROM lens_now l JOIN batch b ON b.id = l.batch_id
             JOIN position_now p ON p.id = l.position_id JOIN product_now d ON d.id = p.product_id
             LEFT JOIN run_set s ON s.id = l.set_id WHERE {filter} ORDER BY l.id"
        );
        self.all(&sql, params, |row| {
            let run: Option<_> = row.get(7)?;
            Ok(Stocked {
                id: row.get(0)?,
                product: row.get(1)?,
                position_id: row.get(2)?,
                position: row.get(3)?,
                batch: row.get(4)?,
                serial: row.get(5)?,
                state: row.get(6)?,
                set: run.zip(row.get(8)?),
            })
        })
    }

    pub fn batch_stock(&self, batch: BatchId) -> Result<Vec<Stocked>> {
        self.stocked("l.batch_id = ?", [batch])
    }

    /// In every product and position, and whatever the case of its letters A to Z.
    pub fn lenses_with_serial_in_any_case(&self, serial: &str) -> Result<Vec<Stocked>> {
        self.stocked("l.serial = ? COLLATE NOCASE", [serial])
    }

    /// The product's lenses whose serial is this one with their batch's name put in front.
    pub fn lenses_prefixed(&self, product: ProductId, serial: &str) -> Result<Vec<Stocked>> {
        let filter = "l.id IN (SELECT lens.id FROM position CROSS JOIN batch ON batch.position_id = position.id
                               CROSS JOIN lens INDEXED BY lens_by_serial
                               ON lens.serial = (batch.name || '-' || ?2) COLLATE NOCASE
                               WHERE position.product_id = ?1 AND lens.batch_id = batch.id)";
        self.stocked(filter, params![product, serial])
    }

    /// The log's name for what last changed the lens's state.
    pub fn last_action_on(&self, lens: LensId) -> Result<Option<String>> {
        let sql = "SELECT e.action FROM lens_change c JOIN event e ON e.id = c.event_id
                   WHERE c.lens_id = ? ORDER BY c.id DESC LIMIT 1";
        self.value(sql, [lens])
    }

    pub fn lens_by_id(&self, id: LensId) -> Result<Stocked> {
        self.stocked("l.id = ?", [id])?
            .pop()
            .ok_or_else(|| damaged("a lens is missing"))
    }

    /// The position's lens with exactly that serial, unless it is withdrawn. The test without case
    /// is there for the index.
    pub fn find_lens(&self, position: PositionId, serial: &str) -> Result<Option<LensId>> {
        let sql = "SELECT id FROM lens_now WHERE serial = ?1 COLLATE NOCASE AND position_id = ?2
                   AND serial = ?1 AND state <> 'withdrawn'";
        self.value(sql, params![serial, position])
    }

    /// For every measurement of the product's lenses with that serial, unless the lens is
    /// withdrawn: its position's id, and its values.
    pub fn values_under_serial(
        &self,
        product: ProductId,
        serial: &str,
    ) -> Result<Vec<(PositionId, Vec<f64>)>> {
        let sql = "SELECT l.position_id, m.measured FROM lens_now l
                   CROSS JOIN position p ON p.id = l.position_id
                   CROSS JOIN measurement m ON m.lens_id = l.id
                   WHERE l.serial = ?1 COLLATE NOCASE AND l.serial = ?1 AND p.product_id = ?2
                   AND l.state <> 'withdrawn'";
        self.all(sql, params![serial, product], |row| {
            Ok((row.get(0)?, values(row, 1)?))
        })
    }
}

impl OpenChange<'_> {
    /// A serial that the position already has gets a further measurement.
    pub fn add_import(&self, import: &NewImport, control: &Control) -> Result<()> {
        let NewImport {
            batch,
            mapping,
            notes,
            ..
        } = import;
        let mut imports = Vec::new();
        for reading in &import.readings {
            let row = params![batch, Json(reading), mapping, Json(notes)];
            imports.push(self.insert("import (batch_id, reading, mapping, notes)", row)?);
        }
        let add_file = |file: &Source, reading: usize| {
            let source = self.ensure_source(file, import.parcel)?;
            let row = params![imports[reading], source, file.name];
            self.insert("import_file (import_id, source_id, name)", row)
        };
        let mut files = Vec::new();
        for (place, (file, reading)) in import.files.iter().enumerate() {
            control.checkpoint(place, import.files.len())?;
            files.push(add_file(file, *reading)?);
        }
        let mut references = HashMap::new();
        for (face, file) in &import.maps.references {
            references.insert(face, add_file(file, 0)?);
        }
        let mut maps = HashMap::<_, Vec<_>>::new();
        for map in &import.maps.views {
            maps.entry(map.origin).or_default().push(map);
        }

        for (index, (lens, origin)) in import.lenses.iter().zip(import.origins).enumerate() {
            let FileLine { file, line } = origin;
            if index % LENSES_PER_CHECK == 0 {
                control.checkpoint(index, import.lenses.len())?;
            }
            let id = self.ensure_lens(import, &lens.serial)?;
            let measured = values_as_bytes(&lens.values);
            let row = params![
                id,
                files[*file],
                line,
                measured,
                Json(&lens.attributes),
                checksum(&lens.serial, &measured)
            ];
            let measurement = self.insert(
                "measurement (lens_id, file_id, line, measured, attributes, checksum)",
                row,
            )?;
            for map in maps.remove(&Some(*origin)).unwrap_or_default() {
                let row = params![
                    measurement,
                    files[map.file],
                    map.face,
                    references.get(&map.face)
                ];
                self.insert("map (measurement_id, file_id, face, reference_id)", row)?;
            }
        }
        Ok(())
    }

    fn ensure_lens(&self, import: &NewImport, serial: &str) -> Result<LensId> {
        if let Some(known) = self.find_lens(import.position, serial)? {
            return Ok(known);
        }
        let row = params![import.position, import.batch, serial];
        self.insert("lens (position_id, batch_id, serial)", row)
            .map(LensId)
    }

    /// `set` is the one that holds a reserved or assembled lens.
    pub fn set_lens_state(&self, lens: LensId, state: LensState, set: Option<SetId>) -> Result<()> {
        self.insert(
            "lens_change (lens_id, state, set_id)",
            params![lens, state, set],
        )
        .map(drop)
    }
}
