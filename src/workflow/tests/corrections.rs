//! Withdrawing, renaming, retiring, and changing the state of lenses.

use super::assert_refused;
use crate::control::Control;
use crate::export::List;
use crate::import::strict::product_file;
use crate::model::ids::{BatchId, SetNumber};
use crate::model::{Datum, LensState};
use crate::pairing::Options;
use crate::workflow::testing::{Shop, lot, request};
use crate::workflow::{ImportRequest, KnownSerials, LensAction, Service};

fn withdraw(shop: &Shop, position: &str, batch: &str) -> String {
    shop.withdraw_batch("P", position, batch, "test").unwrap()
}

fn define(shop: &Shop, text: &str) {
    shop.define("P", &product_file::parse("p.toml", text).unwrap(), None, "")
        .unwrap();
}

fn worst_score(shop: &Shop) -> f64 {
    shop.plan(Options::default()).solution.outcome.figures.worst
}

fn remeasuring(position: &str, batch: &str) -> ImportRequest {
    ImportRequest {
        known_serials: KnownSerials::Remeasure,
        ..lot(position, batch)
    }
}

#[test]
fn a_withdrawn_file_can_go_into_another_position_or_the_same() {
    let shop = Shop::with_doublet();
    let file = "serial,x\nB9,0.5\n";
    for position in ["Bb", "B", "B"] {
        shop.add(&lot(position, "two"), file).unwrap();
        assert_eq!(shop.state("B9"), LensState::Available);
        withdraw(&shop, position, "two");
        assert_eq!(shop.product("P").unwrap().positions.len(), 2);
    }
    let states: Vec<_> = shop
        .trace("B9", None)
        .unwrap()
        .iter()
        .map(|trace| trace.lens.state)
        .collect();
    assert_eq!(states, [LensState::Withdrawn; 3]);
    assert_refused(
        shop.withdraw_batch("P", "B", "two", "test"),
        "withdrawn already",
    );
    shop.assert_verifies();
}

#[test]
fn a_batch_with_lenses_in_sets_is_not_withdrawn() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    shop.scans(shop.desk(run), &["A1", "B1"]);
    let refusal = "B:B1 is assembled in set 1 of run 1, B:B2 is reserved for set 2";
    assert_refused(shop.withdraw_batch("P", "B", "one", "test"), refusal);
    assert_eq!(shop.state("B4"), LensState::Available);
}

#[test]
fn a_draft_with_a_withdrawn_lens_is_not_released() {
    let shop = Shop::with_doublet();
    let draft = shop.draft();
    withdraw(&shop, "B", "one");
    assert_refused(shop.release(draft, ""), "B:B1 (set 1) is withdrawn");
}

#[test]
fn undoing_one_import_leaves_the_rest_of_its_batch() {
    let shop = Shop::with_doublet();
    let stored = shop.add(&request("B"), "serial,x\nB9,0.5\n").unwrap();
    shop.withdraw_import(stored.import, "test").unwrap();
    assert_eq!(
        shop.states(["B1", "B9"]),
        [LensState::Available, LensState::Withdrawn]
    );
}

#[test]
fn withdrawing_a_new_measurement_brings_the_old_one_back() {
    let shop = Shop::with_doublet();
    shop.add(&remeasuring("A", "again"), "serial,x\nA1,9\n")
        .unwrap();
    assert!(worst_score(&shop) > 1.0);
    assert!(withdraw(&shop, "A", "again").contains("holds again for 1 lens"));
    assert_eq!(worst_score(&shop), 0.0);
}

#[test]
fn a_new_measurement_that_a_set_rests_on_is_not_withdrawn() {
    let shop = Shop::with_doublet();
    shop.add(&remeasuring("A", "again"), "serial,x\nA1,0.1\n")
        .unwrap();
    shop.released();
    assert_refused(
        shop.withdraw_batch("P", "A", "again", "test"),
        "A:A1 is reserved",
    );
}

#[test]
fn a_wrong_files_nominal_goes_with_it() {
    let shop = Shop::new();
    shop.add(&request("A"), "serial,t\nA1,4.01\nA2,3.99\n")
        .unwrap();
    shop.add(&request("B"), "serial,t\nB1,-4.01\nB2,-3.99\n")
        .unwrap();
    let run = shop.released();
    shop.add(
        &lot("A", "slip"),
        "serial,t\nNominal,4.02\nX1,4.03\nX2,4.0\n",
    )
    .unwrap();
    let datum = || shop.product("P").unwrap().imports[0].reading.measured[0].datum;
    assert_eq!(datum().nominal(), Some(4.02));
    withdraw(&shop, "A", "slip");
    assert_eq!(datum(), Datum::Unknown);
    assert_eq!(
        shop.scans(shop.desk(run), &["A1", "B1"]).built,
        [SetNumber(1)]
    );
}

#[test]
fn limits_keep_their_unit_when_the_import_that_gave_it_is_withdrawn() {
    let shop = Shop::new();
    shop.add(&request("A"), "serial,x [nm]\nA1,0\n").unwrap();
    define(&shop, "[[component]]\nname = 'x'\ntolerance = 30");
    shop.add(&lot("A", "two"), "serial,x [um]\nA2,0.06\n")
        .unwrap();
    shop.add(&request("B"), "serial,x [um]\nB1,0\n").unwrap();
    assert!(withdraw(&shop, "A", "one").contains("states the units"));
    assert!((worst_score(&shop) - 2.0).abs() < 1e-12);
}

#[test]
fn a_first_import_in_the_wrong_unit_leaves_nothing_behind() {
    let shop = Shop::new();
    define(&shop, "[[component]]\nname = 'x'\ntolerance = 30");
    shop.add(&request("A"), "serial,x [um]\nA1,60\n").unwrap();
    withdraw(&shop, "A", "one");
    shop.add(&request("A"), "serial,x [nm]\nA1,60\n").unwrap();
    shop.add(&request("B"), "serial,x\nB1,0\n").unwrap();
    assert_eq!(worst_score(&shop), 2.0);
}

#[test]
fn a_defined_position_without_lenses_is_left_out_with_a_warning() {
    let shop = Shop::with_doublet();
    shop.add(&request("C"), "serial,x\nC1,0\n").unwrap();
    define(&shop, "[[position]]\nname = 'C'\nfactor = { x = 2 }");
    withdraw(&shop, "C", "one");
    assert!(
        shop.product("P")
            .unwrap()
            .missing_positions()
            .unwrap()
            .contains("position C")
    );
    assert_eq!(shop.serials(shop.draft())[0], "A1B1");
}

#[test]
fn importing_a_scrapped_lens_anew_is_warned_of() {
    let shop = Shop::with_doublet();
    shop.change("B4", LensAction::Scrap).unwrap();
    withdraw(&shop, "B", "one");
    let stored = shop
        .add(&request("B"), "serial,x\nB3,-1.5\nB4,-2.25\n")
        .unwrap();
    let mut warnings = stored.parsed.findings.warnings();
    assert!(warnings.any(|warning| warning.cause.text.ends_with("as available: B4")));
}

#[test]
fn a_renamed_position_keeps_its_definition_and_its_runs() {
    let shop = Shop::with_doublet();
    define(&shop, "[[position]]\nname = 'B'\nfactor = { x = 2 }");
    let run = shop.released();
    shop.rename("P", Some("b"), "flint", "").unwrap();
    assert_eq!(
        shop.definition("P", None).unwrap().positions[0].name,
        "flint"
    );

    shop.add(&lot("flint", "two"), "serial,x [um]\nB9,0\n")
        .unwrap();
    shop.change("flint:B1", LensAction::Scrap).unwrap();
    shop.repair_as_recommended(run);
    assert_eq!(shop.serials(run)[0], "A1B9");
    assert_eq!(shop.trace("B:B9", None).unwrap()[0].lens.position, "flint");
    assert!(
        shop.repeat(run, &Control::default())
            .unwrap()
            .is_identical()
    );
    shop.assert_verifies();
}

#[test]
fn a_position_cannot_take_anothers_name() {
    let shop = Shop::with_doublet();
    assert_refused(
        shop.rename("P", Some("A"), "b", ""),
        "has a position B already",
    );
}

#[test]
fn a_products_name_is_free_after_a_rename_but_never_given_twice() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    shop.rename("P", None, "Q", "").unwrap();
    assert_refused(shop.product("P"), "renamed Q");
    let stored = shop.add(&request("A"), "serial,y\nN1,1\n").unwrap();
    assert_eq!(stored.novelty.unwrap().near_match.unwrap(), "Q");
    assert_refused(shop.rename("P", None, "q", ""), "product Q already");
    assert_eq!(shop.run_summary(run).unwrap().product, "Q");
    shop.assert_verifies();
}

#[test]
fn a_retired_position_is_neither_fed_nor_paired_until_it_is_reinstated() {
    let shop = Shop::with_doublet();
    shop.add(&request("C"), "serial,x\nC1,0\n").unwrap();
    let draft = shop.draft();
    shop.set_service("P", Some("C"), Service::Retired, "test")
        .unwrap();
    assert_refused(shop.release(draft, ""), "position C is retired");
    assert_refused(
        shop.add(&request("C"), "serial,x\nC2,0\n"),
        "position C is retired",
    );
    assert_eq!(shop.serials(shop.draft()).len(), 3);
    shop.set_service("P", Some("C"), Service::InUse, "test")
        .unwrap();
    assert!(shop.serials(shop.draft())[0].ends_with("C1"));
}

#[test]
fn a_retired_products_released_run_can_still_be_finished() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    shop.set_service("P", None, Service::Retired, "test")
        .unwrap();
    assert_refused(
        shop.add(&request("A"), "serial,x\nA9,0\n"),
        "product P is retired",
    );
    assert_refused(
        shop.problem(
            "P",
            &[BatchId(1), BatchId(2)],
            Default::default(),
            &Control::default(),
        ),
        "retired",
    );
    assert_eq!(
        shop.scans(shop.desk(run), &["A1", "B1"]).built,
        [SetNumber(1)]
    );
    shop.assert_verifies();
}

#[test]
fn a_freed_lens_goes_back_into_its_set() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    shop.change("B2", LensAction::Hold).unwrap();
    let outdated = shop.repairs(run, None, None, &Control::default()).unwrap();
    assert!(
        shop.change("B2", LensAction::Free)
            .unwrap()
            .contains("back in set 2 of run 1")
    );
    assert_eq!(
        shop.find_lens("B2", None).unwrap().set,
        Some((run, SetNumber(2)))
    );
    assert_refused(
        shop.repair(&outdated, &outdated.proposals[0], ""),
        "has changed",
    );
}

#[test]
fn a_freed_lens_with_new_values_waits_for_a_repair() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    shop.change("B2", LensAction::Hold).unwrap();
    shop.add(&remeasuring("B", "again"), "serial,x\nB2,-0.5\n")
        .unwrap();
    assert!(
        shop.change("B2", LensAction::Free)
            .unwrap()
            .contains("still needs repair")
    );
    shop.repair_as_recommended(run);
    let run = shop.run(run).unwrap();
    assert_eq!(run.sets[1].stored_score, 0.25);
    assert_eq!(List::from(&run).leftovers().len(), 1);
}

#[test]
fn a_scrapped_lens_is_no_leftover() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    shop.change("B3", LensAction::Scrap).unwrap();
    shop.repair_as_recommended(run);
    assert_eq!(List::from(&shop.run(run).unwrap()).leftovers(), []);
}

#[test]
fn several_lenses_change_together_or_not_at_all() {
    let shop = Shop::with_doublet();
    shop.change("B2", LensAction::Scrap).unwrap();
    let ids = ["B1", "B2"].map(|serial| shop.find_lens(serial, None).unwrap().id);
    assert_refused(
        shop.change_lenses(&ids, LensAction::Hold, "test"),
        "B:B2 is scrapped",
    );
    assert_eq!(shop.state("B1"), LensState::Available);
}

#[test]
fn a_batch_is_held_and_freed_without_its_built_and_scrapped_lenses() {
    use LensState::{Assembled, OnHold, Reserved, Scrapped};
    let shop = Shop::with_doublet();
    shop.scans(shop.desk(shop.released()), &["A1", "B1"]);
    shop.change("B4", LensAction::Scrap).unwrap();
    let batch = shop.product("P").unwrap().positions[1].batches[0].id;
    let held = shop.change_batch(batch, LensAction::Hold, "test").unwrap();
    assert!(
        held.summary
            .contains("(B1); sets 2, 3 of run 1 need repair"),
        "{held:?}"
    );
    assert_eq!(
        shop.states(["B1", "B2", "B4"]),
        [Assembled, OnHold, Scrapped]
    );
    shop.change_batch(batch, LensAction::Free, "test").unwrap();
    assert_eq!(
        shop.states(["B1", "B2", "B4"]),
        [Assembled, Reserved, Scrapped]
    );
}

#[test]
fn freeing_a_batch_leaves_a_lens_that_was_held_by_itself() {
    let shop = Shop::with_doublet();
    shop.change("B4", LensAction::Hold).unwrap();
    let batch = shop.product("P").unwrap().positions[1].batches[0].id;
    shop.change_batch(batch, LensAction::Hold, "test").unwrap();
    let freed = shop.change_batch(batch, LensAction::Free, "test").unwrap();
    assert!(
        freed.summary.contains("reasons of their own (B4)"),
        "{freed:?}"
    );
    assert_eq!(
        shop.states(["B1", "B4"]),
        [LensState::Available, LensState::OnHold]
    );
}

#[test]
fn cancelling_names_the_lenses_of_a_part_built_set() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    shop.scans(shop.desk(run), &["A1"]);
    let logged = shop.cancel(run, "").unwrap();
    assert!(
        logged.contains("set 1 is part built at station"),
        "{logged}"
    );
    assert!(logged.contains("with A:A1"), "{logged}");
}

#[test]
fn a_withdrawn_batch_does_not_keep_later_lots_out_of_its_run() {
    let shop = Shop::new();
    shop.add(&request("A"), "serial,t\nA1,-4.01\nA2,-3.99\n")
        .unwrap();
    shop.add(&request("B"), "serial,t\nB1,4.01\n").unwrap();
    shop.add(&lot("B", "recalled"), "serial,t\nB2,3.99\n")
        .unwrap();
    let run = shop.released();
    shop.change("B2", LensAction::Hold).unwrap();
    withdraw(&shop, "B", "recalled");
    shop.add(&lot("B", "three"), "serial,t\nNominal,4\nB3,3.99\n")
        .unwrap();
    shop.repair_as_recommended(run);
    assert_eq!(shop.serials(run), ["A1B1", "A2B3"]);
}
