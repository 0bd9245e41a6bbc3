//! Scans at one station and at several.

use jiff::SignedDuration;

use super::*;
use crate::control::Control;
use crate::model::ids::{RunId, SetNumber};
use crate::model::{Labelling, LensState, RunState};
use crate::workflow::testing::{Shop, lot, request};
use crate::workflow::{ImportRequest, KnownSerials, LensAction, Station};

/// Set 1 is front 1 with rear 2, and set 2 is front 2 with rear 1.
fn counting_from_one() -> (Shop, RunId) {
    let shop = Shop::new();
    shop.add(&request("front"), "serial,t\n1,0.1\n2,-0.2\n")
        .unwrap();
    shop.add(&request("rear"), "serial,t\n1,0.2\n2,-0.1\n")
        .unwrap();
    let run = shop.released();
    (shop, run)
}

fn doublet() -> (Shop, RunId) {
    let shop = Shop::with_doublet();
    let run = shop.released();
    (shop, run)
}

/// The number of the set.
fn in_hand(desk: &Desk) -> Option<usize> {
    desk.in_hand().map(|card| card.number.0)
}

#[track_caller]
fn assert_signal(desk: &Desk, kind: fn(String) -> Signal, words: &str) {
    let signal = desk.signal.clone().unwrap();
    let (Signal::Fine(text) | Signal::Attention(text) | Signal::Wrong(text) | Signal::Failed(text)) =
        signal.clone();
    assert!(text.contains(words), "{signal:?}");
    assert_eq!(signal, kind(text), "{signal:?}");
}

fn let_claims_go_stale(shop: &Shop, run: RunId) {
    let age = |inventory: &crate::inventory::Jotting| {
        for mut claim in inventory.claims(run)? {
            claim.seen -= SignedDuration::from_hours(1);
            inventory.claim(&claim)?;
        }
        Ok(())
    };
    shop.jot(age).unwrap();
}

#[test]
fn a_scanner_alone_builds_corrects_and_completes_a_run() {
    let (shop, run) = doublet();
    let desk = shop.scans(shop.desk(run), &["A1", "B3"]);
    assert_signal(&desk, Signal::Wrong, "B:B3 is reserved for set 3");
    let desk = shop.scans(desk, &["B1"]);
    assert_eq!(
        shop.states(["A1", "A2"]),
        [LensState::Assembled, LensState::Reserved]
    );
    let desk = shop.scans(desk, &["LP-UNDO"]);
    assert_eq!(shop.state("A1"), LensState::Reserved);
    shop.scans(desk, &["LP-SKIP", "B2", "A2", "A3", "B3", "A1", "A1", "B1"]);
    assert_eq!(shop.run_summary(run).unwrap().state, RunState::Completed);
    let events = shop.events(Some(run), 99).unwrap();
    let actions: Vec<_> = events.iter().map(|event| &event.action).collect();
    assert_eq!(
        actions,
        [
            "draft",
            "release",
            "wrong scan",
            "assemble",
            "correct",
            "assemble",
            "assemble",
            "assemble"
        ]
    );
    shop.assert_verifies();
}

#[test]
fn shared_serials_count_only_in_the_order_of_the_positions() {
    let (shop, run) = counting_from_one();
    let desk = shop.scans(shop.desk(run), &["2"]);
    assert_signal(
        &desk,
        Signal::Wrong,
        "front:1 is next. front:2 is reserved for set 2",
    );
    let desk = shop.scans(desk, &["1", "1"]);
    assert_signal(
        &desk,
        Signal::Wrong,
        "rear:2 is next. rear:1 is reserved for set 2",
    );
    let desk = shop.scans(desk, &["2"]);
    assert_eq!(desk.built, [SetNumber(1)]);
}

#[test]
fn a_code_with_its_position_counts_in_any_order_and_only_there() {
    let (shop, run) = counting_from_one();
    let desk = shop.scans(shop.desk(run), &["rear:1"]);
    assert_signal(&desk, Signal::Wrong, "rear:1 is reserved for set 2");
    assert_eq!(
        shop.scans(desk, &["rear:2", "FRONT:1"]).built,
        [SetNumber(1)]
    );
}

#[test]
fn a_printed_code_keeps_its_meaning_when_positions_swap_their_names() {
    let (shop, run) = counting_from_one();
    for (old, new) in [("front", "spare"), ("rear", "front"), ("spare", "rear")] {
        shop.rename("P", Some(old), new, "").unwrap();
    }
    let desk = shop.scans(shop.desk(run), &["front:2"]);
    assert_signal(
        &desk,
        Signal::Wrong,
        "Not for set 1. front:2 is reserved for set 2",
    );
    let desk = shop.scans(desk, &["LP-DROPPED", "front:2"]);
    assert_eq!(desk.repairs.as_ref().unwrap().lost, "front:2");
    assert_eq!(
        shop.scans(desk, &["LP-SKIP", "front:1", "rear:2"]).built,
        [SetNumber(1)]
    );
}

#[test]
fn a_dropped_lens_that_could_be_either_of_two_is_not_scrapped() {
    let shop = Shop::new();
    shop.add(&request("front"), "serial,t\n1,0.1\n").unwrap();
    shop.add(&request("rear"), "serial,t\n1,-0.1\n").unwrap();
    let desk = shop.scans(shop.desk(shop.released()), &["LP-DROPPED", "1"]);
    assert_signal(&desk, Signal::Failed, "could be front:1, rear:1");
    shop.scans(desk, &["LP-DROPPED", "rear:1"]);
    assert_eq!(
        shop.states(["front:1", "rear:1"]),
        [LensState::Reserved, LensState::Scrapped]
    );
}

#[test]
fn a_label_that_a_later_batch_repeats_is_pointed_out() {
    let (shop, run) = doublet();
    let prefixed = ImportRequest {
        known_serials: KnownSerials::Prefix,
        ..lot("B", "wk2")
    };
    shop.add(&prefixed, "serial,x\nB1,5\nB4,6\n").unwrap();
    let desk = shop.scans(shop.desk(run), &["B1"]);
    assert_signal(
        &desk,
        Signal::Attention,
        "is from batch one, because wk2-B1",
    );
    let desk = shop.scans(desk, &["LP-DROPPED", "B4"]);
    assert_signal(&desk, Signal::Failed, "could be B:B4, B:wk2-B4");
}

#[test]
fn prefixes_and_caps_lock_are_seen_through() {
    let (shop, run) = doublet();
    assert_eq!(
        shop.scans(shop.desk(run), &["]C0A1", "b1", "]c0a2", "b:b2"])
            .built,
        [1, 2].map(SetNumber)
    );
}

#[test]
fn case_is_not_guessed_where_it_tells_lenses_apart() {
    let shop = Shop::new();
    shop.add(&request("A"), "serial,t\nAb,0\nAB,9\n").unwrap();
    shop.add(&request("B"), "serial,t\nB1,0\n").unwrap();
    let mut desk = shop.desk(shop.released());
    for scan in ["aB", "AB"] {
        desk = shop.scans(desk, &[scan]);
        assert_signal(&desk, Signal::Wrong, "Not for set 1");
    }
}

#[test]
fn the_set_just_built_stays_in_view_until_the_next_scan() {
    let (shop, run) = doublet();
    let mut desk = shop.scans(shop.desk(run), &["A1", "B1"]);
    desk.handle(&shop, Request::Reload, &Control::default());
    assert_eq!(
        desk.finished.as_ref().map(|card| card.number),
        Some(SetNumber(1))
    );
    assert_eq!(shop.scans(desk, &["A2"]).finished, None);
}

#[test]
fn a_scrap_is_undone_with_the_scans_made_so_far() {
    let (shop, run) = doublet();
    let desk = shop.scans(shop.desk(run), &["A1", "LP-DROPPED", "B1", "LP-UNDO"]);
    assert_signal(&desk, Signal::Attention, "reserved for set 1");
    assert_eq!(shop.scans(desk, &["B1"]).built, [SetNumber(1)]);
    assert_eq!(shop.run_summary(run).unwrap().revision, 1);
}

#[test]
fn an_offer_to_give_a_set_up_yields_to_new_stock() {
    let (shop, run) = counting_from_one();
    let mut desk = shop.scans(shop.desk(run), &["LP-DROPPED", "rear:2"]);
    shop.add(&request("rear"), "serial,t\n3,-0.1\n").unwrap();
    desk.handle(&shop, Request::Reload, &Control::default());
    assert_eq!(
        shop.scans(desk, &["LP-ACCEPT", "1", "3"]).built,
        [SetNumber(1)]
    );
}

#[test]
fn undoing_a_scrap_does_not_lift_a_hold() {
    let (shop, run) = doublet();
    shop.change("B4", LensAction::Hold).unwrap();
    shop.scans(shop.desk(run), &["LP-DROPPED", "B4", "LP-UNDO"]);
    assert_eq!(shop.state("B4"), LensState::OnHold);
}

#[test]
fn each_station_gets_another_set() {
    let (shop, run) = doublet();
    let first = shop.desk(run);
    let second = shop.desk(run);
    assert_eq!([in_hand(&first), in_hand(&second)], [Some(1), Some(2)]);
    let first = shop.scans(first, &["A1", "B1"]);
    assert_eq!(in_hand(&first), Some(3));
    let second = shop.scans(second, &["A2", "B2"]);
    assert_eq!(in_hand(&second), None);
}

#[test]
fn a_closed_run_hands_its_set_back_unless_that_is_begun() {
    for (scans, next) in [(&[][..], 1), (&["A1"], 2)] {
        let (shop, run) = doublet();
        let mut first = shop.scans(shop.desk(run), scans);
        first.handle(&shop, Request::Close, &Control::default());
        assert_eq!(in_hand(&shop.desk(run)), Some(next));
    }
}

#[test]
fn a_part_built_set_survives_a_restart() {
    let (shop, run) = doublet();
    drop(shop.scans(shop.desk(run), &["LP-SKIP", "A2"]));
    let desk = shop.desk(run);
    assert_signal(&desk, Signal::Attention, "Set 2 is part built");
    assert_eq!(shop.scans(desk, &["B2"]).built, [SetNumber(2)]);
}

#[test]
fn a_lens_that_was_away_while_the_station_was_off_is_scanned_again() {
    let (shop, run) = doublet();
    drop(shop.scans(shop.desk(run), &["A1"]));
    shop.change("A1", LensAction::Hold).unwrap();
    shop.change("A1", LensAction::Free).unwrap();
    assert_eq!(shop.scans(shop.desk(run), &["B1"]).built, []);
}

#[test]
fn a_scrap_can_be_undone_after_a_restart() {
    let (shop, run) = doublet();
    drop(shop.scans(shop.desk(run), &["LP-DROPPED", "B1"]));
    assert_eq!(
        shop.scans(shop.desk(run), &["LP-UNDO", "A1", "B1"]).built,
        [SetNumber(1)]
    );
}

#[test]
fn an_assemblys_serial_is_still_asked_for_after_a_restart() {
    let (shop, run) = doublet();
    shop.set_labelling("P", &Labelling::Scan, "").unwrap();
    drop(shop.scans(shop.desk(run), &["A1", "B1"]));
    drop(shop.scans(shop.desk(run), &["H7"]));
    assert_eq!(shop.labels(), ["H7"]);
    assert_eq!(shop.desk(run).expecting, Expecting::Lens);
}

#[test]
fn a_stale_claim_on_an_untouched_set_is_passed_on() {
    let (shop, run) = doublet();
    let silent = shop.desk(run);
    let_claims_go_stale(&shop, run);
    let other = shop.desk(run);
    assert_eq!(in_hand(&other), Some(1));
    let silent = shop.scans(silent, &["A1"]);
    assert_signal(&silent, Signal::Failed, "Set 1 was taken over by");
}

#[test]
fn a_part_built_set_is_taken_over_only_on_request_and_once_stale() {
    let (shop, run) = doublet();
    let _silent = shop.scans(shop.desk(run), &["A1"]);
    let other = shop.scans(shop.desk(run), &["LP-TAKE"]);
    assert_signal(
        &other,
        Signal::Failed,
        "no part-built set has been abandoned",
    );
    let_claims_go_stale(&shop, run);
    let other = shop.scans(other, &["LP-SKIP", "LP-SKIP"]);
    assert_eq!(in_hand(&other), Some(2));
    assert_eq!(shop.scans(other, &["LP-TAKE", "B1"]).built, [SetNumber(1)]);
    let events = shop.events(Some(run), 2).unwrap();
    assert_eq!(events[0].action, "take over");
}

#[test]
fn a_live_claim_gives_way_only_to_force() {
    let (shop, run) = doublet();
    let _first = shop.desk(run);
    let station = Station::clone(&shop).named(Some("Bench 2"));
    let mut desk = Desk::default();
    desk.handle(
        &station,
        Request::Open(run, Start::At(SetNumber(1))),
        &Control::default(),
    );
    assert_signal(&desk, Signal::Failed, "set 1 is being built at station");
    desk.handle(
        &station,
        Request::Open(run, Start::TakingOver(SetNumber(1))),
        &Control::default(),
    );
    assert_eq!(in_hand(&desk), Some(1));
}

#[test]
fn a_repair_takes_no_lens_from_a_set_that_is_part_built() {
    let (shop, run) = doublet();
    shop.change("B2", LensAction::Scrap).unwrap();
    let through_set_3 = shop.repairs(run, None, None, &Control::default()).unwrap();
    let _at_set_3 = shop.scans(shop.desk(run), &["LP-SKIP", "B3"]);
    assert!(
        shop.repair(&through_set_3, &through_set_3.proposals[0], "")
            .is_err()
    );
    let repairs = shop.repairs(run, None, None, &Control::default()).unwrap();
    let mut changes = repairs
        .proposals
        .iter()
        .flat_map(|proposal| &proposal.changes);
    assert!(changes.all(|change| change.starts_with("Set 2")));
}

#[test]
fn a_scan_does_not_count_for_a_set_that_has_changed_unseen() {
    let (shop, run) = doublet();
    let desk = shop.scans(shop.desk(run), &["LP-SKIP", "LP-SKIP"]);
    shop.change("B3", LensAction::Scrap).unwrap();
    shop.repair_as_recommended(run);
    let desk = shop.scans(desk, &["A3"]);
    assert_signal(
        &desk,
        Signal::Failed,
        "Set 3 was changed at another station",
    );
    assert_eq!(shop.scans(desk, &["A3", "B4"]).built, [SetNumber(3)]);
}

#[test]
fn a_repair_keeps_the_scans_of_the_other_lenses() {
    let (shop, run) = doublet();
    let scans = [
        "LP-SKIP",
        "LP-SKIP",
        "B3",
        "A3",
        "LP-UNDO",
        "A3",
        "LP-DROPPED",
        "B3",
        "LP-ACCEPT",
        "B4",
    ];
    assert_eq!(shop.scans(shop.desk(run), &scans).built, [SetNumber(3)]);
}

#[test]
fn a_pattern_numbers_the_assemblies_and_passes_over_a_serial_in_use() {
    let (shop, run) = doublet();
    let desk = shop.scans(shop.desk(run), &["A1", "B1", "LP-LABEL", "D-001"]);
    shop.set_labelling("P", &Labelling::pattern("D-{n:3}").unwrap(), "")
        .unwrap();
    shop.scans(desk, &["A2", "B2", "A3", "B3"]);
    assert_eq!(shop.labels(), ["D-001", "D-002", "D-003"]);
    shop.assert_verifies();
}

#[test]
fn a_scanned_assembly_serial_is_neither_a_lens_at_hand_nor_in_use() {
    let (shop, run) = doublet();
    shop.set_labelling("P", &Labelling::Scan, "").unwrap();
    let desk = shop.scans(shop.desk(run), &["A1", "B1", "A2"]);
    assert_signal(&desk, Signal::Failed, "A2 is a lens");
    let desk = shop.scans(desk, &["]C0H7", "A2", "B2", "h7"]);
    assert_signal(&desk, Signal::Failed, "serial of set 1");
    shop.scans(desk, &["LP-SKIP", "A3", "B3", "H8"]);
    assert_eq!(shop.labels(), ["H7", "", "H8"]);
}

#[test]
fn undoing_an_assembly_frees_its_serial() {
    let (shop, run) = doublet();
    shop.set_labelling("P", &Labelling::Scan, "").unwrap();
    shop.scans(
        shop.desk(run),
        &["A1", "B1", "H7", "LP-UNDO", "LP-SKIP", "A2", "B2", "H7"],
    );
    let traced: Vec<_> = shop
        .trace("H7", None)
        .unwrap()
        .into_iter()
        .map(|trace| trace.lens.serial)
        .collect();
    assert_eq!(traced, ["A2", "B2", "A1", "B1"]);
}
