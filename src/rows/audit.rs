//! Tells whether a row is current, outdated or faulty.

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

/// Reads a row as its model, and gives what writing that would send for each column. A value that
/// `on_error` forgives is an error here.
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

/// A column that would be stored otherwise.
pub(super) struct Change {
    /// Its place in the model.
    pub index: usize,
    pub value: Value,
}

impl Change {
    /// Returns the number of bytes in the new value.
    pub(super) fn size(&self) -> usize {
        self.value.as_raw().as_bytes().len()
    }
}

/// A model without its Rust type, for rows that were selected in the order of its columns.
pub(super) struct Auditor<DB: Driver> {
    pub dialect: &'static dyn Dialect,
    pub table: Table,
    snapshots: SnapshotFn<DB>,
    /// Whether each column is one of MySQL's `SET`s.
    sets: Vec<bool>,
}

impl<DB: Driver> Auditor<DB> {
    pub(super) fn new(table: Table, live: &LiveTable, snapshots: SnapshotFn<DB>) -> Self {
        let is_set = |column: &ColumnInfo| {
            live.column(column.name).is_some_and(|live| live.live_type.quirk == Some(Quirk::SomeOf))
        };
        Self {
            dialect: live.dialect,
            table,
            snapshots,
            sets: table.columns.iter().map(is_set).collect(),
        }
    }

    /// The row's outdated columns, or why it is faulty.
    pub(super) fn changes(&self, row: &DB::Row) -> Result<Vec<Change>, String> {
        let snapshots = (self.snapshots)(row).map_err(unreadable)?;
        let mut changes = Vec::new();
        for (index, (column, image)) in self.table.columns.iter().zip(snapshots).enumerate() {
            let value = match image {
                _ if column.generated => continue,
                Ok(Snapshot::Stored(value)) if column.codec().is_some() && !column.primary_key => {
                    value
                }
                Ok(_) => continue,
                Err(refusal) => return Err(refusal.to_string()),
            };
            let change = Change { index, value };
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

    /// How the column stands to the change's value.
    pub(super) fn freshness(&self, row: &DB::Row, change: &Change) -> Result<Freshness, String> {
        let (column, stored, normalizes_json) = self.stored(row, change.index)?;
        let behavior = ColumnBehavior {
            strips_trailing_spaces: self.dialect.strips_spaces(),
            normalizes_json,
            sorts_set_members: self.sets[change.index],
        };
        Ok(column.spec.freshness(stored.as_raw(), change.value.as_raw(), behavior))
    }

    /// The change, for a report.
    pub(super) fn describe(&self, row: &DB::Row, change: &Change) -> String {
        let describe = |(column, stored, _): (&ColumnInfo, Fetched<'_>, _)| {
            let (owner, field) = (column.spec.owner, column.spec.field.unwrap_or(column.name));
            format!(
                "{owner}.{field}: {} becomes {}",
                excerpt(stored.as_raw()),
                excerpt(change.value.as_raw())
            )
        };
        self.stored(row, change.index).map_or_else(|fault| fault, describe)
    }

    /// A column, what it holds, and whether the database respells that.
    fn stored<'r>(
        &self,
        row: &'r DB::Row,
        index: usize,
    ) -> Result<(&ColumnInfo, Fetched<'r>, bool), String> {
        let (column, value) =
            (&self.table.columns[index], DB::value_at(row, index).map_err(unreadable)?);
        let normalizes_json = DB::normalizes_json(&value.type_info());
        let stored = driver::fetch::<DB>(&column.spec, value).map_err(|error| error.to_string())?;
        Ok((column, stored, normalizes_json))
    }
}

/// mpcol's own errors name their field already.
fn unreadable(error: sqlx::Error) -> String {
    match error {
        sqlx::Error::ColumnDecode { source, .. } if source.is::<Error>() => source.to_string(),
        error => error.to_string(),
    }
}
