//! The commands that need no inventory.

use serde_json::json;

use crate::{Folder, assert_close, list};

#[test]
fn pair_gives_the_promised_fields() {
    let folder = Folder::new();
    folder
        .write("L1.csv", "serial,x\n007,1\n008,-2\n")
        .write("L2.csv", "serial,X\na,2.5\nb,-1\nc,7\n")
        .write("spec.csv", "component,target,tolerance\nx,0,0.25\n");
    let result = folder.json("pair L1.csv L2.csv --spec spec.csv");
    for (field, value) in [
        ("objective", json!("minimax")),
        ("method", json!("auto")),
        ("value", json!(2.0)),
        ("bound", json!(2.0)),
        ("optimal", json!(true)),
    ] {
        assert_eq!(result[field], value);
    }
    assert!(result["seconds"].is_f64() && result["sets"][1]["score"] == 2.0);
    assert_eq!(
        result["sets"][0]["lenses"],
        json!([{"position": "L1", "serial": "007", "angle": 0.0}, {"position": "L2", "serial": "b", "angle": 0.0}])
    );
    assert_eq!(
        result["leftover"],
        json!([{"position": "L2", "serial": "c"}])
    );
    assert_eq!(
        folder.ok("pair L1.csv L2.csv --spec spec.csv --objective yield --format csv"),
        "Set,Score,In spec,L1,L2,x,Reason,x lower limit,x upper limit\n1,0,yes,007,b,0,,-0.25,0.25\n"
    );
    assert!(
        folder
            .ok("pair L1.csv L2.csv --sets 1")
            .contains("Proved optimal")
            && !folder.path("stock.db").exists()
    );
}

#[test]
fn clocking_turns_counter_clockwise_under_the_declared_convention() {
    let folder = Folder::new();
    folder
        .write("A.csv", "serial,Z7,Z8\nA,0,-1\n")
        .write("B.csv", "serial,Z7,Z8\nB,1,0\n");
    for (convention, angle) in [("fringe", 90.0), ("noll", 270.0)] {
        let set = &folder.json(&format!(
            "pair A.csv B.csv --clock 4 --zernike {convention}"
        ))["sets"][0];
        assert_eq!(
            (&set["score"], &set["lenses"][1]["angle"]),
            (&json!(0.0), &json!(angle))
        );
    }
    folder.fails("pair A.csv B.csv --clock 4", 1, "never guessed");
}

#[test]
fn bad_data_exits_with_1_and_bad_usage_with_2() {
    let folder = Folder::new();
    folder
        .batch("A", 3)
        .batch("B", 3)
        .write("C.csv", "serial,x,z\nC1,1,2\n")
        .write("D.csv", "serial,x,y\nD1,1,NaN\n")
        .write("zero.csv", "component,target,tolerance\nx,0,0\n");
    folder.fails("pair A.csv C.csv", 1, "different components");
    folder.fails("pair A.csv D.csv", 1, "D.csv, line 2, column y");
    folder.fails("inspect D.csv --format json", 1, "line 2");
    folder.fails("pair A.csv absent.csv", 1, "absent.csv");
    folder.fails("pair A.csv B.csv --spec zero.csv", 1, "zero.csv, line 2");
    folder.fails("pair A.csv B.csv --sets 4", 1, "only 3 lenses");
    folder.fails(
        "pair A.csv B.csv --method normalised",
        1,
        "needs the objective balanced",
    );
    folder.fails("pair A.csv B.csv -o A.csv", 1, "one of the input files");
    for usage in [
        "pair A.csv",
        "pair A.csv B.csv --time-limit nan",
        "pair A.csv B.csv --threads 0",
        "pair A.csv B.csv --objective best",
        "allocate",
    ] {
        folder.fails(usage, 2, "--help");
    }
}

#[cfg(all(target_os = "linux", feature = "window"))]
#[test]
fn without_a_display_the_window_points_to_the_command_line() {
    Folder::new().fails("demo", 1, "no display");
}

#[test]
fn the_reported_work_repeats_a_search() {
    let folder = Folder::new();
    folder
        .batch("A", 50)
        .batch("B", 50)
        .batch("C", 50)
        .batch("D", 55);
    let first = folder.json("pair A.csv B.csv C.csv D.csv --time-limit 0.3 --threads 2 --seed 5");
    let work = first["work"].to_string();
    let again = folder.json(&format!(
        "pair A.csv B.csv C.csv D.csv --threads 2 --seed 5 --work {}",
        work.trim_matches(['[', ']'])
    ));
    assert_eq!(first["sets"], again["sets"]);
}

#[test]
fn published_methods_never_beat_the_exact_ones_or_claim_more_than_they_prove() {
    let folder = Folder::new();
    folder.batch("A", 30).batch("B", 30);
    let compared = folder.json("compare A.csv B.csv");
    let methods: Vec<_> = list(&compared["methods"])
        .iter()
        .map(|row| row["method"].as_str().unwrap())
        .collect();
    assert_eq!(
        methods,
        [
            "auto",
            "sweep",
            "sum-first",
            "auto",
            "sweep",
            "largest-component",
            "normalised",
            "auto",
            "weight-search"
        ]
    );
    for row in list(&compared["methods"]) {
        let gap = row["gap"].as_f64().unwrap();
        assert!(
            gap >= 0.0 && (row["optimal"] == false || gap == 0.0),
            "{row}"
        );
    }
    assert_eq!(compared["methods"][2]["optimal"], true);
    assert!(
        folder.json("pair A.csv B.csv --objective parametric --method weight-search")["solves"]
            .as_u64()
            > Some(2)
    );
}

#[test]
fn matrices_take_forbidden_pairs_and_name_their_faults() {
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
    folder
        .write("few.csv", ",B1,B2,B3\nA1,4,,\nA2,6,,\nA3,1,2,3\n")
        .fails(
            "matrix few.csv --objective sum",
            1,
            "rows A1, A2 compete for only 1 column (B1)",
        );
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
    folder.fails(
        "allocate --gap gap.txt --minimise --capacity-scale 0.4",
        1,
        "cannot hold every good",
    );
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
    folder.write("negative.txt", "1 1\n5\n-2\n3\n").fails(
        "allocate --gap negative.txt",
        1,
        "line 3",
    );
}
