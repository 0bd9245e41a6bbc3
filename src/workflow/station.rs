//! Someone at work on an inventory, and the transactions that every use case runs in.

use std::path::PathBuf;

use crate::error::{Error, Result, refuse};
use crate::files;
use crate::inventory::{Access, Inventory, Jotting, LogEntry, OpenChange, Snapshot};

/// Each action opens the file anew, so a station can be sent to any thread. The use cases are its
/// methods, in the folders beside this file.
#[derive(Clone, Debug)]
pub struct Station {
    pub path: PathBuf,
    /// A name for the log, taken on trust.
    pub operator: String,
    /// What other benches call this one; by default, the computer's name.
    pub name: Option<String>,
    pub access: Access,
}

impl Station {
    /// By default the inventory is in the user's data folder, and the operator is the login name.
    pub fn new(path: Option<PathBuf>, operator: Option<String>) -> Result<Self> {
        let path = path.or_else(default_inventory).ok_or_else(|| {
            Error::Refused("there is no home folder; name an inventory with --db".into())
        })?;
        let login = || {
            ["USERNAME", "USER", "LOGNAME"]
                .iter()
                .find_map(|name| std::env::var(name).ok())
        };
        let operator = operator
            .or_else(login)
            .map(|name| name.trim().to_owned())
            .filter(|name| !name.is_empty());
        Ok(Self {
            path,
            operator: operator.unwrap_or_else(|| "unknown".into()),
            name: None,
            access: Access::default(),
        })
    }

    /// Reading a missing inventory gives an empty one, which would hide a mistyped path.
    pub fn require_inventory(&self) -> Result<()> {
        if let Some(advice) = self.why_out_of_reach() {
            refuse!("{advice}");
        }
        if !self.open()?.exists() {
            refuse!(
                "{}: there is no inventory here yet; an import creates it",
                self.path.display()
            );
        }
        Ok(())
    }

    /// A shared drive that is not connected looks like an inventory that is yet to be created. Only
    /// the missing folder tells them apart.
    pub fn why_out_of_reach(&self) -> Option<String> {
        let is_default = default_inventory().as_ref() == Some(&self.path);
        let has_folder = files::folder_of(&self.path).is_dir();
        (!is_default && !has_folder).then(|| {
            format!(
                "{}: there is no inventory here, and not even its folder. If that is on a shared drive, \
                 check the connection. If the inventory is to be new, an import creates it",
                self.path.display()
            )
        })
    }

    /// Blank names count as none.
    pub fn named(self, name: Option<&str>) -> Self {
        let name = name.map(str::trim).filter(|name| !name.is_empty());
        Self {
            name: name.map(String::from),
            ..self
        }
    }

    pub(super) fn at_the_bench(&self) -> Self {
        Self {
            access: self.access.at_the_bench(),
            ..self.clone()
        }
    }

    pub(super) fn open(&self) -> Result<Inventory> {
        Inventory::open(&self.path, self.access)
    }

    pub(super) fn jot<T>(&self, work: impl FnOnce(&Jotting) -> Result<T>) -> Result<T> {
        self.open()?.jot(work)
    }

    pub(super) fn read<T>(&self, read: impl FnOnce(&Snapshot) -> Result<T>) -> Result<T> {
        self.open()?.read(read)
    }

    pub(super) fn write<T>(
        &self,
        change: impl FnOnce(&OpenChange) -> Result<(T, LogEntry)>,
    ) -> Result<T> {
        self.open()?.write(&self.operator, change)
    }

    /// A change whose result is what it tells the log.
    pub(super) fn logged(
        &self,
        change: impl FnOnce(&OpenChange) -> Result<LogEntry>,
    ) -> Result<String> {
        self.write(|inventory| {
            let entry = change(inventory)?;
            let told = format!("{}.", entry.summary.trim_end_matches('.'));
            Ok((told, entry))
        })
    }
}

/// `for_what` is like "a correction".
pub fn needs_reason(reason: &str, for_what: &str) -> Result<()> {
    if reason.trim().is_empty() {
        refuse!("{for_what} needs a reason, for the log");
    }
    Ok(())
}

fn default_inventory() -> Option<PathBuf> {
    Some(data_folder()?.join("inventory.sqlite"))
}

/// The user's own folder for the program's files.
pub fn data_folder() -> Option<PathBuf> {
    Some(
        directories::ProjectDirs::from("", "", "lenspair")?
            .data_dir()
            .into(),
    )
}
