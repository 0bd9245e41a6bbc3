//! Finding runs again.

use super::*;

/// Has a draft of all sets by "first", and a run of one set that "second" has released.
struct Archive {
    shop: Shop,
    all: RunId,
    one: RunId,
}

impl Archive {
    fn new() -> Self {
        let shop = Shop::with_doublet();
        let all = shop.draft();
        let plan = shop.plan(Options {
            sets: Some(1),
            ..Options::default()
        });
        let one = shop.save_draft("P", &plan).unwrap();
        let other_station = Station {
            operator: "second".into(),
            ..shop.clone()
        };
        other_station.release(one, "").unwrap();
        Self { shop, all, one }
    }

    fn runs(&self, set_up: impl FnOnce(&mut HistoryFilter)) -> Vec<RunId> {
        let mut filter = HistoryFilter {
            limit: 9,
            ..HistoryFilter::default()
        };
        set_up(&mut filter);
        let runs = self.shop.history(&filter).unwrap();
        runs.iter().map(|run| run.id).collect()
    }

    fn day_of(&self, run: RunId) -> Option<jiff::civil::Date> {
        let time = self.shop.run_summary(run).unwrap().created.local_time();
        Some(time[..10].parse().unwrap())
    }
}

#[test]
fn history_is_filtered_by_product() {
    let archive = Archive::new();
    let of = |product: &str| archive.runs(|filter| filter.product = Some(product.into()));
    assert_eq!(of("p"), [archive.one, archive.all]);
    assert_eq!(of("Q"), []);
}

#[test]
fn history_is_filtered_by_date_with_both_ends_included() {
    let archive = Archive::new();
    let both = [archive.one, archive.all];
    assert_eq!(
        archive.runs(|filter| filter.from = archive.day_of(archive.all)),
        both
    );
    assert_eq!(
        archive.runs(|filter| filter.to = archive.day_of(archive.one)),
        both
    );
    assert_eq!(
        archive.runs(|filter| filter.to = "2020-01-01".parse().ok()),
        []
    );
}

#[test]
fn history_is_filtered_by_operator() {
    let archive = Archive::new();
    let runs = archive.runs(|filter| filter.operator = Some("Second".into()));
    assert_eq!(runs, [archive.one]);
}

#[test]
fn history_is_filtered_by_serial() {
    let archive = Archive::new();
    let runs = archive.runs(|filter| filter.serial = Some("A3".into()));
    assert_eq!(runs, [archive.all]);
}

#[test]
fn a_trace_lists_the_runs_that_left_a_lens_over() {
    let Archive { shop, all, one } = Archive::new();
    assert_eq!(shop.trace("B4", None).unwrap()[0].left_over_in, [all, one]);
}
