//! Going back to a backup.

use crate::{Folder, list};

impl Folder {
    /// `copy.db` holds two imports. Since then a run was saved and released, and one set built.
    fn with_work_since_backup() -> Self {
        let folder = Self::stocked(3);
        folder.ok("backup copy.db");
        let run = folder.json("run --product P");
        folder.ok("release 1");
        let serial = |position: usize| {
            run["sets"][0]["lenses"][position]["serial"]
                .as_str()
                .unwrap()
        };
        folder.ok(&format!("scan 1 {} {}", serial(0), serial(1)));
        folder
    }
}

#[test]
fn it_says_what_is_lost_and_keeps_that_in_a_file() {
    let folder = Folder::with_work_since_backup();
    let restored = folder.json("restore copy.db");
    assert_eq!(restored["lost_events"], 3);
    assert_eq!(restored["lost_built_sets"], 1);
    assert!(
        restored["warnings"][0]
            .as_str()
            .unwrap()
            .contains("lists of run 1")
    );
    assert_eq!(folder.count_in_state("available"), 6);
    let kept = restored["kept"].as_str().unwrap();
    assert_eq!(folder.json(&format!("--db {kept} verify"))["events"], 5);
}

#[test]
fn it_names_the_lenses_that_come_back_from_scrap() {
    let folder = Folder::stocked(3);
    folder.ok("backup copy.db");
    folder.ok("scrap B2 --reason dropped");
    let warnings = &folder.json("restore copy.db")["warnings"];
    assert!(
        warnings[0]
            .as_str()
            .unwrap()
            .ends_with("recorded again: B:B2.")
    );
}

#[test]
fn an_unsound_inventory_does_not_replace_a_good_backup() {
    let folder = Folder::with_work_since_backup();
    let good = folder.read("copy.db");
    let mut damaged = folder.read("stock.db");
    damaged[3 * 4096..11 * 4096].fill(0);

    let connection = rusqlite::Connection::open(folder.path("stock.db")).unwrap();
    connection
        .execute_batch("DROP TRIGGER lens_no_update")
        .unwrap();
    folder.fails("backup copy.db", 1, "does not verify");
    folder
        .write("stock.db", damaged)
        .fails("backup copy.db", 1, "damaged");
    assert!(folder.read("copy.db") == good);
}

#[test]
fn it_logs_itself_and_leaves_the_backup_alone() {
    let folder = Folder::with_work_since_backup();
    let backup = folder.read("copy.db");
    folder.ok("restore copy.db --reason drill --operator second");
    let logged = &folder.json("log")["events"][2];
    assert_eq!(
        [&logged["action"], &logged["operator"], &logged["reason"]],
        ["restore", "second", "drill"]
    );
    assert!(
        logged["summary"]
            .as_str()
            .unwrap()
            .contains("3 events and 1 built set")
    );
    assert_eq!(folder.read("copy.db"), backup);
    folder.ok("verify");
}

#[test]
fn a_dry_run_changes_nothing() {
    let folder = Folder::with_work_since_backup();
    let before = folder.read("stock.db");
    assert_eq!(folder.json("restore copy.db --dry-run")["lost_events"], 3);
    assert_eq!(folder.read("stock.db"), before);
}

#[test]
fn it_works_where_there_is_no_folder_yet() {
    let folder = Folder::with_work_since_backup();
    let restored = folder.json("--db new/data/stock.db restore copy.db");
    assert_eq!(restored["lost_events"], 0);
    assert!(restored["kept"].is_null());
    assert_eq!(folder.json("--db new/data/stock.db verify")["events"], 3);
}

#[test]
fn a_backup_of_another_inventory_gets_a_warning() {
    let folder = Folder::stocked(3);
    folder.ok("--db other.db import A.csv --product Q --position A");
    let warnings = &folder.json("restore other.db")["warnings"];
    assert!(warnings[0].as_str().unwrap().contains("another inventory"));
}

#[test]
fn a_folder_is_refused_on_either_side() {
    let folder = Folder::with_work_since_backup();
    std::fs::create_dir(folder.path("data")).unwrap();
    folder.write("data/notes.txt", "kept");
    folder.fails("--db data restore copy.db", 1, "is a folder");
    folder.fails("restore data", 1, "not a file");
    assert_eq!(folder.read("data/notes.txt"), b"kept");
}

#[test]
fn a_backup_that_was_tampered_with_is_refused() {
    let folder = Folder::with_work_since_backup();
    let backup = rusqlite::Connection::open(folder.path("copy.db")).unwrap();
    backup
        .execute_batch("DROP TRIGGER lens_no_update; UPDATE lens SET serial = 'X' WHERE id = 1")
        .unwrap();
    folder.fails("restore copy.db", 1, "does not verify");
    assert_eq!(folder.count_in_state("assembled"), 2);
}

#[test]
fn it_waits_for_the_write_lock_and_gives_up_without_a_change() {
    let folder = Folder::with_work_since_backup();
    let other_station = rusqlite::Connection::open(folder.path("stock.db")).unwrap();
    other_station.execute_batch("BEGIN IMMEDIATE").unwrap();
    folder.fails("restore copy.db", 1, "locked");
    assert_eq!(folder.count_in_state("assembled"), 2);
}

#[test]
fn a_station_that_has_the_file_open_sees_the_restored_state() {
    let folder = Folder::with_work_since_backup();
    let other_station = rusqlite::Connection::open(folder.path("stock.db")).unwrap();
    let runs =
        || other_station.query_row("SELECT count(*) FROM run", [], |row| row.get::<_, i64>(0));
    assert_eq!(runs(), Ok(1));
    folder.ok("restore copy.db");
    assert_eq!(runs(), Ok(0));
}

#[test]
fn whatever_was_in_its_place_leaves_no_stale_files() {
    let sound = Folder::with_work_since_backup();
    let bytes = sound.read("stock.db");
    let mut scrambled = bytes.clone();
    scrambled[bytes.len() / 2..].fill(0xA5);
    let places = [
        None,
        Some(&bytes[..]),
        Some(&bytes[..bytes.len() / 2]),
        Some(&scrambled),
        Some(b"ruined"),
    ];
    let stale = ["stock.db-journal", "stock.db-wal", "stock.db-shm"];
    for place in places {
        let folder = Folder::new();
        folder.write("copy.db", sound.read("copy.db"));
        if let Some(bytes) = place {
            folder.write("stock.db", bytes);
        }
        for name in stale {
            folder.write(name, [7; 5000]);
        }
        folder.ok("restore copy.db");
        assert_eq!(stale.map(|name| folder.path(name).exists()), [false; 3]);
        assert_eq!(folder.json("verify")["events"], 3);
    }
}

#[test]
fn an_inventory_and_a_backup_in_wal_mode_end_with_a_rollback_journal() {
    let folder = Folder::with_work_since_backup();
    let mode = |name: &str, pragma: &str| {
        let connection = rusqlite::Connection::open(folder.path(name)).unwrap();
        connection
            .query_row(pragma, [], |row| row.get::<_, String>(0))
            .unwrap()
    };
    for name in ["stock.db", "copy.db"] {
        assert_eq!(mode(name, "PRAGMA journal_mode = WAL"), "wal");
    }
    folder.ok("restore copy.db");
    assert_eq!(mode("stock.db", "PRAGMA journal_mode"), "delete");
    assert_eq!(list(&folder.json("history")["runs"]).len(), 0);
}

#[cfg(unix)]
#[test]
fn it_follows_a_link_and_keeps_the_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with_work_since_backup();
    symlink("stock.db", folder.path("link.db")).unwrap();
    let mode = |name: &str| folder.path(name).metadata().unwrap().permissions().mode() & 0o777;
    for contents in [folder.read("stock.db"), b"ruined".to_vec()] {
        folder.write("stock.db", contents);
        std::fs::set_permissions(folder.path("stock.db"), PermissionsExt::from_mode(0o660))
            .unwrap();
        let restored = folder.json("--db link.db restore copy.db");
        assert!(folder.path("link.db").is_symlink());
        assert_eq!(
            [mode("stock.db"), mode(restored["kept"].as_str().unwrap())],
            [0o660; 2]
        );
        assert_eq!(folder.count_in_state("available"), 6);
    }
}
