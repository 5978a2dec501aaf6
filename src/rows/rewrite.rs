//! Writes a table's outdated columns in today's form, a batch at a time.
//!
//! A batch is read with no lock first, so that a table that is done costs no writes and other
//! writers get their turn. If it has outdated rows, it is read again under a lock, written, and read
//! once more to see that the database kept what it was given.

use mpcol_core::codec::Standing;

use super::audit::Change;
use super::order::Position;
use super::walk::{BATCH_ROWS, Walker, each_row};
use super::{RowReport, ambiguous_key};
use crate::model::write::atomic::Atomic;
use crate::model::write::bind::Binder;
use crate::model::write::{run, update_of};
use crate::sql::{Sql, sql};
use crate::{Driver, Encoded, Error, ErrorKind};

/// A batch ends once its new values are this large.
const BATCH_BYTES: usize = 4 << 20;
/// The size of the first batch, before that of the rows is known.
const FIRST_ROWS: usize = 8;

/// The rows that one query gave, as far as they were taken.
#[derive(Default)]
struct Batch {
    rows: usize,
    bytes: usize,
    last: Option<Position>,
    outdated: Vec<(Position, Vec<Change>)>,
}

pub(super) async fn execute<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    progress: &mut (dyn FnMut(&RowReport) + Send + '_),
) -> sqlx::Result<()> {
    let table = walker.auditor.table;
    if let Some(repeats) = walker.order.find_repeats()
        && !repeats.fetch::<DB, 1>(connection).await?.is_empty()
    {
        return Err(ambiguous_key(table));
    }
    let (mut after, mut limit) = (None, FIRST_ROWS);
    loop {
        let (before, rest) =
            (walker.report.clone(), walker.order.select_between(after.as_ref(), None));
        let Batch { rows, bytes, last, outdated } =
            read(walker, connection, sql!("{rest} LIMIT {limit}", rest, limit)).await?;
        let Some(mut end) = last else { break };
        if after.as_ref() == Some(&end) {
            let message = format!(
                "{}: the key does not read back exactly, so the table cannot be walked by it",
                table.name
            );
            return Err(sqlx::Error::InvalidArgument(message));
        }
        if !outdated.is_empty() {
            drop(outdated);
            walker.report = before;
            let range = walker.order.select_between(after.as_ref(), Some(&end));
            let mut atomic = Atomic::<DB>::locking(connection, table.name).await?;
            let outcome = under_lock(walker, atomic.connection(), range).await;
            end = atomic.end(outcome).await?.unwrap_or(end);
        }
        progress(&walker.report);
        after = Some(end);
        limit = (rows * BATCH_BYTES / bytes.max(1)).clamp(1, BATCH_ROWS.min(limit * 8));
    }
    walker.check(connection, walker.order.select_keyless(), progress).await
}

async fn read<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    query: Sql,
) -> sqlx::Result<Batch> {
    let (mut batch, mut last) = (Batch::default(), None);
    each_row::<DB>(connection, query, |row| {
        if batch.bytes > BATCH_BYTES {
            return;
        }
        let changes = walker.visit(&row);
        if !changes.is_empty() {
            batch.bytes +=
                changes.iter().map(|change| change.value.as_raw().as_bytes().len()).sum::<usize>();
            batch.outdated.push((walker.order.position::<DB>(&row), changes));
        }
        (batch.rows, last) = (batch.rows + 1, Some(row));
    })
    .await?;
    Ok(Batch { last: last.map(|row| walker.order.position::<DB>(&row)), ..batch })
}

/// Rewrites the rows of a range. It gives the position at which it stopped, if that is short of the end.
async fn under_lock<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    range: Sql,
) -> sqlx::Result<Option<Position>> {
    let (dialect, table) = (walker.auditor.dialect, walker.auditor.table);
    let locked = sql!("{range}{lock}", range, lock = sql!(dialect.for_update()));
    let batch = read(walker, connection, locked.clone()).await?;
    for (position, changes) in &batch.outdated {
        let (mut bound, columns) =
            (Binder::<DB>::new(), changes.iter().map(|change| &table.columns[change.index]));
        for (column, change) in columns.clone().zip(changes) {
            bound.add(column, Encoded::new(change.value.clone(), &column.spec, DB::TARGET));
        }
        walker.order.parameters(position).for_each(|(column, value)| bound.add(column, value));
        let statement = update_of(dialect, table, columns, |marks| walker.order.condition(marks));
        if DB::rows_affected(&run(connection, dialect.aborting(statement), bound).await?) > 1 {
            return Err(ambiguous_key(table));
        }
    }
    verify(walker, connection, locked, &batch).await?;
    walker.report.rewritten += batch.outdated.len() as u64;
    Ok(batch.last.filter(|_| batch.bytes > BATCH_BYTES))
}

/// A column of the wrong type, or one that is too narrow, may have changed a value with no error.
async fn verify<DB: Driver>(
    walker: &Walker<DB>,
    connection: &mut DB::Connection,
    range: Sql,
    batch: &Batch,
) -> sqlx::Result<()> {
    let (mut written, mut failure) = (batch.outdated.iter().peekable(), None);
    each_row::<DB>(connection, range, |row| {
        let position = walker.order.position::<DB>(&row);
        let changes = written
            .next_if(|(own, _)| *own == position)
            .into_iter()
            .flat_map(|(_, changes)| changes);
        let mut lost =
            changes.filter(|change| walker.auditor.standing(&row, change) != Ok(Standing::Current));
        failure = failure
            .take()
            .or_else(|| lost.next().map(|change| (walker.order.name::<DB>(&row, 0), change.index)));
    })
    .await?;
    let Some((name, index)) = failure else { return Ok(()) };
    let message = format!(
        "the column did not keep the new value of {name}, so its batch is undone; run `check_table`"
    );
    Err(walker.auditor.table.columns[index]
        .spec
        .place(Error::new(ErrorKind::Lossy, message))
        .into())
}
