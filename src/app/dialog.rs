//! A question that holds the window until it is answered.

use std::path::PathBuf;

use egui::{Id, Key, Modal, Ui};

use super::action::{Action, FileFormat, Input, Question, typed_path};
use super::tasks::Task;
use super::theme::{space, width};
use super::widgets::{self, Tone};
use crate::import::has_extension;
use crate::model::scanner::{self, Code};

/// A question on the screen.
pub struct Dialog {
    question: Question,
    browsing: Task<Option<PathBuf>>,
    /// Until its field has been given the focus.
    is_new: bool,
    has_ignored_a_scan: bool,
}

/// What has become of a dialog in one frame.
pub enum DialogState {
    Open(Box<Dialog>),
    Closed(Action),
}

/// A dialog's button.
#[derive(Clone, Copy, PartialEq)]
enum Pressed {
    Main,
    Alternative,
    Cancel,
}

impl Dialog {
    pub fn new(question: Question) -> Box<Self> {
        Box::new(Self {
            question,
            browsing: Task::default(),
            is_new: true,
            has_ignored_a_scan: false,
        })
    }

    /// Takes a scan away from the controls, or returns false if it is none after all. A scan never
    /// confirms a dialog.
    pub fn take_scan(&mut self, text: &str) -> bool {
        match self.question.input {
            // A tool that types for the user is as fast as a scanner, but no serial looks like
            // this.
            Input::Open | Input::Save(_) if typed_path(text).is_absolute() => return false,
            Input::Serial if Code::read(text).is_none() => {
                self.question.answer.typed = scanner::without_prefix(text).into()
            }
            _ => self.has_ignored_a_scan = true,
        }
        true
    }

    pub fn show(mut self: Box<Self>, ctx: &egui::Context) -> DialogState {
        let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(space::DIALOG);
        let modal = Modal::new(Id::unique(("dialog", &self.question.title))).frame(frame);
        let modal = modal.show(ctx, |ui| self.contents(ui));
        match modal.inner {
            None if !modal.should_close() => DialogState::Open(self),
            None | Some(Pressed::Cancel) => DialogState::Closed(Action::Nothing),
            Some(pressed) => {
                let Question {
                    mut answer, then, ..
                } = self.question;
                answer.is_alternative = pressed == Pressed::Alternative;
                DialogState::Closed(then(answer))
            }
        }
    }

    fn contents(&mut self, ui: &mut Ui) -> Option<Pressed> {
        let room = ui.ctx().content_rect().width() - 4.0 * space::DIALOG;
        ui.set_width(width::DIALOG.min(room));
        ui.heading(&self.question.title);
        if !self.question.text.is_empty() {
            ui.label(&self.question.text);
        }
        if let Some(label) = &self.question.checkbox {
            ui.checkbox(&mut self.question.answer.is_ticked, label);
        }
        self.input(ui);
        ui.add_space(space::GAP);
        let pressed = ui.horizontal(|ui| self.buttons(ui)).inner;
        // Below the buttons, so that they do not move.
        if self.has_ignored_a_scan {
            widgets::banner(
                ui,
                Tone::Warning,
                "A scan was ignored. Answer this first, then scan again.",
            );
        }
        pressed
    }

    fn buttons(&self, ui: &mut Ui) -> Option<Pressed> {
        let question = &self.question;
        let may_be_empty = matches!(
            question.input,
            Input::Nothing
                | Input::Text {
                    required: false,
                    ..
                }
        );
        let is_ready = may_be_empty || !question.answer.typed.trim().is_empty();
        // Enter confirms from the text field only: it may also be a scanner's, or meant for another
        // button.
        let has_field = !matches!(question.input, Input::Nothing | Input::Choice(_));
        let is_entered = has_field
            && !self.is_new
            && ui.input(|input| input.key_pressed(Key::Enter))
            && ui.memory(|memory| memory.focused().is_none());
        let mut pressed = None;
        if widgets::main_button_if(ui, is_ready, question.button) || is_ready && is_entered {
            pressed = Some(Pressed::Main);
        }
        if question
            .alternative
            .is_some_and(|label| widgets::button_if(ui, is_ready, label))
        {
            pressed = Some(Pressed::Alternative);
        }
        if question.can_be_cancelled && ui.button("Cancel").clicked() {
            pressed = Some(Pressed::Cancel);
        }
        pressed
    }

    fn input(&mut self, ui: &mut Ui) {
        match self.question.input {
            Input::Nothing => {}
            Input::Text { label, .. } => self.field(ui, label),
            Input::Serial => self.field(ui, "Type or scan the serial"),
            Input::Choice(options) => {
                for option in options {
                    ui.radio_value(&mut self.question.answer.typed, (*option).into(), *option);
                }
            }
            Input::Open | Input::Save([] | [_]) => self.path_field(ui),
            Input::Save(formats) => self.format_and_path(ui, formats),
        }
    }

    fn field(&mut self, ui: &mut Ui, label: &str) {
        let label = ui.label(label);
        let field = egui::TextEdit::singleline(&mut self.question.answer.typed)
            .desired_width(f32::INFINITY);
        let field = ui.add(field).labelled_by(label.id);
        if self.is_new && !ui.is_sizing_pass() {
            field.request_focus();
            self.is_new = false;
        }
    }

    fn format_and_path(&mut self, ui: &mut Ui, formats: &[FileFormat]) {
        let typed = &mut self.question.answer.typed;
        let path = typed_path(typed);
        ui.horizontal(|ui| {
            for FileFormat { ending, name } in formats {
                if ui.radio(has_extension(&path, ending), *name).clicked() {
                    *typed = path.with_extension(ending).to_string_lossy().into_owned();
                }
            }
        });
        self.path_field(ui);
        let is_known = formats
            .iter()
            .any(|format| has_extension(&path, format.ending));
        if !is_known {
            widgets::banner(
                ui,
                Tone::Warning,
                "The name's ending decides the format. Choose one above.",
            );
        }
    }

    /// The system's file dialog blocks, so it runs on a thread of its own.
    fn path_field(&mut self, ui: &mut Ui) {
        self.field(ui, "File");
        if widgets::button_if(ui, !self.browsing.is_running(), "Browse…") {
            let path = typed_path(&self.question.answer.typed);
            let mut dialog = rfd::FileDialog::new()
                .set_title(&self.question.title)
                .set_file_name(path.file_name().unwrap_or_default().to_string_lossy());
            if let Some(folder) = path.parent().filter(|folder| folder.is_absolute()) {
                dialog = dialog.set_directory(folder);
            }
            let is_saving = matches!(self.question.input, Input::Save(_));
            self.browsing.start(ui.ctx(), move |_| {
                Ok(if is_saving {
                    dialog.save_file()
                } else {
                    dialog.pick_file()
                })
            });
        }
        if let Some(Ok(Some(path))) = self.browsing.poll() {
            self.question.answer.typed = path.to_string_lossy().into_owned();
        }
    }
}
