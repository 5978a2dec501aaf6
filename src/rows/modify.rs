//! Reads, changes and writes one row under its lock.

use sqlx::AssertSqlSafe;

use super::{ReadsBack, ambiguous_key};
use crate::model::Table;
use crate::model::write::atomic::Atomic;
use crate::model::write::bind::{Binder, Pass};
use crate::model::write::{Placeholders, key, run, update_of};
use crate::{Driver, Error, ErrorKind};

pub(super) async fn execute<DB: Driver, M: ReadsBack<DB> + Send>(
    connection: &mut DB::Connection,
    key: Binder<DB>,
    change: impl FnOnce(&mut M) + Send,
) -> sqlx::Result<M> {
    let table = Table::written::<M>();
    let mut atomic = Atomic::<DB>::locking(connection, table.name).await?;
    let outcome = under_lock(atomic.connection(), table, key, change).await;
    atomic.end(outcome).await
}

async fn under_lock<DB: Driver, M: ReadsBack<DB> + Send>(
    connection: &mut DB::Connection,
    table: Table,
    key: Binder<DB>,
    change: impl FnOnce(&mut M),
) -> sqlx::Result<M> {
    let mut row = M::from_row(&lock(connection, table, key).await?)?;
    let before = Binder::<DB>::images(&row, Pass::Every);
    change(&mut row);

    let after = Binder::<DB>::images(&row, Pass::Every);
    let mut chosen = Vec::new();
    for (column, (before, after)) in table.columns.iter().zip(before.into_iter().zip(after)) {
        let is_changed = before != after;
        match after {
            _ if is_changed && column.primary_key => {
                let message = "`modify` cannot change the key; insert a row with the new one";
                return Err(column.spec.place(Error::new(ErrorKind::Lossy, message)).into());
            }
            Err(error) if !column.generated => {
                return Err(row.validate().err().unwrap_or(error).into());
            }
            _ => chosen.push(is_changed && !column.generated),
        }
    }
    if chosen.contains(&true) {
        let columns = table
            .columns
            .iter()
            .zip(&chosen)
            .filter_map(|(column, &is_chosen)| is_chosen.then_some(column));
        let statement = update_of(DB::dialect(connection)?, table, columns, |marks| {
            key::condition(table, marks)
        });
        let bound = Binder::of_chosen(&row, chosen)?;
        run::<DB>(connection, statement, bound).await?;
    }
    // Only the database knows what those are now.
    if table.columns.iter().any(|column| column.generated && !column.primary_key) {
        let key = Binder::<DB>::of(&row, &[Pass::Key])?;
        row = M::from_row(&lock(connection, table, key).await?)?;
    }
    Ok(row)
}

/// The one row that has the key.
async fn lock<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
    key: Binder<DB>,
) -> sqlx::Result<DB::Row> {
    let dialect = DB::dialect(connection)?;
    let statement = key.signed(&format!(
        "SELECT {} FROM {} WHERE {} LIMIT 2{}",
        table.selection(dialect),
        dialect.quote_table(table.name),
        key::condition(table, &mut Placeholders::new(dialect)),
        dialect.for_update(),
    ));
    let mut rows = Vec::new();
    let query = sqlx::query_with(AssertSqlSafe(statement), key.arguments);
    DB::each_row(connection, query, &mut |row| rows.push(row)).await?;
    match rows.pop() {
        Some(row) if rows.is_empty() => Ok(row),
        Some(_) => Err(ambiguous_key(table)),
        None => Err(sqlx::Error::RowNotFound),
    }
}
