//! RMS limits, shims and the offers that go with them.

use super::*;
use crate::model::Definition;
use crate::model::definition::{Compensator, Format};

#[test]
fn the_usual_group_is_made_and_its_rms_and_strehl_are_shown() {
    let shop = Shop::new();
    let header = "serial,Z1 [waves],Z5 [waves],Z6 [waves]";
    shop.add(&request("A"), &format!("{header}\nA1,7,0.03,0\n"))
        .unwrap();
    shop.add(&request("B"), &format!("{header}\nB1,7,0,0.04\n"))
        .unwrap();
    let mut window = Window::open(&shop);
    window.click("Limit the RMS wavefront");
    window.click("Noll");
    window.sees("The limit is 0.071 waves");
    window.fill("Limit of RMS wavefront", "0.1");
    window.click("Solve");
    window.sees("1, 0.5000, yes, A1, B1, 0.05000, 0.9060");
    window.click("RMS");
    window.sees("wavefront, 0.05000, 0.1, waves, yes, 0.9060");
}

#[test]
fn a_format_1_definition_is_upgraded_and_given_shims() {
    let shop = Shop::with_doublet();
    let spacer = Compensator {
        name: "Spacer".into(),
        effect: [("x".into(), 1.0)].into(),
        ..Compensator::default()
    };
    let old = Definition {
        format: Format::One,
        compensators: vec![spacer],
        ..Definition::default()
    };
    shop.define("P", &old, None, "").unwrap();
    let mut window = Window::open(&shop);
    window.click("Definition");
    window.click("Upgrade");
    window.click("Compensators");
    window.fill("Only values", "-0,5 0 0,5");
    window.sees("Read as 3 values: -0.5, 0, 0.5");
    window.click("Save as a new version");
    window.sees("Saved version");
    let saved = shop.definition("P", None).unwrap();
    assert_eq!(saved.format, Format::Two);
    assert_eq!(saved.compensators[0].values, Some(vec![-0.5, 0.0, 0.5]));
}

#[test]
fn yield_is_one_click_away_when_it_gives_more() {
    let shop = Shop::new();
    shop.add(&request("A"), "serial,x\nA1,0\nA2,2\n").unwrap();
    shop.add(&request("B"), "serial,x\nB1,0\nB2,2\n").unwrap();
    let mut window = Window::open(&shop);
    window.click("Solve");
    window.sees("Yield can bring 1 set into spec, where this list has 0");
    window.click("Solve for yield");
    window.sees("1, 0, yes, A1, B1");
}
