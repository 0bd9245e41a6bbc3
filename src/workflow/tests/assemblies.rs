//! Built sets: their serials, their final tests, and taking them apart.

use super::assert_refused;
use crate::control::Control;
use crate::error::Result;
use crate::import::Source;
use crate::import::strict::product_file;
use crate::model::agreement::Agreement;
use crate::model::ids::{FinalTestId, RunId, SetNumber};
use crate::model::testing::assert_close;
use crate::model::{Labelling, LensState};
use crate::records::HistoryFilter;
use crate::workflow::testing::{Shop, request};
use crate::workflow::{LensAction, TestRequest};

/// Sets 1 to 3 are built as D1 to D3, and each is predicted to have x = 0 nm.
fn built() -> Shop {
    let shop = Shop::with_doublet();
    shop.set_labelling("P", &Labelling::pattern("D{n}").unwrap(), "")
        .unwrap();
    shop.scans(
        shop.desk(shop.released()),
        &["A1", "B1", "A2", "B2", "A3", "B3"],
    );
    shop
}

fn test(shop: &Shop, run: Option<RunId>, text: &str) -> Result<String> {
    let request = TestRequest {
        product: "P".into(),
        run,
        ..TestRequest::default()
    };
    let stored = shop.import_final_tests(
        &[Source::new("final.csv", text)],
        &request,
        &Control::default(),
    );
    stored.map(|(_, logged)| logged)
}

fn first_component(shop: &Shop) -> Agreement {
    shop.compare_final_tests("P", None)
        .unwrap()
        .components
        .remove(0)
}

#[test]
fn bias_and_scatter_are_given_in_the_runs_unit_and_change_nothing() {
    let shop = built();
    test(&shop, None, "serial,x [um]\nD1,0.001\nd2,0.002\nD3,0.006\n").unwrap();
    let component = first_component(&shop);
    assert_close(component.bias(), 3.0);
    assert_close(component.scatter().unwrap(), 7.0_f64.sqrt());
    assert_eq!(
        shop.run(RunId(1)).unwrap().summary.outcome.figures.in_spec,
        3
    );
    shop.assert_verifies();
}

#[test]
fn a_row_names_its_assembly_by_serial_or_by_set() {
    let cases = [
        (None, "assembly,x\nD2,5\n"),
        (None, "serial,x\n1/2,5\n"),
        (Some(RunId(1)), "set,x\n2,5\n"),
        (Some(RunId(1)), "x,Set\n5,Set 2\n"),
    ];
    for (run, text) in cases {
        let shop = built();
        test(&shop, run, text).unwrap();
        let point = &first_component(&shop).points[0];
        assert_eq!((point.set, point.measured), (SetNumber(2), 5.0), "{text}");
    }
}

#[test]
fn results_that_fit_no_assembly_or_component_are_refused_whole() {
    let shop = built();
    let cases = [
        (
            "serial,x\nD1,1\nD9,1\n",
            "line 3: no built assembly has the serial D9",
        ),
        ("set,x\n1,1\n", "say which run"),
        ("serial,x\nD1,1\n1/1,2\n", "named by an earlier row"),
        ("serial,mtf\nD1,1\n", "none of the run's components"),
        ("serial,x [arcsec]\nD1,1\n", "cannot be compared with run 1"),
    ];
    for (text, words) in cases {
        assert_refused(test(&shop, None, text), words);
    }
    assert!(
        shop.compare_final_tests("P", None)
            .unwrap()
            .tests
            .is_empty()
    );
}

#[test]
fn values_of_quite_another_size_than_predicted_are_warned_of() {
    let request = TestRequest {
        product: "P".into(),
        ..TestRequest::default()
    };
    let shop = built();
    for (value, warnings) in [("3", 0), ("6500", 1)] {
        let file = [Source::new("final.csv", format!("serial,x\nD1,{value}\n"))];
        let preview = shop.preview_final_tests(&file, &request, &Control::default());
        assert_eq!(
            preview.unwrap().parsed.findings.warnings().count(),
            warnings
        );
    }
}

#[test]
fn a_later_test_counts_until_it_is_withdrawn() {
    let shop = built();
    test(&shop, None, "serial,x\nD1,1\n").unwrap();
    test(&shop, None, "serial,x\nD1,4\n").unwrap();
    assert_refused(
        test(&shop, None, "serial,x\nD1,4\n"),
        "final test 2 already",
    );
    assert_eq!(first_component(&shop).bias(), 4.0);
    shop.withdraw_final_test(FinalTestId(2), "test").unwrap();
    assert_eq!(first_component(&shop).bias(), 1.0);
}

#[test]
fn a_tests_nominal_is_subtracted_only_where_the_run_adds_up_deviations() {
    for nominal_row in ["", "Nominal,4\n"] {
        let shop = Shop::new();
        shop.add(&request("A"), &format!("serial,t\n{nominal_row}A1,4.25\n"))
            .unwrap();
        shop.add(&request("B"), &format!("serial,t\n{nominal_row}B1,4\n"))
            .unwrap();
        shop.scans(shop.desk(shop.released()), &["A1", "B1"]);
        test(&shop, None, "serial,t\nNominal,8\n1/1,8.75\n").unwrap();
        assert_eq!(first_component(&shop).bias(), 0.5, "{nominal_row}");
    }
}

#[test]
fn the_prediction_is_that_with_the_compensator_set() {
    let shop = Shop::new();
    let text = "[[compensator]]\nname = 'focus'\neffect = { x = 1 }";
    shop.define("P", &product_file::parse("p.toml", text).unwrap(), None, "")
        .unwrap();
    shop.add(&request("A"), "serial,x,y\nA1,5,0.25\n").unwrap();
    shop.add(&request("B"), "serial,x,y\nB1,2,0.25\n").unwrap();
    shop.scans(shop.desk(shop.released()), &["A1", "B1"]);
    test(&shop, Some(RunId(1)), "set,x,y\n1,0,0.5\n").unwrap();
    for component in shop.compare_final_tests("P", None).unwrap().components {
        assert!(component.bias().abs() < 1e-9, "{component:?}");
    }
}

#[test]
fn an_assembly_is_traced_by_its_serial_as_corrected() {
    let shop = built();
    assert_refused(
        shop.label(RunId(1), SetNumber(2), "D3", "test"),
        "serial of set 3",
    );
    assert_refused(
        shop.label(RunId(1), SetNumber(2), "H7", ""),
        "needs a reason",
    );
    shop.label(RunId(1), SetNumber(2), "H7", "wrong label")
        .unwrap();
    let former = shop.trace("D2", None).unwrap().remove(0).assembly;
    assert!(former.unwrap().contains("has been corrected"));
    assert_eq!(shop.trace("H7", None).unwrap()[1].lens.serial, "B2");
    let filter = HistoryFilter {
        serial: Some("H7".into()),
        limit: 9,
        ..HistoryFilter::default()
    };
    assert_eq!(shop.history(&filter).unwrap().len(), 1);
}

fn with_set_2_taken_apart() -> Shop {
    let shop = built();
    test(&shop, None, "serial,x\nD2,9\n").unwrap();
    shop.take_apart(RunId(1), SetNumber(2), "failed").unwrap();
    shop
}

#[test]
fn a_set_that_is_taken_apart_gives_its_lenses_up_for_inspection() {
    let shop = with_set_2_taken_apart();
    assert_eq!(shop.states(["A2", "B2"]), [LensState::OnHold; 2]);
}

#[test]
fn a_set_that_is_taken_apart_cannot_be_corrected() {
    let shop = with_set_2_taken_apart();
    assert_refused(
        shop.take_apart(RunId(1), SetNumber(2), "failed"),
        "has been taken apart",
    );
    assert_refused(
        shop.undo_assembly(RunId(1), SetNumber(2), "test"),
        "has been taken apart",
    );
}

#[test]
fn a_set_that_is_taken_apart_keeps_its_final_test() {
    let shop = with_set_2_taken_apart();
    assert_eq!(first_component(&shop).bias(), 9.0);
}

#[test]
fn freed_lenses_can_be_built_again_under_the_same_serial() {
    let shop = with_set_2_taken_apart();
    for serial in ["A2", "B2"] {
        shop.change(serial, LensAction::Free).unwrap();
    }
    let rebuilt = shop.released();
    shop.scans(shop.desk(rebuilt), &["A2", "B2"]);
    shop.label(rebuilt, SetNumber(1), "D2", "same housing")
        .unwrap();
    let present = shop.trace("D2", None).unwrap().remove(0).assembly;
    assert_eq!(present.unwrap(), "Assembly D2 is set 1 of run 2.");
    shop.assert_verifies();
}
