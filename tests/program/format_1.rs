//! An inventory and a product file that the first release wrote. They must open, whole, for ever.

use crate::{Folder, list};

fn of_format_1() -> Folder {
    let folder = Folder::new();
    folder.write("stock.db", include_bytes!("../fixtures/format-1.sqlite"));
    folder.write("product.toml", include_bytes!("../fixtures/format-1.toml"));
    folder
}

#[test]
fn it_verifies() {
    let folder = of_format_1();
    assert_eq!(folder.json("verify")["runs"], 2);
}

#[test]
fn a_run_keeps_its_revision_its_built_set_and_its_order() {
    let folder = of_format_1();
    let run = folder.json("show 1");
    assert_eq!(run["revision"], 2);
    assert_eq!(run["sets"][0]["state"], "assembled");
    assert_eq!(run["sets"][0]["order"], "first");
}

#[test]
fn a_lens_keeps_both_its_measurements() {
    let folder = of_format_1();
    assert_eq!(
        list(&folder.json("trace A1")["lenses"][0]["measurements"]).len(),
        2
    );
}

#[test]
fn the_allocation_is_kept() {
    let folder = of_format_1();
    assert_eq!(list(&folder.json("allocations 1")["allocations"]).len(), 1);
}

#[test]
fn the_profile_is_kept() {
    let folder = of_format_1();
    assert_eq!(
        folder.batch("C", 1).json("inspect C.csv --profile gauge")["units"][0],
        "nm"
    );
}

#[test]
fn a_run_repeats() {
    let folder = of_format_1();
    assert_eq!(folder.json("repeat 1")["identical"], true);
}

#[test]
fn the_product_file_gives_the_stored_definition() {
    let folder = of_format_1();
    let stored = folder.json("product P");
    folder.ok("product P --spec product.toml");
    assert_eq!(folder.json("product P"), stored);
}
