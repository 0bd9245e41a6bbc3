//! What is written to a file, and which files are never written over.

use crate::{Folder, list};

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::stocked(2);
    folder.release("");
    std::fs::create_dir(folder.path("lot")).unwrap();
    folder.write("lot/one.csv", "serial,x,y\nC1,0,0\n");
    folder.write("costs.csv", ",B1\nA1,2\n");
    folder.write("limits.csv", "component,tolerance\nx,2\n");
    folder.write("orders.csv", "order,capacity\nfirst,1\n");
    for (command, input) in [
        ("matrix costs.csv", "costs.csv"),
        ("pair A.csv B.csv --spec limits.csv", "limits.csv"),
        ("compare A.csv B.csv", "./B.csv"),
        ("pair A.csv lot", "lot/one.csv"),
        ("allocate 1 --orders orders.csv", "orders.csv"),
        ("export 1", "A.csv"),
    ] {
        let before = folder.read(input);
        folder.fails(
            &format!("{command} --output {input}"),
            1,
            "choose another name",
        );
        assert_eq!(folder.read(input), before, "{command}");
    }
    assert_eq!(list(&folder.json("allocations 1")["allocations"]).len(), 0);
}

#[test]
fn no_output_replaces_an_inventory() {
    let folder = Folder::stocked(2);
    folder.ok("backup copy.json");
    let before = folder.read("copy.json");
    folder.fails("pair A.csv B.csv --output copy.json", 1, "is an inventory");
    folder.fails(
        "--db copy.json pair A.csv B.csv --output copy.json",
        1,
        "the inventory itself",
    );
    folder.fails(
        "product P --output stock.db-journal",
        1,
        "the inventory itself",
    );
    folder.fails("backup stock.db-journal", 1, "the inventory itself");
    assert_eq!(folder.read("copy.json"), before);
}

#[test]
fn a_tray_place_reads_in_the_order_of_its_columns() {
    let folder = Folder::new();
    folder.lot("A", "serial,Tray,Slot,x\nA1,4,9,0.1\n", "");
    folder.lot("B", "serial,x\nB1,0.1\n", "");
    folder.ok("run --product P");
    for command in ["pair A.csv B.csv", "export 1"] {
        folder.ok(&format!("{command} --output list.csv"));
        assert!(
            String::from_utf8(folder.read("list.csv"))
                .unwrap()
                .contains("4 9")
        );
    }
}

/// As Excel does: others may read the file, but not write or replace it.
#[cfg(windows)]
fn hold(folder: &Folder, name: &str) -> std::fs::File {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_SHARE_READ: u32 = 1;
    let mut options = std::fs::File::options();
    options.read(true).write(true).share_mode(FILE_SHARE_READ);
    options.open(folder.path(name)).unwrap()
}

#[cfg(windows)]
#[test]
fn a_file_that_is_open_in_another_program_is_named_and_left_whole() {
    let folder = Folder::stocked(2);
    folder.release("");
    folder.write("list.csv", "last week's");
    let files = || std::fs::read_dir(folder.path(".")).unwrap().count();
    let files_before = files();

    let held = hold(&folder, "list.csv");
    let export = "export 1 --output list.csv";
    folder.fails(export, 1, "list.csv is open in another program");
    assert_eq!(folder.read("list.csv"), b"last week's");
    assert_eq!(files(), files_before);

    drop(held);
    folder.ok(export);
}

#[cfg(windows)]
#[test]
fn a_file_that_is_open_in_another_program_can_be_imported() {
    let folder = Folder::new();
    let _held = hold(folder.batch("A", 2), "A.csv");
    folder.ok("import A.csv --product P --position A");
}

#[cfg(windows)]
#[test]
fn a_name_that_windows_does_not_allow_is_refused() {
    let folder = Folder::stocked(2);
    folder.release("");
    for line in [
        "export 1 --output run-12:30.csv",
        "export 1 --output con.csv",
        "backup at-12:30.db",
        "--db NUL import A.csv --product P --position A",
        "--db at-12:30.db restore stock.db",
    ] {
        folder.fails(line, 1, "Windows allows no file of this name");
    }
    folder.ok("export 1 --output connector.csv");
}
