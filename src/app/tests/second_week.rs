//! Later lots, corrections and the bench, through the window.

use super::*;

fn at_the_bench(shop: &Shop) -> Window {
    shop.released();
    let mut window = Window::open(shop);
    window.sees("Pair P");
    window.scan_fast("LPßRUNß1");
    window.sees("0 of 2 scanned");
    window
}

#[test]
fn the_next_weeks_files_go_into_their_positions_and_can_be_undone() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.drop_file(&shop, "A_wk2.csv", "serial,x [nm]\nA7,1\n");
    window.sees("Position A is proposed for this file by its name, serials and columns");
    window.drop_file(&shop, "export.csv", "serial,x [nm]\n8,1\n");
    window.sees("Choose its position");
    window.click("Positions for export.csv");
    window.click("B");
    window.click("Import 2 batches");
    window.sees("wk2 (1 lens)");
    assert_eq!(shop.state("B:8"), LensState::Available);

    window.click("Undo import…");
    window.click("Withdraw");
    window.sees("Withdrew 2 imports");
    assert_eq!(shop.states(["A7", "B:8"]), [LensState::Withdrawn; 2]);
}

#[test]
fn a_third_position_is_asked_about_before_it_is_made() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.drop_file(&shop, "B2.csv", "serial,x [nm]\nB7,1\n");
    window.sees("Position B is proposed");
    window.fill("Position of B2.csv", "Bb");
    window.sees("Did you mean B?");
    window.click("Import 1 batch");
    window.sees("Is this really new?");
    assert_eq!(shop.product("P").unwrap().positions.len(), 2);
    window.click("Create and import");
    window.sees("Imported 1 lens");
}

#[test]
fn a_batch_is_held_and_then_withdrawn_under_stock() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.click("Stock");
    for (item, button, row) in [
        ("Put on hold…", "Put on hold", "A2, one, on hold"),
        ("Withdraw…", "Withdraw", "A2, one, withdrawn"),
    ] {
        window.choose_in_menu("Whole batch", item);
        window.fill("Reason, for the log", "recall");
        window.click(button);
        window.sees(row);
    }
}

#[test]
fn a_selection_does_not_pass_to_another_products_lenses() {
    let shop = Shop::new();
    for product in ["P", "Q"] {
        let request = ImportRequest {
            product: product.into(),
            ..request("A")
        };
        shop.add(&request, &format!("serial,x\n{product}1,1\n{product}2,2\n"))
            .unwrap();
    }
    let mut window = Window::open(&shop);
    window.click("Stock");
    window.click_part("P1, one");
    window.sees("Trace P1");
    window.click("Chosen product");
    window.click("Q");
    window.sees("Q1, one");
    assert!(window.0.query_by_label("Trace Q1").is_none());
}

#[test]
fn a_product_is_renamed_under_stock() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.click("Stock");
    window.choose_in_menu("Rename or retire", "Rename the product…");
    window.fill("New name", "Q");
    window.click("Next");
    window.click("Rename");
    window.sees("Stock of Q");
}

#[test]
fn a_scan_neither_types_into_a_dialog_nor_confirms_it() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.click("Stock");
    window.choose_in_menu("Whole batch", "Scrap…");
    window.fill("Reason, for the log", "Dropped");
    window.scan_fast("Lnb-016");
    window.sees("A scan was ignored");
    assert_eq!(shop.state("A1"), LensState::Available);
    window.click("Scrap");
    window.sees("Scrapped: 3 lenses");
    assert_eq!(shop.events(None, 1).unwrap()[0].reason, "Dropped");
}

#[test]
fn a_scan_does_not_change_a_tolerance() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.click("Tolerance of x");
    window.scan_fast("10");
    window.sees("The scan of 10 was ignored");
    assert!(!window.has_unsaved_work());
}

#[test]
fn even_a_slow_scan_does_not_scrap_a_lens_at_the_bench() {
    let shop = Shop::with_doublet();
    let mut window = at_the_bench(&shop);
    window.click("Dropped…");
    window.scan("A1");
    window.sees("Scrap B:B1?");
    window.click("Scrap");
    window.sees("Set 1 has lost B:B1");
    window.click("Undo scrap");
    window.sees("not scrapped after all");
    assert_eq!(shop.state("B1"), LensState::Reserved);
}

#[test]
fn a_built_set_stays_on_screen_with_the_next_one_below_it() {
    let shop = Shop::with_doublet();
    let mut window = at_the_bench(&shop);
    window.scan_fast("A1");
    window.scan_fast("B1");
    window.sees("Next is set 2. Start with A:A2 of batch one, tray T2.");
    window.sees("B1");
}

#[test]
fn the_bench_waits_for_a_locked_inventory_and_loses_no_scan() {
    let shop = Shop::with_doublet();
    let mut window = at_the_bench(&shop);
    let rival = rusqlite::Connection::open(&shop.path).unwrap();
    rival.execute_batch("BEGIN IMMEDIATE").unwrap();
    window.scan_fast("A1");
    window.scan_fast("B1");
    window.sees("Waiting for the inventory");
    drop(rival);
    window.sees("Set 1 is assembled");
}

#[test]
fn a_final_test_is_imported_and_its_failed_set_taken_apart() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    shop.scans(shop.desk(run), &["A1", "B1"]);
    let mut window = Window::open(&shop);
    window.click("Assemblies");
    window.click("1, 1, , assembled, 0, , no");
    window.click("Give it a serial…");
    window.scan_fast("H7");
    window.click("Save");
    window.sees("1, 1, H7");

    window.drop_file(&shop, "final.csv", "assembly,x [nm]\nH7,2.5\n");
    window.click("Import 1 result");
    window.sees("x [nm], 1, 2.500");
    window.click("Test files");
    window.sees("final.csv");
    window.click("Built sets");
    window.click("Take apart…");
    window.fill("Reason, for the log", "failed");
    window.click("Take apart");
    window.sees("H7, taken apart");
}
