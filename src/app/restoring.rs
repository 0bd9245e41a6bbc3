//! Restoring a backup from the window, and starting afresh after anybody has.

use super::App;
use super::dialogs::{Input, REMARK};
use super::session::{Done, Route, Session};
use crate::workflow::Restoration;

const RESTORED_ELSEWHERE: &str = "The inventory was restored from a backup, or replaced. What was \
    on the screens has been closed. Check under Log what was lost, and print any list again before \
    building from it.";

impl Session {
    pub fn choose_backup(&mut self) {
        let text = "You will see what would be lost before anything is changed.";
        self.open_file("Restore from a backup", text, |station, path, control| {
            let restoration = station.consider_restoring(path, control)?;
            Ok(Done(
                String::new(),
                Some(Route::AskToRestore(Box::new(restoration))),
            ))
        });
    }

    pub fn ask_to_restore(&mut self, agreed: Restoration) {
        let mut paragraphs = vec![format!(
            "{} would take the place of this inventory, for all stations. {}",
            agreed.backup.display(),
            agreed.describe()
        )];
        paragraphs.extend(
            agreed
                .warnings()
                .iter()
                .map(|warning| format!("⚠ {warning}")),
        );
        paragraphs.push("What is replaced is kept as a file beside the inventory.".into());
        let restore = move |session: &mut Session, reason: String| {
            session.act(move |station, control| {
                let done = station.restore(&agreed.backup, Some(&agreed), &reason, control)?;
                Ok(Done(String::new(), Some(Route::Restored(done.report()))))
            });
        };
        self.question(
            "Restore this backup?",
            &paragraphs.join("\n\n"),
            "Restore",
            REMARK,
            "",
            restore,
        );
    }
}

impl App {
    pub(super) fn restored_here(&mut self, report: &str) {
        self.start_afresh();
        self.session.question(
            "The backup is restored",
            report,
            "Close",
            Input::Nothing,
            "",
            |_, _| {},
        );
    }

    /// No dialog, because at the bench a scan would land in it.
    pub(super) fn restored_elsewhere(&mut self) {
        self.start_afresh();
        self.session.error = Some(RESTORED_ELSEWHERE.into());
    }

    /// The numbers of runs, sets and lenses on the screens may now mean others, or none.
    fn start_afresh(&mut self) {
        let mut session = Session::new(self.session.ctx.clone(), self.session.station.clone());
        session.product_name = self.session.product_name.take();
        session.inputs = std::mem::take(&mut self.session.inputs);
        self.session = session;
        self.screens.forget_the_inventory();
    }
}
