mod assemblies;
mod corrections;
mod designs;
mod destinations;
mod maps;
mod orders;
mod revising;

use std::sync::Arc;

use super::runs::building;
use super::testing::{Shop, request};
use super::*;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::import::Source;
use crate::import::strict::orders::Orders;
use crate::model::ids::{RunId, VersionNumber};
use crate::model::testing::{assert_close, for_seeds};
use crate::model::{AllocationMethod, Definition, Lens, LensState, SetState};
use crate::pairing::Options;
use crate::records::HistoryFilter;

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_refused_import_stores_nothing() {
    let shop = Shop::new();
    assert_refused(
        shop.add(&request("A"), "serial,x\nA1,1\nA2,oops\n"),
        "line 3",
    );
    assert!(!shop.path.exists());
    let shop = Shop::with_doublet();
    assert_refused(
        shop.add(&request("C"), "serial,y\nC1,1\n"),
        "components are different",
    );
    assert_refused(
        shop.add(&request("A"), "serial,x\nA9,1\nA1,1\n"),
        "A1 is already in position A",
    );
    assert_refused(
        shop.add(&request("A"), "serial,x [waves]\nA9,1\n"),
        "needs a wavelength",
    );
    assert_eq!(
        (
            shop.events(None, 9).unwrap().len(),
            shop.stock("P").unwrap().len()
        ),
        (2, 7)
    );
}

#[test]
fn skipped_rows_are_recorded_and_a_repeated_file_is_recognised() {
    let shop = Shop::with_doublet();
    let text = "serial,x\nA8,oops\nA9,1\n";
    shop.add(
        &ImportRequest {
            skip_bad_rows: true,
            ..request("A")
        },
        text,
    )
    .unwrap();
    assert!(
        shop.trace("A9", None).unwrap()[0].measurements[0]
            .notes
            .concat()
            .contains("Skipped: lot.csv, line 2")
    );
    let prefixed = ImportRequest {
        skip_bad_rows: true,
        known_serials: KnownSerials::Prefix,
        ..request("A")
    };
    assert_refused(shop.add(&prefixed, text), "already imported");
    shop.add(
        &ImportRequest {
            again: true,
            ..prefixed
        },
        text,
    )
    .unwrap();
    assert_eq!(shop.state("one-A9"), LensState::Available);
}

#[test]
fn units_are_converted_and_a_wrong_scale_is_noticed() {
    let shop = Shop::with_doublet();
    shop.add(&request("A"), "serial,X (µm)\nA8,0.002\n")
        .unwrap();
    assert_close(
        shop.plan(Options::default()).problem.lens(0, 3).values[0],
        2.0,
    );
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
fn a_remeasurement_keeps_the_old_values_and_outdates_drafts() {
    let shop = Shop::with_doublet();
    let draft = shop.draft();
    shop.add(
        &ImportRequest {
            known_serials: KnownSerials::Remeasure,
            ..request("A")
        },
        "serial,x\nA3,2.25\n",
    )
    .unwrap();
    let values: Vec<_> = shop.trace("A:A3", None).unwrap()[0]
        .measurements
        .iter()
        .map(|m| (m.lens.values[0], m.line))
        .collect();
    assert_eq!(values, [(1.5, 4), (2.25, 2)]);
    assert_refused(shop.release(draft, ""), "A:A3 (set 3) was measured again");
    assert_eq!(
        (
            shop.state("A1"),
            shop.serials(draft),
            shop.serials(shop.draft())
        ),
        (
            LensState::Available,
            vec!["A1B1".into(), "A2B2".into(), "A3B3".into()],
            vec!["A1B1".into(), "A2B2".into(), "A3B4".into()]
        )
    );
}

#[test]
fn a_run_keeps_its_version_of_the_definition() {
    let shop = Shop::with_doublet();
    let before = shop.draft();
    let mut definition = Definition::default();
    definition.component_mut("x").target = Some(0.25);
    assert_eq!(
        shop.define("P", &definition, Some(VersionNumber(1)), "")
            .unwrap(),
        VersionNumber(2)
    );
    assert_refused(
        shop.define("P", &definition, Some(VersionNumber(1)), ""),
        "someone else",
    );
    let worst = |run| {
        shop.run(run)
            .map(|run| {
                (
                    run.summary.version,
                    run.plan.problem.figures(&run.plan.solution.sets).worst,
                )
            })
            .unwrap()
    };
    assert_eq!(
        [worst(before), worst(shop.draft())],
        [(VersionNumber(1), 0.0), (VersionNumber(2), 0.25)]
    );
}

#[test]
fn a_list_that_the_stored_rows_do_not_bear_out_is_not_stored() {
    let shop = Shop::with_doublet();
    let changed = |change: fn(&mut Lens)| {
        let mut plan = shop.plan(Options::default());
        change(&mut Arc::make_mut(&mut plan.problem).supplies[0].lenses[0]);
        shop.save_draft("P", &plan)
    };
    assert_refused(
        changed(|lens| lens.values[0] = 0.5),
        "is listed with score 0.5",
    );
    assert_refused(
        changed(|lens| lens.serial = "A9".into()),
        "taken another's place",
    );
    assert_refused(shop.run(RunId(1)), "there is no run 1");
}

#[test]
fn a_restore_is_refused_if_more_would_be_lost_than_was_agreed() {
    let shop = Shop::with_doublet();
    let backup = shop.path.with_file_name("backup");
    shop.backup(&backup, &Control::default()).unwrap();
    let agreed = shop
        .consider_restoring(&backup, &Control::default())
        .unwrap();
    let run = shop.draft();
    assert_refused(
        shop.restore(&backup, Some(&agreed), "", &Control::default()),
        "changed meanwhile",
    );
    assert_eq!(shop.serials(run).len(), 3);
}

#[test]
fn an_order_takes_a_set_that_is_exactly_on_its_worst_score() {
    let shop = Shop::new();
    shop.add(&request("A"), "serial,r\nNominal,1000\nA1,1000.1\n")
        .unwrap();
    shop.add(&request("B"), "serial,r\nNominal,1000\nB1,1000.2\n")
        .unwrap();
    let run = shop.released();
    assert!(shop.run(run).unwrap().sets[0].stored_score > 0.3);
    let orders = Source::new("orders.csv", "order,capacity,worst_score\nX,1,0.3\n");
    let orders = crate::import::strict::orders::read(&orders).unwrap();
    let report = shop.allocate(
        run,
        &orders,
        AllocationMethod::Auto,
        60.0,
        &Control::default(),
    );
    assert_eq!(report.unwrap().allocation.placed, [Some(0)]);
}

#[test]
fn a_hand_swap_changes_both_scores_and_drops_the_proof() {
    let plan = Shop::with_doublet().plan(Options::default());
    let swapped = plan
        .swapped(&plan.problem.name(1, 0), &plan.problem.name(1, 1))
        .unwrap();
    assert_eq!(
        plan.score_changes(&swapped),
        [
            "Set 1: score 0 becomes 0.7500.",
            "Set 2: score 0 becomes 0.7500."
        ]
    );
    assert!(
        plan.solution.outcome.optimal
            && !swapped.solution.outcome.optimal
            && swapped.solution.outcome.value == 0.75
    );
}

#[test]
fn cancelling_frees_only_what_is_not_built() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    shop.scans(shop.desk(run), &["A1", "B1"]);
    shop.change("A2", LensAction::Hold).unwrap();
    shop.cancel(run, "").unwrap();
    assert_eq!(
        ["A1", "A2", "B2"].map(|serial| shop.state(serial)),
        [
            LensState::Assembled,
            LensState::OnHold,
            LensState::Available
        ]
    );
    assert_refused(shop.change("A1", LensAction::Scrap), "assembled in set 1");
    assert_refused(shop.release(run, ""), "cancelled");
}

#[test]
fn a_dropped_lens_is_repaired_by_the_shortest_chain() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    let desk = shop.scans(shop.desk(run), &["A1", "B1", "LP-DROPPED", "B2"]);
    // B4 from stock would give set 2 a score of 1.5, so set 2 takes B3, and set 3 takes B4.
    assert_eq!(
        desk.repairs
            .as_ref()
            .unwrap()
            .proposals
            .iter()
            .map(|proposal| proposal.worst)
            .collect::<Vec<_>>(),
        [Some(0.75), None, Some(1.5)]
    );
    shop.scans(desk, &["LP-ACCEPT", "A2", "B3"]);
    let stored = shop.run(run).unwrap();
    assert_eq!(
        (shop.serials(run), stored.summary.revision),
        (vec!["A1B1".into(), "A2B3".into(), "A3B4".into()], 2)
    );
    assert!(stored.revisions[0].1[0].starts_with("Set 2: B3 replaces B:B2"));
    assert_eq!(
        ["B2", "B3", "B4"].map(|serial| shop.state(serial)),
        [
            LensState::Scrapped,
            LensState::Assembled,
            LensState::Reserved
        ]
    );
    assert_eq!(
        shop.trace("B3", None).unwrap()[0]
            .sets
            .iter()
            .map(|set| (set.number, set.state))
            .collect::<Vec<_>>(),
        [(3, SetState::Replaced), (2, SetState::Assembled)]
    );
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

#[test]
fn history_is_filtered_by_product_date_operator_and_serial() {
    let shop = Shop::with_doublet();
    let all = shop.draft();
    let one = shop
        .save_draft(
            "P",
            &shop.plan(Options {
                sets: Some(1),
                ..Options::default()
            }),
        )
        .unwrap();
    Station {
        operator: "second".into(),
        ..shop.clone()
    }
    .release(one, "")
    .unwrap();
    let runs = |filter: HistoryFilter| {
        shop.history(&HistoryFilter { limit: 9, ..filter })
            .unwrap()
            .iter()
            .map(|run| run.id)
            .collect::<Vec<_>>()
    };
    let none = HistoryFilter::default;
    let saved = shop.run_summary(all).unwrap().created.local_time()[..10]
        .parse()
        .ok();
    assert_eq!(
        runs(HistoryFilter {
            product: Some("p".into()),
            from: saved,
            ..none()
        }),
        [one, all]
    );
    assert_eq!(
        runs(HistoryFilter {
            operator: Some("Second".into()),
            ..none()
        }),
        [one]
    );
    assert_eq!(
        runs(HistoryFilter {
            serial: Some("A3".into()),
            to: saved,
            ..none()
        }),
        [all]
    );
    assert!(
        runs(HistoryFilter {
            to: "2020-01-01".parse().ok(),
            ..none()
        })
        .is_empty()
            && runs(HistoryFilter {
                product: Some("Q".into()),
                ..none()
            })
            .is_empty()
    );
    assert_eq!(shop.trace("B4", None).unwrap()[0].left_over_in, [all, one]);
}

#[test]
fn sets_left_over_can_be_allocated_later_but_none_twice() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    let allocate = |text: &str| {
        let orders: Orders = crate::import::strict::orders::read(&Source::new("orders.csv", text))?;
        shop.allocate(
            run,
            &orders,
            AllocationMethod::Auto,
            60.0,
            &Control::default(),
        )
    };
    let first = allocate("order,set,value,load,capacity\nX,1,5,2,3\nX,2,9,2,\nX,3,4,1,\n").unwrap();
    let rival = allocate("order,capacity\nY,3\n").unwrap();
    assert_eq!(
        (first.allocation.value, first.fill(0).sets),
        (13.0, vec![2, 3])
    );
    shop.store_allocation(&first, "").unwrap();
    assert_refused(
        shop.store_allocation(&rival, ""),
        "allocated or changed meanwhile",
    );
    let later = allocate("order,capacity\nY,3\n").unwrap();
    shop.store_allocation(&later, "").unwrap();
    assert_eq!(
        (
            later.fill(0).sets,
            shop.trace("A1", None).unwrap()[0].sets[0].order.as_deref()
        ),
        (vec![1], Some("Y"))
    );
    assert!(
        later.warning.is_none() && allocate("order,capacity\nx,1\n").unwrap().warning.is_some()
    );
    assert_refused(allocate("order,capacity,load\nZ,3,-1\n"), "line 2");
    shop.assert_verifies();
}

#[test]
fn the_samples_are_added_once_and_can_be_paired() {
    let shop = Shop::new();
    (0..2).for_each(|_| shop.add_samples(&Control::default()).unwrap());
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

#[cfg(feature = "window")]
#[test]
fn a_workers_panic_becomes_an_error() {
    let (woken, waiting) = std::sync::mpsc::channel();
    let job = jobs::Job::<()>::spawn(move || _ = woken.send(()), |_| panic!("a fault"));
    waiting.recv().unwrap();
    assert_refused(job.finished().unwrap(), "a fault in lenspair");
}
