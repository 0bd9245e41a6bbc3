//! Measured columns and a product's design, from the import to a repair.

use super::assert_refused;
use crate::control::Control;
use crate::import::Mapping;
use crate::model::design::testing::definition;
use crate::model::ids::ImportId;
use crate::model::lenses::parameter::{Match, Parameter, Sign};
use crate::model::{Declaration, Problem};
use crate::pairing::Options;
use crate::workflow::testing::{Shop, lot, request};
use crate::workflow::{ImportRequest, LensAction, Overrides};

/// E1 has radii of 60 and -36 mm, a thickness of 4 mm and an index of 1.52.
const ERRORS: [f64; 6] = [0.1, -0.05, 0.02, 0.0005, 0.0, 2.0];
const DEVIATIONS: &str = "serial,R1,R2,T1,N1,Wedge X,Wedge Y\nA1,0.1,-0.05,0.02,0.0005,0,2\n";
const FLINTS: &str = "serial,R1 [mm]\nB1,0.01\nB2,-0.02\n";

fn designed() -> Shop {
    let shop = Shop::new();
    shop.define("P", &definition(|_| {}), None, "").unwrap();
    shop.add(&request("E2"), FLINTS).unwrap();
    shop
}

fn stock(shop: &Shop, overrides: Overrides) -> crate::error::Result<Problem> {
    let batches = shop.product("P").unwrap().batches_named(&[]).unwrap();
    shop.problem("P", &batches, overrides, &Control::default())
}

/// The newest lens of E1 must have these errors in a run.
#[track_caller]
fn assert_errors(shop: &Shop, expected: [f64; 6]) {
    let problem = stock(shop, Overrides::default()).unwrap();
    let found = &problem.supplies[0].lenses.last().unwrap().values;
    let is_same = found
        .iter()
        .zip(expected)
        .all(|(found, expected)| (found - expected).abs() < 1e-12);
    assert!(is_same, "{found:?}");
    assert_eq!(found.len(), expected.len(), "{found:?}");
}

fn mapped(batch: &str, edit: impl FnOnce(&mut Mapping)) -> ImportRequest {
    let mut request = lot("E1", batch);
    edit(&mut request.mapping);
    request
}

#[test]
fn every_way_to_write_a_lens_gives_the_same_errors() {
    let files = [
        DEVIATIONS,
        "serial,R1,R2,T1,N1,Wedge X,Wedge Y\nA1,60.1,-36.05,4.02,1.5205,0,2\n",
        "serial,Radius 1,Radius 2,CT,Index,Wedge,Wedge direction\nA1,60.1,36.05,4.02,1.5205,2,90\n",
        "serial,Wedge Y [arcsec],nd,CT [µm],R2 [cm],ΔR1 [µm]\nA1,120,1.5205,20,3.605,100\n",
        "serial,R1,R2,T1,N1,Wedge [deg],Azimuth [rad]\nA1,-60.1,-0.05,4.02,0.0005,0.03333333333333333,1.5707963267948966\n",
        "serial,R1,R2,T1,N1,Wedge,Wedge direction,wedge x,wedge y\nA1,0.1,-0.05,0.02,0.0005,7,45,0,2\n",
        "serial,R1,R2,T1,N1,Wedge Y\nNominal,60.02,36,0,1.518,0\nA1,60.1,36.05,0.02,1.5185,2\n",
    ];
    for file in files {
        let shop = designed();
        shop.add(&request("E1"), file).unwrap();
        assert_errors(&shop, ERRORS);
    }
}

#[test]
fn the_decision_is_shown_and_stored() {
    let shop = designed();
    let preview = shop
        .add(&request("E1"), "serial,Radius 2 [mm],CT\nA1,36.05,0.02\n")
        .unwrap();
    let decision = "Matched to the design: R2 from Radius 2 (actual values with the opposite sign); T1 from CT \
                    (deviations). Where no unit is stated, the values are read as: CT in mm.";
    assert!(
        preview.notes.iter().any(|note| note == decision),
        "{:?}",
        preview.notes
    );
    let (import, history) = shop.imports("P").unwrap().pop().unwrap();
    assert_eq!(history.decisions, [decision]);
    assert_eq!(import.reading.measured[0].sign, Some(Sign::Opposite));
    shop.assert_verifies();
}

#[test]
fn values_that_do_not_fit_the_design_are_not_stored() {
    let cases = [
        (
            "serial,R1,R2\nA1,36.05,60.1\n",
            "measured from its other side",
        ),
        ("serial,T1\nA1,20\n", "do not fit T1 of the design, 4 mm"),
        (
            "serial,R1\nA1,60.1\nA2,0.1\n",
            "mixes deviations and actual values",
        ),
        (
            "serial,R2\nA1,36.1\nA2,-36.1\nA3,36\n",
            "or signs: A2 has -36.1 mm",
        ),
        (
            "serial,CT\nA1,0.65\nA2,0.66\nA3,0.64\nA4,0.65\nA5,0.67\n",
            "may be another element's",
        ),
        (
            "serial,Wedge,Direction\nA1,1,3\nA2,2,12\nA3,1,7\nA4,3,9\nA5,2,1\n",
            "too small to be sure",
        ),
        ("serial,N1\nA1,1.62\n", "do not fit N1"),
        ("serial,N1 [ppm]\nA1,0.01\n", "an index has no unit"),
        (
            "serial,R1 [fringes]\nA1,2\n",
            "in fringes, which cannot be converted to mm",
        ),
        (
            "serial,CT,Thickness\nA1,4,4\n",
            "CT and Thickness both stand for T1",
        ),
        (
            "serial,Diameter\nA1,25.1\n",
            "no column is known for a quantity of the design",
        ),
    ];
    let shop = designed();
    for (file, words) in cases {
        assert_refused(shop.add(&request("E1"), file), words);
    }
    assert_eq!(shop.imports("P").unwrap().len(), 1);
}

#[test]
fn a_result_names_what_is_not_measured_and_what_is_left_out() {
    let shop = designed();
    shop.add(&request("E1"), DEVIATIONS).unwrap();
    let second = "serial,R1,R2,T1,Wedge,Diameter\nA2,0.1,-0.05,0.02,3.5,25.1\n";
    shop.add(&lot("E1", "two"), second).unwrap();
    assert_errors(&shop, [0.1, -0.05, 0.02, 0.0, 0.0, 0.0]);
    assert_eq!(
        shop.plan(Options::default()).solution.outcome.notes[..2],
        [
            "Not measured, and so counted as nominal: N1, Wedge X, Wedge Y in some batches of E1; \
             R2, T1, N1, Wedge X, Wedge Y of E2.",
            "Left out, being no quantity of the design: Diameter, Wedge of E1."
        ]
    );
}

#[test]
fn a_match_and_a_sign_hold_for_the_next_lot() {
    let shop = designed();
    let told = mapped("one", |mapping| {
        mapping
            .matches
            .insert("Rear".into(), Match::Parameter(Parameter::Radius(2)));
        mapping.matches.insert("R1".into(), Match::Nothing);
        mapping.signs.insert("Rear".into(), Sign::Opposite);
    });
    shop.add(&told, "serial,Rear [µm],R1\nA1,10,7.5\n").unwrap();
    shop.add(&lot("E1", "two"), "serial,Rear,R1\nA2,50,7.5\n")
        .unwrap();
    assert_errors(&shop, [0.0, -0.05, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_declaration_corrects_a_sign_and_outdates_the_draft() {
    let shop = designed();
    shop.add(&request("E1"), DEVIATIONS).unwrap();
    let draft = shop.draft();
    let sign = |sign| Declaration {
        signs: [("R2".into(), sign)].into(),
        ..Declaration::default()
    };
    shop.declare(ImportId(2), &sign(Sign::Opposite), "unsigned")
        .unwrap();
    assert_errors(&shop, [0.1, 0.05, 0.02, 0.0005, 0.0, 2.0]);
    assert_refused(shop.release(draft, ""), "was corrected");
    shop.declare(ImportId(2), &sign(Sign::Same), "signed after all")
        .unwrap();
    assert_errors(&shop, ERRORS);
}

#[test]
fn a_declaration_that_the_values_contradict_is_refused() {
    let shop = designed();
    shop.add(&request("E1"), "serial,R1\nA1,60.1\n").unwrap();
    let declaration = Declaration {
        matches: [("R1".into(), Match::Parameter(Parameter::Radius(2)))].into(),
        ..Declaration::default()
    };
    assert_refused(
        shop.declare(ImportId(2), &declaration, "test"),
        "do not fit R2",
    );
}

#[test]
fn lenses_that_came_before_the_design_are_matched_to_it() {
    let shop = Shop::new();
    shop.add(&request("E1"), "serial,R1 [mm]\nA1,60.1\n")
        .unwrap();
    shop.add(&request("E2"), FLINTS).unwrap();
    let for_one_run = stock(&shop, Overrides::defined_as(definition(|_| {}))).unwrap();
    assert!(for_one_run.basis.positions[0].own[0].decided[0].contains("R1 (actual values)"));
    assert!(shop.imports("P").unwrap()[0].1.decisions.is_empty());

    shop.define("P", &definition(|_| {}), None, "").unwrap();
    assert!(shop.imports("P").unwrap()[0].1.decisions[0].contains("R1 (actual values)"));
    assert_errors(&shop, [0.1, 0.0, 0.0, 0.0, 0.0, 0.0]);
    shop.assert_verifies();
}

#[test]
fn an_earlier_lot_that_does_not_fit_the_design_stops_the_run() {
    let shop = Shop::new();
    shop.add(&request("E1"), "serial,R1 [mm]\nA1,90.1\n")
        .unwrap();
    shop.add(&request("E2"), FLINTS).unwrap();
    shop.define("P", &definition(|_| {}), None, "").unwrap();
    assert_refused(
        stock(&shop, Overrides::default()),
        "batch one of position E1: R1 has the values",
    );
}

#[test]
fn a_repair_is_scored_by_rays_and_takes_a_later_lot_in_another_form() {
    let shop = designed();
    shop.add(&request("E1"), DEVIATIONS).unwrap();
    let run = shop.released();
    let before = shop.run(run).unwrap().plan.solution.outcome.value;
    let twin =
        "serial,Radius 1,Radius 2,CT,Index,Wedge,Wedge direction\nA2,60.1,36.05,4.02,1.5205,2,90\n";
    shop.add(&lot("E1", "two"), twin).unwrap();
    shop.change("A1", LensAction::Scrap).unwrap();
    shop.repair_as_recommended(run);
    let after = shop.run(run).unwrap().plan.solution.outcome.value;
    assert!(shop.serials(run)[0].starts_with("A2"));
    assert!((after - before).abs() < 1e-6, "{before} and {after}");
    shop.assert_verifies();
}

#[test]
fn a_renamed_position_stays_its_element() {
    let shop = designed();
    shop.add(&request("E1"), DEVIATIONS).unwrap();
    shop.rename("P", Some("E1"), "Crown", "").unwrap();
    assert_errors(&shop, ERRORS);
    assert_eq!(
        shop.definition("P", None).unwrap().positions_by_element(),
        [Some("Crown"), Some("E2")]
    );
}

#[test]
fn withdrawing_a_lot_leaves_the_others_as_they_were_matched() {
    let shop = designed();
    let first = shop
        .add(&request("E1"), "serial,R1 [mm],CT [µm]\nA0,60.2,10\n")
        .unwrap();
    let second = "serial,Radius 1 [µm],CT\nA1,100,20\n";
    shop.add(&lot("E1", "two"), second).unwrap();
    // Once the product is worked with, a withdrawal writes down the units that it relied on.
    shop.draft();
    shop.withdraw_import(first.import, "wrong lot").unwrap();
    assert_errors(&shop, [0.1, 0.0, 0.02, 0.0, 0.0, 0.0]);
    shop.assert_verifies();
}

#[test]
fn deviations_after_unsigned_radii_need_their_sign_said() {
    let shop = designed();
    shop.add(&request("E1"), "serial,R2\nA0,36.05\n").unwrap();
    let deviations = "serial,dR2\nA1,0.05\n";
    assert_refused(
        shop.add(&lot("E1", "two"), deviations),
        "do not show theirs",
    );
    let told = mapped("two", |mapping| {
        _ = mapping.signs.insert("dR2".into(), Sign::Opposite)
    });
    shop.add(&told, deviations).unwrap();
    assert_errors(&shop, [0.0, -0.05, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn another_glass_is_questioned_at_the_import_and_in_the_result() {
    let shop = designed();
    let rows: String = (1..=5)
        .map(|lens| format!("A{lens},1.510{lens}\n"))
        .collect();
    let preview = shop
        .add(&request("E1"), &format!("serial,N1\n{rows}"))
        .unwrap();
    let odd = "N1 is about 1.510 where the design has 1.520";
    assert!(
        preview
            .parsed
            .findings
            .warnings()
            .any(|own| own.cause.text.contains(odd))
    );
    assert!(
        shop.plan(Options::default())
            .solution
            .outcome
            .notes
            .concat()
            .contains(odd)
    );
}

#[test]
fn a_position_that_the_design_lacks_needs_confirming() {
    assert_refused(
        designed().add(&request("Front"), DEVIATIONS),
        "whose positions are E1, E2",
    );
}

#[test]
fn actual_thicknesses_do_not_pass_for_the_last_lots_micrometres() {
    let shop = designed();
    shop.add(&request("E1"), "serial,T1 [µm]\nA0,31\n").unwrap();
    assert_refused(
        shop.add(&lot("E1", "two"), "serial,T1\nA1,4.031\nA2,3.98\n"),
        "look like actual ones in mm",
    );
}

#[test]
fn lenses_of_a_glass_that_the_design_has_given_up_are_questioned() {
    let shop = designed();
    shop.add(&request("E1"), "serial,N1\nA1,1.5205\n").unwrap();
    let mut other_glass = definition(|_| {});
    other_glass.design.as_mut().unwrap().lens.surfaces[1].index = 1.53;
    shop.define("P", &other_glass, None, "").unwrap();
    let notes = shop.plan(Options::default()).solution.outcome.notes;
    assert!(
        notes.concat().contains("1.5200 for 1.5300 in N1 of E1"),
        "{notes:?}"
    );
}
