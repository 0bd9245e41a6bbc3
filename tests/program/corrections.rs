//! Mistakes and their corrections, and the bench, as scripts meet them.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::json;

use super::{Folder, list};

/// Set 1 is A:1 with B:2, and set 2 is A:2 with B:1.
fn counting_from_one() -> Folder {
    let folder = Folder::new();
    folder.write("A.csv", "serial,t\n1,0.1\n2,-0.2\n");
    folder.write("B.csv", "serial,t\n1,0.2\n2,-0.1\n");
    for position in ["A", "B"] {
        folder.ok(&format!(
            "import {position}.csv --product P --position {position}"
        ));
    }
    folder
}

fn released() -> Folder {
    let folder = counting_from_one();
    folder.ok("run --product P");
    folder.ok("release 1");
    folder
}

#[test]
fn a_mistyped_position_is_announced_and_withdrawn() {
    let folder = counting_from_one();
    folder.write("B2.csv", "serial,t\n3,0.1\n");
    let output = folder
        .command("import B2.csv --product P --position Bb")
        .output()
        .unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(said.contains("Bb is new"), "{said}");
    assert!(said.contains("Did you mean B?"), "{said}");

    folder.ok("withdraw --product P --position Bb --batch B2 --reason typo");
    assert_eq!(folder.count_in_state("withdrawn"), 1);
    assert_eq!(
        list(&folder.json("run --product P")["sets"][0]["lenses"]).len(),
        2
    );
    assert_eq!(
        folder.json("import B2.csv --product P --position B")["new_position"],
        false
    );
}

#[test]
fn one_file_does_not_go_into_two_positions() {
    let folder = counting_from_one();
    folder.fails(
        "import B.csv --product P --position A --prefix-serials",
        1,
        "listed twice",
    );
    assert_eq!(folder.count_in_state("available"), 4);
}

#[test]
fn shared_serials_are_scanned_in_the_order_of_the_positions() {
    let folder = released();
    folder.fails("scan 1 2 1", 1, "A:1 is next");
    assert_eq!(folder.count_in_state("assembled"), 0);
    assert_eq!(folder.json("scan 1 1 2")["assembled"], json!([1]));
}

#[test]
fn history_tells_shared_serials_apart_by_their_position() {
    let folder = released();
    assert_eq!(list(&folder.json("history --serial A:1")["runs"]).len(), 1);
    assert_eq!(list(&folder.json("history --serial C:1")["runs"]).len(), 0);
}

#[test]
fn printed_codes_carry_the_position_where_serials_are_shared() {
    let folder = released();
    folder.ok("export 1 --output list.html");
    let sheet = String::from_utf8(folder.read("list.html")).unwrap();
    for code in [
        "A:1",
        "B:2",
        "LP-RUN-1",
        "LP-SKIP",
        "LP-UNDO",
        "LP-DROPPED",
        "LP-ACCEPT",
    ] {
        assert!(sheet.contains(&format!("aria-label=\"{code}\"")), "{code}");
    }
}

#[test]
fn a_later_scan_goes_on_with_a_part_built_set_or_starts_it_again() {
    for rest in ["2", "1 2"] {
        let folder = released();
        folder.fails("scan 1 1", 1, "partly scanned");
        assert_eq!(
            folder.json(&format!("scan 1 {rest}"))["assembled"],
            json!([1])
        );
    }
}

#[test]
fn command_codes_work_on_the_command_line() {
    let folder = released();
    let scans = "LP-DROPPED B:2 LP-UNDO LP-SKIP 2 1 LP-LABEL H7";
    assert_eq!(
        folder.json(&format!("scan 1 {scans}"))["assembled"],
        json!([2])
    );
    assert_eq!(folder.count_in_state("reserved"), 2);
    assert_eq!(
        folder.json("trace H7")["lenses"][0]["sets"][0]["assembly"],
        "H7"
    );
}

#[test]
fn a_second_bench_gets_the_next_set_and_a_killed_one_resumes() {
    let folder = released();
    let mut first = folder
        .command("scan 1")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    writeln!(first.stdin.as_ref().unwrap(), "1").unwrap();
    let mut said = BufReader::new(first.stderr.as_mut().unwrap()).lines();
    assert!(said.any(|line| line.unwrap().starts_with("OK: A:1")));

    folder.fails("scan 1 --set 1", 1, "is being built at station");
    assert_eq!(folder.json("scan 1 2 1")["assembled"], json!([2]));
    first.kill().unwrap();
    first.wait().unwrap();
    assert_eq!(folder.json("scan 1 2")["assembled"], json!([1]));
    folder.ok("verify");
}

#[test]
fn every_correction_is_logged_with_its_reason() {
    let folder = released();
    folder.ok("scan 1 1 2");
    folder.write("orders.csv", "order,capacity\nX,2\n");
    folder.write("final.csv", "set,t\n1,0.5\n");
    folder.ok("allocate 1 --orders orders.csv");
    folder.ok("import-tests final.csv --product P --run 1");
    assert_eq!(
        folder.json("tests --product P")["components"][0]["bias"],
        0.5
    );
    let corrections = [
        "withdraw --test 1",
        "withdraw --allocation 1",
        "take-apart 1 1",
        "hold A:2 B:1",
        "free A:1 A:2",
        "hold --product P --position A --batch A",
        "free --product P --position A --batch A",
        "rename --product P --position A front",
        "rename --product P Q",
        "retire --product Q --position B",
        "retire --product Q",
        "reinstate --product Q",
    ];
    for (number, correction) in corrections.iter().enumerate() {
        folder.ok(&format!("{correction} --reason why{number}"));
        let reason = &folder.json("log --limit 1")["events"][0]["reason"];
        assert_eq!(*reason, format!("why{number}"), "{correction}");
    }
    folder.ok("verify");
}
