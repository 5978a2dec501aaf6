//! A transaction, or a savepoint in the caller's, that is safe to drop at any moment.
//!
//! sqlx's `Transaction` is not. Dropped while it begins, it rolls back the caller's transaction
//! too; dropped while it releases its savepoint, it rolls back to one that is gone, which fails the
//! caller's. So this drives sqlx's transaction manager itself.
//!
//! In a caller's transaction there are two savepoints. The inner one is sqlx's, because a `Drop`
//! can only ask sqlx to roll back. The outer one is mpcol's, for two reasons. Releasing it also
//! releases the inner one, which sqlx leaves behind after a rollback. And in an aborted PostgreSQL
//! transaction it simply fails, whereas sqlx would then roll back to an older savepoint of the same
//! name, and so revive a transaction that has lost half of its work.

use sqlx::{AssertSqlSafe, Connection, SqlSafeStr};

use crate::Driver;
use crate::database::sqlx_internals::{self, depth};

const SET_SAVEPOINT: &str = "SAVEPOINT mpcol";
const RELEASE_SAVEPOINT: &str = "RELEASE SAVEPOINT mpcol";

/// A guard that undoes the work on the connection when it is dropped, unless [`end`](Self::end) has
/// kept the work.
pub(crate) struct Atomic<'c, DB: Driver> {
    connection: &'c mut DB::Connection,
    is_open: bool,
    is_nested: bool,
}

impl<'c, DB: Driver> Atomic<'c, DB> {
    pub(crate) async fn begin(connection: &'c mut DB::Connection) -> sqlx::Result<Self> {
        Self::begin_with(connection, None).await
    }

    /// Begins a transaction in which a `SELECT` that ends in `for_update` locks its rows of this
    /// table.
    pub(crate) async fn locking(
        connection: &'c mut DB::Connection,
        table: &str,
    ) -> sqlx::Result<Self> {
        let dialect = DB::dialect(connection)?;
        let atomic = Self::begin_with(connection, dialect.begin_locking()).await?;
        if atomic.is_nested
            && let Some(lock) = dialect.write_lock(&dialect.quote_table(table))
            && let Err(error) =
                DB::execute(atomic.connection, sqlx::query(AssertSqlSafe(lock))).await
        {
            atomic.undo().await;
            return Err(error);
        }
        Ok(atomic)
    }

    /// Begins a transaction with `statement` instead of `BEGIN`. If the caller has already begun a
    /// transaction, this sets the savepoints instead.
    async fn begin_with(
        connection: &'c mut DB::Connection,
        statement: Option<&'static str>,
    ) -> sqlx::Result<Self> {
        if is_in_transaction::<DB>(connection) {
            execute::<DB>(connection, SET_SAVEPOINT).await?;
            sqlx_internals::begin::<DB>(connection, None).await?;
            return Ok(Self { connection, is_open: true, is_nested: true });
        }
        // A server that only speaks the dialect's protocol may refuse the placeholder.
        if let Some(placeholder) = DB::dialect(connection)?.placeholder_transaction()
            && sqlx_internals::begin::<DB>(connection, Some(placeholder.begin)).await.is_ok()
        {
            let atomic = Self { connection, is_open: true, is_nested: false };
            execute::<DB>(atomic.connection, placeholder.replace).await?;
            return Ok(atomic);
        }
        sqlx_internals::begin::<DB>(connection, statement).await?;
        Ok(Self { connection, is_open: true, is_nested: false })
    }

    /// Keeps the work if `outcome` is `Ok`, and undoes it otherwise.
    pub(crate) async fn end<T, E: From<sqlx::Error>>(
        mut self,
        outcome: Result<T, E>,
    ) -> Result<T, E> {
        let outcome = match outcome {
            Ok(value) => self.keep().await.map(|()| value).map_err(E::from),
            failure => failure,
        };
        if self.is_open {
            self.undo().await;
        }
        outcome
    }

    pub(crate) fn connection(&mut self) -> &mut DB::Connection {
        self.connection
    }

    async fn keep(&mut self) -> sqlx::Result<()> {
        if !self.is_nested {
            sqlx_internals::commit::<DB>(self.connection).await?;
            self.is_open = false;
            return Ok(());
        }
        // Setting the savepoint again puts it after the work, so that a rollback to it undoes
        // nothing. Whenever the future is dropped, there is then a savepoint to roll back to.
        let savepoint = sqlx_internals::innermost_savepoint::<DB>(self.connection);
        DB::execute_unprepared(self.connection, savepoint).await?;
        self.close();
        execute::<DB>(self.connection, RELEASE_SAVEPOINT).await
    }

    /// Rolls back now, so that locks are not held until the connection's next use.
    async fn undo(mut self) {
        self.close();
        // The error that led here is the one to report, and a lost connection rolls back by itself.
        let _ = if self.is_nested {
            execute::<DB>(self.connection, RELEASE_SAVEPOINT).await
        } else {
            self.connection.ping().await
        };
    }

    fn close(&mut self) {
        if std::mem::take(&mut self.is_open) {
            sqlx_internals::queue_rollback::<DB>(self.connection);
        }
    }
}

impl<DB: Driver> Drop for Atomic<'_, DB> {
    fn drop(&mut self) {
        self.close();
    }
}

async fn execute<DB: Driver>(
    connection: &mut DB::Connection,
    sql: &'static str,
) -> sqlx::Result<()> {
    DB::execute_unprepared(connection, sql.into_sql_str()).await.map(drop)
}

/// Returns whether a transaction was begun through sqlx.
pub(crate) fn is_in_transaction<DB: Driver>(connection: &DB::Connection) -> bool {
    depth::<DB>(connection) > 0
}

/// Ends the placeholder transaction that a dropped future left open, if that is what caused
/// `error`. Returns whether it did.
pub(super) async fn end_abandoned<DB: Driver>(
    connection: &mut DB::Connection,
    error: &sqlx::Error,
) -> bool {
    let placeholder =
        DB::dialect(connection).ok().and_then(|dialect| dialect.placeholder_transaction());
    match placeholder {
        Some(placeholder)
            if super::sql_state(error).as_deref() == Some(placeholder.write_error) =>
        {
            execute::<DB>(connection, placeholder.end).await.is_ok()
        }
        _ => false,
    }
}
