//! What an import stores, and what it refuses.

use super::*;

const WITH_A_BAD_ROW: &str = "serial,x\nA8,oops\nA9,1\n";

fn skipping() -> ImportRequest {
    ImportRequest {
        skip_bad_rows: true,
        ..request("A")
    }
}

fn remeasure_a3(shop: &Shop) {
    let again = ImportRequest {
        known_serials: KnownSerials::Remeasure,
        ..request("A")
    };
    shop.add(&again, "serial,x\nA3,2.25\n").unwrap();
}

#[track_caller]
fn assert_refused_and_nothing_stored(position: &str, text: &str, words: &str) {
    let shop = Shop::with_doublet();
    assert_refused(shop.add(&request(position), text), words);
    assert_eq!(shop.events(None, 9).unwrap().len(), 2);
    assert_eq!(shop.stock("P").unwrap().len(), 7);
}

#[test]
fn a_refused_first_import_makes_no_inventory() {
    let shop = Shop::new();
    assert_refused(
        shop.add(&request("A"), "serial,x\nA1,1\nA2,oops\n"),
        "line 3",
    );
    assert!(!shop.path.exists());
}

#[test]
fn other_components_are_refused() {
    assert_refused_and_nothing_stored("C", "serial,y\nC1,1\n", "components are different");
}

#[test]
fn a_known_serial_is_refused() {
    assert_refused_and_nothing_stored("A", "serial,x\nA9,1\nA1,1\n", "A1 is already in position A");
}

#[test]
fn waves_without_a_wavelength_are_refused() {
    assert_refused_and_nothing_stored("A", "serial,x [waves]\nA9,1\n", "needs a wavelength");
}

#[test]
fn skipped_rows_are_recorded() {
    let shop = Shop::with_doublet();
    shop.add(&skipping(), WITH_A_BAD_ROW).unwrap();
    let notes = shop.trace("A9", None).unwrap()[0].measurements[0]
        .notes
        .concat();
    assert!(notes.contains("Skipped: lot.csv, line 2"));
}

#[test]
fn a_file_is_imported_again_only_on_request() {
    let shop = Shop::with_doublet();
    shop.add(&skipping(), WITH_A_BAD_ROW).unwrap();
    let mut prefixed = ImportRequest {
        known_serials: KnownSerials::Prefix,
        ..skipping()
    };
    assert_refused(shop.add(&prefixed, WITH_A_BAD_ROW), "already imported");
    prefixed.again = true;
    shop.add(&prefixed, WITH_A_BAD_ROW).unwrap();
    assert_eq!(shop.state("one-A9"), LensState::Available);
}

#[test]
fn a_later_batch_is_converted_to_the_products_unit() {
    let shop = Shop::with_doublet();
    shop.add(&request("A"), "serial,X (µm)\nA8,0.002\n")
        .unwrap();
    assert_close(
        shop.plan(Options::default()).problem.lens(0, 3).values[0],
        2.0,
    );
}

#[test]
fn a_batch_of_another_scale_gets_a_warning() {
    let shop = Shop::with_doublet();
    shop.add(&request("A"), "serial,X (µm)\nA8,0.002\n")
        .unwrap();
    let preview = shop.add(&request("A"), "serial,x\nA9,1500\n").unwrap();
    assert!(
        preview
            .parsed
            .findings
            .warnings()
            .any(|warning| warning.cause.text.contains("750 times larger"))
    );
}

#[test]
fn a_files_nominal_is_subtracted_and_passed_on_to_later_batches() {
    let shop = Shop::new();
    shop.add(&request("A"), "serial,t\nNominal,5\nA1,5.5\n")
        .unwrap();
    shop.add(
        &ImportRequest {
            batch: "two".into(),
            ..request("A")
        },
        "serial,t\nA2,5.25\n",
    )
    .unwrap();
    shop.add(&request("B"), "serial,t\nB1,-0.25\n").unwrap();
    let batches = shop
        .product("P")
        .unwrap()
        .batches_named(&["A:two".into()])
        .unwrap();
    let problem = shop
        .problem("P", &batches, Overrides::default(), &Control::default())
        .unwrap();
    assert_eq!(problem.score(&[Default::default(); 2]).deviations, [0.0]);
}

#[test]
fn a_remeasurement_keeps_the_old_values() {
    let shop = Shop::with_doublet();
    remeasure_a3(&shop);
    let trace = shop.trace("A:A3", None).unwrap().remove(0);
    let values: Vec<_> = trace
        .measurements
        .iter()
        .map(|own| (own.lens.values[0], own.line))
        .collect();
    assert_eq!(values, [(1.5, 4), (2.25, 2)]);
}

#[test]
fn a_remeasurement_outdates_a_draft() {
    let shop = Shop::with_doublet();
    let draft = shop.draft();
    remeasure_a3(&shop);
    assert_refused(shop.release(draft, ""), "A:A3 (set 3) was measured again");
    assert_eq!(shop.state("A1"), LensState::Available);
    assert_eq!(shop.serials(draft), ["A1B1", "A2B2", "A3B3"]);
    assert_eq!(shop.serials(shop.draft()), ["A1B1", "A2B2", "A3B4"]);
}

#[test]
fn the_samples_are_added_once_and_can_be_paired() {
    let shop = Shop::new();
    for _ in 0..2 {
        shop.add_samples(&Control::default()).unwrap();
    }
    let shape = |name: &str| {
        let batches = shop.product(name).unwrap().batches_named(&[]).unwrap();
        let problem = shop
            .problem(name, &batches, Overrides::default(), &Control::default())
            .unwrap();
        (
            problem.supplies.len(),
            problem.system.limits.len(),
            problem.is_clocked(),
            problem.definition.compensators.len(),
        )
    };
    assert_eq!(
        [
            samples::DOUBLET,
            samples::CAMERA,
            samples::PROJECTION,
            samples::INSPECTION
        ]
        .map(shape),
        [
            (2, 2, false, 0),
            (6, 13, true, 1),
            (30, 300, false, 0),
            (4, 126, true, 2)
        ]
    );
}
