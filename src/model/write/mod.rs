//! Writes a model's rows. The statements for one row are here.

mod arrays;
pub(crate) mod atomic;
pub(crate) mod bind;
pub(crate) mod bulk;
pub(crate) mod convert;
pub(super) mod encode;
pub(crate) mod key;
pub(crate) mod upsert;

use std::borrow::Cow;

use sqlx::{Acquire, AssertSqlSafe};

use self::bind::{Binder, Pass};
use super::{QueryResult, Table};
use crate::database::Dialect;
use crate::model::schema::extensions;
use crate::{ColumnInfo, Driver, Error, ErrorKind};

/// A statement of this size is not worth a round trip to ask for the limit. If a server's is lower
/// still, its own error names the setting.
const SMALL_STATEMENT: usize = 64 << 10;
/// At most what a statement's packet holds besides its arguments.
const PACKET_OVERHEAD: usize = 64;

/// What is done with whole rows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Statement {
    Insert,
    Upsert,
}

impl Statement {
    /// The statement for so many rows.
    pub(crate) fn text(self, dialect: &dyn Dialect, table: Table, rows: usize) -> String {
        let columns = table.columns_in(Pass::Insert).count();
        if columns == 0 {
            return format!(
                "INSERT INTO {} {}",
                dialect.quote_table(table.name),
                dialect.default_values()
            );
        }
        let mut values = String::from("VALUES ");
        for index in 0..rows * columns {
            values.push_str(match index {
                0 => "(",
                _ if index % columns == 0 => "),(",
                _ => ",",
            });
            dialect.push_placeholder(&mut values, index + 1);
        }
        values.push(')');
        self.around(dialect, table, &values)
    }

    /// The statement for the rows that `source` gives.
    fn around(self, dialect: &dyn Dialect, table: Table, source: &str) -> String {
        let names: Vec<_> =
            table.columns_in(Pass::Insert).map(|column| dialect.quote(column.name)).collect();
        let (target, names) = (dialect.quote_table(table.name), names.join(", "));
        match self {
            Self::Insert => format!("INSERT INTO {target} ({names}) {source}"),
            Self::Upsert => format!(
                "{} ({names}) {source} {}",
                dialect.upsert_into(&target),
                upsert::ending(dialect, table)
            ),
        }
    }
}

pub(crate) fn update(dialect: &dyn Dialect, table: Table) -> String {
    update_of(dialect, table, table.columns_in(Pass::Set), |placeholders| {
        key::condition(table, placeholders)
    })
}

/// Sets these columns in the rows for which the condition holds.
pub(crate) fn update_of<'a>(
    dialect: &dyn Dialect,
    table: Table,
    columns: impl Iterator<Item = &'a ColumnInfo>,
    condition: impl FnOnce(&mut Placeholders<'_>) -> String,
) -> String {
    let mut placeholders = Placeholders::new(dialect);
    let mut assignments: Vec<_> = columns
        .map(|column| format!("{} = {}", dialect.quote(column.name), placeholders.next()))
        .collect();
    if assignments.is_empty() {
        let key = table.columns_in(Pass::Key).take(1).map(|column| dialect.quote(column.name));
        assignments.extend(key.map(|key| format!("{key} = {key}")));
    }
    let (target, condition) = (dialect.quote_table(table.name), condition(&mut placeholders));
    format!("UPDATE {target} SET {} WHERE {condition}", assignments.join(", "))
}

/// The SQLSTATE of an error that the database gave.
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
        let mut mark = String::new();
        self.count += 1;
        self.dialect.push_placeholder(&mut mark, self.count);
        mark
    }
}

pub(crate) async fn execute<'c, A: Acquire<'c, Database: Driver>>(
    db: A,
    table: Table,
    bound: sqlx::Result<Binder<A::Database>>,
    statement: fn(&dyn Dialect, Table) -> String,
) -> sqlx::Result<QueryResult<'c, A>> {
    let bound = bound?;
    let mut connection = db.acquire().await?;
    let statement = statement(A::Database::dialect(&connection)?, table);
    run(&mut *connection, statement, bound).await
}

pub(crate) async fn run<DB: Driver>(
    connection: &mut DB::Connection,
    statement: String,
    bound: Binder<DB>,
) -> sqlx::Result<DB::QueryResult> {
    if bound.size > SMALL_STATEMENT {
        PacketLimit::of::<DB>(connection).await?.check(&bound)?;
    }
    let statement = bound.signed(&statement);
    DB::execute(connection, sqlx::query_with(AssertSqlSafe(statement), bound.arguments))
        .await
        .map_err(extensions::explain)
}

pub(crate) async fn insert_returning<'c, A: Acquire<'c, Database: Driver>>(
    db: A,
    table: Table,
    bound: sqlx::Result<Binder<A::Database>>,
    key: &'static str,
) -> sqlx::Result<i64> {
    let bound = bound?;
    let mut connection = db.acquire().await?;
    let dialect = A::Database::dialect(&connection)?;
    let statement = Statement::Insert.text(dialect, table, 1);
    let id = if dialect.has_returning() {
        let statement =
            bound.signed(&format!("{statement} RETURNING CAST({} AS TEXT)", dialect.quote(key)));
        fetch_number::<A::Database, _>(&mut connection, statement, Some(bound.arguments))
            .await
            .map_err(extensions::explain)?
    } else {
        A::Database::last_insert_id(&run(&mut *connection, statement, bound).await?)
            .filter(|id| *id != 0)
    };
    id.ok_or_else(|| {
        let message = format!(
            "the row was inserted, but the database generated no `i64` for `{key}`; make it a \
             column that numbers its rows"
        );
        sqlx::Error::Decode(Error::new(ErrorKind::WrongType, message).into())
    })
}

async fn fetch_number<DB: Driver, N: std::str::FromStr>(
    connection: &mut DB::Connection,
    statement: String,
    arguments: Option<DB::Arguments>,
) -> sqlx::Result<Option<N>> {
    let rows = DB::fetch_texts(connection, statement, arguments).await?;
    Ok(rows.iter().flatten().flatten().next().and_then(|text| text.parse().ok()))
}

/// The most bytes that the server takes in a statement. It would close the connection on more.
#[derive(Clone, Copy)]
pub(crate) struct PacketLimit {
    setting: &'static str,
    bytes: usize,
}

impl PacketLimit {
    /// No limit at all.
    pub(crate) const NONE: Self = Self { setting: "", bytes: usize::MAX };

    pub(crate) async fn of<DB: Driver>(connection: &mut DB::Connection) -> sqlx::Result<Self> {
        let Some(setting) = DB::dialect(connection)?.packet_setting() else {
            return Ok(Self::NONE);
        };
        let statement = format!("SELECT CAST(@@{setting} AS CHAR)");
        let bytes = fetch_number::<DB, _>(connection, statement, None).await?;
        Ok(Self { setting, bytes: bytes.unwrap_or(usize::MAX) })
    }

    pub(crate) fn check<DB: Driver>(self, bound: &Binder<DB>) -> Result<(), Error> {
        let needed = bound.size + PACKET_OVERHEAD;
        match bound.largest {
            Some((owner, field, size)) if needed > self.bytes => {
                let message = format!(
                    "the value has {size} bytes and its row needs {needed}, but the server's {} \
                     is {} bytes; raise that setting, or split the value over several rows",
                    self.setting, self.bytes,
                );
                Err(Error::new(ErrorKind::TooLong, message).within(owner, Some(field)))
            }
            _ => Ok(()),
        }
    }
}
