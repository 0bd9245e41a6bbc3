//! Backing up, and going back to a backup with eyes open.

use std::path::{Path, PathBuf};

use super::verifying;
use crate::control::Control;
use crate::error::{Result, refuse};
use crate::inventory::{Inventory, LogAction, LogEntry};
use crate::model::text::{count, listing};
use crate::records::{Event, Loss, Replaced};
use crate::workflow::station::Station;

/// What restoring a backup comes to.
#[derive(Clone, Debug)]
pub struct Restoration {
    pub backup: PathBuf,
    /// The backup's newest event.
    pub head: Event,
    pub replaced: Replaced,
    /// Revisions in the backup whose scores are wrong. They were so in the inventory too.
    score_faults: Vec<String>,
    /// Once it is done: the name under which the replaced file is kept.
    pub kept: Option<PathBuf>,
}

/// Where the log stands, as against an earlier look at it.
#[cfg_attr(not(feature = "window"), expect(dead_code))]
pub struct LogNow {
    pub head: Event,
    /// Whether the log still holds the earlier head. If not, the inventory has been restored or
    /// replaced.
    pub continues: bool,
}

impl Loss {
    fn describe(&self) -> String {
        format!(
            "{} and {}",
            count(self.events, "event"),
            count(self.built_sets, "built set")
        )
    }
}

impl Restoration {
    pub fn loss(&self) -> Option<&Loss> {
        match &self.replaced {
            Replaced::Inventory(loss) => Some(loss),
            Replaced::Nothing | Replaced::Unreadable => None,
        }
    }

    /// Where the backup ends, and what is lost by going back there.
    pub fn describe(&self) -> String {
        let loss = match &self.replaced {
            Replaced::Nothing => "There is no inventory to replace, so nothing is lost.".into(),
            Replaced::Unreadable => {
                "The file that it replaces cannot be read, so what is lost is not known.".into()
            }
            Replaced::Inventory(loss) => format!("Going back there loses {}.", loss.describe()),
        };
        format!("The backup ends with {}. {loss}", self.end())
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.loss_warnings();
        let in_backup = |fault| format!("In the backup, {fault}.");
        warnings.extend(self.score_faults.iter().map(in_backup));
        warnings
    }

    fn loss_warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let Some(loss) = self.loss() else {
            return warnings;
        };
        if !loss.shares_events {
            warnings
                .push("The backup is of another inventory: the two logs share no event.".into());
        } else if loss.foreign_events > 0 {
            warnings.push(format!(
                "The backup has {} that this inventory lacks. It is of another inventory, \
                 or of work that an earlier restore gave up.",
                count(loss.foreign_events, "event")
            ));
        }
        if !loss.barred_lenses.is_empty() {
            warnings.push(format!(
                "These lenses were scrapped or put on hold after the backup, or withdrawn, which \
                 has to be recorded again: {}.",
                listing(&loss.barred_lenses)
            ));
        }
        if !loss.lists.is_empty() {
            warnings.push(format!(
                "Collect the printed lists of run {}. They were released or repaired after \
                 the backup, and their numbers may be given out again.",
                listing(&loss.lists)
            ));
        }
        warnings
    }

    /// What was done. The loss comes first, because a table may show only the start.
    pub fn report(&self) -> String {
        let losing = self.loss().map_or(String::new(), |loss| {
            format!(", losing {}", loss.describe())
        });
        let mut report = format!(
            "Restored a backup{losing}. It is {}, and ends with {}.",
            self.backup.display(),
            self.end()
        );
        if self.replaced == Replaced::Unreadable {
            report +=
                " The file that it replaced could not be read, so what was lost is not known.";
        }
        if let Some(kept) = &self.kept {
            report += &format!(" The replaced file is kept as {}.", kept.display());
        }
        report
    }

    fn for_the_log(&self) -> String {
        let mut sentences = vec![self.report()];
        sentences.extend(
            self.loss()
                .map(|loss| format!("Its log head was {}.", loss.head)),
        );
        sentences.extend(self.loss_warnings());
        sentences.join(" ").trim_end_matches('.').into()
    }

    fn end(&self) -> String {
        format!("event {} of {}", self.head.id, self.head.local_time())
    }
}

impl Station {
    pub fn backup(&self, target: &Path, control: &Control) -> Result<()> {
        self.require_inventory()?;
        self.open()?.backup(target, control)
    }

    /// What restoring `backup` would do. Nothing is changed.
    pub fn consider_restoring(&self, backup: &Path, control: &Control) -> Result<Restoration> {
        let (copy, restoration) = verified_copy(backup, control)?;
        Ok(Restoration {
            replaced: copy.would_replace(&self.path)?,
            ..restoration
        })
    }

    /// Replaces the inventory with a backup that verifies, and logs that. If the user has `agreed`
    /// to a loss, no other is accepted.
    pub fn restore(
        &self,
        backup: &Path,
        agreed: Option<&Restoration>,
        reason: &str,
        control: &Control,
    ) -> Result<Restoration> {
        let (copy, mut restoration) = verified_copy(backup, control)?;
        control.begin("Restoring");
        copy.restore_to(&self.path, &self.operator, |replaced, kept| {
            if agreed.is_some_and(|agreed| {
                agreed.replaced != replaced || agreed.head != restoration.head
            }) {
                refuse!(
                    "the inventory or the backup has changed meanwhile, so nothing was \
                     restored; start again"
                );
            }
            restoration.replaced = replaced;
            restoration.kept = kept.map(Path::to_owned);
            let summary = restoration.for_the_log();
            Ok((
                restoration,
                LogEntry::new(LogAction::Restore, summary).because(reason),
            ))
        })
    }

    #[cfg_attr(not(feature = "window"), expect(dead_code))]
    pub fn head_since(&self, earlier: &Event) -> Result<LogNow> {
        self.read(|inventory| {
            Ok(LogNow {
                head: inventory.head()?,
                continues: inventory.holds(earlier)?,
            })
        })
    }
}

/// What is verified is a copy, so that it is the very state that gets restored.
fn verified_copy(backup: &Path, control: &Control) -> Result<(Inventory, Restoration)> {
    control.begin("Reading the backup");
    let mut copy = Inventory::copy_of(backup)?;
    let restoration = copy.read(|inventory| {
        let faults = inventory.faults(control)?;
        if !faults.is_empty() {
            refuse!(
                "{} does not verify, so it was not restored: {}",
                backup.display(),
                listing(faults)
            );
        }
        Ok(Restoration {
            backup: backup.into(),
            head: inventory.head()?,
            replaced: Replaced::Nothing,
            score_faults: verifying::check_runs(inventory, control)?.faults,
            kept: None,
        })
    })?;
    Ok((copy, restoration))
}
