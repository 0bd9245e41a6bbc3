//! RMS limits and compensators, from the product file to the printed list.

use crate::{Folder, assert_close, list, scores};

/// The worked example of docs/product-file.md.
const EXAMPLE: &str = include_str!("../../docs/product-file.md");

/// Written by the first release. Run 1 of product P lists A2 + B2 with score 0, at -8.3 of a travel of ±8.
const BEYOND_TRAVEL: &[u8] = include_bytes!("../fixtures/format-1-travel.sqlite");

fn example() -> Folder {
    let (_, section) = EXAMPLE.split_once("## A worked example").unwrap();
    let product = section
        .split("```")
        .nth(1)
        .unwrap()
        .trim_start_matches("toml");
    let header = "serial,Z4 [waves],Z5 [waves],Z9 [waves],Length [um]";
    let folder = Folder::new();
    folder
        .write("product.toml", product)
        .write("A.csv", format!("{header}\nA1,0.20,0.10,0.03,-4\n"))
        .write("B.csv", format!("{header}\nB1,0.06,-0.04,0.02,-7\n"));
    folder
}

fn old_inventory() -> Folder {
    let folder = Folder::new();
    folder.write("stock.db", BEYOND_TRAVEL);
    folder
}

#[test]
fn the_manuals_example_gives_its_figures() {
    let result = example().json("pair A.csv B.csv --spec product.toml");
    let set = &result["sets"][0];
    let rms = (0.06_f64.powi(2) / 3.0 + 0.06_f64.powi(2) / 6.0 + 0.05_f64.powi(2) / 5.0).sqrt();
    assert_eq!(set["settings"][0]["setting"], 20.0);
    assert_close(&set["rms"][0]["rms"], rms);
    assert_close(
        &set["rms"][0]["strehl"],
        (-(std::f64::consts::TAU * rms).powi(2)).exp(),
    );
    assert_close(&set["score"], rms / 0.07);
}

#[test]
fn lists_name_the_shim_and_keep_their_columns_in_place() {
    let folder = example();
    let table = folder.ok("pair A.csv B.csv --spec product.toml --format csv --output list.html");
    assert!(table.starts_with(
        "Set,Score,In spec,A,B,Spacer [µm],Beyond travel,RMS wavefront [waves],Strehl,"
    ));
    let page = String::from_utf8(folder.read("list.html")).unwrap();
    assert!(page.contains("0.07 waves for wavefront."));
    assert!(page.contains("RMS 0.04796 waves (limit 0.07), Strehl 0.9132 · Spacer: fit 20 µm"));
}

#[test]
fn a_repair_names_the_new_shim() {
    let folder = example();
    folder.ok("product P --spec product.toml");
    folder.ok("import A.csv --product P --position A");
    folder.ok("import B.csv --product P --position B");
    folder.ok("run --product P");
    folder.ok("release 1");
    folder.write(
        "late.csv",
        "serial,Z4 [waves],Z5 [waves],Z9 [waves],Length [um]\nB2,-0.2,-0.1,-0.03,4\n",
    );
    folder.ok("import late.csv --product P --position B");
    folder.ok("scrap B1 --reason dropped");
    assert!(folder.ok("repair 1 --apply 1").contains("Spacer: fit 0 µm"));
    assert_eq!(scores(&folder.json("show 1")), [0.0]);
    folder.ok("verify");
}

#[test]
fn one_flag_limits_the_wavefront() {
    let folder = Folder::new();
    folder
        .write("A.csv", "serial,Z1,Z2,Z5,Z6\nA1,50,9,3,0\n")
        .write("B.csv", "serial,Z1,Z2,Z5,Z6\nB1,50,9,0,4\n");
    folder.fails("pair A.csv B.csv --rms 10", 1, "never guessed");
    assert_close(
        &folder.json("pair A.csv B.csv --rms 10 --zernike noll")["value"],
        0.5,
    );
}

#[test]
fn the_flag_does_not_hide_what_a_shim_leaves() {
    let folder = example();
    let [plain, flagged] = ["", "--rms 0.07"]
        .map(|flag| scores(&folder.json(&format!("pair A.csv B.csv --spec product.toml {flag}"))));
    assert_eq!(plain, flagged);
}

#[test]
fn faults_of_format_2_are_named_with_their_lines() {
    let folder = example();
    let member = "[[component]]\nname = \"Z5\"\ngroup = \"g\"\n";
    let group = "[[group]]\nname = \"g\"\nrms = ";
    let shim = "[[compensator]]\nname = \"s\"\neffect = { Z4 = 1 }\n";
    for (text, words) in [
        (
            format!("format = 1\n{group}1\n{member}"),
            "line 3: group g: this needs format = 2",
        ),
        (
            format!("format = 2\n{group}0\n{member}"),
            "line 4: group g: the RMS limit must be above zero",
        ),
        (
            format!("format = 2\n{group}1\n"),
            "line 3: group g: no component has it",
        ),
        (
            format!("format = 2\n{shim}values = []\n"),
            "line 5: compensator s: list from 1",
        ),
        (
            format!("format = 2\n{shim}values = [5]\nmax = 2\n"),
            "line 5: compensator s: a value lies beyond",
        ),
        (format!("format = 2\n{shim}values = 5\n"), "expected a list"),
        ("format = 3\n".into(), "needs a newer lenspair"),
    ] {
        folder
            .write("bad.toml", text)
            .fails("pair A.csv B.csv --spec bad.toml", 1, words);
    }
}

#[test]
fn a_stored_run_keeps_its_score_beyond_the_travel() {
    let folder = old_inventory();
    let run = folder.json("show 1");
    assert_eq!(scores(&run), [0.0, 0.0]);
    assert_eq!(run["sets"][1]["settings"][0]["beyond_travel"], true);
    assert_eq!(folder.json("repeat 1")["identical"], true);
    folder.ok("verify");
}

#[test]
fn a_new_run_of_format_1_avoids_the_end_of_the_travel() {
    let folder = old_inventory();
    folder.ok("cancel 1");
    let run = folder.json("run --product P");
    assert_eq!(scores(&run), [0.5, 0.5]);
    assert!(
        list(&run["sets"])
            .iter()
            .all(|set| set["settings"][0]["beyond_travel"] == false)
    );
}

#[test]
fn a_run_of_format_1_offers_the_upgrade_and_needs_it_for_an_rms_limit() {
    let folder = old_inventory();
    folder.ok("cancel 1");
    let offer = folder.command("run --product P").output().unwrap().stderr;
    assert!(String::from_utf8_lossy(&offer).contains("--upgrade"));
    folder.fails("run --product P --rms 1", 1, "upgrade the definition first");
}

#[test]
fn an_unknown_product_is_not_upgraded() {
    old_inventory().fails("product Q --upgrade", 1, "Q");
}

#[test]
fn an_upgraded_definition_is_a_new_version_that_leaves_old_runs_alone() {
    let folder = old_inventory();
    folder.ok("cancel 1");
    folder.ok("run --product P");
    folder.ok("product P --upgrade");
    folder.fails("product P --upgrade", 1, "already");
    let run = folder.json("run --product P");
    assert_eq!(run["sets"][1]["settings"][0]["setting"], -8.0);
    assert_close(&run["value"], 0.3);
    assert_eq!(scores(&folder.json("show 1")), [0.0, 0.0]);
    assert_eq!(scores(&folder.json("show 2")), [0.5, 0.5]);
}

#[test]
fn a_list_says_when_yield_would_give_more() {
    let folder = Folder::new();
    folder
        .write("A.csv", "serial,x\nA1,0\nA2,2\n")
        .write("B.csv", "serial,x\nB1,0\nB2,2\n");
    assert!(
        folder
            .ok("pair A.csv B.csv")
            .contains("Yield can bring 1 set into spec")
    );
    assert_eq!(folder.json("pair A.csv B.csv")["in_spec_by_yield"], 1);
}
