//! Writes a model's rows. The SQL of an `INSERT` and of an `UPDATE` is built here.

mod arrays;
pub(crate) mod atomic;
pub(crate) mod bind;
pub(crate) mod bulk;
pub(crate) mod column_set;
pub(crate) mod confirm;
pub(crate) mod convert;
pub(super) mod encode;
pub(crate) mod key;
pub(crate) mod returning;
pub(crate) mod send;
pub(crate) mod upsert;

use std::borrow::Cow;

use sqlx::Acquire;

use self::bind::Binder;
use self::column_set::ColumnSet;
use self::send::{PacketLimit, Reuse, send, send_row, send_without_replacing};
use super::{QueryResult, Table};
use crate::database::Dialect;
use crate::{ColumnInfo, Driver};

/// The kind of statement that inserts whole rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum InsertKind {
    Insert,
    Upsert,
}

impl InsertKind {
    /// Returns the SQL for this number of rows.
    pub(crate) fn text(self, dialect: &dyn Dialect, table: Table, rows: usize) -> String {
        if table.columns_in(ColumnSet::Insert).next().is_none() {
            let target = dialect.quote_table(table.name);
            return format!("INSERT INTO {target} {}", dialect.default_values());
        }
        self.text_with_source(dialect, table, &values(dialect, table, rows))
    }

    /// Returns the SQL that inserts the rows of `source`, which is a `VALUES` clause or a `SELECT`.
    fn text_with_source(self, dialect: &dyn Dialect, table: Table, source: &str) -> String {
        let names: Vec<_> =
            table.columns_in(ColumnSet::Insert).map(|column| dialect.quote(column.name)).collect();
        let names = names.join(", ");
        let target = dialect.quote_table(table.name);
        match self {
            Self::Insert => format!("INSERT INTO {target} ({names}) {source}"),
            Self::Upsert => format!(
                "{} ({names}) {source} {}",
                dialect.upsert_into(&target),
                upsert::conflict_clause(dialect, table)
            ),
        }
    }
}

/// Returns a `VALUES` clause with a placeholder for each written column of each row.
fn values(dialect: &dyn Dialect, table: Table, rows: usize) -> String {
    let casts: Vec<_> = table
        .columns_in(ColumnSet::Insert)
        .map(|column| table.parameter_cast(dialect, column))
        .collect();
    let mut values = String::from("VALUES ");
    for (index, cast) in casts.iter().cycle().take(rows * casts.len()).enumerate() {
        values.push_str(match index {
            0 => "(",
            _ if index % casts.len() == 0 => "),(",
            _ => ",",
        });
        dialect.push_placeholder(&mut values, index + 1);
        values.push_str(cast);
    }
    values + ")"
}

/// Returns `column = ?` for each column.
fn assignments<'a>(
    table: Table,
    columns: impl Iterator<Item = &'a ColumnInfo>,
    placeholders: &mut Placeholders<'_>,
) -> Vec<String> {
    let dialect = placeholders.dialect;
    let assign = |column: &ColumnInfo| {
        let cast = table.parameter_cast(dialect, column);
        format!("{} = {}{cast}", dialect.quote(column.name), placeholders.next())
    };
    columns.map(assign).collect()
}

/// Returns the SQL that sets these columns in the row whose key is bound after them.
fn update_text(dialect: &dyn Dialect, table: Table, columns: &[&ColumnInfo]) -> String {
    let mut placeholders = Placeholders::new(dialect);
    let mut assignments = assignments(table, columns.iter().copied(), &mut placeholders);
    // A `SET` clause cannot be empty, so it assigns a key column to itself.
    if assignments.is_empty() {
        let key = table.columns_in(ColumnSet::Key).take(1).map(|column| dialect.quote(column.name));
        assignments.extend(key.map(|key| format!("{key} = {key}")));
    }
    format!(
        "UPDATE {} SET {} WHERE {}",
        dialect.quote_table(table.name),
        assignments.join(", "),
        key::condition(table, &mut placeholders),
    )
}

/// Returns the SQLSTATE of an error that came from the database.
fn sql_state(error: &sqlx::Error) -> Option<Cow<'_, str>> {
    error.as_database_error()?.code()
}

/// Numbers the parameters of a statement, in the order in which they are bound.
pub(crate) struct Placeholders<'a> {
    pub(crate) dialect: &'a dyn Dialect,
    count: usize,
}

impl<'a> Placeholders<'a> {
    pub(crate) fn new(dialect: &'a dyn Dialect) -> Self {
        Self { dialect, count: 0 }
    }

    pub(crate) fn next(&mut self) -> String {
        let mut placeholder = String::new();
        self.count += 1;
        self.dialect.push_placeholder(&mut placeholder, self.count);
        placeholder
    }
}

pub(crate) async fn insert<'c, A: Acquire<'c, Database: Driver>>(
    db: A,
    table: Table,
    bound: sqlx::Result<Binder<A::Database>>,
) -> sqlx::Result<QueryResult<'c, A>> {
    let bound = bound?;
    let mut connection = db.acquire().await?;
    let dialect = A::Database::dialect(&connection)?;
    let result =
        send_row(&mut *connection, &InsertKind::Insert.text(dialect, table, 1), bound).await?;
    if confirm::is_count_low::<A::Database>(dialect, &result, 1) {
        confirm::inserted::<A::Database>(&mut connection, table).await?;
    }
    Ok(result)
}

pub(crate) async fn update<'c, A: Acquire<'c, Database: Driver>>(
    db: A,
    table: Table,
    bound: sqlx::Result<Binder<A::Database>>,
) -> sqlx::Result<QueryResult<'c, A>> {
    let bound = bound?;
    let mut connection = db.acquire().await?;
    let columns: Vec<_> = table.columns_in(ColumnSet::Set).collect();
    let (result, _) = update_by_key(&mut *connection, table, &columns, bound, true).await?;
    Ok(result)
}

/// Sets these columns in the row that has the key, and also returns whether that row exists. With
/// `may_replace`, a table that declares `ON CONFLICT REPLACE` may delete a conflicting row.
pub(crate) async fn update_by_key<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
    columns: &[&ColumnInfo],
    bound: Binder<DB>,
    may_replace: bool,
) -> sqlx::Result<(DB::QueryResult, bool)> {
    PacketLimit::check_row::<DB>(connection, bound.size).await?;
    let dialect = DB::dialect(connection)?;
    let statement = update_text(dialect, table, columns);
    let copy = dialect.may_skip_writes_silently().then(|| bound.copy());
    let result = if may_replace {
        send(connection, &statement, bound, Reuse::Likely).await?
    } else {
        send_without_replacing(connection, table, &statement, bound, Reuse::Likely).await?
    };
    let is_found = match (DB::rows_affected(&result), copy) {
        (0, Some(copy)) => confirm::updated(connection, table, columns, copy).await?,
        (count, _) => count > 0,
    };
    Ok((result, is_found))
}
