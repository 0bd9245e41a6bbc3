//! The commands that work on an inventory.

use serde_json::Value;

use crate::{Folder, list};

/// Run 1 has three sets, out of four lenses for each position.
struct RunOfThree {
    folder: Folder,
    listed: Value,
}

impl RunOfThree {
    fn draft() -> Self {
        let folder = Folder::stocked(4);
        let listed = folder.json("run --product P --batch A --sets 3");
        Self { folder, listed }
    }

    fn released() -> Self {
        let run = Self::draft();
        run.folder.ok("release 1");
        run
    }

    /// Its first set is built, and its second has lost a lens.
    fn broken() -> Self {
        let run = Self::released();
        run.folder
            .ok(&format!("scan 1 {} {}", run.serial(0, 0), run.serial(0, 1)));
        run.folder
            .ok(&format!("scrap {} --reason dropped", run.serial(1, 1)));
        run
    }

    /// It has been repaired, and two of its sets are allocated.
    fn allocated() -> Self {
        let run = Self::broken();
        run.folder.ok("repair 1 --limit 9 --apply 1");
        run.folder
            .write("orders.csv", "order,capacity,value\nfirst,2,5\n");
        assert_eq!(
            run.folder.json("allocate 1 --orders orders.csv")["value"],
            10.0
        );
        run
    }

    fn serial(&self, set: usize, position: usize) -> &str {
        self.listed["sets"][set]["lenses"][position]["serial"]
            .as_str()
            .unwrap()
    }
}

fn log_head(folder: &Folder) -> String {
    folder.json("verify")["log_head"]
        .as_str()
        .unwrap()
        .to_owned()
}

fn text_of(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

#[test]
fn a_draft_reserves_no_lens() {
    let run = RunOfThree::draft();
    assert_eq!(run.listed["run"], 1);
    assert_eq!(run.folder.count_in_state("available"), 8);
}

#[test]
fn a_run_is_released_once() {
    RunOfThree::released()
        .folder
        .fails("release 1", 1, "already released");
}

#[test]
fn a_lens_of_another_set_is_refused_at_the_scan() {
    let run = RunOfThree::released();
    let scan = format!("scan 1 {}", run.serial(1, 0));
    run.folder.fails(&scan, 1, "reserved for set 2");
}

#[test]
fn a_broken_set_is_offered_repairs() {
    let folder = RunOfThree::broken().folder;
    assert_eq!(list(&folder.json("repair 1")["options"]).len(), 2);
}

#[test]
fn every_lens_has_the_state_that_its_history_gives() {
    let folder = RunOfThree::allocated().folder;
    let states = ["assembled", "reserved", "scrapped", "available"];
    assert_eq!(
        states.map(|state| folder.count_in_state(state)),
        [2, 4, 1, 1]
    );
}

#[test]
fn an_export_replaces_its_file_and_carries_the_log_head() {
    let folder = RunOfThree::allocated().folder;
    let head = log_head(&folder);
    for name in ["list.csv", "list.json", "list.html"] {
        folder.write(name, "old");
        folder.ok(&format!("export 1 --output {name}"));
        assert!(text_of(&folder, name).contains(&head), "{name}");
    }
}

#[test]
fn an_export_in_an_unknown_format_names_the_known_ones() {
    let folder = RunOfThree::released().folder;
    folder.fails("export 1 --output list.docx", 1, ".xlsx");
}

#[test]
fn the_audit_report_has_the_repair() {
    let folder = RunOfThree::allocated().folder;
    folder.ok("report 1 -o audit.html");
    assert!(text_of(&folder, "audit.html").contains("Revision 2"));
}

#[test]
fn a_trace_leads_to_the_source_file_byte_for_byte() {
    let run = RunOfThree::allocated();
    let trace = run.folder.json(&format!("trace {}", run.serial(0, 0)));
    let hash = trace["lenses"][0]["measurements"][0]["sha256"]
        .as_str()
        .unwrap();
    run.folder.ok(&format!("source {hash} -o copy.csv"));
    assert_eq!(run.folder.read("copy.csv"), run.folder.read("A.csv"));
}

#[test]
fn a_repaired_run_repeats_and_verifies_against_a_printed_head() {
    let folder = RunOfThree::allocated().folder;
    let head = log_head(&folder);
    assert_eq!(folder.json("repeat 1")["identical"], true);
    folder.ok(&format!("verify --head {}", &head[..12]));
}

#[test]
fn a_profile_reads_the_instruments_next_file() {
    let folder = Folder::new();
    folder
        .write("one.txt", "u\tcode\n1,250\t7\n")
        .write("two.txt", "u\tcode\n2,500\t8\n");
    folder.ok("import one.txt --product P --position A --decimal comma --serial-column code --save-profile gauge");
    assert_eq!(
        folder.json("inspect two.txt --profile gauge")["lenses"][0]["values"][0],
        2.5
    );
}

#[test]
fn verify_names_what_was_tampered_with() {
    let cases = [
        (
            "UPDATE measurement SET measured = zeroblob(16) WHERE id = 2",
            "lens A:A2",
        ),
        (
            "UPDATE run_set SET score = 0.001 WHERE number = 3",
            "set 3 of run 1",
        ),
        (
            "UPDATE member SET measurement_id = 1 WHERE set_id = 2 AND place = 0",
            "sets' lenses",
        ),
        (
            "UPDATE event SET operator = 'nobody' WHERE id = 3",
            "event 3",
        ),
        ("DELETE FROM lens_change WHERE id = 1", "lenses' states"),
        ("UPDATE source SET bytes = x'00'", "source files' bytes"),
        ("DELETE FROM event WHERE id = 4", "missing event"),
    ];
    let folder = Folder::stocked(4);
    folder.ok("run --product P");
    folder.ok("release 1");
    let sound = folder.read("stock.db");
    for (statement, named) in cases {
        let connection =
            rusqlite::Connection::open(folder.write("stock.db", &sound).path("stock.db")).unwrap();
        connection
            .set_db_config(
                rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER,
                false,
            )
            .unwrap();
        connection
            .execute_batch(&format!("PRAGMA foreign_keys = OFF; {statement}"))
            .unwrap();
        folder.fails("verify", 1, named);
    }
}

#[test]
fn a_backup_replaces_nothing_but_an_earlier_backup() {
    let folder = Folder::stocked(4);
    folder.ok("backup copy.db");
    folder.ok("run --product P");
    folder.ok("backup copy.db");
    folder.fails("backup A.csv", 1, "not an earlier backup");
    folder.fails("backup stock.db", 1, "the inventory itself");
}

#[test]
fn a_backup_is_restored_and_a_printed_head_shows_what_was_lost() {
    let folder = RunOfThree::draft().folder;
    folder.ok("backup copy.db");
    folder.ok("release 1");
    let head = log_head(&folder);
    folder.write("stock.db", "ruined").ok("restore copy.db");
    assert_eq!(folder.json("history")["runs"][0]["state"], "draft");
    folder.fails(&format!("verify --head {head}"), 1, "cut short");
}

#[test]
fn a_missing_folder_is_told_from_a_missing_inventory() {
    let folder = Folder::new();
    folder.fails("verify", 1, "no inventory here yet");
    folder.fails("verify --db share/stock.db", 1, "check the connection");
}
