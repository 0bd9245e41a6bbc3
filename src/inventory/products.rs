//! Products, their definitions, positions and batches; and import profiles.

use rusqlite::params;

use super::{Change, Snapshot};
use crate::error::{Error, Result};
use crate::model::text::{key, listing};
use crate::records::{Batch, Event, Position};

/// A product's definition as stored: the text of a product file.
pub struct Version {
    pub id: i64,
    pub number: i64,
    pub definition: String,
}

fn version(row: &rusqlite::Row) -> rusqlite::Result<Version> {
    Ok(Version {
        id: row.get(0)?,
        number: row.get(1)?,
        definition: row.get(2)?,
    })
}

impl Snapshot<'_> {
    pub fn product_names(&self) -> Result<Vec<String>> {
        self.all("SELECT name FROM product ORDER BY name_key", [], |row| {
            row.get(0)
        })
    }

    /// The id and the name as first spelled.
    pub fn find_product(&self, name: &str) -> Result<Option<(i64, String)>> {
        self.first(
            "SELECT id, name FROM product WHERE name_key = ?",
            [key(name)],
            |row| row.try_into(),
        )
    }

    pub fn product(&self, name: &str) -> Result<(i64, String)> {
        self.find_product(name)?
            .ok_or_else(|| match self.product_names() {
                Ok(names) if names.is_empty() => Error::Refused(format!(
                    "there is no product {name}; nothing has been imported yet"
                )),
                Ok(names) => Error::Refused(format!(
                    "there is no product {name}; the products are {}",
                    listing(names)
                )),
                Err(error) => error,
            })
    }

    /// The version of that number, or else the one in force.
    pub fn version(&self, product: i64, number: Option<i64>) -> Result<Option<Version>> {
        let sql = "SELECT id, number, definition FROM product_version WHERE product_id = ?1 AND (number = ?2 OR ?2 IS NULL AND adopted) ORDER BY number DESC";
        self.first(sql, params![product, number], version)
    }

    /// The number of each version, whether it was adopted, and the event that stored it; newest first.
    pub fn versions(&self, product: i64) -> Result<Vec<(i64, bool, Event)>> {
        let sql = format!(
            "SELECT number, adopted, {} FROM product_version v JOIN event e ON e.id = v.event_id WHERE product_id = ? ORDER BY number DESC",
            super::chain::EVENT
        );
        self.all(&sql, [product], |row| {
            Ok((row.get(0)?, row.get(1)?, super::chain::event(row, 2)?))
        })
    }

    /// In the order in which they were first imported. Counting the lenses takes time in proportion to them.
    pub fn positions(&self, product: i64, count_lenses: bool) -> Result<Vec<Position>> {
        let counts = "SELECT count(*), count(*) FILTER (WHERE state = 'available') FROM lens_now WHERE batch_id = ?";
        let batch = |(id, name): (i64, String)| {
            let (lenses, available) = if count_lenses {
                self.first(counts, [id], |row| row.try_into())?
                    .unwrap_or_default()
            } else {
                (0, 0)
            };
            Ok(Batch {
                id,
                name,
                lenses,
                available,
            })
        };
        let position = |(id, name): (i64, String)| {
            let batches = self.all(
                "SELECT id, name FROM batch WHERE position_id = ? ORDER BY id",
                [id],
                |row| row.try_into(),
            )?;
            Ok(Position {
                id,
                name,
                batches: batches.into_iter().map(batch).collect::<Result<_>>()?,
            })
        };
        self.all(
            "SELECT id, name FROM position WHERE product_id = ? ORDER BY id",
            [product],
            |row| row.try_into(),
        )?
        .into_iter()
        .map(position)
        .collect()
    }

    /// Each profile's name and its mapping as JSON.
    pub fn profiles(&self) -> Result<Vec<(String, String)>> {
        self.all(
            "SELECT name, mapping, max(id) FROM profile GROUP BY name ORDER BY name",
            [],
            |row| Ok((row.get(0)?, row.get(1)?)),
        )
    }
}

impl Change<'_> {
    /// The product's id. A new one starts with `definition` as version 1.
    pub fn ensure_product(&self, name: &str, definition: &str) -> Result<i64> {
        if let Some((id, _)) = self.find_product(name)? {
            return Ok(id);
        }
        let id = self.insert("product (name, name_key)", params![name, key(name)])?;
        self.add_version(id, definition, true)?;
        Ok(id)
    }

    pub fn add_version(&self, product: i64, definition: &str, adopted: bool) -> Result<Version> {
        let number = 1 + self
            .value(
                "SELECT max(number) FROM product_version WHERE product_id = ?",
                [product],
            )?
            .unwrap_or(0);
        let id = self.insert(
            "product_version (product_id, number, adopted, definition)",
            params![product, number, adopted, definition],
        )?;
        Ok(Version {
            id,
            number,
            definition: definition.into(),
        })
    }

    /// The id of a version with this definition; a new one does not become the product's.
    pub fn version_for_run(&self, product: i64, definition: &str) -> Result<i64> {
        let sql = "SELECT id FROM product_version WHERE product_id = ? AND definition = ? ORDER BY adopted DESC, number DESC";
        self.value(sql, params![product, definition])?
            .map_or_else(|| Ok(self.add_version(product, definition, false)?.id), Ok)
    }

    /// The ids of the position and the batch.
    pub fn ensure_batch(&self, product: i64, position: &str, batch: &str) -> Result<(i64, i64)> {
        let found = self.value(
            "SELECT id FROM position WHERE product_id = ? AND name_key = ?",
            params![product, key(position)],
        )?;
        let position = found.map_or_else(
            || {
                self.insert(
                    "position (product_id, name, name_key)",
                    params![product, position, key(position)],
                )
            },
            Ok,
        )?;
        let found = self.value(
            "SELECT id FROM batch WHERE position_id = ? AND name = ?",
            params![position, batch],
        )?;
        Ok((
            position,
            found.map_or_else(
                || self.insert("batch (position_id, name)", params![position, batch]),
                Ok,
            )?,
        ))
    }

    pub fn add_profile(&self, name: &str, mapping: &str) -> Result<()> {
        self.insert("profile (name, mapping)", params![name, mapping])
            .map(drop)
    }
}
