//! Sends one write statement to the database.

use sqlx::AssertSqlSafe;

use super::atomic::{end_abandoned, is_in_transaction};
use super::bind::{ArgumentSize, Binder};
use crate::model::Table;
use crate::model::schema::extensions;
use crate::model::schema::write_rules::WriteRules;
use crate::{Driver, Error, ErrorKind};

/// For a statement of up to this many bytes, the server is not asked for its packet limit, which
/// saves a round trip. If the limit is even lower, the server's own error names the setting.
pub(super) const SMALL_STATEMENT: usize = 64 << 10;
/// The maximum number of bytes in a statement's packet besides its arguments.
const PACKET_OVERHEAD: usize = 64;

/// Whether a statement is likely to run again, so that sqlx should keep it prepared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reuse {
    Likely,
    Unlikely,
}

impl Reuse {
    /// Returns the argument for sqlx's `persistent`.
    ///
    /// On PostgreSQL, sqlx parses a statement that it does not keep in one round trip, and executes
    /// it in another. Outside a transaction, a pooler may change servers between the two, and the
    /// arguments would then go to another client's statement.
    pub(crate) fn is_persistent<DB: Driver>(self, connection: &DB::Connection) -> bool {
        self == Self::Likely
            || (!is_in_transaction::<DB>(connection)
                && DB::dialect(connection).is_ok_and(|dialect| dialect.has_unnamed_statement()))
    }
}

/// Sends a statement for one row, after checking that the server accepts a packet of its size.
pub(crate) async fn send_row<DB: Driver>(
    connection: &mut DB::Connection,
    statement: &str,
    bound: Binder<DB>,
) -> sqlx::Result<DB::QueryResult> {
    PacketLimit::check_row::<DB>(connection, bound.size).await?;
    send(connection, statement, bound, Reuse::Likely).await
}

/// Sends a statement. If it fails because a dropped future left a placeholder transaction open,
/// this ends that transaction and sends the statement again.
pub(super) async fn send<DB: Driver>(
    connection: &mut DB::Connection,
    statement: &str,
    bound: Binder<DB>,
    reuse: Reuse,
) -> sqlx::Result<DB::QueryResult> {
    let is_persistent = reuse.is_persistent::<DB>(connection);
    let query = |bound: Binder<DB>| {
        let statement = AssertSqlSafe(bound.with_type_hash(statement));
        sqlx::query_with(statement, bound.arguments).persistent(is_persistent)
    };
    let may_be_abandoned = DB::dialect(connection)?.placeholder_transaction().is_some()
        && !is_in_transaction::<DB>(connection);
    let copy = may_be_abandoned.then(|| bound.copy());
    let mut outcome = DB::execute(connection, query(bound)).await;
    if let (Err(error), Some(copy)) = (&outcome, copy)
        && end_abandoned::<DB>(connection, error).await
    {
        outcome = DB::execute(connection, query(copy)).await;
    }
    outcome.map_err(extensions::explain)
}

/// Sends a statement that must fail on a unique violation, even if the table declares
/// `ON CONFLICT REPLACE`.
///
/// SQLite's `OR ABORT` forces the failure, but it also overrides an `INSERT OR REPLACE` in the
/// table's triggers. After a violation, the statement is therefore sent again without `OR ABORT`,
/// if the table has triggers and does not itself declare `ON CONFLICT REPLACE`.
pub(crate) async fn send_without_replacing<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
    statement: &str,
    bound: Binder<DB>,
    reuse: Reuse,
) -> sqlx::Result<DB::QueryResult> {
    let dialect = DB::dialect(connection)?;
    let Some(aborting) = dialect.with_or_abort(statement) else {
        return send(connection, statement, bound, reuse).await;
    };
    let error = match send(connection, &aborting, bound.copy(), reuse).await {
        Err(error) if is_constraint_violation(&error) => error,
        outcome => return outcome,
    };
    let rules = WriteRules::read::<DB>(connection, table.name).await?;
    if rules.triggers.is_empty() || rules.on_conflict("replace") {
        return Err(error);
    }
    send(connection, statement, bound, reuse).await
}

fn is_constraint_violation(error: &sqlx::Error) -> bool {
    error.as_database_error().is_some_and(|error| error.kind() != sqlx::error::ErrorKind::Other)
}

/// The maximum size of a statement. The server closes the connection if it receives a larger one.
#[derive(Clone, Copy)]
pub(crate) struct PacketLimit {
    setting: &'static str,
    bytes: usize,
}

impl PacketLimit {
    pub(crate) const NONE: Self = Self { setting: "", bytes: usize::MAX };

    pub(crate) async fn of<DB: Driver>(connection: &mut DB::Connection) -> sqlx::Result<Self> {
        let Some(setting) = DB::dialect(connection)?.packet_setting() else {
            return Ok(Self::NONE);
        };
        let statement = format!("SELECT CAST(@@{setting} AS CHAR)");
        let rows = DB::fetch_texts(connection, statement, None).await?;
        let bytes = rows.iter().flatten().flatten().next().and_then(|text| text.parse().ok());
        Ok(Self { setting, bytes: bytes.unwrap_or(usize::MAX) })
    }

    /// Refuses a row that is too large. The server is asked for its limit only if the row is large.
    pub(crate) async fn check_row<DB: Driver>(
        connection: &mut DB::Connection,
        size: ArgumentSize,
    ) -> sqlx::Result<()> {
        if size.total > SMALL_STATEMENT {
            Self::of::<DB>(connection).await?.check(size)?;
        }
        Ok(())
    }

    pub(crate) fn check(self, size: ArgumentSize) -> Result<(), Error> {
        let needed = size.total + PACKET_OVERHEAD;
        match size.largest {
            Some((owner, field, size)) if needed > self.bytes => {
                let message = format!(
                    "the value has {size} bytes and its row needs {needed}, but the server's {} \
                     is {} bytes; raise that setting, or split the value over several rows",
                    self.setting, self.bytes,
                );
                Err(Error::new(ErrorKind::TooLong, message)
                    .with_limit(self.bytes, needed)
                    .in_field(owner, Some(field)))
            }
            _ => Ok(()),
        }
    }
}
