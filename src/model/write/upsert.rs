//! Inserts a row, or updates the row that has exactly its key.

use mpcol_core::native::{Native, Scalar};

use super::atomic::{Atomic, is_in_transaction};
use super::bind::Binder;
use super::column_set::ColumnSet;
use super::send::{PacketLimit, Reuse, send_without_replacing};
use super::{InsertKind, confirm, key, sql_state, update_by_key};
use crate::database::Dialect;
use crate::database::statements::Upsert;
use crate::model::Table;
use crate::{ColumnInfo, ColumnType, Driver, Writable};

/// Returns the `ON CONFLICT` or `ON DUPLICATE KEY` clause that follows an upsert's rows.
pub(super) fn conflict_clause(dialect: &dyn Dialect, table: Table) -> String {
    let names = |column_set| {
        table.columns_in(column_set).map(|column| dialect.quote(column.name)).collect::<Vec<_>>()
    };
    dialect.on_conflict(Upsert {
        keys: &names(ColumnSet::Key),
        others: &names(ColumnSet::Set),
        is_same_key: &same_key_conditions(dialect, table).collect::<Vec<_>>(),
    })
}

/// Returns the conditions under which the row that the index found has exactly the new row's key.
pub(super) fn same_key_conditions(
    dialect: &dyn Dialect,
    table: Table,
) -> impl Iterator<Item = String> {
    table.columns_in(ColumnSet::Key).filter(|column| may_be_collated(column)).map(|column| {
        let [old, new] = dialect.old_and_new(&dialect.quote(column.name));
        if !column.is_stored_by_mpcol {
            return dialect.bytes_equal_if_text(&old, &new);
        }
        let [old, new] = [old, new].map(|name| key::without_padding(dialect, column, name));
        dialect.bytes_equal(&old, &new)
    })
}

/// Returns whether a unique index may treat two different values of this column as equal. A type
/// that only sqlx knows may be stored as text, so it counts too.
fn may_be_collated(column: &ColumnInfo) -> bool {
    match column.spec.shape.native {
        Some(native) => native == Native::Array(Scalar::Text),
        None => matches!(column.column_type, None | Some(ColumnType::Text | ColumnType::Named(_))),
    }
}

/// Returns whether a statement failed because two of its rows have the same key.
pub(super) fn is_repeated_key_error(dialect: &dyn Dialect, error: &sqlx::Error) -> bool {
    !dialect.upsert_allows_repeated_keys() && sql_state(error).as_deref() == Some("21000")
}

/// Sends an upsert, and reports a conflict with another row as a unique violation.
pub(super) async fn send<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
    statement: &str,
    bound: Binder<DB>,
    reuse: Reuse,
) -> sqlx::Result<DB::QueryResult> {
    let conflict_sqlstate = DB::dialect(connection)?.conflict_sqlstate();
    let outcome = send_without_replacing(connection, table, statement, bound, reuse).await;
    outcome.map_err(|error| match conflict_sqlstate {
        Some(code) if sql_state(&error).as_deref() == Some(code) => confirm::clash(table),
        _ => error,
    })
}

/// One row of an upsert, bound for each statement that the upsert may need.
pub(crate) struct BoundRow<DB: Driver> {
    /// A unique index does not find a key that is stored with a different amount of padding. If the
    /// key is padded, an `UPDATE` therefore looks for the row first.
    update: Option<Binder<DB>>,
    upsert: Binder<DB>,
}

impl<DB: Driver> BoundRow<DB> {
    pub(crate) fn of<'q>(table: Table, row: &'q impl Writable<'q, DB>) -> sqlx::Result<Self> {
        let update =
            key::is_padded(table).then(|| Binder::of(row, &[ColumnSet::Set, ColumnSet::Key]));
        Ok(Self { upsert: Binder::of(row, &[ColumnSet::Insert])?, update: update.transpose()? })
    }

    pub(crate) async fn execute(
        self,
        connection: &mut DB::Connection,
        table: Table,
    ) -> sqlx::Result<()> {
        PacketLimit::check_row::<DB>(connection, self.upsert.size).await?;
        if let Some(bound) = self.update {
            let columns: Vec<_> = table.columns_in(ColumnSet::Set).collect();
            let (_, is_found) = update_by_key(connection, table, &columns, bound, false).await?;
            if is_found {
                return Ok(());
            }
        }
        let dialect = DB::dialect(connection)?;
        let statement = InsertKind::Upsert.text(dialect, table, 1);
        if !dialect.may_skip_writes_silently() {
            return send(connection, table, &statement, self.upsert, Reuse::Likely).await.map(drop);
        }
        let result = send(connection, table, &statement, self.upsert.copy(), Reuse::Likely).await?;
        if !confirm::is_count_low::<DB>(dialect, &result, 1) {
            return Ok(());
        }
        match confirm::upserted(connection, table, 1, self.upsert.copy()).await {
            Err(error) if confirm::is_skipped(&error) && !is_in_transaction::<DB>(connection) => {}
            outcome => return outcome,
        }
        // The row may have held these values until another writer changed it just now. In a
        // transaction the upsert keeps its lock, so the second answer is certain.
        let mut atomic = Atomic::<DB>::begin(connection).await?;
        let connection = atomic.connection();
        let outcome =
            match send(connection, table, &statement, self.upsert.copy(), Reuse::Likely).await {
                Ok(result) if confirm::is_count_low::<DB>(dialect, &result, 1) => {
                    confirm::upserted(connection, table, 1, self.upsert).await
                }
                outcome => outcome.map(drop),
            };
        atomic.end(outcome).await
    }
}
