//! The audit log. Each event's hash covers the previous hash, the event, and every row that the
//! event wrote.

use std::collections::BTreeMap;

use rusqlite::types::{ToSqlOutput, ValueRef};
use rusqlite::{Row, ToSql, params};
use sha2::{Digest, Sha256};

use super::sql::row_limit;
use super::transaction::{OpenChange, Snapshot};
use crate::control::Control;
use crate::error::Result;
use crate::model::choices::words;
use crate::model::ids::{EventId, RunId};
use crate::model::text::hex;
use crate::records::Event;

/// The tables under the chain, and what their rows are to a reader.
pub const TABLES: [(&str, &str); 30] = [
    ("product", "product"),
    ("product_version", "product definition"),
    ("position", "position"),
    ("batch", "batch"),
    ("source", "source files' bytes"),
    ("import", "import's description"),
    ("import_file", "source files' names"),
    ("lens", "lenses"),
    ("measurement", "measurements"),
    ("profile", "import profile"),
    ("run", "run's settings"),
    ("run_batch", "run's batches"),
    ("revision", "run's result"),
    ("run_set", "sets"),
    ("member", "sets' lenses"),
    ("run_change", "run's state"),
    ("set_change", "sets' states"),
    ("lens_change", "lenses' states"),
    ("allocation", "allocation"),
    ("placement", "sets' orders"),
    ("meaning", "imports' meanings"),
    ("basis", "run's basis"),
    ("product_change", "product's name and use"),
    ("position_change", "position's name and use"),
    ("withdrawal", "withdrawals"),
    ("labelling", "rule for assembly serials"),
    ("label", "assembly's serial"),
    ("final_test", "final test's description"),
    ("final_result", "final test results"),
    ("map", "measurements' maps"),
];

words! {
    /// The kinds of event. The words are stored and hashed, so none may ever change.
    LogAction {
        Allocate = "allocate",
        Assemble = "assemble",
        Cancel = "cancel",
        Correct = "correct",
        Declare = "declare",
        Define = "define",
        Draft = "draft",
        FinalTest = "final test",
        Free = "free",
        Hold = "hold",
        HoldBatch = "hold batch",
        Import = "import",
        Label = "label",
        Labelling = "labelling",
        Profile = "profile",
        Reinstate = "reinstate",
        Release = "release",
        Rename = "rename",
        Repair = "repair",
        Restore = "restore",
        Retire = "retire",
        Scrap = "scrap",
        TakeApart = "take apart",
        TakeOver = "take over",
        Upgrade = "upgrade",
        Withdraw = "withdraw",
        WrongScan = "wrong scan",
    }
}

/// In UTC. Times in this form sort as text.
pub const TIME_FORMAT: &str = "%Y-%m-%dT%H:%M:%SZ";

/// The columns of an event `e`, for [`event`] to read.
pub const EVENT: &str = "e.id, e.at, e.operator, e.action, e.summary, e.reason, e.hash";

/// Reads the [`EVENT`] columns, starting at `first`.
pub fn event(row: &Row, first: usize) -> rusqlite::Result<Event> {
    let text = |offset: usize| row.get(first + offset);
    Ok(Event {
        id: row.get(first)?,
        at: text(1)?,
        operator: text(2)?,
        action: text(3)?,
        summary: text(4)?,
        reason: text(5)?,
        hash: text(6)?,
    })
}

impl ToSql for LogAction {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(self.word().into())
    }
}

/// What a change tells the log.
pub struct LogEntry {
    action: LogAction,
    pub summary: String,
    reason: String,
    run: Option<RunId>,
}

impl LogEntry {
    pub fn new(action: LogAction, summary: String) -> Self {
        Self {
            action,
            summary,
            reason: String::new(),
            run: None,
        }
    }

    /// With the user's reason.
    pub fn because(self, reason: &str) -> Self {
        Self {
            reason: reason.trim().into(),
            ..self
        }
    }

    /// As another kind of event.
    pub fn called(self, action: LogAction) -> Self {
        Self { action, ..self }
    }

    /// So that the run's history lists it.
    pub fn of_run(self, run: impl Into<Option<RunId>>) -> Self {
        Self {
            run: run.into(),
            ..self
        }
    }
}

/// Hashes a field with its kind and length, so that no two lists of fields give the same bytes.
fn feed(hasher: &mut Sha256, kind: u8, bytes: &[u8]) {
    hasher.update([kind]);
    hasher.update((bytes.len() as u64).to_le_bytes());
    hasher.update(bytes);
}

/// The hash of an event. `content` has the digests of the rows that it wrote.
fn link(previous: &str, event: &Event, run: Option<RunId>, content: &str) -> String {
    let mut hasher = Sha256::new();
    let id = event.id.to_string();
    let run = run.map(|run| run.to_string()).unwrap_or_default();
    for field in [
        previous,
        &id,
        &event.at,
        &event.operator,
        &event.action,
        &event.summary,
        &event.reason,
        &run,
        content,
    ] {
        feed(&mut hasher, b't', field.as_bytes());
    }
    hex(&hasher.finalize())
}

impl Snapshot<'_> {
    /// The newest event; one with id 0 in an empty inventory.
    pub fn newest_event(&self) -> Result<Event> {
        Ok(self.events(None, 1)?.pop().unwrap_or_default())
    }

    /// The newest event that is somebody's work. Each copy of an inventory is upgraded by an event
    /// of its own, so leaving those out keeps a backup's head, and a printed one, recognisable.
    pub fn head(&self) -> Result<Event> {
        let sql = format!("SELECT {EVENT} FROM event e WHERE action <> ? ORDER BY id DESC LIMIT 1");
        let head = self.first(&sql, [LogAction::Upgrade], |row| event(row, 0))?;
        Ok(head.unwrap_or_default())
    }

    /// Whether the log has this very event. Every log holds the head of an empty one.
    pub fn holds(&self, event: &Event) -> Result<bool> {
        let hash = self.value::<String>("SELECT hash FROM event WHERE id = ?", [event.id])?;
        Ok(hash.unwrap_or_default() == event.hash)
    }

    pub fn event_with_hash(&self, start: &str) -> Result<Option<Event>> {
        self.first(
            &format!("SELECT {EVENT} FROM event e WHERE substr(hash, 1, length(?1)) = lower(?1)"),
            [start],
            |row| event(row, 0),
        )
    }

    /// The newest `limit` events, of one run or of all, oldest first.
    pub fn events(&self, run: Option<RunId>, limit: usize) -> Result<Vec<Event>> {
        let filter = if run.is_some() {
            "run_id = ?1"
        } else {
            "?1 IS NULL"
        };
        let sql = format!(
            "SELECT * FROM (SELECT {EVENT} FROM event e WHERE {filter} ORDER BY id DESC LIMIT ?2) ORDER BY id"
        );
        self.all(&sql, params![run, row_limit(limit)], |row| event(row, 0))
    }

    /// By table, the hash of the rows that the event wrote. Empty tables and NULLs leave no trace,
    /// so a later format can add tables and columns without breaking old hashes.
    fn digests<'a>(
        &self,
        event: EventId,
        tables: impl Iterator<Item = &'a str>,
    ) -> Result<BTreeMap<String, String>> {
        let mut digests = BTreeMap::new();
        for table in tables {
            let mut statement = self.0.prepare_cached(&format!(
                "SELECT * FROM {table} WHERE event_id = ? ORDER BY id"
            ))?;
            let columns = statement.column_count();
            let mut hasher = None;
            let mut rows = statement.query([event])?;
            while let Some(row) = rows.next()? {
                let hasher = hasher.get_or_insert_with(Sha256::new);
                for column in 0..columns {
                    let mut put = |kind, bytes: &[u8]| {
                        hasher.update([column as u8]);
                        feed(hasher, kind, bytes);
                    };
                    match row.get_ref(column)? {
                        ValueRef::Null => {}
                        ValueRef::Integer(value) => put(b'i', &value.to_le_bytes()),
                        ValueRef::Real(value) => put(b'r', &value.to_le_bytes()),
                        ValueRef::Text(bytes) => put(b't', bytes),
                        ValueRef::Blob(bytes) => put(b'b', bytes),
                    }
                }
            }
            digests.extend(hasher.map(|hasher| (table.to_owned(), hex(&hasher.finalize()))));
        }
        Ok(digests)
    }

    /// Where the log is broken, or the data is not what the log recorded.
    pub(super) fn chain_faults(&self, control: &Control) -> Result<Vec<String>> {
        let sql = format!("SELECT {EVENT}, run_id, content FROM event e ORDER BY id");
        let events = self.all(&sql, [], |row| {
            Ok((
                event(row, 0)?,
                row.get::<_, Option<RunId>>(7)?,
                row.get::<_, String>(8)?,
            ))
        })?;
        let mut faults = Vec::new();
        let mut previous = &Event::default();
        for (index, (event, run, content)) in events.iter().enumerate() {
            control.checkpoint(index, events.len())?;
            let name = format!("event {} ({})", event.id, event.summary);
            if event.id.0 != previous.id.0 + 1 {
                faults.push(format!(
                    "the log lacks the events between {} and {}",
                    previous.id, event.id
                ));
            } else if link(&previous.hash, event, *run, content) != event.hash {
                faults.push(format!(
                    "{name} does not match its hash: the log was altered"
                ));
            }
            let recorded: BTreeMap<String, String> =
                serde_json::from_str(content).unwrap_or_default();
            let found = self.digests(event.id, TABLES.iter().map(|(table, _)| *table))?;
            let differing = TABLES
                .iter()
                .filter(|(table, _)| recorded.get(*table) != found.get(*table));
            faults.extend(differing.map(|(_, what)| {
                format!("what is stored as the {what} is not what {name} recorded")
            }));
            previous = event;
        }
        Ok(faults)
    }
}

impl OpenChange<'_> {
    /// Ends the change with its event.
    pub(super) fn append(&self, operator: &str, entry: &LogEntry) -> Result<()> {
        let LogEntry {
            action,
            summary,
            reason,
            run,
        } = entry;
        let at = jiff::Timestamp::now().strftime(TIME_FORMAT).to_string();
        let event = Event {
            id: self.event,
            at,
            operator: operator.into(),
            action: action.to_string(),
            summary: summary.clone(),
            reason: reason.clone(),
            hash: String::new(),
        };
        // Only the tables written to are hashed. If another has rows under this event's id, they
        // are left from an event that was removed, and must not be vouched for.
        let digests = self.digests(self.event, self.written.borrow().iter().copied())?;
        let content = serde_json::json!(digests).to_string();
        let hash = link(&self.previous_hash, &event, *run, &content);
        self.0.execute(
            "INSERT INTO event VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                event.id, event.at, operator, action, summary, reason, run, content, hash
            ],
        )?;
        Ok(())
    }
}
