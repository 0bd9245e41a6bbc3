//! Repairs of a released run from lots that came after it, and from lenses measured again.

use serde_json::Value;

use crate::{Folder, list, rounded, scores};

impl Folder {
    /// Run 1 pairs A1 with B1 and A2 with B2, both with score 0, and is released.
    fn with_released_doublet(run_flags: &str) -> Self {
        let folder = Self::new();
        folder.lot("A", "serial,sag\nA1,0.3\nA2,-0.1\n", "");
        folder.lot("B", "serial,sag\nB1,-0.3\nB2,0.1\n", "");
        folder.release(run_flags);
        folder
    }

    /// The serial that each way of mending run 1's first set takes from stock, with its score.
    fn offers(&self) -> Vec<(String, f64)> {
        let repairs = self.json("repair 1 --set 1 --limit 100");
        let offer = |option: &Value| {
            Some((
                option["from_stock"].as_str()?.into(),
                rounded(&option["worst"]),
            ))
        };
        list(&repairs["options"]).iter().filter_map(offer).collect()
    }
}

#[test]
fn a_later_lots_nominal_rescores_no_earlier_set() {
    let folder = Folder::with_released_doublet("");
    let imported = folder.lot("B2", "serial,sag\nNominal,7\nB3,6.7\n", "");
    assert!(
        imported["notes"]
            .to_string()
            .contains("taken for deviations")
    );
    folder.ok("scrap B1 --reason dropped");
    folder.ok("repair 1 --apply 1");
    let run = folder.json("show 1");
    assert_eq!(run["sets"][0]["lenses"][1]["serial"], "B3");
    assert_eq!(run["value"], 0.0);
    folder.ok("verify");
}

#[test]
fn a_later_lot_with_another_nominal_is_judged_against_the_runs() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nA1,0.3\nA2,-0.1\n", "");
    folder.lot("B", "serial,sag\nNominal,7\nB1,6.7\nB2,7.1\nB4,6.6\n", "");
    folder.release("");
    folder.lot("B2", "serial,sag\nNominal,7.2\nB3,6.9\n", "");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B4".into(), 0.1), ("B3".into(), 0.2)]);
    assert!(folder.json("repair 1")["notes"].to_string().contains("7.2"));
}

#[test]
fn a_chain_is_found_although_all_stock_is_forbidden_for_the_broken_set() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nA1,0.3\nA2,-0.1\n", "");
    folder.lot("B", "serial,sag\nB1,-0.3\nB2,0.1\nB3,0.4\n", "");
    folder.release("--forbid A1 B3");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B3".into(), 0.4)]);
    folder.ok("repair 1 --apply 1");
    assert_eq!(scores(&folder.json("show 1")), [0.4, 0.3]);
}

#[test]
fn a_forbidden_partner_stays_forbidden_when_it_is_measured_again() {
    let folder = Folder::with_released_doublet("--forbid A1 B2");
    folder.ok("hold B2 --reason doubt");
    folder.lot("B2", "serial,sag\nB2,-0.3\nB3,0.5\n", "--remeasure");
    folder.ok("free B2 --reason fine");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B3".into(), 0.8)]);
}

#[test]
fn a_run_that_subtracts_no_nominal_takes_later_lots_as_actual_values() {
    let folder = Folder::new();
    folder
        .write("limits.csv", "component,target,tolerance\nsag,10,1\n")
        .ok("product P --spec limits.csv");
    folder.lot("A", "serial,sag\nA1,3.1\n", "");
    folder.lot("B", "serial,sag\nB1,6.9\n", "");
    folder.release("");
    folder.lot("B2", "serial,sag\nNominal,7\nB2,7\n", "");
    folder.lot("B3", "serial,sag\nB3,0.2\n", "");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B2".into(), 0.1), ("B3".into(), 0.3)]);
}

#[test]
fn an_earlier_lot_in_doubt_is_passed_over_until_it_is_declared() {
    let folder = Folder::with_released_doublet("");
    let imported = folder.lot("B2", "serial,sag\nNominal,0.5\nB3,0.2\n", "");
    assert!(
        imported["warnings"]
            .to_string()
            .contains("lenspair declare 2")
    );
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), []);
    assert!(
        folder.json("repair 1")["notes"]
            .to_string()
            .contains("B2 (1 lens) is passed over")
    );
    folder.ok("declare 2 --values deviation --reason asked");
    assert_eq!(folder.offers(), [("B3".into(), 0.0)]);
}

#[test]
fn a_later_lot_that_measured_other_things_is_passed_over_with_a_note() {
    let folder = Folder::with_released_doublet("");
    folder.lot("B2", "serial,wedge\nB3,0.2\n", "--other-components");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), []);
    assert!(
        folder.json("repair 1")["notes"]
            .to_string()
            .contains("differ in wedge, sag")
    );
}

#[test]
fn a_rule_means_the_same_lens_after_its_serial_turns_up_in_another_position() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nA1,0.3\nX7,5\n", "");
    folder.lot("B", "serial,sag\nB1,-0.3\nB2,-0.2\n", "");
    folder.release("--exclude X7 --forbid A1 B2");
    folder.lot("B2", "serial,sag\nX7,-0.1\nA1,0\n", "");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("X7".into(), 0.2), ("A1".into(), 0.3)]);
}

#[test]
fn a_filter_still_bars_a_lens_that_is_measured_again_without_the_column() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nA1,0.3\n", "");
    folder.lot("B", "serial,cavity,sag\nB1,1,-0.3\nB2,3,-0.3\nB3,1,0\n", "");
    folder.release("--filter cavity!=3");
    folder.lot("B2", "serial,sag\nB2,-0.25\nB3,0.1\n", "--remeasure");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B3".into(), 0.4)]);
}

#[test]
fn deviations_go_with_the_nominal_of_their_day() {
    let folder = Folder::new();
    folder.lot("A", "serial,sag\nA1,0\n", "");
    folder.lot("B", "serial,sag\nNominal,7\nB1,7\n", "");
    folder.release("");
    folder.lot("B2", "serial,sag\nNominal,7.25\nB2,7.5\n", "");
    folder.lot("B3", "serial,sag\nB3,0.125\n", "");
    folder.ok("scrap B1 --reason dropped");
    assert_eq!(folder.offers(), [("B3".into(), 0.375), ("B2".into(), 0.5)]);
}
