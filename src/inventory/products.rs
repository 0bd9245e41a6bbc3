//! Products, their definitions, positions and batches; and import profiles.

use rusqlite::params;

use super::{Change, Snapshot};
use crate::error::{Result, refuse};
use crate::model::text::{key, listing};
use crate::records::{Batch, Event, Position, Product};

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
    /// The retired ones come last.
    pub fn product_names(&self) -> Result<Vec<String>> {
        let sql = "SELECT name FROM product_now ORDER BY retired, name_key";
        self.all(sql, [], |row| row.get(0))
    }

    pub fn retired_products(&self) -> Result<Vec<String>> {
        self.all("SELECT name FROM product_now WHERE retired", [], |row| {
            row.get(0)
        })
    }

    /// The id, and the name as the inventory spells it.
    pub fn find_product(&self, name: &str) -> Result<Option<(i64, String)>> {
        let sql = "SELECT id, name FROM product_now WHERE name_key = ?";
        self.first(sql, [key(name)], |row| row.try_into())
    }

    /// The present name of a product that was once called `name`.
    pub fn product_once_named(&self, name: &str) -> Result<Option<String>> {
        let sql = "SELECT name FROM product_now WHERE id IN (
                       SELECT id FROM product WHERE name_key = ?1
                       UNION SELECT product_id FROM product_change WHERE name_key = ?1)";
        self.value(sql, [key(name)])
    }

    /// Every name that the position has had.
    pub fn position_names(&self, position: i64) -> Result<Vec<String>> {
        let sql = "SELECT name FROM position WHERE id = ?1
                   UNION SELECT name FROM position_change WHERE position_id = ?1";
        self.all(sql, [position], |row| row.get(0))
    }

    pub fn product(&self, name: &str) -> Result<(i64, String)> {
        if let Some(found) = self.find_product(name)? {
            return Ok(found);
        }
        if let Some(present) = self.product_once_named(name)? {
            refuse!("there is no product {name}; it has been renamed {present}");
        }
        let names = self.product_names()?;
        if names.is_empty() {
            refuse!("there is no product {name}; nothing has been imported yet");
        }
        refuse!(
            "there is no product {name}; the products are {}",
            listing(names)
        )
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

    /// In the order in which they were first imported. Counting the lenses takes time in
    /// proportion to them.
    pub fn positions(&self, product: i64, count_lenses: bool) -> Result<Vec<Position>> {
        let sql = "SELECT id, name, retired, EXISTS (
                       SELECT 1 FROM batch b CROSS JOIN import_now i ON i.batch_id = b.id
                       CROSS JOIN lens l ON l.event_id = i.event_id WHERE b.position_id = p.id)
                   FROM position_now p WHERE product_id = ? ORDER BY id";
        let mut positions = self.all(sql, [product], |row| {
            let (id, name, is_retired, has_lenses) = row.try_into()?;
            Ok(Position {
                id,
                name,
                is_retired,
                has_lenses,
                batches: Vec::new(),
            })
        })?;
        for position in &mut positions {
            position.batches = self.batches(position.id, count_lenses)?;
        }
        Ok(positions)
    }

    fn batches(&self, position: i64, count_lenses: bool) -> Result<Vec<Batch>> {
        let sql = "SELECT id, name, NOT EXISTS (SELECT 1 FROM import_now WHERE batch_id = batch.id)
                   FROM batch WHERE position_id = ? ORDER BY id";
        let mut batches = self.all(sql, [position], |row| {
            let (id, name, is_withdrawn) = row.try_into()?;
            Ok(Batch {
                id,
                name,
                is_withdrawn,
                lenses: 0,
                available: 0,
            })
        })?;
        let counts = "SELECT count(*) FILTER (WHERE state <> 'withdrawn'),
                             count(*) FILTER (WHERE state = 'available')
                      FROM lens_now WHERE batch_id = ?";
        for batch in batches.iter_mut().filter(|_| count_lenses) {
            let counted = self.first(counts, [batch.id], |row| row.try_into())?;
            (batch.lenses, batch.available) = counted.unwrap_or_default();
        }
        Ok(batches)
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
            "SELECT id FROM position_now WHERE product_id = ? AND name_key = ?",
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

    /// Records the product's name, and whether it is retired.
    pub fn change_product(&self, product: &Product) -> Result<()> {
        let row = params![
            product.id,
            product.name,
            key(&product.name),
            product.is_retired
        ];
        self.insert("product_change (product_id, name, name_key, retired)", row)?;
        Ok(())
    }

    /// Records the position's name, and whether it is retired.
    pub fn change_position(&self, position: &Position) -> Result<()> {
        let row = params![
            position.id,
            position.name,
            key(&position.name),
            position.is_retired
        ];
        self.insert(
            "position_change (position_id, name, name_key, retired)",
            row,
        )?;
        Ok(())
    }

    pub fn add_profile(&self, name: &str, mapping: &str) -> Result<()> {
        self.insert("profile (name, mapping)", params![name, mapping])
            .map(drop)
    }
}
