//! Questions that hold the window until they are answered.

use std::path::{Path, PathBuf};

use egui::{Id, Key, Modal, Ui};

use super::session::{Done, Session};
use super::tasks::Task;
use super::widgets::{self, Tone};
use crate::control::Control;
use crate::error::Result;
use crate::model::scanner::{self, Code};
use crate::workflow::{Station, spare_inputs};

/// What a dialog asks to be typed.
pub enum Input {
    Nothing,
    Text {
        label: &'static str,
        required: bool,
    },
    /// One of these. Only a click confirms it.
    Choice(&'static [&'static str]),
    /// The one kind of text that may be scanned.
    Serial,
    Open,
    /// With the formats on offer, each as its extension and name.
    Save(&'static [(&'static str, &'static str)]),
}

pub const REASON: Input = Input::Text {
    label: "Reason, for the log",
    required: true,
};
pub const REMARK: Input = Input::Text {
    label: "Reason, for the log (optional)",
    required: false,
};
pub const TABLE_FORMATS: &[(&str, &str)] = &[
    ("html", "Printable page"),
    ("xlsx", "Excel"),
    ("csv", "CSV"),
    ("json", "JSON"),
];

/// Product files and backups are opened in order to be saved again, unlike the inputs of a result.
const SAVED_AGAIN: [&str; 2] = ["toml", "sqlite"];

type Answer = Box<dyn FnOnce(&mut Session, String)>;

pub struct Dialog {
    title: String,
    text: String,
    button: &'static str,
    input: Input,
    typed: String,
    answer: Answer,
    browsing: Task<Option<PathBuf>>,
    is_new: bool,
    has_ignored_a_scan: bool,
}

/// The system's file dialog blocks, so it runs on a thread of its own. It gives nothing if the system has none.
pub fn browse_files(task: &mut Task<Vec<PathBuf>>, ctx: &egui::Context, folders: bool) {
    task.start(ctx, move |_| {
        Ok(if folders {
            rfd::FileDialog::new().pick_folders()
        } else {
            rfd::FileDialog::new().pick_files()
        }
        .unwrap_or_default())
    });
}

/// A path as typed, or as pasted with the quotes that Windows puts round it.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

impl Session {
    pub fn question(
        &mut self,
        title: &str,
        text: &str,
        button: &'static str,
        input: Input,
        typed: &str,
        answer: impl FnOnce(&mut Session, String) + 'static,
    ) {
        let (title, text, typed, answer) =
            (title.into(), text.into(), typed.into(), Box::new(answer));
        self.dialog = Some(Dialog {
            title,
            text,
            button,
            input,
            typed,
            answer,
            browsing: Task::default(),
            is_new: true,
            has_ignored_a_scan: false,
        });
    }

    /// Asks before an action, which is given what was typed.
    pub fn confirm(
        &mut self,
        title: &str,
        text: &str,
        button: &'static str,
        input: Input,
        work: impl FnOnce(&Station, &str) -> Result<Done> + Send + 'static,
    ) {
        self.question(title, text, button, input, "", |session, typed| {
            session.act(move |station, _| work(station, &typed))
        });
    }

    pub fn open_file(
        &mut self,
        title: &str,
        text: &str,
        work: impl FnOnce(&Station, &Path, &Control) -> Result<Done> + Send + 'static,
    ) {
        self.question(title, text, "Open", Input::Open, "", |session, typed| {
            let path = typed_path(&typed);
            session.inputs.push(path.clone());
            session.act(move |station, control| work(station, &path, control));
        });
    }

    /// Asks for a name, and again before replacing a file.
    pub fn save_file(
        &mut self,
        title: &str,
        stem: &str,
        formats: &'static [(&'static str, &'static str)],
        work: impl FnOnce(&Station, &Path, &Control) -> Result<()> + Send + 'static,
    ) {
        let folder = directories::UserDirs::new()
            .map(|user| user.document_dir().unwrap_or(user.home_dir()).to_owned())
            .unwrap_or_default();
        let name = stem.replace(|c: char| "/\\:*?\"<>|".contains(c), "-")
            + &formats
                .first()
                .map(|(extension, _)| format!(".{extension}"))
                .unwrap_or_default();
        self.question(
            title,
            "",
            "Save",
            Input::Save(formats),
            &folder.join(name).to_string_lossy(),
            |session, typed| {
                let path = typed_path(&typed);
                let is_result = !formats
                    .iter()
                    .any(|(extension, _)| SAVED_AGAIN.contains(extension));
                if is_result
                    && session
                        .accept(spare_inputs(&path, &session.inputs))
                        .is_none()
                {
                    return;
                }
                let (exists, shown) = (path.exists(), path.display().to_string());
                let write = move |session: &mut Session, _| {
                    session.act(move |station, control| {
                        work(station, &path, control)
                            .map(|()| format!("Saved {}.", path.display()).into())
                    })
                };
                if exists {
                    session.question(
                        "Replace the file?",
                        &format!("{shown} already exists."),
                        "Replace",
                        Input::Nothing,
                        "",
                        write,
                    )
                } else {
                    write(session, typed)
                }
            },
        );
    }
}

impl Dialog {
    /// Takes a scan away from the controls, or returns false if it is none after all. A scan never
    /// confirms a dialog.
    pub fn take_scan(&mut self, text: &str) -> bool {
        match self.input {
            // A tool that types for the user is as fast as a scanner, but no serial looks like this.
            Input::Open | Input::Save(_) if typed_path(text).is_absolute() => return false,
            Input::Serial if Code::read(text).is_none() => {
                self.typed = scanner::without_prefix(text).into()
            }
            _ => self.has_ignored_a_scan = true,
        }
        true
    }

    fn field(&mut self, ui: &mut Ui, label: &str) {
        let label = ui.label(label);
        let field = ui
            .add(egui::TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY))
            .labelled_by(label.id);
        if self.is_new && !ui.is_sizing_pass() {
            field.request_focus();
            self.is_new = false;
        }
    }

    fn path_field(&mut self, ui: &mut Ui, saving: bool) {
        self.field(ui, "File");
        if ui
            .add_enabled(!self.browsing.is_running(), egui::Button::new("Browse…"))
            .clicked()
        {
            let path = typed_path(&self.typed);
            let mut dialog = rfd::FileDialog::new()
                .set_title(&self.title)
                .set_file_name(path.file_name().unwrap_or_default().to_string_lossy());
            if let Some(folder) = path.parent().filter(|folder| folder.is_absolute()) {
                dialog = dialog.set_directory(folder);
            }
            self.browsing.start(ui.ctx(), move |_| {
                Ok(if saving {
                    dialog.save_file()
                } else {
                    dialog.pick_file()
                })
            });
        }
        if let Some(Ok(Some(path))) = self.browsing.poll() {
            self.typed = path.to_string_lossy().into_owned();
        }
    }

    /// `Some(true)` once confirmed, `Some(false)` once dismissed.
    fn show(&mut self, ui: &mut Ui) -> Option<bool> {
        ui.set_width(520.0_f32.min(ui.ctx().content_rect().width() - 60.0));
        ui.heading(&self.title);
        if !self.text.is_empty() {
            ui.label(&self.text);
        }
        match self.input {
            Input::Nothing => {}
            Input::Text { label, .. } => self.field(ui, label),
            Input::Serial => self.field(ui, "Type or scan the serial"),
            Input::Choice(options) => {
                for option in options {
                    ui.radio_value(&mut self.typed, (*option).into(), *option);
                }
            }
            Input::Open => self.path_field(ui, false),
            Input::Save(formats) => {
                let path = typed_path(&self.typed);
                let is = |extension: &str| {
                    path.extension()
                        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
                };
                ui.horizontal(|ui| {
                    for (extension, name) in formats.iter().filter(|_| formats.len() > 1) {
                        if ui.radio(is(extension), *name).clicked() {
                            self.typed = path
                                .with_extension(extension)
                                .to_string_lossy()
                                .into_owned();
                        }
                    }
                });
                self.path_field(ui, true);
                if formats.len() > 1 && !formats.iter().any(|(extension, _)| is(extension)) {
                    widgets::banner(
                        ui,
                        Tone::Warning,
                        "The name's ending decides the format. Choose one above.",
                    );
                }
            }
        }
        let ready = !self.typed.trim().is_empty()
            || matches!(
                self.input,
                Input::Nothing
                    | Input::Text {
                        required: false,
                        ..
                    }
            );
        ui.add_space(6.0);
        let row = ui.horizontal(|ui| {
            let confirmed = widgets::main_button(ui, self.button, ready);
            if self.button != "Close" && ui.button("Cancel").clicked() {
                return Some(false);
            }
            // Enter confirms from the text field only: it may also be a scanner's, or meant for another button.
            let entered = !matches!(self.input, Input::Nothing | Input::Choice(_))
                && ui.input(|input| input.key_pressed(Key::Enter))
                && ui.memory(|memory| memory.focused().is_none());
            (confirmed || ready && entered && !self.is_new).then_some(true)
        });
        // Below the buttons, so that they do not move.
        if self.has_ignored_a_scan {
            widgets::banner(
                ui,
                Tone::Warning,
                "A scan was ignored. Answer this first, then scan again.",
            );
        }
        row.inner
    }
}

pub fn show(session: &mut Session) {
    let Some(mut dialog) = session.dialog.take() else {
        return;
    };
    let frame = egui::Frame::popup(&session.ctx.global_style()).inner_margin(18);
    let modal = Modal::new(Id::unique(("dialog", &dialog.title)))
        .frame(frame)
        .show(&session.ctx, |ui| dialog.show(ui));
    match modal.inner {
        Some(true) => (dialog.answer)(session, dialog.typed),
        None if !modal.should_close() => return session.dialog = Some(dialog),
        _ => {}
    }
    session.ctx.request_repaint();
}
