//! What the file itself guarantees.

use std::path::Path;

use rusqlite::{Connection, OpenFlags};

use super::schema;
use crate::control::Control;
use crate::error::Result;
use crate::inventory::log::TABLES;
use crate::inventory::*;
use crate::model::LensState;
use crate::model::ids::EventId;
use crate::workflow::testing::Shop;

#[test]
fn the_schema_itself_keeps_a_lens_in_one_live_set() {
    let shop = Shop::with_doublet();
    let first = shop.draft();
    let second = shop.draft();
    shop.release(first, "").unwrap();
    let taken_twice = Inventory::open(&shop.path, Access::default())
        .unwrap()
        .write("test", |inventory| {
            let StoredSet { listed, members } = inventory.run_sets(second)?.remove(0);
            inventory.set_lens_state(members[0].lens, LensState::Reserved, Some(listed.id))?;
            Ok(((), LogEntry::new(LogAction::Release, String::new())))
        });
    assert!(
        taken_twice
            .unwrap_err()
            .to_string()
            .contains("only one live set")
    );
}

#[test]
fn no_stored_row_can_be_changed_or_removed() {
    let shop = Shop::with_doublet();
    shop.release(shop.draft(), "").unwrap();
    let connection = Connection::open(&shop.path).unwrap();
    for statement in [
        "UPDATE measurement SET line = 9",
        "DELETE FROM lens_change",
        "UPDATE run_set SET score = 0",
        "DELETE FROM event",
    ] {
        assert!(
            connection
                .execute(statement, [])
                .unwrap_err()
                .to_string()
                .contains("never changed"),
            "{statement}"
        );
    }
}

#[test]
fn a_commit_syncs_the_removal_of_its_journal() {
    const EXTRA: i64 = 3;
    let shop = Shop::with_doublet();
    let connection = Inventory::open(&shop.path, Access::default())
        .unwrap()
        .connection;
    let settings = "SELECT synchronous, journal_mode FROM pragma_synchronous, pragma_journal_mode";
    let found: (i64, String) = connection
        .query_row(settings, [], |row| row.try_into())
        .unwrap();
    assert_eq!(found, (EXTRA, "delete".into()));
}

#[test]
fn the_log_covers_every_table_but_the_benches_work_in_progress() {
    let connection = schema::in_memory().unwrap();
    let sql = "SELECT name FROM sqlite_schema WHERE type = 'table'
               AND name NOT IN ('event', 'claim', 'reminder', 'bookmark') ORDER BY name";
    let tables: Vec<String> = Snapshot(&connection)
        .all(sql, [], |row| row.get(0))
        .unwrap();
    let mut covered = TABLES.map(|(table, _)| table);
    covered.sort_unstable();
    assert_eq!(tables, covered);
}

/// Opens the shop's inventory as a later release would that has one more migration.
fn upgrade(shop: &Shop, migration: &str) -> Result<Inventory> {
    let migrations = [schema::MIGRATIONS, &[migration]].concat();
    Inventory::open_with(&shop.path, Access::default(), &migrations)
}

const NEW_COLUMN: &str = "ALTER TABLE lens ADD COLUMN coating TEXT";

#[test]
fn a_migration_keeps_the_chain() {
    let shop = Shop::with_doublet();
    let mut upgraded = upgrade(&shop, NEW_COLUMN).unwrap();
    let faults = upgraded.read(|inventory| inventory.chain_faults(&Control::default()));
    assert_eq!(faults.unwrap(), [""; 0]);
}

#[test]
fn a_migration_is_preceded_by_a_backup() {
    let shop = Shop::with_doublet();
    upgrade(&shop, NEW_COLUMN).unwrap();
    let folder = std::fs::read_dir(shop.path.parent().unwrap()).unwrap();
    let mut files = folder.map(|entry| entry.unwrap().path());
    let backup = files.find(|path| path.to_string_lossy().contains(".format-"));
    let mut backup = Inventory::open(&backup.unwrap(), Access::default()).unwrap();
    assert_eq!(backup.read(|own| own.head()).unwrap().id, EventId(2));
}

#[test]
fn an_inventory_of_a_later_release_is_refused() {
    let shop = Shop::with_doublet();
    upgrade(&shop, NEW_COLUMN).unwrap();
    let refusal = Inventory::open(&shop.path, Access::default()).err();
    assert!(refusal.unwrap().to_string().contains("newer version"));
}

#[test]
fn a_migration_that_fails_changes_nothing() {
    let shop = Shop::with_doublet();
    assert!(upgrade(&shop, "CREATE TABLE extra (x); SELECT * FROM absent").is_err());
    shop.assert_verifies();
}

/// An inventory of each released format, from format 1 on, that its own release wrote.
const RELEASED: [&str; 2] = ["format-1.sqlite", "format-2.sqlite"];

fn schema_of(connection: &Connection) -> Vec<String> {
    let sql = "SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL ORDER BY name";
    Snapshot(connection).all(sql, [], |row| row.get(0)).unwrap()
}

#[test]
fn no_released_migration_has_been_edited() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    for (name, format) in RELEASED.into_iter().zip(1..) {
        let read_only = OpenFlags::SQLITE_OPEN_READ_ONLY;
        let released = Connection::open_with_flags(fixtures.join(name), read_only).unwrap();
        let mut today = Connection::open_in_memory().unwrap();
        schema::migrate(&mut today, None, &schema::MIGRATIONS[..format]).unwrap();
        assert_eq!(schema_of(&today), schema_of(&released), "{name}");
    }
}
