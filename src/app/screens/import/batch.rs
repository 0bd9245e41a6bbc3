//! Files on their way to becoming one batch: loading them, checking them, and their row on the
//! screen.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use super::cells::CellSheet;
use super::dropped::{Extras, ProductFile};
use crate::app::session::Session;
use crate::app::tasks::{Query, Same};
use crate::app::theme::{height, width};
use crate::app::widgets::{self, Tone};
use crate::control::Control;
use crate::error::Result;
use crate::export::{Rows, lists};
use crate::import::folder::dropped::Dropped;
use crate::import::maps::proposed_names;
use crate::import::{Mapping, Severity, Source};
use crate::model::text::count;
use crate::workflow::{Arrival, Destination, ImportRequest, New, Novelty, Preview, Station};

/// The preview's table shows this many lenses.
const SHOWN_LENSES: usize = 2_000;

const FILE_WIDTH: f32 = width::MEDIUM;
const NAME_WIDTH: f32 = width::LABEL;
const LIST_WIDTH: f32 = width::TINY;

pub const COLUMNS: [(&str, f32); 5] = [
    ("File", FILE_WIDTH),
    ("Position", NAME_WIDTH),
    ("", LIST_WIDTH),
    ("Batch", NAME_WIDTH),
    ("Read", width::WIDE),
];

/// What an import of the batch would store, ready to be drawn.
pub struct CheckedBatch {
    pub preview: Preview,
    /// What the preview was made from.
    pub sources: Arc<Vec<Source>>,
    pub mapping: Mapping,
    pub sheet: CellSheet,
    pub understood: Arc<Rows>,
}

/// Files that will be one batch of one position, and the choices made for them so far.
pub struct PendingBatch {
    /// The name of the folder or file that it came as.
    folder: String,
    pub sources: Arc<Vec<Source>>,
    pub arrival: Arc<Arrival>,
    pub request: ImportRequest,
    /// What was proposed last. A position that differs from it is the user's own choice.
    proposed: Destination,
    pub checked: Query<(Same<Vec<Source>>, ImportRequest), CheckedBatch>,
    /// The last check that finished, which stays in view while the next one runs.
    pub shown: Option<Arc<CheckedBatch>>,
}

/// What was done with a batch's row.
pub struct RowClicks {
    pub chosen: bool,
    pub removed: bool,
}

/// How dropped files become batches.
#[derive(Clone, Copy)]
pub enum Grouping {
    /// As their names and folders suggest.
    AsFound,
    OneBatch,
}

/// The batches in dropped files and folders, and what else is there.
pub fn load(
    paths: &[PathBuf],
    grouping: Grouping,
    control: &Control,
) -> Result<(Vec<PendingBatch>, Extras)> {
    let dropped = match grouping {
        Grouping::AsFound => Dropped::sort(paths, control)?,
        Grouping::OneBatch => Dropped::as_one_group(paths)?,
    };
    let mut extras = Extras::default();
    extras.product_files = dropped
        .product_files
        .into_iter()
        .map(ProductFile::new)
        .collect();
    extras.ignored = dropped.ignored;
    if let [folder] = paths
        && folder.is_dir()
    {
        extras.folder = Some(folder.clone());
        extras.is_split = dropped.groups.len() > 1 && !dropped.has_inner_folders;
    }
    let mut batches = Vec::new();
    for group in dropped.groups {
        batches.push(PendingBatch::new(&group.name, group.sources, control)?);
    }
    Ok((batches, extras))
}

fn check(
    station: &Station,
    sources: Arc<Vec<Source>>,
    request: ImportRequest,
    control: &Control,
) -> Result<CheckedBatch> {
    let preview = station.preview(&sources, &request, control)?;
    let lenses = preview.parsed.lenses_alike();
    let understood = lists::lenses(
        &preview.parsed.reading.measured,
        &lenses[..lenses.len().min(SHOWN_LENSES)],
    );
    Ok(CheckedBatch {
        sheet: CellSheet::new(&preview.parsed),
        preview,
        sources,
        mapping: request.mapping,
        understood: understood.into(),
    })
}

/// Whether a batch measures what the first does, or the user has confirmed that it need not.
#[derive(Clone, Copy, PartialEq)]
pub enum WithFirst {
    Agrees,
    Differs,
}

impl PendingBatch {
    /// It is named after the lot, week or date in `name`, or else after today.
    fn new(name: &str, sources: Vec<Source>, control: &Control) -> Result<Self> {
        let arrival = Arrival::read(name, &sources, control)?;
        let today = jiff::tz::TimeZone::system()
            .to_datetime(jiff::Timestamp::now())
            .date();
        let batch = arrival.delivery().map_or(today.to_string(), String::from);
        let mut request = ImportRequest {
            batch,
            ..ImportRequest::default()
        };
        request.mapping.maps.names = proposed_names(&sources);
        Ok(Self {
            folder: name.into(),
            sources: sources.into(),
            arrival: arrival.into(),
            request,
            proposed: Destination::default(),
            checked: Query::default(),
            shown: None,
        })
    }

    pub fn has_maps(&self) -> bool {
        self.sources.iter().any(Source::is_map)
    }

    pub fn has_tables(&self) -> bool {
        !self.sources.iter().all(Source::is_map)
    }

    /// Takes in the maps of its lenses, with the choices that were made for them.
    pub fn join(&mut self, maps: Self) {
        self.sources = [self.sources.as_slice(), &maps.sources].concat().into();
        let mapping = &mut self.request.mapping;
        mapping.maps = maps.request.mapping.maps;
        mapping.zernike = mapping.zernike.or(maps.request.mapping.zernike);
    }

    pub fn name(&self) -> String {
        match &self.sources[..] {
            [only] => only.name.clone(),
            several if !self.has_maps() => count(several.len(), "file"),
            several if self.has_tables() => {
                format!("{}, {}", self.folder, count(several.len(), "file"))
            }
            maps => format!("{}, {}", self.folder, count(maps.len(), "map")),
        }
    }

    pub fn propose(&mut self, destination: &Destination) {
        if *destination != self.proposed && self.request.position == self.proposed.position {
            self.request.position.clone_from(&destination.position);
        }
        self.proposed.clone_from(destination);
    }

    /// Why the position was proposed, if it is still the proposed one.
    pub fn grounds(&self) -> Option<String> {
        let Destination { position, grounds } = &self.proposed;
        let grounds = grounds
            .as_ref()
            .filter(|_| *position == self.request.position)?;
        Some(format!(
            "Position {position} is proposed for this file by {grounds}."
        ))
    }

    pub fn keep_checked(&mut self, session: &Session) {
        let key = (Same(Arc::clone(&self.sources)), self.request.clone());
        let checked = session.ask(
            &mut self.checked,
            key,
            |station, (sources, request), control| check(station, sources.0, request, control),
        );
        self.shown = checked.or(self.shown.take());
    }

    pub fn novelty(&self) -> Option<Novelty> {
        // A design's element is expected, even with its first lenses.
        let preview = &self.checked.value()?.preview;
        preview
            .novelty
            .clone()
            .filter(|_| preview.matching.is_none() && !preview.parsed.lenses.is_empty())
    }

    /// Whether it has been checked as it stands, and nothing keeps it from being stored.
    pub fn is_ready(&self) -> bool {
        let Some(checked) = self.checked.value() else {
            return false;
        };
        let request = &self.request;
        let names = [&request.position, &request.batch];
        let is_named = names.iter().all(|name| !name.trim().is_empty());
        is_named && !checked.preview.parsed.is_stopped(request.skip_bad_rows)
    }

    fn status(&self, with_first: WithFirst) -> (Tone, String) {
        if self.checked.has_failed() {
            return (Tone::Bad, "Not read".into());
        }
        let Some(checked) = self.checked.value() else {
            return (Tone::Warning, "Reading…".into());
        };
        let parsed = &checked.preview.parsed;
        let problems = parsed.findings.count_problems();
        let remarks = problems + parsed.findings.count(Severity::Warning);
        let read = format!(
            "{}, {}",
            count(parsed.lenses.len(), "lens"),
            count(parsed.reading.measured.len(), "quantity")
        );
        if self.request.position.trim().is_empty() {
            (Tone::Bad, "Choose its position".into())
        } else if !self.is_ready() && problems > 0 {
            (Tone::Bad, count(problems, "problem"))
        } else if !self.is_ready() {
            (Tone::Bad, "Needs a batch".into())
        } else if with_first == WithFirst::Differs {
            (Tone::Bad, "Other quantities".into())
        } else if self
            .novelty()
            .is_some_and(|novelty| novelty.kind == New::Position)
        {
            (
                Tone::Warning,
                format!("New position, {}", count(parsed.lenses.len(), "lens")),
            )
        } else if remarks > 0 {
            (Tone::Warning, read)
        } else {
            (Tone::Good, read)
        }
    }

    /// `positions` are those that the product has.
    pub fn row(
        &mut self,
        ui: &mut Ui,
        is_current: bool,
        with_first: WithFirst,
        positions: &[String],
    ) -> RowClicks {
        let name = self.name();
        let file = egui::Button::selectable(is_current, (name.as_str(), egui::Atom::grow()));
        let chosen = ui
            .add_sized([FILE_WIDTH, height::CONTROL], file.truncate())
            .clicked();
        let request = &mut self.request;
        widgets::text_field(
            ui,
            &format!("Position of {name}"),
            &mut request.position,
            "",
            NAME_WIDTH,
        );
        ui.add_enabled_ui(!positions.is_empty(), |ui| {
            let button =
                egui::Button::new("List…").min_size(egui::vec2(LIST_WIDTH, height::CONTROL));
            let (list, _) = egui::containers::menu::MenuButton::from_button(button).ui(ui, |ui| {
                egui::ScrollArea::vertical().show(ui, |ui| self.position_menu(ui, positions));
            });
            list.accessible_name(format!("Positions for {name}"));
        });
        widgets::text_field(
            ui,
            &format!("Batch of {name}"),
            &mut self.request.batch,
            "",
            NAME_WIDTH,
        );

        let (tone, status) = self.status(with_first);
        let status =
            egui::RichText::new(format!("{} {status}", tone.sign())).color(tone.colour(ui));
        widgets::cell(
            ui,
            status,
            (ui.available_width() - width::NUMBER).max(width::NUMBER),
        );
        RowClicks {
            chosen,
            removed: ui.button("Remove").clicked(),
        }
    }

    fn position_menu(&mut self, ui: &mut Ui, positions: &[String]) {
        for position in positions {
            if ui.button(position).clicked() {
                self.request.position.clone_from(position);
            }
        }
        let own = self.arrival.part();
        if !positions.iter().any(|position| position == own)
            && ui.button(format!("A new position, {own}")).clicked()
        {
            self.request.position = own.into();
        }
    }
}
