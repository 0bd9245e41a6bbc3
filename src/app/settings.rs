//! What the window remembers between starts, besides its size, theme and zoom.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::workflow::{Renderer, data_folder};

/// The File menu offers so many inventories.
const MOST_RECENT: usize = 8;

/// Kept as JSON in the user's data folder.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// Newest first.
    pub recent: Vec<PathBuf>,
    pub product: Option<String>,
    pub operator: Option<String>,
    pub renderer: Option<Renderer>,
}

fn path() -> Option<PathBuf> {
    Some(data_folder()?.join("settings.json"))
}

impl Settings {
    pub fn load() -> Self {
        path()
            .and_then(|path| serde_json::from_slice(&std::fs::read(path).ok()?).ok())
            .unwrap_or_default()
    }

    /// Losing the settings is no reason to trouble the user.
    pub fn save(&self) {
        if let (Some(path), Ok(json)) = (path(), serde_json::to_vec_pretty(self)) {
            _ = path.parent().map(std::fs::create_dir_all);
            _ = crate::files::replace(&path, &json);
        }
    }

    pub fn remember(&mut self, inventory: &Path, product: Option<&str>) {
        self.product = product.map(String::from);
        if let Ok(inventory) = std::path::absolute(inventory)
            && self.recent.first() != Some(&inventory)
        {
            self.recent.retain(|other| *other != inventory);
            self.recent.insert(0, inventory);
            self.recent.truncate(MOST_RECENT);
        }
    }
}
