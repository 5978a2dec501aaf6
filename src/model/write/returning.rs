//! Inserts a row, and returns the integer that the database generated for it.

use sqlx::Acquire;

use super::bind::Binder;
use super::send::send_row;
use super::{InsertKind, confirm};
use crate::model::Table;
use crate::model::generated::rules::may_be_generated_id;
use crate::model::schema::check::live::{ColumnFlag, LiveTable};
use crate::model::schema::extensions;
use crate::{ColumnType, Driver, Error, ErrorKind};

/// Inserts the row, and returns its generated id. `id` names the column to return. If it is `None`,
/// the column is chosen by looking at the live table.
pub(crate) async fn insert_returning_id<'c, A: Acquire<'c, Database: Driver>>(
    db: A,
    table: Table,
    bound: sqlx::Result<Binder<A::Database>>,
    id: Option<&'static str>,
) -> sqlx::Result<i64> {
    let bound = bound?;
    let mut connection = db.acquire().await?;
    let id = match id {
        Some(id) => id,
        None => {
            id_column(table, &LiveTable::read::<A::Database>(&mut connection, table.name).await?)?
        }
    };
    insert::<A::Database>(&mut connection, table, bound, id).await?.ok_or_else(|| {
        let message = format!(
            "the row was inserted, but the database generated no `i64` for `{id}`; make it a \
             column that numbers its rows"
        );
        sqlx::Error::Decode(Error::new(ErrorKind::WrongType, message).into())
    })
}

async fn insert<DB: Driver>(
    connection: &mut DB::Connection,
    table: Table,
    bound: Binder<DB>,
    id: &str,
) -> sqlx::Result<Option<i64>> {
    let dialect = DB::dialect(connection)?;
    let statement = InsertKind::Insert.text(dialect, table, 1);
    if !dialect.has_returning() {
        let result = send_row(connection, &statement, bound).await?;
        return Ok(DB::last_insert_id(&result).filter(|id| *id != 0));
    }
    let statement = format!("{statement} RETURNING CAST({} AS TEXT)", dialect.quote(id));
    let rows =
        DB::fetch_texts(connection, bound.with_type_hash(&statement), Some(bound.arguments)).await;
    let rows = rows.map_err(extensions::explain)?;
    if rows.is_empty() {
        confirm::inserted::<DB>(connection, table).await?;
    }
    Ok(rows.iter().flatten().flatten().next().and_then(|text| text.parse().ok()))
}

/// Chooses the id among the model's `generated` fields: the only integer in the key, or else the
/// only auto-increment integer.
fn id_column(table: Table, live: &LiveTable) -> sqlx::Result<&'static str> {
    let candidates = table.columns.iter().filter(|column| may_be_generated_id(column));
    let integers: Vec<_> = (candidates
        .filter_map(|column| Some((column, live.column(column.name)?))))
    .filter(|(_, live)| matches!(live.live_type.column_type, Some(ColumnType::Integer { .. })))
    // Without `RETURNING`, the database reports only the value of an auto-increment column.
    .filter(|(column, live_column)| {
        live_column.has(ColumnFlag::Serial) || (column.primary_key && live.dialect.has_returning())
    })
    .map(|(column, _)| column)
    .collect();
    let keys: Vec<_> = integers.iter().copied().filter(|column| column.primary_key).collect();
    match (keys.as_slice(), integers.as_slice()) {
        ([id], _) | (_, [id]) => Ok(id.name),
        _ => Err(sqlx::Error::InvalidArgument(format!(
            "{}: nothing was inserted, because `insert_returning_id` needs exactly one `generated` \
             field whose column is an integer that the database numbers, and the table has {}; \
             use `insert`",
            table.name,
            integers.len(),
        ))),
    }
}
