//! Files that the window can be asked to write or to open.

use std::path::PathBuf;
use std::sync::Arc;

use crate::app::results::ListRef;
use crate::export::{Rows, Sheet};
use crate::model::Definition;
use crate::model::ids::RunId;

/// Something to be written to a file.
pub enum Saveable {
    List {
        list: ListRef,
        sheet: Sheet,
        is_draft: bool,
    },
    AuditReport {
        product: String,
        run: RunId,
    },
    Source {
        name: String,
        sha256: String,
    },
    ProductFile(String, Box<Definition>),
    Table {
        title: &'static str,
        name: String,
        rows: Arc<Rows>,
        json: serde_json::Value,
    },
    Backup,
    ScannerSheet,
}

/// A file to write, once its name has been chosen.
pub struct Writing {
    pub document: Saveable,
    pub path: PathBuf,
    /// Whether the user has agreed to replace a file of that name.
    pub may_replace: bool,
    /// Whether to open it in another program afterwards.
    pub opens: bool,
}

/// What a file is read for.
pub enum Opening {
    Inventory,
    Backup,
    /// To be laid over this definition of that product.
    Definition(String, Box<Definition>),
    Sensitivities {
        product: String,
        position: String,
        definition: Box<Definition>,
    },
    /// With any catalogues and measurements that come with it.
    Design,
    /// The same, but measurements that come alone go to Import.
    DesignOrLots,
    Catalogue,
    Orders,
    Costs,
    FinalTests,
}

/// A path as typed, or as pasted with the quotes that Windows puts round it.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}
