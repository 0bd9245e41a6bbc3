//! Inventories and product files that release 0.2.0 wrote, from synthetic files. They must open,
//! whole, for ever. Between them, the inventories have rows in every table.
//!
//! | Fixture | Holds |
//! |---|---|
//! | `format-2` | shims, an RMS limit and clocking; corrections, a repair, final tests, a restore and a part-built set |
//! | `format-2-design` | a design and maps of both faces; it was written by the Windows program |
//! | `format-2-upgraded` | `format-1`, upgraded, with its product renamed to Q |

use serde_json::{Value, json};

use crate::{Folder, assert_close, list, scores};

const AT_THE_BENCH: [&str; 2] = ["--station", "Bench 1"];

fn with(inventory: &[u8]) -> Folder {
    let folder = Folder::new();
    folder.write("stock.db", inventory);
    folder
}

fn second_week() -> Folder {
    with(include_bytes!("../fixtures/format-2.sqlite"))
}

fn designed() -> Folder {
    with(include_bytes!("../fixtures/format-2-design.sqlite"))
}

fn upgraded() -> Folder {
    with(include_bytes!("../fixtures/format-2-upgraded.sqlite"))
}

/// One field of each object in a list.
fn column(objects: &Value, field: &str) -> Value {
    let fields = list(objects).iter().map(|object| object[field].clone());
    fields.collect()
}

#[track_caller]
fn scan_at_the_bench(folder: &Folder, text: &str) {
    let mut scan = folder.command(&format!("scan 1 {text}"));
    let output = scan.args(AT_THE_BENCH).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

#[test]
fn each_verifies_with_the_head_that_was_printed() {
    for (folder, head, runs) in [
        (second_week(), "f85205c29bcd", 1),
        (designed(), "b9b9e4524538", 1),
        (upgraded(), "35c862b149e9", 2),
    ] {
        assert_eq!(folder.json(&format!("verify --head {head}"))["runs"], runs);
    }
}

#[test]
fn a_repaired_run_keeps_its_scores_settings_and_orders() {
    let run = second_week().json("show 1");
    assert_eq!(run["revision"], 2);
    assert_eq!(
        scores(&run),
        [
            0.383696027,
            0.293647588,
            0.461045129,
            0.294204499,
            0.636733269,
            0.456659252
        ]
    );
    let first = &run["sets"][0];
    assert_eq!(column(&first["lenses"], "angle"), json!([0.0, 90.0]));
    assert_eq!(first["settings"][0]["setting"], 20.0);
    assert_close(&first["rms"][0]["rms"], 0.026858721863948);
    assert_eq!(
        column(&run["sets"], "order"),
        json!([null, null, null, "first", null, "first"])
    );
}

#[test]
fn lenses_keep_their_states() {
    let folder = second_week();
    let states = [
        "available",
        "reserved",
        "assembled",
        "on hold",
        "scrapped",
        "withdrawn",
    ];
    let counts = states.map(|state| folder.count_in_state(state));
    assert_eq!(counts, [6, 6, 4, 3, 1, 2]);
}

#[test]
fn corrections_still_hold() {
    let folder = second_week();
    let products = &folder.json("products")["products"];
    assert_eq!(column(products, "product"), json!(["P", "Old"]));
    assert_eq!(column(products, "retired"), json!([false, true]));
    let declared = &folder.json("imports --product P")["imports"][1];
    assert_eq!(declared["position"], "B");
    assert_eq!(declared["kinds"][3], "deviation");
}

#[test]
fn assemblies_keep_their_serials_and_final_tests() {
    let folder = second_week();
    let built = &folder.json("assemblies --product P")["assemblies"];
    assert_eq!(
        column(built, "assembly"),
        json!(["D-001", "D-002", "D-003"])
    );
    assert_eq!(built[2]["state"], "taken apart");
    let length = &folder.json("tests --product P")["components"][1];
    assert_eq!(column(&length["sets"], "measured"), json!([3.0, -4.0, 1.0]));
}

#[test]
fn a_part_built_set_is_finished_and_gets_the_next_serial() {
    let folder = second_week();
    scan_at_the_bench(&folder, "B4");
    assert_eq!(folder.json("show 1")["sets"][3]["assembly"], "D-004");
}

#[test]
fn a_set_that_waits_for_its_serial_takes_it() {
    let folder = designed();
    scan_at_the_bench(&folder, "SN-1");
    assert_eq!(folder.json("show 1")["sets"][0]["assembly"], "SN-1");
}

#[test]
fn a_proved_draft_repeats() {
    assert_eq!(second_week().json("repeat 2")["identical"], true);
}

#[test]
fn the_profile_is_kept() {
    let folder = second_week();
    folder.write("C.csv", "serial;x\nC1;1,250\n");
    let read = folder.json("inspect C.csv --profile gauge");
    assert_eq!(read["lenses"][0]["values"][0], 1250.0);
}

#[test]
fn sets_with_maps_keep_their_traced_scores() {
    assert_eq!(
        scores(&designed().json("show 1")),
        [0.461745597, 0.722001924, 0.446855282]
    );
}

#[test]
fn maps_and_their_reference_are_kept() {
    let folder = designed();
    let maps = &folder.json("trace I1-001")["lenses"][0]["measurements"][0]["maps"];
    assert_eq!(column(maps, "face"), json!(["front", "back"]));
    for kept in [&maps[0], &maps[0]["reference"]] {
        let hash = kept["sha256"].as_str().unwrap();
        folder.ok(&format!("source {hash} --output {hash}.int"));
        let map = folder.read(&format!("{hash}.int"));
        assert!(map.starts_with(b"synthetic\nGRD 25 25"));
    }
}

#[test]
fn an_upgraded_run_keeps_the_scores_of_format_1() {
    let original = with(include_bytes!("../fixtures/format-1.sqlite"));
    let run = upgraded().json("show 1");
    assert_eq!(run["product"], "Q");
    assert_eq!(scores(&run), scores(&original.json("show 1")));
}

#[test]
fn the_product_files_give_the_stored_definitions() {
    for (folder, file) in [
        (second_week(), include_str!("../fixtures/format-2.toml")),
        (designed(), include_str!("../fixtures/format-2-design.toml")),
    ] {
        let stored = folder.json("product P");
        folder.write("product.toml", file);
        folder.ok("product P --spec product.toml");
        assert_eq!(folder.json("product P"), stored);
    }
}
