//! Products, their definitions, positions and batches; and import profiles.

use rusqlite::params;

use crate::error::{Result, refuse};
use crate::inventory::log::{EVENT, event};
use crate::inventory::transaction::{OpenChange, Snapshot};
use crate::model::ids::{BatchId, PositionId, ProductId, VersionId, VersionNumber};
use crate::model::text::{key, listing};
use crate::records::{Batch, Product, StockedPosition, VersionSummary};

/// A product's definition as stored: the text of a product file.
pub struct Version {
    pub id: VersionId,
    pub number: VersionNumber,
    pub definition: String,
}

/// A product's id, and its name as the inventory spells it.
pub struct ProductName {
    pub id: ProductId,
    pub name: String,
}

/// An import's choices, saved under a name.
pub struct StoredProfile {
    pub name: String,
    /// As JSON.
    pub mapping: String,
}

/// What a new version is stored for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// It becomes the product's definition.
    Adopted,
    /// It only holds the limits of a run.
    ForOneRun,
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

    pub fn find_product(&self, name: &str) -> Result<Option<ProductName>> {
        let sql = "SELECT id, name FROM product_now WHERE name_key = ?";
        self.first(sql, [key(name)], |row| {
            Ok(ProductName {
                id: row.get(0)?,
                name: row.get(1)?,
            })
        })
    }

    /// The present name of a product that was once called `name`.
    pub fn product_once_named(&self, name: &str) -> Result<Option<String>> {
        let sql = "SELECT name FROM product_now WHERE id IN (
                       SELECT id FROM product WHERE name_key = ?1
                       UNION SELECT product_id FROM product_change WHERE name_key = ?1)";
        self.value(sql, [key(name)])
    }

    /// Every name that the position has had.
    pub fn position_names(&self, position: PositionId) -> Result<Vec<String>> {
        let sql = "SELECT name FROM position WHERE id = ?1
                   UNION SELECT name FROM position_change WHERE position_id = ?1";
        self.all(sql, [position], |row| row.get(0))
    }

    pub fn product_id(&self, name: &str) -> Result<ProductId> {
        Ok(self.product(name)?.id)
    }

    /// Refuses an unknown name, and says which there are.
    pub fn product(&self, name: &str) -> Result<ProductName> {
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

    /// The version of that number; without one, the version in force.
    pub fn version(
        &self,
        product: ProductId,
        number: Option<VersionNumber>,
    ) -> Result<Option<Version>> {
        let sql = "SELECT id, number, definition FROM product_version WHERE product_id = ?1 AND (number = ?2 OR ?2 IS NULL AND adopted) ORDER BY number DESC";
        self.first(sql, params![product, number], version)
    }

    /// Newest first.
    pub fn versions(&self, product: ProductId) -> Result<Vec<VersionSummary>> {
        let sql = format!(
            "SELECT number, adopted, {EVENT} FROM product_version v JOIN event e ON e.id = v.event_id
             WHERE product_id = ? ORDER BY number DESC"
        );
        self.all(&sql, [product], |row| {
            Ok(VersionSummary {
                number: row.get(0)?,
                was_adopted: row.get(1)?,
                saved: event(row, 2)?,
            })
        })
    }

    /// In the order in which they were first imported. Their lenses are not counted.
    pub fn positions(&self, product: ProductId) -> Result<Vec<StockedPosition>> {
        let sql = "SELECT id, name, retired, EXISTS (
                       SELECT 1 FROM batch b CROSS JOIN import_now i ON i.batch_id = b.id
                       CROSS JOIN lens l ON l.event_id = i.event_id WHERE b.position_id = p.id)
                   FROM position_now p WHERE product_id = ? ORDER BY id";
        let mut positions = self.all(sql, [product], |row| {
            let (id, name, is_retired, has_lenses) = row.try_into()?;
            Ok(StockedPosition {
                id,
                name,
                is_retired,
                has_lenses,
                batches: Vec::new(),
            })
        })?;
        for position in &mut positions {
            position.batches = self.batches(position.id)?;
        }
        Ok(positions)
    }

    fn batches(&self, position: PositionId) -> Result<Vec<Batch>> {
        let sql = "SELECT id, name, NOT EXISTS (SELECT 1 FROM import_now WHERE batch_id = batch.id)
                   FROM batch WHERE position_id = ? ORDER BY id";
        self.all(sql, [position], |row| {
            let (id, name, is_withdrawn) = row.try_into()?;
            Ok(Batch {
                id,
                name,
                is_withdrawn,
                lenses: 0,
                available: 0,
            })
        })
    }

    /// Takes time in proportion to the lenses.
    pub fn count_lenses(&self, batch: &mut Batch) -> Result<()> {
        let counts = "SELECT count(*) FILTER (WHERE state <> 'withdrawn'),
                             count(*) FILTER (WHERE state = 'available')
                      FROM lens_now WHERE batch_id = ?";
        let counted = self.first(counts, [batch.id], |row| row.try_into())?;
        (batch.lenses, batch.available) = counted.unwrap_or_default();
        Ok(())
    }

    /// The newest of each name, which is the row that SQLite takes with `max`.
    pub fn profiles(&self) -> Result<Vec<StoredProfile>> {
        self.all(
            "SELECT name, mapping, max(id) FROM profile GROUP BY name ORDER BY name",
            [],
            |row| {
                Ok(StoredProfile {
                    name: row.get(0)?,
                    mapping: row.get(1)?,
                })
            },
        )
    }
}

impl OpenChange<'_> {
    /// The product's id. A new one starts with `definition` as version 1.
    pub fn ensure_product(&self, name: &str, definition: &str) -> Result<ProductId> {
        if let Some(known) = self.find_product(name)? {
            return Ok(known.id);
        }
        let id = ProductId(self.insert("product (name, name_key)", params![name, key(name)])?);
        self.adopt_version(id, definition)?;
        Ok(id)
    }

    /// Makes `definition` the one in force.
    pub fn adopt_version(&self, product: ProductId, definition: &str) -> Result<VersionNumber> {
        let version = self.add_version(product, definition, Purpose::Adopted)?;
        Ok(version.number)
    }

    fn add_version(
        &self,
        product: ProductId,
        definition: &str,
        purpose: Purpose,
    ) -> Result<Version> {
        let sql = "SELECT max(number) FROM product_version WHERE product_id = ?";
        let number = VersionNumber(1 + self.value(sql, [product])?.unwrap_or(0));
        let row = params![product, number, purpose == Purpose::Adopted, definition];
        let id = self.insert(
            "product_version (product_id, number, adopted, definition)",
            row,
        )?;
        Ok(Version {
            id: VersionId(id),
            number,
            definition: definition.into(),
        })
    }

    /// The id of a version with this definition; a new one does not become the product's.
    pub fn version_for_run(&self, product: ProductId, definition: &str) -> Result<VersionId> {
        let sql = "SELECT id FROM product_version WHERE product_id = ? AND definition = ? ORDER BY adopted DESC, number DESC";
        if let Some(known) = self.value(sql, params![product, definition])? {
            return Ok(known);
        }
        let version = self.add_version(product, definition, Purpose::ForOneRun)?;
        Ok(version.id)
    }

    /// Makes the position if it is new.
    pub fn ensure_position(&self, product: ProductId, name: &str) -> Result<PositionId> {
        let sql = "SELECT id FROM position_now WHERE product_id = ? AND name_key = ?";
        if let Some(known) = self.value(sql, params![product, key(name)])? {
            return Ok(known);
        }
        let row = params![product, name, key(name)];
        self.insert("position (product_id, name, name_key)", row)
            .map(PositionId)
    }

    /// Makes the batch if it is new.
    pub fn ensure_batch(&self, position: PositionId, name: &str) -> Result<BatchId> {
        let sql = "SELECT id FROM batch WHERE position_id = ? AND name = ?";
        if let Some(known) = self.value(sql, params![position, name])? {
            return Ok(known);
        }
        self.insert("batch (position_id, name)", params![position, name])
            .map(BatchId)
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
    pub fn change_position(&self, position: &StockedPosition) -> Result<()> {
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
