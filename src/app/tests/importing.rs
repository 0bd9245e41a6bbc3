//! Changing how a file is read, and dropping a whole folder.

use super::*;
use crate::model::Definition;

#[test]
fn a_click_on_a_row_or_column_changes_what_it_is() {
    let shop = Shop::new();
    let mut window = Window::open(&shop);
    window.drop_file(
        &shop,
        "crown.csv",
        "serial,sag,k\nDrawing,4,1\nC1,4.5,7\nC2,3.5,9\n",
    );
    window.sees("click it below to say what it is");

    window.click("Line 2");
    window.click("Nominal");
    window.sees("These nominals will be subtracted: sag 4, k 1.");
    window.click("Column 3");
    window.click("Ignore");
    window.sees("2 lenses, 1 quantity");
    window.sees("7: Left out, because the user chose so");
}

#[test]
fn a_dropped_folder_gives_positions_and_a_definition() {
    let shop = Shop::new();
    let folder = shop.path.with_file_name("doublet");
    std::fs::create_dir(&folder).unwrap();
    let files = [
        ("crown.csv", "serial,power\nC1,0.5\nC2,-1\n"),
        ("flint.csv", "serial,power\nF1,0.75\nF2,-0.5\n"),
        ("limits.csv", "component,target,tolerance\npower,0,0.5\n"),
        ("scan.pdf", "%PDF-1.7"),
    ];
    for (name, text) in files {
        std::fs::write(folder.join(name), text).unwrap();
    }
    let mut window = Window::open(&shop);
    window.drop_path(folder);
    window.sees("Define the product by limits.csv");
    window.sees("1 file ignored");
    window.click("Import 2 batches");
    window.click("Solve");
    window.sees("2, 0.5000, yes, C2, F1");
}

#[test]
fn a_folder_that_is_read_again_as_one_batch_keeps_its_product() {
    let shop = Shop::new();
    let folder = shop.path.with_file_name("lot");
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("crown.csv"), "serial,x\nC1,0.5\nC2,-1\n").unwrap();
    std::fs::write(folder.join("flint.csv"), "serial,x\nF1,0.75\nF2,-0.5\n").unwrap();
    let mut window = Window::open(&shop);
    window.drop_path(folder);
    window.fill("Product name", "Mine");
    window.click("Read the folder as one batch");
    window.click("Import 1 batch");
    window.sees("Imported 4 lenses");
    assert_eq!(shop.product_names().unwrap(), ["Mine"]);
}

#[test]
fn a_file_with_other_quantities_than_the_first_says_so_in_the_list() {
    let shop = Shop::new();
    let folder = shop.path.with_file_name("doublet");
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("crown.csv"), "serial,x\nC1,0.5\nC2,-1\n").unwrap();
    std::fs::write(folder.join("flint.csv"), "serial,y\nF1,0.75\nF2,-0.5\n").unwrap();
    let mut window = Window::open(&shop);
    window.drop_path(folder);
    window.sees("Other quantities");
    window.click("Show the batch that is not ready");
    window.sees("This file and the first have different quantities");
}

#[test]
fn files_are_judged_by_the_product_that_they_go_into() {
    let shop = Shop::with_doublet();
    let mut definition = Definition::default();
    definition.component_mut("z").ignore = true;
    shop.define("Q", &definition, None, "").unwrap();
    let mut window = Window::open(&shop);
    window.sees("Pair P");
    window.drop_file(&shop, "crown.csv", "serial,y\nC1,0.5\nC2,-1\n");
    window.drop_file(&shop, "flint.csv", "serial,y,z\nF1,0.75,1.5\nF2,-0.5,2.5\n");
    window.sees("flint.csv");
    window.fill("Product name", "Q");
    window.click("Import 2 batches");
    window.sees("Imported 4 lenses");
}

#[test]
fn an_ambiguous_file_is_asked_about() {
    let shop = Shop::new();
    let mut window = Window::open(&shop);
    window.drop_file(&shop, "a.txt", "serial\tx\nA\t1,250\n");
    window.sees("choose the decimal mark");
    window.click("Decimal mark");
    window.click("Comma");
    window.sees("A, 1.25");
    window.click("Import 1 batch");
    window.sees("Import the next position");
}

#[test]
fn values_that_leave_doubt_are_asked_about() {
    let shop = Shop::new();

    shop.add(&request("A"), "serial,wedge\nNominal,0.5\nA1,0.9\nA2,0.2\n")
        .unwrap();
    let mut window = Window::open(&shop);
    window.sees("Import the next position");
    window.drop_file(&shop, "A.csv", "serial,wedge\nA3,0.05\n");
    window.sees("choose above which they are");
    window.click("Values of wedge");
    window.click("Deviations");
    window.click("Import 1 batch");
    window.sees("Imported 1 lens");
    let (import, _) = shop.imports("P").unwrap().remove(1);
    assert_eq!(
        import.reading.measured[0].datum.kind(),
        Some(ValueKind::Deviation)
    );
}

#[test]
fn a_wrong_unit_is_corrected_under_stock() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.click("Stock");
    window.click("Meaning");
    window.fill("Unit of x", "µm");
    window.click("Declare…");
    window.fill("Reason, for the log", "wrong export setting");
    window.click("Declare");
    window.sees("Declared by first: x is in µm.");
}
