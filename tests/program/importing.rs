//! Reading files from the command line.

use serde_json::json;

use crate::{Folder, list};

const WITH_A_BAD_ROW: &str = "serial,x\nA1,0.5\nA2,oops\nA3,-0.5\nMean,0\n";

#[test]
fn inspect_accounts_for_every_number() {
    let folder = Folder::new();
    folder.write(
        "a.csv",
        "Lot,17\nserial,Cavity,x\nNominal,,4\nA1,1,4.5\nA2,2,3.5\nMean,,4\n",
    );
    let read = folder.json("inspect a.csv");
    assert_eq!(
        read["numbers"],
        json!({"total": 7, "values": 2, "attributes": 2, "headings": 1, "left_out": 2})
    );
    assert_eq!(read["left_out"][1]["lines"], json!([[6, 6]]));
    let told = folder.ok("inspect a.csv");
    assert!(
        told.contains("a.csv, line 6: 1 number left out, because it is labelled as a summary"),
        "{told}"
    );
}

#[test]
fn inspect_and_pair_can_skip_bad_rows() {
    let folder = Folder::new();
    folder
        .write("A.csv", WITH_A_BAD_ROW)
        .write("B.csv", "serial,x\nB1,0.5\nB2,-0.5\n");
    folder.fails("inspect A.csv", 1, "line 3");
    folder.fails("pair A.csv B.csv", 1, "line 3");

    let read = folder.json("inspect A.csv --skip-bad-rows");
    assert_eq!(
        (list(&read["lenses"]).len(), list(&read["problems"]).len()),
        (2, 1)
    );
    assert_eq!(
        folder.json("pair A.csv B.csv --skip-bad-rows")["value"],
        0.0
    );
    folder.fails(
        "pair A.csv B.csv --skip-bad-rows",
        0,
        "skipped: A.csv, line 3",
    );
}

#[test]
fn a_file_of_only_bad_rows_is_refused_even_when_they_are_skipped() {
    let folder = Folder::new();
    folder.write("C.csv", "serial,x\nC1,oops\n").fails(
        "inspect C.csv --skip-bad-rows",
        1,
        "line 2",
    );
}

#[test]
fn the_advice_for_a_doubtful_row_settles_it_and_a_profile_keeps_it() {
    let folder = Folder::new();
    folder.write("a.csv", "serial,x\nDrawing,4\nA1,4.5\nA2,3.5\nA3,9\n");
    folder.fails("inspect a.csv", 1, "--row \"Drawing\"=lens");
    folder.ok("import a.csv --product P --position A --row Drawing=nominal --line 5=ignore --save-profile gauge");

    let read = folder.json("inspect a.csv --profile gauge");
    assert_eq!(
        (&read["nominals"], list(&read["lenses"]).len()),
        (&json!([4.0]), 3)
    );
    assert_eq!(folder.count_in_state("available"), 2);
}

#[test]
fn one_qdas_description_serves_lot_after_lot() {
    let folder = Folder::new();
    for (lot, serial) in [("one", "A1"), ("two", "A2")] {
        folder.write(&format!("{lot}.dfd"), "K0100 1\nK2002/1 sag\n");
        folder.write(&format!("{lot}.dfx"), format!("0.5\nK0014/0 {serial}\n"));
        folder.ok(&format!("import {lot}.dfx --product P --position A"));
    }
    assert_eq!(folder.count_in_state("available"), 2);
    folder.ok("verify");
}

#[test]
fn fringe_terms_from_zero_turn_like_those_from_one() {
    let folder = Folder::new();
    let scores = [0, 1].map(|first| {
        let names: String = (first..first + 6)
            .map(|index| format!(",Z{index}"))
            .collect();
        folder.write("A.csv", format!("serial{names}\nA1,0,0,0,0.25,1,0\n"));
        folder.write("B.csv", format!("serial{names}\nB1,0,0,0,0,1,0\n"));
        let paired = folder.json("pair A.csv B.csv --clock 4 --zernike fringe");
        (
            paired["value"].clone(),
            paired["sets"][0]["lenses"][1]["angle"].clone(),
        )
    });
    assert_eq!(scores[0], scores[1]);
    assert_eq!(scores[0].0, 0.25);
}

#[test]
fn fringe_terms_from_zero_are_renumbered_for_the_product() {
    let folder = Folder::new();
    folder
        .write("A.csv", "serial,Z1,Z4\nA1,0,0.5\n")
        .write("B.csv", "serial,Z0,Z3\nB1,0,-0.25\n");
    for position in ["A", "B"] {
        folder.ok(&format!(
            "import {position}.csv --product P --position {position} --zernike fringe"
        ));
    }
    assert_eq!(folder.json("run --product P")["value"], 0.25);
}
