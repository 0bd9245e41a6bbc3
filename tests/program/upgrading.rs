//! Inventories of format 1. The fixture was written by the first release, from synthetic files.
//!
//! | Run | Product | What that release made of it |
//! |---|---|---|
//! | 1 | Sound | converted units and conventions, and a repair from a later lot, all rightly |
//! | 2 | Rescored | a later lot's nominal spoilt the figures of revision 2 |
//! | 3 | Twice | a nominal was subtracted from deviations |
//! | 4 | Turned | a lens was turned by another position's convention |
//! | 5 | Forbidden | revision 2 joined a forbidden pair |

use crate::{Folder, list, scores};

const FAULTY: &[u8] = include_bytes!("../fixtures/format-1-faulty.sqlite");

/// As printed on the list of run 1.
const PRINTED_HEAD: &str = "551beb827abd";

fn faulty() -> Folder {
    let folder = Folder::new();
    folder.write("stock.db", FAULTY);
    folder
}

/// The faults and the warnings of a verification that fails.
fn verified(folder: &Folder, flags: &str) -> [Vec<String>; 2] {
    let output = folder
        .command(&format!("verify --format json {flags}"))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    let found: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    ["faults", "warnings"].map(|field| serde_json::from_value(found[field].clone()).unwrap())
}

#[test]
fn runs_keep_the_scores_that_they_were_listed_with() {
    let folder = faulty();
    assert_eq!(scores(&folder.json("show 1")), [0.25, 0.25]);
    assert_eq!(scores(&folder.json("show 2")), [0.125, 0.125]);
    assert_eq!(scores(&folder.json("show 3")), [0.25, 7.75]);
    assert_eq!(folder.json("repeat 1")["identical"], true);
}

#[test]
fn verify_names_the_wrong_revisions_and_finds_a_printed_head() {
    let [faults, warnings] = verified(&faulty(), &format!("--head {PRINTED_HEAD}"));
    let blamed: Vec<_> = faults
        .iter()
        .map(|fault| fault.split(" is wrong").next().unwrap())
        .collect();
    assert_eq!(
        blamed,
        [
            "revision 2 of run 2",
            "revision 1 of run 4",
            "revision 2 of run 5"
        ]
    );
    assert!(
        matches!(&warnings[..], [only] if only.starts_with("run 3") && only.contains("revision 1"))
    );
}

#[test]
fn a_list_is_shown_with_the_figures_of_its_sets() {
    assert_eq!(faulty().json("show 2")["value"], 0.125);
}

#[test]
fn new_runs_no_longer_subtract_a_nominal_from_deviations() {
    let folder = faulty();
    folder.ok("cancel 3");
    assert_eq!(scores(&folder.json("run --product Twice")), [0.0, 0.0]);
}

#[test]
fn an_old_run_can_be_repaired_from_a_new_lot() {
    let folder = faulty();
    folder.write(
        "lot.csv",
        "serial,t [um],Z5 [nm],Z6 [nm]\nHB5,500,0,-0.25\n",
    );
    folder.ok("import lot.csv --product Sound --position B");
    folder.ok("scrap HB2 --reason dropped");
    folder.ok("repair 1 --apply 1");
    assert_eq!(scores(&folder.json("show 1")), [0.25, 0.0]);
}

#[test]
fn stations_that_start_together_upgrade_once_and_keep_the_old_file() {
    let folder = faulty();
    let stations = [(); 4].map(|()| folder.command("show 1").spawn().unwrap());
    for station in stations {
        let output = station.wait_with_output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    let events = folder.json("log");
    let upgrades = list(&events["events"])
        .iter()
        .filter(|event| event["action"] == "upgrade");
    assert_eq!(upgrades.count(), 1);
    let files = std::fs::read_dir(folder.path(".")).unwrap().flatten();
    let copies = files.filter(|file| file.file_name().to_string_lossy().contains(".format-1-"));
    assert_eq!(copies.count(), 1);
}

#[test]
fn a_read_only_file_is_read_without_being_upgraded() {
    let folder = faulty();
    let mut permissions = folder.path("stock.db").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("stock.db"), permissions).unwrap();
    assert_eq!(scores(&folder.json("show 1")), [0.25, 0.25]);
    folder.fails("cancel 1", 1, "read-only");
    assert!(folder.read("stock.db") == FAULTY);
}

#[test]
fn a_backup_of_format_1_is_restored_and_stays_as_it_is() {
    let folder = faulty();
    folder.write("old.db", FAULTY).ok("cancel 1");
    let restored = folder.json("restore old.db");
    assert_eq!(restored["lost_events"], 1);
    assert!(
        !restored["warnings"]
            .to_string()
            .contains("another inventory")
    );
    assert!(folder.read("old.db") == FAULTY);
    assert_eq!(folder.json("show 1")["state"], "released");
    folder.ok("backup old.db");
}

#[test]
fn tampering_is_not_washed_out_by_the_upgrade() {
    for (statement, named) in [
        (
            "DELETE FROM event WHERE id = (SELECT max(id) FROM event)",
            "run's result",
        ),
        (
            "UPDATE measurement SET measured = x'00' WHERE id = 1",
            "lens A:HA1",
        ),
    ] {
        let folder = faulty();
        let connection = rusqlite::Connection::open(folder.path("stock.db")).unwrap();
        let triggers = rusqlite::config::DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER;
        connection.set_db_config(triggers, false).unwrap();
        connection
            .execute_batch(&format!("PRAGMA foreign_keys = OFF; {statement}"))
            .unwrap();
        let [faults, _] = verified(&folder, "");
        assert!(
            faults.iter().any(|fault| fault.contains(named)),
            "{faults:?}"
        );
    }
}

/// The first release wrote this one too. Each of its runs has three sets in an order for scores up
/// to 0.08. Then a repair gave set 3 of run 1 a score of 0.75, and run 2 was cancelled with set 1 built.
#[test]
fn sets_that_no_longer_qualify_leave_their_orders() {
    let folder = Folder::new();
    folder.write(
        "stock.db",
        include_bytes!("../fixtures/format-1-orders.sqlite"),
    );
    for (run, kept) in [(1, &[1, 2][..]), (2, &[1])] {
        let allocations = folder.json(&format!("allocations {run}"));
        assert_eq!(
            allocations["allocations"][0]["orders"][0]["sets"],
            serde_json::json!(kept)
        );
    }
    folder.ok("verify");
}

#[test]
fn an_upgraded_inventory_takes_corrections() {
    let folder = Folder::new();
    folder.write(
        "stock.db",
        include_bytes!("../fixtures/format-1-orders.sqlite"),
    );
    folder.ok("take-apart 2 1 --reason failed");
    folder.ok("withdraw --product Cancelled --position B --batch B --reason recalled");
    folder.write("B.csv", "serial,x\nB1,0\n");
    folder.ok("import B.csv --product Cancelled --position B");
    folder.ok("rename --product Cancelled Doublet");
    folder.ok("verify");
}
