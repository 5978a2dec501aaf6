//! Writes any number of rows, in batches.

use std::collections::HashSet;
use std::future::poll_fn;
use std::ops::Range;
use std::pin::pin;
use std::task::Poll;

use mpcol_core::native::Target;
use sqlx::Acquire;

use super::arrays;
use super::atomic::{Atomic, is_in_transaction};
use super::bind::{Binder, Snapshot};
use super::column_set::ColumnSet;
use super::send::{PacketLimit, Reuse, SMALL_STATEMENT, send};
use super::upsert::{self, BoundRow};
use super::{InsertKind, confirm, key};
use crate::database::Dialect;
use crate::database::statements::SKIPPED_ROWS;
use crate::model::Table;
use crate::{Driver, Error, Writable};

/// The maximum number of parameters in a batch. This is well under every database's limit, of which
/// SQLite's 32,766 is the lowest. A statement of this size is quick to prepare, and all full
/// batches share one prepared statement.
const BATCH_PARAMETERS: usize = 8192;
/// A batch is sent once its arguments have this many bytes.
const BATCH_BYTES: usize = 4 << 20;
/// A statement with at most this many rows is kept prepared, as the statement of a full batch is.
/// Statements of other lengths would only crowd sqlx's cache.
const MAX_CACHED_ROWS: usize = 16;
/// The minimum number of rows for using arrays. With fewer rows, arrays save less time than the
/// savepoint around their trial costs.
const MIN_ROWS_FOR_ARRAYS: usize = 256;

pub(crate) async fn write_many<'q, 'c, A, M>(
    db: A,
    table: Table,
    rows: &'q [M],
    kind: InsertKind,
) -> sqlx::Result<u64>
where
    A: Acquire<'c, Database: Driver>,
    M: Writable<'q, A::Database>,
{
    if !rows.is_empty() {
        let mut connection = db.acquire().await?;
        let dialect = A::Database::dialect(&connection)?;
        let full_batch_rows = BATCH_PARAMETERS
            .checked_div(table.columns_in(ColumnSet::Insert).count())
            .unwrap_or(1)
            .max(1);
        let uses_arrays = A::Database::TARGET == Target::Postgres
            && rows.len() >= MIN_ROWS_FOR_ARRAYS
            && full_batch_rows > 1;
        let omits_superseded = kind == InsertKind::Upsert && !dialect.upsert_allows_repeated_keys();
        Bulk { dialect, table, rows, kind, full_batch_rows, uses_arrays, omits_superseded }
            .write::<A::Database>(&mut connection)
            .await?;
    }
    Ok(rows.len() as u64)
}

/// One call of `insert_many` or `upsert_many`.
struct Bulk<'q, M> {
    dialect: &'static dyn Dialect,
    table: Table,
    rows: &'q [M],
    kind: InsertKind,
    /// The number of rows in a full batch.
    full_batch_rows: usize,
    /// Whether batches are sent as [`ColumnArrays`](arrays::ColumnArrays) where their types allow
    /// it.
    uses_arrays: bool,
    /// Whether a batch leaves out a row if a later row of the batch has the same key.
    omits_superseded: bool,
}

/// The bound rows of one statement.
struct BoundBatch<DB: Driver> {
    bound: Binder<DB>,
    /// The number of rows that are bound.
    count: usize,
    /// The indices of the batch's rows, including rows that were left out.
    rows: Range<usize>,
}

impl<DB: Driver> BoundBatch<DB> {
    fn has_arrays(&self) -> bool {
        self.bound.arrays().is_some()
    }
}

fn message_contains(error: &sqlx::Error, words: &str) -> bool {
    error.as_database_error().is_some_and(|error| error.message().contains(words))
}

/// Starts a statement, and runs `work` while the database executes the statement.
async fn while_running<T>(
    statement: impl Future<Output = sqlx::Result<()>>,
    work: impl FnOnce() -> T,
) -> sqlx::Result<T> {
    let mut statement = pin!(statement);
    match poll_fn(|context| Poll::Ready(statement.as_mut().poll(context))).await {
        Poll::Ready(outcome) => outcome.map(|()| work()),
        Poll::Pending => {
            let done = work();
            statement.await.map(|()| done)
        }
    }
}

impl<'q, M> Bulk<'q, M> {
    async fn write<DB: Driver>(mut self, connection: &mut DB::Connection) -> sqlx::Result<()>
    where
        M: Writable<'q, DB>,
    {
        let is_upsert = self.kind == InsertKind::Upsert;
        if !(is_upsert && key::is_padded(self.table)) {
            match self.write_together::<DB>(connection).await {
                // Two keys that are equal in SQL may be encoded differently, as 1.0 and 1.00 are.
                // The rows are then written one by one.
                Err(error) if is_upsert && upsert::is_repeated_key_error(self.dialect, &error) => {}
                outcome => return outcome,
            }
        }
        let mut atomic = Atomic::<DB>::begin(connection).await?;
        let outcome = self.write_one_by_one::<DB>(atomic.connection()).await;
        atomic.end(outcome).await
    }

    /// Writes the rows with multi-row statements, and begins a transaction if one is needed.
    async fn write_together<DB: Driver>(
        &mut self,
        connection: &mut DB::Connection,
    ) -> sqlx::Result<()>
    where
        M: Writable<'q, DB>,
    {
        let mut first = self.bind_batch::<DB>(0..self.full_batch_rows, PacketLimit::NONE)?;
        let is_small = first.rows.end == self.rows.len()
            && first.bound.size.total <= SMALL_STATEMENT
            && !first.has_arrays();
        // A single statement is atomic by itself. Inside a caller's transaction it still needs a
        // savepoint, because its failure would abort that transaction.
        if is_small && !is_in_transaction::<DB>(connection) {
            if !self.dialect.may_skip_writes_silently() {
                return self.send(connection, first, &mut None).await;
            }
            let insert = self.kind.text(self.dialect, self.table, first.count);
            if let Some(statement) = self.dialect.all_or_none(&insert, first.count) {
                match send(connection, &statement, first.bound, Reuse::Likely).await {
                    // A table with rules does not accept this form of the statement, and a trigger
                    // may have skipped rows. Both cases are tried again in a transaction.
                    Err(error)
                        if arrays::may_be_unsupported(&error)
                            || message_contains(&error, SKIPPED_ROWS) => {}
                    outcome => return outcome.map(drop),
                }
                first = self.bind_batch::<DB>(0..self.full_batch_rows, PacketLimit::NONE)?;
            }
        }
        let limit =
            if is_small { PacketLimit::NONE } else { PacketLimit::of::<DB>(connection).await? };
        match Atomic::<DB>::begin(connection).await {
            Ok(mut atomic) => {
                let outcome = self.in_batches(atomic.connection(), first, limit).await;
                return atomic.end(outcome).await;
            }
            // On SQLite, the caller has sent a `BEGIN` that sqlx does not know of.
            Err(error) if is_small && message_contains(&error, "within a transaction") => {}
            Err(error) => return Err(error),
        }
        self.send(connection, first, &mut None).await
    }

    /// Upserts each row with statements of its own.
    async fn write_one_by_one<DB: Driver>(
        &self,
        connection: &mut DB::Connection,
    ) -> sqlx::Result<()>
    where
        M: Writable<'q, DB>,
    {
        for (index, row) in self.rows.iter().enumerate() {
            row.validate().map_err(|error| error.at_row(index))?;
            BoundRow::of(self.table, row)?.execute(connection, self.table).await?;
        }
        Ok(())
    }

    /// Sends every batch, inside a transaction that the caller has begun. `first` was bound before
    /// `limit` was known, and is bound again if it exceeds the limit.
    ///
    /// For example, take 5,000 small rows of 4 columns. A full batch has 8,192 / 4 = 2,048 rows. On
    /// PostgreSQL, the work is done in this order:
    ///
    /// ```text
    /// sent to the database                         encoded by mpcol
    ///                                              rows 0..2048, which are `first`
    /// SAVEPOINT
    /// INSERT rows 0..2048     (the trial)
    /// RELEASE SAVEPOINT
    ///                                              rows 2048..4096
    /// INSERT rows 2048..4096                       rows 4096..5000, while the INSERT runs
    /// INSERT rows 4096..5000
    /// ```
    ///
    /// Each `INSERT` is `INSERT INTO t (a, b, c, d) SELECT unnest($1), …, unnest($4)`, with one
    /// array for each column. The first is a trial, because a server that only speaks PostgreSQL's
    /// protocol may not support this form. If the server rejects the form, the savepoint is rolled
    /// back, and the work starts again at row 0 without arrays.
    ///
    /// Without arrays, as on SQLite and MySQL, there is no trial. The statements are
    /// `INSERT … VALUES (?,?,?,?),…` with 2,048, 2,048 and 904 rows, and the first two share one
    /// prepared statement. Each batch after the first is encoded while the previous `INSERT` runs.
    async fn in_batches<DB: Driver>(
        &mut self,
        connection: &mut DB::Connection,
        first: BoundBatch<DB>,
        limit: PacketLimit,
    ) -> sqlx::Result<()>
    where
        M: Writable<'q, DB>,
    {
        let batch_from = |bulk: &Self, start: usize| {
            (start < bulk.rows.len())
                .then(|| bulk.bind_batch(start..start + bulk.full_batch_rows, limit))
        };
        let fits = limit.check(first.bound.size).is_ok();
        let mut next = if fits { Some(Ok(first)) } else { batch_from(self, 0) };
        if let Some(Ok(trial)) =
            next.take_if(|batch| batch.as_ref().is_ok_and(BoundBatch::has_arrays))
        {
            let end = trial.rows.end;
            let mut atomic = Atomic::<DB>::begin(connection).await?;
            let outcome = self.send(atomic.connection(), trial, &mut None).await;
            let outcome = atomic.end(outcome).await;
            self.uses_arrays = !outcome.as_ref().is_err_and(arrays::may_be_unsupported);
            next = batch_from(self, if self.uses_arrays { outcome.map(|()| end)? } else { 0 });
        }
        let mut full_statement = None;
        while let Some(batch) = next.transpose()? {
            self.uses_arrays &= batch.has_arrays();
            let end = batch.rows.end;
            let sending = self.send(connection, batch, &mut full_statement);
            next = while_running(sending, || batch_from(self, end)).await?;
        }
        Ok(())
    }

    /// Sends one batch. `full_statement` caches the SQL for a full batch.
    async fn send<DB: Driver>(
        &self,
        connection: &mut DB::Connection,
        BoundBatch { mut bound, count, rows }: BoundBatch<DB>,
        full_statement: &mut Option<String>,
    ) -> sqlx::Result<()>
    where
        M: Writable<'q, DB>,
    {
        let Self { dialect, table, kind, .. } = *self;
        let text = || kind.text(dialect, table, count);
        let (text, reuse) = match bound.bind_arrays()? {
            Some(source) => (kind.text_with_source(dialect, table, &source), Reuse::Likely),
            None if count == self.full_batch_rows => {
                (full_statement.get_or_insert_with(text).clone(), Reuse::Likely)
            }
            None if count <= MAX_CACHED_ROWS => (text(), Reuse::Likely),
            None => (text(), Reuse::Unlikely),
        };
        let result = match kind {
            InsertKind::Insert => send(connection, &text, bound, reuse).await?,
            InsertKind::Upsert => upsert::send(connection, table, &text, bound, reuse).await?,
        };
        match kind {
            _ if !confirm::is_count_low::<DB>(dialect, &result, count) => Ok(()),
            InsertKind::Insert => confirm::inserted::<DB>(connection, table).await,
            InsertKind::Upsert => self.confirm_upserted(connection, rows).await,
        }
    }

    /// Fails unless the table holds these rows. It is called after an upsert that counted too few.
    async fn confirm_upserted<DB: Driver>(
        &self,
        connection: &mut DB::Connection,
        mut rows: Range<usize>,
    ) -> sqlx::Result<()>
    where
        M: Writable<'q, DB>,
    {
        let plain = Self { uses_arrays: false, omits_superseded: true, ..*self };
        while !rows.is_empty() {
            let batch = plain.bind_batch::<DB>(rows.clone(), PacketLimit::NONE)?;
            rows.start = batch.rows.end;
            confirm::upserted(connection, self.table, batch.count, batch.bound).await?;
        }
        Ok(())
    }

    /// Binds as many of the wanted rows as fit in one statement, and at least one.
    fn bind_batch<DB: Driver>(
        &self,
        wanted: Range<usize>,
        limit: PacketLimit,
    ) -> Result<BoundBatch<DB>, Error>
    where
        M: Writable<'q, DB>,
    {
        let rows = &self.rows[wanted.start..wanted.end.min(self.rows.len())];
        let bound = if self.uses_arrays {
            Binder::for_arrays(self.table.columns_in(ColumnSet::Insert).count())
        } else {
            Binder::new()
        };
        let mut batch = BoundBatch { bound, count: 0, rows: wanted.start..wanted.start };
        let mut superseded = self.superseded::<DB>(rows).into_iter();
        for row in rows {
            let index = batch.rows.end;
            if superseded.next() == Some(true) {
                row.validate().map_err(|error| error.at_row(index))?;
            } else {
                batch.bound.add_row(row, ColumnSet::Insert).map_err(|error| error.at_row(index))?;
                if batch.bound.arrays().is_some_and(|arrays| !arrays.is_possible()) {
                    return Self { uses_arrays: false, ..*self }.bind_batch(wanted, limit);
                }
                match limit.check(batch.bound.size) {
                    Ok(()) => batch.count += 1,
                    Err(error) if batch.count == 0 => return Err(error.at_row(index)),
                    // An argument cannot be removed, so the earlier rows are bound again.
                    Err(_) => return self.bind_batch(wanted.start..index, limit),
                }
            }
            batch.rows.end += 1;
            if batch.bound.size.total >= BATCH_BYTES {
                break;
            }
        }
        Ok(batch)
    }

    /// Returns, for each row, whether a later row has the same key. The result is empty unless
    /// `omits_superseded` is set.
    fn superseded<DB: Driver>(&self, rows: &'q [M]) -> Vec<bool>
    where
        M: Writable<'q, DB>,
    {
        if !self.omits_superseded {
            return Vec::new();
        }
        let mut seen = HashSet::with_capacity(rows.len());
        let keys = rows.iter().rev().map(|row| {
            Binder::<DB>::snapshots(row, ColumnSet::Key).into_iter().collect::<Result<Vec<_>, _>>()
        });
        // A key with a NULL in it is equal to no other key.
        let mut is_repeated =
            |key: Vec<Snapshot>| !key.iter().any(Snapshot::is_null) && !seen.insert(key);
        let mut superseded: Vec<_> = keys.map(|key| key.is_ok_and(&mut is_repeated)).collect();
        superseded.reverse();
        superseded
    }
}
