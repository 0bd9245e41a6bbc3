//! Changing how a file is read, and dropping a whole folder.

use super::*;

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
    window
        .0
        .input_mut()
        .dropped_files
        .push(std::sync::Arc::new(Dropped(folder)));
    window.sees("Define the product by limits.csv");
    window.sees("1 file ignored");
    window.click("Import 2 batches");
    window.click("Solve");
    window.sees("2, 0.5000, yes, C2, F1");
}
