//! Inserts a row, or sets the one that has just its key.

use std::fmt::{self, Display};

use mpcol_core::native::{Native, Scalar};
use sqlx::error::{BoxDynError, DatabaseError, ErrorKind};

use super::bind::{Binder, Pass};
use super::{Statement, key, run, sql_state, update};
use crate::database::Dialect;
use crate::database::statements::Upsert;
use crate::model::Table;
use crate::{ColumnInfo, ColumnType, Driver, Writable};

pub(super) fn ending(dialect: &dyn Dialect, table: Table) -> String {
    let names =
        |pass| table.columns_in(pass).map(|column| dialect.quote(column.name)).collect::<Vec<_>>();
    let is_same = table.columns_in(Pass::Key).filter(|column| may_be_collated(column));
    let is_same = is_same.map(|column| {
        let [old, new] = dialect.old_and_new(&dialect.quote(column.name));
        if !column.is_stored_by_mpcol {
            return dialect.same_if_text(&old, &new);
        }
        let [old, new] = [old, new].map(|name| key::as_read(dialect, column, name));
        dialect.same_bytes(&old, &new)
    });
    dialect.on_conflict(Upsert {
        keys: &names(Pass::Key),
        others: &names(Pass::Set),
        is_same_key: &is_same.collect::<Vec<_>>(),
    })
}

/// Whether a unique index may take two values of this key for one. A type that only sqlx knows may
/// be a text.
fn may_be_collated(column: &ColumnInfo) -> bool {
    match column.spec.shape.native {
        Some(native) => native == Native::Array(Scalar::Text),
        None => matches!(column.column_type, None | Some(ColumnType::Text | ColumnType::Named(_))),
    }
}

/// Whether only the count of an upsert's rows tells of a clash, so that the others must be undone.
pub(super) fn counts_clashes(dialect: &dyn Dialect, table: Table) -> bool {
    dialect.clash_code().is_none() && table.columns_in(Pass::Key).any(may_be_collated)
}

/// Whether a statement was refused for having one key twice.
pub(super) fn met_a_row_twice(dialect: &dyn Dialect, error: &sqlx::Error) -> bool {
    !dialect.upserts_twice() && sql_state(error).as_deref() == Some("21000")
}

/// Tells whether an upsert of so many rows met one that is not of the same key.
pub(super) fn check<DB: Driver>(
    dialect: &dyn Dialect,
    table: Table,
    rows: usize,
    outcome: sqlx::Result<DB::QueryResult>,
) -> sqlx::Result<()> {
    let is_clash = match &outcome {
        Ok(result) => counts_clashes(dialect, table) && DB::rows_affected(result) < rows as u64,
        Err(error) => {
            dialect.clash_code().is_some_and(|code| sql_state(error).as_deref() == Some(code))
        }
    };
    if !is_clash {
        return outcome.map(drop);
    }
    Err(sqlx::Error::Database(Box::new(Clash(format!(
        "{}: the row clashes with another one, on a unique column or on a key that only the \
         collation takes for the same; change or delete one of the two",
        table.name,
    )))))
}

/// One row, bound for each statement that it may take.
pub(crate) struct BoundRow<DB: Driver> {
    /// No unique index knows that a key with other padding is the same, so that is looked for first.
    update: Option<Binder<DB>>,
    upsert: Binder<DB>,
}

impl<DB: Driver> BoundRow<DB> {
    pub(crate) fn of<'q>(table: Table, row: &'q impl Writable<'q, DB>) -> sqlx::Result<Self> {
        let update = key::is_padded(table).then(|| Binder::of(row, &[Pass::Set, Pass::Key]));
        Ok(Self { upsert: Binder::of(row, &[Pass::Insert])?, update: update.transpose()? })
    }

    pub(crate) async fn execute(
        self,
        connection: &mut DB::Connection,
        table: Table,
    ) -> sqlx::Result<()> {
        let dialect = DB::dialect(connection)?;
        if let Some(bound) = self.update
            && DB::rows_affected(
                &run(connection, dialect.aborting(update(dialect, table)), bound).await?,
            ) > 0
        {
            return Ok(());
        }
        let outcome = run(connection, Statement::Upsert.text(dialect, table, 1), self.upsert).await;
        check::<DB>(dialect, table, 1, outcome)
    }
}

/// A unique violation that the database did not report as one.
#[derive(Debug)]
struct Clash(String);

impl Display for Clash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Clash {}

impl DatabaseError for Clash {
    fn message(&self) -> &str {
        &self.0
    }

    fn kind(&self) -> ErrorKind {
        ErrorKind::UniqueViolation
    }

    fn as_error(&self) -> &(dyn std::error::Error + Send + Sync + 'static) {
        self
    }

    fn as_error_mut(&mut self) -> &mut (dyn std::error::Error + Send + Sync + 'static) {
        self
    }

    fn into_error(self: Box<Self>) -> BoxDynError {
        self
    }
}
