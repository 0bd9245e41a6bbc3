//! The commands that take costs in place of lenses.

use serde_json::json;

use crate::{Folder, assert_close};

#[test]
fn an_empty_cell_is_a_forbidden_pair() {
    let folder = Folder::new();
    folder.write("m.csv", ",B1,B2,B3\nA1,,-6,2\nA2,3,,1\n");
    let result = folder.json("matrix m.csv --objective minimax");
    assert_eq!(
        (&result["value"], &result["total"]),
        (&json!(1.0), &json!(-5.0))
    );
    assert_eq!(
        result["pairs"],
        json!([{"row": "A1", "column": "B2"}, {"row": "A2", "column": "B3"}])
    );
}

#[test]
fn parametric_is_exact_where_the_weight_search_is_not() {
    let folder = Folder::new();
    // No weight picks (6, 6) from among (0, 10), (10, 0) and (6, 6).
    folder
        .write("p.csv", ",B1,B2,B3\nA,0,10,6\n")
        .write("q.csv", ",B3,B1,B2\nA,6,10,0\n");
    assert_close(
        &folder.json("matrix p.csv q.csv --objective parametric")["value"],
        6.0,
    );
    let searched = folder.json("matrix p.csv q.csv --objective parametric --method weight-search");
    assert_eq!(
        (&searched["value"], &searched["bound"], &searched["optimal"]),
        (&json!(10.0), &json!(5.0), &json!(false))
    );
}

#[test]
fn a_matrix_without_a_pairing_names_the_rows_that_compete() {
    let folder = Folder::new();
    folder
        .write("few.csv", ",B1,B2,B3\nA1,4,,\nA2,6,,\nA3,1,2,3\n")
        .fails(
            "matrix few.csv --objective sum",
            1,
            "rows A1, A2 compete for only 1 column (B1)",
        );
}

#[test]
fn a_bad_matrix_is_named_with_its_line() {
    let folder = Folder::new();
    folder.write("nan.csv", ",B1,B2\nA1,1,NaN\n").fails(
        "matrix nan.csv --objective sum",
        1,
        "nan.csv, line 2, column B2",
    );
    folder.write("ragged.csv", ",B1,B2\nA1,1,2\nA2,3\n").fails(
        "matrix ragged.csv --objective sum",
        1,
        "ragged.csv, line 3",
    );
}

#[test]
fn an_or_library_instance_says_which_way_it_was_solved() {
    let folder = Folder::new();
    folder.write("gap.txt", "2 2\n9 5\n4 8\n3 3\n2 2\n7 5\n");
    let most = folder.json("allocate --gap gap.txt");
    assert_eq!(
        (&most["value"], &most["sense"]),
        (&json!(17.0), &json!("maximise"))
    );
    let least = folder.json("allocate --gap gap.txt --minimise");
    assert_eq!(
        (&least["value"], &least["sense"]),
        (&json!(9.0), &json!("minimise"))
    );
    assert_eq!(
        (&least["bound"], &least["placed"]),
        (&json!(9.0), &json!([1, 0]))
    );
}

#[test]
fn minimising_needs_room_for_every_good() {
    let folder = Folder::new();
    folder.write("gap.txt", "2 2\n9 5\n4 8\n3 3\n2 2\n7 5\n");
    folder.fails(
        "allocate --gap gap.txt --minimise --capacity-scale 0.4",
        1,
        "cannot hold every good",
    );
}

#[test]
fn minimising_needs_whole_costs() {
    let folder = Folder::new();
    folder.write("halves.txt", "1 1\n2.5\n1\n3\n").fails(
        "allocate --gap halves.txt --minimise",
        1,
        "halves.txt, line 2: expected a whole cost",
    );
}

#[test]
fn an_or_library_instance_is_allocated() {
    let folder = Folder::new();
    folder.write("gap.txt", "2 3\n9 5 1\n4 8 1\n3 3 99\n2 2 99\n7 5\n");
    for method in ["auto", "disposal", "inequality"] {
        let result = folder.json(&format!(
            "allocate --gap gap.txt --capacity-scale 0.5 --method {method}"
        ));
        assert_eq!(
            (&result["value"], &result["placed"]),
            (&json!(17.0), &json!([0, 1, null]))
        );
    }
}

#[test]
fn a_negative_load_is_named_with_its_line() {
    let folder = Folder::new();
    folder.write("negative.txt", "1 1\n5\n-2\n3\n").fails(
        "allocate --gap negative.txt",
        1,
        "line 3",
    );
}
