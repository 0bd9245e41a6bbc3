//! Shorthands for statements, and the column types that they share.

use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ToSqlOutput, ValueRef};
use rusqlite::{OptionalExtension, Params, Row, ToSql};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::transaction::{OpenChange, Snapshot};
use crate::error::Result;
use crate::model::ids::{
    AllocationId, BatchId, EventId, FinalTestId, ImportId, LensId, MeasurementId, PositionId,
    ProductId, RunId, SetId, SetNumber, VersionId, VersionNumber,
};
use crate::model::lenses::faces::Face;
use crate::model::{LensState, RunState, SetState};

impl Snapshot<'_> {
    /// Every row, through `map`.
    pub(super) fn all<T>(
        &self,
        sql: &str,
        params: impl Params,
        map: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let mut statement = self.0.prepare_cached(sql)?;
        let rows = statement.query_map(params, map)?;
        Ok(rows.collect::<Result<_, _>>()?)
    }

    /// The first row, if there is any.
    pub(super) fn first<T>(
        &self,
        sql: &str,
        params: impl Params,
        map: impl FnOnce(&Row) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        let mut statement = self.0.prepare_cached(sql)?;
        Ok(statement.query_row(params, map).optional()?)
    }

    /// The first column of the first row.
    pub(super) fn value<T: FromSql>(&self, sql: &str, params: impl Params) -> Result<Option<T>> {
        Ok(self.first(sql, params, |row| row.get(0))?.flatten())
    }
}

impl OpenChange<'_> {
    /// Adds a row that belongs to this change's event, and returns its id. `into` is like
    /// `batch (position_id, name)`.
    pub(super) fn insert(&self, into: &'static str, values: &[&dyn ToSql]) -> Result<i64> {
        let sql = format!(
            "INSERT INTO {}, event_id) VALUES ({}?)",
            into.trim_end_matches(')'),
            "?, ".repeat(values.len())
        );
        let table = into.split_once(' ').map_or(into, |(table, _)| table);
        self.written.borrow_mut().insert(table);
        let values = values.iter().copied().chain([&self.event as &dyn ToSql]);
        let mut statement = self.0.prepare_cached(&sql)?;
        Ok(statement.insert(rusqlite::params_from_iter(values))?)
    }
}

/// A value for `LIMIT`. One that is too large for SQLite becomes -1, which means none.
pub fn row_limit(limit: usize) -> i64 {
    i64::try_from(limit).unwrap_or(-1)
}

/// A value stored as JSON text.
pub struct Json<T>(pub T);

impl<T: Serialize> ToSql for Json<T> {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        serde_json::to_string(&self.0)
            .map(ToSqlOutput::from)
            .map_err(|error| rusqlite::Error::ToSqlConversionFailure(error.into()))
    }
}

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef) -> FromSqlResult<Self> {
        serde_json::from_str(value.as_str()?)
            .map(Json)
            .map_err(|error| FromSqlError::Other(error.into()))
    }
}

/// The value that a column holds as JSON.
pub fn json<T: DeserializeOwned>(row: &Row, column: usize) -> rusqlite::Result<T> {
    row.get(column).map(|Json(value)| value)
}

/// Measured values are stored as little-endian 64-bit floats.
pub fn values_as_bytes(values: &[f64]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_le_bytes())
        .collect()
}

pub fn values(row: &Row, column: usize) -> rusqlite::Result<Vec<f64>> {
    let (values, _) = row.get_ref(column)?.as_blob()?.as_chunks();
    Ok(values.iter().copied().map(f64::from_le_bytes).collect())
}

macro_rules! stored_as_number {
    ($($id:ty),+) => {$(
        impl ToSql for $id {
            fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
                self.0.to_sql()
            }
        }

        impl FromSql for $id {
            fn column_result(value: ValueRef) -> FromSqlResult<Self> {
                FromSql::column_result(value).map(Self)
            }
        }
    )+};
}

stored_as_number!(
    AllocationId,
    BatchId,
    EventId,
    FinalTestId,
    ImportId,
    LensId,
    MeasurementId,
    PositionId,
    ProductId,
    RunId,
    SetId,
    SetNumber,
    VersionId,
    VersionNumber
);

macro_rules! stored_as_word {
    ($($state:ty),+) => {$(
        impl ToSql for $state {
            fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
                Ok(self.word().into())
            }
        }

        impl FromSql for $state {
            fn column_result(value: ValueRef) -> FromSqlResult<Self> {
                value.as_str()?.parse().map_err(|error| FromSqlError::Other(Box::new(error)))
            }
        }
    )+};
}

stored_as_word!(Face, LensState, RunState, SetState);
