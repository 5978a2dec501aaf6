//! Runs the SQL and the arguments of a checked query.

use std::fmt::{self, Debug};

use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use sqlx::error::BoxDynError;
use sqlx::query::Map;
use sqlx::{Column, Database, Decode, Execute, Executor, Row, SqlStr, Type};

use super::columns::{CheckedModel, ColumnsOfModel};
use crate::Driver;
use crate::model::read::column_ref::{ReadRow, RowLayout, read_widened};

/// A query from [`query_as!`](crate::query_as) or [`query_file_as!`](crate::query_file_as).
///
/// Its methods work like the methods of the query that sqlx's macros return. `F` is the function
/// that turns each row into a value.
#[must_use = "a query does nothing until it is fetched"]
pub struct CheckedQuery<DB: Database, F> {
    bound: BoundSql<DB>,
    read: F,
}

struct BoundSql<DB: Database> {
    sql: SqlStr,
    /// An argument that failed to encode is reported when the query runs.
    arguments: Result<Option<DB::Arguments>, BoxDynError>,
}

/// Takes the SQL and the arguments out of sqlx's query, and returns a query that reads the rows as
/// the model `M`. `typed` lists the columns that have an override with an explicit type.
pub fn read_as_model<DB, F, C, M>(
    mut query: Map<'_, DB, F, DB::Arguments>,
    typed: &'static [&'static str],
) -> CheckedQuery<DB, impl FnMut(DB::Row) -> sqlx::Result<M> + Send + use<DB, F, C, M>>
where
    DB: Driver,
    F: FnMut(DB::Row) -> sqlx::Result<C> + Send,
    C: ColumnsOfModel<Model = M>,
    M: CheckedModel + for<'r> ReadRow<'r, DB::Row>,
    f32: for<'r> Decode<'r, DB> + Type<DB>,
{
    let bound = BoundSql { arguments: query.take_arguments(), sql: query.sql() };
    let mut layout = None;
    let read = move |row: DB::Row| {
        let layout = layout.get_or_insert_with(|| {
            let selected: Vec<_> = row.columns().iter().map(Column::name).collect();
            RowLayout::new(M::NAMES, &selected, typed, read_widened::<DB>)
        });
        M::read_row(&row, Some(layout))
    };
    CheckedQuery { bound, read }
}

impl<DB, F, T> CheckedQuery<DB, F>
where
    DB: Database,
    F: FnMut(DB::Row) -> sqlx::Result<T> + Send,
    T: Send,
{
    /// Converts each value with a function.
    pub fn map<U: Send>(
        self,
        mut convert: impl FnMut(T) -> U + Send,
    ) -> CheckedQuery<DB, impl FnMut(DB::Row) -> sqlx::Result<U> + Send> {
        self.try_map(move |value| Ok(convert(value)))
    }

    /// Converts each value with a function that can fail.
    pub fn try_map<U>(
        self,
        mut convert: impl FnMut(T) -> sqlx::Result<U> + Send,
    ) -> CheckedQuery<DB, impl FnMut(DB::Row) -> sqlx::Result<U> + Send> {
        let Self { bound, mut read } = self;
        CheckedQuery { bound, read: move |row| read(row).and_then(&mut convert) }
    }

    /// Runs the query, and returns its rows as a stream.
    pub fn fetch<'e, 'c: 'e, E>(self, executor: E) -> BoxStream<'e, sqlx::Result<T>>
    where
        E: 'e + Executor<'c, Database = DB>,
        F: 'e,
        T: 'e,
    {
        let Self { bound, mut read } = self;
        executor.fetch(bound).map(move |row| read(row?)).boxed()
    }

    /// Runs the query, and returns all of its rows.
    pub async fn fetch_all<'e, 'c: 'e, E>(self, executor: E) -> sqlx::Result<Vec<T>>
    where
        E: 'e + Executor<'c, Database = DB>,
        F: 'e,
        T: 'e,
    {
        self.fetch(executor).try_collect().await
    }

    /// Runs the query, and returns its first row. If there is none, the error is `RowNotFound`.
    pub async fn fetch_one<'c, E>(self, executor: E) -> sqlx::Result<T>
    where
        E: Executor<'c, Database = DB>,
    {
        self.fetch_optional(executor).await?.ok_or(sqlx::Error::RowNotFound)
    }

    /// Runs the query, and returns its first row if there is one.
    pub async fn fetch_optional<'c, E>(self, executor: E) -> sqlx::Result<Option<T>>
    where
        E: Executor<'c, Database = DB>,
    {
        executor.fetch_optional(self.bound).await?.map(self.read).transpose()
    }
}

impl<DB: Database, F> Debug for CheckedQuery<DB, F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("CheckedQuery").field(&self.bound.sql.as_str()).finish()
    }
}

impl<DB: Database> Execute<'_, DB> for BoundSql<DB> {
    fn sql(self) -> SqlStr {
        self.sql
    }

    fn statement(&self) -> Option<&DB::Statement> {
        None
    }

    fn take_arguments(&mut self) -> Result<Option<DB::Arguments>, BoxDynError> {
        std::mem::replace(&mut self.arguments, Ok(None))
    }

    fn persistent(&self) -> bool {
        true
    }
}

impl<DB: Database, F: Send> Execute<'_, DB> for CheckedQuery<DB, F> {
    fn sql(self) -> SqlStr {
        self.bound.sql
    }

    fn statement(&self) -> Option<&DB::Statement> {
        None
    }

    fn take_arguments(&mut self) -> Result<Option<DB::Arguments>, BoxDynError> {
        self.bound.take_arguments()
    }

    fn persistent(&self) -> bool {
        true
    }
}
