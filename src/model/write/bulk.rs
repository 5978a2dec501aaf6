//! Inserts any number of rows, in batches.

use sqlx::{Acquire, AssertSqlSafe};

use super::PacketLimit;
use super::atomic::Atomic;
use super::bind::{Binder, Pass, refusal};
use crate::model::Table;
use crate::model::schema::extensions;
use crate::{Driver, Writable};

/// Well under every database's limit, of which SQLite's 32,766 is the lowest. Statements of this
/// size are quick to prepare, and one is prepared for all full batches.
const BATCH_PARAMETERS: usize = 8192;
/// A batch is sent once it is this large.
const BATCH_BYTES: usize = 4 << 20;

pub(crate) async fn insert_many<'q, 'c, A, M>(
    db: A,
    table: Table,
    rows: &'q [M],
) -> sqlx::Result<u64>
where
    A: Acquire<'c, Database: Driver>,
    M: Writable<'q, A::Database>,
{
    if rows.is_empty() {
        return Ok(0);
    }
    let mut connection = db.acquire().await?;
    let mut atomic = Atomic::<A::Database>::begin(&mut connection).await?;
    match insert_batches(atomic.connection(), table, rows).await {
        Ok(()) => atomic.keep().await.map(|()| rows.len() as u64),
        Err(error) => {
            atomic.undo().await;
            Err(error)
        }
    }
}

async fn insert_batches<'q, DB: Driver, M: Writable<'q, DB>>(
    connection: &mut DB::Connection,
    table: Table,
    rows: &'q [M],
) -> sqlx::Result<()> {
    let dialect = DB::dialect(connection)?;
    let limit = PacketLimit::of::<DB>(connection).await?;
    let full =
        BATCH_PARAMETERS.checked_div(table.columns_in(Pass::Insert).count()).unwrap_or(1).max(1);
    let mut full_statement = None;

    let mut start = 0;
    while start < rows.len() {
        let (bound, count) = batch(rows, start, full, limit)?;
        let statement = || super::insert(dialect, table, count);
        let text = if count == full {
            bound.signed(full_statement.get_or_insert_with(statement))
        } else {
            bound.signed(&statement())
        };
        // Batches of other sizes would only crowd the connection's cache of statements.
        let query = sqlx::query_with(AssertSqlSafe(text), bound.arguments);
        DB::execute(connection, query.persistent(count == full))
            .await
            .map_err(extensions::explain)?;
        start += count;
    }
    Ok(())
}

/// Binds up to `at_most` rows from `start` on, and gives their number, which is at least one.
fn batch<'q, DB: Driver, M: Writable<'q, DB>>(
    rows: &'q [M],
    start: usize,
    at_most: usize,
    limit: PacketLimit,
) -> sqlx::Result<(Binder<DB>, usize)> {
    let (mut bound, mut count) = (Binder::new(), 0);
    for (index, row) in rows.iter().enumerate().skip(start).take(at_most) {
        bound.row(row, Pass::Insert).map_err(|error| refusal(error.at_row(index)))?;
        match limit.check(&bound) {
            Ok(()) => count += 1,
            Err(error) if count == 0 => return Err(refusal(error.at_row(index))),
            // An argument cannot be taken back, so the rows before this one are bound again.
            Err(_) => return batch(rows, start, count, limit),
        }
        if bound.size >= BATCH_BYTES {
            break;
        }
    }
    Ok((bound, count))
}
