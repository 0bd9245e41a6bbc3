//! Patterns in place of files' names. No shell stands between these tests and the program.

use crate::{Folder, list};

/// Each file holds one lens, whose serial is its place in `names`, from L0.
fn with_files(names: &[&str]) -> Folder {
    let folder = Folder::new();
    for (place, name) in names.iter().enumerate() {
        std::fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
        folder.write(name, format!("serial,x\nL{place},0.5\n"));
    }
    folder
}

fn serials(folder: &Folder, patterns: &str) -> Vec<String> {
    let read = folder.json(&format!("inspect {patterns}"));
    let serial = |lens: &serde_json::Value| lens["serial"].as_str().unwrap().to_owned();
    list(&read["lenses"]).iter().map(serial).collect()
}

#[test]
fn matches_come_in_natural_order_whatever_their_case() {
    let folder = with_files(&["lot/t10.csv", "lot/t2.CSV", "lot/t3.txt", "t1.csv"]);
    assert_eq!(serials(&folder, "lot/*.csv"), ["L1", "L0"]);
}

#[test]
fn a_question_mark_stands_for_one_character() {
    let folder = with_files(&["ロット1.csv", "ロット22.csv", "ロット甲.csv"]);
    assert_eq!(serials(&folder, "ロット?.csv"), ["L0", "L2"]);
}

#[test]
fn folders_may_be_patterns_too() {
    let folder = with_files(&["w1/a.csv", "w2/b.csv", "w3/a.csv", "w4.csv"]);
    assert_eq!(serials(&folder, "w*/a.csv"), ["L0", "L2"]);
}

#[test]
fn square_brackets_stand_for_themselves() {
    let folder = with_files(&["lot[1]/a[2].csv", "lot1/a2.csv", "lot[1]/a2.csv"]);
    assert_eq!(serials(&folder, "lot[1]/a[2]*"), ["L0"]);
}

#[test]
fn the_lock_file_of_an_open_workbook_is_passed_over() {
    let folder = with_files(&["a.csv", "~$a.csv"]);
    assert_eq!(serials(&folder, "*.csv"), ["L0"]);
}

#[test]
fn a_pattern_that_matches_nothing_stops_the_whole_import() {
    let folder = with_files(&["a.csv"]);
    let import = "import a.csv lot/*.csv --product P --position A";
    folder.fails(import, 1, "lot/*.csv: no file matches");
    assert!(!folder.path("stock.db").exists());
}

#[test]
fn a_batch_is_named_by_the_first_match_and_other_text_stays_as_typed() {
    let folder = with_files(&["a.csv", "b.csv"]);
    folder.ok("import *.csv --product * --position ?.csv");
    let stock = folder.json("stock --product *");
    assert_eq!(list(&stock["lenses"]).len(), 2);
    assert_eq!(stock["lenses"][1]["batch"], "a");
    assert_eq!(stock["lenses"][1]["position"], "?.csv");
}

#[test]
fn one_pattern_may_name_all_positions_of_a_pairing() {
    let folder = with_files(&["E1.csv", "E2.csv"]);
    let paired = folder.json("pair E*.csv");
    assert_eq!(paired["sets"][0]["lenses"][1]["position"], "E2");
    folder.fails("pair *1.csv", 2, "at least two");
}

#[test]
fn the_matches_are_named() {
    let folder = with_files(&["E1.csv", "E2.csv"]);
    let output = folder.command("inspect E*.csv").output().unwrap();
    let told = String::from_utf8(output.stderr).unwrap();
    assert!(told.contains("E*.csv matches E1.csv, E2.csv."), "{told}");
}

#[test]
fn no_output_replaces_a_match() {
    let folder = with_files(&["E1.csv", "E2.csv"]);
    folder.fails("pair E*.csv --output E2.csv", 1, "one of the input files");
}

#[cfg(unix)]
#[test]
fn a_real_name_is_never_taken_for_a_pattern() {
    let folder = with_files(&["a?.csv", "ab.csv"]);
    assert_eq!(serials(&folder, "a?.csv"), ["L0"]);
}

#[cfg(windows)]
#[test]
fn backslashes_drives_and_long_prefixes_are_understood() {
    let folder = with_files(&["lot/a.csv"]);
    let plain = folder.path("lot");
    let prefixed = plain.canonicalize().unwrap();
    for lot in ["lot".into(), plain, prefixed] {
        let mut inspect = folder.command("inspect --format csv");
        let output = inspect.arg(lot.join("*.csv")).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("L0"));
    }
}
