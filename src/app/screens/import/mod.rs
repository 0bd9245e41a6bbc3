//! Import: files are previewed as batches, and nothing is stored until the user says so.

mod findings;
mod reading;

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use super::Screen;
use crate::app::dialogs::{browse_files, typed_path};
use crate::app::session::{Route, Session};
use crate::app::tasks::{Query, Same, Task};
use crate::app::widgets::{self, DataTable, Tone};
use crate::control::Control;
use crate::error::Result;
use crate::export::{Cell, Rows, lists};
use crate::import::{self, Mapping, Severity, Source, View};
use crate::model::Definition;
use crate::model::text::{count, same_name};
use crate::workflow::{ImportRequest, Preview, Station};

/// The preview's table shows this many lenses.
const SHOWN_LENSES: usize = 2_000;

/// Files that would become one batch, and the name that they suggest.
type Files = (String, Vec<Source>);

struct Checked {
    preview: Preview,
    raw: Arc<Rows>,
    understood: Arc<Rows>,
}

struct Batch {
    sources: Arc<Vec<Source>>,
    request: ImportRequest,
    checked: Query<(Same<Vec<Source>>, ImportRequest), Checked>,
    /// The last check that finished, which stays in view while the next one runs.
    shown: Option<Arc<Checked>>,
}

#[derive(Default)]
pub struct ImportScreen {
    product: String,
    typed: String,
    /// Paths that wait for those before them to be loaded.
    waiting: Vec<PathBuf>,
    batches: Vec<Batch>,
    current: usize,
    browsing: Task<Vec<PathBuf>>,
    loading: Task<Vec<Files>>,
    /// Ends with how many batches were stored, and why the next was not.
    storing: Task<(usize, Result<String>)>,
    profiles: Query<(), Vec<(String, Mapping)>>,
    raw: DataTable,
    understood: DataTable,
}

/// Each folder is a batch. So is each file, unless the files hold one lens each.
fn load(paths: &[PathBuf], control: &Control) -> Result<Vec<Files>> {
    let mut loaded = paths
        .iter()
        .map(|path| {
            Ok((
                import::name_of(path),
                Source::open_all(std::slice::from_ref(path))?,
            ))
        })
        .collect::<Result<Vec<_>>>()?;
    loaded.sort_by(|a, b| crate::model::text::natural_order(&a.0, &b.0));
    if loaded.len() > 1
        && paths.iter().all(|path| !path.is_dir())
        && import::read(&loaded[0].1, &Mapping::default(), control)?
            .lenses
            .len()
            == 1
    {
        let name = paths[0].parent().map(import::name_of).unwrap_or_default();
        return Ok(vec![(
            name,
            loaded
                .into_iter()
                .flat_map(|(_, sources)| sources)
                .collect(),
        )]);
    }
    Ok(loaded)
}

fn check(
    station: &Station,
    sources: &[Source],
    request: &ImportRequest,
    control: &Control,
) -> Result<Checked> {
    let preview = station.preview(sources, request, control)?;
    let View { raw, .. } = &preview.table.view;
    let width = raw.iter().map(|(_, cells)| cells.len()).max().unwrap_or(0);
    let row = |(line, cells): &(usize, Vec<String>)| {
        std::iter::once(Cell::from(*line))
            .chain((0..width).map(|at| cells.get(at).into()))
            .collect()
    };
    let raw = Rows::new(
        std::iter::once("Line".to_owned()).chain((1..=width).map(|column| column.to_string())),
        raw.iter().map(row),
    );
    let lenses = preview.table.lenses_alike();
    let understood = lists::lenses(
        &preview.table.reading.measured,
        &lenses[..lenses.len().min(SHOWN_LENSES)],
    );
    Ok(Checked {
        preview,
        raw: raw.into(),
        understood: understood.into(),
    })
}

impl Batch {
    fn is_ready(&self) -> bool {
        let clean = |checked: Arc<Checked>| {
            !checked
                .preview
                .table
                .findings
                .blocks(self.request.skip_bad_rows)
                && !checked.preview.table.lenses.is_empty()
        };
        self.checked.value().is_some_and(clean)
            && [&self.request.position, &self.request.batch]
                .iter()
                .all(|name| !name.trim().is_empty())
    }

    fn status(&self) -> (Tone, String) {
        let Some(checked) = self.checked.value() else {
            return (Tone::Warning, "Reading…".into());
        };
        let table = &checked.preview.table;
        let (problems, warnings) = (
            table.findings.count(Severity::Fatal) + table.findings.count(Severity::BadRow),
            table.findings.count(Severity::Warning),
        );
        let read = format!(
            "{}, {}",
            count(table.lenses.len(), "lens"),
            count(table.reading.measured.len(), "component")
        );
        match (self.is_ready(), problems + warnings) {
            (false, _) if problems > 0 => (Tone::Bad, count(problems, "problem")),
            (false, _) => (Tone::Bad, "Needs a position and a batch".into()),
            (true, 0) => (Tone::Good, read),
            (true, remarks) => (
                Tone::Warning,
                format!("{read}, {}", count(remarks, "remark")),
            ),
        }
    }
}

impl ImportScreen {
    pub fn add(&mut self, mut paths: Vec<PathBuf>) -> Screen {
        self.waiting.append(&mut paths);
        Screen::Import
    }

    fn take(&mut self, loaded: Vec<Files>, session: &Session) {
        let known = session.product().filter(|product| {
            loaded.len() == 1
                || loaded
                    .iter()
                    .all(|(name, _)| product.position(name).is_some())
        });
        if self.batches.is_empty() {
            let products = session.products().unwrap_or_default();
            let unused = (1..)
                .map(|number| format!("Product {number}"))
                .find(|name| !products.iter().any(|known| same_name(known, name)));
            let current = known
                .map(|product| product.name.clone())
                .filter(|name| !name.starts_with("Sample "));
            self.product = current.or(unused).unwrap_or_default();
        }
        self.current = self.batches.len();
        let today = jiff::tz::TimeZone::system()
            .to_datetime(jiff::Timestamp::now())
            .date()
            .to_string();
        for (name, sources) in loaded {
            let request = ImportRequest {
                position: name,
                batch: today.clone(),
                ..ImportRequest::default()
            };
            self.batches.push(Batch {
                sources: sources.into(),
                request,
                checked: Query::default(),
                shown: None,
            });
        }
    }

    fn poll(&mut self, session: &mut Session) {
        if let Some(paths) = self
            .browsing
            .poll()
            .and_then(|result| session.accept(result))
        {
            self.add(paths);
        }
        if let Some(loaded) = self
            .loading
            .poll()
            .and_then(|result| session.accept(result))
        {
            self.take(loaded, session);
        }
        if !self.waiting.is_empty() && !self.loading.is_running() {
            let paths = std::mem::take(&mut self.waiting);
            session.inputs.extend_from_slice(&paths);
            self.loading
                .start(&session.ctx, move |control| load(&paths, control));
        }
        if let Some((stored, outcome)) = self
            .storing
            .poll()
            .and_then(|result| session.accept(result))
        {
            self.batches.drain(..stored);
            session.refresh();
            if let Some(message) = session.accept(outcome) {
                session.message = message;
                session.go(Route::Product(self.product.trim().into()));
            }
        }
        self.current = self.current.min(self.batches.len().saturating_sub(1));
        for batch in self
            .batches
            .iter_mut()
            .filter(|_| !self.storing.is_running())
        {
            batch.request.product.clone_from(&self.product);
            let key = (Same(Arc::clone(&batch.sources)), batch.request.clone());
            batch.shown = session
                .ask(
                    &mut batch.checked,
                    key,
                    |station, (sources, request), control| {
                        check(station, &sources.0, &request, control)
                    },
                )
                .or(batch.shown.take());
        }
    }

    /// The components in which the current batch differs from the first, which the inventory cannot know yet.
    fn differs_from_first(&self, batch: &Batch, session: &Session) -> Vec<String> {
        let reading = |batch: &Batch| {
            batch
                .checked
                .value()
                .map(|checked| checked.preview.reading.clone())
                .filter(|reading| !reading.measured.is_empty())
        };
        let product = session
            .product()
            .filter(|product| same_name(&product.name, &self.product));
        let direct = |batch: &Batch| {
            product
                .as_ref()
                .is_none_or(|product| product.definition.is_direct(&batch.request.position))
        };
        let definition = product
            .as_ref()
            .map_or_else(Definition::default, |product| product.definition.clone());
        reading(batch)
            .zip(reading(&self.batches[0]))
            .filter(|_| direct(batch) && direct(&self.batches[0]))
            .map(|(own, first)| own.difference(&first, &definition))
            .unwrap_or_default()
    }

    fn store(&mut self, session: &mut Session) {
        let batches: Vec<_> = self
            .batches
            .iter()
            .map(|batch| (Arc::clone(&batch.sources), batch.request.clone()))
            .collect();
        session.error = None;
        session.start(&mut self.storing, move |station, control| {
            let mut lenses = 0;
            for (stored, (sources, request)) in batches.iter().enumerate() {
                match station.import(sources, request, control) {
                    Ok(preview) => lenses += preview.table.lenses.len(),
                    Err(error) => return Ok((stored, Err(error))),
                }
            }
            Ok((
                batches.len(),
                Ok(format!(
                    "Imported {} in {}.",
                    count(lenses, "lens"),
                    count(batches.len(), "batch")
                )),
            ))
        });
    }

    pub fn show(&mut self, ui: &mut Ui, session: &mut Session) {
        self.poll(session);
        let agree = |batch: &Batch| {
            batch.request.other_components || self.differs_from_first(batch, session).is_empty()
        };
        let ready = !self.product.trim().is_empty()
            && !self.storing.is_running()
            && self
                .batches
                .iter()
                .all(|batch| batch.is_ready() && agree(batch));
        widgets::title_row(ui, "Import metrology files", |ui| {
            if !self.batches.is_empty()
                && widgets::main_button(
                    ui,
                    &format!("Import {}", count(self.batches.len(), "batch")),
                    ready,
                )
            {
                self.store(session);
            }
        });
        if self.storing.is_running() {
            return self.storing.show_progress(ui);
        }
        self.sources_row(ui);
        self.loading.show_progress(ui);
        if self.batches.is_empty() {
            let formats = "One file or folder per lens position: CSV and text, Excel, ZEISS Calypso, Q-DAS or Zemax. You see what was read before anything is stored.";
            return widgets::empty_state(ui, "Drop files here", formats, |_| {});
        }
        let [mut left, mut right] = widgets::split(ui, 0.72);
        self.batch_list(&mut left, session);
        let Some(batch) = self.batches.get(self.current) else {
            return;
        };
        let differing = self.differs_from_first(batch, session);
        let batch = &mut self.batches[self.current];
        batch.checked.show_absence(&mut left);
        let Some(checked) = batch.shown.clone() else {
            return;
        };
        findings::show(&mut left, &checked.preview, &differing, &mut batch.request);
        let [mut raw, mut understood] = widgets::split(&mut left, 0.5);
        raw.weak(format!("{}, as it is", checked.preview.table.view.file));
        self.raw.show(&mut raw, "The file's rows", &checked.raw);
        understood.weak("What was understood");
        self.understood
            .show(&mut understood, "The lenses read", &checked.understood);
        let profiles = session
            .ask(&mut self.profiles, (), |station, (), _| station.profiles())
            .unwrap_or_default();
        widgets::scrolling(&mut right, "reading", |ui| {
            reading::show(
                ui,
                session,
                &mut batch.request.mapping,
                &checked.preview.table,
                &profiles,
            )
        });
    }

    fn sources_row(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (label, folders) in [("Choose files…", false), ("Choose a folder…", true)] {
                if ui
                    .add_enabled(!self.browsing.is_running(), egui::Button::new(label))
                    .clicked()
                {
                    browse_files(&mut self.browsing, ui.ctx(), folders);
                }
            }
            let field = widgets::text_field(ui, "Path", &mut self.typed, "or type a path", 360.0);
            if (ui.button("Add").clicked() || widgets::entered(ui, &field))
                && !self.typed.trim().is_empty()
            {
                let path = typed_path(&std::mem::take(&mut self.typed));
                self.add(vec![path]);
                ui.ctx().request_repaint();
                field.request_focus();
            }
        });
    }

    fn batch_list(&mut self, ui: &mut Ui, session: &Session) {
        ui.horizontal(|ui| {
            ui.label("Product");
            widgets::text_field(ui, "Product name", &mut self.product, "", 200.0);
            let products = session.products().unwrap_or_default();
            if !products.is_empty() {
                ui.menu_button("Existing…", |ui| {
                    products
                        .iter()
                        .filter(|name| ui.button(*name).clicked())
                        .for_each(|name| self.product.clone_from(name))
                });
            }
            ui.weak(
                if products.iter().any(|name| same_name(name, &self.product)) {
                    "The lenses are added to this product."
                } else {
                    "This product is created."
                },
            );
        });
        widgets::header_cells(
            ui,
            &[
                ("File", 170.0),
                ("Position", 110.0),
                ("Batch", 110.0),
                ("Read", 200.0),
            ],
        );
        let mut removed = None;
        egui::ScrollArea::vertical()
            .id_salt("batches")
            .max_height(124.0)
            .auto_shrink([false, true])
            .show(ui, |ui| {
                for (index, batch) in self.batches.iter_mut().enumerate() {
                    let name = if let [only] = &batch.sources[..] {
                        only.name.clone()
                    } else {
                        count(batch.sources.len(), "file")
                    };
                    ui.push_id(index, |ui| {
                        ui.horizontal(|ui| {
                            if ui
                                .add_sized(
                                    [170.0, 24.0],
                                    egui::Button::selectable(
                                        self.current == index,
                                        (name.as_str(), egui::Atom::grow()),
                                    )
                                    .truncate(),
                                )
                                .clicked()
                            {
                                self.current = index;
                            }
                            widgets::text_field(
                                ui,
                                &format!("Position of {name}"),
                                &mut batch.request.position,
                                "",
                                110.0,
                            );
                            widgets::text_field(
                                ui,
                                &format!("Batch of {name}"),
                                &mut batch.request.batch,
                                "",
                                110.0,
                            );
                            let (tone, status) = batch.status();
                            widgets::cell(
                                ui,
                                egui::RichText::new(format!("{} {status}", tone.sign()))
                                    .color(tone.colour(ui)),
                                (ui.available_width() - 84.0).max(80.0),
                            );
                            removed = removed.or(ui.button("Remove").clicked().then_some(index));
                        });
                    });
                }
            });
        removed.map(|index| self.batches.remove(index));
    }
}
