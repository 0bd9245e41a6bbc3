//! Each user's main way through the screens, from end to end.

use super::*;

#[test]
fn an_engineer_imports_solves_releases_and_exports() {
    let shop = Shop::new();
    let mut window = Window::open(&shop);
    window.sees("Welcome to lenspair");
    window.drop_file(&shop, "crown.csv", "serial,power\nC1,0.5\nC2,-1\n");
    window.drop_file(&shop, "flint.csv", "serial;Power\nF1;0,75\nF2;-0,5\nF3;9\n");
    window.sees("3 lenses, 1 quantity");
    assert!(!shop.path.exists());
    window.click("Import 2 batches");
    window.fill("Tolerance of power", "0.5");
    window.click("Solve");
    window.sees("Proved optimal");
    window.sees("2, 0.5000, yes, C2, F1");
    window.click("Release…");
    window.click("Release");
    window.sees("run 1, released");
    assert_eq!(
        ["F1", "F3"].map(|serial| shop.state(serial)),
        [LensState::Reserved, LensState::Available]
    );
    let list = shop.path.with_file_name("list.csv");
    window.click("Export…");
    window.fill("File", &list.to_string_lossy());
    window.click("Save");
    window.sees("list.csv.");
    assert!(
        std::fs::read_to_string(list)
            .unwrap()
            .contains("2,0.5,yes,to build,C2,F1")
    );

    let mut restarted = Window::open(&shop);
    restarted.click("History");
    restarted.click("Open run 1");
    restarted.sees("2, 0.5000, yes, C2, F1, to build");
}

#[test]
fn an_operator_builds_and_repairs_and_an_auditor_follows_it() {
    let shop = Shop::with_doublet();
    shop.release(shop.draft(), "").unwrap();
    let mut window = Window::open(&shop);
    window.click("Build");
    for text in ["LP-RUN-1", "A1", "B2"] {
        window.scan(text);
    }
    window.sees("WRONG LENS");
    for text in ["B1", "LP-DROPPED", "B2"] {
        window.scan(text);
    }
    window.sees("Set 2 has lost B:B2");
    window.scan("LP-ACCEPT");
    window.sees("revision 2. 1 of 3 sets built");
    window.click("Trace");
    window.scan("B3");
    window.sees("lot.csv, line 4");
    window.click("Log");
    window.click("Verify");
    window.sees("all agree");
}

/// The harness fails on any control without a name, and on any character that the fonts lack.
#[test]
fn every_screen_and_tab_shows_the_camera_sample() {
    let shop = Shop::new();
    shop.add_samples(&Control::default()).unwrap();
    let mut window = Window::open(&shop);
    window.sees(&format!("Pair {}", samples::CAMERA));
    window.click("Advanced");
    window
        .0
        .get_by_role_and_label(Role::SpinButton, "Time limit")
        .set_value_accesskit(600.0);
    let tour = [
        ("Rules (0)", "Never together"),
        ("Solve", "so far: "),
        ("Stop", "until it was stopped"),
        ("One set", "Focus"),
        ("Heat map", "tolerances"),
        ("Wavefronts", "RMS"),
        ("Trade-off", "comes with the objective Parametric"),
        ("Compare", "1. Minimax, "),
        ("Details", "Stopped before a proof"),
        ("Release…", "all or none"),
        ("Release", "run 1, released"),
        ("Orders", "Allocate sets to orders"),
        ("Add an order", "Remove"),
        ("Allocate", "Total value 10. Proved optimal"),
        ("As a table", "Order 1, 10"),
        ("Store…", "belong to their orders"),
        ("Store", "Allocation 1 of run 1"),
        ("Stock", "E1-001, Synthetic 1, reserved"),
        ("Definition", "Lower limit"),
        ("Nominals", "Nominal of "),
        ("Sensitivities", "Factor"),
        ("Clocking", "steps of 90°"),
        ("Compensators", "Greatest setting"),
        ("Versions", "Synthetic sample"),
        ("Cost matrix", "Pair from a cost matrix"),
    ];
    for (control, text) in tour {
        window.click(control);
        window.sees(text);
    }
}

#[test]
fn a_dropped_cost_matrix_is_solved() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.click("Cost matrix");
    window.sees("Pair from a cost matrix");
    window.drop_file(&shop, "costs.csv", ",B1,B2\nA1,4,1\nA2,2,\n");
    window.click("Solve");
    window.sees("Value 3 under sum");
}

#[test]
fn the_navigation_stays_put_when_the_products_arrive() {
    let place_of_history = |shop: &Shop, when_shown: &str| {
        let mut window = Window::open(shop);
        window.sees(when_shown);
        window
            .0
            .get_by_role_and_label(Role::Button, "History")
            .rect()
    };
    assert_eq!(
        place_of_history(&Shop::new(), "Welcome to lenspair"),
        place_of_history(&Shop::with_doublet(), "Pair P")
    );
}

#[track_caller]
fn assert_shows_the_guide(window: &mut Window) {
    window.sees("The guide opens in your browser");
    let Some(FollowUp::OpenFile(guide)) = window.0.state().state.follow_up.clone() else {
        panic!("no guide was written");
    };
    let page = std::fs::read_to_string(&guide).unwrap();
    assert!(page.contains("Engineer: from files to a list"));
    std::fs::remove_dir_all(guide.parent().unwrap()).unwrap();
}

#[test]
fn the_help_menu_opens_the_guide() {
    let shop = Shop::new();
    let mut window = Window::open(&shop);
    window.choose_in_menu("Help", "User's guide");
    assert_shows_the_guide(&mut window);
    assert!(!shop.path.exists());
}

#[test]
fn the_short_help_leads_on_to_the_guide() {
    let shop = Shop::new();
    let mut window = Window::open(&shop);
    window.choose_in_menu("Help", "How it works");
    window.click("Open the user's guide");
    assert_shows_the_guide(&mut window);
}
