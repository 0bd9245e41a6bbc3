//! The commands that work on an inventory.

use crate::{Folder, list};

#[test]
fn a_run_goes_from_draft_to_audit() {
    let folder = Folder::stocked(4);
    let run = folder.json("run --product P --batch A --sets 3");
    assert_eq!(
        (run["run"].as_i64(), folder.count_in_state("available")),
        (Some(1), 8)
    );
    folder.ok("release 1");
    folder.fails("release 1", 1, "already released");
    let serial = |set: usize, position: usize| {
        run["sets"][set]["lenses"][position]["serial"]
            .as_str()
            .unwrap()
    };
    folder.fails(&format!("scan 1 {}", serial(1, 0)), 1, "reserved for set 2");
    folder.ok(&format!("scan 1 {} {}", serial(0, 0), serial(0, 1)));
    folder.ok(&format!("scrap {} --reason dropped", serial(1, 1)));
    assert_eq!(list(&folder.json("repair 1")["options"]).len(), 2);
    folder.ok("repair 1 --limit 9 --apply 1");
    folder.write("orders.csv", "order,capacity,value\nfirst,2,5\n");
    assert_eq!(folder.json("allocate 1 --orders orders.csv")["value"], 10.0);
    assert_eq!(
        ["assembled", "reserved", "scrapped", "available"]
            .map(|state| folder.count_in_state(state)),
        [2, 4, 1, 1]
    );

    let head = folder.json("verify")["log_head"]
        .as_str()
        .unwrap()
        .to_owned();
    for name in ["list.csv", "list.json", "list.html"] {
        folder
            .write(name, "old")
            .ok(&format!("export 1 --output {name}"));
        assert!(
            String::from_utf8(folder.read(name))
                .unwrap()
                .contains(&head)
        );
    }
    folder.fails("export 1 --output list.docx", 1, ".xlsx");
    folder.ok("report 1 -o audit.html");
    assert!(
        String::from_utf8(folder.read("audit.html"))
            .unwrap()
            .contains("Revision 2")
    );
    let measured = &folder.json(&format!("trace {}", serial(0, 0)))["lenses"][0]["measurements"][0];
    folder.ok(&format!(
        "source {} -o copy.csv",
        measured["sha256"].as_str().unwrap()
    ));
    assert_eq!(folder.read("copy.csv"), folder.read("A.csv"));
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
fn a_backup_is_restored_and_a_printed_head_shows_what_was_lost() {
    let folder = Folder::stocked(4);
    folder.ok("backup copy.db");
    folder.ok("run --product P");
    folder.ok("backup copy.db");
    folder.fails("backup A.csv", 1, "not an earlier backup");
    folder.fails("backup stock.db", 1, "the inventory itself");
    folder.ok("release 1");
    let head = folder.json("verify")["log_head"]
        .as_str()
        .unwrap()
        .to_owned();
    folder.write("stock.db", "ruined").ok("restore copy.db");
    assert_eq!(folder.json("history")["runs"][0]["state"], "draft");
    folder.fails(&format!("verify --head {head}"), 1, "cut short");
}

/// The fixture was written by the first release. It must open, whole, for ever.
#[test]
fn an_inventory_of_format_1_opens_whole() {
    let folder = Folder::new();
    folder
        .write("stock.db", include_bytes!("../fixtures/format-1.sqlite"))
        .write("product.toml", include_bytes!("../fixtures/format-1.toml"));
    assert_eq!(folder.json("verify")["runs"], 2);
    let run = folder.json("show 1");
    assert_eq!(
        (
            &run["revision"],
            &run["sets"][0]["state"],
            &run["sets"][0]["order"]
        ),
        (&2.into(), &"assembled".into(), &"first".into())
    );
    assert_eq!(
        list(&folder.json("trace A1")["lenses"][0]["measurements"]).len(),
        2
    );
    assert_eq!(list(&folder.json("allocations 1")["allocations"]).len(), 1);
    assert_eq!(
        folder.batch("C", 1).json("inspect C.csv --profile gauge")["units"][0],
        "nm"
    );
    assert_eq!(folder.json("repeat 1")["identical"], true);
    let stored = folder.json("product P");
    folder.ok("product P --spec product.toml");
    assert_eq!(folder.json("product P"), stored);
}
