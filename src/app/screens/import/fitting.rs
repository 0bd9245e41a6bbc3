//! The choices by which maps become lenses and terms.

use std::path::PathBuf;

use egui::Ui;

use crate::app::action::typed_path;
use crate::app::session::Session;
use crate::app::tasks::Task;
use crate::app::theme::{space, width};
use crate::app::widgets::{self, choose, edit_entry, labelled, optional};
use crate::import::{MapOptions, MapView, Mapping, Maps, USUAL_TERMS};
use crate::model::Declaration;
use crate::model::lenses::faces::Face;
use crate::model::lenses::treatment::{Flip, Mirror, Pupil, Removed};
use crate::model::text::{figure, to_digits};

const WIDTH: f32 = width::MEDIUM;

/// The part of the reading pane that is for maps.
#[derive(Default)]
pub struct Fitting {
    tab: FaceTab,
    browsing: Task<Option<PathBuf>>,
}

/// The face that some choices are for, or `None` for all.
#[derive(Clone, Copy, Default)]
struct FaceTab(Option<Face>);

impl FaceTab {
    fn key(self) -> &'static str {
        self.0.map_or(Declaration::OTHERS, Face::word)
    }

    /// What holds where nothing is chosen. For one face, that is what is chosen for both.
    fn unchosen(self, for_all: &'static str) -> &'static str {
        self.0.map_or(for_all, |_| "As both")
    }
}

/// A labelled row that explains itself when pointed at.
fn row(ui: &mut Ui, label: &str, explanation: &str, control: impl FnOnce(&mut Ui)) {
    let row = ui.scope(|ui| labelled(ui, label, control));
    row.response.on_hover_text(explanation);
}

/// What is half typed is not taken over, because every change fits all the maps again.
fn number(ui: &mut Ui, name: &str, value: &mut Option<f64>, hint: &str) {
    let mut typed = *value;
    if widgets::number_field(ui, name, &mut typed, hint, WIDTH) && typed.is_none_or(f64::is_finite)
    {
        *value = typed;
    }
}

fn list<T: PartialEq, const N: usize>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    none: &str,
    options: [(T, &str); N],
) {
    let options = options
        .into_iter()
        .map(|(option, text)| (option, text.into()));
    choose(ui, name, value, optional(none, options), WIDTH);
}

impl Fitting {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, mapping: &mut Mapping, maps: &Maps) {
        let faces = maps.faces();
        lenses(ui, &mut mapping.maps, &faces);
        terms(ui, mapping);

        let tabs = [
            (None, "Both faces"),
            (Some(Face::Front), "Front"),
            (Some(Face::Back), "Back"),
        ];
        if faces.len() > 1 {
            widgets::tabs(ui, &mut self.tab.0, &tabs);
        } else {
            self.tab = FaceTab::default();
        }
        let tab = self.tab;
        let is_alike = |view: &&MapView| tab.0.is_none_or(|face| view.face == Some(face));
        let example = maps
            .views
            .iter()
            .filter(is_alike)
            .find(|view| view.quality.is_some());
        let key = tab.key();
        ui.push_id(key, |ui| {
            scale_and_pupil(ui, &mut mapping.maps, tab, example);
            edit_entry(&mut mapping.maps.references, key, |path| {
                self.reference(ui, session, path)
            });
        });
    }

    fn reference(&mut self, ui: &mut Ui, session: &Session, path: &mut Option<PathBuf>) {
        if let Some(chosen) = session.collect(&mut self.browsing).flatten() {
            *path = Some(chosen);
        }
        let unchosen = self.tab.unchosen("None");
        let explanation = "A map of the instrument's own error. It is subtracted pixel by pixel.";
        row(ui, "Reference", explanation, |ui| {
            let mut text = path
                .as_ref()
                .map(|own| own.display().to_string())
                .unwrap_or_default();
            let room = WIDTH - space::GAP - width::CELL;
            if widgets::text_field(ui, "Reference map", &mut text, unchosen, room).changed() {
                *path = (!text.trim().is_empty()).then(|| typed_path(&text));
            }
            if widgets::button_if(ui, !self.browsing.is_running(), "Choose…") {
                let dialog = |_: &_| {
                    Ok(rfd::FileDialog::new()
                        .set_title("Choose the reference map")
                        .pick_file())
                };
                self.browsing.start(ui.ctx(), dialog);
            }
        });
        // The field has room for the start of a path only.
        if let Some(name) = path.as_ref().and_then(|path| path.file_name()) {
            widgets::hint(ui, &format!("{} is subtracted.", name.display()));
        }
    }
}

/// Which maps are one lens, and what they show of it.
fn lenses(ui: &mut Ui, options: &mut MapOptions, faces: &[Option<Face>]) {
    let explanation = "How the files are named, such as {serial}_S{face}. A * stands for anything.";
    row(ui, "File names", explanation, |ui| {
        let mut text = options.names.clone().unwrap_or_default();
        if widgets::text_field(ui, "File names", &mut text, "{serial}", WIDTH).changed() {
            options.names = Some(text);
        }
    });
    if !options
        .names
        .as_ref()
        .is_some_and(|names| names.contains("{face}"))
    {
        let shown = [
            (Face::Front, "The front face"),
            (Face::Back, "The back face"),
            (Face::Wavefront, "A wavefront"),
        ];
        let explanation = "A design needs to know. The front is towards the object; a wavefront is measured in transmission.";
        row(ui, "The maps show", explanation, |ui| {
            list(ui, "The maps show", &mut options.face, "Not stated", shown)
        });
    }
    if faces.contains(&Some(Face::Back)) {
        let flips = [
            (Flip::LeftRight, "Left for right"),
            (Flip::TopBottom, "Top for bottom"),
        ];
        let explanation =
            "The edges that changed places when the lens was turned over for its back face.";
        row(ui, "Turned over", explanation, |ui| {
            list(ui, "Turned over", &mut options.flip, "Choose…", flips)
        });
    }
    if faces.len() > 1 || options.adds_faces {
        ui.checkbox(&mut options.adds_faces, "Add the faces to one thickness");
    }
}

fn terms(ui: &mut Ui, mapping: &mut Mapping) {
    labelled(ui, "Zernike terms", |ui| {
        choose(
            ui,
            "Zernike terms",
            &mut mapping.zernike,
            optional("Auto: Fringe", widgets::conventions()),
            WIDTH,
        )
    });
    let options = &mut mapping.maps;
    labelled(ui, "How many", |ui| {
        let mut count = options.terms.map(|count| count as f64);
        number(ui, "Number of terms", &mut count, &USUAL_TERMS.to_string());
        options.terms = count.map(|count| count as usize);
    });
    let removals = [
        (Removed::Nothing, "Nothing"),
        (Removed::Piston, "Piston"),
        (Removed::Tilt, "Piston and tilt"),
        (Removed::Power, "Piston, tilt, power"),
    ];
    let explanation = "Terms that tell how the lens was aligned in the instrument. They are fitted, and then left out.";
    row(ui, "Remove", explanation, |ui| {
        list(
            ui,
            "Remove",
            &mut options.removed,
            "Auto: nothing",
            removals,
        )
    });
    row(
        ui,
        "Edge trim",
        "So many pixels are taken off the pupil's radius.",
        |ui| number(ui, "Edge trim", &mut options.trim, "0 pixels"),
    );
}

/// What may differ between the faces. `example` is a map of the tab's face.
fn scale_and_pupil(ui: &mut Ui, options: &mut MapOptions, tab: FaceTab, example: Option<&MapView>) {
    let key = tab.key();
    edit_entry(&mut options.pupils, key, |own| pupil(ui, own, tab, example));
    let explanation =
        "How wide the measured area is on the lens. It takes the place of the files' pixel size.";
    row(ui, "Measured, mm", explanation, |ui| {
        edit_entry(&mut options.diameters, key, |mm| {
            number(
                ui,
                "Measured diameter",
                mm,
                tab.unchosen("As the files say"),
            )
        });
    });
    let mirrors = [
        (Mirror::None, "No"),
        (Mirror::LeftRight, "Left for right"),
        (Mirror::TopBottom, "Top for bottom"),
        (Mirror::Both, "Both: a half turn"),
    ];
    row(
        ui,
        "Mirrored",
        "The edges that the instrument's picture has swapped.",
        |ui| {
            edit_entry(&mut options.mirrors, key, |own| {
                list(ui, "Mirrored", own, tab.unchosen("Auto: no"), mirrors)
            });
        },
    );
    row(
        ui,
        "Heights times",
        "Such as −1, where the instrument counts a hollow as positive.",
        |ui| {
            edit_entry(&mut options.factors, key, |own| {
                number(ui, "Factor of the heights", own, tab.unchosen("1"))
            });
        },
    );
}

fn pupil(ui: &mut Ui, pupil: &mut Option<Pupil>, tab: FaceTab, example: Option<&MapView>) {
    /// Where a choice starts if no map has been fitted.
    const SOME_SIZE: f64 = 10.0;
    const DIGITS: usize = 4;
    let fitted = example
        .and_then(|view| view.quality.as_ref())
        .map(|own| own.pupil);
    let start_circle = fitted.map_or([SOME_SIZE; 3], |own| [own.column, own.row, own.radius]);
    let start_mm = example.and_then(|view| view.pupil_mm).unwrap_or(SOME_SIZE);
    let (diameter, circle) = match *pupil {
        Some(own @ Pupil::Diameter(_)) => (Some(own), None),
        own => (None, own),
    };
    let kinds = [
        (
            diameter.unwrap_or(Pupil::Diameter(to_digits(start_mm, DIGITS))),
            "A diameter in mm",
        ),
        (
            circle.unwrap_or(Pupil::Circle(
                start_circle.map(|own| to_digits(own, DIGITS)),
            )),
            "A circle in pixels",
        ),
    ];
    row(
        ui,
        "Pupil",
        "The circle on which the terms are fitted.",
        |ui| {
            list(ui, "Pupil", pupil, tab.unchosen("The measured area"), kinds);
        },
    );
    let fields = match pupil {
        None => Vec::new(),
        Some(Pupil::Diameter(mm)) => vec![("Diameter, mm", mm)],
        Some(Pupil::Circle(numbers)) => ["Column", "Row", "Radius"]
            .into_iter()
            .zip(numbers)
            .collect(),
    };
    for (name, value) in fields {
        labelled(ui, name, |ui| {
            let mut typed = Some(*value);
            number(
                ui,
                &format!("{name} of the pupil"),
                &mut typed,
                &figure(*value),
            );
            // A pupil of no size could not be read back from a profile.
            *value = typed.filter(|typed| *typed > 0.0).unwrap_or(*value);
        });
    }
}
