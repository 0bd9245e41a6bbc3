//! Where files are proposed to go, and what is said before they go somewhere new or twice.

use super::assert_refused;
use crate::control::Control;
use crate::import::Source;
use crate::workflow::testing::{Shop, lot, request};
use crate::workflow::{Arrival, ImportRequest, KnownSerials, New, Preview};

fn crown_and_flint() -> Shop {
    let shop = Shop::new();
    let flint = [Source::new("SF5 lot 7.csv", "serial,x,y\nF-001,1,2\n")];
    shop.add(&request("crown"), "serial,x,y\nC-001,1,2\nC-002,3,4\n")
        .unwrap();
    shop.import(&flint, &request("flint"), &Control::default())
        .unwrap();
    shop
}

fn arrival(stem: &str, text: &str) -> Arrival {
    Arrival::read(stem, &[Source::new("file.csv", text)], &Control::default()).unwrap()
}

fn proposed(shop: &Shop, product: &str, stem: &str, serial: &str) -> String {
    let arrival = arrival(stem, &format!("serial,x,y\n{serial},0,0\n"));
    let mut proposals = shop.propose_positions(product, &[&arrival]).unwrap();
    proposals.destinations.remove(0).position
}

fn warnings(preview: &Preview) -> String {
    preview
        .parsed
        .findings
        .warnings()
        .map(|warning| warning.cause.text.as_str())
        .collect()
}

#[test]
fn an_existing_position_is_proposed_by_name_or_serials() {
    let shop = crown_and_flint();
    let cases = [
        ("crown_wk2", "7", "crown"),
        ("2026-12-20 Flint final", "7", "flint"),
        ("SF5 lot 8", "7", "flint"),
        ("crwon", "7", "crown"),
        ("export", "F-120", "flint"),
        ("export", "7", ""),
        ("crown_wk4", "F-120", ""),
    ];
    for (stem, serial, position) in cases {
        assert_eq!(proposed(&shop, "P", stem, serial), position, "{stem}");
    }
}

#[test]
fn columns_tell_positions_that_measure_other_things() {
    let shop = crown_and_flint();
    let spacer = ImportRequest {
        other_components: true,
        ..request("spacer")
    };
    shop.add(&spacer, "serial,length\n1,5\n").unwrap();
    let proposals = shop.propose_positions("P", &[&arrival("export", "serial,length\n2,5\n")]);
    assert_eq!(proposals.unwrap().destinations[0].position, "spacer");
}

#[test]
fn the_next_position_of_a_new_product_is_not_taken_for_its_first() {
    let shop = Shop::new();
    assert_eq!(proposed(&shop, "P", "L1_KW51", "SN1"), "L1");
    shop.add(&request("L1"), "serial,x,y\nSN1,0,0\n").unwrap();
    assert_eq!(proposed(&shop, "P", "L2_KW51", "SN2"), "L2");
    shop.add(&request("L2"), "serial,x,y\nTX1,0,0\n").unwrap();
    assert_eq!(proposed(&shop, "P", "L3_KW51", "SN3"), "");
}

#[test]
fn a_product_is_proposed_only_for_files_that_measure_what_it_does() {
    let shop = crown_and_flint();
    let product = |text| {
        shop.propose_product(&[&arrival("crown_wk2", text)], None)
            .unwrap()
    };
    assert_eq!(product("serial,x,y\n1,0,0\n").as_deref(), Some("P"));
    assert_eq!(product("serial,wedge\n1,0\n"), None);
}

#[test]
fn a_new_position_or_product_is_announced_with_its_near_match() {
    let shop = crown_and_flint();
    let novelty = |product: &str, position| {
        let request = ImportRequest {
            product: product.into(),
            ..request(position)
        };
        let file = [Source::new("new.csv", "serial,x,y\nN1,0,0\n")];
        let preview = shop.preview(&file, &request, &Control::default()).unwrap();
        preview
            .novelty
            .map(|novelty| (novelty.kind, novelty.near_match))
    };
    assert_eq!(novelty("p", "Crown"), None);
    assert_eq!(
        novelty("P", "crown_wk2"),
        Some((New::Position, Some("crown".into())))
    );
    assert_eq!(novelty("P", "window"), Some((New::Position, None)));
    assert_eq!(
        novelty("PP", "crown"),
        Some((New::Product, Some("P".into())))
    );
}

#[test]
fn a_file_in_another_position_needs_again() {
    let shop = crown_and_flint();
    let file = "serial,x,y\nC-001,1,2\nC-002,3,4\n";
    assert_refused(
        shop.add(&lot("flint", "slip"), file),
        "would be listed twice",
    );
    let stored = shop.add(
        &ImportRequest {
            again: true,
            ..lot("flint", "slip")
        },
        file,
    );
    assert!(warnings(&stored.unwrap()).contains("paired twice"));
}

#[test]
fn the_same_lenses_in_another_position_are_warned_of() {
    let shop = crown_and_flint();
    let stored = shop.add(
        &lot("flint", "slip"),
        "serial;y;x\nC-001;2,0;1,0\nC-002;4;3,5\n",
    );
    assert!(
        warnings(&stored.unwrap())
            .contains("has 1 lens with the same serials and the same values: C-001.")
    );
}

#[test]
fn the_same_lens_under_a_prefixed_serial_is_warned_of() {
    let shop = crown_and_flint();
    let prefixed = ImportRequest {
        known_serials: KnownSerials::Prefix,
        ..lot("crown", "two")
    };
    let stored = shop.add(&prefixed, "serial,x,y\nC-002,3,4\n");
    assert!(warnings(&stored.unwrap()).contains("position crown already has"));
}
