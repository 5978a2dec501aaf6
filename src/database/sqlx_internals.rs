//! Every use of the parts of sqlx-core that are exempt from semver.
//!
//! If a new release of sqlx breaks mpcol's build, the repair belongs in this file. After an update,
//! run the tests that drop a future at each of its steps.

use sqlx::{Database, SqlSafeStr, SqlStr};
use sqlx_core::transaction::{TransactionManager, begin_ansi_transaction_sql};

/// Returns the number of transactions and savepoints that sqlx has open on the connection.
pub(crate) fn depth<DB: Database>(connection: &DB::Connection) -> usize {
    DB::TransactionManager::get_transaction_depth(connection)
}

/// Begins a transaction, or sets a savepoint inside one. `statement` replaces `BEGIN`.
pub(crate) async fn begin<DB: Database>(
    connection: &mut DB::Connection,
    statement: Option<&'static str>,
) -> sqlx::Result<()> {
    DB::TransactionManager::begin(connection, statement.map(SqlSafeStr::into_sql_str)).await
}

pub(crate) async fn commit<DB: Database>(connection: &mut DB::Connection) -> sqlx::Result<()> {
    DB::TransactionManager::commit(connection).await
}

/// Queues a rollback of the innermost transaction or savepoint, for the connection's next use.
pub(crate) fn queue_rollback<DB: Database>(connection: &mut DB::Connection) {
    DB::TransactionManager::start_rollback(connection);
}

/// Returns the statement that sets the savepoint to which [`queue_rollback`] would now roll back.
pub(crate) fn innermost_savepoint<DB: Database>(connection: &DB::Connection) -> SqlStr {
    begin_ansi_transaction_sql(depth::<DB>(connection) - 1)
}

/// The arguments of sqlx's `Any` driver, which has no public way to look at them.
#[cfg(feature = "any")]
pub(super) mod any {
    use sqlx::any::AnyArguments;
    use sqlx_core::any::AnyValueKind;

    type Buffer = <sqlx::Any as sqlx::Database>::ArgumentBuffer;

    pub(crate) fn size_of_last(buffer: &Buffer) -> usize {
        match buffer.0.last() {
            Some(AnyValueKind::Text(text)) => text.len(),
            Some(AnyValueKind::Blob(blob)) => blob.len(),
            _ => size_of::<i64>(),
        }
    }

    /// Returns bytes that are equal for equal arguments.
    pub(crate) fn encoded_by(encode: impl FnOnce(&mut Buffer)) -> Vec<u8> {
        let mut buffer = Buffer::default();
        encode(&mut buffer);
        format!("{:?}", buffer.0).into_bytes()
    }

    pub(crate) fn copy(arguments: &AnyArguments) -> AnyArguments {
        let mut copy = AnyArguments::default();
        copy.values.0.clone_from(&arguments.values.0);
        copy
    }
}
