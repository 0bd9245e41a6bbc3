//! Orders, and what repairs, cancellations and withdrawals do to them.

use super::assert_refused;
use crate::control::Control;
use crate::import::{self, Source};
use crate::model::AllocationMethod;
use crate::model::ids::{AllocationId, RunId, SetNumber};
use crate::pairing::Options;
use crate::records::{AllocationReport, OrderFill};
use crate::workflow::LensAction;
use crate::workflow::testing::{Shop, request};

fn allocate(shop: &Shop, run: RunId, orders: &str) -> crate::error::Result<AllocationReport> {
    let orders = import::strict::orders::read(&Source::new("orders.csv", orders))?;
    shop.allocate(
        run,
        &orders,
        AllocationMethod::Auto,
        60.0,
        &Control::default(),
    )
}

fn store(shop: &Shop, run: RunId, orders: &str) -> AllocationReport {
    let mut report = allocate(shop, run, orders).unwrap();
    report.id = Some(shop.store_allocation(&report, "").unwrap());
    report
}

/// All three sets go to the one order. Then set 3 is repaired, and scores 0.75 in place of 0.
fn after_a_repair(orders: &str) -> (Shop, String, AllocationReport) {
    let shop = Shop::with_doublet();
    let run = shop.released();
    assert_eq!(
        store(&shop, run, orders).fill(0).sets,
        [1, 2, 3].map(SetNumber)
    );
    shop.change("B3", LensAction::Scrap).unwrap();
    let logged = shop.repair_as_recommended(run);
    let report = shop.allocations(run).unwrap().remove(0);
    (shop, logged, report)
}

#[test]
fn a_repaired_set_leaves_an_order_that_it_is_too_poor_for() {
    let (shop, logged, report) = after_a_repair("order,capacity,worst_score\nX,3,0.08\n");
    assert!(logged.contains("order X loses set 3"), "{logged}");
    assert_eq!(report.fill(0).sets, [1, 2].map(SetNumber));
    assert_eq!(report.sets[2], (SetNumber(3), 0.75));
    assert_eq!(
        store(&shop, RunId(1), "order,capacity\nY,3\n").fill(0).sets,
        [SetNumber(3)]
    );
    shop.assert_verifies();
}

#[test]
fn a_repaired_set_that_still_qualifies_stays_with_its_new_load() {
    let (_, _, report) = after_a_repair("order,capacity,load_per_score\nX,6,4\n");
    assert_eq!(
        report.fill(0),
        OrderFill {
            sets: [1, 2, 3].map(SetNumber).into(),
            load: 6.0,
            value: 3.0
        }
    );
    assert!(!report.allocation.optimal);
}

#[test]
fn a_repaired_set_leaves_an_order_that_has_no_room_for_its_new_load() {
    let (_, _, report) = after_a_repair("order,capacity,load_per_score\nX,5.9,4\n");
    assert_eq!(
        report.fill(0),
        OrderFill {
            sets: [1, 2].map(SetNumber).into(),
            load: 2.0,
            value: 2.0
        }
    );
}

const ROOM_FOR_TWO_SETS: &str = "order,capacity\nX,2\n";

/// Released runs of one set and of two.
fn with_two_runs() -> (Shop, [RunId; 2]) {
    let shop = Shop::with_doublet();
    let runs = [1, 2].map(|sets| {
        let plan = shop.plan(Options {
            sets: Some(sets),
            ..Options::default()
        });
        let run = shop.save_draft("P", &plan).unwrap();
        shop.release(run, "").unwrap();
        run
    });
    (shop, runs)
}

/// How many of the run's sets order X has room for. Its name is in another case here.
fn room_of_x(shop: &Shop, run: RunId) -> f64 {
    let report = allocate(shop, run, "order,capacity\nx,2\n").unwrap();
    report.fill(0).load
}

#[test]
fn an_orders_earlier_loads_count_in_every_run_of_the_product() {
    let (shop, [first, second]) = with_two_runs();
    store(&shop, first, ROOM_FOR_TWO_SETS);
    assert_eq!(room_of_x(&shop, second), 1.0);
}

#[test]
fn an_allocation_is_not_stored_if_its_order_has_got_more_meanwhile() {
    let (shop, [first, second]) = with_two_runs();
    let overtaken = allocate(&shop, second, ROOM_FOR_TWO_SETS).unwrap();
    store(&shop, first, ROOM_FOR_TWO_SETS);
    assert_refused(
        shop.store_allocation(&overtaken, ""),
        "given more meanwhile",
    );
}

#[test]
fn a_withdrawn_allocation_frees_its_sets_and_its_orders_room() {
    let (shop, [first, second]) = with_two_runs();
    let earlier = store(&shop, first, ROOM_FOR_TWO_SETS);
    shop.withdraw_allocation(earlier.id.unwrap(), "test")
        .unwrap();
    assert_eq!(shop.run(first).unwrap().sets[0].order, None);
    assert_eq!(room_of_x(&shop, second), 2.0);
    assert_refused(
        shop.withdraw_allocation(AllocationId(1), "test"),
        "withdrawn already",
    );
}

#[test]
fn a_cancelled_run_keeps_only_its_built_sets_in_orders() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    store(&shop, run, "order,capacity\nX,3\n");
    shop.scans(shop.desk(run), &["A1", "B1", "A2", "B2"]);
    let sets = || shop.allocations(run).unwrap()[0].fill(0).sets;
    shop.cancel(run, "").unwrap();
    assert_eq!(sets(), [1, 2].map(SetNumber));
    assert_refused(allocate(&shop, run, "order,capacity\nY,3\n"), "cancelled");
    shop.take_apart(run, SetNumber(1), "failed").unwrap();
    assert_eq!(sets(), [SetNumber(2)]);
    shop.undo_assembly(run, SetNumber(2), "never built")
        .unwrap();
    assert_eq!(sets(), []);
}

/// X has room for two of the doublet's three sets.
const WITH_ROOM_FOR_TWO: &str = "order,set,value,load,capacity\nX,1,5,2,3\nX,2,9,2,\nX,3,4,1,\n";

#[test]
fn an_order_takes_the_sets_of_most_value_that_fit() {
    let shop = Shop::with_doublet();
    let report = allocate(&shop, shop.released(), WITH_ROOM_FOR_TWO).unwrap();
    assert_eq!(report.allocation.value, 13.0);
    assert_eq!(report.fill(0).sets, [2, 3].map(SetNumber));
}

#[test]
fn no_set_is_allocated_twice() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    let rival = allocate(&shop, run, "order,capacity\nY,3\n").unwrap();
    store(&shop, run, WITH_ROOM_FOR_TWO);
    assert_refused(
        shop.store_allocation(&rival, ""),
        "allocated or changed meanwhile",
    );
}

#[test]
fn sets_left_over_can_be_allocated_later() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    store(&shop, run, WITH_ROOM_FOR_TWO);
    let later = store(&shop, run, "order,capacity\nY,3\n");
    assert_eq!(later.fill(0).sets, [SetNumber(1)]);
    assert_eq!(later.warning, None);
    let trace = shop.trace("A1", None).unwrap().remove(0);
    assert_eq!(trace.sets[0].order.as_deref(), Some("Y"));
    shop.assert_verifies();
}

#[test]
fn an_order_that_has_sets_already_gets_a_warning() {
    let shop = Shop::with_doublet();
    let run = shop.released();
    store(&shop, run, WITH_ROOM_FOR_TWO);
    let again = allocate(&shop, run, "order,capacity\nx,1\n").unwrap();
    assert!(again.warning.is_some());
}

#[test]
fn a_negative_load_is_refused_with_its_line() {
    let orders = Source::new("orders.csv", "order,capacity,load\nZ,3,-1\n");
    assert_refused(import::strict::orders::read(&orders).map(drop), "line 2");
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
    let report = allocate(&shop, run, "order,capacity,worst_score\nX,1,0.3\n").unwrap();
    assert_eq!(report.allocation.placed, [Some(0)]);
}
