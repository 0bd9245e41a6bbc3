//! The three kinds of access to an open inventory. Each can do all that the one before can.

use std::cell::RefCell;
use std::collections::BTreeSet;

use rusqlite::Connection;

use crate::error::Result;
use crate::model::ids::EventId;

/// A consistent view of the inventory.
pub struct Snapshot<'a>(pub(super) &'a Connection);

/// A transaction that can read, and can write what the log does not cover.
pub struct Jotting<'a> {
    pub(super) snapshot: Snapshot<'a>,
}

/// A change in the making. It can read too, and sees its own writes.
pub struct OpenChange<'a> {
    jotting: Jotting<'a>,
    pub(super) event: EventId,
    pub(super) previous_hash: String,
    /// The tables that it has added rows to.
    pub(super) written: RefCell<BTreeSet<&'static str>>,
}

impl<'a> OpenChange<'a> {
    /// `transaction` holds the write lock.
    pub(super) fn begin(transaction: &'a Connection) -> Result<Self> {
        let snapshot = Snapshot(transaction);

        let newest = snapshot.newest_event()?;
        Ok(Self {
            jotting: Jotting { snapshot },
            event: EventId(newest.id.0 + 1),
            previous_hash: newest.hash,
            written: RefCell::default(),
        })
    }
}

impl<'a> std::ops::Deref for OpenChange<'a> {
    type Target = Jotting<'a>;

    fn deref(&self) -> &Jotting<'a> {
        &self.jotting
    }
}

impl<'a> std::ops::Deref for Jotting<'a> {
    type Target = Snapshot<'a>;

    fn deref(&self) -> &Snapshot<'a> {
        &self.snapshot
    }
}
