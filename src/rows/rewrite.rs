//! Writes a table's outdated columns in today's form, a batch at a time.
//!
//! A batch is read with no lock first, so that a table that is done costs no writes and other
//! writers get their turn. If it has outdated rows, it is read again under a lock, written, and read
//! once more to see that the database kept what it was given.

use std::collections::{HashMap, HashSet};

use mpcol_core::codec::Standing;

use super::audit::Change;
use super::order::{KeyPart, Position};
use super::update::{Outdated, Updater};
use super::walk::{BATCH_ROWS, Walker};
use super::{RowReport, ambiguous_key};
use crate::model::write::atomic::Atomic;
use crate::model::write::confirm;
use crate::sql::{Sql, sql};
use crate::{Driver, Error, ErrorKind};

/// A batch ends once its new values are this large.
const BATCH_BYTES: usize = 4 << 20;
/// The size of the first batch, before that of the rows is known.
const FIRST_ROWS: usize = 8;

/// The rows that one query gave, as far as they were taken.
#[derive(Default)]
struct Batch {
    /// The position of each row, in order.
    positions: Vec<Position>,
    /// The size of the new values.
    bytes: usize,
    outdated: Vec<Outdated>,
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
    let mut after = None;
    let mut limit = FIRST_ROWS;
    loop {
        let report = walker.report.clone();
        let rest = walker.order.select_between(after.as_ref(), None);
        let batch = read(walker, connection, sql!("{rest} LIMIT {limit}", rest, limit)).await?;
        let Some(mut end) = batch.positions.last().cloned() else { break };
        if after.as_ref() == Some(&end) || end.iter().any(KeyPart::is_unknown) {
            let message = format!(
                "{}: a key does not read back exactly, so the rows after it cannot be found",
                table.name
            );
            return Err(sqlx::Error::InvalidArgument(message));
        }
        let rows_in_limit = batch.positions.len() * BATCH_BYTES / batch.bytes.max(1);
        if !batch.outdated.is_empty() {
            let outdated = batch.outdated.into_iter().map(|(position, _)| position).collect();
            walker.report = report;
            let mut atomic = Atomic::<DB>::locking(connection, table.name).await?;
            let outcome =
                under_lock(walker, atomic.connection(), after.as_ref(), end, &outdated).await;
            end = atomic.end(outcome).await?;
        }
        progress(&walker.report);
        after = Some(end);
        limit = rows_in_limit.clamp(1, BATCH_ROWS.min(limit * 8));
    }
    walker.check(connection, walker.order.select_keyless(), progress).await
}

async fn read<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    query: Sql,
) -> sqlx::Result<Batch> {
    let mut batch = Batch::default();
    walker
        .queries
        .each_row::<DB>(connection, query, |row| {
            if batch.bytes > BATCH_BYTES {
                return;
            }
            let changes = walker.visit(&row);
            let position = walker.order.position::<DB>(&row);
            if !changes.is_empty() {
                batch.bytes += changes.iter().map(Change::size).sum::<usize>();
                batch.outdated.push((position.clone(), changes));
            }
            batch.positions.push(position);
        })
        .await?;
    Ok(batch)
}

/// Rewrites the rows after one position and up to `end`. Returns the position at which it stopped.
/// `outdated` are the rows that were outdated when they were read with no lock.
async fn under_lock<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    after: Option<&Position>,
    mut end: Position,
    outdated: &HashSet<Position>,
) -> sqlx::Result<Position> {
    let dialect = walker.auditor.dialect;
    let locked = |range: Sql| sql!("{range}{lock}", range, lock = sql!(dialect.for_update()));
    let batch =
        read(walker, connection, locked(walker.order.select_between(after, Some(&end)))).await?;
    if let Some(last) = batch.positions.last().filter(|_| batch.bytes > BATCH_BYTES) {
        end.clone_from(last);
    }
    let updater = Updater {
        dialect,
        table: walker.auditor.table,
        order: &walker.order,
        stamped: &walker.stamped,
    };
    updater.write::<DB>(connection, &batch.outdated).await?;
    let range = walker.order.select_between(after, Some(&end));
    let range = if dialect.lock_hides_rows() { range } else { locked(range) };
    verify(walker, connection, range, &batch, outdated).await?;
    walker.report.rewritten += batch.outdated.len() as u64;
    Ok(end)
}

/// Reads the range once more, and fails unless every outdated row now holds its new values. A
/// trigger may have skipped a row, a narrow column may have cut a value, and row security may have
/// hidden a row from the locking read.
async fn verify<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    range: Sql,
    batch: &Batch,
    outdated: &HashSet<Position>,
) -> sqlx::Result<()> {
    let table = walker.auditor.table;
    let locked: HashSet<_> = batch.positions.iter().collect();
    let mut unverified: HashMap<_, _> =
        batch.outdated.iter().map(|(position, changes)| (position, changes)).collect();
    let mut failure = None;
    walker
        .queries
        .each_row::<DB>(connection, range, |row| {
            let position = walker.order.position::<DB>(&row);
            let (change, problem) = if let Some(changes) = unverified.remove(&position) {
                let is_lost = |change: &&Change| {
                    walker.auditor.standing(&row, change) != Ok(Standing::Current)
                };
                (changes.iter().find(is_lost).map(|change| change.index), NOT_KEPT)
            } else if locked.contains(&position) {
                return;
            } else {
                let changes = walker.visit(&row);
                (
                    changes
                        .first()
                        .filter(|_| outdated.contains(&position))
                        .map(|change| change.index),
                    NOT_LOCKED,
                )
            };
            if let (Some(index), None) = (change, &failure) {
                let message = format!("{}: {problem}", walker.order.name::<DB>(&row, 0));
                failure =
                    Some(table.columns[index].spec.place(Error::new(ErrorKind::Lossy, message)));
            }
        })
        .await?;
    match failure {
        Some(error) => Err(error.into()),
        None if unverified.is_empty() => Ok(()),
        None => Err(confirm::skipped(table)),
    }
}

const NOT_KEPT: &str =
    "the column did not keep the new value, so the row's batch is undone; run `check_table`";
const NOT_LOCKED: &str = "row security lets this role read the row but not update it, so the \
    row's batch is undone; run `rewrite_rows` as a role that may update every row";
