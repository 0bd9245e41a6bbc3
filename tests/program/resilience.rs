//! Nothing is lost: races, kills, full disks and unusable files, with real processes.

use std::time::Duration;

use crate::{Folder, list};

const IMPORT: &str = "import big.csv --product P --position A";

#[test]
fn of_several_stations_releasing_overlapping_drafts_exactly_one_wins() {
    let folder = Folder::stocked(200);
    for _ in 0..6 {
        folder.ok("run --product P");
    }
    let stations: Vec<_> = (1..=6)
        .map(|run| folder.command(&format!("release {run}")).spawn().unwrap())
        .collect();
    let (won, lost): (Vec<_>, Vec<_>) = stations
        .into_iter()
        .map(|station| station.wait_with_output().unwrap())
        .partition(|output| output.status.success());
    assert_eq!((won.len(), folder.count_in_state("reserved")), (1, 400));
    for output in lost {
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("is reserved for set"));
    }
    folder.ok("verify");
}

#[test]
fn several_stations_can_create_the_inventory_at_once() {
    let folder = Folder::new();
    let import = |position| {
        folder.batch(position, 20).command(&format!(
            "import {position}.csv --product P --position {position}"
        ))
    };
    let stations = ["A", "B", "C", "D"]
        .map(import)
        .map(|mut command| command.spawn().unwrap());
    for station in stations {
        let output = station.wait_with_output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    assert_eq!(folder.count_in_state("available"), 80);
}

/// Kills the command later and later into its transaction, until it gets through.
fn kill_throughout(
    folder: &Folder,
    line: &str,
    count: impl Fn() -> usize,
    before: usize,
    after: usize,
) {
    let start = folder.read("stock.db");
    let mut kills = 0;
    for delay in (0..).map(|round| Duration::from_micros((1 << round) * 500)) {
        // A journal that a kill left before it held anything would look like the next transaction's start.
        _ = std::fs::remove_file(folder.write("stock.db", &start).path("stock.db-journal"));
        let mut process = folder.command(line).spawn().unwrap();
        while !folder.path("stock.db-journal").exists() && process.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        std::thread::sleep(delay);
        process.kill().unwrap();
        let finished = process.wait().unwrap().success();
        let now = count();
        assert!(
            now == after || now == before && !finished,
            "{now} after {delay:?}"
        );
        folder.ok("verify");
        kills += usize::from(!finished);
        if now == after {
            break;
        }
    }
    assert!(kills > 0);
}

#[test]
fn a_killed_import_leaves_the_old_state_or_the_new() {
    let folder = Folder::stocked(5);
    kill_throughout(
        folder.batch("big", 6000),
        IMPORT,
        || folder.count_in_state("available"),
        10,
        6010,
    );
}

#[test]
fn a_killed_release_leaves_the_old_state_or_the_new() {
    let folder = Folder::stocked(1500);
    folder.ok("run --product P --objective rms");
    kill_throughout(
        &folder,
        "release 1",
        || folder.count_in_state("reserved"),
        0,
        3000,
    );
}

/// A limit on file size fails writes just as a full disk does, at whichever point the limit is set.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_state() {
    let folder = Folder::stocked(800);
    folder
        .batch("big", 3000)
        .ok("run --product P --objective rms");
    folder.write("list.csv", "old");
    let before = folder.read("stock.db");
    let room = before.len() / 512;
    for (line, blocks) in [
        (IMPORT, 8),
        (IMPORT, room / 2),
        (IMPORT, room + 64),
        ("release 1", 8),
        ("release 1", room + 8),
        ("export 1 -o list.csv", 8),
        ("backup copy.db", 64),
    ] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {line}");
        let output = folder
            .prepared(std::process::Command::new("sh"))
            .args(["-c", &script, crate::PROGRAM])
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1), "{line}: {output:?}");
        folder.ok("verify");
        assert!(folder.read("stock.db") == before);
        assert!(folder.read("list.csv") == b"old");
        assert!(!folder.path("copy.db").exists());
    }
}

#[test]
fn an_unusable_file_gets_a_message_and_is_left_untouched() {
    let folder = Folder::stocked(300);
    let sound = folder.batch("big", 5).read("stock.db");
    let after_sql = |start: &[u8], sql: &str| {
        rusqlite::Connection::open(folder.write("other.db", start).path("other.db"))
            .unwrap()
            .execute_batch(sql)
            .unwrap();
        folder.read("other.db")
    };
    let mut scrambled = sound.clone();
    scrambled[sound.len() / 2..].fill(0xA5);
    let cases = [
        (b"serial,x\nA,1\n".to_vec(), "not a lenspair inventory"),
        (b"x".to_vec(), "not a lenspair inventory"),
        (
            after_sql(b"", "CREATE TABLE notes (text)"),
            "not a lenspair inventory",
        ),
        (
            after_sql(
                b"",
                "PRAGMA journal_mode = WAL; CREATE TABLE lens (id); PRAGMA user_version = 1",
            ),
            "not a lenspair inventory",
        ),
        (
            after_sql(&sound, "PRAGMA user_version = 999"),
            "newer version",
        ),
        (sound[..sound.len() / 2].to_vec(), "damaged"),
        (scrambled, "damaged"),
    ];
    for (bytes, words) in cases {
        folder.write("stock.db", &bytes);
        folder.fails(IMPORT, 1, words);
        folder.fails("verify", 1, words);
        assert!(folder.read("stock.db") == bytes, "{words}");
    }
}

#[test]
fn a_read_only_inventory_can_be_read_and_is_left_untouched() {
    let folder = Folder::stocked(300);
    let sound = folder.batch("big", 5).read("stock.db");
    let mut permissions = folder
        .write("stock.db", &sound)
        .path("stock.db")
        .metadata()
        .unwrap()
        .permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("stock.db"), permissions).unwrap();
    folder.fails(IMPORT, 1, "read-only");
    assert_eq!(folder.count_in_state("available"), 600);
    assert!(folder.read("stock.db") == sound);
}

#[test]
fn a_locked_inventory_refuses_changes_but_can_be_read_and_backed_up() {
    let folder = Folder::stocked(5);
    let other_station =
        rusqlite::Connection::open(folder.batch("big", 5).path("stock.db")).unwrap();
    other_station
        .execute_batch(
            "BEGIN IMMEDIATE; INSERT INTO event VALUES (3, '', '', '', '', '', NULL, '', '')",
        )
        .unwrap();
    folder.fails(IMPORT, 1, "locked");
    folder.ok("backup copy.db");
    assert_eq!(list(&folder.json("--db copy.db log")["events"]).len(), 2);
}

#[test]
fn reading_a_missing_inventory_creates_none() {
    let folder = Folder::new();
    for line in ["stock --product P", "verify", "release 1", "backup copy.db"] {
        folder.fails(line, 1, "no inventory");
    }
    assert!(!folder.path("stock.db").exists());
}
