//! Pairing files of lenses, without an inventory.

use serde_json::json;

use crate::{Folder, list};

fn with_two_lots() -> Folder {
    let folder = Folder::new();
    folder
        .write("L1.csv", "serial,x\n007,1\n008,-2\n")
        .write("L2.csv", "serial,X\na,2.5\nb,-1\nc,7\n")
        .write("spec.csv", "component,target,tolerance\nx,0,0.25\n");
    folder
}

#[test]
fn pair_gives_the_promised_fields() {
    let result = with_two_lots().json("pair L1.csv L2.csv --spec spec.csv");
    for (field, value) in [
        ("objective", json!("minimax")),
        ("method", json!("auto")),
        ("value", json!(2.0)),
        ("bound", json!(2.0)),
        ("optimal", json!(true)),
    ] {
        assert_eq!(result[field], value);
    }
    assert!(result["seconds"].is_f64());
    assert_eq!(result["sets"][1]["score"], 2.0);
    assert_eq!(
        result["sets"][0]["lenses"],
        json!([{"position": "L1", "serial": "007", "angle": 0.0}, {"position": "L2", "serial": "b", "angle": 0.0}])
    );
    assert_eq!(
        result["leftover"],
        json!([{"position": "L2", "serial": "c"}])
    );
}

#[test]
fn pair_gives_the_promised_columns() {
    let folder = with_two_lots();
    assert_eq!(
        folder.ok("pair L1.csv L2.csv --spec spec.csv --objective yield --format csv"),
        "Set,Score,In spec,L1,L2,x,Reason,x lower limit,x upper limit\n1,0,yes,007,b,0,,-0.25,0.25\n"
    );
}

#[test]
fn pair_prints_its_proof_and_makes_no_inventory() {
    let folder = with_two_lots();
    assert!(
        folder
            .ok("pair L1.csv L2.csv --sets 1")
            .contains("Proved optimal")
    );
    assert!(!folder.path("stock.db").exists());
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
fn a_declared_pair_that_splits_two_zernike_terms_gets_a_note() {
    let folder = Folder::new();
    folder.write("A.csv", "serial,Z4,Z5,Z6\nA,1,2,3\n");
    folder.write("B.csv", "serial,Z4,Z5,Z6\nB,-1,-2,-3\n");
    let notes_with = |x: &str, y: &str| {
        folder.write(
            "p.toml",
            format!("zernike = 'fringe'\nturning = [{{ x = '{x}', y = '{y}', order = 2 }}]"),
        );
        folder.json("pair A.csv B.csv --clock 4 --spec p.toml")["notes"].to_string()
    };
    assert!(notes_with("Z4", "Z5").contains("Z4 and Z5 are declared to turn"));
    assert_eq!(notes_with("Z5", "Z6"), "[]");
}

/// A and B can be paired, and each other file has a fault.
fn with_faulty_files() -> Folder {
    let folder = Folder::new();
    folder
        .batch("A", 3)
        .batch("B", 3)
        .write("C.csv", "serial,x,z\nC1,1,2\n")
        .write("D.csv", "serial,x,y\nD1,1,NaN\n")
        .write("zero.csv", "component,target,tolerance\nx,0,0\n");
    folder
}

#[test]
fn a_bad_file_exits_with_1_and_is_named() {
    let folder = with_faulty_files();
    folder.fails("pair A.csv C.csv", 1, "different components");
    folder.fails("pair A.csv D.csv", 1, "D.csv, line 2, column y");
    folder.fails("inspect D.csv --format json", 1, "line 2");
    folder.fails("pair A.csv absent.csv", 1, "absent.csv");
    folder.fails("pair A.csv B.csv --spec zero.csv", 1, "zero.csv, line 2");
}

#[test]
fn a_request_that_cannot_be_met_exits_with_1() {
    let folder = with_faulty_files();
    folder.fails("pair A.csv B.csv --sets 4", 1, "only 3 lenses");
    folder.fails(
        "pair A.csv B.csv --method normalised",
        1,
        "needs the objective balanced",
    );
    folder.fails("pair A.csv B.csv -o A.csv", 1, "one of the input files");
}

#[test]
fn bad_usage_exits_with_2() {
    let folder = with_faulty_files();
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
        assert!(gap >= 0.0, "{row}");
        assert!((row["optimal"] == false || gap == 0.0), "{row}");
    }
    assert_eq!(compared["methods"][2]["optimal"], true);
}

#[test]
fn the_weight_search_counts_its_solves() {
    let folder = Folder::new();
    folder.batch("A", 30).batch("B", 30);
    assert!(
        folder.json("pair A.csv B.csv --objective parametric --method weight-search")["solves"]
            .as_u64()
            > Some(2)
    );
}

#[test]
fn large_values_exactly_on_their_limit_are_in_spec() {
    let folder = Folder::new();
    folder.write(
        "a.csv",
        "serial,r\nA1,750.0009\nA2,750.0018\nA3,750.0027\nA4,750.0100001\n",
    );
    folder.write(
        "b.csv",
        "serial,r\nB1,749.9993\nB2,749.9984\nB3,749.9975\nB4,749.9902\n",
    );
    folder.write("limits.csv", "component,target,tolerance\nr,1500,0.0002\n");
    let paired = folder.json("pair a.csv b.csv --spec limits.csv --objective yield");
    assert_eq!(paired["value"], 3.0);
    assert_eq!(list(&paired["sets"]).len(), 3);
    assert!(
        list(&paired["sets"])
            .iter()
            .all(|set| set["in_spec"] == true)
    );
}

#[test]
fn a_files_own_batch_column_can_be_filtered_on() {
    let folder = Folder::new();
    folder.write("a.csv", "serial,Batch,x\nA1,41,0\nA2,42,0.5\n");
    folder.write("b.csv", "serial,Batch,x\nB1,43,0\n");
    for filter in ["batch!=41", "a:batch=42"] {
        let paired = folder.json(&format!("pair a.csv b.csv --filter {filter}"));
        assert_eq!(paired["sets"][0]["lenses"][0]["serial"], "A2");
    }
}

#[test]
fn a_filter_on_what_no_file_has_is_refused() {
    let folder = Folder::new();
    folder.write("a.csv", "serial,Batch,x\nA1,41,0\n");
    folder.write("b.csv", "serial,Batch,x\nB1,43,0\n");
    folder.fails(
        "pair a.csv b.csv --filter cavty!=3",
        1,
        "no lens there has an attribute named cavty",
    );
    folder.fails(
        "pair a.csv b.csv --filter c:batch!=3",
        1,
        "no such position",
    );
}
