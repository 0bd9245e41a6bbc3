//! Sets that lose a lens.

use super::*;
use crate::model::ids::SetNumber;
use crate::workflow::runs::building;

/// Set 1 is built, and the desk has proposals for set 2.
fn with_b2_dropped() -> (Shop, RunId, Desk) {
    let shop = Shop::with_doublet();
    let run = shop.released();
    let desk = shop.scans(shop.desk(run), &["A1", "B1", "LP-DROPPED", "B2"]);
    (shop, run, desk)
}

/// The first proposal is accepted, and set 2 is built.
fn repaired() -> (Shop, RunId) {
    let (shop, run, desk) = with_b2_dropped();
    shop.scans(desk, &["LP-ACCEPT", "A2", "B3"]);
    (shop, run)
}

#[test]
fn the_repair_that_keeps_the_limit_is_proposed_first() {
    let (_shop, _, desk) = with_b2_dropped();
    // B4 from stock would give set 2 a score of 1.5, so set 2 takes B3, and set 3 takes B4.
    let proposals = desk.repairs.unwrap().proposals;
    let worst: Vec<_> = proposals.iter().map(|proposal| proposal.worst).collect();
    assert_eq!(worst, [Some(0.75), None, Some(1.5)]);
}

#[test]
fn a_repair_is_a_new_revision_of_the_list() {
    let (shop, run) = repaired();
    let stored = shop.run(run).unwrap();
    assert_eq!(shop.serials(run), ["A1B1", "A2B3", "A3B4"]);
    assert_eq!(stored.summary.revision, 2);
    assert!(stored.revisions[0].changes[0].starts_with("Set 2: B3 replaces B:B2"));
}

#[test]
fn a_repair_moves_the_lenses_of_its_chain() {
    let (shop, _) = repaired();
    assert_eq!(
        shop.states(["B2", "B3", "B4"]),
        [
            LensState::Scrapped,
            LensState::Assembled,
            LensState::Reserved
        ]
    );
}

#[test]
fn a_moved_lens_is_traced_through_both_its_sets() {
    let (shop, _) = repaired();
    let trace = shop.trace("B3", None).unwrap().remove(0);
    let sets: Vec<_> = trace
        .sets
        .iter()
        .map(|set| (set.number, set.state))
        .collect();
    assert_eq!(
        sets,
        [
            (SetNumber(3), SetState::Replaced),
            (SetNumber(2), SetState::Assembled)
        ]
    );
}

#[test]
fn a_repaired_run_still_repeats_and_verifies() {
    let (shop, run) = repaired();
    assert!(
        shop.repeat(run, &Control::default())
            .unwrap()
            .is_identical()
    );
    shop.assert_verifies();
}

#[test]
fn a_repair_never_touches_a_built_set() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    shop.change("B2", LensAction::Scrap).unwrap();
    let stale = shop.repairs(run, None, None, &Control::default()).unwrap();
    shop.scans(shop.desk(run), &["LP-SKIP", "A3", "B3"]);
    assert_refused(shop.repair(&stale, &stale.proposals[0], ""), "has changed");
    let repairs = shop.repairs(run, None, None, &Control::default()).unwrap();
    shop.repair(&repairs, &repairs.proposals[0], "").unwrap();
    assert_eq!(
        (shop.serials(run), shop.state("A2")),
        (vec!["A1B1".into(), "A3B3".into()], LensState::Available)
    );
}

#[test]
fn any_sequence_of_shop_floor_actions_keeps_lenses_and_sets_in_step() {
    for_seeds(6, |random| {
        let shop = Shop::with_doublet();
        shop.add(&request("A"), "serial,x\nA4,1\nA5,0.3\n").unwrap();
        let run = shop
            .save_draft(
                "P",
                &shop.plan(Options {
                    sets: Some(3),
                    ..Options::default()
                }),
            )
            .unwrap();
        shop.release(run, "").unwrap();
        for _ in 0..25 {
            let stock = shop.stock("P").unwrap();
            let sets = shop.run(run).unwrap().sets;
            let lens = random.choice(&stock).unwrap();
            let set = random.choice(&sets);
            let outcome = match (random.usize(..7), set) {
                (0, _) => shop.change(
                    &lens.serial,
                    [LensAction::Hold, LensAction::Scrap][random.usize(..2)],
                ),
                (1, _) => shop.change(&lens.serial, LensAction::Free),
                (2, Some(set)) => {
                    shop.logged(|inventory| building::assemble(inventory, run, set.number, set.id))
                }
                (3, Some(set)) => shop.undo_assembly(run, set.number, "test"),
                (4, _) => shop.change(&lens.serial, LensAction::Hold),
                _ => shop
                    .repairs(run, None, None, &Control::default())
                    .map(|found| {
                        shop.repair(&found, random.choice(&found.proposals).unwrap(), "")
                            .unwrap()
                    }),
            };
            assert!(
                matches!(outcome, Ok(_) | Err(Error::Refused(_))),
                "{outcome:?}"
            );
            let held = shop
                .stock("P")
                .unwrap()
                .iter()
                .filter(|lens| lens.set.is_some())
                .count();
            assert_eq!(
                held,
                shop.run(run)
                    .unwrap()
                    .sets
                    .iter()
                    .map(|set| 2 - set.missing.len())
                    .sum::<usize>()
            );
        }
        shop.assert_verifies();
    });
}
