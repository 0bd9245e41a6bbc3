//! A folder of maps, from the drop to a lens's trace.

use super::*;
use crate::import::maps::testing::{Made, fringe};

/// Lenses SN1 and SN2, with 10 and 20 nm of astigmatism on each face.
fn drop_maps(window: &mut Window, shop: &Shop) {
    let folder = shop.path.with_file_name("crown");
    std::fs::create_dir(&folder).unwrap();
    for (serial, size) in [("SN1", 10.0), ("SN2", 20.0)] {
        for (face, piston) in [("S1", 1.0), ("S2", 2.0)] {
            let map = Made::disc(40, fringe(&[piston, 0.0, 0.0, 0.0, size]));
            std::fs::write(folder.join(format!("{serial}_{face}.dat")), map.metropro()).unwrap();
        }
    }
    window.drop_path(folder);
    window.sees("how the lenses were turned over");
    window.click("Turned over");
    window.click("Left for right");
}

#[test]
fn faces_are_proposed_previewed_imported_and_traced() {
    let shop = Shop::new();
    let mut window = Window::open(&shop);
    drop_maps(&mut window, &shop);
    window.sees("2 lenses, 72 quantities");
    window.sees("Map: PV 20.00 nm");
    window.click("Next");
    window.click("Next");
    window.sees("Lens SN2, front face");
    window.sees("Fit: PV 40.00 nm");
    window.fill("Number of terms", "9");
    window.sees("2 lenses, 18 quantities");
    window.click("Import 1 batch");
    window.sees("Imported 2 lenses");

    window.click("Trace");
    window.fill("Serial", "SN2");
    window.click("Look up");
    window.sees("Its back face, as the instrument saw it");
    window.sees("Map: PV 40.00 nm");
}

#[test]
fn maps_are_joined_to_a_table_of_the_same_lenses() {
    let shop = Shop::new();
    let mut window = Window::open(&shop);
    window.drop_file(&shop, "radii.csv", "serial,R1\nSN2,0.5\nSN1,-1\n");
    window.sees("2 lenses, 1 quantity");
    drop_maps(&mut window, &shop);
    window.sees("Other quantities");
    window.click("These maps are of the lenses in…");
    window.click("radii.csv");
    window.sees("2 lenses, 73 quantities");
}
