//! Writes a model's rows. The statements for one row are here.

mod atomic;
pub(crate) mod bind;
pub(super) mod bulk;
pub(super) mod encode;
mod key;

use sqlx::{Acquire, AssertSqlSafe};

use self::bind::{Binder, Pass, refusal};
use super::{QueryResult, Table};
use crate::database::Dialect;
use crate::model::schema::extensions;
use crate::{Driver, Error, ErrorKind};

/// A statement of this size is not worth a round trip to ask for the limit. If a server's is lower
/// still, its own error names the setting.
const SMALL_STATEMENT: usize = 64 << 10;
/// At most what a statement's packet holds besides its arguments.
const PACKET_OVERHEAD: usize = 64;

pub(crate) fn insert(dialect: &dyn Dialect, table: Table, rows: usize) -> String {
    let names: Vec<_> =
        table.columns_in(Pass::Insert).map(|column| dialect.quote(column.name)).collect();
    let target = dialect.quote_table(table.name);
    if names.is_empty() {
        return format!("INSERT INTO {target} {}", dialect.default_values());
    }
    let mut statement = format!("INSERT INTO {target} ({}) VALUES ", names.join(", "));
    for index in 0..rows * names.len() {
        statement.push_str(match index {
            0 => "(",
            _ if index % names.len() == 0 => "),(",
            _ => ",",
        });
        dialect.push_placeholder(&mut statement, index + 1);
    }
    statement + ")"
}

pub(crate) fn insert_one(dialect: &dyn Dialect, table: Table) -> String {
    insert(dialect, table, 1)
}

pub(crate) fn update(dialect: &dyn Dialect, table: Table) -> String {
    let mut placeholders = Placeholders::new(dialect);
    let mut assignments: Vec<_> = (table.columns_in(Pass::Set))
        .map(|column| format!("{} = {}", dialect.quote(column.name), placeholders.next()))
        .collect();
    if assignments.is_empty() {
        let key = table.columns_in(Pass::Key).take(1).map(|column| dialect.quote(column.name));
        assignments.extend(key.map(|key| format!("{key} = {key}")));
    }
    let (target, condition) =
        (dialect.quote_table(table.name), key::condition(table, &mut placeholders));
    format!("UPDATE {target} SET {} WHERE {condition}", assignments.join(", "))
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

async fn run<DB: Driver>(
    connection: &mut DB::Connection,
    statement: String,
    bound: Binder<DB>,
) -> sqlx::Result<DB::QueryResult> {
    if bound.size > SMALL_STATEMENT {
        PacketLimit::of::<DB>(connection).await?.check(&bound).map_err(refusal)?;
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
    let statement = insert_one(dialect, table);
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
    pub(crate) async fn of<DB: Driver>(connection: &mut DB::Connection) -> sqlx::Result<Self> {
        let Some(setting) = DB::dialect(connection)?.packet_setting() else {
            return Ok(Self { setting: "", bytes: usize::MAX });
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
