//! Clicking, typing and scanning in a window that has no display.

use super::*;

/// The real window's contents, driven through its accessibility tree.
pub struct Window(pub Harness<'static, App>);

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
    pub fn open(shop: &Shop) -> Self {
        let station = Station::clone(shop);
        let mut builder = Harness::builder().with_size([1280.0, 720.0]);
        // The harness fails on a character that the bundled fonts lack, which checks our own texts.
        // But screens also show the tests' paths, and on Windows these hold the user's name.
        if !std::env::temp_dir().as_os_str().is_ascii() {
            builder = builder.allow_missing_glyphs();
        }
        Self(
            builder
                .build_eframe(|context| App::new(&context.egui_ctx, station, Settings::default())),
        )
    }

    /// Work goes on in other threads, so every step waits for what it needs to appear.
    #[track_caller]
    pub fn wait_until(&mut self, what: &str, holds: impl Fn(&Harness<'static, App>) -> bool) {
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
    pub fn sees(&mut self, text: &str) {
        self.wait_until(text, |window| {
            window.query_all_by_label_contains(text).next().is_some()
        });
    }

    #[track_caller]
    pub fn click(&mut self, label: &str) {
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
    pub fn fill(&mut self, label: &str, text: &str) {
        self.click(label);
        self.0.key_press_modifiers(egui::Modifiers::COMMAND, Key::A);
        self.types(text);
    }

    /// An item's name goes on with its shortcut.
    #[track_caller]
    pub fn choose_in_menu(&mut self, menu: &str, item: &str) {
        self.click(menu);
        self.sees(item);
        self.0.get_by_label_contains(item).click();
        self.0.run_steps(2);
    }

    pub fn types(&mut self, text: &str) {
        self.0.event(egui::Event::Text(text.into()));
        self.0.run_steps(2);
    }

    pub fn scan(&mut self, text: &str) {
        self.types(text);
        self.0.key_press(Key::Enter);
        self.0.run_steps(2);
    }

    /// All in one frame, as no person could type it.
    pub fn scan_fast(&mut self, text: &str) {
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
    pub fn right_click(&mut self, row: &str, heading: &str) {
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
    pub fn click_part(&mut self, text: &str) {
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

    pub fn undo(&mut self) {
        self.0.key_press_modifiers(egui::Modifiers::COMMAND, Key::Z);
        self.0.run_steps(2);
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.0
            .state()
            .state
            .question_before(Departure::Quit)
            .is_some()
    }

    pub fn drop_file(&mut self, shop: &Shop, name: &str, text: &str) {
        let path = shop.path.with_file_name(name);
        std::fs::write(&path, text).unwrap();
        self.drop_path(path);
    }

    pub fn drop_path(&mut self, path: PathBuf) {
        let dropped = std::sync::Arc::new(Dropped(path));
        self.0.input_mut().dropped_files.push(dropped);
        self.0.step();
    }
}
