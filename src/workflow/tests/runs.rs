//! Storing, cancelling and restoring runs.

use super::*;

/// Saves a definition as the one that follows version 1.
fn move_the_target(shop: &Shop) -> Result<VersionNumber> {
    let mut definition = Definition::default();
    definition.component_mut("x").target = Some(0.25);
    shop.define("P", &definition, Some(VersionNumber(1)), "")
}

#[test]
fn a_run_keeps_its_version_of_the_definition() {
    let shop = Shop::with_doublet();
    let before = shop.draft();
    assert_eq!(move_the_target(&shop).unwrap(), VersionNumber(2));
    let version_and_worst = |run| {
        let run = shop.run(run).unwrap();
        let figures = run.plan.problem.figures(&run.plan.solution.sets);
        (run.summary.version, figures.worst)
    };
    assert_eq!(version_and_worst(before), (VersionNumber(1), 0.0));
    assert_eq!(version_and_worst(shop.draft()), (VersionNumber(2), 0.25));
}

#[test]
fn an_edit_of_an_outdated_version_is_refused() {
    let shop = Shop::with_doublet();
    move_the_target(&shop).unwrap();
    assert_refused(move_the_target(&shop), "someone else");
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
