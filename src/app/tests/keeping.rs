//! Nothing typed or solved is lost unasked.

use super::*;
use crate::model::definition::Room;

fn tolerance_of_x(shop: &Shop) -> Option<f64> {
    shop.definition("P", None)
        .unwrap()
        .component("x")?
        .tolerance
}

#[test]
fn quitting_offers_to_save_limits_and_lists() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.fill("Tolerance of x", "0.5");
    window.click("Solve");
    window.sees("list not saved");
    window.choose_in_menu("File", "Quit");
    window.click("Save and quit");
    window.wait_until("the end", |window| window.state().state.may_close);
    assert_eq!(tolerance_of_x(&shop), Some(0.5));

    let mut restarted = Window::open(&shop);
    restarted.click("Result");
    restarted.sees("P: run 1, draft");
}

#[test]
fn releasing_an_earlier_list_leaves_limits_that_were_saved_since() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.fill("Tolerance of x", "0.5");
    window.click("Solve");
    window.sees("list not saved");
    window.click("Pair");
    window.fill("Tolerance of x", "0.25");
    window.click("Save the limits");
    window.click("Definition");
    window.sees("version 2");
    window.click("Result");
    window.click("Release…");
    window.sees("in place of those saved since");
    window.click("Release");
    window.sees("run 1, released");
    assert_eq!(tolerance_of_x(&shop), Some(0.25));
}

#[test]
fn each_product_has_its_own_result_and_rules() {
    let shop = Shop::with_doublet();
    for position in ["A", "B"] {
        let other = ImportRequest {
            product: "Q".into(),
            ..request(position)
        };
        shop.add(&other, &format!("serial,y\nQ{position},0\n"))
            .unwrap();
    }
    let mut window = Window::open(&shop);
    let choose = |window: &mut Window, product: &str| {
        window.click("Chosen product");
        window.click(product);
    };
    window.click("Rules (0)");
    window.click("Lens");
    window.click("A:A3");
    window.click("Exclude it");
    window.click("Solve");
    window.sees("P: list not saved");
    choose(&mut window, "Q");
    window.sees("Solve a pairing of Q first");
    window.click("Pair");
    window.sees("Rules (0)");
    choose(&mut window, "P");
    window.sees("Exclude A:A3");
    window.click("Result");
    window.sees("P: list not saved");
}

#[test]
fn a_definition_is_edited_and_saved_as_a_new_version() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.click("Definition");
    window.fill("Tolerance of x", "0");
    window.sees("the tolerance must be above zero");
    window.fill("Upper limit of x", "2,5");
    window.click("Save as a new version");
    window.sees("Definition of P, version 2");
    assert_eq!(
        shop.definition("P", None).unwrap().components[0].room(),
        Room {
            below: f64::INFINITY,
            above: 2.5
        }
    );
    assert!(!window.has_unsaved_work());
}

#[test]
fn a_file_that_could_not_be_saved_is_offered_again_under_its_name() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    let folder = shop.path.with_file_name("backups");
    let backup = folder.join("monday.sqlite");
    window.choose_in_menu("File", "Back up inventory…");
    window.fill("File", &backup.to_string_lossy());
    window.click("Save");
    window.sees("It could not be saved");
    std::fs::create_dir(&folder).unwrap();
    window.click("Save");
    window.sees("Saved ");
    assert!(backup.exists());
}
