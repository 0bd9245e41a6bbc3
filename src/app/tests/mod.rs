mod designing;
mod importing;
mod judging;
mod keeping;
mod layers;
mod maps;
mod pairing;
mod second_week;

use std::path::{Path, PathBuf};
use std::time::Duration;

use egui::{Key, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};

use super::action::{Departure, FollowUp};
use super::settings::Settings;
use super::widgets;
use super::window::App;
use crate::control::Control;
use crate::model::{LensState, ValueKind};
use crate::workflow::testing::{Shop, request};
use crate::workflow::{ImportRequest, Station, samples};

/// The real window's contents, driven through its accessibility tree.
struct Window(Harness<'static, App>);

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

impl Window {
    fn open(shop: &Shop) -> Self {
        let station = Station::clone(shop);
        Self(
            Harness::builder()
                .with_size([1280.0, 720.0])
                .build_eframe(|context| {
                    App::new(&context.egui_ctx, station, Settings::default(), false)
                }),
        )
    }

    /// Work goes on in other threads, so every step waits for what it needs to appear.
    #[track_caller]
    fn wait_until(&mut self, what: &str, holds: impl Fn(&Harness<'static, App>) -> bool) {
        for _ in 0..3000 {
            self.0.step();
            if holds(&self.0) {
                return self.0.run_steps(3);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!(
            "\"{what}\" never appeared; the error shown is {:?}",
            self.0.state().state.error
        );
    }

    #[track_caller]
    fn sees(&mut self, text: &str) {
        self.wait_until(text, |window| {
            window.query_all_by_label_contains(text).next().is_some()
        });
    }

    #[track_caller]
    fn click(&mut self, label: &str) {
        let usable = |node: &egui_kittest::Node| {
            node.accesskit_node().role() != Role::Label && !node.accesskit_node().is_disabled()
        };
        let is_there = |window: &Harness<'static, App>| {
            window.query_all_by_label(label).any(|node| usable(&node))
        };
        self.wait_until(label, is_there);
        // A worker's answer may take it away again while the window settles.
        while !is_there(&self.0) {
            self.wait_until(label, is_there);
        }
        self.0
            .query_all_by_label(label)
            .rfind(usable)
            .unwrap()
            .click();
        self.0.run_steps(2);
    }

    #[track_caller]
    fn fill(&mut self, label: &str, text: &str) {
        self.click(label);
        self.0.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
        self.types(text);
    }

    /// An item's name goes on with its shortcut.
    #[track_caller]
    fn choose_in_menu(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.sees(item);
        self.0.get_by_label_contains(item).click();
        self.0.run_steps(2);
    }

    fn types(&mut self, text: &str) {
        self.0.event(egui::Event::Text(text.into()));
        self.0.run_steps(2);
    }

    fn scan(&mut self, text: &str) {
        self.types(text);
        self.0.key_press(Key::Enter);
        self.0.run_steps(2);
    }

    /// All in one frame, as no person could type it.
    fn scan_fast(&mut self, text: &str) {
        let enter = egui::Event::Key {
            key: Key::Enter,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers: egui::Modifiers::NONE,
        };
        self.0
            .input_mut()
            .events
            .extend([egui::Event::Text(text.into()), enter]);
        self.0.run_steps(3);
    }

    /// The row that has this text, in the middle of the column with that heading.
    fn right_click(&mut self, row: &str, heading: &str) {
        self.sees(row);
        let row = self
            .0
            .get_all_by_label_contains(row)
            .find(|node| node.accesskit_node().role() == Role::Row);
        let x = self
            .0
            .get_by_label(&format!("Sort by {heading}"))
            .rect()
            .center()
            .x;
        let pos = egui::pos2(x, row.unwrap().rect().center().y);
        self.0.event(egui::Event::PointerMoved(pos));
        for pressed in [true, false] {
            self.0.event(egui::Event::PointerButton {
                pos,
                button: egui::PointerButton::Secondary,
                pressed,
                modifiers: egui::Modifiers::NONE,
            });
        }
        self.0.run_steps(3);
    }

    /// For a control whose name goes on, as a menu's does with its arrow.
    #[track_caller]
    fn click_part(&mut self, text: &str) {
        let is_control = |node: &egui_kittest::Node| node.accesskit_node().role() != Role::Label;
        self.wait_until(text, |window| {
            window
                .query_all_by_label_contains(text)
                .any(|node| is_control(&node))
        });
        self.0
            .query_all_by_label_contains(text)
            .rfind(is_control)
            .unwrap()
            .click();
        self.0.run_steps(2);
    }

    fn undo(&mut self) {
        self.0.key_press_modifiers(egui::Modifiers::COMMAND, Key::Z);
        self.0.run_steps(2);
    }

    fn has_unsaved_work(&self) -> bool {
        self.0
            .state()
            .state
            .question_before(Departure::Quit)
            .is_some()
    }

    fn drop_file(&mut self, shop: &Shop, name: &str, text: &str) {
        let path = shop.path.with_file_name(name);
        std::fs::write(&path, text).unwrap();
        self.0
            .input_mut()
            .dropped_files
            .push(std::sync::Arc::new(Dropped(path)));
        self.0.step();
    }
}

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

#[test]
fn an_ambiguous_file_is_asked_about() {
    let shop = Shop::new();
    let mut window = Window::open(&shop);
    window.drop_file(&shop, "a.txt", "serial\tx\nA\t1,250\n");
    window.sees("choose the decimal mark");
    window.click("Decimal mark");
    window.click("Comma");
    window.sees("A, 1.25");
    window.click("Import 1 batch");
    window.sees("Import the next position");
}

#[test]
fn an_operator_scans_and_an_auditor_traces() {
    let shop = Shop::with_doublet();
    shop.release(shop.draft(), "").unwrap();
    let mut window = Window::open(&shop);
    window.click("Build");
    ["LP-RUN-1", "A1", "B2"]
        .into_iter()
        .for_each(|text| window.scan(text));
    window.sees("WRONG LENS");
    ["B1", "LP-DROPPED", "B2"]
        .into_iter()
        .for_each(|text| window.scan(text));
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

#[test]
fn an_open_window_notices_another_stations_import() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.sees("one (3 lenses)");
    shop.add(
        &ImportRequest {
            batch: "late".into(),
            ..request("A")
        },
        "serial,x\nA9,1\n",
    )
    .unwrap();
    window.sees("late (1 lens)");
}

#[test]
fn values_that_leave_doubt_are_asked_about() {
    let shop = Shop::new();

    shop.add(&request("A"), "serial,wedge\nNominal,0.5\nA1,0.9\nA2,0.2\n")
        .unwrap();
    let mut window = Window::open(&shop);
    window.sees("Import the next position");
    window.drop_file(&shop, "A.csv", "serial,wedge\nA3,0.05\n");
    window.sees("choose above which they are");
    window.click("Values of wedge");
    window.click("Deviations");
    window.click("Import 1 batch");
    window.sees("Imported 1 lens");
    let (import, _) = shop.imports("P").unwrap().remove(1);
    assert_eq!(
        import.reading.measured[0].datum.kind(),
        Some(ValueKind::Deviation)
    );
}

#[test]
fn a_wrong_unit_is_corrected_under_stock() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.click("Stock");
    window.click("Meaning");
    window.fill("Unit of x", "µm");
    window.click("Declare…");
    window.fill("Reason, for the log", "wrong export setting");
    window.click("Declare");
    window.sees("Declared by first: x is in µm.");
}

#[test]
fn a_restore_asks_first_and_another_window_notices() {
    let shop = Shop::with_doublet();
    let backup = shop.path.with_file_name("backup.sqlite");
    shop.backup(&backup, &Control::default()).unwrap();
    shop.release(shop.draft(), "").unwrap();
    let mut other = Window::open(&shop);
    other.click("History");
    other.click("Open run 1");
    other.sees("run 1, released");
    other.wait_until("a first look at the log", |window| {
        window.state().state.session.generation() > 0
    });

    let mut window = Window::open(&shop);
    window.choose_in_menu("File", "Restore from a backup…");
    window.fill("File", &backup.to_string_lossy());
    window.click("Open");
    window.sees("2 events and 0 built sets");
    assert_eq!(shop.state("A1"), LensState::Reserved);
    window.click("Restore");
    window.sees("The backup is restored");
    assert_eq!(shop.state("A1"), LensState::Available);
    other.sees("was restored from a backup");
    other.sees("No result yet");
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
    window.drop_file(&shop, "costs.csv", ",B1,B2\nA1,4,1\nA2,2,\n");
    window.click("Solve");
    window.sees("Value 3 under sum");
}

#[test]
fn a_definition_is_edited_and_saved_as_a_new_version() {
    let shop = Shop::with_doublet();
    let mut window = Window::open(&shop);
    window.click("Definition");
    window.fill("Tolerance of x", "0");
    window.sees("the tolerance must be above zero");
    window.fill("Upper limit of x", "2,5");
    window.click("Save as a new version");
    window.sees("Definition of P, version 2");
    assert_eq!(
        shop.definition("P", None).unwrap().components[0].room(),
        (f64::INFINITY, 2.5)
    );
    assert!(!window.has_unsaved_work());
}

#[test]
fn thinning_a_plot_keeps_its_extremes() {
    let points = widgets::plots::thinned(
        (0..100_000)
            .map(|x| [f64::from(x), if x == 54_321 { 9.0 } else { 0.0 }])
            .collect(),
    );
    assert!(points.len() <= 2_000 && points.contains(&[54_321.0, 9.0]));
}
