//! A transaction, or a savepoint in the caller's, that is safe to drop at any moment.
//!
//! sqlx's `Transaction` is not. Dropped while it begins, it rolls back the caller's transaction
//! too; dropped while it releases its savepoint, it rolls back to one that is gone, which fails the
//! caller's. So this drives sqlx's `TransactionManager` itself.

use sqlx::{AssertSqlSafe, Connection};
use sqlx_core::transaction::{
    TransactionManager, begin_ansi_transaction_sql, commit_ansi_transaction_sql,
};

use crate::Driver;

/// What is done on the connection is undone when this is dropped, unless it was kept.
pub(crate) struct Atomic<'c, DB: Driver> {
    connection: &'c mut DB::Connection,
    is_open: bool,
}

impl<'c, DB: Driver> Atomic<'c, DB> {
    pub(crate) async fn begin(connection: &'c mut DB::Connection) -> sqlx::Result<Self> {
        DB::TransactionManager::begin(connection, None).await?;
        Ok(Self { connection, is_open: true })
    }

    /// Begins, such that a `SELECT` that ends in `for_update` locks its rows of this table.
    pub(crate) async fn locking(
        connection: &'c mut DB::Connection,
        table: &str,
    ) -> sqlx::Result<Self> {
        let (dialect, mut atomic) = (DB::dialect(connection)?, Self::begin(connection).await?);
        if let Some(lock) = dialect.write_lock(&dialect.quote_table(table)) {
            DB::execute(atomic.connection(), sqlx::query(AssertSqlSafe(lock))).await?;
        }
        Ok(atomic)
    }

    /// Keeps the work if it went well, and else undoes it.
    pub(crate) async fn end<T>(self, outcome: sqlx::Result<T>) -> sqlx::Result<T> {
        match outcome {
            Ok(_) => self.keep().await?,
            Err(_) => self.undo().await,
        }
        outcome
    }

    pub(crate) fn connection(&mut self) -> &mut DB::Connection {
        self.connection
    }

    async fn keep(mut self) -> sqlx::Result<()> {
        let depth = DB::TransactionManager::get_transaction_depth(self.connection);
        if depth <= 1 {
            DB::TransactionManager::commit(self.connection).await?;
            self.is_open = false;
            return Ok(());
        }
        // Setting the savepoint again puts it after the work, so that a rollback to it undoes
        // nothing. Whenever the future is dropped, there is then a savepoint to roll back to.
        DB::execute_unprepared(self.connection, begin_ansi_transaction_sql(depth - 1)).await?;
        self.close();
        let savepoints = if DB::dialect(self.connection)?.stacks_savepoints() { 2 } else { 1 };
        for _ in 0..savepoints {
            DB::execute_unprepared(self.connection, commit_ansi_transaction_sql(depth)).await?;
        }
        Ok(())
    }

    /// Rolls back now, so that no lock waits for the connection's next use.
    async fn undo(mut self) {
        self.close();
        // The error that led here is the one to report, and a lost connection rolls back by itself.
        let _ = self.connection.ping().await;
    }

    fn close(&mut self) {
        if std::mem::take(&mut self.is_open) {
            DB::TransactionManager::start_rollback(self.connection);
        }
    }
}

impl<DB: Driver> Drop for Atomic<'_, DB> {
    fn drop(&mut self) {
        self.close();
    }
}

/// Whether the caller has begun a transaction.
pub(crate) fn is_in_transaction<DB: Driver>(connection: &DB::Connection) -> bool {
    DB::TransactionManager::get_transaction_depth(connection) > 0
}
