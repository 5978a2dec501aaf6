//! Decides whether a row is current, outdated or faulty.

use mpcol_core::codec::Freshness;
use mpcol_core::pipeline::ColumnBehavior;
use mpcol_core::stored::{Fetched, Value};
use sqlx::ValueRef;

use super::report::excerpt;
use super::{ReadsBack, forgiven};
use crate::database::tables::Quirk;
use crate::database::{Dialect, driver};
use crate::model::Table;
use crate::model::schema::check::live::LiveTable;
use crate::model::write::bind::{Binder, Snapshot};
use crate::model::write::column_set::ColumnSet;
use crate::{ColumnInfo, Driver, Error, ErrorKind};

/// Decodes a row as its model, and returns a snapshot of what a write would send for each column. A
/// value that can be read only because of `on_error` is an error here.
pub(super) type SnapshotFn<DB> =
    fn(&<DB as sqlx::Database>::Row) -> sqlx::Result<Vec<Result<Snapshot, Error>>>;

pub(super) fn snapshots<DB: Driver, M: ReadsBack<DB>>(
    row: &DB::Row,
) -> sqlx::Result<Vec<Result<Snapshot, Error>>> {
    let model = M::from_row(row)?;
    match forgiven::faults::<DB, M>(&model, row).into_iter().next() {
        Some((_, fault)) => {
            Err(sqlx::Error::ColumnDecode { index: String::new(), source: fault.into() })
        }
        None => Ok(Binder::<DB>::snapshots(&model, ColumnSet::Every)),
    }
}

/// A column whose value would be stored differently if it were written now.
pub(super) struct OutdatedColumn {
    /// The column's index in the model.
    pub index: usize,
    /// The value that a write would store.
    pub value: Value,
}

impl OutdatedColumn {
    /// Returns the number of bytes in the new value.
    pub(super) fn size(&self) -> usize {
        self.value.as_raw().as_bytes().len()
    }
}

/// Compares stored rows with what the model would write. Each row must have the model's columns in
/// order.
pub(super) struct Auditor<DB: Driver> {
    pub dialect: &'static dyn Dialect,
    pub table: Table,
    snapshots: SnapshotFn<DB>,
    /// Whether each column is one of MySQL's `SET`s.
    is_set_column: Vec<bool>,
}

impl<DB: Driver> Auditor<DB> {
    pub(super) fn new(table: Table, live: &LiveTable, snapshots: SnapshotFn<DB>) -> Self {
        let is_set = |column: &ColumnInfo| {
            live.column(column.name).is_some_and(|live| live.live_type.quirk == Some(Quirk::Set))
        };
        Self {
            dialect: live.dialect,
            table,
            snapshots,
            is_set_column: table.columns.iter().map(is_set).collect(),
        }
    }

    /// Returns the row's outdated columns, or the reason why the row is faulty.
    pub(super) fn changes(&self, row: &DB::Row) -> Result<Vec<OutdatedColumn>, String> {
        let snapshots = (self.snapshots)(row).map_err(unreadable)?;
        let mut changes = Vec::new();
        for (index, (column, snapshot)) in self.table.columns.iter().zip(snapshots).enumerate() {
            let value = match snapshot {
                _ if column.generated => continue,
                Ok(Snapshot::Stored(value)) if column.codec().is_some() && !column.primary_key => {
                    value
                }
                Ok(_) => continue,
                Err(refusal) => return Err(refusal.to_string()),
            };
            let change = OutdatedColumn { index, value };
            match self.freshness(row, &change)? {
                Freshness::Current => {}
                Freshness::Outdated => changes.push(change),
                Freshness::WouldLose(what) => {
                    let message = format!(
                        "writing the value back would drop {what}; let the type keep that, or drop it with `upgrade_from`"
                    );
                    return Err(column
                        .spec
                        .locate(Error::new(ErrorKind::Lossy, message))
                        .to_string());
                }
            }
        }
        Ok(changes)
    }

    /// Compares the column's stored value with the new value in `change`.
    pub(super) fn freshness(
        &self,
        row: &DB::Row,
        change: &OutdatedColumn,
    ) -> Result<Freshness, String> {
        let (column, stored, normalizes_json) = self.stored(row, change.index)?;
        let behavior = ColumnBehavior {
            strips_trailing_spaces: self.dialect.strips_spaces(),
            normalizes_json,
            sorts_set_members: self.is_set_column[change.index],
        };
        Ok(column.spec.freshness(stored.as_raw(), change.value.as_raw(), behavior))
    }

    /// Describes the change for a report, as `Post.tags: 'old' becomes 'new'`.
    pub(super) fn describe(&self, row: &DB::Row, change: &OutdatedColumn) -> String {
        let describe = |(column, stored, _): (&ColumnInfo, Fetched<'_>, _)| {
            let owner = column.spec.owner;
            let field = column.spec.field.unwrap_or(column.name);
            format!(
                "{owner}.{field}: {} becomes {}",
                excerpt(stored.as_raw()),
                excerpt(change.value.as_raw())
            )
        };
        self.stored(row, change.index).map_or_else(|fault| fault, describe)
    }

    /// Returns a column, its stored value, and whether its SQL type normalizes JSON.
    fn stored<'r>(
        &self,
        row: &'r DB::Row,
        index: usize,
    ) -> Result<(&ColumnInfo, Fetched<'r>, bool), String> {
        let column = &self.table.columns[index];
        let value = DB::value_at(row, index).map_err(unreadable)?;
        let normalizes_json = DB::normalizes_json(&value.type_info());
        let stored = driver::fetch::<DB>(&column.spec, value).map_err(|error| error.to_string())?;
        Ok((column, stored, normalizes_json))
    }
}

/// Formats an error from reading a row. mpcol's own errors already name their field, so sqlx's
/// prefix is left out.
fn unreadable(error: sqlx::Error) -> String {
    match error {
        sqlx::Error::ColumnDecode { source, .. } if source.is::<Error>() => source.to_string(),
        error => error.to_string(),
    }
}
