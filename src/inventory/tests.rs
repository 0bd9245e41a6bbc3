use super::*;
use crate::control::Control;
use crate::model::LensState;
use crate::workflow::testing::Shop;

#[test]
fn the_schema_itself_keeps_a_lens_in_one_live_set() {
    let shop = Shop::with_doublet();
    let (first, second) = (shop.draft(), shop.draft());
    shop.release(first, "").unwrap();
    let taken_twice = Inventory::open(&shop.path, Access::default())
        .unwrap()
        .write("test", |inventory| {
            let (set, members) = inventory.run_sets(second)?.remove(0);
            inventory.set_lens_state(members[0].lens, LensState::Reserved, Some(set.id))?;
            Ok(((), Entry::new("test", String::new())))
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
    let mut covered = chain::TABLES.map(|(table, _)| table);
    covered.sort_unstable();
    assert_eq!(tables, covered);
}

#[test]
fn a_migration_is_preceded_by_a_backup_and_keeps_the_chain() {
    let shop = Shop::with_doublet();
    let later = [
        schema::MIGRATIONS,
        &["ALTER TABLE lens ADD COLUMN coating TEXT"],
    ]
    .concat();
    let mut upgraded = Inventory::open_with(&shop.path, Access::default(), &later).unwrap();
    assert_eq!(
        upgraded
            .read(|inventory| inventory.chain_faults(&Control::default()))
            .unwrap(),
        [""; 0]
    );
    let files = std::fs::read_dir(shop.path.parent().unwrap())
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let backup = files
        .into_iter()
        .find(|path| path.to_string_lossy().contains(".format-"))
        .unwrap();
    assert_eq!(
        Inventory::open(&backup, Access::default())
            .unwrap()
            .read(|inventory| inventory.head())
            .unwrap()
            .id,
        2
    );
    assert!(
        Inventory::open(&shop.path, Access::default())
            .err()
            .unwrap()
            .to_string()
            .contains("newer version")
    );
}

#[test]
fn a_migration_that_fails_changes_nothing() {
    let shop = Shop::with_doublet();
    assert!(
        Inventory::open_with(
            &shop.path,
            Access::default(),
            &[
                schema::MIGRATIONS,
                &["CREATE TABLE extra (x); SELECT * FROM absent"]
            ]
            .concat()
        )
        .is_err()
    );
    shop.assert_verifies();
}
