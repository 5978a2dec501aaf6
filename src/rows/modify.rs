//! Reads, changes and writes one row under its lock.

use sqlx::AssertSqlSafe;

use super::{ReadsBack, ambiguous_key, forgiven};
use crate::database::driver;
use crate::model::Table;
use crate::model::write::atomic::Atomic;
use crate::model::write::bind::{BindChoice, Binder, Snapshot};
use crate::model::write::column_set::ColumnSet;
use crate::model::write::{Placeholders, confirm, key, update_by_key};
use crate::{ColumnInfo, Driver, Error, ErrorKind};

pub(super) async fn execute<DB: Driver, M: ReadsBack<DB> + Send, E: From<sqlx::Error> + Send>(
    connection: &mut DB::Connection,
    key: Binder<DB>,
    change: impl FnOnce(&mut M) -> Result<(), E> + Send,
) -> Result<M, E> {
    let table = Table::for_writing::<M, DB>();
    let mut atomic = Atomic::<DB>::locking(connection, table.name).await?;
    let outcome = async {
        let stored = lock(atomic.connection(), table, key.copy()).await?;
        let mut row = M::from_row(&stored)?;
        let before = RowBeforeChange {
            snapshots: Binder::<DB>::snapshots(&row, ColumnSet::Every),
            faults: forgiven::faults::<DB, M>(&row, &stored),
        };
        change(&mut row)?;
        let choices = choices::<DB, M>(table, &stored, before, &row)?;
        drop(stored);
        Ok(write(atomic.connection(), table, key, row, choices).await?)
    }
    .await;
    atomic.end(outcome).await
}

/// The row before its change.
struct RowBeforeChange {
    snapshots: Vec<Result<Snapshot, Error>>,
    /// The position and the error of each column that was read only because of `on_error`.
    faults: Vec<(usize, Error)>,
}

/// Decides what to write to each column of the changed row.
fn choices<DB: Driver, M: ReadsBack<DB>>(
    table: Table,
    stored: &DB::Row,
    RowBeforeChange { snapshots: before, faults }: RowBeforeChange,
    row: &M,
) -> sqlx::Result<Vec<BindChoice>> {
    let after = Binder::<DB>::snapshots(row, ColumnSet::Every);
    let versions = table.columns.iter().zip(before.into_iter().zip(after)).enumerate();
    let mut choices = Vec::new();
    for (index, (column, (before, after))) in versions {
        choices.push(match after {
            _ if column.primary_key && before != after => {
                let message = "`modify` cannot change the key; insert a row with the new one";
                return Err(column.spec.locate(Error::new(ErrorKind::Lossy, message)).into());
            }
            _ if column.generated => BindChoice::Omit,
            Err(error) => return Err(row.validate().err().unwrap_or(error).into()),
            _ if before == after => BindChoice::Omit,
            Ok(after) => match faults.iter().find(|(position, _)| *position == index) {
                Some((_, fault)) => return Err(unreadable(column, fault).into()),
                None => choose::<DB>(column, DB::value_at(stored, index)?, before.ok(), after)?,
            },
        });
    }
    Ok(choices)
}

/// Returns the error for a change to a column whose stored value was read only because of
/// `on_error`.
fn unreadable(column: &ColumnInfo, fault: &Error) -> Error {
    let message = format!(
        "changing the column would drop a stored value that `on_error` forgave ({}); to drop it, \
         overwrite the row with `update`",
        fault.message(),
    );
    column.spec.locate(Error::new(ErrorKind::Lossy, message))
}

async fn write<DB: Driver, M: ReadsBack<DB> + Send>(
    connection: &mut DB::Connection,
    table: Table,
    key: Binder<DB>,
    mut row: M,
    choices: Vec<BindChoice>,
) -> sqlx::Result<M> {
    let chosen =
        table.columns.iter().zip(&choices).filter(|(_, choice)| **choice != BindChoice::Omit);
    let columns: Vec<_> = chosen.map(|(column, _)| column).collect();
    if !columns.is_empty() {
        let bound = Binder::of_chosen(&row, choices)?;
        let (_, is_found) = update_by_key::<DB>(connection, table, &columns, bound, true).await?;
        if !is_found {
            return Err(confirm::skipped(table));
        }
    }
    // Only the database knows the new values of the generated columns.
    if table.columns.iter().any(|column| column.generated && !column.primary_key) {
        row = M::from_row(&lock(connection, table, key).await?)?;
    }
    Ok(row)
}

/// Decides what to write to a changed column. Stored data that the read ignored, such as an unknown
/// JSON key, is kept.
fn choose<DB: Driver>(
    column: &ColumnInfo,
    stored: DB::ValueRef<'_>,
    before: Option<Snapshot>,
    after: Snapshot,
) -> sqlx::Result<BindChoice> {
    let Snapshot::Stored(after) = after else { return Ok(BindChoice::Field) };
    if column.codec().is_none() {
        return Ok(BindChoice::Value(after));
    }
    let stored = driver::fetch::<DB>(&column.spec, stored)
        .map_err(|error| sqlx::Error::Decode(error.into()))?;
    // The old value has no snapshot if it was over a limit, which the change may have fixed.
    let before = if let Some(Snapshot::Stored(before)) = before { before } else { after.clone() };
    Ok(BindChoice::Value(column.spec.apply_change(stored.as_raw(), before.as_raw(), after)?))
}

/// Selects and locks the one row that has the key.
pub(super) async fn lock<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
    key: Binder<DB>,
) -> sqlx::Result<DB::Row> {
    let dialect = DB::dialect(connection)?;
    let statement = key.with_type_hash(&format!(
        "SELECT {} FROM {} WHERE {} LIMIT 2{}",
        table.select_list(dialect),
        dialect.quote_table(table.name),
        key::condition(table, &mut Placeholders::new(dialect)),
        dialect.for_update(),
    ));
    let mut rows = Vec::new();
    let query = sqlx::query_with(AssertSqlSafe(statement), key.arguments);
    DB::for_each_row(connection, query, &mut |row| rows.push(row)).await?;
    match rows.pop() {
        Some(row) if rows.is_empty() => Ok(row),
        Some(_) => Err(ambiguous_key(table)),
        None => Err(sqlx::Error::RowNotFound),
    }
}
