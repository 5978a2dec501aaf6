//! Finds out what happened when a statement reports fewer rows than it was given.
//!
//! A trigger, a policy or a conflict clause can skip a row without an error. But a low count does
//! not always mean a lost row: a view on SQLite reports one, and so does a trigger that skips only
//! the updates that would change nothing. These checks do not run for a write whose count is right.

use std::fmt::{self, Display};

use sqlx::error::{BoxDynError, DatabaseError, ErrorKind};

use super::bind::Binder;
use super::column_set::ColumnSet;
use super::{Placeholders, key, upsert, values};
use crate::database::Dialect;
use crate::model::Table;
use crate::model::schema::check::live::LiveTable;
use crate::model::schema::write_rules::WriteRules;
use crate::{ColumnInfo, Driver};

/// Returns whether the database may have skipped some of the `rows` that a statement had.
pub(super) fn is_count_low<DB: Driver>(
    dialect: &dyn Dialect,
    result: &DB::QueryResult,
    rows: usize,
) -> bool {
    dialect.may_skip_writes_silently() && DB::rows_affected(result) < rows as u64
}

/// Checks an `INSERT` that counted too few rows. It fails unless the table redirects its rows to
/// another table, which `check_table` reports.
pub(crate) async fn inserted<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
) -> sqlx::Result<()> {
    let rules = WriteRules::read::<DB>(connection, table.name).await?;
    if rules.redirects_inserts() { Ok(()) } else { Err(skipped(table)) }
}

/// Checks an `UPDATE` of these columns that counted no row. Returns whether a row has the key, and
/// fails if that row does not hold the values.
pub(super) async fn updated<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
    columns: &[&ColumnInfo],
    bound: Binder<DB>,
) -> sqlx::Result<bool> {
    let dialect = DB::dialect(connection)?;
    let query = |live: Option<&LiveTable>| {
        let mut placeholders = Placeholders::new(dialect);
        let comparisons = columns.iter().map(|column| {
            let value = as_stored(live, column, placeholders.next());
            dialect.is_same_value(&table.qualified(dialect, column), &value)
        });
        let holds_all = and_all(comparisons);
        format!(
            "SELECT CASE WHEN {holds_all} THEN '{STORED}' ELSE '' END FROM {} WHERE {}",
            dialect.quote_table(table.name),
            key::condition(table, &mut placeholders),
        )
    };
    // Usually no row has the key. The first query shows this without reading the catalog.
    let mut states = fetch_states(connection, &query(None), bound.copy()).await?;
    if states.iter().any(|state| state != STORED) {
        let live = LiveTable::read::<DB>(connection, table.name).await?;
        states = fetch_states(connection, &query(Some(&live)), bound).await?;
    }
    if states.iter().all(|state| state == STORED) {
        Ok(!states.is_empty())
    } else {
        Err(skipped(table))
    }
}

/// Checks an upsert that counted too few rows. It fails unless the table holds each of the bound
/// rows.
pub(super) async fn upserted<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
    rows: usize,
    bound: Binder<DB>,
) -> sqlx::Result<()> {
    let dialect = DB::dialect(connection)?;
    let live = LiveTable::read::<DB>(connection, table.name).await?;
    let old_and_new = |column: &ColumnInfo| dialect.old_and_new(&dialect.quote(column.name));
    let select_list = table.columns_in(ColumnSet::Insert).zip(1..).map(|(column, number)| {
        let value = as_stored(Some(&live), column, format!("column{number}"));
        format!("{value} AS {}", dialect.quote(column.name))
    });
    // The aliases are those of an upsert, so that its conditions on the key apply here too.
    let query = format!(
        "SELECT DISTINCT (SELECT CASE WHEN NOT ({is_same_key}) THEN '{CLASH}' WHEN {holds_all} \
         THEN '{STORED}' ELSE '' END FROM {target} AS mpcol_old WHERE {has_key} LIMIT 1) || '' \
         FROM (SELECT {select_list} FROM ({values}) AS mpcol_values) AS excluded",
        is_same_key = and_all(upsert::same_key_conditions(dialect, table)),
        holds_all = and_all(
            table
                .columns_in(ColumnSet::Set)
                .map(old_and_new)
                .map(|[old, new]| dialect.is_same_value(&old, &new))
        ),
        target = dialect.quote_table(table.name),
        has_key = and_all(
            table
                .columns_in(ColumnSet::Key)
                .map(old_and_new)
                .map(|[old, new]| format!("{old} = {new}"))
        ),
        select_list = select_list.collect::<Vec<_>>().join(", "),
        values = values(dialect, table, rows),
    );
    match fetch_states(connection, &query, bound).await? {
        states if states.iter().all(|state| state == STORED) => Ok(()),
        states if states.iter().any(|state| state == CLASH) => Err(clash(table)),
        _ => Err(skipped(table)),
    }
}

/// The queries above select this for a row that holds the values.
const STORED: &str = "stored";
/// The queries above select this for a row whose key is equal only under the column's collation.
const CLASH: &str = "clash";

async fn fetch_states<DB: Driver>(
    connection: &mut DB::Connection,
    query: &str,
    bound: Binder<DB>,
) -> sqlx::Result<Vec<String>> {
    let rows =
        DB::fetch_texts(connection, bound.with_type_hash(query), Some(bound.arguments)).await?;
    Ok(rows.into_iter().flatten().map(Option::unwrap_or_default).collect())
}

/// Returns SQL that converts a value as storing it in the column would.
fn as_stored(live: Option<&LiveTable>, column: &ColumnInfo, value: String) -> String {
    match live.and_then(|live| Some((live.dialect, live.column(column.name)?))) {
        Some((dialect, column)) => dialect.cast_to_declared(&value, &column.declared),
        None => value,
    }
}

/// Joins conditions with `AND`. The result is true if there are none.
fn and_all(conditions: impl Iterator<Item = String>) -> String {
    conditions.chain(["1 = 1".into()]).collect::<Vec<_>>().join(" AND ")
}

/// Returns the error for a row that the database skipped without an error of its own.
pub(crate) fn skipped(table: Table) -> sqlx::Error {
    let message = format!(
        "{}: the database did not store the row, and gave no error; look for a trigger, a rule, a \
         row security policy or an `ON CONFLICT IGNORE` that skips it",
        table.name,
    );
    sqlx::Error::Database(Box::new(NotStored { message, is_clash: false }))
}

pub(super) fn is_skipped(error: &sqlx::Error) -> bool {
    let not_stored =
        error.as_database_error().and_then(|error| error.try_downcast_ref::<NotStored>());
    not_stored.is_some_and(|not_stored| !not_stored.is_clash)
}

pub(super) fn clash(table: Table) -> sqlx::Error {
    let message = format!(
        "{}: the row clashes with another row, on a unique column or on a key that the collation \
         treats as equal; change or delete one of the two rows",
        table.name,
    );
    sqlx::Error::Database(Box::new(NotStored { message, is_clash: true }))
}

/// The error for a row that was not stored. It implements `DatabaseError`, although mpcol creates
/// it.
#[derive(Debug)]
struct NotStored {
    message: String,
    is_clash: bool,
}

impl Display for NotStored {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for NotStored {}

impl DatabaseError for NotStored {
    fn message(&self) -> &str {
        &self.message
    }

    fn kind(&self) -> ErrorKind {
        if self.is_clash { ErrorKind::UniqueViolation } else { ErrorKind::Other }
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
