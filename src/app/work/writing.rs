//! Files that the user saves, prints or has opened by another program.

use std::path::{Path, PathBuf};

use crate::app::action::{
    Action, FileFormat, FollowUp, Input, Question, Saveable, Writing, typed_path,
};
use crate::app::results::{ListRef, ListSource};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::export::{self, List, Sheet};
use crate::import::strict::product_file;
use crate::workflow::{Station, jobs, spare_inputs};

/// What Windows does not allow there.
const NOT_IN_FILE_NAMES: [char; 9] = ['/', '\\', ':', '*', '?', '"', '<', '>', '|'];

const TABLE_FORMATS: &[FileFormat] = &[
    FileFormat::PDF,
    FileFormat::HTML,
    FileFormat::XLSX,
    FileFormat::CSV,
    FileFormat::JSON,
];

impl Saveable {
    fn title(&self) -> String {
        let title = match self {
            Self::List {
                sheet: Sheet::Sets, ..
            } => "Export the list",
            Self::List { .. } => "Export the pick list",
            Self::AuditReport { .. } => "Export the audit report",
            Self::Source { .. } => "Save the source file",
            Self::ProductFile(..) => "Save the product file",
            Self::Table { title, .. } => return format!("Export the {}", title.to_lowercase()),
            Self::Backup => "Back up the inventory",
            Self::ScannerSheet => "Save the scanner test sheet",
        };
        title.into()
    }

    fn formats(&self) -> &'static [FileFormat] {
        match self {
            Self::List { .. } | Self::Table { .. } => TABLE_FORMATS,
            Self::AuditReport { .. } | Self::ScannerSheet => &[FileFormat::HTML],
            Self::Source { .. } => &[],
            Self::ProductFile(..) => &[FileFormat::PRODUCT_FILE],
            Self::Backup => &[FileFormat::INVENTORY],
        }
    }

    /// In the first of its formats.
    fn file_name(&self) -> String {
        let stem = match self {
            Self::List {
                list: ListRef {
                    product, source, ..
                },
                sheet,
                ..
            } => {
                let list = match source {
                    ListSource::Stored(run) => format!("run {run}"),
                    ListSource::Unsaved(_) => "draft".into(),
                };
                let kind = if *sheet == Sheet::PickList {
                    " pick list"
                } else {
                    ""
                };
                format!("{product} {list}{kind}")
            }
            Self::AuditReport { product, run } => format!("{product} run {run} audit"),
            Self::Source { name, .. } | Self::ProductFile(name, _) | Self::Table { name, .. } => {
                name.clone()
            }
            Self::Backup => format!(
                "lenspair-backup-{}",
                jiff::Timestamp::now().strftime("%Y-%m-%d")
            ),
            Self::ScannerSheet => "scanner test".into(),
        };
        let name = stem.replace(NOT_IN_FILE_NAMES, "-");
        match self.formats().first() {
            Some(format) => format!("{name}.{}", format.ending),
            None => name,
        }
    }

    /// Product files and backups are opened in order to be saved again, unlike the inputs of a
    /// result.
    fn may_replace_an_input(&self) -> bool {
        matches!(self, Self::ProductFile(..) | Self::Backup)
    }

    /// Whether it is for people to read. A source file could be anything, so it is never opened.
    fn can_be_opened(&self) -> bool {
        !matches!(
            self,
            Self::Source { .. } | Self::ProductFile(..) | Self::Backup
        )
    }

    fn write(&self, path: &Path, station: &Station, control: &Control) -> Result<()> {
        match self {
            Self::List {
                list: ListRef {
                    product, source, ..
                },
                sheet,
                ..
            } => match source {
                ListSource::Stored(run) => station.export(*run, *sheet, path),
                ListSource::Unsaved(plan) => {
                    let list = List {
                        plan,
                        run: None,
                        product: Some(product),
                    };
                    station.save_file(path, &export::list_bytes(list, *sheet, path)?)
                }
            },
            Self::AuditReport { run, .. } => station.export_audit_report(*run, path, control),
            Self::Source { sha256, .. } => station.export_source(sha256, path),
            Self::ProductFile(_, definition) => {
                station.save_file(path, product_file::write(definition)?.as_bytes())
            }
            Self::Table {
                title, rows, json, ..
            } => station.save_file(path, &export::table_bytes(title, rows, json, path)?),
            Self::Backup => station.backup(path, control),
            Self::ScannerSheet => station.export_scanner_sheet(path),
        }
    }
}

/// Asks for the file's name, which starts out in `folder`, or else among the user's documents.
pub fn question(document: Saveable, folder: Option<&Path>) -> Question {
    let user = directories::UserDirs::new();
    let documents = user
        .as_ref()
        .map(|user| user.document_dir().unwrap_or(user.home_dir()));
    let proposed = folder
        .or(documents)
        .unwrap_or(Path::new(""))
        .join(document.file_name());
    let text = match document {
        Saveable::List { is_draft: true, .. } => {
            "The list is not released, so it is marked DRAFT and must not be built from."
        }
        _ => "",
    };
    ask_for_the_name(document, text, &proposed)
}

fn ask_for_the_name(document: Saveable, text: &str, proposed: &Path) -> Question {
    let input = Input::Save(document.formats());
    let can_be_opened = document.can_be_opened();
    let mut question = Question::new(document.title(), text, "Save", |answer| {
        Action::Write(Writing {
            document,
            path: typed_path(&answer.typed),
            may_replace: false,
            opens: answer.is_alternative,
        })
    });
    if can_be_opened {
        question = question.with_alternative("Save and open");
    }
    question
        .asking(input)
        .proposing(&proposed.to_string_lossy())
}

/// Asks before it replaces a file. `inputs` are the files and folders that have been read.
pub fn write(
    mut writing: Writing,
    inputs: &[PathBuf],
    station: &Station,
    control: &Control,
) -> Result<Vec<Action>> {
    if !writing.document.may_replace_an_input() {
        spare_inputs(&writing.path, inputs)?;
    }
    if writing.path.exists() && !writing.may_replace {
        let text = format!("{} already exists.", writing.path.display());
        writing.may_replace = true;
        let question = Question::new("Replace the file?", text, "Replace", |_| {
            Action::Write(writing)
        });
        return Ok(vec![question.into()]);
    }
    let Writing {
        document,
        path,
        opens,
        ..
    } = writing;
    match document.write(&path, station, control) {
        Ok(()) => {}
        Err(Error::Stopped) => return Err(Error::Stopped),
        // Mostly the file is open in Excel, and the same name is wanted once it is closed.
        Err(error) => {
            jobs::log(&error.to_string());
            let text = format!("⚠ It could not be saved. {error}.");
            return Ok(vec![ask_for_the_name(document, &text, &path).into()]);
        }
    }
    let mut next = vec![Action::Say(format!("Saved {}.", path.display()))];
    if document.can_be_opened() {
        next.push(Action::FollowUp(FollowUp::OpenFile(path.clone())));
    }
    next.extend(opens.then_some(Action::OpenElsewhere(path)));
    Ok(next)
}

pub fn print(document: Saveable, station: &Station, control: &Control) -> Result<Vec<Action>> {
    show_in_viewer(
        &document.file_name(),
        |path| document.write(path, station, control),
        "Print it from the PDF viewer.",
    )
}

pub fn show_guide(station: &Station) -> Result<Vec<Action>> {
    show_in_viewer(
        "lenspair guide.html",
        |path| station.export_manual(path),
        "The guide opens in your browser, and needs no network.",
    )
}

/// Each file gets a folder of its own, because a viewer may still hold the last one.
fn show_in_viewer(
    name: &str,
    write: impl FnOnce(&Path) -> Result<()>,
    advice: &str,
) -> Result<Vec<Action>> {
    let folder = tempfile::Builder::new().prefix("lenspair-").tempdir();
    let folder = folder.map_err(Error::file(&std::env::temp_dir()))?;
    let path = folder.path().join(name);
    write(&path)?;
    // The viewer reads it later.
    _ = folder.keep();
    Ok(vec![
        Action::Say(format!("{advice} The file is {}.", path.display())),
        Action::FollowUp(FollowUp::OpenFile(path.clone())),
        Action::OpenElsewhere(path),
    ])
}

/// Returns at once. Tests start no other program.
pub fn open_elsewhere(path: &Path) -> Result<()> {
    if cfg!(test) {
        return Ok(());
    }
    let path = std::path::absolute(path).map_err(Error::file(path))?;
    open::that_detached(&path).map_err(|_| {
        Error::Refused(format!(
            "no program was found to open {}. The file is there, to be opened by hand.",
            path.display()
        ))
    })
}
