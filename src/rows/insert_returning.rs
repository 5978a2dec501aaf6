//! Inserts a row, and reads it back as the database stored it.

use sqlx::AssertSqlSafe;

use super::ReadsBack;
use super::modify::lock;
use crate::database::statements::split_schema;
use crate::model::Table;
use crate::model::schema::check::live::{ColumnFlag, LiveTable};
use crate::model::schema::extensions;
use crate::model::write::atomic::Atomic;
use crate::model::write::bind::Binder;
use crate::model::write::column_set::ColumnSet;
use crate::model::write::send::{PacketLimit, send_row};
use crate::model::write::{InsertKind, confirm};
use crate::{ColumnInfo, Driver};

/// A row's arguments. `key` holds the key's arguments, unless the model has no key or the database
/// generates part of it.
pub(super) struct NewRow<DB: Driver> {
    values: Binder<DB>,
    key: Option<Binder<DB>>,
}

impl<DB: Driver> NewRow<DB> {
    pub(super) fn of<M: ReadsBack<DB>>(row: &M) -> sqlx::Result<Self> {
        let mut keys = M::SCHEMA.iter().filter(|column| column.primary_key).peekable();
        let has_key = keys.peek().is_some() && keys.all(|column| !column.generated);
        let values = Binder::of(row, &[ColumnSet::Insert])?;
        Ok(Self { values, key: has_key.then(|| Binder::of(row, &[ColumnSet::Key])).transpose()? })
    }
}

/// How the new row is found.
enum NewRowLookup {
    Returning,
    Key,
    /// By the value of this `AUTO_INCREMENT` column.
    LastInsertId(&'static ColumnInfo),
}

/// Inserts the row and reads it back in one transaction. If the row cannot be read, the insert is
/// undone, so an error always means that nothing was stored.
pub(super) async fn execute<DB: Driver, M: ReadsBack<DB> + Send>(
    connection: &mut DB::Connection,
    row: NewRow<DB>,
) -> sqlx::Result<M> {
    let table = Table::for_writing::<M, DB>();
    let lookup = choose_lookup::<DB>(connection, table, row.key.is_some()).await?;
    let mut atomic = Atomic::<DB>::locking(connection, table.name).await?;
    let outcome = insert_and_read(atomic.connection(), table, row, lookup).await;
    atomic.end(outcome).await
}

async fn choose_lookup<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
    has_key: bool,
) -> sqlx::Result<NewRowLookup> {
    if DB::dialect(connection)?.has_returning() {
        return Ok(NewRowLookup::Returning);
    }
    if has_key {
        return Ok(NewRowLookup::Key);
    }
    // MariaDB shares MySQL's dialect, but has `RETURNING`.
    let version = DB::fetch_texts(connection, "SELECT VERSION()".into(), None).await?;
    if version.iter().flatten().flatten().any(|version| version.contains("MariaDB")) {
        return Ok(NewRowLookup::Returning);
    }
    let live = LiveTable::read::<DB>(connection, table.name).await?;
    let is_numbered = |column: &&ColumnInfo| {
        column.generated
            && live.column(column.name).is_some_and(|live| live.has(ColumnFlag::Serial))
    };
    table.columns.iter().find(is_numbered).map(NewRowLookup::LastInsertId).ok_or_else(|| {
        sqlx::Error::InvalidArgument(format!(
            "{}: nothing was inserted, because MySQL has no RETURNING and the new row's key cannot \
             be known; give the model a `primary_key` that your program fills in, or a `generated` \
             AUTO_INCREMENT field",
            table.name,
        ))
    })
}

async fn insert_and_read<DB: Driver, M: ReadsBack<DB> + Send>(
    connection: &mut DB::Connection,
    table: Table,
    NewRow { values, key }: NewRow<DB>,
    lookup: NewRowLookup,
) -> sqlx::Result<M> {
    let dialect = DB::dialect(connection)?;
    let insert = InsertKind::Insert.text(dialect, table, 1);
    match lookup {
        NewRowLookup::Key => drop(send_row(connection, &insert, values).await?),
        NewRowLookup::LastInsertId(id) => {
            send_row(connection, &insert, values).await?;
            let is_new = format!("{} = LAST_INSERT_ID()", table.qualified(dialect, id));
            let row = select_where::<DB>(connection, table, &is_new).await?;
            return M::from_row(&row.ok_or_else(|| confirm::skipped(table))?);
        }
        NewRowLookup::Returning => {
            PacketLimit::check_row::<DB>(connection, values.size).await?;
            // `RETURNING` cannot name the table's schema.
            let columns = Table { name: split_schema(table.name).1, ..table }.select_list(dialect);
            let row =
                fetch_row(connection, &format!("{insert} RETURNING {columns}"), values).await?;
            match row {
                None => confirm::inserted::<DB>(connection, table).await?,
                Some(row) => {
                    let returned = M::from_row(&row);
                    return after_triggers::<DB, M>(connection, table, returned).await;
                }
            }
        }
    }
    let key = key.ok_or_else(|| {
        sqlx::Error::InvalidArgument(format!(
            "{}: nothing was inserted, because the table passes its rows on and so returns none; use \
             `insert`, or give the model a `primary_key` that your program fills in",
            table.name,
        ))
    })?;
    read_by_key(connection, table, key).await
}

/// Reads the returned row again on SQLite. A SQLite trigger can fill in a column only by updating
/// the row after the insert, and `RETURNING` does not show that update.
async fn after_triggers<DB: Driver, M: ReadsBack<DB> + Send>(
    connection: &mut DB::Connection,
    table: Table,
    returned: sqlx::Result<M>,
) -> sqlx::Result<M> {
    let Some(is_new) = DB::dialect(connection)?.is_last_inserted_row() else { return returned };
    // This fails for a view and for a table `WITHOUT ROWID`, which are then read by their key.
    if let Ok(Some(row)) = select_where::<DB>(connection, table, is_new).await {
        return M::from_row(&row);
    }
    let returned = returned?;
    if table.columns_in(ColumnSet::Key).next().is_none() {
        return Ok(returned);
    }
    let key = Binder::<DB>::of(&returned, &[ColumnSet::Key])?;
    read_by_key(connection, table, key).await
}

async fn select_where<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
    condition: &str,
) -> sqlx::Result<Option<DB::Row>> {
    let dialect = DB::dialect(connection)?;
    let columns = table.select_list(dialect);
    let target = dialect.quote_table(table.name);
    let select = format!("SELECT {columns} FROM {target} WHERE {condition}");
    fetch_row(connection, &select, Binder::<DB>::new()).await
}

async fn read_by_key<DB: Driver, M: ReadsBack<DB>>(
    connection: &mut DB::Connection,
    table: Table,
    key: Binder<DB>,
) -> sqlx::Result<M> {
    match lock(connection, table, key).await {
        Err(sqlx::Error::RowNotFound) => Err(confirm::skipped(table)),
        row => M::from_row(&row?),
    }
}

async fn fetch_row<DB: Driver>(
    connection: &mut DB::Connection,
    statement: &str,
    bound: Binder<DB>,
) -> sqlx::Result<Option<DB::Row>> {
    let mut found = None;
    let query = sqlx::query_with(AssertSqlSafe(bound.with_type_hash(statement)), bound.arguments);
    let fetched = DB::for_each_row(connection, query, &mut |row| found = Some(row)).await;
    fetched.map(|()| found).map_err(extensions::explain)
}
