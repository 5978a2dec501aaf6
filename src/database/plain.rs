//! The code that all drivers share. It works through sqlx's own impls for blobs, texts and
//! integers.

use mpcol_core::stored::{Content, Fetched, Kind, Raw, Value};
use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Database, Decode, Encode, Type};

use super::driver::ParamType;

pub(super) fn type_of<DB: Database>(param_type: ParamType) -> DB::TypeInfo
where
    Vec<u8>: Type<DB>,
    String: Type<DB>,
    i64: Type<DB>,
{
    match param_type {
        ParamType::Bytes | ParamType::Native(_) => Vec::<u8>::type_info(),
        ParamType::Text | ParamType::UntypedText | ParamType::Json | ParamType::Jsonb => {
            String::type_info()
        }
        ParamType::Integer => i64::type_info(),
    }
}

/// Binds a stored value. The value is moved, so that SQLite can keep its allocation without a copy.
pub(super) fn bind<DB: Database>(
    value: Value,
    param_type: ParamType,
    buffer: &mut DB::ArgumentBuffer,
) -> Result<IsNull, BoxDynError>
where
    Option<Vec<u8>>: Encode<'static, DB>,
    Option<String>: Encode<'static, DB>,
    Option<i64>: Encode<'static, DB>,
{
    match (value, param_type) {
        (Value::Bytes(bytes), _) => Some(bytes).encode(buffer),
        (Value::Text(text), _) => Some(text).encode(buffer),
        (Value::Integer(integer), _) => Some(integer).encode(buffer),
        (Value::Null, ParamType::Bytes | ParamType::Native(_)) => None::<Vec<u8>>.encode(buffer),
        (Value::Null, ParamType::Integer) => None::<i64>.encode(buffer),
        (Value::Null, _) => None::<String>.encode(buffer),
    }
}

#[inline]
pub(super) fn fetch<'r, DB: Database>(
    value: DB::ValueRef<'r>,
    content: Content,
) -> Result<Fetched<'r>, BoxDynError>
where
    &'r [u8]: Decode<'r, DB>,
    &'r str: Decode<'r, DB>,
    i64: Decode<'r, DB>,
{
    Ok(Fetched::Borrowed(match content {
        Content::Plain(Kind::Bytes) | Content::Geometry => Raw::Bytes(Decode::decode(value)?),
        Content::Plain(Kind::Integer) => Raw::Integer(Decode::decode(value)?),
        _ => Raw::Text(Decode::decode(value)?),
    }))
}

/// Implements the `Driver` methods whose code is identical for every driver.
macro_rules! executor {
    () => {
        fn rows_affected(result: &Self::QueryResult) -> u64 {
            result.rows_affected()
        }

        fn value_at(row: &Self::Row, index: usize) -> sqlx::Result<Self::ValueRef<'_>> {
            sqlx::Row::try_get_raw(row, index)
        }

        fn for_each_row<'c>(
            connection: &'c mut Self::Connection,
            query: sqlx::query::Query<'static, Self, Self::Arguments>,
            each: &'c mut (dyn FnMut(Self::Row) + Send),
        ) -> crate::database::driver::BoxFuture<'c, ()> {
            Box::pin(async move {
                let mut rows = sqlx::Executor::fetch(connection, query);
                while let Some(row) = std::future::poll_fn(|cx| rows.as_mut().poll_next(cx)).await {
                    each(row?);
                }
                Ok(())
            })
        }

        fn execute<'c>(
            connection: &'c mut Self::Connection,
            query: sqlx::query::Query<'static, Self, Self::Arguments>,
        ) -> crate::database::driver::BoxFuture<'c, Self::QueryResult> {
            sqlx::Executor::execute(connection, query)
        }

        fn execute_unprepared(
            connection: &mut Self::Connection,
            sql: sqlx::SqlStr,
        ) -> crate::database::driver::BoxFuture<'_, Self::QueryResult> {
            sqlx::Executor::execute(connection, sql)
        }

        fn fetch_texts(
            connection: &mut Self::Connection,
            sql: String,
            arguments: Option<Self::Arguments>,
        ) -> crate::database::driver::BoxFuture<'_, Vec<crate::database::driver::TextRow>> {
            use sqlx::Row;

            Box::pin(async move {
                let query = (sqlx::AssertSqlSafe(sql), arguments);
                let rows = sqlx::Executor::fetch_all(connection, query).await?;
                rows.iter()
                    .map(|row| (0..row.len()).map(|at| row.try_get_unchecked(at)).collect())
                    .collect()
            })
        }
    };
}
pub(super) use executor;
