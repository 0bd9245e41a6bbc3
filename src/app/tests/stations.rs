//! What one window sees of the work of another.

use super::*;

#[test]
fn an_open_window_notices_another_stations_import() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.sees("one (3 lenses)");
    shop.add(
        &ImportRequest {
            batch: "late".into(),
            ..request("A")
        },
        "serial,x\nA9,1\n",
    )
    .unwrap();
    window.sees("late (1 lens)");
}

#[test]
fn a_restore_asks_first_and_another_window_notices() {
    let shop = Shop::with_doublet();
    let backup = shop.path.with_file_name("backup.sqlite");
    shop.backup(&backup, &Control::default()).unwrap();
    shop.release(shop.draft(), "").unwrap();
    let mut other = Window::open(&shop);
    other.click("History");
    other.click("Open run 1");
    other.sees("run 1, released");
    other.wait_until("a first look at the log", |window| {
        window.state().state.session.generation() > 0
    });

    let mut window = Window::open(&shop);
    window.choose_in_menu("File", "Restore from a backup…");
    window.fill("File", &backup.to_string_lossy());
    window.click("Open");
    window.sees("2 events and 0 built sets");
    assert_eq!(shop.state("A1"), LensState::Reserved);
    window.click("Restore");
    window.sees("The backup is restored");
    assert_eq!(shop.state("A1"), LensState::Available);
    other.sees("was restored from a backup");
    other.sees("No result yet");
}

#[test]
fn an_inventory_whose_drive_is_away_is_not_shown_as_a_new_one() {
    let shop = Shop::with_doublet();
    let drive = shop.path.parent().unwrap();
    let away = drive.with_extension("away");
    std::fs::rename(drive, &away).unwrap();
    let mut window = Window::open(&shop);
    window.sees("The inventory cannot be reached");
    std::fs::rename(away, drive).unwrap();
    window.sees("Pair P");
}
