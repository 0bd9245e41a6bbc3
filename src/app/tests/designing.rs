//! From a dropped design to a product, and its lenses at the bench.

use super::driver::Window;
use crate::control::Control;
use crate::model::lenses::parameter::{Match, Parameter};
use crate::workflow::samples;
use crate::workflow::testing::Shop;

const DESIGN: &str = include_str!("../../../resources/samples/inspection/lens.zmx");
const CATALOGUE: &str = include_str!("../../../resources/samples/inspection/glass.agf");

fn with_product(shop: &Shop) -> Window {
    let mut window = Window::open(shop);
    window.drop_file(shop, "lens.zmx", DESIGN);
    window.sees("glass SYN-CROWN, behind surface 1");
    window.drop_file(shop, "glass.agf", CATALOGUE);
    window.sees("Focal length 50.013 mm");
    window.sees("Cost of Wedge of E2");
    window.click("Air spaces");
    window.click("Space after E2");
    window.sees("needs both ends of its travel");
    window.fill("Shims of Space after E2", "-0.1 0 0.1");
    window.click("Create the product");
    window.sees("Design of lens");
    window
}

#[test]
fn a_dropped_design_and_catalogue_become_a_product() {
    let shop = Shop::new();
    let window = with_product(&shop);
    let definition = shop.definition("lens", None).unwrap();
    assert_eq!(definition.positions.len(), 4);
    assert_eq!(
        definition.compensators[1].values,
        Some(vec![-0.1, 0.0, 0.1])
    );
    assert!(!window.has_unsaved_work());
}

#[test]
fn a_products_design_takes_new_field_points_as_a_new_version() {
    let shop = Shop::new();
    let mut window = with_product(&shop);
    window.click("Field points");
    window.click("Add four at 70%");
    assert!(window.has_unsaved_work());
    window.click("Save as a new version");
    window.click("Save");
    window.sees("version 2 of lens");
    let definition = shop.definition("lens", None).unwrap();
    assert_eq!(
        (definition.groups.len(), definition.compensators.len()),
        (9, 2)
    );
}

#[test]
fn a_column_that_is_not_known_is_matched_on_the_import_screen() {
    let shop = Shop::new();
    let mut window = with_product(&shop);
    window.drop_file(
        &shop,
        "E1.csv",
        "Serial,Kurve A,CT\nA1,24.21,3.51\nA2,24.18,3.49\n",
    );
    window.sees("no quantity of the design is known for Kurve A");
    window.click("Quantity of Kurve A");
    window.click("Radius 1 (R1)");
    window.sees("R1 from Kurve A");
    window.click("Import 1 batch");
    window.sees("Imported 2 lenses");
    let (import, _) = shop.imports("lens").unwrap().remove(0);
    assert_eq!(
        import.reading.measured[0].stands_for,
        Some(Match::Parameter(Parameter::Radius(1)))
    );
}

#[test]
fn the_bench_shows_which_way_the_next_lens_faces() {
    let shop = Shop::new();
    let control = Control::default();
    shop.add_samples(&control).unwrap();
    let batches = shop
        .product(samples::INSPECTION)
        .unwrap()
        .batches_named(&[])
        .unwrap();
    let problem = shop
        .problem(samples::INSPECTION, &batches, Default::default(), &control)
        .unwrap();
    let options = crate::pairing::Options {
        time_limit: 0.1,
        ..Default::default()
    };
    let plan = crate::records::Plan::solve(problem.into(), options, &control).unwrap();
    let run = shop.save_draft(samples::INSPECTION, &plan).unwrap();
    shop.release(run, "").unwrap();

    let mut window = Window::open(&shop);
    window.click("Build");
    window.click_part("Run 1");
    window.sees("R 24.2 mm");
    window.scan(&plan.problem.lens(0, plan.solution.sets[0][0].lens).serial);
    window.sees("R 13.62 mm");
    window.sees("Drawing of the lens");
}
