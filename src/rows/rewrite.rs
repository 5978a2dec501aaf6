//! Rewrites a table's outdated columns in the current format, one batch at a time.
//!
//! A batch is first read without a lock, so that an up-to-date table causes no writes and does not
//! block other writers. If the batch has outdated rows, it is read again under a lock, written, and
//! read a third time to verify that the database kept the new values.
//!
//! One of the first two reads is skipped where that is safe. MySQL starts with the locking read if
//! the previous batch had outdated rows. SQLite reuses the first read if no other connection has
//! committed since.

use std::collections::{HashMap, HashSet};

use mpcol_core::codec::Freshness;

use super::audit::{Auditor, OutdatedColumn};
use super::order::{KeyPart, Position};
use super::update::{OutdatedRow, Updater};
use super::walker::{BATCH_ROWS, Walker};
use super::{RowReport, ambiguous_key};
use crate::database::driver::TextRow;
use crate::model::write::atomic::Atomic;
use crate::model::write::confirm;
use crate::sql::{Sql, sql};
use crate::{Driver, Error, ErrorKind};

/// A batch ends once its new values exceed this many bytes.
const BATCH_BYTES: usize = 4 << 20;
/// The number of rows in the first batch, when the size of a row is not yet known.
const FIRST_BATCH_ROWS: usize = 8;

/// The rows of one query, up to the row at which the batch reached [`BATCH_BYTES`].
#[derive(Default)]
struct RewriteBatch {
    /// The positions of the rows that are current or faulty.
    unchanged: Vec<Position>,
    /// The position after which the next batch starts, or `None` if no rows were left.
    end: Option<Position>,
    /// The total size of the new values.
    bytes: usize,
    outdated: Vec<OutdatedRow>,
}

pub(super) async fn execute<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    progress: &mut (dyn FnMut(&RowReport) + Send + '_),
) -> sqlx::Result<()> {
    let table = walker.auditor.table;
    if let Some(repeats) = walker.order.find_duplicate_keys()
        && !repeats.fetch::<DB, 1>(connection).await?.is_empty()
    {
        return Err(ambiguous_key(table));
    }
    let dialect = walker.auditor.dialect;
    let mut after = None;
    let mut limit = FIRST_BATCH_ROWS;
    let mut locks_first = false;
    loop {
        let rest = walker.order.select_between(after.as_ref(), None);
        let next = sql!("{rest} LIMIT {limit}", rest, limit);
        let batch = if locks_first {
            lock_and_rewrite(walker, connection, next, after.as_ref()).await?
        } else {
            rewrite_if_outdated(walker, connection, next, after.as_ref()).await?
        };
        let Some(end) = batch.end else { break };
        progress(&walker.report);
        let rows = batch.unchanged.len() + batch.outdated.len();
        let rows_in_limit = rows * BATCH_BYTES / batch.bytes.max(1);
        limit = rows_in_limit.clamp(1, BATCH_ROWS.min(limit * 8));
        locks_first = !batch.outdated.is_empty()
            && dialect.begin_locking().is_none()
            && !dialect.lock_hides_rows();
        after = Some(end);
    }
    walker.check(connection, walker.order.select_null_keys(), progress).await
}

/// Locks the rows that `next` selects, and rewrites those that are outdated.
async fn lock_and_rewrite<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    next: Sql,
    after: Option<&Position>,
) -> sqlx::Result<RewriteBatch> {
    let mut atomic = Atomic::<DB>::locking(connection, walker.auditor.table.name).await?;
    let outcome = async {
        let batch = read_next(walker, atomic.connection(), locked(walker, next), after).await?;
        write(walker, atomic.connection(), after, batch, &HashSet::new()).await
    }
    .await;
    atomic.end(outcome).await
}

/// Reads the rows that `next` selects, and takes the lock only if some are outdated.
async fn rewrite_if_outdated<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    next: Sql,
    after: Option<&Position>,
) -> sqlx::Result<RewriteBatch> {
    let report = walker.report.clone();
    let commits = count_commits::<DB>(connection).await?;
    let unlocked = read_next(walker, connection, next, after).await?;
    if unlocked.outdated.is_empty() {
        return Ok(unlocked);
    }
    let mut atomic = Atomic::<DB>::locking(connection, walker.auditor.table.name).await?;
    let outcome = async {
        let connection = atomic.connection();
        if commits.is_some() && commits == count_commits::<DB>(connection).await? {
            return write(walker, connection, after, unlocked, &HashSet::new()).await;
        }
        walker.report = report;
        let range = locked(walker, walker.order.select_between(after, unlocked.end.as_ref()));
        let mut batch = read(walker, connection, range).await?;
        if batch.bytes <= BATCH_BYTES {
            batch.end = unlocked.end;
        }
        let outdated = unlocked.outdated.into_iter().map(|(position, _)| position).collect();
        write(walker, connection, after, batch, &outdated).await
    }
    .await;
    atomic.end(outcome).await
}

/// Returns a value that changes whenever another connection commits, if the database has one.
async fn count_commits<DB: Driver>(
    connection: &mut DB::Connection,
) -> sqlx::Result<Option<TextRow>> {
    let Some(query) = DB::dialect(connection)?.commit_counter() else { return Ok(None) };
    Ok(DB::fetch_texts(connection, query.into(), None).await?.pop())
}

fn locked<DB: Driver>(walker: &Walker<DB>, query: Sql) -> Sql {
    sql!("{query}{lock}", query, lock = sql!(walker.auditor.dialect.for_update()))
}

/// Reads the next batch. It fails if the batch's last key cannot be used to find the rows after it.
async fn read_next<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    query: Sql,
    after: Option<&Position>,
) -> sqlx::Result<RewriteBatch> {
    let batch = read(walker, connection, query).await?;
    if batch
        .end
        .as_ref()
        .is_some_and(|end| after == Some(end) || end.iter().any(KeyPart::is_unknown))
    {
        return Err(sqlx::Error::InvalidArgument(format!(
            "{}: a key does not read back exactly, so the rows after it cannot be found",
            walker.auditor.table.name
        )));
    }
    Ok(batch)
}

async fn read<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    query: Sql,
) -> sqlx::Result<RewriteBatch> {
    let mut batch = RewriteBatch::default();
    let mut is_last_unchanged = true;
    walker
        .queries
        .for_each_row::<DB>(connection, query, |row| {
            if batch.bytes > BATCH_BYTES {
                return;
            }
            let changes = walker.visit(&row);
            let position = walker.order.position::<DB>(&row);
            is_last_unchanged = changes.is_empty();
            if changes.is_empty() {
                batch.unchanged.push(position);
            } else {
                batch.bytes += changes.iter().map(OutdatedColumn::size).sum::<usize>();
                batch.outdated.push((position, changes));
            }
        })
        .await?;
    batch.end = if is_last_unchanged {
        batch.unchanged.last().cloned()
    } else {
        batch.outdated.last().map(|(position, _)| position.clone())
    };
    Ok(batch)
}

/// Writes and verifies a batch whose rows are locked. `outdated` holds the rows that were outdated
/// in the earlier read without a lock.
async fn write<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    after: Option<&Position>,
    batch: RewriteBatch,
    outdated: &HashSet<Position>,
) -> sqlx::Result<RewriteBatch> {
    if batch.outdated.is_empty() && outdated.is_empty() {
        return Ok(batch);
    }
    let Auditor { dialect, table, .. } = walker.auditor;
    let updater = Updater {
        dialect,
        table,
        order: &walker.order,
        on_update_columns: &walker.on_update_columns,
    };
    updater.write::<DB>(connection, &batch.outdated).await?;
    let range = walker.order.select_between(after, batch.end.as_ref());
    let range = if dialect.lock_hides_rows() { range } else { locked(walker, range) };
    verify(walker, connection, range, &batch, outdated).await?;
    walker.report.rewritten += batch.outdated.len() as u64;
    Ok(batch)
}

/// Reads the range again, and fails unless every outdated row now holds its new values. A trigger
/// may have skipped a row, a narrow column may have truncated a value, and row security may have
/// hidden a row from the locking read.
async fn verify<DB: Driver>(
    walker: &mut Walker<DB>,
    connection: &mut DB::Connection,
    range: Sql,
    batch: &RewriteBatch,
    outdated: &HashSet<Position>,
) -> sqlx::Result<()> {
    let table = walker.auditor.table;
    let unchanged: HashSet<_> = batch.unchanged.iter().collect();
    let mut unverified: HashMap<_, _> =
        batch.outdated.iter().map(|(position, changes)| (position, changes)).collect();
    let mut failure = None;
    walker
        .queries
        .for_each_row::<DB>(connection, range, |row| {
            let position = walker.order.position::<DB>(&row);
            let (change, problem) = if let Some(changes) = unverified.remove(&position) {
                let is_lost = |change: &&OutdatedColumn| {
                    walker.auditor.freshness(&row, change) != Ok(Freshness::Current)
                };
                (changes.iter().find(is_lost).map(|change| change.index), NOT_KEPT)
            } else if unchanged.contains(&position) {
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
                    Some(table.columns[index].spec.locate(Error::new(ErrorKind::Lossy, message)));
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
